/* Reading pages ahead of need. They wait unmapped, so their first use is a minor fault. */
#pragma once

#include "os/paging/paging.h"

static inline bool readahead_suits(const Caller *caller, Site site) {
    return caller->charge == IN_FOREGROUND && !(site.region->flags & REGION_RANDOM);
}

/* How many pages to read beyond one that faults. */
static inline uint64_t readahead_window(const Paging *paging, Site site) {
    enum { LEAST_IF_SEQUENTIAL = 16 };
    uint64_t window = paging->settings->prefetch.read_ahead;
    return UNLIKELY(site.region->flags & REGION_SEQUENTIAL) ? max_u64(window, LEAST_IF_SEQUENTIAL)
                                                            : window;
}

/* Has the pages after a site read once the reference is over, if they are worth it. */
void readahead_plan(Paging *paging, const Caller *caller, Site site);
bool readahead_carry_out(Paging *paging);
void readahead_cancel(Paging *paging);

/* Starts reading a page that is READING, with the rest of its cluster. */
bool readahead_cluster(Paging *paging, const Caller *caller, Site site, Slot *wanted);
/* Starts reading those of a range's pages that are on disk. */
bool readahead_range(Paging *paging, PageRange range);
/* Starts reading the first prefetch.prepage pages of a new mapping. */
bool readahead_start_of(Paging *paging, Region region);

/* A page ceases to be a prefetch. A use counts, unless the statistics were reset after its read. */
void readahead_settle(Paging *paging, PageFrame *page, bool is_used);
void readahead_reset_statistics(Paging *paging);
