#include "os/paging/page_cache.h"

#include <stdlib.h>

#include "os/paging/page_io.h"
#include "os/paging/readahead.h"

enum { LARGEST_FOLIO = 512 };

NEVER_INLINE void page_cache_claim(Paging *paging, Site site, PageFrame *page, Charge charge) {
    backing_set_warm(page->slot, false);
    versions_carry(&paging->backing->versions, on_disk(page->slot->block),
                   in_frame(page->slot->frame), 1);
    activate(paging->spaces, page, site, IN_USE, charge);
}

/* ---- Fault-around ---- */

static bool find_free_frame(Paging *paging, Site site, Frame *frame) {
    const Partition *partition = partition_for(paging->spaces, site.space);
    return !paging->frames->policy->needs_future &&
           (is_global_partition(partition) || partition->held < partition->quota) &&
           frames_find(paging->frames, site.page, 1, frame);
}

static bool map_if_cached(Paging *paging, Site site, Charge charge) {
    Spaces *spaces = paging->spaces;
    Pte pte = pte_at(site);
    const Object *object = site.region->object;
    Slot *slot = backing_find(paging->backing, object, site.page - site.region->origin);
    bool is_warm = slot ? slot->is_warm
                        : object->on_disk && paging->settings->os.page_cache == PAGE_CACHE_WARM;
    PageFrame *page = slot ? frame_of(paging->frames, slot) : NULL;
    Frame frame = 0;
    if (pte.kind == PTE_LEAF || (pte.kind != PTE_EMPTY && slot_of(spaces, pte) != slot) ||
        !(page ? is_mappable(page) : is_warm && find_free_frame(paging, site, &frame)))
        return true;
    if (pte.kind == PTE_EMPTY && !(slot = pte_attach_first(spaces, site, 0, charge)))
        return false;
    if (!page) {
        if (!(page = give_frames(spaces, slot, site, frame)))
            return false;
        page_cache_claim(paging, site, page, charge);
    }
    paging->counters->mapped_around++;
    readahead_settle(paging, page, true);
    return pte_map(spaces, site, NULL, page, 0, charge);
}

/* The window is aligned by address, and a larger folio by its place in the file. */
NEVER_INLINE bool page_cache_map_around(Paging *paging, Site site, Charge charge) {
    const Region *region = site.region;
    if (!region->object || site.space->table.format->one_page_per_frame)
        return true;
    uint64_t size =
        max_u64(paging->settings->os.fault_around, min_u64(region->object->folio, LARGEST_FOLIO));
    uint64_t before =
        (site.page - (size > paging->settings->os.fault_around ? region->origin : 0)) % size;
    Page first = site.page - min_u64(before, site.page - region->pages.first);
    uint64_t count = min_u64(size - 1, region->pages.last - first) + 1;
    if (size > paging->settings->os.fault_around)
        count = min_u64(count, site.page - first + size - before);
    for (Site next = {site.space, region, first}; count-- > 0; next.page++)
        if (space_of(paging->spaces, next.page) == site.space &&
            page_table_covers(&site.space->table, next.page) &&
            !map_if_cached(paging, next, charge))
            return false;
    return true;
}

/* ---- msync, and punching holes ---- */

typedef bool ObjectAction(Paging *paging, const Caller *caller, Object *object,
                          const Numbers *indices);

/* No page is on its way to or from the disk when the action begins, or when it has ended. */
static bool act_on_objects(Paging *paging, PageRange range, ObjectAction *act) {
    Caller caller = the_program(paging, true);
    Numbers indices = {0};
    bool ok = true;
    for (Region part; ok && regions_next(&paging->spaces->current->regions, &range, &part);) {
        if (!(part.flags & REGION_SHARED))
            continue;
        page_io_await_transfers(paging, &caller, MMUSIM_WRITE, 0);
        indices.count = 0;
        ok = (map_keys_in(&part.object->slots, part.pages.first - part.origin,
                          part.pages.last - part.origin, &indices) ||
              fail_no_memory(paging->kernel->error)) &&
             act(paging, &caller, part.object, &indices);
        page_io_await_transfers(paging, &caller, MMUSIM_WRITE, 0);
    }
    free(indices.items);
    return ok;
}

static bool write_back(Paging *paging, const Caller *caller, Object *object,
                       const Numbers *indices) {
    ARRAY_OF(Slot *) dirty = {0};
    bool ok = true;
    for (size_t i = 0; ok && object->on_disk && i < indices->count; i++) {
        Slot *slot = backing_find(paging->backing, object, indices->items[i]);
        PageFrame *page = frame_of(paging->frames, slot);
        if (is_mappable(page) && rmap_test(page, PAGE_DIRTY))
            ok = (array_push(&dirty, slot) || fail_no_memory(paging->kernel->error)) &&
                 rmap_write_protect(paging->spaces, page, caller->charge);
    }
    ok = ok && page_io_clean(paging, caller, dirty.items, dirty.count) &&
         page_io_write_modified(paging, caller, SIZE_MAX, QUEUED);
    free(dirty.items);
    return ok;
}

/* A pinned page keeps its frame. */
static bool zero_frame(Paging *paging, PageFrame *page, Charge charge) {
    if (!rmap_unmap(paging->spaces, page, charge))
        return false;
    rmap_unmark(page, PAGE_DIRTY);
    readahead_settle(paging, page, false);
    if (page->slot->pins > 0 && page->residence >= STRANDED) {
        versions_carry(&paging->backing->versions, ZEROS, in_frame(page->slot->frame), 1);
        frames_change(paging->frames, page, IN_USE, charge);
    } else {
        frames_deactivate(paging->frames, page, FREE);
    }
    return true;
}

static bool punch(Paging *paging, const Caller *caller, Object *object, const Numbers *indices) {
    for (size_t i = 0; i < indices->count; i++) {
        Slot *slot = backing_find(paging->backing, object, indices->items[i]);
        PageFrame *page = frame_of(paging->frames, slot);
        if (page && !zero_frame(paging, page, caller->charge))
            return false;
        if (object->on_disk)
            versions_carry(&paging->backing->versions, ZEROS, on_disk(slot->block), 1);
        else
            frames_drop_home(paging->frames, slot, caller->charge);
        map_put(&object->last_written, indices->items[i], 0);
    }
    return true;
}

bool page_cache_sync(Paging *paging, PageRange range) {
    return act_on_objects(paging, range, write_back);
}

bool page_cache_punch_hole(Paging *paging, PageRange range) {
    return act_on_objects(paging, range, punch);
}
