#include "cli/common/caveats.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/human.h"
#include "cli/common/json_values.h"

static bool are_on_standard_output;

json_t *caveat_as_json(const char *code, const char *message) {
    return must(json_pack("{so so}", "code", json_text(code), "message", json_text(message)));
}

void caveats_add(json_t *caveats, const char *code, const char *message) {
    json_t *caveat = caveat_as_json(code, message);
    size_t index = 0;
    while (index < json_array_size(caveats) && !json_equal(json_array_get(caveats, index), caveat))
        index++;
    if (index == json_array_size(caveats))
        json_array_append(caveats, caveat);
    json_decref(caveat);
}

void caveats_add_from(json_t *caveats, const json_t *more, const char *place) {
    size_t i;
    const json_t *caveat;
    json_array_foreach(more, i, caveat) {
        if (!text_in(caveat, "code") || !text_in(caveat, "message"))
            continue;
        char *message = formatted("%s%s%s", place, *place ? ": " : "", text_in(caveat, "message"));
        caveats_add(caveats, text_in(caveat, "code"), message);
        free(message);
    }
}

/* False past the last. */
static bool add_next(json_t *caveats, MmusimCaveat caveat) {
    if (caveat.code)
        caveats_add(caveats, caveat.code, caveat.message);
    return caveat.code;
}

json_t *caveats_of_machine(const MmusimMachine *machine) {
    json_t *caveats = must(json_array());
    for (size_t i = 0; add_next(caveats, mmusim_caveat(machine, i));)
        i++;
    return caveats;
}

json_t *caveats_of_trace(const MmusimTrace *trace) {
    json_t *caveats = must(json_array());
    for (size_t i = 0; add_next(caveats, mmusim_trace_caveat(trace, i));)
        i++;
    return caveats;
}

json_t *caveats_of_curve(const MmusimCurve *curve) {
    json_t *caveats = must(json_array());
    for (size_t i = 0; add_next(caveats, mmusim_curve_caveat(curve, i));)
        i++;
    return caveats;
}

json_t *caveats_as_json(MmusimCaveats list) {
    json_t *caveats = must(json_array());
    for (size_t i = 0; i < list.count; i++)
        add_next(caveats, list.items[i]);
    return caveats;
}

/* Caveats come in the same order among the notes as by themselves. */
const char *plain_note(const MmusimMachine *machine, size_t index) {
    const char *note;
    for (size_t i = 0, caveats = 0; (note = mmusim_note(machine, i)); i++)
        if (note == mmusim_caveat(machine, caveats).message)
            caveats++;
        else if (i - caveats == index)
            break;
    return note;
}

const char *plain_trace_note(const MmusimTrace *trace, size_t index) {
    const char *note;
    for (size_t i = 0, caveats = 0; (note = mmusim_trace_note(trace, i)); i++)
        if (note == mmusim_trace_caveat(trace, caveats).message)
            caveats++;
        else if (i - caveats == index)
            break;
    return note;
}

MmusimTrace *with_notes(MmusimTrace *trace) {
    for (size_t i = 0; trace && plain_trace_note(trace, i); i++)
        fprintf(stderr, "note: %s\n", plain_trace_note(trace, i));
    return trace;
}

static void print_lines(FILE *file, const json_t *caveats) {
    size_t i;
    const json_t *caveat;
    json_array_foreach(caveats, i, caveat) {
        fprintf(file, "caveat [%s]: %s\n", printable(text_in(caveat, "code")).text,
                printable(text_in(caveat, "message")).text);
    }
}

void print_caveats(json_t *caveats) {
    print_lines(stdout, caveats);
    fputs(json_array_size(caveats) > 0 ? "\n" : "", stdout);
    are_on_standard_output = true;
    json_decref(caveats);
}

static bool outputs_are_one(void) {
    struct stat out;
    struct stat err;
    return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &err) == 0 &&
           out.st_dev == err.st_dev && out.st_ino == err.st_ino;
}

int end_with_caveats(const Arguments *arguments, json_t *caveats, int status) {
    fflush(stdout);
    if (!are_on_standard_output || !outputs_are_one())
        print_lines(stderr, caveats);
    bool fails = json_array_size(caveats) > 0 && flag_value(arguments, "strict");
    json_decref(caveats);
    return fails && status == EXIT_SUCCESS ? EXIT_DISAGREED : status;
}

int end_with_trace(const Arguments *arguments, MmusimTrace *trace, const MmusimError *failure) {
    int status = failure ? complain(failure)
                         : end_with_caveats(arguments, caveats_of_trace(trace), EXIT_SUCCESS);
    mmusim_trace_free(trace);
    return status;
}
