#include "sim/overlap/overlap.h"

#include <stdlib.h>
#include <string.h>

static Cycles cache_hit_time(const Core *core, Access access) {
    return core->ports[access].cache ? core->ports[access].cache->latency : 0;
}

static void forget_code_pages(Overlap *overlap) {
    memset(overlap->code_pages, 0xff, sizeof overlap->code_pages);
}

Overlap *overlap_new(Timeline *timeline, Processor *processor, const Settings *settings) {
    Overlap *overlap = calloc(1, sizeof *overlap);
    if (!overlap)
        return NULL;
    *overlap = (Overlap){timeline,
                         processor,
                         settings,
                         calloc(processor->core_count, sizeof(CoreTime)),
                         {{UNREAD_REGISTER, UNREAD_REGISTER}}};
    forget_code_pages(overlap);
    if (settings->cpu.unknown_addresses == UNKNOWN_CHAINED)
        overlap->unknown =
            (Instruction){{CHAIN_REGISTER, UNREAD_REGISTER}, {CHAIN_REGISTER}, {CHAIN_REGISTER}};
    const Core *core = processor->cores;
    if (!overlap->cores) {
        free(overlap);
        return NULL;
    }
    for (size_t i = 0; i < processor->core_count; i++)
        window_init(&overlap->cores[i].window, settings,
                    core->mmu.hit_latency[MMUSIM_READ] + cache_hit_time(core, MMUSIM_READ));
    return overlap;
}

void overlap_free(Overlap *overlap) {
    if (!overlap)
        return;
    for (size_t i = 0; i < overlap->programs.count; i++)
        code_free(&overlap->programs.items[i]);
    free(overlap->programs.items);
    map_free(&overlap->codes);
    map_free(&overlap->starts);
    free(overlap->cores);
    free(overlap);
}

static uint64_t disk_work(const Counters *counters) {
    return counters->major_faults + counters->disk_requests;
}

/* Charges the time that has passed in full, and the core waits for all of it. */
static void keep_time(Overlap *overlap) {
    timeline_settle(overlap->timeline);
    wait_until(overlap_core(overlap), overlap->now = overlap->timeline->now);
}

/* Time that has passed between steps, as in the scheduler, has passed for this core too. */
NEVER_INLINE void overlap_begin(Overlap *overlap, uint64_t process) {
    const Timeline *timeline = overlap->timeline;
    if (UNLIKELY(timeline->now != overlap->now))
        keep_time(overlap);
    if (UNLIKELY(process != overlap->process))
        forget_code_pages(overlap);
    overlap->process = process;
    overlap->walks = timeline->counters.walks;
    overlap->disk_work = disk_work(&timeline->counters);
}

static NEVER_INLINE void find_code_page(Overlap *overlap, uint64_t page) {
    uint64_t number = map_get(&overlap->codes, overlap->process);
    overlap->instructions[page % CODE_PAGES_AT_HAND] =
        code_page(number ? &overlap->programs.items[number - 1] : NULL, page);
    overlap->code_pages[page % CODE_PAGES_AT_HAND] = page;
}

static ALWAYS_INLINE const Instruction *instruction_at(Overlap *overlap, Address address) {
    uint64_t page = address >> CODE_PAGE_SHIFT;
    if (UNLIKELY(overlap->code_pages[page % CODE_PAGES_AT_HAND] != page))
        find_code_page(overlap, page);
    const Instruction *instruction =
        &overlap->instructions[page % CODE_PAGES_AT_HAND][address % CODE_PAGE];
    return UNLIKELY(instruction->work == WORK_UNKNOWN) ? &overlap->unknown : instruction;
}

/* Advances the timeline to the core's clock, if that is ahead. Returns by how much. */
static Cycles advance(Overlap *overlap, CoreTime *core) {
    Cycles gained = max_u64(clock_of(core), overlap->now) - overlap->now;
    overlap->timeline->now = overlap->now += gained;
    overlap->timeline->counters.mispredictions += core->window.flow.mispredictions;
    core->window.flow.mispredictions = 0;
    return gained;
}

/* Instructions are looked up first, which is faster on hosts where loads wait for earlier
 * stores. */
NEVER_INLINE void overlap_end_hits(Overlap *overlap, const Record *records, size_t count) {
    Instruction instructions[BATCH_RECORDS + 1];
    Address fetched[BATCH_RECORDS + 1];
    size_t fetches = 0;
    for (const Record *record = records; record < records + count; record++) {
        fetched[fetches] = record->address;
        fetches += record->kind == MMUSIM_FETCH;
    }
    for (size_t i = 0; i < fetches; i++)
        instructions[i] = *instruction_at(overlap, fetched[i]);

    CoreTime *core = overlap_core(overlap);
    Window *window = &core->window;
    Flow flow = window->flow;
    const Instruction *next = instructions;
    bool has_fetches = overlap->has_fetches;
    for (const Record *record = records; record < records + count; record++) {
        if (record->kind == MMUSIM_FETCH) {
            if (next >= instructions + fetches)
                __builtin_unreachable(); /* the first loop has counted them */
            window_begin(window, &flow, next++, record->address, record->size);
            has_fetches = true;
            continue;
        }
        if (UNLIKELY(!has_fetches))
            window_begin(window, &flow, &overlap->unknown, 0, 0);
        if (record->kind == MMUSIM_WRITE)
            window_store(window, &flow, record->address);
        else
            window_load(window, &flow, record->address);
    }
    window_keep(window, &flow);
    window->flow = flow;
    overlap->has_fetches = has_fetches;
    overlap->timeline->counters.spent[PART_CORE] += advance(overlap, core);
}

/* The clock cannot be set back after a step that used the disk, which has seen the later time. */
static bool keeps_its_time(Overlap *overlap, const Cycles *used) {
    if (LIKELY(used[PART_DISK] + used[PART_IDLE] == 0 &&
               disk_work(&overlap->timeline->counters) == overlap->disk_work))
        return false;
    keep_time(overlap);
    overlap->processor->memory->traffic = 0;
    return true;
}

/* Charges the OS's time first. The rest is divided in proportion to the latencies, or is the
 * core's. */
static void settle(Overlap *overlap, Cycles *used) {
    CoreTime *core = overlap_core(overlap);
    Cycles *spent = overlap->timeline->counters.spent;
    core->lead += used[PART_HANDLER];
    Cycles left = advance(overlap, core);
    Cycles in_os = min_u64(left, used[PART_HANDLER]);
    spent[PART_HANDLER] += in_os;
    left -= in_os;
    Cycles latency = used[PART_TLB] + used[PART_WALK] + used[PART_CACHES] + used[PART_MEMORY];
    for (Part part = PART_TLB; part < PART_CORE && left > 0; latency -= used[part++]) {
        Cycles share =
            used[part] == 0 ? 0
            : used[part] == latency
                ? left
                : min_u64(left,
                          (Cycles)((double)left * (double)used[part] / (double)latency + 0.5));
        spent[part] += share;
        left -= share;
    }
    spent[PART_CORE] += left;
    memset(used, 0, PARTS * sizeof *used);
}

NEVER_INLINE void overlap_end_directive(Overlap *overlap) {
    Cycles *used = overlap->timeline->latencies;
    overlap->processor->memory->traffic = 0;
    if (!keeps_its_time(overlap, used))
        settle(overlap, used);
}

/* Subtracts a hit's time from the latencies. An access to two lines that both hit is still a
 * hit. */
static Miss miss_in(const Overlap *overlap, Access access, Cycles *used) {
    const Timeline *timeline = overlap->timeline;
    const Core *core = overlap->processor->running;
    const Cache *first = core->ports[access].cache;
    Ticks traffic = overlap->processor->memory->traffic;
    overlap->processor->memory->traffic = 0;
    bool hits = first && first->counters->lookups.last_missed != timeline->reference &&
                used[PART_MEMORY] == 0;
    used[PART_TLB] -= min_u64(used[PART_TLB], core->mmu.hit_latency[access]);
    used[PART_CACHES] -=
        hits ? used[PART_CACHES] : min_u64(used[PART_CACHES], cache_hit_time(core, access));
    Miss miss = {(used[PART_TLB] + used[PART_WALK]) * TICKS,
                 (used[PART_CACHES] + used[PART_MEMORY]) * TICKS, traffic,
                 timeline->counters.walks != overlap->walks};
    used[PART_MEMORY] = max_u64(used[PART_MEMORY], traffic / TICKS);
    return miss;
}

NEVER_INLINE void overlap_end_reference(Overlap *overlap, Access access, Address address,
                                        unsigned size) {
    Window *window = &overlap_core(overlap)->window;
    Cycles *used = overlap->timeline->latencies;
    bool traps = used[PART_HANDLER] > 0;
    bool is_settled = keeps_its_time(overlap, used);
    if (traps)
        window_drain(window);
    Miss miss = is_settled ? (Miss){0} : miss_in(overlap, access, used);
    bool misses = miss.translation + miss.data + miss.traffic > 0;

    overlap->has_fetches |= access == MMUSIM_FETCH;
    if (access == MMUSIM_FETCH && misses)
        window_stall_fetch(window, miss);
    if (access == MMUSIM_FETCH)
        window_begin(window, &window->flow, instruction_at(overlap, address), address, size);
    else if (!overlap->has_fetches)
        window_begin(window, &window->flow, &overlap->unknown, 0, 0);
    window_keep(window, &window->flow);
    if (access != MMUSIM_FETCH && misses)
        window_miss(window, access, address, miss);
    else if (access == MMUSIM_WRITE)
        window_store(window, &window->flow, address);
    else if (access == MMUSIM_READ)
        window_load(window, &window->flow, address);

    if (is_settled)
        overlap->timeline->counters.spent[PART_CORE] += advance(overlap, overlap_core(overlap));
    else
        settle(overlap, used);
}

Cycles overlap_longest_hit(const Overlap *overlap) {
    const Window *window = &overlap->cores->window;
    Ticks work = window->work[WORK_MULTIPLY] + window->work[WORK_DIVIDE] + TICKS;
    return (window->penalty + window->step + window->hit + window->forward + work) / TICKS + 1;
}

Cycles overlap_pending(const Overlap *overlap) {
    const Window *window = &overlap_core(overlap)->window;
    return (window->latest - min_u64(window->latest, window->flow.retired)) / TICKS + 1;
}

#define WHOLE_PROCESS UINT64_MAX

static Code *program_of(const Overlap *overlap, uint64_t process) {
    uint64_t number = map_get(&overlap->codes, process);
    return number ? &overlap->programs.items[number - 1] : NULL;
}

static bool describe(Overlap *overlap, const Directive *directive) {
    if (!program_of(overlap, overlap->process) &&
        !(array_push(&overlap->programs, (Code){.users = 1}) &&
          map_put(&overlap->codes, overlap->process, overlap->programs.count)))
        return false;
    return code_describe(program_of(overlap, overlap->process), directive->address,
                         directive->file);
}

static void leave_program(Overlap *overlap) {
    Code *code = program_of(overlap, overlap->process);
    if (code && --code->users == 0) {
        code_free(code);
        *code = (Code){0};
    }
    map_put(&overlap->codes, overlap->process, 0);
}

static uint64_t key_of(uint64_t process, uint64_t thread) {
    return process * UINT64_C(0x9e3779b97f4a7c15) + thread;
}

static bool note_birth(Overlap *overlap, uint64_t process, uint64_t thread) {
    return map_put(&overlap->starts, key_of(process, thread), 1 + clock_of(overlap_core(overlap)));
}

static void wait_for_birth(Overlap *overlap, uint64_t process, uint64_t thread) {
    uint64_t start = map_get(&overlap->starts, key_of(process, thread));
    if (start)
        wait_until(overlap_core(overlap), start - 1);
    map_put(&overlap->starts, key_of(process, thread), 0);
}

static bool fork_program(Overlap *overlap, uint64_t child) {
    Code *code = program_of(overlap, overlap->process);
    if (code)
        code->users++;
    return map_put(&overlap->codes, child, map_get(&overlap->codes, overlap->process)) &&
           note_birth(overlap, child, WHOLE_PROCESS);
}

bool overlap_obey(Overlap *overlap, const Processes *processes, const Directive *directive,
                  uint64_t child) {
    Code *code = program_of(overlap, overlap->process);
    const Process *current = processes->current;
    forget_code_pages(overlap);
    /* Several traces take turns on one processor, and a vfork's two sides wait for each other. */
    if (processes->tasks->count > 0 || directive->kind == DIRECTIVE_WAIT ||
        directive->kind == DIRECTIVE_VFORK)
        wait_until(overlap_core(overlap), overlap->now);
    switch (directive->kind) {
    case DIRECTIVE_CODE:
        return describe(overlap, directive);
    case DIRECTIVE_MAP:
        return !code ||
               code_forget(code, directive->address, directive->address + directive->length - 1);
    case DIRECTIVE_FORK:
    case DIRECTIVE_VFORK:
        return !child || fork_program(overlap, child);
    case DIRECTIVE_EXEC:
    case DIRECTIVE_EXIT:
        leave_program(overlap);
        return true;
    case DIRECTIVE_SPAWN:
        return note_birth(overlap, overlap->process, directive->id);
    case DIRECTIVE_PROCESS:
    case DIRECTIVE_THREAD:
        wait_for_birth(overlap, processes_current_id(processes), WHOLE_PROCESS);
        wait_for_birth(overlap, processes_current_id(processes), current->thread);
        return true;
    default:
        return true;
    }
}
