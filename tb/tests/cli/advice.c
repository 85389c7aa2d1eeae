#include <math.h>

#include "support/support.h"

#define SAMPLE "$SOURCE/traces/quicksort.lackey"

static const char *text_at(const json_t *row, const char *key) {
    const char *text = json_string_value(json_object_get(row, key));
    return text ? text : "";
}

static const char *options_of(const json_t *row) {
    const char *options = "";
    size_t i;
    const json_t *assignment;
    json_array_foreach(json_object_get(row, "set"), i, assignment) {
        options = text_of("%s --set %s", options, json_string_value(assignment));
    }
    return options;
}

static const json_t *row_for(const char *arguments, const char *name) {
    const json_t *root = json_of(text_of("mmusim run --advise --json %s", arguments));
    size_t i;
    const json_t *row;
    json_array_foreach(json_object_get(root, "advice"), i, row) {
        if (strcmp(text_at(row, "name"), name) == 0)
            return row;
    }
    cr_assert_fail("no advice on %s", name);
    return NULL;
}

/* `measured` is how many of the changes the machine can take. */
static void expect_plain_runs_agree(const char *command, size_t measured) {
    static const char *const figures[] = {"eat_ns", "time_ns", "references", "tlb.misses",
                                          "faults.total"};
    json_t *root = json_of(text_of("%s --json --advise", command));
    const json_t *ranking = json_object_get(root, "advice");
    double base = number_at(root, "eat_ns");
    cr_assert_eq(json_array_size(ranking), 5);
    for (size_t i = 0; i < 5; i++) {
        const json_t *row = json_array_get(ranking, i);
        cr_assert_eq(json_is_true(json_object_get(row, "measured")), i < measured, "%s: %s %s",
                     command, text_at(row, "name"), text_at(row, "reason"));
        if (i >= measured)
            continue;
        const json_t *plain = json_of(text_of("%s --json %s", command, options_of(row)));
        for (size_t j = 0; j < COUNT_OF(figures); j++)
            cr_expect_eq(number_at(row, figures[j]), number_at(plain, figures[j]), "%s%s: %s",
                         command, options_of(row), figures[j]);
        cr_expect_float_eq(number_at(row, "gain"), 1 - number_at(plain, "eat_ns") / base, 1e-9);
        if (i > 0)
            cr_expect_geq(number_at(row, "eat_ns"),
                          number_at(json_array_get(ranking, i - 1), "eat_ns"));
    }
    json_object_del(root, "advice");
    cr_expect(json_equal(root, json_of(text_of("%s --json", command))),
              "%s: --advise changed the run itself", command);
}

Test(advice, each_figure_is_that_of_a_plain_run_with_its_settings) {
    expect_plain_runs_agree("mmusim run " SAMPLE " --set mem.frames=32", 5);
    expect_plain_runs_agree("mmusim run " SAMPLE " --machine x86-64 --warmup 1000", 4);
    expect_plain_runs_agree("mmusim run " SAMPLE " --set os.policy=opt --limit 9000", 4);
}

Test(advice, takes_standard_input_typed_pages_and_several_traces) {
    expect_plain_runs_agree("gzip <" SAMPLE " | mmusim run - --set mem.frames=32", 5);
    expect_plain_runs_agree("mmusim run --refs '1 2w 3 4 1 2 5 1' --set mem.frames=3", 4);
    expect_plain_runs_agree(
        "mmusim run " SAMPLE " $SOURCE/traces/eat-140.trace --set mem.frames=64", 5);
    expect_plain_runs_agree("mmusim run " SAMPLE " --set process.copies=2", 5);
}

Test(advice, runs_a_program_once) {
    Outcome outcome = shell("mmusim run --advise --json -o result -- sh -c 'echo ran; exit 3'");
    cr_expect_eq(outcome.status, 3, "%s", outcome.err);
    cr_expect_str_eq(outcome.out, "ran\n");
    const json_t *root = json_of("cat result");
    for (size_t i = 0; i < 5; i++)
        cr_expect_eq(number_at(json_array_get(json_object_get(root, "advice"), i), "references"),
                     number_at(root, "references"));
}

Test(advice, finds_the_textbooks_fault_counts) {
    const char *run = "--refs '7 0 1 2 0 3 0 4 2 3 0 3 0 3 2 1 2 0 1 7 0 1' --set mem.frames=3";
    cr_expect_eq(number_at(row_for(run, "opt"), "faults.total"), 9);
    cr_expect_eq(number_at(row_for(run, "memory"), "faults.total"), 6, "one for each page");
    const char *text = output_of(text_of("mmusim run %s --advise | tr -s ' '", run));
    expect_text(text, "\n 1 an SSD ");
    expect_text(text, " saves 50.0% --set mem.frames=6\n 3 OPT replacement ");
    expect_text(text, " saves 25.0% --set os.policy=opt\n");
    expect_text(text,
                " no change --set tlb.entries=32\n - huge pages not measured: a trace of page");
}

Test(advice, fits_each_change_to_the_machine) {
    static const char *const cases[][3] = {
        {"", "huge-pages", " --set page.size=2MiB --set mem.frames=512"},
        {"--set mem.frames=32", "huge-pages", " --set page.size=16KiB --set mem.frames=8"},
        {"--machine x86-32", "huge-pages", " --set os.huge_pages=4MiB"},
        {"--machine sv39", "huge-pages", " --set os.huge_pages=2MiB"},
        {"--set tlb.entries=0", "tlb", " --set tlb.entries=16"},
        {"--machine x86-32", "tlb", " --set tlb.entries=128 --set itlb.entries=64"},
        {"t", "opt", " --set os.policy=opt --set os.allocation=equal"},
    };
    file_with("t", "R 0x1000\nW 0x2000\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const json_t *row = row_for(text_of("t %s", cases[i][0]), cases[i][1]);
        cr_expect_str_eq(options_of(row), cases[i][2]);
        cr_expect(json_is_true(json_object_get(row, "measured")), "%s", text_at(row, "reason"));
    }
}

Test(advice, gives_the_reason_for_what_it_does_not_measure) {
    static const char *const cases[][3] = {
        {"--machine x86-64", "ssd", "already"},
        {"--machine x86-64 --set os.huge_pages=2MiB", "huge-pages", "already"},
        {"--machine x86-64 --set os.huge_pages=2MiB", "opt", "pages of several sizes"},
        {"--machine pdp-11", "tlb", "needs no TLB"},
        {"--machine relocation", "opt", "replaces no pages"},
        {"--set pagetable.format=none", "ssd", "uses no disk"},
        {"--set mem.frames=8", "huge-pages", "fewer than 8 frames"},
        {"--set tlb.entries=65536", "tlb", "65536"},
    };
    file_with("t", "R 0x1000\nW 0x2000\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const json_t *row = row_for(text_of("t %s", cases[i][0]), cases[i][1]);
        expect_text(text_at(row, "reason"), cases[i][2]);
        cr_expect(isnan(number_at(row, "eat_ns")), "%s", cases[i][0]);
    }
}

Test(advice, says_when_a_rerun_is_not_like_the_run) {
    file_with("t", "W 0x1000\nW 0x2000\nW 0x3000\nW 0x4000\n");
    expect_text(output_of("mmusim run t --advise --set mem.frames=2 --set swap.kind=none"),
                "it runs 4 references, not 3");
}
