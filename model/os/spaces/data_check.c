#include "os/spaces/data_check.h"

#include <inttypes.h>
#include <stdlib.h>

/* Marks a version that the program has freed lazily, so zeros are acceptable too. */
#define OR_ZEROS (UINT64_C(1) << 63)
/* Marks a private copy of a file's page, whose version may be 0. */
#define COPIED (UINT64_C(1) << 62)

typedef struct {
    Map *map;
    uint64_t key;
} Expectation;

void expect_zeros(AddressSpace *space, PageRange range) {
    Numbers pages = {0};
    map_keys_in(&space->last_written, range.first, range.last, &pages);
    for (size_t i = 0; i < pages.count; i++)
        map_put(&space->last_written, pages.items[i], 0);
    free(pages.items);
}

void expect_zeros_or_same(Spaces *spaces, AddressSpace *space, Page page) {
    if (spaces->backing->versions.are_kept)
        map_put(&space->last_written, page, map_get(&space->last_written, page) | OR_ZEROS);
}

RARE void expect_own_copy(Site site) {
    const Region *region = site.region;
    if (region->object && !(region->flags & REGION_SHARED) &&
        !map_get(&site.space->last_written, site.page))
        map_put(&site.space->last_written, site.page,
                map_get(&region->object->last_written, site.page - region->origin) | COPIED);
}

void expect_copy(const AddressSpace *from, PageRange range, AddressSpace *to, Page shift) {
    Numbers pages = {0};
    map_keys_in(&from->last_written, range.first, range.last, &pages);
    for (size_t i = 0; i < pages.count; i++)
        map_put(&to->last_written, pages.items[i] + shift,
                map_get(&from->last_written, pages.items[i]));
    free(pages.items);
}

NEVER_INLINE bool check_access(Spaces *spaces, Page page, Frame frame, Access access) {
    AddressSpace *space = space_of(spaces, page);
    const Region *region = regions_find(&space->regions, page);
    Counters *counters = spaces->kernel->counters;
    counters->checks++;
    if (!region) {
        counters->check_failures++;
        return fail_as(spaces->kernel->error, MMUSIM_ERROR_CHECK_FAILED,
                       "data check: page 0x%" PRIx64 " is not mapped, yet it was reached", page);
    }

    /* A private page shows its file until it is first written. */
    Expectation own = {&space->last_written, page};
    Expectation common =
        region->object ? (Expectation){&region->object->last_written, page - region->origin} : own;
    Expectation written = region->flags & REGION_SHARED ? common : own;
    uint64_t expected = map_get(written.map, written.key);
    if (expected == 0)
        expected = map_get(common.map, common.key);
    expected &= ~COPIED;

    Versions *versions = &spaces->backing->versions;
    uint64_t found = map_get(&versions->held[IN_FRAMES], frame);
    if (found != (expected & ~OR_ZEROS) && !((expected & OR_ZEROS) && found == 0)) {
        counters->check_failures++;
        return fail_as(spaces->kernel->error, MMUSIM_ERROR_CHECK_FAILED,
                       "data check: page 0x%" PRIx64 " of process %" PRIu64
                       " should hold write %" PRIu64 ", but its frame %" PRIu64
                       " holds write %" PRIu64,
                       page, space->process, expected & ~OR_ZEROS, frame, found);
    }
    uint64_t version = versions->latest += access == MMUSIM_WRITE;
    return access != MMUSIM_WRITE ||
           (map_put(written.map, written.key, version) &&
            map_put(&versions->held[IN_FRAMES], frame, version)) ||
           fail_no_memory(spaces->kernel->error);
}
