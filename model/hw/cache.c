#include "hw/cache.h"

#include <stdlib.h>
#include <string.h>

#define ABSENT SIZE_MAX

bool cache_init(Cache *cache, Timeline *timeline, const Settings *settings, CacheLevel level,
                Port below) {
    const CacheSettings *shape = &settings->caches[level];
    size_t entries = shape->size / shape->line;
    bool stays_in_page = shape->prefetch.reach == OPTION_WORD;
    uint64_t reach = stays_in_page ? settings->page_size / 2 : shape->prefetch.reach;
    *cache = (Cache){
        .timeline = timeline,
        .counters = &timeline->counters.caches[level],
        .level = level,
        .below = below,
        .latency = shape->latency.cycles,
        .line_shift = log2_exact(shape->line),
        .write_back = shape->write == WRITE_BACK,
        .write_allocate = shape->write_allocate,
        .buffers_writes = settings->mem.write_buffer,
        .prefetches = shape->prefetch.kind,
        .prefetcher = prefetcher_of(shape->prefetch, reach / shape->line),
        .page_bits = stays_in_page ? ~(settings->page_size - 1) : 0,
        .lines = tags_new(entries),
        .states = calloc(entries, sizeof *cache->states),
    };
    return ways_init(&cache->ways, shape->policy, entries, (unsigned)shape->ways, settings) &&
           cache->lines && cache->states;
}

void cache_free(Cache *cache) {
    tags_free(cache->lines);
    free(cache->states);
    ways_free(&cache->ways);
}

/* Searches the set that begins at `first`. A free entry keeps its old tag, so it may match. */
static size_t find(const Cache *cache, size_t first, uint64_t line) {
    const Ways *ways = &cache->ways;
    size_t way = tags_find(ways->vectors, cache->lines + first, ways->count, line);
    while (way < ways->count && UNLIKELY(cache->states[first + way] == LINE_FREE))
        way += 1 + tags_find(false, cache->lines + first + way + 1, ways->count - way - 1, line);
    return way < ways->count ? first + way : ABSENT;
}

static void write_back(Cache *cache, size_t entry, bool buffered) {
    if (cache->states[entry] != LINE_DIRTY)
        return;
    cache->states[entry] = LINE_CLEAN;
    cache->counters->write_backs++;
    port_access(&cache->below, cache->lines[entry] << cache->line_shift,
                UINT64_C(1) << cache->line_shift,
                (Transfer){MMUSIM_WRITE, FOR_WRITE_BACK, buffered});
}

/* Empties the set's first free way, or the victim's, and returns it. */
static size_t make_room(Cache *cache, size_t first, bool buffered) {
    const uint8_t *free_way = ways_are_stamped(&cache->ways)
                                  ? NULL
                                  : memchr(&cache->states[first], LINE_FREE, cache->ways.count);
    size_t entry =
        free_way ? (size_t)(free_way - cache->states) : ways_choose_victim(&cache->ways, first);
    cache->counters->evictions += cache->states[entry] != LINE_FREE;
    write_back(cache, entry, buffered || cache->buffers_writes);
    return entry;
}

void cache_expect(const Cache *cache, Address address) {
    size_t first = ways_first(&cache->ways, address >> cache->line_shift);
    __builtin_prefetch(&cache->lines[first]);
    __builtin_prefetch(&cache->lines[first + cache->ways.count - 1]);
    __builtin_prefetch(&cache->states[first]);
    __builtin_prefetch(&cache->ways.state[first]);
    __builtin_prefetch(&cache->ways.state[first + cache->ways.count - 1]);
}

static void account(Cache *cache, Address address, Transfer transfer, bool is_hit) {
    Timeline *timeline = cache->timeline;
    if (transfer.purpose == FOR_PROGRAM) {
        LookupCounts *lookups = &cache->counters->lookups;
        count_lookup(lookups, timeline->reference);
        if (!is_hit)
            count_miss(lookups, timeline->reference);
    }
    if (!transfer.buffered)
        SPEND(timeline, transfer.purpose == FOR_WALKER ? PART_WALK : PART_CACHES, cache->latency,
              MMUSIM_EVENT_CACHE, .unit = MMUSIM_UNIT_L1D + cache->level, .access = transfer.access,
              .address = address, .hit = is_hit);
}

static size_t bring_in(Cache *cache, size_t first, uint64_t line, uint8_t state, bool buffered) {
    size_t entry = make_room(cache, first, buffered);
    cache->lines[entry] = line;
    cache->states[entry] = state;
    ways_on_fill(&cache->ways, entry);
    return entry;
}

/* Runs after a miss, or the first use of a prefetched line. It sees only physical addresses. */
static NEVER_INLINE void prefetch(Cache *cache, Address address, bool was_prefetched) {
    PrefetchCounters *counters = &cache->counters->prefetches;
    uint64_t targets[MOST_PREFETCH_DEGREE];
    size_t count =
        cache->prefetcher.predict(&cache->prefetcher, address >> cache->line_shift, targets);
    counters->used += was_prefetched;
    counters->uncovered += !was_prefetched;
    for (const uint64_t *line = targets; line < targets + count; line++) {
        size_t first = ways_first(&cache->ways, *line);
        if (((address ^ *line << cache->line_shift) & cache->page_bits) ||
            find(cache, first, *line) != ABSENT)
            continue;
        counters->made++;
        port_access(&cache->below, *line << cache->line_shift, UINT64_C(1) << cache->line_shift,
                    (Transfer){MMUSIM_READ, FOR_PREFETCH, true});
        bring_in(cache, first, *line, LINE_PREFETCHED, true);
    }
}

static void note_place(Cache *cache, uint64_t line, size_t entry) {
    if (cache->keeps_hints)
        cache->hints[line % CACHE_HINTS] = (uint32_t)entry;
}

static void write_line(Cache *cache, size_t entry, Address address, uint64_t size,
                       Transfer transfer) {
    if (LIKELY(entry != ABSENT && cache->write_back)) {
        cache->states[entry] = LINE_DIRTY;
    } else {
        transfer.buffered |= cache->buffers_writes;
        port_access(&cache->below, address, size, transfer);
    }
}

static bool trains_prefetcher(const Cache *cache, Transfer transfer) {
    return UNLIKELY(cache->prefetches) &&
           (transfer.purpose == FOR_PROGRAM || transfer.purpose == FOR_PREFETCH);
}

static void hit(Cache *cache, size_t entry, Address address, uint64_t size, Transfer transfer) {
    account(cache, address, transfer, true);
    bool is_first_use =
        trains_prefetcher(cache, transfer) && cache->states[entry] <= LINE_PREFETCHED;
    if (is_first_use) {
        cache->counters->prefetches.used_from_before +=
            cache->states[entry] == LINE_PREFETCHED_BEFORE_RESET;
        cache->states[entry] = LINE_CLEAN;
    }
    ways_on_hit(&cache->ways, entry);
    if (transfer.access == MMUSIM_WRITE)
        write_line(cache, entry, address, size, transfer);
    if (is_first_use)
        prefetch(cache, address, true);
}

static void miss(Cache *cache, size_t first, Address address, uint64_t size, Transfer transfer) {
    uint64_t line = address >> cache->line_shift;
    uint64_t line_size = UINT64_C(1) << cache->line_shift;
    size_t entry = ABSENT;
    account(cache, address, transfer, false);
    if (LIKELY(cache->write_allocate) || transfer.access != MMUSIM_WRITE) {
        Transfer fill = transfer;
        fill.access = MMUSIM_READ;
        if (transfer.purpose != FOR_WRITE_BACK || size < line_size)
            port_access(&cache->below, address & -line_size, line_size, fill);
        entry = bring_in(cache, first, line, LINE_CLEAN, transfer.buffered);
        note_place(cache, line, entry);
    }
    if (transfer.access == MMUSIM_WRITE)
        write_line(cache, entry, address, size, transfer);
    if (trains_prefetcher(cache, transfer))
        prefetch(cache, address, false);
}

/* The set is searched only if the line is not where it was last found. */
static void access_line(Cache *cache, Address address, uint64_t size, Transfer transfer) {
    uint64_t line = address >> cache->line_shift;
    size_t entry = cache->keeps_hints ? cache->hints[line % CACHE_HINTS] : ABSENT;
    if (entry == ABSENT || cache->lines[entry] != line || cache->states[entry] == LINE_FREE) {
        size_t first = ways_first(&cache->ways, line);
        if ((entry = find(cache, first, line)) == ABSENT) {
            miss(cache, first, address, size, transfer);
            return;
        }
        note_place(cache, line, entry);
    }
    hit(cache, entry, address, size, transfer);
}

static NEVER_INLINE FLATTENED void access_line_anywhere(Cache *cache, Address address,
                                                        uint64_t size, Transfer transfer) {
    access_line(cache, address, size, transfer);
}

#ifdef VECTOR_CODE
/* A copy compiled with vector instructions, so that the tag searches can be inlined. */
static NEVER_INLINE FLATTENED VECTOR_CODE void
access_line_with_vectors(Cache *cache, Address address, uint64_t size, Transfer transfer) {
    access_line(cache, address, size, transfer);
}
#endif

static NEVER_INLINE void access_lines(Cache *cache, Address address, uint64_t size,
                                      Transfer transfer) {
    while (size > 0) {
        uint64_t in_line = min_u64(size, (~address & low_bits(cache->line_shift)) + 1);
        cache_access(cache, address, in_line, transfer);
        address += in_line;
        size -= in_line;
    }
}

void cache_access(Cache *cache, Address address, uint64_t size, Transfer transfer) {
    if (UNLIKELY((address ^ (address + size - 1)) >> cache->line_shift))
        access_lines(cache, address, size, transfer);
#ifdef VECTOR_CODE
    else if (LIKELY(cache->ways.vectors))
        access_line_with_vectors(cache, address, size, transfer);
#endif
    else
        access_line_anywhere(cache, address, size, transfer);
}

void cache_place(Cache *cache, uint64_t line, bool is_dirty) {
    bring_in(cache, ways_first(&cache->ways, line), line, is_dirty ? LINE_DIRTY : LINE_CLEAN, true);
}

static void tend(Cache *cache, CacheUpkeep upkeep, size_t entry) {
    if (upkeep == CACHE_CLEAN) {
        write_back(cache, entry, true);
    } else {
        cache->states[entry] = LINE_FREE;
        ways_on_free(&cache->ways, entry);
    }
}

NEVER_INLINE void cache_upkeep(Cache *cache, CacheUpkeep upkeep, Address first, Address last) {
    first >>= cache->line_shift;
    last >>= cache->line_shift;
    /* Iterate over the range or over the cache, whichever is less work. */
    if (last - first < cache->ways.sets) {
        for (uint64_t i = 0; i <= last - first; i++) {
            size_t entry = find(cache, ways_first(&cache->ways, first + i), first + i);
            if (entry != ABSENT)
                tend(cache, upkeep, entry);
        }
        return;
    }
    for (size_t entry = 0; entry < cache->ways.sets * cache->ways.count; entry++)
        if (cache->lines[entry] - first <= last - first)
            tend(cache, upkeep, entry);
}

void cache_reset_statistics(Cache *cache) {
    for (size_t entry = 0; cache->prefetches && entry < cache->ways.sets * cache->ways.count;
         entry++)
        if (cache->states[entry] == LINE_PREFETCHED)
            cache->states[entry] = LINE_PREFETCHED_BEFORE_RESET;
}
