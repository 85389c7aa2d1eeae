/* What every part of the OS is given: the settings, the clock, and a place for errors. Throughout
 * the OS, a call that returns false or NULL for a failure has set `error`. */
#pragma once

#include "core/timeline.h"

/* Whose time the kernel's work takes: it stalls the program, runs in the background, or is free. */
typedef enum { IN_FOREGROUND, IN_BACKGROUND, IN_NO_TIME } Charge;

typedef struct {
    Timeline *timeline;
    Counters *counters; /* the timeline's */
    const Settings *settings;
    Error *error;
    unsigned level_bits; /* of the page tables */
    uint64_t watermark;  /* with fewer free frames than this, loading a page wakes the daemons */
    Cycles wake_at;      /* when the daemons and the scheduler are next due */
    uint64_t record;     /* how many records of the running trace have begun */
} Kernel;

static inline void kernel_spend(Kernel *kernel, Cycles cycles, Charge charge) {
    if (LIKELY(cycles == 0))
        return;
    if (charge == IN_BACKGROUND)
        kernel->counters->background_cycles += cycles;
    else if (charge == IN_FOREGROUND && kernel->timeline->now < LAST_CYCLE)
        SPEND(kernel->timeline, PART_HANDLER, cycles, .kind = MMUSIM_EVENT_HANDLER);
}

/* Has the daemons and the scheduler run once the current reference is over. */
static inline void kernel_wake_soon(Kernel *kernel) {
    kernel->wake_at = 0;
}

/* Base pages in a page of that level. */
static inline uint64_t pages_in(const Kernel *kernel, unsigned level) {
    return UINT64_C(1) << (level * kernel->level_bits);
}

/* A process's virtual time counts its own references. A zeroed one is stopped at 0. */
typedef struct {
    uint64_t offset;
    uint64_t if_running; /* all ones, or 0 */
} VirtualTime;

static inline uint64_t virtual_time(const VirtualTime *time, const Timeline *timeline) {
    return time->offset + (timeline->reference & time->if_running);
}

static inline void virtual_time_run(VirtualTime *time, const Timeline *timeline, bool runs) {
    *time = (VirtualTime){virtual_time(time, timeline) - (runs ? timeline->reference : 0),
                          runs ? UINT64_MAX : 0};
}
