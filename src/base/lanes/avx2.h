/* avx2.h: plain.h, which says what each function does, in AVX2. */
#pragma once

static inline floats pick_floats(ints mask, floats where_set, floats elsewhere)
{
    return _mm256_blendv_ps(elsewhere, where_set, (__m256)mask);
}

static inline floats min_floats(floats a, floats b)
{
    return _mm256_min_ps(a, b);
}

static inline floats max_floats(floats a, floats b)
{
    return _mm256_max_ps(a, b);
}

static inline four min_four(four a, four b)
{
    return _mm_min_ps(a, b);
}

static inline void keep_least_two(int32_t *kept, const int32_t *offered)
{
    _mm_storeu_si64(kept, _mm_min_epi32(_mm_loadu_si64(kept), _mm_loadu_si64(offered)));
}

static inline void store_fours(four *to, floats a, floats b, floats c, floats d)
{
    const floats ab_low = _mm256_unpacklo_ps(a, b), ab_high = _mm256_unpackhi_ps(a, b),
                 cd_low = _mm256_unpacklo_ps(c, d), cd_high = _mm256_unpackhi_ps(c, d);
    const floats rows[] = {_mm256_shuffle_ps(ab_low, cd_low, 0x44), _mm256_shuffle_ps(ab_low, cd_low, 0xEE),
                           _mm256_shuffle_ps(ab_high, cd_high, 0x44),
                           _mm256_shuffle_ps(ab_high, cd_high, 0xEE)};
    for (int i = 0; i < 4; i++)
        to[i] = _mm256_castps256_ps128(rows[i]), to[i + 4] = _mm256_extractf128_ps(rows[i], 1);
}

static inline ints max_ints(ints a, ints b)
{
    return (ints)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

static inline ints abs_ints(ints value)
{
    return (ints)_mm256_abs_epi32((__m256i)value);
}

static inline floats sqrt_floats(floats value)
{
    return _mm256_sqrt_ps(value);
}

static inline unsigned bits_of(ints mask)
{
    return (unsigned)_mm256_movemask_ps((__m256)mask);
}

static inline int count_bits(unsigned bits)
{
    return __builtin_popcount(bits);
}

static inline void pack_ints(void *to, ints value, unsigned bits)
{
    const ints members = all_ints((int32_t)lanes_members[bits]) >> 4 * lanes_from(0);
    store_ints(to, (ints)_mm256_permutevar8x32_epi32((__m256i)value, (__m256i)members));
}

static inline ints load_bytes(const uint8_t *from)
{
    return (ints)_mm256_cvtepu8_epi32(_mm_loadu_si64(from));
}

static inline void store_bytes(uint8_t *to, ints value)
{
    const __m256i fours = _mm256_shuffle_epi8((__m256i)value, _mm256_set1_epi32(0x0C080400));
    _mm_storeu_si64(to,
                    _mm_unpacklo_epi32(_mm256_castsi256_si128(fours), _mm256_extracti128_si256(fours, 1)));
}

static inline ints load_halves(const void *from)
{
    return (ints)_mm256_cvtepu16_epi32(_mm_loadu_si128(from));
}

static inline void store_halves(void *to, ints value)
{
    const __m256i whole = (__m256i)value;
    _mm_storeu_si128(to, _mm_packus_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1)));
}

static inline void reorder_bytes(uint8_t *restrict to, const uint8_t *from, const struct byte_order *order)
{
    for (int first = 0; first < ORDER_BYTES; first += (int)sizeof(ints)) {
        ints found = {0};
        for (int chunk = 0; chunk < ORDER_CHUNKS; chunk++) {
            const __m128i bytes = _mm_loadu_si128((const void *)(from + chunk * ORDER_CHUNK_BYTES));
            found |= (ints)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes),
                                               (__m256i)load_ints(order->within[chunk] + first));
        }
        store_ints(to + first, found);
    }
}
