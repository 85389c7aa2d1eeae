/* What the OS's files ask of those that share the processor and memory out among processes. */
#pragma once

#include "os/os.h"

/* For the steps that need a frame or the disk. After NO_FRAME and BLOCKED all is consistent, and
 * they can be tried again. */
typedef enum { STEP_FAILED, STEP_NO_FRAME, STEP_BLOCKED, STEP_DONE } Step;

static inline Step step_of(bool ok) {
    return ok ? STEP_DONE : STEP_FAILED;
}

/* ---- scheduler.c ---- */

void os_set_state(Os *os, Task *task, TaskState state);
/* Arrivals, load control and preemption. */
bool os_schedule(Os *os, Cycles *next_call);
void os_free_tasks(Os *os);

/* ---- waits.c ---- */

static inline bool os_may_block(const Os *os) {
    return os->scheduler.running && !os->must_wait && os->working == IN_FOREGROUND;
}

Step os_await_page(Os *os, Content *content);
/* Until at most `tolerated` of the task's own reads, or writes, are under way. */
Step os_await_transfers(Os *os, Access access, size_t tolerated);
/* NO_FRAME if none will come. `from_others` says that some may, once the other tasks have run. */
Step os_await_memory(Os *os, bool from_others);
/* Makes the page that the task holds, if any, fit for eviction again. */
void os_let_go(Os *os, Task *task);
void os_wake_for_page(Os *os, Content *content);
void os_wake_for_transfer(Os *os, Task *task, Access access);
/* As many as can now get a frame, or all. */
void os_wake_for_memory(Os *os, bool all);

/* ---- partitions.c ---- */

bool partition_init(Partition *partition, Os *os, Process *process, Future *future);
void partition_free(Partition *partition);
uint64_t partition_now(const Partition *partition);
bool os_open_partition(Os *os, Process *process);
void os_close_partition(Os *os, Process *process);
/* Where a page of that space is charged; for the global one, to the current process. */
Partition *os_partition_for(Os *os, const AddressSpace *space);
/* A content enters or leaves its `partition`. */
void os_join(Os *os, Content *content);
void os_leave(Os *os, Content *content);
/* Tells the policy if the content has come within its reach, or left it. */
void os_relist(Os *os, Content *content);
void os_note_local_use(void *context, Frame frame);
/* The partition must have a page listed. */
bool os_evict_victim(Partition *partition);
/* Who gives up a frame when none is free, or NULL. `asking` is NULL for the daemon. */
Partition *os_choose_donor(Os *os, Partition *asking);

/* ---- allocations/shares.c ---- */

/* A process has come or gone. */
void os_reshare(Os *os);

/* ---- load_control.c, and swapper.c for the moving ---- */

void os_admit(Os *os, Task *task);
/* Picks a task to suspend, unless one is on its way out. False if there is none to be had. */
bool os_shed_load(Os *os);
/* Suspends that task once it can be moved, and brings one back once there is room. */
bool os_control_load(Os *os);
bool os_swap_out(Os *os, Task *task);
bool os_swap_in(Os *os, Task *task);
/* Maps the pages that were read, as the task is about to run. */
bool os_finish_swap_in(Os *os, Task *task);

/* ---- segments.c: for a machine that `relocates` ---- */

bool os_size_segment(Os *os, Process *process);
Step os_place_segment(Os *os, Process *process);
void os_drop_segment(Os *os, Process *process);

/* ---- accounts.c and thrashing.c ---- */

static inline uint64_t os_references_of(const Os *os, const Process *process) {
    return process->references +
           (process == os->charged ? os->timeline->reference - os->charged_from : 0);
}

/* From now on; NULL for nobody. */
void os_charge_to(Os *os, Process *process);
/* For the time that the task has spent in its state. */
void os_charge_wait(Os *os, Task *task);
/* A loss is a change that wraps round. */
void os_count_resident(Os *os, AddressSpace *space, uint64_t change);
/* After each major fault. */
void os_watch_for_thrashing(Os *os);
void os_restart_thrashing_window(Os *os);
