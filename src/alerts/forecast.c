#include "alerts/forecast.h"

#include "alerts/contact.h"

/* Weighted sums of places in the lane's coordinates, and of their products. */
struct moments {
    double weight, x, y, xx, xy, yy;
};

static void add_place(struct moments *sum, vec2s at_m, double weight)
{
    sum->weight += weight;
    sum->x += weight * at_m.x;
    sum->y += weight * at_m.y;
    sum->xx += weight * at_m.x * at_m.x;
    sum->xy += weight * at_m.x * at_m.y;
    sum->yy += weight * at_m.y * at_m.y;
}

static struct report_place in_bike_frame(const struct route *route, const struct moments *sum)
{
    const double x = sum->x / sum->weight, y = sum->y / sum->weight;
    const double xx = sum->xx / sum->weight - x * x, xy = sum->xy / sum->weight - x * y,
                 yy = sum->yy / sum->weight - y * y;
    const vec2s mean = route_point(route, (float)x, (float)y);
    const double heading_rad = route_heading_rad(route, (float)x), c = cos(heading_rad), s = sin(heading_rad);
    return (struct report_place){.x = mean.x,
                                 .y = mean.y,
                                 .cov = {(float)(c * c * xx - 2 * c * s * xy + s * s * yy),
                                         (float)(c * s * (xx - yy) + (c * c - s * s) * xy),
                                         (float)(s * s * xx + 2 * c * s * xy + c * c * yy)}};
}

struct report_forecast forecast_of(const struct lattice *lattice, const struct situation *situation,
                                   const struct relation *relation)
{
    struct moments other[FORECAST_SECONDS] = {0}, bike[FORECAST_SECONDS] = {0};
    for (int i = 0; i < FUTURES; i++) {
        const struct future future = future_draw(situation, relation, &lattice->point[i]);
        const struct courses courses = contact_courses(relation, &future);
        for (int second = 0; second < FORECAST_SECONDS; second++) {
            add_place(&other[second], courses.other_m[second], future.weight);
            add_place(&bike[second], courses.bike_m[second], future.weight);
        }
    }
    struct report_forecast forecast = {.track = relation->track->id};
    for (int second = 0; second < FORECAST_SECONDS; second++) {
        forecast.course[second] = in_bike_frame(&situation->lane->route, &other[second]);
        forecast.bike_course[second] = in_bike_frame(&situation->lane->route, &bike[second]);
    }
    return forecast;
}
