/* Searches of a set's tags, or of its time stamps. */
#pragma once

#include "core/vectors.h"

/* An array that is searched needs this many words to spare at its end. */
enum { TAG_SLACK = 3 };

size_t tags_find_avx2(const uint64_t *tags, size_t from, size_t end, uint64_t tag);
uint64_t tags_least_avx2(const uint64_t *tags, size_t count);

/* The first place of the tag from `from` on, or `end`. */
static inline size_t tags_find(bool vectors, const uint64_t *tags, size_t from, size_t end,
                               uint64_t tag) {
#ifdef VECTOR_CODE
    if (LIKELY(vectors))
        return tags_find_avx2(tags, from, end, tag);
#endif
    (void)vectors;
    while (from < end && tags[from] != tag)
        from++;
    return from;
}

/* The least of one or more, all below 2^63. */
static inline uint64_t tags_least(bool vectors, const uint64_t *tags, size_t count) {
#ifdef VECTOR_CODE
    if (LIKELY(vectors && count % 4 == 0))
        return tags_least_avx2(tags, count);
#endif
    (void)vectors;
    uint64_t least = tags[0];
    for (size_t i = 1; i < count; i++)
        least = min_u64(least, tags[i]);
    return least;
}
