#include "os/paging/madvise.h"

#include "os/paging/page_io.h"
#include "os/paging/reclaim.h"
#include "os/spaces/data_check.h"
#include "os/spaces/ranges.h"

/* MADV_FREE: a clean page with no backing copy is dropped when evicted, and returns as zeros. */
static bool free_lazily(Spaces *spaces, Site site, MAYBE_UNUSED void *context) {
    Slot *slot = slot_of(spaces, pte_at(site));
    PageFrame *page = frame_of(spaces->frames, slot);
    if (slot->users > 1 || slot->in_object ||
        (page && (page->residence == READING || page->is_being_written)))
        return true;
    expect_zeros_or_same(spaces, site.space, site.page);
    if (page)
        rmap_test_and_clear(spaces, page, PAGE_DIRTY, IN_FOREGROUND);
    frames_drop_home(spaces->frames, slot, IN_FOREGROUND);
    if (page && page->residence == STRANDED)
        frames_change(spaces->frames, page, IN_USE, IN_FOREGROUND);
    else if (page && page->residence == MODIFIED)
        frames_deactivate(spaces->frames, page, FREE);
    return true;
}

/* As on Linux, a page that another also maps is left alone. `evictor` is a Paging, or NULL. */
static bool cool(Spaces *spaces, Site site, void *evictor) {
    Pte pte = pte_at(site);
    PageFrame *page = pte.kind == PTE_LEAF ? page_frame(spaces->frames, pte.number) : NULL;
    if (!page || !spaces->frames->listed[pte.number] || page->mapper.next)
        return true;
    rmap_test_and_clear(spaces, page, PAGE_ACCESSED, IN_FOREGROUND);
    Caller caller = evictor ? the_program(evictor, false) : (Caller){0};
    return !evictor || reclaim_evict(evictor, &caller, pte.number);
}

static bool is_any_locked(const Regions *regions, PageRange range) {
    for (Region part; regions_next(regions, &range, &part);)
        if (part.flags & REGION_LOCKED)
            return true;
    return false;
}

/* As on Linux, it has no effect on a range that is locked. */
bool madvise_give_up(Paging *paging, PageRange range, GivingUp how) {
    AddressSpace *space = paging->spaces->current;
    Caller caller = the_program(paging, false);
    if (how != GIVE_UP_EVEN_IF_LOCKED && is_any_locked(&space->regions, range))
        return true;
    switch (how) {
    case GIVE_UP_LAZILY:
        return range_split_all(paging->spaces, space, range, IN_FOREGROUND) &&
               range_each_page(paging->spaces, space, range, free_lazily, NULL);
    case GIVE_UP_LATER:
    case GIVE_UP_FRAMES:
        return range_each_page(paging->spaces, space, range, cool,
                               how == GIVE_UP_FRAMES ? paging : NULL) &&
               (how == GIVE_UP_LATER || page_io_write_modified(paging, &caller, SIZE_MAX, QUEUED));
    default:
        if (!range_discard(paging->spaces, space, range, IN_FOREGROUND))
            return false;
        range_free_tables(paging->spaces, space, range, range, IN_FOREGROUND);
        return true;
    }
}
