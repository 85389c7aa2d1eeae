#include "cli/engine.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/human.h"

enum { DEFAULT_WINDOW = 2000 };

static bool parse_window(const char *text, CosimWindow *window, MmusimError *error) {
    *window = (CosimWindow){1, DEFAULT_WINDOW, text && strcmp(text, "fault") == 0};
    if (!text || window->at_first_fault)
        return true;
    char *rest;
    window->first = strtoull(text, &rest, 10);
    bool ok = isdigit((unsigned char)*text) && strncmp(rest, "..", 2) == 0 &&
              isdigit((unsigned char)rest[2]);
    if (ok)
        window->last = strtoull(rest + 2, &rest, 10);
    return (ok && !*rest && window->first >= 1 && window->first <= window->last) ||
           refuse(error,
                  "--window: expected a range from 1 up, such as 5000..5100, or fault; "
                  "found \"%s\"",
                  text);
}

bool choose_engine(const Arguments *arguments, Simulation *simulation, MmusimError *error) {
    CosimOptions *options = &simulation->options;
    options->waves = flag_value(arguments, "waves");
    options->rtl = flag_value(arguments, "rtl");
    bool needs_cosim = options->waves || options->rtl;
    simulation->cosim = needs_cosim;
    if (!parse_engine(flag_value(arguments, "engine"), &simulation->cosim, error))
        return false;
    if (needs_cosim && !simulation->cosim)
        return refuse(error, "--waves and --rtl need --engine cosim");
    if (flag_value(arguments, "window") && !options->waves)
        return refuse(error, "--window needs --waves FILE");
    return parse_window(flag_value(arguments, "window"), &options->window, error);
}

bool engines_agreed(const Arguments *arguments, const Simulation *simulation) {
    const CosimResult *result = &simulation->result;
    if (result->mismatch[0]) {
        fflush(stdout);
        fprintf(stderr, "%s\n  waveform: %s, references %s to %s\n", result->mismatch,
                printable(result->waves).text, with_commas((double)result->first_dumped, 0).text,
                with_commas((double)result->last_dumped, 0).text);
        return false;
    }
    if (flag_value(arguments, "waves") && !result->waves)
        fprintf(stderr, "note: the run never reached the window, so no waveform was written\n");
    return true;
}

void print_cosim(const CosimResult *result) {
    if (result->lookups > 0)
        printf("\nRTL agreed on all %s and %s, and SystemC's clock on all %s.\n",
               counted(result->lookups, "lookup").text, counted(result->fills, "fill").text,
               counted(result->cycles, "cycle").text);
    else
        printf("\nWith no TLB there was no RTL to compare. SystemC's clock agreed on all %s.\n",
               counted(result->cycles, "cycle").text);
    if (result->waves)
        printf("Waveform: %s, references %s to %s%s\n", printable(result->waves).text,
               with_commas((double)result->first_dumped, 0).text,
               with_commas((double)result->last_dumped, 0).text,
               getenv("MMUSIM_FROM_MAKE") ? " (open with `make waves`)" : "");
}

json_t *cosim_as_json(const CosimResult *result) {
    return json_pack("{sI sI sI sI sI sI}", "compared", result->lookups + result->fills,
                     "mismatches", (json_int_t)(result->mismatch[0] != '\0'), "lookups",
                     result->lookups, "fills", result->fills, "invalidations",
                     result->invalidations, "cycles", result->cycles);
}
