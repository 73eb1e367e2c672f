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
