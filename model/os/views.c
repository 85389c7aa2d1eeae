/* The figures behind pmap, meminfo and vmstat. */
#include "os/internal.h"

#include <stdlib.h>

MemoryUse os_memory_use(const Os *os, bool thorough) {
    const Settings *settings = os->settings;
    MemoryUse use = {
        .total = settings->mem.frames,
        .available = os_available(os),
        .cached = os->cached_frames,
        .standby = os->standby.count,
        .modified = os->modified.count,
        .compressed = os->compressed.count,
        .swap_used = os->swap_used,
    };
    for (unsigned node = 0; node < settings->numa.nodes; node++)
        use.free += buddy_free_count(&os->free_frames[node]);
    use.anonymous = use.total - settings->compress.frames - use.free - use.cached;

    for (size_t slot = 0; thorough && slot < os->slots.capacity; slot++) {
        const Content *content = os->slots.items[slot];
        if (!content || content == os->zero_page || content->residence == OUT)
            continue;
        uint64_t pages = os_pages_in(os, content->level);
        use.dirty += os_test(content, PAGE_DIRTY) ? pages : 0;
        use.writeback += content->writing ? pages : 0;
        use.locked += content->pins ? pages : 0;
    }
    return use;
}

static const char *name_of(const Region *region) {
    if (region->object)
        return region->object->name ? region->object->name : "[ shmem ]";
    if (region->flags & (REGION_STACK | REGION_HEAP))
        return region->flags & REGION_STACK ? "[ stack ]" : "[ heap ]";
    return "[ anon ]";
}

static void add_page(const Os *os, Pte pte, MmusimMapping *mapping) {
    const Content *content = content_of(os, pte);
    uint64_t bytes = os_pages_in(os, content->level) * os->settings->page_size;
    if (pte.kind != PTE_LEAF) {
        mapping->swapped += content->residence != IN_USE &&
                                    (content->takes_swap || content->home == HOME_COMPRESSED)
                                ? bytes
                                : 0;
    } else if (content != os->zero_page) {
        mapping->resident += bytes;
        mapping->dirty += os_test(content, PAGE_DIRTY) ? bytes : 0;
        mapping->shared += content->mappers->next ? bytes : 0;
    }
}

bool os_each_mapping(const Os *os, const AddressSpace *space, MmusimMappingVisitor *visit,
                     void *context) {
    unsigned shift = space->table.page_shift;
    Numbers pages = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < space->regions.count; i++) {
        const Region *region = &space->regions.items[i];
        MmusimMapping mapping = {
            .process = space->process,
            .first = region->pages.first << shift,
            .last = region->pages.last << shift | low_bits(shift),
            .flags = region->flags & REGION_PAGE_FLAGS,
            .is_shared = region->flags & REGION_SHARED,
            .name = name_of(region),
        };
        pages.count = 0;
        ok = page_table_list(&space->table, region->pages, &pages);
        for (size_t j = 0; ok && j < pages.count; j++)
            add_page(os, page_table_get(&space->table, pages.items[j]), &mapping);
        if (ok)
            visit(context, &mapping);
    }
    free(pages.items);
    return ok;
}
