/* Counts by page, in bounded memory. When its rows run out, each covers twice as many pages, so
 * the counts stay exact and only the places grow coarser. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Once a row is a whole address space, any more processes share this one's. */
#define OTHER_PROCESSES UINT64_MAX

typedef struct {
    uint64_t process;
    uint64_t page; /* the lowest that it has been asked for */
    uint64_t counts[];
} LedgerRow;

typedef struct {
    size_t width, most_rows, row_count;
    unsigned shift; /* a row covers 2^shift pages */
    char *rows;
    uint32_t *slots; /* a hash table of 1 + a row's number */
    size_t slot_count;
} Ledger;

/* Each row has `width` counts. */
Ledger ledger_new(size_t width, size_t most_rows);
void ledger_clear(Ledger *ledger);
void ledger_free(Ledger *ledger);

/* The counts of a page's row, until the next call. */
uint64_t *ledger_counts(Ledger *ledger, uint64_t process, uint64_t page);

LedgerRow *ledger_row(const Ledger *ledger, size_t index);
/* The comparison is given two LedgerRows. */
void ledger_sort(Ledger *ledger, int (*compare)(const void *, const void *));
