/* Under base and limit, a process needs one unbroken stretch of memory before it can run. If no
 * hole will do, memory is compacted, or others are rolled out to the disk, or it waits. */
#include "os/internal.h"

#include <inttypes.h>

static uint64_t size_of(const Process *process) {
    return process->own.table.limit;
}

static Block *block_of(const Os *os, const Process *process) {
    return contiguous_at(&os->segments, process->own.table.base);
}

/* Its addresses were fixed when it was loaded, so it runs there or nowhere. */
static bool is_bound(const Os *os, const Process *process) {
    return os->settings->relocation.binding == BIND_AT_LOAD && process->segment.swapped_out;
}

static bool can_compact(const Os *os) {
    return os->settings->relocation.compaction && os->settings->relocation.binding == BIND_AT_RUN;
}

/* A block is pinned from the start of its read until its process has run. */
static bool can_roll_out(const Os *os, const Block *block, const Process *for_whom) {
    const Process *owner = block->owner;
    return os->settings->os.controls_load && !block->pinned &&
           (!owner->task || owner->priority <= for_whom->priority);
}

static bool is_in_the_way(const Os *os, const Block *block, const Process *process) {
    Address base = process->own.table.base;
    return !is_bound(os, process) ||
           (block->start < base + size_of(process) && base < block->start + block->size);
}

/* The most that it could get, with compaction if there is any, and perhaps with rolling out. */
static uint64_t room_for(const Os *os, const Process *process, bool rolling_out) {
    uint64_t stretch = 0;
    uint64_t longest = 0;
    for (size_t i = 0; i < os->segments.blocks.count; i++) {
        const Block *block = &os->segments.blocks.items[i];
        if (!is_in_the_way(os, block, process))
            continue;
        if (!block->owner || (rolling_out && can_roll_out(os, block, process)))
            longest = max_u64(longest, stretch += block->size);
        else if (is_bound(os, process))
            return 0;
        else if (block->pinned || !can_compact(os))
            stretch = 0;
    }
    return longest;
}

/* The lowest priority, and of those the one that has been in longest. */
static Process *choose_victim(const Os *os, const Process *process) {
    Process *victim = NULL;
    for (size_t i = 0; i < os->segments.blocks.count; i++) {
        const Block *block = &os->segments.blocks.items[i];
        Process *owner = block->owner;
        if (owner && is_in_the_way(os, block, process) && can_roll_out(os, block, process) &&
            (!victim || owner->priority < victim->priority ||
             (owner->priority == victim->priority && owner->segment.turn < victim->segment.turn)))
            victim = owner;
    }
    return victim;
}

static bool transfer(Os *os, Access access, const Process *process) {
    DiskRequest request = {access, process->segment.first_block,
                           divide_up(size_of(process), os->settings->page_size)};
    return os_submit(os, request, WAIT_FOR_NOTHING);
}

static void vacate(Os *os, Process *process) {
    contiguous_give_back(&os->segments, process->own.table.base);
    process->segment.resident = false;
    os_count_resident(os, &process->own, -process->own.resident);
    os_wake_for_memory(os, true);
}

static bool roll_out(Os *os, Process *victim) {
    vacate(os, victim);
    victim->segment.swapped_out = true;
    victim->account.of[ACCOUNT_SWAP_OUTS]++;
    os->timeline->counters.swap_outs++;
    os->timeline->counters.pages_swapped += divide_up(size_of(victim), os->settings->page_size);
    return transfer(os, MMUSIM_WRITE, victim);
}

/* The bytes get there behind the caches' backs. */
static void relocate(void *context, const Block *block) {
    Os *os = context;
    ((Process *)block->owner)->own.table.base = block->start;
    processor_upkeep(os->processor, CACHE_INVALIDATE, block->start, block->start + block->size - 1);
}

static void compact(Os *os) {
    uint64_t bytes = contiguous_compact(&os->segments, relocate, os);
    os->timeline->counters.compactions++;
    os->timeline->counters.bytes_compacted += bytes;
    __uint128_t per_cycle =
        (__uint128_t)os->settings->relocation.copy_rate * os->settings->clock_period.amount;
    __uint128_t cycles = ((__uint128_t)bytes * PS_PER_SECOND + per_cycle - 1) / per_cycle;
    os_spend(os, cycles < LAST_CYCLE ? (Cycles)cycles : LAST_CYCLE);
}

static bool occupy(Os *os, Process *process) {
    HoleFit fit = (HoleFit)os->settings->relocation.fit;
    Block block = {process->own.table.base, size_of(process), process, .pinned = true};
    if (!is_bound(os, process)) {
        if (!contiguous_find(&os->segments, fit, block.size))
            compact(os);
        block.start = contiguous_find(&os->segments, fit, block.size)->start;
    }
    os->timeline->counters.moved_on_return +=
        process->segment.swapped_out && block.start != process->own.table.base;
    if (!contiguous_take(&os->segments, block))
        return fail_no_memory(os->error);
    relocate(os, &block);
    process->segment.resident = true;
    process->segment.turn = ++os->segments_placed;
    os_count_resident(os, &process->own, divide_up(block.size, os->settings->page_size));
    return true;
}

static Step find_place(Os *os, Process *process) {
    if (room_for(os, process, true) < size_of(process)) {
        Step step = os_may_block(os) ? os_await_memory(os, true) : STEP_NO_FRAME;
        if (step != STEP_NO_FRAME)
            return step;
        return step_of(fail(os->error,
                            "process %" PRIu64 " does not fit in memory beside the others; raise "
                            "mem.frames, or allow swapping with os.load_control=on",
                            process->own.process));
    }
    while (room_for(os, process, false) < size_of(process))
        if (!roll_out(os, choose_victim(os, process)))
            return STEP_FAILED;
    return step_of(occupy(os, process));
}

Step os_place_segment(Os *os, Process *process) {
    Segment *segment = &process->segment;
    Step step = segment->resident ? STEP_DONE : find_place(os, process);
    if (step != STEP_DONE || !block_of(os, process)->pinned ||
        (step = os_await_transfers(os, MMUSIM_WRITE, 0)) != STEP_DONE)
        return step;
    if (segment->swapped_out) {
        segment->swapped_out = false;
        os->timeline->counters.swap_ins++;
        if (!transfer(os, MMUSIM_READ, process))
            return STEP_FAILED;
    }
    if ((step = os_await_transfers(os, MMUSIM_READ, 0)) == STEP_DONE) {
        block_of(os, process)->pinned = false;
        os_wake_for_memory(os, true);
    }
    return step;
}

bool os_size_segment(Os *os, Process *process) {
    const Settings *settings = os->settings;
    uint64_t size = process->size ? process->size : settings->relocation.limit;
    uint64_t total = settings->mem.frames * settings->page_size;
    uint64_t room = total - min_u64(settings->relocation.base, total);
    if (size > room)
        return fail(os->error,
                    "process %" PRIu64 " does not fit in memory: it needs %s, and there is %s; "
                    "raise mem.frames, or lower relocation.base or %s",
                    process->own.process, format_size(size).text, format_size(room).text,
                    process->size ? "process.sizes" : "relocation.limit");
    process->own.table.limit = size;
    process->segment = (Segment){.first_block = os->next_cluster};
    os->next_cluster += divide_up(size, settings->page_size);
    return os->segments.blocks.count > 0 ||
           contiguous_init(&os->segments, settings->relocation.base, room) ||
           fail_no_memory(os->error);
}

void os_drop_segment(Os *os, Process *process) {
    if (process->segment.resident)
        vacate(os, process);
}
