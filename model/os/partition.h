/* Frames that one policy orders. Under global replacement there is just one partition, the commons.
 * Under local replacement each process has its own, and the commons hold what outlives a process.
 *
 * A policy knows pages by their seats. In the commons a seat is the frame. Elsewhere seats go out
 * lowest first, as frames would if the process were alone, so that a clock turns the same way. */
#pragma once

#include "os/policy.h"
#include "os/pool.h"
#include "os/task.h"

struct Partition {
    Os *os;
    Process *process; /* NULL for the commons */
    Future *future;
    void *policy_state;
    uint64_t held, quota; /* in frames */
    size_t listed;        /* pages that the policy may evict */
    uint64_t tick_at;     /* the policy's next; like all times here, in the process's references */

    Pool seats;
    Content **seated;             /* set only where a seat is taken */
    TAILQ_HEAD(, Content) by_use; /* all that it holds; a working set keeps the oldest first */
    uint64_t noted_at, acted_at;  /* the Allocation's own */
    TAILQ_ENTRY(Partition) link;
};

/* A way of sharing the frames out among processes. */
typedef struct {
    const char *name;
    bool is_local;
    /* The rest may be NULL. With `weight` the shares are fixed, and in proportion to it. */
    uint64_t (*weight)(const Process *process);
    void (*on_demand)(Partition *partition); /* a page is about to join; it may set the quota */
    void (*on_use)(Partition *partition, Content *content);
    /* After a fault, and when the time comes that it has set. False if the run has failed. */
    bool (*attend)(Partition *partition, uint64_t *next_call);
    bool (*trim)(Os *os); /* part of the reclaim daemon */
} Allocation;

const Allocation *allocation_at(size_t index);
NameList allocation_name;

static inline bool follows_demand(const Allocation *allocation) {
    return allocation->is_local && !allocation->weight;
}
