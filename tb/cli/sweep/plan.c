#include "cli/sweep/plan.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/cosimulation/design.h"

static json_t *machine_as_json(const char *name, const MmusimSettings *settings) {
    json_t *values = must(json_object());
    mmusim_settings_each(settings, json_add_dotted, values);
    return must(json_pack("{so so}", "name", json_text(name), "settings", values));
}

static bool read_machines(Plan *plan, char *names, MmusimError *error) {
    if (flag_value(plan->arguments, "machine"))
        return refuse(error, "the machine is varied, so leave out --machine");
    if (grid_varies(&plan->grid, "machine"))
        return refuse(error, "machine is varied twice; give all its values in one list");
    json_array_clear(plan->grid.machines);
    json_t *seen = must(json_object());
    bool ok = true;
    for (char *name; ok && (name = strsep(&names, ","));) {
        name += strspn(name, " ");
        if (json_object_get(seen, name))
            continue;
        json_object_set_new_nocheck(seen, name, json_true());
        MmusimSettings *settings = settings_from(name, plan->arguments, error);
        ok = settings && mmusim_sweep_add_machine(plan->grid.sweep, name, settings, error);
        if (ok)
            json_array_append_new(plan->grid.machines, machine_as_json(name, settings));
        mmusim_settings_free(settings);
    }
    json_decref(seen);
    return ok;
}

static void add_value(void *values, const MmusimField *field) {
    json_array_append_new(values, json_of_field(field));
}

/* A range of whole numbers, as for a setting that takes any; or else a list of Verilog's literals,
 * which are the design's to read. */
static bool read_parameter(Plan *plan, const char *key, char *text, MmusimError *error) {
    if (!flag_value(plan->arguments, "rtl"))
        return refuse(error, "%s is a design's parameter, so it needs --rtl FILE", key);
    json_t *values = must(json_array());
    bool is_range = strstr(text, "..");
    bool ok = !is_range || mmusim_each_value("run.seed", text, add_value, values, error) ||
              refuse(error, "%s: expected whole numbers, as in 2..64:x2, found \"%s\"", key, text);
    for (char *value; !is_range && (value = strsep(&text, ","));) {
        value += strspn(value, " ");
        bool is_decimal = *value && !value[strspn(value, "0123456789")];
        json_array_append_new(values, is_decimal ? json_integer(strtoll(value, NULL, 10))
                                                 : json_text(value));
    }
    ok = ok && add_labels(&plan->grid, key, values, error);
    json_decref(values);
    return ok;
}

static bool read_axis(Plan *plan, char *key, MmusimError *error) {
    MmusimSweep *sweep = plan->grid.sweep;
    char *values = strchr(key, '=');
    if (!values)
        return refuse(error, "expected KEY=a,b,c or KEY=1..64 after --vary, found \"%s\"", key);
    for (char *end = values++; end >= key && (*end == '=' || *end == ' '); end--)
        *end = '\0';
    values += strspn(values, " ");
    if (strcasecmp(key, "machine") == 0)
        return read_machines(plan, values, error);
    if (strncmp(key, PARAMETER_PREFIX, strlen(PARAMETER_PREFIX)) == 0)
        return read_parameter(plan, key, values, error);
    return mmusim_sweep_vary(sweep, key, values, error) &&
           (plan->is_generated || sweep->axes[sweep->axis_count - 1].kind != MMUSIM_AXIS_RECIPE ||
            refuse(error, "%s is an option of a recipe, so it needs --generate", key));
}

/* Of each machine's settings, only those stay that are not textbook's and bear on the results. */
static void keep_differences(const Grid *grid) {
    MmusimError error;
    MmusimSettings *textbook = must(mmusim_settings_new("textbook", &error));
    json_t *usual = machine_as_json("", textbook);
    for (size_t i = 0; i < json_array_size(grid->machines); i++) {
        json_t *own = json_object_get(json_array_get(grid->machines, i), "settings");
        const char *key;
        json_t *value;
        json_object_foreach(json_object_get(usual, "settings"), key, value) {
            if (json_equal(value, json_object_get(own, key)) || grid_varies(grid, key) ||
                strcmp(key, "run.threads") == 0 || strcmp(key, "run.vectors") == 0)
                json_object_del(own, key);
        }
    }
    json_decref(usual);
    mmusim_settings_free(textbook);
}

static bool begin_sweep(Plan *plan, const MmusimControl *control, MmusimError *error) {
    const Arguments *arguments = plan->arguments;
    size_t count = workload_count(arguments);
    if (count == 0 || (plan->typed && count > 1))
        return refuse(error, "sweep takes one trace or more, --refs once, or --generate once; see "
                             "`mmusim sweep --help`");
    if (!check_standard_input(arguments, error))
        return false;
    MmusimInput *inputs = must(calloc(count, sizeof *inputs));
    for (size_t i = 0; i < count; i++) {
        inputs[i] = workload_input(arguments, i);
        const char *name = plan->typed ? workload_name(arguments) : inputs[i].text;
        json_array_append_new(plan->grid.traces, must(json_pack("{so}", "name", json_text(name))));
    }
    bool together = flag_value(arguments, "together") && count > 1;
    plan->grid.sweep =
        mmusim_sweep_new(arguments->settings, inputs, count, together, control, error);
    json_array_append_new(plan->grid.machines,
                          machine_as_json(arguments->machine, arguments->settings));
    free(inputs);
    return plan->grid.sweep;
}

bool plan_read(Plan *plan, const Arguments *arguments, const MmusimControl *control,
               MmusimError *error) {
    const char *rtl = flag_value(arguments, "rtl");
    const char *recipe = flag_value(arguments, "generate");
    CosimDesign design;
    *plan = (Plan){{NULL, must(json_array()), must(json_array())},
                   recipe ? recipe : flag_value(arguments, "refs"),
                   recipe != NULL,
                   rtl ? ENGINE_RTL : ENGINE_MODEL,
                   arguments};
    bool ok = parse_engine(flag_value(arguments, "engine"), &plan->engine, error) &&
              choose_design(arguments, rtl, &design, error) &&
              (!rtl || plan->engine != ENGINE_MODEL ||
               refuse(error, "--rtl needs --engine rtl or cosim")) &&
              begin_sweep(plan, control, error);
    const char *text;
    for (size_t i = 0; ok && (text = flag_value_at(arguments, "vary", i)); i++) {
        char *copy = must(strdup(text));
        ok = read_axis(plan, copy, error);
        free(copy);
    }
    if (ok)
        keep_differences(&plan->grid);
    return ok;
}

bool plan_prepare(Plan *plan, const MmusimSweepHooks *hooks, MmusimError *error) {
    MmusimSweep *sweep = plan->grid.sweep;
    if (!mmusim_sweep_prepare(sweep, hooks, error))
        return false;
    for (size_t i = 0; i < sweep->input_count; i++)
        json_object_set_new(json_array_get(plan->grid.traces, i), "description",
                            json_text(plan->is_generated ? plan->typed : sweep->descriptions[i]));
    return true;
}
