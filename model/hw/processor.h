/* The cores, each with its own MMU and first-level caches, and the caches that they share. */
#pragma once

#include "hw/mmu.h"

typedef struct {
    Mmu mmu;
    Port ports[ACCESS_KINDS]; /* where each kind of access goes once it is translated */
    unsigned number, node;
} Core;

typedef struct {
    Core *cores;
    size_t core_count;
    Core *running;
    Memory *memory;
    Cache *caches; /* of all cores, lower levels first */
    size_t cache_count;
} Processor;

/* `host` is the hypervisor's table, or NULL outside a virtual machine. */
bool processor_init(Processor *processor, Timeline *timeline, const Settings *settings,
                    Memory *memory, PageTable *host);
void processor_free(Processor *processor);

/* Call just after the counters have been zeroed. */
void processor_reset_statistics(Processor *processor);

/* What an access needs of a page, in the running core's present mode. */
static inline Rights processor_rights(const Processor *processor, Access access) {
    return processor->running->mmu.walker.rights[access];
}

void processor_run_on(Processor *processor, size_t core);
void processor_set_mode(Processor *processor, bool user);
/* Cleans or invalidates a range in every cache, from the first level down. */
void processor_upkeep(Processor *processor, CacheUpkeep upkeep, Address first, Address last);
/* The running core's cache at that level, or NULL. */
Cache *processor_cache(const Processor *processor, CacheLevel level);
