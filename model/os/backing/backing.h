/* Backing store: a slot for each page that has been touched, which says where its data lies outside
 * memory: in swap, in the compressed tier in front of swap, or in its file. */
#pragma once

#include <sys/queue.h>

#include "alloc/pool.h"
#include "os/backing/objects.h"
#include "os/backing/versions.h"

typedef enum {
    HOME_ZEROS, /* there is no copy, and the page has never been written out */
    HOME_DISK,  /* at `block`: in swap, in its file, or in the program's image */
    HOME_COMPRESSED,
} Home;

#define NO_FRAME UINT32_MAX

/* All that is kept of a page that is out. Only the file named above a field writes it. */
typedef struct Slot {
    /* backing.c */
    uint64_t block;
    uint32_t number;     /* what a PTE holds while the page is not present */
    uint32_t generation; /* how many pages have had this slot */
    Home home : 2;
    unsigned level : 3;
    bool in_object : 1, is_file : 1;
    bool takes_swap : 1; /* it counts against swap.size */
    bool is_warm : 1;    /* it counts as in the page cache, though it has no frame yet */
    /* rmap.c */
    bool is_code : 1;
    /* reclaim.c */
    bool was_evicted : 1;
    /* frames.c */
    unsigned holds : 17; /* tasks that faulted on it and have not run since */
    uint32_t frame;      /* or NO_FRAME */
    uint32_t users;      /* PTEs, present or not */
    uint32_t pins;       /* users that are in locked regions */
} Slot;

typedef struct Compressed {
    Slot *slot;
    TAILQ_ENTRY(Compressed) link;
} Compressed;

typedef struct {
    Kernel *kernel;
    SparseArray slots;
    Pool slot_numbers, blocks;
    uint64_t swap_used; /* of swap.size, in pages */
    SparseArray compressed_by_slot;
    TAILQ_HEAD(, Compressed) compressed; /* oldest first */
    size_t compressed_count;
    Objects objects;
    Versions versions;
} Backing;

void backing_init(Backing *backing, Kernel *kernel);
void backing_free(Backing *backing);

static inline Slot *slot_at(const Backing *backing, uint64_t number) {
    return sparse_at(&backing->slots, number, sizeof(Slot));
}

static inline uint64_t slot_pages(const Kernel *kernel, const Slot *slot) {
    return LIKELY(slot->level == 0) ? 1 : pages_in(kernel, slot->level);
}

static inline bool is_only_on_disk(const Slot *slot) {
    return slot->frame == NO_FRAME && slot->home == HOME_DISK && !slot->is_warm;
}

/* A new page of zeros, with no user yet. */
Slot *backing_new_page(Backing *backing, unsigned level);
/* The page must have neither a frame nor a copy in backing store. */
void backing_delete_page(Backing *backing, Slot *slot);
/* An object's page, or NULL if nobody has touched it. */
Slot *backing_find(const Backing *backing, const Object *object, uint64_t index);
/* The page for a first touch: the object's existing one, if any, or else a new one. */
Slot *backing_first_page(Backing *backing, Object *object, uint64_t index, unsigned level);
/* Whether the page from backing_first_page would have to be read from disk. */
bool backing_first_touch_reads(const Backing *backing, const Object *object, uint64_t index);
/* One base page of a huge page. Part 0 is the huge page's own slot, and must come first. */
Slot *backing_split_off(Backing *backing, Slot *huge, uint64_t part);
void backing_set_warm(Slot *slot, bool is_warm);
/* For a page that outlives its object, during a write. */
void backing_orphan(Slot *slot);

/* ---- Swap ---- */

#define ANY_BLOCK UINT64_MAX

static inline bool swap_is_full(const Backing *backing) {
    return backing->swap_used >= backing->kernel->settings->swap.pages;
}

/* Makes sure that a dirty page has somewhere to go on disk. False if swap is full. */
bool swap_reserve(Backing *backing, Slot *slot);
/* Moves an anonymous page's home to free blocks from `first` on, or to the lowest for ANY_BLOCK. */
bool swap_place(Backing *backing, Slot *slot, uint64_t first);
/* Frees the page's copy in backing store. True if that makes room for another page. */
bool swap_drop_home(Backing *backing, Slot *slot);

/* The page must have a frame, and no copy in backing store. */
bool swap_compress(Backing *backing, Slot *slot, Charge charge);
/* A compressed page that is out of the queue is not aged out. It returns as the newest. */
void swap_queue_compressed(Backing *backing, const Slot *slot, bool is_queued);
/* Moves the oldest compressed page to the swap reserved for it. The caller writes its block. */
bool swap_age_out(Backing *backing, Slot *oldest, Charge charge);
