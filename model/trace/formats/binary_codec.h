/* The records inside one block of a binary trace. docs/traces.md specifies the bytes. */
#pragma once

#include "core/error.h"
#include "trace/record.h"

enum { LONGEST_ENCODED_RECORD = 128 + FILE_NAME_SIZE };

/* A place in a block. Addresses are stored as steps from these two, which start each block at 0. */
typedef struct {
    uint8_t *at, *end;
    Address next_fetch, last_data;
} Codec;

/* There must be room for LONGEST_ENCODED_RECORD. */
void encode_record(Codec *codec, const Batch *batch, const Record *record);

/* Adds records to the batch until it is full or the block ends, and counts them. It may read up to
 * LONGEST_ENCODED_RECORD past the end. */
bool decode_records(Codec *codec, Batch *batch, uint64_t *count, Error *error);
