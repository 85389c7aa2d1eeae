#include "os/internal.h"

static Account read_meters(const Counters *counters) {
    Account meters = {{
        [ACCOUNT_REFERENCES] = counters_references(counters),
        [ACCOUNT_TLB_MISSES] =
            counters->tlbs[MMUSIM_UNIT_TLB].misses + counters->tlbs[MMUSIM_UNIT_ITLB].misses,
        [ACCOUNT_MINOR_FAULTS] = counters->minor_faults,
        [ACCOUNT_MAJOR_FAULTS] = counters->major_faults,
        [ACCOUNT_INVALID_FAULTS] = counters->invalid_faults,
        [ACCOUNT_REFAULTS] = counters->refaults,
        [ACCOUNT_RUNNING] = counters_busy(counters),
        [ACCOUNT_BLOCKED] = counters->spent[PART_DISK],
    }};
    return meters;
}

static void add_since_last_reading(const Os *os, const Account *meters, Account *account) {
    for (AccountItem item = 0; item < ACCOUNT_METERS; item++)
        account->of[item] += meters->of[item] - os->meters.of[item];
}

void os_charge_to(Os *os, Process *process) {
    Account meters = read_meters(&os->timeline->counters);
    if (os->charged) {
        add_since_last_reading(os, &meters, &os->charged->account);
        os->charged->references = os_references_of(os, os->charged);
    }
    os->meters = meters;
    os->charged = process;
    os->charged_from = os->timeline->reference;
}

/* A task that has gone to sleep is still charged as running until it has left the processor. */
static void add_wait(const Os *os, const Task *task, Account *account) {
    Cycles waited = task == os->scheduler.running ? 0 : os->timeline->now - task->since;
    account->of[ACCOUNT_READY] += task->state == TASK_READY ? waited : 0;
    account->of[ACCOUNT_BLOCKED] += task->state == TASK_BLOCKED ? waited : 0;
    account->of[ACCOUNT_SUSPENDED] += task->state == TASK_SUSPENDED ? waited : 0;
}

void os_charge_wait(Os *os, Task *task) {
    if (task->state == TASK_AWAY) /* it has waited since it came, though it is only now noticed */
        task->process->account.of[ACCOUNT_READY] +=
            os->timeline->now - max_u64(task->arrival, task->since);
    add_wait(os, task, &task->process->account);
    task->since = os->timeline->now;
}

static void sum_resident(const Os *os, const Process *process, Account *account) {
    uint64_t now = os_references_of(os, process);
    account->resident_sum += (__uint128_t)process->own.resident * (now - account->summed_to);
    account->summed_to = now;
}

void os_count_resident(Os *os, AddressSpace *space, uint64_t change) {
    Process *owner = space->owner;
    if (!owner)
        return;
    sum_resident(os, owner, &owner->account);
    space->resident += change;
    uint64_t *peak = &owner->account.of[ACCOUNT_PEAK_RESIDENT];
    *peak = max_u64(*peak, space->resident);
}

Account os_account_of(const Os *os, const Process *process) {
    Account account = process->account;
    Account meters = read_meters(&os->timeline->counters);
    if (process == os->charged)
        add_since_last_reading(os, &meters, &account);
    if (process->task && process->task->process == process)
        add_wait(os, process->task, &account);
    sum_resident(os, process, &account);
    return account;
}

void os_reset_accounts(Os *os) {
    os->meters = (Account){0};
    for (size_t i = 0; i < os->processes.count; i++) {
        Process *process = os->processes.items[i];
        process->account = (Account){.of[ACCOUNT_PEAK_RESIDENT] = process->own.resident,
                                     .summed_to = os_references_of(os, process)};
    }
    for (size_t i = 0; i < os->scheduler.count; i++)
        os->scheduler.tasks[i].since = os->timeline->now;
    os_restart_thrashing_window(os);
}
