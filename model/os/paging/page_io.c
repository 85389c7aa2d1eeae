#include "os/paging/page_io.h"

#include <stdlib.h>

bool paging_init(Paging *paging, Spaces *spaces, Tasks *tasks, Disk *disk) {
    Kernel *kernel = spaces->kernel;
    *paging = (Paging){kernel,
                       kernel->settings,
                       kernel->counters,
                       spaces->backing,
                       spaces->frames,
                       spaces,
                       tasks,
                       disk,
                       .next_in_request = malloc(kernel->settings->mem.frames * sizeof(uint32_t)),
                       .epoch = 1,
                       .wanted_ahead = NO_PAGES};
    return paging->next_in_request || fail_no_memory(kernel->error);
}

void paging_free(Paging *paging) {
    free(paging->next_in_request);
    free(paging->batch.items);
    free(paging->deferred_writes.items);
}

/* ---- Completion ---- */

static void finish_page(Paging *paging, Slot *slot, Access access, Charge charge) {
    PageFrame *page = page_frame(paging->frames, slot->frame);
    if (access == MMUSIM_WRITE) {
        frames_end_write(paging->frames, page);
    } else {
        frames_change(paging->frames, page, IN_USE, charge);
        if (UNLIKELY(slot->holds > 0))
            tasks_wake_for_page(paging->tasks, slot->number);
    }
    frames_free_if_unused(paging->frames, slot, charge);
}

static NEVER_INLINE FLATTENED void finish(Paging *paging, const DiskRequest *request,
                                          Charge charge) {
    uint64_t left = request->pages;
    for (Slot *slot = request->tag, *next; slot; slot = next) {
        left -= slot_pages(paging->kernel, slot);
        next = left > 0 ? slot_at(paging->backing, paging->next_in_request[slot->frame]) : NULL;
        finish_page(paging, slot, request->access, charge);
    }
    if (request->owner)
        tasks_wake_for_transfer(paging->tasks, request->owner, request->access);
}

static NEVER_INLINE FLATTENED void finish_all(Paging *paging, Charge charge) {
    for (DiskRequest request; disk_collect(paging->disk, &request);)
        finish(paging, &request, charge);
}

void page_io_collect(Paging *paging, Charge charge) {
    if (UNLIKELY(disk_has_finished_any(paging->disk)))
        finish_all(paging, charge);
}

void page_io_wait_for_any(Paging *paging, Charge charge) {
    if (paging->disk->unfinished > 0)
        disk_wait_for_any(paging->disk);
    finish_all(paging, charge);
}

/* ---- Requests ---- */

static void pay_for_swap_file(Paging *paging, const Slot *first, Charge charge) {
    if (UNLIKELY(paging->settings->swap.kind == SWAP_FILE) && !(first && first->is_file))
        kernel_spend(paging->kernel, paging->settings->swap.file_latency.cycles, charge);
}

NEVER_INLINE FLATTENED bool page_io_submit(Paging *paging, const Caller *caller,
                                           DiskRequest request, DiskWait wait) {
    if (caller->charge == IN_NO_TIME) {
        paging->counters->disk_writes += request.access == MMUSIM_WRITE ? request.pages : 0;
        finish(paging, &request, IN_NO_TIME);
        return true;
    }
    if ((request.owner = caller->task))
        ++*(request.access == MMUSIM_WRITE ? &caller->task->writes : &caller->task->reads);
    pay_for_swap_file(paging, request.tag, caller->charge);
    kernel_wake_soon(paging->kernel);
    /* A task that can sleep does so at its next fault, if its writes have fallen behind. */
    return disk_submit(paging->disk, request, caller->may_sleep ? WAIT_FOR_NOTHING : wait) ||
           fail_no_memory(paging->kernel->error);
}

/* If the processor would only stall for it and the disk is idle, it is done here and now. */
static bool transfer_awaited(Paging *paging, const Caller *caller, Access access, Slot *slot) {
    DiskRequest request = {access, slot->block, slot_pages(paging->kernel, slot), slot};
    if (UNLIKELY(caller->may_sleep || caller->charge != IN_FOREGROUND ||
                 !disk_is_idle(paging->disk)))
        return page_io_submit(paging, caller, request, WAIT_FOR_NOTHING);
    pay_for_swap_file(paging, slot, IN_FOREGROUND);
    disk_transfer(paging->disk, &request);
    finish_page(paging, slot, access, IN_FOREGROUND);
    frames_wake_daemons(paging->frames);
    return true;
}

static bool defer(Paging *paging, DiskRequest request, Charge charge) {
    finish(paging, &request, charge);
    request.tag = NULL;
    return array_push(&paging->deferred_writes, request) || fail_no_memory(paging->kernel->error);
}

bool page_io_issue_deferred(Paging *paging, const Caller *caller) {
    if (LIKELY(paging->deferred_writes.count == 0))
        return true;
    bool ok = true;
    for (size_t i = 0; ok && i < paging->deferred_writes.count; i++)
        ok = page_io_submit(paging, caller, paging->deferred_writes.items[i], WAIT_FOR_TURN);
    paging->deferred_writes.count = 0;
    return ok;
}

static int by_block(const void *left, const void *right) {
    uint64_t a = (*(Slot *const *)left)->block;
    uint64_t b = (*(Slot *const *)right)->block;
    return (a > b) - (a < b);
}

/* Makes one request for each run of neighbouring blocks. */
static NEVER_INLINE bool transfer_in_runs(Paging *paging, const Caller *caller, Access access,
                                          Slot **slots, size_t count, Urgency urgency) {
    if (count > 1)
        qsort(slots, count, sizeof(Slot *), by_block);
    bool ok = true;
    for (size_t next = 0; ok && next < count;) {
        DiskRequest request = {access, slots[next]->block, .tag = slots[next]};
        for (; next < count && slots[next]->block == request.block + request.pages; next++) {
            if (request.pages > 0)
                paging->next_in_request[slots[next - 1]->frame] = slots[next]->number;
            request.pages += slot_pages(paging->kernel, slots[next]);
        }
        ok = urgency == DEFERRED ? defer(paging, request, caller->charge)
                                 : page_io_submit(paging, caller, request, WAIT_FOR_NOTHING);
    }
    return ok;
}

bool page_io_transfer(Paging *paging, const Caller *caller, Access access, Slot **slots,
                      size_t count, Urgency urgency) {
    for (size_t i = 0; UNLIKELY(paging->settings->check) && i < count; i++) {
        Place disk = on_disk(slots[i]->block), frame = in_frame(slots[i]->frame);
        versions_carry(&paging->backing->versions, access == MMUSIM_READ ? disk : frame,
                       access == MMUSIM_READ ? frame : disk, slot_pages(paging->kernel, slots[i]));
    }
    return urgency == AWAITED && count == 1
               ? transfer_awaited(paging, caller, access, *slots)
               : transfer_in_runs(paging, caller, access, slots, count, urgency);
}

/* ---- Writing ---- */

/* Anonymous pages that are written together get neighbouring blocks, by next fit: the search goes
 * on from the last run, until that is far past the blocks in use. A lone page keeps its block. */
static bool write_out(Paging *paging, const Caller *caller, Slot **slots, size_t count,
                      Urgency urgency) {
    Backing *backing = paging->backing;
    size_t anonymous = 0;
    for (size_t i = 0; i < count; i++)
        anonymous += !slots[i]->is_file;
    if (paging->next_cluster > 2 * (backing->blocks.taken + anonymous))
        paging->next_cluster = 0;
    if (anonymous > 1)
        paging->next_cluster = pool_find_run(&backing->blocks, paging->next_cluster, anonymous, 1);
    for (size_t i = 0; i < count; i++)
        if (!slots[i]->is_file && (anonymous > 1 || slots[i]->home != HOME_DISK) &&
            !swap_place(backing, slots[i], anonymous > 1 ? paging->next_cluster++ : ANY_BLOCK))
            return false;
    return page_io_transfer(paging, caller, MMUSIM_WRITE, slots, count, urgency);
}

bool page_io_write_modified(Paging *paging, const Caller *caller, size_t group, Urgency urgency) {
    for (size_t count; (count = min_u64(group, paging->frames->counts[MODIFIED])) > 0;) {
        if (!array_reserve(&paging->batch, count))
            return fail_no_memory(paging->kernel->error);
        for (size_t i = 0; i < count; i++) {
            PageFrame *page = frames_oldest(paging->frames, MODIFIED);
            paging->batch.items[i] = page->slot;
            frames_begin_write(paging->frames, page);
            rmap_unmark(page, PAGE_DIRTY);
        }
        if (!write_out(paging, caller, paging->batch.items, count, urgency))
            return false;
    }
    return true;
}

bool page_io_clean(Paging *paging, const Caller *caller, Slot **slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        PageFrame *page = page_frame(paging->frames, slots[i]->frame);
        rmap_test_and_clear(paging->spaces, page, PAGE_DIRTY, caller->charge);
        frames_begin_write(paging->frames, page);
    }
    return write_out(paging, caller, slots, count, QUEUED);
}

/* ---- Waiting ---- */

static Step sleep_for(const Caller *caller, Wait wait, size_t tolerated) {
    if (!caller->is_prefetch)
        task_wait_for(caller->task, wait, tolerated);
    return STEP_BLOCKED;
}

/* A task that sleeps holds the page, which must not be evicted before the task has run. */
static NEVER_INLINE Step await_read(Paging *paging, const Caller *caller, PageFrame *page) {
    if (caller->may_sleep) {
        frames_hold(paging->frames, page->slot, true, caller->charge);
        return tasks_hold_page(paging->tasks, caller->task, page->slot->number)
                   ? sleep_for(caller, FOR_PAGE, 0)
                   : STEP_FAILED;
    }
    while (page->residence == READING)
        page_io_wait_for_any(paging, caller->charge);
    return STEP_DONE;
}

Step page_io_await_page(Paging *paging, const Caller *caller, PageFrame *page) {
    return page->residence == READING ? await_read(paging, caller, page) : STEP_DONE;
}

void page_io_release_held(Paging *paging, Task *task, Charge charge) {
    if (task->held != NO_SLOT)
        frames_hold(paging->frames,
                    slot_at(paging->backing, tasks_release_page(paging->tasks, task)), false,
                    charge);
}

NEVER_INLINE Step page_io_await_transfers(Paging *paging, const Caller *caller, Access access,
                                          size_t tolerated) {
    if (!caller->may_sleep) {
        while (paging->disk->unfinished > tolerated)
            page_io_wait_for_any(paging, caller->charge);
        return STEP_DONE;
    }
    bool writes = access == MMUSIM_WRITE;
    return (writes ? caller->task->writes : caller->task->reads) > tolerated
               ? sleep_for(caller, writes ? FOR_WRITES : FOR_READS, tolerated)
               : STEP_DONE;
}

NEVER_INLINE Step page_io_await_memory(Paging *paging, const Caller *caller, bool from_others) {
    const Tasks *tasks = paging->tasks;
    bool is_disk_busy = paging->disk->unfinished > 0;
    if (caller->may_sleep)
        return is_disk_busy || tasks->leaving || (from_others && tasks->ready.count > 0)
                   ? sleep_for(caller, FOR_MEMORY, 0)
                   : STEP_NO_FRAME;
    if (is_disk_busy) {
        page_io_wait_for_any(paging, caller->charge);
        return STEP_DONE;
    }
    /* A directive cannot sleep, so it takes a page that is held for a ready task. */
    for (Task *task = tasks->all; task < tasks->all + tasks->count; task++) {
        if (task->held != NO_SLOT) {
            page_io_release_held(paging, task, caller->charge);
            return STEP_DONE;
        }
    }
    return STEP_NO_FRAME;
}
