/* mmusim generate */
#include <stdio.h>
#include <stdlib.h>

#include "cli/common/caveats.h"

/* From here on, each flag is an option of the recipe. */
enum { FIRST_RECIPE_FLAG = 3 };

static const Flag flags[] = {
    {"output", "FILE", "where to write (default: standard output)", .letter = 'o',
     .writes = WRITES_TRACE},
    {"to", "FORMAT", "the format to write (default: native)"},
    STRICT_FLAG,
    {"references", "N", "how many references; auto is enough for exact rates (default: 10000)",
     .letter = 'n'},
    {"pages", "N", "the footprint (default: 256)"},
    {"seed", "N", "the seed of the random choices (default: 1)"},
    {"writes", "SHARE", "the share that are writes, evenly spread (default: 0)"},
    {"size", "BYTES", "size of each access, and of a matrix's elements (default: 4)"},
    {"base", "ADDRESS", "the lowest address (default: 0)"},
    {"preload", NULL, "load the footprint first, so that nothing faults"},
    {"stride", "BYTES", "for strided: the step (default: a page)"},
    {"skew", "EXPONENT", "for zipf (default: 1)"},
    {"locality", "N", "for phases: the pages in use at a time (default: 16)"},
    {"phase", "N", "for phases: references before it moves (default: 100000)"},
    {"rate", "SHARE", "for hit-rate and fault-rate: 0.8, 80% or 1/1000"},
    {"rows", "N", "for matrix (default: 128)"},
    {"columns", "N", "for matrix (default: 128)"},
    {"order", "row|column", "for matrix (default: row)"},
    {"tlb", "SHARE", "for rates: the TLB's hit rate"},
    {"l1d", "SHARE", "for rates: l1d's hit rate"},
    {"l2", "SHARE", "for rates: l2's hit rate, of the references that reach it"},
    {"l3", "SHARE", "for rates: l3's hit rate, of the references that reach it"},
    {"faults", "SHARE", "for rates: the share of references that fault"},
    {"miss_faults", "SHARE", "for rates: the share of TLB misses that fault"},
    {"dirty", "SHARE", "for rates: the share of victims that are dirty"},
    {"operands", "N", "for instruction (default: 2)"},
    {0},
};

static char *recipe_from(const Arguments *arguments) {
    Text recipe;
    FILE *text = text_begin(&recipe);
    for (size_t i = 0; i < arguments->operand_count; i++)
        fprintf(text, "%s ", arguments->operands[i]);
    for (size_t i = FIRST_RECIPE_FLAG; flags[i].name; i++)
        if (flag_value(arguments, flags[i].name))
            fprintf(text, "%s=%s ", flags[i].name,
                    flags[i].value ? flag_value(arguments, flags[i].name) : "true");
    return text_end(&recipe);
}

static int run(const Arguments *arguments, MmusimError *error) {
    if (arguments->operand_count == 0)
        return complain(&(MmusimError){"generate needs a pattern; see `mmusim generate --help`"});
    const char *output = flag_value(arguments, "output");
    const char *format = flag_value(arguments, "to");
    char *recipe = recipe_from(arguments);
    MmusimTrace *trace = mmusim_trace_generate(recipe, arguments->settings, error);
    bool ok =
        trace && mmusim_trace_save(trace, output ? output : "-", format ? format : "native", error);
    free(recipe);
    return end_with_trace(arguments, trace, ok ? NULL : error);
}

const Command generate_command = {
    .name = "generate",
    .operands = "PATTERN",
    .summary = "Write a synthetic trace",
    .details = "  sequential    one element after another, round and round the footprint\n"
               "  strided       sequential, in steps of --stride\n"
               "  random        any page, equally often\n"
               "  zipf          page n in proportion to 1 / n^skew\n"
               "  90-10         nine references in ten go to a tenth of the pages\n"
               "  phases        any page of a locality, which moves from time to time\n"
               "  processes     a process for each reference, of any size up to the footprint\n"
               "  matrix        every element once, by row or by column\n"
               "  hit-rate      exactly this TLB hit rate, on any TLB, with no faults\n"
               "  fault-rate    exactly this page-fault rate, on any memory\n"
               "  rates         exactly these TLB, cache, fault and dirty-victim rates together\n"
               "  instruction   one whose bytes and operands each span two pages\n",
    .flags = flags,
    .run = run,
};
