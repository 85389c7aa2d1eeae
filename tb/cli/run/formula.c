/* The textbook's formula for the effective access time, at the rates that a run measured. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/common/shape.h"
#include "cli/run/report.h"

/* "120 ns" for "120.0 ns". */
static Short plain_time(double nanoseconds) {
    Short time = time_text(nanoseconds);
    char *point = strchr(time.text, '.');
    char *unit = strchr(time.text, ' ');
    if (point + 1 + strspn(point + 1, "0") == unit)
        memmove(point, unit, strlen(unit) + 1);
    return time;
}

static double print_term(const char *before, double share, double nanoseconds) {
    printf("%s%s x %s", before, share_text(share).text, plain_time(nanoseconds).text);
    return share * nanoseconds;
}

/* Whether every hit takes just the two latencies that the textbook adds up. */
static bool is_simple(const MmusimMachine *machine) {
    return !has_caches(machine) && !mmusim_count(machine, "itlb.entries") &&
           !mmusim_count(machine, "stlb.entries") && !mmusim_count(machine, "mem.model") &&
           mmusim_count(machine, "numa.nodes") == 1;
}

void print_formula(const MmusimMachine *machine) {
    double references = mmusim_value(machine, "references");
    double walks = mmusim_value(machine, "walker.walks");
    double faults = mmusim_value(machine, "faults.total");
    double misses = mmusim_value(machine, "tlb.misses") + mmusim_value(machine, "itlb.misses");
    double walking = mmusim_value(machine, "breakdown.walk.eat_ns") * references;
    if (references == 0 || (walks == 0 && mmusim_count(machine, "tlb.entries") == 0))
        return;

    double hit = mmusim_value(machine, "tlb.latency") + mmusim_value(machine, "mem.latency");
    double walk = walks > 0 ? walking / walks : 0;
    if (!is_simple(machine)) { /* the formula then uses measured average times */
        double second = misses * mmusim_value(machine, "stlb.latency");
        walk = misses > 0 ? (walking + second) / misses : 0;
        hit = mmusim_value(machine, "breakdown.tlb.eat_ns") - second / references +
              mmusim_value(machine, "breakdown.caches.eat_ns") +
              mmusim_value(machine, "breakdown.memory.eat_ns");
    }

    if (mmusim_count(machine, "tlb.parallel"))
        walk -= mmusim_value(machine, "tlb.latency");

    double total = print_term("\n  by formula: ", 1 - misses / references, hit);
    total += print_term(" + ", misses / references, hit + walk);
    if (faults > 0)
        total += print_term(" + ", faults / references, mmusim_value(machine, "faults.service_ns"));
    printf(" = %s\n", time_text(total).text);

    double rest = mmusim_value(machine, "eat_ns") - total;
    if (fabs(rest) >= 0.05)
        printf("  what it leaves out (restarts, page crossings, other OS work) %s %s\n",
               rest > 0 ? "adds" : "takes off", time_text(fabs(rest)).text);
}
