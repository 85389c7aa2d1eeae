/* Mistakes that other MMUs have shipped. Each test holds the model to the specification's answer,
 * holds the RTL to the model in every cycle, and then plants that mistake in the RTL. */
#include "rtl/entries.h"

/* An Sv39 table that leads to the pages from 0x40200000 up. */
enum { ROOT = 1, MIDDLE = 2, BOTTOM = 3, FRAME = 0x77, PAGE = 0x40203000 };
enum { TOP_SLOT = 0x1008, MIDDLE_SLOT = 0x2008, LEAF_SLOT = 0x3018 };
enum { ANYTHING = V | R | W | X | U, LOAD_PAGE_FAULT = 13, STORE_PAGE_FAULT = 15 };

static Bench *bench;

static void put(Address slot, Frame frame, uint64_t bits) {
    bench_poke(bench, slot, frame << PPN_SHIFT | bits);
}

static void begin(const char *settings) {
    bench = bench_of(text_of("pagetable.format=sv39 mem.frames=4096 %s", settings), 0);
    put(TOP_SLOT, MIDDLE, V);
    put(MIDDLE_SLOT, BOTTOM, V);
    put(LEAF_SLOT, FRAME, ANYTHING);
}

static MmusimRequest request_for(Access access, Address address) {
    return (MmusimRequest){access, address, ROOT, .asid = 1, .user = true};
}

static Answer ask(MmusimRequest request) {
    return bench_translate(bench, request, (Upset){0});
}

static Answer load(Address address) {
    return ask(request_for(MMUSIM_READ, address));
}

static Answer store(Address address) {
    return ask(request_for(MMUSIM_WRITE, address));
}

static void catches(const char *file, const char *right, const char *wrong) {
    expect_bug_caught(bench_vectors(bench), file, right, wrong);
}

Test(rtl_directed, a_store_through_a_clean_entry_sets_d) {
    begin("");
    cr_expect_eq(load(PAGE + 8).physical, 0x77008);
    cr_expect_eq(bench_peek(bench, LEAF_SLOT), FRAME << PPN_SHIFT | ANYTHING | A);
    cr_expect_eq(store(PAGE).writes, 1);
    cr_expect_eq(bench_peek(bench, LEAF_SLOT), FRAME << PPN_SHIFT | ANYTHING | A | D);
    cr_expect_eq(store(PAGE).reads, 0);
    catches("mmu.sv", "(hit && marked)", "hit");
}

Test(rtl_directed, without_updates_a_missing_a_or_d_faults) {
    begin("walker.updates=fault");
    cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    put(LEAF_SLOT, FRAME, ANYTHING | A);
    cr_expect_eq(load(PAGE).cause, 0);
    cr_expect_eq(store(PAGE).cause, STORE_PAGE_FAULT);
    cr_expect_eq(bench_peek(bench, LEAF_SLOT), FRAME << PPN_SHIFT | ANYTHING | A);
    catches("walker.sv", "!marked && adue_i", "!marked");
}

Test(rtl_directed, a_page_that_was_written_and_unmapped_faults) {
    begin("");
    cr_expect_eq(store(PAGE).cause, 0);
    put(LEAF_SLOT, 0, 0);
    bench_fence(bench, (Fence){MMUSIM_SCOPE_PAGE, PAGE});
    cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    catches("tlb.sv", "valid_d[entry] = 1'b0;", "valid_d[entry] = flags_q[entry][6];");
}

Test(rtl_directed, a_miss_that_is_retried_after_a_fault_fills_once) {
    begin("");
    put(LEAF_SLOT, FRAME, ANYTHING & ~V);
    cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    put(LEAF_SLOT, FRAME, ANYTHING);
    cr_expect_eq(load(PAGE).reads, 3);
    cr_expect_eq(load(PAGE).reads, 0);
    catches("mmu.sv", "walked && !walk_fault;", "walked;");
}

Test(rtl_directed, the_same_high_address_in_another_asid_misses) {
    begin("");
    put(0x1ff8, 0, ANYTHING | A);
    MmusimRequest request = request_for(MMUSIM_READ, 0xffffffffc0001000);
    cr_expect_eq(ask(request).physical, 0x1000);
    request.asid = 2;
    cr_expect_eq(ask(request).reads, 1);
    catches("tlb.sv", "asid_q[searched] == asid_i", "vpn_i[VPN_BITS-1]");
}

Test(rtl_directed, an_address_that_is_not_canonical_is_a_page_fault) {
    begin("");
    load(PAGE);
    for (unsigned bit = 39; bit < 64; bit++) {
        Answer answer = load(PAGE | UINT64_C(1) << bit);
        cr_expect(answer.cause == LOAD_PAGE_FAULT && answer.reads == 0);
    }
    catches("mmu.sv", "cause_o = walked && mem_error_i",
            "cause_o = (walked && mem_error_i) || (ready_o && !canonical(address_i))");
}

Test(rtl_directed, a_fence_of_an_address_that_is_not_canonical_does_nothing) {
    begin("");
    load(PAGE);
    bench_fence(bench, (Fence){MMUSIM_SCOPE_PAGE, PAGE | UINT64_C(1) << 50});
    cr_expect_eq(load(PAGE).reads, 0);
    catches("mmu.sv", "canonical(fence_address_i)", "1'b1");
}

Test(rtl_directed, a_fence_for_one_asid_spares_global_entries) {
    begin("");
    put(LEAF_SLOT + 8, FRAME, ANYTHING | G);
    load(PAGE);
    load(PAGE + 0x1000);
    bench_fence(bench, (Fence){MMUSIM_SCOPE_ASID, .asid = 2});
    cr_expect_eq(load(PAGE).reads, 0);
    bench_fence(bench, (Fence){MMUSIM_SCOPE_ASID, .asid = 1});
    cr_expect_eq(load(PAGE).reads, 3);
    cr_expect_eq(load(PAGE + 0x1000).reads, 0);
    catches("tlb.sv", " && (flags & Global) == '0", "");
}

Test(rtl_directed, a_pointer_with_a_d_or_u_faults) {
    begin("");
    const uint64_t bits[] = {A, D, U};
    for (size_t i = 0; i < COUNT_OF(bits); i++) {
        put(MIDDLE_SLOT, BOTTOM, V | bits[i]);
        cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    }
    catches("walker.sv", "{pte[7:6], pte[4]}", "pte[7:6]");
}

Test(rtl_directed, a_reserved_bit_faults) {
    begin("");
    for (unsigned bit = 54; bit < 64; bit++) {
        put(LEAF_SLOT, FRAME, ANYTHING | UINT64_C(1) << bit);
        cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    }
    catches("walker.sv", "(10 + PpnBits)", "(11 + PpnBits)");
}

Test(rtl_directed, a_pointer_beyond_memory_is_an_access_fault) {
    begin("");
    put(MIDDLE_SLOT, 4096, V);
    cr_expect_eq(load(PAGE).cause, 5);
    cr_expect_eq(ask(request_for(MMUSIM_FETCH, PAGE)).cause, 1);
    catches("mmu.sv", "? access_fault", "? page_fault");
}

Test(rtl_directed, a_store_whose_walk_is_refused_is_a_store_fault) {
    begin("");
    put(MIDDLE_SLOT, 4096, V);
    cr_expect_eq(store(PAGE).cause, 7);
    put(MIDDLE_SLOT, BOTTOM, 0);
    cr_expect_eq(store(PAGE).cause, STORE_PAGE_FAULT);
    catches("mmu.sv", "store_i ? 4'd7 : 4'd5", "4'd5");
}

Test(rtl_directed, a_hit_in_a_superpage_takes_its_low_bits_from_the_address) {
    begin("");
    put(MIDDLE_SLOT, 0x600, ANYTHING);
    cr_expect_eq(load(PAGE).physical, 0x603000);
    Answer answer = load(0x403fc123);
    cr_expect(answer.physical == 0x7fc123 && answer.reads == 0);
    catches("mmu.sv", "(ppn & ~offset_mask(level))",
            "(ppn | (PpnBits'(vpn) & offset_mask(level)))");
}

Test(rtl_directed, a_misaligned_superpage_faults_before_a_or_d_is_written) {
    begin("");
    put(MIDDLE_SLOT, 0x601, ANYTHING);
    cr_expect_eq(store(PAGE).cause, STORE_PAGE_FAULT);
    cr_expect_eq(bench_peek(bench, MIDDLE_SLOT), 0x601 << PPN_SHIFT | ANYTHING);
    catches("walker.sv", "answered && good_leaf &&", "answered && is_leaf &&");
}

Test(rtl_directed, a_fence_beside_a_refill_from_the_second_level_covers_it) {
    begin("tlb.entries=1 stlb.entries=2");
    put(LEAF_SLOT + 8, FRAME, ANYTHING);
    load(PAGE);
    load(PAGE + 0x1000);
    cr_expect_eq(load(PAGE).reads, 0);
    bench_fence_at_once(bench, (Fence){MMUSIM_SCOPE_PAGE, PAGE});
    cr_expect_eq(load(PAGE).reads, 3);
    catches("tlb.sv", "!fenced(vpn_i, fill_level_i, asid_i, fill_flags_i)", "1'b1");
}

Test(rtl_directed, a_fence_beside_the_last_read_of_a_walk_starts_it_over) {
    begin("");
    put(LEAF_SLOT, FRAME, ANYTHING | A);
    Upset remap = {UPSET_FENCE, 4, {MMUSIM_SCOPE_PAGE, PAGE}, .flipped = 0x100 << PPN_SHIFT};
    Answer answer = bench_translate(bench, request_for(MMUSIM_READ, PAGE), remap);
    cr_expect(answer.physical == 0x177000 && answer.reads == 6);
    catches("walker.sv", "stale_q || fence_i ||", "stale_q ||");
}

Test(rtl_directed, an_entry_that_changes_before_d_is_set_is_read_again) {
    begin("");
    Upset write_protect = {UPSET_RIVAL_WRITE, .flipped = W};
    cr_expect_eq(bench_translate(bench, request_for(MMUSIM_WRITE, PAGE), write_protect).cause,
                 STORE_PAGE_FAULT);
    cr_expect_eq(bench_peek(bench, LEAF_SLOT), FRAME << PPN_SHIFT | (ANYTHING & ~W));
    catches("walker.sv", " && !(writing_q && mem_changed_i)", "");
}

Test(rtl_directed, the_kernel_needs_sum_for_a_user_page_and_never_fetches_there) {
    begin("");
    MmusimRequest request = {MMUSIM_READ, PAGE, ROOT};
    cr_expect_eq(ask(request).cause, LOAD_PAGE_FAULT);
    request.sum = true;
    cr_expect_eq(ask(request).cause, 0);
    request.access = MMUSIM_FETCH;
    cr_expect_eq(ask(request).cause, 12);
    catches("permission.sv", "(sum_i && !fetch_i)", "sum_i");
}

Test(rtl_directed, mxr_makes_an_execute_only_page_readable) {
    begin("");
    put(LEAF_SLOT, FRAME, V | X | U);
    MmusimRequest request = request_for(MMUSIM_READ, PAGE);
    request.mxr = true;
    cr_expect_eq(ask(request).cause, 0);
    cr_expect_eq(load(PAGE).cause, LOAD_PAGE_FAULT);
    catches("permission.sv", "(mxr_i && executable)", "executable");
}

/* Its pages are absent, so that every load walks. */
static unsigned reads_for_bottom_table(unsigned index) {
    put(0x2000 + 8 * index, 0x10 + index, V);
    return load(0x40000000 + index * 0x200000).reads;
}

Test(rtl_directed, a_full_walk_cache_gives_up_its_least_recently_used_entry) {
    begin("walker.cache_entries=2");
    const unsigned tables[] = {0, 1, 0, 2, 0, 1};
    const unsigned reads[] = {3, 2, 1, 2, 1, 2};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        cr_expect_eq(reads_for_bottom_table(tables[i]), reads[i]);
    catches("walk_cache.sv", "(!hit_o || found[ENTRIES-1:n] != '0)", "!hit_o");
}

Test(rtl_directed, a_hit_in_the_walk_cache_resumes_one_level_down) {
    begin("walker.cache_entries=2");
    cr_expect_eq(reads_for_bottom_table(1), 3);
    cr_expect_eq(reads_for_bottom_table(2), 2);
    cr_expect_eq(reads_for_bottom_table(1), 1);
    cr_expect_eq(reads_for_bottom_table(2), 1);
    catches("walker.sv", "level_below = 3'(n - 1);", "level_below = 3'(n);");
}

Test(rtl_directed, the_walk_cache_serves_no_other_asid) {
    begin("walker.cache_entries=2");
    MmusimRequest request = request_for(MMUSIM_READ, PAGE);
    ask(request);
    request.asid = 2;
    cr_expect_eq(ask(request).reads, 3);
    catches("walker.sv", "{root_i, asid_i,", "{root_i, 16'd0,");
}

Test(rtl_directed, the_walk_cache_serves_no_other_root) {
    begin("walker.cache_entries=2");
    load(PAGE);
    put(LEAF_SLOT + 8, FRAME, ANYTHING);
    for (unsigned bit = 12; bit < 44; bit++) { /* each of these roots is beyond memory */
        MmusimRequest request = request_for(MMUSIM_READ, PAGE + 0x1000);
        request.root |= UINT64_C(1) << bit;
        cr_expect_eq(ask(request).cause, 5);
    }
    catches("walker.sv", "{root_i, asid_i,", "{1'b0, root_i[42:0], asid_i,");
}

Test(rtl_directed, every_bit_of_the_page_and_of_the_asid_tells_entries_apart) {
    begin("");
    load(PAGE);
    const TableFormat *format = bench_machine(bench)->format;
    for (unsigned bit = 12; bit < 39; bit++)
        cr_expect_gt(load(canonical(format, PAGE ^ UINT64_C(1) << bit)).reads, 0);
    for (unsigned bit = 0; bit < 16; bit++) {
        MmusimRequest request = request_for(MMUSIM_READ, PAGE);
        request.asid ^= 1U << bit;
        cr_expect_eq(ask(request).reads, 3);
        load(PAGE);
    }
    catches("tlb.sv", "asid_q[searched] == asid_i", "asid_q[searched][14:0] == asid_i[14:0]");
}

/* Software should have fenced, and the specification allows either entry. Ours give the later. */
Test(rtl_directed, two_entries_for_one_page_are_never_blended) {
    begin("");
    load(PAGE);
    put(LEAF_SLOT, 0x88, ANYTHING | G);
    MmusimRequest other = request_for(MMUSIM_READ, PAGE);
    other.asid = 2;
    ask(other);
    cr_expect_eq(load(PAGE).physical, 0x88000);
    catches("tlb.sv", "ppn_q[hit_entry_o] |", "ppn_q[hit_entry_o] | ppn_q[0] |");
}
