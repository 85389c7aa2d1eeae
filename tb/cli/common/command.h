/* What the subcommands share: their table, their options and their way of failing. */
#pragma once

#include <string.h>

#include "mmusim.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum { EXIT_DISAGREED = 1, EXIT_BAD_INPUT = 2, EXIT_INTERRUPTED = 130 };

/* What goes into the file that a flag names. outputs.h guards them all. */
typedef enum { WRITES_NOTHING, WRITES_RESULTS, WRITES_TRACE, WRITES_MACHINE } Product;

/* One row of a command's options. A row with a `setting` is short for --set. */
typedef struct {
    const char *name;
    const char *value; /* what --help calls its value; NULL for an option that takes none */
    const char *help;
    const char *setting;
    char letter;
    Product writes;
} Flag;

enum { MOST_FLAGS = 48 };

/* The rows of every command that reads a trace. */
/* clang-format off */
#define TRACE_FLAGS                                                                                \
    {"format", "NAME", "the trace's format, if it should not be detected", "trace.format"},        \
    {"radix", "hex|decimal", "how to read addresses that have no 0x", "trace.radix"},              \
    {"third-column", "KIND", "read it as the process, thread or size", "trace.third_column"},      \
    {"columns", "LIST", "a table's columns, such as -,op,address,size", "trace.columns"},          \
    {"skip", "N", "leave out the first N references", "trace.skip"},                               \
    {"limit", "N", "stop after N more", "trace.limit"}
/* clang-format on */

/* A heading in a long listing. The last has no members, and takes all that the others leave. */
typedef struct {
    const char *title;
    const char *members; /* names, with blanks between them */
} Group;

/* Of a name, or of its part before a dot. */
const Group *group_of(const Group *groups, const char *name);

typedef struct Command Command;

/* An option on the command line. One that is short for --set is listed as that. */
typedef struct {
    const Flag *flag; /* NULL past the last */
    char *value;      /* "" if it takes none */
} Given;

typedef struct {
    const Command *command;
    Given *given; /* in order, with any repeats */
    size_t given_count;
    const char *machine;      /* "textbook" if none is given */
    MmusimSettings *settings; /* that machine with each --set applied, if the command has one */
    char **operands;
    size_t operand_count;
    char **program; /* the words after "--", for a command that takes one; otherwise NULL */
} Arguments;

static inline bool is_flag(const Given *given, const char *name) {
    return strcmp(given->flag->name, name) == 0;
}

struct Command {
    const char *name, *operands, *summary;
    const char *details; /* for --help; may be NULL */
    const Flag *flags;   /* beside --machine, --set and --help; ends with a NULL name */
    const Group *groups; /* of those, for --help; may be NULL */
    bool takes_program;
    bool has_no_machine; /* so --machine and --set are not its options */
    int (*run)(const Arguments *arguments, MmusimError *error); /* gives the exit status */
};

extern const Command run_command, claims_command, record_command, convert_command, info_command,
    generate_command, alloc_command, settings_command, sweep_command, merge_command,
    explain_command, verify_command, calibrate_command, solve_command;

/* Exits after --help, and on bad usage. */
Arguments parse_arguments(const Command *command, int count, char **words);
void arguments_free(Arguments *arguments);
/* NULL if the option was not given. If it was given twice, the last one counts. */
const char *flag_value(const Arguments *arguments, const char *name);
/* For an option that may be repeated; NULL past the last. */
const char *flag_value_at(const Arguments *arguments, const char *name, size_t index);
/* A whole number, written as a setting's would be: 4096, 1e6. */
bool read_count(const char *text, uint64_t least, uint64_t most, uint64_t *count);
/* Two of them with a separator between, from 1 up, and the first no greater than the second. */
bool read_ordered_pair(const char *text, const char *separator, uint64_t most, uint64_t *first,
                       uint64_t *second);
/* Leaves the count as it is if the option was not given. */
bool flag_count(const Arguments *arguments, const char *name, uint64_t least, uint64_t most,
                uint64_t *count, MmusimError *error);

/* After `before`, quoted for a shell if it needs to be. */
void print_word(FILE *file, const char *before, const char *word);
void print_given(FILE *file, const char *before, const Given *given);

/* Whether a machine's name, which may be NULL, means this computer. */
bool is_host(const char *machine);
/* That machine with each --set applied, or NULL. */
MmusimSettings *settings_from(const char *machine, const Arguments *arguments, MmusimError *error);
bool apply_assignment(MmusimSettings *settings, const char *assignment, MmusimError *error);
bool apply_assignments(const Arguments *arguments, MmusimSettings *settings, MmusimError *error);

/* Returns false. */
bool refuse(MmusimError *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Prints the error, and returns EXIT_BAD_INPUT. */
int complain(const MmusimError *error);
/* Exits if an allocation failed. */
void *must(void *memory) __attribute__((returns_nonnull));
/* The caller frees it. */
char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
/* A stream into a string, which the caller of text_end frees. */
typedef struct {
    FILE *file;
    char *text;
    size_t length;
} Text;
FILE *text_begin(Text *text);
char *text_end(Text *text);
bool has_suffix(const char *text, const char *suffix);
/* Each trace keeps its file open, and perhaps a copy. */
void allow_open_traces(size_t count);
