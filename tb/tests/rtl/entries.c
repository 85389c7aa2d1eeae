#include "rtl/entries.h"

Address slot_for(const TableFormat *format, Frame table, Address address, unsigned level) {
    uint64_t index = address >> (12 + level * format->level_bits) & low_bits(format->level_bits);
    return table << 12 | index * format->pte_size;
}

Address canonical(const TableFormat *format, Address address) {
    uint64_t low = low_bits(format->address_bits);
    bool negative = format->sign_extended && address >> (format->address_bits - 1) & 1;
    return negative ? address | ~low : address & low;
}

static uint64_t software_bits(Random *random) {
    return random_below(random, 4) << 8;
}

static uint64_t reserved_bit(Random *random, const TableFormat *format) {
    return format->pte_size == 8 ? UINT64_C(1) << (54 + random_below(random, 10)) : 0;
}

uint64_t random_pointer(Random *random, const TableFormat *format, Frame table, Frame nowhere) {
    static const uint64_t flaws[] = {V, U, A, D, W};
    uint64_t low = software_bits(random) | V;
    uint64_t flaw = random_below(random, 100);
    if (flaw < COUNT_OF(flaws))
        low ^= flaws[flaw];
    if (flaw == COUNT_OF(flaws))
        low |= reserved_bit(random, format);
    return (flaw == COUNT_OF(flaws) + 1 ? nowhere : table) << PPN_SHIFT | low;
}

uint64_t random_leaf(Random *random, const TableFormat *format, Frame frame, unsigned level) {
    static const uint64_t rights[] = {R, X, R | X, R | W, R | W, R | W | X, R | W | X, R | W | X};
    unsigned offset_bits = level * format->level_bits;
    uint64_t leaf = (frame & ~low_bits(offset_bits)) << PPN_SHIFT | software_bits(random) | V;
    leaf |= rights[random_below(random, COUNT_OF(rights))];
    leaf |= (one_in(random, 3) ? 0 : A) | (one_in(random, 2) ? 0 : D);
    leaf |= one_in(random, 4) ? 0 : U;
    switch (random_below(random, 32)) {
    case 0:
        return leaf ^ V;
    case 1:
        return (leaf | W) & ~(uint64_t)R;
    case 2:
        return leaf | reserved_bit(random, format);
    case 3:
    case 4: /* a misaligned superpage, or at the last level a pointer */
        return level ? leaf | UINT64_C(1) << (PPN_SHIFT + random_below(random, offset_bits))
                     : leaf & ~(uint64_t)(R | W | X | U | A | D);
    default:
        return leaf;
    }
}

MmusimRequest random_request(Random *random, const TableFormat *format, Address address) {
    if (format->sign_extended && one_in(random, 30))
        address ^= UINT64_C(1) << (63 - random_below(random, 65 - format->address_bits));
    MmusimRequest request = {(Access)random_below(random, ACCESS_KINDS), address};
    request.user = one_in(random, 2);
    request.sum = !one_in(random, 4);
    request.mxr = one_in(random, 2);
    return request;
}
