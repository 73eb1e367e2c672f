#include "track/evidence.h"

#include "detect/entering.h"
#include "track/moving.h"

#define TICK_S 0.1F /* features are summed per tick, whatever the LiDAR's rate */
#define FORGETTING_S 0.6F

#define BIN_RAD (M_PI / 180) /* of Liu's virtual scan */
#define VEHICLE_WIDTH_M 1.8F
#define PERSON_WIDTH_M 0.5F
#define SMALLEST_AREA_M2 0.15F /* of a body's face: a dog's, or a child's from the side */
#define OCCUPIED_S 0.6F        /* how long ago a square that is `still` was last known to be occupied */
#define KERB_M 0.3F
#define RAIL_HEIGHT_M 1.15F
#define BONNET_M 0.9F
#define SURE_SHIFT 3.0F /* standard deviations */
#define SHARP_M 0.12F
#define RESTING_S 1.0F

#define ENTERED_STANDING_RATIO \
    0.2 /* how likely a standing thing is to enter free space, against a moving one */
#define ENTERED_SD_MPS 2.0
#define SURELY_STANDING 0.8

/* Log-odds of moving: above what scenery usually gathers, and below which a claimed motion is refuted. */
#define UNDER_WAY_ODDS (-1.6F)
#define REFUTED_ODDS (-4.6F)

/* The longest that a track lasts unseen: hidden, out of the beams in a long bend, and as a multiple of the
 * time for which it has been followed. */
#define LONGEST_HIDDEN_S 2.5F
#define LONGEST_UNSEEABLE_S 6.0F
#define UNSEEN_PER_SEEN 3
#define LOW_UNSEEN_TICKS 5
#define MOST_ABSENT 3.5F /* of that feature: its place has been empty for 0.6 s */

static float chance(float log_odds)
{
    return 1 / (1 + expf(-log_odds));
}

int evidence_threshold(float width_m, float range_m)
{
    return (int)ceil(width_m / (BIN_RAD * range_m));
}

static float entered_share(const struct sighting *sighting)
{
    const float bins_per_cell = max_float(GRID_PITCH_M / (float)(BIN_RAD * sighting->range_m), 1);
    const float changed = (float)sighting->cluster.entered / EVIDENCE_FULL * bins_per_cell;
    const float width_m = (float)clamp(cluster_length_m(&sighting->cluster), PERSON_WIDTH_M, VEHICLE_WIDTH_M);
    /* A ring on a bank runs on as ground, and the least pitch carries it into space that seemed free. */
    const int banked = min_int(sighting->banked, 2);
    return 2 * saturate(changed, (float)evidence_threshold(width_m, sighting->range_m)) /
           (float)(1 + 3 * banked);
}

static bool on_one_ring(const struct sighting *sighting)
{
    return sighting->cluster.high_m - sighting->cluster.low_m < sighting->ring_gap_m / 2;
}

/* One ring on a hillside, or along a row of parked cars, keeps its distance from the bike, as on a leader.
 * But no leader is so wide, and far off one has ends of its own. */
static bool may_be_slope(const struct sighting *sighting)
{
    const struct edge *left = &sighting->edges[LEFT_EDGE], *right = &sighting->edges[RIGHT_EDGE];
    const float width_m =
        (left->at.x - right->at.x) * left->at.normal_x + (left->at.y - right->at.y) * left->at.normal_y;
    return on_one_ring(sighting) &&
           (width_m > WIDEST_BODY_M || (sighting->range_m > SPARSE_RANGE_M && !left->open && !right->open));
}

static void find_existence(const struct sighting *sighting, float *features)
{
    const struct cluster *cluster = &sighting->cluster;
    const float expected = max_float(SMALLEST_AREA_M2 / (sighting->spacing_m * sighting->ring_gap_m), 3);

    features[FEATURE_RETURNS] = saturate((float)cluster->points, expected);
    features[FEATURE_FACING] = sighting->facing;
    features[FEATURE_SETTLED] = features[FEATURE_RETURNS] *
                                (float)max_int(cluster->still_cells, sighting->fixed_cells) /
                                (float)cluster->cells;

    features[FEATURE_GROUNDED] = (float)(on_one_ring(sighting) * (sighting->edges[LEFT_EDGE].grounded +
                                                                  sighting->edges[RIGHT_EDGE].grounded)) /
                                 2;
}

/* Rays that graze a guardrail make it seem to enter free space, and the stretch that one ring meets travels
 * as the bike rolls. But what is as long as a car has depth, and what is longer is also taller. */
static float rail_share(const struct shape *shape)
{
    const float length_m = shape->seen_m[ALONG], depth_m = shape->seen_m[ACROSS];
    const bool strip = shape->height_m < BONNET_M && depth_m < GRID_PITCH_M;
    return (shape->height_m < RAIL_HEIGHT_M) *
           (float)clamp(length_m - depth_m - (strip ? LONGEST_SLIM_M : LONGEST_CAR_M) + 1, 0, 1);
}

/* The share of its cells that stand where the way was free. */
static float arrived_share(const struct sighting *sighting)
{
    return saturate((float)sighting->cluster.entered / (float)sighting->cluster.cells,
                    (float)EVIDENCE_FULL / 4);
}

/* Scenery that seems to move is a stretch of something long. What is compact, or has the shape of a person,
 * and keeps going, is a road user even if it is too slow to enter much free space. */
static void find_likeness(const struct track *track, const struct sighting *sighting, float *features)
{
    const struct shape *shape = &track->shape;
    const float claimed = 1 - (float)track->filter.probability[IMM_STANDING];
    const float longest_m = max_float(shape->seen_m[ALONG], shape->seen_m[ACROSS]);
    features[FEATURE_COMPACT] = claimed * (float)clamp(1 - (longest_m - WIDEST_SLIM_M) / 2, 0, 1);
    features[FEATURE_WALKING] =
        claimed * (shape->object_class == PILLION_PEDESTRIAN) * (1 - arrived_share(sighting));
    /* Near by, what has no class may be an animal. Far off it is a scrap. */
    features[FEATURE_SHAPELESS] =
        claimed * shape->misfit * 2 * saturate((float)square(sighting->range_m / SPARSE_RANGE_M), 1);
    features[FEATURE_RAIL] = claimed * rail_share(shape);
    features[FEATURE_LOW] = claimed * (shape->height_m < BONNET_M);
}

/* Evidence is about the motion that the filter claims, so a track that stands gathers none either way. */
static void find_motion(const struct track *track, const struct findings *findings,
                        const struct detect_settings *settings, float *features)
{
    const struct sighting *sighting = findings->sighting;
    const struct measurement *measurement = &findings->measurement;
    const float claimed = 1 - (float)track->filter.probability[IMM_STANDING],
                cells = (float)sighting->cluster.cells;
    const float misfit =
        saturate((float)square(square(measurement->innovation)), (float)square(square(SURE_SHIFT)));
    const float shifted = saturate((float)square(measurement->shift), SURE_SHIFT * SURE_SHIFT) * (1 - misfit);
    const float speed_mps = (float)track_speed_mps(track);
    /* A vehicle that crawls stands on squares which its own body filled a second ago. */
    const float cleared =
        min_float(speed_mps * OCCUPIED_S / (cluster_length_m(&sighting->cluster) + GRID_PITCH_M), 1);
    /* Without free space to test, all there is to go on is that its squares are newly occupied. */
    const float still = (float)max_int(sighting->cluster.still_cells, sighting->fixed_cells) / cells;
    features[FEATURE_ENTERED] =
        settings->virtual_scan
            ? entered_share(sighting) * (1 - (1 - claimed) * min_float(2 * track->rested, 1))
            : claimed * (1 - still);
    features[FEATURE_VACATED] = 2 * saturate(findings->vacancy.left, 3);
    features[FEATURE_ARRIVED] = claimed * arrived_share(sighting);
    /* Shadows and grazing rays slide along a surface. Nothing but motion moves a face along the line of
     * sight. */
    const float radial =
        (float)square(vec2_dot(vec2_unit(track_velocity(track)), vec2_unit(sighting->sensor)));
    features[FEATURE_RANGED] = shifted * radial * sighting->facing * features[FEATURE_RETURNS] *
                               (1 - features[FEATURE_GROUNDED]) * !may_be_slope(sighting);
    features[FEATURE_STILL] = still * cleared * cleared;
    features[FEATURE_MISFIT] = features[FEATURE_ERRATIC] = misfit;
}

/* What makes scenery and spray seem to move. It comes after find_motion. */
static void find_doubts(const struct track *track, const struct findings *findings, float *features)
{
    const struct sighting *sighting = findings->sighting;
    const float claimed = 1 - (float)track->filter.probability[IMM_STANDING],
                cells = (float)sighting->cluster.cells;
    /* Beyond the reach of spray, a car's returns are scattered too. */
    features[FEATURE_SCATTERED] =
        claimed * (sighting->range_m < SPRAY_REACH_M) * sighting->lone * sighting->lone;
    /* Drops fill and leave free space as readily as a body does. */
    features[FEATURE_VACATED] *= 1 - features[FEATURE_SCATTERED];
    features[FEATURE_STAYED] = findings->vacancy.stayed;
    features[FEATURE_CONTACT] = claimed * saturate(2 * (float)findings->contact_cells, cells);
    features[FEATURE_OFF_CORRIDOR] = claimed * findings->off_corridor;
}

static void accumulate(struct track *track, const float *features, int end, float dt_s)
{
    const float kept = FORGETTING_S / (FORGETTING_S + dt_s), ticks = kept * dt_s / TICK_S;
    for (int i = 0; i < end; i++)
        track->sums[i] = i < FEATURE_STANDING ? kept * track->sums[i] + ticks * features[i] : features[i];
    track->sums[FEATURE_EXISTS_PRIOR] = track->sums[FEATURE_MOVES_PRIOR] = 1;
    track->sums[FEATURE_STANDING] = (float)track->filter.probability[IMM_STANDING];
    track->sums[FEATURE_STARTED] = track->rested * (1 - track->sums[FEATURE_STANDING]);
    track->sums[FEATURE_MOVING] =
        track->sightings > 1
            ? chance(track->moves) / (1 + track->sums[FEATURE_ABSENT] * (end < FEATURE_COUNT))
            : 0;
    track->exists = track->moves = 0;
    for (int i = 0; i < FEATURE_COUNT; i++)
        *(i < FEATURE_MOVES_PRIOR ? &track->exists : &track->moves) += feature_weights[i] * track->sums[i];
}

/* A body that the registration has long held still is one whose motion can be believed at once. */
static void note_rest(struct track *track, const struct findings *findings)
{
    const float standing = (float)track->filter.probability[IMM_STANDING];
    const float sharp =
        track->sightings > 1 ? 1 - saturate((float)square(findings->measurement.sd_m), SHARP_M * SHARP_M) : 0;
    const float clear =
        1 - saturate(2 * (float)findings->contact_cells, (float)findings->sighting->cluster.cells);
    /* It is remembered for longer while a start has yet to be confirmed. */
    const float memory_s = RESTING_S * (1 + 3 * (1 - standing) * !track->moving);
    track->rested +=
        findings->dt_s / (memory_s + findings->dt_s) * (standing * standing * sharp * clear - track->rested);
}

void evidence_seen(struct track *track, const struct findings *findings,
                   const struct detect_settings *settings)
{
    float features[FEATURE_COUNT] = {0};
    find_existence(findings->sighting, features);
    find_motion(track, findings, settings, features);
    find_doubts(track, findings, features);
    find_likeness(track, findings->sighting, features);
    note_rest(track, findings);
    accumulate(track, features, FEATURE_COUNT, findings->dt_s);
    /* A thing that enters free space faster than its filter allows has the wrong velocity, unless it has been
     * followed to a halt there. */
    if (settings->virtual_scan && features[FEATURE_ENTERED] > 0 && !track->moving &&
        track_speed_mps(track) < WALKING_MPS)
        imm_discount_standing(&track->filter, pow(ENTERED_STANDING_RATIO, features[FEATURE_ENTERED]),
                              !track->has_moved * ENTERED_SD_MPS * features[FEATURE_ENTERED] *
                                  square(1 - track->rested));
    const struct edge *edges = findings->sighting->edges;
    track->framed += ((float)(edges[LEFT_EDGE].open && edges[RIGHT_EDGE].open) - track->framed) /
                     (float)min_int(track->sightings, 4);
    track->unseen_s = track->hidden_s = 0;
    track->unseeable = false;
    track->on_scenery = 2 * findings->sighting->fixed_cells > findings->sighting->cluster.cells;
    moving_decide(track, findings->crossing, findings->dt_s);
}

void evidence_unseen(struct track *track, enum view view, float dt_s)
{
    /* Rays that pass above and below a thin thing, such as a barrier's arm, have not missed it. */
    const bool thin = track->shape.height_m - track->shape.low_m < KERB_M ||
                      (!track->moving && cluster_length_m(&track->last) > LONGEST_CAR_M);
    const bool missed = view == VIEW_SILENT || view == VIEW_OCCUPIED || (view == VIEW_CLEAR && !thin);
    const float features[FEATURE_COUNT] = {[FEATURE_ABSENT] = view == VIEW_EMPTY ? 1 : (float)missed / 2};
    if (features[FEATURE_ABSENT] > 0)
        accumulate(track, features, FEATURE_MOVES_PRIOR, dt_s);
    track->unseen_s += dt_s;
    /* When a lean ends, the first rays to come down pass by a place that is only a guess. */
    track->unseeable = view == VIEW_BLIND || (track->unseeable && view != VIEW_HIDDEN);
    /* What stands stays where it is while the rings miss it. */
    const bool waits = track_stands(track) && features[FEATURE_ABSENT] == 0;
    track->hidden_s += track->unseeable || (waits && thin && view != VIEW_HIDDEN) ? 0 : dt_s;
    const float followed_s = !track->listed ? 0
                             : waits        ? LONGEST_UNSEEABLE_S
                                            : track->age_s - track->unseen_s;
    /* What is low falls between two rings for a few sweeps at a time. */
    const bool low =
        track->shape.height_m < BONNET_M && track->sums[FEATURE_ENTERED] > 0 && !track->on_scenery;
    const int ticks = low ? LOW_UNSEEN_TICKS : min_int(track->sightings, 3);
    track->ended = track->sums[FEATURE_ABSENT] > MOST_ABSENT || track->hidden_s > LONGEST_HIDDEN_S ||
                   track->unseen_s > min_float(LONGEST_UNSEEABLE_S, UNSEEN_PER_SEEN * followed_s +
                                                                        TICK_S * (float)ticks - TICK_S / 2);
}

float evidence_chance_moving(const struct track *track)
{
    return chance(track->moves);
}

float evidence_confidence(const struct track *track)
{
    return chance(track->exists);
}

bool evidence_under_way(const struct track *track)
{
    return !track_stands(track) && track->moves > UNDER_WAY_ODDS;
}

enum verdict evidence_verdict(const struct track *track)
{
    if (track->moving || track->has_moved)
        return VERDICT_MOVING;
    const bool refuted = !track_stands(track) && track->moves < REFUTED_ODDS;
    return track->filter.probability[IMM_STANDING] > SURELY_STANDING || refuted ? VERDICT_STATIC
                                                                                : VERDICT_UNCLASSIFIED;
}
