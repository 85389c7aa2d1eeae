#include "config/resolve.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "config/given/check.h"
#include "config/setting_table.h"
#include "core/caveat.h"
#include "core/settings.h"
#include "core/text.h"
#include "hw/page_table.h"
#include "os/os.h"

/* Derives the split of an address into indices and offset, from whichever settings were given. */

enum { USUAL_ADDRESS_BITS = 32, LARGEST_TABLE_BITS = 57, REST = 0 };

/* The index widths of a table's levels, from the top down. */
typedef struct {
    unsigned bits[MOST_LEVELS], count;
} Indices;

static bool read_width(Settings *settings, unsigned *width, Error *error) {
    uint64_t space = settings->pagetable.address_space;
    uint64_t bits = settings->pagetable.address_bits;
    *width = space != OPTION_WORD ? bits_for(space) : bits != OPTION_WORD ? (unsigned)bits : 0;
    return space == OPTION_WORD || is_power_of_two(space) ||
           fail(error, "pagetable.address_space must be a power of two, not %s",
                format_size(space).text);
}

static bool check_width(const Settings *settings, unsigned width, Error *error) {
    return width > settings_page_shift(settings) ||
           fail(error, "an address of %u bits leaves none for the page, with page.size=%s", width,
                format_size(settings->page_size).text);
}

/* The index width of the largest table that fits in a page. */
static bool bits_of_page(const Settings *settings, unsigned *bits, Error *error) {
    uint64_t entries = settings->page_size / settings->pagetable.entry_size;
    *bits = bits_for(entries + 1) - 1;
    return entries >= 2 ||
           fail(error,
                "a table of two entries of pagetable.entry_size=%" PRIu64 " does not fit in "
                "page.size=%s; give pagetable.levels in bits",
                settings->pagetable.entry_size, format_size(settings->page_size).text);
}

static bool add_index(Indices *indices, unsigned bits, Error *error) {
    if (indices->count == MOST_LEVELS)
        return fail(error, "pagetable.levels may have at most %d levels", MOST_LEVELS);
    indices->bits[indices->count++] = bits;
    return true;
}

static bool fill_pages(const Settings *settings, unsigned width, Indices *indices, Error *error) {
    unsigned each;
    bool ok = bits_of_page(settings, &each, error) && add_index(indices, REST, error);
    for (unsigned left = width - settings_page_shift(settings); ok && left > each; left -= each)
        ok = add_index(indices, each, error);
    return ok;
}

static bool read_indices(const Settings *settings, Indices *indices, Error *error) {
    OptionText copy = settings->pagetable.levels;
    char *rest;
    for (char *word = strtok_r(copy.text, ", /+", &rest); word;
         word = strtok_r(NULL, ", /+", &rest)) {
        uint64_t number = REST;
        unsigned bits = REST;
        if (strcasecmp(word, "page") == 0) {
            if (!bits_of_page(settings, &bits, error))
                return false;
        } else if (strcasecmp(word, "rest") != 0 && (!parse_count(word, &number) || number < 1 ||
                                                     (number > 64 && !is_power_of_two(number)))) {
            return fail(error,
                        "pagetable.levels: expected 1 to 64 bits, 128 or more entries, page or "
                        "rest, found \"%s\"",
                        word);
        }
        number = number > 64 ? log2_exact(number) : number;
        if (!add_index(indices, bits + (unsigned)number, error))
            return false;
    }
    return indices->count > 0 || fail(error, "pagetable.levels needs at least one level");
}

static bool complain_of_sum(const Settings *settings, unsigned sum, unsigned width, Error *error) {
    unsigned shift = settings_page_shift(settings);
    error_set(error,
              "pagetable.levels=%s and the %u offset bits of page.size=%s are too %s for an "
              "address of %u bits",
              settings->pagetable.levels.text, shift, format_size(settings->page_size).text,
              sum + shift > width ? "wide" : "narrow", width);
    if (sum <= width && width - sum <= log2_exact(GIB))
        text_append(error->message, sizeof error->message, "; they leave room for page.size=%s",
                    format_size(UINT64_C(1) << (width - sum)).text);
    return false;
}

/* Levels marked REST share the remaining bits evenly. Lower levels get any extra bits. */
static bool share_rest(const Settings *settings, Indices *indices, unsigned *width, Error *error) {
    unsigned sum = 0;
    unsigned open_levels = 0;
    for (unsigned i = 0; i < indices->count; i++) {
        sum += indices->bits[i];
        open_levels += indices->bits[i] == REST;
    }
    unsigned used = sum + settings_page_shift(settings);
    if (!*width)
        *width = open_levels ? USUAL_ADDRESS_BITS : (unsigned)min_u64(used, 64);
    if (open_levels ? used + open_levels > *width : used != *width)
        return complain_of_sum(settings, sum + open_levels, *width, error);
    for (unsigned i = 0; open_levels > 0; i++)
        if (indices->bits[i] == REST)
            used += indices->bits[i] = (*width - used) / open_levels--;
    return true;
}

static bool split_as_asked(Settings *settings, unsigned width, Error *error) {
    Split *split = &settings->pagetable.split;
    OptionText *text = &settings->pagetable.levels;
    Indices indices = {0};
    if (settings->pagetable.entry_size == OPTION_WORD)
        settings->pagetable.entry_size = max_u64(
            divide_up(bits_for(settings_frames(settings)) + settings->pagetable.status_bits, 8), 1);
    bool is_automatic = strcasecmp(text->text, "auto") == 0;
    width = is_automatic && !width ? USUAL_ADDRESS_BITS : width;
    if ((width && !check_width(settings, width, error)) ||
        !(is_automatic ? fill_pages(settings, width, &indices, error)
                       : read_indices(settings, &indices, error)) ||
        !share_rest(settings, &indices, &width, error))
        return false;

    *split = (Split){width, indices.count, (unsigned)settings->pagetable.entry_size};
    *text->text = '\0';
    for (unsigned i = 0; i < indices.count; i++) {
        text_append(text->text, sizeof text->text, "%s%u", i ? "," : "", indices.bits[i]);
        split->shifts[i + 1] = split->shifts[i] + indices.bits[indices.count - 1 - i];
        if (indices.bits[i] + bits_for(split->entry_bytes) > LARGEST_TABLE_BITS)
            return fail(error,
                        "pagetable.levels: an index of %u bits is too wide, for its table "
                        "would fit in no memory",
                        indices.bits[i]);
    }
    return true;
}

static bool split_into_segments(Settings *settings, unsigned width, Remarks *remarks,
                                Error *error) {
    size_t count = settings->given.segment_count;
    if (settings->pagetable.segment_bits == OPTION_WORD)
        settings->pagetable.segment_bits = bits_for(count);
    unsigned top = (unsigned)settings->pagetable.segment_bits;
    if (top < bits_for(count))
        return fail(error, "pagetable.segment_bits=%u cannot tell %zu segments apart", top, count);
    size_t largest = 0;
    bool any_grows_down = false;
    for (size_t i = 0; i < count; i++) {
        largest = settings->given.segments[i].limit > settings->given.segments[largest].limit
                      ? i
                      : largest;
        any_grows_down |= settings->given.segments[i].grows_down;
    }
    unsigned needed = top + bits_for(settings->given.segments[largest].limit);
    if (needed > (width ? width : 63))
        return fail(error,
                    "given.segments: segment %zu needs %u bits of offset, which with %u for "
                    "its number is too wide for an address of %u",
                    largest, needed - top, top, width ? width : 63);
    if (!width && (top > 0 || any_grows_down))
        add_note(remarks,
                 "an address is taken to have %u bits, the fewest that will do, of which "
                 "%u choose the segment; pagetable.address_bits says otherwise",
                 needed, top);
    width = width ? width : needed;
    settings->pagetable.split = (Split){width, .shifts[0] = (unsigned)min_u64(width - top, 63)};
    return true;
}

static bool resolve_split(Settings *settings, Remarks *remarks, Error *error) {
    const TableFormat *format = format_of(settings);
    Split *split = &settings->pagetable.split;
    unsigned width;
    if (!read_width(settings, &width, error))
        return false;
    if (format->has_any_split)
        return split_as_asked(settings, width, error);
    if (format->loads_on_demand)
        return split_into_segments(settings, width, remarks, error);
    bool is_fixed = format->address_bits < 64 || format->translate || !width;
    *split = (Split){is_fixed ? format->address_bits : width, format->levels, format->pte_size,
                     .shifts[0] = format->translate ? 64 : 0};
    for (unsigned level = 1; level <= split->levels; level++)
        split->shifts[level] = level < split->levels
                                   ? level * format->level_bits
                                   : split->address_bits - settings_page_shift(settings);
    return is_fixed || check_width(settings, width, error);
}

/* Checks and completes the settings of scheduling and frame allocation. The clock must be known. */

/* Values are separated by commas; or by blanks, if there is no comma and no separate unit. */
static bool read_list(ProcessList *list, Option item, const Settings *settings, Error *error) {
    OptionText copy = list->text;
    const char *separators = strchr(copy.text, ',') ? "," : " ";
    Duration whole;
    if (!strchr(copy.text, ',') && option_parse(&item, text_trim(copy.text), &whole, error))
        separators = ",";
    char *rest;
    list->count = 0;
    for (char *word = strtok_r(copy.text, separators, &rest); word;
         word = strtok_r(NULL, separators, &rest)) {
        Duration value = {0}; /* a number goes into its first field */
        if (!option_parse(&item, text_trim(word), &value, error))
            return false;
        if (value.amount == OPTION_WORD)
            value.amount = 0;
        bool is_time = item.type == OPTION_TIME && !value.in_cycles;
        list->values[list->count++] =
            is_time ? divide_up(value.amount, settings->clock_period.amount) : value.amount;
    }
    return list->count > 0 || fail(error, "%s needs at least one value", item.name);
}

static bool read_lists(Settings *settings, Error *error) {
    Option priority = {"process.priorities", 0, OPTION_COUNT, .least = 1, .most = MOST_PRIORITY};
    Option arrival = {"process.arrivals", 0, OPTION_TIME, .most = 60 * LONGEST_TIME};
    Option size = {"process.sizes", 0, OPTION_SIZE, .least = 1, .most = TIB, .word = "auto"};
    return read_list(&settings->process.priorities, priority, settings, error) &&
           read_list(&settings->process.arrivals, arrival, settings, error) &&
           read_list(&settings->process.sizes, size, settings, error);
}

static bool check_local(const Settings *settings, const Allocation *allocation, Error *error) {
    const Policy *policy = policy_at(settings->os.policy);
    uint64_t frames = settings->mem.frames - settings->compress.frames;
    uint64_t minimum = settings->allocation.minimum;
    if (format_of(settings)->translate)
        return fail(error, "os.allocation=%s shares out frames, so it needs a paged machine",
                    allocation->name);
    if (policy->pace)
        return fail(error,
                    "os.policy=%s scans all of memory, so it needs os.allocation=global; clock is "
                    "the nearest local one",
                    policy->name);
    if (minimum > frames)
        return fail(error,
                    "allocation.minimum=%" PRIu64 " is more than the %" PRIu64
                    " frames that there are; raise mem.frames",
                    minimum, frames);
    if (minimum > settings->allocation.maximum)
        return fail(error, "allocation.minimum is above allocation.maximum");
    if (settings->pff.lower > settings->pff.upper)
        return fail(error, "pff.lower is above pff.upper");
    const WorkingSetSettings *set = &settings->working_set;
    if (set->interval != OPTION_WORD && set->interval > set->window)
        return fail(error, "working_set.interval is longer than working_set.window");
    return set->trim_below < frames ||
           fail(error, "working_set.trim_below must be below the %" PRIu64 " frames", frames);
}

static bool resolve_processes(Settings *settings, Error *error) {
    const Allocation *allocation = allocation_at(settings->os.allocation);
    const TableFormat *format = format_of(settings);
    bool usual = allocation->sharing == BY_DEMAND || (format->translate && format->in_registers);
    if (settings->os.load_control == LOAD_CONTROL_AUTO)
        settings->os.load_control = usual ? LOAD_CONTROL_ON : LOAD_CONTROL_OFF;
    settings->os.controls_load = settings->os.load_control == LOAD_CONTROL_ON;
    /* Without resharing, a suspended process's frames would be of no use to the others. */
    settings->allocation.reshare |= settings->os.controls_load && allocation->weight;
    return read_lists(settings, error) &&
           (allocation->sharing == SHARED_BY_ALL || check_local(settings, allocation, error));
}

/* ---- The clock, and the whole ---- */

#define SLOWEST_AUTOMATIC_CLOCK (10 * PS_PER_NS)
#define OVERLAP_CLOCK PS_PER_NS

/* The row's value, if it is a latency of a part that the machine has. */
static Duration *latency_at(size_t row, Settings *settings) {
    const Option *option = &setting_table[row];
    Duration *field = option_field(option, settings);
    bool is_latency = option->type == OPTION_TIME && field != &settings->clock_period;
    return is_latency && setting_applies(option, settings) ? field : NULL;
}

/* Under cpu.model=overlap the period is the processor's speed, so latencies must not change it.
 * Otherwise a changed period rescales the latencies given in cycles, which raises a caveat. */
static uint64_t automatic_period(Settings *settings, Remarks *remarks) {
    if (settings->cpu.model == CPU_OVERLAP)
        return OVERLAP_CLOCK;
    uint64_t period = SLOWEST_AUTOMATIC_CLOCK;
    const char *in_cycles = NULL;
    for (size_t row = 0; row < setting_count; row++) {
        const Duration *latency = latency_at(row, settings);
        if (latency && !latency->in_cycles)
            period = greatest_common_divisor(period, latency->amount);
        else if (latency && latency->amount > 0)
            in_cycles = setting_table[row].name;
    }
    if (in_cycles && period != SLOWEST_AUTOMATIC_CLOCK)
        add_caveat(remarks, CAVEAT_CLOCK_ASSUMED,
                   "%s is in cycles, and clock.period=auto makes a cycle %s only to suit the other "
                   "latencies; set clock.period",
                   in_cycles, format_duration((Duration){period}).text);
    return period;
}

/* Rounding by over 1% is a caveat, and less is a note. */
static void report_rounding(const char *name, Duration latency, Duration clock, Remarks *remarks) {
    uint64_t added = latency.cycles * clock.amount - latency.amount;
    bool matters = added > latency.amount / 100;
    if (added > 0)
        add_caveat(remarks, matters ? CAVEAT_SETTING_ADJUSTED : REMARK_NOTE,
                   "%s=%s is rounded up to %" PRIu64 " x %s%s", name, format_duration(latency).text,
                   latency.cycles, format_duration(clock).text,
                   matters ? "; give it in cycles, or set a clock.period that divides it" : "");
}

static bool resolve_times(Settings *settings, Remarks *remarks, Error *error) {
    Duration *clock = &settings->clock_period;
    if (clock->in_cycles)
        return fail(error, "clock.period must be a time, such as 10ns");
    if (settings->disk.write_latency.amount == OPTION_WORD)
        settings->disk.write_latency = settings->disk.latency;
    if (settings->os.huge_zero_latency.amount == OPTION_WORD)
        settings->os.huge_zero_latency = settings->os.zero_latency;
    if (clock->amount == OPTION_WORD)
        clock->amount = automatic_period(settings, remarks);
    clock->cycles = 1;

    for (size_t row = 0; row < setting_count; row++) {
        Duration *latency = latency_at(row, settings);
        if (!latency)
            continue;
        const char *name = setting_table[row].name;
        latency->cycles =
            latency->in_cycles ? latency->amount : divide_up(latency->amount, clock->amount);
        if (latency->in_cycles && latency->cycles > LONGEST_TIME / clock->amount)
            return fail(error, "%s=%s is over 60s", name, format_duration(*latency).text);
        if (!latency->in_cycles)
            report_rounding(name, *latency, *clock, remarks);
    }
    settings->walker.overhead =
        settings->walker.latency.cycles + settings->tlb.refill_latency.cycles;
    if (settings->disk.write_includes_read) {
        if (settings->disk.write_latency.cycles < settings->disk.latency.cycles)
            return fail(error, "disk.write_latency is shorter than the read that it includes");
        settings->disk.write_latency.cycles -= settings->disk.latency.cycles;
    }
    if (settings->hdd.max_seek.cycles < settings->hdd.min_seek.cycles)
        return fail(error, "hdd.max_seek is shorter than hdd.min_seek");
    return true;
}

static void report_idle_settings(const Settings *settings, Remarks *remarks) {
    for (const Option *option = setting_table; option < setting_table + setting_count; option++) {
        const char *lack =
            setting_is_wanted(option, settings) ? setting_lacks(option, settings) : NULL;
        size_t synonym = settings->overruled_by[option - setting_table];
        if (lack && synonym)
            add_caveat(remarks, CAVEAT_SETTING_UNUSED,
                       "%s has no effect, since %s comes later and overrules it", option->name,
                       setting_name(synonym - 1));
        else if (lack)
            add_caveat(remarks, CAVEAT_SETTING_UNUSED, "%s has no effect without %s", option->name,
                       lack);
    }
}

static void choose(uint64_t *value, uint64_t automatic) {
    if (*value == OPTION_WORD)
        *value = automatic;
}

static bool resolve_os(Settings *settings, Remarks *remarks, Error *error) {
    uint64_t frames = settings->mem.frames;
    PolicySettings *policy = &settings->policy;
    choose(&settings->mem.scattered_bandwidth, settings->mem.bandwidth);
    choose(&settings->mem.write_bandwidth, settings->mem.bandwidth);
    choose(&policy->tick, 16 * frames);
    choose(&policy->window, 4 * frames);
    choose(&policy->lotsfree, divide_up(frames, 64));
    choose(&policy->desfree, policy->lotsfree / 2);
    choose(&policy->minfree, policy->desfree / 2);
    choose(&policy->handspread, divide_up(frames, 4));
    choose(&settings->reclaim.high, settings->reclaim.low + settings->reclaim.low / 2);
    settings->compress.pages =
        (uint64_t)((__uint128_t)settings->compress.frames * settings->compress.ratio / WHOLE_SHARE);
    settings->swap.pages =
        settings->swap.kind == SWAP_NONE ? 0 : settings->swap.size / settings->page_size;

    if (settings->os.zero_page && format_of(settings)->one_page_per_frame)
        add_note(remarks, "an inverted table cannot share a zero page, so there is none");
    settings->os.zero_page &=
        settings->os.first_touch == FIRST_TOUCH_ZERO && !format_of(settings)->one_page_per_frame;

    if (settings->compress.frames >= frames)
        return fail(error, "compress.frames must be fewer than mem.frames=%" PRIu64, frames);
    if (settings->reclaim.low > 0 && (settings->reclaim.high < settings->reclaim.low ||
                                      settings->reclaim.high >= frames - settings->compress.frames))
        return fail(error,
                    "reclaim.high=%" PRIu64 " must be at least reclaim.low=%" PRIu64 ", and "
                    "below the frames that pages may use",
                    settings->reclaim.high, settings->reclaim.low);
    return (policy->minfree <= policy->desfree && policy->desfree <= policy->lotsfree) ||
           fail(error,
                "policy.minfree, policy.desfree and policy.lotsfree must rise in that order");
}

bool settings_resolve(Settings *settings, Remarks *remarks, Error *error) {
    if (!given_shape_table(settings, remarks, error))
        return false;
    report_idle_settings(settings, remarks);
    return check_hardware(settings, remarks, error) && resolve_os(settings, remarks, error) &&
           resolve_times(settings, remarks, error) && resolve_processes(settings, error) &&
           given_check_segments(settings, error) && resolve_split(settings, remarks, error) &&
           given_check_pages(settings, remarks, error);
}
