#include "os/frames/free_frames.h"

#include "hw/memory.h"

bool free_frames_init(FreeFrames *frames, const Settings *settings) {
    Frame usable = usable_frames(settings);
    *frames = (FreeFrames){settings, .available = usable};
    for (unsigned node = 0; node < settings->numa.nodes; node++)
        if (!buddy_init(&frames->nodes[node], min_u64(node_first_frame(settings, node), usable),
                        min_u64(node_first_frame(settings, node + 1), usable)))
            return false;
    if (settings->numa.placement == PLACE_BOUND)
        frames->available = buddy_free_count(&frames->nodes[settings->numa.bound_node]);
    frames->elsewhere = usable - frames->available;
    return true;
}

void free_frames_free(FreeFrames *frames) {
    for (unsigned node = 0; node < MOST_NODES; node++)
        buddy_free(&frames->nodes[node]);
}

static unsigned preferred_node(const Settings *settings, Page page, uint64_t count,
                               unsigned local_node) {
    switch (settings->numa.placement) {
    case PLACE_INTERLEAVED:
        return (unsigned)(page / count % settings->numa.nodes);
    case PLACE_BOUND:
        return (unsigned)settings->numa.bound_node;
    default:
        return local_node;
    }
}

static bool find_nearest(FreeFrames *frames, unsigned to, unsigned order, Frame *first) {
    const Settings *settings = frames->settings;
    unsigned nearest = UINT32_MAX;
    for (unsigned node = 0; node < settings->numa.nodes; node++) {
        Frame found;
        if (settings->numa.matrix[to][node] < nearest &&
            buddy_find(&frames->nodes[node], order, BUDDY_LOWEST, &found)) {
            nearest = settings->numa.matrix[to][node];
            *first = found;
        }
    }
    return nearest != UINT32_MAX;
}

NEVER_INLINE bool nodes_find(FreeFrames *frames, Page page, uint64_t count, unsigned local_node,
                             Frame *first) {
    const Settings *settings = frames->settings;
    unsigned node =
        settings->numa.nodes > 1 ? preferred_node(settings, page, count, local_node) : 0;
    return buddy_find(&frames->nodes[node], log2_exact(count), BUDDY_LOWEST, first) ||
           (settings->numa.placement != PLACE_BOUND &&
            find_nearest(frames, node, log2_exact(count), first));
}

static Buddy *node_holding(FreeFrames *frames, Frame frame) {
    Buddy *node = frames->nodes;
    while (frame >= node->end)
        node++;
    return node;
}

NEVER_INLINE void nodes_set(FreeFrames *frames, Frame first, uint64_t count, bool are_free) {
    (are_free ? buddy_give_back : buddy_take)(node_holding(frames, first), first,
                                              log2_exact(count));
}

bool free_frames_has(FreeFrames *frames, Frame frame) {
    const Settings *settings = frames->settings;
    if (frames->has_loose || frame >= usable_frames(settings))
        return frames->has_loose && frame == frames->loose;
    const Buddy *node = node_holding(frames, frame);
    return buddy_order_at(node, frame) < BUDDY_ORDERS &&
           (settings->numa.placement != PLACE_BOUND ||
            node == &frames->nodes[settings->numa.bound_node]);
}

void free_frames_withhold(FreeFrames *frames, uint64_t left) {
    Frame first;
    for (uint64_t count = UINT64_C(1) << (BUDDY_ORDERS - 1); count > 0; count /= 2)
        while (frames->available >= count && frames->available - count >= left &&
               free_frames_find(frames, 0, count, 0, &first))
            free_frames_take(frames, first, count);
}
