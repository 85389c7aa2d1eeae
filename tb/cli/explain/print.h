#pragma once

#include <jansson.h>

/* Prints what `explain --json` would, for a person. */
void print_explanation(const json_t *root);
