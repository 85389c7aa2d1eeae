/* The textbook's table: one array, indexed by page number, so a walk is one read.
 *
 * With a length register (pagetable.length) the array is allocated whole. Without one it would
 * outgrow physical memory, so each 4 KiB stretch of it gets its place when first written, and until
 * then reads as zeros. */
#include "hw/formats/linear.h"

static uint64_t last_page(const Settings *settings) {
    return settings->pagetable.length - (settings->pagetable.length != OPTION_WORD);
}

static void search(Walk *walk) {
    walk_read_pte(walk, linear_address(walk->table, walk->page), 0);
}

static bool make_room(PageTable *table, Page page, Error *error) {
    uint64_t length = table->settings->pagetable.length;
    if (length != OPTION_WORD)
        return page_table_make_root(table, length * LINEAR_PTE_SIZE, error);
    Address block = map_get(&table->stretches, page / LINEAR_STRETCH);
    return block ||
           (page_table_add_block(table, &block, error) &&
            (map_put(&table->stretches, page / LINEAR_STRETCH, block) || fail_no_memory(error)));
}

static bool store(PageTable *table, Page page, Pte pte, Error *error) {
    return make_room(table, page, error) &&
           page_table_write(table, linear_address(table, page), pte, error);
}

const TableFormat linear_format = {
    .name = "linear",
    .address_bits = 64,
    .last_page = last_page,
    .search = search,
    .store = store,
    PLAIN_PTE,
};
