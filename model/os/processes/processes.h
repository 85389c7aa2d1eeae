/* The process table, and what is done with it: scheduling, forking, killing and load control. */
#pragma once

#include "core/text.h"
#include "os/processes/allocations/allocation.h"
#include "os/processes/segments.h"

typedef struct {
    Kernel *kernel;
    Frames *frames;
    Spaces *spaces;
    Tasks *tasks;
    Paging *paging;
    const Allocation *allocation;
    bool relocates; /* it has segments, or base and limit, and no pages */

    Process *current;
    bool dropping;    /* the current process has been killed, so its references are dropped */
    uint64_t tick_at; /* the reference after which the current process's next timer is due */
    ARRAY_OF(Process *) all;
    Map numbers; /* id -> 1 + index into `all` */
    size_t threads_placed, homes_given, next_in_node[MOST_NODES];
    Accounts accounts;
    Segments segments;
    Messages kills;
} Processes;

void processes_init(Processes *processes, Paging *paging);
void processes_free(Processes *processes);

/* Finds a process, or makes one that has yet to start. */
Process *processes_declare(Processes *processes, uint64_t id, Task *task);
/* For a run of several traces. Task n begins with process FIRST_PROCESS + n. */
bool processes_make_tasks(Processes *processes, size_t count);

static inline uint64_t processes_current_id(const Processes *processes) {
    return processes->current ? processes->current->id : FIRST_PROCESS;
}

/* Starts a process for the first time, or again after an exit. */
bool processes_start(Processes *processes, Process *process);
/* Makes a process current, creating it if it is new. Under base and limit, its task may block. */
bool processes_switch(Processes *processes, uint64_t id);
/* Switches threads in the current process. A thread stays on its core; numa.threads places it. */
bool processes_switch_thread(Processes *processes, uint64_t thread);

/* ---- lifecycle.c ---- */

/* With `borrows`, as vfork, the child runs in its parent's address space. */
bool processes_fork(Processes *processes, uint64_t id, bool borrows);
/* Drops all that the current process has mapped, as exec and exit do. */
bool processes_clear(Processes *processes, bool exits);
bool processes_end(Processes *processes, Process *process);
/* When paging can free nothing: kills the process with the most pages. */
bool processes_kill_for_memory(Processes *processes, Charge charge);
/* When each fault of an instruction evicts another of the pages that it needs. */
bool processes_kill_for_livelock(Processes *processes, uint64_t pages, uint64_t restarts);

/* ---- shares.c ---- */

/* Call once all processes have been declared. */
bool shares_fix(Processes *processes);
/* Call when a process has started or ended. */
void shares_revise(Processes *processes);

/* ---- load_control.c ---- */

/* Swaps out the task chosen for suspension once it can, and resumes one once there is room. */
bool control_load(Processes *processes);
/* Maps the pages that were read back, just before the task runs. */
bool swapper_finish_move_in(Paging *paging, Task *task);

/* ---- scheduler.c ---- */

/* Handles finished transfers, read-ahead, the reclaim daemon, load control and preemption. */
bool scheduler_attend(Processes *processes);
/* After a reference: runs the timers that count references, and then scheduler_attend. */
bool scheduler_wake(Processes *processes);
/* Advances time until a task runs, or all have ended. */
bool scheduler_dispatch(Processes *processes);
/* The running task has reached the end of its trace, and its processes exit. */
bool scheduler_end_task(Processes *processes);
