#include "support/support.h"

#define HUGE "pagetable.format=x86-64 os.huge_pages=2MiB "

Test(huge_pages, one_fault_and_one_entry_cover_512_pages) {
    expect_counts(run_refs(HUGE, "0 100 511 512"),
                  "faults.total=2 tlb.misses=2 disk.reads=1024 tlb.reach_bytes=33554432");
    expect_counts(run_refs("pagetable.format=x86-32 os.huge_pages=4MiB os.preload=true", "0 1023"),
                  "tlb.misses=1 walker.reads=1");
}

Test(huge_pages, sizes_mix_as_mappings_and_memory_allow) {
    Machine *machine = machine_of(
        "pagetable.format=sv39 os.huge_pages=1GiB mem.frames=600000 os.first_touch=zero");
    Events *loads = watch(machine, MMUSIM_EVENT_PAGE_IN);
    run_on(
        machine,
        file_with("t", "map 0x3fdff000 0x40201000 rw\nR 0x3fdff000\nR 0x3fe01000\nR 0x41234567\n"));
    const Frame frames[] = {0, 512, 262144};
    for (unsigned level = 0; level < 3; level++)
        cr_expect(loads->seen.items[level].level == level &&
                  loads->seen.items[level].frame == frames[level]);
    expect_counts(run_refs(HUGE "mem.frames=511", "0 1"), "os.huge_pages_made=0 faults.total=2");
}

Test(huge_pages, leave_whole_and_come_back_in_base_pages) {
    expect_counts(run_refs(HUGE "mem.frames=512", "7w 600 7 8"),
                  "disk.writes=512 os.evictions=1 faults.major=4 os.huge_pages_made=1");
}

Test(huge_pages, are_split_by_a_change_to_a_part) {
    Machine *machine = run_trace(HUGE, "W 0x0\nunmap 0x1000 4KiB\nprotect 0x2000 4KiB r\n"
                                       "R 0x1000\nW 0x2000\nR 0x2000\nW 0x1ff000\n");
    expect_counts(machine, "faults.invalid=2 faults.major=1");
    cr_expect_eq(machine->settings.mem.frames - machine->os.frames.free.available, 511);
}

Test(huge_pages, take_the_place_of_small_ones_that_were_unmapped) {
    expect_counts(run_trace("pagetable.format=x86-64",
                            "map 0 2MiB rw\nW 0x0\nunmap 0 2MiB\nmap 0 2MiB rw huge\nW 0x0\n"
                            "W 0x1000\n"),
                  "os.huge_pages_made=1 faults.total=2");
}

Test(huge_pages, are_the_way_out_for_a_large_page_size) {
    expect_text(failure_of("machine=x86-64 page.size=2MiB", "R 0x0\n"), "set os.huge_pages=2MiB");
}

#define FORKED "map 0 2MiB rw huge\nW 0x0\nfork 2\nprocess 2\n"

Test(huge_pages, stay_whole_through_a_fork_until_one_is_written) {
    const char *x86 = "pagetable.format=x86-64 os.first_touch=zero";
    expect_counts(run_trace(x86, FORKED "reset\nR 0x0\nR 0x1000\nR 0x1ff000\n"),
                  "faults.total=0 tlb.misses=1");
    expect_counts(run_trace(x86, FORKED "reset\nW 0x0\nW 0x1000\n"), "faults.total=2 os.copies=2");
    expect_counts(run_trace(x86, FORKED "W 0x0\nexit\nprocess 1\nreset\nW 0x0\nR 0x1000\nW 0x2000\n"
                                        "W 0x3000\n"),
                  "faults.total=1 os.copies=0 tlb.misses=1");
}
