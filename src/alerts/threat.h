/* threat.h: whether one track threatens the bike at this moment. alerts.h adds the memory. */
#pragma once

#include "base/units.h"
#include "config/alert_settings.h"
#include "config/sensor_settings.h"
#include "road/corridor_route.h"

/* What every judgement of one report shares. */
struct situation {
    const struct alerts_settings *settings;
    const struct bike_settings *outline;
    struct route route;
    float speed_mps, braking_mps2;               /* the bike's; braking is positive when it slows */
    float lean_rad, turn_radps, curvature_per_m; /* the turn is the moment's, the curvature the road's */
    float sway_m; /* how far the rider's steering may take it to each side of the path */
};

/* A track in the coordinates of the bike's path. */
struct relation {
    float along_m, left_m;
    float half_length_m, half_width_m; /* of its box, along and across the path */
    float angle_rad;            /* of its travel, or of its box if it stands, from the path's direction */
    float speed_mps, along_mps; /* over ground */
    float left_mps;             /* only what exceeds the doubt in the track and in the path */
    float suspected_mps;        /* to the left, of something not yet shown to move; 0 unless plain */
    float turn_radps;           /* likewise, beyond following the path's bend */
    float braking_mps2;         /* likewise; negative when it speeds up */
    bool slowing;               /* however slightly */
    float path_turn_rad;        /* how far the path has turned on the way to it */
    float speed_sigma_mps;      /* of its velocity, in both directions together */
    float drift_m;              /* how unsteady left_m has been; relate leaves it 0 */
};

struct threat {
    int level; /* 0 when nothing is due yet, although the two are on a collision course */
    enum pillion_side side;
    float gap_m, closing_mps, ttc_s; /* ttc_s is negative when no collision is foreseen */
    bool coping;                     /* someone is braking enough, so nothing need be told */
};

struct relation relate(const struct situation *situation, const struct report_track *track);

/* Returns false if the track is no threat of this kind. The limits are wider for the level already shown. */
bool threat_judge(enum pillion_alert_kind kind, const struct situation *situation,
                  const struct report_track *track, const struct relation *relation, int shown_level,
                  struct threat *out);
