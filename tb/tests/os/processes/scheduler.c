/* On the textbook machine a hit is 120 ns, a miss 220 ns, and a fault 120 ns before the disk. */
#include <inttypes.h>

#include "support/support.h"

#define NO_FAULTS "os.preload=true tlb.entries=0 " /* every reference then takes 200 ns */

static const char *order_of(const char *settings, const char *const *traces) {
    Machine *machine = machine_of(settings);
    const Events *references = watch(machine, MMUSIM_EVENT_REFERENCE);
    run_together(machine, traces);
    const char *order = "";
    for (size_t i = 0; i < references->seen.count; i++)
        order = text_of("%s%" PRIu64, order, references->seen.items[i].process);
    return order;
}

#define ORDER(settings, ...) order_of(NO_FAULTS settings, (const char *[]){__VA_ARGS__, NULL})

Test(scheduler, gives_each_a_quantum_in_turn) {
    cr_expect_str_eq(ORDER("scheduler.quantum=400ns", "0 0 0 0 0", "0 0 0", "0 0 0"),
                     "11223311231");
}

/* The instruction preloads page 2, and must then wait for page 3, which has been evicted. */
Test(scheduler, an_instruction_that_restarts_keeps_the_processor_while_the_disk_works) {
    cr_expect_str_eq(ORDER("mem.frames=2 process.arrivals=0,1ms scheduler.quantum=1s",
                           "R 0x3000\nR 0x5000\nR 0x6000\nrestartable 1\nR 0x2ffc 8\nR 0x3000\n",
                           "0"),
                     "111112");
}

Test(scheduler, runs_the_highest_priority_first_and_at_once_when_it_arrives) {
    cr_expect_str_eq(ORDER("scheduler.quantum=200ns process.priorities=1,2,2", "0 0", "0 0", "0 0"),
                     "232311");
    cr_expect_str_eq(
        ORDER("process.priorities=1,1,5 process.arrivals=0,0,400ns", "0 0 0", "0", "0 0"),
        "113312");
}

Test(scheduler, idles_until_a_process_arrives) {
    expect_counts(
        TOGETHER(NO_FAULTS "process.arrivals=0,800ns", "0", "0"),
        "time_ns=1000 cpu.utilization=0.4 breakdown.idle.eat_ns=300 process.2.turnaround_ns=200");
}

Test(scheduler, runs_another_while_one_waits_for_the_disk) {
    /* The second's 1,000 references of 120 ns, and its one miss, fit within the first's fault. */
    expect_counts(TOGETHER("", "0", "sequential pages=1 references=1000 preload=true"),
                  "time_ns=25000340 process.1.blocked_ns=25000000 process.2.ready_ns=120 "
                  "process.2.running_ns=120100 process.1.eat_ns=25000340");
}

Test(scheduler, faults_queue_at_the_one_disk_and_count_once) {
    expect_counts(TOGETHER("", "0", "0"),
                  "time_ns=50000340 disk.busy_ns=50000000 process.2.blocked_ns=49999880 "
                  "references=2 tlb.misses=2 tlb.hits=0 faults.total=2");
}

Test(scheduler, a_reference_that_crosses_pages_sleeps_twice_and_counts_once) {
    expect_counts(
        TOGETHER("l1d.size=4KiB", "R 0xffe 4\n", "R 0xffe 4\n"),
        "references=2 faults.major=4 tlb.misses=2 l1d.misses=2 l1d.hits=0 check.accesses=4");
}

Test(scheduler, a_switch_has_its_cost_and_flushes_unless_there_are_asids) {
    const char *turns = "os.preload=true scheduler.quantum=10ns os.switch_latency=1us";
    expect_counts(TOGETHER(turns, "0 0", "0 0"), "tlb.hits=0");
    expect_counts(TOGETHER(text_of("%s tlb.asids=true", turns), "0 0", "0 0"), "tlb.hits=2");
    expect_counts(TOGETHER(NO_FAULTS "os.switch_latency=1us", "0", "0", "0"),
                  "os.context_switches=2 time_ns=2600");
}

Test(scheduler, recycles_asids_when_they_run_out) {
    Machine *machine =
        TOGETHER("os.preload=true scheduler.quantum=10ns tlb.asids=true tlb.asid_bits=1", "0 0",
                 "0 0", "0 0");
    expect_counts(machine, "tlb.hits=0");
    cr_expect_geq(mmusim_count(machine, "tlb.asids_recycled"), 4);
}

Test(scheduler, one_trace_keeps_its_order_and_waits) {
    expect_counts(run_trace("", "process 1\nR 0\nprocess 2\nR 0\nR 0\n"),
                  "time_ns=50000800 process.1.references=1 process.2.references=2 "
                  "process.2.blocked_ns=25000000 process.2.ready_ns=0");
}

Test(scheduler, traces_that_use_the_same_numbers_are_still_apart) {
    const char *family = "process 7\nW 0\nfork 8\nprocess 8\nW 0\n";
    expect_counts(TOGETHER("", family, family), "os.processes=4 faults.major=2 os.copies=2 "
                                                "process.2.references=1 process.4.references=1");
}

Test(scheduler, each_trace_has_its_own_mode) {
    expect_counts(TOGETHER("", "kernel\nmap 0 1 rw kernel\nR 0\nR 0\n", "map 0 1 rw kernel\nR 0\n"),
                  "process.1.faults.invalid=0 process.2.faults.invalid=1");
}

Test(scheduler, more_processes_than_frames_all_finish) {
    expect_counts(TOGETHER("mem.frames=1 process.copies=5", "0w 1 0"),
                  "references=15 os.kills=0 faults.total=15");
}

Test(scheduler, kills_only_when_nothing_can_leave) {
    Machine *machine =
        TOGETHER("mem.frames=4 swap.kind=none os.first_touch=zero scheduler.quantum=10ns",
                 "0w 1w 2w 3w 4w", "0w 0 0 0 0 0");
    expect_counts(machine, "os.kills=1 process.2.references=6");
    expect_text(mmusim_kill(machine, 0), "killed process 1");
}

Test(scheduler, global_opt_is_refused_for_several_traces) {
    expect_text(failure_of("os.policy=opt process.copies=2", "R 0x0\n"), "os.allocation=equal");
}

/* A copy needs two frames and a huge page 512, so a wake for one free frame is in vain. */
Test(scheduler, lets_time_pass_for_a_task_that_needs_more_than_one_frame, .timeout = 60) {
    Machine *machine =
        machine_of("mem.frames=6 reclaim.low=2 os.first_touch=zero os.allocation=working-set");
    run_together(
        machine,
        (const char *[]){"R 0x0\n", "R 0x0\nlock 0xa000 16384\nW 0x5000\nfork 2\nW 0x0\n", NULL});
    expect_counts(machine, "references=4");
    machine = machine_of("mem.frames=1100 disk.latency=200ns os.first_touch=zero os.allocation=pff "
                         "pff.upper=1/2 os.huge_pages=2MiB pagetable.format=x86-64");
    run_together(machine,
                 (const char *[]){"W 0x383000\n", "M 0x402000\nW 0x0\nM 0x501000\nM 0x282000\n",
                                  "M 0x2000\nW 0xa84000\n", NULL});
    expect_counts(machine, "references=11");
}
