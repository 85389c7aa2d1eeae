/* Second chance: a hand sweeps the frames, clearing A bits, and stops at one that was clear. */
#include "os/frames/policies/clock_ring.h"

static Frame choose_victim(void *ring, Charge charge) {
    for (;;) {
        Frame frame = ring_step(ring);
        if (!ring_test_and_clear(ring, frame, charge))
            return frame;
    }
}

const Policy clock_policy = {"clock", ring_create, ring_on_load, ring_on_free, choose_victim};

const Policy second_chance_policy = {"second-chance", ring_create, ring_on_load, ring_on_free,
                                     choose_victim};

/* Enhanced second chance. One lap looks for a page that is neither used nor dirty, and touches
 * nothing. The next takes any that is not used, and clears A bits as it goes. In a large memory a
 * lap is policy.search_limit frames. */
static Frame choose_victim_enhanced(void *self, Charge charge) {
    ClockRing *ring = self;
    for (;;) {
        Frame start = ring->hand;
        for (size_t i = 0; i < ring_search_length(ring); i++) {
            Frame frame = ring_step(ring);
            if (!ring->context.ask->is_accessed(ring->context.partition, frame, charge) &&
                !ring_facts(ring, frame).dirty)
                return frame;
        }
        ring->hand = start;
        for (size_t i = 0; i < ring_search_length(ring); i++) {
            Frame frame = ring_step(ring);
            if (!ring_test_and_clear(ring, frame, charge))
                return frame;
        }
    }
}

const Policy enhanced_clock_policy = {"enhanced-clock", ring_create, ring_on_load, ring_on_free,
                                      choose_victim_enhanced};

/* A clock with a small counter for each page. The hand counts it up if the page was used, and down
 * if not, and takes an unused page whose counter is 0. */
static Frame choose_victim_counter(void *self, Charge charge) {
    ClockRing *ring = self;
    uint64_t highest = low_bits((unsigned)ring->context.settings->policy.counter_bits);
    for (;;) {
        Frame frame = ring_step(ring);
        uint64_t *counter = &ring->frames[frame].note;
        if (ring_test_and_clear(ring, frame, charge))
            *counter = min_u64(*counter + 1, highest);
        else if (*counter > 0)
            --*counter;
        else
            return frame;
    }
}

const Policy counter_clock_policy = {"counter-clock", ring_create, ring_on_load, ring_on_free,
                                     choose_victim_counter};
