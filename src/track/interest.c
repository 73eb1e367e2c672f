#include "track/interest.h"

#include "detect/entering.h"
#include "track/evidence.h"

enum { FIGURE_RETURNS = 6, PART_RETURNS = 20 };

#define IN_PATH_M 1.2     /* to either side: the bike, its weave, and a hand's breadth */
#define KERBSIDE_M 6      /* a vehicle that stands within it may pull out */
#define BACKDROP_M 25     /* from the bike, and half of it from the path */
#define HEADROOM_M 1.9F   /* what begins higher is a roof, a sign or a branch */
#define ARMS_REACH_M 3.5F /* within it, something smaller than SMALL_M is a mirror, an elbow or a drop */
#define SMALL_M 0.6F
#define DEEPEST_SD_M 1.5F     /* of a cluster across its length; more is a thicket or a crowd */
#define SLANT_COSINE 0.5      /* roadside that the path meets at under 60 degrees means that the road bends */
#define LANE_SD_M 0.85        /* a track is listed while its place is known to within a lane */
#define COASTING_REACH_M 30.0 /* farther off, a mover is listed only briefly after it was seen */
#define BRIEFLY_S 0.25F
#define STANDING_REACH_M 45.0
#define LOWEST_ROOF_M 1.1F
#define HOUSE_M 3.6F
#define LISTED_ODDS 0.0F
#define UNLISTED_ODDS (-1.0F)

static bool is_ahead(const struct outlook *outlook, struct vec2 place)
{
    return vec2_dot(vec2_sub(place, outlook->bike.origin), outlook->bike.forward) > 0;
}

/* What faces the path from farther off is waiting at a side road. slant is the cosine of its angle to it. */
static double watched_m(const struct outlook *outlook, struct vec2 place, double slant)
{
    return slant < SLANT_COSINE && is_ahead(outlook, place) ? PATH_WATCHED_M : KERBSIDE_M;
}

bool interest_in_static(const struct outlook *outlook, const struct cluster *cluster)
{
    const struct vec2 mean = {cluster->x, cluster->y};
    const struct polyline_place place = polyline_locate(&outlook->path, mean);
    const float length_m = cluster_length_m(cluster);
    const double slant =
        fabs(cosf(cluster->major_rad) * place.direction.x + sinf(cluster->major_rad) * place.direction.y);
    const double aside_m = fabs(place.left_m) - length_m / 2 * sqrt(fmax(1 - slant * slant, 0));
    if (!place.beside || aside_m > watched_m(outlook, mean, slant))
        return false;
    if (aside_m < IN_PATH_M && is_ahead(outlook, mean) && (length_m < LONGEST_CAR_M || slant < SLANT_COSINE))
        return true;
    const bool tall = cluster->top_m > TALLEST_CAR_M;
    return length_m > WIDEST_SLIM_M && length_m < (tall ? LONGEST_BODY_M : LONGEST_CAR_M + 1) &&
           cluster->top_m < GRID_CEILING_M - GRID_PITCH_M && cluster->points > 3 * cluster->strays;
}

/* Far from the bike and from its path, what has entered no free space is scenery that comes into view. */
static bool is_backdrop(const struct outlook *outlook, const struct cluster *cluster)
{
    const struct vec2 mean = {cluster->x, cluster->y};
    return 2 * cluster->entered < EVIDENCE_FULL && vec2_dot(mean, mean) > square(BACKDROP_M) &&
           2 * fabs(polyline_locate(&outlook->path, mean).left_m) > BACKDROP_M;
}

bool interest_in_cluster(const struct outlook *outlook, const struct cluster *cluster)
{
    const bool own = square(cluster->x) + square(cluster->y) < square(ARMS_REACH_M) &&
                     cluster_length_m(cluster) < SMALL_M && cluster->high_m - cluster->low_m < SMALL_M;
    if (own || cluster->points < 2 || cluster->strays > cluster->points || cluster->low_m > HEADROOM_M ||
        cluster->minor_m > DEEPEST_SD_M)
        return false;
    if (is_backdrop(outlook, cluster))
        return false;
    /* What draws away enters no space that was in view; but it is no scrap, nor the fringe of something
     * static. */
    const bool fringe = 4 * cluster->contact_cells > cluster->cells;
    const bool may_move =
        fringe ? cluster->entered >= EVIDENCE_FULL : cluster->entered || cluster->points > 2;
    /* People who walk in file keep the same squares occupied. */
    const bool figure = !cluster->fixed && cluster->points >= FIGURE_RETURNS &&
                        cluster_length_m(cluster) < WIDEST_SLIM_M && cluster->low_m < 1 &&
                        cluster->top_m > LOWEST_ROOF_M && cluster->top_m < TALLEST_CAR_M;
    return figure || (!cluster_settled(cluster) && may_move && cluster_length_m(cluster) < LONGEST_BODY_M) ||
           (!(fringe && cluster_length_m(cluster) < LONGEST_SLIM_M) && interest_in_static(outlook, cluster));
}

/* Pieces of hedge, of rail, and of wall between pillars have a vehicle's length too. But a vehicle reaches
 * above its bonnet, and has depth or ends of its own; and what is as tall as a house must show its width. */
static bool is_plainly_vehicle(const struct track *track)
{
    const struct shape *shape = &track->shape;
    const float depth_m = min_float(shape->seen_m[ALONG], shape->seen_m[ACROSS]);
    const bool ends = shape->whole[ACROSS] + shape->whole[ALONG] > 0,
               deep = depth_m > WIDEST_SLIM_M / (2 + track->listed);
    if (track_distance_m2(track) > square(STANDING_REACH_M) ||
        shape->height_m + shape->over_m < 2 * LOWEST_ROOF_M - track->listed * GRID_PITCH_M)
        return false;
    const float longest_m = max_float(shape->seen_m[ALONG], shape->seen_m[ACROSS]);
    /* A car that is half hidden, or seen askew, has the size of no car; but it is smoother than a bush. */
    if (!shape_surely_vehicle(shape))
        return deep && longest_m > WIDEST_SLIM_M && longest_m < LONGEST_CAR_M &&
               shape->height_m < TALLEST_CAR_M && shape->rough < ROUGHEST_CAR &&
               track->last.points >= PART_RETURNS;
    if (shape->object_class == PILLION_CAR)
        return deep || ends;
    return ends && 2 * shape->rough < 1 &&
           (shape->height_m < HOUSE_M ? deep
                                      : shape->seen_m[ACROSS] > 2 && shape->seen_m[ACROSS] < WIDEST_BODY_M);
}

bool interest_in_standing(const struct outlook *outlook, const struct track *track)
{
    const bool vehicle = shape_surely_vehicle(&track->shape);
    const struct bounds body = track_body(track);
    const struct vec2 middle =
        vec2_add(track_point(track, 0), track_outward(track, (body.low[ALONG] + body.high[ALONG]) / 2,
                                                      (body.low[ACROSS] + body.high[ACROSS]) / 2));
    const struct polyline_place place = polyline_locate(&outlook->path, middle);
    const double slant = fabs(vec2_dot(track->forward, place.direction));
    const double length_m = body.high[ALONG] - body.low[ALONG],
                 width_m = body.high[ACROSS] - body.low[ACROSS];
    const double aside_m =
        fabs(place.left_m) - (length_m * sqrt(fmax(1 - slant * slant, 0)) + width_m * slant) / 2;
    /* Far off, a stretch of a rail that bends across the path looks like a bumper, but for running on. */
    const bool runs_on = track->shape.height_m < LOWEST_ROOF_M && 2 * track->framed <= 1 && !track->listed &&
                         track_distance_m2(track) > square(SPARSE_RANGE_M);
    if (!place.beside || track->shape.low_m > HEADROOM_M || runs_on)
        return false;
    /* A stretch of wall in a bend has a truck's length, but not its width. */
    const bool whole =
        length_m < LONGEST_CAR_M ||
        (track->shape.seen_m[ACROSS] > WIDEST_CAR_M - GRID_PITCH_M && track->shape.height_m < TALLEST_BODY_M);
    if (aside_m < watched_m(outlook, middle, slant) &&
        ((vehicle && aside_m < IN_PATH_M && whole) || is_plainly_vehicle(track)))
        return true;
    return aside_m < IN_PATH_M && is_ahead(outlook, middle) &&
           (length_m < WIDEST_BODY_M || slant < SLANT_COSINE);
}

bool interest_in_waiting(const struct outlook *outlook, const struct track *track)
{
    const struct vec2 point = track_point(track, 0);
    const float longest_m = max_float(track->shape.seen_m[ALONG], track->shape.seen_m[ACROSS]);
    return longest_m > WIDEST_SLIM_M && longest_m < LONGEST_CAR_M && track->shape.height_m < TALLEST_CAR_M &&
           2 * track->framed > 1 && is_ahead(outlook, point) &&
           fabs(polyline_locate(&outlook->path, point).left_m) < PATH_WATCHED_M + longest_m / 2;
}

static bool surely_travels(const struct track *track)
{
    const struct vec2 velocity = track_velocity(track);
    const double sd_mps = sqrt(imm_variance(&track->filter.mixed, IMM_VELOCITY, vec2_unit(velocity)));
    return track->sightings > 2 && !track_stands(track) && vec2_norm(velocity) - 2 * sd_mps > 2 * BRISK_MPS;
}

bool interest_lists(const struct outlook *outlook, const struct track *track)
{
    if (track->exists < (track->listed ? UNLISTED_ODDS : LISTED_ODDS) || track->sightings < 2)
        return false;
    if (!track->moving && !track->has_moved) {
        /* What seems to go fast is a mover or a phantom. Neither stands in the way. */
        const bool settled =
            track_stands(track) || (track->sightings > 2 && track_speed_mps(track) < BRISK_MPS);
        return (track->listed ? !surely_travels(track) : settled && track->unseen_s == 0) &&
               interest_in_standing(outlook, track);
    }
    const bool placed =
        imm_variance(&track->filter.mixed, IMM_POSITION, vec2_left(track->forward)) < square(LANE_SD_M);
    const bool near = track_distance_m2(track) < square(COASTING_REACH_M);
    return track->unseen_s < BRIEFLY_S || !track->moving ||
           (track->has_moved && near && (track->unseeable || placed));
}

bool interest_in_doubt(const struct outlook *outlook, const struct track *track)
{
    return track->sightings >= 2 && (!track_stands(track) || interest_in_standing(outlook, track));
}

float interest_crossing(const struct outlook *outlook, const struct track *track)
{
    const struct polyline_place place = polyline_locate(&outlook->path, track_point(track, 0));
    const double across = vec2_dot(vec2_unit(track_velocity(track)), vec2_left(place.direction));
    return place.beside
               ? (float)(square(square(across)) / (1 + square(square(place.left_m / PATH_WATCHED_M))))
               : 0;
}
