#include "cli/run/intervals.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define USUAL_COUNTERS                                                                             \
    "references,time_ns,eat_ns,tlb.misses,l1d.misses,l2.misses,l3.misses,faults.total"

typedef struct {
    Intervals *intervals;
    const char *wanted;
    bool is_found;
} Choice;

static void choose(void *context, const MmusimField *field) {
    Choice *choice = context;
    Intervals *intervals = choice->intervals;
    if (strcasecmp(choice->wanted, "all") != 0 && strcasecmp(choice->wanted, field->name) != 0)
        return;
    choice->is_found = true;
    for (size_t i = 0; i < intervals->count; i++)
        if (intervals->names[i] == field->name)
            return;
    intervals->names = must(reallocarray(intervals->names, intervals->count + 1, sizeof(char *)));
    intervals->names[intervals->count++] = field->name;
}

static bool choose_counters(Intervals *intervals, const char *list, MmusimError *error) {
    char *copy = must(strdup(list));
    bool ok = true;
    for (char *rest = copy, *name; ok && (name = strsep(&rest, ", "));) {
        Choice choice = {intervals, name};
        mmusim_each_counter(intervals->machine, choose, &choice);
        ok = choice.is_found || !*name ||
             refuse(error, "unknown counter \"%s\"; `mmusim settings --counters` lists them", name);
    }
    free(copy);
    return ok;
}

bool intervals_begin(Intervals *intervals, const Arguments *arguments, MmusimMachine *machine,
                     MmusimError *error) {
    const char *every = flag_value(arguments, "every");
    const char *show = flag_value(arguments, "show");
    *intervals = (Intervals){machine, .as_json = flag_value(arguments, "json")};
    if (!every)
        return !show || refuse(error, "--show has no effect without --every");
    if (!read_count(every, 1, UINT64_MAX - 1, &intervals->length))
        return refuse(
            error, "--every takes a number of references, such as 10000 or 1e6, not \"%s\"", every);
    return choose_counters(intervals, show ? show : USUAL_COUNTERS, error) &&
           ((intervals->rows = tmpfile()) ||
            refuse(error, "--every cannot make a temporary file: %s", strerror(errno)));
}

void intervals_free(Intervals *intervals) {
    free(intervals->names);
    if (intervals->rows)
        fclose(intervals->rows);
}

static void write_cell(void *context, const MmusimField *field) {
    const Intervals *intervals = context;
    fprintf(intervals->rows, intervals->as_json ? ", \"%s\": " : ",", field->name);
    fputs(field->text, intervals->rows);
}

static void write_row(Intervals *intervals) {
    intervals->written = intervals->references;
    intervals->cycles = mmusim_count(intervals->machine, "cycles");
    fprintf(intervals->rows, intervals->as_json ? "{\"end\": %" PRIu64 : "%" PRIu64,
            intervals->references);
    mmusim_end_interval(intervals->machine, intervals->names, intervals->count, write_cell,
                        intervals);
    fputs(intervals->as_json ? "}\n" : "\n", intervals->rows);
}

uint64_t intervals_add(Intervals *intervals, size_t references) {
    if (!intervals->length)
        return UINT64_MAX;
    intervals->references += references;
    if (intervals->references - intervals->written == intervals->length)
        write_row(intervals);
    return intervals->length - (intervals->references - intervals->written);
}

void intervals_reset(Intervals *intervals) {
    intervals->references = intervals->written = intervals->cycles = 0;
    if (intervals->rows)
        rewind(intervals->rows);
}

/* OS work after the last full interval, such as an exit, gets a row with no references. */
bool intervals_print(Intervals *intervals, MmusimError *error) {
    if (intervals->references > intervals->written ||
        mmusim_count(intervals->machine, "cycles") != intervals->cycles)
        write_row(intervals);
    long left = ftell(intervals->rows);
    if (fflush(intervals->rows) != 0 || ferror(intervals->rows))
        return refuse(error, "--every cannot write its temporary file: %s", strerror(errno));
    for (size_t i = 0; !intervals->as_json && i <= intervals->count; i++)
        printf("%s%c", i ? intervals->names[i - 1] : "end", i < intervals->count ? ',' : '\n');
    rewind(intervals->rows);
    for (int byte; left-- > 0 && (byte = getc_unlocked(intervals->rows)) != EOF;)
        putchar_unlocked(byte);
    return true;
}
