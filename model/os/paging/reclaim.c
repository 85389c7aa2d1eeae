#include "os/paging/reclaim.h"

#include "os/paging/page_io.h"
#include "os/spaces/ranges.h"

/* ---- Evicting a page ---- */

/* Sets `done` if it went into the compressed tier. If that is full, its oldest goes to swap. */
static bool try_compress(Paging *paging, const Caller *caller, const PageFrame *page, bool *done) {
    Backing *backing = paging->backing;
    uint64_t room = paging->settings->compress.pages;
    if (room == 0 || page->slot->is_file || page->is_being_written)
        return true;
    Slot *oldest =
        backing->compressed_count >= room ? TAILQ_FIRST(&backing->compressed)->slot : NULL;
    if (oldest && swap_reserve(backing, oldest) &&
        !(swap_age_out(backing, oldest, caller->charge) &&
          page_io_submit(paging, caller, (DiskRequest){MMUSIM_WRITE, oldest->block, 1},
                         caller->charge == IN_BACKGROUND ? WAIT_FOR_NOTHING : WAIT_FOR_END)))
        return false;
    if (!(*done = backing->compressed_count < room))
        return true;
    frames_drop_home(paging->frames, page->slot, caller->charge);
    return swap_compress(backing, page->slot, caller->charge);
}

/* Sets `has_left` unless the page is stranded: dirty, with nowhere to go. */
static bool evict_base_page(Paging *paging, const Caller *caller, PageFrame *page, bool *has_left) {
    const Settings *settings = paging->settings;
    bool is_compressed = false;
    if (UNLIKELY(settings->compress.pages > 0 || swap_is_full(paging->backing)) &&
        rmap_test(page, PAGE_DIRTY)) {
        if (!try_compress(paging, caller, page, &is_compressed))
            return false;
        if (!is_compressed && !swap_reserve(paging->backing, page->slot)) {
            frames_change(paging->frames, page, STRANDED, caller->charge);
            return true;
        }
    }
    if (!rmap_unmap(paging->spaces, page, caller->charge))
        return false;
    page->slot->was_evicted = *has_left = true;
    bool is_dirty =
        (page->marks & PAGE_DIRTY) && !is_compressed && swap_reserve(paging->backing, page->slot);
    if (is_dirty || UNLIKELY(page->is_being_written))
        frames_deactivate(paging->frames, page, page->is_being_written ? WRITEBACK : MODIFIED);
    else
        frames_deactivate(paging->frames, page,
                          UNLIKELY(settings->reclaim.buffering) && !is_compressed ? STANDBY : FREE);
    return true;
}

/* A huge page leaves whole, and comes back in base pages. */
static RARE bool evict_huge_page(Paging *paging, const Caller *caller, PageFrame *huge,
                                 bool *has_left) {
    Frame first = huge->slot->frame;
    Frame end = first + slot_pages(paging->kernel, huge->slot);
    bool ok = huge_page_split(paging->spaces, huge, NULL, caller->charge);
    for (Frame frame = first; ok && frame < end; frame++)
        ok = evict_base_page(paging, caller, page_frame(paging->frames, frame), has_left);
    return ok;
}

bool reclaim_evict(Paging *paging, const Caller *caller, Frame frame) {
    PageFrame *page = page_frame(paging->frames, frame);
    bool has_left = false;
    bool ok = page->slot->level > 0 ? evict_huge_page(paging, caller, page, &has_left)
                                    : evict_base_page(paging, caller, page, &has_left);
    paging->counters->evictions += has_left;
    if (UNLIKELY(caller->charge == IN_BACKGROUND))
        paging->counters->background_evictions += has_left;
    return ok;
}

bool reclaim_evict_victim(Paging *paging, const Caller *caller, Partition *partition) {
    Frame place = paging->frames->policy->choose_victim(partition->policy_state, caller->charge);
    return place != NO_VICTIM && reclaim_evict(paging, caller, partition_frame(partition, place));
}

/* ---- Direct reclaim, by a fault that needs a frame ---- */

/* `needs_frame` says that the caller can do nothing else until a frame is free. */
static Step evict_batch(Paging *paging, const Caller *caller, Partition *donor, bool needs_frame) {
    const Frames *frames = paging->frames;
    uint64_t left = paging->settings->reclaim.batch;
    do {
        if (!reclaim_evict_victim(paging, caller, donor))
            return STEP_FAILED;
    } while (UNLIKELY(--left > 0) && donor->listed > 0);
    tlbs_finish_shootdown(paging->spaces, caller->charge);
    if (frames->counts[MODIFIED] == 0)
        return STEP_DONE;
    bool is_awaited = needs_frame && frames->counts[MODIFIED] == 1 && frames_available(frames) == 0;
    return step_of(page_io_write_modified(paging, caller, SIZE_MAX,
                                          paging->settings->os.overlap_writes ? DEFERRED
                                          : is_awaited                        ? AWAITED
                                                                              : QUEUED));
}

/* A dirty victim is written first, even while a frame of another's share happens to be free. */
static NEVER_INLINE FLATTENED Step keep_to_quota(Paging *paging, const Caller *caller,
                                                 Partition *partition, uint64_t count) {
    partition_note_demand(partition);
    uint64_t writes_before = paging->frames->counts[WRITEBACK];
    while (partition->held + count > partition->quota && partition->listed > 0)
        if (evict_batch(paging, caller, partition, false) == STEP_FAILED)
            return STEP_FAILED;
    return paging->frames->counts[WRITEBACK] > writes_before
               ? page_io_await_transfers(paging, caller, MMUSIM_WRITE, 0)
               : STEP_DONE;
}

Step reclaim_make_room(Paging *paging, const Caller *caller, Partition *partition, uint64_t count) {
    return is_global_partition(partition) ? STEP_DONE
                                          : keep_to_quota(paging, caller, partition, count);
}

/* Whether a local allocation must wait for frames rather than take any. */
static bool frames_are_coming(const Paging *paging) {
    return paging->frames->sharing != SHARED_BY_ALL &&
           (paging->frames->counts[WRITEBACK] > 0 || paging->tasks->leaving);
}

uint64_t reclaim_can_serve(const Paging *paging) {
    return frames_available(paging->frames) +
           (paging->frames->listed_count > 0 && !frames_are_coming(paging));
}

/* Among several tasks, each evicts for itself and waits for its own victim's write. */
static NEVER_INLINE Step reclaim_or_sleep(Paging *paging, const Caller *caller, Partition *asking) {
    Frames *frames = paging->frames;
    if (frames->counts[WRITEBACK] > 0 && caller->task->writes > 0)
        return page_io_await_transfers(paging, caller, MMUSIM_WRITE, 0);
    bool outgrows_memory = frames->sharing == BY_DEMAND && frames->global.listed == 0;
    if (outgrows_memory && caller->is_prefetch)
        return STEP_NO_FRAME;
    bool waits = frames_are_coming(paging) || (outgrows_memory && tasks_shed_load(paging->tasks));
    Partition *donor = waits ? NULL : frames_choose_donor(frames, asking);
    return donor ? evict_batch(paging, caller, donor, false)
                 : page_io_await_memory(paging, caller, paging->tasks->holds > 0);
}

static NEVER_INLINE Step reclaim_evicted(Paging *paging, const Caller *caller) {
    Frames *frames = paging->frames;
    if (frames->counts[STANDBY] == 0)
        return step_of(
            page_io_write_modified(paging, caller, paging->settings->reclaim.batch, QUEUED));
    frames_deactivate(frames, frames_oldest(frames, STANDBY), FREE);
    return STEP_DONE;
}

/* One step towards a free frame. Pages that have been evicted already go first. */
static Step reclaim_directly(Paging *paging, const Caller *caller, Partition *asking) {
    Frames *frames = paging->frames;
    if (UNLIKELY(frames->counts[STANDBY] + frames->counts[MODIFIED] > 0))
        return reclaim_evicted(paging, caller);
    if (UNLIKELY(caller->may_sleep))
        return reclaim_or_sleep(paging, caller, asking);
    Partition *donor = frames->counts[WRITEBACK] == 0 ? frames_choose_donor(frames, asking) : NULL;
    return LIKELY(donor) ? evict_batch(paging, caller, donor, true)
                         : page_io_await_memory(paging, caller, false);
}

Step reclaim_take_frames(Paging *paging, const Caller *caller, Site site, Slot *slot,
                         PageFrame **page) {
    uint64_t count = slot_pages(paging->kernel, slot);
    Partition *partition = partition_for(paging->spaces, site.space);
    Frame frame;
    page_io_collect(paging, caller->charge);
    Step step = reclaim_make_room(paging, caller, partition, count);
    while (step == STEP_DONE && !frames_find(paging->frames, site.page, count, &frame))
        step = reclaim_directly(paging, caller, partition);
    if (step != STEP_DONE)
        return step;
    *page = give_frames(paging->spaces, slot, site, frame);
    return step_of(*page);
}

/* ---- The daemon ---- */

/* With page buffering, modified pages stay rescuable until the disk is idle. */
bool reclaim_in_background(Paging *paging) {
    const ReclaimSettings *reclaim = &paging->settings->reclaim;
    Frames *frames = paging->frames;
    bool is_short = frames_available_soon(frames) < reclaim->low;
    paging->counters->daemon_runs += is_short;
    while (is_short && frames_available_soon(frames) < reclaim->high && frames->listed_count > 0)
        if (!reclaim_evict_victim(paging, &THE_DAEMON, frames_choose_donor(frames, NULL)))
            return false;
    return (reclaim->buffering && paging->disk->unfinished > 0) ||
           page_io_write_modified(paging, &THE_DAEMON, reclaim->batch, QUEUED);
}

/* ---- What a policy may ask ---- */

static Paging *paging_of(const Partition *partition) {
    return partition->replacement.server;
}

static PageFrame *page_in_place(const Partition *partition, Frame place) {
    return page_frame(paging_of(partition)->frames, partition_frame(partition, place));
}

static bool is_accessed(Partition *partition, Frame place, Charge charge) {
    return rmap_scan(paging_of(partition)->spaces, page_in_place(partition, place), false, charge);
}

static FLATTENED bool test_and_clear_accessed(Partition *partition, Frame place, Charge charge) {
    return rmap_scan(paging_of(partition)->spaces, page_in_place(partition, place), true, charge);
}

static PageFacts facts(Partition *partition, Frame place) {
    const PageFrame *page = page_in_place(partition, place);
    return (PageFacts){(uint64_t)page->slot->generation << 32 | page->slot->number,
                       rmap_test(page, PAGE_DIRTY), page->is_being_written, page->slot->is_code};
}

static bool start_write(Partition *partition, Frame place, Charge charge) {
    Paging *paging = paging_of(partition);
    PageFrame *page = page_in_place(partition, place);
    Caller caller = {charge == IN_BACKGROUND ? NULL : paging->tasks->running, charge};
    return page->is_being_written || page->slot->level > 0 ||
           !swap_reserve(paging->backing, page->slot) ||
           page_io_clean(paging, &caller, &(Slot *){page->slot}, 1);
}

static bool evict(Partition *partition, Frame place) {
    return reclaim_evict(paging_of(partition), &THE_DAEMON, partition_frame(partition, place));
}

static uint64_t available(const Partition *partition) {
    return frames_available(paging_of(partition)->frames);
}

static uint64_t share(const Partition *partition) {
    return !is_global_partition(partition) && paging_of(partition)->frames->sharing == BY_DEMAND
               ? max_u64(partition->held, 1)
               : min_u64(partition->quota, partition->kernel->settings->mem.frames);
}

const PolicyServices policy_services = {
    is_accessed, test_and_clear_accessed, facts, start_write, evict, available, share,
};
