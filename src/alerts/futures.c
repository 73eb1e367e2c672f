#include "alerts/futures.h"

/* Korobov's rule. Of all multipliers for this many futures and draws, one that leaves them least correlated.
 */
enum { LATTICE_MULTIPLIER = 6 };

/* How people drive. These are round figures from everyday traffic, checked with tools/alerts/judge. */
static const float WANDER_MPS = 0.25F;       /* sideways, of a driver who keeps a lane, and of a walker */
static const float WANDER_RAD = 0.02F;       /* which a slow vehicle cannot exceed */
static const float CREEP_MPS = 0.1F;         /* the least that can be told from standing */
static const float MANOEUVRE_PER_MPS = 0.1F; /* prior density of sideways speeds, over that of lane keeping */
static const float SURGE_MPS2 = 0.3F;        /* unforeseen acceleration, over the next seconds */
static const float LEAD_S = 0.6F;      /* sideways acceleration counts as the speed that it adds in this */
static const float SWERVE_MPS = 0.75F; /* the sideways speed that a swerve gains while a filter takes it in */
static const float SPEEDING_S = 4;     /* the longest that a driver goes on speeding up */
static const float TURN_S = 3;         /* the longest that a turn goes on; a swerve lasts half of it */
static const float STEEPEST_CHANGE_RAD = 0.5F; /* a vehicle that is about to be more askew is turning off */
static const float LANE_SIGMA_M = 0.4F; /* between the bike's place in its lane and another's in theirs */
static const float TIGHTEST_M = 4;      /* a car's turning radius */
static const float WHEELBASE_M = 3;

/* How riders ride; likewise. */
static const float BIKE_WANDER_MPS = 0.08F;
static const float HELD_LINE_M = 0.85F; /* a rider about to be farther from the line is leaving the lane */
static const float AIM_S = 0.8F;        /* for which a sideways move is taken to go on */

static float normal_quantile(double share)
{
    double x = 0;
    for (int i = 0; i < 12; i++) /* Newton's method, which never overshoots from 0 */
        x -= (erfc(-x / M_SQRT2) / 2 - share) * sqrt(2 * M_PI) * exp(x * x / 2);
    return (float)x;
}

static void lay_point(struct lattice_point *p, int rank)
{
    for (int draw = 0; draw < DRAWS; draw++) {
        rank = rank * LATTICE_MULTIPLIER % FUTURES;
        p->uniform[draw] = (float)(2 * rank + 1) / (2 * FUTURES);
        p->normal[draw] = normal_quantile(p->uniform[draw]);
    }
    /* The road's errors have long tails, so their scale is itself drawn, from a log-normal distribution. */
    for (int k = 0; k < LANE_ERRORS; k++)
        p->road[k] = p->normal[DRAW_ROAD + k] * expf(p->normal[DRAW_ROAD_SCALE]);
}

void lattice_init(struct lattice *lattice)
{
    for (int i = 0; i < FUTURES; i++)
        lay_point(&lattice->point[i], i + 1);
}

static float road_error(const float *errors, const struct lattice_point *p)
{
    return errors[0] * p->road[0] + errors[1] * p->road[1];
}

/* A vector as a road sees it that is turned a little to the left. */
static vec2s on_turned_road(vec2s v, float turn_rad)
{
    const float scale = 1 / sqrtf(1 + turn_rad * turn_rad);
    return (vec2s){{(v.x + turn_rad * v.y) * scale, (v.y - turn_rad * v.x) * scale}};
}

/* A weave is already turning back by the time that it has come a fifth of the way to the lane's edge. A
 * change of lane is not, and is about to cross it. */
static bool leaves_lane(const struct situation *situation, float off_m, float carried_m,
                        const struct lattice_point *p)
{
    const float sign = copysignf(1, carried_m);
    /* A move that follows one the other way is likely to be a swing back. */
    const float edge_m = (HELD_LINE_M + AIM_S * situation->lane->swung_mps[sign > 0]) *
                         (1 + p->normal[DRAW_BIKE_MANOEUVRE] / 8) /
                         (situation->indicated == side_of(carried_m) ? 2 : 1);
    return sign * (off_m + carried_m) > edge_m && min_float(sign * off_m, sign * carried_m) > edge_m / 5;
}

static struct bike_future draw_bike(const struct situation *situation, const struct lattice_point *p)
{
    const float sway_m = situation->lane->sway_m, swerve_mps2 = situation->acceleration_mps2.y;
    const vec2s velocity = on_turned_road(situation->velocity_mps, road_error(situation->error.turn_rad, p));
    /* On a road that runs otherwise than was thought, the bike has been drifting for a while. */
    const float off_m = situation->lane->off_centre_m + LEAD_S * (velocity.y - situation->velocity_mps.y);
    const float carried_m = AIM_S * (velocity.y + AIM_S / 2 * swerve_mps2);
    const float rolling = min_float(fabsf(velocity.x), 1);
    struct bike_future bike = {.speed_mps = velocity.x,
                               .acceleration_mps2 = situation->acceleration_mps2.x +
                                                    rolling * SURGE_MPS2 * p->normal[DRAW_BIKE_ACCELERATION],
                               .wander_mps = rolling * BIKE_WANDER_MPS * p->normal[DRAW_BIKE_WANDER],
                               .changes_lane = leaves_lane(situation, off_m, carried_m, p)};
    if (bike.changes_lane)
        bike.line_m = copysignf(max_float(LANE_WIDTH_M - fabsf(off_m), fabsf(carried_m) / 2), off_m);
    else /* a weave comes back to its middle, and may be anywhere about that */
        bike.line_m = carried_m / 2 - glm_clamp(off_m + carried_m / 2, -sway_m, sway_m) +
                      sway_m * (2 * p->uniform[DRAW_BIKE_WANDER] - 1);
    bike.sideways_mps = max_float(fabsf(velocity.y + LEAD_S * swerve_mps2), min_float(fabsf(bike.line_m), 1));
    return bike;
}

/* What two estimates agree on. */
static float lesser(float a, float b)
{
    return a * b <= 0 ? 0 : fabsf(a) < fabsf(b) ? a : b;
}

/* How fast a vehicle turns away from the road. A filter's turn rate lags, so only what is beyond both the
 * lane's turn here and its turn a moment ago counts. It comes from changes of velocity, and is believed as
 * far as that is known. */
static float swerve_of(const struct relation *r)
{
    const float turn_radps = r->track->yaw_rate, doubt = r->velocity_sigma_mps.y / SWERVE_MPS;
    const float swerve_radps = lesser(turn_radps - r->curvature_per_m * r->velocity_mps.x,
                                      turn_radps - r->left_behind_per_m * r->velocity_mps.x);
    return is_vehicle(r->track) ? lesser(turn_radps, swerve_radps) / (1 + doubt * doubt) : 0;
}

/* Where a sideways move ends: in the middle of a lane, and lanes lie about the bike's. One that has just
 * begun goes on past a middle that is near, and one that has crossed most of a lane ends even if it has
 * overshot. */
static float next_lane_m(float left_m, float sign, float come_m, float offset_m)
{
    const float least_m = glm_clamp(1 - sign * come_m / (LANE_WIDTH_M / 2), -1, 1);
    const float lanes = (sign * (left_m - offset_m) + least_m) / LANE_WIDTH_M;
    const float line_m = offset_m + sign * LANE_WIDTH_M * (float)(floor_int(lanes) + 1);
    return sign * (line_m - left_m) > 0 ? line_m : left_m;
}

static void keep_lane(struct other_future *other, float along_mps, bool moving)
{
    const vec2s way = {{copysignf(1, along_mps), 0}};
    other->manoeuvre = KEEPS_LANE;
    other->acceleration_mps2 *= moving ? glms_vec2_dot(way, other->way) : 0;
    other->speed_mps = fabsf(along_mps);
    other->way = way;
    other->facing = moving && other->speed_mps > 1 ? way : other->facing;
}

static void draw_manoeuvre(struct other_future *other, const struct relation *r, float swerve_per_m,
                           float sideways_mps, const struct lattice_point *p)
{
    const float soon_rad = asinf(min_float(fabsf(other->way.y), 1)) +
                           fabsf(swerve_per_m) * max_float(other->speed_mps, WHEELBASE_M);
    other->turning_s = TURN_S * (1 + p->uniform[DRAW_TURN]) / 2;
    if (!is_vehicle(r->track)) {
        other->manoeuvre = GOES_ITS_WAY;
    } else if (soon_rad > STEEPEST_CHANGE_RAD * (1 + p->normal[DRAW_NEXT_LANE] / 4)) {
        other->manoeuvre = GOES_ITS_WAY;
        other->curvature_per_m = swerve_per_m;
    } else {
        other->manoeuvre = CHANGES_LANE;
        other->curvature_per_m = swerve_per_m;
        other->turning_s /= 2;
        other->line_m = next_lane_m(other->at_m.y, copysignf(1, sideways_mps), r->off_centre_m,
                                    LANE_SIGMA_M * p->normal[DRAW_NEXT_LANE]);
    }
}

/* Most road users follow the road. So a road along which this one would be travelling is the likelier for it,
 * and a sideways speed that the errors can explain is most likely no manoeuvre. Returns the weight. */
static float draw_other(const struct relation *r, const struct lattice_point *p, struct other_future *other)
{
    const struct report_track *track = r->track;
    const float turn_rad = road_error(r->error.turn_rad, p);
    const vec2s velocity = on_turned_road(r->velocity_mps, turn_rad);
    const vec2s facing = on_turned_road(r->facing, turn_rad);
    const vec2s drawn = {{velocity.x + r->velocity_sigma_mps.x * p->normal[DRAW_SPEED],
                          velocity.y + r->velocity_sigma_mps.y * p->normal[DRAW_SIDEWAYS]}};
    const float speed_mps = glms_vec2_norm(drawn);
    const vec2s way = speed_mps > CREEP_MPS ? glms_vec2_divs(drawn, speed_mps) : facing;
    const float surge_mps2 = hypotf(SURGE_MPS2, r->velocity_sigma_mps.x) * p->normal[DRAW_ACCELERATION];
    *other = (struct other_future){
        .at_m = {{r->at_m.x + r->at_sigma_m.x * p->normal[DRAW_ALONG],
                  r->at_m.y + r->at_sigma_m.y * p->normal[DRAW_LEFT] - road_error(r->error.left_m, p)}},
        .way = way,
        .facing = facing,
        .speed_mps = speed_mps,
        .speeding_s = SPEEDING_S * p->uniform[DRAW_SPEEDING],
        .acceleration_mps2 = track->acceleration * glms_vec2_dot(facing, way) +
                             (track->moving && is_vehicle(track) ? surge_mps2 : 0)};

    const float swerve_radps = swerve_of(r);
    const float swerve_per_m =
        glm_clamp(swerve_radps / max_float(speed_mps, 1), -1 / TIGHTEST_M, 1 / TIGHTEST_M);
    const float soon_mps = velocity.y + LEAD_S * (track->acceleration * facing.y + swerve_radps * velocity.x);
    /* Whoever steers against their own drift is straightening up, and will not swing through. */
    const float sideways_mps = soon_mps * velocity.y < 0 && fabsf(velocity.y) > CREEP_MPS ? 0 : soon_mps;

    const float wander_mps = min_float(WANDER_MPS, CREEP_MPS + WANDER_RAD * fabsf(velocity.x));
    const float sigma_mps = hypotf(wander_mps, r->velocity_sigma_mps.y), sigmas = sideways_mps / sigma_mps;
    const float keeping = expf(-sigmas * sigmas / 2) / sigma_mps, weight = keeping + MANOEUVRE_PER_MPS;
    if (p->uniform[DRAW_MANOEUVRE] * weight < keeping)
        keep_lane(other, track->moving ? drawn.x : velocity.x, track->moving);
    else
        draw_manoeuvre(other, r, swerve_per_m, sideways_mps, p);
    return weight;
}

struct future future_draw(const struct situation *situation, const struct relation *relation,
                          const struct lattice_point *point)
{
    struct future future = {.bike = draw_bike(situation, point)};
    future.weight = draw_other(relation, point, &future.other);
    return future;
}
