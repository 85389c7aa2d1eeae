/* One core's instruction window, under cpu.model=overlap. It has no pipeline stages: it takes
 * instructions in order, and computes three times for each.
 *
 * - Issue: limited by the issue width, by room in the window, and by mispredicted branches.
 * - Completion: after its source registers and any load. A load waits for its address, and for
 *   its share of the outstanding misses, the walkers and memory's bandwidth.
 * - Retirement: in order.
 *
 * The rest of the model decides what hits and what misses. The window only times it. */
#pragma once

#include "core/instruction.h"
#include "core/settings.h"

enum { PENDING_ROWS = 512, BRANCH_ROWS = 1 << 16, WORD_SHIFT = 3 };

/* An outstanding word, line, page or store, and when it completes. */
typedef struct {
    uint64_t number;
    Ticks due;
} Pending;

/* The state that each instruction changes. It is separate so that a loop can keep it in
 * registers. */
typedef struct {
    Ticks begun, addressed, done, retired; /* of the latest instruction */
    Ticks stores_addressed;
    uint64_t count, stores, mispredictions;
    uint64_t history;               /* global branch history */
    Address next;                   /* the address after the latest instruction */
    const Instruction *instruction; /* the latest; it is borrowed until window_keep */
} Flow;

/* What a reference takes beyond a hit in the first TLB and the first cache. */
typedef struct {
    Ticks translation, data, traffic;
    bool walks;
} Miss;

typedef struct {
    const CpuSettings *settings;
    Ticks step, hit, forward, penalty, work[WORK_KINDS];
    uint64_t size;
    Ticks barrier_mask; /* all ones if loads wait for stores' addresses */
    unsigned line_shift, page_shift;

    Flow flow;
    Instruction kept;
    Ticks ready[REGISTERS];
    Ticks retired[MOST_IN_WINDOW]; /* a ring */
    Pending words[PENDING_ROWS], lines[PENDING_ROWS], pages[PENDING_ROWS];
    /* Predictor counters; above 0 is taken. */
    int8_t by_address[BRANCH_ROWS], by_history[BRANCH_ROWS];

    /* When each resource will have finished the work given to it so far. */
    Ticks misses, walkers, channel;
    Ticks latest;                   /* the last completion of anything pending */
    Pending stores[MOST_IN_WINDOW]; /* the store buffer: a ring of those that missed */
    uint64_t oldest_store, next_store;
} Window;

/* `hit` is the time of a load that hits. The window must be zeroed. */
void window_init(Window *window, const Settings *settings, Cycles hit);

/* Delays the next instruction for a fetch that missed. Call it before window_begin. */
void window_stall_fetch(Window *window, Miss miss);
/* Replaces window_load or window_store for an access that missed. */
void window_miss(Window *window, Access access, Address address, Miss miss);
/* For a trap: no instruction issues until all earlier ones have retired. */
void window_drain(Window *window);

static ALWAYS_INLINE Ticks pending_due(const Pending *rows, uint64_t number) {
    const Pending *row = &rows[number % PENDING_ROWS];
    return row->due & -(Ticks)(row->number == number);
}

static ALWAYS_INLINE int8_t nudged(int8_t vote, bool up) {
    return (int8_t)(vote + (up & (vote < 2)) - (!up & (vote > -2)));
}

/* The branch predictor sums a bimodal counter and three times a global-history counter. */
static ALWAYS_INLINE void window_end_branch(Window *window, Flow *flow, bool is_taken) {
    int8_t *own = &window->by_address[flow->next % BRANCH_ROWS];
    int8_t *recent = &window->by_history[((flow->history & 0xfffff) << 32 ^ flow->next) *
                                             UINT64_C(0x9e3779b97f4a7c15) >>
                                         48];
    bool is_wrong = (*own + 3 * *recent > 0) != is_taken;
    *own = nudged(*own, is_taken);
    *recent = nudged(*recent, is_taken);
    flow->history = 2 * flow->history + is_taken;
    flow->mispredictions += is_wrong;
    flow->begun = max_u64(flow->begun, (flow->done + window->penalty) & -(Ticks)is_wrong);
}

static ALWAYS_INLINE void window_finish(Window *window, Flow *flow, Ticks done) {
    size_t first = flow->instruction->writes[0];
    size_t second = flow->instruction->writes[1];
    window->ready[first] = window->ready[second] = flow->done = done;
    flow->retired = max_u64(flow->retired, done);
}

/* Issues an instruction. Its loads and stores are given afterwards. */
static ALWAYS_INLINE void window_begin(Window *window, Flow *flow, const Instruction *instruction,
                                       Address address, unsigned size) {
    const Ticks *ready = window->ready;
    if (flow->instruction->work == WORK_BRANCH && window->penalty)
        window_end_branch(window, flow, address != flow->next);
    window->retired[flow->count++ % MOST_IN_WINDOW] = flow->retired;
    flow->begun = max_u64(flow->begun + window->step,
                          window->retired[(flow->count - window->size) % MOST_IN_WINDOW]);
    flow->next = address + size;
    flow->instruction = instruction;
    flow->addressed = max_u64(
        flow->begun, max_u64(ready[instruction->addresses[0]], ready[instruction->addresses[1]]));
    window_finish(window, flow,
                  window->work[instruction->work] +
                      max_u64(max_u64(flow->begun, ready[instruction->reads[0]]),
                              max_u64(ready[instruction->reads[1]], ready[instruction->reads[2]])));
}

/* Copies the latest instruction, so that what window_begin was given need not last. */
static inline void window_keep(Window *window, Flow *flow) {
    window->kept = *flow->instruction;
    flow->instruction = &window->kept;
}

static ALWAYS_INLINE Ticks window_load_begins(const Flow *flow) {
    return max_u64(flow->addressed, flow->stores_addressed);
}

/* A load that hits may still wait for its line to arrive, or for a store to forward its word. */
static ALWAYS_INLINE void window_load(Window *window, Flow *flow, Address address) {
    Ticks due = max_u64(pending_due(window->lines, address >> window->line_shift),
                        pending_due(window->words, address >> WORD_SHIFT));
    due = max_u64(due, window_load_begins(flow) + window->hit);
    window_finish(window, flow, max_u64(flow->done, due + window->work[flow->instruction->work]));
}

static ALWAYS_INLINE void window_store(Window *window, Flow *flow, Address address) {
    window->words[(address >> WORD_SHIFT) % PENDING_ROWS] =
        (Pending){address >> WORD_SHIFT, flow->done + window->forward};
    flow->stores_addressed =
        max_u64(flow->stores_addressed, flow->addressed & window->barrier_mask);
    flow->retired = max_u64(flow->retired, flow->addressed);
    flow->stores++;
}
