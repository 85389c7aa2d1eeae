#include "cli/common/command.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "cli/common/human.h"

enum { MACHINE, SET, HELP, COMMON_FLAGS, FIRST_CODE = 256 };
enum { SPARE_FILES = 64 };

static const Flag common_flags[] = {
    [MACHINE] = {"machine", "NAME|FILE", "a built-in machine or an INI file (default: textbook)"},
    [SET] = {"set", "KEY=VALUE", "change a setting; `mmusim settings` lists them"},
    [HELP] = {"help", NULL, "show this", .letter = 'h'},
    {0},
};

bool refuse(MmusimError *error, const char *format, ...) {
    MmusimError text = {0}; /* the old message may be one of the arguments */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message - 1, format, arguments);
    va_end(arguments);
    *error = text;
    return false;
}

int complain(const MmusimError *error) {
    fflush(stdout);
    fprintf(stderr, "%s\n", printable(error->message).text);
    return EXIT_BAD_INPUT;
}

void *must(void *memory) {
    if (!memory)
        exit(complain(&(MmusimError){"the host is out of memory"}));
    return memory;
}

char *formatted(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return must(length < 0 ? NULL : text);
}

FILE *text_begin(Text *text) {
    return text->file = must(open_memstream(&text->text, &text->length));
}

char *text_end(Text *text) {
    return must(fclose(text->file) == 0 ? text->text : NULL);
}

bool has_suffix(const char *text, const char *suffix) {
    size_t length = strlen(text);
    return length >= strlen(suffix) && strcmp(text + length - strlen(suffix), suffix) == 0;
}

void allow_open_traces(size_t count) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && 2 * count + SPARE_FILES > limit.rlim_cur) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

const Group *group_of(const Group *groups, const char *name) {
    size_t length = strcspn(name, ".");
    for (; groups->members; groups++)
        for (const char *at = groups->members; *at; at += strcspn(at, " "), at += *at == ' ')
            if (strcspn(at, " ") == length && strncmp(at, name, length) == 0)
                return groups;
    return groups;
}

static void print_flags(const Flag *flags, const Group *groups, const Group *group) {
    for (const Flag *flag = flags; flag->name; flag++) {
        if (group_of(groups, flag->name) != group)
            continue;
        int width = flag->letter ? printf("  -%c, ", flag->letter) : printf("  ");
        width += printf("--%s %s", flag->name, flag->value ? flag->value : "");
        printf("%*s%s\n", width < 28 ? 28 - width : 1, "", flag->help);
    }
}

static void print_help(const Command *command) {
    printf("usage: mmusim %s [OPTION]... %s\n\n%s.\n", command->name, command->operands,
           command->summary);
    if (command->details)
        printf("\n%s", command->details);
    const Group *groups = command->groups ? command->groups : &(Group){0};
    for (const Group *group = groups; group == groups || group[-1].members; group++) {
        printf(group->title ? "\n%s:\n" : "\n", group->title);
        print_flags(command->flags, groups, group);
        print_flags(&common_flags[command->has_no_machine ? HELP : MACHINE], groups, group);
    }
}

/* The common flags, then the command's. */
static const Flag *flag_at(const Command *command, size_t index) {
    return index < COMMON_FLAGS ? &common_flags[index] : &command->flags[index - COMMON_FLAGS];
}

static void take(Arguments *arguments, size_t index, const char *value) {
    const Flag *flag = flag_at(arguments->command, index);
    if (index == HELP) {
        print_help(arguments->command);
        exit(EXIT_SUCCESS);
    }
    if (index == MACHINE)
        arguments->machine = value;
    arguments->given[arguments->given_count++] =
        flag->setting ? (Given){&common_flags[SET],
                                formatted("%s=%s", flag->setting, flag->value ? value : "true")}
                      : (Given){flag, must(strdup(value))};
}

static _Noreturn void reject_option(const Command *command, bool lacks_value, const char *word) {
    MmusimError error;
    refuse(&error, "%s %s; see `mmusim %s --help`", word,
           lacks_value ? "needs a value" : "is not an option here", command->name);
    exit(complain(&error));
}

Arguments parse_arguments(const Command *command, int count, char **words) {
    struct option options[COMMON_FLAGS + MOST_FLAGS + 1] = {0};
    char letters[2 * MOST_FLAGS] = "-:"; /* operands come back in order, and errors are ours */
    for (size_t i = 0; flag_at(command, i)->name; i++) {
        const Flag *flag = flag_at(command, i);
        options[i] = (struct option){flag->name, flag->value != NULL, NULL,
                                     flag->letter ? flag->letter : FIRST_CODE + (int)i};
        if (flag->letter)
            sprintf(letters + strlen(letters), "%c%s", flag->letter, flag->value ? ":" : "");
    }

    Arguments arguments = {
        .command = command,
        .given = must(calloc((size_t)count, sizeof(Given))),
        .machine = "textbook",
        .operands = must(calloc((size_t)count, sizeof(char *))),
    };
    for (int code, at = 1; (code = getopt_long(count, words, letters, options, NULL)) != -1;
         at = optind) {
        size_t index = 0;
        while (options[index].name && options[index].val != code)
            index++;
        if (code == 1)
            arguments.operands[arguments.operand_count++] = optarg;
        else if (options[index].name && !(command->has_no_machine && index < HELP))
            take(&arguments, index, optarg ? optarg : "");
        else
            reject_option(command, code == ':', words[at]);
    }
    if (command->takes_program && optind < count)
        arguments.program = &words[optind];
    while (!arguments.program && optind < count)
        arguments.operands[arguments.operand_count++] = words[optind++];
    return arguments;
}

void arguments_free(Arguments *arguments) {
    for (const Given *given = arguments->given; given->flag; given++)
        free(given->value);
    mmusim_settings_free(arguments->settings);
    free(arguments->operands);
    free(arguments->given);
}

const char *flag_value(const Arguments *arguments, const char *name) {
    for (size_t i = arguments->given_count; i-- > 0;)
        if (is_flag(&arguments->given[i], name))
            return arguments->given[i].value;
    return NULL;
}

const char *flag_value_at(const Arguments *arguments, const char *name, size_t index) {
    for (const Given *given = arguments->given; given->flag; given++)
        if (is_flag(given, name) && index-- == 0)
            return given->value;
    return NULL;
}

static void keep_count(void *count, const MmusimField *field) {
    *(uint64_t *)count = field->integer;
}

bool read_count(const char *text, uint64_t least, uint64_t most, uint64_t *count) {
    bool is_list = strchr(text, ',') || strstr(text, "..");
    bool is_digits =
        *text && !text[strspn(text, "0123456789")]; /* may exceed any setting's range */
    *count = strtoull(text, NULL, 10);
    return (is_digits || (!is_list && mmusim_each_value("trace.skip", text, keep_count, count,
                                                        &(MmusimError){""}))) &&
           *count >= least && *count <= most;
}

bool read_ordered_pair(const char *text, const char *separator, uint64_t most, uint64_t *first,
                       uint64_t *second) {
    const char *middle = strstr(text, separator);
    Short start;
    snprintf(start.text, sizeof start.text, "%.*s", middle ? (int)(middle - text) : 0, text);
    return middle && read_count(middle + strlen(separator), 1, most, second) &&
           read_count(start.text, 1, *second, first);
}

bool flag_count(const Arguments *arguments, const char *name, uint64_t least, uint64_t most,
                uint64_t *count, MmusimError *error) {
    const char *text = flag_value(arguments, name);
    return !text || read_count(text, least, most, count) ||
           refuse(error, "--%s takes a number from %ju to %ju, not \"%s\"", name, (uintmax_t)least,
                  (uintmax_t)most, text);
}

void print_word(FILE *file, const char *before, const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,:/%@";
    const char *quote = *word && !word[strspn(word, plain)] ? "" : "'";
    fprintf(file, "%s%s", before, quote);
    for (; *word; word++)
        fprintf(file, *word == '\'' ? "'\\''" : "%c", *word);
    fputs(quote, file);
}

void print_given(FILE *file, const char *before, const Given *given) {
    fprintf(file, "%s--%s", before, given->flag->name);
    if (given->flag->value)
        print_word(file, " ", given->value);
}

bool apply_assignment(MmusimSettings *settings, const char *assignment, MmusimError *error) {
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return refuse(error, "expected KEY=VALUE after --set, found \"%s\"", assignment);
    size_t length = (size_t)(equals - assignment);
    while (length > 0 && assignment[length - 1] == ' ')
        length--;
    char *key = must(strndup(assignment, length));
    bool ok = mmusim_settings_set(settings, key, equals + 1 + strspn(equals + 1, " "), error);
    free(key);
    return ok;
}

bool is_host(const char *machine) {
    struct stat status;
    return machine && strcasecmp(machine, "host") == 0 &&
           (stat(machine, &status) != 0 || S_ISDIR(status.st_mode));
}

bool apply_assignments(const Arguments *arguments, MmusimSettings *settings, MmusimError *error) {
    for (const Given *given = arguments->given; given->flag; given++)
        if (is_flag(given, "set") && !apply_assignment(settings, given->value, error))
            return false;
    return true;
}

MmusimSettings *settings_from(const char *machine, const Arguments *arguments, MmusimError *error) {
    MmusimSettings *settings = mmusim_settings_new(machine, error);
    if (settings && apply_assignments(arguments, settings, error))
        return settings;
    mmusim_settings_free(settings);
    return NULL;
}
