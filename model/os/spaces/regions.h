/* The mapped ranges of an address space: sorted, and never overlapping. The calls that change
 * them are false when the host is out of memory. */
#pragma once

#include "os/backing/backing.h"

/* A region's flags hold these above its PageFlags. */
enum {
    REGION_PAGE_FLAGS = 0xff,
    REGION_SHARED = 1 << 8,
    REGION_STACK = 1 << 9,
    REGION_HEAP = 1 << 10,
    REGION_LOCKED = 1 << 11,
    REGION_HUGE = 1 << 12,
    REGION_NEVER_HUGE = 1 << 13,
    REGION_RANDOM = 1 << 14,
    REGION_SEQUENTIAL = 1 << 15,
    REGION_ON_FAULT = 1 << 16, /* locked, but pages are loaded only by faults */
    REGION_NO_FORK = 1 << 17,
    REGION_WIPED_ON_FORK = 1 << 18,
};

typedef struct {
    PageRange pages;
    unsigned flags;
    Object *object; /* NULL for private anonymous memory */
    Page origin;    /* where the object's page 0 would be; it may wrap round */
} Region;

typedef struct RegionNode {
    struct RegionNode *below, *above;
    Region region;
    uint64_t priority;
} RegionNode;

/* A zeroed one is empty. Finding, adding or removing a region takes logarithmic time. */
typedef struct {
    RegionNode *root;
    uint64_t nodes_made;
} Regions;

/* The first region that ends at or after a page, or NULL. */
static ALWAYS_INLINE Region *regions_from(const Regions *regions, Page page) {
    Region *found = NULL;
    for (RegionNode *node = regions->root; node;) {
        if (node->region.pages.last < page) {
            node = node->above;
        } else if (node->region.pages.first <= page) {
            return &node->region;
        } else {
            found = &node->region;
            node = node->below;
        }
    }
    return found;
}

static ALWAYS_INLINE const Region *regions_find(const Regions *regions, Page page) {
    const Region *region = regions_from(regions, page);
    return region && region->pages.first <= page ? region : NULL;
}

/* The next mapped part of `rest`, cut to fit it and taken off it. False if there is none. */
bool regions_next(const Regions *regions, PageRange *rest, Region *part);
bool regions_overlap(const Regions *regions, PageRange range);
/* Widens an unmapped range to the whole gap between regions. */
PageRange regions_gap(const Regions *regions, PageRange unmapped);

/* Replaces whatever the range held. */
bool regions_add(Regions *regions, Region region);
/* Adds a region in an unmapped range, without merging it with a neighbour. */
bool regions_insert(Regions *regions, Region region);
bool regions_remove(Regions *regions, PageRange range);
void regions_clear(Regions *regions);
/* In the mapped parts of a range, gives the flags in `mask` new values. */
bool regions_change(Regions *regions, PageRange range, unsigned mask, unsigned flags);

/* The PTE flags of a region's pages, ignoring copy-on-write. No format has "write but not read" or
 * "present but no access". As in real kernels, the first gains read, and the second is
 * kernel-only. */
static inline PageFlags region_pte_flags(const Region *region) {
    PageFlags flags = region->flags & REGION_PAGE_FLAGS;
    if (!(flags & PAGE_RWX))
        return (flags & ~(PageFlags)PAGE_USER) | PAGE_READ;
    return flags & PAGE_WRITE ? flags | PAGE_READ : flags;
}

static inline bool must_copy_to_write(const Region *region, const Slot *slot) {
    return (slot->users > 1 || slot->in_object) && !(region->flags & REGION_SHARED);
}
