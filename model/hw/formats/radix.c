#include "hw/formats/radix.h"

static uint64_t prefix_at(const TableFormat *format, Page page, unsigned level) {
    return page >> (level * format->level_bits);
}

static Address entry_address(const TableFormat *format, Address block, Page page, unsigned level) {
    return block +
           (prefix_at(format, page, level) & low_bits(format->level_bits)) * format->pte_size;
}

static ShortcutTag tag_at(const Walk *walk, unsigned level) {
    return (ShortcutTag){walk->table->id, prefix_at(walk->table->format, walk->page, level),
                         walk->asid};
}

static WalkCache *cache_of(const Walk *walk) {
    bool usable = walk->walker && walk->walker->cache.count > 0;
    return usable ? &walk->walker->cache : NULL;
}

/* The level of the first read: just below the lowest pointer that the walk cache has. */
static unsigned take_shortcut(Walk *walk, WalkCache *cache, Address *block) {
    const TableFormat *format = walk->table->format;
    Counters *counters = &walk->walker->timeline->counters;
    for (unsigned level = 1; level < format->levels; level++) {
        const Shortcut *shortcut = walk_cache_find(cache, level, tag_at(walk, level));
        if (shortcut) {
            counters->walk_cache_hits += walk->timed;
            walk->denied = shortcut->denied;
            *block = shortcut->block;
            return level - 1;
        }
    }
    counters->walk_cache_misses += walk->timed;
    return format->levels - 1;
}

void radix_search(Walk *walk) {
    const TableFormat *format = walk->table->format;
    WalkCache *cache = cache_of(walk);
    Address block = page_table_root(walk->table);
    for (unsigned level = cache ? take_shortcut(walk, cache, &block) : format->levels - 1;;
         level--) {
        walk_read_pte(walk, entry_address(format, block, walk->page, level), level);
        if (walk->pte.kind != PTE_POINTER || level == 0)
            return;
        walk_mark(walk, PAGE_ACCESSED);
        walk->denied |= ~walk->pte.flags & (PAGE_RWX | PAGE_USER);
        block = walk->pte.number * TABLE_BLOCK;
        if (cache)
            walk_cache_add(cache, level, (Shortcut){tag_at(walk, level), block, walk->denied});
    }
}

bool radix_store(PageTable *table, Page page, Pte pte, Error *error) {
    const TableFormat *format = table->format;
    if (!table->root && !page_table_add_block(table, &table->root, error))
        return false;
    Address block = table->root;
    for (unsigned level = format->levels - 1; level > pte.level; level--) {
        Address pointer = entry_address(format, block, page, level);
        uint64_t bits = table_memory_read(table->memory, pointer, format->pte_size);
        if (bits)
            block = format->decode(bits, level).number * TABLE_BLOCK;
        else if (!page_table_add_block(table, &block, error) ||
                 !page_table_write(
                     table, pointer,
                     (Pte){PTE_POINTER, level, PAGE_RWX | PAGE_USER, block / TABLE_BLOCK}, error))
            return false;
    }
    return page_table_write(table, entry_address(format, block, page, pte.level), pte, error);
}
