#include "track/registration/silhouette.h"

#include <string.h>

#define EDGE_SD_M 0.035        /* mirrors, wheels and rounded corners */
#define EDGE_SD_PER_M 0.0005   /* of range: the error of the bike's own heading */
#define EDGE_SD_PER_HEIGHT 0.2 /* a cabin is narrower and shorter than the body below it */
#define EDGE_SD_PER_DEPTH 0.26 /* the edge has moved along the ray, to another corner */
#define EDGE_SD_PER_RAD 0.4    /* as the line of sight swings, it touches a rounded end farther round */
#define DISCORD_SD 2.0
#define LONE_EDGE_SHARE                                                                 \
    0.45 /* an edge that nothing bears out is this much less sure than it is surprising \
          */

/* Where one side's marks put the tracking point, across the ray. Returns the variance, or 0 without marks. */
static double read_side(const struct mark *marks, const struct sighting *sighting, const struct sample *edge,
                        struct vec2 expected, double *position_m)
{
    const struct vec2 across = {edge->normal_x, edge->normal_y};
    /* The true edge lies anywhere between this firing and the next. */
    const double own_m2 =
        square(sighting->spacing_m) / 12 + square(EDGE_SD_M) + square(EDGE_SD_PER_M * sighting->range_m);
    double total = 0, sum_m = 0, sum_m2 = 0, least_m2 = INFINITY;
    for (const struct mark *mark = marks; mark < marks + SILHOUETTE_AGES; mark++) {
        if (!mark->open)
            continue;
        const struct vec2 origin = {edge->x - mark->x, edge->y - mark->y};
        const double unlike_m2 =
            square(EDGE_SD_PER_RAD * (across.x * mark->across_y - across.y * mark->across_x)) +
            square(EDGE_SD_PER_HEIGHT * (edge->height_m - mark->height_m)) +
            square(EDGE_SD_PER_DEPTH * vec2_dot(vec2_sub(origin, expected), vec2_left(across)));
        const double weight = 1 / (own_m2 + unlike_m2), at_m = vec2_dot(origin, across);
        total += weight, sum_m += weight * at_m, sum_m2 += weight * square(at_m);
        least_m2 = fmin(least_m2, unlike_m2);
    }
    if (total == 0)
        return 0;
    *position_m = sum_m / total;
    return fmax(own_m2, sum_m2 / total - square(*position_m)) + 1 / total + least_m2;
}

struct fix silhouette_register(const struct silhouette *silhouette, const struct sighting *sighting,
                               struct vec2 expected, double width_m, int *edges)
{
    struct vec2 across[EDGES];
    double position_m[EDGES] = {0}, variance[EDGES] = {0}, off_m[EDGES];
    for (int side = 0; side < EDGES; side++) {
        const struct sample *edge = &sighting->edges[side].at;
        across[side] = (struct vec2){edge->normal_x, edge->normal_y};
        if (sighting->edges[side].open)
            variance[side] = read_side(silhouette->marks[side], sighting, edge, expected, &position_m[side]);
        off_m[side] = position_m[side] - vec2_dot(expected, across[side]);
    }
    *edges = (variance[LEFT_EDGE] > 0) + (variance[RIGHT_EDGE] > 0);
    /* Edges that disagree mean that one is of a part that has come into view, or gone from it. That is
     * likelier of the one that surprises more. */
    const double discord_m2 = square(off_m[LEFT_EDGE] - off_m[RIGHT_EDGE]);
    if (*edges == EDGES && discord_m2 > square(DISCORD_SD) * (variance[LEFT_EDGE] + variance[RIGHT_EDGE])) {
        variance[fabs(off_m[RIGHT_EDGE]) > fabs(off_m[LEFT_EDGE])] += discord_m2;
        --*edges;
    }
    /* A few returns that span only a part of the body are where its paint answered, not where it ends. */
    const struct sample *left = &sighting->edges[LEFT_EDGE].at, *right = &sighting->edges[RIGHT_EDGE].at;
    const double short_m =
        width_m - vec2_dot((struct vec2){left->x - right->x, left->y - right->y}, across[LEFT_EDGE]);
    const double unanswered_m2 = square(fmax(short_m, 0) / (1 + sighting->cluster.points)) +
                                 (sighting->edges[LEFT_EDGE].open && sighting->edges[RIGHT_EDGE].open) *
                                     square(fmax(short_m - 1, 0) / 2);
    struct fix fix = {0};
    for (int side = 0; side < EDGES; side++)
        if (variance[side] > 0)
            fix_add(&fix, across[side], position_m[side],
                    1 / (variance[side] + unanswered_m2 +
                         (*edges < EDGES) * square(LONE_EDGE_SHARE * off_m[side])));
    return fix;
}

void silhouette_move(struct silhouette *silhouette, double turn_rad, struct vec2 shift_m)
{
    for (int side = 0; side < EDGES; side++)
        for (struct mark *mark = silhouette->marks[side]; mark < silhouette->marks[side] + SILHOUETTE_AGES;
             mark++) {
            const struct vec2 was = {mark->x, mark->y};
            const struct vec2 now = vec2_add(vec2_towards(was, vec2_left(was), turn_rad), shift_m);
            mark->x = (float)now.x;
            mark->y = (float)now.y;
        }
}

void silhouette_absorb(struct silhouette *silhouette, const struct sighting *sighting)
{
    for (int side = 0; side < EDGES; side++) {
        const struct edge *edge = &sighting->edges[side];
        struct mark *marks = silhouette->marks[side];
        memmove(marks + 1, marks, (SILHOUETTE_AGES - 1) * sizeof *marks);
        marks[0] = (struct mark){edge->open,        edge->at.x,        edge->at.y,
                                 edge->at.height_m, edge->at.normal_x, edge->at.normal_y};
    }
}
