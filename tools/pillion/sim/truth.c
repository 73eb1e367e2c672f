#include "tools/pillion/sim/truth.h"

static const char *const class_names[] = {
    [SIM_CAR] = "car",
    [SIM_TRUCK] = "truck",
    [SIM_TWO_WHEELER] = "two_wheeler",
    [SIM_BICYCLE] = "two_wheeler",
    [SIM_PEDESTRIAN] = "pedestrian",
    [SIM_PARKED_CAR] = "car",
    [SIM_PARKED_TRUCK] = "truck",
};

/* To the millimetre, and never "-0.000". */
static double tidy(double value)
{
    return round(value * 1000) / 1000 + 0.0;
}

static void write_object(FILE *file, const struct sim_world *world, int index, double t_s, int points)
{
    const struct sim_body *body = &world->bodies.items[index];
    const struct sim_figure figure = sim_body_figure(world, index, t_s);
    const struct sim_frame *frame = &figure.frame;
    fprintf(file,
            "{\"id\":%d,\"class\":\"%s\",\"x\":%.3f,\"y\":%.3f,\"z\":%.3f,\"vx\":%.3f,\"vy\":%.3f,"
            "\"heading\":%.4f,"
            "\"length\":%.2f,\"width\":%.2f,\"height\":%.2f,\"points\":%d}",
            body->id, class_names[body->kind], frame->origin.x, frame->origin.y, frame->origin.z,
            tidy(figure.velocity.x), tidy(figure.velocity.y), atan2(frame->forward.y, frame->forward.x),
            body->size.length_m, body->size.width_m, body->size.height_m, points);
}

void sim_write_truth(FILE *file, const struct sim_world *world, double t_s, const int *points)
{
    const struct sim_bike_pose pose = sim_bike_at(&world->bike, t_s);
    const struct xyz lidar =
        sim_nest(&pose.body, sim_mounting(&world->scene->lidar.device, (struct xyz){0})).origin;
    const struct xyz tyres = pose.body.origin;
    fprintf(
        file,
        "{\"t\":%.6f,\"scene_t\":%.6f,\"ego\":{\"x\":%.4f,\"y\":%.4f,\"z\":%.4f,\"roll\":%.6f,\"pitch\":%.6f,"
        "\"yaw\":%.6f,\"speed\":%.3f,\"yaw_rate\":%.4f,\"tyres\":[%.4f,%.4f,%.4f]},\"objects\":[",
        world->scene->clock_start_s + (t_s - world->bike.start_s), t_s, lidar.x, lidar.y, lidar.z,
        pose.attitude.roll, pose.attitude.pitch, wrap_angle(pose.attitude.yaw), tidy(pose.speed_mps),
        pose.yaw_rate, tyres.x, tyres.y, tyres.z);
    const char *separator = "";
    for (int i = 0; i < world->bodies.count; i++)
        if (points[i] > 0 || sim_body_is_near(&world->bodies.items[i], t_s, lidar, SIM_RANGE_M)) {
            fputs(separator, file);
            write_object(file, world, i, t_s, points[i]);
            separator = ",";
        }
    fputs("]}\n", file);
}
