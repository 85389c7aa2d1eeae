/* Waiting for the disk, or for memory. With one trace the processor itself waits. With several, the
 * step returns STEP_BLOCKED, the task sleeps, and the step is tried again when the task runs. */
#include "os/internal.h"

static Step sleep_for(Os *os, Wait wait, size_t tolerated) {
    if (os->guessing) /* the guess is just given up */
        return STEP_BLOCKED;
    os->scheduler.running->waits_for = wait;
    os->scheduler.running->tolerated = tolerated;
    return STEP_BLOCKED;
}

static void hold(Os *os, Task *task, Content *content) {
    task->held = content;
    content->holds++;
    os->scheduler.holds++;
}

void os_let_go(Os *os, Task *task) {
    Content *content = task->held;
    if (!content)
        return;
    task->held = NULL;
    content->holds--;
    os->scheduler.holds--;
    os_relist(os, content);
    content_free_if_unused(os, content);
}

Step os_await_page(Os *os, Content *content) {
    if (content->reading && os_may_block(os)) {
        Task *task = os->scheduler.running;
        hold(os, task, content);
        task->next_waiter = content->waiters;
        content->waiters = task;
        return sleep_for(os, FOR_PAGE, 0);
    }
    while (content->reading)
        os_wait_for_disk(os);
    return STEP_DONE;
}

Step os_await_transfers(Os *os, Access access, size_t tolerated) {
    const Task *task = os->scheduler.running;
    if (!os_may_block(os)) {
        while (os->disk->unfinished > tolerated)
            os_wait_for_disk(os);
        return STEP_DONE;
    }
    bool writes = access == MMUSIM_WRITE;
    return (writes ? task->writes : task->reads) > tolerated
               ? sleep_for(os, writes ? FOR_WRITES : FOR_READS, tolerated)
               : STEP_DONE;
}

/* A directive cannot sleep, so it takes the page that a ready task is about to use. */
static Step break_a_hold(Os *os) {
    for (size_t i = 0; i < os->scheduler.count; i++) {
        if (os->scheduler.tasks[i].held) {
            os_let_go(os, &os->scheduler.tasks[i]);
            return STEP_DONE;
        }
    }
    return STEP_NO_FRAME;
}

Step os_await_memory(Os *os, bool from_others) {
    const Scheduler *scheduler = &os->scheduler;
    if (os_may_block(os)) {
        bool comes = os->disk->unfinished > 0 || scheduler->leaving ||
                     (from_others && scheduler->ready.count > 0);
        return comes ? sleep_for(os, FOR_MEMORY, 0) : STEP_NO_FRAME;
    }
    if (os->disk->unfinished == 0)
        return break_a_hold(os);
    os_wait_for_disk(os);
    return STEP_DONE;
}

void os_wake_for_memory(Os *os, bool all) {
    Scheduler *scheduler = &os->scheduler;
    if (scheduler->count == 0 || TAILQ_EMPTY(&scheduler->short_of_memory))
        return;
    bool may_evict = os->listed_count > 0 && !os_frames_are_coming(os);
    uint64_t served = os->relocates ? 0 : os_available(os) + may_evict;
    for (Task *task; (all || scheduler->woken_for_memory < served) &&
                     (task = TAILQ_FIRST(&scheduler->short_of_memory));) {
        os_set_state(os, task, TASK_READY);
        task->woken_for_memory = true;
        scheduler->woken_for_memory++;
    }
}

void os_wake_for_page(Os *os, Content *content) {
    for (; content->waiters; content->waiters = content->waiters->next_waiter)
        os_set_state(os, content->waiters, TASK_READY);
}

void os_wake_for_transfer(Os *os, Task *task, Access access) {
    bool writes = access == MMUSIM_WRITE;
    size_t left = --*(writes ? &task->writes : &task->reads);
    if (task->state == TASK_BLOCKED && task->waits_for == (writes ? FOR_WRITES : FOR_READS) &&
        left <= task->tolerated)
        os_set_state(os, task, TASK_READY);
}
