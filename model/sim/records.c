/* Runs a batch's records in order: directives are obeyed, and references go to reference.c. */
#include "sim/machine.h"

#include "sim/given_state.h"
#include "sim/meter.h"
#include "sim/run_caveats.h"

/* Skips a reference of a process that has been killed. */
static bool drop_reference(Machine *machine) {
    machine->timeline.counters.references_dropped++;
    return true;
}

#define PIECE_OF(record)                                                                           \
    (&(Piece){(record)->address, (record)->size, access_of((record)->kind),                        \
              intent_of((record)->kind)})

static bool run_record(Machine *machine, const Batch *batch, const Record *record) {
    machine->os.kernel.record++;
    if (UNLIKELY(record->kind == RECORD_DIRECTIVE))
        return machine_obey(machine, &batch->directives[record->address]);
    if (UNLIKELY(machine->os.processes.dropping))
        return drop_reference(machine);
    return machine_run_reference(machine, PIECE_OF(record));
}

/* Whether the next reference needs the slow path: something must be done before or after it. */
static bool needs_care(const Machine *machine) {
    return machine->given_is_due ||
           machine->job->instruction.count < machine->job->instruction.length;
}

static RARE bool run_with_care(Machine *machine, const Batch *batch) {
    Restartable *instruction = &machine->job->instruction;
    const Record *record = &batch->records[machine->job->next];
    bool is_reference = record->kind != RECORD_DIRECTIVE;
    if (is_reference && machine->given_is_due)
        return machine_apply_given(machine);
    machine->job->next++;
    machine->place = batch->first_place + record->place;
    if (machine->meter)
        meter_begin(machine, record);
    bool ok;
    if (is_reference && !machine->os.processes.dropping) {
        machine->os.kernel.record++;
        ok = machine_run_in_instruction(machine, PIECE_OF(record));
    } else {
        instruction->count += is_reference;
        ok = run_record(machine, batch, record);
    }
    return (ok && (!machine->meter || meter_end(machine, batch, record))) ||
           fail_at(&machine->error, "%s", machine_place(machine).message);
}

static RARE bool begin_trace(Machine *machine, Job *job, const Batch *batch) {
    uint64_t first;
    job->has_begun = true;
    return names_its_process(batch) ||
           (machine_process_id(machine, job, FIRST_PROCESS, &first) &&
            (machine->os.spaces.current || processes_switch(&machine->os.processes, first)));
}

static ALWAYS_INLINE const Record *run_hits(Machine *machine, const Record *record,
                                            const Record *end, const Record **next_try,
                                            bool is_metered) {
    if (!is_metered)
        return machine_run_repeated_hits(machine, record, end, next_try);
    end = record + min_u64((uint64_t)(end - record), machine->meter->due);
    const Record *next = machine_run_repeated_hits(machine, record, end, next_try);
    if (next > record)
        meter_add_hits(machine, record, (size_t)(next - record));
    return next;
}

/* A third-level cache's tags do not fit the host's own caches, so it fetches them ahead. */
static void expect_later_record(const Machine *machine, const Cache *cache, const Record *record,
                                const Record *end) {
    enum { AHEAD = 3 };
    if (end - record <= AHEAD)
        return;
    unsigned shift = machine->page_shift;
    Address address = record[AHEAD].address;
    Frame frame = machine->likely_frames[(address >> shift) % LIKELY_FRAMES];
    cache_expect(cache, frame << shift | (address & low_bits(shift)));
}

static ALWAYS_INLINE bool run_records(Machine *machine, const Batch *batch, bool is_metered) {
    Job *job = machine->job;
    bool has_short_cut = machine->hits.possible && !machine->timeline.observer;
    const Record *record = batch->records + job->next;
    const Record *next_try = record;
    const Cache *third_level = processor_cache(&machine->processor, LEVEL_L3);
    for (const Record *end = batch->records + batch->count;
         record < end && !machine->os.tasks.yields; record++) {
        if (has_short_cut && record >= next_try &&
            (record = run_hits(machine, record, end, &next_try, is_metered)) == end)
            break;
        prefetch_to_read(record);
        if (third_level)
            expect_later_record(machine, third_level, record, end);
        machine->place = batch->first_place + record->place;
        if (is_metered)
            meter_begin(machine, record);
        if (!run_record(machine, batch, record) ||
            (is_metered && !meter_end(machine, batch, record)))
            return fail_at(&machine->error, "%s", machine_place(machine).message);
        if (UNLIKELY(record->kind == RECORD_DIRECTIVE) && needs_care(machine))
            end = record + 1;
    }
    job->next = (size_t)(record - batch->records);
    return true;
}

static NEVER_INLINE FLATTENED bool run_unmetered(Machine *machine, const Batch *batch) {
    return run_records(machine, batch, false);
}

static NEVER_INLINE FLATTENED bool run_metered(Machine *machine, const Batch *batch) {
    return run_records(machine, batch, true);
}

bool machine_run_batch(Machine *machine, const Batch *batch) {
    Job *job = machine->job;
    bool ok = job->has_begun || begin_trace(machine, job, batch);
    while (ok && job->next < batch->count && !machine->os.tasks.yields)
        ok = needs_care(machine) ? run_with_care(machine, batch)
             : machine->meter    ? run_metered(machine, batch)
                                 : run_unmetered(machine, batch);
    return ok;
}

FLATTENED bool mmusim_access(Machine *machine, Access access, Address address, uint32_t size,
                             Error *error) {
    if (machine->bare)
        return fail(error, "a bare machine has no OS to run a reference; use mmusim_translate");
    if (machine->os.frames.policy->needs_future)
        return fail(error, "os.policy=%s needs a whole trace to see the future in",
                    machine->os.frames.policy->name);
    if (machine->os.processes.allocation->weight || machine->os.tasks.count > 0)
        return fail(error, "fixed shares, and runs of several traces, take no single accesses");
    if ((unsigned)access >= ACCESS_KINDS || size == 0 || size > LARGEST_ACCESS)
        return fail(error, "an access reads, writes or fetches 1 to %d bytes", LARGEST_ACCESS);
    if (machine->os.processes.dropping)
        return drop_reference(machine);
    bool ok =
        (machine->os.spaces.current || processes_switch(&machine->os.processes, FIRST_PROCESS)) &&
        (!machine->given_is_due || machine_apply_given(machine)) &&
        machine_run_reference(machine, &(Piece){address, size, access, access});
    if (UNLIKELY(machine->timeline.counters.kills > 0))
        machine_judge_kills(machine);
    if (!ok)
        *error = machine->error;
    return ok;
}
