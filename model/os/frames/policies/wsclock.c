/* WSClock (Carr and Hennessy, 1981). The hand notes when it last saw each page used. A page unused
 * for longer than policy.window is outside the working set: it is taken if clean, and otherwise its
 * write is started. If no clean one follows, the first of those is taken, and the fault waits for
 * its write. Only when every page is in the working set does one of those go. */
#include "os/frames/frame_queue.h"
#include "os/frames/partition.h"
#include "os/frames/policies/clock_ring.h"

/* A frame's note on the ring is the time of its last use. This has the frames in that order. */
static FrameQueue *by_use(ClockRing *ring) {
    return (FrameQueue *)&ring->frames[ring->context.frames];
}

static void *create(const PolicyContext *context) {
    return ring_create_larger(context, (context->frames + 1) * sizeof(FrameQueue));
}

static void on_load(void *self, Frame frame, Charge charge) {
    ClockRing *ring = self;
    ring_on_load(ring, frame, charge);
    ring->frames[frame].note = partition_now(ring->context.partition);
    frame_queue_append(by_use(ring), frame);
}

static void on_free(void *ring, Frame frame) {
    ring_on_free(ring, frame);
    frame_queue_remove(by_use(ring), frame);
}

/* Tests and clears the page's A bit. */
static uint64_t age_of(ClockRing *ring, Frame frame, uint64_t now, Charge charge) {
    if (ring_test_and_clear(ring, frame, charge)) {
        ring->frames[frame].note = now;
        frame_queue_move_to_end(by_use(ring), frame);
    }
    return now - ring->frames[frame].note;
}

/* A page outside the working set, or NO_VICTIM. It saves the hand a lap of a large memory. */
static Frame find_oldest(ClockRing *ring, uint64_t now, uint64_t window, Charge charge) {
    for (;;) {
        Frame frame = frame_queue_oldest(by_use(ring));
        if (now - ring->frames[frame].note <= window)
            return NO_VICTIM;
        if (age_of(ring, frame, now, charge) > window)
            return frame;
    }
}

static Frame choose_victim(void *self, Charge charge) {
    ClockRing *ring = self;
    const PolicyContext *context = &ring->context;
    uint64_t now = partition_now(context->partition);
    uint64_t window = context->settings->policy.window;
    Frame outside = NO_VICTIM, fallback = NO_VICTIM;
    __uint128_t best = 0;
    for (size_t i = 0; i < ring_search_length(ring); i++) {
        Frame frame = ring_step(ring);
        uint64_t age = age_of(ring, frame, now, charge);
        PageFacts facts = ring_facts(ring, frame);
        bool clean = !facts.dirty && !facts.being_written;
        if (age > window) {
            if (clean)
                return frame;
            if (!context->ask->start_write(context->partition, frame, charge))
                return NO_VICTIM;
            outside = outside == NO_VICTIM ? frame : outside;
        }
        /* The page unused for longest, and a clean one first unless it has just been used. */
        __uint128_t merit = (__uint128_t)(clean && age > 0) << 64 | age;
        if (fallback == NO_VICTIM || merit > best) {
            fallback = frame;
            best = merit;
        }
    }
    outside = outside == NO_VICTIM ? find_oldest(ring, now, window, charge) : outside;
    Frame victim = outside == NO_VICTIM ? fallback : outside;
    if (ring_search_length(ring) == ring->in_use)
        ring->hand = victim + 1;
    return victim;
}

const Policy wsclock_policy = {"wsclock", create, on_load, on_free, choose_victim};
