/* The free frames of each NUMA node. */
#pragma once

#include "alloc/buddy.h"
#include "core/settings.h"

typedef struct {
    const Settings *settings;
    uint64_t available; /* on the nodes that numa.placement allows */
    uint64_t elsewhere; /* on the others */
    /* In a full memory, one frame at a time is freed and reused. As a fast path, it stays out of
     * its node's buddy allocator until a second is freed. */
    bool has_loose;
    Frame loose;
    Buddy nodes[MOST_NODES];
} FreeFrames;

/* The compressed tier takes the highest frames. */
static inline uint64_t usable_frames(const Settings *settings) {
    return settings->mem.frames - settings->compress.frames;
}

/* False when the host is out of memory. */
bool free_frames_init(FreeFrames *frames, const Settings *settings);
void free_frames_free(FreeFrames *frames);

/* For the three below: the same in the nodes' buddy allocators. */
bool nodes_find(FreeFrames *frames, Page page, uint64_t count, unsigned local_node, Frame *first);
void nodes_set(FreeFrames *frames, Frame first, uint64_t count, bool are_free);

/* Finds, without taking them, aligned frames for a page, on the best node that has them. */
static inline bool free_frames_find(FreeFrames *frames, Page page, uint64_t count,
                                    unsigned local_node, Frame *first) {
    *first = frames->loose;
    return frames->available >= count &&
           (frames->has_loose || nodes_find(frames, page, count, local_node, first));
}

static ALWAYS_INLINE void free_frames_take(FreeFrames *frames, Frame first, uint64_t count) {
    if (!frames->has_loose)
        nodes_set(frames, first, count, false);
    frames->has_loose = false;
    frames->available -= count;
}

static inline void free_frames_give_back(FreeFrames *frames, Frame first, uint64_t count) {
    if (UNLIKELY(frames->has_loose))
        nodes_set(frames, frames->loose, 1, true);
    frames->has_loose = frames->available == 0 && count == 1;
    frames->loose = first;
    if (!frames->has_loose)
        nodes_set(frames, first, count, true);
    frames->available += count;
}

/* Whether a frame could be taken. */
bool free_frames_has(FreeFrames *frames, Frame frame);
/* Permanently removes all but `left` of the free frames. */
void free_frames_withhold(FreeFrames *frames, uint64_t left);
