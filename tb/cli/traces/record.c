/* mmusim record */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/caveats.h"
#include "cli/common/outputs.h"
#include "cli/common/program.h"

static const Flag flags[] = {
    {"output", "FILE", "the binary trace to write", .letter = 'o', .writes = WRITES_TRACE},
    {"skip", "N", "leave out the first N references", "trace.skip"},
    {"limit", "N", "keep at most N references", "trace.limit"},
    STRICT_FLAG,
    {0},
};

static void carry_on(int signal_number) {
    (void)signal_number;
}

static int run(const Arguments *arguments, MmusimError *error) {
    const char *output = flag_value(arguments, "output");
    if (!output || strcmp(output, "-") == 0 || !arguments->program || arguments->operand_count)
        return complain(&(MmusimError){"usage: mmusim record -o FILE -- PROGRAM [ARGUMENT]..."});
    /* Ctrl-C reaches the program too. The recording goes on until the program ends, and reports
     * how. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = carry_on, .sa_flags = SA_RESTART}, NULL);

    Program program = {0};
    MmusimTrace *trace = can_write(output, error) ? program_start(&program, arguments->program,
                                                                  arguments->settings, error)
                                                  : NULL;
    bool ok = trace && mmusim_trace_save(trace, output, "binary", error);
    int program_status = program_finish(&program);
    int status = end_with_trace(arguments, trace, ok ? NULL : error);
    return status == EXIT_SUCCESS ? program_status : status;
}

const Command record_command = {
    .name = "record",
    .operands = "-o FILE -- PROGRAM [ARGUMENT]...",
    .summary = "Record a program's references and mappings",
    .details = "The program runs under Valgrind, with its own input, output and exit status.\n",
    .flags = flags,
    .takes_program = true,
    .run = run,
};
