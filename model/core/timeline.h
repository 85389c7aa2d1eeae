/* The simulated clock, the counters and the observer. Each block charges its latency with SPEND and
 * reports events with REPORT. Two parts set the clock directly: sim/repeated_hits.c charges a run
 * of hits at once, and sim/overlap charges only the time that does not overlap. */
#pragma once

#include "core/counters.h"

/* Far enough below 2^64 that no one reference or directive can make the count wrap round. */
#define LAST_CYCLE (UINT64_C(1) << 62)

#define fail_time_overflows(error)                                                                 \
    fail(error, "simulated time overflows; use a longer clock.period")

/* count * each, saturating at LAST_CYCLE, where the run ends with an error. */
static inline Cycles cycles_for(uint64_t count, Cycles each) {
    return each != 0 && count > LAST_CYCLE / each ? LAST_CYCLE : count * each;
}

typedef struct {
    Cycles now;
    uint64_t reference; /* the current reference's number, from 1; never reset */
    /* SPEND adds to these, and `counters.spent` gets them from timeline_settle. Under overlap that
     * is after each step, so they are the step's own latencies. */
    Cycles latencies[PARTS];
    Cycles reset_at; /* when the statistics began; all the time since is in one part or another */
    Counters counters;
    MmusimObserver *observer;
    void *observer_context;
    MmusimObserver *listener; /* gets only the rare events that ANNOUNCE reports */
    void *listener_context;
} Timeline;

static inline Cycles timeline_spent(const Timeline *timeline, Part part) {
    return timeline->counters.spent[part] + timeline->latencies[part];
}

static inline Cycles timeline_elapsed(const Timeline *timeline) {
    return timeline->now - timeline->reset_at;
}

/* The cycles in which the processor was not waiting. */
static inline Cycles timeline_busy(const Timeline *timeline) {
    return timeline_elapsed(timeline) - timeline_spent(timeline, PART_DISK) -
           timeline_spent(timeline, PART_IDLE);
}

static inline void timeline_settle(Timeline *timeline) {
    for (Part part = 0; part < PARTS; part++) {
        timeline->counters.spent[part] += timeline->latencies[part];
        timeline->latencies[part] = 0;
    }
}

void timeline_report(const Timeline *timeline, MmusimEvent *event, Cycles cycles);

/* Reports an event that takes no time. The arguments after its kind are designated initializers,
 * which are not even evaluated in a run without an observer. */
#define REPORT(timeline, ...)                                                                      \
    (UNLIKELY((timeline)->observer) ? timeline_report(timeline, &(MmusimEvent){__VA_ARGS__}, 0)    \
                                    : (void)0)

/* As REPORT, but the listener gets the event too. */
void timeline_announce(const Timeline *timeline, MmusimEvent event);
#define ANNOUNCE(timeline, ...)                                                                    \
    (UNLIKELY((timeline)->observer || (timeline)->listener)                                        \
         ? timeline_announce(timeline, (MmusimEvent){__VA_ARGS__})                                 \
         : (void)0)

/* Reports an event, advances the clock by its duration, and charges that to `part`. */
#define SPEND(timeline, part, duration, ...)                                                       \
    do {                                                                                           \
        Cycles spent_ = (duration);                                                                \
        if (UNLIKELY((timeline)->observer))                                                        \
            timeline_report(timeline, &(MmusimEvent){__VA_ARGS__}, spent_);                        \
        (timeline)->now += spent_;                                                                 \
        (timeline)->latencies[part] += spent_;                                                     \
    } while (0)
