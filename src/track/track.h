/* track.h: one tracked object, moving or standing, as the tracker's parts share it. Positions are in the
 * frame of the latest scan, and the filter's time is that scan's end.
 *
 * The filter follows the tracking point: the point of the body where the mean of its last returns lay. The
 * box is placed about that point, so a change in what is seen of the body never passes for a velocity. */
#pragma once

#include "detect/virtual_scan.h"
#include "track/features.h"
#include "track/imm.h"
#include "track/registration/icp.h"
#include "track/registration/silhouette.h"
#include "track/shape.h"

enum { MAX_TRACKS = 768, NO_TRACK = -1, TRAIL_AGES = 8, TRAIL_PROBES = 3 };

#define SPARSE_RANGE_M 35 /* from here on, a dark car may answer with a few scattered returns */
#define BRISK_MPS 3       /* faster than people walk, and than a vehicle creeps */

/* Places where the object was, to be looked at again once it should have left them. */
struct footprint {
    int count;
    struct probe probes[TRAIL_PROBES];
};

/* A rectangle about the tracking point, along the heading and to its left. */
struct bounds {
    float low[AXES], high[AXES];
};

struct track {
    uint32_t id; /* 0 until it is first reported */
    bool moving, ended;
    bool shown_moving; /* by the last sighting, whatever was decided */
    bool has_moved;    /* beyond doubt, so it is a road user wherever it stops */
    bool listed;       /* it has been, on its merits */
    bool unseeable;    /* no beam reaches where it should be */
    int sightings;
    float age_s, unseen_s;
    float hidden_s;    /* of the time unseen, that while beams went its way */
    float travelled_m; /* while it was thought to move */
    float rested;      /* 0 to 1: how surely it was registered as standing still, lately */
    float framed;      /* 0 to 1: how often rays have lately passed on both sides of it */
    float sums[FEATURE_COUNT];
    float exists, moves; /* log-odds; the second is given that the filter does not have it standing */

    struct vec2 forward; /* the unit vector of the filter's heading */
    float ground_z;      /* where it was last seen */
    struct shape shape;
    float centre_m[AXES];     /* of the whole box, as bounds are given */
    struct bounds seen;       /* what has lately been seen of it */
    struct cluster last;      /* its cells when last seen, for telling the next ones from their neighbours */
    struct sample last_front; /* about that mean */
    struct vec2 last_mean;    /* of its returns then */
    bool on_scenery;          /* most of those cells were known to be static */

    float log_noise[AXES]; /* by how much its registrations have scattered more than they claimed, in variance
                            */
    struct imm filter;
    struct outline outline;
    struct silhouette silhouette;
    struct footprint trail[TRAIL_AGES]; /* by age in ticks */
};

static inline struct vec2 track_point(const struct track *track, double offset_s)
{
    return imm_position(&track->filter.mixed, offset_s);
}

static inline struct vec2 track_velocity(const struct track *track)
{
    return imm_vector(&track->filter.mixed, IMM_VELOCITY);
}

static inline double track_speed_mps(const struct track *track)
{
    return vec2_norm(track_velocity(track));
}

static inline bool track_stands(const struct track *track)
{
    return 2 * track->filter.probability[IMM_STANDING] > 1;
}

/* From the bike, squared. */
static inline double track_distance_m2(const struct track *track)
{
    const struct vec2 point = imm_vector(&track->filter.mixed, IMM_POSITION);
    return vec2_dot(point, point);
}

static inline struct gaussian track_heading_rad(const struct track *track)
{
    return imm_scalar(&track->filter.mixed, IMM_HEADING);
}

static inline struct gaussian track_turn_radps(const struct track *track)
{
    return imm_scalar(&track->filter.mixed, IMM_TURN);
}

/* Lays the track's axes along the filter's heading. */
static inline void track_align(struct track *track)
{
    const double heading_rad = track_heading_rad(track).mean;
    track->forward = (struct vec2){cos(heading_rad), sin(heading_rad)};
}

static inline struct vec2 track_axis(const struct track *track, int axis)
{
    return axis == ALONG ? track->forward : vec2_left(track->forward);
}

/* A vector given along the track's axes, along the scan frame's. */
static inline struct vec2 track_outward(const struct track *track, float along_m, float across_m)
{
    return vec2_towards(vec2_scale(track->forward, along_m), vec2_left(track->forward), across_m);
}

static inline struct imm_body track_lie(const struct track *track)
{
    return (struct imm_body){track->forward,
                             track_outward(track, -track->centre_m[ALONG], -track->centre_m[ACROSS])};
}

static inline struct vec2 track_centre(const struct track *track)
{
    return vec2_add(track_point(track, 0),
                    track_outward(track, track->centre_m[ALONG], track->centre_m[ACROSS]));
}

/* Where its returns may lie: the whole box of what is surely a vehicle, and else only what has been seen. */
static inline struct bounds track_body(const struct track *track)
{
    struct bounds body = track->seen;
    for (int axis = 0; axis < AXES && shape_surely_vehicle(&track->shape); axis++) {
        body.low[axis] = min_float(body.low[axis], track->centre_m[axis] - track->shape.size_m[axis] / 2);
        body.high[axis] = max_float(body.high[axis], track->centre_m[axis] + track->shape.size_m[axis] / 2);
    }
    return body;
}

/* A face as wide as a car may be its tail, or the flank of a deer. */
static inline bool track_knows_its_length(const struct track *track)
{
    return shape_surely_vehicle(&track->shape) &&
           (track->shape.seen_m[ALONG] > WIDEST_BODY_M || track->has_moved);
}
