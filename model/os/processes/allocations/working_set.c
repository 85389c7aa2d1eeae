/* Denning's working set: a process holds the pages of its last working_set.window references.
 *
 * The exact one sees every use. The approximate one looks at the A bits at each tick of a timer,
 * and so knows only in which interval a page was used. With working_set.trim_below, as in Windows,
 * old pages stay until free memory runs low. */
#include "os/paging/reclaim.h"
#include "os/processes/allocations/allocation.h"

static const WorkingSetSettings *tuning_of(const Partition *partition) {
    return &partition->kernel->settings->working_set;
}

static void open_partition(Partition *partition) {
    partition->notes_each_use = tuning_of(partition)->interval == OPTION_WORD;
}

static void read_accessed_bits(Paging *paging, Partition *partition) {
    PartitionPage *member = TAILQ_FIRST(&partition->by_use);
    for (uint64_t left = partition->places.taken; left > 0; left--) {
        PartitionPage *next = TAILQ_NEXT(member, use_link);
        if (paging->frames->listed[member->frame] &&
            rmap_scan(paging->spaces, page_frame(paging->frames, member->frame), true,
                      IN_FOREGROUND))
            partition_refresh(member);
        member = next;
    }
}

/* The least recently used page, if the process can spare it and it is at least `age` old. */
static PartitionPage *oldest_spare(const Paging *paging, Partition *partition, uint64_t age) {
    while (partition->held > partition->kernel->settings->allocation.minimum &&
           partition->listed > 0) {
        PartitionPage *oldest = TAILQ_FIRST(&partition->by_use);
        if (partition_now(partition) - oldest->last_use < age)
            break;
        if (paging->frames->listed[oldest->frame])
            return oldest;
        partition_refresh(oldest); /* pinned pages count as in use */
    }
    return NULL;
}

static bool drop_old_pages(Paging *paging, Partition *partition) {
    Caller caller = the_program(paging, false);
    for (PartitionPage *old; (old = oldest_spare(paging, partition, tuning_of(partition)->window));)
        if (!reclaim_evict(paging, &caller, old->frame))
            return false;
    return true;
}

static bool attend(Paging *paging, Partition *partition, uint64_t *next_call) {
    const WorkingSetSettings *tuning = tuning_of(partition);
    uint64_t now = partition_now(partition);
    bool exact = partition->notes_each_use;
    bool ticks = !exact && now - partition->adjusted_at >= tuning->interval;
    if (ticks) {
        partition->adjusted_at = now;
        read_accessed_bits(paging, partition);
    }
    if ((exact || ticks) && tuning->trim_below == 0 && !drop_old_pages(paging, partition))
        return false;

    const PartitionPage *oldest = TAILQ_FIRST(&partition->by_use);
    if (!exact)
        *next_call = partition->adjusted_at + tuning->interval;
    else if (oldest && oldest->last_use + tuning->window > now)
        *next_call = oldest->last_use + tuning->window;
    return true;
}

/* Takes a page from each process in turn, until a whole lap has yielded none. */
static bool trim_pages_of_age(Paging *paging, uint64_t age) {
    const Partition *first_barren = NULL;
    for (Partition *partition;
         frames_available_soon(paging->frames) < paging->settings->working_set.trim_below &&
         (partition = TAILQ_FIRST(&paging->frames->partitions)) != first_barren;) {
        PartitionPage *old = oldest_spare(paging, partition, age);
        first_barren = old ? NULL : first_barren ? first_barren : partition;
        TAILQ_REMOVE(&paging->frames->partitions, partition, link);
        TAILQ_INSERT_TAIL(&paging->frames->partitions, partition, link);
        if (old && !reclaim_evict(paging, &THE_DAEMON, old->frame))
            return false;
    }
    return true;
}

/* Pages in the working set are trimmed only if suspending a process cannot help. */
static bool trim(Paging *paging) {
    bool can_shed = paging->settings->os.controls_load && paging->tasks->inside.count > 1;
    return trim_pages_of_age(paging, paging->settings->working_set.window) &&
           (can_shed || trim_pages_of_age(paging, 1));
}

const Allocation working_set_allocation = {"working-set", BY_DEMAND, .open = open_partition,
                                           .attend = attend, .trim = trim};
