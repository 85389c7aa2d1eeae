/* Getting frames back: by the fault that needs one, or ahead of need by the daemon. */
#pragma once

#include "os/paging/paging.h"

/* Gives a page its frames, reclaiming if it must. The caller fills them and activates it. */
Step reclaim_take_frames(Paging *paging, const Caller *caller, Site site, Slot *slot,
                         PageFrame **page);
/* Evicts until the partition's quota has room for that many more frames, if it can. */
Step reclaim_make_room(Paging *paging, const Caller *caller, Partition *partition, uint64_t count);
/* The daemon's round: it keeps frames available, and writes modified pages. */
bool reclaim_in_background(Paging *paging);
/* How many tasks that are short of memory could now get a frame. */
uint64_t reclaim_can_serve(const Paging *paging);

/* Takes a page out of use. A dirty one becomes MODIFIED, for the caller to write. */
bool reclaim_evict(Paging *paging, const Caller *caller, Frame frame);
/* Evicts the page that a partition's policy chooses. The partition must have an evictable page. */
bool reclaim_evict_victim(Paging *paging, const Caller *caller, Partition *partition);

/* What a policy may ask. Its `server` is the Paging. */
extern const PolicyServices policy_services;
