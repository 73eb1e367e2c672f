/* The whole map is searched for one outlook after another, until one is found. From there the ride is
 * followed both ways, each outlook being sought only where the last match and the odometry put it. A
 * look-alike gives itself away then: the ride goes on over mapped road, and no longer fits. */
#include "tools/pillion/map/joining.h"

#include <stdlib.h>

#include "map/tile_pool.h"
#include "relocalise/place_fit.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/settling.h"

enum { MAX_FITS = 8, MAX_POOL_STEPS = 200, LEAST_MATCHES = 2 };

/* Ten times the drift to be expected since the last match. */
static const double DRIFT_M = 1, DRIFT_SHARE = 0.01, DRIFT_RAD = 0.1;
/* Of the outlooks with landmarks that fall on mapped road, the share that must fit. */
static const double LEAST_FITTING_SHARE = 0.5;

struct joiner {
    struct survey *survey;
    const struct map_index *index;
    bool vector, failed;
    struct pillion_error *error;
    struct tile_pool *pool;
    struct list ties; /* of graph_loops */
    int misses;
    struct place_query query;
    struct place_search search;
    struct ndt_points points;
};

static const struct outlook *outlook_of(const struct joiner *j, int number)
{
    return (const struct outlook *)j->survey->outlooks.items + number;
}

static const struct piece *piece_of(const struct joiner *j, int outlook)
{
    return (const struct piece *)j->survey->pieces.items + outlook_of(j, outlook)->piece;
}

static struct pose survey_from_outlook(const struct joiner *j, int outlook)
{
    return pose_compose(piece_of(j, outlook)->map_from_piece, pose_shift(outlook_of(j, outlook)->position));
}

static struct place_fit fit_at(struct joiner *j, struct place place)
{
    struct pool_state tiles = {0};
    for (int step = 0; step < MAX_POOL_STEPS && tiles.covered_m < QUERY_RANGE_M; step++)
        tiles = tile_pool_step(j->pool, (struct vec3){place.x, place.y, 0}, QUERY_RANGE_M, INT32_MAX);
    return place_fit_find(&j->query, tile_pool_voxels(j->pool), place, tiles.low_z, tiles.high_z, &j->points,
                          j->vector);
}

/* area is NULL for the whole map. */
static bool locate(struct joiner *j, int outlook, const struct search_area *area,
                   struct pose *map_from_outlook)
{
    j->failed |= !spill_get(j->survey->spill, outlook_of(j, outlook)->query_offset, &j->query,
                            sizeof j->query, j->error);
    if (j->failed)
        return false;
    j->query.along_road = !area;
    place_search_begin(&j->search, j->index, &j->query, area, j->vector);
    place_search_run(&j->search, INT32_MAX);
    const int contenders = place_contenders(&j->search);
    if (contenders == 0 || contenders > MAX_FITS)
        return false;
    struct place_fit fits[MAX_FITS];
    for (int i = 0; i < contenders; i++)
        fits[i] = fit_at(j, j->search.places[i]);
    const struct place_fit *best = place_fit_winner(fits, contenders);
    if (best)
        *map_from_outlook = best->map_from_query;
    return best;
}

/* Returns the map's frame from the survey's, as this match has it. */
static struct pose tie(struct joiner *j, int outlook, struct pose map_from_outlook)
{
    const struct outlook *at = outlook_of(j, outlook);
    const struct graph_loop match = {
        THE_MAP, at->piece, pose_compose(map_from_outlook, pose_inverse(pose_shift(at->position))), 0};
    j->failed |= !list_append(&j->ties, &match, sizeof match, j->error);
    return pose_compose(map_from_outlook, pose_inverse(survey_from_outlook(j, outlook)));
}

static bool is_on_mapped_road(const struct map_index *index, struct vec3 at)
{
    const int number = map_index_find(index, tile_of(at.x), tile_of(at.y));
    return number >= 0 && index->tiles[number].ways[(unsigned)voxel_index_at(at).y % TILE_M / STRIP_M];
}

static void follow(struct joiner *j, int from, int way, struct pose map_from_survey)
{
    double matched_m = piece_of(j, from)->from_m;
    bool lost = false; /* the odometry, since the last match */
    for (int i = from + way; i >= 0 && i < j->survey->outlooks.count && !j->failed; i += way) {
        const struct piece *later = piece_of(j, max_int(i, i - way));
        lost |= later != piece_of(j, min_int(i, i - way)) && later->weakness == WEAK_POSE_LOST;
        const struct pose expected = pose_compose(map_from_survey, survey_from_outlook(j, i));
        const double drift_m = DRIFT_M + DRIFT_SHARE * fabs(piece_of(j, i)->from_m - matched_m);
        const struct search_area area = {
            {expected.position.x, expected.position.y, quat_to_euler(expected.rotation).yaw, 0},
            drift_m,
            DRIFT_RAD};
        struct pose found;
        if (locate(j, i, lost ? NULL : &area, &found) &&
            (lost || vec3_norm(vec3_sub(found.position, expected.position)) < drift_m)) {
            map_from_survey = tie(j, i, found);
            matched_m = piece_of(j, i)->from_m;
            lost = false;
        } else {
            j->misses += !lost && piece_of(j, i)->weakness == WEAK_NOT &&
                         is_on_mapped_road(j->index, expected.position);
        }
    }
}

static bool find_ties(struct joiner *j, struct pose *map_from_survey)
{
    for (int i = 0; i < j->survey->outlooks.count && !j->failed; i++) {
        progress_show("joining rides", (double)i / j->survey->outlooks.count);
        struct pose found;
        if (!locate(j, i, NULL, &found))
            continue;
        j->ties.count = j->misses = 0;
        *map_from_survey = tie(j, i, found);
        follow(j, i, 1, *map_from_survey);
        follow(j, i, -1, *map_from_survey);
        if (j->ties.count >= LEAST_MATCHES &&
            j->ties.count >= LEAST_FITTING_SHARE * (j->ties.count + j->misses))
            return !j->failed;
    }
    return false;
}

static bool move_onto_map(struct joiner *j, struct pose map_from_survey)
{
    struct survey *survey = j->survey;
    struct piece *pieces = survey->pieces.items;
    for (int i = 0; i < survey->pieces.count; i++)
        pieces[i].map_from_piece = pose_compose(map_from_survey, pieces[i].map_from_piece);
    const struct graph_loop *loops = survey->loops.items;
    for (int i = 0; i < survey->loops.count; i++)
        if (!list_append(&j->ties, &loops[i], sizeof loops[i], j->error))
            return false;
    return settle_pieces(survey, &j->ties, j->error);
}

bool join_survey(struct survey *survey, struct map_reader *map, bool vector, int *matches,
                 struct pillion_error *error)
{
    struct joiner *j = calloc(1, sizeof *j);
    if (!j)
        return out_of_memory(error);
    j->survey = survey, j->index = &map_reader_source(map)->index, j->vector = vector, j->error = error;
    j->pool = tile_pool_create(map_reader_source(map), vector);
    j->failed = !j->pool && !out_of_memory(error);
    struct pose map_from_survey = POSE_IDENTITY;
    *matches = find_ties(j, &map_from_survey) ? j->ties.count : 0;
    progress_clear();
    const bool ok = !j->failed && (*matches == 0 || move_onto_map(j, map_from_survey));
    tile_pool_destroy(j->pool);
    free(j->ties.items);
    free(j);
    return ok;
}
