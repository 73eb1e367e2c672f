#include "track/tracker.h"

#include <stdlib.h>
#include <string.h>

#include "track/association/associate.h"
#include "track/association/merge.h"
#include "track/coasting.h"
#include "track/describe.h"
#include "track/evidence.h"
#include "track/interest.h"

#define LONGEST_GAP_S 1.5 /* between sweeps, after which nothing is where it was expected */
#define SURE_SPEED_SD_MPS 0.2
#define SLIDING_S 1.0        /* over which an error of speed is told from motion */
#define WATCHED_AHEAD_M 56.0 /* a slow bike's path ends short of the range within which a car is promised */
#define WATCHED_BEHIND_M 12.0
#define BEYOND_GRID_M 15.0

enum { OUTGROWN = 5 };

struct tracker {
    struct detect_settings evidence_settings;
    struct measurer measurer;
    struct associator *associator;
    int64_t t_ns;
    float dt_s;
    struct vec3 origin;
    struct {
        struct report_ego ego;
        struct pillion_line path, left, right;
    } last; /* of the last report */
    struct outlook outlook;
    struct polyline left, right;
    bool overloaded;
    uint32_t last_id;
    int count;
    struct track tracks[MAX_TRACKS];
    uint8_t verdicts[GRID_MAX_CELLS];
};

struct tracker *tracker_create(const struct track_settings *settings, const struct detect_settings *evidence,
                               bool vector)
{
    struct tracker *tracker = calloc(1, sizeof *tracker);
    if (!tracker)
        return NULL;
    tracker->evidence_settings = *evidence;
    tracker->measurer =
        (struct measurer){.settings = *settings, .vector = vector, .path = &tracker->outlook.path};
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
}

const struct polyline *tracker_path(struct tracker *tracker, const struct scan *scan)
{
    const struct frame2 bike = tracker->outlook.bike = bike_frame_of(&tracker->last.ego, scan->origin);
    polyline_from_line(&tracker->outlook.path, &tracker->last.path, bike, WATCHED_BEHIND_M);
    if (tracker->last.path.count > 0) {
        const float *end = tracker->last.path.xy[tracker->last.path.count - 1];
        polyline_extend(&tracker->outlook.path, WATCHED_AHEAD_M - hypotf(end[0], end[1]));
    }
    polyline_from_line(&tracker->left, &tracker->last.left, bike, INFINITY);
    polyline_from_line(&tracker->right, &tracker->last.right, bike, INFINITY);
    return &tracker->outlook.path;
}

static void predict(const struct tracker *tracker, struct track *track, struct vec3 shift, int ticks)
{
    imm_shift(&track->filter, (struct vec2){-shift.x, -shift.y});
    track->last_mean = vec2_sub(track->last_mean, (struct vec2){shift.x, shift.y});
    track->ground_z -= (float)shift.z;
    track->age_s += tracker->dt_s;
    /* When the bike's own speed is in doubt, the whole world seems to slide along the road. */
    const double sliding_mps = clamp(tracker->last.ego.speed_sd - SURE_SPEED_SD_MPS, 0, 1);
    imm_blur_standing(&track->filter, tracker->outlook.bike.forward,
                      square(sliding_mps) * SLIDING_S * tracker->dt_s);
    measure_predict(&tracker->measurer, track, tracker->dt_s);
    for (int age = TRAIL_AGES - 1; age >= 0; age--) {
        track->trail[age] = age >= ticks ? track->trail[age - ticks] : (struct footprint){0};
        footprint_rebase(&track->trail[age], shift);
    }
}

static void advance(struct tracker *tracker, const struct detections *detections)
{
    const struct scan *scan = detections->grid->scan;
    const struct vec3 shift = vec3_sub(scan->origin, tracker->origin);
    double dt_s = seconds(scan->sweep->end_ns - tracker->t_ns);
    if (dt_s <= 0 || dt_s > LONGEST_GAP_S) {
        tracker_forget(tracker);
        dt_s = seconds(scan->sweep->end_ns - scan->sweep->start_ns);
    }
    tracker->dt_s = (float)dt_s;
    tracker->t_ns = scan->sweep->end_ns;
    tracker->origin = scan->origin;
    tracker->measurer.scan = scan;
    tracker->measurer.scans = detections->scans;
    tracker->overloaded = detections->grid->overflowed || detections->clusters->overflowed;
    for (int i = 0; i < tracker->count; i++)
        predict(tracker, &tracker->tracks[i], shift, detections->ticks);
}

static bool off_corridor(const struct tracker *tracker, struct vec2 place)
{
    const struct polyline_place left = polyline_locate(&tracker->left, place),
                                right = polyline_locate(&tracker->right, place);
    return (left.beside && left.left_m > 0) || (right.beside && right.left_m < 0);
}

/* Scenery is left to the static obstacle map. A track that sprawls makes way for its parts. */
static bool has_served(const struct tracker *tracker, const struct track *track)
{
    if (track->moving || track->has_moved)
        return false;
    const bool sprawls = track->shape.object_class == PILLION_OTHER &&
                         min_float(track->shape.seen_m[ALONG], track->shape.seen_m[ACROSS]) > WIDEST_BODY_M;
    if (sprawls && !track->on_scenery)
        return true;
    return track->on_scenery && track->sightings > 2 && evidence_verdict(track) == VERDICT_STATIC &&
           !interest_in_static(&tracker->outlook, &track->last) &&
           !interest_in_waiting(&tracker->outlook, track) && !interest_in_standing(&tracker->outlook, track);
}

static void see(struct tracker *tracker, struct track *track, const struct detections *detections,
                const int16_t *next_cell, int first_cell, int contact_cells)
{
    struct sighting sighting;
    sighting_gather(&sighting, detections->grid, next_cell, first_cell, track_velocity(track));
    /* What a doubtful scrap has learnt does not hold for the body that now covers it. */
    if (!track->listed && track->exists < 0 && track_stands(track) &&
        sighting.cluster.points > OUTGROWN * (track->last.points + 2))
        *track = (struct track){0};
    struct findings findings = {.sighting = &sighting, .contact_cells = contact_cells, .dt_s = tracker->dt_s};
    findings.measurement = measure(&tracker->measurer, track, &sighting, tracker->dt_s + track->unseen_s);
    if (!track_stands(track)) {
        if (tracker->evidence_settings.virtual_scan)
            findings.vacancy = vacating_test(track, detections->scans);
        findings.crossing = interest_crossing(&tracker->outlook, track);
        findings.off_corridor = off_corridor(tracker, sighting.mean);
    }
    evidence_seen(track, &findings, &tracker->evidence_settings);
    track->trail[0] = footprint_of(detections->grid, next_cell, first_cell, track->forward);
    track->ground_z = track->trail[0].probes[0].z - track->trail[0].probes[0].height_m;
    track->ended = has_served(tracker, track);
    const enum verdict verdict = evidence_verdict(track);
    for (int i = first_cell; i != GRID_END; i = next_cell[i])
        tracker->verdicts[i] = verdict;
}

/* The post of a barrier whose arm lies between two rings says nothing of the arm. */
static bool is_glimpse(const struct track *track, const struct grid *grid, const int16_t *next_cell,
                       int first_cell)
{
    if (!track->listed || track->moving || cluster_length_m(&track->last) < LONGEST_CAR_M)
        return false;
    return 4 * cluster_describe(grid, next_cell, first_cell).cells < track->last.cells;
}

static void drop_ended(struct tracker *tracker)
{
    for (int i = tracker->count - 1; i >= 0; i--)
        if (tracker->tracks[i].ended ||
            !(track_distance_m2(&tracker->tracks[i]) < square(GRID_REACH_M + BEYOND_GRID_M)))
            tracker->tracks[i] = tracker->tracks[--tracker->count];
}

/* With the table full, a newcomer may take the place of an unlisted track that is farther from the bike. */
static struct track *place_for(struct tracker *tracker, const struct cluster *cluster)
{
    if (tracker->count < MAX_TRACKS)
        return &tracker->tracks[tracker->count++];
    tracker->overloaded = true;
    struct track *farthest = NULL;
    double farthest_m2 = square(cluster->x) + square(cluster->y);
    for (struct track *track = tracker->tracks; track < tracker->tracks + MAX_TRACKS; track++)
        if (!track->listed && track_distance_m2(track) > farthest_m2)
            farthest = track, farthest_m2 = track_distance_m2(track);
    return farthest;
}

static void start_tracks(struct tracker *tracker, const struct detections *detections,
                         const struct claims *claims)
{
    for (const struct cluster *cluster = claims->free; cluster < claims->free + claims->free_count;
         cluster++) {
        struct track *track =
            interest_in_cluster(&tracker->outlook, cluster) ? place_for(tracker, cluster) : NULL;
        if (!track)
            continue;
        *track = (struct track){0};
        see(tracker, track, detections, claims->next_cell, cluster->first_cell, 0);
    }
}

/* Both parts of a track that held two bodies keep its motion, and learn their shapes anew. The new one has
 * half the evidence, since that may all have been the other's. */
static void split(struct tracker *tracker, struct track *track, const struct detections *detections,
                  const int16_t *next_cell, int parted_cell)
{
    track->shape = (struct shape){.top_speed_mps = track->shape.top_speed_mps, .object_class = PILLION_OTHER};
    track->seen = (struct bounds){0};
    track->silhouette = (struct silhouette){0};
    track->outline.count = 0;
    if (tracker->count == MAX_TRACKS)
        return;
    struct track *other = &tracker->tracks[tracker->count++];
    *other = *track;
    other->id = 0;
    other->listed = other->moving = other->has_moved = false;
    other->age_s = other->travelled_m = 0;
    other->sightings = 1;
    for (int i = 0; i < FEATURE_COUNT; i++)
        other->sums[i] /= 2;
    memset(other->trail, 0, sizeof other->trail);
    see(tracker, other, detections, next_cell, parted_cell, 0);
}

const uint8_t *tracker_update(struct tracker *tracker, const struct detections *detections,
                              const struct report_ego *ego)
{
    advance(tracker, detections);
    memset(tracker->verdicts, VERDICT_UNCLASSIFIED, (size_t)detections->grid->cell_count);
    const struct claims *claims = associate(tracker->associator, tracker->tracks, tracker->count, detections);
    for (int i = 0, count = tracker->count; i < count; i++) {
        struct track *track = &tracker->tracks[i];
        if (claims->first_cell[i] == GRID_END ||
            is_glimpse(track, detections->grid, claims->next_cell, claims->first_cell[i])) {
            coast(track, detections->scans, ego, &tracker->last.ego, tracker->dt_s);
            continue;
        }
        if (claims->parted_cell[i] != GRID_END)
            split(tracker, track, detections, claims->next_cell, claims->parted_cell[i]);
        see(tracker, track, detections, claims->next_cell, claims->first_cell[i], claims->contact_cells[i]);
    }
    merge_tracks(tracker->tracks, tracker->count, detections->scans);
    drop_ended(tracker);
    start_tracks(tracker, detections, claims);
    return tracker->verdicts;
}

/* With the report full, the farthest track gives way. */
static struct report_track *place_in(struct report *out, const struct report_track *track)
{
    if (out->track_count < PILLION_MAX_TRACKS)
        return &out->tracks[out->track_count++];
    out->status.faults |= PILLION_FAULT_BIT(OVERLOAD);
    struct report_track *farthest = NULL;
    for (struct report_track *other = out->tracks; other < out->tracks + PILLION_MAX_TRACKS; other++) {
        const struct report_track *held = farthest ? farthest : track;
        farthest = square(other->x) + square(other->y) > square(held->x) + square(held->y) ? other : farthest;
    }
    return farthest;
}

void tracker_report(struct tracker *tracker, struct report *out)
{
    const struct frame2 bike = bike_frame_of(&out->ego, tracker->origin);
    out->track_count = 0;
    for (struct track *track = tracker->tracks; track < tracker->tracks + tracker->count; track++) {
        const bool listed = interest_lists(&tracker->outlook, track);
        if (!listed &&
            !(tracker->measurer.settings.list_doubtful && interest_in_doubt(&tracker->outlook, track)))
            continue;
        track->listed |= listed;
        track->id = track->id ? track->id : ++tracker->last_id;
        const struct report_track described = describe_track(track, bike);
        struct report_track *place = place_in(out, &described);
        if (place)
            *place = described;
    }
    out->status.faults |= tracker->overloaded ? PILLION_FAULT_BIT(OVERLOAD) : 0;
}

void tracker_note_road(struct tracker *tracker, const struct report *report)
{
    tracker->last.ego = report->ego;
    tracker->last.path = report->path;
    tracker->last.left = report->corridor_left;
    tracker->last.right = report->corridor_right;
}
