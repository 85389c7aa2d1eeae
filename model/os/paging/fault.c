/* A fault is examined, counted and served: its page is found, brought into a frame, and mapped.
 * Read it from fault_handle, at the end, upwards. */
#include "os/paging/fault.h"

#include "os/paging/page_cache.h"
#include "os/paging/page_io.h"
#include "os/paging/readahead.h"
#include "os/paging/reclaim.h"
#include "os/spaces/data_check.h"
#include "os/spaces/huge_pages.h"
#include "os/spaces/ranges.h"

/* ---- Is the access valid? ---- */

bool region_allows(const PageFault *fault) {
    Site site = fault->site;
    return rights_met(fault->rights,
                      page_table_effective(&site.space->table, region_pte_flags(site.region)));
}

bool pte_allows(const PageFault *fault) {
    return fault->pte.kind == PTE_LEAF && rights_met(fault->rights, fault->pte.flags);
}

void fault_find_pte(Paging *paging, PageFault *fault) {
    fault->found.word = NULL;
    fault->pte = pte_at(fault->site);
    fault->slot = slot_of(paging->spaces, fault->pte);
}

/* Grows a stack down to a page below it, or says why not. */
static MmusimInvalidReason grow_stack(Paging *paging, Page page) {
    Regions *regions = &paging->spaces->current->regions;
    Region *stack = regions_from(regions, page);
    uint64_t limit = paging->settings->os.stack_limit / paging->settings->page_size;
    if (!stack || !(stack->flags & REGION_STACK) || stack->pages.last - page > limit)
        return MMUSIM_INVALID_NOT_MAPPED;
    if (stack->pages.last - page == limit || page == 0 || regions_find(regions, page - 1) ||
        regions_overlap(&paging->spaces->global.regions, (PageRange){page, stack->pages.first - 1}))
        return MMUSIM_INVALID_GUARD_PAGE;
    stack->pages.first = page;
    return MMUSIM_VALID;
}

/* For a page that lies in no region, or beyond the table. It is valid if a stack grows to it. */
static RARE MmusimInvalidReason examine_unmapped(Paging *paging, Page page) {
    const PageTable *table = &paging->spaces->current->table;
    if (table->format->loads_on_demand)
        return MMUSIM_INVALID_BEYOND_SEGMENT;
    if (table->format->translate || !page_table_covers(table, page))
        return table->format->sign_extended ? MMUSIM_INVALID_NOT_CANONICAL
                                            : MMUSIM_INVALID_BEYOND_LIMIT;
    return grow_stack(paging, page);
}

MmusimInvalidReason fault_examine(Paging *paging, PageFault *fault) {
    Site *site = &fault->site;
    AddressSpace *space = space_of(paging->spaces, site->page);
    while (UNLIKELY(!locate_page(space, site->page, site) || space->table.format->translate))
        if ((fault->reason = examine_unmapped(paging, site->page)))
            return fault->reason;
    if (UNLIKELY(!region_allows(fault)))
        return fault->reason =
                   fault->rights.wanted & ~region_pte_flags(site->region) & PAGE_USER
                       ? MMUSIM_INVALID_KERNEL_ONLY
                       : (MmusimInvalidReason)(MMUSIM_INVALID_NOT_READABLE + fault->access);
    page_table_get_found(&space->table, site->page, &fault->found, &fault->pte);
    fault->slot = slot_of(paging->spaces, fault->pte);
    return MMUSIM_VALID;
}

/* ---- Counting ---- */

/* A machine thrashes when it spends more time paging than executing, and that for pages which it
 * has had in memory before. This is judged over windows of so many major faults. */
enum { THRASHING_WINDOW = 32 };

void thrashing_restart(Paging *paging) {
    const Counters *counters = paging->counters;
    Cycles waited = timeline_spent(paging->kernel->timeline, PART_DISK);
    paging->window = (PagingMeters){counters->major_faults, counters->refaults, counters->evictions,
                                    timeline_busy(paging->kernel->timeline) + waited, waited};
}

/* It may pick a task to suspend. */
static NEVER_INLINE void judge_thrashing(Paging *paging) {
    Counters *counters = paging->counters;
    PagingMeters before = paging->window;
    thrashing_restart(paging);
    Cycles elapsed = paging->window.elapsed - before.elapsed;
    if (paging->window.refaults - before.refaults <= THRASHING_WINDOW / 2 ||
        paging->window.waited - before.waited <= elapsed / 2)
        return;
    if (counters->thrashing == 0)
        counters->thrashing_began =
            before.elapsed + timeline_spent(paging->kernel->timeline, PART_IDLE);
    counters->thrashing += elapsed;
    /* An allocation that follows demand knows for itself when memory is short. */
    if (paging->tasks->count > 0 && paging->frames->sharing != BY_DEMAND &&
        paging->window.evictions - before.evictions > THRASHING_WINDOW / 2)
        tasks_shed_load(paging->tasks);
}

static MmusimFault count(Paging *paging, const PageFault *fault) {
    Counters *counters = paging->counters;
    if (!needs_disk(paging->spaces, fault->site, fault->slot)) {
        counters->minor_faults++;
        return MMUSIM_FAULT_MINOR;
    }
    counters->refaults += fault->slot && fault->slot->was_evicted;
    if (UNLIKELY(++counters->major_faults - paging->window.faults >= THRASHING_WINDOW))
        judge_thrashing(paging);
    return MMUSIM_FAULT_MAJOR;
}

/* The page is present, and hardware trapped only so that the OS can note its use. */
static void count_soft_fault(Counters *counters, const PageFault *fault) {
    counters->soft_faults++;
    counters->accessed_updates += !(fault->pte.flags & PAGE_ACCESSED);
    counters->dirty_updates += fault->access == MMUSIM_WRITE && !(fault->pte.flags & PAGE_DIRTY);
}

/* No hardware fault has occurred, so a TLB may still hold the entry that lacked the rights. */
void fault_count_in_kernel(Paging *paging, const PageFault *fault) {
    count(paging, fault);
    if (fault->pte.kind == PTE_LEAF)
        tlbs_invalidate(paging->spaces, fault->site.space, MMUSIM_SCOPE_PAGE, fault->site.page,
                        fault->pte.level, fault->caller.charge);
}

/* ---- Bringing the page into a frame ---- */

static Step read_from_disk(Paging *paging, const PageFault *fault, PageFrame *page) {
    const Caller *caller = &fault->caller;
    activate(paging->spaces, page, fault->site, READING, caller->charge);
    bool ok = UNLIKELY(paging->settings->prefetch.cluster > 1) &&
                      readahead_suits(caller, fault->site) && page->slot->level == 0
                  ? readahead_cluster(paging, caller, fault->site, page->slot)
                  : page_io_transfer(paging, caller, MMUSIM_READ, &page->slot, 1, AWAITED);
    return ok ? page_io_await_page(paging, caller, page) : STEP_FAILED;
}

static void fill_with_zeros(Paging *paging, const PageFault *fault, PageFrame *page) {
    const Settings *settings = paging->settings;
    uint64_t count = slot_pages(paging->kernel, page->slot);
    versions_carry(&paging->backing->versions, ZEROS, in_frame(page->slot->frame), count);
    paging->counters->zero_fills++;
    kernel_spend(
        paging->kernel,
        cycles_for(count,
                   (count > 1 ? settings->os.huge_zero_latency : settings->os.zero_latency).cycles),
        fault->caller.charge);
    activate(paging->spaces, page, fault->site, IN_USE, fault->caller.charge);
}

/* The page leaves the compressed queue while a frame is found, so that it is not moved to swap. */
static NEVER_INLINE Step decompress(Paging *paging, const PageFault *fault) {
    Slot *slot = fault->slot;
    Charge charge = fault->caller.charge;
    PageFrame *page;
    swap_queue_compressed(paging->backing, slot, false);
    Step step = reclaim_take_frames(paging, &fault->caller, fault->site, slot, &page);
    swap_queue_compressed(paging->backing, slot, true);
    if (step != STEP_DONE)
        return step;
    versions_carry(&paging->backing->versions, in_compressed(slot->number), in_frame(slot->frame),
                   1);
    frames_drop_home(paging->frames, slot, charge);
    rmap_mark(page, PAGE_DIRTY); /* memory now has the only copy */
    paging->counters->decompressions++;
    kernel_spend(paging->kernel, paging->settings->compress.decompress_latency.cycles, charge);
    activate(paging->spaces, page, fault->site, IN_USE, charge);
    return STEP_DONE;
}

/* For a page that has no frame. */
static Step load(Paging *paging, const PageFault *fault) {
    Slot *slot = fault->slot;
    if (UNLIKELY(slot->home == HOME_COMPRESSED))
        return decompress(paging, fault);
    if (UNLIKELY(readahead_window(paging, fault->site) > 0) && is_only_on_disk(slot))
        readahead_plan(paging, &fault->caller, fault->site);
    PageFrame *page;
    Step step = reclaim_take_frames(paging, &fault->caller, fault->site, slot, &page);
    if (step != STEP_DONE)
        return step;
    if (UNLIKELY(slot->is_warm))
        page_cache_claim(paging, fault->site, page, fault->caller.charge);
    else if (slot->home == HOME_DISK)
        return read_from_disk(paging, fault, page);
    else
        fill_with_zeros(paging, fault, page);
    return STEP_DONE;
}

/* For a page that has a frame. It may be on its way in, or evicted but not yet overwritten. Making
 * room for it in its partition may cost it the frame after all. */
static NEVER_INLINE Step reuse(Paging *paging, const PageFault *fault) {
    const Caller *caller = &fault->caller;
    PageFrame *page = frame_of(paging->frames, fault->slot);
    Step step = page_io_await_page(paging, caller, page);
    if (step == STEP_DONE && page->residence < STRANDED)
        step =
            reclaim_make_room(paging, caller, partition_for(paging->spaces, fault->site.space), 1);
    if (step != STEP_DONE || fault->slot->frame == NO_FRAME)
        return step;
    if (page->prefetched)
        readahead_plan(paging, caller, fault->site);
    readahead_settle(paging, page, true);
    if (page->residence < STRANDED) {
        paging->counters->rescues++;
        activate(paging->spaces, page, fault->site, IN_USE, caller->charge);
    }
    return STEP_DONE;
}

static Step bring_in(Paging *paging, const PageFault *fault) {
    Step step = fault->slot->frame == NO_FRAME ? STEP_DONE : reuse(paging, fault);
    return step == STEP_DONE && fault->slot->frame == NO_FRAME ? load(paging, fault) : step;
}

/* ---- Serving the fault ---- */

/* Gives an empty PTE its slot: a new page, an object's, or the zero page. */
static NEVER_INLINE bool touch_first(Paging *paging, PageFault *fault) {
    Site site = fault->site;
    unsigned level = huge_page_choose_level(paging->spaces, site, fault->pte.level);
    if (!paging->frames->zero_page || fault->access == MMUSIM_WRITE || site.region->object ||
        level > 0)
        return (fault->slot = pte_attach_first(paging->spaces, site, level, fault->caller.charge));
    paging->counters->zero_page_maps++;
    fault->slot = paging->frames->zero_page;
    return pte_attach(paging->spaces, site, fault->slot, fault->caller.charge);
}

/* The data is held aside during the copy, so the original may itself be evicted to make room. */
static Step copy(Paging *paging, PageFault *fault) {
    Versions *versions = &paging->backing->versions;
    const Settings *settings = paging->settings;
    Charge charge = fault->caller.charge;
    bool of_zeros = fault->slot == paging->frames->zero_page;
    Slot *own = backing_new_page(paging->backing, 0);
    if (!own)
        return STEP_FAILED;
    frames_note_use(paging->frames, fault->slot->frame);
    versions_carry(versions, in_frame(fault->slot->frame), in_compressed(own->number), 1);
    PageFrame *page;
    Step step = reclaim_take_frames(paging, &fault->caller, fault->site, own, &page);
    if (step != STEP_DONE) {
        frames_free_if_unused(paging->frames, own, charge);
        return step;
    }
    versions_carry(versions, in_compressed(own->number), in_frame(own->frame), 1);
    paging->counters->copies += !of_zeros;
    kernel_spend(paging->kernel,
                 (of_zeros ? settings->os.zero_latency : settings->os.copy_latency).cycles, charge);
    rmap_mark(page, of_zeros ? 0 : PAGE_DIRTY);
    activate(paging->spaces, page, fault->site, IN_USE, charge);
    fault->slot = own;
    fault->found.word = NULL;
    return step_of(pte_detach(paging->spaces, fault->site, charge) &&
                   pte_attach(paging->spaces, fault->site, own, charge));
}

/* Of a shared huge page, only the base page that is written is copied. */
static NEVER_INLINE Step copy_on_write(Paging *paging, PageFault *fault) {
    if (fault->slot->level > 0) {
        if (!huge_page_split(paging->spaces, frame_of(paging->frames, fault->slot),
                             fault->site.space, fault->caller.charge))
            return STEP_FAILED;
        fault->slot = slot_of(paging->spaces, pte_at(fault->site));
        fault->found.word = NULL;
    }
    Step step = bring_in(paging, fault);
    return step == STEP_DONE && must_copy_to_write(fault->site.region, fault->slot)
               ? copy(paging, fault)
               : step;
}

/* Where hardware does not set A and D, the OS sets them for the access that it knows is coming. */
static bool map(Paging *paging, const PageFault *fault) {
    PageFrame *page = page_frame(paging->frames, fault->slot->frame);
    bool writes = fault->access == MMUSIM_WRITE;
    PageFlags status = LIKELY(paging->settings->walker.updates == UPDATES_HARDWARE)
                           ? 0
                           : PAGE_ACCESSED | (writes ? PAGE_DIRTY : 0);
    if (UNLIKELY(page->marks & PAGE_AWAITS_WRITE) && writes)
        rmap_unmark(page, PAGE_AWAITS_WRITE);
    if (UNLIKELY(paging->settings->check) && writes)
        expect_own_copy(fault->site);
    return pte_map(paging->spaces, fault->site, fault->found.word, page, status,
                   fault->caller.charge) &&
           (LIKELY(paging->settings->os.fault_around <= 1) || writes ||
            fault->pte.kind == PTE_LEAF ||
            page_cache_map_around(paging, fault->site, fault->caller.charge));
}

Step fault_page_in(Paging *paging, PageFault *fault) {
    if (UNLIKELY(!fault->slot) && !touch_first(paging, fault))
        return STEP_FAILED;
    bool writes = fault->access == MMUSIM_WRITE;
    Step step = UNLIKELY(must_copy_to_write(fault->site.region, fault->slot)) && writes
                    ? copy_on_write(paging, fault)
                    : bring_in(paging, fault);
    if (step == STEP_DONE && !fault->is_unmapped)
        step = step_of(map(paging, fault));
    tlbs_finish_shootdown(paging->spaces, fault->caller.charge);
    if (!page_io_issue_deferred(paging, &fault->caller))
        return STEP_FAILED;
    /* A copy has invalidated the old entry. Other cores' stale entries will fault when used. */
    if (UNLIKELY(fault->pte.kind == PTE_LEAF) && step == STEP_DONE && fault->is_trap && writes &&
        fault->slot->frame == fault->pte.number)
        tlbs_invalidate_after_fault(paging->spaces, fault->site.page, fault->pte.level);
    return step;
}

/* A task whose writes have fallen behind sleeps first. */
static Step serve(Paging *paging, PageFault *fault) {
    Step step = UNLIKELY(fault->caller.may_sleep)
                    ? page_io_await_transfers(paging, &fault->caller, MMUSIM_WRITE, 1)
                    : STEP_DONE;
    return step == STEP_DONE ? fault_page_in(paging, fault) : step;
}

Step fault_handle(Paging *paging, PageFault *fault) {
    page_io_collect(paging, IN_FOREGROUND);
    bool is_invalid = fault_examine(paging, fault);
    if (is_invalid)
        paging->counters->invalid_faults++;
    MmusimFault kind = is_invalid ? MMUSIM_FAULT_INVALID : count(paging, fault);
    REPORT(paging->kernel->timeline, MMUSIM_EVENT_FAULT, .fault = kind, .access = fault->access,
           .page = fault->site.page);
    kernel_spend(paging->kernel, paging->settings->os.fault_latency.cycles, IN_FOREGROUND);
    if (is_invalid)
        return STEP_INVALID;
    if (UNLIKELY(pte_allows(fault)) && paging->settings->walker.updates != UPDATES_HARDWARE)
        count_soft_fault(paging->counters, fault);
    return serve(paging, fault);
}

/* If another task has changed a global mapping meanwhile, the restart will fault anew. */
NEVER_INLINE FLATTENED Step fault_resume(Paging *paging, PageFault *fault) {
    if (!fault_examine(paging, fault))
        return serve(paging, fault);
    fault->pte.kind = PTE_LEAF; /* nothing has been loaded */
    return STEP_DONE;
}

/* ---- Without a fault ---- */

bool fault_place_given(Paging *paging, Site site, Frame frame, PageFlags status) {
    Spaces *spaces = paging->spaces;
    Slot *slot = pte_attach_first(spaces, site, 0, IN_NO_TIME);
    PageFrame *page = slot ? give_frames(spaces, slot, site, frame) : NULL;
    if (!page)
        return false;
    backing_set_warm(slot, false);
    rmap_mark(page, status);
    versions_carry(&paging->backing->versions,
                   slot->home == HOME_DISK ? on_disk(slot->block) : ZEROS, in_frame(frame), 1);
    activate(spaces, page, site, IN_USE, IN_NO_TIME);
    return pte_map(spaces, site, NULL, page, status, IN_FOREGROUND);
}

NEVER_INLINE void fault_forget_use(Paging *paging, Frame frame) {
    rmap_test_and_clear(paging->spaces, page_frame(paging->frames, frame), PAGE_ACCESSED,
                        IN_FOREGROUND);
    tlbs_finish_shootdown(paging->spaces, IN_FOREGROUND);
}
