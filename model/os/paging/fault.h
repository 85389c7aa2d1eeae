/* The page-fault handler, for a page of the current process. */
#pragma once

#include "os/paging/paging.h"

/* All that is known of one fault, as Linux's `struct vm_fault`. */
typedef struct {
    Caller caller;
    Site site;
    Access access;
    Rights rights;    /* that the access needs, in the processor's present mode */
    FoundEntry found; /* where the walker stopped, if it did */
    bool is_trap;     /* hardware raised it; otherwise the kernel takes it for the program */
    bool is_unmapped; /* it only brings `slot`, a file's page, into the page cache */

    /* fault_examine finds these, with the site's space and region. */
    MmusimInvalidReason reason;
    Pte pte;    /* as it was when the fault began */
    Slot *slot; /* NULL until the page has been touched */
} PageFault;

/* For an access by the running core. It sets what the rest may read before they write it. */
static inline void fault_init(PageFault *fault, const Paging *paging, Page page, Access access,
                              bool must_wait) {
    fault->caller = the_program(paging, must_wait);
    fault->site.page = page;
    fault->access = access;
    fault->rights = processor_rights(paging->spaces->processor, access);
    fault->found.word = NULL;
    fault->is_trap = fault->is_unmapped = false;
    fault->reason = MMUSIM_VALID;
    fault->pte.kind = PTE_EMPTY;
}

/* Counts a trap, charges the handler's time and makes the page present. Where it cannot go on, it
 * answers INVALID, NO_FRAME or BLOCKED. */
Step fault_handle(Paging *paging, PageFault *fault);
/* Goes on with a trap whose task has slept. */
Step fault_resume(Paging *paging, PageFault *fault);

/* Looks the page's region and PTE up. Returns why the program may not make the access, or 0. */
MmusimInvalidReason fault_examine(Paging *paging, PageFault *fault);
/* Looks only the PTE up, for a fault whose site is known, or once more after NO_FRAME. */
void fault_find_pte(Paging *paging, PageFault *fault);
bool region_allows(const PageFault *fault);
bool pte_allows(const PageFault *fault);
/* Counts a fault that the kernel takes on the program's behalf. */
void fault_count_in_kernel(Paging *paging, const PageFault *fault);
/* Makes the page present for the access, and copies it if it is copy-on-write. */
Step fault_page_in(Paging *paging, PageFault *fault);

/* Makes an untouched page present in a free frame, in no time. `status` is its A and D. */
bool fault_place_given(Paging *paging, Site site, Frame frame, PageFlags status);
/* For os.referenced_on_load=false: the access that faulted does not count as a use of the page. */
void fault_forget_use(Paging *paging, Frame frame);
/* Begins a new window of faults, by which to judge thrashing. */
void thrashing_restart(Paging *paging);
