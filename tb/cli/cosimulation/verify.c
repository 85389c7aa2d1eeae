/* mmusim verify */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/human.h"
#include "cli/cosimulation/design.h"
#include "cli/print/json.h"
#include "cli/print/verdict.h"

enum { DEFAULT_STEPS = 200000, MOST_STEPS = 20000000 };

static const Flag flags[] = {
    {"seed", "N", "another seed gives other stimulus (default: 1)"},
    {"steps", "N", "how much stimulus (default: 200000)"},
    {"skip", "POINT", "skip a coverage point that the design does not support"},
    {"waves", "FILE", "where a mismatch's waveform goes (default: mismatch.fst)",
     .writes = WRITES_RESULTS},
    {"json", NULL, "print the verdict and the coverage as JSON"},
    DESIGN_FLAGS,
    {0},
};

static bool read_options(const Arguments *arguments, VerifyOptions *options, MmusimError *error) {
    const char *waves = flag_value(arguments, "waves");
    *options =
        (VerifyOptions){.seed = 1, .steps = DEFAULT_STEPS, .waves = waves ? waves : "mismatch.fst"};
    if (arguments->operand_count != 1)
        return refuse(error,
                      "verify takes one file, folder or .f list; see `mmusim verify --help`");
    for (size_t i = 0; i < COSIM_MOST_WORDS; i++)
        options->skipped[i] = flag_value_at(arguments, "skip", i);
    return flag_count(arguments, "seed", 0, INT64_MAX, &options->seed, error) &&
           flag_count(arguments, "steps", 1, MOST_STEPS, &options->steps, error) &&
           choose_design(arguments, arguments->operands[0], &options->design, error);
}

static bool chooses_format(const Arguments *arguments) {
    for (const Given *given = arguments->given; given->flag; given++)
        if (is_flag(given, "set") && strncmp(given->value, "page", strlen("page")) == 0)
            return true;
    return flag_value(arguments, "machine");
}

static void print_points(const CosimCoverage *coverage, const char *title, bool seen) {
    bool has_two_parts =
        coverage->count > 0 &&
        strcmp(coverage->points[0].part, coverage->points[coverage->count - 1].part) != 0;
    for (const CosimCoverPoint *each = coverage->points; each < coverage->points + coverage->count;
         each++) {
        if ((each->count > 0) != seen)
            continue;
        if (title)
            printf("\n%s:\n", title);
        title = NULL;
        printf("  %9s  %-*s%-17s%s\n", seen ? with_commas((double)each->count, 0).text : "",
               has_two_parts ? 4 : 0, has_two_parts ? each->part : "", each->name,
               each->description);
    }
}

static void print_pass(const VerifyOptions *options, const VerifyResult *result) {
    size_t uncovered = count_uncovered(&result->coverage);
    printf("%s, as %s: %s in %s, seed %ju\n", printable(options->design.path).text, result->tested,
           counted(result->steps, "step").text, counted(result->cycles, "cycle").text,
           (uintmax_t)options->seed);
    print_points(&result->coverage, "Covered", true);
    print_points(&result->coverage, "Not covered", false);
    print_points(&result->needless_misses, "Needless misses, where it had just been given the page",
                 true);
    printf("\nPassed: nothing wrong or stale in %s, of which %s hit. It covered %zu of %zu "
           "coverage points.\n",
           counted(result->answers, "answer").text, with_commas((double)result->hits, 0).text,
           result->coverage.count - uncovered, result->coverage.count);
}

static void print_mismatch(const VerifyOptions *options, const VerifyResult *result) {
    fprintf(stderr, "%s, as %s, failed within %s of seed %ju", printable(options->design.path).text,
            result->tested, counted(result->steps, "step").text, (uintmax_t)options->seed);
    if (result->script_steps == 0)
        fprintf(stderr, ": %s\n", result->mismatch);
    else
        fprintf(stderr, ". Shrunk to %s:\n%s%s\n  waveform: %s\n",
                counted(result->script_steps, "step").text, result->script, result->mismatch,
                printable(options->waves).text);
}

static json_t *verdict_as_json(const VerifyOptions *options, const VerifyResult *result) {
    bool passed = !result->mismatch[0];
    json_t *root = must(
        json_pack("{so ss sI sb si sI sI sI sI so so}", "design", json_text(options->design.path),
                  "tested", result->tested, "seed", (json_int_t)options->seed, "passed", passed,
                  "mismatches", !passed, "steps", (json_int_t)result->steps, "cycles",
                  (json_int_t)result->cycles, "answers", (json_int_t)result->answers, "hits",
                  (json_int_t)result->hits, "coverage", coverage_as_json(&result->coverage),
                  "needless_misses", coverage_as_json(&result->needless_misses)));
    if (!passed)
        json_object_set_new(
            root, "mismatch",
            json_pack("{so so so}", "text", json_text(result->mismatch), "script",
                      json_text(result->script), "waves",
                      result->script_steps ? json_text(options->waves) : json_null()));
    return root;
}

static int run(const Arguments *arguments, MmusimError *error) {
    VerifyOptions options;
    VerifyResult result;
    /* By default, the machine is textbook's TLB with Sv39's three page sizes. */
    bool ok = read_options(arguments, &options, error) &&
              (chooses_format(arguments) ||
               mmusim_settings_set(arguments->settings, "pagetable.format", "sv39", error));
    MmusimMachine *machine = ok ? mmusim_machine_new(arguments->settings, error) : NULL;
    ok = machine && cosim_verify(machine, !chooses_format(arguments), &options, &result, error);
    mmusim_machine_free(machine);
    if (!ok)
        return complain(error);
    if (result.mismatch[0])
        print_mismatch(&options, &result);
    if (flag_value(arguments, "json"))
        print_json(verdict_as_json(&options, &result));
    else if (!result.mismatch[0])
        print_pass(&options, &result);
    return result.mismatch[0] ? EXIT_DISAGREED : EXIT_SUCCESS;
}

const Command verify_command = {
    .name = "verify",
    .operands = "RTL",
    .summary = "Stress a TLB or an MMU at its pins, and report what was covered",
    .details =
        "RTL is a file, a folder or a .f list; docs/own-rtl.md has the ports.\n"
        "The machine gives it its parameters and its page sizes, which are Sv39's by default.\n",
    .flags = flags,
    .run = run,
};
