#include "track/tracker.h"

#include <stdlib.h>

#include "track/birth.h"
#include "track/coasting.h"
#include "track/describe.h"
#include "track/duplicates.h"
#include "track/gate.h"
#include "track/measure.h"
#include "track/motion.h"

/* Room is left in a report for standing obstacles. */
enum { MOST_REPORTED = PILLION_MAX_TRACKS - 16 };

struct tracker {
    struct detect_settings evidence_settings;
    struct measurer measurer;
    struct associator *associator;
    int64_t t_ns;
    float dt_s;
    struct vec3 origin;
    struct report_ego ego;
    struct pillion_line corridor_left, corridor_right;
    bool overloaded;
    int count;
    struct track tracks[MAX_TRACKS];
    struct births births;
    uint8_t verdicts[GRID_MAX_CELLS];
};

struct tracker *tracker_create(const struct track_settings *settings, const struct detect_settings *evidence,
                               bool vector)
{
    struct tracker *tracker = calloc(1, sizeof *tracker);
    if (!tracker)
        return NULL;
    tracker->evidence_settings = *evidence;
    tracker->measurer = (struct measurer){.settings = *settings, .vector = vector};
    tracker->associator = associator_create(settings);
    if (tracker->associator)
        return tracker;
    free(tracker);
    return NULL;
}

void tracker_destroy(struct tracker *tracker)
{
    if (tracker)
        associator_destroy(tracker->associator);
    free(tracker);
}

void tracker_forget(struct tracker *tracker)
{
    tracker->count = 0;
    births_advance(&tracker->births, (struct vec3){0, 0, 0}, 1);
}

static void predict(struct track *track, struct vec3 shift, float dt_s, int ticks, bool manoeuvres)
{
    track_shift(track, (struct vec2){shift.x, shift.y}, -1);
    track->ground_z -= (float)shift.z;
    const enum motion_model model = track_on_foot(track)             ? MODEL_WALKING
                                    : manoeuvres && track->score > 1 ? MODEL_MANOEUVRING
                                                                     : MODEL_DRIVING;
    const double turn_rad = track->moving ? track->filter.state[KALMAN_TURN] * dt_s : 0;
    kalman_predict(&track->filter, dt_s, model, track->forward);
    track_set_heading(track, track->heading_rad + turn_rad);
    /* No vehicle turns on a circle tighter than 5 m. */
    track->heading_sd_rad =
        sqrt(square(track->heading_sd_rad) + square(fmin(kalman_speed_mps(&track->filter) / 5, 0.5) * dt_s));
    track->age_s += dt_s;
    track->kept_age_s += dt_s;
    for (int age = TRAIL_AGES - 1; age >= 0; age--) {
        track->trail[age] = age >= ticks ? track->trail[age - ticks] : (struct footprint){0};
        footprint_rebase(&track->trail[age], shift);
    }
}

static void advance(struct tracker *tracker, const struct detections *detections)
{
    const struct scan *scan = detections->grid->scan;
    const struct vec3 shift = vec3_sub(scan->origin, tracker->origin);
    const double dt_s = seconds(scan->sweep->end_ns - tracker->t_ns);
    if (dt_s < 0 || dt_s > 1.5)
        tracker_forget(tracker);
    tracker->dt_s = (float)clamp(dt_s, 0, 1.5);
    tracker->t_ns = scan->sweep->end_ns;
    tracker->origin = scan->origin;
    tracker->measurer.scan = scan;
    tracker->measurer.scans = detections->scans;
    tracker->overloaded = detections->grid->overflowed || detections->clusters->overflowed;
    births_advance(&tracker->births, shift, tracker->dt_s);
    for (int i = 0; i < tracker->count; i++)
        predict(&tracker->tracks[i], shift, tracker->dt_s, detections->ticks,
                tracker->measurer.settings.model_free);
}

static void see(struct tracker *tracker, struct track *track, const struct detections *detections,
                const int16_t *next_cell, int first_cell)
{
    struct sighting sighting;
    sighting_gather(&sighting, track, detections->grid, next_cell, first_cell);
    struct evidence evidence = {.sighting = &sighting,
                                .dt_s = tracker->dt_s,
                                .spacing_rad = detections->grid->scan->sweep->azimuth_step_rad};
    evidence.measurement = measure(&tracker->measurer, track, &sighting);
    if (tracker->evidence_settings.virtual_scan)
        evidence.vacancy = vacating_test(track, detections->scans);
    if (!track->confirmed && track->score > 0) {
        const struct frame2 bike = bike_frame_of(&tracker->ego, tracker->origin);
        evidence.off_corridor =
            off_corridor(&tracker->corridor_left, &tracker->corridor_right, &bike, sighting.mean);
    }
    motion_weigh(track, &evidence, &tracker->evidence_settings);
    track->trail[0] = footprint_of(detections->grid, next_cell, first_cell, track->forward);
    track->ground_z = track->trail[0].probes[0].z - track->trail[0].probes[0].height_m;
    const enum verdict verdict = motion_verdict(track);
    for (int i = first_cell; i != GRID_END; i = next_cell[i])
        tracker->verdicts[i] = verdict;
}

static void drop_ended(struct tracker *tracker)
{
    for (int i = tracker->count - 1; i >= 0; i--)
        if (tracker->tracks[i].ended || track_distance_m2(&tracker->tracks[i]) > square(GRID_REACH_M + 15))
            tracker->tracks[i] = tracker->tracks[--tracker->count];
}

/* With the table full, a newcomer may take the place of a candidate that is farther from the bike. */
static struct track *place_for(struct tracker *tracker, const struct track *newborn)
{
    if (tracker->count < MAX_TRACKS)
        return &tracker->tracks[tracker->count++];
    tracker->overloaded = true;
    struct track *farthest = NULL;
    for (struct track *track = tracker->tracks; track < tracker->tracks + MAX_TRACKS; track++)
        if (!track->confirmed && track_distance_m2(track) > track_distance_m2(farthest ? farthest : newborn))
            farthest = track;
    return farthest;
}

static void try_candidate(struct tracker *tracker, const struct detections *detections,
                          const struct cluster *cluster, const int16_t *next_cell)
{
    struct track newborn;
    if (!births_try(&tracker->births, detections, cluster, next_cell, tracker->evidence_settings.virtual_scan,
                    &newborn))
        return;
    see(tracker, &newborn, detections, next_cell, cluster->first_cell);
    gate_remember(&newborn, cluster);
    struct track *place = newborn.ended ? NULL : place_for(tracker, &newborn);
    if (place)
        *place = newborn;
}

static void start_candidates(struct tracker *tracker, const struct detections *detections,
                             const struct claims *claims)
{
    const struct clusters *clusters = detections->clusters;
    for (int c = 0; c < clusters->count; c++)
        if (claims->track_of_cluster[c] == NO_TRACK)
            try_candidate(tracker, detections, &clusters->items[c], clusters->next_cell);
    for (int c = 0; c < claims->remainder_count; c++)
        try_candidate(tracker, detections, &claims->remainders[c], claims->next_cell);
}

const uint8_t *tracker_update(struct tracker *tracker, const struct detections *detections,
                              const struct report_ego *ego)
{
    advance(tracker, detections);
    memset(tracker->verdicts, VERDICT_UNCLASSIFIED, (size_t)detections->grid->cell_count);
    const struct claims *claims = associate(tracker->associator, tracker->tracks, tracker->count, detections);
    for (int i = 0; i < tracker->count; i++) {
        struct track *track = &tracker->tracks[i];
        if (claims->first_cell[i] == GRID_END) {
            coast(track, detections->scans, ego, &tracker->ego, tracker->dt_s);
            continue;
        }
        see(tracker, track, detections, claims->next_cell, claims->first_cell[i]);
        if (claims->cluster_of_track[i] >= 0)
            gate_remember(track, &detections->clusters->items[claims->cluster_of_track[i]]);
    }
    start_candidates(tracker, detections, claims);
    duplicates_merge(tracker->tracks, tracker->count);
    drop_ended(tracker);
    return tracker->verdicts;
}

/* The squared distance within which the road users fit a report. */
static double report_reach_m2(const struct tracker *tracker)
{
    double reach_m2 = square(2 * GRID_REACH_M);
    for (int within = tracker->count; within > MOST_REPORTED && reach_m2 > 1;) {
        reach_m2 *= 0.9;
        within = 0;
        for (int i = 0; i < tracker->count; i++)
            within += tracker->tracks[i].confirmed && track_distance_m2(&tracker->tracks[i]) < reach_m2;
    }
    return reach_m2;
}

void tracker_report(struct tracker *tracker, uint32_t *next_id, struct report *out)
{
    const struct frame2 bike = bike_frame_of(&out->ego, tracker->origin);
    const double reach_m2 = report_reach_m2(tracker);
    out->track_count = 0;
    for (struct track *track = tracker->tracks; track < tracker->tracks + tracker->count; track++) {
        if (!motion_reportable(track))
            continue;
        if (track_distance_m2(track) >= reach_m2 || out->track_count == MOST_REPORTED) {
            tracker->overloaded = true;
            continue;
        }
        track->id = track->id ? track->id : (*next_id)++;
        out->tracks[out->track_count++] = describe_track(track, &bike);
    }
    out->status.faults |= tracker->overloaded ? PILLION_FAULT_BIT(OVERLOAD) : 0;
}

static void offer(struct candidates *candidates, struct report_track track)
{
    if (candidates->count < MAX_CANDIDATES) {
        candidates->track[candidates->count++] = track;
        return;
    }
    struct report_track *widest = candidates->track;
    for (int i = 1; i < MAX_CANDIDATES; i++)
        widest = fabsf(candidates->track[i].y) > fabsf(widest->y) ? &candidates->track[i] : widest;
    if (fabsf(track.y) < fabsf(widest->y))
        *widest = track;
}

void tracker_candidates(const struct tracker *tracker, const struct report_ego *ego, struct candidates *out)
{
    const struct frame2 bike = bike_frame_of(ego, tracker->origin);
    out->count = 0;
    for (const struct track *track = tracker->tracks; track < tracker->tracks + tracker->count; track++) {
        if (!motion_suspected(track))
            continue;
        const struct report_track described = describe_track(track, &bike);
        if (described.x > 0)
            offer(out, described);
    }
}

void tracker_note_corridor(struct tracker *tracker, const struct report *report)
{
    tracker->ego = report->ego;
    tracker->corridor_left = report->corridor_left;
    tracker->corridor_right = report->corridor_right;
}
