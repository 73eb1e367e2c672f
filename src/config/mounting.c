#include "config/mounting.h"

static struct quat rotation_from_degrees(double roll_deg, double pitch_deg, double yaw_deg)
{
    return quat_from_euler((struct euler){radians(roll_deg), radians(pitch_deg), radians(yaw_deg)});
}

struct pose mounting_body_from_lidar(const struct lidar_settings *lidar)
{
    return (struct pose){rotation_from_degrees(lidar->roll_deg, lidar->pitch_deg, lidar->yaw_deg),
                         {lidar->x_m, lidar->y_m, lidar->z_m}};
}

struct pose mounting_body_from_imu(const struct lidar_settings *lidar, const struct imu_settings *imu)
{
    return (struct pose){
        rotation_from_degrees(imu->roll_deg, imu->pitch_deg, imu->yaw_deg),
        vec3_add(mounting_body_from_lidar(lidar).position, (struct vec3){imu->x_m, imu->y_m, imu->z_m})};
}
