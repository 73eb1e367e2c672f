#include "ego/mount/monitor.h"

#include "pillion/report.h"

#define RIDING_MPS 2.5
#define PADDLING_MPS 1.6 /* the most that a rider's feet manage */
#define ASTRAY_S 0.5
#define ELSEWHERE_S 0.15

#define MEMORY_S 1.8
/* The course strays less than the roll or the pitch, and an error in it hides a car in the path at once. */
#define COURSE_MEMORY_M 5.0
#define LEAST_RIDDEN_S 1.0
#define SLIPPED_RAD radians(3.7) /* more than camber, a side wind or a passenger's weight explains */
#define SET_RIGHT_RAD radians(2)
#define CAMBER_RAD radians(0.6) /* more is asked of the road if gravity does not bear it out */

/* What a sound mounting shows, from the least to the most, per unit of its cause. */
#define SIDESLIP_M 1.4 /* the LiDAR is ahead of the rear axle, about which the bike turns */
#define LEAST_DIVE_RAD_PER_MPS2 radians(0.2)
#define MOST_DIVE_RAD_PER_MPS2 radians(0.7)
#define LEAST_LEAN 0.7 /* of the balance, with the rider hanging off or the road banked */
#define MOST_LEAN 1.25 /* with wide tyres, and the rider upright */
#define PLAIN_LEAN_RAD radians(12)

/* While the road lies where it should, one finding serves for so many sweeps. */
enum { ROAD_SWEEPS = 3 };

/* Returns whether this very sweep shows the road beneath. */
static bool look_for_road(struct mount_monitor *monitor, const struct sweep *sweep,
                          struct pose body_from_lidar)
{
    if (monitor->road.beneath && monitor->road_elsewhere_s == 0 && ++monitor->road_age < ROAD_SWEEPS)
        return false;
    monitor->road = road_find(sweep, body_from_lidar, &monitor->road);
    monitor->road_age = 0;
    return monitor->road.beneath;
}

static void judge_road(struct mount_monitor *monitor, double elapsed_s)
{
    const double change_s = monitor->road.elsewhere ? elapsed_s : monitor->road.beneath ? -elapsed_s : 0;
    monitor->road_elsewhere_s = clamp(monitor->road_elsewhere_s + change_s, 0, 4 * ELSEWHERE_S);
    if (monitor->road_elsewhere_s == 0)
        monitor->road_faults = 0;
    else if (monitor->road.elsewhere && monitor->road_elsewhere_s > ELSEWHERE_S)
        monitor->road_faults = monitor->road.elsewhere_up.z < -M_SQRT1_2
                                   ? PILLION_FAULT_BIT(MOUNT_UPSIDE_DOWN)
                                   : PILLION_FAULT_BIT(MOUNT_SIDEWAYS);
}

/* Returns the fault that this sweep suggests. Only riding makes it last, since a bike may be paddled back. */
static uint64_t judge_course(struct mount_monitor *monitor, struct vec3 velocity_mps, double elapsed_s)
{
    const double speed_mps = vec3_norm(velocity_mps);
    const bool forwards = velocity_mps.x >= M_SQRT1_2 * speed_mps;
    const bool backwards = velocity_mps.x < -M_SQRT1_2 * speed_mps;
    const uint64_t fault = forwards    ? 0
                           : backwards ? PILLION_FAULT_BIT(MOUNT_BACKWARDS)
                                       : PILLION_FAULT_BIT(MOUNT_SIDEWAYS);
    if (speed_mps > RIDING_MPS) {
        monitor->astray_s = clamp(monitor->astray_s + (forwards ? -elapsed_s : elapsed_s), 0, ASTRAY_S);
        if (monitor->astray_s == 0 || monitor->astray_s == ASTRAY_S)
            monitor->course_faults = fault;
        monitor->rode_forwards |= monitor->astray_s == 0;
    }
    return speed_mps > (backwards && monitor->rode_forwards ? RIDING_MPS : PADDLING_MPS) ? fault : 0;
}

static void take_in(struct mount_monitor *monitor, const struct mount_motion *motion, bool road_found,
                    double elapsed_s)
{
    const struct vec3 v = motion->velocity_mps;
    const double speed_mps = vec3_norm(v);
    monitor->ridden_s = fmin(monitor->ridden_s + elapsed_s, MEMORY_S);
    const double gain = fmin(elapsed_s / monitor->ridden_s, 1);
    const double quick = clamp(speed_mps * elapsed_s / COURSE_MEMORY_M, gain, fmax(gain, 0.3));
    const struct vec3 up = monitor->road.up;
    if (road_found)
        monitor->camber_rad = atan2(up.y, up.z) - motion->roll_rad;
    const double road_roll_rad = motion->roll_rad + monitor->camber_rad;
    const double pitch_rad = asin(monitor->road.beneath ? -up.x : v.z / speed_mps);
    struct mount_means *m = &monitor->means;
    m->course_yaw_rad += quick * (atan2(-v.y, v.x) - m->course_yaw_rad);
    m->pitch_rad += gain * (pitch_rad - m->pitch_rad);
    m->road_roll_rad += gain * (road_roll_rad - m->road_roll_rad);
    m->roll_rad += gain * (motion->roll_rad - m->roll_rad);
    m->curvature_per_m += quick * (motion->yaw_rate_radps / speed_mps - m->curvature_per_m);
    m->acceleration_mps2 +=
        gain * (clamp((speed_mps - monitor->speed_mps) / elapsed_s, -12, 12) - m->acceleration_mps2);
    m->balance_rad += gain * (atan2(-speed_mps * motion->yaw_rate_radps, GRAVITY_MPS2) - m->balance_rad);
}

/* By how much a value lies outside the span between two bounds. */
static double excess(double value, double bound, double other_bound)
{
    return value - clamp(value, fmin(bound, other_bound), fmax(bound, other_bound));
}

/* The road is the witness, since gravity's direction comes from an IMU that may not have slipped with the
 * LiDAR. Where gravity shows more, a camber may be hiding some. */
static double roll_error_rad(const struct mount_monitor *monitor)
{
    const struct mount_means *m = &monitor->means;
    const double least_rad = monitor->leans ? LEAST_LEAN * m->balance_rad : 0,
                 most_rad = MOST_LEAN * m->balance_rad;
    const double by_road = excess(m->road_roll_rad, least_rad, most_rad);
    const double by_gravity = excess(m->roll_rad, least_rad, most_rad);
    const double road_rad = fabs(by_road), gravity_rad = by_road < 0 ? -by_gravity : by_gravity;
    return fmax(clamp(gravity_rad, road_rad - CAMBER_RAD, 1.5 * road_rad), 0);
}

static void judge_slip(struct mount_monitor *monitor)
{
    const struct mount_means *m = &monitor->means;
    /* The same sensors may ride on a car, which takes its bends upright. */
    monitor->leans |= fabs(m->balance_rad) > PLAIN_LEAN_RAD && m->road_roll_rad / m->balance_rad > 0.85;
    const struct vec3 error_rad = {roll_error_rad(monitor),
                                   excess(m->pitch_rad, -LEAST_DIVE_RAD_PER_MPS2 * m->acceleration_mps2,
                                          -MOST_DIVE_RAD_PER_MPS2 * m->acceleration_mps2),
                                   excess(m->course_yaw_rad, 0, -SIDESLIP_M * m->curvature_per_m)};
    /* A bend or hard braking can hide an error, and so clears none. */
    const bool steady = fabs(m->balance_rad) < SET_RIGHT_RAD && fabs(m->acceleration_mps2) < 2;
    /* A short mean is less sure. */
    if (vec3_norm(error_rad) * fmin(monitor->ridden_s / LEAST_RIDDEN_S, 1) > SLIPPED_RAD)
        monitor->slipped = true;
    else if (steady && vec3_norm(error_rad) < SET_RIGHT_RAD)
        monitor->slipped = false;
}

uint64_t mount_monitor_step(struct mount_monitor *monitor, const struct sweep *sweep,
                            struct pose body_from_lidar, const struct mount_motion *motion)
{
    const double elapsed_s = seconds(sweep->end_ns - sweep->start_ns);
    const bool road_found = look_for_road(monitor, sweep, body_from_lidar);
    judge_road(monitor, elapsed_s);
    const double speed_mps = motion->known ? vec3_norm(motion->velocity_mps) : 0;
    const uint64_t suggested = motion->known ? judge_course(monitor, motion->velocity_mps, elapsed_s) : 0;
    if (monitor->has_speed && speed_mps > RIDING_MPS && !suggested && !monitor->road_faults) {
        take_in(monitor, motion, road_found, elapsed_s);
        judge_slip(monitor);
    }
    monitor->has_speed = motion->known;
    monitor->speed_mps = speed_mps;
    /* Upside down, the course says nothing more. */
    const uint64_t gross = monitor->road_faults ? monitor->road_faults : monitor->course_faults | suggested;
    return gross | (gross || monitor->slipped ? PILLION_FAULT_BIT(MOUNT_SLIPPED) : 0);
}
