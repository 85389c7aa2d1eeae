/* mmusim info */
#include <string.h>

#include "cli/common/caveats.h"
#include "cli/common/human.h"
#include "cli/print/json.h"

static const Flag flags[] = {
    {"json", NULL, "print it as JSON"},
    TRACE_FLAGS,
    STRICT_FLAG,
    {0},
};

static void print_field(void *lines, const MmusimField *field) {
    Short number =
        strstr(field->name, "bytes") ? size_text(field->integer) : with_commas(field->real, 0);
    fprintf(lines, "%-16s%20s\n", field->help,
            field->type == MMUSIM_TEXT ? field->text : number.text);
}

static bool print_text(MmusimTrace *trace, const char *path, MmusimError *error) {
    Text lines;
    bool ok = mmusim_trace_survey(trace, print_field, text_begin(&lines), error);
    char *text = text_end(&lines);
    if (ok) {
        printf("%s: %s\n\n", printable(path).text, mmusim_trace_description(trace));
        print_caveats(caveats_of_trace(trace));
        fputs(text, stdout);
    }
    free(text);
    return ok;
}

static bool print_as_json(MmusimTrace *trace, const char *path, MmusimError *error) {
    json_t *root = must(json_object());
    if (!mmusim_trace_survey(trace, json_add_nested, root, error)) {
        json_decref(root);
        return false;
    }
    json_object_set_new(root, "trace", trace_as_json(trace, path));
    json_object_set_new(root, "caveats", caveats_of_trace(trace));
    print_json(root);
    return true;
}

static int run(const Arguments *arguments, MmusimError *error) {
    if (arguments->operand_count != 1)
        return complain(&(MmusimError){"info takes one trace; see `mmusim info --help`"});
    const char *path = arguments->operands[0];
    MmusimTrace *trace = with_notes(mmusim_trace_open(path, arguments->settings, error));
    bool ok =
        trace && (flag_value(arguments, "json") ? print_as_json : print_text)(trace, path, error);
    return end_with_trace(arguments, trace, ok ? NULL : error);
}

const Command info_command = {
    .name = "info",
    .operands = "TRACE",
    .summary = "Describe a trace: its format, references, footprint and processes",
    .flags = flags,
    .run = run,
};
