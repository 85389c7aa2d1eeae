/* A partition is a set of frames that one policy orders. Global replacement has just the global
 * partition. Under local replacement each process has its own, and the global one holds pages that
 * outlive their process. A policy knows a page by its place. In the global partition, that is
 * its frame. In others, places go out lowest first, as frames would if the process ran alone. */
#pragma once

#include <sys/queue.h>

#include "alloc/pool.h"
#include "os/frames/policy.h"

/* What a partition's policy is made from. */
typedef struct {
    const Policy *policy;
    Future *future;
    const PolicyServices *services;
    void *server; /* the services' context */
} Replacement;

/* What local replacement keeps of a page in use. */
typedef struct PartitionPage {
    Partition *partition;
    uint32_t frame, place;
    uint64_t last_use;
    TAILQ_ENTRY(PartitionPage) use_link;
} PartitionPage;

struct Partition {
    Kernel *kernel;
    Replacement replacement;
    void *policy_state;
    const VirtualTime *time; /* its process's virtual time; NULL if global */
    uint64_t held, quota;    /* in frames */
    size_t listed;           /* pages that the policy may evict */
    uint64_t tick_at;        /* when the policy's next tick is due */

    Pool places;
    uint32_t *frames;                   /* by place; set only where one is taken */
    TAILQ_HEAD(, PartitionPage) by_use; /* all of its pages, least recently used first */
    TAILQ_ENTRY(Partition) link;

    /* Set by allocations that follow demand: working set and page-fault frequency. */
    bool notes_each_use;   /* keeps `by_use` in exact LRU order */
    uint64_t grows_within; /* a fault this soon after the last gains a frame; 0 for a fixed quota */
    uint64_t faulted_at, adjusted_at;
};

static inline bool is_global_partition(const Partition *partition) {
    return !partition->time;
}

static inline uint64_t partition_now(const Partition *partition) {
    const Timeline *timeline = partition->kernel->timeline;
    return is_global_partition(partition) ? timeline->reference
                                          : virtual_time(partition->time, timeline);
}

static inline Frame partition_frame(const Partition *partition, Frame place) {
    return LIKELY(is_global_partition(partition)) ? place : partition->frames[place];
}

/* The global partition has no `time`. */
bool partition_init(Partition *partition, Kernel *kernel, Replacement replacement,
                    const VirtualTime *time, uint64_t quota);
void partition_free(Partition *partition);

void partition_join(Partition *partition, PartitionPage *member, Frame frame);
void partition_leave(PartitionPage *member);
/* Makes a page the most recently used. */
void partition_refresh(PartitionPage *member);

/* Call before a page joins. It may change the quota. */
void partition_note_demand(Partition *partition);
