#include "os/processes/allocations/allocation.h"

/* ---- The weights of fixed shares ---- */

static uint64_t one_each(MAYBE_UNUSED const Process *process) {
    return 1;
}

/* The size in pages; or in bytes for all processes if any given size is under a page, so that sizes
 * of 10 and 127 keep their proportion. */
static uint64_t by_size(const Process *process) {
    const Settings *settings = process->own->table.settings;
    const ProcessList *sizes = &settings->process.sizes;
    uint64_t unit = settings->page_size;
    for (size_t i = 0; i < sizes->count; i++)
        unit = sizes->values[i] > 0 && sizes->values[i] < settings->page_size ? 1 : unit;
    return divide_up(process->size ? process->size
                                   : max_u64(process->own->footprint, 1) * settings->page_size,
                     unit);
}

static uint64_t by_priority(const Process *process) {
    return process->priority;
}

/* ---- The registry ---- */

extern const Allocation working_set_allocation, pff_allocation;
static const Allocation global_allocation = {"global", SHARED_BY_ALL};
static const Allocation equal_allocation = {"equal", IN_FIXED_SHARES, one_each};
static const Allocation proportional_allocation = {"proportional", IN_FIXED_SHARES, by_size};
static const Allocation priority_allocation = {"priority", IN_FIXED_SHARES, by_priority};

static const Allocation *const allocations[] = {
    &global_allocation,   &equal_allocation,       &proportional_allocation,
    &priority_allocation, &working_set_allocation, &pff_allocation,
};

const Allocation *allocation_at(size_t index) {
    return allocations[index];
}

const char *allocation_name(size_t index) {
    return index < COUNT_OF(allocations) ? allocations[index]->name : NULL;
}
