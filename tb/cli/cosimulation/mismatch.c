#include "cli/cosimulation/mismatch.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/common/human.h"
#include "cli/common/simulation.h"
#include "cli/cosimulation/design.h"
#include "cli/cosimulation/excerpt.h"

/* Cuts a run that mismatches down to a few references that still do. */

typedef struct {
    Excerpt excerpt;
    char mismatch[sizeof((CosimResult){0}).mismatch]; /* as the excerpt shows it */
    bool is_minimal;                                  /* no single line can be removed */
} Shrunk;

/* The traces must be ones that can be read again. Free the excerpt even if it fails. */
bool shrink(const Arguments *arguments, const Simulation *failed, Shrunk *shrunk,
            MmusimError *error);

/* Delta debugging: remove a run of lines, keep the rest if it still mismatches, and try ever
 * shorter runs. */

/* The effort is counted in lines and not in seconds, so the outcome is the same on any host. */
enum {
    FIRST_TAIL = 64,
    TAIL_GROWTH = 16,
    LONGEST_TAIL = 1 << 22,
    LINES_A_START_IS_WORTH = 8000,
    MOST_EFFORT = 60000000,
};

typedef struct {
    const Arguments *arguments;
    Engine engine;
    CosimOptions options;
    Shrunk *shrunk;
    CosimResult *result; /* shared with each trial's process */
    uint64_t effort;
} Shrinker;

/* A --set, unless it only says how to read the run's traces. */
static bool is_setting_of_excerpt(const Given *given) {
    return is_flag(given, "set") && strncmp(given->value, "trace.", strlen("trace.")) != 0;
}

/* It frees nothing, since its process ends with it. */
static bool run_excerpt(const Shrinker *shrinker, const Excerpt *excerpt) {
    const Arguments *arguments = shrinker->arguments;
    MmusimError error;
    static Simulation simulation = {.quiet = true};
    simulation.engine = shrinker->engine;
    simulation.options = shrinker->options;

    MmusimSettings *settings = mmusim_settings_new(arguments->machine, &error);
    bool ok = settings && mmusim_settings_set(settings, "trace.format", "native", &error);
    for (const Given *given = arguments->given; ok && given->flag; given++)
        ok = !is_setting_of_excerpt(given) || apply_assignment(settings, given->value, &error);
    ok = ok && (simulation.machine = mmusim_machine_new(settings, &error));
    for (size_t i = 0; ok && i < excerpt->trace_count; i++) {
        const char *text = excerpt_text(excerpt, i);
        ok = !text || simulation_add(&simulation, mmusim_trace_from_text(text, settings, &error));
    }
    ok = ok && simulate(&simulation, &error);
    *shrinker->result = simulation.result;
    return ok && simulation.result.mismatch[0];
}

static bool mismatches_without(Shrinker *shrinker, size_t first, size_t count) {
    Excerpt *excerpt = &shrinker->shrunk->excerpt;
    shrinker->effort += excerpt->count - count + LINES_A_START_IS_WORTH;
    pid_t child = fork();
    if (child == 0) {
        excerpt_remove(excerpt, first, count);
        _exit(freopen("/dev/null", "w", stderr) && run_excerpt(shrinker, excerpt) ? 0 : 1);
    }
    int status = 1;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (status != 0)
        return false;
    memcpy(shrinker->shrunk->mismatch, shrinker->result->mismatch,
           sizeof shrinker->shrunk->mismatch);
    return true;
}

/* A TLB holds only recent pages, so the last few references are often enough. Several traces
 * interleave in a way that depends on all that came before, so they are read from their starts. */
static bool find_tail(Shrinker *shrinker, const Simulation *failed, MmusimError *error) {
    uint64_t last = failed->result.references + 1; /* with the directives before the next */
    uint64_t longest = LONGEST_TAIL / failed->trace_count;
    bool is_alone =
        failed->trace_count == 1 && mmusim_count(failed->machine, "process.copies") == 1;
    for (uint64_t length = is_alone ? FIRST_TAIL : longest;; length *= TAIL_GROWTH) {
        length = length < last ? length : last;
        excerpt_free(&shrinker->shrunk->excerpt);
        if (!excerpt_read(&shrinker->shrunk->excerpt, shrinker->arguments, is_alone ? last : length,
                          length, error))
            return false;
        if (mismatches_without(shrinker, 0, 0))
            return true;
        if (interrupted())
            return refuse(error, "interrupted");
        if (length == last || length >= longest)
            return refuse(
                error, "the mismatch does not show again in %s",
                counted(excerpt_references(&shrinker->shrunk->excerpt), "reference").text);
    }
}

/* Most of a real trace repeats its pages throughout, which removing contiguous runs cannot undo. */
static void try_thinning(Shrinker *shrinker, uint64_t page_size) {
    Excerpt *excerpt = &shrinker->shrunk->excerpt;
    Excerpt whole = *excerpt;
    excerpt->lines = must(calloc(whole.count, sizeof(Line)));
    memcpy(excerpt->lines, whole.lines, whole.count * sizeof(Line));
    excerpt_thin(excerpt, page_size);
    if (mismatches_without(shrinker, 0, 0)) {
        free(whole.lines);
    } else {
        free(excerpt->lines);
        *excerpt = whole;
    }
}

static bool may_go_on(const Shrinker *shrinker) {
    return shrinker->effort < MOST_EFFORT && !interrupted();
}

static void reduce(Shrinker *shrinker) {
    Excerpt *excerpt = &shrinker->shrunk->excerpt;
    for (size_t stretch = excerpt->count; may_go_on(shrinker);) {
        stretch = ((stretch < excerpt->count ? stretch : excerpt->count) + 1) / 2;
        size_t before = excerpt->count;
        for (size_t first = 0; first < excerpt->count && may_go_on(shrinker);) {
            size_t count = stretch < excerpt->count - first ? stretch : excerpt->count - first;
            if (mismatches_without(shrinker, first, count))
                excerpt_remove(excerpt, first, count);
            else
                first += count;
        }
        if (stretch == 1 && excerpt->count == before) {
            shrinker->shrunk->is_minimal = may_go_on(shrinker);
            return;
        }
    }
}

bool shrink(const Arguments *arguments, const Simulation *failed, Shrunk *shrunk,
            MmusimError *error) {
    void *shared =
        mmap(NULL, sizeof(CosimResult), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    Shrinker shrinker = {
        arguments,
        failed->engine,
        {.design = failed->options.design, .mode = failed->options.mode, .is_trial = true},
        shrunk,
        must(shared == MAP_FAILED ? NULL : shared),
    };
    *shrunk = (Shrunk){0};
    bool ok = find_tail(&shrinker, failed, error);
    if (ok) {
        try_thinning(&shrinker, mmusim_count(failed->machine, "page.size"));
        reduce(&shrinker);
    }
    munmap(shared, sizeof(CosimResult));
    return ok;
}

/* ---- The report of a mismatch ---- */

enum { MOST_LINES_SHOWN = 24 };

/* The path beside the waveform: mismatch.trace, or for the second of several, mismatch-2.trace. */
static Long path_for(const Simulation *simulation, size_t trace) {
    const char *waves = simulation->result.waves;
    const char *slash = strrchr(waves, '/');
    char number[32] = "";
    if (simulation->trace_count > 1)
        snprintf(number, sizeof number, "-%zu", trace + 1);
    Long path;
    snprintf(path.text, sizeof path.text, "%.*smismatch%s.trace",
             slash ? (int)(slash + 1 - waves) : 0, waves, number);
    return path;
}

static bool can_shrink(const Arguments *arguments, const Simulation *simulation,
                       MmusimError *error) {
    if (arguments->program)
        return refuse(error, "a program runs only once; `mmusim record` saves its trace");
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *path = arguments->operands[i];
        struct stat input;
        struct stat output;
        if (strcmp(path, "-") == 0 || stat(path, &input) != 0 || !S_ISREG(input.st_mode))
            return refuse(error, "a pipe can be read only once; save it to a file first");
        for (size_t j = 0; j < simulation->trace_count; j++)
            if (stat(path_for(simulation, j).text, &output) == 0 && output.st_dev == input.st_dev &&
                output.st_ino == input.st_ino)
                return refuse(error, "that would overwrite %s", path);
    }
    return true;
}

static bool save(const Simulation *simulation, const Excerpt *excerpt, MmusimError *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < excerpt->trace_count; i++) {
        char *text = excerpt_text(excerpt, i);
        if (!text)
            continue;
        Long path = path_for(simulation, i);
        MmusimOutput *output = mmusim_output_open(path.text, error);
        if (output)
            fputs(text, mmusim_output_stream(output));
        ok = output && mmusim_output_close(output, true, error);
        free(text);
    }
    return ok;
}

static void print_command(const Arguments *arguments, const Simulation *simulation,
                          const Excerpt *excerpt) {
    print_word(stderr, "to run it again: ", printable(program_invocation_name).text);
    fputs(" run", stderr);
    for (size_t i = 0; i < excerpt->trace_count; i++) {
        char *text = excerpt_text(excerpt, i);
        if (text)
            print_word(stderr, " ", printable(path_for(simulation, i).text).text);
        free(text);
    }
    if (simulation->engine == ENGINE_RTL)
        fputs(" --engine rtl", stderr);
    for (const Given *given = arguments->given; given->flag; given++)
        if (is_flag(given, "machine") || is_setting_of_excerpt(given) ||
            is_about_design(given->flag))
            print_given(stderr, " ", &(Given){given->flag, printable(given->value).text});
    if (simulation->result.waves)
        print_word(stderr, " --waves ", printable(simulation->result.waves).text);
    fputc('\n', stderr);
}

static void print_shrunk(const Shrunk *shrunk) {
    const Excerpt *excerpt = &shrunk->excerpt;
    fprintf(stderr, "shrunk to %s%s:\n", counted(excerpt_references(excerpt), "reference").text,
            shrunk->is_minimal ? "" : ", though fewer may do");
    for (size_t i = 0; i < excerpt->count && i < MOST_LINES_SHOWN; i++) {
        if (excerpt->trace_count > 1)
            fprintf(stderr, "  trace %zu:", excerpt->lines[i].trace + 1);
        fprintf(stderr, "  %s\n", printable(excerpt->lines[i].text).text);
    }
    if (excerpt->count > MOST_LINES_SHOWN)
        fputs("  ...\n", stderr);
    fprintf(stderr, "%s\n", shrunk->mismatch);
}

void report_mismatch(const Arguments *arguments, const Simulation *simulation) {
    const CosimResult *result = &simulation->result;
    fflush(stdout);
    fprintf(stderr, "%s\n  waveform: %s, references %s to %s\n\n", result->mismatch,
            printable(result->waves).text, with_commas((double)result->first_dumped, 0).text,
            with_commas((double)result->last_dumped, 0).text);

    MmusimError error;
    Shrunk shrunk = {0};
    bool possible = can_shrink(arguments, simulation, &error);
    if (possible && isatty(STDERR_FILENO))
        fputs("shrinking the trace; Ctrl-C keeps the shortest so far\n", stderr);
    if (possible && shrink(arguments, simulation, &shrunk, &error) &&
        save(simulation, &shrunk.excerpt, &error)) {
        print_shrunk(&shrunk);
        print_command(arguments, simulation, &shrunk.excerpt);
    } else {
        fprintf(stderr, "not shrunk: %s\n", printable(error.message).text);
    }
    excerpt_free(&shrunk.excerpt);
}
