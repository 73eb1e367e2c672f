/* fault_latch.h: holds a passing trouble long enough for a display that reads only the newest report. */
#pragma once

#include "base/report.h"
#include "base/units.h"

#define FAULT_HOLD_NS NS_PER_S

/* All zero is a latch with nothing raised. */
struct fault_latch {
    int64_t until_ns[PILLION_FAULT_COUNT];
};

static inline void fault_raise(struct fault_latch *latch, enum pillion_fault fault, int64_t now_ns)
{
    latch->until_ns[fault] = now_ns + FAULT_HOLD_NS;
}

/* Of PILLION_FAULT_BIT. */
static inline uint64_t fault_bits(const struct fault_latch *latch, int64_t now_ns)
{
    uint64_t bits = 0;
    for (int fault = 0; fault < PILLION_FAULT_COUNT; fault++)
        bits |= (uint64_t)(latch->until_ns[fault] != 0 && now_ns < latch->until_ns[fault]) << fault;
    return bits;
}
