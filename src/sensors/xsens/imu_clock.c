#include "sensors/xsens/imu_clock.h"

#include <stdlib.h>

#include "sensors/bytes.h"
#include "sensors/xsens/mtdata.h"

#define TICKS_PER_DAY INT64_C(864000000)
#define TOLERANCE_NS (30 * NS_PER_MS) /* how far ahead of the fitted clock a frame may come */
#define SMALL_STEP_NS (110 * NS_PER_MS)
enum { STRAYS_FOR_RESTART = 3 };

int64_t imu_clock_ticks_between(uint32_t from, uint32_t to)
{
    const int64_t daily = wrapped_difference(to, from, TICKS_PER_DAY);
    const int64_t binary = wrapped_difference(to, from, INT64_C(1) << 32);
    return from < TICKS_PER_DAY && to < TICKS_PER_DAY && llabs(daily) < llabs(binary) ? daily : binary;
}

static bool strays_persist(struct imu_clock *clock, uint32_t ticks)
{
    const int64_t step_ns = imu_clock_ticks_between(clock->stray_ticks, ticks) * MTDATA_TICK_NS;
    clock->strays = step_ns > 0 && step_ns <= SMALL_STEP_NS ? clock->strays + 1 : 1;
    clock->stray_ticks = ticks;
    return clock->strays >= STRAYS_FOR_RESTART;
}

enum imu_clock_verdict imu_clock_place(struct imu_clock *clock, uint32_t ticks, int64_t sent_ns,
                                       int64_t *t_ns)
{
    const int64_t step_ns =
        clock->running ? imu_clock_ticks_between(clock->ticks, ticks) * MTDATA_TICK_NS : 0;
    enum imu_clock_verdict verdict = IMU_CLOCK_STEADY;
    if (clock->running && step_ns <= 0 && step_ns > -SMALL_STEP_NS)
        return IMU_CLOCK_STUCK;
    if (step_ns < 0 || (step_ns > SMALL_STEP_NS &&
                        !clock_fit_allows(&clock->fit, clock->line_ns + step_ns, sent_ns, TOLERANCE_NS))) {
        if (!strays_persist(clock, ticks))
            return IMU_CLOCK_STRAY;
        *clock = (struct imu_clock){0};
        verdict = IMU_CLOCK_RESTARTED;
    } else {
        clock->line_ns += step_ns;
    }
    clock->running = true;
    clock->ticks = ticks;
    clock->strays = 0;
    if (!clock_fit_add(&clock->fit, clock->line_ns, sent_ns))
        verdict = IMU_CLOCK_RESTARTED;
    *t_ns = clock_fit_host_ns(&clock->fit, clock->line_ns);
    return verdict;
}
