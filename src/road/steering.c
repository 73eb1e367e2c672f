#include "road/steering.h"

#include <string.h>

#include "base/units.h"

enum { SAMPLES_PER_S = 10, RECENT_SAMPLES = 15 };

static const double SAMPLE_S = 1.0 / SAMPLES_PER_S;
static const double LEAN_LEAD_S = 0.4; /* by which a bike's lean may run ahead of its turn */

/* What tells a weave from a road that bends; from the zigzag of paper 1 and the simulator's winding roads. */
static const double WEAVE_RADPS = 0.1;  /* the least reversal of the turn */
static const double WIDEST_SWAY_M = 3;  /* to each side */
static const double LATEST_SWING = 1.5; /* a swing this much longer than the last is a bend */

/* The course's standard deviations in steady riding, and what a weave or a standstill adds to the first. */
static const double STEADY_RAD = 0.007, STEADY_PER_M = 2e-4, UNSTEADY_RAD = 0.16;

/* 0 up to half the limit, and 1 from the limit on. */
static double reaches(double value, double limit)
{
    return value >= limit ? 1 : fmax(2 * value / limit - 1, 0);
}

static double follow(double value, double target, double dt_s, double lag_s)
{
    return value + (target - value) * dt_s / (dt_s + lag_s);
}

/* A bike leans before it turns. Only changes of lean are used, since tyres, camber and a rider who hangs off
 * all bias the angle itself; and only in proportion to the turn, since a lean alone may be a gust. */
static double turn_with_lean(struct steering *steering, const struct report_ego *ego, double dt_s)
{
    const double balanced_radps = -GRAVITY_MPS2 * tan(clamp(ego->roll, -1, 1)) / fmax(ego->speed, 5);
    const double excess_radps = balanced_radps - ego->yaw_rate, limit_radps = fabs(ego->yaw_rate) / 2;
    steering->lean_bias_radps = steering->count == 0
                                    ? excess_radps
                                    : follow(steering->lean_bias_radps, excess_radps, dt_s, LEAN_LEAD_S);
    return ego->yaw_rate + clamp((excess_radps - steering->lean_bias_radps) / 2, -limit_radps, limit_radps);
}

static void remember(struct steering *steering, const struct report_ego *ego, double dt_s)
{
    const double turn_radps = turn_with_lean(steering, ego, dt_s);
    steering->turn_radps =
        steering->count == 0 ? turn_radps : follow(steering->turn_radps, turn_radps, dt_s, SAMPLE_S / 2);
    steering->slow_turn_radps = steering->count == 0
                                    ? turn_radps
                                    : follow(steering->slow_turn_radps, turn_radps, dt_s, 2 * LEAN_LEAD_S);
    steering->yaw_rad += wrap_angle(ego->yaw - steering->yaw_rad);
    steering->since_sample_s += dt_s;
    if (steering->count > 0 && steering->since_sample_s + dt_s / 2 < SAMPLE_S)
        return;
    steering->since_sample_s = 0;
    steering->count = min_int(steering->count + 1, STEERING_SAMPLES);
    memmove(steering->past + 1, steering->past, (STEERING_SAMPLES - 1) * sizeof steering->past[0]);
    steering->past[0].yaw_rad = steering->yaw_rad;
    steering->past[0].turn_radps = steering->turn_radps;
}

/* The last few seconds, read as a swing about a steady turn. */
struct swing {
    double turn_radps, heading_rad; /* of the line swung about, now */
    double reversal_radps;          /* the lesser of the turn's greatest rise and its greatest fall */
    double straddle;     /* 1 if the turn goes both ways, or to and fro repeatedly; 0 for one corner */
    double overdue;      /* how long the turn has kept to one side, over how long it kept to the other */
    double recent_radps; /* how much the turn has changed within RECENT_SAMPLES */
    int crossings;       /* of the middle turn; a change of lane has one */
    double sway_m;       /* half the width of the band about that line which the bike kept to */
};

static void measure_turn(const struct steering *steering, struct swing *swing)
{
    double low = INFINITY, high = -INFINITY, rise = 0, fall = 0;
    for (int i = 0; i < steering->count; i++) {
        const double turn = steering->past[i].turn_radps;
        low = turn < low ? turn : low, high = turn > high ? turn : high;
        rise = turn - low > rise ? turn - low : rise, fall = high - turn > fall ? high - turn : fall;
        swing->recent_radps = i < RECENT_SAMPLES ? high - low : swing->recent_radps;
    }
    /* No two swings are quite alike, so a turn that is small beside them is none. */
    const double middle = (low + high) / 2, margin = (high - low) / 6;
    swing->turn_radps = middle * reaches(fabs(middle), 2 * margin);
    swing->reversal_radps = fmin(rise, fall);

    int crossings = 0, side = 0, latest = 0;
    for (int i = 0; i < steering->count; i++) {
        const double off = steering->past[i].turn_radps - middle;
        const int now = off > margin ? 1 : off < -margin ? -1 : side;
        if (now * side < 0 && ++crossings == 1)
            latest = i;
        else if (now * side < 0 && crossings == 2)
            swing->overdue = (double)latest / (i - latest);
        side = now;
    }
    swing->crossings = crossings;
    swing->straddle = crossings >= 4 ? 1 : reaches(fmin(high, -low), margin);
}

static double yaw_beyond_turn_rad(const struct steering *steering, int i, double turn_radps)
{
    return steering->past[i].yaw_rad - steering->yaw_rad + turn_radps * SAMPLE_S * i;
}

static struct swing measure_swing(const struct steering *steering, double speed_mps)
{
    struct swing swing = {0};
    measure_turn(steering, &swing);
    /* Under a bell-shaped window a weave cancels whatever its phase. */
    double total = 0, left_m = 0, low_m = 0, high_m = 0;
    for (int i = 0; i < steering->count; i++) {
        const double weight = (i + 1) * (steering->count - i);
        total += weight;
        swing.heading_rad += weight * yaw_beyond_turn_rad(steering, i, swing.turn_radps);
    }
    swing.heading_rad /= total;
    for (int i = 0; i < steering->count; i++) {
        left_m +=
            (yaw_beyond_turn_rad(steering, i, swing.turn_radps) - swing.heading_rad) * speed_mps * SAMPLE_S;
        low_m = left_m < low_m ? left_m : low_m, high_m = left_m > high_m ? left_m : high_m;
    }
    swing.sway_m = (high_m - low_m) / 2;
    return swing;
}

/* A weave reverses its turn, has not settled, and keeps to a narrow band, which a bend or a winding road does
 * not. */
static double weave_of(const struct swing *swing)
{
    const double unsettled = reaches(swing->recent_radps, swing->reversal_radps / 8);
    return reaches(swing->reversal_radps, WEAVE_RADPS) * swing->straddle * unsettled *
           clamp(WIDEST_SWAY_M - swing->sway_m, 0, 1);
}

struct course steering_update(struct steering *steering, const struct report_ego *ego, double dt_s)
{
    remember(steering, ego, dt_s);
    const struct swing swing = measure_swing(steering, ego->speed);

    /* Curvature is turn over speed, which means nothing at rest: it fades out below walking pace. */
    const double rolling = reaches(ego->speed, 1), per_m = rolling / fmax(ego->speed, 1);
    /* A swing that is overdue is best guessed to be a bend, though the rider may yet swing back. */
    const double swinging = weave_of(&swing) * rolling;
    const double weave = swing.overdue < LATEST_SWING ? swinging : 0;
    const double change_radps = steering->turn_radps - steering->slow_turn_radps;

    const double unrest_radps = (5 * fabs(change_radps) + 2 * swing.recent_radps) / 3;
    return (struct course){
        .heading_rad = weave * swing.heading_rad,
        .heading_sigma_rad =
            STEADY_RAD + fmin(unrest_radps, UNSTEADY_RAD / 2) + UNSTEADY_RAD * (weave + 1 - rolling),
        .curvature_per_m = (steering->turn_radps + weave * (swing.turn_radps - steering->turn_radps)) * per_m,
        .curvature_sigma_per_m = STEADY_PER_M + unrest_radps * (1 - weave / 2) * per_m,
        .weave = weave,
        .sway_m = swing.crossings > 1 ? swinging * swing.sway_m : 0,
    };
}
