/* Random replacement: every page is equally likely. */
#include "core/random.h"
#include "os/frames/policy.h"

#include <stdlib.h>

typedef struct {
    Random random;
    size_t count;
    struct {
        uint32_t frame;    /* the nth of those in use */
        uint32_t position; /* of frame n among them */
    } slots[];
} FrameSet;

static void *create(const PolicyContext *context) {
    FrameSet *set = calloc(1, sizeof *set + context->frames * sizeof set->slots[0]);
    if (set)
        set->random.state = context->settings->seed;
    return set;
}

static void put(FrameSet *set, size_t position, uint32_t frame) {
    set->slots[position].frame = frame;
    set->slots[frame].position = (uint32_t)position;
}

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    FrameSet *set = self;
    put(set, set->count++, (uint32_t)frame);
}

static void on_free(void *self, Frame frame) {
    FrameSet *set = self;
    put(set, set->slots[frame].position, set->slots[--set->count].frame);
}

static Frame choose_victim(void *self, MAYBE_UNUSED Charge charge) {
    FrameSet *set = self;
    return set->slots[random_below(&set->random, set->count)].frame;
}

const Policy random_policy = {"random", create, on_load, on_free, choose_victim};
