/* Random RISC-V table entries, built from the specification and not by the model. Most are sound,
 * and the rest have one flaw. */
#pragma once

#include "rtl/bench.h"

static inline bool one_in(Random *random, unsigned count) {
    return random_below(random, count) == 0;
}

/* Where a table holds the entry for an address. */
Address slot_for(const TableFormat *format, Frame table, Address address, unsigned level);
/* Copies the format's top address bit upwards, or on Sv32 cuts off what lies above it. */
Address canonical(const TableFormat *format, Address address);

/* A flawed one may point to `nowhere`, a frame beyond memory. */
uint64_t random_pointer(Random *random, const TableFormat *format, Frame table, Frame nowhere);
/* It maps the page of that level which holds the frame, and is not global. */
uint64_t random_leaf(Random *random, const TableFormat *format, Frame frame, unsigned level);
/* Now and then its address is made one that is not canonical. */
MmusimRequest random_request(Random *random, const TableFormat *format, Address address);
