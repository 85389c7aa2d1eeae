#include "trace/text_source.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/text.h"
#include "core/vectors.h"
#include "trace/detect.h"
#include "trace/heading.h"

enum { MOST_HEADING_LINES = 20, FEW_LINES = 8, LONGEST_REST = 1024 };

typedef struct {
    Source source;
    Parser parser;
    bool any_record;
    uint64_t rest, rests_until; /* in lines: for how long the short cut is not tried */
} TextSource;

/* Lets a title or a header row pass above the first record. */
static const char *skip_heading(TextSource *text, const char *line) {
    Parser *parser = &text->parser;
    if (text->any_record || parser->batch->count > 0 ||
        parser->heading_lines == MOST_HEADING_LINES || !is_heading(line))
        return NULL;
    parser->heading_lines++;
    return line_end(line);
}

/* A spreadsheet's error in the first cell must not pass for a comment, or its row would be lost. */
static bool is_blank(const char *first) {
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"};
    for (size_t i = 0; *first == '#' && i < COUNT_OF(errors); i++)
        if (strncmp(first, errors[i], strlen(errors[i])) == 0)
            return false;
    return true;
}

/* Each try that gets nowhere doubles the wait for the next. */
static void take_short_cut(TextSource *text) {
    Lines *lines = &text->parser.lines;
    uint64_t first = lines->number;
    plain_lines_read(&text->parser.plain, lines, text->parser.batch);
    text->rest = lines->number - first < FEW_LINES ? min_u64(2 * text->rest + 1, LONGEST_REST) : 0;
    text->rests_until = lines->number + text->rest + 1;
}

static bool parse_piece(TextSource *text) {
    Parser *parser = &text->parser;
    Lines *lines = &parser->lines;
    const char *(*parse)(Parser *, const char *) = parser->format->parse;
    while (lines->at < lines->end && batch_has_room(parser->batch)) {
        if (parser->plain.usable && lines->number >= text->rests_until) {
            take_short_cut(text);
            continue;
        }
        const char *first = skip_separators(lines->at);
        const char *end = UNLIKELY(at_line_end(first)) && is_blank(first) ? line_end(first)
                                                                          : parse(parser, first);
        if (UNLIKELY(!end) && !(end = skip_heading(text, first)))
            return fail_at(parser->error, "%s:%" PRIu64, lines->name, lines->number);
        lines->number += *end == '\n'; /* a parser may stop between two records of one line */
        lines->at = end + 1;
    }
    return true;
}

static bool fill(Source *source, Batch *batch, Error *error) {
    TextSource *text = (TextSource *)source;
    Lines *lines = &text->parser.lines;
    text->parser.batch = batch;
    text->parser.error = error;
    do {
        if (lines->at == lines->end && !lines_next_piece(lines, error))
            return false;
        if (lines->at == lines->end)
            return true;
        batch->first_place = lines->number;
        if (!parse_piece(text))
            return false;
    } while (batch->count == 0);
    text->any_record = true;
    return true;
}

static void describe_count(char *text, size_t size, uint64_t count, const char *what) {
    if (count > 0)
        text_append(text, size, ", %" PRIu64 " line%s of %s skipped", count, count > 1 ? "s" : "",
                    what);
}

static void describe(const Source *source, char *text, size_t size) {
    const Parser *parser = &((const TextSource *)source)->parser;
    text_append(text, size, "%s format", parser->format->name);
    if (parser->radix_guessed || parser->radix != RADIX_DECIMAL || parser->settings->trace.radix)
        text_append(text, size, ", %s", parser->radix == RADIX_DECIMAL ? "decimal" : "hexadecimal");
    if (*parser->layout.text)
        text_append(text, size, ", columns %s", parser->layout.text);
    uint64_t third = parser->settings->trace.third_column;
    if (third != THIRD_IGNORED)
        text_append(text, size, ", third column read as the %s", third_column_name(third));
    if (parser->ignored_columns)
        text_append(text, size, ", extra columns ignored");
    describe_count(text, size, parser->heading_lines, "heading");
    describe_count(text, size, parser->skipped_lines, "other output");
}

static void release(Source *source) {
    lines_free(&((TextSource *)source)->parser.lines);
}

/* The sample is the first piece that is not all comments and blank lines. */
static bool load_sample(Parser *parser) {
    Lines *lines = &parser->lines;
    do {
        for (; lines->at < lines->end; lines->number++)
            lines->at = line_end(lines->at) + 1;
        if (!lines_next_piece(lines, parser->error))
            return false;
    } while (lines->at < lines->end && !sample_next(parser, &(Fields){0}));
    return true;
}

static bool prepare(Parser *parser, Stream *stream, const char *name) {
    if (!lines_init(&parser->lines, stream, name, parser->error) || !load_sample(parser) ||
        !detect_format(parser))
        return false;
    if (!parser->format->parse)
        return fail(parser->error, "%s is text, which trace.format=%s is not", name,
                    parser->format->name);
    if (!parser->format->prepare(parser))
        return fail_at(parser->error, "%s", name);
    parser->plain.usable &= vectors_are_usable(parser->settings) &&
                            parser->settings->trace.third_column == THIRD_IGNORED;
    parser->plain.needs_prefix = parser->radix != RADIX_HEX;
    return true;
}

Source *text_source_new(Stream *stream, const char *name, const Settings *settings, Error *error) {
    TextSource *text = allocate(sizeof *text, error);
    if (!text)
        return NULL;
    *text = (TextSource){
        .source = {fill, describe, release, .has_lines = true},
        .parser = {.settings = settings, .error = error},
    };
    if (!prepare(&text->parser, stream, name)) {
        release(&text->source);
        free(text);
        return NULL;
    }
    return &text->source;
}
