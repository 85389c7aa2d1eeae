#include "hw/ways.h"

#include <stdlib.h>

const char *way_policy_name(size_t index) {
    static const char *const names[] = {"lru", "plru", "fifo", "random", NULL};
    return names[index];
}

bool ways_init(Ways *ways, WayPolicy policy, size_t entries, unsigned count,
               const Settings *settings) {
    *ways = (Ways){
        .policy = policy,
        .count = count,
        .state = calloc(entries + TAG_SLACK, sizeof *ways->state),
        .random = (uint32_t)(settings->seed << 1 | 1) ^ UINT32_C(0x9e3779b8), /* odd, so not 0 */
        .vectors = vectors_are_usable(settings),
    };
    return ways->state != NULL;
}

void ways_free(Ways *ways) {
    free(ways->state);
}

/* The tree is laid out as a heap, which suits any number of ways: node 1 is the root, node n has
 * children 2n and 2n + 1, and way w is leaf count + w. A node holds the side to evict from. */
void ways_point_tree_away(Ways *ways, size_t entry) {
    size_t way = entry % ways->count;
    uint64_t *tree = &ways->state[entry - way];
    for (size_t node = ways->count + way; node > 1; node /= 2)
        tree[node / 2] = node % 2 == 0;
}

static size_t follow_tree(const uint64_t *tree, size_t count) {
    size_t node = 1;
    while (node < count)
        node = 2 * node + tree[node];
    return node - count;
}

static size_t oldest(const Ways *ways, size_t first) {
    uint64_t earliest = tags_least(ways->vectors, &ways->state[first], ways->count);
    return tags_find(ways->vectors, ways->state, first, first + ways->count, earliest);
}

static uint32_t xorshift32(uint32_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return *state;
}

size_t ways_choose_victim(Ways *ways, size_t first) {
    switch (ways->policy) {
    case WAYS_PLRU:
        return first + follow_tree(&ways->state[first], ways->count);
    case WAYS_RANDOM:
        return first + xorshift32(&ways->random) % ways->count;
    default:
        return oldest(ways, first);
    }
}
