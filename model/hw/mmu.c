#include "hw/mmu.h"

bool mmu_init(Mmu *mmu, Timeline *timeline, const Settings *settings, unsigned core, Port port,
              PageTable *host) {
    *mmu = (Mmu){
        .walker = {timeline, settings, port, host},
        .format = format_of(settings),
    };
    mmu_set_mode(mmu, true);
    unsigned levels =
        (unsigned)max_u64(settings->pagetable.split.levels, host ? host->format->levels : 0);
    bool ok = walk_cache_init(&mmu->walker.cache, (unsigned)max_u64(levels, mmu->format->levels),
                              settings->walker.cache_entries);
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        ok &= tlb_init(&mmu->tlbs[unit], timeline, settings, unit, core, mmu->format->level_bits);

    for (unsigned access = 0; access < ACCESS_KINDS; access++) {
        bool own = access == MMUSIM_FETCH && mmu->tlbs[MMUSIM_UNIT_ITLB].sets > 0;
        mmu->first[access] = &mmu->tlbs[own ? MMUSIM_UNIT_ITLB : MMUSIM_UNIT_TLB];
        mmu->hit_latency[access] = mmu->first[access]->latency;
    }
    if (mmu->tlbs[MMUSIM_UNIT_STLB].sets > 0)
        mmu->second = &mmu->tlbs[MMUSIM_UNIT_STLB];
    mmu->inclusion = mmu->second ? (unsigned)settings->tlb.inclusion : NON_INCLUSIVE;
    if (settings->tlb.prefetch.kind && !mmu->format->in_registers)
        ok = ok && (mmu->prefetcher = tlb_prefetcher_new(&mmu->walker, mmu->format->level_bits));
    Tlb **holder = mmu->holders;
    for (Tlb *tlb = mmu->tlbs; tlb < mmu->tlbs + TLB_UNITS; tlb++)
        if (tlb->sets > 0)
            *holder++ = tlb;
    *holder = mmu->prefetcher ? &mmu->prefetcher->buffer : NULL;
    return ok;
}

void mmu_free(Mmu *mmu) {
    walk_cache_free(&mmu->walker.cache);
    map_free(&mmu->foreign.into_leaf);
    tlb_prefetcher_free(mmu->prefetcher);
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        tlb_free(&mmu->tlbs[unit]);
}

void mmu_overlap(Mmu *mmu, Access access, Cycles cache_latency) {
    mmu->hit_latency[access] -= min_u64(mmu->hit_latency[access], cache_latency);
}

void mmu_set_privilege(Mmu *mmu, Privilege privilege) {
    for (Access access = MMUSIM_READ; access <= MMUSIM_FETCH; access++)
        mmu->needs[access] = mmu->walker.rights[access] =
            rights_for(mmu->format, access, privilege);
    mmu->needs[MMUSIM_WRITE].mask |= PAGE_DIRTY;
    mmu->needs[MMUSIM_WRITE].wanted |= PAGE_DIRTY;
}

void mmu_set_mode(Mmu *mmu, bool user) {
    mmu_set_privilege(mmu, (Privilege){user, .sum = true});
}

/* An external MMU gets one invalidation, however many TLBs it has. */
static RARE void invalidate_foreign(Mmu *mmu, unsigned scope, Page page, Asid asid) {
    for (unsigned unit = 0; unit < TLB_UNITS; unit++)
        if (mmu->foreign.is_mmu ? unit == MMUSIM_UNIT_TLB : mmu->tlbs[unit].sets > 0)
            foreign_invalidate(&mmu->foreign, &mmu->tlbs[unit], scope, page, asid);
}

static void invalidate_tlbs(Mmu *mmu, unsigned scope, Page page, Asid asid) {
    if (UNLIKELY(mmu->foreign.ask)) {
        invalidate_foreign(mmu, scope, page, asid);
        return;
    }
    for (Tlb *const *tlb = mmu->holders; *tlb; tlb++)
        tlb_invalidate(*tlb, scope, page, asid);
}

void mmu_invalidate(Mmu *mmu, unsigned scope, Page page, Asid asid, unsigned level) {
    bool is_invlpg = (scope & MMUSIM_SCOPE_PAGE) && mmu->format->invalidates_as_x86;
    invalidate_tlbs(mmu, scope, page, asid);
    if (is_invlpg && (scope & MMUSIM_SCOPE_ASID))
        walk_cache_drop_asid(&mmu->walker.cache, asid);
    else if (is_invlpg || !(scope & MMUSIM_SCOPE_PAGE))
        walk_cache_flush(&mmu->walker.cache);
    if (UNLIKELY(level > 0))
        mmu_invalidate_pieces(mmu, scope, page, asid, level);
}

RARE void mmu_invalidate_pieces(Mmu *mmu, unsigned scope, Page page, Asid asid, unsigned level) {
    unsigned level_bits = mmu->format->level_bits;
    Page step = UINT64_C(1) << (walker_entry_level(&mmu->walker, level) * level_bits);
    Page mask = low_bits(level * level_bits);
    for (Page offset = 0; step <= mask && offset <= mask; offset += step)
        invalidate_tlbs(mmu, scope, (page & ~mask) + offset, asid);
}

/* An exclusive second level holds only the first level's victims. */
static NEVER_INLINE const Translation *refill_exclusively(Mmu *mmu, Access access) {
    Translation victim;
    if (tlb_displace(mmu->first[access], &mmu->walked, &victim))
        tlb_fill(mmu->second, &victim);
    return &mmu->walked;
}

/* An entry evicted from an inclusive second level is dropped from the first level too. */
static NEVER_INLINE const Translation *refill_inclusively(Mmu *mmu, Access access) {
    Translation victim;
    if (tlb_displace(mmu->second, &mmu->walked, &victim)) {
        tlb_drop(&mmu->tlbs[MMUSIM_UNIT_TLB], &victim);
        tlb_drop(&mmu->tlbs[MMUSIM_UNIT_ITLB], &victim);
    }
    return tlb_insert(mmu->first[access], &mmu->walked);
}

NEVER_INLINE FLATTENED const Translation *mmu_lookup_second(Mmu *mmu, Page page, Access access) {
    const Translation *found = tlb_lookup(mmu->second, page, mmu->asid, mmu->second->latency);
    if (LIKELY(!found || mmu->inclusion != EXCLUSIVE))
        return found ? tlb_insert(mmu->first[access], found) : NULL;
    mmu->walked = *found;
    tlb_drop(mmu->second, &mmu->walked);
    return refill_exclusively(mmu, access);
}

/* An external MMU looks up and walks in one request, which mmu_walk makes. */
RARE const Translation *mmu_lookup_foreign(Mmu *mmu, Page page, Access access) {
    Foreign *foreign = &mmu->foreign;
    if (foreign->is_mmu)
        return NULL;
    const Translation *found = foreign_lookup(foreign, mmu->first[access], page, mmu->asid, access);
    if (!found && mmu->second &&
        (found = foreign_lookup(foreign, mmu->second, page, mmu->asid, access)))
        foreign_fill(foreign, mmu->first[access], found);
    return found;
}

/* A page that was not present has just missed, so most TLBs have nothing to drop. */
static NEVER_INLINE void drop_what_faulted(Mmu *mmu, Fault fault, Page page) {
    const Translation *last = &mmu->foreign.found;
    if (mmu->foreign.ask && fault != FAULT_NOT_PRESENT) {
        bool is_global = translation_matches(last, page, mmu->asid) && (last->flags & PAGE_GLOBAL);
        invalidate_foreign(mmu, MMUSIM_SCOPE_PAGE | (is_global ? 0 : MMUSIM_SCOPE_ASID), page,
                           mmu->asid);
    }
    for (Tlb *tlb = mmu->tlbs; !mmu->foreign.ask && tlb < mmu->tlbs + TLB_UNITS; tlb++) {
        const Translation *held = tlb_search(tlb, page, mmu->asid);
        bool is_global = held && (held->flags & PAGE_GLOBAL);
        if (tlb->sets > 0 && (held || fault != FAULT_NOT_PRESENT))
            tlb_invalidate(tlb, MMUSIM_SCOPE_PAGE | (is_global ? 0 : MMUSIM_SCOPE_ASID), page,
                           mmu->asid);
    }
    walk_cache_drop_path(&mmu->walker.cache, mmu->asid, page, mmu->format->level_bits);
}

static Fault refuse(Mmu *mmu, Fault fault, Page page, Access access) {
    REPORT(mmu->walker.timeline, MMUSIM_EVENT_REFUSED, .value = fault_cause(fault, access));
    if (mmu->format->invalidates_as_x86 && fault != FAULT_OUT_OF_RANGE)
        drop_what_faulted(mmu, fault, page);
    return fault;
}

static const Translation *refill(Mmu *mmu, Access access) {
    if (UNLIKELY(mmu->inclusion != NON_INCLUSIVE))
        return mmu->inclusion == INCLUSIVE ? refill_inclusively(mmu, access)
                                           : refill_exclusively(mmu, access);
    if (mmu->second)
        tlb_insert(mmu->second, &mmu->walked);
    return tlb_insert(mmu->first[access], &mmu->walked);
}

static NEVER_INLINE const Translation *refresh(Mmu *mmu, Access access) {
    if (mmu->second && (mmu->inclusion != EXCLUSIVE || mmu->first[access]->sets == 0))
        tlb_fill(mmu->second, &mmu->walked);
    return tlb_fill(mmu->first[access], &mmu->walked);
}

static NEVER_INLINE Fault walk_with_prefetcher(Mmu *mmu, PageTable *table, WalkRequest request) {
    TlbPrefetcher *prefetcher = mmu->prefetcher;
    bool was_prefetched = tlb_prefetcher_take(prefetcher, request.page, request.asid,
                                              mmu->needs[request.access], &mmu->walked);
    Fault fault =
        was_prefetched ? FAULT_NONE : walker_walk(&mmu->walker, table, request, &mmu->walked);
    if (fault)
        return fault;
    prefetcher->counters->used += was_prefetched;
    prefetcher->counters->uncovered += !was_prefetched;
    tlb_prefetcher_prefetch(prefetcher, table, request.page, &mmu->walked, mmu->tlbs);
    return FAULT_NONE;
}

static RARE const Translation *fill_foreign(Mmu *mmu, Access access) {
    if (mmu->second)
        foreign_fill(&mmu->foreign, mmu->second, &mmu->walked);
    foreign_fill(&mmu->foreign, mmu->first[access], &mmu->walked);
    return &mmu->walked;
}

Fault mmu_walk(Mmu *mmu, PageTable *table, Page page, Access access,
               const Translation **translation) {
    const Translation *found = *translation;
    mmu->walker.faulted_at.word = NULL;
    if (found && !rights_met(mmu->walker.rights[access], found->flags))
        return refuse(mmu, FAULT_PROTECTION, page, access);

    WalkRequest request = {page, access, mmu->asid,
                           .is_free = found && !mmu->walker.settings->walker.timed_updates};
    if (UNLIKELY(mmu->foreign.is_mmu)) {
        bool user = mmu->walker.rights[access].wanted & PAGE_USER;
        Fault refusal = foreign_translate(&mmu->foreign, mmu->first[access], table, request, user);
        *translation = &mmu->foreign.found;
        return refusal ? refuse(mmu, refusal, page, access) : FAULT_NONE;
    }
    Fault fault = UNLIKELY(mmu->prefetcher) && !found && !mmu->foreign.ask
                      ? walk_with_prefetcher(mmu, table, request)
                      : walker_walk(&mmu->walker, table, request, &mmu->walked);
    if (fault)
        return refuse(mmu, fault, page, access);
    *translation = UNLIKELY(mmu->foreign.ask) ? fill_foreign(mmu, access)
                   : UNLIKELY(found)          ? refresh(mmu, access)
                                              : refill(mmu, access);
    return FAULT_NONE;
}

RARE const Translation *mmu_load(Mmu *mmu, PageTable *table, Page page, Access access) {
    Timeline *timeline = mmu->walker.timeline;
    MmusimObserver *observer = timeline->observer;
    timeline->observer = NULL;
    Fault fault = walker_walk(&mmu->walker, table, (WalkRequest){page, access, mmu->asid, true},
                              &mmu->walked);
    timeline->observer = observer;
    const Translation *loaded = NULL;
    if (!fault && mmu->foreign.ask)
        loaded = fill_foreign(mmu, access);
    else if (!fault)
        loaded = tlb_search(mmu->first[access], page, mmu->asid) ||
                         (mmu->second && tlb_search(mmu->second, page, mmu->asid))
                     ? refresh(mmu, access)
                     : refill(mmu, access);
    return loaded;
}
