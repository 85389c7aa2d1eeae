#include "cli/run/advice.h"

#include <stdlib.h>
#include <string.h>

#include "cli/common/human.h"
#include "cli/common/json_values.h"
#include "cli/common/simulation.h"

enum { TITLE = 18, INDENT = TITLE + 5, TIME = 10, GAIN = 16 };

void advice_measure(MmusimAdvice *advice) {
    Progress progress = progress_begin(true);
    MmusimControl control = terminal_control(&progress);
    control.threads = available_cores();
    MmusimError error;
    if (advice && !mmusim_advise(advice, &control, &error) &&
        mmusim_error_kind(&error) != MMUSIM_ERROR_CANCELLED)
        exit(complain(&error));
    progress_end(&progress);
}

static json_t *change_as_json(const MmusimChange *change) {
    json_t *row = must(json_pack("{ss so s[] sb}", "name", change->name, "title",
                                 json_text(change->title), "set", "measured", !change->obstacle));
    for (const char *const *assignment = change->assignments; *assignment; assignment++)
        json_array_append_new(json_object_get(row, "set"), json_text(*assignment));
    if (change->obstacle) {
        json_object_set_new(row, "reason", json_text(change->obstacle));
        return row;
    }
    /* clang-format off */
    json_object_update_new(row, must(json_pack("{sf sf sf sf sf sI s{sI} s{sI} s[]}",
        "eat_ns", change->eat_ns,
        "gain", change->gain,
        "gain_ns", change->gain_ns,
        "time_ns", change->time_ns,
        "time_saved_ns", change->time_saved_ns,
        "references", change->references,
        "tlb", "misses", change->tlb_misses,
        "faults", "total", change->faults,
        "notes")));
    /* clang-format on */
    for (size_t i = 0; i < change->note_count; i++)
        json_array_append_new(json_object_get(row, "notes"), json_text(change->notes[i]));
    return row;
}

void advice_add_to_json(const MmusimAdvice *advice, json_t *root) {
    if (!advice)
        return;
    json_t *ranking = must(json_array());
    for (size_t rank = 0; mmusim_advice_change(advice, rank); rank++)
        json_array_append_new(ranking, change_as_json(mmusim_advice_change(advice, rank)));
    json_object_set_new(root, "advice", ranking);
}

/* Past double the time, a percentage is hard to read. */
static Long gain_text(double gain) {
    Long text = {"no change"};
    if (gain > 0)
        snprintf(text.text, sizeof text.text, "saves %s", percent_text(gain).text);
    else if (gain <= -1)
        snprintf(text.text, sizeof text.text, "%sx as slow", with_commas(1 - gain, 1).text);
    else if (gain < 0)
        snprintf(text.text, sizeof text.text, "costs %s", percent_text(-gain).text);
    return text;
}

static void print_figures(const MmusimChange *change, bool by_run_time) {
    print_padded(time_text(by_run_time ? change->time_ns : change->eat_ns).text, -TIME);
    fputs("   ", stdout);
    print_padded(gain_text(change->gain).text, GAIN);
    for (const char *const *assignment = change->assignments; *assignment; assignment++)
        print_word(stdout, " --set ", printable(*assignment).text);
    putchar('\n');
    for (size_t i = 0; i < change->note_count; i++)
        printf("%*s(%s)\n", INDENT, "", printable(change->notes[i]).text);
}

void advice_print(const MmusimAdvice *advice, bool by_run_time) {
    if (!advice)
        return;
    printf("\nWhat would help most, by %s\n\n", by_run_time ? "run time" : "effective access time");
    const MmusimChange *change;
    for (size_t rank = 0; (change = mmusim_advice_change(advice, rank)); rank++) {
        printf(change->obstacle ? "  -  " : "  %zu  ", rank + 1);
        printf("%-*s", TITLE, printable(change->title).text);
        if (strlen(change->title) >= TITLE)
            printf("\n%*s", INDENT, "");
        if (change->obstacle)
            printf("not measured: %s\n", printable(change->obstacle).text);
        else
            print_figures(change, by_run_time);
    }
}
