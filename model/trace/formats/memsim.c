/* An address and a word for the access, in either order: "0041f7a0 R" (memsim, Ramulator),
 * "R 000012DC", "l 0x1fffff58 1", "I 4001000", "0x2000D5C0 READ 30" (DRAMsim3). */
#include <inttypes.h>

#include "trace/heading.h"
#include "trace/radix.h"

static bool is_operation(Field field) {
    const char *at = field.text;
    return scan_operation(&at) != OPERATION_NONE;
}

static bool has_address_first(const Fields *line) {
    return field_is_number(line->at[0]) && is_operation(line->at[1]);
}

static Fit fit(const Fields *line) {
    bool address_second = is_operation(line->at[0]) && field_is_number(line->at[1]);
    return has_address_first(line) || address_second ? FIT_POSSIBLE : FIT_NONE;
}

/* As in "pid op address" or "pc op address". */
static bool has_address_third(const Fields *line) {
    Field first = line->at[0];
    Field third = line->at[2];
    bool longer = field_is_decimal(first) && field_is_decimal(third) && third.length > first.length;
    return has_address_first(line) && (is_plainly_hex(third) || longer);
}

static void describe_plain_lines(Parser *parser) {
    static const PlainTag last[] = {{" R", OPERATION_READ}, {" W", OPERATION_WRITE}, {0}};
    static const PlainTag first[] = {{"R ", OPERATION_READ},  {"W ", OPERATION_WRITE},
                                     {"L ", OPERATION_READ},  {"S ", OPERATION_WRITE},
                                     {"l ", OPERATION_READ},  {"s ", OPERATION_WRITE},
                                     {"I ", OPERATION_FETCH}, {0}};
    bool address_first = parser->address_field == 0;
    plain_lines_describe(&parser->plain, address_first ? TAG_LAST : TAG_FIRST, 0,
                         address_first ? last : first);
}

static bool prepare(Parser *parser) {
    const TraceSettings *settings = &parser->settings->trace;
    Fields line = {0};
    bool found = false;
    while (!found && sample_next(parser, &line))
        found = fit(&line);
    parser->address_field = found && !has_address_first(&line);
    describe_plain_lines(parser);
    /* "W 3212859348" is as common as "W 12DC". In the other shapes, hexadecimal is the custom. */
    bool either = found && settings->format == FORMAT_AUTO && field_is_one_of(line.at[0], "rwx");
    return unless_doubtful(parser, has_address_third, 50,
                           "its third column looks like the address") &&
           choose_radix(parser, either ? RADIX_UNSEEN : RADIX_HEX);
}

static const char *parse(Parser *parser, const char *at) {
    bool address_first = parser->address_field == 0;
    Address address = 0;
    if (address_first && !(at = parse_address(parser, at, &address)))
        return NULL;

    const char *word = at;
    Operation operation = scan_operation(&at);
    if (UNLIKELY(operation == OPERATION_NONE))
        return parser_expected(parser, address_first ? "R or W after the address" : "R or W", word);
    at = skip_separators(at);

    uint64_t size = 1;
    if ((!address_first && !(at = parse_address(parser, at, &address))) ||
        !(at = parse_third_column(parser, at, &size)))
        return NULL;
    parser_emit(parser, operation, address, size);
    return ignore_rest(parser, at);
}

static void print_reference(FILE *file, const Record *record, unsigned page_shift) {
    (void)page_shift;
    fprintf(file, "%08" PRIx64 " %c\n", record->address, "RWR"[record->kind]);
}

const TraceFormat memsim_format = {
    .name = "memsim",
    .holds = HOLDS_WRITES,
    .takes_third_column = true,
    .fit = fit,
    .prepare = prepare,
    .parse = parse,
    .print_reference = print_reference,
};
