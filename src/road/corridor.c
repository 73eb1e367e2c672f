#include "road/corridor.h"

static const float JUMP_M = 4.5F; /* the paper's: a side that opens by this much is a gap in the roadside */
/* Marks are about twice this apart, so a wall across the route has one. */
static const float BLOCKING_M = 0.5F;

/* The nearest mark on each side of each station. */
struct nearest {
    float m[2][CORRIDOR_STATIONS];
};

static int station_at(float along_m)
{
    return CORRIDOR_BEHIND + floor_int((along_m + CORRIDOR_STEP_M / 2) / CORRIDOR_STEP_M);
}

static void clear(struct nearest *nearest)
{
    for (int i = 0; i < CORRIDOR_STATIONS; i++)
        nearest->m[0][i] = nearest->m[1][i] = INFINITY;
}

static void add(struct nearest *nearest, const struct route *route, struct frame2 now_from_then,
                const vec2s *marks, int count)
{
    struct route_place place = {.leg = route->origin_leg};
    for (int i = 0; i < count; i++) {
        place = route_locate(route, frame2_apply(now_from_then, marks[i]), place.leg);
        const int station = station_at(place.along_m), side = place.left_m < 0;
        if (station >= 0 && station < CORRIDOR_STATIONS)
            nearest->m[side][station] = min_float(nearest->m[side][station], fabsf(place.left_m));
    }
}

/* The longitudinal search: from the bike to the station before the first that roadside blocks. */
static int search_along(const struct nearest *roadside, int end, int step, bool *closed)
{
    int at = CORRIDOR_BEHIND;
    *closed = false;
    while (at != end && !*closed) {
        *closed = min_float(roadside->m[0][at + step], roadside->m[1][at + step]) < BLOCKING_M;
        at += *closed && at != CORRIDOR_BEHIND ? 0 : step;
    }
    return at;
}

/* Where the lateral searches start from: the roadside beside the bike, or the nearest to beside it. */
static float first_reach_m(const float *roadside_m, float reach_m)
{
    for (int i = 0; i <= 3; i++) {
        const float found_m = min_float(roadside_m[CORRIDOR_BEHIND + i], roadside_m[CORRIDOR_BEHIND - i]);
        if (found_m < reach_m)
            return found_m;
    }
    return reach_m;
}

/* The lateral searches of one side, in order from the bike to station `end`. */
static void search_across(float *out_m, const float *roadside_m, const float *fixture_m, int end,
                          float reach_m)
{
    const int step = end < CORRIDOR_BEHIND ? -1 : 1;
    float last_m = first_reach_m(roadside_m, reach_m);
    for (int i = CORRIDOR_BEHIND; i != end + step; i += step) {
        const float limit_m = min_float(last_m + JUMP_M, reach_m);
        if (roadside_m[i] < limit_m)
            last_m = roadside_m[i];
        else if (fixture_m[i] < limit_m && fixture_m[i] > BLOCKING_M)
            last_m = fixture_m[i];
        out_m[i] = last_m;
    }
}

void corridor_search(struct corridor *corridor, const struct roadside *roadside, const struct route *route,
                     float reach_m)
{
    struct nearest marks, fixtures;
    clear(&marks);
    clear(&fixtures);
    for (int i = 0; i < roadside->count; i++)
        add(&marks, route, roadside_now_from(roadside, i), roadside->sweep[i].mark,
            roadside->sweep[i].mark_count);
    add(&fixtures, route, FRAME2_IDENTITY, roadside->fixture, roadside->fixture_count);

    const int end = clamp_int(station_at(route_end_m(route)), CORRIDOR_BEHIND + 1, CORRIDOR_STATIONS - 1);
    corridor->first = search_along(&marks, 0, -1, &corridor->closed[0]);
    corridor->last = search_along(&marks, end, 1, &corridor->closed[1]);
    for (int side = 0; side < 2; side++) {
        search_across(corridor->reach_m[side], marks.m[side], fixtures.m[side], corridor->first, reach_m);
        search_across(corridor->reach_m[side], marks.m[side], fixtures.m[side], corridor->last, reach_m);
    }
}

bool corridor_contains(const struct corridor *corridor, const struct route *route, vec2s point)
{
    const struct route_place place = route_locate(route, point, route->origin_leg);
    const int station = station_at(place.along_m);
    if ((station < corridor->first && corridor->closed[0]) ||
        (station > corridor->last && corridor->closed[1]))
        return false;
    return fabsf(place.left_m) <=
           corridor->reach_m[place.left_m < 0][clamp_int(station, corridor->first, corridor->last)];
}

void corridor_draw(const struct corridor *corridor, const struct route *route, struct pillion_line *left,
                   struct pillion_line *right)
{
    left->count = right->count = corridor->last - corridor->first + 1;
    for (int i = 0; i < left->count; i++) {
        const int station = corridor->first + i;
        const float along_m = (float)(station - CORRIDOR_BEHIND) * CORRIDOR_STEP_M;
        /* On the inside of a tight turn a side stops short of the turn's centre, or its line would fold over.
         */
        const float bend = (float)wrap_angle(route_heading_rad(route, along_m + CORRIDOR_STEP_M) -
                                             route_heading_rad(route, along_m - CORRIDOR_STEP_M)) /
                           (2 * CORRIDOR_STEP_M);
        for (int side = 0; side < 2; side++) {
            const float sign = side == 0 ? 1 : -1;
            const float inside_m = sign * bend > 0 ? 1 / (sign * bend) - BLOCKING_M : INFINITY;
            const float reach_m = min_float(corridor->reach_m[side][station], inside_m);
            const vec2s at = route_point(route, along_m, sign * reach_m);
            float *out = (side == 0 ? left : right)->xy[i];
            out[0] = at.x;
            out[1] = at.y;
        }
    }
}
