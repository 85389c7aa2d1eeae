/* Random programs under every policy. The data check is on, so nothing may be lost either. */
#include <inttypes.h>

#include "os/os.h"
#include "support/support.h"

static const char *const systems[] = {
    "mem.frames=30",
    "mem.frames=40 os.first_touch=zero os.zero_page=true reclaim.low=4 reclaim.batch=3 "
    "disk.model=hdd disk.scheduler=elevator pagetable.format=sv39 walker.updates=fault",
    "mem.frames=40 reclaim.low=6 reclaim.buffering=true prefetch.cluster=4 prefetch.read_ahead=3 "
    "disk.latency=2us cpu.cores=2 tlb.asids=true os.scan_latency=10ns",
    "mem.frames=36 compress.frames=6 os.first_touch=zero swap.kind=file os.overlap_writes=true "
    "prefetch.prepage=2 disk.model=ssd os.copy_on_write=false",
    "mem.frames=24 swap.size=80KiB os.first_touch=zero compress.frames=2 reclaim.low=2 "
    "disk.latency=1us",
    "mem.frames=560 pagetable.format=x86-64 os.first_touch=zero os.zero_page=true "
    "walker.updates=emulated reclaim.batch=4 reclaim.buffering=true",
    "mem.frames=30 pagetable.format=inverted os.referenced_on_load=false numa.nodes=2",
    "mem.frames=3 os.first_touch=zero cpu.cores=2",
};

typedef struct {
    Machine *machine;
    const char *wrong;
    Cycles now;
} Audit;

static void audit(void *context, const MmusimEvent *event) {
    Audit *result = context;
    const Os *os = &result->machine->os;
    if (result->wrong)
        return;
    if (event->kind == MMUSIM_EVENT_DONE && os->kernel.timeline->reference % 16 == 0)
        result->wrong = books_are_wrong(os);
    if (event->kind == MMUSIM_EVENT_PAGE_OUT &&
        page_frame(&os->frames, event->frame)->slot->pins > 0)
        result->wrong = "a pinned page left";
    for (const Task *task = os->tasks.all; task < os->tasks.all + os->tasks.count; task++)
        if (event->kind == MMUSIM_EVENT_PAGE_OUT && task->state == TASK_SUSPENDED &&
            task->reads > 0)
            result->wrong = "a process was swapped out while it waited for the disk";
    if (event->kind == MMUSIM_EVENT_DONE && os->spaces.shootdown_due && !os->processes.dropping)
        result->wrong = "a shootdown was left for a later reference to pay";
    if (event->cycle != result->now)
        result->wrong = "time passed with no event";
    result->now += event->cycles;
}

static void audit_system(size_t system) {
    for (size_t policy = 0; policy_name(policy); policy++) {
        const char *settings =
            text_of("limits.pages=20000 os.policy=%s %s", policy_name(policy), systems[system]);
        Audit result = {machine_of(settings)};
        mmusim_observe(result.machine, audit, &result);
        run_on(result.machine, file_with("t", random_program(100 * system + policy, 2500)));
        cr_expect_null(result.wrong, "%s: %s", settings, result.wrong);
        cr_expect_gt(mmusim_count(result.machine, "check.accesses") +
                         1000 * mmusim_count(result.machine, "os.kills"),
                     999);
    }
}

Test(os_properties, nothing_leaks_or_is_owned_twice_or_leaves_while_pinned) {
    for (size_t system = 0; system < COUNT_OF(systems); system++)
        audit_system(system);
}

static const char *const allocations[] = {
    "global",
    "global os.load_control=on",
    "equal",
    "proportional os.load_control=on",
    "priority allocation.reshare=true process.priorities=1,3,2",
    "working-set working_set.window=60 process.priorities=1,1,2 process.arrivals=0,3us,40ms",
    "working-set working_set.window=90 working_set.interval=30 working_set.trim_below=2",
    "working-set working_set.window=200 os.load_control=off allocation.maximum=20",
    "pff pff.upper=1/10 pff.lower=1/40",
};

/* Whatever a task is doing, its time is charged to one of its processes. */
static void expect_time_adds_up(const Machine *machine, const char *settings) {
    const Os *os = &machine->os;
    Cycles running = 0;
    for (const Task *task = os->tasks.all; task < os->tasks.all + os->tasks.count; task++) {
        Cycles life = 0;
        for (const Process *process = task->processes; process; process = process->next_in_task) {
            Account account = accounts_of(&os->processes.accounts, process);
            running += account.of[ACCOUNT_RUNNING];
            life += account.of[ACCOUNT_RUNNING] + account.of[ACCOUNT_BLOCKED] +
                    account.of[ACCOUNT_READY] + account.of[ACCOUNT_SUSPENDED];
        }
        cr_expect(task->state == TASK_DONE && life == task->since - task->arrival, "%s", settings);
    }
    cr_expect_eq(running + mmusim_count(machine, "cpu.idle_cycles"), machine->timeline.now, "%s",
                 settings);
    cr_expect_leq(mmusim_value(machine, "disk.utilization"), 1, "%s", settings);
}

static void audit_together(uint64_t seed) {
    Random random = {seed};
    const char *allocation = allocations[seed % COUNT_OF(allocations)];
    const char *system = systems[seed / COUNT_OF(allocations) % COUNT_OF(systems)];
    const char *policy = policy_name(random_below(&random, 15));
    bool global = strncmp(allocation, "global", strlen("global")) == 0;
    if (strcmp(policy, global ? "opt" : "two-handed-clock") == 0)
        policy = "clock";
    bool tiny = strncmp(system, "mem.frames=3 ", strlen("mem.frames=3 ")) == 0;
    const char *settings =
        text_of("limits.pages=20000 scheduler.quantum=5us os.switch_latency=100ns os.policy=%s %s "
                "os.allocation=%s%s",
                policy, system, allocation, tiny && !global ? " mem.frames=12" : "");
    Audit result = {machine_of(settings)};
    mmusim_observe(result.machine, audit, &result);
    run_together(result.machine,
                 (const char *[]){random_program(3 * seed, 500), random_program(3 * seed + 1, 500),
                                  random_program(3 * seed + 2, 500), NULL});
    cr_expect_null(result.wrong, "seed %" PRIu64 ", %s: %s", seed, settings, result.wrong);
    expect_time_adds_up(result.machine, settings);
}

Test(os_properties, every_run_of_several_ends_with_its_books_and_its_time_in_order) {
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(allocations) * COUNT_OF(systems); seed++)
        audit_together(seed);
}

Test(os_properties, everything_is_given_back_when_all_have_exited) {
    for (uint64_t seed = 0; seed < 8; seed++) {
        /* Files keep their pages, so these programs map none. */
        file_with("all", random_program(seed, 1500));
        output_of("sed '/diskless/!s/ file .*//' all > t; for p in 1 2 3 4; do printf 'process "
                  "%s\\nexit\\n' "
                  "$p; done >> t");
        const Os *os =
            &run_on(machine_of("mem.frames=30 os.first_touch=zero compress.frames=4"), "t")->os;
        cr_expect(30 - 4 - os->frames.free.available + os->backing.slot_numbers.taken +
                      os->backing.blocks.taken + (os->backing.objects.tree != NULL) ==
                  0);
    }
}

Test(os_properties, a_process_that_is_killed_for_a_livelock_pays_for_its_own_shootdown) {
    const char *two_cores = "mem.frames=2 cpu.cores=2 swap.kind=none";
    file_with("livelock", "R 0x1000\nthread 2\nR 0x2000\nrestartable 3\nR 0x3000\nR 0x4000\n"
                          "R 0x5000\nreset\nprocess 2\nR 0x1000\n");
    expect_counts(run_on(machine_of(two_cores), "livelock"), "tlb.shootdowns=0");
}

Test(os_properties, no_policy_loads_fewer_pages_than_opt) {
    for (uint64_t seed = 0; seed < 6; seed++) {
        /* Prefetching is no policy's doing, and a pinned page is out of their hands. */
        file_with("all", random_program(seed, 2000));
        output_of("grep -vE 'willneed|sequential|^lock' all > t");
        const char *machine =
            text_of("limits.pages=9999 mem.frames=%" PRIu64 " os.policy=", 10 + 8 * seed);
        uint64_t best =
            mmusim_count(run_on(machine_of(text_of("%sopt", machine)), "t"), "os.pages_loaded");
        for (size_t i = 0; policy_name(i); i++)
            cr_expect_leq(
                best,
                mmusim_count(run_on(machine_of(text_of("%s%s", machine, policy_name(i))), "t"),
                             "os.pages_loaded"),
                "%s, seed %" PRIu64, policy_name(i), seed);
    }
}
