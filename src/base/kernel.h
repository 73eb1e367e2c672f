/* kernel.h: one source for a hot loop, built twice.
 *
 * A file named *_kernel.c holds branch-free loops that the compiler can vectorise. It is compiled for the
 * baseline processor, giving NAME_plain, and for AVX2 or NEON, giving NAME_vector. Sums are kept in
 * KERNEL_LANES separate lanes, so both builds add in the same order and agree to the bit.
 *
 *   header:  KERNEL_DECLARE(void, scale, (float *x, int count));
 *   source:  void KERNEL(scale)(float *x, int count) { ... }
 *   caller:  KERNEL_PICK(stage->vector, scale)(x, count);
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/lined.h"

enum { KERNEL_LANES = 8, LINE_FLOATS = CACHE_LINE_BYTES / sizeof(float) };

#ifdef KERNEL_VECTOR
#define KERNEL(name) name##_vector
#else
#define KERNEL(name) name##_plain
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and a parameter list */
#define KERNEL_DECLARE(type, name, parameters) \
    type name##_plain parameters;              \
    type name##_vector parameters
/* NOLINTEND(bugprone-macro-parentheses) */

#define KERNEL_PICK(vector, name) ((vector) ? name##_vector : name##_plain)

/* Asks for what a pass through a table will come to shortly. A sweep's tables overflow a core's own caches,
 * and the processor's guess stops at the end of each page. */
static inline void fetch_ahead(const void *here)
{
    enum { AHEAD_BYTES = 1536 };
    __builtin_prefetch((const void *)((uintptr_t)here + AHEAD_BYTES)); /* NOLINT(performance-no-int-to-ptr) */
}

/* The same, once for each cache line of a column of floats. */
static inline void fetch_ahead_at(const float *here, long ring)
{
    if (ring % LINE_FLOATS == 0)
        fetch_ahead(here);
}

/* Calls a KERNEL_INLINE function whose first parameter is the sweep's stride. The HDL-32E gets a copy of its
 * own, in which the loops over a column are unrolled. */
#define KERNEL_INLINE static inline __attribute__((always_inline))
#define KERNEL_BY_STRIDE(function, stride, ...)                                 \
    ((stride) == SWEEP_USUAL_STRIDE ? function(SWEEP_USUAL_STRIDE, __VA_ARGS__) \
                                    : function(stride, __VA_ARGS__))

/* Three blocks of 32 bytes in a new order. Set it with byte_order_set. */
enum { ORDER_BYTES = 96, ORDER_CHUNK_BYTES = 16, ORDER_CHUNKS = ORDER_BYTES / ORDER_CHUNK_BYTES };
struct byte_order {
    LINED uint8_t from[ORDER_BYTES];
    uint8_t within[ORDER_CHUNKS][ORDER_BYTES]; /* the same in each chunk; 0x80 if it lies in another */
};

static inline void byte_order_set(struct byte_order *order, int to, int from)
{
    order->from[to] = (uint8_t)from;
    for (int chunk = 0; chunk < ORDER_CHUNKS; chunk++)
        order->within[chunk][to] = from / ORDER_CHUNK_BYTES == chunk ? from % ORDER_CHUNK_BYTES : 0x80;
}

/* Whether this processor runs the vector build. */
static inline bool kernel_vector_available(void)
{
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2");
#else
    return true;
#endif
}
