/* Hands counters and settings to the library's user. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/setting_table.h"
#include "core/fields.h"
#include "sim/meter.h"
#include "stats/counter_table.h"

static Statistics statistics_of(const Machine *machine) {
    const Split *split = &machine->settings.pagetable.split;
    /* clang-format off */
    Statistics stats = {
        machine->timeline.counters, .disk_busy = disk_busy_cycles(&machine->disk),
        .table_bytes = machine->tables.peak_bytes, .tables_made = machine->tables.allocations,
        .code_blocks = machine->code_blocks, .processes = machine->os.processes.all.count,
        .page_sizes = machine->format->page_sizes, .level_bits = machine->format->level_bits,
        .levels = split->levels, .address_bits = split->address_bits,
        .entry_bytes = split->entry_bytes, .full_table_bytes = machine->geometry.full_bytes,
        .overlaps = machine->overlap, .settings = &machine->settings,
        .timeline = &machine->timeline, .processor = &machine->processor, .os = &machine->os};
    /* clang-format on */
    for (Part part = 0; part < PARTS; part++)
        stats.counters.spent[part] = timeline_spent(&machine->timeline, part);
    stats_derive(&stats);
    return stats;
}

static void give_named(Listener out, const Statistics *stats, const char *name) {
    for (const CounterRow *row = counter_table; row < counter_table + counter_count; row++)
        if (strcmp(row->name, name) == 0)
            give_counter(out, stats, row);
}

static MmusimField setting_field(const Settings *settings, const Option *option, OptionText *text) {
    MmusimField field = {option->name, option->help, MMUSIM_TEXT,
                         option_text(option, settings, text),
                         .integer = option_number(option, settings)};
    field.real = (double)field.integer / (option->type == OPTION_SHARE ? (double)WHOLE_SHARE : 1);
    if (option->type == OPTION_TIME) {
        field.integer = ((const Duration *)option_field(option, settings))->cycles;
        field.real = (double)field.integer * (double)settings->clock_period.amount / PS_PER_NS;
    } else if (option->type == OPTION_SWITCH) {
        field.type = MMUSIM_BOOLEAN;
    } else if (option->type == OPTION_COUNT && field.integer != OPTION_WORD) {
        field.type = MMUSIM_INTEGER;
    }
    return field;
}

void mmusim_each_counter(const Machine *machine, MmusimFieldVisitor *visit, void *context) {
    Statistics stats = statistics_of(machine);
    for (size_t i = 0; i < counter_count; i++)
        give_counter((Listener){visit, context}, &stats, &counter_table[i]);
}

bool mmusim_each_process_counter(const Machine *machine, size_t index, MmusimFieldVisitor *visit,
                                 void *context) {
    if (index >= machine->os.processes.all.count)
        return false;
    const Process *process = machine->os.processes.all.items[index];
    const Job *job = process->task ? &machine->jobs.items[process->task->number] : machine->job;
    Statistics stats = statistics_of(machine);
    give_process_counters((Listener){visit, context}, &stats, process, job ? job->trace->name : "");
    return true;
}

void mmusim_each_setting(const Machine *machine, MmusimFieldVisitor *visit, void *context) {
    mmusim_settings_each(&machine->settings, visit, context);
}

void mmusim_settings_each(const Settings *settings, MmusimFieldVisitor *visit, void *context) {
    for (size_t i = 0; i < setting_count; i++) {
        OptionText text;
        MmusimField field = setting_field(settings, &setting_table[i], &text);
        visit(context, &field);
    }
}

/* Keeps the numbers of the field that has the name of `wanted`. */
static void keep_if_named(void *wanted, const MmusimField *field) {
    MmusimField *result = wanted;
    if (strcmp(field->name, result->name) == 0)
        *result = (MmusimField){result->name, .type = field->type, .integer = field->integer,
                                .real = field->real};
}

static MmusimField process_numbers_of(const Machine *machine, const char *id_and_name) {
    char *rest;
    uint64_t number = map_get(&machine->os.processes.numbers, strtoull(id_and_name, &rest, 10));
    MmusimField field = {rest + (*rest == '.'), .real = NAN};
    if (number)
        mmusim_each_process_counter(machine, number - 1, keep_if_named, &field);
    return field;
}

/* Only the numbers of the result are valid. */
static MmusimField numbers_of(const Machine *machine, const char *name) {
    static const char prefix[] = "process.";
    OptionText text;
    MmusimField field = {name, .real = NAN};
    const Option *option = setting_named(name);
    if (option)
        return setting_field(&machine->settings, option, &text);
    if (strncmp(name, prefix, strlen(prefix)) == 0 && isdigit((unsigned char)name[strlen(prefix)]))
        return process_numbers_of(machine, name + strlen(prefix));
    Statistics stats = statistics_of(machine);
    give_named((Listener){keep_if_named, &field}, &stats, name);
    return field;
}

bool mmusim_look_up(const Machine *machine, const char *name, MmusimField *field, Error *error) {
    MmusimField found = numbers_of(machine, name);
    *field = (MmusimField){name, .type = found.type, .integer = found.integer, .real = found.real};
    const Option *option = setting_named(name);
    if (option &&
        (option->type >= OPTION_CHOICE || option_number(option, &machine->settings) == OPTION_WORD))
        return fail(error, "the setting %s is \"%s\", and has no numeric value", name,
                    option_format(option, &machine->settings).text);
    if (option && option->type == OPTION_TIME && !found.integer &&
        option_number(option, &machine->settings))
        return fail(error, "this machine does not use %s", name);
    return !isnan(found.real) ||
           fail_as(error, MMUSIM_ERROR_UNKNOWN_NAME,
                   "unknown counter \"%s\"; `mmusim settings --counters` lists them", name);
}

double mmusim_value(const Machine *machine, const char *name) {
    return numbers_of(machine, name).real;
}

uint64_t mmusim_count(const Machine *machine, const char *name) {
    return numbers_of(machine, name).integer;
}

/* Totals consists only of 64-bit counts, so it is subtracted word by word. */
static Totals difference(const Totals *now, const Totals *before) {
    uint64_t words[2][sizeof(Totals) / sizeof(uint64_t)];
    memcpy(words[0], now, sizeof *now);
    memcpy(words[1], before, sizeof *before);
    for (size_t i = 0; i < COUNT_OF(words[0]); i++)
        words[0][i] -= words[1][i];
    Totals gained;
    memcpy(&gained, words[0], sizeof gained);
    gained.counters.thrashing_began = now->counters.thrashing_began;
    return gained;
}

void mmusim_end_interval(Machine *machine, const char *const *names, size_t count,
                         MmusimFieldVisitor *visit, void *context) {
    Meter *meter = machine->meter;
    if (!meter)
        return;
    Statistics stats = statistics_of(machine);
    Totals now = {stats.counters, .disk_busy = stats.disk_busy};
    for (AccountItem item = 0; item < ACCOUNT_ITEMS; item++)
        now.accounts.of[item] = stats_account_total(&stats, item);
    Totals gained = difference(&now, &meter->at_interval_start);
    stats.counters = gained.counters;
    stats.disk_busy = gained.disk_busy;
    stats.of_interval = &gained.accounts;
    stats_derive(&stats);
    for (size_t i = 0; i < count; i++)
        give_named((Listener){visit, context}, &stats, names[i]);
    meter->at_interval_start = now;
}
