/* The records inside one block of a binary trace. docs/traces.md specifies the bytes. */
#pragma once

#include "core/error.h"
#include "trace/record.h"

enum { BLOCK_SIZE = 1 << 20 };
/* A decoder checks its bounds only after a batch, so it may read this far past a block's end. */
enum { BLOCK_SLACK = 8 * BATCH_RECORDS + 2 * FILE_NAME_SIZE };

/* A block of version 2 is a sequence of sections. A reader refuses an unknown one, unless its
 * number has this bit: such a section only adds information to the records. */
#define SECTION_IS_OPTIONAL UINT32_C(0x80000000)
enum { SECTION_SHAPES = 1, SECTION_TAGS, SECTION_STEPS, SECTION_DIRECTIVES, SECTIONS_END };
enum { SECTION_HEADER = 8, SHAPE_SIZE = 4, SHAPES_IN_BLOCK = 256, WIDEST_STEP = 8 };

/* ---- Reading ---- */

typedef struct {
    const uint8_t *at, *end;
} Bytes;

/* By tag: what its records have in common, laid out so that decoding needs no branch. */
typedef struct {
    uint64_t step_masks[SHAPES_IN_BLOCK], step_signs[SHAPES_IN_BLOCK];
    uint64_t step_widths[SHAPES_IN_BLOCK];
    uint64_t if_fetch[SHAPES_IN_BLOCK]; /* all ones, or 0 */
    uint64_t fetched[SHAPES_IN_BLOCK];  /* its size if it is a fetch, or 0 */
    uint64_t rests[SHAPES_IN_BLOCK];    /* a Record from `place` on, with a place of 0 */
    uint8_t kinds[SHAPES_IN_BLOCK];
} Shapes;

typedef struct {
    Bytes tags, steps, directives; /* version 1 has them all in `tags`, record by record */
    Address next_fetch, last_data; /* addresses are deltas from these, which start at 0 */
    Shapes shapes;
} BlockReader;

typedef struct {
    bool (*open)(BlockReader *reader, Bytes block, Error *error);
    /* Adds records to the batch until it is full or the tags end, and counts them. */
    bool (*decode)(BlockReader *reader, Batch *batch, uint64_t *count, Error *error);
} BlockVersion;

extern const BlockVersion block_version_1, block_version_2;

/* ---- Writing, in version 2 ---- */

enum { MOST_TAGS = BLOCK_SIZE / 4, MOST_STEPS = BLOCK_SIZE / 2, MOST_DIRECTIVES = BLOCK_SIZE / 8 };
enum { SIZES_AT_HAND = 65 };

/* A zeroed one is empty. */
typedef struct {
    size_t shape_count, tag_count, step_bytes, directive_bytes;
    Address next_fetch, last_data;
    uint16_t tag_of[RECORD_KINDS][SIZES_AT_HAND][WIDEST_STEP + 1]; /* 1 + the tag, or 0 */
    uint8_t shapes[SHAPES_IN_BLOCK * SHAPE_SIZE];
    uint8_t tags[MOST_TAGS], steps[MOST_STEPS], directives[MOST_DIRECTIVES];
} BlockWriter;

/* Adds records from `next` on while they are sure to fit. Returns the index of the first left
 * out. */
size_t block_add(BlockWriter *writer, const Batch *batch, size_t next);
/* Serializes the block, returns its size, and empties the writer. */
size_t block_finish(BlockWriter *writer, uint8_t block[BLOCK_SIZE]);

/* Directives and LEB128 numbers, as every version of the binary trace stores them. */

enum { LONGEST_DIRECTIVE = 128 + FILE_NAME_SIZE };

static ALWAYS_INLINE uint64_t take_number(const uint8_t **at) {
    uint64_t number = *(*at)++;
    if (LIKELY(number < 0x80))
        return number;
    number &= 0x7f;
    for (unsigned shift = 7;; shift += 7) {
        uint8_t byte = *(*at)++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80 || shift == 63)
            return number;
    }
}

/* Reads what follows a directive's kind into the batch. */
bool take_directive(Bytes *bytes, uint64_t kind, Batch *batch, uint64_t place, Error *error);
/* Writes it with its kind, and returns where it ends. */
uint8_t *put_directive(uint8_t *at, const Directive *directive);
