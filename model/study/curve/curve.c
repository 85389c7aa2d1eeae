/* LRU's faults with every size of memory, from one pass over a trace.
 *
 * The trace runs on a twin of the machine that has frames to spare. A smaller memory has all of the
 * twin's faults, and one more for each other use that needed more frames than it has. */
#include <stdlib.h>
#include <string.h>

#include "config/resolve.h"
#include "hw/page_table.h"
#include "sim/machine.h"
#include "sim/run_caveats.h"
#include "study/curve/depths.h"

typedef struct {
    MmusimCurve result;
    Settings settings; /* as they were given */
    Machine *twin;     /* while the pass lasts */
    Error obstacle;
    Remarks remarks;
} Pass;

/* One LRU stack stands for memories of every size only while each holds all that the next smaller
 * does: Mattson's inclusion property. These say what breaks it, or return NULL. */
static const char *inclusion_broken_by_settings(const Settings *settings) {
    const struct {
        bool holds;
        const char *reason;
    } obstacles[] = {
        {strcmp(policy_name(settings->os.policy), "lru") != 0, "os.policy is not lru"},
        {format_of(settings)->translate, "the machine does not page"},
        {settings->given.lists[GIVEN_TABLE] || settings->given.lists[GIVEN_TLB],
         "pages are in memory from the start"},
        {settings->mem.size != OPTION_WORD, "mem.size overrules mem.frames"},
        {settings->process.copies > 1, "faults decide the order in which processes run"},
        {settings->os.allocation != ALLOCATION_GLOBAL, "os.allocation is not global"},
        {settings->check, "run.check has to see each run"},
        {settings->walker.updates != UPDATES_HARDWARE, "faults also set the A and D bits"},
        {settings->reclaim.low > 0 || settings->reclaim.batch > 1,
         "pages are evicted before their frames are needed"},
        {settings->reclaim.buffering, "evicted pages can be rescued"},
        {settings->prefetch.cluster > 1 || settings->prefetch.read_ahead > 0 ||
             settings->prefetch.prepage > 0,
         "pages are read before they are wanted"},
        {*settings->os.huge_block.text, "some pages are huge"},
        {settings->os.fault_around > 1, "a fault maps its neighbours too"},
        {settings->os.launch_faults > 0, "some faults are of no page"},
        {settings->compress.frames > 0, "some frames hold compressed pages"},
        {settings->swap.kind == SWAP_NONE || settings->swap.size != OPTION_WORD,
         "swap may fill up"},
        {settings->numa.placement == PLACE_BOUND, "pages are bound to one node"},
        {settings->os.preload && settings->os.zero_page, "os.preload maps the zero page"},
    };
    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        if (obstacles[i].holds)
            return obstacles[i].reason;
    return NULL;
}

static const char *inclusion_broken_by_directive(const Settings *settings,
                                                 const Directive *directive) {
    switch (directive->kind) {
    case DIRECTIVE_FORK:
        return "after a fork, one page has several owners";
    case DIRECTIVE_FILE_READ:
    case DIRECTIVE_FILE_WRITE:
        return "the page cache takes frames with no fault";
    case DIRECTIVE_RESTARTABLE:
        return "a restart uses pages again";
    case DIRECTIVE_LEAVE_FRAMES:
    case DIRECTIVE_EXPECT:
        return "the trace is made for its machine";
    case DIRECTIVE_MSYNC:
        return "after msync, a write faults only if its page has stayed";
    case DIRECTIVE_LOCK:
    case DIRECTIVE_LOCK_ON_FAULT:
        return "locked pages cannot be evicted";
    case DIRECTIVE_ADVISE:
        if (directive->id == ADVICE_PAGEOUT || directive->id == ADVICE_REMOVE ||
            directive->id == ADVICE_COLLAPSE)
            return "this advice takes pages from their frames";
        return directive->id == ADVICE_SEQUENTIAL || directive->id == ADVICE_WILLNEED
                   ? "this advice has pages read before they are wanted"
                   : NULL;
    case DIRECTIVE_MAP:
        return settings->os.preload && (*directive->file || directive->attributes & MAPPING_SHARED)
                   ? "os.preload hides the faults of a page that is mapped again"
                   : NULL;
    default:
        return NULL;
    }
}

MmusimCurve *mmusim_curve_new(const Settings *settings, Error *error) {
    Settings resolved = *settings;
    Pass *pass = allocate(sizeof *pass, error);
    if (!pass || !settings_resolve(&resolved, &pass->remarks, error)) {
        free(pass);
        return NULL;
    }
    pass->settings = *settings;
    memset(pass->settings.given.lists, 0, sizeof settings->given.lists); /* no fault needs them */
    pass->result.obstacle = inclusion_broken_by_settings(&resolved);
    return &pass->result;
}

MmusimCaveat mmusim_curve_caveat(const MmusimCurve *curve, size_t index) {
    return caveat_at(&((const Pass *)curve)->remarks, index);
}

void mmusim_curve_free(MmusimCurve *curve) {
    if (!curve)
        return;
    mmusim_machine_free(((Pass *)curve)->twin);
    free((void *)curve->faults);
    free(curve);
}

static Depths *depths_of(const Machine *twin) {
    return twin->os.frames.global.policy_state;
}

/* The twin leaves out what takes time to simulate and has no say in which pages fault. */
static bool build_twin(Pass *pass, Trace *trace, Error *error) {
    static const char *const changes[][2] = {
        {"tlb.entries", "1024"},  {"tlb.ways", "4"},          {"tlb.policy", "fifo"},
        {"tlb.asids", "true"},    {"itlb.entries", "0"},      {"stlb.entries", "0"},
        {"l1d.size", "0"},        {"l1i.size", "0"},          {"l2.size", "0"},
        {"l3.size", "0"},         {"mem.model", "fixed"},     {"numa.nodes", "1"},
        {"numa.bound_node", "0"}, {"numa.distances", "auto"}, {"disk.model", "fixed"},
        {"disk.latency", "0"},    {"cpu.model", "serial"},
    };
    Settings roomy = pass->settings;
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        if (!mmusim_settings_set(&roomy, changes[i][0], changes[i][1], error))
            return false;
    if (!settings_resolve(&roomy, &(Remarks){0}, error))
        return false;
    /* With any other number, each fault would search for the odd frames at the far end. */
    roomy.mem.frames = 1;
    while (roomy.mem.frames < roomy.limits.pages && 2 * roomy.mem.frames <= most_frames(&roomy))
        roomy.mem.frames *= 2;
    Machine *twin = pass->twin = machine_build(&roomy, &depth_recorder, NULL, error);
    if (twin)
        depths_of(twin)->os = &twin->os;
    if (!twin || (machine_add_job(twin, trace) && machine_begin_jobs(twin)))
        return twin;
    *error = twin->error;
    return false;
}

/* A moved page gets a new mapper, which knows nothing of the old one's past. */
static bool may_move_an_alias(const Machine *twin, const Directive *directive) {
    if (directive->kind != DIRECTIVE_REMAP || !depths_of(twin)->any_aliased)
        return false;
    PageRange pages = {directive->address >> twin->page_shift,
                       (directive->address + directive->length - 1) >> twin->page_shift};
    for (Region part; regions_next(&twin->os.spaces.current->regions, &pages, &part);)
        if (part.object)
            return true;
    return false;
}

/* A piece is one directive, or references up to the next one or the end of the warm-up. */
static size_t end_of_piece(const Machine *twin, const Batch *batch, size_t first) {
    if (batch->records[first].kind == RECORD_DIRECTIVE)
        return first + 1;
    size_t most = batch->count;
    if (twin->warm_up_end)
        most = first + min_u64(most - first, twin->warm_up_end - twin->timeline.reference);
    size_t end = batch->directive_count ? first : most;
    while (end < most && batch->records[end].kind != RECORD_DIRECTIVE)
        end++;
    return end;
}

static bool run_piece(Machine *twin) {
    Depths *depths = depths_of(twin);
    Batch *batch = twin->job->batch;
    const Record *first = &batch->records[twin->job->next];
    const Directive *directive = depths->directive =
        first->kind == RECORD_DIRECTIVE ? &batch->directives[first->address] : NULL;
    if (directive) {
        twin->place = batch->first_place + first->place;
        depths->obstacle = may_move_an_alias(twin, directive)
                               ? "a page that is mapped twice may move"
                               : inclusion_broken_by_directive(&twin->settings, directive);
        if (depths->obstacle)
            return true;
    }

    size_t count = batch->count;
    uint64_t warm_up_end = twin->warm_up_end;
    batch->count = end_of_piece(twin, batch, twin->job->next);
    bool ok = machine_run_batch(twin, batch);
    batch->count = count;

    if (directive ? directive->kind == DIRECTIVE_RESET : twin->warm_up_end != warm_up_end)
        for (size_t i = 0; i < depths->needing.capacity; i++)
            depths->needing.items[i] = 0;
    depths_catch_up(depths);
    return ok && (!depths->out_of_memory || fail_no_memory(&twin->error));
}

static bool add_up(Pass *pass, Error *error) {
    const Machine *twin = pass->twin;
    const Depths *depths = depths_of(twin);
    const Counters *counters = &twin->timeline.counters;
    if (counters_references(counters) == 0)
        return fail(error, "%s: no reference follows the last reset", twin->job->trace->name);
    size_t sizes = max_u64(depths->stack.height, 1);
    uint64_t *faults = allocate(sizes * sizeof *faults, error);
    if (!faults)
        return false;
    faults[sizes - 1] = counters->minor_faults + counters->major_faults + counters->invalid_faults;
    for (size_t frames = sizes - 1; frames > 0; frames--)
        faults[frames - 1] = faults[frames] + depths->needing.items[frames];
    pass->result = (MmusimCurve){NULL, counters_references(counters), sizes, faults};
    return true;
}

static MmusimStatus advance(Pass *pass, Error *error) {
    Machine *twin = pass->twin;
    Job *job = twin->job;
    Depths *depths = depths_of(twin);
    if (!trace_next(job->trace, job->batch, error))
        return MMUSIM_FAILED;
    if (job->batch->count == 0) {
        machine_judge_run(twin);
        add_caveats_of(&pass->remarks, &job->trace->remarks, 0);
        add_caveats_of(&pass->remarks, &twin->remarks, 0);
        return add_up(pass, error) ? MMUSIM_FINISHED : MMUSIM_FAILED;
    }

    depths->batch = job->batch;
    depths->records_before = twin->os.kernel.record;
    for (job->next = 0; job->next < job->batch->count && !depths->obstacle;) {
        if (!run_piece(twin)) {
            *error = twin->error;
            return MMUSIM_FAILED;
        }
    }
    if (!depths->obstacle)
        return MMUSIM_RUNNING;
    error_set(&pass->obstacle, "%s: %s",
              depths->directive ? machine_place(twin).message : job->trace->name, depths->obstacle);
    pass->result.obstacle = pass->obstacle.message;
    return MMUSIM_FINISHED;
}

MmusimStatus mmusim_curve_run(MmusimCurve *curve, Trace *trace, Error *error) {
    Pass *pass = (Pass *)curve;
    if (curve->obstacle || curve->faults)
        return MMUSIM_FINISHED;
    if (!pass->twin && !build_twin(pass, trace, error))
        return MMUSIM_FAILED;
    MmusimStatus status = advance(pass, error);
    if (status != MMUSIM_RUNNING) {
        mmusim_machine_free(pass->twin);
        pass->twin = NULL;
    }
    return status;
}
