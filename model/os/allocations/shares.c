/* Fixed shares. Each process gets frames in proportion to a weight, rounded down, and at least the
 * minimum. What rounding leaves over is nobody's. */
#include "os/internal.h"

#include <inttypes.h>

static uint64_t one_each(const Process *process) {
    (void)process;
    return 1;
}

static uint64_t by_size(const Process *process) {
    uint64_t page_size = process->own.table.settings->page_size;
    return process->size ? divide_up(process->size, page_size) : max_u64(process->footprint, 1);
}

static uint64_t by_priority(const Process *process) {
    return process->priority;
}

const Allocation equal_allocation = {"equal", .is_local = true, one_each};
const Allocation proportional_allocation = {"proportional", .is_local = true, by_size};
const Allocation priority_allocation = {"priority", .is_local = true, by_priority};

static bool has_a_share(const Os *os, const Process *process) {
    if (!os->settings->allocation.reshare)
        return true;
    return process->started && !process->exited &&
           (!process->task || process->task->state != TASK_SUSPENDED);
}

/* One round: gives out what those at the minimum leave. False if it put any more at the minimum. */
static bool divide_the_rest(Os *os) {
    const uint64_t minimum = os->settings->allocation.minimum;
    uint64_t frames = os_usable_frames(os);
    uint64_t weights = 0;
    for (size_t i = 0; i < os->processes.count; i++) {
        const Process *process = os->processes.items[i];
        if (has_a_share(os, process) && process->at_minimum)
            frames -= min_u64(frames, minimum);
        else if (has_a_share(os, process))
            weights += os->allocation->weight(process);
    }
    bool settled = true;
    for (size_t i = 0; weights > 0 && i < os->processes.count; i++) {
        Process *process = os->processes.items[i];
        if (!has_a_share(os, process) || process->at_minimum)
            continue;
        uint64_t share =
            (uint64_t)((__uint128_t)frames * os->allocation->weight(process) / weights);
        process->at_minimum = share < minimum;
        process->share = min_u64(max_u64(share, minimum), os->settings->allocation.maximum);
        settled &= !process->at_minimum;
        if (process->partition)
            process->partition->quota = process->share;
    }
    return settled;
}

static void divide(Os *os) {
    for (size_t i = 0; i < os->processes.count; i++)
        os->processes.items[i]->at_minimum = false;
    while (!divide_the_rest(os))
        continue;
}

bool os_share_out(Os *os) {
    uint64_t minimum = os->settings->allocation.minimum;
    if (minimum > os_usable_frames(os) / os->processes.count)
        return fail(os->error,
                    "os.allocation=%s needs %" PRIu64 " frames for %zu processes at "
                    "allocation.minimum=%" PRIu64 " each, and there are %" PRIu64
                    "; raise mem.frames, or use os.allocation=global",
                    os->allocation->name, minimum * os->processes.count, os->processes.count,
                    minimum, os_usable_frames(os));
    divide(os);
    return true;
}

void os_reshare(Os *os) {
    if (os->allocation->weight && os->settings->allocation.reshare)
        divide(os);
}
