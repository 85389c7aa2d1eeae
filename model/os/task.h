/* What the scheduler runs: a trace, with the process or processes that it names. A task keeps its
 * trace's order, so when one of its processes faults, all of them wait.
 *
 *     AWAY --arrives--> READY <--> RUNNING --> DONE
 *                       ^   ^         |
 *               SUSPENDED   +------ BLOCKED       load control may suspend any of the three
 */
#pragma once

#include "core/array.h"
#include "core/settings.h"
#include "os/content.h"

typedef struct Process Process;
typedef struct Future Future;

typedef enum {
    TASK_AWAY,
    TASK_READY,
    TASK_RUNNING,
    TASK_BLOCKED,
    TASK_SUSPENDED,
    TASK_DONE,
} TaskState;

typedef enum {
    FOR_PAGE,   /* its `held` page, which is being read */
    FOR_READS,  /* all of its own */
    FOR_WRITES, /* all of its own but `tolerated` */
    FOR_MEMORY, /* that others have yet to give up */
} Wait;

typedef struct {
    AddressSpace *space;
    Page page;
} SavedPage;

/* A task is in at most one queue of each kind. */
typedef enum { TO_RUN, BY_RESIDENCE, QUEUE_KINDS } QueueKind;

struct Task {
    size_t number;
    unsigned priority;
    Cycles arrival;
    TaskState state;
    Cycles since;       /* when it entered that state */
    Process *process;   /* the one that its trace has reached */
    Process *processes; /* all of them, through `next_in_task` */
    uint64_t record;    /* as the Os's, while it is not running */
    Future *future;

    Wait waits_for;
    size_t reads, writes, tolerated; /* disk requests under way for it */
    Content *held;                   /* the page that it faulted on stays until it has run */
    Task *next_waiter;               /* for the same page */
    bool woken_for_memory;
    ARRAY_OF(SavedPage) image; /* what was in memory when it was swapped out */
    TAILQ_ENTRY(Task) links[QUEUE_KINDS];
};

typedef TAILQ_HEAD(TaskQueue, Task) TaskQueue;

/* A queue for each priority. */
typedef struct {
    QueueKind kind;
    uint64_t occupied; /* a bit for each */
    size_t count;
    TaskQueue queues[MOST_PRIORITY + 1];
} Ranks;

void ranks_init(Ranks *ranks, QueueKind kind);
void ranks_append(Ranks *ranks, Task *task);
void ranks_prepend(Ranks *ranks, Task *task);
void ranks_remove(Ranks *ranks, Task *task);
/* The first of the highest priority, and the last of the lowest. NULL if there are none. */
Task *ranks_first(const Ranks *ranks);
Task *ranks_last(const Ranks *ranks);

typedef struct {
    Task *tasks; /* none in a run of one trace, which has nothing to schedule */
    size_t count, finished;
    Task **by_arrival;
    size_t arrived;
    Task *running;
    Cycles quantum_ends;
    Ranks ready;
    TaskQueue short_of_memory;
    size_t woken_for_memory; /* and not yet run */
    size_t holds;

    Ranks inside, outside; /* in memory, in the order of entry; and suspended */
    Task *leaving;         /* to be suspended as soon as the disk is done with it */
} Scheduler;
