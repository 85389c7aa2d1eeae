/* mmusim run */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/command.h"
#include "cli/common/program.h"
#include "cli/common/shape.h"
#include "cli/common/simulation.h"
#include "cli/cosimulation/engine.h"
#include "cli/page/page.h"
#include "cli/page/run_page.h"
#include "cli/print/json.h"
#include "cli/print/steps.h"
#include "cli/run/advice.h"
#include "cli/run/intervals.h"
#include "cli/run/profile.h"
#include "cli/run/report.h"
#include "cli/run/views.h"

static const Flag flags[] = {
    TYPED_FLAGS,
    TRACE_FLAGS,
    {"warmup", "N", "after any --skip, run N references uncounted", "trace.warmup"},
    {"json", NULL, "print every counter and setting as JSON"},
    {"output", "FILE", "write the results there, apart from a program's output", .letter = 'o',
     .writes = WRITES_RESULTS},
    STRICT_FLAG,
    HTML_FLAG,
    {"steps", NULL, "print a row for each reference"},
    {"pmap", NULL, "show each process's mappings, as it exits or at the end"},
    {"meminfo", NULL, "show what memory holds at the end"},
    {"vmstat", "N", "show paging activity for every N references"},
    PROFILE_FLAGS,
    {"csv", NULL, "print only the rows of --by, as CSV"},
    INTERVAL_FLAGS,
    {"advise", NULL, "rerun with a larger TLB, huge pages, more memory and so on"},
    {"check", NULL, "check that every access sees the last write", "run.check"},
    ENGINE_FLAGS,
    {0},
};

static const Group groups[] = {
    {"Most used", "refs generate json html steps advise machine set help"},
    {"Reading a trace", "format radix third-column columns skip limit warmup"},
    {"Where the time and the memory go", "by profile csv every show pmap meminfo vmstat"},
    {"Scripts and checks", "output strict check"},
    {"RTL and waveforms"},
};

/* Adds a suggestion to the error, for a word that may not have been meant as a trace. */
static bool suggest_for_typo(const char *word, MmusimError *error) {
    if (strcmp(word, "-") == 0 || access(word, F_OK) == 0)
        return false;
    if (strchr(word, '='))
        return refuse(error, "%s; a setting needs --set before it", error->message);
    if (!strpbrk(word, "./"))
        return refuse(error, "%s; a program needs -- before it", error->message);
    return false;
}

static bool open_traces(const Arguments *arguments, const MmusimSettings *settings,
                        Simulation *simulation, Program *program, MmusimError *error) {
    size_t count = workload_count(arguments);
    if ((count > 0) == (arguments->program != NULL) ||
        (arguments->program && arguments->operand_count > 0))
        return refuse(error, "run takes one trace or more, --refs, --generate, or -- PROGRAM; see "
                             "`mmusim run --help`");
    if (arguments->program)
        return simulation_add(simulation,
                              program_start(program, arguments->program, settings, error));
    allow_open_traces(count);
    if (!check_standard_input(arguments, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        const char *path = arguments->operand_count > 0 ? arguments->operands[i] : NULL;
        if (!simulation_add(simulation, with_notes(mmusim_input_open(workload_input(arguments, i),
                                                                     settings, error))))
            return path && suggest_for_typo(path, error);
    }
    return true;
}

static bool set_up(const Arguments *arguments, Simulation *simulation, Program *program,
                   MmusimAdvice **advice, MmusimError *error) {
    MmusimSettings *settings = arguments->settings;
    return (!profile_needs_code(arguments) ||
            mmusim_settings_set(settings, "trace.pcs", "true", error)) &&
           choose_engine(arguments, simulation, error) &&
           (simulation->machine = mmusim_machine_new(settings, error)) &&
           profile_begin(arguments, simulation->machine, error) &&
           open_traces(arguments, settings, simulation, program, error) &&
           (!flag_value(arguments, "advise") ||
            (*advice = mmusim_advice_new(simulation->machine, settings, simulation->traces,
                                         simulation->trace_count, error)));
}

typedef struct {
    Simulation *simulation;
    Steps *steps;  /* or NULL */
    RunPage *page; /* or NULL */
    Views views;
    Intervals intervals;
} Watchers;

/* An HTML report records every event only for the references that its stepper shows. */
static void watch(void *context, const MmusimEvent *event) {
    Watchers *watchers = context;
    bool is_wanted = watchers->page && run_page_step(watchers->page, event);
    if (watchers->steps)
        steps_observe(watchers->steps, event);
    if (views_wanted(&watchers->views))
        views_observe(&watchers->views, event);
    else if (!is_wanted && !watchers->steps && watchers->simulation->engine == ENGINE_MODEL)
        mmusim_observe(watchers->simulation->machine, NULL, NULL);
}

static uint64_t meter(void *context, const MmusimSample *samples, size_t count) {
    Watchers *watchers = context;
    uint64_t for_page = watchers->page ? run_page_add(watchers->page, samples, count) : UINT64_MAX;
    uint64_t for_intervals = intervals_add(&watchers->intervals, count);
    return for_page < for_intervals ? for_page : for_intervals;
}

static void listen_to(void *context, const MmusimEvent *event) {
    Watchers *watchers = context;
    if (watchers->page)
        run_page_hear(watchers->page, event);
    if (event->kind == MMUSIM_EVENT_RESET)
        intervals_reset(&watchers->intervals);
}

/* CSV or JSON rows must be alone on standard output. */
static bool check_printing(const Arguments *arguments, MmusimError *error) {
    static const char *const others[] = {"steps", "pmap", "meminfo", "vmstat", "advise"};
    const char *sole = flag_value(arguments, "every") ? "every"
                       : flag_value(arguments, "csv") ? "csv"
                                                      : NULL;
    if (flag_value(arguments, "csv") &&
        (flag_value(arguments, "json") ||
         !(flag_value(arguments, "by") || flag_value(arguments, "every"))))
        return refuse(error, "--csv prints the rows of --by or --every, in place of --json");
    if (flag_value(arguments, "every") && flag_value(arguments, "by") &&
        !flag_value(arguments, "html"))
        return refuse(error,
                      "--every prints only its rows, so --by needs --html, or use --profile");
    for (size_t i = 0; sole && i < COUNT_OF(others); i++)
        if (flag_value(arguments, others[i]))
            return refuse(error, "--%s prints only its rows, so leave out --%s", sole, others[i]);
    return true;
}

static bool set_watchers(const Arguments *arguments, Simulation *simulation, Watchers *watchers,
                         MmusimError *error) {
    bool as_json = flag_value(arguments, "json");
    if (flag_value(arguments, "steps")) {
        watchers->steps = steps_new(simulation->machine, flag_value(arguments, "refs"), as_json);
        simulation->quiet = !as_json && isatty(STDOUT_FILENO);
    }
    if (flag_value(arguments, "html"))
        watchers->page = run_page_new(simulation->machine, flag_value(arguments, "refs"));
    if (!views_begin(&watchers->views, arguments, simulation->machine, error) ||
        !intervals_begin(&watchers->intervals, arguments, simulation->machine, error) ||
        ((watchers->page || watchers->intervals.length) &&
         !mmusim_meter(simulation->machine, meter, watchers->page, listen_to, watchers, error)))
        return false;
    if (watchers->steps || watchers->page || views_wanted(&watchers->views)) {
        simulation->options.observer = watch;
        simulation->options.observer_context = watchers;
    }
    return true;
}

static int print_outcome(const Arguments *arguments, const Simulation *simulation,
                         Watchers *watchers, MmusimAdvice *advice) {
    Steps *steps = watchers->steps;
    if (!engines_agreed(arguments, simulation))
        return EXIT_DISAGREED;
    advice_measure(advice);

    const char *trace = arguments->program ? arguments->program[0] : workload_name(arguments);
    const char *machine = arguments->machine;
    views_finish(&watchers->views);
    MmusimError error;
    json_t *profile = profile_as_json(flag_value(arguments, "by"), simulation->machine);
    bool ok = true;
    if (watchers->intervals.length) {
        ok = intervals_print(&watchers->intervals, &error);
    } else if (flag_value(arguments, "csv")) {
        profile_print_csv(profile);
    } else if (flag_value(arguments, "json")) {
        json_t *root = run_as_json(simulation, trace, machine, steps ? steps_as_json(steps) : NULL);
        views_add_to_json(&watchers->views, root);
        json_object_set(root, "profile", profile);
        advice_add_to_json(advice, root);
        if (simulation->options.is_trial)
            json_object_set_new(root, "notes", trial_notes(arguments, simulation));
        print_json(root);
    } else {
        if (steps)
            putchar('\n');
        print_report(simulation, trace, machine);
        views_print(&watchers->views);
        if (profile)
            profile_print(profile, flag_value(arguments, "by"), simulation->machine);
        advice_print(advice, is_about_run_time(simulation->machine));
    }
    const char *path = flag_value(arguments, "profile");
    ok = ok && (!path || profile_write(path, trace, simulation->machine, &error));
    int status = !ok ? complain(&error) : interrupted() ? EXIT_INTERRUPTED : EXIT_SUCCESS;
    if (watchers->page) {
        json_t *result = run_as_json(simulation, trace, machine, NULL);
        advice_add_to_json(advice, result);
        json_t *data = run_page_data(watchers->page, result, simulation->trace_count);
        run_page_add_profile(data, flag_value(arguments, "by"), profile,
                             profile_as_json("mapping", simulation->machine));
        status = page_write(arguments, data, status);
    }
    json_decref(profile);
    return status;
}

/* The results were printed through standard output, redirected to the file. */
static bool close_results(MmusimOutput *results, const char *path, bool keep, MmusimError *error) {
    bool is_written = !keep || (fflush(stdout) == 0 && !ferror(stdout)) ||
                      refuse(error, "cannot write %s: %s", path, strerror(errno));
    clearerr(stdout);
    return mmusim_output_close(results, keep && is_written, error) || !keep;
}

static int run(const Arguments *arguments, MmusimError *error) {
    Simulation simulation = {0};
    Program program = {0};
    MmusimOutput *results = NULL;
    Watchers watchers = {&simulation};
    MmusimAdvice *advice = NULL;
    const char *output = flag_value(arguments, "output");

    catch_interrupt();
    bool ok =
        check_printing(arguments, error) && page_check(arguments, error) &&
        (!output || strcmp(output, "-") == 0 || (results = mmusim_output_open(output, error))) &&
        set_up(arguments, &simulation, &program, &advice, error);
    if (results) /* only now: a program must inherit the real standard output */
        dup2(fileno(mmusim_output_stream(results)), STDOUT_FILENO);
    ok = ok && set_watchers(arguments, &simulation, &watchers, error) &&
         simulate(&simulation, error);
    int program_status = program_finish(&program);

    int status = EXIT_INTERRUPTED;
    if (ok)
        status = print_outcome(arguments, &simulation, &watchers, advice);
    else if (interrupted())
        fputs("interrupted before any reference was counted\n", stderr);
    else
        status = simulation.options.is_trial ? complain_as_trial(error) : complain_of_run(error);
    if (results && !close_results(results, output, ok && status != EXIT_DISAGREED, error))
        status = complain(error);
    if (ok)
        status = end_with_caveats(arguments, caveats_of_run(&simulation), status);
    steps_free(watchers.steps);
    run_page_free(watchers.page);
    views_free(&watchers.views);
    intervals_free(&watchers.intervals);
    mmusim_advice_free(advice);
    simulation_free(&simulation);
    return status == EXIT_SUCCESS ? program_status : status;
}

const Command run_command = {
    .name = "run",
    .operands = "TRACE... | -- PROGRAM [ARGUMENT]...",
    .takes_program = true,
    .summary = "Run traces through a machine, and report its access time",
    .details =
        "TRACE is a file, or - for standard input. Its format is detected.\n"
        "Several traces are several processes, which take turns.\n"
        "A PROGRAM is recorded and simulated as it runs, and its exit status becomes ours.\n",
    .flags = flags,
    .groups = groups,
    .run = run,
};
