#include "trace/formats/binary_codec.h"

#include <string.h>

#include "trace/directive.h"

static ALWAYS_INLINE void put_number(Codec *codec, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *codec->at++ = (uint8_t)(number | 0x80);
    *codec->at++ = (uint8_t)number;
}

static ALWAYS_INLINE uint64_t take_number(Codec *codec) {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = *codec->at++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80 || shift == 63)
            return number;
    }
}

/* Small steps in either direction become small numbers. */
static uint64_t zigzag(uint64_t step) {
    return step << 1 ^ -(step >> 63);
}

static uint64_t unzigzag(uint64_t number) {
    return number >> 1 ^ -(number & 1);
}

static ALWAYS_INLINE void encode_directive(Codec *codec, const Directive *directive) {
    size_t name_length = strlen(directive->file);
    const uint64_t fields[] = {
        directive->id,          directive->address,    directive->length,
        directive->new_address, directive->new_length, directive->rights,
        directive->attributes,  directive->offset,     name_length,
    };
    *codec->at++ = (uint8_t)(directive->kind << KIND_BITS | RECORD_DIRECTIVE);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        put_number(codec, fields[i]);
    memcpy(codec->at, directive->file, name_length);
    codec->at += name_length;
}

static ALWAYS_INLINE void encode_reference(Codec *codec, Record record) {
    bool small = record.size <= LARGEST_IN_TAG;
    *codec->at++ = (uint8_t)((small ? record.size << KIND_BITS : 0) | record.kind);
    if (UNLIKELY(!small))
        put_number(codec, record.size);
    if (record.kind == MMUSIM_FETCH) {
        put_number(codec, zigzag(record.address - codec->next_fetch));
        codec->next_fetch = record.address + record.size;
    } else {
        put_number(codec, zigzag(record.address - codec->last_data));
        codec->last_data = record.address;
    }
}

size_t encode_records(Codec *codec, const Batch *batch, size_t next) {
    Codec own = *codec; /* which no byte that is written can alias */
    for (; next < batch->count && own.end - own.at >= LONGEST_ENCODED_RECORD; next++) {
        Record record = batch->records[next];
        prefetch_to_read(&batch->records[next]);
        if (UNLIKELY(record.kind == RECORD_DIRECTIVE))
            encode_directive(&own, &batch->directives[record.address]);
        else
            encode_reference(&own, record);
    }
    *codec = own;
    return next;
}

static bool decode_directive(Codec *codec, unsigned kind, Batch *batch, uint64_t place,
                             Error *error) {
    Directive directive = {.kind = (DirectiveKind)kind};
    directive.id = take_number(codec);
    directive.address = take_number(codec);
    directive.length = take_number(codec);
    directive.new_address = take_number(codec);
    directive.new_length = take_number(codec);
    directive.rights = (PageFlags)take_number(codec);
    directive.attributes = (unsigned)take_number(codec);
    directive.offset = take_number(codec);
    uint64_t name_length = take_number(codec);
    if (name_length >= FILE_NAME_SIZE)
        return fail(error, "a file name is too long");
    memcpy(directive.file, codec->at, name_length);
    codec->at += name_length;
    batch_add_directive(batch, &directive, place);
    return directive_check(&directive, error);
}

static bool decode_record(Codec *codec, Batch *batch, uint64_t place, Error *error) {
    unsigned kind = *codec->at & KIND_MASK;
    uint64_t size = *codec->at++ >> KIND_BITS;
    if (UNLIKELY(kind == RECORD_DIRECTIVE))
        return decode_directive(codec, (unsigned)size, batch, place, error);
    if (UNLIKELY(size == 0) && (size = take_number(codec)) - 1 >= LARGEST_ACCESS)
        return fail(error, "an access has an impossible size");
    bool fetch = kind == MMUSIM_FETCH;
    Address *from = fetch ? &codec->next_fetch : &codec->last_data;
    Address address = *from + unzigzag(take_number(codec));
    *from = address + (fetch ? size : 0);
    batch_add(batch, kind, address, size, place);
    return true;
}

bool decode_records(Codec *codec, Batch *batch, uint64_t *count, bool vectors, Error *error) {
    for (;;) {
        if (vectors)
            decode_by_fours(codec, batch, count);
        if (codec->at >= codec->end || !batch_has_room(batch))
            return codec->at <= codec->end || fail(error, "the block ends inside a record");
        if (!decode_record(codec, batch, ++*count, error))
            return false;
    }
}
