/* Page-fault frequency. The rate is one over the references since the last fault. Above pff.upper a
 * fault gains a frame, and otherwise it replaces a page. Whenever the rate has fallen below
 * pff.lower, the process loses a frame. */
#include "os/internal.h"

static uint64_t references_between(uint64_t rate) {
    return divide_up(WHOLE_SHARE, rate);
}

/* A fault that slept asks again at the same reference, and the answer stands. */
static void on_demand(Partition *partition) {
    const Settings *settings = partition->os->settings;
    uint64_t now = partition_now(partition);
    if (now == partition->noted_at)
        return;
    bool too_often = now - partition->noted_at < references_between(settings->pff.upper);
    partition->quota = too_often ? settings->allocation.maximum
                                 : max_u64(partition->held, settings->allocation.minimum);
    partition->noted_at = partition->acted_at = now;
}

static bool attend(Partition *partition, uint64_t *next_call) {
    const Settings *settings = partition->os->settings;
    uint64_t calm = references_between(settings->pff.lower);
    if (partition_now(partition) - partition->acted_at >= calm) {
        partition->acted_at = partition_now(partition);
        if (partition->held > settings->allocation.minimum && partition->listed > 0 &&
            !os_evict_victim(partition))
            return false;
    }
    *next_call = partition->acted_at + calm;
    return true;
}

const Allocation pff_allocation = {
    .name = "pff",
    .is_local = true,
    .on_demand = on_demand,
    .attend = attend,
};
