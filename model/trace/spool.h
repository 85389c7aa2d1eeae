/* Lets a trace be read more than once, though it is parsed only once and may come from a pipe. Its
 * batches go to a temporary file that has no name, so memory does not grow with its length. */
#pragma once

#include "core/error.h"
#include "trace/record.h"

typedef struct {
    int descriptor;
    uint64_t end;
} Spool;

/* In $TMPDIR, or else /tmp. */
Spool *spool_new(Error *error);
void spool_free(Spool *spool);

bool spool_append(Spool *spool, const Batch *batch, Error *error);
/* Reads the batch at an offset before the end, and moves the offset past it. */
bool spool_read(const Spool *spool, uint64_t *offset, Batch *batch, Error *error);
