#include "cli/cosimulation/excerpt.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/simulation.h"

static void add_skip(void *total, const MmusimField *field) {
    if (strcmp(field->name, "trace.skip") == 0)
        *(uint64_t *)total += strtoull(field->text, NULL, 10);
}

static bool set_count(MmusimSettings *settings, const char *key, uint64_t count,
                      MmusimError *error) {
    char text[32];
    snprintf(text, sizeof text, "%" PRIu64, count);
    return mmusim_settings_set(settings, key, text, error);
}

/* The rest of the trace, by way of a temporary file. */
static char *native_text(MmusimTrace *trace, MmusimError *error) {
    const char *folder = getenv("TMPDIR");
    char path[4096];
    snprintf(path, sizeof path, "%s/mmusim-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkstemp(path);
    if (descriptor < 0) {
        refuse(error, "cannot write %s: %s", path, strerror(errno));
        return NULL;
    }
    close(descriptor);

    char *text = NULL;
    size_t size = 0;
    if (mmusim_trace_save(trace, path, "native", error)) {
        FILE *file = fopen(path, "r");
        if (!file || getdelim(&text, &size, '\0', file) < 0) {
            refuse(error, "cannot read %s: %s", path, strerror(errno));
            free(text);
            text = NULL;
        }
        if (file)
            fclose(file);
    }
    unlink(path);
    return text;
}

static void add_lines(Excerpt *excerpt, size_t trace) {
    char *text = excerpt->texts[trace];
    size_t most = 1;
    for (const char *at = text; (at = strchr(at, '\n')); at++)
        most++;
    excerpt->lines = must(reallocarray(excerpt->lines, excerpt->count + most, sizeof(Line)));
    for (const char *line; (line = strsep(&text, "\n"));)
        if (*line)
            excerpt->lines[excerpt->count++] = (Line){line, trace};
}

bool excerpt_read(Excerpt *excerpt, const Arguments *arguments, uint64_t last, uint64_t length,
                  MmusimError *error) {
    size_t count = workload_count(arguments);
    *excerpt = (Excerpt){.texts = must(calloc(count, sizeof(char *))), .trace_count = count};

    uint64_t skip = last - length;
    MmusimSettings *settings = mmusim_settings_copy(arguments->settings, error);
    if (settings)
        mmusim_settings_each(settings, add_skip, &skip);
    bool ok = settings && set_count(settings, "trace.skip", skip, error) &&
              set_count(settings, "trace.warmup", 0, error) &&
              set_count(settings, "trace.limit", length, error);
    for (size_t i = 0; ok && i < count; i++) {
        MmusimTrace *trace = mmusim_input_open(workload_input(arguments, i), settings, error);
        ok = trace && (excerpt->texts[i] = native_text(trace, error));
        if (ok)
            add_lines(excerpt, i);
        mmusim_trace_free(trace);
    }
    mmusim_settings_free(settings);
    return ok;
}

void excerpt_remove(Excerpt *excerpt, size_t first, size_t count) {
    excerpt->count -= count;
    memmove(&excerpt->lines[first], &excerpt->lines[first + count],
            (excerpt->count - first) * sizeof(Line));
}

/* A directive begins with a lower-case word. */
static bool is_reference(const Line *line) {
    return strchr("RWX", line->text[0]);
}

typedef struct {
    uint64_t page, source; /* `source` identifies the trace and the kind of access */
    size_t line;
} Use;

static int compare_uses(const void *left, const void *right) {
    const Use *a = left;
    const Use *b = right;
    int by_page = memcmp(a, b, offsetof(Use, line));
    return by_page ? by_page : (a->line > b->line) - (a->line < b->line);
}

void excerpt_thin(Excerpt *excerpt, uint64_t page_size) {
    Use *uses = must(calloc(excerpt->count + 1, sizeof *uses));
    size_t count = 0;
    for (size_t i = 0; i < excerpt->count; i++) {
        const Line *line = &excerpt->lines[i];
        if (is_reference(line))
            uses[count++] = (Use){strtoull(line->text + 1, NULL, 16) / page_size,
                                  line->trace << 8 | (uint8_t)line->text[0], i};
    }
    qsort(uses, count, sizeof *uses, compare_uses);
    for (size_t i = 1; i + 1 < count; i++)
        if (memcmp(&uses[i - 1], &uses[i + 1], offsetof(Use, line)) == 0)
            excerpt->lines[uses[i].line].text = NULL;
    free(uses);

    count = 0;
    for (size_t i = 0; i < excerpt->count; i++)
        if (excerpt->lines[i].text)
            excerpt->lines[count++] = excerpt->lines[i];
    excerpt->count = count;
}

size_t excerpt_references(const Excerpt *excerpt) {
    size_t count = 0;
    for (size_t i = 0; i < excerpt->count; i++)
        count += is_reference(&excerpt->lines[i]);
    return count;
}

char *excerpt_text(const Excerpt *excerpt, size_t trace) {
    Text lines;
    bool has_reference = false;
    FILE *stream = text_begin(&lines);
    for (size_t i = 0; i < excerpt->count; i++) {
        const Line *line = &excerpt->lines[i];
        if (line->trace == trace) {
            fprintf(stream, "%s\n", line->text);
            has_reference |= is_reference(line);
        }
    }
    char *text = text_end(&lines);
    if (has_reference)
        return text;
    free(text);
    return NULL;
}

void excerpt_free(Excerpt *excerpt) {
    for (size_t i = 0; i < excerpt->trace_count; i++)
        free(excerpt->texts[i]);
    free(excerpt->texts);
    free(excerpt->lines);
    *excerpt = (Excerpt){0};
}
