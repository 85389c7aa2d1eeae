/* Who has the processor: the highest priority, and among equals each in turn for a quantum. */
#include "os/internal.h"

#include <assert.h>
#include <stdlib.h>

static int by_arrival(const void *left, const void *right) {
    const Task *a = *(Task *const *)left;
    const Task *b = *(Task *const *)right;
    return a->arrival != b->arrival ? (a->arrival > b->arrival ? 1 : -1) : (a > b) - (a < b);
}

bool os_make_tasks(Os *os, size_t count) {
    Scheduler *scheduler = &os->scheduler;
    scheduler->tasks = calloc(count, sizeof(Task));
    scheduler->by_arrival = calloc(count, sizeof(Task *));
    if (!scheduler->tasks || !scheduler->by_arrival)
        return fail_no_memory(os->error);
    scheduler->count = count;
    ranks_init(&scheduler->ready, TO_RUN);
    ranks_init(&scheduler->inside, BY_RESIDENCE);
    ranks_init(&scheduler->outside, BY_RESIDENCE);
    TAILQ_INIT(&scheduler->short_of_memory);
    for (size_t i = 0; i < count; i++) {
        Task *task = scheduler->by_arrival[i] = &scheduler->tasks[i];
        *task = (Task){i, (unsigned)listed_for(&os->settings->process.priorities, i),
                       listed_for(&os->settings->process.arrivals, i)};
        if (!(task->process = os_declare(os, FIRST_PROCESS + i, task)))
            return false;
    }
    qsort(scheduler->by_arrival, count, sizeof(Task *), by_arrival);
    return true;
}

void os_free_tasks(Os *os) {
    for (size_t i = 0; i < os->scheduler.count; i++)
        free(os->scheduler.tasks[i].image.items);
    free(os->scheduler.tasks);
    free(os->scheduler.by_arrival);
}

static void leave_queues(Scheduler *scheduler, Task *task) {
    if (task->state == TASK_READY)
        ranks_remove(&scheduler->ready, task);
    else if (task->state == TASK_BLOCKED && task->waits_for == FOR_MEMORY)
        TAILQ_REMOVE(&scheduler->short_of_memory, task, links[TO_RUN]);
    scheduler->woken_for_memory -= task->woken_for_memory;
    task->woken_for_memory = false;
}

void os_set_state(Os *os, Task *task, TaskState state) {
    Scheduler *scheduler = &os->scheduler;
    leave_queues(scheduler, task);
    os_charge_wait(os, task);
    /* One that loses the processor to its better keeps its place among its equals. */
    if (state == TASK_READY && task->state == TASK_RUNNING &&
        os->timeline->now < scheduler->quantum_ends)
        ranks_prepend(&scheduler->ready, task);
    else if (state == TASK_READY)
        ranks_append(&scheduler->ready, task);
    else if (state == TASK_BLOCKED && task->waits_for == FOR_MEMORY)
        TAILQ_INSERT_TAIL(&scheduler->short_of_memory, task, links[TO_RUN]);
    os->yields |= task->state == TASK_RUNNING;
    task->state = state;
    os->wake_at = 0;
}

static Cycles next_arrival(const Scheduler *scheduler) {
    return scheduler->arrived < scheduler->count
               ? scheduler->by_arrival[scheduler->arrived]->arrival
               : UINT64_MAX;
}

static void preempt_if_due(Os *os, Task *running) {
    Scheduler *scheduler = &os->scheduler;
    const Task *rival = ranks_first(&scheduler->ready);
    bool expired = os->timeline->now >= scheduler->quantum_ends;
    if (rival && rival->priority + expired > running->priority)
        os_set_state(os, running, TASK_READY);
    else if (expired)
        scheduler->quantum_ends = os->timeline->now + os->settings->scheduler.quantum.cycles;
}

bool os_schedule(Os *os, Cycles *next_call) {
    Scheduler *scheduler = &os->scheduler;
    while (next_arrival(scheduler) <= os->timeline->now)
        os_admit(os, scheduler->by_arrival[scheduler->arrived++]);
    if (!os_control_load(os))
        return false;
    os_wake_for_memory(os, false);
    Task *running = scheduler->running;
    if (running && running->state == TASK_RUNNING)
        preempt_if_due(os, running);
    *next_call = min_u64(next_arrival(scheduler), scheduler->quantum_ends);
    return true;
}

/* Nobody is ready. Time jumps to the next thing that can change that. */
static void idle(Os *os) {
    Scheduler *scheduler = &os->scheduler;
    Cycles arrival = next_arrival(scheduler);
    if (os->disk->unfinished > 0 && disk_next_end(os->disk) <= arrival) {
        os_wait_for_disk(os);
    } else if (os->disk->unfinished == 0 && !TAILQ_EMPTY(&scheduler->short_of_memory)) {
        os_wake_for_memory(os, true); /* none will come, so they must find it or kill for it */
    } else {
        assert(arrival != UINT64_MAX);
        SPEND(os->timeline, os->disk->unfinished > 0 ? PART_DISK : PART_IDLE,
              arrival - os->timeline->now, .kind = MMUSIM_EVENT_IDLE);
    }
}

static bool start(Os *os, Task *task) {
    Scheduler *scheduler = &os->scheduler;
    os_set_state(os, task, TASK_RUNNING);
    scheduler->running = task;
    os->yields = false;
    os->record = task->record;
    bool ok = os_finish_swap_in(os, task) && os_switch(os, task->process->own.process);
    scheduler->quantum_ends = os->timeline->now + os->settings->scheduler.quantum.cycles;
    return ok;
}

static void stop(Os *os) {
    Scheduler *scheduler = &os->scheduler;
    os_charge_to(os, NULL);
    if (scheduler->running) {
        scheduler->running->record = os->record;
        scheduler->running->since = os->timeline->now;
    }
    scheduler->running = NULL;
    os->wants_ahead = false;
}

bool os_dispatch(Os *os) {
    Scheduler *scheduler = &os->scheduler;
    while (!scheduler->running || os->yields) {
        stop(os);
        if (scheduler->finished == scheduler->count)
            return true;
        if (!os_attend(os))
            return false;
        Task *next = ranks_first(&scheduler->ready);
        if (!next)
            idle(os);
        else if (!start(os, next))
            return false;
    }
    return true;
}

bool os_end_task(Os *os) {
    Scheduler *scheduler = &os->scheduler;
    Task *task = scheduler->running;
    for (Process *process = task->processes; process; process = process->next_in_task)
        if (process->started && !process->exited && !os_end_process(os, process))
            return false;
    os_finish_shootdown(os);
    os_set_state(os, task, TASK_DONE);
    ranks_remove(&scheduler->inside, task);
    scheduler->leaving = scheduler->leaving == task ? NULL : scheduler->leaving;
    scheduler->finished++;
    return true;
}
