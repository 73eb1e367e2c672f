/* ros_ride.h: a ROS bag as sweeps or Velodyne packets, and IMU samples, on the clock of the LiDAR's stamps.
 */
#pragma once

#include "tools/pillion/formats/ride_event.h"
#include "tools/pillion/formats/ros/survey.h"

struct ros_ride;

/* Surveys the bag, and prints nothing. Borrows path. *ride is NULL, and the error names the file, unless the
 * outcome is SURVEY_OK. */
enum survey_outcome ros_ride_open(const char *path, const struct config *config, struct ros_ride **ride,
                                  struct pillion_error *error);
void ros_ride_close(struct ros_ride *ride);

struct survey *ros_ride_survey(struct ros_ride *ride);
/* Sends warnings of damage to standard error from now on. */
void ros_ride_show_warnings(struct ros_ride *ride);

/* Before the first event: leaves out so many seconds from the start. */
void ros_ride_skip(struct ros_ride *ride, double from_s);
/* When the LiDAR's data begins; known once there has been an event, and else negative. */
int64_t ros_ride_start_ns(const struct ros_ride *ride);

/* Sweeps are in the axes of the LiDAR's frame, and samples in the IMU's, in SI units. */
enum read_result ros_ride_next(struct ros_ride *ride, struct ride_event *event, struct pillion_error *error);
double ros_ride_progress(const struct ros_ride *ride);

/* In words: where the last sweep's rings and times came from. */
const char *ros_ride_rings_from(const struct ros_ride *ride);
const char *ros_ride_times_from(const struct ros_ride *ride);
