/* The co-simulation, as the C command sees it. */
#pragma once

#include "mmusim.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The references that a waveform covers, counted from 1. */
typedef struct {
    uint64_t first, last;
    bool at_first_fault; /* slide the range so that it begins just before the first fault */
} CosimWindow;

/* What a TLB in the RTL must do. */
typedef enum {
    COSIM_EXACT, /* hit, miss and replace just as the model's does */
    COSIM_ANY,   /* anything, but return a wrong or a stale translation */
} CosimMode;

typedef struct {
    const char *waves; /* NULL for no waveform, unless there is a mismatch */
    CosimWindow window;
    const char *rtl; /* in place of the built-in sources: a TLB's file, or a copy of rtl/ */
    CosimMode mode;
    bool is_trial;            /* so even a mismatch leaves no waveform */
    MmusimObserver *observer; /* hears each event after the co-simulation has played it */
    void *observer_context;
} CosimOptions;

typedef struct {
    uint64_t references;                    /* begun */
    uint64_t lookups, fills, invalidations; /* by the RTL's TLBs */
    uint64_t cycles; /* by SystemC's clock, since the last reset, less any that a design stalled */
    /* Of TLBs that were driven by their own pins. */
    CosimMode mode;
    bool is_own; /* they were not the built-in ones */
    uint64_t hits, model_hits, lookup_cycles;
    /* Of whole MMUs. */
    uint64_t translations, pte_reads, pte_writes, faults;
    const char *waves; /* the waveform written, or NULL */
    uint64_t first_dumped, last_dumped;
    char mismatch[1024]; /* empty if there was none */
} CosimResult;

/* Calls `step`, which advances the machine, until it returns false or the RTL disagrees. SystemC
 * never frees a simulation, so each call after the first belongs in a process forked for it. */
bool cosim_run(MmusimMachine *machine, const CosimOptions *options, bool (*step)(void *),
               void *context, CosimResult *result, MmusimError *error);

#ifdef __cplusplus
}
#endif
