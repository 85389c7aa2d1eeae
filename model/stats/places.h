/* The rows of a profile, and the names that they share. */
#pragma once

#include "core/map.h"
#include "core/memory_context.h"

enum { COSTS = MMUSIM_COST_MISSES + MMUSIM_UNIT_L3 + 1 };

typedef struct {
    uint64_t costs[COSTS];
    MmusimPlace place; /* its strings come from places_keep, and `costs` is unused */
} Row;

/* Row 0 is the unknown place. It also stands in when the host has no memory for a new row. */
typedef struct {
    ARRAY_OF(Row) rows;
    Map numbers;         /* a hash of a place -> its row */
    MemoryContext names; /* each block is one */
    Map name_numbers;    /* a hash of a name -> 1 + its index */
    bool is_out_of_memory;
} Places;

bool places_init(Places *places);
void places_free(Places *places);

/* Interns a string, which then lasts as long as the places. NULL stays NULL. */
const char *places_keep(Places *places, const char *name);
/* Finds or adds a row. Its strings must come from places_keep. `bytes` is not part of the key. */
uint32_t places_row(Places *places, MmusimPlace place);
