/* A run in equal intervals of references. When they run out, each pair becomes one. */
#pragma once

#include <jansson.h>

#include "mmusim.h"

typedef struct History History;

History *history_new(const MmusimMachine *machine);
void history_free(History *history);

/* As a reference begins. */
void history_add(History *history, uint64_t process, uint64_t page);
void history_note_disk_queue(History *history, uint64_t length);

/* Ends it. */
json_t *history_as_json(History *history);
