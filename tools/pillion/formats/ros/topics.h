/* topics.h: which of a bag's topics are the LiDAR's and the IMU's. */
#pragma once

#include "config/config.h"
#include "tools/pillion/formats/ros/messages.h"

enum ros_role { ROS_LIDAR, ROS_INERTIAL, ROS_ROLES };

/* All zero has heard nothing. */
struct topic_choice {
    const struct bag_topic *chosen[ROS_ROLES]; /* the first that the settings allow; NULL if there is none */
    bool heard[BAG_MAX_TOPICS];
};

/* Notes a message. Returns the role for which its topic is chosen, or ROS_ROLES. */
enum ros_role topics_hear(struct topic_choice *choice, const struct bag_settings *settings,
                          const struct bag_topic *topic);

/* Whether a topic that is still to come could change the choice. */
bool topics_awaited(const struct topic_choice *choice, const struct bag_settings *settings,
                    const struct bag *bag);

/* Fails, with the candidates and the setting that chooses, if there are several or the one named is missing.
 */
bool topics_check(const struct topic_choice *choice, const struct bag_settings *settings,
                  const struct bag *bag, struct pillion_error *error);
