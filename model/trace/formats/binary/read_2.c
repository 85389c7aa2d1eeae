/* Version 2: a column of tags, and one of address deltas whose widths the tags give. */
#include <inttypes.h>

#include "trace/formats/binary/block.h"
#include "trace/input/bytes.h"

enum { NO_SHAPE = RECORD_KINDS };

static bool read_shapes(BlockReader *reader, Bytes table, Error *error) {
    size_t size = (size_t)(table.end - table.at);
    if (size % SHAPE_SIZE != 0 || size / SHAPE_SIZE > SHAPES_IN_BLOCK)
        return fail(error, "the block's table of shapes has an impossible size");
    Shapes *shapes = &reader->shapes;
    memset(shapes->kinds, NO_SHAPE, sizeof shapes->kinds);
    for (size_t tag = 0; table.at < table.end; tag++, table.at += SHAPE_SIZE) {
        uint8_t kind = table.at[0];
        uint8_t width = table.at[1];
        uint16_t access_size = (uint16_t)(load_u32(table.at) >> 16);
        if (kind >= RECORD_KINDS || width > WIDEST_STEP ||
            (access_size == 0) != (kind == RECORD_DIRECTIVE))
            return fail(error, "the block has a shape of record that this mmusim does not know");
        uint64_t mask = width == WIDEST_STEP ? UINT64_MAX : low_bits(8 * width);
        Record record = {.size = access_size, .kind = kind};
        shapes->step_masks[tag] = mask;
        shapes->step_signs[tag] = mask ^ mask >> 1;
        shapes->step_widths[tag] = width;
        shapes->if_fetch[tag] = kind == MMUSIM_FETCH ? UINT64_MAX : 0;
        shapes->fetched[tag] = access_size & shapes->if_fetch[tag];
        shapes->rests[tag] = load_u64((const uint8_t *)&record.place);
        shapes->kinds[tag] = kind;
    }
    return true;
}

static bool open_block(BlockReader *reader, Bytes block, Error *error) {
    Bytes sections[SECTIONS_END];
    for (size_t i = 0; i < SECTIONS_END; i++)
        sections[i] = (Bytes){block.at, block.at};
    while (block.at < block.end) {
        size_t left = (size_t)(block.end - block.at);
        uint32_t kind = load_u32(block.at);
        uint32_t length = load_u32(block.at + sizeof kind);
        if (left < SECTION_HEADER || length > left - SECTION_HEADER)
            return fail(error, "the block ends inside a section");
        block.at += SECTION_HEADER + length;
        if (kind >= SECTION_SHAPES && kind < SECTIONS_END)
            sections[kind] = (Bytes){block.at - length, block.at};
        else if (!(kind & SECTION_IS_OPTIONAL))
            return fail(error,
                        "the block has a section of kind %" PRIu32 "; it needs a newer mmusim",
                        kind);
    }
    *reader = (BlockReader){sections[SECTION_TAGS], sections[SECTION_STEPS],
                            sections[SECTION_DIRECTIVES]};
    return read_shapes(reader, sections[SECTION_SHAPES], error);
}

/* Stops at the first tag that is not a reference's. */
static void decode_references(BlockReader *reader, Batch *batch, uint64_t *count) {
    const uint8_t *tags = reader->tags.at;
    const uint8_t *steps = reader->steps.at;
    Address fetch = reader->next_fetch;
    Address data = reader->last_data;
    Record *record = batch->records + batch->count;
    uint64_t place = *count - batch->first_place;
    size_t most = min_u64((size_t)(reader->tags.end - tags), BATCH_RECORDS - batch->count);
    const Shapes *shapes = &reader->shapes;
    size_t done = 0;
#pragma GCC unroll 4
    for (; done < most; done++) {
        size_t tag = tags[done];
        if (UNLIKELY(shapes->kinds[tag] >= RECORD_DIRECTIVE))
            break;
        uint64_t sign = shapes->step_signs[tag];
        uint64_t step = ((load_u64(steps) & shapes->step_masks[tag]) ^ sign) - sign;
        uint64_t fetch_step = step & shapes->if_fetch[tag];
        steps += shapes->step_widths[tag];
        fetch += fetch_step;
        data += step - fetch_step;
        prefetch_to_write(&record[done]);
        record[done].address = data ^ ((data ^ fetch) & shapes->if_fetch[tag]);
        fetch += shapes->fetched[tag];
        uint64_t rest = shapes->rests[tag] + place + done + 1;
        memcpy(&record[done].place, &rest, sizeof rest);
    }
    reader->tags.at += done;
    reader->steps.at = steps;
    reader->next_fetch = fetch;
    reader->last_data = data;
    *count += done;
    batch->count += done;
}

static bool decode(BlockReader *reader, Batch *batch, uint64_t *count, Error *error) {
    for (;;) {
        decode_references(reader, batch, count);
        if (reader->steps.at > reader->steps.end)
            return fail(error, "the block ends inside a record");
        if (reader->tags.at == reader->tags.end || !batch_has_room(batch))
            return true;
        if (reader->shapes.kinds[*reader->tags.at++] == NO_SHAPE)
            return fail(error, "a record's tag has no shape");
        uint64_t kind = take_number(&reader->directives.at);
        if (!take_directive(&reader->directives, kind, batch, ++*count, error))
            return false;
    }
}

const BlockVersion block_version_2 = {open_block, decode};
