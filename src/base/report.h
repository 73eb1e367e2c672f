/* report.h: what the stages find out in one sweep. Units and frames are those of pillion/report.h.
 *
 * These structs are private, so they grow with the feed. The public ones, whose layout is fixed, are copied
 * from them by report/public.c. docs/development.md has the steps for a new field. */
#pragma once

#include "pillion/report.h"

struct report_ways {
    bool front, rear, left, right;
};

struct report_status {
    bool valid; /* when false, an empty list of tracks does not mean a clear road */
    enum pillion_lidar_state lidar;
    enum pillion_imu_state imu;
    enum pillion_localisation localisation;
    uint64_t faults; /* of PILLION_FAULT_BIT */
    struct {
        float front, rear, left, right;
    } seen_m;                             /* how far an object 1.5 m tall would be seen */
    float sector_seen_m[PILLION_SECTORS]; /* the same all round; sector i is centred i * 10 degrees to the
                                             left */
    struct report_ways available;         /* seen far enough for that way's alerts */
};

/* Whether the LiDAR's motion is known. That asks less than `valid`: a blind front or a wrong mounting spoils
 * the alerts, but not a map or a calibration. */
static inline bool report_has_pose(const struct report_status *status)
{
    return status->lidar == PILLION_LIDAR_OK && !(status->faults & PILLION_FAULT_BIT(SPEED_UNKNOWN)) &&
           (status->localisation == PILLION_ODOMETRY || status->localisation == PILLION_ON_MAP);
}

/* Each is how far a measurement lay from what was expected, as a share of its gate, so that above 1 it was
 * refused. NAN when there was nothing to test. */
struct test_ratios {
    float match, wheel, imu_turn, imu_force, imu_tilt;
};

struct report_ego {
    double x, y, z;          /* the bike frame's origin, in the world */
    double roll, pitch, yaw; /* the bike's attitude, R = Rz Ry Rx; a lean to the right is a positive roll */
    double speed, yaw_rate;  /* speed is along the heading, so negative when paddling backwards */
    double lidar[3];         /* the LiDAR's position in the bike frame */
    double speed_sd;
    double wheel_scale; /* what the wheel reads, upright, over the true speed; NAN without a wheel speed */
    struct test_ratios test_ratios;
    bool on_map;
    struct {
        double x, y, z, yaw;
    } map; /* meaningful only when on_map */
};

enum { REPORT_MAX_EVIDENCE = 28, REPORT_MAX_GROUNDS = 24 };

struct report_track {
    uint32_t id; /* from 1, never reused in a run */
    enum pillion_class object_class;
    bool moving, coasting, in_corridor;
    float x, y;   /* the centre of the whole object, hidden parts included, in the bike frame */
    float vx, vy; /* over ground, along the bike frame's axes */
    float heading, length, width, height;
    float acceleration, yaw_rate;                   /* over ground; acceleration is along the heading */
    float heading_sd, acceleration_sd, yaw_rate_sd; /* for the alerts; not on the feed */
    float hidden_m[4]; /* likewise: how much of the box is unseen, at its rear, front, right and left */
    float collision_probability;            /* within 3 s, if nobody reacts; the alerts stage writes it */
    float position_cov[3], velocity_cov[3]; /* xx, xy, yy */
    float confidence;                       /* 0 to 1 */
    float moving_probability;
    float evidence[REPORT_MAX_EVIDENCE]; /* each feature's term of its log-odds; see track/features.h */
    float rested,
        misfit;       /* 0 to 1, for the alerts: how surely it lately stood, and how unlike its class it is */
    bool has_grounds; /* a warning was weighed; the alerts stage writes this and the next */
    float grounds[REPORT_MAX_GROUNDS]; /* each term of its log-odds; see alerts/grounds.h */
};

struct report_alert {
    enum pillion_alert_kind kind;
    enum pillion_side side;
    int level; /* 1 inform, 2 warn */
    uint32_t track;
    float gap, bearing, closing_speed;
    float ttc;           /* negative when no collision is foreseen */
    float probability;   /* of a collision within 3 s, if nobody reacts; negative where that means nothing */
    float advised_speed; /* of a bend only */
};

enum { FORECAST_SECONDS = 3, REPORT_MAX_FORECASTS = 4 };

struct report_place {
    float x, y, cov[3]; /* xx, xy, yy */
};

/* Where a track's centre and the bike will be after each second if nobody reacts, in this bike frame. */
struct report_forecast {
    uint32_t track;
    struct report_place course[FORECAST_SECONDS], bike_course[FORECAST_SECONDS];
};

/* The vehicle that the bike follows. */
struct report_lead {
    uint32_t track; /* 0 when there is none */
    float gap;
    float headway_s; /* negative while the bike stands */
};

enum report_indicator { INDICATOR_UNKNOWN, INDICATOR_OFF, INDICATOR_LEFT, INDICATOR_RIGHT, INDICATOR_BOTH };

/* What the bike's own bus says. All zero knows nothing. */
struct report_signals {
    bool has_speed, has_brake;
    double speed;                    /* as the wheel reads it */
    enum report_indicator indicator; /* held through the dark half of a blink */
    bool brake;                      /* false when unknown */
};

struct report {
    bool partial; /* read back from JSON or a pillion_report: only the fields of the latter have values */
    uint64_t seq;
    int64_t t_ns; /* the end of the sweep, which everything here refers to */
    struct report_status status;
    struct report_ego ego;
    struct report_signals signals;
    struct pillion_line path; /* where the bike is expected to go */
    struct pillion_line corridor_left, corridor_right;
    struct report_lead lead;
    int forecast_count;
    struct report_forecast forecasts[REPORT_MAX_FORECASTS]; /* for the tracks of the most urgent alerts */
    int track_count, alert_count;
    struct report_track tracks[PILLION_MAX_TRACKS];
    struct report_alert alerts[PILLION_MAX_ALERTS]; /* the most urgent first */
};
