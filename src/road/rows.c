#include "road/rows.h"

#include "base/units.h"
#include "road/lineup.h"

enum { MOST_ROADS = 192, BEND_STEP_M = 10, PIECE_M = 3 };
enum { HARDEST_MPS2 = 6, SLOWEST_MPS = 12 }; /* bound a bend's curvature */

static const double SEARCH_EVERY_S = 0.25;

/* Set with the judge of warnings, on simulated rides. */
static const double BEND_PRIOR =
    0.015;                           /* of each bend that is proposed, against the lane as it was believed */
static const double SURE_RATIO = 30; /* the likelihood ratio at which rows are as likely as chance */
static const double PIECE_SD_RAD = 0.025;
static const double SPREAD_FACTOR = 3; /* on the roads' variance, since the pieces are not independent */

/* Each follows the lane up to from_m, and an arc from there on. */
struct roads {
    int count;
    double total_weight;
    struct road {
        float from_m, curvature_per_m;
        struct support support;
        double weight;
    } road[MOST_ROADS];
};

static void try_road(struct roads *roads, const struct lineup *lineup, const struct fan *fan,
                     float curvature_per_m, double prior)
{
    if (roads->count == MOST_ROADS)
        return;
    const struct support support = lineup_support(lineup, fan, curvature_per_m);
    roads->road[roads->count++] = (struct road){fan->from_m, curvature_per_m, support, prior * support.ratio};
    roads->total_weight += prior * support.ratio;
}

/* Each pair that spans the start of the fan, and is out of line, proposes the bend that would line it up. */
static void try_bends(struct roads *roads, const struct lineup *lineup, const struct fan *fan,
                      float speed_mps)
{
    const float spanned_m = fan->from_m + BEND_STEP_M;
    for (int j = lineup->count - 1; j >= 0 && lineup->marker[j].along_m > spanned_m; j--)
        for (int k = lineup->first_pair[j]; k < lineup->first_pair[j + 1]; k++) {
            const int i = lineup->pair[k].before;
            if (lineup->marker[i].along_m > spanned_m || fabsf(fan->left_m[i]) > VERGE_M ||
                fabsf(lineup->marker[j].left_m - lineup->marker[i].left_m) * lineup->pair[k].per_m < 1)
                continue;
            const float curvature_per_m =
                (fan->left_m[j] - fan->left_m[i]) / (fan->reach_m2[j] - fan->reach_m2[i]);
            const double strain = square(curvature_per_m * speed_mps * speed_mps / HARDEST_MPS2);
            if (strain < 1)
                try_road(roads, lineup, fan, curvature_per_m, BEND_PRIOR * (1 - strain));
        }
}

/* The lane as it is; a road that goes on as it bends at the bike; and bends that begin anywhere ahead. */
static void try_roads(struct roads *roads, const struct lineup *lineup, const struct route *lane,
                      float speed_mps)
{
    const float last_m = lineup->marker[lineup->count - 1].along_m;
    const float turn_rad = route_heading_rad(lane, PIECE_M) - route_heading_rad(lane, PIECE_M - BEND_STEP_M);
    struct fan fan;
    roads->count = 0;
    roads->total_weight = 0;
    lineup_fan(lineup, lane, last_m + 1, &fan);
    try_road(roads, lineup, &fan, 0, 1);
    for (int from_m = 0; (float)(from_m + BEND_STEP_M) < last_m; from_m += BEND_STEP_M) {
        lineup_fan(lineup, lane, (float)from_m, &fan);
        if (from_m == 0)
            try_road(roads, lineup, &fan, turn_rad / BEND_STEP_M, 1);
        try_bends(roads, lineup, &fan, max_float(speed_mps, SLOWEST_MPS));
    }
}

/* Over the roads, at one piece: their shares, those of them that rows bear out, and their headings' moments.
 */
struct tally {
    double share, sure, rad, rad2;
};

static void tally_roads(const struct roads *roads, const struct route *lane, struct tally tallies[ROW_PIECES])
{
    float lane_rad[ROW_PIECES];
    for (int p = 0; p < ROW_PIECES; p++)
        lane_rad[p] = route_heading_rad(lane, (float)(p * PIECE_M));
    for (const struct road *road = roads->road; road < roads->road + roads->count; road++) {
        const double share = road->weight / roads->total_weight;
        if (share * MOST_ROADS < 1)
            continue;
        const double sure = road->support.ratio / (road->support.ratio + SURE_RATIO);
        const float from_rad = route_heading_rad(lane, road->from_m);
        for (int p = 0; p < ROW_PIECES; p++) {
            const float along_m = (float)(p * PIECE_M), past_m = along_m - road->from_m;
            const double rad = past_m < 0 ? lane_rad[p] : from_rad + road->curvature_per_m * past_m;
            tallies[p].share += share;
            tallies[p].sure += along_m < road->support.reach_m ? share * sure : 0;
            tallies[p].rad += share * rad;
            tallies[p].rad2 += share * rad * rad;
        }
    }
}

/* In the lane's frame. */
static void lay_pieces(struct rows *rows, const struct tally tallies[ROW_PIECES])
{
    vec2s at = {{0, 0}};
    for (const struct tally *tally = tallies; tally < tallies + ROW_PIECES && 2 * tally->sure > 1; tally++) {
        const double rad = tally->rad / tally->share, sure = tally->sure / tally->share;
        const double variance = SPREAD_FACTOR * fmax(tally->rad2 / tally->share - square(rad), 0) +
                                square(PIECE_SD_RAD / square(sure));
        const vec2s way = {{cosf((float)rad), sinf((float)rad)}};
        if (rows->count)
            at = glms_vec2_muladds(glms_vec2_add(way, rows->piece[rows->count - 1].direction),
                                   (float)PIECE_M / 2, at);
        rows->piece[rows->count++] =
            (struct edge){.at = at, .direction = way, .sigma_rad = (float)sqrt(variance)};
    }
}

static void search(struct rows *rows, const struct markers *markers, const struct route *lane,
                   struct frame2 now_from_lane, float speed_mps)
{
    struct lineup lineup;
    lineup_make(&lineup, markers, lane, frame2_within(now_from_lane, (struct frame2){.forward = {1, 0}}));
    rows->count = 0;
    rows->since_s = 0;
    if (lineup.first_pair[lineup.count] == 0)
        return;
    struct roads roads;
    struct tally tallies[ROW_PIECES] = {0};
    try_roads(&roads, &lineup, lane, speed_mps);
    tally_roads(&roads, lane, tallies);
    lay_pieces(rows, tallies);
}

void rows_update(struct rows *rows, const struct markers *markers, const struct route *lane,
                 struct frame2 now_from_then, float speed_mps, double dt_s)
{
    rows->since_s += dt_s;
    if (rows->since_s > SEARCH_EVERY_S)
        search(rows, markers, lane, now_from_then, speed_mps);
    for (int i = 0; i < rows->count; i++)
        rows->piece[i] = edge_carried(rows->piece[i], now_from_then);
}
