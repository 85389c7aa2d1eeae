/* All address spaces, which one each core runs, and under which ASID. */
#pragma once

#include "os/frames/frames.h"
#include "os/spaces/address_space.h"

/* An address space whose huge page was split only because another that shared it needed that. On
 * Linux it would have stayed whole. */
typedef struct {
    AddressSpace *space;
    Page page;
    unsigned level;
} Bystander;

typedef struct {
    Kernel *kernel;
    Frames *frames;
    Backing *backing;
    Processor *processor;
    AddressSpace *current;
    AddressSpace *own;   /* of the current process; after a vfork, `current` is its parent's */
    AddressSpace global; /* the mappings that every process shares */
    ARRAY_OF(AddressSpace *) all; /* all but `global` */
    uint64_t pages_known;         /* PTEs that are not empty, in all of them */
    FreeList mappers;
    ARRAY_OF(Bystander) bystanders;
    const AddressSpace *running_on[MOST_CORES];
    AddressSpace **asid_owners; /* by core, then ASID */
    size_t asid_count, next_asids[MOST_CORES];
    bool shootdown_due;
} Spaces;

bool spaces_init(Spaces *spaces, Frames *frames, TableMemory *tables);
void spaces_free(Spaces *spaces);

/* A new space has no mappings, so it may touch any address. It lasts as long as `spaces`. */
AddressSpace *spaces_add(Spaces *spaces, uint64_t process);
/* Gives a space that has no pages left a new table, and forgets its regions. */
bool spaces_renew(Spaces *spaces, AddressSpace *space);
/* Frees the objects that have no disk behind them, and that no region maps any more. */
void spaces_sweep_objects(Spaces *spaces, Charge charge);

/* Runs a space on the running core, under an ASID of its own. */
void spaces_enter(Spaces *spaces, AddressSpace *space);
/* Drops all of a space's TLB entries, and its ASIDs with them. */
void spaces_retire(Spaces *spaces, AddressSpace *space, Charge charge);

/* The space whose table holds a page of the current process: its own, or the global one. */
static inline AddressSpace *space_of(Spaces *spaces, Page page) {
    bool global =
        UNLIKELY(spaces->global.regions.root) && regions_find(&spaces->global.regions, page);
    return global ? &spaces->global : spaces->current;
}

/* Global pages are charged to the current process. */
static inline Partition *partition_for(const Spaces *spaces, const AddressSpace *space) {
    return (space == &spaces->global ? spaces->own : space)->partition;
}

/* The level of the pages of a mapping that asks for huge ones; 0 if the format has none. */
static inline unsigned huge_level(const Spaces *spaces) {
    return (unsigned)max_u64(spaces->kernel->settings->os.huge_level,
                             spaces->global.table.format->page_sizes > 1);
}

/* The slot of the page that a PTE refers to, or NULL for an empty entry. */
static inline Slot *slot_of(const Spaces *spaces, Pte pte) {
    if (pte.kind == PTE_EMPTY)
        return NULL;
    return pte.kind == PTE_LEAF ? page_frame(spaces->frames, pte.number)->slot
                                : slot_at(spaces->backing, pte.number);
}

/* Whether making a page present would read the disk. `slot` is NULL if its PTE is empty. */
static inline bool needs_disk(const Spaces *spaces, Site site, const Slot *slot) {
    return slot ? is_only_on_disk(slot)
                : backing_first_touch_reads(spaces->backing, site.region->object,
                                            site.page - site.region->origin);
}

/* As frames_give and frames_activate, for the page at a site. */
static inline PageFrame *give_frames(Spaces *spaces, Slot *slot, Site site, Frame first) {
    Origin origin = {site.space->process, site.page & ~(slot_pages(spaces->kernel, slot) - 1)};
    return frames_give(spaces->frames, slot, first, origin, site.space == &spaces->global);
}

static inline void activate(Spaces *spaces, PageFrame *page, Site site, Residence residence,
                            Charge charge) {
    frames_activate(spaces->frames, page, partition_for(spaces, site.space), residence, charge);
}
