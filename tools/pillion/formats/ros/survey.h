/* survey.h: what the first seconds of a bag tell about its sensors, before any of it is played. */
#pragma once

#include "tools/pillion/formats/cloud/cloud_sweeper.h"
#include "tools/pillion/formats/ros/frames.h"
#include "tools/pillion/formats/ros/topics.h"

enum { SURVEY_MAX_NOTES = 8 };

enum survey_outcome {
    SURVEY_OK,
    SURVEY_FAILED,   /* the bag cannot be read */
    SURVEY_UNCHOSEN, /* the settings must choose a topic, or choose one that is not there */
    SURVEY_UNUSABLE, /* it holds no LiDAR that pillion can use */
};

struct surveyed_sensor {
    const struct bag_topic *topic; /* NULL for an IMU that is absent or set aside */
    char frame[ROS_FRAME_SIZE];
    bool paced;     /* arrivals keep pace with the stamps */
    int64_t lag_ns; /* the least, from a stamp to its arrival */
};

struct survey {
    struct surveyed_sensor lidar, imu;
    int64_t end_after_stamp_ns; /* of a LiDAR's message */
    bool two_clocks;            /* the IMU's stamps are tied to the LiDAR's through the arrivals */
    bool imu_apart;             /* the two topics are not interleaved in the file */
    bool attitude_is_sound;
    double acceleration_unit_mps2, rate_unit_radps;
    struct frames frames;
    int note_count;
    struct pillion_error notes[SURVEY_MAX_NOTES]; /* for the user, without the file's name */
};

/* Both survey and sweeper must be all zero; the sweeper is made ready for a LiDAR that sends clouds. Reads on
 * until every topic that matters has been heard. Only with SURVEY_FAILED does the error name the file. */
enum survey_outcome survey_bag(struct bag *bag, const struct bag_settings *settings, struct survey *survey,
                               struct cloud_sweeper *sweeper, struct pillion_error *error);

/* The next free note, or NULL, to be given to error_set. */
struct pillion_error *survey_note(struct survey *survey);
