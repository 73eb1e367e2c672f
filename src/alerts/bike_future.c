#include "alerts/bike_future.h"

/* How riders ride. These are round figures from everyday riding, checked with tools/alerts. */
static const float WANDER_MPS = 0.08F;
static const float AIM_S = 0.7F; /* for which a sideways move is taken to go on */
static const float CUTTING_S2 =
    0.15F; /* metres off the line, per m/s2 by which the cornering changes near by */

/* A weave is already turning back by the time that it has come a fifth of the way to the lane's edge. A
 * change of lane is not, and is about to cross it. */
static bool leaves_lane(const struct situation *situation, float off_m, float carried_m,
                        const struct lattice_point *p)
{
    const float sign = copysignf(1, carried_m);
    /* A move that follows one the other way is likely to be a swing back. */
    const float room_m = HELD_LINE_M + CUTTING_S2 * situation->winding_mps2 + situation->lane->sway_m +
                         AIM_S * situation->lane->swung_mps[sign > 0];
    const float edge_m = room_m * (1 + p->normal[DRAW_BIKE_MANOEUVRE] / 8) /
                         (situation->indicated == side_of(carried_m) ? 2 : 1);
    return sign * (off_m + carried_m) > edge_m && min_float(sign * off_m, sign * carried_m) > edge_m / 5;
}

struct bike_future bike_future_draw(const struct situation *situation, const struct lattice_point *p)
{
    const vec2s velocity = on_turned_road(situation->velocity_mps, road_error(situation->error.turn_rad, p));
    const float sway_m = situation->lane->sway_m,
                swerve_mps2 = situation->acceleration_mps2.y -
                              road_error(situation->error.bend_per_m, p) * velocity.x * velocity.x;
    /* On a road that runs otherwise than was thought, the bike has been drifting for a second. */
    const float off_m = situation->lane->off_centre_m + velocity.y - situation->velocity_mps.y;
    const float carried_m = AIM_S * (velocity.y + AIM_S * swerve_mps2);
    const float rolling = min_float(fabsf(velocity.x), 1);
    /* No bike speeds up backwards. At rest, that is the noise of its speed. */
    const float acceleration_mps2 = max_float(situation->acceleration_mps2.x, velocity.x > 0 ? -INFINITY : 0);
    struct bike_future bike = {.speed_mps = velocity.x,
                               .acceleration_mps2 = acceleration_mps2,
                               .surge_mps2 = rolling * SURGE_MPS2 * p->normal[DRAW_BIKE_ACCELERATION],
                               .wander_mps = rolling * WANDER_MPS * p->normal[DRAW_BIKE_WANDER],
                               .changes_lane = leaves_lane(situation, off_m, carried_m, p)};
    if (bike.changes_lane)
        bike.line_m = copysignf(max_float(LANE_WIDTH_M - fabsf(off_m), fabsf(carried_m) / 2), off_m);
    else /* a weave comes back to its middle, and may be anywhere about that */
        bike.line_m = carried_m / 2 - glm_clamp(off_m + carried_m / 2, -sway_m, sway_m) +
                      sway_m * (2 * p->uniform[DRAW_BIKE_WANDER] - 1);
    bike.sideways_mps =
        max_float(fabsf(velocity.y + AIM_S / 2 * swerve_mps2), min_float(fabsf(bike.line_m), 1));
    return bike;
}
