/* Solaris's pageout. A front hand clears A bits, and a back hand, policy.handspread frames behind,
 * frees the pages that have not been used since. The scanner runs while free memory is below
 * lotsfree, faster the lower it is: from slowscan to fastscan pages a second. It wakes 4 times a
 * second, 100 times below desfree, and below minfree at every allocation too. */
#include "os/frames/policies/clock_ring.h"

enum { FRONT_HAND, LAST_RUN, RUNNING }; /* the ring's notes */

/* The front hand never laps the back one. */
static size_t spread(const PolicyContext *context) {
    return min_u64(context->settings->policy.handspread, context->frames - 1);
}

static void *create(const PolicyContext *context) {
    ClockRing *ring = ring_create(context);
    if (!ring)
        return NULL;
    ring->follows_fills = false;
    ring->notes[FRONT_HAND] = (spread(context) + context->frames - 1) % context->frames;
    return ring;
}

/* Moves both hands. Returns the back hand's frame if it has not been used. */
static Frame step(ClockRing *ring, Charge charge) {
    size_t frames = ring->context.frames;
    Frame back = ring_step(ring);
    Frame front = (back + spread(&ring->context)) % frames;
    /* The front hand covers any frames that the back one skipped as free. */
    for (Frame *at = &ring->notes[FRONT_HAND]; *at != front;) {
        *at = (*at + 1) % frames;
        if (ring->frames[*at].in_use)
            ring_test_and_clear(ring, *at, charge);
    }
    return ring->context.ask->is_accessed(ring->context.partition, back, charge) ? NO_VICTIM : back;
}

/* Memory has run out, so nothing is spared. */
static Frame choose_victim(void *self, Charge charge) {
    ClockRing *ring = self;
    for (size_t steps = 0;; steps++) {
        Frame frame = step(ring, charge);
        if (frame != NO_VICTIM)
            return frame;
        if (steps > 4 * ring->in_use) /* the front hand never gets round to a lone page */
            return ring_step(ring);
    }
}

static bool scan(ClockRing *ring, uint64_t steps) {
    const PolicyContext *context = &ring->context;
    const PolicySettings *tuning = &context->settings->policy;
    for (steps = min_u64(steps, 2 * ring->in_use); steps > 0 && ring->in_use > 0; steps--) {
        uint64_t available = context->ask->available(context->partition);
        if (available >= tuning->lotsfree)
            break;
        Frame frame = step(ring, IN_BACKGROUND);
        bool spares_code = tuning->priority_paging && available >= tuning->desfree;
        bool spared = frame == NO_VICTIM || (spares_code && ring_facts(ring, frame).code);
        if (!spared && !context->ask->evict(context->partition, frame))
            return false;
    }
    return true;
}

static bool pace(void *self, Cycles *next_call) {
    ClockRing *ring = self;
    const PolicyContext *context = &ring->context;
    const PolicySettings *tuning = &context->settings->policy;
    Cycles now = context->timeline->now;
    uint64_t available = context->ask->available(context->partition);
    if (available >= tuning->lotsfree || !ring->notes[RUNNING])
        ring->notes[LAST_RUN] = now;
    ring->notes[RUNNING] = available < tuning->lotsfree;
    if (!ring->notes[RUNNING])
        return true;

    Cycles second = divide_up(PS_PER_SECOND, context->settings->clock_period.amount);
    Cycles interval = divide_up(second, available < tuning->desfree ? 100 : 4);
    uint64_t rate =
        (tuning->slowscan * available + tuning->fastscan * (tuning->lotsfree - available)) /
        tuning->lotsfree;
    Cycles elapsed = now - ring->notes[LAST_RUN];
    uint64_t steps = (uint64_t)((__uint128_t)rate * elapsed / second);
    bool runs = steps > 0 && (elapsed >= interval || available < tuning->minfree);
    if (runs)
        ring->notes[LAST_RUN] = now;
    *next_call = max_u64(ring->notes[LAST_RUN] + interval, now + 1);
    return !runs || scan(ring, steps);
}

const Policy two_handed_clock_policy = {"two-handed-clock", create,        ring_on_load,
                                        ring_on_free,       choose_victim, .pace = pace};
