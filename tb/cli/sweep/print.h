/* A grid's finished points, on standard output. */
#pragma once

#include "cli/command.h"
#include "cli/sweep/anomalies.h"

/* The rows of the commands that print one. */
/* clang-format off */
#define PRINT_FLAGS                                                                                \
    {"show", "COUNTERS", "the columns, such as eat_ns,tlb,faults.total"},                          \
    {"faults", NULL, "show only faults: LRU then takes one pass for all sizes"},                   \
    {"csv", NULL, "print CSV, with every counter"},                                                \
    {"json", NULL, "print JSON, with every counter"}
/* clang-format on */

/* What --show or --faults asks for, or else `otherwise`. The caller frees it, unless it is NULL. */
char *columns_asked_for(const Arguments *arguments, const char *otherwise);
/* Those columns, or with NULL the usual ones of the form that the arguments ask for. */
bool choose_columns(Grid *grid, const Arguments *arguments, const char *show, MmusimError *error);
void print_grid(const Grid *grid, const Arguments *arguments);

void print_grid_table(const Grid *grid, Anomalies anomalies);
void print_grid_csv(const Grid *grid);
void print_grid_json(const Grid *grid, Anomalies anomalies);
json_t *point_as_json(const Grid *grid, size_t point);
