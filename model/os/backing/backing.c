#include "os/backing/backing.h"

_Static_assert(sizeof(Slot) == 32, "every page that has been touched costs this much");

void backing_init(Backing *backing, Kernel *kernel) {
    *backing = (Backing){
        .kernel = kernel,
        .slot_numbers = pool_of(0, UINT32_MAX),
        .blocks = pool_of(0, UINT64_MAX),
        .objects = {kernel},
        .versions = {kernel->settings->check},
    };
    TAILQ_INIT(&backing->compressed);
}

void backing_free(Backing *backing) {
    sparse_free(&backing->slots);
    sparse_free(&backing->compressed_by_slot);
    pool_free(&backing->slot_numbers);
    pool_free(&backing->blocks);
    objects_free(&backing->objects);
    for (Medium medium = NO_MEDIUM; medium < MEDIA; medium++)
        map_free(&backing->versions.held[medium]);
}

/* ---- Slots ---- */

Slot *backing_new_page(Backing *backing, unsigned level) {
    uint64_t number = 0;
    Slot *slot = pool_find(&backing->slot_numbers, 1, &number)
                     ? sparse_make(&backing->slots, number, sizeof *slot)
                     : NULL;
    if (!slot || !pool_take(&backing->slot_numbers, number, 1)) {
        (void)fail_no_memory(backing->kernel->error);
        return NULL;
    }
    *slot = (Slot){.number = (uint32_t)number,
                   .generation = slot->generation + 1,
                   .level = level,
                   .frame = NO_FRAME};
    return slot;
}

void backing_delete_page(Backing *backing, Slot *slot) {
    pool_give_back(&backing->slot_numbers, slot->number, 1);
}

Slot *backing_find(const Backing *backing, const Object *object, uint64_t index) {
    uint64_t known = object ? map_get(&object->slots, index) : 0;
    return known ? slot_at(backing, known - 1) : NULL;
}

Slot *backing_first_page(Backing *backing, Object *object, uint64_t index, unsigned level) {
    const Settings *settings = backing->kernel->settings;
    Slot *slot = backing_find(backing, object, index);
    if (slot || !(slot = backing_new_page(backing, level)))
        return slot;
    if (object && !map_put(&object->slots, index, slot->number + UINT64_C(1))) {
        (void)fail_no_memory(backing->kernel->error);
        return NULL;
    }
    if ((slot->is_file = object && object->on_disk)) {
        slot->home = HOME_DISK;
        slot->block = object->first_block + index;
        slot->is_warm = settings->os.page_cache == PAGE_CACHE_WARM;
    }
    slot->in_object = object;
    bool is_in_image = !slot->is_file && settings->os.first_touch == FIRST_TOUCH_DISK;
    return !is_in_image || swap_place(backing, slot, ANY_BLOCK) ? slot : NULL;
}

NEVER_INLINE bool backing_first_touch_reads(const Backing *backing, const Object *object,
                                            uint64_t index) {
    const Slot *slot = backing_find(backing, object, index);
    if (slot)
        return is_only_on_disk(slot);
    const Settings *settings = backing->kernel->settings;
    return object && object->on_disk ? settings->os.page_cache == PAGE_CACHE_COLD
                                     : settings->os.first_touch == FIRST_TOUCH_DISK;
}

Slot *backing_split_off(Backing *backing, Slot *huge, uint64_t part) {
    Slot *slot = part == 0 ? huge : backing_new_page(backing, 0);
    if (slot) {
        slot->level = 0;
        slot->home = huge->home;
        slot->block = huge->block + part;
    }
    return slot;
}

void backing_set_warm(Slot *slot, bool is_warm) {
    slot->is_warm = is_warm;
}

void backing_orphan(Slot *slot) {
    slot->in_object = false;
}

/* ---- Swap ---- */

bool swap_reserve(Backing *backing, Slot *slot) {
    if (LIKELY(slot->takes_swap) || slot->is_file)
        return true;
    slot->takes_swap = !swap_is_full(backing);
    backing->swap_used += slot->takes_swap;
    return slot->takes_swap;
}

static void leave_home(Backing *backing, Slot *slot) {
    if (slot->home == HOME_COMPRESSED)
        swap_queue_compressed(backing, slot, false);
    else if (slot->home == HOME_DISK && !slot->is_file)
        pool_give_back(&backing->blocks, slot->block, slot_pages(backing->kernel, slot));
    slot->home = HOME_ZEROS;
}

NEVER_INLINE bool swap_place(Backing *backing, Slot *slot, uint64_t first) {
    uint64_t count = slot_pages(backing->kernel, slot);
    leave_home(backing, slot);
    if (first == ANY_BLOCK)
        pool_find(&backing->blocks, count, &first);
    slot->home = HOME_DISK;
    slot->block = first;
    versions_carry(&backing->versions, ZEROS, on_disk(first), count);
    return pool_take(&backing->blocks, first, count) || fail_no_memory(backing->kernel->error);
}

bool swap_drop_home(Backing *backing, Slot *slot) {
    bool makes_room = slot->takes_swap || slot->home == HOME_COMPRESSED;
    leave_home(backing, slot);
    backing->swap_used -= slot->takes_swap;
    slot->takes_swap = false;
    return makes_room;
}

/* ---- The compressed tier ---- */

void swap_queue_compressed(Backing *backing, const Slot *slot, bool is_queued) {
    Compressed *entry = sparse_at(&backing->compressed_by_slot, slot->number, sizeof *entry);
    if (is_queued)
        TAILQ_INSERT_TAIL(&backing->compressed, entry, link);
    else
        TAILQ_REMOVE(&backing->compressed, entry, link);
    backing->compressed_count += is_queued ? 1 : SIZE_MAX;
}

bool swap_compress(Backing *backing, Slot *slot, Charge charge) {
    Kernel *kernel = backing->kernel;
    Compressed *entry = sparse_make(&backing->compressed_by_slot, slot->number, sizeof *entry);
    if (!entry)
        return fail_no_memory(kernel->error);
    entry->slot = slot;
    slot->home = HOME_COMPRESSED;
    swap_queue_compressed(backing, slot, true);
    versions_carry(&backing->versions, in_frame(slot->frame), in_compressed(slot->number), 1);
    kernel->counters->compressions++;
    kernel_spend(kernel, kernel->settings->compress.latency.cycles, charge);
    return true;
}

bool swap_age_out(Backing *backing, Slot *oldest, Charge charge) {
    if (!swap_place(backing, oldest, ANY_BLOCK))
        return false;
    versions_carry(&backing->versions, in_compressed(oldest->number), on_disk(oldest->block), 1);
    kernel_spend(backing->kernel, backing->kernel->settings->compress.decompress_latency.cycles,
                 charge);
    return true;
}
