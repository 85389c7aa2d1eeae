/* The searches of tags.h, four words at a time. */
#include "hw/tags.h"

#ifdef VECTOR_CODE
#include <immintrin.h>

VECTOR_CODE static __m256i load_four(const uint64_t *tags) {
    return _mm256_loadu_si256((const __m256i *)tags);
}

/* Up to 64 ways are compared before any branch, since the host cannot guess which one will hit. */
VECTOR_CODE size_t tags_find_avx2(const uint64_t *tags, size_t from, size_t end, uint64_t tag) {
    const __m256i wanted = _mm256_set1_epi64x((long long)tag);
    for (; from < end; from += 64) {
        uint64_t hits = 0;
        for (size_t way = 0, ways = min_u64(end - from, 64); way < ways; way += 4) {
            __m256i equal = _mm256_cmpeq_epi64(load_four(tags + from + way), wanted);
            hits |= (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(equal)) << way;
        }
        if (hits)
            return min_u64(from + _tzcnt_u64(hits), end);
    }
    return end;
}

VECTOR_CODE static __m256i lesser(__m256i a, __m256i b) {
    return _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b));
}

VECTOR_CODE uint64_t tags_least_avx2(const uint64_t *tags, size_t count) {
    __m256i least = load_four(tags);
    for (size_t i = 4; i < count; i += 4)
        least = lesser(least, load_four(tags + i));
    least = lesser(least, _mm256_permute2x128_si256(least, least, 1));
    least = lesser(least, _mm256_unpackhi_epi64(least, least));
    return (uint64_t)_mm256_extract_epi64(least, 0);
}
#endif
