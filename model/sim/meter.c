#include "sim/meter.h"

#include <stdlib.h>

static Meter *meter_of(Machine *machine, Error *error) {
    if (machine->meter || !(machine->meter = allocate(sizeof(Meter), error)))
        return machine->meter;
    machine->meter->due = BATCH_RECORDS;
    machine->meter->symbols.spaces = &machine->os.spaces;
    machine->meter->symbols.page_shift = machine->page_shift;
    return machine->meter;
}

void meter_free(Meter *meter) {
    if (meter)
        symbol_map_free(&meter->symbols);
    free(meter);
}

static void hand_over(Meter *meter) {
    uint64_t wanted =
        meter->reader ? meter->reader(meter->context, meter->wants_samples ? meter->samples : NULL,
                                      meter->count)
                      : UINT64_MAX;
    meter->count = 0;
    meter->due = max_u64(min_u64(wanted, BATCH_RECORDS), 1);
}

bool mmusim_meter(Machine *machine, MmusimMeter *reader, bool wants_samples,
                  MmusimObserver *listener, void *context, Error *error) {
    Meter *meter = meter_of(machine, error);
    if (!meter)
        return false;
    meter->reader = reader;
    meter->wants_samples = wants_samples;
    meter->context = machine->timeline.listener_context = context;
    machine->timeline.listener = listener;
    hand_over(meter);
    return true;
}

bool mmusim_profile(Machine *machine, unsigned by, Error *error) {
    Meter *meter = meter_of(machine, error);
    if (!meter)
        return false;
    if (!places_init(&meter->symbols.code) || !places_init(&meter->symbols.mappings))
        return fail_no_memory(error);
    meter->by |= by;
    return true;
}

void mmusim_each_place(const Machine *machine, unsigned by, MmusimPlaceVisitor *visit,
                       void *context) {
    static const uint64_t nothing[COSTS];
    if (!machine->meter)
        return;
    const Places *places =
        by == MMUSIM_BY_CODE ? &machine->meter->symbols.code : &machine->meter->symbols.mappings;
    for (size_t i = 0; i < places->rows.count; i++) {
        MmusimPlace place = places->rows.items[i].place;
        place.costs = places->rows.items[i].costs;
        if (memcmp(place.costs, nothing, sizeof nothing) != 0)
            visit(context, &place);
    }
}

RARE void meter_reset(Meter *meter) {
    Places *both[] = {&meter->symbols.code, &meter->symbols.mappings};
    for (size_t i = 0; i < COUNT_OF(both); i++)
        for (size_t row = 0; row < both[i]->rows.count; row++)
            memset(both[i]->rows.items[row].costs, 0, sizeof meter->charged);
    memset(meter->charged, 0, sizeof meter->charged);
    meter->at_interval_start = (Totals){0};
    meter->resets++;
    meter->count = 0;
    hand_over(meter);
}

/* ---- One step ---- */

static ALWAYS_INLINE void take_gains(Meter *meter, const Timeline *timeline,
                                     uint64_t gains[COSTS]) {
    const Counters *counters = &timeline->counters;
    gains[MMUSIM_COST_REFERENCES] = counters_references(counters);
    gains[MMUSIM_COST_CYCLES] = timeline_elapsed(timeline);
    gains[MMUSIM_COST_WALK_CYCLES] = timeline_spent(timeline, PART_WALK);
    gains[MMUSIM_COST_FAULTS] =
        counters->minor_faults + counters->major_faults + counters->invalid_faults;
    for (size_t unit = 0; unit < TLB_UNITS; unit++)
        gains[MMUSIM_COST_MISSES + unit] = counters->tlbs[unit].misses;
    for (size_t level = 0; level < CACHE_LEVELS; level++)
        gains[MMUSIM_COST_MISSES + MMUSIM_UNIT_L1D + level] =
            counters->caches[level].lookups.misses;
    for (size_t cost = 0; cost < COSTS; cost++)
        meter->charged[cost] += gains[cost] -= meter->charged[cost];
}

static ALWAYS_INLINE void add_costs(Places *places, uint32_t row, const uint64_t gains[COSTS]) {
    for (size_t cost = 0; cost < COSTS; cost++)
        places->rows.items[row].costs[cost] += gains[cost];
}

static ALWAYS_INLINE void charge(Machine *machine, uint64_t gains[COSTS]) {
    Meter *meter = machine->meter;
    take_gains(meter, &machine->timeline, gains);
    if (meter->by & MMUSIM_BY_CODE)
        add_costs(&meter->symbols.code, machine->job->site, gains);
    if (meter->by & MMUSIM_BY_MAPPING)
        add_costs(&meter->symbols.mappings, meter->last_mapping, gains);
}

static void count_out(Meter *meter, size_t references) {
    meter->count += references;
    if ((meter->due -= references) == 0)
        hand_over(meter);
}

static uint64_t enter_process(Machine *machine) {
    uint64_t process = processes_current_id(&machine->os.processes);
    if (UNLIKELY(process != machine->meter->symbols.process))
        symbol_map_enter(&machine->meter->symbols, process);
    return process;
}

/* Until it ends, a sample's `cycles` are the time at which it began. */
NEVER_INLINE void meter_begin(Machine *machine, const Record *record) {
    Meter *meter = machine->meter;
    Job *job = machine->job;
    job->sample = (MmusimSample){record->address, enter_process(machine), machine->timeline.now};
    job->sample_resets = meter->resets;
    meter->has_reference = record->kind != RECORD_DIRECTIVE && !machine->os.processes.dropping;
    if (record->kind == MMUSIM_FETCH && (meter->by & MMUSIM_BY_CODE))
        job->site = symbol_map_site(&meter->symbols, record->address);
}

NEVER_INLINE void meter_end_reference(Machine *machine) {
    Meter *meter = machine->meter;
    Job *job = machine->job;
    uint64_t gains[COSTS];
    enter_process(machine);
    if (meter->by & MMUSIM_BY_MAPPING)
        meter->last_mapping = symbol_map_mapping(&meter->symbols, job->sample.address);
    charge(machine, gains);
    job->sample.faults += (uint32_t)gains[MMUSIM_COST_FAULTS];
    job->sample.missed_tlb |=
        gains[MMUSIM_COST_MISSES + MMUSIM_UNIT_TLB] + gains[MMUSIM_COST_MISSES + MMUSIM_UNIT_ITLB] >
        0;
    if (job->blocked.number || job->sample_resets != meter->resets)
        return;
    job->sample.cycles = machine->timeline.now - job->sample.cycles;
    meter->samples[meter->count] = job->sample;
    count_out(meter, 1);
}

/* A directive's cost is charged to the instruction before it, and to the mapping that it names. */
static NEVER_INLINE bool end_directive(Machine *machine, const Directive *directive) {
    Meter *meter = machine->meter;
    uint64_t child = 0;
    if ((directive->kind == DIRECTIVE_FORK || directive->kind == DIRECTIVE_VFORK) &&
        !machine_process_id(machine, machine->job, directive->id, &child))
        return false;
    if (meter->by)
        symbol_map_learn(&meter->symbols, directive, child);
    enter_process(machine);
    if (directive->kind == DIRECTIVE_PC && (meter->by & MMUSIM_BY_CODE))
        machine->job->site = symbol_map_site(&meter->symbols, directive->address);
    if ((meter->by & MMUSIM_BY_MAPPING) &&
        (timeline_elapsed(&machine->timeline) != meter->charged[MMUSIM_COST_CYCLES] ||
         directive->length))
        meter->last_mapping =
            directive->length
                ? symbol_map_find_mapping(&meter->symbols, directive->address, "[ kernel ]")
                : places_row(
                      &meter->symbols.mappings,
                      (MmusimPlace){.object = places_keep(&meter->symbols.mappings, "[ kernel ]")});
    charge(machine, (uint64_t[COSTS]){0});
    return true;
}

bool meter_end(Machine *machine, const Batch *batch, const Record *record) {
    if (UNLIKELY(record->kind == RECORD_DIRECTIVE))
        return end_directive(machine, &batch->directives[record->address]);
    if (machine->meter->has_reference)
        meter_end_reference(machine);
    return true;
}

bool meter_catch_up(Machine *machine, bool is_over) {
    Meter *meter = machine->meter;
    if (is_over)
        charge(machine, (uint64_t[COSTS]){0});
    if (meter->count > 0)
        hand_over(meter);
    return !(meter->symbols.code.is_out_of_memory || meter->symbols.mappings.is_out_of_memory) ||
           fail_no_memory(&machine->error);
}

/* ---- Hits ---- */

/* Overlapping references have no separate times, so their total is divided evenly. */
static void share_out(const Machine *machine, const Record *records, size_t count, Cycles total,
                      Cycles *cycles) {
    const Core *core = machine->processor.running;
    Cycles shared = 0;
    if (machine->overlap) {
        Cycles each = total / count;
        uint64_t step = (total % count << 32) / count;
        for (size_t i = 0; i < count; i++)
            shared += cycles[i] = each + ((i + 1) * step >> 32) - (i * step >> 32);
    } else {
        struct {
            Cycles hit, second_line;
            uint64_t line_mask;
        } kinds[KINDS_THAT_HIT];
        for (unsigned kind = 0; kind < KINDS_THAT_HIT; kind++) {
            const Cache *cache = core->ports[access_of(kind)].cache;
            kinds[kind].hit = core->mmu.hit_latency[access_of(kind)] +
                              (cache ? cache->latency : machine->memory.latency);
            kinds[kind].second_line = cache ? cache->latency : 0;
            kinds[kind].line_mask = cache ? low_bits(cache->line_shift) : 0;
        }
        for (size_t i = 0; i < count; i++) {
            const Record *record = &records[i];
            uint64_t mask = kinds[record->kind].line_mask;
            shared += cycles[i] = kinds[record->kind].hit +
                                  (kinds[record->kind].second_line &
                                   -(uint64_t)((record->address & mask) + record->size - 1 > mask));
        }
    }
    cycles[0] += total - shared;
}

static ALWAYS_INLINE void add_hit(Places *places, uint32_t row, Cycles cycles) {
    places->rows.items[row].costs[MMUSIM_COST_REFERENCES]++;
    places->rows.items[row].costs[MMUSIM_COST_CYCLES] += cycles;
}

/* All rows are looked up before any is updated, which is faster on hosts where loads wait for
 * earlier stores. Data references are charged to the fetch before them. */
static void charge_code(SymbolMap *symbols, Job *job, const Record *records, size_t count,
                        const Cycles *cycles) {
    struct {
        size_t index;
        Cycles before;
    } starts[BATCH_RECORDS + 1];
    size_t fetches = 0;
    Cycles total = 0;
    for (size_t i = 0; i < count; i++) {
        starts[fetches].index = i;
        starts[fetches].before = total;
        fetches += records[i].kind == MMUSIM_FETCH;
        total += cycles[i];
    }
    starts[fetches].index = count;
    starts[fetches].before = total;
    uint32_t sites[BATCH_RECORDS + 1];
    sites[0] = job->site;
    for (size_t i = 0; i < fetches; i++)
        sites[i + 1] = symbol_map_site(symbols, records[starts[i].index].address);
    for (size_t i = 0; i <= fetches; i++) {
        uint64_t *costs = symbols->code.rows.items[sites[i]].costs;
        costs[MMUSIM_COST_REFERENCES] += starts[i].index - (i ? starts[i - 1].index : 0);
        costs[MMUSIM_COST_CYCLES] += starts[i].before - (i ? starts[i - 1].before : 0);
    }
    job->site = sites[fetches];
}

NEVER_INLINE void meter_add_hits(Machine *machine, const Record *records, size_t count) {
    Meter *meter = machine->meter;
    Cycles cycles[BATCH_RECORDS];
    Cycles total = timeline_elapsed(&machine->timeline) - meter->charged[MMUSIM_COST_CYCLES];
    uint64_t process = enter_process(machine);
    meter->charged[MMUSIM_COST_CYCLES] += total;
    meter->charged[MMUSIM_COST_REFERENCES] += count;
    if (count > 0 && (meter->by || meter->wants_samples)) {
        share_out(machine, records, count, total, cycles);
        if (meter->by & MMUSIM_BY_CODE)
            charge_code(&meter->symbols, machine->job, records, count, cycles);
        for (size_t i = 0; (meter->by & MMUSIM_BY_MAPPING) && i < count; i++)
            add_hit(&meter->symbols.mappings,
                    symbol_map_mapping(&meter->symbols, records[i].address), cycles[i]);
        MmusimSample *samples = meter->samples + meter->count;
        for (size_t i = 0, wanted = meter->wants_samples ? count : 0; i < wanted; i++)
            samples[i] = (MmusimSample){records[i].address, process, cycles[i]};
    }
    count_out(meter, count);
}
