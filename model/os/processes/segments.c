#include "os/processes/segments.h"

#include <inttypes.h>

#include "os/paging/page_io.h"

static uint64_t size_of(const Segment *segment) {
    return segment->descriptor->limit;
}

static uint64_t pages_of(const Segments *segments, const Segment *segment) {
    return divide_up(size_of(segment), segments->kernel->settings->page_size);
}

static Block *block_of(const Segments *segments, const Segment *segment) {
    return contiguous_at(&segments->memory, segment->descriptor->start);
}

static bool binds_at_load(const Segments *segments) {
    return segments->kernel->settings->relocation.binding == BIND_AT_LOAD && !segments->on_demand;
}

/* With load-time binding, a segment can only return to the address where it was first loaded. */
static bool is_bound(const Segments *segments, const Segment *segment) {
    return binds_at_load(segments) && segment->was_out;
}

static bool can_compact(const Segments *segments) {
    return segments->kernel->settings->relocation.compaction && !binds_at_load(segments);
}

/* A block is pinned from the start of its read until its process has run. */
static bool can_roll_out(const Segments *segments, const Block *block, const Segment *for_whom) {
    const Process *owner = ((const Segment *)block->owner)->owner;
    return segments->kernel->settings->os.controls_load && !block->pinned &&
           (!owner->task || owner->priority <= for_whom->owner->priority);
}

static bool is_in_the_way(const Segments *segments, const Block *block, const Segment *segment) {
    Address start = segment->descriptor->start;
    return !is_bound(segments, segment) ||
           (block->start < start + size_of(segment) && start < block->start + block->size);
}

/* The largest hole that it could get, counting compaction if enabled, and optionally roll-outs. */
static uint64_t room_for(const Segments *segments, const Segment *segment, bool rolling_out) {
    uint64_t stretch = 0;
    uint64_t longest = 0;
    for (size_t i = 0; i < segments->memory.blocks.count; i++) {
        const Block *block = &segments->memory.blocks.items[i];
        if (!is_in_the_way(segments, block, segment))
            continue;
        if (!block->owner || (rolling_out && can_roll_out(segments, block, segment)))
            longest = max_u64(longest, stretch += block->size);
        else if (is_bound(segments, segment))
            return 0;
        else if (block->pinned || !can_compact(segments))
            stretch = 0;
    }
    return longest;
}

/* The order of roll-out: lowest priority first, and then longest resident. */
static bool goes_before(const Segment *a, const Segment *b) {
    return a->owner->priority != b->owner->priority ? a->owner->priority < b->owner->priority
                                                    : a->turn < b->turn;
}

static Segment *choose_victim(const Segments *segments, const Segment *segment) {
    Segment *victim = NULL;
    for (size_t i = 0; i < segments->memory.blocks.count; i++) {
        const Block *block = &segments->memory.blocks.items[i];
        if (block->owner && is_in_the_way(segments, block, segment) &&
            can_roll_out(segments, block, segment) &&
            (!victim || goes_before(block->owner, victim)))
            victim = block->owner;
    }
    return victim;
}

static bool transfer(Segments *segments, Access access, const Segment *segment) {
    DiskRequest request = {access, segment->first_block, pages_of(segments, segment)};
    Caller caller = the_program(segments->paging, false);
    return page_io_submit(segments->paging, &caller, request, WAIT_FOR_NOTHING);
}

static void set_present(Segments *segments, Segment *segment, bool is_present) {
    AddressSpace *space = segment->owner->own;
    uint64_t pages = pages_of(segments, segment);
    segment->descriptor->is_present = is_present;
    resident_set_change(space, segments->kernel->timeline, is_present ? pages : -pages);
}

static void vacate(Segments *segments, Segment *segment) {
    contiguous_give_back(&segments->memory, segment->descriptor->start);
    set_present(segments, segment, false);
    tasks_wake_for_memory(segments->paging->tasks, UINT64_MAX);
}

/* Base and limit registers have no dirty bit. */
static bool roll_out(Segments *segments, Segment *victim) {
    Counters *counters = segments->kernel->counters;
    vacate(segments, victim);
    victim->was_out = victim->on_disk = true;
    if (segments->on_demand) {
        counters->evictions++;
        if (!victim->descriptor->is_dirty)
            return true;
    } else {
        victim->owner->account.of[ACCOUNT_SWAP_OUTS]++;
        counters->swap_outs++;
        counters->pages_swapped += pages_of(segments, victim);
    }
    victim->descriptor->is_dirty = false;
    return transfer(segments, MMUSIM_WRITE, victim);
}

/* Moving a block bypasses the caches, so their lines of it are stale. */
static void relocate(void *context, const Block *block) {
    Segments *segments = context;
    ((Segment *)block->owner)->descriptor->start = block->start;
    processor_upkeep(segments->paging->spaces->processor, CACHE_INVALIDATE, block->start,
                     block->start + block->size - 1);
}

static void compact(Segments *segments) {
    uint64_t bytes = contiguous_compact(&segments->memory, relocate, segments);
    segments->kernel->counters->compactions++;
    segments->kernel->counters->bytes_compacted += bytes;
    __uint128_t per_cycle = (__uint128_t)segments->kernel->settings->relocation.copy_rate *
                            segments->kernel->settings->clock_period.amount;
    __uint128_t cycles = ((__uint128_t)bytes * PS_PER_SECOND + per_cycle - 1) / per_cycle;
    kernel_spend(segments->kernel, cycles < LAST_CYCLE ? (Cycles)cycles : LAST_CYCLE,
                 IN_FOREGROUND);
}

static bool take_block(Segments *segments, Block block) {
    Segment *segment = block.owner;
    if (!contiguous_take(&segments->memory, block))
        return fail_no_memory(segments->kernel->error);
    relocate(segments, &block);
    segment->turn = ++segments->placed;
    set_present(segments, segment, true);
    return true;
}

static bool occupy(Segments *segments, Segment *segment) {
    HoleFit fit = (HoleFit)segments->kernel->settings->relocation.fit;
    Block block = {segment->descriptor->start, size_of(segment), segment, .pinned = true};
    if (!is_bound(segments, segment)) {
        if (!contiguous_find(&segments->memory, fit, block.size))
            compact(segments);
        block.start = contiguous_find(&segments->memory, fit, block.size)->start;
    }
    segments->kernel->counters->moved_on_return +=
        segment->was_out && block.start != segment->descriptor->start;
    return take_block(segments, block);
}

static Step find_place(Segments *segments, Segment *segment) {
    if (room_for(segments, segment, true) < size_of(segment)) {
        Caller caller = the_program(segments->paging, false);
        Step step = caller.may_sleep ? page_io_await_memory(segments->paging, &caller, true)
                                     : STEP_NO_FRAME;
        if (step != STEP_NO_FRAME)
            return step;
        return step_of(fail(segments->kernel->error,
                            "%sprocess %" PRIu64 " does not fit in memory beside the others; raise "
                            "mem.frames, or allow swapping with os.load_control=on",
                            segments->on_demand ? "a segment of " : "", segment->owner->id));
    }
    while (room_for(segments, segment, false) < size_of(segment))
        if (!roll_out(segments, choose_victim(segments, segment)))
            return STEP_FAILED;
    return step_of(occupy(segments, segment));
}

Step segments_place(Segments *segments, Segment *segment) {
    Caller caller = the_program(segments->paging, false);
    Step step = segment->descriptor->is_present ? STEP_DONE : find_place(segments, segment);
    if (step != STEP_DONE || !block_of(segments, segment)->pinned ||
        (step = page_io_await_transfers(segments->paging, &caller, MMUSIM_WRITE, 0)) != STEP_DONE)
        return step;
    if (segment->on_disk) {
        segment->on_disk = false;
        segments->kernel->counters->swap_ins += !segments->on_demand;
        if (!transfer(segments, MMUSIM_READ, segment))
            return STEP_FAILED;
    }
    if ((step = page_io_await_transfers(segments->paging, &caller, MMUSIM_READ, 0)) == STEP_DONE) {
        block_of(segments, segment)->pinned = false;
        tasks_wake_for_memory(segments->paging->tasks, UINT64_MAX);
    }
    return step;
}

static bool add_segment(Segments *segments, Process *process, Descriptor given, bool keeps_base) {
    PageTable *table = &process->own->table;
    Descriptor *descriptor = &table->descriptors.items[table->descriptors.count++];
    Segment *segment = &process->segments.items[process->segments.count++];
    bool is_there = given.is_present && keeps_base;
    *descriptor = given;
    descriptor->is_present = false;
    *segment = (Segment){process, descriptor, .first_block = segments->next_block};
    segment->on_disk = segments->on_demand && !is_there &&
                       segments->kernel->settings->os.first_touch == FIRST_TOUCH_DISK;
    segments->next_block += pages_of(segments, segment);
    return !is_there || take_block(segments, (Block){given.start, given.limit, segment});
}

bool segments_make(Segments *segments, Process *process) {
    const Settings *settings = segments->kernel->settings;
    Descriptor whole = {.limit = process->size ? process->size : settings->relocation.limit,
                        PAGE_RWX};
    uint64_t total = settings->mem.frames * settings->page_size;
    uint64_t room = total - min_u64(settings->relocation.base, total);
    if (!segments->on_demand && whole.limit > room)
        return fail(segments->kernel->error,
                    "process %" PRIu64 " does not fit in memory: it needs %s, and there is %s; "
                    "raise mem.frames, or lower relocation.base or %s",
                    process->id, format_size(whole.limit).text, format_size(room).text,
                    process->size ? "process.sizes" : "relocation.limit");

    const Descriptor *given = segments->on_demand ? settings->given.segments : &whole;
    size_t count = segments->on_demand ? settings->given.segment_count : 1;
    bool is_first = segments->memory.blocks.count == 0;
    bool ok = ((!is_first || contiguous_init(&segments->memory, settings->relocation.base, room)) &&
               array_reserve(&process->segments, count) &&
               array_reserve(&process->own->table.descriptors, count)) ||
              fail_no_memory(segments->kernel->error);
    for (size_t i = 0; ok && i < count; i++)
        ok = add_segment(segments, process, given[i], is_first);
    return ok;
}

void segments_drop(Segments *segments, Process *process) {
    for (size_t i = 0; i < process->segments.count; i++)
        if (process->segments.items[i].descriptor->is_present)
            vacate(segments, &process->segments.items[i]);
    process->segments.count = 0;
}
