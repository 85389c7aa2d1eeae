#include "hw/disk.h"

void disk_init(Disk *disk, Timeline *timeline, const Settings *settings) {
    const DiskModel *model = disk_model_at(settings->disk.model);
    *disk = (Disk){
        .timeline = timeline,
        .settings = settings,
        .model = model,
        .channel_count = model->channels ? model->channels(settings) : 1,
        .next_end = UINT64_MAX,
        .jobs = FREE_LIST_OF(DiskJob),
    };
    TAILQ_INIT(&disk->finished);
    for (size_t i = 0; i < disk->channel_count; i++)
        TAILQ_INIT(&disk->channels[i].waiting);
}

void disk_free(Disk *disk) {
    free_list_free(&disk->jobs);
}

/* The nearest request in one direction, or NULL. Ties go to the oldest. */
static DiskJob *nearest_ahead(const Channel *channel, bool descending) {
    DiskJob *nearest = NULL;
    uint64_t shortest = UINT64_MAX / 2; /* a block that lies behind wraps round to more than this */
    DiskJob *job;
    TAILQ_FOREACH(job, &channel->waiting, link) {
        uint64_t step = job->request.block - channel->last_block;
        uint64_t distance = descending ? -step : step;
        if (distance < shortest) {
            shortest = distance;
            nearest = job;
        }
    }
    return nearest;
}

/* Returns when the request will be done. */
static Cycles begin_service(Disk *disk, Channel *channel, const DiskRequest *request,
                            Cycles start) {
    Cycles done = min_u64(start + disk->model->service_time(disk, request, start), 2 * LAST_CYCLE);
    if (request->block != channel->last_block)
        channel->descending = request->block < channel->last_block;
    channel->last_block = request->block;
    REPORT(disk->timeline, MMUSIM_EVENT_DISK, .access = request->access, .address = request->block,
           .page = request->pages, .value = done);
    return done;
}

static void end_service(Disk *disk, Cycles done) {
    disk->unfinished--;
    disk->timeline->counters.disk_busy += done - min_u64(done, disk->busy_to);
    disk->busy_to = max_u64(disk->busy_to, done);
}

static void serve(Disk *disk, Channel *channel, DiskJob *job, Cycles start) {
    channel->serving = job;
    job->served = true;
    job->started = start;
    disk->timeline->counters.disk_queued += start - job->arrived;
    job->done = begin_service(disk, channel, &job->request, start);
}

static NEVER_INLINE void serve_from_queue(Disk *disk, Channel *channel, Cycles start) {
    DiskJob *job = TAILQ_FIRST(&channel->waiting);
    if (disk->settings->disk.scheduler != SCHEDULER_FIRST_COME &&
        !(job = nearest_ahead(channel, channel->descending)))
        job = nearest_ahead(channel, !channel->descending);
    TAILQ_REMOVE(&channel->waiting, job, link);
    serve(disk, channel, job, start);
}

static void find_next_to_end(Disk *disk) {
    const DiskJob *first = disk->channels[0].serving;
    for (size_t i = 1; i < disk->channel_count && disk->unfinished > 0; i++) {
        const DiskJob *job = disk->channels[i].serving;
        if (job && (!first || job->done < first->done))
            first = job;
    }
    disk->next_to_end = first;
    disk->next_end = first ? first->done : UINT64_MAX;
}

static void catch_up(Disk *disk) {
    Cycles now = disk->timeline->now;
    if (disk->next_end > now)
        return;
    for (Channel *channel = disk->channels;
         disk->unfinished > 0 && channel < disk->channels + disk->channel_count; channel++) {
        for (DiskJob *job; (job = channel->serving) && job->done <= now;) {
            TAILQ_INSERT_TAIL(&disk->finished, job, link);
            end_service(disk, job->done);
            channel->serving = NULL;
            if (!TAILQ_EMPTY(&channel->waiting))
                serve_from_queue(disk, channel, job->done);
        }
    }
    find_next_to_end(disk);
}

Cycles disk_busy_cycles(const Disk *disk) {
    const Timeline *timeline = disk->timeline;
    return timeline->counters.disk_busy + (disk->unfinished ? timeline->now - disk->busy_to : 0);
}

void disk_forget_busy_time(Disk *disk) {
    disk->busy_to = disk->timeline->now;
}

static void stall(Timeline *timeline, const DiskRequest *request, Cycles started, Cycles done) {
    if (done > timeline->now)
        SPEND(timeline, PART_DISK, done - timeline->now, MMUSIM_EVENT_DISK_WAIT,
              .access = request->access, .address = request->block,
              .hit = started == timeline->now && request->pages == 1);
}

static void wait_for(Disk *disk, const DiskJob *job) {
    stall(disk->timeline, &job->request, job->started, job->done);
    catch_up(disk);
}

void disk_wait_for_any(Disk *disk) {
    wait_for(disk, disk->next_to_end);
}

/* Counts a request in, and returns its channel. */
static Channel *admit(Disk *disk, const DiskRequest *request) {
    Timeline *timeline = disk->timeline;
    Counters *counters = &timeline->counters;
    counters->disk_requests++;
    *(request->access == MMUSIM_WRITE ? &counters->disk_writes : &counters->disk_reads) +=
        request->pages;
    if (disk->unfinished++ == 0)
        disk->busy_to = timeline->now;
    ANNOUNCE(timeline, MMUSIM_EVENT_DISK_QUEUE, .access = request->access,
             .value = disk->unfinished, .address = timeline->reference);
    return &disk->channels[UNLIKELY(disk->channel_count > 1) ? request->block % disk->channel_count
                                                             : 0];
}

void disk_transfer(Disk *disk, const DiskRequest *request) {
    Cycles start = disk->timeline->now;
    Cycles done = begin_service(disk, admit(disk, request), request, start);
    stall(disk->timeline, request, start, done);
    end_service(disk, done);
}

bool disk_submit(Disk *disk, DiskRequest request, DiskWait wait) {
    Timeline *timeline = disk->timeline;
    DiskJob *job = free_list_take(&disk->jobs);
    if (!job)
        return false;
    job->request = request;
    job->arrived = timeline->now;
    job->served = false;
    catch_up(disk);
    Channel *channel = admit(disk, &request);
    if (channel->serving) {
        TAILQ_INSERT_TAIL(&channel->waiting, job, link);
    } else {
        serve(disk, channel, job, timeline->now);
        find_next_to_end(disk);
    }

    while (wait != WAIT_FOR_NOTHING && !job->served)
        wait_for(disk, channel->serving);
    if (wait == WAIT_FOR_END)
        wait_for(disk, job);
    return true;
}

bool disk_collect(Disk *disk, DiskRequest *request) {
    catch_up(disk);
    DiskJob *job = TAILQ_FIRST(&disk->finished);
    if (!job)
        return false;
    TAILQ_REMOVE(&disk->finished, job, link);
    *request = job->request;
    free_list_give_back(&disk->jobs, job);
    return true;
}
