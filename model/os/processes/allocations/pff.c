/* Page-fault frequency. The rate is one over the references since the last fault. Above pff.upper a
 * fault gains a frame, and otherwise it replaces a page. Whenever the rate has fallen below
 * pff.lower, the process loses a frame. */
#include "os/paging/reclaim.h"
#include "os/processes/allocations/allocation.h"

static uint64_t references_between(uint64_t rate) {
    return divide_up(WHOLE_SHARE, rate);
}

static void open_partition(Partition *partition) {
    partition->grows_within = references_between(partition->kernel->settings->pff.upper);
}

static bool attend(Paging *paging, Partition *partition, uint64_t *next_call) {
    const Settings *settings = paging->settings;
    Caller caller = the_program(paging, false);
    uint64_t calm = references_between(settings->pff.lower);
    if (partition_now(partition) - partition->adjusted_at >= calm) {
        partition->adjusted_at = partition_now(partition);
        if (partition->held > settings->allocation.minimum && partition->listed > 0 &&
            !reclaim_evict_victim(paging, &caller, partition))
            return false;
    }
    *next_call = partition->adjusted_at + calm;
    return true;
}

const Allocation pff_allocation = {"pff", BY_DEMAND, .open = open_partition, .attend = attend};
