/* relation.h: the bike and each track in the lane's coordinates: x along it from the bike, y to its left. */
#pragma once

#include "config/alert_settings.h"
#include "config/sensor_settings.h"
#include "road/lane.h"

/* The bike, and what else every judgement of one report shares. */
struct situation {
    const struct alerts_settings *settings;
    const struct bike_settings *outline;
    const struct lane *lane;
    struct lane_error error; /* of the lane, at the bike */
    vec2s velocity_mps, acceleration_mps2;
    float winding_mps2; /* by how much the cornering that the lane asks for changes near by */
    float lean_rad;
    enum pillion_side indicated;
    bool brake_on; /* by the bike's own switch; false if that is unknown */
};

#define USUAL_WANDER_MPS 0.3F /* sideways, of a driver who keeps a lane, and of a walker */

struct relation {
    const struct report_track *track;
    vec2s at_m, velocity_mps;
    vec2s facing; /* the box's heading, as a unit vector */
    vec2s half_m; /* how far the box reaches from its centre, along the lane and across */
    vec2s at_sigma_m, velocity_sigma_mps;
    float off_centre_m;      /* how far to the left it has lately come; relate leaves it 0 */
    float wander_mps;        /* how fast it has lately moved sideways; relate leaves it USUAL_WANDER_MPS */
    struct lane_error error; /* of the lane, where the track is */
    float curvature_per_m;   /* likewise */
    float left_behind_per_m; /* the lane's curvature where the track was a second ago */
};

/* Fills in what follows from the ego. The situation has its lane already. */
void situate(struct situation *situation, const struct report_ego *ego, float acceleration_mps2);

struct relation relate(const struct lane *lane, const struct report_track *track);

/* From the bike's front to the near end of the box, and from its rear. Negative once they are level. */
static inline float gap_ahead_m(const struct situation *situation, const struct relation *r)
{
    return r->at_m.x - r->half_m.x - (float)situation->outline->front_m;
}
static inline float gap_behind_m(const struct situation *situation, const struct relation *r)
{
    return -r->at_m.x - r->half_m.x - (float)situation->outline->rear_m;
}

/* From the lane's line to the box's near flank. Negative if the box covers the line. */
static inline float clearance_m(const struct relation *r)
{
    return fabsf(r->at_m.y) - r->half_m.y;
}

/* From the bike's flank to the box's. */
static inline float gap_aside_m(const struct situation *situation, const struct relation *r)
{
    return clearance_m(r) - (float)(r->at_m.y > 0 ? situation->outline->left_m : situation->outline->right_m);
}

/* What two estimates agree on. */
static inline float lesser(float a, float b)
{
    return a * b <= 0 ? 0 : fabsf(a) < fabsf(b) ? a : b;
}

static inline enum pillion_side side_of(float left_m)
{
    return left_m > 0 ? PILLION_LEFT : PILLION_RIGHT;
}

#define DRIVING_MPS 4 /* along the lane, either way; what is slower may be about to do anything */

static inline bool is_oncoming(const struct relation *r)
{
    return r->velocity_mps.x < -DRIVING_MPS;
}

/* On wheels, as far as its class, its size or its speed tells. */
bool is_vehicle(const struct report_track *track);

/* No longer than a rider, a walker or an animal. */
bool is_small(const struct report_track *track);

/* An alert about the track, at level 0, with no collision foreseen. */
struct report_alert alert_about(const struct report_track *track, enum pillion_alert_kind kind);
