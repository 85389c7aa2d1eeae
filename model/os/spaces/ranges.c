#include "os/spaces/ranges.h"

#include <stdlib.h>

#include "os/spaces/data_check.h"
#include "os/spaces/rmap.h"

/* ---- Splitting huge pages ---- */

typedef struct {
    Site site;
    PageFlags status;
} Mapping;

typedef ARRAY_OF(Mapping) Mappings;

static bool detach_all(Spaces *spaces, PageFrame *huge, const AddressSpace *asking,
                       Mappings *mappings, Charge charge) {
    for (AddressSpace *space; (space = huge->mapper.space);) {
        Mapping mapping;
        locate_page(space, huge->mapper.page, &mapping.site);
        mapping.status = pte_at(mapping.site).flags & (PAGE_ACCESSED | PAGE_DIRTY);
        Bystander bystander = {space, mapping.site.page, huge->slot->level};
        if (!array_push(mappings, mapping) ||
            (asking && space != asking && !array_push(&spaces->bystanders, bystander)))
            return fail_no_memory(spaces->kernel->error);
        if (!pte_detach(spaces, mapping.site, charge))
            return false;
    }
    return true;
}

/* All are attached before any is made present, so that a shared part is read-only for each. */
static bool map_part(Spaces *spaces, PageFrame *part, Mappings *mappings, Charge charge) {
    Mapping *end = mappings->items + mappings->count;
    bool ok = true;
    for (Mapping *mapping = mappings->items; ok && mapping < end; mapping++)
        ok = pte_attach(spaces, mapping->site, part->slot, charge);
    for (Mapping *mapping = mappings->items; ok && mapping < end; mapping++->site.page++)
        ok = pte_map(spaces, mapping->site, NULL, part, mapping->status, charge);
    return ok;
}

RARE bool huge_page_split(Spaces *spaces, PageFrame *huge, const AddressSpace *asking,
                          Charge charge) {
    uint64_t count = slot_pages(spaces->kernel, huge->slot);
    Mappings mappings = {0};
    frames_add_user(spaces->frames, huge->slot, false, charge);
    bool ok = detach_all(spaces, huge, asking, &mappings, charge);
    for (uint64_t n = 0; ok && n < count; n++) {
        PageFrame *part = frames_split_off(spaces->frames, huge, n);
        if (part)
            rmap_mark(part, huge->marks & (PAGE_DIRTY | PAGE_AWAITS_WRITE));
        ok = part && map_part(spaces, part, &mappings, charge);
    }
    free(mappings.items);
    return ok;
}

/* Splits the huge page that contains `page`, unless it begins there and `may_begin` is set. */
static bool split_at(Spaces *spaces, AddressSpace *space, Page page, bool may_begin,
                     Charge charge) {
    if (space->table.format->page_sizes <= 1 || !page_table_covers(&space->table, page))
        return true;
    Pte pte = page_table_get(&space->table, page);
    bool stays = pte.kind != PTE_LEAF || pte.level == 0 ||
                 (may_begin && page % pages_in(spaces->kernel, pte.level) == 0);
    return stays || huge_page_split(spaces, page_frame(spaces->frames, pte.number), space, charge);
}

/* ---- Ranges ---- */

bool range_split_ends(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge) {
    return split_at(spaces, space, range.first, true, charge) &&
           split_at(spaces, space, range.last + 1, true, charge);
}

bool range_each_page(Spaces *spaces, AddressSpace *space, PageRange range, PageVisitor *visit,
                     void *context) {
    Numbers pages = {0};
    bool ok =
        range_split_ends(spaces, space, range, IN_FOREGROUND) &&
        (page_table_list(&space->table, range, &pages) || fail_no_memory(spaces->kernel->error));
    for (size_t i = 0; ok && i < pages.count; i++) {
        Site site;
        ok = !locate_page(space, pages.items[i], &site) || visit(spaces, site, context);
    }
    free(pages.items);
    return ok;
}

static bool split_page(Spaces *spaces, Site site, void *charge) {
    return split_at(spaces, site.space, site.page, false, *(const Charge *)charge);
}

bool range_split_all(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge) {
    return range_each_page(spaces, space, range, split_page, &charge);
}

static bool discard_page(Spaces *spaces, Site site, void *charge) {
    return pte_detach(spaces, site, *(const Charge *)charge);
}

bool range_discard(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge) {
    expect_zeros(space, range);
    return range_each_page(spaces, space, range, discard_page, &charge);
}

/* Walk caches may still point at the tables. Only on x86 does invalidating one page reach those. */
void range_free_tables(Spaces *spaces, AddressSpace *space, PageRange range, PageRange unused,
                       Charge charge) {
    unsigned scope = space->table.format->invalidates_as_x86 ? MMUSIM_SCOPE_PAGE : 0;
    if (page_table_prune(&space->table, range, unused))
        tlbs_invalidate(spaces, space, scope, scope ? range.first : 0, 0, charge);
}

static bool tend_space(Spaces *spaces, const AddressSpace *space, CacheUpkeep upkeep, Address first,
                       Address last) {
    unsigned shift = space->table.page_shift;
    uint64_t largest = pages_in(spaces->kernel, huge_level(spaces));
    Numbers pages = {0};
    bool ok = page_table_list(
        &space->table, (PageRange){(first >> shift) / largest * largest, last >> shift}, &pages);
    for (size_t i = 0; ok && i < pages.count; i++) {
        Pte pte = page_table_get(&space->table, pages.items[i]);
        Address start = pages.items[i] << shift;
        Address from = max_u64(first, start);
        Address to = min_u64(last, start + (pages_in(spaces->kernel, pte.level) << shift) - 1);
        Address offset = (pte.number << shift) - start;
        if (pte.kind == PTE_LEAF && from <= to)
            processor_upkeep(spaces->processor, upkeep, from + offset, to + offset);
    }
    free(pages.items);
    return ok || fail_no_memory(spaces->kernel->error);
}

bool spaces_tend_caches(Spaces *spaces, CacheUpkeep upkeep, Address first, Address last) {
    return tend_space(spaces, spaces->current, upkeep, first, last) &&
           tend_space(spaces, &spaces->global, upkeep, first, last);
}
