/* How many tasks are in memory at once. When they want more than there is, the newest of the lowest
 * priority is suspended, so the oldest of the highest always gets on. */
#include "os/internal.h"

static bool has_io_pending(const Task *task) {
    return task->reads + task->writes > 0 || (task->held && task->held->reading);
}

void os_admit(Os *os, Task *task) {
    Scheduler *scheduler = &os->scheduler;
    const Task *waiting = ranks_first(&scheduler->outside);
    bool queues = waiting && waiting->priority >= task->priority;
    ranks_append(queues ? &scheduler->outside : &scheduler->inside, task);
    os_set_state(os, task, queues ? TASK_SUSPENDED : TASK_READY);
}

bool os_shed_load(Os *os) {
    Scheduler *scheduler = &os->scheduler;
    if (os->settings->os.controls_load && !scheduler->leaving && scheduler->inside.count > 1) {
        scheduler->leaving = ranks_last(&scheduler->inside);
        os->wake_at = 0;
    }
    return scheduler->leaving;
}

static bool suspend(Os *os, Task *task) {
    Scheduler *scheduler = &os->scheduler;
    scheduler->leaving = NULL;
    os_let_go(os, task);
    os_set_state(os, task, TASK_SUSPENDED);
    ranks_remove(&scheduler->inside, task);
    ranks_append(&scheduler->outside, task);
    os_restart_thrashing_window(os);
    os_reshare(os);
    return os_swap_out(os, task);
}

static bool resume(Os *os, Task *task) {
    ranks_remove(&os->scheduler.outside, task);
    ranks_append(&os->scheduler.inside, task);
    os_restart_thrashing_window(os);
    if (!os_swap_in(os, task))
        return false;
    task->waits_for = FOR_READS;
    task->tolerated = 0;
    os_set_state(os, task, task->reads > 0 ? TASK_BLOCKED : TASK_READY);
    os_reshare(os);
    return true;
}

/* While the disk is busy, those inside are still growing. A task that was cut off as it grew will
 * want more than it had, and the average of the others is the guess at how much. */
static bool has_room_for(const Os *os, const Task *task) {
    size_t inside = os->scheduler.inside.count;
    uint64_t available = os_available(os);
    if (os->disk->unfinished > 0 || inside == 0)
        return os->disk->unfinished == 0;
    return available > max_u64(task->image.count, os->frames_held / inside);
}

bool os_control_load(Os *os) {
    Task *leaving = os->scheduler.leaving;
    if (leaving && os->scheduler.inside.count == 1)
        leaving = os->scheduler.leaving = NULL;
    if (leaving && has_io_pending(leaving))
        return true;
    if (leaving && !suspend(os, leaving))
        return false;
    Task *next = ranks_first(&os->scheduler.outside);
    return !next || !has_room_for(os, next) || resume(os, next);
}
