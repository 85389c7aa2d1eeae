/* Policies that evict from one end of a queue: by the order of loading (FIFO and LIFO), or by the
 * order of use (LRU and MRU). The last two are ideal, since they see every reference. */
#include "os/frames/frame_queue.h"
#include "os/frames/policy.h"

static void *create(const PolicyContext *context) {
    return frame_queue_new(context->frames);
}

static void append(void *queue, Frame frame, MAYBE_UNUSED Charge charge) {
    frame_queue_append(queue, frame);
}

static void move_to_end(void *queue, Frame frame) {
    frame_queue_move_to_end(queue, frame);
}

static void take_out(void *queue, Frame frame) {
    frame_queue_remove(queue, frame);
}

static Frame oldest(void *queue, MAYBE_UNUSED Charge charge) {
    return frame_queue_oldest(queue);
}

static Frame newest(void *queue, MAYBE_UNUSED Charge charge) {
    return frame_queue_newest(queue);
}

const Policy fifo_policy = {"fifo", create, append, take_out, oldest};
const Policy lifo_policy = {"lifo", create, append, take_out, newest};
const Policy lru_policy = {
    "lru", create, append, take_out, oldest, .minds_only_order = true, .on_use = move_to_end};
const Policy mru_policy = {
    "mru", create, append, take_out, newest, .minds_only_order = true, .on_use = move_to_end};
