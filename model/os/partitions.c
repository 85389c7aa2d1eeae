/* Keeps each policy told of the pages in its partition, and answers what it asks about them. */
#include "os/internal.h"

#include <stdlib.h>

static Content *seated_at(const Partition *partition, Frame seat) {
    return partition->seated[seat];
}

static bool is_accessed(Partition *partition, Frame seat) {
    return os_scan(partition->os, seated_at(partition, seat), false);
}

static bool test_and_clear_accessed(Partition *partition, Frame seat) {
    return os_scan(partition->os, seated_at(partition, seat), true);
}

static PageFacts facts(Partition *partition, Frame seat) {
    const Content *content = seated_at(partition, seat);
    return (PageFacts){content->serial, os_test(content, PAGE_DIRTY), content->writing,
                       content->code};
}

static bool start_write(Partition *partition, Frame seat) {
    return os_clean(partition->os, seated_at(partition, seat));
}

static bool evict(Partition *partition, Frame seat) {
    return os_evict(partition->os, seated_at(partition, seat)->frame);
}

static uint64_t available(const Partition *partition) {
    return os_available(partition->os);
}

static uint64_t share(const Partition *partition) {
    return follows_demand(partition->os->allocation) && partition->process
               ? max_u64(partition->held, 1)
               : min_u64(partition->quota, partition->os->settings->mem.frames);
}

static const PolicyServices services = {
    is_accessed, test_and_clear_accessed, facts, start_write, evict, available,
    share,       partition_now,
};

uint64_t partition_now(const Partition *partition) {
    const Os *os = partition->os;
    return partition->process ? os_references_of(os, partition->process) : os->timeline->reference;
}

bool partition_init(Partition *partition, Os *os, Process *process, Future *future) {
    const Settings *settings = os->settings;
    *partition = (Partition){os,
                             process,
                             future,
                             .quota = process ? process->share : UINT64_MAX,
                             .seats = pool_of(0, settings->mem.frames),
                             .seated = os->frames};
    partition->tick_at =
        os->policy->on_tick ? partition_now(partition) + settings->policy.tick : UINT64_MAX;
    TAILQ_INIT(&partition->by_use);
    partition->policy_state = os->policy->create(&(PolicyContext){
        settings->mem.frames, settings, os->timeline, future, &os->record, partition, &services});
    if (process)
        partition->seated = malloc(settings->mem.frames * sizeof(Content *));
    return (partition->policy_state && partition->seated &&
            (!process || array_reserve(&partition->seats.words, settings->mem.frames / 64 + 1))) ||
           fail_no_memory(os->error);
}

void partition_free(Partition *partition) {
    if (partition->policy_state && partition->os->policy->release)
        partition->os->policy->release(partition->policy_state);
    free(partition->policy_state);
    pool_free(&partition->seats);
    if (partition->process)
        free(partition->seated);
}

static void set_listed(Os *os, Content *content, bool listed) {
    Partition *partition = content->partition;
    if (listed == content->listed)
        return;
    content->listed = os->listed[content->frame] = listed;
    os->listed_count += listed ? 1 : (size_t)-1;
    partition->listed += listed ? 1 : (size_t)-1;
    (listed ? os->policy->on_load : os->policy->on_free)(partition->policy_state, content->seat);
}

void os_relist(Os *os, Content *content) {
    set_listed(os, content,
               content->residence == IN_USE && !content->reading && !content->stranded &&
                   !content->pins && !content->holds);
}

void os_join(Os *os, Content *content) {
    Partition *partition = content->partition;
    partition->held += os_pages_in(os, content->level);
    os->frames_held += os_pages_in(os, content->level);
    content->seat = content->frame;
    if (!partition->process)
        return;
    pool_find(&partition->seats, 1, &content->seat);
    pool_take(&partition->seats, content->seat, 1);
    partition->seated[content->seat] = content;
    content->last_use = partition_now(partition);
    TAILQ_INSERT_TAIL(&partition->by_use, content, use_link);
}

void os_leave(Os *os, Content *content) {
    Partition *partition = content->partition;
    set_listed(os, content, false);
    partition->held -= os_pages_in(os, content->level);
    os->frames_held -= os_pages_in(os, content->level);
    if (!partition->process)
        return;
    pool_give_back(&partition->seats, content->seat, 1);
    TAILQ_REMOVE(&partition->by_use, content, use_link);
}

bool os_open_partition(Os *os, Process *process) {
    if (!os->allocation->is_local)
        return true;
    os_reshare(os);
    Partition *partition = process->partition = allocate(sizeof *partition, os->error);
    bool ok =
        partition && partition_init(partition, os, process,
                                    process->task ? process->task->future : os->commons.future);
    if (partition)
        TAILQ_INSERT_TAIL(&os->partitions, partition, link);
    return ok;
}

void os_close_partition(Os *os, Process *process) {
    Partition *partition = process->partition;
    if (!partition)
        return;
    for (Content *content; (content = TAILQ_FIRST(&partition->by_use));) {
        os_leave(os, content);
        content->partition = &os->commons;
        os_join(os, content);
        os_relist(os, content);
    }
    TAILQ_REMOVE(&os->partitions, partition, link);
    partition_free(partition);
    free(partition);
    process->partition = NULL;
    os_reshare(os);
}

Partition *os_partition_for(Os *os, const AddressSpace *space) {
    const Process *owner = space->owner ? space->owner : os->process;
    return owner->partition ? owner->partition : &os->commons;
}

/* OPT knows the future of one trace only, so it must not hear of another's uses. */
void os_note_local_use(void *context, Frame frame) {
    Os *os = context;
    Content *content = os->frames[frame];
    Partition *partition = content->partition;
    const Task *task = os->process->task;
    if (os->policy->on_use &&
        (!task || task->future == partition->future || !os->policy->needs_future))
        os->policy->on_use(partition->policy_state, content->seat);
    if (os->allocation->on_use && partition->process)
        os->allocation->on_use(partition, content);
}

bool os_evict_victim(Partition *partition) {
    Frame victim = partition->os->policy->choose_victim(partition->policy_state);
    return victim != NO_VICTIM && evict(partition, victim);
}

/* The search starts one further on each time, so that no process pays for all. */
Partition *os_choose_donor(Os *os, Partition *asking) {
    if (os->commons.listed > 0 || os->listed_count == 0)
        return os->commons.listed > 0 ? &os->commons : NULL;
    if (asking && asking->listed > 0 && follows_demand(os->allocation))
        return asking;
    Partition *donor = asking && asking->listed > 0 ? asking : NULL;
    Partition *partition;
    TAILQ_FOREACH(partition, &os->partitions, link) {
        bool has_too_many = partition->held > partition->quota;
        if (partition->listed > 0 && (has_too_many || !donor))
            donor = partition;
        if (partition->listed > 0 && (has_too_many || follows_demand(os->allocation)))
            break;
    }
    TAILQ_REMOVE(&os->partitions, donor, link);
    TAILQ_INSERT_TAIL(&os->partitions, donor, link);
    return donor;
}
