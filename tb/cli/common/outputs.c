#include "cli/common/outputs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- Inputs ---- */

static bool would_overwrite(const char *output, const char *input) {
    struct stat to;
    struct stat from;
    return output && input && strcmp(output, "-") != 0 && stat(output, &to) == 0 &&
           S_ISREG(to.st_mode) &&
           (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &from) : stat(input, &from)) == 0 &&
           from.st_dev == to.st_dev && from.st_ino == to.st_ino;
}

static bool spares(const char *output, const char *input, MmusimError *error) {
    return !would_overwrite(output, input) ||
           refuse(error, "%s is an input; write the results elsewhere", output);
}

/* Any word of the command line may name a file that is read, a setting's value too. */
static bool spares_inputs(const Arguments *arguments, const char *output, MmusimError *error) {
    bool ok = spares(output, flag_value(arguments, "machine"), error) &&
              spares(output, flag_value(arguments, "rtl"), error);
    for (size_t i = 0; ok && i < arguments->operand_count; i++)
        ok = arguments->operands[i] == output || spares(output, arguments->operands[i], error);
    for (const Given *given = arguments->given; ok && given->flag; given++) {
        const char *value = is_flag(given, "set") ? strchr(given->value, '=') : NULL;
        ok = !value || strncmp(given->value, "given.", strlen("given.")) != 0 ||
             spares(output, value + 1, error);
    }
    for (char **word = arguments->program; ok && word && *word; word++)
        ok = spares(output, *word, error);
    return ok;
}

/* ---- What a file is ---- */

enum { SAMPLE_BYTES = 1 << 16, SAMPLE_LINES = 20 };

typedef struct {
    size_t length;
    char text[SAMPLE_BYTES + 1];
} Sample;

/* From the file's start, or up to its end. */
static void take_sample(Sample *sample, const char *path, bool is_end) {
    FILE *file = fopen(path, "re");
    if (file && is_end && fseek(file, -SAMPLE_BYTES, SEEK_END) != 0)
        rewind(file);
    sample->length = file ? fread(sample->text, 1, SAMPLE_BYTES, file) : 0;
    sample->text[sample->length] = '\0';
    if (file)
        fclose(file);
}

static bool is_own_report(const char *path, Sample *sample) {
    static const char *const starts[] = {PROFILE_START, "<!",   "{\n  \"trace\"",
                                         "{\"end\"",    "end,", "name,"};
    take_sample(sample, path, false);
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (strncmp(sample->text, starts[i], strlen(starts[i])) == 0)
            return true;
    if (strstr(sample->text, "\nEffective access time "))
        return true;
    take_sample(sample, path, true);
    return strstr(sample->text, "\nEffective access time ");
}

static bool has_number(char *line) {
    for (char *word; (word = strsep(&line, " \t\r,;:|\""));)
        if (strpbrk(word, "0123456789") && !word[strspn(word, "0123456789abcdefABCDEFx")])
            return true;
    return false;
}

/* For a trace that is damaged, or needs an option to be read: it is binary, or rows of numbers. */
static bool looks_like_data(const char *path, Sample *sample) {
    take_sample(sample, path, false);
    if (strlen(sample->text) < sample->length)
        return true;
    size_t lines = 0;
    size_t with_numbers = 0;
    for (char *rest = sample->text, *line; lines < SAMPLE_LINES && (line = strsep(&rest, "\n"));) {
        lines += *line && *line != '#';
        with_numbers += *line != '#' && has_number(line);
    }
    return 2 * with_numbers > lines;
}

static void ignore(void *context, const MmusimField *field) {
    (void)context;
    (void)field;
}

/* Takes the settings over. They may be NULL. */
static bool reads_as_trace(const char *path, MmusimSettings *settings) {
    static const char *const narrowing[][2] = {{"trace.skip", "0"},
                                               {"trace.warmup", "0"},
                                               {"trace.limit", "1"},
                                               {"trace.fetches", "true"}};
    MmusimError error;
    bool ok = settings;
    for (size_t i = 0; ok && i < COUNT_OF(narrowing); i++)
        ok = mmusim_settings_set(settings, narrowing[i][0], narrowing[i][1], &error);
    MmusimTrace *trace = ok ? mmusim_trace_open(path, settings, &error) : NULL;
    ok = trace && mmusim_trace_survey(trace, ignore, NULL, &error);
    mmusim_trace_free(trace);
    mmusim_settings_free(settings);
    return ok;
}

static bool is_trace(const Arguments *arguments, const char *path) {
    MmusimError error;
    Sample sample;
    bool is_waveform = has_suffix(path, ".fst") || has_suffix(path, ".vcd");
    return !is_own_report(path, &sample) &&
           ((!is_waveform && looks_like_data(path, &sample)) ||
            reads_as_trace(path, mmusim_settings_new("textbook", &error)) ||
            reads_as_trace(path, settings_from(arguments->machine, arguments, &error)));
}

/* Stops at the first key. One in a section is a machine's or a claim's, even if it is misspelt. */
static bool judge_first_key(void *is_found, const char *section, const char *key, const char *value,
                            MmusimError *error) {
    MmusimSettings *settings = must(mmusim_settings_new("textbook", error));
    *(bool *)is_found = *section || mmusim_settings_set(settings, key, value, error);
    mmusim_settings_free(settings);
    return false;
}

static bool is_machine_or_claim(const char *path) {
    bool is_found = false;
    mmusim_read_ini(path, NULL, judge_first_key, &is_found, &(MmusimError){""});
    return is_found;
}

static bool is_rtl(const char *path) {
    return has_suffix(path, ".sv") || has_suffix(path, ".svh") || has_suffix(path, ".v");
}

bool check_output(const Arguments *arguments, const char *path, Product product,
                  MmusimError *error) {
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    if (!spares_inputs(arguments, path, error))
        return false;
    const char *what =
        status.st_size == 0         ? NULL
        : is_rtl(path)              ? "RTL"
        : is_machine_or_claim(path) ? product == WRITES_MACHINE ? NULL : "a machine or a claim"
        : product != WRITES_TRACE && is_trace(arguments, path) ? "a trace or other data"
                                                               : NULL;
    return !what ||
           refuse(error, "%s is %s, so it is not replaced; name another file, or remove it first",
                  path, what);
}

/* ---- Other outputs ---- */

/* The file need not exist yet. The caller frees the result. */
static char *place_of(const char *path) {
    const char *name = basename(path);
    char *folder = formatted("%.*s.", (int)(name - path), path);
    char *real = realpath(folder, NULL);
    char *place = formatted("%s/%s", real ? real : folder, name);
    free(folder);
    free(real);
    return place;
}

static bool are_apart(const Arguments *arguments, const char *flag, const char *other_flag,
                      MmusimError *error) {
    const char *path = flag_value(arguments, flag);
    const char *other = flag_value(arguments, other_flag);
    if (!path || !other)
        return true;
    char *places[] = {place_of(path), place_of(other)};
    bool same = strcmp(places[0], places[1]) == 0 || would_overwrite(path, other);
    free(places[0]);
    free(places[1]);
    return !same || refuse(error, "--%s and --%s both name %s", flag, other_flag, path);
}

bool check_outputs(const Arguments *arguments, MmusimError *error) {
    bool ok = true;
    for (const Flag *flag = arguments->command->flags; ok && flag->name; flag++) {
        const char *path = flag->writes ? flag_value(arguments, flag->name) : NULL;
        ok = !path || check_output(arguments, path, flag->writes, error);
        for (const Flag *other = flag + 1; ok && path && other->name; other++)
            ok = !other->writes || are_apart(arguments, flag->name, other->name, error);
    }
    const char *page = flag_value(arguments, "html");
    return ok && (!would_overwrite(page, "/dev/stdout") ||
                  refuse(error, "standard output goes to %s too; write the page elsewhere", page));
}

/* A pipe is not opened twice, for its reader would take the first close for the end. */
bool can_write(const char *path, MmusimError *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return true;
    MmusimOutput *trial = mmusim_output_open(path, error);
    return trial && !mmusim_output_close(trial, false, error);
}

bool make_folders(const char *path, MmusimError *error) {
    bool ok = true;
    for (const char *slash = path; ok && (slash = strchr(slash + 1, '/'));) {
        char *folder = formatted("%.*s", (int)(slash - path), path);
        ok = mkdir(folder, 0777) == 0 || errno == EEXIST ||
             refuse(error, "cannot make the directory %s: %s", folder, strerror(errno));
        free(folder);
    }
    return ok;
}
