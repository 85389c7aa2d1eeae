#include "stats/counter_table.h"

void give_counter(Listener out, const Statistics *stats, const CounterRow *row) {
    const void *field = (const char *)stats + row->offset;
    if (row->real)
        give_real(out, row->name, row->help, row->real(stats, field));
    else
        give_count(out, row->name, row->help,
                   row->integer ? row->integer(stats, field) : *(const uint64_t *)field);
}

/* A row's offset, for a function that applies it to something other than the statistics. */
static size_t offset_of(const Statistics *stats, const void *field) {
    return (size_t)((const char *)field - (const char *)stats);
}

static double per_reference(const Statistics *stats, double total) {
    return stats->references ? total / (double)stats->references : 0;
}

double stats_nanoseconds(const Statistics *stats, Cycles count) {
    return (double)count * (double)stats->settings->clock_period.amount / PS_PER_NS;
}

void stats_derive(Statistics *stats) {
    const Counters *counters = &stats->counters;
    const Cycles *spent = counters->spent;
    const Settings *settings = stats->settings;
    stats->references = counters_references(counters);
    stats->faults = counters->minor_faults + counters->major_faults + counters->invalid_faults;
    stats->busy = 0;
    for (Part part = 0; part < PART_DISK; part++)
        stats->busy += spent[part];
    stats->idle = spent[PART_DISK] + spent[PART_IDLE];
    stats->cycles = stats->busy + stats->idle;
    stats->utilization = stats->cycles ? share_of(stats->busy, stats->cycles) : 1;
    stats->eat_cycles = per_reference(stats, (double)stats->cycles);
    Cycles bare = settings->mem.model == MEMORY_DRAM ? settings->dram.latencies[ROW_MISS].cycles
                                                     : settings->mem.latency.cycles;
    stats->slowdown = bare ? stats->eat_cycles / (double)bare : 0;

    /* Under cpu.model=overlap, hits in the first caches are part of the core's time already. */
    Cycles in_first = 0;
    for (CacheLevel level = LEVEL_L1D; !stats->overlaps && level <= LEVEL_L1I; level++)
        in_first +=
            counters->caches[level].lookups.references * settings->caches[level].latency.cycles;
    stats->in_misses =
        spent[PART_CACHES] + spent[PART_MEMORY] - min_u64(in_first, spent[PART_CACHES]);
    stats->in_translation = spent[PART_TLB] + spent[PART_WALK];
    stats->in_faults = spent[PART_HANDLER] + spent[PART_DISK];
}

static double as_it_is(const Statistics *stats, const void *field) {
    (void)stats;
    return *(const double *)field;
}

static double share_ns(const Statistics *stats, const void *spent) {
    return per_reference(stats, stats_nanoseconds(stats, *(const Cycles *)spent));
}

static uint64_t hits(const Statistics *stats, const void *field) {
    (void)stats;
    const LookupCounts *lookups = field;
    return lookups->references - lookups->misses;
}

static double per_thousand(const Statistics *stats, const void *count) {
    return 1000 * per_reference(stats, (double)*(const uint64_t *)count);
}

/* The largest of something about a TLB, over the cores. `lookups` says which TLB. */
static uint64_t largest_in_bytes(const Statistics *stats, const LookupCounts *lookups,
                                 uint64_t (*pages)(const Tlb *)) {
    uint64_t largest = 0;
    for (size_t i = 0; i < stats->processor->core_count; i++) {
        const Tlb *tlbs = stats->processor->cores[i].mmu.tlbs;
        largest = max_u64(largest, pages(&tlbs[lookups - stats->counters.tlbs]));
    }
    return largest * stats->settings->page_size;
}

static uint64_t pages_in_reach(const Tlb *tlb) {
    return tlb->sets * tlb->ways.count << (tlb->highest_level * tlb->level_bits);
}

static uint64_t pages_mapped(const Tlb *tlb) {
    return tlb->most_mapped;
}

static uint64_t reach(const Statistics *stats, const void *lookups) {
    return largest_in_bytes(stats, lookups, pages_in_reach);
}

static uint64_t mapped(const Statistics *stats, const void *lookups) {
    return largest_in_bytes(stats, lookups, pages_mapped);
}

/* An interval of --every may see the end of what an earlier one began, as a prefetch's use. */
static double share_so_far(const Statistics *stats, uint64_t part, uint64_t whole) {
    return share_of(stats->of_interval ? min_u64(part, whole) : part, whole);
}

static double share_used(const Statistics *stats, const void *used) {
    return share_so_far(stats, *(const uint64_t *)used, stats->counters.prefetches);
}

static double accuracy(const Statistics *stats, const void *field) {
    const PrefetchCounters *counters = field;
    return share_so_far(stats, counters->used - counters->used_from_before, counters->made);
}

static double coverage(const Statistics *stats, const void *field) {
    (void)stats;
    const PrefetchCounters *counters = field;
    return share_of(counters->used, counters->used + counters->uncovered);
}

static uint64_t processes_alive(const Statistics *stats, const void *field) {
    (void)field;
    uint64_t count = 0;
    for (size_t i = 0; i < stats->os->processes.all.count; i++)
        count += stats->os->processes.all.items[i]->started &&
                 !stats->os->processes.all.items[i]->exited;
    return count;
}

/* For these rows, the offset is into a MemoryUse. */
static uint64_t memory_bytes(const Statistics *stats, const void *field, bool thorough) {
    MemoryUse use = spaces_memory_use(&stats->os->spaces, thorough);
    const char *pages = (const char *)&use + offset_of(stats, field);
    return *(const uint64_t *)pages * stats->settings->page_size;
}

static uint64_t kept_count_of(const Statistics *stats, const void *field) {
    return memory_bytes(stats, field, false);
}

static uint64_t census_of(const Statistics *stats, const void *field) {
    return memory_bytes(stats, field, true);
}

/* An item of all processes' accounts. For these rows, the offset is the item. */
uint64_t stats_account_total(const Statistics *stats, AccountItem item) {
    if (stats->of_interval)
        return stats->of_interval->of[item];
    uint64_t total = 0;
    for (size_t i = 0; i < stats->os->processes.all.count; i++)
        total +=
            accounts_of(&stats->os->processes.accounts, stats->os->processes.all.items[i]).of[item];
    return total;
}

static double total_ns(const Statistics *stats, const void *field) {
    AccountItem item = (AccountItem)offset_of(stats, field);
    return stats_nanoseconds(stats, stats_account_total(stats, item));
}

static double process_eat_ns(const Statistics *stats, const void *field) {
    (void)field;
    Cycles total =
        stats_account_total(stats, ACCOUNT_RUNNING) + stats_account_total(stats, ACCOUNT_BLOCKED);
    return per_reference(stats, stats_nanoseconds(stats, total));
}

static double fault_service_ns(const Statistics *stats, const void *faults) {
    Cycles spent =
        stats->counters.spent[PART_HANDLER] + stats_account_total(stats, ACCOUNT_BLOCKED);
    uint64_t count = *(const uint64_t *)faults;
    return count ? stats_nanoseconds(stats, spent) / (double)count : 0;
}

static double in_ns(const Statistics *stats, const void *count) {
    return stats_nanoseconds(stats, *(const Cycles *)count);
}

static double share_of_time(const Statistics *stats, const void *count) {
    return share_so_far(stats, *(const Cycles *)count, stats->cycles);
}

static double count_per_second(const Statistics *stats, const void *count) {
    double time = stats_nanoseconds(stats, stats->cycles);
    return time > 0 ? (double)*(const uint64_t *)count / time * 1e9 : 0;
}

/* clang-format off */
#define OF(field) .offset = offsetof(Statistics, field)
#define AT(field) OF(counters.field)

#define PART(name, part, what)                                                                     \
    {"breakdown." name ".cycles", "cycles " what, AT(spent[part])},                                \
    {"breakdown." name ".eat_ns", "this part of the EAT", AT(spent[part]), .real = share_ns}

#define TLB(name, unit)                                                                            \
    {name ".hits", "references that hit", AT(tlbs[unit]), .integer = hits},                        \
    {name ".misses", "references that missed", AT(tlbs[unit].misses)},                             \
    {name ".misses_per_1000", "per 1000 references", AT(tlbs[unit].misses), .real = per_thousand}, \
    {name ".reach_bytes", "entries x the largest page held", AT(tlbs[unit]), .integer = reach},    \
    {name ".mapped_bytes", "the most memory covered at once", AT(tlbs[unit]), .integer = mapped}

#define PREFETCHER(name, field)                                                                    \
    {name ".prefetches", "prefetches made", AT(field) + offsetof(PrefetchCounters, made)},         \
    {name ".prefetch_accuracy", "the share of prefetches used", AT(field), .real = accuracy},      \
    {name ".prefetch_coverage", "the share of misses prevented", AT(field), .real = coverage}

#define CACHE(name, level)                                                                         \
    {name ".hits", "references that hit", AT(caches[level].lookups), .integer = hits},             \
    {name ".misses", "references that missed", AT(caches[level].lookups.misses)},                  \
    {name ".evictions", "lines replaced", AT(caches[level].evictions)},                            \
    {name ".write_backs", "dirty lines written back", AT(caches[level].write_backs)},              \
    PREFETCHER(name, caches[level].prefetches)

#define MEMINFO(field, label, how)                                                                 \
    {"meminfo." #field "_bytes", label, offsetof(MemoryUse, field), .integer = (how)}

const CounterRow counter_table[] = {
    {"references", "reads, writes and fetches", OF(references)},
    {"reads", "data reads", AT(accesses[MMUSIM_READ])},
    {"writes", "data writes", AT(accesses[MMUSIM_WRITE])},
    {"fetches", "instruction fetches", AT(accesses[MMUSIM_FETCH])},
    {"cycles", "total time", OF(cycles)},
    {"time_ns", "total time", OF(cycles), .real = in_ns},
    {"eat_cycles", "effective access time: total time / references", OF(eat_cycles), .real = as_it_is},
    {"eat_ns", "effective access time", OF(cycles), .real = share_ns},
    {"slowdown", "the EAT over mem.latency, or over dram.miss_latency", OF(slowdown), .real = as_it_is},

    PART("tlb", PART_TLB, "in TLB lookups"),
    PART("walk", PART_WALK, "in page-table walks"),
    PART("caches", PART_CACHES, "in caches"),
    PART("memory", PART_MEMORY, "in main memory"),
    PART("core", PART_CORE, "in instructions and their hits, under cpu.model=overlap"),
    PART("handler", PART_HANDLER, "in the OS"),
    PART("disk", PART_DISK, "waiting for the disk"),
    PART("idle", PART_IDLE, "waiting for a process to arrive"),
    {"lost.translation", "the share of the time in TLBs and walks", OF(in_translation), .real = share_of_time},
    {"lost.cache_misses", "the share of the time beyond the first-level caches",
     OF(in_misses), .real = share_of_time},
    {"lost.faults", "the share of the time in the OS and the disk",
     OF(in_faults), .real = share_of_time},

    TLB("tlb", MMUSIM_UNIT_TLB),
    {"tlb.invalidations", "invalidations of a page, an ASID or everything", AT(tlb_invalidations)},
    {"tlb.asids_recycled", "ASIDs taken from one process for another", AT(asids_recycled)},
    {"tlb.shootdowns", "changes that had to reach other cores", AT(shootdowns)},
    PREFETCHER("tlb", tlb_prefetches),
    TLB("itlb", MMUSIM_UNIT_ITLB),
    TLB("stlb", MMUSIM_UNIT_STLB),

    {"walker.walks", "timed walks, including those after a restart", AT(walks)},
    {"walker.reads", "table reads by timed walks", AT(walk_reads)},
    {"walker.accessed_updates", "A bits set", AT(accessed_updates)},
    {"walker.dirty_updates", "D bits set", AT(dirty_updates)},
    {"walker.cache_hits", "walks that the walk cache shortened", AT(walk_cache_hits)},
    {"walker.cache_misses", "walks that the walk cache could not shorten", AT(walk_cache_misses)},
    {"pagetable.bytes", "most memory that the tables took", OF(table_bytes)},
    {"pagetable.page_sizes", "page sizes that the format has", OF(page_sizes)},
    {"pagetable.level_bits", "page-number bits for each level", OF(level_bits)},
    {"pagetable.depth", "levels of the table", OF(levels)},
    {"pagetable.virtual_bits", "bits in a virtual address", OF(address_bits)},
    {"pagetable.entry_bytes", "size of one entry", OF(entry_bytes)},
    {"pagetable.full_bytes", "size of one process's tables, with every page mapped; 0 if hashed",
     OF(full_table_bytes), .real = as_it_is},
    {"pagetable.tables", "tables made, at any level", OF(tables_made)},

    CACHE("l1d", LEVEL_L1D),
    CACHE("l1i", LEVEL_L1I),
    CACHE("l2", LEVEL_L2),
    CACHE("l3", LEVEL_L3),
    {"dram.row_hits", "accesses to the open row", AT(dram_rows[ROW_HIT])},
    {"dram.row_misses", "accesses to a bank with no open row", AT(dram_rows[ROW_MISS])},
    {"dram.row_conflicts", "accesses that closed another row", AT(dram_rows[ROW_CONFLICT])},
    {"numa.local", "memory accesses to the core's own node", AT(local_accesses)},
    {"numa.remote", "memory accesses to another node", AT(remote_accesses)},

    {"faults.total", "minor, major and invalid", OF(faults)},
    {"faults.minor", "served with no disk read", AT(minor_faults)},
    {"faults.major", "served from the disk", AT(major_faults)},
    {"faults.invalid", "accesses that the program had no right to make", AT(invalid_faults)},
    {"faults.soft", "minor faults that only set A or D", AT(soft_faults)},
    {"faults.repeated", "major faults on pages that had been evicted", AT(refaults)},
    {"faults.service_ns", "OS and disk time for each fault", OF(faults), .real = fault_service_ns},

    {"os.evictions", "pages that lost their frame to another", AT(evictions)},
    {"os.context_switches", "changes of process on a core", AT(context_switches)},
    {"os.huge_pages_made", "faults served with a huge page", AT(huge_pages)},
    {"os.huge_pages_denied", "huge pages denied because free memory was fragmented",
     AT(huge_pages_denied)},
    {"os.pages_loaded", "frames filled, from anywhere", AT(pages_loaded)},
    {"os.copies", "pages copied for a write or a fork", AT(copies)},
    {"os.zero_page_maps", "first reads served by the shared zero page", AT(zero_page_maps)},
    {"os.mapped_around", "pages mapped by fault-around", AT(mapped_around)},
    {"os.slack_bytes", "internal fragmentation: the unused ends of mappings' last pages",
     AT(slack_bytes)},
    {"os.processes", "processes in all", OF(processes)},
    {"os.processes_alive", "processes that have not exited or been killed",
     .integer = processes_alive},
    {"os.kills", "processes killed for lack of memory", AT(kills)},
    {"os.livelocks", "kills because an instruction never had all of its pages", AT(livelocks)},
    {"os.references_dropped", "references of killed processes; not counted as references",
     AT(references_dropped)},

    {"scheduler.eat_ns", "the EAT as processes see it: their time running and blocked",
     .real = process_eat_ns},
    {"scheduler.blocked_ns", "time blocked, summed over processes",
     ACCOUNT_BLOCKED, .real = total_ns},
    {"scheduler.ready_ns", "time waiting for the processor, summed over processes",
     ACCOUNT_READY, .real = total_ns},
    {"scheduler.suspended_ns", "time suspended by load control, summed over processes",
     ACCOUNT_SUSPENDED, .real = total_ns},
    {"throughput.references_per_s", "references in a simulated second",
     OF(references), .real = count_per_second},
    {"throughput.processes_per_s", "processes ended in a simulated second",
     AT(processes_ended), .real = count_per_second},
    {"thrashing.share", "the share of the time spent thrashing",
     AT(thrashing), .real = share_of_time},
    {"thrashing.began_ns", "when thrashing first began", AT(thrashing_began), .real = in_ns},
    {"swapping.outs", "whole processes swapped out", AT(swap_outs)},
    {"swapping.ins", "whole processes swapped in", AT(swap_ins)},
    {"swapping.pages", "pages swapped out with whole processes", AT(pages_swapped)},
    {"relocation.compactions", "times that processes were slid together", AT(compactions)},
    {"relocation.compacted_bytes", "bytes moved by compaction", AT(bytes_compacted)},
    {"relocation.moved_on_return", "swap-ins to another address", AT(moved_on_return)},

    {"reclaim.scans", "A bits that the policy looked at", AT(scans)},
    {"reclaim.daemon_runs", "times that free memory fell below reclaim.low", AT(daemon_runs)},
    {"reclaim.background_evictions", "evictions by a daemon", AT(background_evictions)},
    {"reclaim.background_cycles", "the daemon's own time; not in the EAT", AT(background_cycles)},
    {"reclaim.rescues", "evicted pages taken back before their frames were reused", AT(rescues)},
    {"prefetch.pages", "pages read before they were needed", AT(prefetches)},
    {"prefetch.used", "prefetched pages that were then used", AT(prefetches_used)},
    {"prefetch.share_used", "the share of prefetched pages that were used",
     AT(prefetches_used), .real = share_used},
    {"compress.stores", "pages compressed", AT(compressions)},
    {"compress.loads", "faults served from compressed pages", AT(decompressions)},
    {"check.accesses", "accesses that the data check saw", AT(checks)},
    {"check.failures", "failed data checks; the first stops the run", AT(check_failures)},

    MEMINFO(total, "MemTotal", kept_count_of),
    MEMINFO(free, "MemFree", kept_count_of),
    MEMINFO(available, "MemAvailable", kept_count_of),
    MEMINFO(anonymous, "AnonPages", kept_count_of),
    MEMINFO(cached, "Cached", kept_count_of),
    MEMINFO(dirty, "Dirty", census_of),
    MEMINFO(writeback, "Writeback", census_of),
    MEMINFO(locked, "Mlocked", census_of),
    MEMINFO(standby, "Standby", kept_count_of),
    MEMINFO(modified, "Modified", kept_count_of),
    MEMINFO(compressed, "Zswapped", kept_count_of),
    MEMINFO(swap_used, "SwapUsed", kept_count_of),

    {"file.hits", "pages of file-read and file-write that the page cache had", AT(file_hits)},
    {"file.misses", "pages of file-read and file-write that the page cache lacked",
     AT(file_misses)},
    {"file.raw", "pages of raw I/O, which bypass the page cache", AT(raw_pages)},
    {"disk.reads", "pages read", AT(disk_reads)},
    {"disk.writes", "pages written", AT(disk_writes)},
    {"disk.requests", "requests, each of one page or more", AT(disk_requests)},
    {"disk.queue_cycles", "cycles that requests waited for their turn", AT(disk_queued)},
    {"disk.busy_ns", "time with at least one request under way", OF(disk_busy), .real = in_ns},
    {"disk.utilization", "the share of the time that the disk was busy",
     OF(disk_busy), .real = share_of_time},
    {"cpu.code_blocks", "runs of instructions that the trace has described", OF(code_blocks)},
    {"cpu.wrong_branches", "branch mispredictions, under cpu.model=overlap", AT(mispredictions)},
    {"cpu.busy_cycles", "cycles in references and in the OS", OF(busy)},
    {"cpu.idle_cycles", "cycles with no process able to run", OF(idle)},
    {"cpu.utilization", "the busy share of the time", OF(utilization), .real = as_it_is},
};
/* clang-format on */

const size_t counter_count = COUNT_OF(counter_table);
