#include "track/association/crumbs.h"

#include "track/association/nearby.h"

enum { CRUMB_RETURNS = 5, MOST_NEARBY = 64 };

/* From the middle of a car's returns to the farthest, along the line of sight and across it. */
#define ALONG_M 3.2F
#define ACROSS_M 1.5F

static bool may_be_of_car(const struct cluster *cluster)
{
    return cluster->first_cell != GRID_END && !cluster_settled(cluster) && !cluster->contact_cells &&
           cluster->top_m < TALLEST_CAR_M && cluster_length_m(cluster) < LONGEST_CAR_M &&
           cluster->x * cluster->x + cluster->y * cluster->y > SPARSE_RANGE_M * SPARSE_RANGE_M;
}

static struct cluster *find_host(struct claims *claims, const struct nearby *nearby,
                                 const struct cluster *crumb)
{
    const struct vec2 ray = vec2_unit((struct vec2){crumb->x, crumb->y});
    int16_t found[MOST_NEARBY];
    struct cluster *host = NULL;
    double least = 1;
    for (int i = nearby_find(nearby, crumb->x, crumb->y, ALONG_M, found, MOST_NEARBY) - 1; i >= 0; i--) {
        struct cluster *other = &claims->free[found[i]];
        const struct vec2 apart = {other->x - crumb->x, other->y - crumb->y};
        const double distance =
            square(vec2_dot(apart, ray) / ALONG_M) + square(vec2_dot(apart, vec2_left(ray)) / ACROSS_M);
        if (other != crumb && other->points >= crumb->points && distance < least && may_be_of_car(other))
            host = other, least = distance;
    }
    return host;
}

void crumbs_gather(struct claims *claims, const struct grid *grid)
{
    struct nearby nearby;
    nearby_clear(&nearby);
    for (int i = 0; i < claims->free_count; i++)
        if (may_be_of_car(&claims->free[i]))
            nearby_add(&nearby, i, claims->free[i].x, claims->free[i].y);
    for (struct cluster *crumb = claims->free; crumb < claims->free + claims->free_count; crumb++) {
        struct cluster *host =
            crumb->points <= CRUMB_RETURNS && may_be_of_car(crumb) ? find_host(claims, &nearby, crumb) : NULL;
        if (!host)
            continue;
        int last = crumb->first_cell;
        while (claims->next_cell[last] != GRID_END)
            last = claims->next_cell[last];
        claims->next_cell[last] = (int16_t)host->first_cell;
        *host = cluster_describe(grid, claims->next_cell, crumb->first_cell);
        crumb->first_cell = GRID_END;
    }
}
