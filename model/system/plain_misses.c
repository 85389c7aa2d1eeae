/* A short cut for a TLB miss on a machine like the textbook's, with nobody watching: one read of a
 * linear table, and perhaps a plain fault and a second read. It must leave the machine as the
 * walker and reference.c would. */
#include "hw/formats/linear.h"
#include "system/machine.h"

bool machine_has_plain_misses(const Machine *machine) {
    const Settings *settings = &machine->settings;
    const Mmu *mmu = &machine->processor.cores->mmu;
    return machine->format == &linear_format && settings->pagetable.length == OPTION_WORD &&
           machine->processor.cache_count == 0 && machine->memory.uniform && !mmu->second &&
           !mmu->walker.host && settings->tlb.refill == REFILL_HARDWARE &&
           settings->walker.updates == UPDATES_HARDWARE && !settings->walker.timed_updates &&
           !machine->os.checking;
}

static void spend(Timeline *timeline, Part part, Cycles cycles) {
    timeline->now += cycles;
    timeline->counters.spent[part] += cycles;
}

static void read_table(Machine *machine) {
    machine->timeline.counters.walks++;
    machine->timeline.counters.walk_reads++;
    spend(&machine->timeline, PART_WALK, machine->memory.latency);
}

static void walk_and_access(Machine *machine, Mmu *mmu, Page page, Access access, uint64_t *entry) {
    Pte pte = plain_pte_decode(*entry, 0);
    PageFlags unset = (PAGE_ACCESSED | (access == MMUSIM_WRITE ? PAGE_DIRTY : 0)) & ~pte.flags;
    read_table(machine);
    machine->timeline.counters.accessed_updates += (unset & PAGE_ACCESSED) != 0;
    machine->timeline.counters.dirty_updates += (unset & PAGE_DIRTY) != 0;
    pte.flags |= unset;
    *entry = plain_pte_encode(pte);
    tlb_insert(mmu->first[access],
               &(Translation){page, 0, pte.number, mmu->asid, (uint8_t)pte.flags});
    os_note_use(&machine->os, pte.number);
    spend(&machine->timeline, PART_MEMORY, machine->memory.latency);
}

ShortCut machine_run_plain_miss(Machine *machine, Page page, Access access) {
    Os *os = &machine->os;
    Mmu *mmu = &machine->processor.running->mmu;
    uint64_t *entry = linear_entry(&os->current->table, page);
    if (!entry || !*entry || os->global.regions.count > 0)
        return SHORT_CUT_DECLINED;

    bool is_present = *entry & 1;
    PageFlags flags = 0;
    if (is_present)
        flags = plain_pte_decode(*entry, 0).flags;
    else if (machine->plain_faults)
        flags = os_plain_fault_flags(os, page, *entry);
    if (!rights_met(mmu->rights[access], flags))
        return SHORT_CUT_DECLINED;

    if (!is_present) {
        const Tlb *tlb = mmu->first[access];
        read_table(machine);
        if (!os_handle_plain_fault(os, page, entry, flags))
            return SHORT_CUT_FAILED;
        spend(&machine->timeline, PART_TLB, tlb->sets > 0 ? tlb->latency : 0);
    }
    walk_and_access(machine, mmu, page, access, entry);
    return SHORT_CUT_TAKEN;
}
