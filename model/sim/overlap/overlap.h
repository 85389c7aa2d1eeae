/* cpu.model=overlap. Each reference runs as ever, and leaves its latencies on the timeline. Then
 * its core's window says how much of those the program has had to wait for, and only that is
 * charged.
 *
 * Each core has a clock of its own. The timeline's is that of the core which is furthest on. */
#pragma once

#include "hw/processor.h"
#include "hw/window.h"
#include "os/os.h"
#include "sim/overlap/code.h"
#include "trace/record.h"

typedef struct {
    Window window;
    Cycles lead; /* its clock minus its window's time */
} CoreTime;

enum { CODE_PAGES_AT_HAND = 16 };

typedef struct {
    Timeline *timeline;
    Processor *processor;
    const Settings *settings;
    CoreTime *cores;
    Instruction unknown;
    bool has_fetches; /* without them, each reference is an instruction */

    Map codes; /* process -> the number of its program, from 1 */
    ARRAY_OF(Code) programs;
    uint64_t process;
    uint64_t code_pages[CODE_PAGES_AT_HAND]; /* of its program, that were used lately */
    const Instruction *instructions[CODE_PAGES_AT_HAND];
    Map starts; /* thread or process -> 1 + the cycle at which it was made, until it runs */

    /* The timeline's values before the current step. */
    Cycles now;
    uint64_t walks, disk_work;
} Overlap;

/* NULL when the host is out of memory. */
Overlap *overlap_new(Timeline *timeline, Processor *processor, const Settings *settings);
void overlap_free(Overlap *overlap);

/* Call overlap_begin before a reference or directive, and one of the overlap_end... after it. */
void overlap_begin(Overlap *overlap, uint64_t process);
void overlap_end_reference(Overlap *overlap, Access access, Address address, unsigned size);
void overlap_end_directive(Overlap *overlap);
/* For a run of hits whose time has not been charged yet. */
void overlap_end_hits(Overlap *overlap, const Record *records, size_t count);

/* An upper bound on the time that a hit adds, once no miss is pending. */
Cycles overlap_longest_hit(const Overlap *overlap);
Cycles overlap_pending(const Overlap *overlap);

/* The running core's clock and window. */
static inline CoreTime *overlap_core(const Overlap *overlap) {
    return &overlap->cores[overlap->processor->running->number];
}

static inline Cycles clock_of(const CoreTime *core) {
    return core->lead + core->window.flow.retired / TICKS;
}

static inline void wait_until(CoreTime *core, Cycles cycle) {
    if (cycle <= clock_of(core))
        return;
    core->lead += cycle - clock_of(core);
    window_drain(&core->window);
}

/* Under cpu.model=overlap, directives set which program a process runs and who waits for whom. */

/* Call after the OS has obeyed the directive. `child` is the process that a fork has made. False
 * when the host is out of memory. */
bool overlap_obey(Overlap *overlap, const Processes *processes, const Directive *directive,
                  uint64_t child);
