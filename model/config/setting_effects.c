/* Each setting's `needs` names the part that it belongs to. These rules add the conditions that
 * involve several parts. tb/tests/config/setting_effects.c checks them against the model. */

#include <string.h>

#include "config/setting_table.h"
#include "hw/page_table.h"
#include "hw/ways.h"
#include "os/os.h"

static bool is(const Settings *settings, const char *condition) {
    return setting_applies(&(Option){.needs = condition}, settings);
}

static bool has_pages(const Settings *settings) {
    return !format_of(settings)->translate;
}

static bool has_disk(const Settings *settings) {
    return has_pages(settings) || format_of(settings)->in_registers;
}

static bool has_walker(const Settings *settings) {
    return has_pages(settings) && !format_of(settings)->in_registers;
}

static bool has_tlb(const Settings *settings) {
    return has_walker(settings) && (is(settings, "tlb.entries") || is(settings, "itlb.entries") ||
                                    is(settings, "stlb.entries"));
}

static bool has_huge_pages(const Settings *settings) {
    return has_pages(settings) && format_of(settings)->page_sizes > 1;
}

static bool holds_a_huge_page(const Settings *settings) {
    uint64_t pages = settings->os.huge_pages == OPTION_WORD
                         ? UINT64_C(1) << format_of(settings)->level_bits
                         : settings->os.huge_pages / settings->page_size;
    return settings_frames(settings) >= pages;
}

/* Even where the OS sets D, a write to a clean TLB entry walks the table first. */
static bool walks_to_update(const Settings *settings) {
    return is(settings, "walker.updates=hardware") ||
           (is(settings, "walker.updates=fault") && has_tlb(settings));
}

static bool sizes_its_entries(const Settings *settings) {
    return settings->pagetable.entry_size == OPTION_WORD || !is(settings, "pagetable.format=radix");
}

static bool has_data_cache(const Settings *settings) {
    return is(settings, "l1d.size") || is(settings, "l2.size") || is(settings, "l3.size");
}

static bool has_cores(const Settings *settings) {
    return settings->cpu.cores > 1;
}

static bool has_nodes(const Settings *settings) {
    return settings->numa.nodes > 1;
}

static bool has_random_choice(const Settings *settings) {
    bool found = is(settings, "os.policy=random");
    for (size_t unit = 0; unit < TLB_UNITS; unit++)
        found |= settings->tlbs[unit].entries > 0 && settings->tlbs[unit].policy == WAYS_RANDOM;
    for (size_t level = 0; level < CACHE_LEVELS; level++)
        found |= settings->caches[level].size > 0 && settings->caches[level].policy == WAYS_RANDOM;
    return found;
}

static bool can_share_frames(const Settings *settings) {
    return !format_of(settings)->one_page_per_frame;
}

static bool uses_sizes(const Settings *settings) {
    return is(settings, "os.allocation=proportional") ||
           is(settings, "pagetable.format=relocation");
}

static bool uses_limit(const Settings *settings) {
    return strstr(settings->process.sizes.text.text, "auto");
}

static bool acts_on_ticks(const Settings *settings) {
    return !is(settings, "os.policy=lfu") || settings->policy.decay;
}

static bool reads_accessed_bits(const Settings *settings) {
    return !is(settings, "os.policy=fifo|lifo|lru|mru|lfu|mfu|opt|random") ||
           (is(settings, "os.allocation=working-set") &&
            settings->working_set.interval != OPTION_WORD);
}

/* clang-format off */
static const struct {
    const char *settings;
    bool (*is_met)(const Settings *settings);
    const char *lack;
} rules[] = {
    {"os.policy os.referenced_on_load os.restart os.preload os.zero_* os.copy_* os.stack_limit "
     "os.huge_* os.page_cache os.fault_around os.overlap_writes os.scan_latency policy.* "
     "reclaim.* prefetch.* compress.ratio compress.latency compress.decompress_latency swap.size "
     "given.other_frames walker.updates", has_pages, "a pagetable.format that has pages"},
    {"disk.* hdd.* ssd.* swap.* os.first_touch os.fault_latency os.load_control", has_disk,
     "a pagetable.format that translates"},
    {"tlb.entries tlb.parallel tlb.refill tlb.prefetch itlb.* stlb.* walker.latency walker.cache* "
     "walker.timed_updates cpu.walks", has_walker, "a pagetable.format whose table lies in memory"},
    {"tlb.parallel l1d.index l1i.index", has_tlb, "a TLB (tlb.entries)"},
    {"os.huge_*", has_huge_pages, "a pagetable.format that has huge pages, such as x86-64"},
    {"os.huge_*", holds_a_huge_page, "enough mem.frames for one huge page"},
    {"walker.timed_updates", walks_to_update, "walker.updates=hardware"},
    {"pagetable.status_bits", sizes_its_entries, "pagetable.entry_size=auto"},
    {"walker.cached mem.write_buffer", has_data_cache, "a data cache (l1d.size)"},
    {"os.shootdown_latency l2.shared numa.threads", has_cores, "a second core (cpu.cores)"},
    {"numa.distances numa.placement numa.bound_node numa.threads", has_nodes, "a second node (numa.nodes)"},
    {"run.seed", has_random_choice, "a random policy; a recipe has a seed of its own"},
    {"os.zero_page os.fault_around", can_share_frames, "a table that can map a frame twice"},
    {"process.sizes", uses_sizes, "os.allocation=proportional or pagetable.format=relocation"},
    {"relocation.limit", uses_limit, "process.sizes=auto"},
    {"policy.tick", acts_on_ticks, "policy.decay=true"},
    {"os.scan_latency", reads_accessed_bits, "an os.policy that reads A bits, such as clock"},
};
/* clang-format on */

bool setting_is_among(const char *name, const char *list) {
    for (size_t length; (length = strcspn(list, " ")) > 0;
         list += length + (list[length] != '\0')) {
        bool is_prefix = list[length - 1] == '*';
        if (strncmp(name, list, length - is_prefix) == 0 && (is_prefix || name[length] == '\0'))
            return true;
    }
    return false;
}

static bool is_policy_of_one_way(const Option *option, const Settings *settings) {
    const uint64_t *field = option_field(option, settings);
    bool found = false;
    for (const TlbSettings *tlb = settings->tlbs; tlb < settings->tlbs + TLB_UNITS; tlb++)
        found |= field == &tlb->policy && min_u64(tlb->ways, tlb->entries) == 1;
    for (const CacheSettings *cache = settings->caches; cache < settings->caches + CACHE_LEVELS;
         cache++)
        found |= field == &cache->policy && min_u64(cache->ways, cache->size / cache->line) == 1;
    return found;
}

const char *setting_lacks(const Option *option, const Settings *settings) {
    if (settings->overruled_by[option - setting_table])
        return "the last word";
    if (is_policy_of_one_way(option, settings))
        return "a second way to choose from";
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (setting_is_among(option->name, rules[i].settings) && !rules[i].is_met(settings))
            return rules[i].lack;
    if (!setting_applies(option, settings))
        return option->needs;
    const Option *needed = option->needs ? setting_named(option->needs) : NULL;
    return needed ? setting_lacks(needed, settings) : NULL;
}

static bool repeats_a_run(const Settings *settings) {
    size_t count = 0;
    for (size_t row = 0; row < setting_count; row++)
        count += settings->is_set[row] && !settings->is_excused[row];
    return count > setting_count / 2;
}

bool setting_is_wanted(const Option *option, const Settings *settings) {
    size_t row = (size_t)(option - setting_table);
    if (!settings->is_set[row] || settings->is_excused[row] || repeats_a_run(settings))
        return false;
    OptionText room;
    const char *text = option_text(option, settings, &room);
    if (option->type == OPTION_SWITCH)
        return strcmp(text, "true") == 0 || strcmp(option->preset, "true") == 0;
    bool is_worded = option->type >= OPTION_CHOICE;
    return *text && strcmp(text, "none") != 0 &&
           (is_worded || option_number(option, settings) != 0);
}
