/* Loading pages for the current process with no trap: mlock, MAP_POPULATE, system calls that touch
 * its memory, and os.preload. The processor waits for each. */
#include <inttypes.h>

#include "os/processes/faults.h"
#include "os/spaces/data_check.h"

/* False for a page that is not mapped. Unlike a trap, it grows no stack. */
static bool locate(Processes *processes, PageFault *fault) {
    Page page = fault->site.page;
    if (!locate_page(space_of(processes->spaces, page), page, &fault->site))
        return false;
    fault_find_pte(processes->paging, fault);
    return true;
}

static bool page_in(Processes *processes, PageFault *fault, Charge charge) {
    fault->caller.charge = charge;
    return processes_settle_fault(processes, fault, fault_page_in(processes->paging, fault)) !=
           STEP_FAILED;
}

NEVER_INLINE bool populate_if_untouched(Processes *processes, Page page, Access access) {
    PageFault fault;
    fault_init(&fault, processes->paging, page, access, true);
    return !locate(processes, &fault) || fault.slot || !region_allows(&fault) ||
           page_in(processes, &fault, IN_NO_TIME);
}

static Access access_to_prepare(Site site) {
    bool copies = (site.region->flags & (PAGE_WRITE | REGION_SHARED)) == PAGE_WRITE;
    return copies ? MMUSIM_WRITE : MMUSIM_READ;
}

static bool check_length(Processes *processes, PageRange range) {
    return check_page_limit(processes->kernel->settings,
                            min_u64(range.last - range.first, UINT64_MAX - 1) + 1,
                            processes->kernel->error);
}

static bool load_range(Processes *processes, PageRange range,
                       bool (*load)(Processes *processes, PageFault *fault)) {
    if (!check_length(processes, range))
        return false;
    for (uint64_t i = 0; i <= range.last - range.first && !processes->dropping; i++) {
        PageFault fault;
        fault_init(&fault, processes->paging, range.first + i, MMUSIM_READ, true);
        if (!locate(processes, &fault))
            return fail(processes->kernel->error, "cannot load 0x%" PRIx64 ", which is not mapped",
                        (range.first + i) * processes->kernel->settings->page_size);
        if (!load(processes, &fault))
            return false;
        Pte pte = pte_at(fault.site);
        if (pte.kind == PTE_LEAF)
            frames_note_use(processes->frames, pte.number);
    }
    return true;
}

/* With software D bits, preparing for a write would make the page dirty. */
static bool preload_page(Processes *processes, PageFault *fault) {
    if (processes->frames->zero_page && !fault->site.region->object &&
        processes->kernel->settings->walker.updates == UPDATES_HARDWARE)
        fault->access = access_to_prepare(fault->site);
    return fault->pte.kind == PTE_LEAF || page_in(processes, fault, IN_NO_TIME);
}

static bool fault_in(Processes *processes, PageFault *fault) {
    fault_count_in_kernel(processes->paging, fault);
    return page_in(processes, fault, IN_FOREGROUND);
}

static bool populate_page(Processes *processes, PageFault *fault) {
    fault->access = access_to_prepare(fault->site);
    bool is_ready = fault->pte.kind == PTE_LEAF &&
                    (fault->access == MMUSIM_READ || (fault->pte.flags & PAGE_WRITE));
    return is_ready || !(fault->site.region->flags & PAGE_RWX) || fault_in(processes, fault);
}

bool populate_preload(Processes *processes, PageRange range) {
    return load_range(processes, range, preload_page);
}

bool populate_range(Processes *processes, PageRange range) {
    return load_range(processes, range, populate_page);
}

bool populate_locked(Processes *processes, PageRange range) {
    for (Region part; regions_next(&processes->spaces->current->regions, &range, &part);)
        if ((part.flags & (REGION_LOCKED | REGION_ON_FAULT)) == REGION_LOCKED &&
            !populate_range(processes, part.pages))
            return false;
    return true;
}

static bool touch_page(Processes *processes, Page page, Access access, bool traps) {
    PageFault fault;
    fault_init(&fault, processes->paging, page, access, true);
    if (processes->kernel->settings->os.preload && !populate_if_untouched(processes, page, access))
        return false;
    if (processes->dropping || fault_examine(processes->paging, &fault))
        return true;
    if (!pte_allows(&fault)) {
        kernel_spend(processes->kernel,
                     traps ? processes->kernel->settings->os.fault_latency.cycles : 0,
                     IN_FOREGROUND);
        if (!fault_in(processes, &fault))
            return false;
        if (processes->dropping)
            return true;
    }
    Pte pte = pte_at(fault.site);
    frames_note_use(processes->frames, pte.number);
    return pte_mark(processes->spaces, fault.site,
                    PAGE_ACCESSED | (access == MMUSIM_WRITE ? PAGE_DIRTY : 0)) &&
           (!processes->kernel->settings->check ||
            check_access(processes->spaces, page,
                         pte.number + page % pages_in(processes->kernel, pte.level), access));
}

bool populate_touch(Processes *processes, PageRange range, Access access, bool traps) {
    bool ok = check_length(processes, range);
    for (uint64_t i = 0; ok && i <= range.last - range.first && !processes->dropping; i++)
        ok = touch_page(processes, range.first + i, access, traps);
    return ok;
}
