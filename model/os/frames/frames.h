/* The frame table: what each frame holds, in which state, and whether a policy may evict it.
 *
 *            read                     evicted dirty               written
 *     FREE --------> READING --> IN_USE -----------> MODIFIED --> WRITEBACK --> STANDBY --> FREE
 *       ^                         |  ^                  |            |             |
 *       +----- evicted clean -----+  +----- rescued ----+------------+-------------+
 *
 * Without page buffering there is no STANDBY: a clean page's frame is freed at once. */
#pragma once

#include "hw/processor.h"
#include "os/backing/backing.h"
#include "os/frames/frame_queue.h"
#include "os/frames/free_frames.h"
#include "os/frames/partition.h"

/* In the last three, the page belongs to a partition. */
typedef enum {
    FREE,
    STANDBY,
    MODIFIED,
    WRITEBACK,
    STRANDED, /* in use and dirty, and swap had no room for it */
    READING,
    IN_USE,
    RESIDENCES,
} Residence;

/* An entry of the reverse map: one present PTE. */
typedef struct Mapper {
    struct AddressSpace *space; /* NULL if nobody maps the page */
    Page page;
    void *word;          /* as in a PteHandle */
    struct Mapper *next; /* only a shared page has more than one */
} Mapper;

/* Whom a page was last loaded for, as events tell it. */
typedef struct {
    uint64_t process;
    Page page;
} Origin;

/* A page that is in memory, as Linux's `struct page`. A huge page has only its first frame's.
 * Only the file named above a field writes it, once frames_give has cleared them all. */
typedef struct {
    /* frames.c */
    Slot *slot;
    Origin origin;
    Residence residence : 8;
    bool is_global;
    bool is_being_written; /* so its frame cannot be reused, whatever its residence */
    /* rmap.c */
    unsigned marks : 8; /* A and D bits that no PTE holds, and PAGE_AWAITS_WRITE */
    /* readahead.c */
    uint32_t prefetched; /* 0 once it is used; until then, Paging.epoch as of its prefetch */
    /* rmap.c */
    Mapper mapper;
} PageFrame;

/* How frames are shared out. With either of the last two, each process has a partition. */
typedef enum { SHARED_BY_ALL, IN_FIXED_SHARES, BY_DEMAND } Sharing;

typedef struct {
    Kernel *kernel;
    const Settings *settings; /* the Kernel's */
    Backing *backing;
    Processor *processor;
    const Policy *policy;
    Sharing sharing;

    SparseArray pages;   /* of PageFrame */
    SparseArray members; /* of PartitionPage; empty if frames are SHARED_BY_ALL */
    bool *listed;        /* by frame: whether the policy may evict it */
    size_t listed_count;
    Slot *zero_page;             /* or NULL */
    Frame first_unused;          /* frames from here up have never been in a cache */
    uint64_t held;               /* frames held by all partitions */
    uint64_t cached;             /* pages of files */
    uint64_t counts[READING];    /* of pages, by residence from STANDBY to STRANDED */
    FrameQueue *queues[READING]; /* likewise, but for WRITEBACK */

    void (*on_use)(void *context, Frame frame); /* NULL if nobody needs to see each reference */
    void *on_use_context;
    const Future *running_future; /* of the running trace, if there are several */
    Partition global;
    TAILQ_HEAD(, Partition) partitions; /* the per-process ones */
    FreeFrames free;
} Frames;

bool frames_init(Frames *frames, Backing *backing, Processor *processor, Sharing sharing,
                 Replacement replacement);
void frames_free(Frames *frames);

static inline PageFrame *page_frame(const Frames *frames, Frame frame) {
    return sparse_at(&frames->pages, frame, sizeof(PageFrame));
}

/* NULL for a page that is out. */
static inline PageFrame *frame_of(const Frames *frames, const Slot *slot) {
    return slot->frame == NO_FRAME ? NULL : page_frame(frames, slot->frame);
}

/* Whether a PTE may make the page present. */
static inline bool is_mappable(const PageFrame *page) {
    return page && (page->residence == IN_USE || page->residence == STRANDED);
}

/* Of a page that is in a partition. */
Partition *frames_partition_of(Frames *frames, Frame frame);

/* ---- A page's life in memory. Making a page evictable may cost its policy time. ---- */

/* As free_frames_find, from the running core's node. */
static inline bool frames_find(Frames *frames, Page page, uint64_t count, Frame *first) {
    return free_frames_find(&frames->free, page, count, frames->processor->running->node, first);
}

/* For when lines were put into the caches by other means: any frame may then have some. */
void frames_assume_cached(Frames *frames);
/* Assigns frames from frames_find to a page. The caller fills them and activates it. */
PageFrame *frames_give(Frames *frames, Slot *slot, Frame first, Origin origin, bool is_global);
/* Puts a page into a partition, as READING or IN_USE. */
void frames_activate(Frames *frames, PageFrame *page, Partition *partition, Residence residence,
                     Charge charge);
/* Moves a page between the states in which it is in its partition. */
void frames_change(Frames *frames, PageFrame *page, Residence residence, Charge charge);
/* Moves a page to a state in which it is in no partition. */
void frames_deactivate(Frames *frames, PageFrame *page, Residence residence);
/* The page that has been longest in a state that has a queue, and is not empty. */
PageFrame *frames_oldest(const Frames *frames, Residence residence);

void frames_begin_write(Frames *frames, PageFrame *page);
/* If the page is still evicted and clean, that releases its frame. */
void frames_end_write(Frames *frames, PageFrame *page);
/* As swap_drop_home. Any room that it frees goes to a stranded page. */
void frames_drop_home(Frames *frames, Slot *slot, Charge charge);
/* For mremap. */
void frames_move(PageFrame *page, Page to);
/* As backing_split_off. For part 0, it drops the user that kept the unmapped huge page alive. */
PageFrame *frames_split_off(Frames *frames, PageFrame *huge, uint64_t part);

/* ---- Who needs a page. It is deleted once it has no user, object, hold or transfer. ---- */

void frames_add_user(Frames *frames, Slot *slot, bool pins, Charge charge);
void frames_drop_user(Frames *frames, Slot *slot, bool pins, Charge charge);
/* These two keep a page from eviction, or let it go again. */
void frames_pin(Frames *frames, Slot *slot, bool pins, Charge charge);
void frames_hold(Frames *frames, Slot *slot, bool holds, Charge charge);
void frames_free_if_unused(Frames *frames, Slot *slot, Charge charge);

/* ---- Partitions ---- */

Partition *frames_open_partition(Frames *frames, const VirtualTime *time, uint64_t quota,
                                 Future *future);
/* Its remaining pages move to the global partition. */
void frames_close_partition(Frames *frames, Partition *partition, Charge charge);
/* The partition to evict from when no frame is free, or NULL. `asking` is NULL for the daemon. */
Partition *frames_choose_donor(Frames *frames, Partition *asking);

static inline uint64_t frames_available(const Frames *frames) {
    return frames->free.available + frames->counts[STANDBY];
}

/* The frames that will be available once the writes under way are done. */
static inline uint64_t frames_available_soon(const Frames *frames) {
    return frames_available(frames) + frames->counts[MODIFIED] + frames->counts[WRITEBACK];
}

/* After frames have changed hands: has the daemons run, if any may now have work. */
static inline void frames_wake_daemons(const Frames *frames) {
    if (UNLIKELY(frames->free.available < frames->kernel->watermark))
        kernel_wake_soon(frames->kernel);
}

static ALWAYS_INLINE void frames_note_use(Frames *frames, Frame frame) {
    if (frames->on_use && frames->listed[frame])
        frames->on_use(frames->on_use_context, frame);
}
