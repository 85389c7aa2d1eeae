/* Load control limits how many tasks are in memory. When they need more than there is, it suspends
 * the newest of the lowest priority, so the oldest of the highest always makes progress. */
#include <stdlib.h>

#include "os/paging/fault.h"
#include "os/paging/page_io.h"
#include "os/paging/reclaim.h"
#include "os/processes/processes.h"
#include "os/spaces/ranges.h"

/* Moves a paged task to the disk and back whole: one write and one read, where its pages' blocks
 * allow, in place of a fault for each page. Shared and locked pages stay. */
struct SavedPage {
    AddressSpace *space;
    Page page;
};

typedef struct {
    Paging *paging;
    Caller caller; /* the task, in the background */
} Swapper;

static bool push_out(Spaces *spaces, Site site, void *context) {
    const Swapper *swapper = context;
    Paging *paging = swapper->paging;
    Slot *slot = slot_of(spaces, pte_at(site));
    PageFrame *page = frame_of(spaces->frames, slot);
    if (!page || !spaces->frames->listed[slot->frame] || page->mapper.space != site.space ||
        page->mapper.next)
        return true;
    /* A clean page is written too, so that it lies beside the others. */
    if (!slot->is_file && paging->settings->compress.pages == 0 &&
        swap_reserve(paging->backing, slot))
        rmap_mark(page, PAGE_DIRTY);
    paging->counters->pages_swapped++;
    return (array_push(&swapper->caller.task->image, ((SavedPage){site.space, site.page})) ||
            fail_no_memory(paging->kernel->error)) &&
           reclaim_evict(paging, &swapper->caller, slot->frame);
}

static bool swap_out(Paging *paging, Task *task) {
    Swapper swapper = {paging, {task, IN_BACKGROUND}};
    task->image.count = 0;
    bool ok = true;
    for (Process *process = task->processes; ok && process; process = process->next_in_task)
        ok = range_split_all(paging->spaces, process->own, ALL_PAGES, IN_BACKGROUND) &&
             range_each_page(paging->spaces, process->own, ALL_PAGES, push_out, &swapper);
    tlbs_finish_shootdown(paging->spaces, IN_BACKGROUND);
    ok = ok && page_io_write_modified(paging, &swapper.caller, SIZE_MAX, QUEUED);
    paging->counters->swap_outs++;
    task->process->account.of[ACCOUNT_SWAP_OUTS]++;
    return ok;
}

/* NULL if the page is gone: its process may have been killed meanwhile. */
static Slot *find_saved(const Paging *paging, SavedPage saved, Site *site) {
    return locate_page(saved.space, saved.page, site) ? slot_of(paging->spaces, pte_at(*site))
                                                      : NULL;
}

static bool swap_in(Paging *paging, Task *task) {
    Frames *frames = paging->frames;
    ARRAY_OF(Slot *) reads = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < task->image.count; i++) {
        Site site;
        Frame frame;
        Slot *slot = find_saved(paging, task->image.items[i], &site);
        if (!slot || !is_only_on_disk(slot))
            continue;
        bool found;
        while (!(found = frames_find(frames, site.page, 1, &frame)) && frames->counts[STANDBY] > 0)
            frames_deactivate(frames, frames_oldest(frames, STANDBY), FREE);
        if (!found)
            break;
        PageFrame *page = give_frames(paging->spaces, slot, site, frame);
        if ((ok = page && (array_push(&reads, slot) || fail_no_memory(paging->kernel->error))))
            activate(paging->spaces, page, site, READING, IN_BACKGROUND);
    }
    ok = ok && page_io_transfer(paging, &(Caller){task, IN_BACKGROUND}, MMUSIM_READ, reads.items,
                                reads.count, QUEUED);
    paging->counters->swap_ins += task->image.count > 0;
    free(reads.items);
    return ok;
}

bool swapper_finish_move_in(Paging *paging, Task *task) {
    for (size_t i = 0; i < task->image.count; i++) {
        Site site;
        const Slot *slot = find_saved(paging, task->image.items[i], &site);
        PageFrame *page = slot ? frame_of(paging->frames, slot) : NULL;
        if (is_mappable(page) && !pte_map(paging->spaces, site, NULL, page, 0, IN_FOREGROUND))
            return false;
    }
    task->image.count = 0;
    return true;
}

static bool has_io_pending(const Paging *paging, const Task *task) {
    const PageFrame *held = task->held == NO_SLOT
                                ? NULL
                                : frame_of(paging->frames, slot_at(paging->backing, task->held));
    return task->reads + task->writes > 0 || (held && held->residence == READING);
}

static bool suspend(Processes *processes, Task *task) {
    Tasks *tasks = processes->tasks;
    tasks->leaving = NULL;
    page_io_release_held(processes->paging, task, IN_FOREGROUND);
    tasks_set_state(processes->tasks, task, TASK_SUSPENDED);
    run_queue_remove(&tasks->inside, task);
    run_queue_add(&tasks->outside, task, AT_BACK);
    thrashing_restart(processes->paging);
    shares_revise(processes);
    return swap_out(processes->paging, task);
}

static bool resume(Processes *processes, Task *task) {
    run_queue_remove(&processes->tasks->outside, task);
    run_queue_add(&processes->tasks->inside, task, AT_BACK);
    thrashing_restart(processes->paging);
    if (!swap_in(processes->paging, task))
        return false;
    task_wait_for(task, FOR_READS, 0);
    tasks_set_state(processes->tasks, task, task->reads > 0 ? TASK_BLOCKED : TASK_READY);
    shares_revise(processes);
    return true;
}

/* While the disk is busy, resident tasks are still growing. A task that was suspended as it grew
 * will need more than it had, which is estimated as the others' average. */
static bool has_room_for(const Processes *processes, const Task *task) {
    size_t inside = processes->tasks->inside.count;
    uint64_t available = frames_available(processes->frames);
    bool disk_is_busy = processes->paging->disk->unfinished > 0;
    if (disk_is_busy || inside == 0)
        return !disk_is_busy;
    return available > max_u64(task->image.count, processes->frames->held / inside);
}

bool control_load(Processes *processes) {
    Task *leaving = processes->tasks->leaving;
    if (leaving && processes->tasks->inside.count == 1)
        leaving = processes->tasks->leaving = NULL;
    if (leaving && has_io_pending(processes->paging, leaving))
        return true;
    if (leaving && !suspend(processes, leaving))
        return false;
    Task *next = run_queue_first(&processes->tasks->outside);
    return !next || !has_room_for(processes, next) || resume(processes, next);
}
