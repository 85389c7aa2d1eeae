#include "core/array.h"
#include "support/support.h"

Test(sparse_array, has_only_the_sections_that_are_used_and_never_moves_an_item) {
    SparseArray array = {0};
    uint64_t *first = sparse_make(&array, 3, sizeof *first);
    cr_assert(first && *first == 0);
    *first = 7;
    cr_assert_not_null(sparse_make(&array, 1000 * (size_t)SECTION_ITEMS, sizeof *first));
    cr_expect(sparse_at(&array, 3, sizeof *first) == first && *first == 7);
    cr_expect(sparse_has(&array, SECTION_ITEMS - 1) && !sparse_has(&array, SECTION_ITEMS));
    sparse_free(&array);
}
