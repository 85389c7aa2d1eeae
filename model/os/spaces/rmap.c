#include "os/spaces/rmap.h"

/* ---- TLBs ---- */

void tlbs_invalidate_on(Spaces *spaces, Core *core, unsigned scope, Page page, unsigned level,
                        Asid asid, Charge charge) {
    Kernel *kernel = spaces->kernel;
    kernel->counters->tlb_invalidations++;
    mmu_invalidate(&core->mmu, scope, page, asid, level);
    if (LIKELY(core == spaces->processor->running))
        kernel_spend(kernel, kernel->settings->tlb.invalidate_latency.cycles, charge);
    else
        spaces->shootdown_due = true;
}

void tlbs_invalidate(Spaces *spaces, const AddressSpace *space, unsigned scope, Page page,
                     unsigned level, Charge charge) {
    scope |= space == &spaces->global ? 0 : MMUSIM_SCOPE_ASID;
    for (CoreSet cores = space->cores; cores; cores &= cores - 1) {
        size_t core = (size_t)__builtin_ctzll(cores);
        tlbs_invalidate_on(spaces, &spaces->processor->cores[core], scope, page, level,
                           space->asids[core], charge);
    }
}

void tlbs_invalidate_after_fault(Spaces *spaces, Page page, unsigned level) {
    Core *core = spaces->processor->running;
    if (!core->mmu.format->invalidates_as_x86)
        tlbs_invalidate_on(spaces, core, MMUSIM_SCOPE_PAGE, page, level, 0, IN_FOREGROUND);
    else if (level > 0)
        mmu_invalidate_pieces(&core->mmu, MMUSIM_SCOPE_PAGE, page, 0, level);
}

void tlbs_finish_shootdown(Spaces *spaces, Charge charge) {
    if (LIKELY(!spaces->shootdown_due))
        return;
    spaces->shootdown_due = false;
    spaces->kernel->counters->shootdowns++;
    kernel_spend(spaces->kernel, spaces->kernel->settings->os.shootdown_latency.cycles, charge);
}

/* ---- One PTE ---- */

static Page first_page(const Spaces *spaces, Page page, const Slot *slot) {
    return page & ~(slot_pages(spaces->kernel, slot) - 1);
}

static PteHandle handle_of(const Mapper *mapper) {
    return (PteHandle){&mapper->space->table, mapper->page, mapper->word};
}

bool pte_attach(Spaces *spaces, Site site, Slot *slot, Charge charge) {
    const Kernel *kernel = spaces->kernel;
    frames_add_user(spaces->frames, slot, site.region->flags & REGION_LOCKED, charge);
    site.space->footprint = max_u64(site.space->footprint, ++site.space->pages);
    return check_page_limit(kernel->settings, ++spaces->pages_known, kernel->error) &&
           page_table_set(&site.space->table, first_page(spaces, site.page, slot),
                          (Pte){PTE_ABSENT, slot->level, .number = slot->number}, kernel->error);
}

Slot *pte_attach_first(Spaces *spaces, Site site, unsigned level, Charge charge) {
    Slot *slot = backing_first_page(spaces->backing, site.region->object,
                                    site.page - site.region->origin, level);
    return slot && pte_attach(spaces, site, slot, charge) ? slot : NULL;
}

/* The page inherits the PTE's A and D. `before` is NULL for the first mapper, which lies inline. */
static ALWAYS_INLINE void drop_mapper(Spaces *spaces, PageFrame *page, Mapper *before,
                                      Charge charge) {
    Mapper *mapper = before ? before->next : &page->mapper;
    page->marks |= pte_status(handle_of(mapper));
    tlbs_invalidate(spaces, mapper->space, MMUSIM_SCOPE_PAGE, mapper->page, page->slot->level,
                    charge);
    resident_set_change(mapper->space, spaces->kernel->timeline,
                        -slot_pages(spaces->kernel, page->slot));
    Mapper *spare = before ? mapper : mapper->next;
    if (before)
        before->next = mapper->next;
    else if (UNLIKELY(spare))
        *mapper = *spare;
    else
        mapper->space = NULL;
    if (spare)
        free_list_give_back(&spaces->mappers, spare);
}

bool pte_detach(Spaces *spaces, Site site, Charge charge) {
    Pte pte = pte_at(site);
    Slot *slot = slot_of(spaces, pte);
    Page first = first_page(spaces, site.page, slot);
    if (pte.kind == PTE_LEAF && slot == spaces->frames->zero_page) {
        tlbs_invalidate(spaces, site.space, MMUSIM_SCOPE_PAGE, first, 0, charge);
    } else if (pte.kind == PTE_LEAF) {
        PageFrame *page = page_frame(spaces->frames, pte.number);
        Mapper *before = NULL;
        for (Mapper *at = &page->mapper; at->space != site.space || at->page != first;
             at = at->next)
            before = at;
        drop_mapper(spaces, page, before, charge);
    }
    site.space->pages--;
    spaces->pages_known--;
    frames_drop_user(spaces->frames, slot, site.region->flags & REGION_LOCKED, charge);
    return page_table_set(&site.space->table, first, (Pte){PTE_EMPTY, pte.level},
                          spaces->kernel->error);
}

/* Frees the inline mapper's place. Under an inverted table, sharers must take turns instead. */
static NEVER_INLINE bool make_way_for_mapper(Spaces *spaces, PageFrame *page, Charge charge) {
    if (spaces->global.table.format->one_page_per_frame)
        return rmap_unmap(spaces, page, charge);
    Mapper *older = free_list_take(&spaces->mappers);
    if (!older)
        return fail_no_memory(spaces->kernel->error);
    *older = page->mapper;
    page->mapper.next = older;
    return true;
}

static bool add_mapper(Spaces *spaces, PageFrame *page, AddressSpace *space, PteHandle pte,
                       Charge charge) {
    if (UNLIKELY(page->slot == spaces->frames->zero_page)) /* never evicted, so it needs none */
        return true;
    if (UNLIKELY(page->mapper.space) && !make_way_for_mapper(spaces, page, charge))
        return false;
    page->mapper = (Mapper){space, pte.page, pte.word, page->mapper.next};
    resident_set_change(space, spaces->kernel->timeline, slot_pages(spaces->kernel, page->slot));
    return true;
}

bool pte_map(Spaces *spaces, Site site, void *word, PageFrame *page, PageFlags status,
             Charge charge) {
    Slot *slot = page->slot;
    PageTable *table = &site.space->table;
    Page first = first_page(spaces, site.page, slot);
    PteHandle handle =
        LIKELY(word) ? (PteHandle){table, first, word} : page_table_handle(table, first);
    Pte pte = {PTE_LEAF, slot->level, region_pte_flags(site.region) | status, slot->frame};
    if (UNLIKELY((page->marks & PAGE_AWAITS_WRITE) || must_copy_to_write(site.region, slot)))
        pte.flags &= ~(PageFlags)PAGE_WRITE;
    if (UNLIKELY(pte_is_present(handle)))
        pte.flags |= pte_status(handle);
    else if (!add_mapper(spaces, page, site.space, handle, charge))
        return false;
    if (UNLIKELY(site.region->object) && (site.region->flags & PAGE_EXECUTE))
        slot->is_code = true;
    return pte_replace(handle, pte, spaces->kernel->error);
}

bool pte_mark(Spaces *spaces, Site site, PageFlags status) {
    Pte pte = pte_at(site);
    if (!(status & ~pte.flags))
        return true;
    pte.flags |= status;
    return page_table_set(&site.space->table, first_page(spaces, site.page, slot_of(spaces, pte)),
                          pte, spaces->kernel->error);
}

/* ---- All of a page's PTEs ---- */

void rmap_mark(PageFrame *page, PageFlags marks) {
    page->marks |= marks;
}

void rmap_unmark(PageFrame *page, PageFlags marks) {
    page->marks &= ~marks;
}

bool rmap_unmap(Spaces *spaces, PageFrame *page, Charge charge) {
    bool ok = true;
    for (bool is_mapped = page->mapper.space; LIKELY(ok && is_mapped);
         is_mapped = UNLIKELY(page->mapper.space)) {
        PteHandle pte = handle_of(&page->mapper);
        drop_mapper(spaces, page, NULL, charge);
        ok = pte_make_absent(pte, page->slot->level, page->slot->number, spaces->kernel->error);
    }
    return ok;
}

bool rmap_write_protect(Spaces *spaces, PageFrame *page, Charge charge) {
    page->marks |= PAGE_AWAITS_WRITE;
    for (const Mapper *mapper = first_mapper(page); mapper; mapper = mapper->next) {
        Pte pte = page_table_get(&mapper->space->table, mapper->page);
        pte.flags &= ~(PageFlags)PAGE_WRITE;
        tlbs_invalidate(spaces, mapper->space, MMUSIM_SCOPE_PAGE, mapper->page, pte.level, charge);
        if (!pte_replace(handle_of(mapper), pte, spaces->kernel->error))
            return false;
    }
    return true;
}

bool rmap_test(const PageFrame *page, PageFlags flag) {
    bool is_set = page->marks & flag;
    for (const Mapper *mapper = first_mapper(page); mapper && !is_set; mapper = mapper->next)
        is_set = pte_status(handle_of(mapper)) & flag;
    return is_set;
}

bool rmap_test_and_clear(Spaces *spaces, PageFrame *page, PageFlags flag, Charge charge) {
    bool was_set = page->marks & flag;
    REPORT(spaces->kernel->timeline, MMUSIM_EVENT_CLEAR, .frame = page->slot->frame, .flags = flag);
    page->marks &= ~flag;
    for (const Mapper *mapper = first_mapper(page); mapper; mapper = mapper->next) {
        if (pte_clear(handle_of(mapper), flag)) {
            /* Invalidate the TLB entry, or later hits would never set the bit again. */
            tlbs_invalidate(spaces, mapper->space, MMUSIM_SCOPE_PAGE, mapper->page,
                            page->slot->level, charge);
            was_set = true;
        }
    }
    return was_set;
}

bool rmap_scan(Spaces *spaces, PageFrame *page, bool clears, Charge charge) {
    Kernel *kernel = spaces->kernel;
    kernel->counters->scans++;
    REPORT(kernel->timeline, MMUSIM_EVENT_SCAN, .frame = page->slot->frame,
           .hit = rmap_test(page, PAGE_ACCESSED));
    kernel_spend(kernel, kernel->settings->os.scan_latency.cycles, charge);
    return clears ? rmap_test_and_clear(spaces, page, PAGE_ACCESSED, charge)
                  : rmap_test(page, PAGE_ACCESSED);
}
