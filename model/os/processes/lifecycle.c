/* Fork, exec, exit, and the out-of-memory killer. */
#include <inttypes.h>

#include "os/paging/fault.h"
#include "os/processes/processes.h"
#include "os/spaces/huge_pages.h"
#include "os/spaces/mappings.h"
#include "os/spaces/ranges.h"

/* If memory is short, the page simply stays shared. */
static bool copy_page_now(Spaces *spaces, Site site, void *paging) {
    PageFault fault = {the_program(paging, true), site, MMUSIM_WRITE};
    fault_find_pte(paging, &fault);
    return fault.slot == spaces->frames->zero_page || !(site.region->flags & PAGE_WRITE) ||
           fault_page_in(paging, &fault) != STEP_FAILED;
}

bool processes_fork(Processes *processes, uint64_t id, bool borrows) {
    Process *parent = processes->current;
    Process *child = processes_declare(processes, id, parent->task);
    if (!child)
        return false;
    if (child == parent || (child->started && !child->exited))
        return fail(processes->kernel->error,
                    "cannot fork process %" PRIu64 ", which already exists", id);
    child->thread = parent->thread;
    child->home = parent->home;
    child->started = child->exited = true;
    child->killed = parent->killed; /* a dead process has no children */
    if (child->killed || !processes_start(processes, child))
        return child->killed;
    child->own->declared = true;
    if (!range_discard(processes->spaces, child->own, ALL_PAGES, IN_FOREGROUND))
        return false;
    regions_clear(&child->own->regions);
    if (!borrows)
        return spaces_duplicate(processes->spaces, parent->space, child->own) &&
               (processes->kernel->settings->os.copy_on_write ||
                range_each_page(processes->spaces, child->own, ALL_PAGES, copy_page_now,
                                processes->paging));
    child->space = parent->space;
    child->vfork_parent = parent;
    parent->suspended = true;
    return processes_switch(processes, id);
}

static void close_partition(Processes *processes, AddressSpace *space, Charge charge) {
    if (is_global_partition(space->partition))
        return;
    frames_close_partition(processes->frames, space->partition, charge);
    space->partition = &processes->frames->global;
    shares_revise(processes);
}

static bool clear(Processes *processes, Process *process, bool exits, Charge charge) {
    AddressSpace *space = process->own;
    if (process->vfork_parent) {
        space->declared = process->space->declared;
        process->vfork_parent->suspended = false;
        process->vfork_parent = NULL;
        process->space = space;
    } else if (exits) {
        ANNOUNCE(processes->kernel->timeline, MMUSIM_EVENT_EXIT, .process = space->process);
    }
    segments_drop(&processes->segments, process);
    spaces_retire(processes->spaces, space, charge); /* one flush, instead of one for each page */
    if (!range_discard(processes->spaces, space, ALL_PAGES, charge))
        return false;
    space->declared |= exits;
    if (!spaces_renew(processes->spaces, space))
        return false;
    if (exits && !process->exited) {
        process->exited = true;
        process->ended_at = processes->kernel->timeline->now;
        processes->kernel->counters->processes_ended++;
        close_partition(processes, space, charge);
    }
    spaces_sweep_objects(processes->spaces, charge);
    return huge_pages_rejoin(processes->spaces, charge);
}

bool processes_end(Processes *processes, Process *process) {
    return clear(processes, process, true, IN_FOREGROUND);
}

bool processes_clear(Processes *processes, bool exits) {
    return clear(processes, processes->current, exits, IN_FOREGROUND) &&
           processes_switch_thread(processes, processes->current->thread);
}

static const char *why_out_of_memory(const Processes *processes) {
    if (processes->frames->counts[STRANDED] == 0)
        return "every frame is pinned";
    return processes->kernel->settings->swap.pages == 0 ? "memory is full and there is no swap"
                                                        : "memory and swap are both full";
}

/* Kills every process that runs in the address space. */
static bool kill_users_of(Processes *processes, const AddressSpace *space, Charge charge) {
    processes->kernel->counters->kills++;
    for (size_t i = processes->all.count; i-- > 0;) {
        Process *process = processes->all.items[i];
        if (process->space != space)
            continue;
        process->killed = true;
        if (!clear(processes, process, true, charge))
            return false;
    }
    processes->dropping = processes->current->killed;
    return true;
}

RARE bool processes_kill_for_memory(Processes *processes, Charge charge) {
    const AddressSpace *largest = processes->spaces->current;
    for (size_t i = 0; i < processes->all.count; i++)
        if (processes->all.items[i]->own->pages > largest->pages)
            largest = processes->all.items[i]->own;
    messages_add(&processes->kills,
                 "at reference %" PRIu64 ", %s: killed process %" PRIu64
                 ", which had touched %" PRIu64 " pages",
                 processes->kernel->timeline->reference, why_out_of_memory(processes),
                 largest->process, largest->pages);
    return kill_users_of(processes, largest, charge);
}

RARE bool processes_kill_for_livelock(Processes *processes, uint64_t pages, uint64_t restarts) {
    const AddressSpace *space = processes->spaces->current;
    processes->kernel->counters->livelocks++;
    kernel_wake_soon(processes->kernel); /* to pay for the shootdown */
    messages_add(&processes->kills,
                 "at reference %" PRIu64 ", livelock: an instruction needs %" PRIu64
                 " pages at once, and after %" PRIu64 " restarts has only %" PRIu64
                 ": killed process %" PRIu64,
                 processes->kernel->timeline->reference, pages, restarts,
                 min_u64(space->resident.now, pages - 1), space->process);
    return kill_users_of(processes, space, IN_FOREGROUND);
}
