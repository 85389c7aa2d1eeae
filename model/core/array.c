#include "core/array.h"

#include <stdlib.h>
#include <string.h>

RARE bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size) {
    size_t wanted = max_u64(max_u64(needed, 1), 2 * *capacity);
    char *memory;
    memcpy(&memory, items, sizeof memory);
    bool is_new = !memory; /* calloc leaves the host's pages untouched, so unused room is free */
    memory = is_new ? calloc(wanted, item_size) : reallocarray(memory, wanted, item_size);
    if (!memory)
        return false;
    if (!is_new)
        memset(memory + *capacity * item_size, 0, (wanted - *capacity) * item_size);
    memcpy(items, &memory, sizeof memory);
    *capacity = wanted;
    return true;
}

static int compare_numbers(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void numbers_sort(Numbers *numbers) {
    if (numbers->count > 1)
        qsort(numbers->items, numbers->count, sizeof *numbers->items, compare_numbers);
}

RARE bool sparse_add_section(SparseArray *array, size_t section, size_t item_size) {
    enum { HOST_LINE = 64 };
    size_t bytes = SECTION_ITEMS * item_size;
    char *items = array_reserve(array, section + 1) ? aligned_alloc(HOST_LINE, bytes) : NULL;
    if (items)
        array->items[section] = memset(items, 0, bytes);
    return items;
}

void sparse_free(SparseArray *array) {
    for (size_t section = 0; section < array->capacity; section++)
        if (array->items[section])
            free(array->items[section]);
    free(array->items);
}

enum { ITEMS_IN_CHUNK = 256 };

RARE bool free_list_grow(FreeList *list) {
    char *chunk = malloc(ITEMS_IN_CHUNK * list->item_size);
    if (!chunk || !array_push(&list->chunks, chunk)) {
        free(chunk);
        return false;
    }
    for (size_t i = ITEMS_IN_CHUNK; i-- > 0;)
        free_list_give_back(list, chunk + i * list->item_size);
    return true;
}

void free_list_free(FreeList *list) {
    for (size_t i = 0; i < list->chunks.count; i++)
        free(list->chunks.items[i]);
    free(list->chunks.items);
}
