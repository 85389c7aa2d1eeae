/* A set-associative TLB. rtl/tlb.sv implements the same TLB, and must give the same answers. */
#pragma once

#include <string.h>

#include "core/timeline.h"
#include "core/types.h"
#include "hw/ways.h"

/* A host-side cache of pages known to hit a first-level TLB, like an emulator's soft TLB. It is no
 * part of the simulated machine. sim/repeated_hits.c fills it, and the TLB invalidates it. */

/* A page has a slot for each kind of access, one for modifies, and an empty one for directives. */
enum { KINDS_THAT_HIT = ACCESS_KINDS + 1, SOFT_TLB_PAGES = 256 };
enum { SOFT_TLB_SLOTS = (KINDS_THAT_HIT + 1) * SOFT_TLB_PAGES };

#define NO_PAGE UINT64_MAX

typedef struct {
    bool any_for[SOFT_TLB_PAGES]; /* false only if all of a page's slots are empty */
    Page pages[SOFT_TLB_SLOTS];
    uint64_t *stamps[SOFT_TLB_SLOTS]; /* the TLB entry's replacement stamp */
    Address offsets[SOFT_TLB_SLOTS];  /* from a virtual address to the physical one */
} SoftTlb;

static inline size_t soft_tlb_slot(unsigned kind, Page page) {
    return page % SOFT_TLB_PAGES * (KINDS_THAT_HIT + 1) + kind;
}

static inline void soft_tlb_drop(SoftTlb *soft, Page page) {
    if (!soft->any_for[page % SOFT_TLB_PAGES])
        return;
    soft->any_for[page % SOFT_TLB_PAGES] = false;
    memset(&soft->pages[soft_tlb_slot(0, page)], 0xff, KINDS_THAT_HIT * sizeof(Page));
}

static inline void soft_tlb_flush(SoftTlb *soft) {
    memset(soft->pages, 0xff, sizeof soft->pages);
}

/* ---- The TLB ---- */

typedef uint16_t Asid;

/* A page of level n spans 2^(n * level_bits) base pages. */
typedef struct Translation {
    Page page;        /* the first base page that it covers */
    Page offset_mask; /* the low page-number bits, which pass through untranslated */
    Frame frame;      /* the first base frame */
    Asid asid;
    unsigned flags : 8, level : 8; /* a uint8_t would have every store to it alias all else */
    uint32_t into_leaf;            /* its offset in a guest's larger page, in base pages; or 0 */
} Translation;

/* The first frame of the leaf PTE that the translation came from. */
static inline Frame translation_leaf(const Translation *translation) {
    return translation->frame - translation->into_leaf;
}

static inline Frame translation_frame(const Translation *translation, Page page) {
    return translation->frame | (page & translation->offset_mask);
}

enum { TLB_BUCKETS = 1024 };

typedef struct {
    Timeline *timeline;
    LookupCounts *lookups;
    MmusimUnit unit;
    unsigned core;
    Cycles latency, miss_latency;
    size_t sets; /* 0 for a TLB that the machine lacks */
    unsigned level_bits, highest_level;
    Translation *entries;
    Page *tags; /* each entry's `page` again, side by side for the search */
    Ways ways;
    uint64_t mapped, most_mapped; /* base pages that the entries cover */
    /* By bucket: the entry last found there. These only speed up the host's search. */
    uint16_t hints[TLB_BUCKETS];
    uint32_t bucket_sizes[TLB_BUCKETS]; /* valid entries in each bucket; 0 proves a miss */
    SoftTlb *soft;                      /* or NULL */
} Tlb;

bool tlb_init(Tlb *tlb, Timeline *timeline, const Settings *settings, MmusimUnit unit,
              unsigned core, unsigned level_bits);
void tlb_free(Tlb *tlb);

/* Updates the entry that already has this page, if any. Otherwise it takes the set's first free
 * way, or the policy's victim. */
const Translation *tlb_fill(Tlb *tlb, const Translation *translation);
/* As tlb_fill, for a page that is known to be absent. */
const Translation *tlb_insert(Tlb *tlb, const Translation *translation);
/* As tlb_insert, and it gives the entry evicted. False if it took a free way instead. */
bool tlb_displace(Tlb *tlb, const Translation *translation, Translation *victim);
/* Invalidates the entry for a translation, if the TLB has one. */
void tlb_drop(Tlb *tlb, const Translation *translation);

/* Drops what `scope` covers. As with RISC-V's SFENCE.VMA, naming an ASID spares global entries. */
void tlb_invalidate(Tlb *tlb, unsigned scope, Page page, Asid asid);

static inline bool translation_matches(const Translation *entry, Page page, Asid asid) {
    return (page & ~entry->offset_mask) == entry->page &&
           (LIKELY(entry->asid == asid) || (entry->flags & PAGE_GLOBAL));
}

static inline bool tlb_may_hold(const Tlb *tlb, Page page) {
    return tlb->bucket_sizes[page % TLB_BUCKETS] > 0 || tlb->highest_level > 0;
}

const Translation *tlb_search(Tlb *tlb, Page page, Asid asid);

/* NULL on a miss. */
static ALWAYS_INLINE const Translation *tlb_lookup(Tlb *tlb, Page page, Asid asid,
                                                   Cycles hit_latency) {
    Timeline *timeline = tlb->timeline;
    size_t index = tlb->hints[page % TLB_BUCKETS];
    const Translation *entry = &tlb->entries[index];
    count_lookup(tlb->lookups, timeline->reference);
    if (UNLIKELY(!translation_matches(entry, page, asid))) {
        entry = tlb_may_hold(tlb, page) ? tlb_search(tlb, page, asid) : NULL;
        if (!entry) {
            count_miss(tlb->lookups, timeline->reference);
            if (tlb->sets > 0)
                SPEND(timeline, PART_TLB, tlb->miss_latency, MMUSIM_EVENT_TLB_LOOKUP,
                      .unit = tlb->unit, .core = tlb->core, .page = page, .asid = asid);
            return NULL;
        }
        index = (size_t)(entry - tlb->entries);
    }
    ways_on_hit(&tlb->ways, index);
    SPEND(timeline, PART_TLB, hit_latency, MMUSIM_EVENT_TLB_LOOKUP, .unit = tlb->unit,
          .core = tlb->core, .page = page, .asid = asid, .hit = true, .entry = (unsigned)index,
          .frame = translation_frame(entry, page), .level = entry->level, .flags = entry->flags);
    return entry;
}
