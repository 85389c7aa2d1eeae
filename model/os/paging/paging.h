/* Paging: what moves pages between memory and backing store. */
#pragma once

#include "hw/disk.h"
#include "os/spaces/rmap.h"
#include "os/tasks/tasks.h"

/* How a step has ended. After NO_FRAME or BLOCKED, all is consistent and it can be retried. */
typedef enum {
    STEP_FAILED,
    STEP_INVALID,
    STEP_KILLED,
    STEP_NO_FRAME,
    STEP_BLOCKED,
    STEP_DONE
} Step;

static inline Step step_of(bool ok) {
    return ok ? STEP_DONE : STEP_FAILED;
}

static inline Step block_if_asked(Tasks *tasks, Step step) {
    if (step == STEP_BLOCKED)
        tasks_set_state(tasks, tasks->running, TASK_BLOCKED);
    return step;
}

/* For whom paging works, and on what terms. It is passed down to all that may wait or take time. */
typedef struct {
    Task *task; /* that owns the transfers; NULL for the daemons, and in a run of one trace */
    Charge charge;
    bool may_sleep;   /* a wait puts the task to sleep; otherwise it stalls the processor */
    bool is_prefetch; /* it gives up, where another would sleep */
} Caller;

#define THE_DAEMON ((Caller){NULL, IN_BACKGROUND})

/* Counts at the start of a window of faults, by which thrashing is judged. */
typedef struct {
    uint64_t faults, refaults, evictions;
    Cycles elapsed, waited;
} PagingMeters;

typedef struct {
    Kernel *kernel;
    const Settings *settings; /* this and the next field are the Kernel's */
    Counters *counters;
    Backing *backing;
    Frames *frames;
    Spaces *spaces;
    Tasks *tasks;
    Disk *disk;

    /* fault.c */
    PagingMeters window;
    /* page_io.c */
    uint32_t *next_in_request; /* by frame */
    uint64_t next_cluster;     /* the block of swap at which to look for a run */
    ARRAY_OF(Slot *) batch;    /* of writes */
    ARRAY_OF(DiskRequest) deferred_writes;
    /* readahead.c */
    uint32_t epoch;         /* 1 + the resets of the statistics */
    PageRange wanted_ahead; /* pages of the current process to read after this reference */
} Paging;

/* In page_io.c, which owns all that needs freeing. */
bool paging_init(Paging *paging, Spaces *spaces, Tasks *tasks, Disk *disk);
void paging_free(Paging *paging);

/* The running task, in its own time. Work that cannot be retried `must_wait`. */
static inline Caller the_program(const Paging *paging, bool must_wait) {
    Task *task = paging->tasks->running;
    return (Caller){task, IN_FOREGROUND, .may_sleep = task && !must_wait};
}
