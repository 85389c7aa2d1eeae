/* A queue of frames, oldest first, from which any frame can be removed. It is an array of links,
 * one longer than there are frames, and is empty if zeroed. */
#pragma once

#include <stdlib.h>

#include "core/types.h"

/* The links of a circular list. Link 0 is the sentinel, and frame n has link n + 1. */
typedef struct {
    uint32_t older, newer;
} FrameQueue;

/* Most queues use little of their length, so the host's pages are left untouched. */
static inline FrameQueue *frame_queue_new(size_t frames) {
    FrameQueue *links = malloc((frames + 1) * sizeof *links);
    if (links)
        links[0] = (FrameQueue){0, 0};
    return links;
}

static inline Frame frame_queue_oldest(const FrameQueue *links) {
    return links[0].newer - 1;
}

static inline Frame frame_queue_newest(const FrameQueue *links) {
    return links[0].older - 1;
}

/* `older` must not be the newest. */
static inline Frame frame_queue_after(const FrameQueue *links, Frame older) {
    return links[older + 1].newer - 1;
}

static inline void frame_queue_insert_after(FrameQueue *links, Frame older, Frame frame) {
    uint32_t before = (uint32_t)older + 1;
    uint32_t newer = links[before].newer;
    links[frame + 1] = (FrameQueue){before, newer};
    links[newer].older = links[before].newer = (uint32_t)frame + 1;
}

static inline void frame_queue_append(FrameQueue *links, Frame frame) {
    frame_queue_insert_after(links, frame_queue_newest(links), frame);
}

static inline void frame_queue_remove(FrameQueue *links, Frame frame) {
    FrameQueue link = links[frame + 1];
    links[link.older].newer = link.newer;
    links[link.newer].older = link.older;
}

/* All loads come before all stores, so that the host can overlap the unlinking and the linking. */
static inline void frame_queue_move_to_end(FrameQueue *links, Frame frame) {
    uint32_t moved = (uint32_t)frame + 1;
    uint32_t newest = links[0].older;
    if (newest == moved)
        return;
    frame_queue_remove(links, frame);
    links[moved] = (FrameQueue){newest, 0};
    links[newest].newer = links[0].older = moved;
}
