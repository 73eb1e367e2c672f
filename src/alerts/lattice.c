#include "alerts/lattice.h"

/* Korobov's rule. Of all multipliers for this many futures and draws, one that leaves them least correlated.
 */
enum { LATTICE_MULTIPLIER = 86 };

static const float UNSEEN_BEYOND =
    0.6F; /* standard deviations: about half of the roads hold an unseen bend */

static float normal_quantile(double share)
{
    double x = 0;
    for (int i = 0; i < 12; i++) /* Newton's method, which never overshoots from 0 */
        x -= (erfc(-x / M_SQRT2) / 2 - share) * sqrt(2 * M_PI) * exp(x * x / 2);
    return (float)x;
}

static void lay_point(struct lattice_point *p, int rank)
{
    for (int draw = 0; draw < DRAWS; draw++) {
        rank = rank * LATTICE_MULTIPLIER % FUTURES;
        p->uniform[draw] = (float)(2 * rank + 1) / (2 * FUTURES);
        p->normal[draw] = normal_quantile(p->uniform[draw]);
    }
    /* The road's errors have long tails, so their scale is itself drawn, from a log-normal distribution. */
    for (int k = 0; k < LANE_UNSEEN_BEND; k++)
        p->road[k] = p->normal[DRAW_ROAD + k] * expf(p->normal[DRAW_ROAD_SCALE]);
    const float bend = p->normal[DRAW_ROAD + LANE_UNSEEN_BEND];
    p->road[LANE_UNSEEN_BEND] = copysignf(max_float(fabsf(bend) - UNSEEN_BEYOND, 0), bend) * 3 / 2;
}

void lattice_init(struct lattice *lattice)
{
    for (int i = 0; i < FUTURES; i++)
        lay_point(&lattice->point[i], i + 1);
}
