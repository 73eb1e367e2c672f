/* lanes.h: short vectors, for the kernels that a compiler would not vectorise, or only with much waste.
 *
 * C's operators work on them lane by lane, and a comparison gives a mask: -1 where it holds, else 0. LANES is
 * the processor's own width, and so differs between a kernel's two builds. Therefore include this only in a
 * *_kernel.c, and never add floats across lanes. Nothing need be aligned. */
#pragma once

#include <math.h>
#include <string.h>

#include "base/isometry.h"
#include "base/kernel.h"

#if defined(__AVX2__)
#include <immintrin.h>
#define LANES 8
#elif defined(__aarch64__) && defined(KERNEL_VECTOR)
#include <arm_neon.h>
#define LANES_NEON
#define LANES 4
#else
#define LANES 4
#endif

typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

/* Four floats side by side in memory, whatever LANES is: for sums that are added to together. */
typedef float four __attribute__((vector_size(16), aligned(4), may_alias));

/* For each set of eight lanes, the numbers of its members, lowest first, a nibble each. */
extern const uint32_t lanes_members[256];

static inline floats load_floats(const float *from)
{
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* `from` holds 32-bit integers, signed or not. */
static inline ints load_ints(const void *from)
{
    ints value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store_floats(float *to, floats value)
{
    memcpy(to, &value, sizeof value);
}

static inline void store_ints(void *to, ints value)
{
    memcpy(to, &value, sizeof value);
}

static inline floats all_floats(float value)
{
    return value - (floats){0};
}

static inline ints all_ints(int32_t value)
{
    return value + (ints){0};
}

/* first, first + 1, and so on. */
static inline ints lanes_from(int first)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load_ints(numbers) + first;
}

static inline floats to_floats(ints value)
{
    return __builtin_convertvector(value, floats);
}

/* Towards zero. The value must fit. */
static inline ints to_ints(floats value)
{
    return __builtin_convertvector(value, ints);
}

static inline floats abs_floats(floats value)
{
    return (floats)((ints)value & INT32_MAX);
}

/* 0 outside the mask. */
static inline floats only_floats(ints mask, floats value)
{
    return (floats)((ints)value & mask);
}

#if defined(__AVX2__)
#include "base/lanes/avx2.h"
#elif defined(LANES_NEON)
#include "base/lanes/neon.h"
#else
#include "base/lanes/plain.h"
#endif

static inline ints pick_ints(ints mask, ints where_set, ints elsewhere)
{
    return (ints)pick_floats(mask, (floats)where_set, (floats)elsewhere);
}

static inline void pack_floats(float *to, floats value, unsigned bits)
{
    pack_ints(to, (ints)value, bits);
}

static inline float least_float(floats value)
{
    float lanes[LANES];
    store_floats(lanes, value);
    for (int half = LANES / 2; half > 0; half /= 2)
        for (int lane = 0; lane < half; lane++)
            lanes[lane] = min_float(lanes[lane], lanes[lane + half]);
    return lanes[0];
}

static inline int sum_of_ints(ints value)
{
    int sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += value[lane];
    return sum;
}

/* An isometry's upper three rows, with each element in every lane. */
struct lanes_isometry {
    floats m[3][4];
};

static inline struct lanes_isometry lanes_isometry_of(const isometry *a_from_b)
{
    struct lanes_isometry spread;
    for (int axis = 0; axis < 3; axis++)
        for (int column = 0; column < 4; column++)
            spread.m[axis][column] = all_floats(a_from_b->raw[column][axis]);
    return spread;
}

/* As isometry_along, to the bit. */
static inline floats lanes_along(const struct lanes_isometry *a_from_b, int axis, floats x, floats y,
                                 floats z)
{
    const floats *m = a_from_b->m[axis];
    return m[0] * x + m[1] * y + m[2] * z + m[3];
}
