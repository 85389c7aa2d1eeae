/* Reading pages before they are wanted. They wait unmapped, and their first use is a minor fault.
 */
#include "os/internal.h"

#include <stdlib.h>

enum {
    SEQUENTIAL_WINDOW = 16
}; /* the least read-ahead where a program has said that it will pay */

typedef ARRAY_OF(Content *) Reads;

/* Passes over a page that is not on disk. */
static Step add_page(Os *os, AddressSpace *space, Page page, Reads *reads) {
    Site site;
    if (os_space_of(os, page) != space || !os_locate(space, page, &site) ||
        !os_needs_disk(os, site))
        return STEP_DONE;
    Content *content = content_of(os, page_table_get(&space->table, page));
    if (!content && (!(content = content_for(os, site, 0)) || !os_attach(os, site, content)))
        return STEP_FAILED;
    Step step = os_take_frames(os, content, site);
    if (step != STEP_DONE)
        return step;
    content->prefetched = true;
    os->timeline->counters.prefetches++;
    os_begin_reading(os, content);
    return step_of(array_push(reads, content) || fail_no_memory(os->error));
}

/* A guess is never worth a kill, a sleep, or more than half of the frames to be had. */
static bool read_range(Os *os, AddressSpace *space, PageRange range, Content *wanted) {
    Reads reads = {0};
    Step step = step_of(!wanted || array_push(&reads, wanted) || fail_no_memory(os->error));
    uint64_t span = min_u64(range.last - range.first, os->settings->limits.pages);
    uint64_t most = min_u64(os->settings->mem.frames, os_partition_for(os, space)->quota) / 2;
    os->guessing = true;
    for (uint64_t i = 0; step == STEP_DONE && i <= span && reads.count < most; i++)
        step = add_page(os, space, range.first + i, &reads);
    os->guessing = false;
    bool ok = step != STEP_FAILED && os_read(os, reads.items, reads.count);
    free(reads.items);
    return ok;
}

static bool may_guess(const Os *os, Site site) {
    return os->working == IN_FOREGROUND && !(site.region->flags & REGION_RANDOM);
}

Step os_read_around(Os *os, Site site, Content *content) {
    uint64_t size = os->settings->prefetch.cluster;
    os_begin_reading(os, content);
    Page first = site.page / size * size;
    PageRange cluster = {max_u64(first, site.region->pages.first),
                         first + min_u64(size - 1, site.region->pages.last - first)};
    bool alone = size == 1 || content->level > 0 || !may_guess(os, site);
    if (!(alone ? os_read(os, &content, 1) : read_range(os, site.space, cluster, content)))
        return STEP_FAILED;
    return os_await_page(os, content);
}

/* The window moves on only when its far end has been reached, so that it is read in one piece. */
void os_plan_read_ahead(Os *os, Site site) {
    uint64_t window = os->settings->prefetch.read_ahead;
    if (site.region->flags & REGION_SEQUENTIAL)
        window = max_u64(window, SEQUENTIAL_WINDOW);
    window = min_u64(window, site.region->pages.last - site.page);
    if (window == 0 || !may_guess(os, site))
        return;
    Site next = {site.space, site.region, site.page + 1};
    if (!page_table_covers(&site.space->table, next.page) || !os_needs_disk(os, next))
        return;
    os->wanted_ahead = (PageRange){next.page, site.page + window};
    os->wants_ahead = true;
    os->wake_at = 0;
}

bool os_prefetch(Os *os, PageRange range) {
    bool ok = read_range(os, os_space_of(os, range.first), range, NULL);
    os_finish_shootdown(os);
    return ok && os_issue_deferred_writes(os);
}
