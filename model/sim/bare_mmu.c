/* The MMU with no OS over it, as a reference for other designs. */
#include "sim/machine.h"

#include <inttypes.h>

Machine *mmusim_bare_machine_new(const Settings *settings, Error *error) {
    Machine *machine = mmusim_machine_new(settings, error);
    if (!machine)
        return NULL;
    if (machine->format->levels < 2 || machine->processor.running->mmu.walker.host) {
        error_set(error, "a bare machine needs a multi-level pagetable.format, such as sv39, and "
                         "no pagetable.host");
        mmusim_machine_free(machine);
        return NULL;
    }
    /* Nothing lies above the frames, and a table may begin at address 0. */
    machine->tables.end = machine->settings.mem.frames << machine->page_shift;
    machine->tables.zeros = 0;
    machine->bare = true;
    return machine;
}

static bool holds_entry(const Machine *machine, Address address) {
    unsigned size = machine->format->pte_size;
    return size > 0 && entry_kept_at(machine->format, address) % size == 0 &&
           address < machine->tables.end;
}

bool mmusim_peek(const Machine *machine, Address address, uint64_t *entry) {
    if (!holds_entry(machine, address))
        return false;
    *entry = page_table_read(&machine->os.spaces.global.table, address);
    return true;
}

bool mmusim_poke(Machine *machine, Address address, uint64_t entry, Error *error) {
    if (!holds_entry(machine, address))
        return fail(error, "0x%" PRIx64 " is misaligned for a table entry, or beyond mem.frames",
                    address);
    return table_memory_write(&machine->tables, entry_kept_at(machine->format, address),
                              machine->format->pte_size, entry) ||
           fail_no_memory(error);
}

unsigned mmusim_translate(Machine *machine, const MmusimRequest *request, Address *physical) {
    machine->timeline.reference++;
    machine->timeline.counters.accesses[request->access]++;
    return mmusim_translate_again(machine, request, physical);
}

unsigned mmusim_translate_again(Machine *machine, const MmusimRequest *request, Address *physical) {
    Mmu *mmu = &machine->processor.running->mmu;
    unsigned shift = machine->page_shift;
    Page page = request->address >> shift;
    Access access = request->access;
    mmu->asid = (Asid)request->asid;
    mmu_set_privilege(mmu, (Privilege){request->user, request->sum, request->mxr});

    PageTable *table = &machine->os.spaces.global.table; /* unused when there is no OS */
    table->root = request->root << shift;
    table->id = request->root + 1;
    mmu_report_request(mmu, table, page, access);
    const Translation *found = mmu_lookup(mmu, page, access);
    if (!mmu_suffices(mmu, found, access)) {
        Fault fault = mmu_walk(mmu, table, page, access, &found);
        if (fault)
            return fault_cause(fault, access);
    }
    *physical = translation_frame(found, page) << shift | (request->address & low_bits(shift));
    return 0;
}

void mmusim_fence(Machine *machine, unsigned scope, Address address, unsigned asid) {
    table_memory_empty_registers(&machine->tables);
    mmu_invalidate(&machine->processor.running->mmu, scope, address >> machine->page_shift,
                   (Asid)asid, 0);
}
