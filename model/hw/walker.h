/* The hardware page-table walker, and the logic that keeps the accessed and dirty bits. */
#pragma once

#include "hw/cache.h"
#include "hw/page_table.h"
#include "hw/tlb.h"
#include "hw/walk_cache.h"

/* The RISC-V exception code. */
unsigned fault_cause(Fault fault, Access access);

typedef struct {
    bool user;
    bool sum; /* the kernel may read and write user pages */
    bool mxr; /* executable pages are readable */
} Privilege;

/* An access is allowed if (flags & mask) == wanted. */
typedef struct {
    PageFlags mask, wanted;
} Rights;

Rights rights_for(const TableFormat *format, Access access, Privilege privilege);

static inline bool rights_met(Rights rights, PageFlags flags) {
    return (flags & rights.mask) == rights.wanted;
}

struct WalkRequest {
    Page page;
    Access access;
    Asid asid;
    bool is_free; /* it takes no time, and is not counted */
};

struct Walker {
    Timeline *timeline;
    const Settings *settings;
    Port port;
    PageTable *host; /* NULL outside a virtual machine */
    WalkCache cache;
    Rights rights[ACCESS_KINDS]; /* in the current mode */
    FoundEntry faulted_at;       /* for the handler, which then need not search the table again */
};

/* A TLB entry maps straight to the host's frames, so it is no larger than the host's pages. */
static inline unsigned walker_entry_level(const Walker *walker, unsigned leaf_level) {
    return walker->host ? (unsigned)min_u64(leaf_level, walker->settings->pagetable.host_level)
                        : leaf_level;
}

/* A fault leaves the leaf's A and D untouched. */
Fault walker_walk(Walker *walker, PageTable *table, WalkRequest request, Translation *translation);

/* Walks the host's table for a guest-physical address. False if there is no room to grow it. */
bool walker_walk_host(Walker *walker, Address address);
