/* The MMU alone, as another design's testbench uses it. */
#include "support/support.h"

static Error error;

static void release(void *machine) {
    mmusim_machine_free(machine);
}

static Machine *bare(const char *settings) {
    return kept(mmusim_bare_machine_new(settings_of(settings), &error), release);
}

Test(bare_mmu, keeps_a_translation_until_it_is_fenced) {
    Machine *machine = bare("pagetable.format=sv32 mem.frames=4");
    MmusimRequest request = {MMUSIM_WRITE, 0x00412345, .root = 0};
    uint64_t physical = 0, entry = 0;
    cr_assert(mmusim_poke(machine, 4, 0x800 << 10 | 0x07, &error)); /* a megapage: W, R, V */
    cr_expect_eq(mmusim_translate(machine, &request, &physical), 0);
    cr_expect_eq(physical, 0x812345);
    cr_expect(mmusim_peek(machine, 4, &entry) && entry == (0x800 << 10 | 0xc7));

    cr_assert(mmusim_poke(machine, 4, 0, &error));
    cr_expect_eq(mmusim_translate(machine, &request, &physical), 0);
    mmusim_fence(machine, MMUSIM_SCOPE_PAGE, 0x00400000, 0);
    cr_expect_eq(mmusim_translate(machine, &request, &physical), 15);
    expect_counts(machine, "tlb.hits=1 tlb.misses=2");
}

Test(bare_mmu, has_no_entry_that_is_misaligned_or_beyond_memory) {
    Machine *machine = bare("pagetable.format=sv39 mem.frames=4");
    uint64_t entry, physical;
    cr_expect(mmusim_poke(machine, 0x3ff8, 1, &error));
    cr_expect_not(mmusim_poke(machine, 0x3ffc, 1, &error));
    cr_expect_not(mmusim_poke(machine, 0x4000, 1, &error));
    expect_text(error.message, "0x4000 is misaligned for a table entry, or beyond mem.frames");
    cr_expect_not(mmusim_peek(machine, 0x4000, &entry));
    cr_expect_eq(mmusim_translate(machine, &(MmusimRequest){.root = 4}, &physical), 5);
}

Test(bare_mmu, has_no_os_to_run_a_reference) {
    Machine *machine = bare("pagetable.format=sv39");
    cr_expect_not(mmusim_access(machine, MMUSIM_READ, 0x1000, 8, &error));
    expect_text(error.message, "bare machine");
}

Test(bare_mmu, needs_a_table_of_several_levels) {
    cr_expect_null(mmusim_bare_machine_new(settings_of(""), &error));
    expect_text(error.message, "needs a multi-level pagetable.format");
}
