#include "config/resolve.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "config/setting_table.h"
#include "hw/formats/radix.h"
#include "os/os.h"

enum { MOST_CACHE_LINES = 1 << 24, REMOTE_DISTANCE = 20, FARTHEST = 255 };

uint64_t most_frames(const Settings *settings) {
    const TableFormat *host = table_format_at(settings->pagetable.host);
    unsigned bits = format_of(settings)->physical_bits;
    if (!host->translate)
        bits = (unsigned)min_u64(bits, host->address_bits - host->sign_extended);
    uint64_t bytes = UINT64_C(1) << bits;
    return min_u64((bytes - bytes / 64) / settings->page_size, MOST_FRAMES);
}

static bool check_paging(const Settings *settings, Error *error) {
    const TableFormat *format = format_of(settings);
    const TableFormat *host = table_format_at(settings->pagetable.host);
    for (unsigned level = 1; level < format->page_sizes; level++)
        if (settings->page_size == format->page_size << (level * format->level_bits))
            return fail(error,
                        "pagetable.format=%s has base pages of %s; for pages of %s, leave "
                        "page.size alone and set os.huge_pages=%s",
                        format->name, format_size(format->page_size).text,
                        format_size(settings->page_size).text,
                        format_size(settings->page_size).text);
    if (format->page_size && settings->page_size != format->page_size)
        return fail(error,
                    "pagetable.format=%s has pages of %s, not page.size=%s; --machine %s has that "
                    "kind of table, and --machine textbook takes any page size",
                    format->name, format_size(format->page_size).text,
                    format_size(settings->page_size).text, format->machine);
    if (strcmp(host->name, "none") != 0 &&
        (host->store != radix_store || format->store != radix_store || format->has_any_split ||
         host->top_in_registers || host->level_bits != format->level_bits))
        return fail(error,
                    "pagetable.format=%s cannot run under pagetable.host=%s: both must be "
                    "a vendor's, with indices of one width, and the host's not PAE; try --machine "
                    "x86-64 with "
                    "pagetable.host=x86-64",
                    format->name, host->name);
    if (settings->mem.frames > most_frames(settings))
        return fail(error,
                    "mem.frames=%" PRIu64 " is more than the %" PRIu64
                    " that pagetable.format=%s%s "
                    "can address; --machine textbook takes that many",
                    settings->mem.frames, most_frames(settings), format->name,
                    host->translate ? "" : " and pagetable.host");
    return true;
}

static bool check_huge_pages(Settings *settings, Error *error) {
    const TableFormat *format = format_of(settings);
    uint64_t size = settings->os.huge_pages;
    settings->os.huge_level = 0;
    if (size == OPTION_WORD)
        return true;
    for (unsigned level = 1; level < format->page_sizes; level++)
        if (settings->page_size << (level * format->level_bits) == size)
            settings->os.huge_level = level;
    if (settings->os.huge_level == 0)
        return fail(error,
                    "pagetable.format=%s has no pages of os.huge_pages=%s; --machine x86-64 has "
                    "2MiB and 1GiB, and --machine x86-32 has 4MiB",
                    format->name, format_size(size).text);
    if (policy_at(settings->os.policy)->needs_future)
        return fail(error, "os.policy=opt is not optimal among pages of several sizes; use "
                           "os.huge_pages=none, as on --machine textbook, or another policy");
    return true;
}

static bool check_host_pages(Settings *settings, Error *error) {
    const TableFormat *host = table_format_at(settings->pagetable.host);
    uint64_t size = settings->pagetable.host_pages;
    settings->pagetable.host_level = settings->os.huge_level;
    if (size == OPTION_WORD || host->translate)
        return true;
    for (unsigned level = 0; level < host->page_sizes; level++) {
        settings->pagetable.host_level = level;
        if (settings->page_size << (level * host->level_bits) == size)
            return true;
    }
    return fail(error, "pagetable.host=%s has no pages of pagetable.host_pages=%s", host->name,
                format_size(size).text);
}

static bool check_tlbs(Settings *settings, Remarks *remarks, Error *error) {
    static const char *const names[TLB_UNITS] = {"tlb", "itlb", "stlb"};
    const TableFormat *format = format_of(settings);
    for (size_t unit = 0; unit < TLB_UNITS; unit++) {
        TlbSettings *tlb = &settings->tlbs[unit];
        if (tlb->entries > 0 && format->in_registers && unit == MMUSIM_UNIT_TLB)
            add_note(remarks, "pagetable.format=%s needs no TLB, so there is none", format->name);
        if (format->in_registers || format->translate)
            tlb->entries = 0;
        if (tlb->entries == 0)
            continue;
        if (tlb->ways == OPTION_WORD)
            tlb->ways = tlb->entries;
        if (tlb->entries % tlb->ways != 0)
            return fail(error,
                        "%s.ways=%" PRIu64 " does not divide %s.entries=%" PRIu64 "; %s.ways=full, "
                        "as on --machine textbook, suits any size",
                        names[unit], tlb->ways, names[unit], tlb->entries, names[unit]);
    }
    return true;
}

static bool check_cache(const Settings *settings, CacheSettings *cache, const char *name,
                        Error *error) {
    uint64_t lines = cache->size / cache->line;
    if (cache->ways == OPTION_WORD)
        cache->ways = max_u64(lines, 1);
    if (!is_power_of_two(cache->line))
        return fail(error, "%s.line must be a power of two, as on --machine x86-64, not %s", name,
                    format_size(cache->line).text);
    if (cache->size % (cache->line * cache->ways) != 0)
        return fail(error,
                    "%s.size=%s is not a whole number of sets of %s.ways=%" PRIu64 " lines of "
                    "%s.line=%s; --machine x86-64 shows geometries that work",
                    name, format_size(cache->size).text, name, cache->ways, name,
                    format_size(cache->line).text);
    if (lines > MOST_CACHE_LINES)
        return fail(error, "%s.size=%s is more than the limit of %d lines of %s.line=%s", name,
                    format_size(cache->size).text, MOST_CACHE_LINES, name,
                    format_size(cache->line).text);
    uint64_t way_size = cache->size / cache->ways;
    if (cache->index == INDEX_VIRTUAL && !format_of(settings)->translate &&
        settings->page_size % way_size != 0)
        return fail(error,
                    "%s.index=virtual would alias: %s.size / %s.ways = %s does not divide "
                    "page.size=%s, so one physical line could lie in two sets; add ways, as "
                    "--machine x86-64 does, or use %s.index=physical",
                    name, name, name, format_size(way_size).text,
                    format_size(settings->page_size).text, name);
    return true;
}

static bool check_caches(Settings *settings, Error *error) {
    static const char *const names[CACHE_LEVELS] = {"l1d", "l1i", "l2", "l3"};
    for (size_t level = 0; level < CACHE_LEVELS; level++)
        if (settings->caches[level].size > 0 &&
            !check_cache(settings, &settings->caches[level], names[level], error))
            return false;
    return true;
}

static bool read_distances(Settings *settings, Error *error) {
    uint64_t nodes = settings->numa.nodes;
    const char *at = settings->numa.distances.text;
    bool automatic = strcmp(at, "auto") == 0;
    bool ok = true;
    for (uint64_t i = 0; ok && i < nodes * nodes; i++) {
        char *end = NULL;
        unsigned long distance = i / nodes == i % nodes ? LOCAL_DISTANCE : REMOTE_DISTANCE;
        if (!automatic) {
            distance = strtoul(at, &end, 10);
            at = end + strspn(end, " \t,;/");
        }
        ok = distance >= 1 && distance <= FARTHEST;
        settings->numa.matrix[i / nodes][i % nodes] = (uint8_t)distance;
    }
    return (ok && (automatic || !*at)) ||
           fail(error,
                "numa.nodes=%" PRIu64 " needs %" PRIu64 " numa.distances from 1 to 255, row by "
                "row, as in \"10,21/21,10\" for two",
                nodes, nodes * nodes);
}

static bool check_memory(Settings *settings, Error *error) {
    if (settings->numa.nodes > settings->mem.frames)
        return fail(error, "numa.nodes is more than mem.frames");
    if (settings->numa.placement == PLACE_BOUND &&
        settings->numa.bound_node >= settings->numa.nodes)
        return fail(error, "numa.bound_node must be below numa.nodes=%" PRIu64,
                    settings->numa.nodes);
    return read_distances(settings, error);
}

/* No trace can touch more than most_frames pages, so a larger memory is clamped to that. */
static bool resolve_memory_size(Settings *settings, Remarks *remarks, Error *error) {
    if (settings->mem.size == OPTION_WORD)
        return true;
    if (settings->mem.size % settings->page_size != 0)
        return fail(error, "mem.size=%s is not a whole number of pages of page.size=%s",
                    format_size(settings->mem.size).text, format_size(settings->page_size).text);
    settings->mem.frames = min_u64(settings_frames(settings), most_frames(settings));
    uint64_t wanted = min_u64(settings_frames(settings), MOST_FRAMES);
    bool is_all_it_can_address = settings->mem.frames >= wanted - wanted / 32;
    if (settings->mem.frames < wanted)
        add_caveat(remarks, is_all_it_can_address ? REMARK_NOTE : CAVEAT_SETTING_ADJUSTED,
                   "of mem.size=%s, pagetable.format=%s leaves %" PRIu64 " frames for pages%s",
                   format_size(settings->mem.size).text, format_of(settings)->name,
                   settings->mem.frames,
                   is_all_it_can_address ? "" : "; --machine textbook takes more");
    return true;
}

bool check_hardware(Settings *settings, Remarks *remarks, Error *error) {
    return resolve_memory_size(settings, remarks, error) && check_paging(settings, error) &&
           check_huge_pages(settings, error) && check_host_pages(settings, error) &&
           check_tlbs(settings, remarks, error) && check_caches(settings, error) &&
           check_memory(settings, error);
}
