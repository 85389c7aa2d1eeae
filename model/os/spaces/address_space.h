/* One address space: its regions, its page table, and how much of it is in memory. */
#pragma once

#include "hw/page_table.h"
#include "hw/tlb.h"
#include "os/kernel.h"
#include "os/spaces/regions.h"

/* A resident set size, in base pages. */
typedef struct {
    uint64_t now, peak;
    __uint128_t sum; /* of the size at each reference, up to `summed_to` */
    uint64_t summed_to;
} ResidentSet;

typedef uint64_t CoreSet; /* a bit for each core */

typedef struct AddressSpace {
    uint64_t process;
    PageTable table;
    Regions regions;
    struct Partition *partition; /* that its pages are charged to */
    VirtualTime time;            /* of its process */
    ResidentSet resident;
    uint64_t pages;     /* with a PTE, present or not */
    uint64_t footprint; /* its peak size, or the size that the prescan found */
    bool declared;      /* until it maps something, a process may touch any address */
    Address heap_start;
    Address heap_end;       /* 0 until the first brk */
    CoreSet cores;          /* whose TLBs may have its entries */
    Asid asids[MOST_CORES]; /* on each of those */
    Map last_written;       /* for the data check: private page -> version */
} AddressSpace;

/* A virtual page, with its address space and region. */
typedef struct {
    AddressSpace *space;
    const Region *region;
    Page page;
} Site;

/* False for a page that is not mapped. */
static inline bool locate_page(AddressSpace *space, Page page, Site *site) {
    *site = (Site){space, regions_find(&space->regions, page), page};
    return site->region && page_table_covers(&space->table, page);
}

static inline Pte pte_at(Site site) {
    return page_table_get(&site.space->table, site.page);
}

/* Adds the current size to the sum for each reference up to `reference`. */
static inline void resident_set_sum_to(ResidentSet *set, uint64_t reference) {
    if (reference <= set->summed_to)
        return;
    set->sum += (__uint128_t)set->now * (reference - set->summed_to);
    set->summed_to = reference;
}

/* Changes the size; a decrease is given in two's complement. The new size counts for the latest
 * reference too, unless accounts_close_reference has been called since. */
static inline void resident_set_change(AddressSpace *space, const Timeline *timeline,
                                       uint64_t change) {
    ResidentSet *set = &space->resident;
    uint64_t latest = virtual_time(&space->time, timeline);
    if (latest > set->summed_to + 1)
        resident_set_sum_to(set, latest - 1);
    set->now += change;
    if (UNLIKELY(set->now > set->peak))
        set->peak = set->now;
}
