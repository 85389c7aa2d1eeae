/* Putting a machine together, and taking it apart. */
#include "sim/machine.h"

#include <stdlib.h>

#include "config/given/lists.h"
#include "config/resolve.h"
#include "sim/meter.h"

static bool assemble(Machine *machine, const Policy *policy, Future *future) {
    const Settings *settings = &machine->settings;
    Timeline *timeline = &machine->timeline;
    const TableFormat *format = format_of(settings);
    const TableFormat *host = table_format_at(settings->pagetable.host);

    machine->page_shift = settings_page_shift(settings);
    machine->format = format;
    machine->geometry = table_geometry(format, &machine->settings);
    machine->paged = !format->translate;
    table_memory_init(&machine->tables,
                      (settings->mem.frames + settings->os.zero_page) * settings->page_size,
                      UINT64_C(1) << format->physical_bits);
    page_table_init(&machine->host, host, settings, &machine->tables);
    disk_init(&machine->disk, timeline, settings);
    if (!memory_init(&machine->memory, timeline, settings) ||
        !processor_init(&machine->processor, timeline, settings, &machine->memory,
                        host->translate ? NULL : &machine->host) ||
        (settings->cpu.model == CPU_OVERLAP &&
         !(machine->overlap = overlap_new(timeline, &machine->processor, settings))))
        return fail_no_memory(&machine->error);

    Hardware hardware = {timeline, &machine->processor, &machine->disk, &machine->tables};
    return os_init(&machine->os, hardware, settings, policy, future ? future : &machine->future,
                   &machine->error);
}

Machine *machine_build(const Settings *settings, const Policy *policy, Future *future,
                       Error *error) {
    Machine *machine = allocate(sizeof *machine, error);
    if (!machine)
        return NULL;
    machine->settings = *settings;
    machine->given_is_due = given_any(settings);
    if (!given_copy(&machine->settings, &machine->error) || !assemble(machine, policy, future)) {
        *error = machine->error;
        mmusim_machine_free(machine);
        return NULL;
    }
    machine_plan_repeated_hits(machine);
    return machine;
}

MmusimMachine *mmusim_machine_new(const Settings *settings, Error *error) {
    Settings resolved = *settings;
    Remarks remarks = {0};
    if (!settings_resolve(&resolved, &remarks, error))
        return NULL;
    Machine *machine = machine_build(&resolved, policy_at(resolved.os.policy), NULL, error);
    if (machine)
        machine->remarks = remarks;
    return machine;
}

void prescan_free(Prescan *prescan) {
    mmusim_machine_free(prescan->twin);
    mmusim_trace_free(prescan->copy);
    for (size_t i = 0; i < prescan->footprints.count; i++)
        map_free(&prescan->footprints.items[i].pages);
    free(prescan->footprints.items);
    map_free(&prescan->numbers);
    free(prescan->batch);
}

void mmusim_machine_free(Machine *machine) {
    if (!machine)
        return;
    meter_free(machine->meter);
    overlap_free(machine->overlap);
    os_free(&machine->os);
    processor_free(&machine->processor);
    disk_free(&machine->disk);
    memory_free(&machine->memory);
    page_table_free(&machine->host);
    table_memory_free(&machine->tables);
    prescan_free(&machine->prescan);
    machine_free_jobs(machine);
    free(machine->future.uses.items);
    given_free(&machine->settings);
    free(machine);
}

RARE void machine_reset_statistics(Machine *machine) {
    Counters before = machine->timeline.counters;
    disk_forget_busy_time(&machine->disk);
    timeline_settle(&machine->timeline);
    machine->timeline.reset_at = machine->timeline.now;
    /* Kills are not reset, since they affect all later results. */
    machine->timeline.counters = (Counters){.kills = before.kills, .livelocks = before.livelocks};
    processor_reset_statistics(&machine->processor);
    os_reset_statistics(&machine->os);
    machine->invalid_accesses.count = 0;
    machine->invalid_reason = MMUSIM_VALID;
    ANNOUNCE(&machine->timeline, MMUSIM_EVENT_RESET, .value = machine->timeline.reference);
    if (machine->meter)
        meter_reset(machine->meter);
}

void mmusim_observe(Machine *machine, MmusimObserver *observer, void *context) {
    machine->timeline.observer = observer;
    machine->timeline.observer_context = context;
}

const char *mmusim_note(const Machine *machine, size_t index) {
    return remark_at(&machine->remarks, index);
}

MmusimCaveat mmusim_caveat(const Machine *machine, size_t index) {
    return caveat_at(&machine->remarks, index);
}

const char *mmusim_invalid_access(const Machine *machine, size_t index) {
    return messages_at(&machine->invalid_accesses, index);
}

MmusimInvalidReason mmusim_invalid_reason(const Machine *machine) {
    return machine->invalid_reason;
}

const MmusimGeometry *mmusim_geometry(const Machine *machine) {
    return &machine->geometry;
}

const char *mmusim_kill(const Machine *machine, size_t index) {
    return messages_at(&machine->os.processes.kills, index);
}

bool mmusim_each_mapping(const Machine *machine, const uint64_t *process,
                         MmusimMappingVisitor *visit, void *context) {
    const Os *os = &machine->os;
    for (size_t i = 0; machine->paged && i < os->processes.all.count; i++) {
        const AddressSpace *space = os->processes.all.items[i]->own;
        if ((!process || space->process == *process) &&
            !spaces_each_mapping(&os->spaces, space, visit, context))
            return false;
    }
    return true;
}

/* Replaces parts of the model with the caller's hardware. */

void mmusim_replace(Machine *machine, MmusimPart part, MmusimHardware *hardware, void *context) {
    if (part == MMUSIM_PART_TABLE_MEMORY) {
        machine->tables.outside = hardware;
        machine->tables.outside_context = context;
        machine->tables.end = hardware ? 0 : machine->settings.mem.frames << machine->page_shift;
        return;
    }
    machine->hits.possible = false;
    for (size_t i = 0; i < machine->processor.core_count; i++) {
        Foreign *foreign = &machine->processor.cores[i].mmu.foreign;
        foreign->ask = hardware;
        foreign->context = context;
        foreign->is_mmu = hardware && part == MMUSIM_PART_MMUS;
    }
}

uint64_t mmusim_mmu_step(Machine *machine, const MmusimEvent *step) {
    return foreign_step(&machine->processor.running->mmu.walker, &machine->os.spaces.global.table,
                        *step);
}
