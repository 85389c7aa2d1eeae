/* What a result lacks, as the JSON list that every command gives: [{code, message}]. */
#pragma once

#include <jansson.h>

#include "cli/common/command.h"
#include "mmusim/study.h"

#define STRICT_FLAG                                                                                \
    { "strict", NULL, "exit with status 1 if the result has a caveat" }

json_t *caveat_as_json(const char *code, const char *message);
json_t *caveats_as_json(MmusimCaveats list);
json_t *caveats_of_machine(const MmusimMachine *machine);
json_t *caveats_of_trace(const MmusimTrace *trace);
json_t *caveats_of_curve(const MmusimCurve *curve);
/* Neither adds a caveat that the list already has. */
void caveats_add(json_t *caveats, const char *code, const char *message);
/* Puts the place, such as "with mem.frames=3", before each message. */
void caveats_add_from(json_t *caveats, const json_t *more, const char *place);

/* The library's notes hold its caveats too. These give the others; NULL past the last. */
const char *plain_note(const MmusimMachine *machine, size_t index);
const char *plain_trace_note(const MmusimTrace *trace, size_t index);
/* Prints a trace's notes, and returns the trace, which may be NULL. */
MmusimTrace *with_notes(MmusimTrace *trace);

/* On standard output, for under a headline. If there are any, a blank line follows. Frees the list.
 */
void print_caveats(json_t *caveats);
/* The last step of a command: prints them on standard error, unless print_caveats has just put them
 * in the same place, and applies --strict to a status of success. Frees the list. */
int end_with_caveats(const Arguments *arguments, json_t *caveats, int status);
/* The same for a command that is about one trace, which it frees. `failure` is NULL on success. */
int end_with_trace(const Arguments *arguments, MmusimTrace *trace, const MmusimError *failure);
