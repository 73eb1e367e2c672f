#include "tools/pillion/sim/road.h"

#include "base/error.h"
#include "base/units.h"
#include "tools/pillion/sim/memory.h"

static struct sim_road_point advance(struct sim_road_point point, double run_m)
{
    const double turn = point.curvature * run_m;
    const double chord_m = turn == 0 ? run_m : 2 * sin(turn / 2) / point.curvature;
    point.at_m += run_m;
    point.x += chord_m * cos(point.heading + turn / 2);
    point.y += chord_m * sin(point.heading + turn / 2);
    point.z += point.grade * run_m;
    point.heading += turn;
    return point;
}

static bool check_closure(const struct sim_road_point *end, struct pillion_error *error)
{
    if (hypot(end->x, end->y) <= 2 && fabs(end->z) <= 2 && fabs(wrap_angle(end->heading)) <= radians(0.01))
        return true;
    return error_set(
        error,
        "road.closed is set, but the segments end %.1f m ahead of their start, %.1f m to its left "
        "and %.1f m above it, turned by %.2f degrees",
        end->x, end->y, end->z, degrees(wrap_angle(end->heading)));
}

bool sim_road_build(struct sim_road *road, const struct scene_road *plan, struct pillion_error *error)
{
    const int count = plan->segments.count;
    *road = (struct sim_road){.plan = plan, .joints = sim_allocate((size_t)count + 1, sizeof *road->joints)};
    for (int i = 0; i < count; i++) {
        const struct scene_segment *segment = &plan->segments.items[i];
        const bool arc = segment->radius_m > 0;
        road->joints[i].curvature = arc ? copysign(1 / segment->radius_m, segment->turn_deg) : 0;
        road->joints[i].grade = segment->grade;
        road->joints[i + 1] = advance(
            road->joints[i], arc ? segment->radius_m * radians(fabs(segment->turn_deg)) : segment->length_m);
    }
    struct sim_road_point *end = &road->joints[count];
    end->curvature = end->grade = 0;
    road->length_m = end->at_m;
    road->first_m = plan->closed ? 0 : -SIM_ROAD_BEYOND_M;
    road->last_m = road->length_m - road->first_m;
    road->lanes_m = plan->lanes * plan->lane_width_m;
    road->kerb_m = road->lanes_m + plan->shoulder_m;
    if (road->length_m > 2e5)
        return error_set(error, "the road is %.1f km long, and may be at most 200 km", road->length_m / 1000);
    return !plan->closed || check_closure(end, error);
}

void sim_road_free(struct sim_road *road)
{
    free(road->joints);
}

static struct sim_road_point centre_at(const struct sim_road *road, double at_m)
{
    if (at_m < 0)
        return advance((struct sim_road_point){0}, at_m);
    int low = 0, high = road->plan->segments.count;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (road->joints[middle].at_m <= at_m)
            low = middle;
        else
            high = middle - 1;
    }
    return advance(road->joints[low], at_m - road->joints[low].at_m);
}

struct sim_road_point sim_road_at(const struct sim_road *road, double at_m, double offset_m)
{
    const double laps = road->plan->closed ? floor(at_m / road->length_m) : 0;
    struct sim_road_point point = centre_at(road, at_m - laps * road->length_m);
    if (road->plan->closed) { /* spread what the segments miss their start by over the lap */
        const struct sim_road_point *end = &road->joints[road->plan->segments.count];
        const double share = point.at_m / road->length_m;
        point.x -= share * end->x;
        point.y -= share * end->y;
        point.z -= share * end->z;
        point.heading += laps * end->heading;
    }
    point.x -= offset_m * sin(point.heading);
    point.y += offset_m * cos(point.heading);
    return point;
}

double sim_road_distance(const struct sim_road *road, double x, double y, double limit_m)
{
    double nearest_m = limit_m, at_m = road->first_m;
    while (at_m <= road->last_m) {
        const struct sim_road_point point = sim_road_at(road, at_m, 0);
        const double distance_m = sqrt(square(point.x - x) + square(point.y - y));
        nearest_m = fmin(nearest_m, distance_m);
        at_m += fmax(1, distance_m - nearest_m); /* nothing on the way can be nearer */
    }
    return nearest_m;
}

double sim_side_road_distance(const struct sim_road *road, double x, double y, double limit_m)
{
    double nearest_m = limit_m;
    for (int i = 0; i < road->plan->junctions.count; i++) {
        const struct sim_road_point centre = sim_road_at(road, road->plan->junctions.items[i].at_m, 0);
        const double c = cos(centre.heading), s = sin(centre.heading), dx = x - centre.x, dy = y - centre.y;
        if (fabs(dy * c - dx * s) < SIM_ROAD_BEYOND_M)
            nearest_m = fmin(nearest_m, fabs(dx * c + dy * s));
    }
    return nearest_m;
}
