#include "tools/pillion/formats/ros/ros_mounting.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sensors/lidar_stream.h"
#include "storage/laser_file.h"
#include "tools/pillion/calibrate/road_plane.h"

#define STEEPEST_LEAN 0.6 /* its cosine */
#define AGREEMENT_M 0.15  /* less than the axle's height, at which many put base_link */
#define SEARCH_NS (10 * NS_PER_S)
enum { SWEEPS = 15 };

struct heights {
    struct vec3 up; /* of the upright vehicle, in the LiDAR's frame */
    int count;
    double found_m[SWEEPS];
};

static bool is_given(const struct config_changes *given, const char *group, const char *name)
{
    char key[32];
    snprintf(key, sizeof key, "%s.%s", group, name);
    return config_changes_hold(given, setting_find(key, NULL));
}

/* The three angles make one rotation, so the settings give all of it or none. */
static bool turn(const struct config_changes *given, const char *group, struct quat rotation,
                 double *roll_deg, double *pitch_deg, double *yaw_deg)
{
    if (is_given(given, group, "roll_deg") || is_given(given, group, "pitch_deg") ||
        is_given(given, group, "yaw_deg"))
        return false;
    const struct euler angles = quat_to_euler(rotation);
    *roll_deg = round(100 * degrees(angles.roll)) / 100 + 0.0;
    *pitch_deg = round(100 * degrees(angles.pitch)) / 100 + 0.0;
    *yaw_deg = round(100 * degrees(angles.yaw)) / 100 + 0.0;
    return true;
}

/* Returns whether the setting was left open, and allows the value. */
static bool move(const struct config_changes *given, const char *group, const char *name, double value_m,
                 struct config *config)
{
    char key[32], value[32];
    snprintf(key, sizeof key, "%s.%s", group, name);
    snprintf(value, sizeof value, "%.3f", clamp(value_m, -1e3, 1e3));
    return !is_given(given, group, name) && config_set(config, key, value, NULL);
}

/* A bike leans about its tyres, which brings the LiDAR nearer to the road. */
static void measure_height(void *user, struct sweep *sweep, double lost_share)
{
    (void)lost_share;
    struct heights *heights = user;
    const struct road_plane road = road_plane_beneath(sweep, heights->up);
    const double upright = vec3_dot(road.up, heights->up);
    if (road.found && upright > STEEPEST_LEAN && heights->count < SWEEPS)
        heights->found_m[heights->count++] = road.height_m / upright;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Returns 0 if the first sweeps show no ground. */
static double ground_height_m(struct ros_ride *ride, const struct config *config)
{
    struct heights heights = {
        .up = quat_rotate(quat_inverse(config_body_from_lidar(config).rotation), (struct vec3){0, 0, 1})};
    struct fault_latch faults = {0};
    struct velodyne_lasers lasers;
    struct lidar_settings lidar = config->lidar;
    lidar.source[0] = 0; /* a bag keeps no address */
    struct lidar_stream *stream = lidar_stream_create(&lidar, &config->bike, config_use_vector(config),
                                                      &faults, measure_height, &heights);
    if (stream && laser_file_read(config->lidar.laser_file, &lasers, NULL))
        lidar_stream_use_lasers(stream, &lasers);
    struct ride_event event;
    while (stream && heights.count < SWEEPS && ros_ride_next(ride, &event, NULL) == READ_OK &&
           event.t_ns - ros_ride_start_ns(ride) < SEARCH_NS) {
        if (event.sweep)
            measure_height(&heights, event.sweep, 0);
        else if (event.packet)
            lidar_stream_add(stream, event.packet);
    }
    lidar_stream_destroy(stream);
    qsort(heights.found_m, (size_t)heights.count, sizeof(double), by_value);
    return heights.found_m[heights.count / 2];
}

/* stated_m is by /tf_static, or 0. Its frame need not be on the road, so the ground has the last word. */
static void find_height(struct ros_ride *ride, const struct config_changes *given, double stated_m,
                        struct config *config)
{
    struct survey *survey = ros_ride_survey(ride);
    const double ground_m = ground_height_m(ride, config);
    if ((ground_m == 0 || fabs(ground_m - stated_m) < AGREEMENT_M) &&
        move(given, "lidar", "z_m", stated_m, config))
        error_set(survey_note(survey), "the LiDAR's height is %.2f m, by /tf_static", stated_m);
    else if (move(given, "lidar", "z_m", ground_m, config))
        error_set(survey_note(survey),
                  "the LiDAR's height is %.2f m, measured from the ground; lidar.z_m overrides it", ground_m);
    else
        error_set(survey_note(survey),
                  "no ground shows beneath the LiDAR, so its height is taken as %.2f m; set "
                  "lidar.z_m, or run pillion calibrate",
                  config->lidar.z_m);
}

static void find_imu(struct survey *survey, const struct config_changes *given, struct config *config)
{
    struct pose lidar_from_imu;
    if (!survey->imu.topic ||
        !frames_between(&survey->frames, survey->lidar.frame, survey->imu.frame, &lidar_from_imu))
        return;
    const struct quat body_from_lidar = config_body_from_lidar(config).rotation;
    const struct vec3 offset = quat_rotate(body_from_lidar, lidar_from_imu.position);
    struct imu_settings *imu = &config->imu;
    turn(given, "imu", quat_mul(body_from_lidar, lidar_from_imu.rotation), &imu->roll_deg, &imu->pitch_deg,
         &imu->yaw_deg);
    move(given, "imu", "x_m", offset.x, config);
    move(given, "imu", "y_m", offset.y, config);
    move(given, "imu", "z_m", offset.z, config);
}

void ros_mounting_find(struct ros_ride *ride, const struct config_changes *given, struct config *config)
{
    struct survey *survey = ros_ride_survey(ride);
    struct lidar_settings *lidar = &config->lidar;
    const char *vehicle = frames_vehicle_of(&survey->frames, survey->lidar.frame);
    struct pose stated = POSE_IDENTITY;
    if (vehicle && frames_between(&survey->frames, vehicle, survey->lidar.frame, &stated)) {
        move(given, "lidar", "x_m", stated.position.x, config);
        move(given, "lidar", "y_m", stated.position.y, config);
        if (turn(given, "lidar", stated.rotation, &lidar->roll_deg, &lidar->pitch_deg, &lidar->yaw_deg))
            error_set(survey_note(survey),
                      "by /tf_static, %s is mounted on %s with roll %g, pitch %g and yaw %g degrees",
                      survey->lidar.frame, vehicle, lidar->roll_deg, lidar->pitch_deg, lidar->yaw_deg);
    }
    if (!is_given(given, "lidar", "z_m"))
        find_height(ride, given, stated.position.z, config);
    find_imu(survey, given, config);
}
