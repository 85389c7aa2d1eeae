#include "os/paging/readahead.h"

#include <stdlib.h>

#include "os/paging/page_io.h"
#include "os/paging/reclaim.h"

typedef ARRAY_OF(Slot *) Reads;

/* Skips a page that is not on disk. */
static Step add_page(Paging *paging, const Caller *caller, AddressSpace *space, Page number,
                     Reads *reads) {
    Spaces *spaces = paging->spaces;
    Site site;
    if (space_of(spaces, number) != space || !locate_page(space, number, &site))
        return STEP_DONE;
    Slot *slot = slot_of(spaces, pte_at(site));
    if (!needs_disk(spaces, site, slot))
        return STEP_DONE;
    if (!slot && !(slot = pte_attach_first(spaces, site, 0, caller->charge)))
        return STEP_FAILED;
    PageFrame *page;
    Step step = reclaim_take_frames(paging, caller, site, slot, &page);
    if (step != STEP_DONE)
        return step;
    page->prefetched = paging->epoch;
    paging->counters->prefetches++;
    activate(spaces, page, site, READING, caller->charge);
    return step_of(array_push(reads, slot) || fail_no_memory(paging->kernel->error));
}

/* A prefetch never kills, sleeps, or takes more than half of the frames that it could get. */
static bool read_range(Paging *paging, Caller caller, AddressSpace *space, PageRange range,
                       Slot *wanted) {
    Reads reads = {0};
    Step step =
        step_of(!wanted || array_push(&reads, wanted) || fail_no_memory(paging->kernel->error));
    uint64_t span = min_u64(range.last - range.first, paging->settings->limits.pages);
    uint64_t most =
        min_u64(paging->settings->mem.frames, partition_for(paging->spaces, space)->quota) / 2;
    caller.is_prefetch = true;
    for (uint64_t i = 0; step == STEP_DONE && i <= span && reads.count < most; i++)
        step = add_page(paging, &caller, space, range.first + i, &reads);
    bool ok = step != STEP_FAILED &&
              page_io_transfer(paging, &caller, MMUSIM_READ, reads.items, reads.count, QUEUED);
    free(reads.items);
    return ok;
}

NEVER_INLINE bool readahead_cluster(Paging *paging, const Caller *caller, Site site, Slot *wanted) {
    uint64_t size = paging->settings->prefetch.cluster;
    Page first = site.page / size * size;
    PageRange cluster = {max_u64(first, site.region->pages.first),
                         first + min_u64(size - 1, site.region->pages.last - first)};
    return read_range(paging, *caller, site.space, cluster, wanted);
}

NEVER_INLINE bool readahead_range(Paging *paging, PageRange range) {
    Caller caller = the_program(paging, false);
    bool ok = read_range(paging, caller, space_of(paging->spaces, range.first), range, NULL);
    tlbs_finish_shootdown(paging->spaces, caller.charge);
    return ok && page_io_issue_deferred(paging, &caller);
}

bool readahead_start_of(Paging *paging, Region region) {
    uint64_t count = paging->settings->prefetch.prepage;
    if (count == 0 || !(region.flags & PAGE_RWX))
        return true;
    region.pages.last =
        region.pages.first + min_u64(count - 1, region.pages.last - region.pages.first);
    return readahead_range(paging, region.pages);
}

/* The window advances only when its end is reached, so that it is read in one request. */
NEVER_INLINE void readahead_plan(Paging *paging, const Caller *caller, Site site) {
    uint64_t window = min_u64(readahead_window(paging, site), site.region->pages.last - site.page);
    Site next = {site.space, site.region, site.page + 1};
    if (window == 0 || !readahead_suits(caller, site) ||
        !page_table_covers(&site.space->table, next.page) ||
        !needs_disk(paging->spaces, next, slot_of(paging->spaces, pte_at(next))))
        return;
    paging->wanted_ahead = (PageRange){next.page, site.page + window};
    kernel_wake_soon(paging->kernel);
}

bool readahead_carry_out(Paging *paging) {
    PageRange wanted = paging->wanted_ahead;
    readahead_cancel(paging);
    return wanted.first > wanted.last || readahead_range(paging, wanted);
}

void readahead_cancel(Paging *paging) {
    paging->wanted_ahead = NO_PAGES;
}

void readahead_settle(Paging *paging, PageFrame *page, bool is_used) {
    paging->counters->prefetches_used += is_used && page->prefetched == paging->epoch;
    page->prefetched = 0;
}

void readahead_reset_statistics(Paging *paging) {
    paging->epoch++;
}
