#include "os/frames/frames.h"

_Static_assert(sizeof(PageFrame) <= 64, "a descriptor is one line of the host's cache");

static PartitionPage *member_at(const Frames *frames, Frame frame) {
    return sparse_at(&frames->members, frame, sizeof(PartitionPage));
}

Partition *frames_partition_of(Frames *frames, Frame frame) {
    return LIKELY(frames->sharing == SHARED_BY_ALL) ? &frames->global
                                                    : member_at(frames, frame)->partition;
}

/* OPT knows the future of one trace only, so it must not be told of another trace's references. */
static void note_local_use(void *context, Frame frame) {
    const Frames *frames = context;
    PartitionPage *member = member_at(frames, frame);
    Partition *partition = member->partition;
    bool is_foreign = frames->policy->needs_future && frames->running_future &&
                      frames->running_future != partition->replacement.future;
    if (frames->policy->on_use && !is_foreign)
        frames->policy->on_use(partition->policy_state, member->place);
    if (partition->notes_each_use)
        partition_refresh(member);
}

/* A cleared descriptor, for a page that takes a frame. */
static PageFrame *occupy(Frames *frames, Slot *slot, Frame frame, Origin origin, bool is_global) {
    PageFrame *page = sparse_make(&frames->pages, frame, sizeof *page);
    if (UNLIKELY(!page || (frames->sharing != SHARED_BY_ALL &&
                           !sparse_make(&frames->members, frame, sizeof(PartitionPage))))) {
        (void)fail_no_memory(frames->kernel->error);
        return NULL;
    }
    *page = (PageFrame){slot, origin, .is_global = is_global};
    slot->frame = (uint32_t)frame;
    return page;
}

/* The zero page lies just above the user frames, and is never evicted. */
static bool make_zero_page(Frames *frames) {
    Slot *slot = frames->zero_page = backing_new_page(frames->backing, 0);
    PageFrame *page =
        slot ? occupy(frames, slot, frames->settings->mem.frames, (Origin){0}, false) : NULL;
    if (page) {
        slot->users = slot->pins = 1;
        page->residence = IN_USE;
    }
    return page;
}

bool frames_init(Frames *frames, Backing *backing, Processor *processor, Sharing sharing,
                 Replacement replacement) {
    Kernel *kernel = backing->kernel;
    const Settings *settings = kernel->settings;
    uint64_t count = settings->mem.frames;
    *frames = (Frames){kernel,
                       settings,
                       backing,
                       processor,
                       replacement.policy,
                       sharing,
                       .listed = calloc(count + 1, sizeof(bool))};
    TAILQ_INIT(&frames->partitions);
    bool ok = frames->listed && array_reserve(&frames->pages, count / SECTION_ITEMS + 1) &&
              free_frames_init(&frames->free, settings);
    for (Residence residence = STANDBY; ok && residence <= STRANDED; residence++)
        ok = residence == WRITEBACK || (frames->queues[residence] = frame_queue_new(count));
    if (!ok)
        return fail_no_memory(kernel->error);
    if (!partition_init(&frames->global, kernel, replacement, NULL, UINT64_MAX))
        return false;
    frames->on_use = sharing == SHARED_BY_ALL ? frames->policy->on_use : note_local_use;
    frames->on_use_context = sharing == SHARED_BY_ALL ? frames->global.policy_state : frames;
    return !settings->os.zero_page || make_zero_page(frames);
}

void frames_free(Frames *frames) {
    for (Partition *each = TAILQ_FIRST(&frames->partitions), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        partition_free(each);
        free(each);
    }
    partition_free(&frames->global);
    free_frames_free(&frames->free);
    sparse_free(&frames->pages);
    sparse_free(&frames->members);
    for (size_t i = 0; i < COUNT_OF(frames->queues); i++)
        free(frames->queues[i]);
    free(frames->listed);
}

/* ---- Partitions' books ---- */

static ALWAYS_INLINE void set_listed(Frames *frames, Frame frame, bool listed, Charge charge) {
    if (listed == frames->listed[frame])
        return;
    Partition *partition = frames_partition_of(frames, frame);
    Frame place = partition == &frames->global ? frame : member_at(frames, frame)->place;
    frames->listed[frame] = listed;
    frames->listed_count += listed ? 1 : SIZE_MAX;
    partition->listed += listed ? 1 : SIZE_MAX;
    if (listed)
        frames->policy->on_load(partition->policy_state, place, charge);
    else
        frames->policy->on_free(partition->policy_state, place);
}

/* Tells the policy if a page has become evictable, or has ceased to be. One that is out is NULL. */
static void relist(Frames *frames, const PageFrame *page, Charge charge) {
    if (page)
        set_listed(frames, page->slot->frame,
                   page->residence == IN_USE && !page->slot->pins && !page->slot->holds, charge);
}

static void join(Frames *frames, const Slot *slot, Partition *partition) {
    uint64_t count = slot_pages(frames->kernel, slot);
    frames->held += count;
    partition->held += count;
    if (UNLIKELY(frames->sharing != SHARED_BY_ALL))
        partition_join(partition, member_at(frames, slot->frame), slot->frame);
}

static void leave(Frames *frames, const Slot *slot) {
    Frame frame = slot->frame;
    uint64_t count = slot_pages(frames->kernel, slot);
    set_listed(frames, frame, false, IN_NO_TIME);
    frames->held -= count;
    frames_partition_of(frames, frame)->held -= count;
    if (UNLIKELY(frames->sharing != SHARED_BY_ALL))
        partition_leave(member_at(frames, frame));
}

/* ---- A page's life in memory ---- */

static ALWAYS_INLINE void set_residence(Frames *frames, PageFrame *page, Residence residence) {
    Residence before = page->residence;
    if (UNLIKELY(before > FREE && before < READING)) {
        frames->counts[before]--;
        if (before != WRITEBACK)
            frame_queue_remove(frames->queues[before], page->slot->frame);
    }
    page->residence = residence;
    if (residence > FREE && residence < READING) {
        frames->counts[residence]++;
        if (residence != WRITEBACK)
            frame_queue_append(frames->queues[residence], page->slot->frame);
    }
}

/* `marks` are those of its A and D that the event tells of. */
static void report_move(Frames *frames, const PageFrame *page, MmusimEventKind kind,
                        PageFlags marks) {
    REPORT(frames->kernel->timeline, kind, .process = page->origin.process,
           .page = page->origin.page, .frame = page->slot->frame, .level = page->slot->level,
           .flags = (page->marks & marks) | (page->is_global ? PAGE_GLOBAL : 0));
}

/* Filling a frame bypasses the caches, so their lines of it are stale. */
static NEVER_INLINE void drop_stale_lines(Frames *frames, Frame frame, uint64_t count) {
    uint64_t page_size = frames->settings->page_size;
    if (frame < frames->first_unused)
        processor_upkeep(frames->processor, CACHE_INVALIDATE, frame * page_size,
                         (frame + count) * page_size - 1);
    frames->first_unused = max_u64(frames->first_unused, frame + count);
}

void frames_assume_cached(Frames *frames) {
    frames->first_unused = frames->settings->mem.frames;
}

PageFrame *frames_give(Frames *frames, Slot *slot, Frame first, Origin origin, bool is_global) {
    Counters *counters = frames->kernel->counters;
    uint64_t count = slot_pages(frames->kernel, slot);
    free_frames_take(&frames->free, first, count);
    if (frames->processor->cache_count > 0)
        drop_stale_lines(frames, first, count);
    counters->pages_loaded++;
    if (UNLIKELY(slot->is_file || count > 1))
        ++*(slot->is_file ? &frames->cached : &counters->huge_pages);
    frames_wake_daemons(frames);
    return occupy(frames, slot, first, origin, is_global);
}

/* A page that is installed at no cost may arrive with A and D already set. */
void frames_activate(Frames *frames, PageFrame *page, Partition *partition, Residence residence,
                     Charge charge) {
    join(frames, page->slot, partition);
    frames_change(frames, page, residence, charge);
    report_move(frames, page, MMUSIM_EVENT_PAGE_IN,
                charge == IN_NO_TIME ? PAGE_ACCESSED | PAGE_DIRTY : 0);
}

void frames_change(Frames *frames, PageFrame *page, Residence residence, Charge charge) {
    set_residence(frames, page, residence);
    if (residence != READING)
        relist(frames, page, charge);
}

void frames_deactivate(Frames *frames, PageFrame *page, Residence residence) {
    Slot *slot = page->slot;
    bool was_active = page->residence >= STRANDED;
    set_residence(frames, page, residence);
    if (was_active) {
        leave(frames, slot);
        report_move(frames, page, MMUSIM_EVENT_PAGE_OUT, PAGE_DIRTY);
    }
    if (residence != FREE)
        return;
    free_frames_give_back(&frames->free, slot->frame, slot_pages(frames->kernel, slot));
    if (UNLIKELY(slot->is_file))
        frames->cached--;
    slot->frame = NO_FRAME;
}

PageFrame *frames_oldest(const Frames *frames, Residence residence) {
    return page_frame(frames, frame_queue_oldest(frames->queues[residence]));
}

void frames_begin_write(Frames *frames, PageFrame *page) {
    page->is_being_written = true;
    if (page->residence == MODIFIED)
        set_residence(frames, page, WRITEBACK);
}

void frames_end_write(Frames *frames, PageFrame *page) {
    page->is_being_written = false;
    if (page->residence == WRITEBACK)
        frames_deactivate(frames, page,
                          page->marks & PAGE_DIRTY              ? MODIFIED
                          : frames->settings->reclaim.buffering ? STANDBY
                                                                : FREE);
}

NEVER_INLINE void frames_drop_home(Frames *frames, Slot *slot, Charge charge) {
    if (swap_drop_home(frames->backing, slot) && frames->counts[STRANDED] > 0)
        frames_change(frames, frames_oldest(frames, STRANDED), IN_USE, charge);
}

void frames_move(PageFrame *page, Page to) {
    page->origin.page = to;
}

PageFrame *frames_split_off(Frames *frames, PageFrame *huge, uint64_t part) {
    Frame first = huge->slot->frame;
    Partition *partition = frames_partition_of(frames, first);
    uint64_t others = slot_pages(frames->kernel, huge->slot) - 1;
    Slot *slot = backing_split_off(frames->backing, huge->slot, part);
    if (part == 0) {
        partition->held -= others;
        frames->held -= others;
        huge->slot->users--;
        return huge;
    }
    Origin origin = {huge->origin.process, huge->origin.page + part};
    PageFrame *page = slot ? occupy(frames, slot, first + part, origin, huge->is_global) : NULL;
    if (page) {
        page->residence = IN_USE;
        join(frames, slot, partition);
    }
    return page;
}

/* ---- Who needs a page ---- */

void frames_pin(Frames *frames, Slot *slot, bool pins, Charge charge) {
    slot->pins += pins ? 1 : UINT32_MAX;
    relist(frames, frame_of(frames, slot), charge);
}

void frames_hold(Frames *frames, Slot *slot, bool holds, Charge charge) {
    slot->holds += holds ? 1 : UINT32_MAX;
    relist(frames, frame_of(frames, slot), charge);
    frames_free_if_unused(frames, slot, charge);
}

void frames_add_user(Frames *frames, Slot *slot, bool pins, Charge charge) {
    slot->users++;
    slot->pins += pins;
    relist(frames, frame_of(frames, slot), charge);
}

void frames_drop_user(Frames *frames, Slot *slot, bool pins, Charge charge) {
    if (pins)
        frames_pin(frames, slot, false, charge);
    slot->users--;
    frames_free_if_unused(frames, slot, charge);
}

static NEVER_INLINE void delete_page(Frames *frames, Slot *slot, Charge charge) {
    PageFrame *page = frame_of(frames, slot);
    if (page && (page->residence == READING || page->is_being_written))
        return;
    if (page)
        frames_deactivate(frames, page, FREE);
    frames_drop_home(frames, slot, charge);
    backing_delete_page(frames->backing, slot);
}

void frames_free_if_unused(Frames *frames, Slot *slot, Charge charge) {
    if (UNLIKELY(slot->users == 0) && !slot->in_object && slot->holds == 0)
        delete_page(frames, slot, charge);
}

/* ---- Partitions ---- */

Partition *frames_open_partition(Frames *frames, const VirtualTime *time, uint64_t quota,
                                 Future *future) {
    Replacement replacement = frames->global.replacement;
    replacement.future = future ? future : replacement.future;
    Partition *partition = allocate(sizeof *partition, frames->kernel->error);
    if (!partition)
        return NULL;
    bool ok = partition_init(partition, frames->kernel, replacement, time, quota);
    TAILQ_INSERT_TAIL(&frames->partitions, partition, link);
    return ok ? partition : NULL;
}

void frames_close_partition(Frames *frames, Partition *partition, Charge charge) {
    for (const PartitionPage *member; (member = TAILQ_FIRST(&partition->by_use));) {
        const PageFrame *page = page_frame(frames, member->frame);
        leave(frames, page->slot);
        join(frames, page->slot, &frames->global);
        relist(frames, page, charge);
    }
    TAILQ_REMOVE(&frames->partitions, partition, link);
    partition_free(partition);
    free(partition);
}

/* The search starts one partition further on each time, so that all take turns to give. */
static NEVER_INLINE Partition *choose_among_processes(Frames *frames, Partition *asking) {
    if (asking && asking->listed > 0 && frames->sharing == BY_DEMAND)
        return asking;
    Partition *donor = asking && asking->listed > 0 ? asking : NULL;
    Partition *partition;
    TAILQ_FOREACH(partition, &frames->partitions, link) {
        bool has_too_many = partition->held > partition->quota;
        if (partition->listed > 0 && (has_too_many || !donor))
            donor = partition;
        if (partition->listed > 0 && (has_too_many || frames->sharing == BY_DEMAND))
            break;
    }
    TAILQ_REMOVE(&frames->partitions, donor, link);
    TAILQ_INSERT_TAIL(&frames->partitions, donor, link);
    return donor;
}

Partition *frames_choose_donor(Frames *frames, Partition *asking) {
    return frames->global.listed > 0  ? &frames->global
           : frames->listed_count > 0 ? choose_among_processes(frames, asking)
                                      : NULL;
}
