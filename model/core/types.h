/* The quantities that every layer speaks of. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mmusim.h"

typedef uint64_t Address;
typedef uint64_t Page;  /* a virtual page number */
typedef uint64_t Frame; /* a physical page number */
typedef uint64_t Cycles;
typedef uint64_t Ticks; /* 1/TICKS of a cycle; every usual issue width divides TICKS */
enum { TICKS = 840 };

typedef MmusimAccess Access;
enum { ACCESS_KINDS = 3 };

typedef unsigned PageFlags;
enum {
    PAGE_READ = MMUSIM_PAGE_READ,
    PAGE_WRITE = MMUSIM_PAGE_WRITE,
    PAGE_EXECUTE = MMUSIM_PAGE_EXECUTE,
    PAGE_USER = MMUSIM_PAGE_USER,
    PAGE_GLOBAL = MMUSIM_PAGE_GLOBAL,
    PAGE_ACCESSED = MMUSIM_PAGE_ACCESSED,
    PAGE_DIRTY = MMUSIM_PAGE_DIRTY,
    PAGE_RWX = PAGE_READ | PAGE_WRITE | PAGE_EXECUTE,
};

/* Both ends are included, so that a range can reach the top of the address space. */
typedef struct {
    Page first, last;
} PageRange;

#define ALL_PAGES ((PageRange){0, UINT64_MAX})
#define NO_PAGES ((PageRange){1, 0})

/* The process and thread of a trace that names none. */
enum { FIRST_PROCESS = 1, FIRST_THREAD = 1 };
enum { MOST_PROCESSES = 65536 };

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
/* FLATTENED inlines every callee, across files too, except those marked RARE. */
#define FLATTENED __attribute__((flatten))
#define RARE __attribute__((noinline, cold))
#define MAYBE_UNUSED __attribute__((unused))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline uint64_t divide_up(uint64_t dividend, uint64_t divisor) {
    return dividend / divisor + (dividend % divisor != 0);
}

static inline bool is_power_of_two(uint64_t value) {
    return value != 0 && (value & (value - 1)) == 0;
}

static inline unsigned log2_exact(uint64_t power_of_two) {
    return (unsigned)__builtin_ctzll(power_of_two);
}

/* ceil(log2(count)): the bits needed to number `count` things. */
static inline unsigned bits_for(uint64_t count) {
    return count <= 1 ? 0 : 64 - (unsigned)__builtin_clzll(count - 1);
}

static inline uint64_t greatest_common_divisor(uint64_t a, uint64_t b) {
    while (b != 0) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* A mask of the `count` lowest bits, for a count below 64. */
static inline uint64_t low_bits(unsigned count) {
    return (UINT64_C(1) << count) - 1;
}
