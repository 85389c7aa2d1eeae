/* Quicker ways through reference.c, for runs that nobody watches. They change no result. */
#pragma once

#include "hw/processor.h"
#include "system/job.h"

/* ---- plain_hits.c ---- */

typedef struct {
    bool possible, cached;
    bool all_lru;   /* the first TLBs and caches */
    unsigned rest;  /* records to let pass if the next streak is short too */
    Cycles longest; /* more than any such hit takes */

    const Core *core; /* these three say whom the passes were issued to */
    Asid asid;
    PageFlags mode;
    Passes passes;
} PlainHits;

void machine_plan_plain_hits(Machine *machine);
/* Runs records for as long as they are plain hits, and returns the first that it left. Where hits
 * are scarce, it is not worth calling again before `next_try`. */
const Record *machine_run_plain_hits(Machine *machine, const Record *begin, const Record *end,
                                     const Record **next_try);

/* ---- plain_misses.c ---- */

typedef enum { SHORT_CUT_DECLINED, SHORT_CUT_TAKEN, SHORT_CUT_FAILED } ShortCut;

bool machine_has_plain_misses(const Machine *machine);
/* Finishes a reference that has just missed the TLB. */
ShortCut machine_run_plain_miss(Machine *machine, Page page, Access access);
