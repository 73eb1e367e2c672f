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

enum { KERNEL_LANES = 8 };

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

/* Whether this processor runs the vector build. */
static inline bool kernel_vector_available(void)
{
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2");
#else
    return true;
#endif
}
