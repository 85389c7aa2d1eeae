/* Watches a run for its page, in memory that does not grow with the run's length. */
#pragma once

#include <jansson.h>

#include "mmusim.h"

typedef struct RunPage RunPage;

/* `refs` is the typed reference string, if the trace is one. */
RunPage *run_page_new(const MmusimMachine *machine, const char *refs);
void run_page_free(RunPage *page);

MmusimObserver run_page_observe;

/* Once, after the run. It takes over `result`, which is what --json prints. */
json_t *run_page_data(RunPage *page, json_t *result, size_t trace_count);
