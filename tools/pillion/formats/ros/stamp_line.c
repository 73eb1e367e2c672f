#include "tools/pillion/formats/ros/stamp_line.h"

#include <stdlib.h>

#include "base/units.h"
#include "sensors/datagram.h"

#define JUMP_NS (500 * NS_PER_MS) /* more than a turn of the rotor, and than a busy recorder's delay */
#define MOST_DRIFT 200e-6

int64_t stamp_shifted(int64_t t_ns, int64_t shift_ns)
{
    return shift_ns < -t_ns ? 0 : shift_ns > DATAGRAM_LATEST_NS - t_ns ? DATAGRAM_LATEST_NS : t_ns + shift_ns;
}

/* Returns the step that the line takes in place of the stamps' own. */
static int64_t bridged_ns(const struct stamp_line *line, int64_t step_ns, int64_t waited_ns)
{
    if (step_ns > -JUMP_NS && (step_ns < JUMP_NS || !line->paced))
        return step_ns;
    if (!line->paced || waited_ns < JUMP_NS)
        return line->paced && waited_ns > 2 * line->step_ns ? waited_ns : line->step_ns;
    return llabs(step_ns / 2 - waited_ns / 2) < JUMP_NS ? step_ns : waited_ns;
}

int64_t stamp_line_add(struct stamp_line *line, int64_t stamp_ns, int64_t arrival_ns)
{
    int64_t t_ns = stamp_shifted(stamp_ns, line->shift_ns);
    if (line->started) {
        const int64_t waited_ns = arrival_ns - line->last_arrival_ns;
        const int64_t step_ns = bridged_ns(line, t_ns - line->last_ns, waited_ns);
        if (step_ns != t_ns - line->last_ns) {
            line->jumps++;
            line->shift_ns = stamp_shifted(line->last_ns, step_ns) - stamp_ns;
            /* After a single wild stamp, the old clock is back. */
            line->shift_ns = llabs(line->shift_ns) < JUMP_NS / 2 ? 0 : line->shift_ns;
            t_ns = stamp_shifted(stamp_ns, line->shift_ns);
        } else if (step_ns > 0 && step_ns < JUMP_NS) {
            line->step_ns = step_ns;
        }
        const int64_t drifted_ns = line->lag_ns + (int64_t)(MOST_DRIFT * fmax((double)step_ns, 0));
        line->lag_ns = arrival_ns - t_ns < drifted_ns ? arrival_ns - t_ns : drifted_ns;
    }
    line->started = true;
    line->last_arrival_ns = arrival_ns;
    return line->last_ns = t_ns;
}
