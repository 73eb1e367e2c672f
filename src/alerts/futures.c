#include "alerts/futures.h"

/* How people drive. These are round figures from everyday traffic, set with tools/alerts on simulated rides.
 */
static const float WANDER_RAD = 0.02F;     /* the most that a slow vehicle wanders by */
static const float MISREAD_PER_S = 0.003F; /* by which sideways speeds are out, per metre of range */
static const float CREEP_MPS = 0.1F;       /* the least that can be told from standing */
static const float MOVING_OFF_MPS = 4; /* the speed that a slower vehicle is about to have, within a second */
static const float PULLING_OUT_MPS2 = 1.5F;   /* how briskly a vehicle leaves the kerb or its lane, */
static const float PULLING_OUT_RADPS = 0.15F; /* and the least turn that shows the first */
static const float WALKING_PACE_MPS = 1.7F;   /* up to which a track cannot tell its acceleration */
static const float LEAD_S = 0.4F;    /* sideways acceleration counts as the speed that it adds in this */
static const float CHANGING_MPS = 2; /* sideways, at the height of a change of lane */
static const float SPEEDING_S = 4;   /* the longest that a driver goes on speeding up */
static const float TURN_S = 4.5F;    /* the longest that a turn goes on; a swerve lasts up to half of it */
static const float STEEPEST_CHANGE_RAD = 0.5F; /* a vehicle that is about to be more askew is turning off */
static const float LANE_SIGMA_M = 0.4F; /* between the bike's place in its lane and another's in theirs */
static const float TIGHTEST_M = 4;      /* a car's turning radius */
static const float WHEELBASE_M = 3;

/* The priors by which roads and intents are weighed; likewise. */
static const float MANOEUVRE_PER_MPS = 0.4F; /* the density of sideways speeds, over that of lane keeping */
static const float ONCOMING_SHARE = 0.03F;   /* of that, for oncoming traffic */
static const float FOLLOWING_ODDS = 8; /* that what comes from behind is on the bike's line, not beside */

/* How fast a vehicle turns away from the road. A filter's turn rate lags, so only what is beyond both the
 * lane's turn here and its turn a moment ago counts, and as far as it is known. What merely fails to follow a
 * bend counts for a third, since the bend may have ended. */
static float swerve_of(const struct relation *r, const struct lattice_point *p)
{
    const float speed_mps = r->velocity_mps.x, turn_radps = r->track->yaw_rate;
    const float relative_sd =
        r->track->yaw_rate_sd * max_float(fabsf(speed_mps), MOVING_OFF_MPS) / PULLING_OUT_MPS2;
    const float own_radps = turn_radps - road_error(r->error.bend_per_m, p) * speed_mps;
    const float swerve_radps =
        lesser(own_radps - r->curvature_per_m * speed_mps, own_radps - r->left_behind_per_m * speed_mps);
    return is_vehicle(r->track)
               ? (2 * lesser(turn_radps, swerve_radps) + swerve_radps) / 3 / (1 + relative_sd * relative_sd)
               : 0;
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

/* What has not been seen of a standing body is a guess, and no ground for a warning. */
static void drop_hidden(struct other_future *other, const float hidden_m[4])
{
    const float ahead_m = (hidden_m[0] - hidden_m[1]) / 2, left_m = (hidden_m[2] - hidden_m[3]) / 2;
    other->half_m.x -= (hidden_m[0] + hidden_m[1]) / 2;
    other->half_m.y -= (hidden_m[2] + hidden_m[3]) / 2;
    other->at_m.x += ahead_m * other->facing.x - left_m * other->facing.y;
    other->at_m.y += ahead_m * other->facing.y + left_m * other->facing.x;
}

/* A box that is a little askew is most likely a poor fit to a vehicle that is in line. */
static void keep_lane(struct other_future *other, const struct report_track *track)
{
    other->manoeuvre = KEEPS_LANE;
    other->acceleration_mps2 *= track->moving ? fabsf(other->way.x) : 0;
    other->speed_mps *= fabsf(other->way.x);
    other->way = (vec2s){{copysignf(1, other->way.x), 0}};
    if ((track->moving && other->speed_mps > 1) || fabsf(other->facing.y) < STEEPEST_CHANGE_RAD)
        other->facing = other->way;
}

/* A change of lane that has only begun will steepen, whatever its turn shows so far. */
static void change_lane(struct other_future *other, const struct relation *r, float sign,
                        const struct lattice_point *p)
{
    const float inward = sign * copysignf(1, other->way.x), speed_mps = other->speed_mps;
    const float lacking_mps = CHANGING_MPS - fabsf(other->way.y) * speed_mps;
    other->manoeuvre = CHANGES_LANE;
    other->turning_s = TURN_S * (1 + p->uniform[DRAW_TURN]) / 4;
    if (lacking_mps > 0 && speed_mps > MOVING_OFF_MPS)
        other->curvature_per_m = inward * max_float(inward * other->curvature_per_m,
                                                    lacking_mps / (other->turning_s * speed_mps * speed_mps));
    /* A car pivots about its rear axle, so the tail of one that steers away does not swing out as its box
     * would. */
    if (sign * other->at_m.y > other->half_m.y && speed_mps < MOVING_OFF_MPS) {
        other->facing = (vec2s){{copysignf(1, other->way.x), 0}};
        other->curvature_per_m = 0;
    }
    other->line_m =
        next_lane_m(other->at_m.y, sign, r->off_centre_m, LANE_SIGMA_M * p->normal[DRAW_NEXT_LANE]);
}

static void draw_manoeuvre(struct other_future *other, const struct relation *r, float swerve_per_m,
                           float sideways_mps, const struct lattice_point *p)
{
    const float soon_rad = asinf(min_float(fabsf(other->way.y), 1)) +
                           fabsf(swerve_per_m) * max_float(other->speed_mps, WHEELBASE_M);
    other->manoeuvre = GOES_ITS_WAY;
    other->turning_s = TURN_S * p->uniform[DRAW_TURN];
    other->curvature_per_m = swerve_per_m;
    if (is_vehicle(r->track) && soon_rad <= STEEPEST_CHANGE_RAD * (1 + p->normal[DRAW_NEXT_LANE] / 4))
        change_lane(other, r, copysignf(1, sideways_mps), p);
}

static float bell(float value, float sigma)
{
    return expf(-value * value / (2 * sigma * sigma)) / sigma;
}

/* The density of a sideways speed among those who keep their lane, but for a constant. */
static float lane_keeping_per_mps(const struct relation *r, float sideways_mps, float error_mps)
{
    const float wander_mps = min_float(r->wander_mps, CREEP_MPS + WANDER_RAD * fabsf(r->velocity_mps.x)) +
                             MISREAD_PER_S * fabsf(r->at_m.x);
    return bell(sideways_mps, sqrtf(wander_mps * wander_mps + error_mps * error_mps));
}

/* Most traffic keeps its speed, so an acceleration within the track's error is mostly that error. */
static float believed_acceleration_mps2(const struct relation *r)
{
    const float given_mps2 = r->track->acceleration;
    const float relative_sd = given_mps2 != 0 ? r->track->acceleration_sd / given_mps2 : 0;
    return given_mps2 / (1 + relative_sd * relative_sd);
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
    const float surge_mps2 = hypotf(SURGE_MPS2, track->acceleration_sd / 3) * p->normal[DRAW_ACCELERATION];
    return (struct other_future){
        .at_m = {{r->at_m.x + r->at_sigma_m.x * p->normal[DRAW_ALONG],
                  r->at_m.y + r->at_sigma_m.y * p->normal[DRAW_LEFT] - road_error(r->error.left_m, p)}},
        .half_m = {{track->length / 2, track->width / 2}},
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
           other->speed_mps * glms_vec2_dot(other->way, other->facing) > 4 * CREEP_MPS &&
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

/* Most road users follow the road. So a road along which this one would be travelling is the likelier for it,
 * and a sideways speed that the errors can explain is most likely no manoeuvre. Returns the weight. */
static float draw_other(const struct relation *r, const struct lattice_point *p, struct other_future *other)
{
    const float turn_rad = road_error(r->error.turn_rad, p), swerve_radps = swerve_of(r, p);
    *other = draw_state(r, turn_rad, p);
    float sideways_mps =
        sideways_soon_mps(r, on_turned_road(r->velocity_mps, turn_rad), other->facing, swerve_radps);
    float error_mps = r->velocity_sigma_mps.y;
    if (is_moving_off(r, other)) {
        error_mps = MOVING_OFF_MPS * r->track->heading_sd;
        /* Alongside, too little of a body is in view to tell its turn. */
        const float steering_radps = r->at_m.x > r->track->length ? swerve_radps : 0;
        other->way = other->facing;
        other->acceleration_mps2 += pulling_out_mps2(r, other->facing, steering_radps);
        sideways_mps = MOVING_OFF_MPS * (other->facing.y + steering_radps * other->facing.x);
    }

    const float keeping = lane_keeping_per_mps(r, sideways_mps, error_mps);
    const float weight = keeping + MANOEUVRE_PER_MPS * (is_oncoming(r) ? ONCOMING_SHARE : 1);
    const float swerve_per_m = swerve_radps / max_float(other->speed_mps, 1);
    const bool keeps = p->uniform[DRAW_MANOEUVRE] * weight < keeping;
    if (!r->track->moving && (keeps || other->speed_mps < USUAL_WANDER_MPS))
        drop_hidden(other, r->track->hidden_m);
    if (keeps)
        keep_lane(other, r->track);
    else
        draw_manoeuvre(other, r, glm_clamp(swerve_per_m, -1 / TIGHTEST_M, 1 / TIGHTEST_M), sideways_mps, p);
    return weight;
}

/* What comes from behind is mostly in the bike's lane, so a road that puts it there is the likelier. */
static bool follows_bike(const struct relation *r, const struct other_future *other)
{
    return r->at_m.x < 0 && r->velocity_mps.x > 0 && other->manoeuvre == KEEPS_LANE &&
           fabsf(other->at_m.y) < LANE_WIDTH_M / 3;
}

struct future future_draw(const struct situation *situation, const struct relation *relation,
                          const struct lattice_point *point)
{
    struct future future = {.bike = bike_future_draw(situation, point)};
    future.weight = draw_other(relation, point, &future.other);
    future.weight *= follows_bike(relation, &future.other) ? FOLLOWING_ODDS : 1;
    return future;
}
