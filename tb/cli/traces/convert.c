/* mmusim convert */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "cli/common/caveats.h"
#include "cli/common/outputs.h"

static const Flag flags[] = {
    {"to", "FORMAT", "binary, native, lackey, memsim, din, xdin, pin, addresses or pages"},
    TRACE_FLAGS,
    STRICT_FLAG,
    {0},
};

/* By the output's extension; with an unknown one, binary becomes text and text becomes binary. */
static const char *format_for(const char *output, MmusimTrace *input, MmusimError *error) {
    static const char *const formats[][2] = {
        {".mmt", "binary"},    {".bin", "binary"},    {".trace", "native"}, {".txt", "native"},
        {".lackey", "lackey"}, {".memsim", "memsim"}, {".din", "din"},      {".xdin", "xdin"},
        {".pin", "pin"},       {".gz", NULL},         {".xz", NULL},        {".zst", NULL},
        {".bz2", NULL},        {".zip", NULL},        {".csv", NULL},       {".json", NULL},
        {".champsim", NULL},
    };
    const char *extension = strrchr(output, '.');
    for (size_t i = 0; extension && i < COUNT_OF(formats); i++) {
        if (strcasecmp(extension, formats[i][0]) != 0)
            continue;
        if (!formats[i][1])
            refuse(error,
                   "%s: convert cannot write that kind of file; use .mmt, which is compressed, or "
                   "name a format with --to",
                   output);
        return formats[i][1];
    }
    bool from_binary = strcmp(mmusim_trace_properties(input)->format, "binary") == 0;
    return from_binary || strcmp(output, "-") == 0 ? "native" : "binary";
}

static int run(const Arguments *arguments, MmusimError *error) {
    if (arguments->operand_count != 2)
        return complain(
            &(MmusimError){"convert takes an input and an output; see `mmusim convert --help`"});
    const char *output = arguments->operands[1];
    const char *format = flag_value(arguments, "to");
    if (!check_output(arguments, output, WRITES_TRACE, error))
        return complain(error);
    MmusimTrace *trace =
        with_notes(mmusim_trace_open(arguments->operands[0], arguments->settings, error));
    bool ok = trace && (format || (format = format_for(output, trace, error))) &&
              mmusim_trace_save(trace, output, format, error);
    if (ok)
        fprintf(stderr, "read %s; wrote %s format\n", mmusim_trace_description(trace), format);
    return end_with_trace(arguments, trace, ok ? NULL : error);
}

const Command convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .summary = "Write a trace in another format",
    .details = "Without --to, the extension of OUT decides: .mmt is binary, and .trace is native\n"
               "text. Either may be - for standard input or output.\n",
    .flags = flags,
    .run = run,
};
