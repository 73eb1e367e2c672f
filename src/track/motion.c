#include "track/motion.h"

#include "detect/entering.h"

/* A sweep adds about 2 to the score when the evidence is plain, and 0.5 when it is thin.
 */
#define CONFIRMED_SCORE 3.4F
#define OFF_CORRIDOR_SCORE 0.5F
#define MATURE_SCORE 5.5F
#define MOST_SCORE 8.0F
#define STATIC_SCORE (-1.2F)
#define WORST_MISFIT 2.2F

#define ONE_RING_RANGE_M 45.0F /* beyond it a car may show nothing but its bumper */
#define TWO_RING_RANGE_M 27.0F /* within it, anything 1.3 m tall takes two rings */
#define FAR_M 40.0
#define LOWEST_ROAD_USER_M 0.75F
#define LOWEST_TRUCK_M 2.4F
#define VEHICLE_WIDTH_M 1.8F
#define LONGEST_HIDDEN_S 2.5F
#define LONGEST_UNSEEABLE_S 6.0F /* a long bend */

/* Paper 3's threshold: as many changed cells as a vehicle's width covers at that range, and fewer for a
 * smaller thing. */
static float cells_expected(const struct evidence *evidence)
{
    const float cell_m = max_float(GRID_PITCH_M, 3 * evidence->spacing_rad * evidence->sighting->range_m);
    return min_float(0.8F + 0.15F * (float)evidence->sighting->cells, ceilf(VEHICLE_WIDTH_M / cell_m));
}

/* Paper 3's consistency. On an open road the rays that pass an object find nothing to answer them; but a
 * free-standing face that keeps turning up where a brisk velocity puts it, or a figure that has walked a
 * metre, can only be moving. */
static float steadiness(const struct track *track, const struct evidence *evidence)
{
    if (evidence->measurement.normalised_innovation > 2 || track->shape.sightings < 2 ||
        evidence->vacancy.stayed > 0)
        return 0;
    const double speed_mps = kalman_speed_mps(&track->filter);
    /* A car going across shows its flank alone. A ring that slides along a rail or a wall is lower or longer.
     */
    const float flank_m = evidence->measurement.flank_m;
    const bool flank = flank_m > 3 && flank_m < 6 && evidence->sighting->top_m > 1.1F;
    if ((evidence->measurement.framed || flank) && speed_mps > 3)
        return 0.9F;
    const bool figure =
        track_on_foot(track) && track->shape.height_m > 1.2F && track->shape.height_m < GRID_HEADROOM_M;
    return figure && speed_mps > 0.8 && track->travelled_m > 1 && !evidence->sighting->still_cells ? 0.6F : 0;
}

/* The flank of a truck that goes across fills the same squares for seconds, and passes for static. All that
 * is left to follow is its nose, whose old places the body goes on filling. */
static bool is_truck_nose(const struct track *track, const struct evidence *evidence)
{
    const struct sighting *sighting = evidence->sighting;
    const double towards_m = vec2_dot(vec2_sub(sighting->mean, sighting->sensor), track->forward);
    return sighting->top_m > LOWEST_TRUCK_M && sighting->entered >= EVIDENCE_FULL &&
           track->shape.sightings > 2 && evidence->measurement.normalised_innovation < 1.5F &&
           kalman_speed_mps(&track->filter) > 3 && fabs(towards_m) < 0.7 * sighting->range_m;
}

static float free_space_score(const struct track *track, const struct evidence *evidence)
{
    const float entered = (float)evidence->sighting->entered / EVIDENCE_FULL / cells_expected(evidence);
    const float left = evidence->vacancy.left / 2.5F;
    const float course =
        is_truck_nose(track, evidence) ? 0.9F : steadiness(track, evidence) - 1.5F * evidence->vacancy.stayed;
    return min_float(entered, 1.4F) + min_float(left, 1.3F) + course;
}

static float sweep_score(const struct track *track, const struct evidence *evidence,
                         const struct detect_settings *settings)
{
    const struct sighting *sighting = evidence->sighting;
    /* Without free space to test, all there is to go on is that the cluster keeps up a steady travel. */
    float score = settings->virtual_scan ? free_space_score(track, evidence)
                  : sighting->cells >= 2 ? 1.1F
                                         : 0.5F;
    /* Paper 1: the cells of something that moves have been occupied only briefly. But a vehicle that crawls
     * stands on squares which its own body filled a second ago, and touches parts of itself that have been
     * taken for static. */
    const bool crawls = settings->virtual_scan && shape_surely_vehicle(&track->shape) &&
                        evidence->vacancy.left >= 1.5F && kalman_speed_mps(&track->filter) < 3;
    if (settings->occupancy_time && !crawls)
        score -=
            (settings->virtual_scan ? 0.8F : 1.2F) * (float)sighting->still_cells / (float)sighting->cells;
    /* A few returns, or returns among drops, or ones far from the prediction, may well be chance. */
    const float least_returns =
        2 + 3 / (evidence->spacing_rad * sighting->range_m * sighting->range_m + 0.01F);
    const float solid =
        (float)sighting->returns / ((float)(sighting->returns + 3 * sighting->strays) + least_returns);
    /* A ring on a kerb or a bank is low, and slides along with the bike. */
    const float upright =
        evidence->measurement.framed && sighting->range_m > ONE_RING_RANGE_M
            ? 1
            : (float)clamp((max_float(sighting->top_m, track->shape.height_m) - 0.3F) / 0.5F, 0.25, 1);
    /* The fringe of a bush or of a parked car comes and goes. */
    const float apart = crawls ? 1 : 1 - 0.7F * (float)sighting->attached_cells / (float)sighting->cells;
    const float consistent = 1 / max_float(evidence->measurement.normalised_innovation - 1, 1);
    return (score > 0 ? score * solid * upright * apart * consistent : score) - 0.15F;
}

static void update_moving(struct track *track, const struct evidence *evidence, float score)
{
    const double speed_mps = kalman_speed_mps(&track->filter);
    const double sd_mps = sqrt(kalman_variance(&track->filter, KALMAN_VX, track->forward));
    const double start_mps = track_on_foot(track) ? 0.5 : 0.9;
    if (track->moving)
        track->moving = speed_mps > 0.6 * start_mps || (score > 0.5F && speed_mps > 0.3 * start_mps);
    else
        track->moving =
            speed_mps > fmax(start_mps, 1.5 * sd_mps) && (score > 0 || speed_mps > 1.5 * start_mps);
    track->stopped_s = track->moving ? 0 : track->stopped_s + evidence->dt_s;
}

static bool qualifies(const struct track *track, const struct evidence *evidence)
{
    const struct sighting *sighting = evidence->sighting;
    const double speed_mps = kalman_speed_mps(&track->filter);
    /* A parked car seems to creep as the bike passes it, and its far side comes into view. */
    const bool under_way =
        track->moving && track->travelled_m > 0.6F && (track_on_foot(track) || speed_mps > 1.2);
    const bool tall = track->shape.height_m > LOWEST_ROAD_USER_M || sighting->range_m > TWO_RING_RANGE_M;
    /* Rays that graze a guardrail make it seem to enter free space. What is longer than a car is also taller.
     */
    const bool rail = track->shape.seen_m[ALONG] > 5.5F && track->shape.height_m < 1.1F;
    /* There is time to be sure of what is slow and far away. */
    const bool plain_to_see = shape_surely_vehicle(&track->shape) && sighting->returns > 50;
    const float slow = plain_to_see ? 0 : (float)clamp(1.5 - speed_mps / 3, 0, 1);
    const float needed = CONFIRMED_SCORE + slow * (0.5F + 0.02F * sighting->range_m) +
                         (evidence->off_corridor ? OFF_CORRIDOR_SCORE : 0);
    return under_way && tall && !rail && evidence->measurement.normalised_innovation < 3 &&
           track->score >= needed;
}

/* A candidate that its returns keep contradicting has the wrong shape or course. It will never qualify, and
 * while it lives no better one can start there. */
static bool is_astray(const struct track *track)
{
    return !track->confirmed && track->misfit > WORST_MISFIT;
}

void motion_weigh(struct track *track, const struct evidence *evidence,
                  const struct detect_settings *settings)
{
    const float ticks = min_float(evidence->dt_s / 0.1F, 1), score = sweep_score(track, evidence, settings);
    track->travel.x += track->filter.state[KALMAN_VX] * evidence->dt_s;
    track->travel.y += track->filter.state[KALMAN_VY] * evidence->dt_s;
    track->travelled_m = max_float(track->travelled_m, (float)sqrt(vec2_dot(track->travel, track->travel)));
    track->unseen_s = track->hidden_s = track->absent_s = 0;
    track->returns += (track->returns > 0 ? 0.3F : 1) * ((float)evidence->sighting->returns - track->returns);
    track->misfit += 0.2F * (min_float(evidence->measurement.normalised_innovation, 4) - track->misfit);
    track->unseeable = false;
    update_moving(track, evidence, score);
    /* At a crawl there is little evidence to be had, and a road user that has proved itself needs none. */
    const bool crawling =
        track->mature && kalman_speed_mps(&track->filter) < (track_on_foot(track) ? 0.6 : 2);
    if (!track->confirmed || score > 0 || (track->moving && !crawling))
        track->score = min_float(track->score * (1 - 0.08F * ticks) + score * ticks, MOST_SCORE);

    if (!track->confirmed) {
        track->confirmed = qualifies(track, evidence);
        track->ended = track->score < STATIC_SCORE || (track->stopped_s > 0.5F && track->score < 1) ||
                       track->stopped_s > 2 || is_astray(track);
    } else {
        /* What stops before it has gone half its own length may never have moved. */
        track->mature |=
            track->score > MATURE_SCORE && track->travelled_m > track->shape.size_m[ALONG] / 2 + 1;
        track->ended = track->score < (track->mature ? 2 * STATIC_SCORE : 0) ||
                       (!track->mature && track->stopped_s > 1.5F);
    }
}

void motion_miss(struct track *track, enum view view, float dt_s)
{
    track->unseen_s += dt_s;
    track->unseeable = view == VIEW_BLIND;
    track->hidden_s += track->unseeable ? 0 : dt_s;
    track->absent_s += view == VIEW_EMPTY ? dt_s : view > VIEW_HIDDEN ? dt_s / 2 : 0;
    if (!track->confirmed) {
        track->score -= 3 * dt_s;
        track->ended = track->unseen_s > 0.35F;
        return;
    }
    if (track->moving && !track->unseeable)
        track->score = max_float(track->score - 2 * dt_s, min_float(track->score, 2));
    /* A young track is not trusted unseen for long. */
    const float longest_s =
        min_float(LONGEST_UNSEEABLE_S, 0.2F + 3 * (track->age_s - track->unseen_s - 0.3F));
    track->ended =
        track->absent_s > 0.55F || track->hidden_s > LONGEST_HIDDEN_S || track->unseen_s > longest_s;
}

enum verdict motion_verdict(const struct track *track)
{
    if (track->ended)
        return is_astray(track) ? VERDICT_UNCLASSIFIED : VERDICT_STATIC;
    if (track->confirmed)
        return VERDICT_MOVING;
    return track->score > 0.3F ? VERDICT_CANDIDATE : VERDICT_UNCLASSIFIED;
}

/* What is too far away to show a handful of returns is no threat yet, and cannot be told from a swaying
 * branch. The slower it is the longer that can wait, and a vehicle at a crawl is the easiest of all to
 * imagine. */
static float returns_needed(const struct track *track)
{
    if (track_on_foot(track))
        return track_distance_m2(track) > square(FAR_M) ? 8 : 3;
    return kalman_speed_mps(&track->filter) < 1.5 ? 30 : 5;
}

bool motion_reportable(const struct track *track)
{
    if (!track->confirmed || track->absent_s > 0.25F ||
        (!track->id && track->returns < returns_needed(track)))
        return false;
    /* It is withdrawn as soon as its evidence fails, though kept a little longer in case that comes back. */
    if (track->moving && track->score < (track->mature ? 1.0F : 2.2F))
        return false;
    /* It coasts for as long as its place is known to within a lane, or no beam could have found it. */
    const bool placed = kalman_variance(&track->filter, KALMAN_X, vec2_left(track->forward)) < 0.7;
    return track->unseen_s < 0.25F || !track->moving || (track->mature && (track->unseeable || placed));
}

bool motion_suspected(const struct track *track)
{
    return track->moving && track->travelled_m > GRID_PITCH_M && track->score > 0 &&
           !motion_reportable(track);
}

float motion_confidence(const struct track *track)
{
    const float evidence = track->score + min_float(track->travelled_m / 3, 4);
    const float existence = 1 / (1 + expf(-evidence / 2));
    return existence / (1 + track->absent_s + 0.2F * track->unseen_s);
}
