#include "track/box.h"

#include <float.h>

#include "track/evidence.h"

enum { SIDES = 2 * AXES, WHOLE_RETURNS = 4, KNOWN_SIGHTINGS = 20 };

#define BEYOND_SIDE_M 0.55F /* where space must be in view for a side to be the body's end */
#define ABEAM_COSINE 0.3
#define PROBE_HEIGHT_M 0.3F
#define SEEN_SHRINK_M 0.15F /* per sighting, of a side that is no longer seen */

struct sides {
    struct bounds at;
    const struct sample *outer[SIDES]; /* low and high along, then across */
};

static struct sides find_sides(const struct sighting *sighting, struct vec2 forward)
{
    struct sides sides = {.at = {{FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX}}};
    const float c = (float)forward.x, s = (float)forward.y;
    const struct vec2 ray = vec2_unit(sighting->sensor);
    for (int i = -EDGES; i < sighting->count; i++) {
        const struct sample *sample = i < 0 ? &sighting->edges[i + EDGES].at : &sighting->samples[i];
        /* What lies loose before a solid face is spray. */
        if (sighting->solid && sample->surface != SURFACE_SMOOTH &&
            (sample->x - sighting->front.x) * ray.x + (sample->y - sighting->front.y) * ray.y > BEYOND_SIDE_M)
            continue;
        const float at_m[AXES] = {sample->x * c + sample->y * s, sample->y * c - sample->x * s};
        for (int axis = 0; axis < AXES; axis++) {
            if (at_m[axis] < sides.at.low[axis])
                sides.at.low[axis] = at_m[axis], sides.outer[2 * axis] = sample;
            if (at_m[axis] > sides.at.high[axis])
                sides.at.high[axis] = at_m[axis], sides.outer[2 * axis + 1] = sample;
        }
    }
    return sides;
}

struct bounds bounds_of(const struct sighting *sighting, struct vec2 forward)
{
    return find_sides(sighting, forward).at;
}

static void find_open(const struct track *track, const struct sides *sides, const struct scan *scan,
                      const struct virtual_scan *scans, bool open[SIDES])
{
    struct probe probes[SIDES];
    uint8_t views[SIDES];
    for (int i = 0; i < SIDES; i++) {
        const int pixel = sides->outer[i]->pixel;
        const struct vec2 beyond =
            vec2_scale(track_axis(track, i / 2), i % 2 ? BEYOND_SIDE_M : -BEYOND_SIDE_M);
        const float height_m = scan->height_m[pixel];
        probes[i] = (struct probe){scan->x[pixel] + (float)beyond.x,
                                   scan->y[pixel] + (float)beyond.y,
                                   scan->z[pixel],
                                   height_m,
                                   height_m,
                                   height_m + PROBE_HEIGHT_M};
    }
    virtual_scan_look(scans, 0, probes, SIDES, views);
    for (int i = 0; i < SIDES; i++)
        open[i] = views[i] >= VIEW_SILENT;
}

static void update_shape(struct track *track, const struct sighting *sighting, const struct bounds *at,
                         const bool open[SIDES])
{
    const struct cluster *cluster = &sighting->cluster;
    struct extent extent = {.low_m = cluster->low_m,
                            .top_m = cluster->top_m,
                            .over_m = sighting->over_m,
                            .rough = sighting->rough};
    for (int axis = 0; axis < AXES; axis++) {
        extent.size_m[axis] = at->high[axis] - at->low[axis];
        /* Across the line of sight, the next rays are enough to show where it ends. */
        const bool framed =
            sighting->edges[LEFT_EDGE].open && sighting->edges[RIGHT_EDGE].open &&
            cluster->high_m > LOWEST_RIDER_M && cluster->low_m < 1 &&
            fabs(vec2_dot(sighting->sensor, track_axis(track, axis))) < ABEAM_COSINE * sighting->range_m;
        extent.whole[axis] =
            (framed || (open[2 * axis] && open[2 * axis + 1])) && cluster->points >= WHOLE_RETURNS;
    }
    shape_update(&track->shape, &extent);
    const struct vec2 velocity = track_velocity(track);
    const double sd_mps = sqrt(imm_variance(&track->filter.mixed, IMM_VELOCITY, vec2_unit(velocity)));
    shape_classify(&track->shape, evidence_under_way(track) ? (float)(vec2_norm(velocity) - 2 * sd_mps) : 0);
    /* Whatever the size filter believes, the box of what stands covers all that is now seen of it. */
    if (track_stands(track) && !track->has_moved)
        track->shape.size_m[ALONG] = max_float(track->shape.size_m[ALONG], extent.size_m[ALONG]);
}

/* The side that faces the LiDAR; from abeam, both ends; failing those, any end in view. */
static float place_by_sides(const struct track *track, const struct bounds *at, const bool open[2], int axis,
                            float sensor_m, float aside_m)
{
    const float half_m = track->shape.size_m[axis] / 2, held_m = track->centre_m[axis];
    const float from_low_m = at->low[axis] + half_m, from_high_m = at->high[axis] - half_m;
    const bool first = track->shape.sightings == 1;
    /* From straight behind, the far end of the returns is not that of the body. */
    const bool sees_flank = aside_m > track->shape.size_m[!axis];
    float centre_m = held_m;
    if (sensor_m < at->low[axis] && (open[0] || first))
        centre_m = from_low_m;
    else if (sensor_m > at->high[axis] && (open[1] || first))
        centre_m = from_high_m;
    else if ((open[0] || open[1]) && (sees_flank || (sensor_m > at->low[axis] && sensor_m < at->high[axis])))
        centre_m = open[0] && open[1] ? (from_low_m + from_high_m) / 2 : open[0] ? from_low_m : from_high_m;
    /* Half-way, so that one ring on a windscreen does not take the bonnet with it. */
    const double placed_m = clamp(first ? centre_m : (held_m + centre_m) / 2,
                                  min_float(from_low_m, from_high_m), max_float(from_low_m, from_high_m));
    /* Returns far outside a box that has long been known are more likely spray than body. */
    const bool jumps =
        track->has_moved && track->shape.sightings > KNOWN_SIGHTINGS && fabs(placed_m - held_m) > half_m;
    return (float)(jumps ? held_m + copysign(BEYOND_SIDE_M, placed_m - held_m) : placed_m);
}

/* A car that seems wider than any has taken in a rail or a wall, which lies on its far side. */
static void trim_width(struct track *track, const struct sighting *sighting)
{
    const float widest_m = max_float(WIDEST_CAR_M - SEEN_SHRINK_M, track->shape.height_m);
    if (!track->moving || track->shape.height_m > TALLEST_CAR_M || track->shape.seen_m[ALONG] < WIDEST_BODY_M)
        return;
    float *low_m = &track->seen.low[ACROSS], *high_m = &track->seen.high[ACROSS];
    if (vec2_dot(sighting->sensor, track_axis(track, ACROSS)) > 0)
        *low_m = max_float(*low_m, *high_m - widest_m);
    else
        *high_m = min_float(*high_m, *low_m + widest_m);
    track->shape.seen_m[ACROSS] = min_float(track->shape.seen_m[ACROSS], widest_m);
}

void box_update(struct track *track, const struct sighting *sighting, const struct scan *scan,
                const struct virtual_scan *scans, bool by_sides)
{
    const struct sides sides = find_sides(sighting, track->forward);
    bool open[SIDES];
    find_open(track, &sides, scan, scans, open);
    update_shape(track, sighting, &sides.at, open);
    for (int axis = 0; axis < AXES; axis++) {
        const float sensor_m = (float)vec2_dot(sighting->sensor, track_axis(track, axis));
        if (track->shape.object_class == PILLION_PEDESTRIAN)
            track->centre_m[axis] = -SEEN_SHRINK_M * sensor_m / sighting->range_m;
        else if (by_sides)
            track->centre_m[axis] =
                place_by_sides(track, &sides.at, &open[2 * axis], axis, sensor_m,
                               (float)fabs(vec2_dot(sighting->sensor, track_axis(track, !axis))));
        else
            track->centre_m[axis] = 0;
        /* A body is no larger than its box, whatever was once taken for a part of it. */
        const float size_m = track->shape.size_m[axis];
        const float low_m = max_float(track->seen.low[axis] + SEEN_SHRINK_M, sides.at.high[axis] - size_m),
                    high_m = min_float(track->seen.high[axis] - SEEN_SHRINK_M, sides.at.low[axis] + size_m);
        track->seen.low[axis] = min_float(sides.at.low[axis], low_m);
        track->seen.high[axis] = max_float(sides.at.high[axis], high_m);
    }
    trim_width(track, sighting);
}
