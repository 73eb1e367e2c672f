#include "alerts/futures.h"

/* Korobov's rule. Of all multipliers for this many futures and draws, one that leaves them least correlated.
 */
enum { LATTICE_MULTIPLIER = 6 };

/* How people drive. These are round figures from everyday traffic, checked with tools/alerts/judge. */
static const float WANDER_MPS = 0.2F;        /* sideways, of a driver who keeps a lane, and of a walker */
static const float WANDER_RAD = 0.02F;       /* which a slow vehicle cannot exceed */
static const float CREEP_MPS = 0.1F;         /* the least that can be told from standing */
static const float MANOEUVRE_PER_MPS = 0.4F; /* prior density of sideways speeds, over that of lane keeping */
static const float ONCOMING_MPS = 8;         /* too fast to be about to turn off */
static const float ONCOMING_SHARE = 0.15F;   /* of that prior, for such a vehicle */
static const float IN_THE_WAY_ODDS = 0.4F;   /* that what stands is on the bike's line, and not beside */
static const float HEAD_ON_ODDS = 0.04F;     /* likewise, for oncoming traffic */
static const float POWER_M2PS3 = 15;         /* acceleration times speed, in brisk everyday driving */
static const float MOVING_OFF_MPS = 4;       /* the speed that a slower vehicle is about to have */
static const float MOVING_OFF_S = 1;         /* for which its turn is taken to go on */
static const float PULLING_OUT_MPS2 = 1.5F;  /* how briskly a vehicle leaves the kerb, */
static const float PULLING_OUT_RADPS = 0.1F; /* the least turn that shows it, */
static const float WALKING_PACE_MPS = 1.7F;  /* and the speed up to which its track cannot tell */
static const float SURGE_MPS2 = 0.3F;        /* unforeseen acceleration, over the next seconds */
static const float LEAD_S = 0.6F;      /* sideways acceleration counts as the speed that it adds in this */
static const float SWERVE_MPS = 0.75F; /* the sideways speed that a swerve gains while a filter takes it in */
static const float SPEEDING_S = 4;     /* the longest that a driver goes on speeding up */
static const float TURN_S = 3;         /* the longest that a turn goes on; a swerve lasts half of it */
static const float STEEPEST_CHANGE_RAD = 0.5F; /* a vehicle that is about to be more askew is turning off */
static const float LANE_SIGMA_M = 0.4F; /* between the bike's place in its lane and another's in theirs */
static const float TIGHTEST_M = 4;      /* a car's turning radius */
static const float WHEELBASE_M = 3;

/* As far as a track lacks confidence, its velocity may be out by this many times its stated error. */
static const float WILD_SIGMAS = 4;
static const float SETTLING_S = 0.3F; /* a track's error of speed over that of its acceleration */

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
    const float edge_m =
        (HELD_LINE_M + situation->lane->sway_m + AIM_S * situation->lane->swung_mps[sign > 0]) *
        (1 + p->normal[DRAW_BIKE_MANOEUVRE] / 8) / (situation->indicated == side_of(carried_m) ? 2 : 1);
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
    const float turn_radps = r->track->yaw_rate, relative_sd = r->velocity_sigma_mps.y / SWERVE_MPS;
    const float swerve_radps = lesser(turn_radps - r->curvature_per_m * r->velocity_mps.x,
                                      turn_radps - r->left_behind_per_m * r->velocity_mps.x);
    return is_vehicle(r->track) ? lesser(turn_radps, swerve_radps) / (1 + relative_sd * relative_sd) : 0;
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

/* A box that is a little askew is most likely a poor fit to a vehicle that is in line. */
static void keep_lane(struct other_future *other, bool moving, const struct lattice_point *p)
{
    const vec2s way = {{copysignf(1, other->way.x), 0}};
    other->manoeuvre = KEEPS_LANE;
    other->acceleration_mps2 *= moving ? fabsf(other->way.x) : 0;
    other->speed_mps *= fabsf(other->way.x);
    other->way = way;
    if (moving && other->speed_mps > 1) {
        other->facing = way;
    } else if (fabsf(other->facing.y) < STEEPEST_CHANGE_RAD) {
        other->facing.y *= max_float(1 - 4 * p->uniform[DRAW_TURN], 0);
        other->facing = glms_vec2_normalize(other->facing);
    }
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

static float bell(float value, float sigma)
{
    return expf(-value * value / (2 * sigma * sigma)) / sigma;
}

/* The density of a sideways speed among those who keep their lane, but for a constant. */
static float lane_keeping_per_mps(const struct relation *r, float sideways_mps)
{
    const float wander_mps = min_float(WANDER_MPS, CREEP_MPS + WANDER_RAD * fabsf(r->velocity_mps.x));
    const float sigma_mps = hypotf(wander_mps, r->velocity_sigma_mps.y);
    const float wild = is_vehicle(r->track) ? 1 - r->track->confidence : 0;
    return (1 - wild) * bell(sideways_mps, sigma_mps) + wild * bell(sideways_mps, WILD_SIGMAS * sigma_mps);
}

/* Most traffic keeps its speed, so an acceleration within the track's error is mostly that error. So is more
 * than an engine gives. */
static float believed_acceleration_mps2(const struct relation *r)
{
    const float given_mps2 = r->track->acceleration, error_mps2 = r->velocity_sigma_mps.x / SETTLING_S;
    const float relative_sd = given_mps2 != 0 ? error_mps2 / given_mps2 : 0;
    return min_float(given_mps2 / (1 + relative_sd * relative_sd),
                     POWER_M2PS3 / max_float(glms_vec2_norm(r->velocity_mps), 1));
}

/* The track's state, with one draw of each of its errors, on a road that is turned from the lane. */
static struct other_future draw_state(const struct relation *r, float turn_rad, const struct lattice_point *p)
{
    const struct report_track *track = r->track;
    const vec2s velocity = on_turned_road(r->velocity_mps, turn_rad);
    const vec2s facing = on_turned_road(r->facing, turn_rad);
    const vec2s drawn = {{velocity.x + r->velocity_sigma_mps.x * p->normal[DRAW_SPEED],
                          velocity.y + r->velocity_sigma_mps.y * p->normal[DRAW_SIDEWAYS]}};
    const float speed_mps = glms_vec2_norm(drawn);
    const vec2s way = speed_mps > CREEP_MPS ? glms_vec2_divs(drawn, speed_mps) : facing;
    const float surge_mps2 = hypotf(SURGE_MPS2, r->velocity_sigma_mps.x) * p->normal[DRAW_ACCELERATION];
    return (struct other_future){
        .at_m = {{r->at_m.x + r->at_sigma_m.x * p->normal[DRAW_ALONG],
                  r->at_m.y + r->at_sigma_m.y * p->normal[DRAW_LEFT] - road_error(r->error.left_m, p)}},
        .way = way,
        .facing = facing,
        .speed_mps = speed_mps,
        .speeding_s = SPEEDING_S * p->uniform[DRAW_SPEEDING],
        .acceleration_mps2 = believed_acceleration_mps2(r) * glms_vec2_dot(facing, way) +
                             (track->moving && is_vehicle(track) ? surge_mps2 : 0)};
}

/* At walking pace a vehicle's heading tells where it is going long before its velocity does. */
static bool is_moving_off(const struct relation *r, const struct other_future *other)
{
    return is_vehicle(r->track) && other->speed_mps < MOVING_OFF_MPS &&
           other->speed_mps * glms_vec2_dot(other->way, other->facing) > 2 * WANDER_MPS &&
           fabsf(other->facing.y) < STEEPEST_CHANGE_RAD;
}

/* Nobody steers out of line to stay at walking pace. So as far as the track's acceleration is in doubt, it is
 * the usual one for pulling out, and not nil. */
static float pulling_out_mps2(const struct relation *r, vec2s facing, float swerve_radps)
{
    const bool steers_out = swerve_radps * facing.x * copysignf(1, facing.y) > PULLING_OUT_RADPS;
    if (!steers_out || r->track->acceleration <= 0 || glms_vec2_norm(r->velocity_mps) > WALKING_PACE_MPS)
        return 0;
    return PULLING_OUT_MPS2 * (1 - believed_acceleration_mps2(r) / r->track->acceleration);
}

/* Whoever steers against their own drift is straightening up, and will not swing through. */
static float sideways_soon_mps(const struct relation *r, vec2s velocity, vec2s facing, float swerve_radps)
{
    const float soon_mps =
        velocity.y + LEAD_S * (believed_acceleration_mps2(r) * facing.y + swerve_radps * velocity.x);
    if (soon_mps * velocity.y < 0 && fabsf(velocity.y) > CREEP_MPS)
        return 0;
    /* The turn that ends a change of lane lingers in a track. */
    return soon_mps * r->off_centre_m < 0 && fabsf(r->off_centre_m) > LANE_WIDTH_M / 4 ? velocity.y
                                                                                       : soon_mps;
}

static bool is_oncoming(const struct relation *r)
{
    return r->velocity_mps.x < -ONCOMING_MPS;
}

/* Most road users follow the road. So a road along which this one would be travelling is the likelier for it,
 * and a sideways speed that the errors can explain is most likely no manoeuvre. Returns the weight. */
static float draw_other(const struct relation *r, const struct lattice_point *p, struct other_future *other)
{
    const float turn_rad = road_error(r->error.turn_rad, p), swerve_radps = swerve_of(r);
    *other = draw_state(r, turn_rad, p);
    float sideways_mps =
        sideways_soon_mps(r, on_turned_road(r->velocity_mps, turn_rad), other->facing, swerve_radps);
    if (is_moving_off(r, other)) {
        /* Alongside, too little of a body is in view to tell its turn. */
        const float steering_radps = r->at_m.x > r->track->length ? swerve_radps : 0;
        other->way = other->facing;
        other->acceleration_mps2 += pulling_out_mps2(r, other->facing, steering_radps);
        sideways_mps = MOVING_OFF_MPS * (other->facing.y + MOVING_OFF_S * steering_radps * other->facing.x);
    }

    const float keeping = lane_keeping_per_mps(r, sideways_mps);
    const float weight = keeping + MANOEUVRE_PER_MPS * (is_oncoming(r) ? ONCOMING_SHARE : 1);
    const float swerve_per_m = swerve_radps / max_float(other->speed_mps, 1);
    if (p->uniform[DRAW_MANOEUVRE] * weight < keeping)
        keep_lane(other, r->track->moving, p);
    else
        draw_manoeuvre(other, r, glm_clamp(swerve_per_m, -1 / TIGHTEST_M, 1 / TIGHTEST_M), sideways_mps, p);
    return weight;
}

/* Most of what stands is beside the road, and oncoming traffic keeps to its own side. So a road that leads
 * into either is the less likely for it, unless the bike has left its lane. */
static float odds_of_place(const struct situation *situation, const struct relation *r,
                           const struct future *future)
{
    const float aside_m = fabsf(future->other.at_m.y);
    if (future->other.manoeuvre != KEEPS_LANE)
        return 1;
    if (!r->track->moving)
        return aside_m < r->half_m.y + LANE_SIGMA_M ? IN_THE_WAY_ODDS : 1;
    const bool in_lane = !future->bike.changes_lane && fabsf(situation->lane->off_centre_m) < HELD_LINE_M;
    return is_oncoming(r) && in_lane && aside_m < LANE_WIDTH_M / 2 ? HEAD_ON_ODDS : 1;
}

struct future future_draw(const struct situation *situation, const struct relation *relation,
                          const struct lattice_point *point)
{
    struct future future = {.bike = draw_bike(situation, point)};
    future.weight = draw_other(relation, point, &future.other);
    future.weight *= odds_of_place(situation, relation, &future);
    return future;
}
