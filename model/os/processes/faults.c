#include "os/processes/faults.h"

#include "os/paging/page_io.h"
#include "os/paging/readahead.h"

/* A kill may have changed the page's PTE, by giving it back its huge page. */
NEVER_INLINE Step processes_settle_fault(Processes *processes, PageFault *fault, Step step) {
    while (step == STEP_NO_FRAME) {
        if (!processes_kill_for_memory(processes, fault->caller.charge))
            return STEP_FAILED;
        if (processes->dropping)
            return STEP_KILLED;
        if (!fault->is_unmapped)
            fault_find_pte(processes->paging, fault);
        step = fault_page_in(processes->paging, fault);
    }
    if (step == STEP_BLOCKED && processes->tasks->running->waits_for != FOR_PAGE)
        readahead_cancel(processes->paging);
    return block_if_asked(processes->tasks, step);
}

Step processes_resume_fault(Processes *processes, PageFault *fault) {
    page_io_release_held(processes->paging, processes->tasks->running, IN_FOREGROUND);
    return processes->dropping
               ? STEP_KILLED
               : processes_settle_fault(processes, fault, fault_resume(processes->paging, fault));
}

Step processes_resume_segment_fault(Processes *processes, Address address) {
    uint64_t number = segment_number(processes->kernel->settings, address);
    return block_if_asked(
        processes->tasks,
        segments_place(&processes->segments, &processes->current->segments.items[number]));
}

NEVER_INLINE Step processes_handle_segment_fault(Processes *processes, Address address,
                                                 Access access) {
    Kernel *kernel = processes->kernel;
    const Segment *segment =
        &processes->current->segments.items[segment_number(kernel->settings, address)];
    ++*(segment->on_disk ? &kernel->counters->major_faults : &kernel->counters->minor_faults);
    kernel->counters->refaults += segment->was_out;
    REPORT(kernel->timeline, MMUSIM_EVENT_FAULT,
           .fault = segment->on_disk ? MMUSIM_FAULT_MAJOR : MMUSIM_FAULT_MINOR, .access = access,
           .page = address / kernel->settings->page_size);
    kernel_spend(kernel, kernel->settings->os.fault_latency.cycles, IN_FOREGROUND);
    return processes_resume_segment_fault(processes, address);
}
