#include "os/os.h"
#include "support/support.h"

Test(fault, a_restarted_reference_counts_once_and_its_time_in_full) {
    /* 20 + 100, the disk, then 20 + 100 + 100 */
    expect_counts(run_refs("", "5"),
                  "references=1 tlb.misses=1 tlb.hits=0 faults.major=1 time_ns=25000340");
}

Test(fault, a_zeroed_page_is_minor_until_it_has_been_written_out) {
    expect_counts(run_refs("mem.frames=1 os.first_touch=zero", "1 2w 1 2"),
                  "faults.minor=3 faults.major=1 disk.reads=1 disk.writes=1");
}

Test(fault, the_handler_and_zeroing_take_their_time) {
    expect_counts(run_refs("os.first_touch=zero os.fault_latency=1us os.zero_latency=500ns", "1"),
                  "breakdown.handler.eat_ns=1500 cpu.utilization=1");
}

Test(fault, a_page_that_came_back_clean_leaves_with_no_write) {
    expect_counts(run_refs("mem.frames=1", "1w 2 1 2"), "disk.reads=4 disk.writes=1");
}

Test(fault, dirty_pages_still_resident_are_no_disk_writes) {
    expect_counts(run_refs("", "1w 2w"), "disk.writes=0");
}

Test(fault, a_swapped_page_keeps_its_slot_in_its_pte) {
    Machine *machine = machine_of("mem.frames=1 pagetable.format=x86-32");
    Events *disk = watch(machine, MMUSIM_EVENT_DISK);
    run_on(machine, file_with("t", "R 0x9000\nW 0x1000\nR 0x2000\nR 0x1000\nR 0x2000\n"));
    cr_assert_eq(disk->seen.count, 6);
    cr_expect_eq(disk->seen.items[2].access, MMUSIM_WRITE);
    cr_expect_eq(disk->seen.items[4].address, disk->seen.items[2].address);
    Pte pte = page_table_get(&machine->os.spaces.current->table, 1);
    cr_expect(pte.kind == PTE_ABSENT &&
              slot_of(&machine->os.spaces, pte)->block == disk->seen.items[2].address);
}

Test(fault, an_evicted_page_leaves_the_tlb) {
    expect_counts(run_refs("mem.frames=1", "1 2 1"), "tlb.hits=0 faults.total=3");
}

Test(fault, preloading_spares_only_the_first_touch) {
    expect_counts(run_refs("os.preload=true pagetable.format=x86-64", "1"), "time_ns=520");
    expect_counts(run_refs("os.preload=true mem.frames=1", "1 2 1"), "faults.total=1");
}

Test(fault, write_unmap_read_faults) {
    Machine *machine = run_trace("", "W 0x1000\nunmap 0x1000 4KiB\nR 0x1000\nR 0x2000\n");
    expect_counts(machine, "faults.invalid=1 faults.total=3 references=3 tlb.hits=0");
    cr_expect_str_eq(mmusim_invalid_access(machine, 0), "t:3: read of 0x1000, which is not mapped");
}

Test(fault, narrowed_rights_take_effect_at_once_and_keep_the_page_dirty) {
    Machine *machine =
        run_trace("mem.frames=1", "W 0x1000\nprotect 0x1000 1 r\nW 0x1000\nX 0x1000\n"
                                  "protect 0x1000 1 none\nR 0x1000\nR 0x2000\n");
    expect_counts(machine, "faults.invalid=3 faults.major=2 disk.writes=1");
    expect_text(mmusim_invalid_access(machine, 0), "t:3: write to 0x1000, which is not writable");
    expect_text(mmusim_invalid_access(machine, 1), "is not executable");
}

Test(fault, x86_32_cannot_forbid_a_fetch) {
    const char *trace = "map 0 4KiB rw\nX 0x10\n";
    expect_counts(run_trace("pagetable.format=x86-32", trace), "faults.invalid=0");
    expect_counts(run_trace("pagetable.format=x86-64", trace), "faults.invalid=1");
}

Test(fault, a_kernel_page_is_closed_to_user_mode_even_on_a_tlb_hit) {
    Machine *machine = run_trace("", "map 0 4KiB rw kernel\nkernel\nR 0\nuser\nR 0\n");
    expect_counts(machine, "faults.invalid=1 tlb.hits=1");
    expect_text(mmusim_invalid_access(machine, 0), "closed to user mode");
}

Test(fault, only_the_first_invalid_accesses_are_kept) {
    const char *trace = "map 0 1 r\n";
    for (int i = 0; i < 50; i++)
        trace = text_of("%sW 0\n", trace);
    Machine *machine = run_trace("", trace);
    expect_counts(machine, "faults.invalid=50");
    cr_expect_null(mmusim_invalid_access(machine, MESSAGES_KEPT));
}

Test(frames, go_out_lowest_first_and_a_freed_one_is_used_again) {
    Machine *machine = machine_of("mem.frames=3");
    Events *loads = watch(machine, MMUSIM_EVENT_PAGE_IN);
    run_on(machine, file_with("t", "R 0x9000\nR 0x5000\nR 0x7000\nunmap 0x5000 1\nR 0x1000\n"));
    const Frame expected[] = {0, 1, 2, 1};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        cr_expect_eq(loads->seen.items[i].frame, expected[i]);
    expect_counts(machine, "os.evictions=0");
}

Test(modify, is_translated_as_a_write_and_faults_once) {
    const char *zeros = "os.first_touch=zero os.zero_page=true l1d.size=4KiB";
    expect_counts(run_trace(zeros, "M 0x1000 4\n"),
                  "references=2 faults.total=1 tlb.misses=1 tlb.hits=1 l1d.hits=1");
    expect_counts(run_trace(zeros, "R 0x1000 4\nW 0x1000 4\n"), "faults.total=2");
    expect_counts(run_trace("walker.updates=fault", "M 0x1000\n"), "faults.total=1");
    expect_counts(run_trace("", "map 0 8KiB r\nM 0xffe 4\n"),
                  "references=2 faults.total=1 faults.invalid=1");
}

Test(kernel_use, faults_pages_in_and_dirties_them_but_is_no_reference) {
    expect_counts(run_trace("mem.frames=2", "kernel-write 0xff0 32\nR 0x0\nR 0x1000\nR 0x2000\n"),
                  "references=3 faults.total=3 disk.writes=1");
    expect_counts(run_trace("", "map 0 4KiB r\nkernel-write 0 8KiB\nR 0x0\n"),
                  "faults.total=1 faults.invalid=0");
}

Test(files, are_told_apart_by_inode_before_name) {
    const char *trace = "map 0 4KiB r inode 1 file 0 a\nmap 0x1000 4KiB r inode %d file 0 %s\n"
                        "R 0x0\nR 0x1000\n";
    expect_counts(run_trace("", text_of(trace, 1, "link")), "faults.major=1 faults.minor=1");
    expect_counts(run_trace("", text_of(trace, 2, "a")), "faults.major=2");
}

Test(msync, writes_the_dirty_pages_and_waits) {
    expect_counts(run_trace("", "map 0 12KiB rw shared file 0 a\nW 0x0\nW 0x1000\nR 0x2000\nreset\n"
                                "msync 0 12KiB\nW 0x0\nW 0x2000\n"),
                  "disk.writes=2 faults.minor=1 disk.requests=1 breakdown.disk.eat_ns=12500000");
}
