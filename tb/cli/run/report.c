#include "cli/run/report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/common/command.h"
#include "cli/common/human.h"
#include "cli/common/shape.h"
#include "cli/print/json.h"
#include "cli/print/verdict.h"
#include "mmusim.h"

/* The part of the report that is about processes: a row for each, the load, and any thrashing. */

enum { MOST_ROWS = 32 };

static double number_in(const json_t *process, const char *group, const char *name) {
    return json_number_value(
        json_object_get(group ? json_object_get(process, group) : process, name));
}

static void print_cell(Short text, int width) {
    putchar(' ');
    print_padded(text.text, -width);
}

static void print_row(const json_t *process) {
    Short resident;
    snprintf(resident.text, sizeof resident.text, "%.24s/%.24s",
             with_commas(number_in(process, "resident", "mean"), 0).text,
             with_commas(number_in(process, "resident", "peak"), 0).text);
    printf("  %7ju", (uintmax_t)json_integer_value(json_object_get(process, "id")));
    print_cell(with_commas(number_in(process, NULL, "references"), 0), 13);
    print_cell(time_text(number_in(process, NULL, "eat_ns")), 10);
    print_cell(with_commas(number_in(process, "faults", "total"), 0), 10);
    print_cell(resident, 13);
    print_cell(percent_text(number_in(process, "cpu", "utilization")), 7);
    print_cell(time_text(number_in(process, NULL, "blocked_ns")), 10);
    print_cell(time_text(number_in(process, NULL, "ready_ns")), 10);
    print_cell(time_text(number_in(process, NULL, "suspended_ns")), 10);
    const char *trace = json_string_value(json_object_get(process, "trace"));
    bool killed = strcmp(json_string_value(json_object_get(process, "state")), "killed") == 0;
    printf("  %s%s\n", printable(strrchr(trace, '/') ? strrchr(trace, '/') + 1 : trace).text,
           killed ? " (killed)" : "");
}

static void print_table(const json_t *processes) {
    size_t count = json_array_size(processes);
    printf("\n  %7s %13s %10s %10s %13s %7s %10s %10s %10s\n", "process", "references", "EAT",
           "faults", "mean/peak", "CPU", "blocked", "ready", "suspended");
    for (size_t i = 0; i < count && i < MOST_ROWS; i++)
        print_row(json_array_get(processes, i));
    if (count > MOST_ROWS)
        printf("  and %s more; --json has them all\n",
               with_commas((double)(count - MOST_ROWS), 0).text);
    puts("  (mean/peak: pages resident. A process's EAT is its time running and blocked.)");
}

static void print_load(const MmusimMachine *machine) {
    printf("\n  In %s: CPU %s busy, disk %s busy, %s references a second, %s\n",
           time_text(mmusim_value(machine, "time_ns")).text,
           percent_text(mmusim_value(machine, "cpu.utilization")).text,
           percent_text(mmusim_value(machine, "disk.utilization")).text,
           with_commas(mmusim_value(machine, "throughput.references_per_s"), 0).text,
           counted(mmusim_count(machine, "os.context_switches"), "switch").text);
    if (mmusim_count(machine, "swapping.outs") > 0)
        printf("  %s of whole processes, with %s\n",
               counted(mmusim_count(machine, "swapping.outs"), "swap-out").text,
               counted(mmusim_count(machine, "swapping.pages"), "page").text);
    if (mmusim_count(machine, "relocation.moved_on_return") > 0)
        printf("  %s to another address in memory\n",
               counted(mmusim_count(machine, "relocation.moved_on_return"), "swap-in").text);
    if (mmusim_count(machine, "relocation.compactions") > 0)
        printf("  %s moved %s\n",
               counted(mmusim_count(machine, "relocation.compactions"), "compaction").text,
               size_text(mmusim_count(machine, "relocation.compacted_bytes")).text);
}

static double refault_rate(const json_t *process) {
    return number_in(process, "faults", "repeated") /
           fmax(number_in(process, NULL, "references"), 1);
}

static const char *cure_for(const MmusimMachine *machine, const json_t *worst, bool several) {
    if (json_object_get(worst, "share") ||
        number_in(worst, "resident", "peak") >= mmusim_value(machine, "mem.frames"))
        return "more mem.frames";
    if (several && setting_is(machine, "os.load_control", "off"))
        return "os.load_control=on, or more mem.frames";
    return setting_is(machine, "os.allocation", "pff") ? "lower pff bounds"
                                                       : "a longer working_set.window";
}

static void print_cause(const MmusimMachine *machine, const json_t *processes) {
    const json_t *worst = json_array_get(processes, 0);
    double pages = 0;
    for (size_t i = 0; i < json_array_size(processes); i++) {
        const json_t *process = json_array_get(processes, i);
        pages += number_in(process, NULL, "footprint");
        if (refault_rate(process) > refault_rate(worst))
            worst = process;
    }
    bool several = json_array_size(processes) > 1;
    if (setting_is(machine, "os.allocation", "global")) {
        printf("  %s pages compete for %s. Try more mem.frames%s.\n", with_commas(pages, 0).text,
               counted(mmusim_count(machine, "mem.frames"), "frame").text,
               several ? ", fewer processes, or os.allocation=working-set" : "");
        return;
    }
    printf("  Process %ju does worst: it has at most %s of its %s in memory. Try %s.\n",
           (uintmax_t)json_integer_value(json_object_get(worst, "id")),
           with_commas(number_in(worst, "resident", "peak"), 0).text,
           counted((uint64_t)number_in(worst, NULL, "footprint"), "page").text,
           cure_for(machine, worst, several));
}

static void print_thrashing(const MmusimMachine *machine, const json_t *processes) {
    printf("\nThrashing for %s of the run, first at %s: more time goes to paging than to work.\n",
           percent_text(mmusim_value(machine, "thrashing.share")).text,
           time_text(mmusim_value(machine, "thrashing.began_ns")).text);
    printf("  %s of %s read back a page that had been evicted.\n",
           with_commas(mmusim_value(machine, "faults.repeated"), 0).text,
           counted(mmusim_count(machine, "faults.major"), "major fault").text);
    print_cause(machine, processes);
}

static void print_processes(const MmusimMachine *machine) {
    json_t *processes = processes_as_json(machine);
    if (json_array_size(processes) > 1) {
        print_table(processes);
        print_load(machine);
    }
    if (mmusim_value(machine, "thrashing.share") > 0)
        print_thrashing(machine, processes);
    json_decref(processes);
}

/* ---- The rest of the report ---- */

enum { BAR = 14 };

static double part_ns(const MmusimMachine *machine, const char *part) {
    Short key;
    snprintf(key.text, sizeof key.text, "breakdown.%s.eat_ns", part);
    return mmusim_value(machine, key.text);
}

/* Begins a row of the breakdown. Its remarks follow, each from remark(). */
static void begin_row(const MmusimMachine *machine, const char *label, double nanoseconds) {
    double eat = mmusim_value(machine, "eat_ns");
    int filled = eat > 0 ? (int)lround(BAR * nanoseconds / eat) : 0;
    printf("  %-16s", label);
    print_padded(time_text(nanoseconds).text, -10);
    printf("   ");
    for (int i = 0; i < BAR; i++)
        fputs(i < filled ? "█" : "·", stdout);
}

/* The first remark shares the row's line, and later ones line up under it. */
static void remark(int *remarks) {
    printf("%*s", (*remarks)++ ? 2 + 16 + 10 + 3 + BAR + 2 : 2, "");
}

/* Prints no newline. False if the unit saw no reference. */
static bool remark_on_hits(const MmusimMachine *machine, const char *unit, bool named,
                           int *remarks) {
    uint64_t hits = count_of(machine, unit, "hits");
    uint64_t total = hits + count_of(machine, unit, "misses");
    if (total == 0)
        return false;
    remark(remarks);
    printf("%-*s%s hits (%s of %s)", named ? 5 : 0, named ? unit : "",
           percent_text((double)hits / (double)total).text, with_commas((double)hits, 0).text,
           with_commas((double)total, 0).text);
    return true;
}

static void end_row(int remarks, const char *otherwise) {
    if (remarks == 0)
        printf("%s%s\n", *otherwise ? "  " : "", otherwise);
}

static void remark_on_prefetcher(const MmusimMachine *machine, const char *unit, int *remarks) {
    if (count_of(machine, unit, "prefetches") == 0)
        return;
    remark(remarks);
    printf("%s: %s used, saving %s of misses\n",
           counted(count_of(machine, unit, "prefetches"), "prefetch").text,
           percent_text(value_of(machine, unit, "prefetch_accuracy")).text,
           percent_text(value_of(machine, unit, "prefetch_coverage")).text);
}

static void print_core_row(const MmusimMachine *machine) {
    int remarks = 0;
    begin_row(machine, "instructions", part_ns(machine, "core"));
    remark(&remarks);
    puts("with their hits; the rows below are only stalls");
    if (mmusim_count(machine, "cpu.wrong_branches") > 0) {
        remark(&remarks);
        printf("%s mispredicted\n",
               counted(mmusim_count(machine, "cpu.wrong_branches"), "branch").text);
    }
}

/* The settings need not say how large a design of the user's own is. */
static void print_tlb_row(const MmusimMachine *machine, bool is_own) {
    static const char *const units[] = {"tlb", "itlb", "stlb", NULL};
    bool several = count_of(machine, "itlb", "entries") + count_of(machine, "stlb", "entries") > 0;
    double thousands = mmusim_value(machine, "references") / 1000;
    int remarks = 0;
    begin_row(machine, "TLB lookup", part_ns(machine, "tlb"));
    for (const char *const *unit = units; *unit; unit++) {
        if ((!is_own && count_of(machine, *unit, "entries") == 0) ||
            !remark_on_hits(machine, *unit, several, &remarks))
            continue;
        putchar('\n');
        remark(&remarks);
        double misses = (double)count_of(machine, *unit, "misses") / thousands;
        printf("%*s", several ? 5 : 0, "");
        if (!is_own)
            printf("reach %s, ", size_text(count_of(machine, *unit, "reach_bytes")).text);
        printf("%s misses per 1,000\n", with_commas(misses, misses < 10 ? 3 : 1).text);
    }
    remark_on_prefetcher(machine, "tlb", &remarks);
    end_row(remarks, "no TLB");
}

static void print_walk_row(const MmusimMachine *machine) {
    uint64_t walks = mmusim_count(machine, "walker.walks");
    uint64_t reads = mmusim_count(machine, "walker.reads");
    int remarks = 0;
    begin_row(machine, "page-table walk", part_ns(machine, "walk"));
    if (walks > 0) {
        remark(&remarks);
        if (reads % walks == 0)
            printf("%s, %s each\n", counted(walks, "walk").text,
                   counted(reads / walks, "access").text);
        else
            printf("%s, %.2f accesses each\n", counted(walks, "walk").text,
                   (double)reads / (double)walks);
        remark(&remarks);
        printf("the %s take %s\n",
               mmusim_geometry(machine)->has_custom_levels
                   ? counted(mmusim_count(machine, "pagetable.tables"), "table").text
                   : "tables",
               size_text(mmusim_count(machine, "pagetable.bytes")).text);
    }
    end_row(remarks, part_ns(machine, "walk") > 0 ? "through registers" : "none");
}

static void print_cache_row(const MmusimMachine *machine) {
    static const char *const units[] = {"l1d", "l1i", "l2", "l3", NULL};
    int remarks = 0;
    if (!has_caches(machine))
        return;
    begin_row(machine, "caches", part_ns(machine, "caches"));
    for (const char *const *unit = units; *unit; unit++) {
        if (remark_on_hits(machine, *unit, true, &remarks))
            printf(", %s\n", counted(count_of(machine, *unit, "evictions"), "eviction").text);
        remark_on_prefetcher(machine, *unit, &remarks);
    }
    end_row(remarks, "");
}

static void print_memory_row(const MmusimMachine *machine) {
    double hits = mmusim_value(machine, "dram.row_hits");
    double conflicts = mmusim_value(machine, "dram.row_conflicts");
    double rows = hits + conflicts + mmusim_value(machine, "dram.row_misses");
    double remote = mmusim_value(machine, "numa.remote");
    double placed = remote + mmusim_value(machine, "numa.local");
    int remarks = 0;
    begin_row(machine, "memory", part_ns(machine, "memory"));
    if (rows > 0) {
        remark(&remarks);
        printf("DRAM rows: %s hits, %s conflicts\n", percent_text(hits / rows).text,
               percent_text(conflicts / rows).text);
    }
    if (placed > 0) {
        remark(&remarks);
        printf("%s on another node\n", percent_text(remote / placed).text);
    }
    end_row(remarks, "");
}

static void remark_on_count(const MmusimMachine *machine, const char *counter, const char *noun,
                            int *remarks) {
    if (mmusim_count(machine, counter) == 0)
        return;
    remark(remarks);
    puts(counted(mmusim_count(machine, counter), noun).text);
}

static void print_fault_row(const MmusimMachine *machine) {
    static const char *const kinds[] = {"major", "minor", "invalid", NULL};
    uint64_t faults = mmusim_count(machine, "faults.total");
    int remarks = 0;
    bool other_work =
        mmusim_count(machine, "os.scan_latency") * mmusim_count(machine, "reclaim.scans") > 0 ||
        mmusim_count(machine, "tlb.invalidations") *
                    mmusim_count(machine, "tlb.invalidate_latency") +
                mmusim_count(machine, "os.context_switches") *
                    mmusim_count(machine, "os.switch_latency") +
                mmusim_count(machine, "swapping.outs") +
                mmusim_count(machine, "relocation.compactions") +
                mmusim_count(machine, "tlb.shootdowns") >
            0;
    begin_row(machine, other_work ? "faults and OS" : "page faults",
              part_ns(machine, "handler") + part_ns(machine, "disk"));
    if (faults > 0) {
        remark(&remarks);
        for (const char *const *kind = kinds; *kind; kind++)
            if (count_of(machine, "faults", *kind) > 0)
                printf("%s %s, ", with_commas((double)count_of(machine, "faults", *kind), 0).text,
                       *kind);
        double interval = mmusim_value(machine, "references") / (double)faults;
        if (interval >= 1)
            printf("1 in %s references\n", with_commas(interval, interval < 100).text);
        else
            puts("more than there are references");
    }
    if (mmusim_count(machine, "disk.reads") + mmusim_count(machine, "disk.writes") > 0) {
        remark(&remarks);
        printf("disk: %s read, %s written\n",
               counted(mmusim_count(machine, "disk.reads"), "page").text,
               with_commas(mmusim_value(machine, "disk.writes"), 0).text);
    }
    if (mmusim_count(machine, "prefetch.pages") > 0) {
        remark(&remarks);
        printf("%s, %s of them used\n",
               counted(mmusim_count(machine, "prefetch.pages"), "prefetched page").text,
               percent_text(mmusim_value(machine, "prefetch.share_used")).text);
    }
    remark_on_count(machine, "file.hits", "page-cache hit", &remarks);
    remark_on_count(machine, "file.misses", "page-cache miss", &remarks);
    remark_on_count(machine, "file.raw", "raw page", &remarks);
    remark_on_count(machine, "os.copies", "copied page", &remarks);
    remark_on_count(machine, "reclaim.background_evictions", "background eviction", &remarks);
    remark_on_count(machine, "reclaim.rescues", "rescued page", &remarks);
    remark_on_count(machine, "compress.stores", "compressed page", &remarks);
    remark_on_count(machine, "os.huge_pages_made", "huge page", &remarks);
    remark_on_count(machine, "os.huge_pages_denied", "huge page refusal", &remarks);
    remark_on_count(machine, "tlb.shootdowns", "TLB shootdown", &remarks);
    end_row(remarks, "none");
}

static void print_messages(const MmusimMachine *machine, const char *counter, const char *noun,
                           const char *(*message)(const MmusimMachine *, size_t)) {
    uint64_t total = mmusim_count(machine, counter);
    if (total == 0)
        return;
    printf("\n%s:\n", counted(total, noun).text);
    size_t shown = 0;
    for (; message(machine, shown); shown++)
        printf("  %s\n", message(machine, shown));
    if (total > shown)
        printf("  and %s more\n", with_commas((double)(total - shown), 0).text);
}

static void print_incidents(const MmusimMachine *machine) {
    print_messages(machine, "faults.invalid", "invalid access", mmusim_invalid_access);
    if (mmusim_count(machine, "faults.invalid") > 0 &&
        mmusim_geometry(machine)->kind == MMUSIM_TABLE_RELOCATION)
        puts("  Those accesses were not made. Addresses must lie below the process's size, which\n"
             "  is process.sizes, or else relocation.limit.");
    print_messages(machine, "os.kills", "out-of-memory kill", mmusim_kill);
    if (mmusim_count(machine, "os.kills") > 0)
        printf("  The figures leave out the %s that came after.\n",
               counted(mmusim_count(machine, "os.references_dropped"), "reference").text);
    if (mmusim_count(machine, "run.check"))
        printf("\nThe data check found the last write on all %s.\n",
               counted(mmusim_count(machine, "check.accesses"), "access").text);
}

static void print_heading(const Simulation *simulation, const char *trace, const char *machine) {
    fputs(printable(trace).text, stdout);
    if (simulation->trace_count > 1)
        printf(" and %s", counted(simulation->trace_count - 1, "other trace").text);
    printf(" on %s: %s\n", printable(machine).text,
           counted(mmusim_count(simulation->machine, "references"), "reference").text);
    for (size_t i = 0; i < simulation->trace_count; i++) {
        const char *description = mmusim_trace_description(simulation->traces[i]);
        if (i == 0 ||
            strcmp(description, mmusim_trace_description(simulation->traces[i - 1])) != 0) {
            putchar('(');
            if (i > 0)
                printf("from trace %zu on: ", i + 1);
            printf("%s)\n", printable(description).text);
        }
    }
    putchar('\n');
}

/* Prints the headline figure with the caveats under it, and frees them. */
static void print_answer(const MmusimMachine *machine, json_t *caveats) {
    bool overlaps = setting_is(machine, "cpu.model", "overlap");
    if (is_about_run_time(machine)) {
        printf("Predicted run time      %s%s\n", time_text(mmusim_value(machine, "time_ns")).text,
               overlaps ? "" : "   one reference at a time; --machine host overlaps them");
        printf("  lost to translation %s, to cache misses %s, to faults %s\n\n",
               percent_text(mmusim_value(machine, "lost.translation")).text,
               percent_text(mmusim_value(machine, "lost.cache_misses")).text,
               percent_text(mmusim_value(machine, "lost.faults")).text);
        print_caveats(caveats);
    }
    printf("Effective access time   %s   %s cycles",
           time_text(mmusim_value(machine, "eat_ns")).text,
           with_commas(mmusim_value(machine, "eat_cycles"), 2).text);
    if (mmusim_value(machine, "slowdown") > 0 && !is_about_run_time(machine))
        printf("   %sx a bare memory access",
               with_commas(mmusim_value(machine, "slowdown"), 2).text);
    printf("\n\n");
    if (!is_about_run_time(machine))
        print_caveats(caveats);
}

void print_report(const Simulation *simulation, const char *trace, const char *machine_name) {
    const MmusimMachine *machine = simulation->machine;
    if (simulation->partial)
        puts("PARTIAL RESULT: interrupted before the end of the trace");
    if (mmusim_count(machine, "os.livelocks") > 0)
        puts("LIVELOCK: an instruction has too few frames, and never completes");
    print_heading(simulation, trace, machine_name);
    print_answer(machine, caveats_of_run(simulation));

    bool overlaps = setting_is(machine, "cpu.model", "overlap");
    bool is_own = simulation->engine == ENGINE_RTL && simulation->result.is_own;
    if (overlaps)
        print_core_row(machine);
    print_tlb_row(machine, is_own);
    print_walk_row(machine);
    print_cache_row(machine);
    print_memory_row(machine);
    print_fault_row(machine);
    if (part_ns(machine, "idle") > 0) {
        begin_row(machine, "idle", part_ns(machine, "idle"));
        end_row(0, "before a process arrives");
    }
    if (!is_own && !overlaps &&
        simulation->trace_count * mmusim_count(machine, "process.copies") == 1)
        print_formula(machine); /* it knows only the settings, and no faults that overlap */
    print_processes(machine);
    print_incidents(machine);
    if (simulation->engine != ENGINE_MODEL)
        print_cosim(simulation);
}
