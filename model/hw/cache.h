/* A set-associative cache of physical lines. It keeps tags, not data. */
#pragma once

#include "hw/memory.h"
#include "hw/prefetcher.h"
#include "hw/ways.h"

typedef struct Cache Cache;

/* Where an access goes next: a cache if there is one, or else memory. */
typedef struct {
    Cache *cache;
    Memory *memory;
} Port;

/* A prefetched line is clean and not yet used. One prefetched before a reset is not counted. */
enum { LINE_FREE, LINE_PREFETCHED_BEFORE_RESET, LINE_PREFETCHED, LINE_CLEAN, LINE_DIRTY };

enum { CACHE_HINTS = 2048 };

struct Cache {
    Timeline *timeline;
    CacheCounters *counters;
    CacheLevel level;
    Port below;
    Cycles latency;
    unsigned line_shift;
    bool write_back, write_allocate, buffers_writes, prefetches;
    uint64_t *lines; /* by entry: address >> line_shift */
    uint8_t *states;
    Ways ways;
    /* By the low bits of a line: where one was last found. They only speed up the host's search,
     * and only at the first level: further down, a wrong hint costs the host a miss of its own. */
    bool keeps_hints;
    uint32_t hints[CACHE_HINTS];
    Prefetcher prefetcher;
    Address page_bits; /* a prefetch must share these address bits with its trigger */
};

bool cache_init(Cache *cache, Timeline *timeline, const Settings *settings, CacheLevel level,
                Port below);
void cache_free(Cache *cache);
void cache_reset_statistics(Cache *cache);

void cache_access(Cache *cache, Address address, uint64_t size, Transfer transfer);
/* Has the host fetch the set that an access may soon need. It changes nothing. */
void cache_expect(const Cache *cache, Address address);

/* Inserts a line that is absent, at no cost and with no access to the level below. */
void cache_place(Cache *cache, uint64_t line, bool is_dirty);

/* Writes a range's dirty lines back, or drops its lines. Neither takes time. */
typedef enum { CACHE_CLEAN, CACHE_INVALIDATE } CacheUpkeep;
void cache_upkeep(Cache *cache, CacheUpkeep upkeep, Address first, Address last);

/* Whether the entry holds the line, so that the access would change only the replacement order. */
static ALWAYS_INLINE bool cache_suffices(const Cache *cache, size_t entry, uint64_t line,
                                         Access access) {
    return cache->lines[entry] == line &&
           cache->states[entry] >= (access == MMUSIM_WRITE ? LINE_DIRTY : LINE_CLEAN);
}

static ALWAYS_INLINE void port_access(const Port *port, Address address, uint64_t size,
                                      Transfer transfer) {
    if (port->cache)
        cache_access(port->cache, address, size, transfer);
    else
        memory_access(port->memory, address, transfer);
}
