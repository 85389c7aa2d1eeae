/* Page I/O: turns pages into disk requests, waits for them, and handles their completion.
 *
 * With one trace the processor itself waits. With several, a wait returns STEP_BLOCKED, the task
 * sleeps, and the step is tried again when the task runs. */
#pragma once

#include "os/paging/paging.h"

typedef enum {
    QUEUED,
    AWAITED,  /* the caller's next step is to wait for it, so an idle disk needs no queue */
    DEFERRED, /* for writes: the frames are free at once, and page_io_issue_deferred comes later */
} Urgency;

/* Reads pages that are READING, or writes pages that have their blocks, in as few requests as those
 * allow. It reorders them. */
bool page_io_transfer(Paging *paging, const Caller *caller, Access access, Slot **slots,
                      size_t count, Urgency urgency);
/* Writes the MODIFIED pages, in groups. */
bool page_io_write_modified(Paging *paging, const Caller *caller, size_t group, Urgency urgency);
bool page_io_issue_deferred(Paging *paging, const Caller *caller);
/* Starts writing pages that stay in use. It reorders them. */
bool page_io_clean(Paging *paging, const Caller *caller, Slot **slots, size_t count);
/* A request's `tag` is its first page's Slot, or NULL if it has none. */
bool page_io_submit(Paging *paging, const Caller *caller, DiskRequest request, DiskWait wait);

/* Handles the requests that have finished. */
void page_io_collect(Paging *paging, Charge charge);
/* Stalls the processor until another request finishes, if any is under way. */
void page_io_wait_for_any(Paging *paging, Charge charge);
Step page_io_await_page(Paging *paging, const Caller *caller, PageFrame *page);
/* Waits until at most `tolerated` of the task's own reads, or writes, are under way. */
Step page_io_await_transfers(Paging *paging, const Caller *caller, Access access, size_t tolerated);
/* NO_FRAME if no frame can be freed. `from_others` says that one may be, once other tasks run. */
Step page_io_await_memory(Paging *paging, const Caller *caller, bool from_others);
/* Makes the page that the task has waited for, if any, fit for eviction again. */
void page_io_release_held(Paging *paging, Task *task, Charge charge);
