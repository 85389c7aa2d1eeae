/* The physical memory above the user frames, where page tables live. It is the only memory whose
 * contents matter, and the host stores just the 64-byte lines that have been written. */
#pragma once

#include "core/array.h"
#include "core/error.h"
#include "core/map.h"

enum { TABLE_BLOCK = 4096, TABLE_LINE = 64, TABLE_REGISTERS = 4 };

typedef struct {
    Address base, end;    /* physical memory ends where the last table does */
    Address limit;        /* the most that a PTE can point to */
    Address zeros;        /* a block that is never written */
    Address shared_table; /* of a format that has one for all processes, once it is made */
    uint64_t tables_made;
    uint64_t allocations, bytes_used, peak_bytes;
    Numbers free_blocks;
    Map lines; /* address / TABLE_LINE -> the host's copy */
    FreeList copies;
    /* Set if a bare machine's caller keeps the tables. It serves all addresses from `end` on. */
    MmusimHardware *outside;
    void *outside_context;
    union {
        uint32_t narrow;
        uint64_t wide;
    } fetched;
    struct {
        Address address;
        uint64_t bits;
    } registers[TABLE_REGISTERS]; /* PAE's top entries; see table_memory_fetch_register */
} TableMemory;

void table_memory_init(TableMemory *memory, Address base, Address limit);
void table_memory_free(TableMemory *memory);

/* Zeroed, and aligned to a block. */
bool table_memory_allocate(TableMemory *memory, uint64_t bytes, Address *address, Error *error);
void table_memory_release_block(TableMemory *memory, Address block);

/* A stable pointer to the host's copy of a word. NULL if its line has never been written. */
static inline void *table_memory_word(const TableMemory *memory, Address address) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): a Map holds numbers */
    char *line = (char *)(uintptr_t)map_get(&memory->lines, address / TABLE_LINE);
    return line ? line + address % TABLE_LINE : NULL;
}

/* Words are aligned, and have 4 or 8 bytes. */
static inline uint64_t word_load(const void *word, unsigned size) {
    return UNLIKELY(size == sizeof(uint32_t)) ? *(const uint32_t *)word : *(const uint64_t *)word;
}

static inline void word_store(void *word, unsigned size, uint64_t value) {
    if (UNLIKELY(size == sizeof(uint32_t)))
        *(uint32_t *)word = (uint32_t)value;
    else
        *(uint64_t *)word = value;
}

/* For a word beyond `end`: a copy that lasts until the next call, or NULL if there is none. */
void *table_memory_fetch(TableMemory *memory, Address address, unsigned size, unsigned level);
/* As table_memory_fetch, for a PAE top entry, which the processor caches in a register. A present
 * one is fetched once, until the registers are emptied. False if there is no such memory. */
bool table_memory_fetch_register(TableMemory *memory, Address address, unsigned level,
                                 uint64_t *bits);
void table_memory_empty_registers(TableMemory *memory);

uint64_t table_memory_read(const TableMemory *memory, Address address, unsigned size);
/* Only the first nonzero write to a line can fail. */
bool table_memory_write(TableMemory *memory, Address address, unsigned size, uint64_t value);
