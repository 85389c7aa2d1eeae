/* A core's MMU: its TLBs and its walker. */
#pragma once

#include "hw/foreign.h"
#include "hw/tlb_prefetcher.h"

typedef struct {
    Tlb *first[ACCESS_KINDS];         /* the TLB that each kind of access tries first */
    Cycles hit_latency[ACCESS_KINDS]; /* what a hit there adds to the access */
    /* The flags, with D for a write, that a hit needs to avoid a walk. */
    Rights needs[ACCESS_KINDS];
    Asid asid;
    Foreign foreign;
    Tlb *second; /* or NULL */
    unsigned inclusion;
    TlbPrefetcher *prefetcher; /* or NULL */
    const TableFormat *format;
    Walker walker;
    Translation walked;          /* the walker's last answer */
    Tlb *holders[TLB_UNITS + 2]; /* all that may hold an entry, the prefetcher's too; then NULL */
    Tlb tlbs[TLB_UNITS];
} Mmu;

/* The walker reads tables through `port`. */
bool mmu_init(Mmu *mmu, Timeline *timeline, const Settings *settings, unsigned core, Port port,
              PageTable *host);
void mmu_free(Mmu *mmu);

/* A virtually indexed cache is read in parallel with the TLB, which hides that much of a hit. */
void mmu_overlap(Mmu *mmu, Access access, Cycles cache_latency);
void mmu_set_privilege(Mmu *mmu, Privilege privilege);
/* Sets user or kernel mode, with SUM on and MXR off, as the model's OS runs. */
void mmu_set_mode(Mmu *mmu, bool user);
/* Invalidating one page keeps the walk cache, as SFENCE.VMA may. On x86 it drops the ASID's
 * walk-cache entries too, as INVLPG must (Intel SDM volume 3, 4.10.4.1). `level` is that of the
 * page's leaf. */
void mmu_invalidate(Mmu *mmu, unsigned scope, Page page, Asid asid, unsigned level);
/* Part of mmu_invalidate: the TLBs may hold a guest's huge page as smaller host pages. */
void mmu_invalidate_pieces(Mmu *mmu, unsigned scope, Page page, Asid asid, unsigned level);

const Translation *mmu_lookup_second(Mmu *mmu, Page page, Access access);

const Translation *mmu_lookup_foreign(Mmu *mmu, Page page, Access access);

static ALWAYS_INLINE void mmu_report_request(const Mmu *mmu, const PageTable *table, Page page,
                                             Access access) {
    REPORT(mmu->walker.timeline, MMUSIM_EVENT_REQUEST, .core = mmu->tlbs[0].core, .access = access,
           .page = page, .asid = mmu->asid, .flags = mmu->walker.rights[access].wanted & PAGE_USER,
           .address = page_table_root(table));
}

/* NULL if every level misses. */
static ALWAYS_INLINE const Translation *mmu_lookup(Mmu *mmu, Page page, Access access) {
    if (UNLIKELY(mmu->foreign.ask))
        return mmu_lookup_foreign(mmu, page, access);
    const Translation *found =
        tlb_lookup(mmu->first[access], page, mmu->asid, mmu->hit_latency[access]);
    return LIKELY(found) || !mmu->second ? found : mmu_lookup_second(mmu, page, access);
}

/* Whether a lookup's answer lets the access go ahead with no walk. */
static ALWAYS_INLINE bool mmu_suffices(const Mmu *mmu, const Translation *found, Access access) {
    return found && rights_met(mmu->needs[access], found->flags);
}

/* Walks after a lookup that missed or lacked the rights, and refills the TLBs. On entry,
 * `translation` is the lookup's result. On x86 a page fault drops all that is cached for its
 * address. */
Fault mmu_walk(Mmu *mmu, PageTable *table, Page page, Access access,
               const Translation **translation);
/* Loads the TLBs at no cost, as a fault handler would. NULL if the table forbids the access. */
const Translation *mmu_load(Mmu *mmu, PageTable *table, Page page, Access access);
