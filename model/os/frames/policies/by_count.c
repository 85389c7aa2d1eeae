/* Least and most frequently used, counting from when the page was loaded. With policy.decay, LFU
 * halves every count at each tick. */
#include "os/frames/policies/heap.h"

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    Heap *heap = self;
    heap_add(heap, frame, (Key){0, ++heap->clock});
}

static void on_use(void *self, Frame frame) {
    Heap *heap = self;
    heap_change(heap, frame, (Key){heap_key(heap, frame).rank + 1, ++heap->clock});
}

static void on_tick(void *self) {
    Heap *heap = self;
    if (!heap->context.settings->policy.decay)
        return;
    for (size_t i = 0; i < heap->count; i++)
        heap->slots[i].key.rank /= 2;
    heap_rebuild(heap);
}

const Policy lfu_policy = {"lfu",    heap_create,      on_load,           heap_remove,
                           heap_top, .on_use = on_use, .on_tick = on_tick};

static void on_load_downward(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    Heap *heap = self;
    heap_add(heap, frame, (Key){UINT64_MAX, ++heap->clock});
}

static void on_use_downward(void *self, Frame frame) {
    Heap *heap = self;
    heap_change(heap, frame, (Key){heap_key(heap, frame).rank - 1, ++heap->clock});
}

const Policy mfu_policy = {"mfu",       heap_create, on_load_downward,
                           heap_remove, heap_top,    .on_use = on_use_downward};
