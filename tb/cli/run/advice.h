/* run --advise. Each function does nothing with a NULL advice. */
#pragma once

#include <jansson.h>

#include "mmusim/study.h"

/* Call it once the simulation is over. A rerun that fails or is interrupted is listed as such. */
void advice_measure(MmusimAdvice *advice);
void advice_add_to_json(const MmusimAdvice *advice, json_t *root);
void advice_print(const MmusimAdvice *advice, bool by_run_time);
