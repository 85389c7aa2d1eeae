/* The operating system's memory manager: its parts, each built on those before it. This is the only
 * header that code outside os/ includes, so the list below is all that it may use. */
#pragma once

/* Serving a reference's faults. */
#include "os/processes/faults.h"
#include "os/spaces/data_check.h"

/* System calls. */
#include "os/paging/madvise.h"
#include "os/paging/page_cache.h"
#include "os/paging/readahead.h"
#include "os/spaces/huge_pages.h"
#include "os/spaces/mappings.h"
#include "os/spaces/ranges.h"

/* Setting it up, and looking at it. */
#include "os/frames/future.h"
#include "os/processes/allocations/allocation.h"
#include "os/spaces/views.h"

typedef struct {
    Kernel kernel;
    Backing backing;
    Frames frames;
    Spaces spaces;
    Tasks tasks;
    Paging paging;
    Processes processes;
} Os;

typedef struct {
    Timeline *timeline;
    Processor *processor;
    Disk *disk;
    TableMemory *tables;
} Hardware;

/* For a zeroed Os, which must be freed even if this fails. */
bool os_init(Os *os, Hardware hardware, const Settings *settings, const Policy *policy,
             Future *future, Error *error);
void os_free(Os *os);
/* Call just after the counters have been zeroed. */
void os_reset_statistics(Os *os);
