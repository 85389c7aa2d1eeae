/* The paging disk: each channel serves a queue while the processor runs on. Its state is advanced
 * lazily, whenever it is called, and it makes no callbacks. */
#pragma once

#include <sys/queue.h>

#include "core/array.h"
#include "core/timeline.h"

enum { MOST_DISK_CHANNELS = 64 };

typedef struct {
    Access access;  /* read or write */
    uint64_t block; /* the disk is addressed in pages */
    uint64_t pages;
    void *tag, *owner; /* the requester's own; they come back from disk_collect */
} DiskRequest;

typedef struct Disk Disk;

typedef struct {
    const char *name;
    uint64_t (*channels)(const Settings *settings); /* NULL for one */
    /* How long a request takes if its turn comes at `start`. */
    Cycles (*service_time)(Disk *disk, const DiskRequest *request, Cycles start);
} DiskModel;

const DiskModel *disk_model_at(size_t index);
NameList disk_model_name;

typedef struct DiskJob {
    DiskRequest request;
    Cycles arrived, started, done; /* `started` and `done` are set once it is served */
    bool served;
    TAILQ_ENTRY(DiskJob) link;
} DiskJob;

typedef TAILQ_HEAD(DiskJobs, DiskJob) DiskJobs;

typedef struct {
    DiskJobs waiting;
    DiskJob *serving;
    uint64_t last_block;
    bool descending; /* the elevator's direction */
} Channel;

struct Disk {
    Timeline *timeline;
    const Settings *settings;
    const DiskModel *model;
    uint64_t channel_count;
    size_t unfinished;
    const DiskJob *next_to_end; /* or NULL */
    Cycles next_end;            /* when `next_to_end` ends, or UINT64_MAX */
    DiskJobs finished;
    FreeList jobs;
    Cycles busy_to; /* counters.disk_busy is up to date until this cycle */
    uint64_t head;  /* the track, for a disk that has one */
    Channel channels[MOST_DISK_CHANNELS];
};

void disk_init(Disk *disk, Timeline *timeline, const Settings *settings);
void disk_free(Disk *disk);

typedef enum { WAIT_FOR_NOTHING, WAIT_FOR_TURN, WAIT_FOR_END } DiskWait;

/* False when the host is out of memory. */
bool disk_submit(Disk *disk, DiskRequest request, DiskWait wait);

static inline bool disk_is_idle(const Disk *disk) {
    return disk->unfinished == 0 && TAILQ_EMPTY(&disk->finished);
}

/* For an idle disk: serves a request and stalls the processor until its end, with no queue. */
void disk_transfer(Disk *disk, const DiskRequest *request);

/* Stalls the processor until another request finishes. At least one must be outstanding. */
void disk_wait_for_any(Disk *disk);
/* Takes one finished request. False if there is none. */
bool disk_collect(Disk *disk, DiskRequest *request);

/* Whether disk_collect would return a request. */
static inline bool disk_has_finished_any(const Disk *disk) {
    return disk->next_end <= disk->timeline->now || !TAILQ_EMPTY(&disk->finished);
}

/* For how many cycles at least one request has been under way. */
Cycles disk_busy_cycles(const Disk *disk);
/* Call just before the counters are zeroed. */
void disk_forget_busy_time(Disk *disk);
