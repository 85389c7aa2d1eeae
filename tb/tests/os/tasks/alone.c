#include "support/parts.h"

typedef struct {
    Tasks tasks;
    Cycles waited[3][TASK_STATES];
} Three;

static Task *make_three(Three *three, const char *settings) {
    tasks_init(&three->tasks, kernel_of(settings));
    cr_assert(tasks_make(&three->tasks, 3));
    for (size_t i = 0; i < 3; i++)
        three->tasks.all[i].waited = three->waited[i];
    tasks_admit_arrivals(&three->tasks);
    return three->tasks.all;
}

Test(tasks, the_highest_priority_that_has_arrived_is_first) {
    Three three = {0};
    Task *all =
        make_three(&three, "process.priorities=1,2,3 process.arrivals=0,0,1us clock.period=10ns");
    cr_expect_eq(run_queue_first(&three.tasks.ready), &all[1]);
    cr_expect_eq(tasks_next_arrival(&three.tasks), 100);
    three.tasks.kernel->timeline->now = 130;
    tasks_admit_arrivals(&three.tasks);
    cr_expect_eq(run_queue_first(&three.tasks.ready), &all[2]);
    cr_expect_eq(three.waited[2][TASK_READY], 30);
    tasks_free(&three.tasks);
}

Test(tasks, one_that_waits_for_its_writes_wakes_with_the_last) {
    Three three = {0};
    Task *task = make_three(&three, "");
    task->writes = 2;
    task_wait_for(task, FOR_WRITES, 0);
    tasks_set_state(&three.tasks, task, TASK_BLOCKED);
    three.tasks.kernel->timeline->now = 70;
    tasks_wake_for_transfer(&three.tasks, task, MMUSIM_WRITE);
    cr_expect_eq(task->state, TASK_BLOCKED);
    tasks_wake_for_transfer(&three.tasks, task, MMUSIM_WRITE);
    cr_expect(task->state == TASK_READY && three.waited[0][TASK_BLOCKED] == 70);
    tasks_free(&three.tasks);
}

Test(tasks, no_more_wake_for_memory_than_can_be_served) {
    Three three = {0};
    Task *all = make_three(&three, "");
    for (Task *task = all; task < all + 3; task++) {
        task->waits_for = FOR_MEMORY;
        tasks_set_state(&three.tasks, task, TASK_BLOCKED);
    }
    tasks_wake_for_memory(&three.tasks, 2);
    tasks_wake_for_memory(&three.tasks, 2);
    cr_expect(three.tasks.ready.count == 2 && all[2].state == TASK_BLOCKED);
    tasks_free(&three.tasks);
}
