#include "cli/common/simulation.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/human.h"

/* The traces that a command line names: files, a reference string, or recipes. */
size_t workload_count(const Arguments *arguments) {
    size_t typed = 0;
    size_t recipes = 0;
    while (flag_value_at(arguments, "refs", typed))
        typed++;
    while (flag_value_at(arguments, "generate", recipes))
        recipes++;
    size_t kinds = (typed > 0) + (recipes > 0) + (arguments->operand_count > 0);
    return kinds == 1 ? typed + recipes + arguments->operand_count : 0;
}

MmusimInput workload_input(const Arguments *arguments, size_t index) {
    const char *refs = flag_value_at(arguments, "refs", index);
    const char *recipe = flag_value_at(arguments, "generate", index);
    return refs     ? (MmusimInput){MMUSIM_INPUT_PAGES, refs}
           : recipe ? (MmusimInput){MMUSIM_INPUT_RECIPE, recipe}
                    : (MmusimInput){MMUSIM_INPUT_FILE, arguments->operands[index]};
}

bool check_standard_input(const Arguments *arguments, MmusimError *error) {
    size_t uses = 0;
    for (size_t i = 0; i < arguments->operand_count; i++)
        uses += strcmp(arguments->operands[i], "-") == 0;
    return uses <= 1 ||
           refuse(error, "standard input is one trace; process.copies runs it as several");
}

const char *workload_name(const Arguments *arguments) {
    return arguments->operand_count > 0    ? arguments->operands[0]
           : flag_value(arguments, "refs") ? "--refs"
                                           : "--generate";
}

static volatile sig_atomic_t interrupt_seen;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupt_seen = true;
}

/* Without SA_RESTART, so that a read from a silent pipe gives up too. */
void catch_interrupt(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
}

bool interrupted(void) {
    return interrupt_seen;
}

const char *engine_name(Engine engine) {
    return (const char *[]){"model", "cosim", "rtl"}[engine];
}

bool parse_engine(const char *name, Engine *engine, MmusimError *error) {
    for (Engine each = ENGINE_MODEL; name && each <= ENGINE_RTL; each++) {
        if (strcmp(name, engine_name(each)) == 0) {
            *engine = each;
            return true;
        }
    }
    return !name || refuse(error, "unknown engine \"%s\"; choose from model, cosim, rtl", name);
}

static bool show_progress(void *context, const MmusimProgress *progress) {
    if (progress->total == 1 && progress->machine)
        progress_update(context, progress->machine);
    else
        progress_show(context,
                      progress->total ? (double)progress->done / (double)progress->total : -1,
                      counted(progress->done, "run").text);
    return !interrupted();
}

static void print_note(void *context, const char *text) {
    progress_end(context);
    fprintf(stderr, "note: %s\n", printable(text).text);
}

MmusimControl terminal_control(Progress *progress) {
    return (MmusimControl){.progress = show_progress, .note = print_note, .context = progress};
}

static size_t print_notes(const MmusimMachine *machine, size_t next) {
    for (; plain_note(machine, next); next++)
        fprintf(stderr, "note: %s\n", plain_note(machine, next));
    return next;
}

bool simulation_add(Simulation *simulation, MmusimTrace *trace) {
    if (!trace)
        return false;
    simulation->traces =
        must(reallocarray(simulation->traces, simulation->trace_count + 1, sizeof(MmusimTrace *)));
    simulation->traces[simulation->trace_count++] = trace;
    return true;
}

bool simulate(Simulation *simulation, MmusimError *error) {
    MmusimMachine *machine = simulation->machine;
    size_t notes = print_notes(machine, 0);
    Progress progress = progress_begin(!simulation->quiet);
    MmusimControl control = terminal_control(&progress);
    CosimOptions *options = &simulation->options;
    options->is_in_charge = simulation->engine == ENGINE_RTL;
    if (simulation->engine == ENGINE_MODEL)
        mmusim_observe(machine, options->observer, options->observer_context);
    bool ok = simulation->engine == ENGINE_MODEL
                  ? mmusim_run_traces(machine, simulation->traces, simulation->trace_count,
                                      &control, error)
                  : cosim_run(machine, simulation->traces, simulation->trace_count, options,
                              &control, &simulation->result, error);
    progress_end(&progress);
    print_notes(machine, notes);
    simulation->partial = interrupted();
    return simulation->partial ? mmusim_count(machine, "references") > 0 : ok;
}

json_t *caveats_of_run(const Simulation *simulation) {
    json_t *caveats = caveats_of_machine(simulation->machine);
    if (simulation->partial)
        json_array_insert_new(
            caveats, 0,
            caveat_as_json(
                "interrupted",
                "Ctrl-C ended the run, so the figures cover only the start of the trace"));
    return caveats;
}

int complain_of_run(const MmusimError *error) {
    int status = complain(error);
    return mmusim_error_kind(error) == MMUSIM_ERROR_CHECK_FAILED ? EXIT_DISAGREED : status;
}

void simulation_free(Simulation *simulation) {
    mmusim_machine_free(simulation->machine);
    for (size_t i = 0; i < simulation->trace_count; i++)
        mmusim_trace_free(simulation->traces[i]);
    free(simulation->traces);
}
