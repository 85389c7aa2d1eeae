/* What must hold on any trace. */
#include <inttypes.h>

#include "os/os.h"
#include "support/support.h"

static const char *const machines[] = {
    "mem.frames=7 os.policy=clock",
    "mem.frames=20 tlb.asids=true pagetable.format=x86-64 walker.timed_updates=true disk.model=hdd",
    "mem.frames=12 tlb.asids=true tlb.asid_bits=1 pagetable.format=sv39 os.first_touch=zero "
    "os.fault_latency=1us tlb.invalidate_latency=30ns itlb.entries=4",
    "mem.frames=9 os.policy=clock os.referenced_on_load=false pagetable.format=x86-32 "
    "tlb.asids=true disk.model=ssd os.overlap_writes=true",
    "mem.frames=1 os.policy=fifo os.preload=true",
    "mem.frames=30 cpu.cores=3 stlb.entries=32 stlb.ways=4 itlb.entries=4 walker.updates=emulated "
    "os.policy=clock numa.nodes=2 os.shootdown_latency=1us pagetable.format=inverted",
    "mem.frames=1030 cpu.cores=2 pagetable.format=sv48 os.huge_pages=2MiB walker.updates=fault "
    "os.policy=clock tlb.asids=true pagetable.host=sv39 walker.cache_entries=2 l1d.size=1KiB",
    "mem.frames=520 pagetable.format=x86-64 os.huge_pages=2MiB walker.updates=emulated "
    "os.policy=clock mem.model=dram l1d.size=512 l2.size=2KiB mem.write_buffer=false",
};

static uint64_t faults_with(const char *policy, uint64_t frames, const char *trace) {
    const char *settings =
        text_of("limits.pages=9999 os.policy=%s mem.frames=%" PRIu64, policy, frames);
    return mmusim_count(run_trace(settings, trace), "faults.total");
}

Test(properties, opt_never_loses) {
    for (uint64_t seed = 1; seed <= 12; seed++) {
        const char *trace = random_trace(seed, 1500);
        uint64_t best = faults_with("opt", 3 * seed, trace);
        for (size_t i = 0; policy_name(i); i++)
            cr_expect_leq(best, faults_with(policy_name(i), 3 * seed, trace), "%s, seed %" PRIu64,
                          policy_name(i), seed);
    }
}

Test(properties, lru_never_gets_worse_with_more_frames) {
    for (uint64_t seed = 1; seed <= 4; seed++) {
        const char *trace = random_trace(seed, 1000);
        uint64_t before = UINT64_MAX;
        for (uint64_t frames = 1; frames <= 40; frames++) {
            uint64_t now = faults_with("lru", frames, trace);
            cr_expect_leq(now, before, "seed %" PRIu64 ", %" PRIu64 " frames", seed, frames);
            before = now;
        }
    }
}

static void add_time(void *total, const MmusimEvent *event) {
    *(Cycles *)total += event->cycles;
}

Test(properties, the_breakdown_and_the_events_each_sum_to_the_total) {
    const char *parts[] = {"tlb", "walk", "caches", "memory", "handler", "disk"};
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        Machine *machine = machine_of(machines[i]);
        Cycles heard = 0;
        mmusim_observe(machine, add_time, &heard);
        run_on(machine, file_with("t", random_trace(i, 3000)));
        Cycles sum = 0;
        for (size_t part = 0; part < COUNT_OF(parts); part++)
            sum += mmusim_count(machine, text_of("breakdown.%s.cycles", parts[part]));
        cr_expect(sum > 0 && sum == machine->timeline.now && sum == heard, "%s", machines[i]);
        cr_expect_eq(sum, mmusim_count(machine, "cycles"));
        cr_expect_eq(sum, mmusim_count(run_on(machine_of(machines[i]), "t"), "cycles"),
                     "an observer changed the result");
    }
}

typedef struct {
    Machine *machine;
    size_t entries, stale, frames_misowned;
} Audit;

static void audit_tlb(Audit *audit, const Tlb *tlb) {
    Os *os = &audit->machine->os;
    for (size_t i = 0; i < tlb->sets * tlb->ways.count; i++) {
        const Translation *entry = &tlb->entries[i];
        if (!translation_matches(entry, entry->page, entry->asid))
            continue;
        const AddressSpace *space =
            entry->flags & PAGE_GLOBAL
                ? &os->spaces.global
                : os->spaces.asid_owners[tlb->core * os->spaces.asid_count + entry->asid];
        Pte pte = page_table_get(&space->table, entry->page);
        audit->entries++;
        audit->stale +=
            pte.kind != PTE_LEAF || pte.number != entry->frame || (entry->flags & ~pte.flags) != 0;
    }
}

static void audit_after_each_reference(void *context, const MmusimEvent *event) {
    Audit *audit = context;
    const Machine *machine = audit->machine;
    if (event->kind != MMUSIM_EVENT_DONE)
        return;
    for (size_t i = 0; i < TLB_UNITS * machine->processor.core_count; i++)
        audit_tlb(audit, &machine->processor.cores[i / TLB_UNITS].mmu.tlbs[i % TLB_UNITS]);
    audit->frames_misowned += books_are_wrong(&machine->os) != NULL;
}

Test(properties, no_tlb_entry_outlives_its_pte_and_no_frame_has_two_owners) {
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(machines); seed++) {
        Audit audit = {machine_of(machines[seed % COUNT_OF(machines)])};
        mmusim_observe(audit.machine, audit_after_each_reference, &audit);
        run_on(audit.machine, file_with("t", random_trace(seed, 2000)));
        cr_expect_gt(audit.entries, 1000);
        cr_expect_eq(audit.stale, 0, "seed %" PRIu64, seed);
        cr_expect_eq(audit.frames_misowned, 0, "seed %" PRIu64, seed);
    }
}
