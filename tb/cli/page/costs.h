/* Which pages and mappings the time went to. */
#pragma once

#include <jansson.h>

#include "mmusim.h"

typedef enum { COST_REFERENCES, COST_TLB_MISSES, COST_FAULTS, COST_CYCLES, COST_KINDS } CostKind;

typedef struct Costs Costs;

Costs *costs_new(const MmusimMachine *machine);
void costs_free(Costs *costs);

void costs_add(Costs *costs, uint64_t process, uint64_t page, const uint64_t amounts[COST_KINDS]);
/* A process that exits takes its mappings along, so they are noted just before. */
void costs_note_exit(Costs *costs, uint64_t process);

/* Ends it. */
json_t *costs_as_json(Costs *costs);
