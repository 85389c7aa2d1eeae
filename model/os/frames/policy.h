/* A page-replacement policy. It orders the frames that may be evicted; the OS does the evicting. */
#pragma once

#include "os/kernel.h"

typedef struct Partition Partition;
typedef struct Future Future;

typedef struct {
    uint64_t identity; /* the same whenever this page comes back */
    bool dirty, being_written, code;
} PageFacts;

/* What a policy may ask of the OS. Each look at an A bit costs os.scan_latency, and `charge` says
 * whose time that is: a policy passes on the one that it was called with. */
typedef struct {
    bool (*is_accessed)(Partition *partition, Frame frame, Charge charge);
    /* It invalidates the TLB entries too. */
    bool (*test_and_clear_accessed)(Partition *partition, Frame frame, Charge charge);
    PageFacts (*facts)(Partition *partition, Frame frame);
    /* These two are false if the run has failed. */
    bool (*start_write)(Partition *partition, Frame frame, Charge charge);
    bool (*evict)(Partition *partition, Frame frame); /* only from `pace` */
    uint64_t (*available)(const Partition *partition);
    uint64_t (*share)(const Partition *partition); /* how many frames it may fill now */
} PolicyServices;

typedef struct {
    size_t frames; /* the most that it may ever have */
    const Settings *settings;
    const Timeline *timeline;
    Future *future;         /* empty unless the policy `needs_future` */
    const uint64_t *record; /* the number of the trace's current record */
    Partition *partition;
    const PolicyServices *ask;
} PolicyContext;

#define NO_VICTIM UINT64_MAX

typedef struct {
    const char *name;
    void *(*create)(const PolicyContext *context); /* one block that the OS frees, or NULL */
    void (*on_load)(void *self, Frame frame, Charge charge);
    void (*on_free)(void *self, Frame frame);
    /* Called with at least one frame loaded. NO_VICTIM means that the run has failed. */
    Frame (*choose_victim)(void *self, Charge charge);

    /* The rest are optional. */
    bool needs_future;
    bool minds_only_order; /* in a run of hits, `on_use` needs only each frame's last use */
    void (*on_use)(void *self, Frame frame); /* for an ideal policy, which sees each reference */
    void (*on_tick)(void *self);             /* every policy.tick references, in the foreground */
    /* For a policy with its own daemon, in the background: called after each allocation, and at
     * `next_call`. */
    bool (*pace)(void *self, Cycles *next_call);
    void (*release)(void *self); /* frees what it holds outside the block from `create` */
} Policy;

const Policy *policy_at(size_t index);
NameList policy_name;
