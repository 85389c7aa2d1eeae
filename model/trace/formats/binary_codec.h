/* The records inside one block of a binary trace. docs/traces.md specifies the bytes. */
#pragma once

#include "core/error.h"
#include "trace/record.h"

/* A record begins with a tag: its kind in the low bits, and above them a small size or the kind of
 * directive. */
enum { KIND_BITS = 2, KIND_MASK = 3, LARGEST_IN_TAG = 63 };

enum { LONGEST_ENCODED_RECORD = 128 + FILE_NAME_SIZE };

/* A place in a block. Addresses are stored as steps from these two, which start each block at 0. */
typedef struct {
    uint8_t *at, *end;
    Address next_fetch, last_data;
} Codec;

/* Encodes from record `next` on, while one more is sure to fit. Returns the first that it left. */
size_t encode_records(Codec *codec, const Batch *batch, size_t next);

/* Adds records to the batch until it is full or the block ends, and counts them. It may read up to
 * LONGEST_ENCODED_RECORD past the end. */
bool decode_records(Codec *codec, Batch *batch, uint64_t *count, Error *error);
