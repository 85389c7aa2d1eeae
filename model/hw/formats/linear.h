/* Where the textbook's table keeps an entry. */
#pragma once

#include "hw/formats/plain_pte.h"

extern const TableFormat linear_format;

enum { LINEAR_PTE_SIZE = 8, LINEAR_STRETCH = TABLE_BLOCK / LINEAR_PTE_SIZE };

static inline Address linear_address(const PageTable *table, Page page) {
    if (table->root)
        return table->root + page * LINEAR_PTE_SIZE;
    Address block = map_get(&table->stretches, page / LINEAR_STRETCH);
    return (block ? block : table->memory->zeros) + page % LINEAR_STRETCH * LINEAR_PTE_SIZE;
}

/* The host's copy of the entry of a page that the table covers. NULL only if it is empty. */
static inline uint64_t *linear_entry(const PageTable *table, Page page) {
    Address address = linear_address(table, page);
    TableLine *line = table_memory_line(table->memory, address);
    return line ? &line->words[address % TABLE_LINE / LINEAR_PTE_SIZE] : NULL;
}
