/* Half of run.check; spaces/data_check.h is the other. Every write makes a new version of a page,
 * and this tracks where versions actually go: through frames, copies, compression and the disk. */
#pragma once

#include "core/map.h"

typedef enum { NO_MEDIUM, IN_FRAMES, IN_BLOCKS, IN_COMPRESSED, MEDIA } Medium;

typedef struct {
    Medium medium;
    uint64_t number;
} Place;

typedef struct {
    bool are_kept;
    Map held[MEDIA]; /* a place's number -> version; zeros are version 0 */
    uint64_t latest;
} Versions;

#define ZEROS ((Place){NO_MEDIUM, 0})

static inline Place in_frame(Frame frame) {
    return (Place){IN_FRAMES, frame};
}

static inline Place on_disk(uint64_t block) {
    return (Place){IN_BLOCKS, block};
}

static inline Place in_compressed(uint32_t slot) {
    return (Place){IN_COMPRESSED, slot};
}

/* Records a copy of data. If the host is out of memory, the check later fails. */
static inline void versions_carry(Versions *versions, Place from, Place to, uint64_t pages) {
    for (uint64_t i = 0; UNLIKELY(versions->are_kept) && i < pages; i++)
        map_put(&versions->held[to.medium], to.number + i,
                map_get(&versions->held[from.medium], from.number + i));
}
