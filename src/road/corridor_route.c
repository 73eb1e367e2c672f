#include "road/corridor_route.h"

#include "base/units.h"

static const float SAME_POINT_M = 1e-3F; /* a shorter leg has no direction that a float can give */

void route_from_line(struct route *route, const struct pillion_line *line)
{
    const vec2s bike = {{0, 0}};
    route->legs = route->origin_leg = 0;
    route->along_m[0] = 0;
    for (int i = 0; i + 1 < line->count; i++) {
        const vec2s a = {{line->xy[i][0], line->xy[i][1]}}, b = {{line->xy[i + 1][0], line->xy[i + 1][1]}};
        const float length_m = sqrtf(glms_vec2_distance2(a, b));
        if (length_m < SAME_POINT_M)
            continue;
        const int leg = route->legs++;
        route->start[leg] = a;
        route->direction[leg] = (vec2s){{(b.x - a.x) / length_m, (b.y - a.y) / length_m}};
        route->along_m[leg + 1] = route->along_m[leg] + length_m;
        if (glms_vec2_distance2(a, bike) < glms_vec2_distance2(route->start[route->origin_leg], bike))
            route->origin_leg = leg;
    }
    if (route->legs == 0) {
        *route = (struct route){.legs = 1, .direction = {{{1, 0}}}, .along_m = {0, 100}};
        return;
    }
    const float bike_m = route_locate(route, bike, route->origin_leg).along_m;
    for (int i = 0; i <= route->legs; i++)
        route->along_m[i] -= bike_m;
}

void route_extend(struct route *route, float length_m, float turn_rad)
{
    const int leg = route->legs;
    route->start[leg] = route_point(route, route_end_m(route), 0);
    route->direction[leg] = glms_vec2_rotate(route->direction[leg - 1], turn_rad);
    route->along_m[leg + 1] = route->along_m[leg] + length_m;
    route->legs++;
}

static float past_start_m(const struct route *route, int leg, vec2s point)
{
    return (point.x - route->start[leg].x) * route->direction[leg].x +
           (point.y - route->start[leg].y) * route->direction[leg].y;
}

struct route_place route_locate(const struct route *route, vec2s point, int from)
{
    int leg = from;
    while (leg > 0 && past_start_m(route, leg, point) < 0)
        leg--;
    while (leg + 1 < route->legs && past_start_m(route, leg + 1, point) >= 0)
        leg++;
    const vec2s start = route->start[leg], direction = route->direction[leg];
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

vec2s route_point(const struct route *route, float along_m, float left_m)
{
    const int leg = leg_at(route, along_m);
    const vec2s start = route->start[leg], direction = route->direction[leg];
    const float past_m = along_m - route->along_m[leg];
    return (vec2s){{start.x + past_m * direction.x - left_m * direction.y,
                    start.y + past_m * direction.y + left_m * direction.x}};
}

float route_heading_rad(const struct route *route, float along_m)
{
    const int leg = leg_at(route, along_m);
    const float *at_m = route->along_m;
    const float past_middle_m = along_m - (at_m[leg] + at_m[leg + 1]) / 2;
    const int other = clamp_int(past_middle_m < 0 ? leg - 1 : leg + 1, 0, route->legs - 1);
    const float share =
        2 * fabsf(past_middle_m) / (at_m[leg + 1] - at_m[leg] + at_m[other + 1] - at_m[other]);
    const vec2s a = route->direction[leg], b = route->direction[other];
    return atan2f(a.y + share * (b.y - a.y), a.x + share * (b.x - a.x));
}
