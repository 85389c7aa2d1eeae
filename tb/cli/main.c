#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/calibrate/calibrate.h"
#include "cli/common/outputs.h"

static const Command *const commands[] = {
    &run_command,      &explain_command, &solve_command,    &sweep_command,     &merge_command,
    &claims_command,   &verify_command,  &record_command,   &convert_command,   &info_command,
    &generate_command, &alloc_command,   &settings_command, &calibrate_command,
};

static void print_usage(FILE *file) {
    fputs("usage: mmusim COMMAND [OPTION]...\n\n", file);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(file, "  %-11s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\n`mmusim COMMAND --help` tells more.\n", file);
}

static int dispatch(int count, char **words) {
    if (count == 2 && strcmp(words[0], "help") == 0) {
        words[0] = words[1];
        words[1] = "--help";
    }
    if (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
        strcmp(words[0], "help") == 0) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("mmusim " MMUSIM_VERSION);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(words[0], commands[i]->name) == 0) {
            Arguments arguments = parse_arguments(commands[i], count, words);
            MmusimError error;
            bool ok = check_outputs(&arguments, &error) &&
                      calibrate_if_needed(&arguments, &error) &&
                      (commands[i]->has_no_machine ||
                       (arguments.settings = settings_from(arguments.machine, &arguments, &error)));
            int status = ok ? commands[i]->run(&arguments, &error) : complain(&error);
            arguments_free(&arguments);
            return status;
        }
    }
    MmusimError error;
    refuse(&error, "unknown command \"%s\"; `mmusim --help` lists them", words[0]);
    return complain(&error);
}

int main(int count, char **words) {
    if (count < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    int status = dispatch(count - 1, words + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        MmusimError error;
        refuse(&error, "cannot write standard output: %s", strerror(errno));
        return complain(&error);
    }
    return status;
}
