#include "os/spaces/mappings.h"

#include "os/spaces/data_check.h"
#include "os/spaces/ranges.h"
#include "os/spaces/rmap.h"

/* As on Linux, a table stays for as long as any mapping reaches into it. */
static bool unmap_from(Spaces *spaces, AddressSpace *space, PageRange range) {
    if (!range_discard(spaces, space, range, IN_FOREGROUND))
        return false;
    if (!regions_remove(&space->regions, range))
        return fail_no_memory(spaces->kernel->error);
    range_free_tables(spaces, space, range, regions_gap(&space->regions, range), IN_FOREGROUND);
    return true;
}

bool spaces_unmap(Spaces *spaces, PageRange range) {
    bool ok =
        unmap_from(spaces, spaces->current, range) && unmap_from(spaces, &spaces->global, range);
    spaces_sweep_objects(spaces, IN_FOREGROUND);
    return ok;
}

/* A global mapping hides whatever each process had there. */
static bool make_room_for_global(Spaces *spaces, PageRange range) {
    for (size_t i = 0; i < spaces->all.count; i++)
        if (!range_discard(spaces, spaces->all.items[i], range, IN_FOREGROUND))
            return false;
    return true;
}

static bool check_not_global(Spaces *spaces, PageRange range) {
    return !regions_overlap(&spaces->global.regions, range) ||
           fail(spaces->kernel->error, "this mapping overlaps a global one; unmap that first");
}

static bool make_room_for_private(Spaces *spaces, PageRange range) {
    if (!check_not_global(spaces, range))
        return false;
    if (spaces->current->declared)
        return true;
    spaces->current->declared = true;
    return unmap_from(spaces, spaces->current, ALL_PAGES);
}

bool spaces_map(Spaces *spaces, Region region, FileIdentity file, uint64_t first_index) {
    bool global = region.flags & PAGE_GLOBAL;
    AddressSpace *space = global ? &spaces->global : spaces->current;
    if (!(global ? make_room_for_global : make_room_for_private)(spaces, region.pages) ||
        !unmap_from(spaces, space, region.pages))
        return false;
    if (file.name || (region.flags & REGION_SHARED)) {
        region.origin = region.pages.first - first_index;
        if (!(region.object = objects_open(&spaces->backing->objects, file)))
            return false;
    }
    if (!regions_add(&space->regions, region))
        return fail_no_memory(spaces->kernel->error);
    spaces_sweep_objects(spaces, IN_FOREGROUND);
    return true;
}

static bool follow_region(Spaces *spaces, Site site, void *context) {
    bool rights_changed = *(const unsigned *)context & PAGE_RWX;
    Pte pte = pte_at(site);
    if (pte.kind != PTE_LEAF || !rights_changed)
        return true;
    tlbs_invalidate(spaces, site.space, MMUSIM_SCOPE_PAGE, site.page, pte.level, IN_FOREGROUND);
    return pte_map(spaces, site, NULL, page_frame(spaces->frames, pte.number), 0, IN_FOREGROUND);
}

/* Huge pages that the range cuts are split while they still lie in one region. */
static bool change_in(Spaces *spaces, AddressSpace *space, PageRange range, unsigned mask,
                      unsigned flags) {
    return range_split_ends(spaces, space, range, IN_FOREGROUND) &&
           (regions_change(&space->regions, range, mask, flags) ||
            fail_no_memory(spaces->kernel->error)) &&
           range_each_page(spaces, space, range, follow_region, &mask);
}

bool spaces_change(Spaces *spaces, PageRange range, unsigned mask, unsigned flags) {
    return change_in(spaces, spaces->current, range, mask, flags) &&
           change_in(spaces, &spaces->global, range, mask, flags);
}

static bool change_pin(Spaces *spaces, Site site, void *context) {
    bool locked = *(const bool *)context;
    if (locked != ((site.region->flags & REGION_LOCKED) != 0))
        frames_pin(spaces->frames, slot_of(spaces, pte_at(site)), locked, IN_FOREGROUND);
    return true;
}

bool spaces_lock(Spaces *spaces, PageRange range, unsigned flags) {
    bool locked = flags & REGION_LOCKED;
    return range_each_page(spaces, spaces->current, range, change_pin, &locked) &&
           range_each_page(spaces, &spaces->global, range, change_pin, &locked) &&
           spaces_change(spaces, range, REGION_LOCKED | REGION_ON_FAULT, flags);
}

/* `context` is the distance to move, in pages. Both regions exist during the move. */
static bool move_page(Spaces *spaces, Site from, void *context) {
    Site to;
    if (!locate_page(from.space, from.page + *(const Page *)context, &to))
        return fail(spaces->kernel->error,
                    "remap moves pages to addresses that this pagetable.format lacks");
    Pte pte = pte_at(from);
    Slot *slot = slot_of(spaces, pte);
    PageFrame *page = frame_of(spaces->frames, slot);
    if (page)
        frames_move(page, to.page);
    if (pte.kind == PTE_LEAF && slot != spaces->frames->zero_page)
        REPORT(spaces->kernel->timeline, MMUSIM_EVENT_PAGE_IN, .process = to.space->process,
               .page = to.page, .frame = pte.number, .level = pte.level);
    return pte_attach(spaces, to, slot, IN_FOREGROUND) && pte_detach(spaces, from, IN_FOREGROUND) &&
           (pte.kind != PTE_LEAF ||
            pte_map(spaces, to, NULL, page, pte.flags & (PAGE_ACCESSED | PAGE_DIRTY),
                    IN_FOREGROUND));
}

static bool replace_region(Spaces *spaces, Region region) {
    return check_not_global(spaces, region.pages) &&
           unmap_from(spaces, spaces->current, region.pages) &&
           (regions_add(&spaces->current->regions, region) ||
            fail_no_memory(spaces->kernel->error));
}

/* Moves each region of the range, unchanged, by `shift` pages. */
static bool move(Spaces *spaces, PageRange from, Page shift) {
    AddressSpace *space = spaces->current;
    if (!unmap_from(spaces, space, (PageRange){from.first + shift, from.last + shift}))
        return false;
    Region moved;
    for (PageRange rest = from; regions_next(&space->regions, &rest, &moved);) {
        moved.pages = (PageRange){moved.pages.first + shift, moved.pages.last + shift};
        moved.origin += moved.object ? shift : 0;
        if (!replace_region(spaces, moved))
            return false;
    }
    expect_copy(space, from, space, shift);
    bool keeps_alignment = shift % pages_in(spaces->kernel, huge_level(spaces)) == 0;
    return (keeps_alignment || range_split_all(spaces, space, from, IN_FOREGROUND)) &&
           range_each_page(spaces, space, from, move_page, &shift);
}

bool spaces_remap(Spaces *spaces, PageRange from, PageRange to) {
    AddressSpace *space = spaces->current;
    uint64_t kept = min_u64(from.last - from.first, to.last - to.first);
    Page shift = to.first - from.first;
    const Region *end = regions_find(&space->regions, from.first + kept);
    if (!end || !regions_find(&space->regions, from.first))
        return fail(spaces->kernel->error, "remap names an address that is not mapped");
    if (shift != 0 && from.first <= to.last && to.first <= from.last)
        return fail(spaces->kernel->error, "remap's two ranges overlap");
    Region growth = {{to.first + kept + 1, to.last},
                     end->flags,
                     end->object,
                     end->origin + (end->object ? shift : 0)};

    bool ok = true;
    if (shift != 0)
        ok = move(spaces, (PageRange){from.first, from.first + kept}, shift) &&
             unmap_from(spaces, space, from);
    else if (to.last < from.last)
        ok = unmap_from(spaces, space, (PageRange){to.last + 1, from.last});
    return ok && (to.last - to.first == kept || replace_region(spaces, growth));
}

bool spaces_set_break(Spaces *spaces, Address end, Region *growth) {
    AddressSpace *space = spaces->current;
    uint64_t page_size = spaces->kernel->settings->page_size;
    if (space->heap_end == 0)
        space->heap_start = space->heap_end = end;
    if (end < space->heap_start)
        return fail(spaces->kernel->error, "brk names an address below the start of the heap");
    Page before = divide_up(space->heap_end, page_size);
    Page after = divide_up(end, page_size);
    space->heap_end = end;
    PageRange pages = after > before && space->declared ? (PageRange){before, after - 1} : NO_PAGES;
    *growth = (Region){pages, PAGE_READ | PAGE_WRITE | PAGE_USER | REGION_HEAP};
    return after >= before || spaces_unmap(spaces, (PageRange){after, before - 1});
}

bool spaces_map_any(const Spaces *spaces, PageRange range) {
    return regions_overlap(&spaces->current->regions, range) ||
           regions_overlap(&spaces->global.regions, range);
}

/* An object's pages are not copied: the child faults them in again. */
static bool share_page(Spaces *spaces, Site site, void *child_space) {
    Pte pte = pte_at(site);
    Slot *slot = slot_of(spaces, pte);
    Site child;
    if (slot->in_object || (site.region->flags & REGION_WIPED_ON_FORK) ||
        !locate_page(child_space, site.page, &child))
        return true;
    if (!pte_attach(spaces, child, slot, IN_FOREGROUND))
        return false;
    if (pte.kind != PTE_LEAF)
        return true;
    PageFrame *page = frame_of(spaces->frames, slot);
    rmap_mark(page, PAGE_AWAITS_WRITE);
    return pte_map(spaces, site, NULL, page, 0, IN_FOREGROUND) &&
           (site.space->table.format->one_page_per_frame ||
            pte_map(spaces, child, NULL, page, 0, IN_FOREGROUND));
}

bool spaces_duplicate(Spaces *spaces, AddressSpace *parent, AddressSpace *child) {
    child->declared = parent->declared;
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    Region region;
    for (PageRange rest = ALL_PAGES; regions_next(&parent->regions, &rest, &region);) {
        region.flags &= ~(unsigned)(REGION_LOCKED | REGION_ON_FAULT);
        if (!(region.flags & REGION_NO_FORK) && !regions_insert(&child->regions, region))
            return fail_no_memory(spaces->kernel->error);
        if (!(region.flags & (REGION_NO_FORK | REGION_WIPED_ON_FORK)))
            expect_copy(parent, region.pages, child, 0);
    }
    spaces_retire(spaces, parent, IN_FOREGROUND); /* one flush for all the pages made read-only */
    if (!(spaces->kernel->settings->os.copy_on_write ||
          range_split_all(spaces, parent, ALL_PAGES, IN_FOREGROUND)) ||
        !range_each_page(spaces, parent, ALL_PAGES, share_page, child))
        return false;
    spaces_enter(spaces, spaces->current);
    return true;
}
