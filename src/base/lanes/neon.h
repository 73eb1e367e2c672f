/* neon.h: plain.h, which says what each function does, in AArch64's NEON. */
#pragma once

static inline floats pick_floats(ints mask, floats where_set, floats elsewhere)
{
    return (floats)vbslq_f32((uint32x4_t)mask, (float32x4_t)where_set, (float32x4_t)elsewhere);
}

/* NEON's own minimum and maximum treat NaN and -0 differently. */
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

static inline void keep_least_two(int32_t *kept, const int32_t *offered)
{
    vst1_s32(kept, vmin_s32(vld1_s32(kept), vld1_s32(offered)));
}

static inline void store_fours(four *to, floats a, floats b, floats c, floats d)
{
    vst4q_f32((float *)to, (float32x4x4_t){{(float32x4_t)a, (float32x4_t)b, (float32x4_t)c, (float32x4_t)d}});
}

static inline ints max_ints(ints a, ints b)
{
    return (ints)vmaxq_s32((int32x4_t)a, (int32x4_t)b);
}

static inline ints abs_ints(ints value)
{
    return (ints)vabsq_s32((int32x4_t)value);
}

static inline floats sqrt_floats(floats value)
{
    return (floats)vsqrtq_f32((float32x4_t)value);
}

static inline unsigned bits_of(ints mask)
{
    return vaddvq_u32((uint32x4_t)(mask & (ints){1, 2, 4, 8}));
}

static inline int count_bits(unsigned bits)
{
    return (int)(UINT64_C(0x4332322132212110) >> 4 * bits & 7);
}

static inline void pack_ints(void *to, ints value, unsigned bits)
{
    const ints members = all_ints((int32_t)lanes_members[bits]) >> 4 * lanes_from(0) & (LANES - 1);
    store_ints(to, (ints)vqtbl1q_u8((uint8x16_t)value, (uint8x16_t)(members * 0x04040404 + 0x03020100)));
}

static inline ints load_bytes(const uint8_t *from)
{
    uint32_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    return (ints)vmovl_u16(vget_low_u16(vmovl_u8((uint8x8_t)vdup_n_u32(bytes))));
}

static inline void store_bytes(uint8_t *to, ints value)
{
    const uint32_t bytes = ((words)vqtbl1q_u8((uint8x16_t)value, (uint8x16_t)all_ints(0x0C080400)))[0];
    memcpy(to, &bytes, sizeof bytes);
}

static inline ints load_halves(const void *from)
{
    uint16x4_t halves;
    memcpy(&halves, from, sizeof halves);
    return (ints)vmovl_u16(halves);
}

static inline void store_halves(void *to, ints value)
{
    const uint16x4_t halves = vmovn_u32((uint32x4_t)value);
    memcpy(to, &halves, sizeof halves);
}

static inline void reorder_bytes(uint8_t *restrict to, const uint8_t *from, const struct byte_order *order)
{
    enum { LOW_BYTES = sizeof(uint8x16x4_t) };
    const uint8x16x4_t low = vld1q_u8_x4(from);
    const uint8x16x2_t high = vld1q_u8_x2(from + LOW_BYTES);
    for (int first = 0; first < ORDER_BYTES; first += ORDER_CHUNK_BYTES) {
        const uint8x16_t at = vld1q_u8(order->from + first);
        vst1q_u8(to + first, vqtbx2q_u8(vqtbl4q_u8(low, at), high, vsubq_u8(at, vdupq_n_u8(LOW_BYTES))));
    }
}
