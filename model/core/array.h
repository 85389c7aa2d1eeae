/* Growable arrays of any type. A zeroed one is empty; free `items` when done. */
#pragma once

#include "core/types.h"

#define ARRAY_OF(Type)                                                                             \
    struct {                                                                                       \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        size_t count, capacity;                                                                    \
    }

/* These two are false when the host is out of memory, and then leave the array as it was. */
#define array_reserve(array, needed)                                                               \
    (((array)->items && (needed) <= (array)->capacity) ||                                          \
     array_grow(&(array)->items, &(array)->capacity, needed, sizeof(__typeof__(*(array)->items))))
#define array_push(array, item)                                                                    \
    (array_reserve(array, (array)->count + 1) && ((array)->items[(array)->count++] = (item), true))

/* `items` is the address of the array's pointer. The new space is zeroed. */
bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

typedef ARRAY_OF(uint64_t) Numbers;

void numbers_sort(Numbers *numbers);

/* An array that takes memory only for the sections that are used. Its items begin as zeros, and
 * never move. A zeroed one is empty. */

enum { SECTION_ITEMS = 1024 };

typedef ARRAY_OF(char *) SparseArray;

bool sparse_add_section(SparseArray *array, size_t section, size_t item_size);
void sparse_free(SparseArray *array);

static ALWAYS_INLINE bool sparse_has(const SparseArray *array, size_t index) {
    return index / SECTION_ITEMS < array->capacity && array->items[index / SECTION_ITEMS];
}

/* For an item that it has. */
static inline void *sparse_at(const SparseArray *array, size_t index, size_t item_size) {
    return array->items[index / SECTION_ITEMS] + index % SECTION_ITEMS * item_size;
}

/* NULL when the host is out of memory. */
static ALWAYS_INLINE void *sparse_make(SparseArray *array, size_t index, size_t item_size) {
    return LIKELY(sparse_has(array, index)) ||
                   sparse_add_section(array, index / SECTION_ITEMS, item_size)
               ? sparse_at(array, index, item_size)
               : NULL;
}

/* Small items of one size, which come and go too often for malloc. An item never moves. */

typedef struct {
    size_t item_size;
    void *spare; /* each spare item begins with a pointer to the next */
    ARRAY_OF(void *) chunks;
} FreeList;

#define FREE_LIST_OF(Type) ((FreeList){sizeof(Type)})

bool free_list_grow(FreeList *list);
/* Frees every item, including those still in use. */
void free_list_free(FreeList *list);

/* Not zeroed. NULL when the host is out of memory. */
static inline void *free_list_take(FreeList *list) {
    if (UNLIKELY(!list->spare) && !free_list_grow(list))
        return NULL;
    void *item = list->spare;
    __builtin_memcpy(&list->spare, item, sizeof(void *));
    return item;
}

static inline void free_list_give_back(FreeList *list, void *item) {
    __builtin_memcpy(item, &list->spare, sizeof(void *));
    list->spare = item;
}
