#include "os/spaces/huge_pages.h"

#include "os/spaces/ranges.h"
#include "os/spaces/rmap.h"

static PageRange stretch_around(const Spaces *spaces, Page page, unsigned level) {
    Page mask = pages_in(spaces->kernel, level) - 1;
    return (PageRange){page & ~mask, page | mask};
}

static bool suits_huge_page(const Spaces *spaces, Site site, unsigned level) {
    const Region *region = site.region;
    PageRange pages = stretch_around(spaces, site.page, level);
    return !region->object && !(region->flags & REGION_NEVER_HUGE) &&
           !spaces->frames->policy->needs_future && region->pages.first <= pages.first &&
           pages.last <= region->pages.last &&
           (site.space == &spaces->global || !regions_overlap(&spaces->global.regions, pages));
}

/* It evicts nothing, so it needs a free buddy block, and room in the process's share. */
static bool find_frames(Spaces *spaces, Site site, unsigned level, Frame *frame) {
    uint64_t count = pages_in(spaces->kernel, level);
    const Partition *partition = partition_for(spaces, site.space);
    bool found = frames_find(spaces->frames, site.page, count, frame);
    spaces->kernel->counters->huge_pages_denied +=
        !found && frames_available(spaces->frames) >= count;
    return found && partition->held + count <= partition->quota;
}

unsigned huge_page_choose_level(Spaces *spaces, Site site, unsigned empty_level) {
    unsigned wanted = site.region->flags & REGION_HUGE ? huge_level(spaces)
                                                       : spaces->kernel->settings->os.huge_level;
    unsigned level = (unsigned)min_u64(wanted, empty_level);
    Frame frame;
    while (level > 0 &&
           !(suits_huge_page(spaces, site, level) && find_frames(spaces, site, level, &frame)))
        level--;
    return level;
}

/* Whether a base page can be released at once: it is not being written, and no task holds it. */
static bool is_at_rest(const Spaces *spaces, Pte pte) {
    const PageFrame *page = pte.kind == PTE_LEAF ? page_frame(spaces->frames, pte.number) : NULL;
    return page && pte.level == 0 && !page->is_being_written && !page->slot->holds;
}

/* Replaces the base pages from `first` on with a huge page, in free frames or in their own. */
static PageFrame *join(Spaces *spaces, Site first, unsigned level, Frame frame, Charge charge) {
    PageRange pages = stretch_around(spaces, first.page, level);
    for (Site site = first; site.page <= pages.last; site.page++) {
        Pte pte = pte_at(site);
        versions_carry(&spaces->backing->versions,
                       pte.kind == PTE_LEAF ? in_frame(pte.number) : ZEROS,
                       in_frame(frame + (site.page - first.page)), 1);
        if (pte.kind == PTE_LEAF && !pte_detach(spaces, site, charge))
            return NULL;
    }
    range_free_tables(spaces, first.space, pages, pages, charge);
    Slot *slot = pte_attach_first(spaces, first, level, charge);
    PageFrame *huge = slot ? give_frames(spaces, slot, first, frame) : NULL;
    if (!huge)
        return NULL;
    rmap_mark(huge, PAGE_DIRTY);
    activate(spaces, huge, first, IN_USE, charge);
    return pte_map(spaces, first, NULL, huge, PAGE_ACCESSED | PAGE_DIRTY, charge) ? huge : NULL;
}

typedef enum { PARTS_CHANGED, PARTS_SHARED, PARTS_ITS_OWN } Parts;

static Parts look_at_parts(Spaces *spaces, Site first, unsigned level) {
    const PageTable *table = &first.space->table;
    Frame frame = page_table_get(table, first.page).number;
    Parts parts = frame % pages_in(spaces->kernel, level) == 0 ? PARTS_ITS_OWN : PARTS_CHANGED;
    for (uint64_t n = 0; parts == PARTS_ITS_OWN && n < pages_in(spaces->kernel, level); n++) {
        Pte pte = page_table_get(table, first.page + n);
        if (!is_at_rest(spaces, pte) || pte.number != frame + n || (pte.flags & PAGE_WRITE))
            return PARTS_CHANGED;
        if (slot_of(spaces, pte)->users > 1 ||
            frames_partition_of(spaces->frames, pte.number) != partition_for(spaces, first.space))
            parts = PARTS_SHARED;
    }
    return parts;
}

bool huge_pages_rejoin(Spaces *spaces, Charge charge) {
    for (size_t i = spaces->bystanders.count; i-- > 0;) {
        Bystander bystander = spaces->bystanders.items[i];
        Site first;
        bool suits = locate_page(bystander.space, bystander.page, &first) &&
                     suits_huge_page(spaces, first, bystander.level);
        Parts parts = suits ? look_at_parts(spaces, first, bystander.level) : PARTS_CHANGED;
        if (parts != PARTS_SHARED)
            spaces->bystanders.items[i] = spaces->bystanders.items[--spaces->bystanders.count];
        if (parts != PARTS_ITS_OWN)
            continue;
        Frame frame = pte_at(first).number;
        PageFrame *huge = join(spaces, first, bystander.level, frame, charge);
        if (!huge || !rmap_write_protect(spaces, huge, charge))
            return false;
    }
    return true;
}

/* `context` is the huge-page range that was tried last. */
static bool collapse_around(Spaces *spaces, Site site, void *context) {
    PageRange *tried = context;
    if (tried->first <= site.page && site.page <= tried->last)
        return true;
    *tried = stretch_around(spaces, site.page, 1);
    site.page = tried->first;
    for (Page page = tried->first; page <= tried->last; page++) {
        Pte pte = page_table_get(&site.space->table, page);
        if (pte.kind != PTE_EMPTY && !is_at_rest(spaces, pte))
            return true;
    }
    Frame frame;
    if (!suits_huge_page(spaces, site, 1) || !find_frames(spaces, site, 1, &frame))
        return true;
    kernel_spend(
        spaces->kernel,
        cycles_for(pages_in(spaces->kernel, 1), spaces->kernel->settings->os.copy_latency.cycles),
        IN_FOREGROUND);
    return join(spaces, site, 1, frame, IN_FOREGROUND);
}

bool huge_pages_collapse(Spaces *spaces, PageRange range) {
    uint64_t count = pages_in(spaces->kernel, 1);
    Page first = divide_up(range.first, count) * count;
    Page end = (range.last + 1) / count * count;
    return huge_level(spaces) == 0 || first >= end ||
           range_each_page(spaces, spaces->current, (PageRange){first, end - 1}, collapse_around,
                           &(PageRange){1, 0});
}
