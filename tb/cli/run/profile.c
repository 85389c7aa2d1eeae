#include "cli/run/profile.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/human.h"
#include "cli/common/outputs.h"
#include "cli/common/shape.h"
#include "cli/print/json.h"

enum { MOST_PRINTED = 20, LONGEST_PRINTED_NAME = 90 };

/* By MmusimCost. */
static const struct {
    const char *key, *event, *meaning;
} costs[] = {
    {"references", "Refs", "References"},
    {"cycles", "Cycles", "Cycles"},
    {"walk_cycles", "Walk", "Cycles in page-table walks"},
    {"faults", "Faults", "Page faults"},
    {"tlb_misses", "TLBm", "TLB misses"},
    {"itlb_misses", "ITLBm", "Instruction TLB misses"},
    {"stlb_misses", "STLBm", "Second-level TLB misses"},
    {"l1d_misses", "L1Dm", "L1 data cache misses"},
    {"l1i_misses", "L1Im", "L1 instruction cache misses"},
    {"l2_misses", "L2m", "L2 cache misses"},
    {"l3_misses", "L3m", "L3 cache misses"},
};

static bool is_by(const char *by, const char *kind) {
    return by && strcmp(by, kind) == 0;
}

bool profile_needs_code(const Arguments *arguments) {
    const char *by = flag_value(arguments, "by");
    return flag_value(arguments, "profile") || is_by(by, "function") || is_by(by, "line");
}

bool profile_begin(const Arguments *arguments, MmusimMachine *machine, MmusimError *error) {
    const char *kind = flag_value(arguments, "by");
    const char *path = flag_value(arguments, "profile");
    if (kind && !is_by(kind, "function") && !is_by(kind, "line") && !is_by(kind, "mapping"))
        return refuse(error, "--by takes function, line or mapping, not \"%s\"", kind);
    if (path && !can_write(path, error))
        return false;
    unsigned by = (profile_needs_code(arguments) ? MMUSIM_BY_CODE : 0) |
                  (is_by(kind, "mapping") || flag_value(arguments, "html") ? MMUSIM_BY_MAPPING : 0);
    return !by || mmusim_profile(machine, by, error);
}

/* ---- Rows ---- */

typedef struct {
    const char *by;
    json_t *rows; /* by a key that identifies the place */
} Grouping;

static char *function_name(const MmusimPlace *place) {
    return place->function ? formatted("%s", place->function)
           : place->pc     ? formatted("0x%" PRIx64, place->pc)
           : place->object ? formatted("[unknown] in %s", basename(place->object))
                           : formatted("[unknown]");
}

static char *name_of(const char *by, const MmusimPlace *place) {
    if (is_by(by, "mapping") && place->file)
        return formatted("%s %s %s at %s", place->object, size_text(place->bytes).text,
                         strcmp(place->object, "[ heap ]") == 0 ? "added" : "allocated",
                         place->file);
    if (is_by(by, "mapping"))
        return formatted("%s", place->object ? place->object : "[unknown]");
    if (is_by(by, "line") && place->file)
        return formatted("%s:%" PRIu64, basename(place->file), place->line);
    return is_by(by, "line") && place->function ? formatted("[unknown line] in %s", place->function)
                                                : function_name(place);
}

static void add_place(void *context, const MmusimPlace *place) {
    const Grouping *grouping = context;
    bool by_line = is_by(grouping->by, "line") && place->file;
    const char *where = by_line                          ? place->file
                        : is_by(grouping->by, "mapping") ? NULL
                                                         : place->object;
    char *name = name_of(grouping->by, place);
    char *key = formatted("%s\n%s", name, where ? where : "");
    json_t *row = json_object_get(grouping->rows, key);
    if (!row)
        json_object_set_new_nocheck(grouping->rows, key,
                                    row = must(json_pack("{so so?}", "name", json_text(name),
                                                         "file", where ? json_text(where) : NULL)));
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        json_object_set_new(row, costs[i].key,
                            json_integer(json_integer_value(json_object_get(row, costs[i].key)) +
                                         (json_int_t)place->costs[i]));
    free(name);
    free(key);
}

static int costliest_first(const void *left, const void *right) {
    const json_t *a = *(json_t *const *)left;
    const json_t *b = *(json_t *const *)right;
    double more = real_in(b, "cycles") - real_in(a, "cycles");
    return more != 0 ? (more > 0) - (more < 0) : strcmp(text_in(a, "name"), text_in(b, "name"));
}

json_t *profile_as_json(const char *by, const MmusimMachine *machine) {
    if (!by)
        return NULL;
    Grouping grouping = {by, must(json_object())};
    mmusim_each_place(machine, is_by(by, "mapping") ? MMUSIM_BY_MAPPING : MMUSIM_BY_CODE, add_place,
                      &grouping);
    json_t **sorted = must(calloc(json_object_size(grouping.rows) + 1, sizeof(json_t *)));
    double cycle_ns = mmusim_value(machine, "clock.period");
    size_t count = 0;
    const char *key;
    json_t *row;
    json_object_foreach(grouping.rows, key, row) {
        json_object_set_new(row, "time_ns", json_real(real_in(row, "cycles") * cycle_ns));
        json_object_set_new(row, "walk_ns", json_real(real_in(row, "walk_cycles") * cycle_ns));
        sorted[count++] = row;
    }
    qsort(sorted, count, sizeof(json_t *), costliest_first);
    json_t *rows = must(json_array());
    for (size_t i = 0; i < count; i++)
        json_array_append(rows, sorted[i]);
    if (count == 1 && !is_by(by, "mapping") && strcmp(text_in(sorted[0], "name"), "[unknown]") == 0)
        fputs("note: the trace does not say which instruction makes an access; `mmusim record` "
              "does\n",
              stderr);
    free(sorted);
    json_decref(grouping.rows);
    return rows;
}

/* ---- Printing ---- */

enum { TIME, REFERENCES, TLB, WALK, FIRST_CACHE, LAST_CACHE, FAULTS, COLUMNS };

static void add_columns(double sums[COLUMNS], const json_t *row, const char *last_cache) {
    sums[TIME] += real_in(row, "time_ns");
    sums[REFERENCES] += real_in(row, "references");
    sums[TLB] += real_in(row, "tlb_misses") + real_in(row, "itlb_misses");
    sums[WALK] += real_in(row, "walk_ns");
    sums[FIRST_CACHE] += real_in(row, "l1d_misses") + real_in(row, "l1i_misses");
    sums[LAST_CACHE] += real_in(row, last_cache);
    sums[FAULTS] += real_in(row, "faults");
}

static void print_columns(const double sums[COLUMNS], const MmusimMachine *machine,
                          const char *name) {
    double total = mmusim_value(machine, "time_ns");
    printf("%7.1f%%", total > 0 ? 100 * sums[TIME] / total : 0);
    for (size_t i = 0; i < COLUMNS; i++)
        if (has_caches(machine) || (i != FIRST_CACHE && i != LAST_CACHE))
            print_padded(i == TIME || i == WALK ? time_text(sums[i]).text
                                                : with_commas(sums[i], 0).text,
                         i == REFERENCES ? -15 : -12);
    printf("  %.*s%s\n", LONGEST_PRINTED_NAME, printable(name).text,
           strlen(name) > LONGEST_PRINTED_NAME ? "..." : "");
}

void profile_print(const json_t *rows, const char *by, const MmusimMachine *machine) {
    bool has_third = mmusim_count(machine, "l3.size") > 0;
    double rest[COLUMNS] = {0};
    printf("\nWhere the time goes, by %s\n\n%8s%12s%15s%12s%12s", by, "share", "time", "references",
           "TLB misses", "walks");
    if (has_caches(machine))
        printf("%12s%12s", "L1 misses", has_third ? "L3 misses" : "L2 misses");
    printf("%12s  %s\n", "faults", by);
    size_t i;
    const json_t *row;
    json_array_foreach(rows, i, row) {
        double own[COLUMNS] = {0};
        add_columns(i < MOST_PRINTED ? own : rest, row, has_third ? "l3_misses" : "l2_misses");
        if (i < MOST_PRINTED)
            print_columns(own, machine, text_in(row, "name"));
    }
    if (i > MOST_PRINTED)
        print_columns(rest, machine, counted(i - MOST_PRINTED, "other").text);
}

void profile_print_csv(const json_t *rows) {
    fputs("name,file,time_ns,walk_ns", stdout);
    for (size_t cost = 0; cost < COUNT_OF(costs); cost++)
        printf(",%s", costs[cost].key);
    putchar('\n');
    size_t i;
    const json_t *row;
    json_array_foreach(rows, i, row) {
        print_csv_text(text_in(row, "name"), true);
        putchar(',');
        print_csv_text(text_in(row, "file") ? text_in(row, "file") : "", true);
        printf(",%.15g,%.15g", real_in(row, "time_ns"), real_in(row, "walk_ns"));
        for (size_t cost = 0; cost < COUNT_OF(costs); cost++)
            printf(",%" JSON_INTEGER_FORMAT,
                   json_integer_value(json_object_get(row, costs[cost].key)));
        putchar('\n');
    }
}

/* ---- Callgrind's format ---- */

typedef struct {
    FILE *file;
    json_t *numbers; /* "fn=name" -> the number that stands for it */
    uint64_t totals[COUNT_OF(costs)];
} Callgrind;

/* Writes a name with its number, so that a name which begins with "(1)" is not misread. */
static void write_name(Callgrind *out, const char *kind, const char *name) {
    char *key = formatted("%s=%s", kind, name ? name : "???");
    json_t *known = json_object_get(out->numbers, key);
    size_t number = known ? (size_t)json_integer_value(known) : json_object_size(out->numbers) + 1;
    fprintf(out->file, "%s=(%zu)%s%s\n", kind, number, known ? "" : " ",
            known ? "" : printable(key + strlen(kind) + 1).text);
    json_object_set_new_nocheck(out->numbers, key, json_integer((json_int_t)number));
    free(key);
}

/* Viewers sort by the first event, so the time changes places with the references. */
static size_t cost_at(size_t column) {
    return column <= MMUSIM_COST_CYCLES ? MMUSIM_COST_CYCLES - column : column;
}

static void write_costs(FILE *file, const uint64_t *amounts) {
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        fprintf(file, " %" PRIu64, amounts[cost_at(i)]);
    fputc('\n', file);
}

static void write_place(void *context, const MmusimPlace *place) {
    Callgrind *out = context;
    char *function = function_name(place);
    write_name(out, "ob", place->object);
    write_name(out, "fl", place->file);
    write_name(out, "fn", function);
    fprintf(out->file, "%" PRIu64, place->line);
    write_costs(out->file, place->costs);
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        out->totals[i] += place->costs[i];
    free(function);
}

bool profile_write(const char *path, const char *command, const MmusimMachine *machine,
                   MmusimError *error) {
    MmusimOutput *output = mmusim_output_open(path, error);
    if (!output)
        return false;
    Callgrind out = {mmusim_output_stream(output), must(json_object())};
    fprintf(out.file,
            PROFILE_START "version: 1\ncreator: mmusim " MMUSIM_VERSION "\ncmd: %s\n"
                          "desc: Cycle: %g ns\n",
            printable(command).text, mmusim_value(machine, "clock.period"));
    MmusimCaveat caveat;
    for (size_t i = 0; (caveat = mmusim_caveat(machine, i)).code; i++)
        fprintf(out.file, "desc: Caveat: %s\n", caveat.message);
    fputs("positions: line\n", out.file);
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        fprintf(out.file, "event: %s : %s\n", costs[i].event, costs[i].meaning);
    fputs("events:", out.file);
    for (size_t i = 0; i < COUNT_OF(costs); i++)
        fprintf(out.file, " %s", costs[cost_at(i)].event);
    fputs("\n\n", out.file);
    mmusim_each_place(machine, MMUSIM_BY_CODE, write_place, &out);
    fputs("\ntotals:", out.file);
    write_costs(out.file, out.totals);
    json_decref(out.numbers);
    fflush(stdout);
    return mmusim_output_close(output, true, error);
}
