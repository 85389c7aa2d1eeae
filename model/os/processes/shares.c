/* Fixed shares. Each process gets frames in proportion to a weight, rounded down, and at least the
 * minimum. What rounding leaves over is nobody's. */
#include <inttypes.h>

#include "os/processes/processes.h"

static bool has_a_share(const Processes *processes, const Process *process) {
    if (!processes->kernel->settings->allocation.reshare)
        return true;
    return process->started && !process->exited &&
           (!process->task || process->task->state != TASK_SUSPENDED);
}

/* One round: divides the frames left by processes at the minimum. False if more fell to it. */
static bool divide_the_rest(Processes *processes) {
    const uint64_t minimum = processes->kernel->settings->allocation.minimum;
    uint64_t frames = usable_frames(processes->kernel->settings);
    uint64_t weights = 0;
    for (size_t i = 0; i < processes->all.count; i++) {
        const Process *process = processes->all.items[i];
        if (has_a_share(processes, process) && process->at_minimum)
            frames -= min_u64(frames, minimum);
        else if (has_a_share(processes, process))
            weights += processes->allocation->weight(process);
    }
    bool settled = true;
    for (size_t i = 0; weights > 0 && i < processes->all.count; i++) {
        Process *process = processes->all.items[i];
        if (!has_a_share(processes, process) || process->at_minimum)
            continue;
        uint64_t share =
            (uint64_t)((__uint128_t)frames * processes->allocation->weight(process) / weights);
        process->at_minimum = share < minimum;
        process->share =
            min_u64(max_u64(share, minimum), processes->kernel->settings->allocation.maximum);
        settled &= !process->at_minimum;
        if (!is_global_partition(process->own->partition))
            process->own->partition->quota = process->share;
    }
    return settled;
}

static void divide(Processes *processes) {
    for (size_t i = 0; i < processes->all.count; i++)
        processes->all.items[i]->at_minimum = false;
    while (!divide_the_rest(processes))
        continue;
}

bool shares_fix(Processes *processes) {
    uint64_t minimum = processes->kernel->settings->allocation.minimum;
    if (minimum > usable_frames(processes->kernel->settings) / processes->all.count)
        return fail(processes->kernel->error,
                    "os.allocation=%s needs %" PRIu64 " frames for %zu processes at "
                    "allocation.minimum=%" PRIu64 " each, and there are %" PRIu64
                    "; raise mem.frames, or use os.allocation=global",
                    processes->allocation->name, minimum * processes->all.count,
                    processes->all.count, minimum, usable_frames(processes->kernel->settings));
    divide(processes);
    return true;
}

void shares_revise(Processes *processes) {
    if (processes->allocation->weight && processes->kernel->settings->allocation.reshare)
        divide(processes);
}
