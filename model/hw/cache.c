#include "hw/cache.h"

#include <stdlib.h>
#include <string.h>

#define ABSENT SIZE_MAX

bool cache_init(Cache *cache, Timeline *timeline, const Settings *settings, CacheLevel level,
                Port below) {
    const CacheSettings *shape = &settings->caches[level];
    size_t entries = shape->size / shape->line;
    *cache = (Cache){
        .timeline = timeline,
        .level = level,
        .below = below,
        .latency = shape->latency.cycles,
        .line_shift = log2_exact(shape->line),
        .sets = entries / shape->ways,
        .write_back = shape->write == WRITE_BACK,
        .write_allocate = shape->write_allocate,
        .buffers_writes = settings->mem.write_buffer,
        .lines = calloc(entries + TAG_SLACK, sizeof *cache->lines),
        .states = calloc(entries, sizeof *cache->states),
    };
    return ways_init(&cache->ways, shape->policy, entries, (unsigned)shape->ways, settings) &&
           cache->lines && cache->states;
}

void cache_free(Cache *cache) {
    free(cache->lines);
    free(cache->states);
    ways_free(&cache->ways);
}

static size_t find(const Cache *cache, uint64_t line) {
    size_t entry = cache->hints[line % CACHE_HINTS];
    if (cache_suffices(cache, entry, line, MMUSIM_READ))
        return entry;
    entry = ways_first(&cache->ways, cache->sets, line);
    for (size_t end = entry + cache->ways.count;
         (entry = tags_find(cache->ways.vectors, cache->lines, entry, end, line)) < end; entry++)
        if (cache->states[entry] != LINE_FREE)
            return entry;
    return ABSENT;
}

static void write_back(Cache *cache, size_t entry, bool buffered) {
    if (cache->states[entry] != LINE_DIRTY)
        return;
    cache->states[entry] = LINE_CLEAN;
    cache->timeline->counters.caches[cache->level].write_backs++;
    port_access(cache->below, cache->lines[entry] << cache->line_shift,
                UINT64_C(1) << cache->line_shift,
                (Transfer){MMUSIM_WRITE, FOR_WRITE_BACK, buffered});
}

/* Puts a line in the set's first free way, or in the victim's. */
static size_t install(Cache *cache, uint64_t line, bool buffered) {
    size_t first = ways_first(&cache->ways, cache->sets, line);
    const uint8_t *free_way = ways_are_stamped(&cache->ways)
                                  ? NULL
                                  : memchr(&cache->states[first], LINE_FREE, cache->ways.count);
    size_t entry =
        free_way ? (size_t)(free_way - cache->states) : ways_choose_victim(&cache->ways, first);
    cache->timeline->counters.caches[cache->level].evictions += cache->states[entry] != LINE_FREE;
    write_back(cache, entry, buffered || cache->buffers_writes);
    cache->lines[entry] = line;
    cache->states[entry] = LINE_CLEAN;
    ways_on_fill(&cache->ways, entry);
    return entry;
}

static void account(Cache *cache, Address address, Transfer transfer, bool hit) {
    Timeline *timeline = cache->timeline;
    if (transfer.purpose == FOR_PROGRAM) {
        Tally *tally = &timeline->counters.caches[cache->level].tally;
        tally_look(tally, timeline->reference);
        if (!hit)
            tally_miss(tally, timeline->reference);
    }
    if (!transfer.buffered)
        SPEND(timeline, transfer.purpose == FOR_WALKER ? PART_WALK : PART_CACHES, cache->latency,
              MMUSIM_EVENT_CACHE, .unit = MMUSIM_UNIT_L1D + cache->level, .access = transfer.access,
              .address = address, .hit = hit);
}

static void access_line(Cache *cache, Address address, uint64_t size, Transfer transfer) {
    uint64_t line = address >> cache->line_shift;
    uint64_t line_size = UINT64_C(1) << cache->line_shift;
    bool write = transfer.access == MMUSIM_WRITE;
    size_t entry = find(cache, line);
    account(cache, address, transfer, entry != ABSENT);

    if (entry != ABSENT) {
        ways_on_hit(&cache->ways, entry);
    } else if (!write || cache->write_allocate) {
        Transfer fill = {MMUSIM_READ, transfer.purpose, transfer.buffered};
        if (transfer.purpose != FOR_WRITE_BACK || size < line_size)
            port_access(cache->below, line << cache->line_shift, line_size, fill);
        entry = install(cache, line, transfer.buffered);
    }
    if (entry != ABSENT)
        cache->hints[line % CACHE_HINTS] = (uint32_t)entry;

    if (write && entry != ABSENT && cache->write_back) {
        cache->states[entry] = LINE_DIRTY;
    } else if (write) {
        transfer.buffered |= cache->buffers_writes;
        port_access(cache->below, address, size, transfer);
    }
}

void cache_access(Cache *cache, Address address, uint64_t size, Transfer transfer) {
    while (size > 0) {
        uint64_t in_line = min_u64(size, (~address & low_bits(cache->line_shift)) + 1);
        access_line(cache, address, in_line, transfer);
        address += in_line;
        size -= in_line;
    }
}

static void tend(Cache *cache, CacheUpkeep upkeep, size_t entry) {
    if (upkeep == CACHE_CLEAN) {
        write_back(cache, entry, true);
    } else {
        cache->states[entry] = LINE_FREE;
        ways_on_free(&cache->ways, entry);
    }
}

void cache_upkeep(Cache *cache, CacheUpkeep upkeep, Address first, Address last) {
    first >>= cache->line_shift;
    last >>= cache->line_shift;
    /* Go through the range or through the cache, whichever is less work. */
    if (last - first < cache->sets) {
        for (uint64_t i = 0; i <= last - first; i++) {
            size_t entry = find(cache, first + i);
            if (entry != ABSENT)
                tend(cache, upkeep, entry);
        }
        return;
    }
    for (size_t entry = 0; entry < cache->sets * cache->ways.count; entry++)
        if (cache->lines[entry] >= first && cache->lines[entry] <= last)
            tend(cache, upkeep, entry);
}
