/* Proposes a few changes, each fitted to the machine at hand, and measures each by a run. */
#include "mmusim/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/machine.h"
#include "study/runner.h"

/* After the general changes come huge pages for each of the costliest blocks of memory. */
enum { GENERAL_CHANGES = 5, BLOCKS = 3, CHANGES = GENERAL_CHANGES + BLOCKS };
enum { TEXTBOOK_TLB = 16, LARGE_PAGE = 2 << 20, FEWEST_FRAMES = 8, MOST_ASSIGNMENTS = 3 };

typedef struct {
    MmusimChange result;
    const char *keys[MOST_ASSIGNMENTS], *values[MOST_ASSIGNMENTS];
    size_t assignment_count;
    const char *caveat;   /* may be NULL */
    uint64_t walk_cycles; /* that a block's references took in the first run */
    Trace **traces;       /* its own copies */
    MemoryContext memory; /* its own too, since changes are measured on separate threads */
} Change;

struct MmusimAdvice {
    const Machine *base;
    Settings *settings; /* as they were given */
    size_t trace_count, count;
    Change changes[CHANGES];
    const MmusimChange *ranking[CHANGES];
    Runner runner;
};

/* "1.5 MiB" */
static const char *rounded_size(Change *change, uint64_t bytes) {
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB"};
    int unit = (int)min_u64((uint64_t)ilogb((double)bytes) / 10, COUNT_OF(units) - 1);
    return context_text(&change->memory, "%s %s",
                        format_grouped(ldexp((double)bytes, -10 * unit)).text, units[unit]);
}

/* ---- Proposing ---- */

static void assign(Change *change, const char *key, const char *value) {
    size_t index = change->assignment_count++;
    change->keys[index] = key;
    change->values[index] = context_text(&change->memory, "%s", value);
    change->result.assignments[index] = context_text(&change->memory, "%s=%s", key, value);
}

static void assign_count(Change *change, const char *key, uint64_t count) {
    assign(change, key, context_text(&change->memory, "%" PRIu64, count));
}

static void rule_out_by_format(Change *change, const Machine *machine, const char *fact) {
    change->result.obstacle =
        context_text(&change->memory, "pagetable.format=%s %s", machine->format->name, fact);
}

static bool has_disk(const Machine *machine, const char *model) {
    return strcmp(disk_model_name(machine->settings.disk.model), model) == 0;
}

static void enlarge_tlbs(Change *change, const MmusimAdvice *advice) {
    static const char *const keys[TLB_UNITS] = {"tlb.entries", "itlb.entries", "stlb.entries"};
    const Machine *machine = advice->base;
    for (size_t unit = 0; unit < TLB_UNITS; unit++)
        if (machine->settings.tlbs[unit].entries > 0)
            assign_count(change, keys[unit], 2 * machine->settings.tlbs[unit].entries);
    if (!machine->paged || machine->format->in_registers) {
        rule_out_by_format(change, machine, "needs no TLB");
    } else if (change->assignment_count == 0) {
        change->result.title = "a TLB";
        assign_count(change, "tlb.entries", TEXTBOOK_TLB);
    }
}

/* A table with one size of page gets a larger size, and fewer frames to keep memory as it is. */
static void enlarge_all_pages(Change *change, const MmusimAdvice *advice) {
    const Settings *settings = &advice->base->settings;
    MemoryContext *memory = &change->memory;
    uint64_t size = settings->page_size;
    uint64_t factor = 1;
    while (size * factor < LARGE_PAGE && settings->mem.frames / (2 * factor) >= FEWEST_FRAMES)
        factor *= 2;
    bool has_page_numbers = false;
    for (size_t i = 0; i < advice->trace_count; i++)
        has_page_numbers |= mmusim_trace_properties(change->traces[i])->has_page_numbers;

    if (size >= LARGE_PAGE) {
        change->result.obstacle =
            context_text(memory, "the machine has pages of %s already", rounded_size(change, size));
    } else if (has_page_numbers) {
        change->result.obstacle = "a trace of page numbers is the same with any size of page";
    } else if (settings->given.lists[GIVEN_TABLE] || settings->given.lists[GIVEN_TLB]) {
        change->result.obstacle = "the given state is in pages of the present size";
    } else if (factor == 1) {
        change->result.obstacle =
            context_text(memory, "larger pages would leave fewer than %d frames", FEWEST_FRAMES);
    } else {
        change->result.title =
            context_text(memory, "pages of %s", rounded_size(change, size * factor));
        assign(change, "page.size", format_size(size * factor).text);
        if (settings->mem.size == OPTION_WORD)
            assign_count(change, "mem.frames", settings->mem.frames / factor);
    }
}

static uint64_t smallest_huge_page(const Machine *machine) {
    return UINT64_C(1) << machine->geometry.levels[1].shift;
}

static void enlarge_pages(Change *change, const MmusimAdvice *advice) {
    const Machine *machine = advice->base;
    bool has_huge_pages = machine->geometry.page_sizes > 1;
    if (!machine->paged)
        rule_out_by_format(change, machine, "has no pages");
    else if (machine->format->has_any_split)
        rule_out_by_format(change, machine, "has one split of an address");
    else if (!has_huge_pages && machine->format->page_size)
        rule_out_by_format(change, machine, "has one size of page");
    else if (!has_huge_pages)
        enlarge_all_pages(change, advice);
    else if (machine->settings.os.huge_level > 0)
        change->result.obstacle = "the machine has them already";
    else
        assign(change, "os.huge_pages", format_size(smallest_huge_page(machine)).text);

    bool size_is_free = has_disk(machine, "fixed")
                            ? !has_huge_pages || machine->settings.disk.page_latency.cycles == 0
                            : !has_huge_pages && has_disk(machine, "ssd");
    if (size_is_free && mmusim_count(machine, "disk.reads") > 0)
        change->caveat = "this disk reads a large page as fast as a small one";
}

static void enlarge_memory(Change *change, const MmusimAdvice *advice) {
    const Machine *machine = advice->base;
    if (machine->geometry.kind == MMUSIM_TABLE_NONE)
        rule_out_by_format(change, machine, "never runs out of memory");
    else if (machine->settings.mem.size != OPTION_WORD)
        assign(change, "mem.size", format_size(2 * machine->settings.mem.size).text);
    else
        assign_count(change, "mem.frames", 2 * machine->settings.mem.frames);
}

static void fit_ssd(Change *change, const MmusimAdvice *advice) {
    if (advice->base->geometry.kind == MMUSIM_TABLE_NONE)
        rule_out_by_format(change, advice->base, "uses no disk");
    else if (has_disk(advice->base, "ssd"))
        change->result.obstacle = "the machine has one already";
    else
        assign(change, "disk.model", "ssd");
}

static void replace_optimally(Change *change, const MmusimAdvice *advice) {
    const Machine *machine = advice->base;
    const Settings *settings = &machine->settings;
    if (!machine->paged) {
        rule_out_by_format(change, machine, "replaces no pages");
    } else if (strcmp(policy_name(settings->os.policy), "opt") == 0) {
        change->result.obstacle = "the machine has it already";
    } else {
        assign(change, "os.policy", "opt");
        if (mmusim_count(machine, "os.mapped_around") > 0)
            change->caveat = "under OPT no pages are mapped around a fault";
        if (advice->trace_count * settings->process.copies > 1 &&
            settings->os.allocation == ALLOCATION_GLOBAL) {
            assign(change, "os.allocation", "equal");
            change->caveat = "OPT sees one trace's future at a time, so each has frames of its own";
        }
    }
}

/* A block that could fill a huge page takes the place of the one whose walks cost least. */
static void propose_block(void *context, const MmusimPlace *place) {
    MmusimAdvice *advice = context;
    Change *change = &advice->changes[GENERAL_CHANGES];
    for (Change *other = change; other < advice->changes + CHANGES; other++)
        change = other->walk_cycles < change->walk_cycles ? other : change;
    if (!place->file || place->bytes < smallest_huge_page(advice->base) ||
        place->costs[MMUSIM_COST_WALK_CYCLES] <= change->walk_cycles)
        return;
    advice->count += change->walk_cycles == 0;
    change->walk_cycles = place->costs[MMUSIM_COST_WALK_CYCLES];
    change->result.name = "huge-block";
    change->result.title = context_text(&change->memory, "huge pages for the %s allocated at %s",
                                        rounded_size(change, place->bytes), place->file);
    change->assignment_count = 0;
    assign(change, "os.huge_block", place->file);
}

static void propose(MmusimAdvice *advice) {
    static const struct {
        const char *name, *title;
        void (*fit)(Change *change, const MmusimAdvice *advice);
    } general[GENERAL_CHANGES] = {
        {"tlb", "twice the TLB", enlarge_tlbs},         {"huge-pages", "huge pages", enlarge_pages},
        {"memory", "twice the memory", enlarge_memory}, {"ssd", "an SSD", fit_ssd},
        {"opt", "OPT replacement", replace_optimally},
    };
    for (size_t i = 0; i < GENERAL_CHANGES; i++) {
        advice->changes[i].result = (MmusimChange){general[i].name, general[i].title};
        general[i].fit(&advice->changes[i], advice);
    }
    advice->count = GENERAL_CHANGES;
    if (advice->base->geometry.page_sizes > 1 && advice->base->settings.os.huge_level == 0)
        mmusim_each_place(advice->base, MMUSIM_BY_MAPPING, propose_block, advice);
}

/* ---- Measuring ---- */

static bool has_note(const Machine *machine, const char *text) {
    for (size_t i = 0; mmusim_note(machine, i); i++)
        if (strcmp(mmusim_note(machine, i), text) == 0)
            return true;
    return false;
}

static void note_differences(Change *change, const Machine *machine, const Machine *base) {
    MmusimChange *result = &change->result;
    const char **notes =
        context_allocate(&change->memory, machine->remarks.count + 3, sizeof *notes);
    if (!(result->notes = notes))
        return;
    if (change->caveat)
        notes[result->note_count++] = change->caveat;
    if (!mmusim_trace_properties(change->traces[0])->format &&
        machine->settings.page_size != base->settings.page_size)
        notes[result->note_count++] = "on the same addresses; --generate would scale them with "
                                      "page.size, so save the trace to repeat this";
    for (size_t i = 0; mmusim_note(machine, i); i++)
        if (!has_note(base, mmusim_note(machine, i)))
            notes[result->note_count++] =
                context_text(&change->memory, "%s", mmusim_note(machine, i));
    if (result->references != mmusim_count(base, "references"))
        notes[result->note_count++] = context_text(
            &change->memory, "it runs %s reference%s, not %s, as kills for want of memory differ",
            format_grouped((double)result->references).text, result->references == 1 ? "" : "s",
            format_grouped(mmusim_value(base, "references")).text);
}

static void keep_figures(MmusimChange *result, const Machine *machine, const Machine *base) {
    double before = mmusim_value(base, "eat_ns");
    result->eat_ns = mmusim_value(machine, "eat_ns");
    result->time_ns = mmusim_value(machine, "time_ns");
    result->gain_ns = before - result->eat_ns;
    result->gain = before > 0 ? result->gain_ns / before : 0;
    result->time_saved_ns = mmusim_value(base, "time_ns") - result->time_ns;
    result->references = mmusim_count(machine, "references");
    result->tlb_misses = mmusim_count(machine, "tlb.misses");
    result->faults = mmusim_count(machine, "faults.total");
}

static Machine *machine_with(const MmusimAdvice *advice, const Change *change, Error *error) {
    Settings *settings = mmusim_settings_copy(advice->settings, error);
    bool ok = settings;
    for (size_t i = 0; ok && i < change->assignment_count; i++)
        ok = mmusim_settings_set(settings, change->keys[i], change->values[i], error);
    Machine *machine = ok ? mmusim_machine_new(settings, error) : NULL;
    mmusim_settings_free(settings);
    return machine;
}

static void measure(void *context, size_t number) {
    MmusimAdvice *advice = context;
    Change *change = &advice->changes[number];
    Error error;
    Machine *machine = change->result.obstacle ? NULL : machine_with(advice, change, &error);
    if (machine &&
        runner_run(&advice->runner, machine, change->traces, advice->trace_count, &error)) {
        keep_figures(&change->result, machine, advice->base);
        note_differences(change, machine, advice->base);
    } else if (!change->result.obstacle) {
        change->result.obstacle = context_text(&change->memory, "%s", error.message);
    }
    mmusim_machine_free(machine);
    advice->runner.done++;
}

static bool ranks_above(const MmusimChange *change, const MmusimChange *other) {
    return !change->obstacle && (other->obstacle || change->eat_ns < other->eat_ns);
}

bool mmusim_advise(MmusimAdvice *advice, const MmusimControl *control, Error *error) {
    if (advice->count > 0)
        return fail(error, "this advice has been measured already");
    propose(advice);
    runner_init(&advice->runner, control);
    advice->runner.total = advice->count;
    advice->runner.stopped = !advice->base->has_finished; /* there is nothing to compare with */
    if (runner_goes_on(&advice->runner, NULL, error))
        runner_for_each(&advice->runner, measure, advice, advice->count);

    bool ok = runner_goes_on(&advice->runner, NULL, error);
    for (size_t i = 0; i < advice->count; i++) {
        MmusimChange *result = &advice->changes[i].result;
        if (!result->obstacle && !result->notes) /* its run never began */
            result->obstacle = "interrupted";
        size_t rank = i;
        for (; rank > 0 && ranks_above(result, advice->ranking[rank - 1]); rank--)
            advice->ranking[rank] = advice->ranking[rank - 1];
        advice->ranking[rank] = result;
        ok &= context_check(&advice->changes[i].memory, error);
    }
    return ok;
}

MmusimAdvice *mmusim_advice_new(Machine *machine, const Settings *settings, Trace *const *traces,
                                size_t count, Error *error) {
    MmusimAdvice *advice = allocate(sizeof *advice, error);
    if (!advice)
        return NULL;
    *advice = (MmusimAdvice){machine, mmusim_settings_copy(settings, error), count};
    bool ok = advice->settings && mmusim_profile(machine, MMUSIM_BY_MAPPING, error);
    for (Change *change = advice->changes; ok && change < advice->changes + CHANGES; change++) {
        change->traces = context_allocate(&change->memory, count, sizeof(Trace *));
        ok = context_check(&change->memory, error);
        for (size_t i = 0; ok && i < count; i++)
            ok = (change->traces[i] = trace_copy(traces[i], error));
    }
    if (ok)
        return advice;
    mmusim_advice_free(advice);
    return NULL;
}

const MmusimChange *mmusim_advice_change(const MmusimAdvice *advice, size_t rank) {
    return rank < advice->count ? advice->ranking[rank] : NULL;
}

void mmusim_advice_free(MmusimAdvice *advice) {
    if (!advice)
        return;
    for (Change *change = advice->changes; change < advice->changes + CHANGES; change++) {
        for (size_t i = 0; change->traces && i < advice->trace_count; i++)
            mmusim_trace_free(change->traces[i]);
        context_free(&change->memory);
    }
    runner_free(&advice->runner);
    mmusim_settings_free(advice->settings);
    free(advice);
}
