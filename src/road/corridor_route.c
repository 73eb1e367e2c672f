#include "road/corridor_route.h"

#include "base/units.h"

struct plane_pose plane_pose_of(const struct report_ego *ego)
{
    return (struct plane_pose){ego->x, ego->y, (float)cos(ego->yaw), (float)sin(ego->yaw)};
}

struct plane_pose plane_pose_within(struct plane_pose frame, struct plane_pose other)
{
    const double dx = other.x - frame.x, dy = other.y - frame.y;
    return (struct plane_pose){frame.cos_yaw * dx + frame.sin_yaw * dy,
                               frame.cos_yaw * dy - frame.sin_yaw * dx,
                               frame.cos_yaw * other.cos_yaw + frame.sin_yaw * other.sin_yaw,
                               frame.cos_yaw * other.sin_yaw - frame.sin_yaw * other.cos_yaw};
}

void route_from_line(struct route *route, const struct pillion_line *line)
{
    const struct xy bike = {0, 0};
    route->legs = route->origin_leg = 0;
    route->along_m[0] = 0;
    for (int i = 0; i + 1 < line->count; i++) {
        const struct xy a = {line->xy[i][0], line->xy[i][1]}, b = {line->xy[i + 1][0], line->xy[i + 1][1]};
        const float length_m = sqrtf(xy_distance_squared(a, b));
        if (length_m < 1e-3F)
            continue;
        const int leg = route->legs++;
        route->start[leg] = a;
        route->direction[leg] = (struct xy){(b.x - a.x) / length_m, (b.y - a.y) / length_m};
        route->along_m[leg + 1] = route->along_m[leg] + length_m;
        if (xy_distance_squared(a, bike) < xy_distance_squared(route->start[route->origin_leg], bike))
            route->origin_leg = leg;
    }
    if (route->legs == 0) {
        *route = (struct route){.legs = 1, .direction = {{1, 0}}, .along_m = {0, 100}};
        return;
    }
    const float bike_m = route_locate(route, bike, route->origin_leg).along_m;
    for (int i = 0; i <= route->legs; i++)
        route->along_m[i] -= bike_m;
}

static float past_start_m(const struct route *route, int leg, struct xy point)
{
    return (point.x - route->start[leg].x) * route->direction[leg].x +
           (point.y - route->start[leg].y) * route->direction[leg].y;
}

struct route_place route_locate(const struct route *route, struct xy point, int from)
{
    int leg = from;
    while (leg > 0 && past_start_m(route, leg, point) < 0)
        leg--;
    while (leg + 1 < route->legs && past_start_m(route, leg + 1, point) >= 0)
        leg++;
    const struct xy start = route->start[leg], direction = route->direction[leg];
    return (struct route_place){route->along_m[leg] + past_start_m(route, leg, point),
                                (point.y - start.y) * direction.x - (point.x - start.x) * direction.y, leg};
}

static int leg_at(const struct route *route, float along_m)
{
    int leg = along_m < 0 ? 0 : route->origin_leg;
    while (leg + 1 < route->legs && route->along_m[leg + 1] <= along_m)
        leg++;
    return leg;
}

struct xy route_point(const struct route *route, float along_m, float left_m)
{
    const int leg = leg_at(route, along_m);
    const struct xy start = route->start[leg], direction = route->direction[leg];
    const float past_m = along_m - route->along_m[leg];
    return (struct xy){start.x + past_m * direction.x - left_m * direction.y,
                       start.y + past_m * direction.y + left_m * direction.x};
}

float route_heading_rad(const struct route *route, float along_m)
{
    const int leg = leg_at(route, along_m);
    const float *at_m = route->along_m;
    const float past_middle_m = along_m - (at_m[leg] + at_m[leg + 1]) / 2;
    const int other = clamp_int(past_middle_m < 0 ? leg - 1 : leg + 1, 0, route->legs - 1);
    const float share =
        2 * fabsf(past_middle_m) / (at_m[leg + 1] - at_m[leg] + at_m[other + 1] - at_m[other]);
    const struct xy a = route->direction[leg], b = route->direction[other];
    return atan2f(a.y + share * (b.y - a.y), a.x + share * (b.x - a.x));
}
