#include "cli/common/shape.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *key, *value;
    bool holds;
} Query;

static void compare(void *context, const MmusimField *field) {
    Query *query = context;
    query->holds |= strcmp(field->name, query->key) == 0 && strcmp(field->text, query->value) == 0;
}

bool setting_is(const MmusimMachine *machine, const char *key, const char *value) {
    Query query = {key, value};
    mmusim_each_setting(machine, compare, &query);
    return query.holds;
}

static Short key_of(const char *unit, const char *name) {
    Short key;
    snprintf(key.text, sizeof key.text, "%s.%s", unit, name);
    return key;
}

uint64_t count_of(const MmusimMachine *machine, const char *unit, const char *name) {
    return mmusim_count(machine, key_of(unit, name).text);
}

double value_of(const MmusimMachine *machine, const char *unit, const char *name) {
    return mmusim_value(machine, key_of(unit, name).text);
}

bool is_about_run_time(const MmusimMachine *machine) {
    return mmusim_count(machine, "cpu.code_blocks") > 0 ||
           setting_is(machine, "cpu.model", "overlap");
}

bool has_caches(const MmusimMachine *machine) {
    return mmusim_count(machine, "l1d.size") || mmusim_count(machine, "l1i.size") ||
           mmusim_count(machine, "l2.size") || mmusim_count(machine, "l3.size");
}
