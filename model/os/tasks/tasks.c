#include "os/tasks/tasks.h"

#include <stdlib.h>

/* ---- Run queues ---- */

static void run_queue_init(RunQueue *run_queue, QueueKind kind) {
    *run_queue = (RunQueue){kind};
    for (size_t i = 0; i < COUNT_OF(run_queue->queues); i++)
        TAILQ_INIT(&run_queue->queues[i]);
}

void run_queue_add(RunQueue *run_queue, Task *task, QueueEnd end) {
    run_queue->count++;
    run_queue->occupied |= UINT64_C(1) << task->priority;
    if (end == AT_FRONT)
        TAILQ_INSERT_HEAD(&run_queue->queues[task->priority], task, links[run_queue->kind]);
    else
        TAILQ_INSERT_TAIL(&run_queue->queues[task->priority], task, links[run_queue->kind]);
}

void run_queue_remove(RunQueue *run_queue, Task *task) {
    TaskQueue *queue = &run_queue->queues[task->priority];
    TAILQ_REMOVE(queue, task, links[run_queue->kind]);
    run_queue->count--;
    if (TAILQ_EMPTY(queue))
        run_queue->occupied &= ~(UINT64_C(1) << task->priority);
}

Task *run_queue_first(const RunQueue *run_queue) {
    return run_queue->count
               ? TAILQ_FIRST(&run_queue->queues[63 - __builtin_clzll(run_queue->occupied)])
               : NULL;
}

static Task *run_queue_last(const RunQueue *run_queue) {
    return run_queue->count
               ? TAILQ_LAST(&run_queue->queues[__builtin_ctzll(run_queue->occupied)], TaskQueue)
               : NULL;
}

/* ---- States ---- */

void tasks_init(Tasks *tasks, Kernel *kernel) {
    *tasks = (Tasks){kernel};
    run_queue_init(&tasks->ready, TO_RUN);
    run_queue_init(&tasks->inside, BY_RESIDENCE);
    run_queue_init(&tasks->outside, BY_RESIDENCE);
    TAILQ_INIT(&tasks->short_of_memory);
}

void tasks_free(Tasks *tasks) {
    for (size_t i = 0; i < tasks->count; i++)
        free(tasks->all[i].image.items);
    map_free(&tasks->waiters);
    free(tasks->all);
    free(tasks->by_arrival);
}

static int by_arrival(const void *left, const void *right) {
    const Task *a = *(Task *const *)left;
    const Task *b = *(Task *const *)right;
    return a->arrival != b->arrival ? (a->arrival > b->arrival ? 1 : -1) : (a > b) - (a < b);
}

bool tasks_make(Tasks *tasks, size_t count) {
    const Settings *settings = tasks->kernel->settings;
    tasks->all = calloc(count, sizeof(Task));
    tasks->by_arrival = calloc(count, sizeof(Task *));
    if (!tasks->all || !tasks->by_arrival)
        return fail_no_memory(tasks->kernel->error);
    tasks->count = count;
    for (size_t i = 0; i < count; i++) {
        tasks->all[i] = (Task){i, (unsigned)listed_for(&settings->process.priorities, i),
                               listed_for(&settings->process.arrivals, i), .held = NO_SLOT};
        tasks->by_arrival[i] = &tasks->all[i];
    }
    qsort(tasks->by_arrival, count, sizeof(Task *), by_arrival);
    return true;
}

static void leave_queues(Tasks *tasks, Task *task) {
    if (task->state == TASK_READY)
        run_queue_remove(&tasks->ready, task);
    else if (task->state == TASK_BLOCKED && task->waits_for == FOR_MEMORY)
        TAILQ_REMOVE(&tasks->short_of_memory, task, links[TO_RUN]);
    tasks->woken_for_memory -= task->woken_for_memory;
    task->woken_for_memory = false;
}

/* A task that has gone to sleep is still charged as running until it has left the processor. */
Cycles tasks_time_in_state(const Tasks *tasks, const Task *task) {
    return task == tasks->running ? 0 : tasks->kernel->timeline->now - task->since;
}

static void charge_wait(Tasks *tasks, Task *task) {
    Cycles now = tasks->kernel->timeline->now;
    if (task->state == TASK_AWAY) /* it has been waiting since its arrival time */
        task->waited[TASK_READY] += now - max_u64(task->arrival, task->since);
    task->waited[task->state] += tasks_time_in_state(tasks, task);
    task->since = now;
}

NEVER_INLINE void tasks_set_state(Tasks *tasks, Task *task, TaskState state) {
    leave_queues(tasks, task);
    charge_wait(tasks, task);
    /* A task that is preempted by a higher priority stays at the front of its own queue. */
    bool is_preempted =
        task->state == TASK_RUNNING && tasks->kernel->timeline->now < tasks->quantum_ends;
    if (state == TASK_READY)
        run_queue_add(&tasks->ready, task, is_preempted ? AT_FRONT : AT_BACK);
    if (state == TASK_BLOCKED && task->waits_for == FOR_MEMORY) {
        TAILQ_INSERT_TAIL(&tasks->short_of_memory, task, links[TO_RUN]);
        tasks->shortages = tasks->last_shortage == task->since ? tasks->shortages + 1 : 1;
        tasks->last_shortage = task->since;
    }
    tasks->yields |= task->state == TASK_RUNNING;
    task->state = state;
    kernel_wake_soon(tasks->kernel);
}

Cycles tasks_next_arrival(const Tasks *tasks) {
    return tasks->arrived < tasks->count ? tasks->by_arrival[tasks->arrived]->arrival : UINT64_MAX;
}

void tasks_admit_arrivals(Tasks *tasks) {
    while (tasks_next_arrival(tasks) <= tasks->kernel->timeline->now) {
        Task *task = tasks->by_arrival[tasks->arrived++];
        const Task *waiting = run_queue_first(&tasks->outside);
        bool queues = waiting && waiting->priority >= task->priority;
        run_queue_add(queues ? &tasks->outside : &tasks->inside, task, AT_BACK);
        tasks_set_state(tasks, task, queues ? TASK_SUSPENDED : TASK_READY);
    }
}

NEVER_INLINE bool tasks_shed_load(Tasks *tasks) {
    if (tasks->kernel->settings->os.controls_load && !tasks->leaving && tasks->inside.count > 1) {
        tasks->leaving = run_queue_last(&tasks->inside);
        kernel_wake_soon(tasks->kernel);
    }
    return tasks->leaving;
}

/* ---- Sleeping and waking ---- */

void task_wait_for(Task *task, Wait wait, size_t tolerated) {
    task->waits_for = wait;
    task->tolerated = tolerated;
}

bool tasks_hold_page(Tasks *tasks, Task *task, uint32_t slot) {
    uint64_t earlier = map_get(&tasks->waiters, slot);
    task->next_waiter = earlier ? &tasks->all[earlier - 1] : NULL;
    task->held = slot;
    tasks->holds++;
    return map_put(&tasks->waiters, slot, 1 + task->number) || fail_no_memory(tasks->kernel->error);
}

uint32_t tasks_release_page(Tasks *tasks, Task *task) {
    uint32_t slot = task->held;
    task->held = NO_SLOT;
    tasks->holds--;
    return slot;
}

NEVER_INLINE void tasks_wake_for_page(Tasks *tasks, uint32_t slot) {
    uint64_t last = map_get(&tasks->waiters, slot);
    map_put(&tasks->waiters, slot, 0);
    for (Task *task = last ? &tasks->all[last - 1] : NULL; task; task = task->next_waiter)
        tasks_set_state(tasks, task, TASK_READY);
}

void tasks_wake_for_transfer(Tasks *tasks, Task *task, Access access) {
    bool writes = access == MMUSIM_WRITE;
    size_t left = --*(writes ? &task->writes : &task->reads);
    if (task->state == TASK_BLOCKED && task->waits_for == (writes ? FOR_WRITES : FOR_READS) &&
        left <= task->tolerated)
        tasks_set_state(tasks, task, TASK_READY);
}

void tasks_wake_for_memory(Tasks *tasks, uint64_t most) {
    for (Task *task;
         tasks->woken_for_memory < most && (task = TAILQ_FIRST(&tasks->short_of_memory));) {
        tasks_set_state(tasks, task, TASK_READY);
        task->woken_for_memory = true;
        tasks->woken_for_memory++;
    }
}
