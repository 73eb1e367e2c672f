#include "detect/polyline.h"

struct frame2 bike_frame_of(const struct report_ego *ego, struct vec3 scan_origin)
{
    return frame2_of((struct pose2){ego->x - scan_origin.x, ego->y - scan_origin.y, ego->yaw});
}

void polyline_from_line(struct polyline *polyline, const struct pillion_line *line, struct frame2 bike,
                        double behind_m)
{
    polyline->count = 0;
    for (int i = 0; i < line->count; i++) {
        const vec2s point = frame2_apply(bike, (vec2s){{line->xy[i][0], line->xy[i][1]}});
        if (polyline->count || line->xy[i][0] > -behind_m)
            polyline->point[polyline->count++] = (struct vec2){point.x, point.y};
    }
}

void polyline_extend(struct polyline *polyline, double length_m)
{
    if (length_m <= 0 || polyline->count < 2 || polyline->count == COUNT_OF(polyline->point))
        return;
    const struct vec2 *end = &polyline->point[polyline->count - 1];
    polyline->point[polyline->count++] = vec2_towards(*end, vec2_unit(vec2_sub(*end, end[-1])), length_m);
}

struct polyline_place polyline_locate(const struct polyline *polyline, struct vec2 place)
{
    if (polyline->count < 2)
        return (struct polyline_place){.direction = {1, 0}};
    int nearest = 0;
    double least_m2 = INFINITY;
    for (int i = 0; i < polyline->count; i++) {
        const struct vec2 apart = vec2_sub(place, polyline->point[i]);
        nearest = vec2_dot(apart, apart) < least_m2 ? i : nearest;
        least_m2 = vec2_dot(apart, apart) < least_m2 ? vec2_dot(apart, apart) : least_m2;
    }
    const int last = polyline->count - 1;
    const struct vec2 direction = vec2_unit(
        vec2_sub(polyline->point[min_int(nearest + 1, last)], polyline->point[max_int(nearest - 1, 0)]));
    const struct vec2 apart = vec2_sub(place, polyline->point[nearest]);
    const double along_m = vec2_dot(apart, direction);
    return (struct polyline_place){(nearest > 0 || along_m >= 0) && (nearest < last || along_m <= 0),
                                   vec2_dot(apart, vec2_left(direction)), direction};
}
