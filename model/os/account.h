/* What each process has done and suffered since the statistics last started over. */
#pragma once

#include "core/types.h"

typedef enum {
    /* These are read off the machine's counters whenever the processor changes hands. */
    ACCOUNT_REFERENCES,
    ACCOUNT_TLB_MISSES,
    ACCOUNT_MINOR_FAULTS,
    ACCOUNT_MAJOR_FAULTS,
    ACCOUNT_INVALID_FAULTS,
    ACCOUNT_REFAULTS,
    ACCOUNT_RUNNING,
    ACCOUNT_BLOCKED,
    ACCOUNT_METERS,

    ACCOUNT_READY = ACCOUNT_METERS,
    ACCOUNT_SUSPENDED,
    ACCOUNT_SWAP_OUTS,
    ACCOUNT_PEAK_RESIDENT,
    ACCOUNT_ITEMS,
} AccountItem;

typedef struct {
    uint64_t of[ACCOUNT_ITEMS];
    __uint128_t resident_sum; /* over its references, up to `summed_to` */
    uint64_t summed_to;
} Account;

/* Thrashing is judged over windows of this many major faults. */
enum { THRASHING_WINDOW = 32 };

typedef struct {
    uint64_t faults, refaults, evictions;
    Cycles elapsed, waited;
} PagingMeters;
