/* What a reference to an address costs, in each way that it can turn out. */
#pragma once

#include <jansson.h>

#include "cli/explain/probe.h"

enum { PARTS = 6 };
/* The keys of an outcome's "breakdown". */
extern const char *const part_keys[PARTS];

/* Lists the outcomes that the machine has. */
json_t *measure_outcomes(const Subject *subject);
/* The one outcome of an invalid address. */
json_t *invalid_outcome(const Probe *probe);
