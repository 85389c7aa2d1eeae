/* Base and limit: a process is one unbroken stretch of memory. An address below the limit has the
 * base added, and any other traps. */
#include "hw/page_table.h"

static bool translate(const PageTable *table, Address address, Address last, Address *physical) {
    *physical = table->base + address;
    return last < table->limit;
}

const TableFormat relocation_format = {
    .name = "relocation",
    .address_bits = 64,
    .physical_bits = 63,
    .in_registers = true,
    .translate = translate,
};
