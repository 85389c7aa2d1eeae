#include "hw/tlb.h"

#include <stdlib.h>

#define ABSENT SIZE_MAX

/* Matches no page: the mask clears every bit, and what is left is never all ones. */
static const Translation free_entry = {.page = UINT64_MAX, .offset_mask = UINT64_MAX};

static bool is_free(const Translation *entry) {
    return entry->offset_mask == free_entry.offset_mask;
}

/* Takes an entry out of the host's own indexes, before it is overwritten. */
static void unindex(Tlb *tlb, size_t index) {
    const Translation *old = &tlb->entries[index];
    if (is_free(old))
        return;
    if (tlb->soft && UNLIKELY(old->level > 0))
        soft_tlb_flush(tlb->soft);
    else if (tlb->soft)
        soft_tlb_drop(tlb->soft, old->page);
    tlb->mapped -= old->offset_mask + 1;
    tlb->bucket_sizes[old->page % TLB_BUCKETS]--;
}

bool tlb_init(Tlb *tlb, Timeline *timeline, const Settings *settings, MmusimUnit unit,
              unsigned core, unsigned level_bits) {
    const TlbSettings *shape = &settings->tlbs[unit];
    *tlb = (Tlb){
        .timeline = timeline,
        .lookups = &timeline->counters.tlbs[unit],
        .unit = unit,
        .core = core,
        .latency = shape->latency.cycles,
        .miss_latency = settings->tlb.parallel ? 0 : shape->latency.cycles,
        .sets = shape->entries ? shape->entries / shape->ways : 0,
        .level_bits = level_bits,
    };
    /* A TLB of no entries still gets one, so that lookups need no special case. */
    size_t stored = max_u64(shape->entries, 1);
    tlb->entries = malloc(stored * sizeof *tlb->entries);
    tlb->tags = tags_new(stored);
    if (!tlb->entries || !tlb->tags)
        return false;
    for (size_t i = 0; i < stored; i++) {
        tlb->entries[i] = free_entry;
        tlb->tags[i] = free_entry.page;
    }
    return ways_init(&tlb->ways, shape->policy, stored, (unsigned)shape->ways, settings);
}

void tlb_free(Tlb *tlb) {
    free(tlb->entries);
    tags_free(tlb->tags);
    ways_free(&tlb->ways);
}

/* Each page size is indexed by the lowest bits of its own page number. */
static size_t first_of_set(const Tlb *tlb, Page page, unsigned level) {
    return ways_first(&tlb->ways, page >> (level * tlb->level_bits));
}

static Page tag_of(const Tlb *tlb, Page page, unsigned level) {
    return page & ~low_bits(level * tlb->level_bits);
}

static ALWAYS_INLINE size_t next_with_tag(const Tlb *tlb, size_t from, size_t end, Page tag) {
    return tlb->bucket_sizes[tag % TLB_BUCKETS]
               ? from + tags_find(tlb->ways.vectors, tlb->tags + from, end - from, tag)
               : end;
}

static ALWAYS_INLINE size_t search_level(const Tlb *tlb, Page page, Asid asid, unsigned level) {
    size_t i = first_of_set(tlb, page, level);
    for (size_t end = i + tlb->ways.count;
         (i = next_with_tag(tlb, i, end, tag_of(tlb, page, level))) < end; i++)
        if (translation_matches(&tlb->entries[i], page, asid) && tlb->entries[i].level == level)
            return i;
    return ABSENT;
}

NEVER_INLINE const Translation *tlb_search(Tlb *tlb, Page page, Asid asid) {
    for (unsigned level = 0; tlb->sets > 0 && level <= tlb->highest_level; level++) {
        size_t index = search_level(tlb, page, asid, level);
        if (index != ABSENT) {
            tlb->hints[page % TLB_BUCKETS] = (uint16_t)index;
            return &tlb->entries[index];
        }
    }
    return NULL;
}

static size_t free_way_or_victim(Tlb *tlb, size_t first) {
    for (size_t i = first; !ways_are_stamped(&tlb->ways) && i < first + tlb->ways.count; i++)
        if (is_free(&tlb->entries[i]))
            return i;
    return ways_choose_victim(&tlb->ways, first);
}

static ALWAYS_INLINE const Translation *fill_at(Tlb *tlb, size_t index,
                                                const Translation *translation) {
    /* Field by field, since the host cannot forward the walker's narrow stores to one wide load. */
    Translation *entry = &tlb->entries[index];
    Page page = translation->page;
    unindex(tlb, index);
    entry->page = tlb->tags[index] = page;
    entry->offset_mask = translation->offset_mask;
    entry->frame = translation->frame;
    entry->asid = translation->asid;
    entry->flags = translation->flags;
    entry->level = translation->level;
    entry->into_leaf = translation->into_leaf;
    tlb->bucket_sizes[page % TLB_BUCKETS]++;
    tlb->hints[page % TLB_BUCKETS] = (uint16_t)index;
    if (UNLIKELY((tlb->mapped += entry->offset_mask + 1) > tlb->most_mapped))
        tlb->most_mapped = tlb->mapped;
    if (UNLIKELY(entry->level > tlb->highest_level))
        tlb->highest_level = entry->level;
    REPORT(tlb->timeline, MMUSIM_EVENT_TLB_FILL, .unit = tlb->unit, .core = tlb->core,
           .page = translation->page, .asid = translation->asid, .frame = translation->frame,
           .level = translation->level, .flags = translation->flags, .entry = (unsigned)index);
    return entry;
}

const Translation *tlb_insert(Tlb *tlb, const Translation *translation) {
    if (tlb->sets == 0)
        return translation;
    size_t index =
        free_way_or_victim(tlb, first_of_set(tlb, translation->page, translation->level));
    ways_on_fill(&tlb->ways, index);
    return fill_at(tlb, index, translation);
}

NEVER_INLINE bool tlb_displace(Tlb *tlb, const Translation *translation, Translation *victim) {
    if (tlb->sets == 0) {
        *victim = *translation;
        return true;
    }
    size_t index =
        free_way_or_victim(tlb, first_of_set(tlb, translation->page, translation->level));
    *victim = tlb->entries[index];
    ways_on_fill(&tlb->ways, index);
    fill_at(tlb, index, translation);
    return !is_free(victim);
}

const Translation *tlb_fill(Tlb *tlb, const Translation *translation) {
    size_t same = tlb->sets == 0
                      ? ABSENT
                      : search_level(tlb, translation->page, translation->asid, translation->level);
    if (same == ABSENT)
        return tlb_insert(tlb, translation);
    ways_on_hit(&tlb->ways, same);
    return fill_at(tlb, same, translation);
}

static void drop_if_covered(Tlb *tlb, size_t index, unsigned scope, Page page, Asid asid) {
    const Translation *entry = &tlb->entries[index];
    bool in_page = (page & ~entry->offset_mask) == entry->page;
    bool in_asid = entry->asid == asid && !(entry->flags & PAGE_GLOBAL);
    if ((in_page || !(scope & MMUSIM_SCOPE_PAGE)) && (in_asid || !(scope & MMUSIM_SCOPE_ASID))) {
        unindex(tlb, index);
        tlb->entries[index] = free_entry;
        tlb->tags[index] = free_entry.page;
        ways_on_free(&tlb->ways, index);
    }
}

static NEVER_INLINE void drop_page(Tlb *tlb, unsigned scope, Page page, Asid asid) {
    for (unsigned level = 0; level <= tlb->highest_level; level++)
        for (size_t i = first_of_set(tlb, page, level), end = i + tlb->ways.count;
             (i = next_with_tag(tlb, i, end, tag_of(tlb, page, level))) < end; i++)
            drop_if_covered(tlb, i, scope, page, asid);
}

static NEVER_INLINE void drop_any(Tlb *tlb, unsigned scope, Asid asid) {
    for (size_t i = 0; i < tlb->sets * tlb->ways.count; i++)
        drop_if_covered(tlb, i, scope, 0, asid);
}

void tlb_invalidate(Tlb *tlb, unsigned scope, Page page, Asid asid) {
    if (!(scope & MMUSIM_SCOPE_PAGE))
        drop_any(tlb, scope, asid);
    else if (tlb_may_hold(tlb, page))
        drop_page(tlb, scope, page, asid);
    REPORT(tlb->timeline, MMUSIM_EVENT_TLB_INVALIDATE, .unit = tlb->unit, .core = tlb->core,
           .scope = scope, .page = page, .asid = asid);
}

NEVER_INLINE void tlb_drop(Tlb *tlb, const Translation *translation) {
    if (tlb_search(tlb, translation->page, translation->asid))
        tlb_invalidate(
            tlb, MMUSIM_SCOPE_PAGE | (translation->flags & PAGE_GLOBAL ? 0 : MMUSIM_SCOPE_ASID),
            translation->page, translation->asid);
}
