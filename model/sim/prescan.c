#include "sim/prescan.h"

#include "config/resolve.h"
#include "sim/machine.h"

static bool needs_future(const Machine *machine) {
    return machine->paged && machine->os.frames.policy->needs_future;
}

bool prescan_is_needed(const Machine *machine) {
    return needs_future(machine) || machine->os.processes.allocation->weight;
}

static bool build_twin(Machine *machine, Job *job) {
    Prescan *prescan = &machine->prescan;
    Settings roomy = machine->settings;
    roomy.mem.frames = min_u64(roomy.limits.pages, most_frames(&roomy));
    roomy.numa.nodes = roomy.process.copies = 1;
    roomy.check = false;
    roomy.cpu.model = CPU_SERIAL;
    roomy.reclaim.low = roomy.compress.frames = 0;
    roomy.os.allocation = ALLOCATION_GLOBAL;
    prescan->twin = machine_build(&roomy, &future_recorder, job->future, &machine->error);
    if (!prescan->twin)
        return false;
    prescan->twin->is_dry_run = true;
    return (machine_add_job(prescan->twin, prescan->copy) && machine_begin_jobs(prescan->twin)) ||
           fail_no_memory(&machine->error);
}

static bool dry_run(Machine *machine, const Job *job, const Batch *batch) {
    Machine *twin = machine->prescan.twin;
    twin->job->next = 0;
    if (!machine_run_batch(twin, batch)) {
        machine->error = twin->error;
        return false;
    }
    return !job->future->incomplete ||
           fail(&machine->error,
                "%s: OPT holds the future of the whole trace, and this one is too large; shorten "
                "it with --limit",
                job->trace->name);
}

static bool enter_process(Prescan *prescan, uint64_t named) {
    if (!map_get(&prescan->numbers, named) &&
        !(array_push(&prescan->footprints, (Footprint){named}) &&
          map_put(&prescan->numbers, named, prescan->footprints.count)))
        return false;
    prescan->current = map_get(&prescan->numbers, named) - 1;
    return true;
}

static bool count_pages(Machine *machine, const Record *record) {
    Prescan *prescan = &machine->prescan;
    Map *pages = &prescan->footprints.items[prescan->current].pages;
    Page last = (record->address + record->size - 1) >> machine->page_shift;
    for (Page page = record->address >> machine->page_shift; page <= last; page++) {
        if (!map_get(pages, page) && (++prescan->pages, !map_put(pages, page, 1)))
            return false;
        if (page == UINT64_MAX)
            break;
    }
    return true;
}

static bool take_census(Machine *machine, const Batch *batch) {
    Prescan *prescan = &machine->prescan;
    bool ok = prescan->footprints.count > 0 || names_its_process(batch) ||
              enter_process(prescan, FIRST_PROCESS);
    for (const Record *record = batch->records; ok && record < batch->records + batch->count;
         record++) {
        const Directive *directive =
            record->kind == RECORD_DIRECTIVE ? &batch->directives[record->address] : NULL;
        if (!directive)
            ok = count_pages(machine, record);
        else if (directive->kind == DIRECTIVE_PROCESS || directive->kind == DIRECTIVE_VFORK)
            ok = enter_process(prescan, directive->id);
    }
    return ok ? check_page_limit(&machine->settings, prescan->pages, &machine->error)
              : fail_no_memory(&machine->error);
}

/* A process that makes no reference gets no share, beyond the minimum if it should need any. */
static bool declare_processes(Machine *machine, Job *job) {
    const Prescan *prescan = &machine->prescan;
    for (size_t i = 0; i < prescan->footprints.count; i++) {
        const Footprint *footprint = &prescan->footprints.items[i];
        uint64_t id;
        if (!machine_process_id(machine, job, footprint->named, &id))
            return false;
        if (footprint->pages.count == 0)
            continue;
        Process *process =
            processes_declare(&machine->os.processes, id, machine_task_of(machine, job));
        if (!process)
            return false;
        process->own->footprint = footprint->pages.count;
    }
    return true;
}

/* A trace's results also hold for its copies, which come after all the originals. */
static bool finish_job(Machine *machine, const Job *job) {
    Prescan *prescan = &machine->prescan;
    size_t originals = machine->jobs.count / machine->settings.process.copies;
    for (size_t i = (size_t)(job - machine->jobs.items); i < machine->jobs.count; i += originals)
        if (!declare_processes(machine, &machine->jobs.items[i]))
            return false;
    size_t next = prescan->job + 1;
    prescan_free(prescan);
    *prescan = (Prescan){next < originals ? next : machine->jobs.count};
    return next < originals || !machine->os.processes.allocation->weight ||
           shares_fix(&machine->os.processes);
}

bool prescan_advance(Machine *machine) {
    Prescan *prescan = &machine->prescan;
    Job *job = &machine->jobs.items[prescan->job];
    if (!prescan->copy && !((prescan->copy = trace_copy(job->trace, &machine->error)) &&
                            (prescan->batch = allocate(sizeof(Batch), &machine->error)) &&
                            (!needs_future(machine) || build_twin(machine, job))))
        return false;
    if (!trace_next(prescan->copy, prescan->batch, &machine->error))
        return false;
    if (prescan->batch->count == 0)
        return finish_job(machine, job);
    return (!prescan->twin || dry_run(machine, job, prescan->batch)) &&
           (!machine->os.processes.allocation->weight || take_census(machine, prescan->batch));
}
