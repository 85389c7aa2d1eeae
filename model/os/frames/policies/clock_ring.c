#include "os/frames/policies/clock_ring.h"

#include <stdlib.h>

void *ring_create_larger(const PolicyContext *context, size_t extra) {
    ClockRing *ring = calloc(1, sizeof *ring + context->frames * sizeof(ClockRingFrame) + extra);
    const ReclaimSettings *reclaim = &context->settings->reclaim;
    if (ring)
        *ring = (ClockRing){*context, .follows_fills = reclaim->low == 0 && reclaim->batch == 1};
    return ring;
}

void *ring_create(const PolicyContext *context) {
    return ring_create_larger(context, 0);
}

void ring_on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    ClockRing *ring = self;
    ring->frames[frame] = (ClockRingFrame){.in_use = true};
    ring->in_use++;
    ring->end = max_u64(ring->end, frame + 1);
    if (ring->follows_fills || frame == ring->hand)
        ring->hand = frame + 1;
}

void ring_on_free(void *self, Frame frame) {
    ClockRing *ring = self;
    ring->frames[frame].in_use = false;
    ring->in_use--;
}

Frame ring_step(ClockRing *ring) {
    Frame frame = ring->hand < ring->end ? ring->hand : 0;
    while (!ring->frames[frame].in_use)
        frame = frame + 1 < ring->end ? frame + 1 : 0;
    ring->hand = frame + 1;
    return frame;
}
