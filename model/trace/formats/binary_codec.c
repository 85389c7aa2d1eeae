#include "trace/formats/binary_codec.h"

#include <string.h>

#include "trace/bytes.h"
#include "trace/directive.h"

/* A record begins with a tag: its kind in the low bits, and above them a small size or the kind of
 * directive. */
enum { KIND_BITS = 2, KIND_MASK = 3, LARGEST_IN_TAG = 63 };

static void put_number(Codec *codec, uint64_t number) {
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

static void encode_directive(Codec *codec, const Directive *directive) {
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

void encode_record(Codec *codec, const Batch *batch, const Record *record) {
    if (record->kind == RECORD_DIRECTIVE) {
        encode_directive(codec, &batch->directives[record->address]);
        return;
    }
    bool small = record->size <= LARGEST_IN_TAG;
    *codec->at++ = (uint8_t)((small ? record->size << KIND_BITS : 0) | record->kind);
    if (!small)
        put_number(codec, record->size);
    bool fetch = record->kind == MMUSIM_FETCH;
    Address *from = fetch ? &codec->next_fetch : &codec->last_data;
    put_number(codec, zigzag(record->address - *from));
    *from = record->address + (fetch ? record->size : 0);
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

/* A number of up to seven bytes, which begins in the word's lowest. `ends` marks its last. */
static ALWAYS_INLINE uint64_t number_in(uint64_t word, uint64_t ends) {
    word &= (ends ^ (ends - 1)) & UINT64_C(0x7f7f7f7f7f7f7f7f);
    word -= (word & UINT64_C(0x7f007f007f007f00)) >> 1;
    word = (word & UINT64_C(0x00003fff00003fff)) | (word & UINT64_C(0x3fff00003fff0000)) >> 2;
    return (word & UINT64_C(0x000000000fffffff)) | (word >> 32) << 28;
}

/* A short cut for references that fit in eight bytes, as nearly all do. Nothing in it branches on
 * their kind or their length, which the host could not guess. */
static void decode_short_references(Codec *codec, Batch *batch, uint64_t *count) {
    uint8_t *at = codec->at;
    const uint8_t *end = codec->end;
    Address next_fetch = codec->next_fetch;
    Address last_data = codec->last_data;
    Record *record = batch->records + batch->count;
    uint32_t place = (uint32_t)(*count - batch->first_place);
    while (at < end && record <= batch->records + BATCH_RECORDS - MOST_FROM_ONE_ITEM) {
        uint64_t word = load_u64(at);
        uint64_t ends = ~word & UINT64_C(0x8080808080808000);
        unsigned kind = word & KIND_MASK;
        unsigned size = (uint8_t)word >> KIND_BITS;
        if (UNLIKELY(kind == RECORD_DIRECTIVE || size == 0 || ends == 0))
            break;
        at += (unsigned)__builtin_ctzll(ends) / 8 + 1;
        uint64_t step = unzigzag(number_in(word >> 8, ends >> 8));
        uint64_t if_fetch = -(uint64_t)(kind == MMUSIM_FETCH);
        last_data += step & ~if_fetch;
        Address address = ((next_fetch + step) & if_fetch) | (last_data & ~if_fetch);
        next_fetch += (step + size) & if_fetch;
        *record++ = (Record){address, ++place, (uint16_t)size, (uint8_t)kind};
    }
    *codec = (Codec){at, codec->end, next_fetch, last_data};
    *count = batch->first_place + place;
    batch->count = (size_t)(record - batch->records);
}

bool decode_records(Codec *codec, Batch *batch, uint64_t *count, Error *error) {
    while (batch_has_room(batch)) {
        decode_short_references(codec, batch, count);
        if (codec->at >= codec->end || !batch_has_room(batch))
            break;
        if (!decode_record(codec, batch, ++*count, error))
            return false;
    }
    return codec->at <= codec->end || fail(error, "the block ends inside a record");
}
