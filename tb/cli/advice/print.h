#pragma once

#include <jansson.h>

/* Prints the "advice" of a run's JSON for a person. */
void print_ranking(const json_t *ranking);
