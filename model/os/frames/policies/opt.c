/* Belady's optimum: evict the page whose next use is furthest away. Among pages that are never
 * used again, the least recently used goes. A page that was only prefetched is one of those. */
#include <stdlib.h>

#include "os/frames/future.h"
#include "os/frames/policies/heap.h"

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    Heap *heap = self;
    heap_add(heap, frame, (Key){0, heap->clock});
}

/* The heap's clock is the index of the next use. */
static void on_use(void *self, Frame frame) {
    Heap *heap = self;
    const Future *future = heap->context.future;
    uint64_t record = *heap->context.record;
    while (heap->clock < future->uses.count && future->uses.items[heap->clock].record < record)
        heap->clock++;
    bool foreseen =
        heap->clock < future->uses.count && future->uses.items[heap->clock].record == record;
    uint32_t next = foreseen ? future->uses.items[heap->clock++].next : NEVER_AGAIN;
    heap_change(heap, frame, (Key){NEVER_AGAIN - next, heap->clock});
}

const Policy opt_policy = {"opt",    heap_create,          on_load,         heap_remove,
                           heap_top, .needs_future = true, .on_use = on_use};

/* ---- The dry run that learns the future ---- */

typedef struct {
    Future *future;
    const uint64_t *record;
    Frame any_in_use;
    uint32_t last_use[]; /* by frame */
} Recorder;

static void *create_recorder(const PolicyContext *context) {
    Recorder *recorder = calloc(1, sizeof *recorder + context->frames * sizeof(uint32_t));
    if (recorder)
        *recorder = (Recorder){context->future, context->record};
    return recorder;
}

static void forget(void *self, Frame frame) {
    Recorder *recorder = self;
    recorder->last_use[frame] = NEVER_AGAIN;
    recorder->any_in_use = frame;
}

static void record_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    forget(self, frame);
}

static void record_use(void *self, Frame frame) {
    Recorder *recorder = self;
    Future *future = recorder->future;
    size_t use = future->uses.count;
    if (max_u64(use, *recorder->record) >= NEVER_AGAIN ||
        !array_push(&future->uses, ((Use){(uint32_t)*recorder->record, NEVER_AGAIN}))) {
        future->incomplete = true;
        return;
    }
    if (recorder->last_use[frame] != NEVER_AGAIN)
        future->uses.items[recorder->last_use[frame]].next = (uint32_t)use;
    recorder->last_use[frame] = (uint32_t)use;
}

static Frame give_up(void *self, MAYBE_UNUSED Charge charge) {
    Recorder *recorder = self;
    recorder->future->incomplete = true;
    return recorder->any_in_use;
}

/* It claims to need the future, so that the OS treats it just as it will treat OPT. */
const Policy future_recorder = {"rehearsal", create_recorder,      record_load,         forget,
                                give_up,     .needs_future = true, .on_use = record_use};
