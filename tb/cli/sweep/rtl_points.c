/* The points of a sweep on an engine with RTL. */
#include "cli/sweep/plan.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common/program.h"
#include "cli/cosimulation/engine.h"
#include "cli/sweep/stored.h"

bool rtl_points_check(const Plan *plan, MmusimError *error) {
    const Arguments *arguments = plan->arguments;
    if (plan->grid.sweep->every_size)
        return refuse(error, "mem.frames=all needs --engine model; give a range");
    if (flag_value(arguments, "output"))
        return refuse(
            error, "--output needs --engine model, for it cannot tell when a design has changed");
    for (size_t i = 0; i < arguments->operand_count; i++) {
        struct stat status;
        const char *path = arguments->operands[i];
        if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
            return refuse(error, "each point on the RTL reads %s anew; save it to a file first",
                          path);
    }
    return setenv(TRIAL_VARIABLE, "1", true) == 0 || refuse(error, "the host is out of memory");
}

typedef struct {
    char **words;
    size_t count;
} Words;

/* Takes the word over. */
static void append(Words *list, char *word) {
    list->words = must(reallocarray(list->words, list->count + 2, sizeof(char *)));
    list->words[list->count++] = word;
    list->words[list->count] = NULL;
}

static Words command_for(const Plan *plan, size_t point) {
    const Arguments *arguments = plan->arguments;
    const Grid *grid = &plan->grid;
    Words list = {0};
    const char *const start[] = {"/proc/self/exe", "run", "--json", "--engine",
                                 engine_name(plan->engine)};
    for (size_t i = 0; i < COUNT_OF(start); i++)
        append(&list, formatted("%s", start[i]));
    for (const Given *given = arguments->given; given->flag; given++)
        if (is_about_design(given->flag) || is_flag(given, "machine") || is_flag(given, "set") ||
            is_flag(given, "refs"))
            append(&list, formatted("--%s%s%s", given->flag->name, given->flag->value ? "=" : "",
                                    given->value));
    size_t recipe = list.count;
    if (plan->is_generated)
        append(&list, formatted("--generate=%s", plan->typed));
    for (size_t i = 0; i < grid->sweep->axis_count; i++) {
        const MmusimSweepAxis *axis = &grid->sweep->axes[i];
        const char *value = mmusim_sweep_value(grid->sweep, point, axis)->text;
        if (axis->kind == MMUSIM_AXIS_RECIPE) {
            char *shorter = list.words[recipe];
            list.words[recipe] = formatted("%s %s=%s", shorter, axis->key, value);
            free(shorter);
        } else if (axis->kind == MMUSIM_AXIS_LABEL) {
            const char *parameter = axis->key + strlen(PARAMETER_PREFIX);
            append(&list, formatted("--rtl-param=%s=%s", parameter, value));
        } else {
            append(&list, axis->kind == MMUSIM_AXIS_MACHINE
                              ? formatted("--machine=%s", value)
                              : formatted("--set=%s=%s", axis->key, value));
        }
    }
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (grid->sweep->together || i == mmusim_sweep_workload(grid->sweep, point))
            append(&list, formatted("%s%s", *arguments->operands[i] == '-' ? "./" : "",
                                    arguments->operands[i]));
    return list;
}

static void flatten(json_t *counters, const char *prefix, json_t *object) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        char *name = formatted("%s%s%s", prefix, *prefix ? "." : "", key);
        if (json_is_number(value))
            json_object_set(counters, name, value);
        flatten(counters, name, value);
        free(name);
    }
}

static bool enter_run(MmusimSweep *sweep, size_t point, json_t *run) {
    size_t i;
    const json_t *note;
    json_array_foreach(json_object_get(run, "notes"), i, note) {
        mmusim_sweep_note(sweep, json_string_value(note));
    }
    json_t *counters = must(json_object());
    flatten(counters, "", run);
    json_t *result = must(json_pack("{sI so sO*}", "point", (json_int_t)point, "counters", counters,
                                    "caveats", json_object_get(run, "caveats")));
    bool ok = result_enter(sweep, result);
    json_decref(result);
    return ok;
}

static void join_lines(const char *text, MmusimError *error) {
    *error->message = '\0';
    for (size_t length; *(text += strspn(text, "\n ")); text += length) {
        length = strcspn(text, "\n");
        refuse(error, "%s%s%.*s", error->message, *error->message ? "; " : "", (int)length, text);
    }
}

void rtl_point_run(const Plan *plan, size_t point) {
    static atomic_flag has_shown_errors = ATOMIC_FLAG_INIT;
    Words command = command_for(plan, point);
    Child child;
    MmusimError error;
    if (child_run(&child, command.words, &error))
        refuse(&error, "the run ended with status %d and no result", child.status);
    json_t *run = json_loads(child.output, 0, NULL);
    if (text_in(run, "error"))
        join_lines(text_in(run, "error"), &error);
    if (child.status != EXIT_INTERRUPTED &&
        (child.status != EXIT_SUCCESS || !enter_run(plan->grid.sweep, point, run))) {
        /* Verilator's own diagnostics are there, and they are much the same for every point. */
        if (!atomic_flag_test_and_set(&has_shown_errors))
            fputs(child.errors, stderr);
        MmusimSweepPoint failed = {MMUSIM_POINT_FAILED, .failure = error.message,
                                   .failure_kind = child.status == EXIT_DISAGREED
                                                       ? MMUSIM_ERROR_CHECK_FAILED
                                                       : MMUSIM_ERROR_REFUSED};
        mmusim_sweep_enter(plan->grid.sweep, point, &failed, &error);
    }
    json_decref(run);
    child_free(&child);
    while (command.count > 0)
        free(command.words[--command.count]);
    free(command.words);
}
