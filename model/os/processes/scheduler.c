/* The scheduler runs the highest priority, round robin among equals. It also runs the timers and
 * the daemons, between references. */
#include <assert.h>

#include "os/paging/page_io.h"
#include "os/paging/readahead.h"
#include "os/paging/reclaim.h"
#include "os/processes/processes.h"

static void preempt_if_due(Processes *processes, Task *running) {
    Tasks *tasks = processes->tasks;
    const Task *rival = run_queue_first(&tasks->ready);
    bool expired = processes->kernel->timeline->now >= tasks->quantum_ends;
    if (rival && rival->priority + expired > running->priority)
        tasks_set_state(processes->tasks, running, TASK_READY);
    else if (expired)
        tasks->quantum_ends = processes->kernel->timeline->now +
                              processes->kernel->settings->scheduler.quantum.cycles;
}

static NEVER_INLINE bool schedule(Processes *processes, Cycles *next_call) {
    Tasks *tasks = processes->tasks;
    tasks_admit_arrivals(tasks);
    if (!control_load(processes))
        return false;
    /* A task may need more than the one free frame that wakes it. Then time must pass first. */
    bool is_in_vain = tasks->last_shortage == processes->kernel->timeline->now &&
                      tasks->shortages > 4 * tasks->count;
    if (!processes->relocates && !is_in_vain)
        tasks_wake_for_memory(tasks, reclaim_can_serve(processes->paging));
    if (tasks->running && tasks->running->state == TASK_RUNNING)
        preempt_if_due(processes, tasks->running);
    *next_call = min_u64(*next_call, min_u64(tasks_next_arrival(tasks), tasks->quantum_ends));
    return true;
}

static bool run_daemon(Processes *processes, Cycles *next_call) {
    const Policy *policy = processes->frames->policy;
    bool ok = (!policy->pace || policy->pace(processes->frames->global.policy_state, next_call)) &&
              (!processes->allocation->trim || processes->allocation->trim(processes->paging)) &&
              reclaim_in_background(processes->paging);
    tlbs_finish_shootdown(processes->spaces, IN_BACKGROUND);
    return ok;
}

NEVER_INLINE FLATTENED bool scheduler_attend(Processes *processes) {
    Paging *paging = processes->paging;
    Cycles due = LAST_CYCLE;
    if (processes->kernel->timeline->now >= LAST_CYCLE)
        return fail_time_overflows(processes->kernel->error);
    page_io_collect(paging, IN_FOREGROUND);
    if (processes->dropping)
        readahead_cancel(paging);
    if (!readahead_carry_out(paging) || !run_daemon(processes, &due))
        return false;
    page_io_collect(paging, IN_FOREGROUND);
    if (processes->tasks->count > 0 && !schedule(processes, &due))
        return false;
    processes->kernel->wake_at = min_u64(min_u64(paging->disk->next_end, due), LAST_CYCLE);
    return true;
}

/* A partition's timers count its own process's references. */
static bool tick(Processes *processes, Partition *partition) {
    uint64_t now = partition_now(partition);
    uint64_t due = UINT64_MAX;
    if (now >= partition->tick_at) {
        partition->tick_at += processes->kernel->settings->policy.tick;
        processes->frames->policy->on_tick(partition->policy_state);
    }
    if (!is_global_partition(partition) && processes->allocation->attend &&
        !processes->allocation->attend(processes->paging, partition, &due))
        return false;
    tlbs_finish_shootdown(processes->spaces, IN_FOREGROUND);
    due = min_u64(due, partition->tick_at);
    processes->tick_at = due == UINT64_MAX
                             ? due
                             : processes->kernel->timeline->reference + (due - min_u64(due, now));
    return true;
}

NEVER_INLINE bool scheduler_wake(Processes *processes) {
    return tick(processes, processes->current->own->partition) && scheduler_attend(processes);
}

/* No task is ready, so time jumps to the next event that can change that. */
static void idle(Processes *processes) {
    Tasks *tasks = processes->tasks;
    const Disk *disk = processes->paging->disk;
    Cycles arrival = tasks_next_arrival(tasks);
    if (disk->unfinished > 0 && disk->next_end <= arrival) {
        page_io_wait_for_any(processes->paging, IN_FOREGROUND);
    } else if (disk->unfinished == 0 && !TAILQ_EMPTY(&tasks->short_of_memory)) {
        /* No frame will be freed: they must evict or kill. */
        tasks_wake_for_memory(tasks, UINT64_MAX);
    } else {
        assert(arrival != UINT64_MAX);
        SPEND(processes->kernel->timeline, disk->unfinished > 0 ? PART_DISK : PART_IDLE,
              arrival - processes->kernel->timeline->now, .kind = MMUSIM_EVENT_IDLE);
    }
}

static bool start(Processes *processes, Task *task) {
    Tasks *tasks = processes->tasks;
    tasks_set_state(processes->tasks, task, TASK_RUNNING);
    tasks->running = task;
    processes->tasks->yields = false;
    processes->kernel->record = task->record;
    bool ok = swapper_finish_move_in(processes->paging, task) &&
              processes_switch(processes, task->process->id);
    tasks->quantum_ends =
        processes->kernel->timeline->now + processes->kernel->settings->scheduler.quantum.cycles;
    return ok;
}

static void stop(Processes *processes) {
    Tasks *tasks = processes->tasks;
    accounts_charge_to(&processes->accounts, NULL);
    if (tasks->running) {
        tasks->running->record = processes->kernel->record;
        tasks->running->since = processes->kernel->timeline->now;
    }
    tasks->running = NULL;
    readahead_cancel(processes->paging);
}

bool scheduler_dispatch(Processes *processes) {
    Tasks *tasks = processes->tasks;
    while (!tasks->running || processes->tasks->yields) {
        stop(processes);
        if (tasks->finished == tasks->count)
            return true;
        if (!scheduler_attend(processes))
            return false;
        Task *next = run_queue_first(&tasks->ready);
        if (!next)
            idle(processes);
        else if (!start(processes, next))
            return false;
    }
    return true;
}

bool scheduler_end_task(Processes *processes) {
    Tasks *tasks = processes->tasks;
    Task *task = tasks->running;
    for (Process *process = task->processes; process; process = process->next_in_task)
        if (process->started && !process->exited && !processes_end(processes, process))
            return false;
    tlbs_finish_shootdown(processes->spaces, IN_FOREGROUND);
    tasks_set_state(processes->tasks, task, TASK_DONE);
    run_queue_remove(&tasks->inside, task);
    tasks->leaving = tasks->leaving == task ? NULL : tasks->leaving;
    tasks->finished++;
    return true;
}
