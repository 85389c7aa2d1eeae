/* A ring of frames with a hand, for the clock policies. The hand starts at frame 0, and moves past
 * each victim and each frame that is filled. The first three functions can fill in a Policy. */
#pragma once

#include "os/frames/policy.h"

typedef struct {
    bool in_use;
    uint64_t note; /* for the policy's use; 0 for a page that has just been loaded */
} ClockRingFrame;

typedef struct {
    PolicyContext context;
    Frame hand;
    /* False where a daemon frees frames, since fills would pull the hand back. */
    bool follows_fills;
    size_t in_use;
    Frame end;         /* none from here on has ever been in use */
    uint64_t notes[3]; /* for the policy's use */
    ClockRingFrame frames[];
} ClockRing;

void *ring_create(const PolicyContext *context);
void ring_on_load(void *self, Frame frame, Charge charge);
void ring_on_free(void *self, Frame frame);

/* With `extra` zeroed bytes after its frames. */
void *ring_create_larger(const PolicyContext *context, size_t extra);
/* The first frame in use from the hand on, going round. The hand moves past it. */
Frame ring_step(ClockRing *ring);

static inline bool ring_test_and_clear(const ClockRing *ring, Frame frame, Charge charge) {
    return ring->context.ask->test_and_clear_accessed(ring->context.partition, frame, charge);
}

static inline PageFacts ring_facts(const ClockRing *ring, Frame frame) {
    return ring->context.ask->facts(ring->context.partition, frame);
}

/* How many frames a search for a better victim looks at. */
static inline size_t ring_search_length(const ClockRing *ring) {
    return min_u64(ring->in_use, ring->context.settings->policy.search_limit);
}
