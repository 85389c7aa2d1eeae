/* Aging. At each tick a page's counter shifts right, and its A bit comes in at the top. The lowest
 * counter goes, and of equals the one loaded first. A new page starts as if just used. */
#include "os/frames/policies/heap.h"

static uint64_t top_bit(const Heap *heap) {
    return UINT64_C(1) << (heap->context.settings->policy.aging_bits - 1);
}

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    Heap *heap = self;
    heap_add(heap, frame, (Key){top_bit(heap), ++heap->clock});
}

static void on_tick(void *self) {
    Heap *heap = self;
    const PolicyContext *context = &heap->context;
    for (HeapSlot *slot = heap->slots; slot < heap->slots + heap->count; slot++) {
        bool used =
            context->ask->test_and_clear_accessed(context->partition, slot->frame, IN_FOREGROUND);
        slot->key.rank = slot->key.rank >> 1 | (used ? top_bit(heap) : 0);
    }
    heap_rebuild(heap);
}

const Policy aging_policy = {"aging",     heap_create, on_load,
                             heap_remove, heap_top,    .on_tick = on_tick};
