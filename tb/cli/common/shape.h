/* A machine's settings and counters, by name. */
#pragma once

#include "cli/common/human.h"
#include "mmusim.h"

/* Whether a resolved setting has that value, as a user would type it. */
bool setting_is(const MmusimMachine *machine, const char *key, const char *value);

/* The counter or setting "unit.name". */
uint64_t count_of(const MmusimMachine *machine, const char *unit, const char *name);
double value_of(const MmusimMachine *machine, const char *unit, const char *name);

/* A program has a run time, and so has anything whose references overlap. */
bool is_about_run_time(const MmusimMachine *machine);
bool has_caches(const MmusimMachine *machine);
