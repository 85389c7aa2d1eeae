#include "os/frames/partition.h"

#include <stdlib.h>

bool partition_init(Partition *partition, Kernel *kernel, Replacement replacement,
                    const VirtualTime *time, uint64_t quota) {
    const Settings *settings = kernel->settings;
    const Policy *policy = replacement.policy;
    uint64_t frames = settings->mem.frames;
    *partition = (Partition){kernel, replacement, .time = time, .quota = quota,
                             .places = pool_of(0, frames)};
    partition->tick_at =
        policy->on_tick ? partition_now(partition) + settings->policy.tick : UINT64_MAX;
    TAILQ_INIT(&partition->by_use);
    partition->policy_state =
        policy->create(&(PolicyContext){frames, settings, kernel->timeline, replacement.future,
                                        &kernel->record, partition, replacement.services});
    bool has_places = is_global_partition(partition) ||
                      ((partition->frames = malloc(frames * sizeof(uint32_t))) &&
                       array_reserve(&partition->places.words, frames / 64 + 1));
    return (partition->policy_state && has_places) || fail_no_memory(kernel->error);
}

void partition_free(Partition *partition) {
    if (partition->policy_state && partition->replacement.policy->release)
        partition->replacement.policy->release(partition->policy_state);
    free(partition->policy_state);
    pool_free(&partition->places);
    free(partition->frames);
}

NEVER_INLINE void partition_join(Partition *partition, PartitionPage *member, Frame frame) {
    Frame place = frame;
    if (!is_global_partition(partition)) {
        pool_find(&partition->places, 1, &place);
        pool_take(&partition->places, place, 1);
        partition->frames[place] = (uint32_t)frame;
    }
    *member =
        (PartitionPage){partition, (uint32_t)frame, (uint32_t)place, partition_now(partition)};
    TAILQ_INSERT_TAIL(&partition->by_use, member, use_link);
}

NEVER_INLINE void partition_leave(PartitionPage *member) {
    if (!is_global_partition(member->partition))
        pool_give_back(&member->partition->places, member->place, 1);
    TAILQ_REMOVE(&member->partition->by_use, member, use_link);
}

void partition_refresh(PartitionPage *member) {
    member->last_use = partition_now(member->partition);
    TAILQ_REMOVE(&member->partition->by_use, member, use_link);
    TAILQ_INSERT_TAIL(&member->partition->by_use, member, use_link);
}

/* A fault that slept calls this again for the same reference, and must not count twice. */
void partition_note_demand(Partition *partition) {
    const Settings *settings = partition->kernel->settings;
    uint64_t now = partition_now(partition);
    if (partition->grows_within == 0 || now == partition->faulted_at)
        return;
    partition->quota = now - partition->faulted_at < partition->grows_within
                           ? settings->allocation.maximum
                           : max_u64(partition->held, settings->allocation.minimum);
    partition->faulted_at = partition->adjusted_at = now;
}
