/* A min-heap of frames. The functions that take `void *` can fill in a Policy. */
#pragma once

#include "os/frames/policy.h"

/* Ordered by `rank`, and then by `order`. */
typedef struct {
    uint64_t rank, order;
} Key;

/* Slot n holds both the heap's nth element and where in the heap frame n is. */
typedef struct {
    Key key;
    uint32_t frame, position;
} HeapSlot;

typedef struct {
    PolicyContext context;
    uint64_t clock; /* for the policy's use */
    size_t count;
    HeapSlot slots[];
} Heap;

void *heap_create(const PolicyContext *context);
void heap_remove(void *self, Frame frame);
Frame heap_top(void *heap, Charge charge);

void heap_add(Heap *heap, Frame frame, Key key);
void heap_change(Heap *heap, Frame frame, Key key);
/* Restores the order after any keys were changed in place. */
void heap_rebuild(Heap *heap);

static inline Key heap_key(const Heap *heap, Frame frame) {
    return heap->slots[heap->slots[frame].position].key;
}
