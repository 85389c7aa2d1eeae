#include "cli/common/progress.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/common/human.h"

#define ERASE_LINE "\r\033[K"
enum { BAR = 30 };

double host_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

Progress progress_begin(bool wanted) {
    return (Progress){.wanted = wanted && isatty(STDERR_FILENO), .next_due = wall_time() + 1e9};
}

static bool is_due(const Progress *progress) {
    return progress->wanted && wall_time() >= progress->next_due;
}

void progress_show(Progress *progress, double done, const char *text) {
    if (!is_due(progress))
        return;
    progress->next_due = wall_time() + 0.2e9;
    progress->shown = true;
    char bar[3 * BAR + 16] = "";
    if (done >= 0) {
        size_t used = 0;
        for (int i = 0; i < BAR; i++)
            used += (size_t)sprintf(bar + used, "%s", i < done * BAR ? "█" : "·");
        snprintf(bar + used, sizeof bar - used, " %3d%%  ", (int)(100 * done));
    }
    fprintf(stderr, ERASE_LINE "%s%s", bar, text);
}

void progress_update(Progress *progress, const MmusimMachine *machine) {
    if (is_due(progress))
        progress_show(progress, mmusim_progress(machine),
                      counted(mmusim_count(machine, "references"), "reference").text);
}

void progress_end(const Progress *progress) {
    if (progress->shown)
        fputs(ERASE_LINE, stderr);
}

size_t available_cores(void) {
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}
