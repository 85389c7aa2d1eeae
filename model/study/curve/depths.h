/* The policy of a machine so large that nothing is evicted. There a frame is a page's identity,
 * whichever process or mapping is behind it. For each use that was no fault on that machine, it
 * records how many frames LRU would have needed for it to be none. */
#pragma once

#include "os/os.h"
#include "study/curve/lru_stack.h"
#include "trace/record.h"

typedef struct {
    Os *os; /* its maker sets this before any page is loaded */
    LruStack stack;
    Numbers needing; /* [n] counts the uses that needed n + 1 frames */
    const char *obstacle;
    bool out_of_memory;

    /* The caller keeps these up to date. */
    const Batch *batch;
    uint64_t records_before;    /* the batch's first */
    const Directive *directive; /* the one under way, or NULL */

    Frame top;        /* unless its next use needs a closer look */
    uint64_t handled; /* faults and copies, as of the last use */

    /* Pages that have been mapped at two addresses at once. An eviction unmaps both, and each then
     * comes back with a fault of its own. */
    ARRAY_OF(bool) aliased; /* by frame */
    Map deepest; /* a hash of a mapper -> the greatest depth of its page since its own last use */
    bool any_aliased;
} Depths;

/* Its state is a Depths. */
extern const Policy depth_recorder;

/* After each directive. */
void depths_catch_up(Depths *depths);
