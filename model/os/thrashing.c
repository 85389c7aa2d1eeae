/* A machine thrashes when it spends more time paging than executing, and that for pages which it
 * has had in memory before. The faults of a cold start are no thrashing. */
#include "os/internal.h"

static PagingMeters read_meters(const Counters *counters) {
    return (PagingMeters){counters->major_faults, counters->refaults, counters->evictions,
                          counters_busy(counters) + counters->spent[PART_DISK],
                          counters->spent[PART_DISK]};
}

void os_restart_thrashing_window(Os *os) {
    os->paging = read_meters(&os->timeline->counters);
}

void os_watch_for_thrashing(Os *os) {
    Counters *counters = &os->timeline->counters;
    if (counters->major_faults - os->paging.faults < THRASHING_WINDOW)
        return;
    PagingMeters before = os->paging;
    os_restart_thrashing_window(os);
    Cycles elapsed = os->paging.elapsed - before.elapsed;
    if (os->paging.refaults - before.refaults <= THRASHING_WINDOW / 2 ||
        os->paging.waited - before.waited <= elapsed / 2)
        return;
    if (counters->thrashing == 0)
        counters->thrashing_began = before.elapsed + counters->spent[PART_IDLE];
    counters->thrashing += elapsed;
    /* An allocation that follows demand knows for itself when memory is short. */
    if (!follows_demand(os->allocation) &&
        os->paging.evictions - before.evictions > THRASHING_WINDOW / 2)
        os_shed_load(os);
}
