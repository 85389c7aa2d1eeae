/* A short cut for the commonest reference: a TLB hit that goes straight to uniform memory, with
 * nobody watching. It must leave the machine just as reference.c would. */
#include "system/machine.h"

bool machine_has_plain_hits(const Machine *machine) {
    return machine->paged && machine->memory.uniform && machine->processor.cache_count == 0 &&
           !machine->timeline.observer && !machine->os.checking && !machine->os.allocation->on_use;
}

const Record *machine_run_plain_hits(Machine *machine, const Record *record, const Record *end) {
    Timeline *timeline = &machine->timeline;
    Os *os = &machine->os;
    if (os->dropping || timeline->now >= os->wake_at || timeline->reference >= os->tick_at)
        return record;

    /* Stop short of any reference after which something else is due. */
    Mmu *mmu = &machine->processor.running->mmu;
    Cycles longest = max_u64(mmu->hit_latency[MMUSIM_READ], mmu->hit_latency[MMUSIM_FETCH]) +
                     machine->memory.latency + 1;
    uint64_t room =
        min_u64(os->tick_at - timeline->reference, machine->warm_up_end - timeline->reference) - 1;
    if (os->wake_at - timeline->now <= BATCH_RECORDS * longest)
        room = min_u64(room, (os->wake_at - timeline->now) / longest);
    end = record + min_u64(room, (uint64_t)(end - record));

    uint64_t hits[ACCESS_KINDS] = {0};
    const unsigned shift = machine->page_shift;
    for (; record < end && record->kind != RECORD_DIRECTIVE; record++) {
        Page page = record->address >> shift;
        Tlb *tlb = mmu->first[record->kind];
        size_t index = tlb->hints[page % TLB_HINTS];
        const Translation *entry = &tlb->entries[index];
        if ((record->address + record->size - 1) >> shift != page ||
            !translation_matches(entry, page, mmu->asid) || !mmu_suffices(mmu, entry, record->kind))
            break;
        hits[record->kind]++;
        os->record++;
        ways_on_hit(&tlb->ways, index);
        os_note_use(os, entry->frame);
    }

    Counters *counters = &timeline->counters;
    for (unsigned access = 0; access < ACCESS_KINDS; access++) {
        counters->accesses[access] += hits[access];
        counters->tlbs[mmu->first[access]->unit].references += hits[access];
        counters->spent[PART_TLB] += hits[access] * mmu->hit_latency[access];
        counters->spent[PART_MEMORY] += hits[access] * machine->memory.latency;
        timeline->now += hits[access] * (mmu->hit_latency[access] + machine->memory.latency);
        timeline->reference += hits[access];
    }
    return record;
}
