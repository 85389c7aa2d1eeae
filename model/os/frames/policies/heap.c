#include "os/frames/policies/heap.h"

#include <stdlib.h>

void *heap_create(const PolicyContext *context) {
    Heap *heap = calloc(1, sizeof *heap + context->frames * sizeof(HeapSlot));
    if (heap)
        heap->context = *context;
    return heap;
}

static bool is_lower(Key a, Key b) {
    return a.rank != b.rank ? a.rank < b.rank : a.order < b.order;
}

static void put(Heap *heap, size_t position, uint32_t frame, Key key) {
    heap->slots[position].frame = frame;
    heap->slots[position].key = key;
    heap->slots[frame].position = (uint32_t)position;
}

/* Fills a hole with a frame, moving it down as far as it belongs. */
static void sink(Heap *heap, size_t hole, uint32_t frame, Key key) {
    const HeapSlot *slots = heap->slots;
    for (size_t child; (child = 2 * hole + 1) < heap->count; hole = child) {
        child += child + 1 < heap->count && is_lower(slots[child + 1].key, slots[child].key);
        if (!is_lower(slots[child].key, key))
            break;
        put(heap, hole, slots[child].frame, slots[child].key);
    }
    put(heap, hole, frame, key);
}

static void settle(Heap *heap, size_t hole, uint32_t frame, Key key) {
    const HeapSlot *slots = heap->slots;
    for (; hole > 0 && is_lower(key, slots[(hole - 1) / 2].key); hole = (hole - 1) / 2)
        put(heap, hole, slots[(hole - 1) / 2].frame, slots[(hole - 1) / 2].key);
    sink(heap, hole, frame, key);
}

void heap_add(Heap *heap, Frame frame, Key key) {
    settle(heap, heap->count++, (uint32_t)frame, key);
}

void heap_change(Heap *heap, Frame frame, Key key) {
    settle(heap, heap->slots[frame].position, (uint32_t)frame, key);
}

void heap_remove(void *self, Frame frame) {
    Heap *heap = self;
    HeapSlot last = heap->slots[--heap->count];
    if (last.frame != frame)
        settle(heap, heap->slots[frame].position, last.frame, last.key);
}

void heap_rebuild(Heap *heap) {
    for (size_t at = heap->count / 2; at-- > 0;)
        sink(heap, at, heap->slots[at].frame, heap->slots[at].key);
}

Frame heap_top(void *heap, MAYBE_UNUSED Charge charge) {
    return ((const Heap *)heap)->slots[0].frame;
}
