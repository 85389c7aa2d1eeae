/* Decodes four references at a time, one to each lane. It takes those of up to eight bytes whose
 * tag has its top bit clear. Each of them has just two such bytes: its first and its last. */
#include "core/vectors.h"
#include "trace/bytes.h"
#include "trace/formats/binary_codec.h"

#ifdef VECTOR_CODE
#include <immintrin.h>

enum { LANES = 4, WINDOW = 32 };

#define EACH(word) _mm256_set1_epi64x((long long)UINT64_C(word))

/* Puts the next four records' first eight bytes in the lanes, and returns what follows them. */
VECTOR_CODE static ALWAYS_INLINE uint8_t *gather(uint8_t *at, __m256i *words) {
    uint32_t marks = ~(uint32_t)_mm256_movemask_epi8(_mm256_loadu_si256((const __m256i *)at));
    uint8_t *begins[LANES + 1] = {at};
#pragma GCC unroll 4
    for (int lane = 1; lane <= LANES; lane++) {
        marks = _blsr_u32(marks);
        begins[lane] = at + _tzcnt_u32(marks) + 1;
        marks = _blsr_u32(marks);
    }
    *words = _mm256_setr_epi64x((long long)load_u64(begins[0]), (long long)load_u64(begins[1]),
                                (long long)load_u64(begins[2]), (long long)load_u64(begins[3]));
    return begins[LANES];
}

/* The zigzag-coded number between each tag and the first of its `ends`. */
VECTOR_CODE static ALWAYS_INLINE __m256i steps_in(__m256i words, __m256i ends) {
    const __m256i one = EACH(1);
    __m256i own = _mm256_xor_si256(ends, _mm256_sub_epi64(ends, one));
    __m256i bytes = _mm256_and_si256(_mm256_srli_epi64(_mm256_and_si256(words, own), 8),
                                     EACH(0x7f7f7f7f7f7f7f7f));
    __m256i pairs = _mm256_maddubs_epi16(EACH(0x8001800180018001), bytes);
    __m256i halves = _mm256_madd_epi16(pairs, EACH(0x4000000140000001));
    __m256i numbers = _mm256_or_si256(_mm256_and_si256(halves, EACH(0xffffffff)),
                                      _mm256_slli_epi64(_mm256_srli_epi64(halves, 32), 28));
    return _mm256_xor_si256(_mm256_srli_epi64(numbers, 1),
                            _mm256_cmpeq_epi64(_mm256_and_si256(numbers, one), one));
}

/* Each lane gets the sum so far, and all lanes of `carry` the last of those. */
VECTOR_CODE static ALWAYS_INLINE __m256i running_sums(__m256i terms, __m256i *carry) {
    terms = _mm256_add_epi64(terms, _mm256_slli_si256(terms, 8));
    __m128i low = _mm256_castsi256_si128(terms);
    terms = _mm256_add_epi64(terms,
                             _mm256_setr_m128i(_mm_setzero_si128(), _mm_unpackhi_epi64(low, low)));
    __m256i sums = _mm256_add_epi64(terms, *carry);
    *carry = _mm256_add_epi64(*carry, _mm256_permute4x64_epi64(terms, 0xff));
    return sums;
}

VECTOR_CODE static ALWAYS_INLINE void store(Record *records, __m256i addresses, __m256i places,
                                            __m256i sizes, __m256i kinds) {
    _Static_assert(sizeof(Record) == 16 && offsetof(Record, size) == 12 &&
                       offsetof(Record, kind) == 14,
                   "the place, size and kind make up a record's second word");
    __m256i rests = _mm256_or_si256(
        places, _mm256_or_si256(_mm256_slli_epi64(sizes, 32), _mm256_slli_epi64(kinds, 48)));
    __m256i even = _mm256_unpacklo_epi64(addresses, rests);
    __m256i odd = _mm256_unpackhi_epi64(addresses, rests);
    _mm256_storeu2_m128i((__m128i *)&records[2], (__m128i *)&records[0], even);
    _mm256_storeu2_m128i((__m128i *)&records[3], (__m128i *)&records[1], odd);
}

VECTOR_CODE void decode_by_fours(Codec *codec, Batch *batch, uint64_t *count) {
    const __m256i zero = _mm256_setzero_si256();
    __m256i next_fetch = _mm256_set1_epi64x((long long)codec->next_fetch);
    __m256i last_data = _mm256_set1_epi64x((long long)codec->last_data);
    __m256i places = _mm256_add_epi64(_mm256_set1_epi64x((long long)(*count - batch->first_place)),
                                      _mm256_setr_epi64x(1, 2, 3, 4));
    uint8_t *at = codec->at;
    size_t filled = batch->count;
    for (const uint8_t *end = codec->end;
         end - at >= WINDOW && filled + LANES <= BATCH_RECORDS - MOST_FROM_ONE_ITEM;
         filled += LANES) {
        prefetch_to_write(&batch->records[filled]);
        __m256i words;
        uint8_t *next = gather(at, &words);
        __m256i ends = _mm256_andnot_si256(words, EACH(0x8080808080808000));
        __m256i kinds = _mm256_and_si256(words, EACH(3));
        __m256i sizes = _mm256_and_si256(_mm256_srli_epi64(words, KIND_BITS), EACH(0x1f));
        __m256i others = _mm256_or_si256(
            _mm256_or_si256(_mm256_slli_epi64(words, 56), _mm256_cmpeq_epi64(kinds, EACH(3))),
            _mm256_or_si256(_mm256_cmpeq_epi64(sizes, zero), _mm256_cmpeq_epi64(ends, zero)));
        if (UNLIKELY(_mm256_movemask_pd(_mm256_castsi256_pd(others))))
            break;

        __m256i steps = steps_in(words, ends);
        __m256i is_fetch = _mm256_cmpeq_epi64(kinds, _mm256_set1_epi64x(MMUSIM_FETCH));
        __m256i fetch_ends =
            running_sums(_mm256_and_si256(is_fetch, _mm256_add_epi64(steps, sizes)), &next_fetch);
        __m256i data = running_sums(_mm256_andnot_si256(is_fetch, steps), &last_data);
        store(&batch->records[filled],
              _mm256_blendv_epi8(data, _mm256_sub_epi64(fetch_ends, sizes), is_fetch), places,
              sizes, kinds);
        places = _mm256_add_epi64(places, _mm256_set1_epi64x(LANES));
        at = next;
    }
    *codec = (Codec){at, codec->end, (Address)_mm256_extract_epi64(next_fetch, 0),
                     (Address)_mm256_extract_epi64(last_data, 0)};
    *count += filled - batch->count;
    batch->count = filled;
}
#else
void decode_by_fours(Codec *codec, Batch *batch, uint64_t *count) {
    (void)codec, (void)batch, (void)count;
}
#endif
