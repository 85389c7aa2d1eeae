#include "hw/walk_cache.h"

#include <stdlib.h>
#include <string.h>

bool walk_cache_init(WalkCache *cache, unsigned levels, size_t entries_per_level) {
    cache->levels = levels;
    cache->count = entries_per_level;
    cache->shortcuts = calloc(levels * entries_per_level + 1, sizeof(Shortcut));
    return cache->shortcuts != NULL;
}

void walk_cache_free(WalkCache *cache) {
    free(cache->shortcuts);
}

/* Moves a shortcut to the front of its level's LRU list, dropping the one at `replaced`. */
static const Shortcut *renew(Shortcut *row, size_t replaced, Shortcut shortcut) {
    memmove(row + 1, row, replaced * sizeof *row);
    row[0] = shortcut;
    return row;
}

const Shortcut *walk_cache_find(WalkCache *cache, unsigned level, ShortcutTag tag) {
    Shortcut *row = &cache->shortcuts[level * cache->count];
    for (size_t i = 0; i < cache->count; i++)
        if (row[i].tag.prefix == tag.prefix && row[i].tag.table == tag.table &&
            row[i].tag.asid == tag.asid)
            return i == 0 ? row : renew(row, i, row[i]);
    return NULL;
}

void walk_cache_add(WalkCache *cache, unsigned level, Shortcut shortcut) {
    if (cache->count > 0)
        renew(&cache->shortcuts[level * cache->count], cache->count - 1, shortcut);
}

NEVER_INLINE void walk_cache_flush(WalkCache *cache) {
    memset(cache->shortcuts, 0, cache->levels * cache->count * sizeof(Shortcut));
}

/* Drops matching entries, and keeps free ones last. A NULL `prefix` matches any. */
static void drop_from_row(WalkCache *cache, unsigned level, unsigned asid, const uint64_t *prefix) {
    Shortcut *row = &cache->shortcuts[level * cache->count];
    size_t kept = 0;
    size_t used = 0;
    for (; used < cache->count && row[used].tag.table; used++)
        if (row[used].tag.asid != asid || (prefix && row[used].tag.prefix != *prefix))
            row[kept++] = row[used];
    memset(row + kept, 0, (used - kept) * sizeof *row);
}

NEVER_INLINE void walk_cache_drop_asid(WalkCache *cache, unsigned asid) {
    for (unsigned level = 1; level < cache->levels; level++)
        drop_from_row(cache, level, asid, NULL);
}

void walk_cache_drop_path(WalkCache *cache, unsigned asid, Page page, unsigned level_bits) {
    for (unsigned level = 1; level < cache->levels; level++)
        drop_from_row(cache, level, asid, &(uint64_t){page >> (level * level_bits)});
}
