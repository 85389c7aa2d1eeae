#include "os/spaces/views.h"

#include <stdlib.h>

#include "os/spaces/rmap.h"

MemoryUse spaces_memory_use(const Spaces *spaces, bool thorough) {
    const Settings *settings = spaces->kernel->settings;
    MemoryUse use = {
        .total = settings->mem.frames,
        .free = spaces->frames->free.available + spaces->frames->free.elsewhere,
        .available = frames_available(spaces->frames),
        .cached = spaces->frames->cached,
        .standby = spaces->frames->counts[STANDBY],
        .modified = spaces->frames->counts[MODIFIED],
        .compressed = spaces->backing->compressed_count,
        .swap_used = spaces->backing->swap_used,
    };
    use.anonymous = use.total - settings->compress.frames - use.free - use.cached;

    for (size_t number = 0; thorough && sparse_has(&spaces->backing->slots, number); number++) {
        const Slot *slot = slot_at(spaces->backing, number);
        const PageFrame *page = slot->generation ? frame_of(spaces->frames, slot) : NULL;
        if (!page || slot == spaces->frames->zero_page)
            continue;
        uint64_t pages = slot_pages(spaces->kernel, slot);
        use.dirty += rmap_test(page, PAGE_DIRTY) ? pages : 0;
        use.writeback += page->is_being_written ? pages : 0;
        use.locked += slot->pins ? pages : 0;
    }
    return use;
}

const char *region_name(const Region *region) {
    if (region->object)
        return region->object->name ? region->object->name : "[ shmem ]";
    if (region->flags & (REGION_STACK | REGION_HEAP))
        return region->flags & REGION_STACK ? "[ stack ]" : "[ heap ]";
    return "[ anon ]";
}

static void add_page(const Spaces *spaces, Pte pte, MmusimMapping *mapping) {
    const Slot *slot = slot_of(spaces, pte);
    const PageFrame *page = frame_of(spaces->frames, slot);
    uint64_t bytes = slot_pages(spaces->kernel, slot) * spaces->kernel->settings->page_size;
    if (pte.kind != PTE_LEAF) {
        bool is_out = !page || page->residence < STRANDED;
        mapping->swapped +=
            is_out && (slot->takes_swap || slot->home == HOME_COMPRESSED) ? bytes : 0;
    } else if (slot != spaces->frames->zero_page) {
        mapping->resident += bytes;
        mapping->dirty += rmap_test(page, PAGE_DIRTY) ? bytes : 0;
        mapping->shared += page->mapper.next ? bytes : 0;
    }
}

bool spaces_each_mapping(const Spaces *spaces, const AddressSpace *space,
                         MmusimMappingVisitor *visit, void *context) {
    unsigned shift = space->table.page_shift;
    Numbers pages = {0};
    bool ok = true;
    Region region;
    for (PageRange rest = ALL_PAGES; ok && regions_next(&space->regions, &rest, &region);) {
        MmusimMapping mapping = {
            .process = space->process,
            .first = region.pages.first << shift,
            .last = region.pages.last << shift | low_bits(shift),
            .flags = region.flags & REGION_PAGE_FLAGS,
            .is_shared = region.flags & REGION_SHARED,
            .name = region_name(&region),
        };
        pages.count = 0;
        ok = page_table_list(&space->table, region.pages, &pages);
        for (size_t j = 0; ok && j < pages.count; j++)
            add_page(spaces, page_table_get(&space->table, pages.items[j]), &mapping);
        if (ok)
            visit(context, &mapping);
    }
    free(pages.items);
    return ok;
}
