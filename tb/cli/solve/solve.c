/* mmusim solve */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/human.h"
#include "cli/common/simulation.h"
#include "cli/print/json.h"

static const Flag flags[] = {
    {"for", "KEY=LOW..HIGH", "the setting, or the recipe's option, to find"},
    TYPED_FLAGS,
    TRACE_FLAGS,
    {"warmup", "N", "after any --skip, run N references uncounted", "trace.warmup"},
    {"json", NULL, "print it as JSON"},
    STRICT_FLAG,
    {0},
};

static json_t *json_number(double number) {
    return !isfinite(number)                                  ? json_null()
           : number == floor(number) && fabs(number) < 0x1p53 ? json_integer((json_int_t)number)
                                                              : json_real(number);
}

static json_t *trial_as_json(const MmusimTrial *trial) {
    if (!trial->value)
        return json_null();
    return must(
        json_pack("{so so so sb so}", "value",
                  isnan(trial->number) ? json_text(trial->value) : json_number(trial->number),
                  "text", json_text(trial->value), "measured", json_number(trial->measured),
                  "holds", trial->holds, "caveats", caveats_as_json(trial->caveats)));
}

static json_t *solution_as_json(const MmusimProblem *problem, const MmusimSolution *solution) {
    /* clang-format off */
    json_t *root = must(json_pack("{so so sn sn sb ss so so so so sI sI}",
        "target", json_text(problem->target),
        "key", json_text(problem->key),
        "value", "measured", "holds", false,
        "method", solution->search == MMUSIM_BY_BISECTION ? "bisection" : "scan",
        "other_side", trial_as_json(&solution->other_side),
        "changes_again", trial_as_json(&solution->changes_again),
        "nearest", trial_as_json(&solution->nearest),
        "stopped_at", trial_as_json(&solution->stopped_at),
        "runs", (json_int_t)solution->runs,
        "skipped", (json_int_t)solution->skipped));
    /* clang-format on */
    if (solution->answer.value)
        json_object_update_new(root, trial_as_json(&solution->answer));
    json_object_set_new(root, "caveats", caveats_as_json(solution->caveats));
    return root;
}

/* With the digits that tell a near miss from the target. */
static void print_trial(const char *key, const MmusimSolution *solution, const MmusimTrial *trial) {
    const MmusimBound *bound = &solution->bound;
    if (trial->value)
        printf("  %s=%-14s %s = %.11g%s%s   %s\n", key, trial->value,
               printable(solution->measure).text, fabs(trial->measured / bound->scale),
               bound->has_dimension ? " " : "", bound->unit, trial->holds ? "holds" : "does not");
}

static void print_headline(const MmusimProblem *problem, const MmusimSolution *solution) {
    const MmusimTrial *answer = &solution->answer;
    if (!answer->value) {
        printf("No %svalue of %s in %s gives %s. The nearest:\n\n",
               (const char *[]){"", "doubled ", "sampled "}[solution->search], problem->key,
               printable(problem->range).text, printable(problem->target).text);
        return;
    }
    printf("%s holds %s %s=%s", printable(problem->target).text,
           solution->bound.relation == MMUSIM_EQUAL || isnan(answer->number) ? "with"
           : solution->is_upper_bound                                        ? "up to"
                                                                             : "from",
           problem->key, answer->value);
    if (strncmp(answer->value, "1/", 2) == 0)
        printf(" (1 in %s)", with_commas(1 / answer->number, 0).text);
    else if (solution->search == MMUSIM_BY_BISECTION && solution->is_share && answer->number <= 1)
        printf(" (%.8g%%)", 100 * answer->number);
    puts(solution->other_side.value ? "\n" : ", the first value tried\n");
}

static void print_solution(const MmusimProblem *problem, const MmusimSolution *solution) {
    static const char *const methods[] = {"scanning the range",
                                          "doubling from the start of the range",
                                          "sampling the range and bisecting between two samples"};
    print_headline(problem, solution);
    print_caveats(caveats_as_json(solution->caveats));
    const MmusimTrial *sides[] = {&solution->other_side, &solution->answer};
    print_trial(problem->key, solution, &solution->nearest);
    for (size_t i = 0; solution->answer.value && i < COUNT_OF(sides); i++)
        print_trial(problem->key, solution, sides[i ^ solution->is_upper_bound]);
    if (solution->answer.value && solution->changes_again.value) {
        bool is_ordered =
            solution->bound.relation != MMUSIM_EQUAL && !isnan(solution->answer.number);
        printf("\n%sFurther on:\n\n", is_ordered ? "The curve is not monotonic. " : "");
        print_trial(problem->key, solution, &solution->changes_again);
    }
    printf("\n%s%s, %s", solution->used_curve ? "One pass for all sizes, and " : "",
           counted(solution->runs, "run").text, methods[solution->search]);
    if (solution->stopped_at.value)
        printf(" as far as %s", solution->stopped_at.value);
    puts(".");
}

static int solve(const Arguments *arguments, const MmusimProblem *problem, MmusimError *error) {
    Progress progress = progress_begin(true);
    MmusimControl control = terminal_control(&progress);
    catch_interrupt();
    MmusimSolution *solution = mmusim_solve(problem, &control, error);
    progress_end(&progress);
    if (!solution)
        return complain(error);
    if (flag_value(arguments, "json"))
        print_json(solution_as_json(problem, solution));
    else
        print_solution(problem, solution);
    int status = end_with_caveats(arguments, caveats_as_json(solution->caveats),
                                  solution->answer.value ? EXIT_SUCCESS : EXIT_DISAGREED);
    mmusim_solution_free(solution);
    return status;
}

static int run(const Arguments *arguments, MmusimError *error) {
    const char *unknown = flag_value(arguments, "for");
    const char *range = unknown ? strchr(unknown, '=') : NULL;
    if (arguments->operand_count == 0 || !range++ || flag_value_at(arguments, "for", 1))
        return complain(&(MmusimError){
            "solve takes a target and one --for KEY=LOW..HIGH; see `mmusim solve --help`"});
    Arguments rest = *arguments;
    rest.operands++;
    rest.operand_count--;
    size_t count = workload_count(&rest);
    if (count == 0)
        return complain(&(MmusimError){
            "solve takes a target, and then one trace or more, --refs, or --generate"});
    MmusimInput *inputs = must(calloc(count, sizeof *inputs));
    for (size_t i = 0; i < count; i++)
        inputs[i] = workload_input(&rest, i);
    char *key = must(strndup(unknown, strcspn(unknown, "= ")));
    int status = solve(
        arguments,
        &(MmusimProblem){arguments->operands[0], key, range, arguments->settings, inputs, count},
        error);
    free(key);
    free(inputs);
    return interrupted() ? EXIT_INTERRUPTED : status;
}

const Command solve_command = {
    .name = "solve",
    .operands = "TARGET [TRACE]...",
    .summary = "Find, by simulating, the value at which a target starts to hold",
    .details = "  mmusim solve \"eat_ns <= 130\" --for tlb=0..1 --generate rates\n"
               "  mmusim solve \"faults.total <= 600\" --for mem.frames=1..256 app.trace\n\n"
               "A TARGET compares counters, perhaps added up or over others, with a value.\n"
               "The exit status is 1 if no value in the range will do.\n",
    .flags = flags,
    .run = run,
};
