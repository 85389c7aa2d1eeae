/* Which counters a grid keeps. Choose them before any point has a result. */
#pragma once

#include "cli/sweep/grid.h"

/* What LRU's one pass knows. */
#define FAULT_COLUMNS "references,faults.total"

/* Counters and groups of them, such as "eat_ns,tlb", or "all". */
bool columns_add(Grid *grid, const char *names, MmusimError *error);
/* The few that a table has room for, by what is varied. The first is the one to watch. */
void columns_add_usual(Grid *grid);
bool columns_are_only_faults(const Grid *grid);
