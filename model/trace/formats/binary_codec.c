#include "trace/formats/binary_codec.h"

#include <string.h>

#include "trace/directive.h"

static ALWAYS_INLINE void put_number(Codec *codec, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *codec->at++ = (uint8_t)(number | 0x80);
    *codec->at++ = (uint8_t)number;
}

static ALWAYS_INLINE uint64_t take_number(Codec *codec) {
    uint64_t number = *codec->at++;
    if (LIKELY(number < 0x80))
        return number;
    number &= 0x7f;
    for (unsigned shift = 7;; shift += 7) {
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

/* Stops at a directive. False at a size that no access has. */
static bool decode_references(Codec *codec, Batch *batch, uint64_t *count) {
    Codec own = *codec; /* which no record that is written can alias */
    Record *const first = batch->records + batch->count;
    Record *record = first;
    uint32_t place = (uint32_t)(*count - batch->first_place);
    for (const Record *last = batch->records + BATCH_RECORDS - MOST_FROM_ONE_ITEM;
         record <= last && own.at < own.end && (*own.at & KIND_MASK) != RECORD_DIRECTIVE;
         record++) {
        unsigned kind = *own.at & KIND_MASK;
        uint64_t size = *own.at++ >> KIND_BITS;
        if (UNLIKELY(size == 0) && (size = take_number(&own)) - 1 >= LARGEST_ACCESS)
            return false;
        Address address = unzigzag(take_number(&own));
        if (kind == MMUSIM_FETCH) {
            address += own.next_fetch;
            own.next_fetch = address + size;
        } else {
            address += own.last_data;
            own.last_data = address;
        }
        prefetch_to_write(record);
        *record = (Record){address, ++place, (uint16_t)size, (uint8_t)kind};
    }
    *codec = own;
    *count += (size_t)(record - first);
    batch->count += (size_t)(record - first);
    return true;
}

bool decode_records(Codec *codec, Batch *batch, uint64_t *count, Error *error) {
    while (decode_references(codec, batch, count)) {
        if (codec->at >= codec->end || !batch_has_room(batch))
            return codec->at <= codec->end || fail(error, "the block ends inside a record");
        unsigned kind = *codec->at++ >> KIND_BITS;
        if (!decode_directive(codec, kind, batch, ++*count, error))
            return false;
    }
    return fail(error, "an access has an impossible size");
}
