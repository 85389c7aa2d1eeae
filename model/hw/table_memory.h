/* The physical memory above the user frames, where page tables live. It is the only memory whose
 * contents matter, and the host stores just the 64-byte lines that have been written. */
#pragma once

#include "core/array.h"
#include "core/error.h"
#include "core/map.h"

enum { TABLE_BLOCK = 4096, TABLE_LINE = 64 };

typedef union {
    uint8_t bytes[TABLE_LINE];
    uint64_t words[TABLE_LINE / sizeof(uint64_t)];
} TableLine;

typedef struct {
    Address base, end;    /* physical memory ends where the last table does */
    Address limit;        /* the most that a PTE can point to */
    Address zeros;        /* a block that is never written */
    Address shared_table; /* of a format that has one for all processes, once it is made */
    uint64_t tables_made;
    uint64_t bytes_used, peak_bytes;
    Numbers free_blocks;
    Map line_numbers; /* address / TABLE_LINE -> 1 + index into `lines` */
    ARRAY_OF(TableLine) lines;
} TableMemory;

void table_memory_init(TableMemory *memory, Address base, Address limit);
void table_memory_free(TableMemory *memory);

/* Zeroed, and aligned to a block. */
bool table_memory_allocate(TableMemory *memory, uint64_t bytes, Address *address, Error *error);
void table_memory_release_block(TableMemory *memory, Address block);

/* NULL if it has never been written. It may move when another is. */
static inline TableLine *table_memory_line(const TableMemory *memory, Address address) {
    uint64_t number = map_get(&memory->line_numbers, address / TABLE_LINE);
    return number ? &memory->lines.items[number - 1] : NULL;
}

/* Aligned words of 4 or 8 bytes. Only the first nonzero write to a line can fail. */
uint64_t table_memory_read(const TableMemory *memory, Address address, unsigned size);
bool table_memory_write(TableMemory *memory, Address address, unsigned size, uint64_t value);
