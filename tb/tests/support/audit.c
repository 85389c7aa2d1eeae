#include <stdlib.h>

#include "os/os.h"
#include "support/support.h"

typedef struct {
    uint32_t users, pins, present;
} Count;

static const char *count_ptes(const Os *os, const AddressSpace *space, Count *counts,
                              uint64_t *ptes) {
    Numbers pages = {0};
    uint64_t resident = 0;
    const char *wrong = page_table_list(&space->table, ALL_PAGES, &pages) ? NULL : "no memory";
    for (size_t i = 0; !wrong && i < pages.count; i++) {
        Pte pte = page_table_get(&space->table, pages.items[i]);
        const Slot *slot = slot_of(&os->spaces, pte);
        const Region *region = regions_find(&space->regions, pages.items[i]);
        if (!slot || !region || (pte.kind == PTE_LEAF && slot->frame != pte.number)) {
            wrong = "a PTE names a free frame or slot, or lies in no region";
            break;
        }
        if (pte.kind == PTE_LEAF && !is_mappable(frame_of(&os->frames, slot)))
            wrong = "a page is present but not in use";
        resident += pte.kind == PTE_LEAF && slot != os->frames.zero_page
                        ? pages_in(&os->kernel, pte.level)
                        : 0;
        counts[slot->number].users++;
        counts[slot->number].pins += (region->flags & REGION_LOCKED) != 0;
        counts[slot->number].present += pte.kind == PTE_LEAF;
    }
    *ptes += pages.count;
    free(pages.items);
    return wrong || resident == space->resident.now ? wrong : "a resident set is miscounted";
}

static size_t slots_made(const Os *os) {
    size_t count = 0;
    while (sparse_has(&os->backing.slots, count) && slot_at(&os->backing, count)->generation)
        count++;
    return count;
}

static const char *check_page(const Os *os, const Slot *slot, Count count, Map *blocks) {
    const PageFrame *page = frame_of(&os->frames, slot);
    uint32_t mappers = 0;
    for (const Mapper *mapper = page ? first_mapper(page) : NULL; mapper; mapper = mapper->next)
        mappers++;
    if (slot->users != count.users || slot->pins != count.pins || mappers != count.present)
        return "a page has other users, pins or mappers than it thinks";
    if (page && (page->slot != slot || page->residence == FREE))
        return "a frame has two owners";
    if (slot->home == HOME_DISK &&
        (map_get(blocks, slot->block) || !map_put(blocks, slot->block, 1)))
        return "a block has two owners";
    return NULL;
}

static bool is_needed(const Os *os, const Slot *slot) {
    const PageFrame *page = frame_of(&os->frames, slot);
    return slot->users || slot->holds || slot->in_object ||
           (page && (page->residence == READING || page->is_being_written));
}

static const char *check_pages(const Os *os, const Count *counts) {
    uint64_t needed = 0, frames = 0, blocks = 0, swap = 0, listed = 0;
    Map owned = {0};
    const char *wrong = NULL;
    for (size_t number = 0, made = slots_made(os); !wrong && number < made; number++) {
        const Slot *slot = slot_at(&os->backing, number);
        needed += is_needed(os, slot);
        if (slot == os->frames.zero_page)
            continue;
        wrong = check_page(os, slot, counts[number], &owned);
        frames += slot->frame != NO_FRAME ? slot_pages(&os->kernel, slot) : 0;
        blocks += slot->home == HOME_DISK && !slot->is_file ? slot_pages(&os->kernel, slot) : 0;
        swap += slot->takes_swap;
        listed += slot->frame != NO_FRAME && os->frames.listed[slot->frame];
    }
    if (!wrong && needed != os->backing.slot_numbers.taken)
        wrong = "a slot leaks";
    map_free(&owned);
    frames -= usable_frames(os->kernel.settings) - os->frames.free.has_loose;
    for (size_t node = 0; node < MOST_NODES; node++)
        frames += buddy_free_count(&os->frames.free.nodes[node]);
    if (!wrong &&
        (frames != 0 || blocks != os->backing.blocks.taken || listed != os->frames.listed_count))
        return "a frame or a block leaks";
    return wrong || (swap == os->backing.swap_used && swap <= os->kernel.settings->swap.pages)
               ? wrong
               : "swap is miscounted";
}

static bool holds_what_it_thinks(const Os *os, const Partition *partition) {
    uint64_t held = 0;
    uint64_t listed = 0;
    for (size_t number = 0, made = slots_made(os); number < made; number++) {
        const Slot *slot = slot_at(&os->backing, number);
        const PageFrame *page = frame_of(&os->frames, slot);
        if (!page || page->residence < STRANDED || slot == os->frames.zero_page)
            continue;
        const PartitionPage *member =
            os->frames.sharing == SHARED_BY_ALL
                ? NULL
                : sparse_at(&os->frames.members, slot->frame, sizeof *member);
        if (member && (member->partition != partition ||
                       partition_frame(partition, member->place) != slot->frame))
            continue;
        held += slot_pages(&os->kernel, slot);
        listed += os->frames.listed[slot->frame];
    }
    return held == partition->held && listed == partition->listed;
}

static const char *check_partitions(const Os *os) {
    uint64_t held = os->frames.global.held;
    bool right = holds_what_it_thinks(os, &os->frames.global);
    const Partition *partition;
    TAILQ_FOREACH(partition, &os->frames.partitions, link) {
        right &= holds_what_it_thinks(os, partition);
        held += partition->held;
    }
    return right && held == os->frames.held ? NULL : "a partition is miscounted";
}

const char *books_are_wrong(const Os *os) {
    Count *counts = calloc(slots_made(os) + 1, sizeof *counts);
    uint64_t ptes = 0;
    const char *wrong = count_ptes(os, &os->spaces.global, counts, &ptes);
    for (size_t i = 0; !wrong && i < os->processes.all.count; i++)
        wrong = count_ptes(os, os->processes.all.items[i]->own, counts, &ptes);
    if (!wrong)
        wrong = ptes == os->spaces.pages_known ? check_pages(os, counts) : "PTEs are miscounted";
    free(counts);
    return wrong ? wrong : check_partitions(os);
}
