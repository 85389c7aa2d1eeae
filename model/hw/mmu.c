#include "hw/mmu.h"

bool mmu_init(Mmu *mmu, Timeline *timeline, const Settings *settings, unsigned core, Port port,
              PageTable *host) {
    *mmu = (Mmu){
        .walker = {timeline, settings, port, host},
        .format = table_format_at(settings->pagetable.format),
    };
    mmu_set_mode(mmu, true);
    bool ok = walk_cache_init(&mmu->walker.cache, settings->walker.cache_entries);
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        ok &= tlb_init(&mmu->tlbs[unit], timeline, settings, unit, core, mmu->format->level_bits);

    for (unsigned access = 0; access < ACCESS_KINDS; access++) {
        bool own = access == MMUSIM_FETCH && mmu->tlbs[MMUSIM_UNIT_ITLB].sets > 0;
        mmu->first[access] = &mmu->tlbs[own ? MMUSIM_UNIT_ITLB : MMUSIM_UNIT_TLB];
        mmu->hit_latency[access] = mmu->first[access]->latency;
    }
    if (mmu->tlbs[MMUSIM_UNIT_STLB].sets > 0)
        mmu->second = &mmu->tlbs[MMUSIM_UNIT_STLB];
    return ok;
}

void mmu_free(Mmu *mmu) {
    walk_cache_free(&mmu->walker.cache);
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        tlb_free(&mmu->tlbs[unit]);
}

void mmu_overlap(Mmu *mmu, Access access, Cycles cache_latency) {
    mmu->hit_latency[access] -= min_u64(mmu->hit_latency[access], cache_latency);
}

void mmu_set_privilege(Mmu *mmu, Privilege privilege) {
    for (Access access = MMUSIM_READ; access <= MMUSIM_FETCH; access++)
        mmu->needs[access] = mmu->rights[access] = rights_for(mmu->format, access, privilege);
    mmu->needs[MMUSIM_WRITE].mask |= PAGE_DIRTY;
    mmu->needs[MMUSIM_WRITE].wanted |= PAGE_DIRTY;
}

void mmu_set_mode(Mmu *mmu, bool user) {
    mmu_set_privilege(mmu, (Privilege){user, .sum = true});
}

void mmu_invalidate(Mmu *mmu, unsigned scope, Page page, Asid asid) {
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        if (mmu->tlbs[unit].sets > 0)
            tlb_invalidate(&mmu->tlbs[unit], scope, page, asid);
    if (!(scope & MMUSIM_SCOPE_PAGE)) /* pointers never change while their table lives */
        walk_cache_flush(&mmu->walker.cache);
}

const Translation *mmu_lookup_second(Mmu *mmu, Page page, Access access) {
    const Translation *found = tlb_lookup(mmu->second, page, mmu->asid, mmu->second->latency);
    return found ? tlb_fill(mmu->first[access], found) : NULL;
}

static Fault refuse(Mmu *mmu, Fault fault, Access access) {
    REPORT(mmu->walker.timeline, MMUSIM_EVENT_REFUSED, .value = fault_cause(fault, access));
    return fault;
}

Fault mmu_walk(Mmu *mmu, const PageTable *table, Page page, Access access,
               const Translation **translation) {
    const Translation *found = *translation;
    if (found && !rights_met(mmu->rights[access], found->flags))
        return refuse(mmu, FAULT_PROTECTION, access);

    WalkRequest request = {page, access, mmu->rights[access], mmu->asid,
                           .only_to_set_dirty = found != NULL};
    Fault fault = walker_walk(&mmu->walker, table, request, &mmu->walked);
    if (fault)
        return refuse(mmu, fault, access);
    if (mmu->second)
        tlb_fill(mmu->second, &mmu->walked);
    *translation = tlb_fill(mmu->first[access], &mmu->walked);
    return FAULT_NONE;
}
