/* mmusim claims */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/human.h"
#include "cli/common/simulation.h"
#include "cli/page/page.h"
#include "cli/print/json.h"

typedef struct {
    const char *name, *text;
} BuiltIn;

extern const BuiltIn mmusim_claim_files[], mmusim_host_claim_files[];

/* The textbook's claims set their own latencies, so this computer is asked questions instead. */
static const BuiltIn *built_in(const Arguments *arguments) {
    return is_host(arguments->machine) ? mmusim_host_claim_files : mmusim_claim_files;
}

static const Flag flags[] = {
    {"json", NULL, "print the table as JSON"},
    HTML_FLAG,
    STRICT_FLAG,
    {"engine", "model|cosim|rtl", "what measures them (default: cosim; for host, model)"},
    {"format", "NAME", "the traces' format, if it should not be detected", "trace.format"},
    {0},
};

static const char *const verdict_names[] = {"untried", "holds", "loose", "false", "measured"};

typedef struct {
    const Arguments *arguments;
    Engine engine;
    MmusimControl control;
    bool has_mismatch;
    json_t *rows, *caveats; /* of all files so far */
    json_int_t tally[COUNT_OF(verdict_names)];
} Table;

/* ---- Measuring ---- */

static bool apply_flags(void *context, MmusimSettings *settings, MmusimError *error) {
    return apply_assignments(((Table *)context)->arguments, settings, error);
}

static bool cosimulate(void *context, MmusimMachine *machine, MmusimTrace *const *traces,
                       size_t count, MmusimError *error) {
    Table *table = context;
    CosimOptions options = {.is_in_charge = table->engine == ENGINE_RTL};
    CosimResult result;
    if (!cosim_run(machine, traces, count, &options, &table->control, &result, error))
        return false;
    table->has_mismatch = *result.mismatch;
    return !table->has_mismatch || refuse(error, "%s", result.mismatch);
}

/* A digit or two more than were claimed. */
static Short measured_text(const MmusimClaim *claim) {
    const MmusimBound *claimed = &claim->claimed;
    double measured = claim->measured / claimed->scale;
    bool is_count =
        measured == floor(measured) && claimed->decimals == 0 && !claimed->has_dimension;
    Short text = with_commas(measured, is_count ? 0 : claimed->decimals + (measured < 10 ? 2 : 1));
    size_t used = strlen(text.text);
    snprintf(text.text + used, sizeof text.text - used, "%s%s",
             strlen(claimed->unit) > 1 || claimed->has_dimension ? " " : "", claimed->unit);
    return text;
}

static void add_row(Table *table, const char *path, const MmusimClaim *claim) {
    json_t *caveats = caveats_as_json(claim->caveats);
    caveats_add_from(table->caveats, caveats, path);
    table->tally[claim->verdict]++;
    /* clang-format off */
    json_array_append_new(table->rows, must(json_pack("{so so so so? so? so ss so}",
        "file", json_text(path),
        "claim", json_text(claim->says),
        "claimed_text", json_text(claim->claimed_text),
        "claimed", claim->claimed.relation == MMUSIM_ASKED ? NULL
                       : json_real(claim->claimed.number * claim->claimed.scale),
        "measured", json_real(claim->measured),
        "measured_text", json_text(measured_text(claim).text),
        "verdict", verdict_names[claim->verdict],
        "caveats", caveats)));
    /* clang-format on */
}

/* Reads every file before running any, so that a mistake in the last is reported at once. */
static bool fill_table(Table *table, const BuiltIn *sources, size_t count, MmusimError *error) {
    MmusimClaimFile **files = must(calloc(count + 1, sizeof(MmusimClaimFile *)));
    MmusimClaimOptions options = {flag_value(table->arguments, "machine"), apply_flags,
                                  table->engine == ENGINE_MODEL ? NULL : cosimulate, table};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = (files[i] = mmusim_claim_file_read(sources[i].name, sources[i].text, error));
    for (size_t i = 0; i < count; i++) {
        ok = ok && mmusim_claim_file_measure(files[i], &options, &table->control, error);
        for (size_t j = 0; ok && mmusim_claim(files[i], j); j++)
            add_row(table, sources[i].name, mmusim_claim(files[i], j));
        mmusim_claim_file_free(files[i]);
    }
    free(files);
    return ok;
}

/* ---- Printing ---- */

static void print_line(int width, const char *says, const char *claimed, const char *measured) {
    print_padded(printable(says).text, width);
    putchar(' ');
    print_padded(printable(claimed).text, -12);
    putchar(' ');
    print_padded(measured, -13);
}

static void print_table(const Table *table) {
    size_t i;
    const json_t *row;
    int width = display_width("claim");
    json_array_foreach(table->rows, i, row) {
        width = (int)fmax(width, display_width(text_in(row, "claim")));
    }
    print_line(width, "claim", "claimed", "measured");
    puts("  verdict");
    json_array_foreach(table->rows, i, row) {
        print_line(width, text_in(row, "claim"), text_in(row, "claimed_text"),
                   text_in(row, "measured_text"));
        printf("  %s%s\n", text_in(row, "verdict"),
               json_array_size(json_object_get(row, "caveats")) ? ", with a caveat" : "");
    }
    putchar('\n');
    print_caveats(json_incref(table->caveats));
    const json_int_t *tally = table->tally;
    if (tally[MMUSIM_HOLDS] + tally[MMUSIM_LOOSE] + tally[MMUSIM_FALSE] > 0)
        printf("%s hold, %s loose, %s false. ", with_commas((double)tally[MMUSIM_HOLDS], 0).text,
               with_commas((double)tally[MMUSIM_LOOSE], 0).text,
               with_commas((double)tally[MMUSIM_FALSE], 0).text);
    printf("Each was measured on the %s.\n",
           (const char *[]){"C model", "co-simulated machine", "RTL"}[table->engine]);
}

static json_t *table_as_json(const Table *table) {
    return json_pack("{ss sI sI sI sI sO sO}", "engine", engine_name(table->engine), "holds",
                     table->tally[MMUSIM_HOLDS], "loose", table->tally[MMUSIM_LOOSE], "false",
                     table->tally[MMUSIM_FALSE], "measured", table->tally[MMUSIM_MEASURED],
                     "caveats", table->caveats, "claims", table->rows);
}

static int report(const Table *table) {
    const Arguments *arguments = table->arguments;
    if (flag_value(arguments, "json"))
        print_json(table_as_json(table));
    else
        print_table(table);
    int status = end_with_caveats(arguments, json_incref(table->caveats),
                                  table->tally[MMUSIM_FALSE] > 0 ? EXIT_DISAGREED : EXIT_SUCCESS);
    if (!flag_value(arguments, "html"))
        return status;
    return page_write(
        arguments, json_pack("{ss so}", "kind", "claims", "result", table_as_json(table)), status);
}

static int run(const Arguments *arguments, MmusimError *error) {
    Progress progress = progress_begin(true);
    Table table = {arguments, is_host(arguments->machine) ? ENGINE_MODEL : ENGINE_COSIM,
                   terminal_control(&progress), .rows = must(json_array()),
                   .caveats = must(json_array())};
    size_t count = arguments->operand_count;
    BuiltIn *own = must(calloc(count + 1, sizeof *own));
    for (size_t i = 0; i < count; i++)
        own[i].name = arguments->operands[i];
    const BuiltIn *sources = count > 0 ? own : built_in(arguments);
    while (sources[count].name)
        count++;
    bool ok = parse_engine(flag_value(arguments, "engine"), &table.engine, error) &&
              page_check(arguments, error) && fill_table(&table, sources, count, error);
    progress_end(&progress);
    int status = ok ? report(&table) : complain(error);
    free(own);
    json_decref(table.rows);
    json_decref(table.caveats);
    return table.has_mismatch ? EXIT_DISAGREED : status;
}

const Command claims_command = {
    .name = "claims",
    .operands = "[FILE]...",
    .summary = "Measure the textbook's claims, or your own",
    .details = "A claim file looks like this:\n\n"
               "  [claim]\n"
               "  says = A TLB that hits 90% of the time gives 130 ns\n"
               "  measure = eat_ns\n"
               "  claimed = 130 ns\n\n"
               "  [run]\n"
               "  generate = hit-rate rate=90%\n"
               "  tlb.latency = 20ns\n",
    .flags = flags,
    .run = run,
};
