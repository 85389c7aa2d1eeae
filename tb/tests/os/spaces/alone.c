#include "os/spaces/mappings.h"
#include "os/spaces/rmap.h"
#include "support/parts.h"

static PageFrame *present_at(Spaces *spaces, Page number) {
    PageFrame *page = loaded_into(spaces->frames, &spaces->frames->global);
    Site site = site_at(spaces->current, number);
    cr_assert(pte_attach(spaces, site, page->slot, IN_FOREGROUND) &&
              pte_map(spaces, site, NULL, page, 0, IN_FOREGROUND));
    frames_drop_user(spaces->frames, page->slot, false, IN_FOREGROUND);
    cr_assert_eq(page->slot->users, 1);
    return page;
}

Test(spaces, unmapping_a_page_reaches_all_who_map_it_and_keeps_their_dirty_bit) {
    Spaces *spaces = spaces_of("pagetable.format=sv39");
    PageFrame *page = present_at(spaces, 5);
    AddressSpace *child = spaces_add(spaces, 2);
    regions_clear(&child->regions);
    cr_assert(spaces_duplicate(spaces, spaces->current, child));
    cr_expect_not(pte_at(site_at(spaces->current, 5)).flags & PAGE_WRITE);
    cr_expect_not(rmap_test(page, PAGE_DIRTY));

    cr_assert(pte_mark(spaces, site_at(child, 5), PAGE_DIRTY) &&
              rmap_unmap(spaces, page, IN_FOREGROUND));
    cr_expect(rmap_test(page, PAGE_DIRTY));
    cr_expect_eq(pte_at(site_at(spaces->current, 5)).kind, PTE_ABSENT);
    cr_expect_eq(slot_of(spaces, pte_at(site_at(child, 5))), page->slot);
    cr_expect(child->resident.now == 0 && child->resident.peak == 1);
}

Test(spaces, clearing_the_accessed_bit_drops_the_tlb_entry) {
    Spaces *spaces = spaces_of("");
    PageFrame *page = present_at(spaces, 5);
    Mmu *mmu = &spaces->frames->processor->running->mmu;
    const Translation *found = NULL;
    cr_assert_eq(mmu_walk(mmu, &spaces->current->table, 5, MMUSIM_READ, &found), FAULT_NONE);
    cr_expect_not_null(mmu_lookup(mmu, 5, MMUSIM_READ));
    cr_expect(rmap_test_and_clear(spaces, page, PAGE_ACCESSED, IN_FOREGROUND));
    cr_expect_null(mmu_lookup(mmu, 5, MMUSIM_READ));
    cr_expect_not(rmap_test(page, PAGE_ACCESSED));
}

Test(spaces, unmapping_frees_the_frames_of_its_range_alone) {
    Spaces *spaces = spaces_of("mem.frames=4");
    Region region = {{0, 9}, PAGE_READ | PAGE_WRITE | PAGE_USER};
    cr_assert(spaces_map(spaces, region, (FileIdentity){0}, 0));
    for (Page page = 2; page <= 5; page++)
        present_at(spaces, page);
    cr_assert(spaces_unmap(spaces, (PageRange){3, 4}));
    cr_expect_eq(frames_available(spaces->frames), 2);
    cr_expect_not(spaces_map_any(spaces, (PageRange){3, 4}));
    cr_expect_eq(pte_at(site_at(spaces->current, 5)).kind, PTE_LEAF);
}
