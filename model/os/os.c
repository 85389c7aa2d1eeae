#include "os/os.h"

#include "os/paging/reclaim.h"

bool os_init(Os *os, Hardware hardware, const Settings *settings, const Policy *policy,
             Future *future, Error *error) {
    os->kernel = (Kernel){hardware.timeline, &hardware.timeline->counters, settings, error,
                          format_of(settings)->level_bits};
    backing_init(&os->backing, &os->kernel);
    if (!frames_init(&os->frames, &os->backing, hardware.processor,
                     allocation_at(settings->os.allocation)->sharing,
                     (Replacement){policy, future, &policy_services, &os->paging}) ||
        !spaces_init(&os->spaces, &os->frames, hardware.tables))
        return false;
    tasks_init(&os->tasks, &os->kernel);
    if (!paging_init(&os->paging, &os->spaces, &os->tasks, hardware.disk))
        return false;
    processes_init(&os->processes, &os->paging);
    return true;
}

void os_free(Os *os) {
    processes_free(&os->processes);
    paging_free(&os->paging);
    tasks_free(&os->tasks);
    spaces_free(&os->spaces);
    frames_free(&os->frames);
    backing_free(&os->backing);
}

void os_reset_statistics(Os *os) {
    for (size_t i = 0; i < os->processes.all.count; i++)
        accounts_reset(&os->processes.accounts, os->processes.all.items[i]);
    readahead_reset_statistics(&os->paging);
    thrashing_restart(&os->paging);
}
