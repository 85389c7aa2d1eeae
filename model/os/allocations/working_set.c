/* Denning's working set: a process holds the pages of its last working_set.window references.
 *
 * The exact one sees every use. The approximate one looks at the A bits at each tick of a timer,
 * and so knows only in which interval a page was used. With working_set.trim_below, as in Windows,
 * old pages stay until free memory runs low. */
#include "os/internal.h"

static const WorkingSetSettings *tuning_of(const Partition *partition) {
    return &partition->os->settings->working_set;
}

static void refresh(Partition *partition, Content *content) {
    content->last_use = partition_now(partition);
    TAILQ_REMOVE(&partition->by_use, content, use_link);
    TAILQ_INSERT_TAIL(&partition->by_use, content, use_link);
}

static void on_use(Partition *partition, Content *content) {
    if (tuning_of(partition)->interval == OPTION_WORD)
        refresh(partition, content);
}

static void read_accessed_bits(Partition *partition) {
    Content *content = TAILQ_FIRST(&partition->by_use);
    for (uint64_t left = partition->seats.taken; left > 0; left--) {
        Content *next = TAILQ_NEXT(content, use_link);
        if (content->listed && os_scan(partition->os, content, true))
            refresh(partition, content);
        content = next;
    }
}

/* The page unused for longest, if the process can spare it and its last use was by then. */
static Content *oldest_spare(Partition *partition, uint64_t age) {
    while (partition->held > partition->os->settings->allocation.minimum && partition->listed > 0) {
        Content *oldest = TAILQ_FIRST(&partition->by_use);
        if (partition_now(partition) - oldest->last_use < age)
            break;
        if (oldest->listed)
            return oldest;
        refresh(partition, oldest); /* pinned pages count as in use */
    }
    return NULL;
}

static bool drop_old_pages(Partition *partition) {
    for (Content *old; (old = oldest_spare(partition, tuning_of(partition)->window));)
        if (!os_evict(partition->os, old->frame))
            return false;
    return true;
}

static bool attend(Partition *partition, uint64_t *next_call) {
    const WorkingSetSettings *tuning = tuning_of(partition);
    uint64_t now = partition_now(partition);
    bool exact = tuning->interval == OPTION_WORD;
    bool ticks = !exact && now - partition->acted_at >= tuning->interval;
    if (ticks) {
        partition->acted_at = now;
        read_accessed_bits(partition);
    }
    if ((exact || ticks) && tuning->trim_below == 0 && !drop_old_pages(partition))
        return false;

    const Content *oldest = TAILQ_FIRST(&partition->by_use);
    if (!exact)
        *next_call = partition->acted_at + tuning->interval;
    else if (oldest && oldest->last_use + tuning->window > now)
        *next_call = oldest->last_use + tuning->window;
    return true;
}

/* Takes a page from each process in turn, until a whole lap has yielded none. */
static bool trim_pages_of_age(Os *os, uint64_t age) {
    const Partition *first_barren = NULL;
    for (Partition *partition; os_available_soon(os) < os->settings->working_set.trim_below &&
                               (partition = TAILQ_FIRST(&os->partitions)) != first_barren;) {
        Content *old = oldest_spare(partition, age);
        first_barren = old ? NULL : first_barren ? first_barren : partition;
        TAILQ_REMOVE(&os->partitions, partition, link);
        TAILQ_INSERT_TAIL(&os->partitions, partition, link);
        if (old && !os_evict(os, old->frame))
            return false;
    }
    return true;
}

/* Pages that are still in use go only where suspending a process cannot help. */
static bool trim(Os *os) {
    bool can_shed = os->settings->os.controls_load && os->scheduler.inside.count > 1;
    return trim_pages_of_age(os, os->settings->working_set.window) &&
           (can_shed || trim_pages_of_age(os, 1));
}

const Allocation working_set_allocation = {
    .name = "working-set",
    .is_local = true,
    .on_use = on_use,
    .attend = attend,
    .trim = trim,
};
