#include "trace/text/parser.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "core/text.h"
#include "trace/directive.h"
#include "trace/format.h"

enum { LONGEST_QUOTE = 40, LONGEST_NAME = 60 };

static int quoted_length(Field field) {
    return (int)min_u64(field.length, LONGEST_QUOTE);
}

const char *parser_expected(Parser *parser, const char *what, const char *found) {
    Field field = field_at(found + is_cell_error(found));
    field.length += is_cell_error(found);
    if (field.length == 0)
        error_set(parser->error, "expected %s, found nothing", what);
    else if (memchr(field.text, '\0', field.length))
        error_set(parser->error, "expected %s, found binary data", what);
    else
        error_set(parser->error, "expected %s, found \"%.*s\"", what, quoted_length(field), found);
    return NULL;
}

void parser_caveat(Parser *parser, CaveatKind kind, const char *format, ...) {
    if (parser->caveats_raised >> kind & 1)
        return;
    parser->caveats_raised |= 1U << kind;
    char message[FILE_NAME_SIZE];
    FORMAT_INTO(message, format);

    const char *name = basename(parser->lines.name); /* a directive has no room for a long path */
    if (!parser->is_reading) {
        add_caveat(&parser->remarks, kind, "%.*s: %s", LONGEST_NAME, name, message);
        return;
    }
    uint64_t line = parser->lines.number;
    Directive caveat =
        caveat_directive(kind, "%.*s:%" PRIu64 ": %s", LONGEST_NAME, name, line, message);
    batch_add_directive(parser->batch, &caveat, line);
}

/* A whole number that was saved as a real one. NULL if it is none. */
static const char *scan_real(const char *at, bool is_hex, uint64_t *value, bool *is_rounded) {
    Scientific scientific = scan_scientific(at, value);
    const char *digits_end = scientific ? NULL : (is_hex ? scan_hex : scan_decimal)(at, value);
    const char *end = scientific ? field_end(at) : skip_zero_fraction(at, digits_end);
    if (end == digits_end || !at_field_end(end))
        return NULL;
    *is_rounded = scientific == SCIENTIFIC_ROUNDED || (scientific && is_hex) ||
                  (!is_hex && *value > UINT64_C(1) << 53);
    return end;
}

const char *parse_odd_size(Parser *parser, const char *at, uint64_t largest, uint64_t *size) {
    bool is_rounded = false;
    const char *end = scan_real(at, false, size, &is_rounded);
    if (end && !is_rounded && *size - 1 < largest)
        return skip_separators(end);
    char what[48];
    snprintf(what, sizeof what, "a size from 1 to %" PRIu64, largest);
    return parser_expected(parser, what, at);
}

const char *parse_odd_address(Parser *parser, const char *at, Address *address) {
    Field field = field_at(at);
    bool is_rounded = false;
    const char *end = scan_real(at, parser->radix == RADIX_HEX, address, &is_rounded);
    if (end && !is_rounded && parser->radix != RADIX_UNSEEN)
        return skip_separators(end);
    if (!field_is_number(field))
        return parser_expected(parser, "an address", at);

    const char *problem = "does not fit in 64 bits";
    if (is_rounded)
        problem = "has been rounded, as a spreadsheet does; save the column again as text";
    else if (!has_hex_prefix(at) && parser->radix == RADIX_UNSEEN)
        problem = "lacks the 0x of the addresses before it; settle it with --radix hex or decimal";
    else if (!has_hex_prefix(at) && parser->radix == RADIX_DECIMAL && !field_is_decimal(field) &&
             !field_is_real(field))
        problem = parser->radix_guessed
                      ? "is hexadecimal, but the others looked decimal; pass --radix hex"
                      : "is not decimal; write it with 0x, or pass --radix hex";
    error_set(parser->error, "the address \"%.*s\" %s", quoted_length(field), at, problem);
    return NULL;
}

const char *third_column_name(size_t index) {
    static const char *const names[] = {"ignore", "process", "thread", "size", NULL};
    return names[index];
}

const char *parse_page(Parser *parser, const char *at, Address *address) {
    unsigned shift = settings_page_shift(parser->settings);
    const char *next = parse_address(parser, at, address);
    if (next && *address > UINT64_MAX >> shift)
        return parser_expected(parser, "a page within 64-bit addresses", at);
    *address <<= shift;
    return next;
}

void parser_switch(Parser *parser, DirectiveKind kind, uint64_t id) {
    Owner *owner = kind == DIRECTIVE_PROCESS ? &parser->process : &parser->thread;
    if (owner->named && owner->id == id)
        return;
    parser_release_load(parser);
    batch_add_directive(parser->batch, &(Directive){kind, .id = id}, parser->lines.number);
    parser->thread.named = false; /* each process has threads of its own */
    *owner = (Owner){true, id};
}

const char *parse_owner(Parser *parser, const char *at, DirectiveKind kind) {
    uint64_t id = 0;
    const char *end =
        has_hex_prefix(at) ? scan_hex(at + 2, &id) : skip_zero_fraction(at, scan_decimal(at, &id));
    if (!end || !at_field_end(end))
        return parser_expected(
            parser, kind == DIRECTIVE_PROCESS ? "a process's number" : "a thread's number", at);
    parser_switch(parser, kind, id);
    return skip_separators(end);
}

void parser_release_load(Parser *parser) {
    if (parser->held.size)
        parser_emit(parser, OPERATION_READ, parser->held.address, parser->held.size);
    parser->held.size = 0;
}

void parser_note_pc(Parser *parser, Address pc) {
    if (parser->settings->trace.pcs)
        batch_add_directive(parser->batch, &(Directive){DIRECTIVE_PC, .address = pc},
                            parser->lines.number);
}

void parser_emit_logged(Parser *parser, Operation operation, Address address, uint64_t size,
                        Address pc) {
    const HeldLoad *held = &parser->held;
    if (operation == OPERATION_WRITE && held->size == size && held->address == address &&
        held->pc == pc) {
        operation = OPERATION_MODIFY;
        parser->held.size = 0;
    }
    parser_release_load(parser);
    if (pc && operation != OPERATION_FETCH)
        parser_note_pc(parser, pc);
    if (operation == OPERATION_READ)
        parser->held = (HeldLoad){size, address, pc};
    else
        parser_emit(parser, operation, address, size);
}

const char *parser_emit_backlog(Parser *parser, const char *end) {
    enum { PIECE = 32 * 1024 }; /* aligned, so no two pieces share a page of up to this size */
    Backlog *left = &parser->backlog;
    while (left->times > 0 && batch_has_room(parser->batch)) {
        bool is_last = left->size <= LARGEST_ACCESS || !parser->settings->trace.sizes;
        uint64_t size =
            is_last ? min_u64(left->size, LARGEST_ACCESS) : PIECE - left->address % PIECE;
        parser_emit(parser, left->operation, left->address, size);
        if (is_last) {
            left->times--;
        } else {
            parser->split_requests = true;
            left->address += size;
            left->size -= size;
        }
    }
    return left->times > 0 ? end - 1 : end;
}

bool parser_remember(Parser *parser, uint64_t key, uint64_t value) {
    return map_put(parser->table, key, value) || fail_no_memory(parser->error);
}

bool parser_number(Parser *parser, uint64_t hash, uint64_t *number) {
    uint64_t known = map_get(parser->table, hash);
    *number = known ? known - 1 : parser->table->count;
    return known || parser_remember(parser, hash, *number + 1);
}

static bool is_hex_of_width(const char *at, size_t digits) {
    return scan_hex(at, &(uint64_t){0}) == at + digits && at_field_end(at + digits);
}

/* CVA6 puts a flag between the two. */
bool has_pc_and_encoding(const char *at) {
    for (const char *next; !at_line_end(at); at = next) {
        next = next_field(at);
        const char *encoding = field_at(next).length == 1 ? next_field(next) : next;
        if ((is_hex_of_width(at, 8) || is_hex_of_width(at, 16)) &&
            (is_hex_of_width(encoding, 8) || is_hex_of_width(encoding, 4)))
            return true;
    }
    return false;
}

void report_lost_record(Parser *parser, const char *at) {
    Field text = {at, (size_t)(line_end(at) - at)};
    parser_caveat(parser, CAVEAT_RECORDS_SKIPPED,
                  "\"%.*s\" looks like a record, but is left out, as is any more such text; it may "
                  "have been cut short or mixed with other output",
                  quoted_length(text), at);
}

const char *skip_line(Parser *parser, const char *at, bool resembles_record) {
    parser->skipped_lines++;
    if (resembles_record)
        report_lost_record(parser, at);
    return line_end(at);
}

/* A record has two fields at least, and its address is wider than a count or a size. Two bare
 * numbers pass for one only on a line that is wider than the one before. */
const char *skip_columns(Parser *parser, const char *at) {
    enum { WIDEST_COUNT = 4 };
    bool stands_out = parser->last_wide_line + 1 != parser->lines.number;
    parser->last_wide_line = parser->lines.number;
    parser->ignored_columns |= !at_line_end(at);
    for (const char *next; parser->format->fit && !at_line_end(next = next_field(at)); at = next) {
        if (field_at(at).length <= WIDEST_COUNT && field_at(next).length <= WIDEST_COUNT)
            continue;
        Fields rest = split_fields(at);
        bool names_access = field_is_operation(rest.at[0]) || field_is_operation(rest.at[1]);
        if ((names_access || (stands_out && rest.count == 2)) && parser->format->fit(&rest))
            report_lost_record(parser, at);
    }
    return line_end(at);
}

static bool next_from(const Parser *parser, const char *at, Fields *line) {
    for (at = line->line ? line_end(line->line) + 1 : at; at < parser->lines.end;
         at = line_end(at) + 1) {
        const char *first = skip_separators(at);
        if (parser->is_hashed ? *first != '\n' : !at_line_end(first)) {
            *line = split_fields(at);
            return true;
        }
    }
    return false;
}

bool sample_next(const Parser *parser, Fields *line) {
    return next_from(parser, parser->lines.at, line);
}

bool sample_next_row(const Parser *parser, Fields *line) {
    return next_from(parser, parser->body, line);
}

static size_t count_passing(const Parser *parser, bool (*test)(const Fields *line), size_t *rows) {
    size_t passing = 0;
    for (Fields line = {0}; *rows < DECISIVE_LINES && sample_next_row(parser, &line); ++*rows)
        passing += test(&line);
    return passing;
}

bool sample_has(const Parser *parser, bool (*test)(const Fields *line)) {
    return count_passing(parser, test, &(size_t){0}) > 0;
}

unsigned sample_share(const Parser *parser, bool (*test)(const Fields *line)) {
    size_t rows = 0;
    size_t passing = count_passing(parser, test, &rows);
    return (unsigned)(100 * passing / max_u64(rows, 1));
}

size_t count_digits(Field field) {
    size_t count = 0;
    for (size_t i = 0; i < field.length; i++)
        count += isdigit((unsigned char)field.text[i]) != 0;
    return count;
}

bool has_time_and_number(const char *line) {
    const char *next = next_field(line);
    if (field_is_among(field_at(next), "fs ps ns us"))
        next = next_field(next);
    return isdigit((unsigned char)line[0]) && isdigit((unsigned char)*next);
}

bool is_plainly_hex(Field field) {
    size_t digits = count_digits(field);
    return has_hex_prefix(field.text) ||
           (field.length > 4 && field_is_number(field) && !field_is_real(field) && digits > 0 &&
            digits < field.length);
}
