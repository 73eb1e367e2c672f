/* plain.h: the part of lanes.h that C's operators cannot say, for any processor. avx2.h and neon.h give the
 * same results. */
#pragma once

#define EACH_LANE for (int lane = 0; lane < LANES; lane++)

static inline floats pick_floats(ints mask, floats where_set, floats elsewhere)
{
    return (floats)(((ints)where_set & mask) | ((ints)elsewhere & ~mask));
}

static inline floats min_floats(floats a, floats b)
{
    return pick_floats(a < b, a, b);
}

static inline floats max_floats(floats a, floats b)
{
    return pick_floats(a > b, a, b);
}

static inline four min_four(four a, four b)
{
    return min_floats(a, b);
}

/* Of two integers side by side in memory, keeps in each place the lesser. */
static inline void keep_least_two(int32_t *kept, const int32_t *offered)
{
    kept[0] = min_int(kept[0], offered[0]), kept[1] = min_int(kept[1], offered[1]);
}

/* Each lane of the four vectors becomes one `four`. */
static inline void store_fours(four *to, floats a, floats b, floats c, floats d)
{
    EACH_LANE to[lane] = (four){a[lane], b[lane], c[lane], d[lane]};
}

static inline ints max_ints(ints a, ints b)
{
    return (a & (a > b)) | (b & ~(a > b));
}

static inline ints abs_ints(ints value)
{
    return max_ints(value, -value);
}

static inline floats sqrt_floats(floats value)
{
    EACH_LANE value[lane] = sqrtf(value[lane]);
    return value;
}

/* A bit for each lane of a mask, the first lane lowest. */
static inline unsigned bits_of(ints mask)
{
    unsigned bits = 0;
    EACH_LANE bits |= (unsigned)mask[lane] & 1U << lane;
    return bits;
}

static inline int count_bits(unsigned bits)
{
    return (int)(UINT64_C(0x4332322132212110) >> 4 * bits & 7);
}

/* Stores the lanes that `bits` names side by side, as 32-bit values. It may write up to LANES of them. */
static inline void pack_ints(void *to, ints value, unsigned bits)
{
    ints packed = value;
    EACH_LANE packed[lane] = value[lanes_members[bits] >> 4 * lane & (LANES - 1)];
    store_ints(to, packed);
}

static inline ints load_bytes(const uint8_t *from)
{
    return (ints){from[0], from[1], from[2], from[3]};
}

/* The low 8 bits of each lane. */
static inline void store_bytes(uint8_t *to, ints value)
{
    EACH_LANE to[lane] = (uint8_t)value[lane];
}

/* `from` holds 16-bit integers without a sign. */
static inline ints load_halves(const void *from)
{
    uint16_t halves[LANES];
    memcpy(halves, from, sizeof halves);
    return (ints){halves[0], halves[1], halves[2], halves[3]};
}

/* Each lane must be from 0 to UINT16_MAX. */
static inline void store_halves(void *to, ints value)
{
    uint16_t halves[LANES];
    EACH_LANE halves[lane] = (uint16_t)value[lane];
    memcpy(to, halves, sizeof halves);
}

static inline void reorder_bytes(uint8_t *restrict to, const uint8_t *from, const struct byte_order *order)
{
    for (int i = 0; i < ORDER_BYTES; i++)
        to[i] = from[order->from[i]];
}

#undef EACH_LANE
