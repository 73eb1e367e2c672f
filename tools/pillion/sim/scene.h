/* scene.h: a scene file as plain data. docs/scenes.md explains each member, under the same name. A real
 * number that the file leaves open is NAN. */
#pragma once

#include <stdbool.h>

#include "pillion/error.h"
#include "tools/pillion/common/embedded.h"

enum { SIM_MAX_MOVES = 1000, SIM_MAX_DURATION_S = 26 * 3600 };

/* The road users, then the scenery. */
enum sim_kind {
    SIM_CAR,
    SIM_TRUCK,
    SIM_TWO_WHEELER,
    SIM_BICYCLE,
    SIM_PEDESTRIAN,
    SIM_PARKED_CAR,
    SIM_PARKED_TRUCK,
    SIM_BUILDING,
    SIM_TREE,
    SIM_BUSH,
    SIM_POLE,
    SIM_SIGN,
    SIM_POST,
    SIM_BOX,
    SIM_BRIDGE,
    SIM_PAVEMENT,
    SIM_GUARDRAIL,
    SIM_FENCE,
    SIM_WALL,
    SIM_HEDGE,
    SIM_TUNNEL,
    SIM_KINDS
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type */
#define SIM_LIST(type) \
    struct {           \
        type *items;   \
        int count;     \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

struct sim_size {
    double length_m, width_m, height_m;
};

struct scene_segment {
    double length_m, radius_m, turn_deg, grade;
};

struct scene_junction {
    double at_m;
};

struct scene_road {
    SIM_LIST(struct scene_segment) segments;
    SIM_LIST(struct scene_junction) junctions;
    bool closed;
    int lanes;
    double lane_width_m, shoulder_m, hills_m, banks_m;
};

struct scene_move {
    double t_s, at_m, after_s, over_s;
    double speed_mps, shift_m, turn_deg, weave_m, period_s;
};

struct scene_waypoint {
    double t_s, at_m, offset_m;
};

struct scene_motion {
    double at_m, offset_m, when_s, heading_deg, speed_mps;
    SIM_LIST(struct scene_move) moves;
    SIM_LIST(struct scene_waypoint) waypoints;
};

struct scene_bike {
    struct scene_motion motion;
    double until_m, wander_m, shake, stand_s, stand_deg, rider_height_m, passenger_height_m;
    bool rider, top_box;
};

struct scene_actor {
    int kind; /* enum sim_kind */
    struct scene_motion motion;
    struct sim_size size;
    bool dark, survey;
};

struct scene_scenery {
    int kind; /* enum sim_kind */
    struct sim_size size;
    double at_m, to_m, offset_m, heading_deg, lift_m, every_m, share, scatter_m;
    bool both_sides, survey;
};

struct scene_traffic {
    int cars, trucks, two_wheelers, pedestrians;
    double speed_mps, same_way, margin_s, pavement_m, roam_m;
};

struct scene_slip {
    double t_s, over_s, roll_deg, pitch_deg, yaw_deg;
};

struct scene_dirt {
    double from_deg, to_deg, low_deg, high_deg;
    double passes, loss, echo_m;
    double t_s, until_s;
};

struct scene_laser {
    int ring;
    double t_s;
};

/* What both sensors have: a mounting and a clock. */
struct scene_device {
    double x_m, y_m, z_m, roll_deg, pitch_deg, yaw_deg;
    double clock_start_s, drift_ppm;
    SIM_LIST(struct scene_slip) slips;
};

struct scene_lidar {
    struct scene_device device;
    double rpm, noise_m, dropout, packet_loss, power, elevation_offset_deg;
    bool dual_return;
    SIM_LIST(struct scene_dirt) dirt;
    SIM_LIST(struct scene_laser) dead_lasers;
};

struct scene_imu {
    struct scene_device device;
    double time_offset_ms, errors;
    int counter_start; /* negative when left open */
    bool present;
};

enum sim_signal {
    SIM_INDICATE_LEFT,
    SIM_INDICATE_RIGHT,
    SIM_HAZARD,
    SIM_BRAKE,
    SIM_WHEELSPIN,
    SIM_WHEEL_LOCK,
    SIM_BUS_SILENT,
    SIM_SIGNALS
};

struct scene_signal {
    int kind; /* enum sim_signal */
    double t_s, until_s, slip_mps;
};

struct scene_can {
    bool present;
    double wheel_scale, crown, noise_mps, delay_ms;
    SIM_LIST(struct scene_signal) events;
};

struct scene {
    double duration_s, rain, wet, fog_m, clock_start_s;
    struct scene_road road;
    struct scene_bike bike;
    SIM_LIST(struct scene_actor) actors;
    SIM_LIST(struct scene_scenery) scenery;
    struct scene_traffic traffic;
    struct scene_lidar lidar;
    struct scene_imu imu;
    struct scene_can can;
};

/* The files under config/scenes. A scene's name is its file's, without ".yaml". */
extern const struct embedded_file shipped_scenes[];
int scene_name_length(const struct embedded_file *shipped);

/* name is a file or a shipped scene; overrides is NULL, or keys in YAML's flow style, with or without the
 * braces. Call scene_free whether or not it succeeds. */
bool scene_load(struct scene *scene, const char *name, const char *overrides, struct pillion_error *error);
void scene_free(struct scene *scene);

/* A move that does nothing, and follows the one before it. */
extern const struct scene_move scene_plain_move;
