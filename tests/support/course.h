/* course.h: a bike that weaves along an endless street of boxes, with the ego stage on board.
 *
 * Each firing is cast from the true pose at its own time, and the IMU's samples are differences of that pose.
 */
#pragma once

#include "ego/ego.h"

/* An upright box on the road, which may travel along x. */
struct course_box {
    double x, y, length, width, height, speed_mps;
    enum label label; /* given to its points after subtraction, unless LABEL_NONE */
};

/* What is zero is absent. A test may change any of it between sweeps. */
struct course_plan {
    double speed_mps, acceleration_mps2;
    double weave_m;    /* to each side, once in four seconds, starting at full lean */
    double lean_rad;   /* more, as on a side stand */
    double tunnel_x_m; /* from here on there is nothing but two walls */
    bool bare;         /* nothing but the road */
    struct course_box visitor;

    bool no_imu, half_covered, covered;
    double lidar_yaw_rad; /* unknown to the settings */
    void (*spoil)(struct imu_sample *sample);
};

struct course {
    struct course_plan plan;
    struct ego *ego;
    const struct ego_state *state;
    const struct map_link *link;
    int64_t t_ns, imu_ns;
    unsigned short seed[3];
    int visitor_points, visitor_subtracted, scenery_points, scenery_subtracted; /* in the latest sweep */
    bool on_visitor[SWEEP_MAX_PIXELS];
    struct sweep sweep;
    struct scan scan;
};

/* Starts the one course that a test program shares anew. setting is a key to be set to false, or NULL. */
struct course *course_open(struct course_plan plan, const char *setting);
/* A cmocka teardown. */
int course_close(void **state);

/* Returns the faults that were raised on the way. */
uint64_t course_ride(struct course *course, int sweeps);
/* The LiDAR is silent meanwhile. */
void course_skip(struct course *course, int sweeps);

/* world_from_body and the speed, at the end of the latest sweep. */
struct pose course_truth(const struct course *course);
double course_speed_mps(const struct course *course);

/* Rides on, and checks that the motion and the lean on the way were followed. */
void course_assert_follows(struct course *course, int sweeps, double tolerance_m);
