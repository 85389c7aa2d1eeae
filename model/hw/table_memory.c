#include "hw/table_memory.h"

#include <stdlib.h>
#include <string.h>

static uint64_t whole_blocks(uint64_t bytes) {
    return divide_up(bytes, TABLE_BLOCK) * TABLE_BLOCK;
}

void table_memory_init(TableMemory *memory, Address base, Address limit) {
    base = whole_blocks(base);
    *memory = (TableMemory){.base = base, .zeros = base, .end = base + TABLE_BLOCK, .limit = limit};
}

void table_memory_free(TableMemory *memory) {
    free(memory->free_blocks.items);
    free(memory->lines.items);
    map_free(&memory->line_numbers);
}

bool table_memory_allocate(TableMemory *memory, uint64_t bytes, Address *address, Error *error) {
    if (bytes == TABLE_BLOCK && memory->free_blocks.count > 0) {
        *address = memory->free_blocks.items[--memory->free_blocks.count];
    } else {
        if (memory->end + whole_blocks(bytes) > memory->limit)
            return fail(error, "the page tables no longer fit above the frames in this "
                               "pagetable.format's physical addresses; lower mem.frames");
        *address = memory->end;
        memory->end += whole_blocks(bytes);
    }
    memory->bytes_used += bytes;
    memory->peak_bytes = max_u64(memory->peak_bytes, memory->bytes_used);
    return true;
}

void table_memory_release_block(TableMemory *memory, Address block) {
    for (Address address = block; address < block + TABLE_BLOCK; address += TABLE_LINE) {
        TableLine *line = table_memory_line(memory, address);
        if (line)
            *line = (TableLine){0};
    }
    memory->bytes_used -= TABLE_BLOCK;
    (void)array_push(&memory->free_blocks, block); /* at worst it is never reused */
}

uint64_t table_memory_read(const TableMemory *memory, Address address, unsigned size) {
    const TableLine *line = table_memory_line(memory, address);
    if (!line)
        return 0;
    const uint8_t *word = &line->bytes[address % TABLE_LINE];
    if (size == sizeof(uint32_t)) {
        uint32_t narrow;
        memcpy(&narrow, word, sizeof narrow);
        return narrow;
    }
    uint64_t wide;
    memcpy(&wide, word, sizeof wide);
    return wide;
}

bool table_memory_write(TableMemory *memory, Address address, unsigned size, uint64_t value) {
    TableLine *line = table_memory_line(memory, address);
    if (!line && value == 0)
        return true;
    if (!line) {
        if (!array_push(&memory->lines, (TableLine){0}) ||
            !map_put(&memory->line_numbers, address / TABLE_LINE, memory->lines.count))
            return false;
        line = &memory->lines.items[memory->lines.count - 1];
    }
    uint8_t *word = &line->bytes[address % TABLE_LINE];
    if (size == sizeof(uint32_t))
        memcpy(word, &(uint32_t){(uint32_t)value}, sizeof(uint32_t));
    else
        memcpy(word, &value, sizeof value);
    return true;
}
