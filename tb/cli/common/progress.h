/* A progress bar on standard error, once a run on a terminal has lasted a second. */
#pragma once

#include <time.h>

#include "mmusim.h"

typedef struct {
    bool wanted;
    _Atomic bool shown; /* a note from any thread erases it */
    double next_due;    /* in wall time */
} Progress;

Progress progress_begin(bool wanted);
/* `done` is from 0 to 1, or negative if that is not known. */
void progress_show(Progress *progress, double done, const char *text);
void progress_update(Progress *progress, const MmusimMachine *machine);
void progress_end(const Progress *progress);

/* How many threads a study should use. */
size_t available_cores(void);

/* The host's clocks, in nanoseconds. */
double host_ns(clockid_t clock);
#define wall_time() host_ns(CLOCK_MONOTONIC)
#define processor_time() host_ns(CLOCK_THREAD_CPUTIME_ID)
