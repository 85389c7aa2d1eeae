/* What the scheduler runs: a trace, with the process or processes that it names. A task keeps its
 * trace's order, so when one of its processes faults, all of them wait.
 *
 *     AWAY --arrives--> READY <--> RUNNING --> DONE
 *                       ^   ^         |
 *               SUSPENDED   +------ BLOCKED       load control may suspend any of the three
 *
 * Only states and queues lie here, below paging, so that a fault can put its task to sleep and a
 * finished transfer can wake one. Running a task is the scheduler's job, in processes/. */
#pragma once

#include <sys/queue.h>

#include "core/map.h"
#include "os/kernel.h"

/* Only processes/ looks into these. */
typedef struct Process Process;
typedef struct Future Future;
typedef struct SavedPage SavedPage;

typedef enum {
    TASK_AWAY,
    TASK_READY,
    TASK_RUNNING,
    TASK_BLOCKED,
    TASK_SUSPENDED,
    TASK_DONE,
    TASK_STATES,
} TaskState;

typedef enum {
    FOR_PAGE,   /* its `held` page, which is being read */
    FOR_READS,  /* all of its own reads */
    FOR_WRITES, /* all of its own writes but `tolerated` */
    FOR_MEMORY, /* a frame that other tasks must free */
} Wait;

/* A task is in at most one queue of each kind. */
typedef enum { TO_RUN, BY_RESIDENCE, QUEUE_KINDS } QueueKind;

#define NO_SLOT UINT32_MAX

typedef struct Task Task;

struct Task {
    size_t number;
    unsigned priority;
    Cycles arrival;
    TaskState state;
    Cycles since;       /* when it entered that state */
    Process *process;   /* the one that its trace has reached */
    Cycles *waited;     /* that process's time in each TaskState */
    Process *processes; /* all of them, through `next_in_task` */
    uint64_t record;    /* saves Kernel.record while it is not running */
    Future *future;

    Wait waits_for;
    size_t reads, writes, tolerated; /* disk requests under way for it */
    uint32_t held;     /* the slot of the page that it faulted on, until it has run; or NO_SLOT */
    Task *next_waiter; /* for the same page */
    bool woken_for_memory;
    ARRAY_OF(SavedPage) image; /* what was in memory when it was swapped out */
    TAILQ_ENTRY(Task) links[QUEUE_KINDS];
};

typedef TAILQ_HEAD(TaskQueue, Task) TaskQueue;

/* A queue for each priority. */
typedef struct {
    QueueKind kind;
    uint64_t occupied; /* a bit for each priority whose queue is not empty */
    size_t count;
    TaskQueue queues[MOST_PRIORITY + 1];
} RunQueue;

typedef enum { AT_FRONT, AT_BACK } QueueEnd;

void run_queue_add(RunQueue *run_queue, Task *task, QueueEnd end);
void run_queue_remove(RunQueue *run_queue, Task *task);
/* The first of the highest priority, or NULL. */
Task *run_queue_first(const RunQueue *run_queue);

typedef struct {
    Kernel *kernel;
    Task *all; /* none in a run of one trace, which has nothing to schedule */
    size_t count, finished;
    Task **by_arrival;
    size_t arrived;
    Task *running;
    bool yields; /* the running task has lost the processor */
    Cycles quantum_ends;
    size_t holds; /* pages held by all tasks */
    Map waiters;  /* a slot that is being read -> 1 + the task that has last begun to wait for it */
    size_t woken_for_memory; /* and not yet run */
    Cycles last_shortage;    /* when a task last went to sleep for memory, */
    size_t shortages;        /* and how many did in that cycle */
    TaskQueue short_of_memory;
    Task *leaving; /* to be suspended as soon as the disk is done with it */
    RunQueue ready;
    RunQueue inside, outside; /* tasks in memory, in order of entry; and suspended ones */
} Tasks;

void tasks_init(Tasks *tasks, Kernel *kernel);
void tasks_free(Tasks *tasks);
/* For a run of several traces. The caller gives each its `waited`. */
bool tasks_make(Tasks *tasks, size_t count);

void tasks_set_state(Tasks *tasks, Task *task, TaskState state);
/* The task's time in its current state, which is not yet in `waited`. */
Cycles tasks_time_in_state(const Tasks *tasks, const Task *task);
/* UINT64_MAX if all have arrived. */
Cycles tasks_next_arrival(const Tasks *tasks);
/* Tasks that have arrived become ready, or queue behind any suspended ones. */
void tasks_admit_arrivals(Tasks *tasks);
/* Picks a task to suspend, unless one is already leaving. False if none can be. */
bool tasks_shed_load(Tasks *tasks);

/* Says what is to wake a task that is about to block. */
void task_wait_for(Task *task, Wait wait, size_t tolerated);
bool tasks_hold_page(Tasks *tasks, Task *task, uint32_t slot);
/* Returns the slot. */
uint32_t tasks_release_page(Tasks *tasks, Task *task);
void tasks_wake_for_page(Tasks *tasks, uint32_t slot);
void tasks_wake_for_transfer(Tasks *tasks, Task *task, Access access);
/* Wakes tasks that wait for memory, until `most` have been woken and not yet run. */
void tasks_wake_for_memory(Tasks *tasks, uint64_t most);
