#include "road/obstacles.h"

#include <string.h>

enum { CONFIRM_SWEEPS = 3, COAST_SWEEPS = 3, REMEMBER_SWEEPS = 20 };

/* As the bike nears a car, the ring that meets it slides from window to bumper. */
static const float GATE_M = 2.6F;
static const float PERSON_M = 0.9F; /* at the widest */
static const float FAR_M = 45;
static const float STILL_M = 0.2F; /* most that a new obstacle close by may shift along the path */

static void carry_to(struct obstacles *obstacles, struct frame2 pose)
{
    const struct frame2 now_from_then = frame2_within(pose, obstacles->pose);
    const float turn_rad = (float)frame2_heading(now_from_then);
    for (int i = 0; i < obstacles->count; i++) {
        struct obstacle *obstacle = &obstacles->obstacle[i];
        obstacle->shape.face = frame2_apply(now_from_then, obstacle->shape.face);
        obstacle->first_face = frame2_apply(now_from_then, obstacle->first_face);
        obstacle->shape.heading_rad += turn_rad;
        obstacle->missed++;
    }
    obstacles->pose = pose;
}

/* The point's offset from `origin`, along and to the left of a heading. */
static vec2s offset_from(vec2s origin, float heading_rad, vec2s point)
{
    const struct frame2 back = frame2_of((struct pose2){.heading = -heading_rad});
    return frame2_turn(back, glms_vec2_sub(point, origin));
}

static struct obstacle *match(struct obstacles *obstacles, const struct obstacle_sighting *sighting)
{
    struct obstacle *best = NULL;
    float best_m = INFINITY;
    for (int i = 0; i < obstacles->count; i++) {
        struct obstacle *obstacle = &obstacles->obstacle[i];
        const vec2s off = offset_from(sighting->face, sighting->heading_rad, obstacle->shape.face);
        const bool overlaps = fabsf(off.y) < (sighting->width_m + obstacle->shape.width_m) / 2 + 0.3F;
        /* One that has an id goes before one that is still being confirmed. */
        const float cost_m = fabsf(off.x) + (obstacle->id ? 0 : GATE_M);
        if (obstacle->missed > 0 && overlaps && fabsf(off.x) < GATE_M && cost_m < best_m) {
            best_m = cost_m;
            best = obstacle;
        }
    }
    return best;
}

/* A road user that the tracker has yet to confirm must not be taken for standing. Sideways, only a shift of
 * both sides counts, beyond the spacing of the firings. */
static bool has_shifted(const struct obstacle *obstacle, const struct obstacle_sighting *sighting)
{
    const vec2s shift = offset_from(obstacle->first_face, sighting->heading_rad, sighting->face);
    const float aside_m = fabsf(shift.y) - fabsf(sighting->width_m - obstacle->first_width_m) / 2;
    /* In a lean a ring crosses a car aslant, and shows a different part of it in each sweep. */
    const float slant_m = max_float(sighting->width_m, obstacle->first_width_m) > PERSON_M ? 0.5F : 0;
    return fabsf(shift.x) > STILL_M + 0.006F * fabsf(sighting->face.x) ||
           aside_m > 0.05F + 0.004F * fabsf(sighting->face.x) + slant_m;
}

static void observe(struct obstacles *obstacles, const struct obstacle_sighting *sighting)
{
    struct obstacle *obstacle = match(obstacles, sighting);
    if (!obstacle) {
        if (obstacles->count < MAX_OBSTACLES)
            obstacles->obstacle[obstacles->count++] =
                (struct obstacle){0, *sighting, sighting->face, sighting->width_m, 1, 0};
        return;
    }
    if (obstacle->id == 0 && has_shifted(obstacle, sighting)) {
        obstacle->first_width_m = sighting->width_m;
        obstacle->first_face = sighting->face;
        obstacle->seen = 0;
    }
    const float top_m = max_float(obstacle->shape.top_m, sighting->top_m);
    obstacle->shape = *sighting;
    obstacle->shape.top_m = top_m;
    obstacle->seen = min_int(obstacle->seen + 1, 100);
    obstacle->missed = 0;
}

static const struct report_track *covering(const struct obstacle_sighting *shape,
                                           const struct report_track *tracks, int count)
{
    for (int i = 0; i < count; i++) {
        const struct report_track *track = &tracks[i];
        const vec2s centre = {{track->x, track->y}};
        if (glms_vec2_distance2(centre, shape->face) > square(track->length + 3))
            continue;
        const vec2s off = offset_from(centre, track->heading, shape->face);
        if (fabsf(off.x) < track->length / 2 + 1.2F && fabsf(off.y) < track->width / 2 + 0.4F)
            return track;
    }
    return NULL;
}

/* Sets the class, and the size of the whole along and across the path. The top is a lower bound, since the
 * next ring passes over: far off, a car shows no more than its bumper. */
static void classify(const struct obstacle_sighting *shape, struct report_track *track)
{
    const float ring_gap_m = 0.023F * sqrtf(glms_vec2_distance2(shape->face, (vec2s){{0, 0}}));
    const bool person_high = shape->top_m + ring_gap_m > 1.2F && shape->top_m < 2.1F;
    float length_m = 0.3F, height_m = 0;
    track->object_class = PILLION_OTHER;
    if (shape->width_m > 1.9F && shape->width_m < 3 && shape->top_m > 2.3F && shape->top_m < 4.3F)
        track->object_class = PILLION_TRUCK, length_m = 8;
    else if (shape->width_m > 1.3F && shape->width_m < 2.6F && person_high)
        track->object_class = PILLION_CAR, length_m = 4.4F, height_m = 1.5F;
    else if (shape->width_m > 3.4F && shape->width_m < 5.3F && person_high)
        track->object_class = PILLION_CAR, length_m = 1.8F, height_m = 1.5F;
    else if (shape->width_m < PERSON_M && !shape->cut && shape->top_m > 1.2F && person_high)
        track->object_class = shape->depth_m > 1 ? PILLION_TWO_WHEELER : PILLION_PEDESTRIAN;
    track->length = max_float(shape->depth_m, length_m);
    track->width = max_float(shape->width_m, 0.2F);
    track->height = max_float(shape->top_m, height_m);
}

/* Someone crossing far ahead is seen to be in the way before being shown to move. Only the velocity across
 * the path is believed, since a ring slides along a standing car as the bike nears. */
static void add_drift(const struct report_track *candidate, float path_rad, struct report_track *track)
{
    const float left_mps = offset_from((vec2s){{0, 0}}, path_rad, (vec2s){{candidate->vx, candidate->vy}}).y;
    track->vx = -left_mps * sinf(path_rad);
    track->vy = left_mps * cosf(path_rad);
    memcpy(track->velocity_cov, candidate->velocity_cov, sizeof track->velocity_cov);
}

static struct report_track describe(const struct obstacle *obstacle, const struct candidates *candidates)
{
    const struct obstacle_sighting *shape = &obstacle->shape;
    struct report_track track = {.id = obstacle->id,
                                 .coasting = obstacle->missed > 0,
                                 .heading = shape->heading_rad,
                                 .position_cov = {0.25F, 0, 0.04F},
                                 .velocity_cov = {0.09F, 0, 0.09F},
                                 .confidence = 1 - 1 / (float)(obstacle->seen + 1)};
    const struct report_track *candidate = covering(shape, candidates->track, candidates->count);
    if (candidate)
        add_drift(candidate, shape->heading_rad, &track);
    classify(shape, &track);
    track.x = shape->face.x + track.length / 2 * cosf(shape->heading_rad);
    track.y = shape->face.y + track.length / 2 * sinf(shape->heading_rad);
    if (track.object_class == PILLION_CAR && track.width > track.length) {
        const float length_m = track.width;
        track.width = track.length;
        track.length = length_m;
        track.heading += (float)M_PI / 2;
    }
    track.heading = (float)wrap_angle(track.heading);
    return track;
}

void obstacles_update(struct obstacles *obstacles, const struct obstacle_search *search,
                      const struct candidates *candidates, uint32_t *next_id, struct report *report)
{
    carry_to(obstacles, world_from_bike(&report->ego));
    for (int i = 0; i < search->count; i++)
        observe(obstacles, &search->sighting[i]);

    const int tracked = report->track_count;
    int kept = 0, replaced = 0;
    for (int i = 0; i < obstacles->count; i++) {
        struct obstacle obstacle = obstacles->obstacle[i];
        if (obstacle.missed > (obstacle.id ? REMEMBER_SWEEPS : 1) ||
            covering(&obstacle.shape, report->tracks, tracked))
            continue;
        /* Far off, every sweep of delay is metres lost, and chance gives nothing as wide as a car. */
        const bool far_vehicle = obstacle.shape.face.x > FAR_M && obstacle.shape.width_m > PERSON_M;
        if (obstacle.id == 0 && obstacle.seen >= CONFIRM_SWEEPS - far_vehicle)
            obstacle.id = (*next_id)++;
        obstacles->obstacle[kept++] = obstacle;
        if (obstacle.id == 0 || obstacle.missed > COAST_SWEEPS)
            continue;
        if (report->track_count < PILLION_MAX_TRACKS) {
            report->tracks[report->track_count++] = describe(&obstacle, candidates);
        } else {
            report->tracks[tracked - ++replaced] = describe(&obstacle, candidates);
            report->status.faults |= PILLION_FAULT_BIT(OVERLOAD);
        }
    }
    obstacles->count = kept;
}
