/* What a process's faults come to when paging cannot go on, and the ways other than a trap in which
 * the current process gets pages. */
#pragma once

#include "os/paging/fault.h"
#include "os/processes/processes.h"

/* For a fault that paging has answered with `step`: kills until it has a frame, or puts its task to
 * sleep. STEP_KILLED if it was the current process that died. */
Step processes_settle_fault(Processes *processes, PageFault *fault, Step step);
/* Goes on with a trap, once its task runs again. */
Step processes_resume_fault(Processes *processes, PageFault *fault);
/* Handle and resume a fault on a valid address in a segment that is not in memory. */
Step processes_handle_segment_fault(Processes *processes, Address address, Access access);
Step processes_resume_segment_fault(Processes *processes, Address address);

/* ---- populate.c ---- */

/* Faults a range in, with no traps. Private pages that can be written are made ready for that. */
bool populate_range(Processes *processes, PageRange range);
/* As populate_range, for the locked parts of the range only. */
bool populate_locked(Processes *processes, PageRange range);
/* The kernel accesses a range for the program. Pages fault as usual, and pay for the trap if
 * `traps`. Pages that the program may not access are skipped. */
bool populate_touch(Processes *processes, PageRange range, Access access, bool traps);
/* These two load pages with no fault, and in no time. */
bool populate_preload(Processes *processes, PageRange range);
bool populate_if_untouched(Processes *processes, Page page, Access access);

/* ---- file_io.c: read and write. The data goes through the page cache, so memory holds it twice,
 * or with raw disk access straight between the disk and the program's buffer. ---- */

typedef struct {
    Access access; /* of the file */
    bool is_raw;
    FileIdentity file;
    uint64_t offset, length;
    Address buffer;
} FileRequest;

/* Does a read or write. The current process keeps the processor until it is done. */
bool processes_use_file(Processes *processes, const FileRequest *request);
