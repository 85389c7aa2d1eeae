#include "os/processes/process.h"

#include <string.h>

static Account read_meters(const Timeline *timeline) {
    const Counters *counters = &timeline->counters;
    return (Account){{
        [ACCOUNT_REFERENCES] = counters_references(counters),
        [ACCOUNT_TLB_MISSES] =
            counters->tlbs[MMUSIM_UNIT_TLB].misses + counters->tlbs[MMUSIM_UNIT_ITLB].misses,
        [ACCOUNT_MINOR_FAULTS] = counters->minor_faults,
        [ACCOUNT_MAJOR_FAULTS] = counters->major_faults,
        [ACCOUNT_INVALID_FAULTS] = counters->invalid_faults,
        [ACCOUNT_REFAULTS] = counters->refaults,
        [ACCOUNT_RUNNING] = timeline_busy(timeline),
        [ACCOUNT_BLOCKED] = timeline_spent(timeline, PART_DISK),
    }};
}

static void add_since_last_reading(const Accounts *accounts, const Account *meters,
                                   Account *account) {
    for (AccountItem item = 0; item < ACCOUNT_METERS; item++)
        account->of[item] += meters->of[item] - accounts->meters.of[item];
}

void accounts_charge_to(Accounts *accounts, Process *process) {
    Account meters = read_meters(accounts->timeline);
    if (accounts->charged) {
        add_since_last_reading(accounts, &meters, &accounts->charged->account);
        virtual_time_run(&accounts->charged->own->time, accounts->timeline, false);
    }
    accounts->meters = meters;
    if ((accounts->charged = process))
        virtual_time_run(&process->own->time, accounts->timeline, true);
}

void accounts_close_reference(Accounts *accounts) {
    AddressSpace *space = accounts->charged ? accounts->charged->own : NULL;
    if (space)
        resident_set_sum_to(&space->resident, virtual_time(&space->time, accounts->timeline));
}

static Cycles time_in(const Accounts *accounts, const Process *process, TaskState state) {
    const Task *task = process->task;
    bool is_in_it = task && task->process == process && task->state == state;
    return process->waited[state] + (is_in_it ? tasks_time_in_state(accounts->tasks, task) : 0);
}

Account accounts_of(const Accounts *accounts, const Process *process) {
    Account account = process->account;
    Account meters = read_meters(accounts->timeline);
    if (process == accounts->charged)
        add_since_last_reading(accounts, &meters, &account);
    account.of[ACCOUNT_READY] += time_in(accounts, process, TASK_READY);
    account.of[ACCOUNT_BLOCKED] += time_in(accounts, process, TASK_BLOCKED);
    account.of[ACCOUNT_SUSPENDED] += time_in(accounts, process, TASK_SUSPENDED);
    return account;
}

void accounts_reset(Accounts *accounts, Process *process) {
    AddressSpace *space = process->own;
    accounts->meters = process->account = (Account){0};
    memset(process->waited, 0, sizeof process->waited);
    space->resident = (ResidentSet){space->resident.now, space->resident.now,
                                    .summed_to = virtual_time(&space->time, accounts->timeline)};
    if (process->task)
        process->task->since = accounts->timeline->now;
}
