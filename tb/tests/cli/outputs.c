#include "support/support.h"

Test(outputs, never_replace_an_input) {
    static const char *const commands[] = {
        "run t.vcd --waves t.vcd",
        "run t.vcd --machine m.ini -o m.ini",
        "run t.vcd --rtl m.ini -o ./m.ini",
        "generate zipf --machine m.ini -o m.ini",
        "convert t.vcd ./t.vcd",
        "convert - t.vcd < t.vcd",
        "convert t.vcd m.ini --machine m.ini",
        "record -o m.ini -- cat m.ini",
    };
    file_with("t.vcd", "R 0x0\n");
    file_with("m.ini", "[tlb]\nentries = 4\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        expect_refusal(text_of("mmusim %s", commands[i]), "is an input");
    cr_expect_str_eq(output_of("cat t.vcd m.ini"), "R 0x0\n[tlb]\nentries = 4\n");
}

Test(outputs, need_a_name_each) {
    expect_refusal("mmusim run --refs 1 -o w.fst --waves ./w.fst",
                   "--output and --waves both name w.fst");
}

Test(outputs, replace_earlier_results_but_no_trace) {
    static const char *const options[] = {"",       "--json",   "--steps",        "--vmstat 1",
                                          "--pmap", "--advise", "--steps --json", ""};
    output_of("mmusim generate zipf -n 300 -o a && mmusim convert a b.mmt && : > results");
    expect_refusal("mmusim run -o a b.mmt", "a is a trace");
    expect_refusal("mmusim run -o b.mmt a", "b.mmt is a trace");
    for (size_t i = 0; i < COUNT_OF(options); i++)
        output_of(text_of("mmusim run a -o results %s", options[i]));
    expect_text(contents_of("results"), "300 references");
}
