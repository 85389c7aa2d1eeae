/* Everything that a run counts. stats/counter_table.c gives each its name and meaning. */
#pragma once

#include "core/settings.h"

/* The parts of the effective access time. */
typedef enum {
    PART_TLB,
    PART_WALK,
    PART_CACHES,
    PART_MEMORY,
    PART_CORE, /* under cpu.model=overlap: instructions, with their hits */
    PART_HANDLER,
    PART_DISK,
    PART_IDLE, /* waiting for a process to arrive */
    PARTS,
} Part;

/* A reference counts once however many lookups it makes, and as a miss if any of them misses. */
typedef struct {
    uint64_t references, misses;
    uint64_t last_seen, last_missed; /* reference numbers */
} LookupCounts;

static inline void count_lookup(LookupCounts *lookups, uint64_t reference) {
    if (LIKELY(lookups->last_seen != reference))
        lookups->references++;
    lookups->last_seen = reference;
}

static inline void count_miss(LookupCounts *lookups, uint64_t reference) {
    if (LIKELY(lookups->last_missed != reference))
        lookups->misses++;
    lookups->last_missed = reference;
}

typedef struct {
    uint64_t made, used;
    uint64_t used_from_before; /* used prefetches that were made before the statistics were reset */
    uint64_t uncovered;        /* misses that no prefetch covered */
} PrefetchCounters;

typedef struct {
    LookupCounts lookups;
    PrefetchCounters prefetches;
    uint64_t evictions, write_backs;
} CacheCounters;

typedef struct {
    Cycles spent[PARTS];
    uint64_t accesses[ACCESS_KINDS];
    LookupCounts tlbs[TLB_UNITS];
    PrefetchCounters tlb_prefetches;
    uint64_t mispredictions, mapped_around;
    uint64_t tlb_invalidations, shootdowns, context_switches;
    uint64_t walks, walk_reads, accessed_updates, dirty_updates;
    uint64_t walk_cache_hits, walk_cache_misses;
    CacheCounters caches[CACHE_LEVELS];
    uint64_t dram_rows[ROW_OUTCOMES];
    uint64_t local_accesses, remote_accesses;
    uint64_t minor_faults, major_faults, invalid_faults, soft_faults, evictions, huge_pages;
    uint64_t pages_loaded, copies, zero_fills, zero_page_maps, kills, livelocks, references_dropped;
    uint64_t file_hits, file_misses, raw_pages;
    uint64_t scans, daemon_runs, background_evictions, rescues;
    uint64_t prefetches, prefetches_used, compressions, decompressions;
    uint64_t checks, check_failures;
    uint64_t disk_reads, disk_writes, disk_requests;
    Cycles disk_queued, disk_busy, background_cycles;
    uint64_t refaults, huge_pages_denied, asids_recycled, slack_bytes, processes_ended;
    uint64_t swap_outs, swap_ins, pages_swapped, compactions, bytes_compacted, moved_on_return;
    Cycles thrashing, thrashing_began;
} Counters;

static inline uint64_t counters_references(const Counters *counters) {
    return counters->accesses[MMUSIM_READ] + counters->accesses[MMUSIM_WRITE] +
           counters->accesses[MMUSIM_FETCH];
}
