/* ChampSim's instruction records: 64 bytes each, little-endian, with no header. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "trace/bytes.h"
#include "trace/format.h"

/* Where the fields lie. An address of 0 is a slot that is not used. */
enum { IS_BRANCH = 8, BRANCH_TAKEN = 9, STORES = 16, LOADS = 32, RECORD = 64 };
enum { RECORDS_AT_ONCE = BATCH_RECORDS / MOST_FROM_ONE_ITEM, LARGEST_VARIANT = 256 };

typedef struct {
    Source source;
    Stream *stream;
    const char *name;
    uint64_t count;
    uint8_t buffer[RECORDS_AT_ONCE * RECORD];
} ChampSim;

static bool is_plausible(const uint8_t *record) {
    uint64_t top = load_u64(record) >> 56;
    return load_u64(record) != 0 && (top == 0 || top == 0xff) && record[IS_BRANCH] <= 1 &&
           record[BRANCH_TAKEN] <= 1;
}

/* The shortest stride at which the first bytes all look like records, or 0. */
static size_t apparent_record_size(const Stream *stream) {
    const uint8_t *bytes = (const uint8_t *)stream->peeked;
    for (size_t size = STORES + 8; size <= min_u64(LARGEST_VARIANT, stream->peek_end); size += 4) {
        size_t at = 0;
        while (at + STORES <= stream->peek_end && is_plausible(bytes + at))
            at += size;
        if (at + STORES > stream->peek_end && (size >= RECORD || at >= 16 * size))
            return size;
    }
    return 0;
}

static bool recognizes(const Stream *stream) {
    return apparent_record_size(stream) != 0;
}

static void add_slots(Batch *batch, Access access, const uint8_t *slot, const uint8_t *end,
                      uint64_t place) {
    for (; slot < end; slot += sizeof(uint64_t))
        if (load_u64(slot) != 0)
            batch_add(batch, access, load_u64(slot), 1, place);
}

static bool fill(Source *source, Batch *batch, Error *error) {
    ChampSim *champsim = (ChampSim *)source;
    size_t got;
    if (!stream_read(champsim->stream, champsim->buffer, sizeof champsim->buffer, &got, error))
        return fail_at(error, "%s", champsim->name);
    batch->first_place = champsim->count;
    for (const uint8_t *record = champsim->buffer; got > 0; record += RECORD, got -= RECORD) {
        if (got < RECORD || !is_plausible(record))
            return fail(error,
                        "%s: byte %" PRIu64 ": %s; the file is damaged, or its records are "
                        "not 64 bytes",
                        champsim->name, champsim->count * RECORD,
                        got < RECORD ? "the last record is cut short"
                                     : "this is no ChampSim record");
        uint64_t place = ++champsim->count;
        batch_add(batch, MMUSIM_FETCH, load_u64(record), 1, place);
        add_slots(batch, MMUSIM_READ, record + LOADS, record + RECORD, place);
        add_slots(batch, MMUSIM_WRITE, record + STORES, record + LOADS, place);
    }
    return true;
}

static void describe(const Source *source, char *text, size_t size) {
    text_append(text, size, "champsim format, %" PRIu64 " instructions",
                ((const ChampSim *)source)->count);
}

static Source *open_source(Stream *stream, const char *name, const Settings *settings,
                           Error *error) {
    (void)settings;
    size_t size = apparent_record_size(stream);
    if (size != 0 && size != RECORD) {
        error_set(error,
                  "%s: byte %zu: these ChampSim records seem to be %zu bytes long, and only "
                  "the standard 64 are understood",
                  name, size, size);
        return NULL;
    }
    ChampSim *champsim = allocate(sizeof *champsim, error);
    if (!champsim)
        return NULL;
    champsim->source = (Source){fill, describe};
    champsim->stream = stream;
    champsim->name = name;
    return &champsim->source;
}

const TraceFormat champsim_format = {
    .name = "champsim",
    .recognizes = recognizes,
    .open = open_source,
};
