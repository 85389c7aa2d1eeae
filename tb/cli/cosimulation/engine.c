#include "cli/cosimulation/engine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/json_values.h"
#include "cli/cosimulation/mismatch.h"

enum { DEFAULT_WINDOW = 2000 };

static bool parse_window(const char *text, CosimWindow *window, MmusimError *error) {
    *window = (CosimWindow){1, DEFAULT_WINDOW, text && strcmp(text, "fault") == 0};
    if (!text || window->at_first_fault)
        return true;
    return read_ordered_pair(text, "..", UINT64_MAX, &window->first, &window->last) ||
           refuse(error,
                  "--window: expected a range from 1 up, such as 5000..5100, or fault; "
                  "found \"%s\"",
                  text);
}

/* A copy of rtl/ should still match the model exactly, but a user's own design need not. */
static bool choose_mode(const char *mode, Simulation *simulation, MmusimError *error) {
    CosimOptions *options = &simulation->options;
    const CosimDesign *design = &options->design;
    bool may_be_twin = simulation->engine != ENGINE_RTL && !design->fences_refills;
    if (mode && strcmp(mode, "any") != 0 && strcmp(mode, "exact") != 0)
        return refuse(error, "unknown RTL mode \"%s\"; choose from any, exact", mode);
    bool is_exact = mode ? strcmp(mode, "exact") == 0
                         : may_be_twin && (!design->path || cosim_is_copy_of_rtl(design));
    options->mode = is_exact ? COSIM_EXACT : COSIM_ANY;
    return !is_exact || may_be_twin ||
           refuse(error, "--rtl-mode exact goes with neither --engine rtl nor --rtl-fence-refills");
}

bool choose_engine(const Arguments *arguments, Simulation *simulation, MmusimError *error) {
    CosimOptions *options = &simulation->options;
    options->waves = flag_value(arguments, "waves");
    options->is_trial = getenv(TRIAL_VARIABLE);
    if (!choose_design(arguments, flag_value(arguments, "rtl"), &options->design, error))
        return false;
    bool needs_rtl = options->waves || options->design.path;
    simulation->engine = needs_rtl ? ENGINE_COSIM : ENGINE_MODEL;
    if (!parse_engine(flag_value(arguments, "engine"), &simulation->engine, error) ||
        !choose_mode(flag_value(arguments, "rtl-mode"), simulation, error))
        return false;
    if (needs_rtl && simulation->engine == ENGINE_MODEL)
        return refuse(error, "--waves and --rtl need --engine cosim or rtl");
    if (simulation->engine == ENGINE_RTL && flag_value(arguments, "advise"))
        return refuse(error, "--advise compares runs of the model, so leave out --engine rtl");
    if (flag_value(arguments, "window") && !options->waves)
        return refuse(error, "--window needs --waves FILE");
    return parse_window(flag_value(arguments, "window"), &options->window, error);
}

static json_t *engine_notes(const Arguments *arguments, const CosimResult *result) {
    json_t *notes = must(json_array());
    if (flag_value(arguments, "waves") && !result->waves)
        json_array_append_new(
            notes, json_string("the run never reached the window, so no waveform was written"));
    if (result->mode == COSIM_ANY && result->hits + result->translations == 0 && result->lookups)
        json_array_append_new(
            notes, json_string("the RTL never hit, so none of its translations could be checked"));
    if (result->why_no_walker)
        json_array_append_new(notes,
                              json_sprintf("only tlb.sv ran; to run mmu.sv and its walker %s",
                                           result->why_no_walker));
    return notes;
}

bool engines_agreed(const Arguments *arguments, const Simulation *simulation) {
    const CosimResult *result = &simulation->result;
    if (result->mismatch[0] && simulation->options.is_trial)
        print_json(json_pack("{so}", "error", json_text(result->mismatch)));
    else if (result->mismatch[0])
        report_mismatch(arguments, simulation);
    if (result->mismatch[0])
        return false;
    json_t *notes = engine_notes(arguments, result);
    for (size_t i = 0; i < json_array_size(notes); i++)
        fprintf(stderr, "note: %s\n", json_string_value(json_array_get(notes, i)));
    json_decref(notes);
    return true;
}

json_t *trial_notes(const Arguments *arguments, const Simulation *simulation) {
    json_t *notes = engine_notes(arguments, &simulation->result);
    for (size_t i = 0; i < simulation->trace_count; i++)
        for (size_t j = 0; plain_trace_note(simulation->traces[i], j); j++)
            json_array_append_new(notes, json_text(plain_trace_note(simulation->traces[i], j)));
    for (size_t i = 0; plain_note(simulation->machine, i); i++)
        json_array_append_new(notes, json_text(plain_note(simulation->machine, i)));
    return notes;
}

int complain_as_trial(const MmusimError *error) {
    print_json(json_pack("{so}", "error", json_text(error->message)));
    return mmusim_error_kind(error) == MMUSIM_ERROR_CHECK_FAILED ? EXIT_DISAGREED : EXIT_BAD_INPUT;
}
