#include "tools/pillion/map/settling.h"

#include <stdlib.h>

enum { MAX_SOLVES = 4 };

static const double STEP_SD_M = 0.01, STEP_SD_RAD = 2e-4;
/* A ride that is tied to a map starts where the ties say: this is loose enough not to pull. */
static const double START_SD_M = 5, START_SD_RAD = 0.03;
/* A match that stays open by more than this contradicts the others. */
static const double MOST_MISS_M = 0.15;

/* Node 0 is the map, and piece i is node i + 1. */
static void lay_chain(const struct survey *survey, bool tied, struct graph_node *nodes)
{
    static const double inflation[] = {[WEAK_NOT] = 1, [WEAK_BARE] = 10, [WEAK_POSE_LOST] = 200};
    const struct piece *pieces = survey->pieces.items;
    nodes[0] = (struct graph_node){.pose = POSE_IDENTITY};
    nodes[1] = (struct graph_node){pieces[0].map_from_piece, tied * START_SD_M, tied * START_SD_RAD};
    for (int i = 1; i < survey->pieces.count; i++) {
        const double times = inflation[pieces[i].weakness];
        nodes[i + 1] =
            (struct graph_node){pieces[i].map_from_piece, times * STEP_SD_M, sqrt(times) * STEP_SD_RAD};
    }
}

/* Returns whether any of them is to the map. */
static bool renumber(struct list *matches, int by)
{
    struct graph_loop *loops = matches->items;
    bool tied = false;
    for (int i = 0; i < matches->count; i++) {
        tied |= loops[i].earlier == THE_MAP;
        loops[i].earlier += by;
        loops[i].later += by;
    }
    return tied;
}

/* Returns whether it dropped any. */
static bool drop_contradicted(struct list *list)
{
    struct graph_loop *loops = list->items;
    double worst_m = 0;
    for (int i = 0; i < list->count; i++)
        worst_m = fmax(worst_m, loops[i].miss_m);
    const int count = list->count;
    list->count = 0;
    for (int i = 0; i < count; i++)
        if (loops[i].miss_m <= fmax(MOST_MISS_M, 0.7 * worst_m))
            loops[list->count++] = loops[i];
    return list->count < count;
}

bool settle_pieces(struct survey *survey, struct list *matches, struct pillion_error *error)
{
    const int count = survey->pieces.count + 1;
    struct graph_node *nodes = calloc((size_t)count, sizeof *nodes);
    const bool tied = renumber(matches, 1);
    bool ok = nodes;
    for (int solves = 1; ok; solves++) {
        lay_chain(survey, tied, nodes);
        ok = pose_graph_solve(nodes, count, matches->items, matches->count, survey->level);
        if (solves == MAX_SOLVES || !drop_contradicted(matches))
            break;
    }
    renumber(matches, -1);
    struct piece *pieces = survey->pieces.items;
    for (int i = 1; ok && i < count; i++)
        pieces[i - 1].map_from_piece = nodes[i].pose;
    free(nodes);
    return ok || out_of_memory(error);
}
