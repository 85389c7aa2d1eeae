/* INI files, through inih. It is fed one cleaned line at a time, so that indentation, comments
 * after a value, long values and every encoding that traces may have all work here too. */
#include <ini.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "trace/decode.h"
#include "trace/lines.h"

typedef struct {
    Lines lines;
    MmusimIniHandler *handler;
    void *context;
    Error *error;
    bool failed;
    uint64_t number;
    char *line; /* the whole of it; inih's own copy may be cut short */
} Reader;

static void cut_comment(char *line) {
    for (char *at = line; (at = strpbrk(at, "#;")); at++) {
        if (at == line || at[-1] == ' ' || at[-1] == '\t') {
            *at = '\0';
            return;
        }
    }
}

static char *unquote(char *text) {
    size_t length = strlen(text);
    if (length < 2 || (*text != '"' && *text != '\'') ||
        strchr(text + 1, *text) != text + length - 1)
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

static char *next_line(char *copy, int size, void *context) {
    Reader *reader = context;
    Lines *lines = &reader->lines;
    if (!reader->failed && lines->at == lines->end)
        reader->failed = !lines_next_piece(lines, reader->error);
    if (reader->failed || lines->at == lines->end)
        return NULL;

    char *line = lines->buffer + (lines->at - lines->buffer);
    size_t length = (size_t)(line_end(line) - line);
    line[length] = '\0';
    lines->at += length + 1;
    reader->number = lines->number++;
    if (strlen(line) < length) {
        error_set(reader->error, "%s: this is binary data, not an INI file", lines->name);
        reader->failed = true;
        return NULL;
    }
    cut_comment(line);
    reader->line = text_trim(line);
    snprintf(copy, (size_t)size, "%s", reader->line);
    return copy;
}

static int take_value(void *context, const char *section, const char *key, const char *value) {
    Reader *reader = context;
    char name[128];
    snprintf(name, sizeof name, "%s", section);
    value = unquote(text_trim(strpbrk(reader->line, "=:") + 1));
    if (!reader->handler(reader->context, text_trim(name), key, value, reader->error)) {
        error_prefix(reader->error, "%s:%" PRIu64, reader->lines.name, reader->number);
        reader->failed = true;
    }
    return true;
}

bool mmusim_read_ini(const char *path, const char *text, MmusimIniHandler *handler, void *context,
                     Error *error) {
    Stream *stream = stream_open_text_or_file(path, text, error);
    if (!stream)
        return false;
    Reader reader = {.handler = handler, .context = context, .error = error};
    reader.failed = !lines_init(&reader.lines, stream, path, error);
    int bad_line = ini_parse_stream(next_line, &reader, take_value, &reader);
    lines_free(&reader.lines);
    stream_free(stream);
    if (bad_line != 0)
        return fail(error, "%s:%d: expected \"[section]\" or \"key = value\"", path, bad_line);
    return !reader.failed;
}
