/* track.h: one tracked object, as the tracker's parts share it. Positions are in the frame of the latest
 * scan, and the filter's time is that scan's end. */
#pragma once

#include "detect/virtual_scan.h"
#include "track/kalman.h"
#include "track/registration/icp.h"
#include "track/shape.h"

enum { MAX_TRACKS = 768, NO_TRACK = -1, TRAIL_AGES = 8, TRAIL_PROBES = 3, TRACK_KEPT_POINTS = 16 };

/* The part of the box that a measurement rests on, along one of its axes. */
enum anchor { ANCHOR_LOW = -1, ANCHOR_MIDDLE, ANCHOR_HIGH, ANCHOR_NONE };

/* Places where the object was, to be looked at again once it should have left them. */
struct footprint {
    int count;
    struct probe probes[TRAIL_PROBES];
};

/* What the last cluster looked like, for telling the next one from its neighbours. */
struct appearance {
    float offset_x, offset_y; /* of its mean, from the box's centre */
    float half_x, half_y;     /* of its bounds */
    float major_m, minor_m, points;
};

struct track {
    uint32_t id;    /* 0 until it is first reported */
    bool confirmed; /* it has been shown to move; until then it is a candidate */
    bool mature;    /* and has gone on to move beyond doubt */
    bool moving, ended;
    struct kalman filter;
    double heading_rad, heading_sd_rad;
    struct vec2 forward;
    float ground_z; /* where it was last seen */
    struct shape shape;
    enum anchor anchors[AXES];
    float setback_m;    /* of the return that marked the end being followed */
    float lag[AXES];    /* a running mean of the innovations, in standard deviations */
    float jump_m[AXES]; /* the last innovation, if it was put down to the shape */
    struct appearance appearance;
    struct icp_model model;
    int kept_count;
    float kept_age_s;
    float kept_xy[TRACK_KEPT_POINTS][2]; /* of the last sighting, from the centre as it was then */
    struct footprint trail[TRAIL_AGES];  /* by age in ticks */
    float score;                         /* the evidence of motion, summed with forgetting */
    float misfit;       /* a running mean of its normalised_innovation, in standard deviations */
    float returns;      /* a running mean, per sweep */
    float travelled_m;  /* the longest that `travel` has been */
    struct vec2 travel; /* its velocity, summed; a box that jumps has not travelled */
    float age_s, stopped_s, unseen_s;
    float hidden_s; /* of the time unseen, that while beams went its way */
    float absent_s; /* and that while they showed its place */
    bool unseeable; /* no beam reaches where it should be */
};

static inline bool track_on_foot(const struct track *track)
{
    return track->shape.object_class == PILLION_PEDESTRIAN || track->shape.object_class == PILLION_OTHER;
}

/* From the bike, squared. */
static inline double track_distance_m2(const struct track *track)
{
    return square(track->filter.state[KALMAN_X]) + square(track->filter.state[KALMAN_Y]);
}

static inline void track_set_heading(struct track *track, double heading_rad)
{
    track->heading_rad = wrap_angle(heading_rad);
    track->forward = (struct vec2){cos(heading_rad), sin(heading_rad)};
}

static inline struct vec2 track_axis(const struct track *track, int axis)
{
    return axis == ALONG ? track->forward : vec2_left(track->forward);
}

static inline void track_shift(struct track *track, struct vec2 direction, double distance_m)
{
    track->filter.state[KALMAN_X] += direction.x * distance_m;
    track->filter.state[KALMAN_Y] += direction.y * distance_m;
}
