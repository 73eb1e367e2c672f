#include "tools/pillion/formats/ros/topics.h"

#include <stdio.h>
#include <string.h>

static enum ros_role role_of(const struct bag_topic *topic)
{
    const enum ros_kind kind = ros_kind_of(topic);
    return kind == ROS_VELODYNE_SCAN || kind == ROS_POINT_CLOUD ? ROS_LIDAR
           : kind == ROS_IMU                                    ? ROS_INERTIAL
                                                                : ROS_ROLES;
}

static const char *wanted_for(const struct bag_settings *settings, enum ros_role role)
{
    return role == ROS_LIDAR ? settings->lidar_topic : settings->imu_topic;
}

static bool is_declined(const struct bag_settings *settings, enum ros_role role)
{
    return role == ROS_INERTIAL && strcmp(settings->imu_topic, "none") == 0;
}

/* A name may be stored, or typed, without its leading slash. */
static bool is_allowed(const struct bag_settings *settings, const struct bag_topic *topic)
{
    const enum ros_role role = role_of(topic);
    const char *wanted = wanted_for(settings, role), *name = topic->name;
    return role != ROS_ROLES && !is_declined(settings, role) &&
           (!wanted[0] || strcmp(wanted + (wanted[0] == '/'), name + (name[0] == '/')) == 0);
}

enum ros_role topics_hear(struct topic_choice *choice, const struct bag_settings *settings,
                          const struct bag_topic *topic)
{
    choice->heard[topic->number] = true;
    if (!is_allowed(settings, topic))
        return ROS_ROLES;
    const enum ros_role role = role_of(topic);
    choice->chosen[role] = choice->chosen[role] ? choice->chosen[role] : topic;
    return choice->chosen[role] == topic ? role : ROS_ROLES;
}

bool topics_awaited(const struct topic_choice *choice, const struct bag_settings *settings,
                    const struct bag *bag)
{
    for (int number = 0; number < bag_topic_count(bag); number++)
        if (!choice->heard[number] && is_allowed(settings, bag_topic(bag, number)))
            return true;
    return settings->imu_topic[0] && !is_declined(settings, ROS_INERTIAL) && !choice->chosen[ROS_INERTIAL];
}

/* Returns how many there are. A list that is too long ends in dots. */
static int list_candidates(const struct topic_choice *choice, const struct bag *bag, enum ros_role role,
                           char *list, size_t room)
{
    int count = 0;
    size_t length = 0;
    for (int number = 0; number < bag_topic_count(bag); number++) {
        const struct bag_topic *topic = bag_topic(bag, number);
        if (!choice->heard[number] || role_of(topic) != role)
            continue;
        if (length < room)
            length += (size_t)snprintf(list + length, room - length, "%s%s", count ? ", " : "", topic->name);
        count++;
    }
    if (length >= room)
        memcpy(list + room - sizeof "...", "...", sizeof "...");
    return count;
}

bool topics_check(const struct topic_choice *choice, const struct bag_settings *settings,
                  const struct bag *bag, struct pillion_error *error)
{
    static const char *const sensors[] = {"LiDAR", "IMU"}, *const keys[] = {"bag.lidar_topic",
                                                                            "bag.imu_topic"};
    for (enum ros_role role = ROS_LIDAR; role < ROS_ROLES; role++) {
        char list[280] = "none";
        const int count = list_candidates(choice, bag, role, list, sizeof list);
        const char *wanted = wanted_for(settings, role);
        if (wanted[0] && !choice->chosen[role] && !is_declined(settings, role))
            return error_set(error, "%s is %.80s, but the bag's %s topics are: %s", keys[role], wanted,
                             sensors[role], list);
        if (!wanted[0] && count > 1)
            return error_set(error, "there are %d %s topics; choose with --set %s=TOPIC from: %s", count,
                             sensors[role], keys[role], list);
    }
    return true;
}
