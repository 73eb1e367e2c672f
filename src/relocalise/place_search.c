#include "relocalise/place_search.h"

#include <string.h>

enum {
    FULL_SUM = SEARCH_PROBES * PROBE_FULL,
    LEAST_STANDING = 10,
    FIRST_PROBES = 32, /* after these, and after each batch, a hopeless heading is dropped */
    WINDOW_COST = 2000,
    REFINE_COST_PER_PROBE = 100,
};

/* Clear probes alone, over open ground, score a quarter. */
static const double LEAST_SCORE = 0.4;
/* How far below the best a place may score and still be the true one, given the coarse steps. */
static const double SCORE_MARGIN = 0.12;
static const double HEADING_STEP_RAD = 2 * M_PI / SEARCH_HEADINGS;

bool places_coincide(struct place a, struct place b)
{
    return square(a.x - b.x) + square(a.y - b.y) < square(1.9) &&
           fabs(wrap_angle(a.yaw_rad - b.yaw_rad)) < 2.5 * HEADING_STEP_RAD;
}

static void aim_probes(struct place_search *search, int heading)
{
    const struct place_query *query = search->query;
    const float c = (float)cos(heading * HEADING_STEP_RAD), s = (float)sin(heading * HEADING_STEP_RAD);
    search->ways[heading] =
        query->along_road ? way_bit(query->yaw_rad + heading * HEADING_STEP_RAD) : ALL_WAYS;
    int standing = 0, clear = 0;
    for (int i = 0; i < SEARCH_PROBES; i++) {
        const bool is_clear = i % 4 == 3 && query->clear_count > 0;
        const float *p = is_clear ? query->clear[clear++ % query->clear_count]
                                  : query->standing[standing++ % query->standing_count];
        const int x = (int)(c * p[0] - s * p[1] + WINDOW_MARGIN + 0.5F);
        const int y = (int)(s * p[0] + c * p[1] + WINDOW_MARGIN + 0.5F);
        search->offsets[heading][i] = (uint16_t)(y * WINDOW_SIDE + x + (is_clear ? WINDOW_CLEAR : 0));
    }
}

void place_search_begin(struct place_search *search, const struct map_index *index,
                        const struct place_query *query, const struct search_area *area, bool vector)
{
    search->index = index, search->query = query, search->vector = vector;
    search->count = search->next = search->refined = search->best_sum = 0;
    search->box_side = search->first_heading = 0;
    search->crowded = false;
    search->least_sum = (int)(LEAST_SCORE * FULL_SUM);
    search->headings = SEARCH_HEADINGS;
    search->end = index->count;
    if (area) {
        const int half = (int)fmin(ceil(area->turn_rad / HEADING_STEP_RAD), 0.5 * SEARCH_HEADINGS);
        const int middle = (int)lround(wrap_angle(area->centre.yaw_rad) / HEADING_STEP_RAD);
        search->first_heading = middle - half + SEARCH_HEADINGS;
        search->headings = min_int(2 * half + 1, SEARCH_HEADINGS);
        search->box_x = tile_of(area->centre.x - area->radius_m);
        search->box_y = tile_of(area->centre.y - area->radius_m);
        search->box_side = (int)ceil(2 * area->radius_m / TILE_M) + 1;
        search->end = search->box_side * search->box_side;
    }
    if (query->standing_count < LEAST_STANDING)
        search->end = 0;
    for (int i = 0; search->end > 0 && i < search->headings; i++)
        aim_probes(search, (search->first_heading + i) % SEARCH_HEADINGS);
}

/* Keeps the list sorted, with one entry for places that coincide. Returns false if there was no room. */
static bool keep(struct place *places, int *count, struct place place)
{
    for (int i = 0; i < *count && places[i].score >= place.score; i++)
        if (places_coincide(places[i], place))
            return true;
    int kept = 0;
    for (int i = 0; i < *count; i++)
        if (places[i].score >= place.score || !places_coincide(places[i], place))
            places[kept++] = places[i];
    const bool room = kept < SEARCH_MAX_PLACES;
    int at = room ? kept++ : kept - 1;
    *count = kept;
    if (!room && places[at].score >= place.score)
        return false;
    for (; at > 0 && places[at - 1].score < place.score; at--)
        places[at] = places[at - 1];
    places[at] = place;
    return room;
}

static bool is_peak(const uint8_t sums[STRIP_CELLS], int x, int y)
{
    bool peak = true;
    for (int v = max_int(y - 1, 0); v <= min_int(y + 1, STRIP_M - 1); v++)
        for (int u = max_int(x - 1, 0); u <= min_int(x + 1, TILE_M - 1); u++)
            peak &= sums[v * TILE_M + u] <= sums[y * TILE_M + x];
    return peak;
}

/* corner is the strip's first position. Returns the work done. */
static int keep_peaks(struct place_search *search, const uint8_t sums[STRIP_CELLS], struct place corner)
{
    int work = STRIP_CELLS / 4;
    for (int i = 0; i < STRIP_CELLS; i++) {
        const int x = i % TILE_M, y = i / TILE_M;
        if (sums[i] < search->least_sum || !is_peak(sums, x, y))
            continue;
        const struct place place = {corner.x + x, corner.y + y, corner.yaw_rad, (double)sums[i] / FULL_SUM};
        search->best_sum = max_int(search->best_sum, sums[i]);
        search->least_sum = max_int(search->least_sum, search->best_sum - (int)(SCORE_MARGIN * FULL_SUM));
        if (!keep(search->places, &search->count, place)) {
            const int last_sum = (int)lround(search->places[search->count - 1].score * FULL_SUM);
            search->least_sum = max_int(search->least_sum, last_sum + 1);
        }
        work += 2 * SEARCH_MAX_PLACES;
    }
    return work;
}

/* The least that a sum over the first probes may be, and still end above least_sum: its share, less two
 * standard deviations of drawing that many of the probes. */
static int hopeful_sum(int least_sum, int probes)
{
    const double share = (double)probes / SEARCH_PROBES, probe_sd = 0.35 * PROBE_FULL;
    return (int)(least_sum * share - 2 * probe_sd * sqrt(probes * (1 - share)));
}

static int search_strip(struct place_search *search, const struct map_tile *tile, int strip)
{
    static const int batch_ends[] = {FIRST_PROBES, 2 * FIRST_PROBES, SEARCH_PROBES};
    int hopeful[COUNT_OF(batch_ends)];
    for (int b = 0; b < COUNT_OF(batch_ends); b++)
        hopeful[b] = hopeful_sum(search->least_sum, batch_ends[b]);
    const uint8_t *reward = search->window.reward + strip * STRIP_M * WINDOW_SIDE;
    int work = 0;
    for (int i = 0; i < search->headings; i++) {
        const int heading = (search->first_heading + i) % SEARCH_HEADINGS;
        if (!(search->ways[heading] & tile->ways[strip]))
            continue;
        uint8_t sums[STRIP_CELLS] = {0};
        bool alive = true;
        int done = 0;
        for (int b = 0; alive && b < COUNT_OF(batch_ends); done = batch_ends[b++])
            alive = KERNEL_PICK(search->vector, strip_add)(reward, search->offsets[heading] + done,
                                                           batch_ends[b] - done, sums) >= hopeful[b];
        work += done;
        if (alive)
            work += keep_peaks(search, sums,
                               (struct place){tile->x * TILE_M, tile->y * TILE_M + strip * STRIP_M,
                                              heading * HEADING_STEP_RAD, 0});
    }
    return work;
}

static int search_tile(struct place_search *search, int position)
{
    const int side = search->box_side;
    const int number =
        side ? map_index_find(search->index, search->box_x + position % side, search->box_y + position / side)
             : position;
    static const uint8_t no_ways[TILE_STRIPS] = {0};
    if (number < 0 || memcmp(search->index->tiles[number].ways, no_ways, sizeof no_ways) == 0)
        return FIRST_PROBES;
    const struct map_tile *tile = &search->index->tiles[number];
    place_window_fill(&search->window, search->index, tile->x, tile->y);
    int work = WINDOW_COST;
    for (int strip = 0; strip < TILE_STRIPS; strip++)
        if (tile->ways[strip])
            work += search_strip(search, tile, strip);
    return work;
}

/* The rewards of probes at a place in the window, interpolated between cells. */
static float smooth_sum(const uint8_t *plane, const float *xy, int count, struct place in_window)
{
    const float c = (float)cos(in_window.yaw_rad), s = (float)sin(in_window.yaw_rad);
    const float last = WINDOW_SIDE - 1.001F;
    float sum = 0;
    for (const float *p = xy; p < xy + 2 * count; p += 2) {
        const float x = min_float(max_float(c * p[0] - s * p[1] + (float)in_window.x, 0), last);
        const float y = min_float(max_float(s * p[0] + c * p[1] + (float)in_window.y, 0), last);
        const uint8_t *cell = plane + (int)y * WINDOW_SIDE + (int)x;
        const float u = x - (float)(int)x, v = y - (float)(int)y;
        sum += (1 - v) * ((1 - u) * cell[0] + u * cell[1]) +
               v * ((1 - u) * cell[WINDOW_SIDE] + u * cell[WINDOW_SIDE + 1]);
    }
    return sum;
}

static struct place scored(const struct place_search *search, struct place in_window)
{
    const struct place_query *query = search->query;
    const uint8_t *reward = search->window.reward;
    const int clear_count = min_int(query->clear_count, query->standing_count / 3);
    const float sum = smooth_sum(reward, query->standing[0], query->standing_count, in_window) +
                      smooth_sum(reward + WINDOW_CLEAR, query->clear[0], clear_count, in_window);
    in_window.score = sum / (float)(PROBE_FULL * (query->standing_count + clear_count));
    return in_window;
}

/* Climbs to the best pose nearby, with all of the query's cells. */
static struct place refine(struct place_search *search, struct place coarse)
{
    const int tile_x = tile_of(coarse.x), tile_y = tile_of(coarse.y);
    const double corner_x = tile_x * TILE_M - WINDOW_MARGIN, corner_y = tile_y * TILE_M - WINDOW_MARGIN;
    place_window_fill(&search->window, search->index, tile_x, tile_y);
    struct place best =
        scored(search, (struct place){coarse.x - corner_x, coarse.y - corner_y, coarse.yaw_rad, 0});
    static const double steps[] = {0.5, 0.35, 0.2};
    for (int round = 0; round < COUNT_OF(steps); round++)
        for (int move = 0; move < 6; move++) {
            const double step = move % 2 ? steps[round] : -steps[round];
            struct place trial = best;
            trial.yaw_rad += move / 2 == 0 ? step * HEADING_STEP_RAD : 0;
            trial.x += move / 2 == 1 ? step : 0;
            trial.y += move / 2 == 2 ? step : 0;
            trial = scored(search, trial);
            best = trial.score > best.score ? trial : best;
        }
    best.x += corner_x, best.y += corner_y;
    return best;
}

static void drop_outscored(struct place_search *search)
{
    while (search->count > 0 &&
           search->places[search->count - 1].score < search->places[0].score - SCORE_MARGIN)
        search->count--;
    search->crowded = search->count == SEARCH_MAX_PLACES;
}

bool place_search_run(struct place_search *search, int budget)
{
    while (budget > 0 && search->next < search->end) {
        budget -= search_tile(search, search->next++);
        if (search->next == search->end)
            drop_outscored(search);
    }
    for (; budget > 0 && search->refined < search->count; search->refined++) {
        search->places[search->refined] = refine(search, search->places[search->refined]);
        budget -= WINDOW_COST + REFINE_COST_PER_PROBE * search->query->standing_count;
    }
    if (search->next < search->end || search->refined < search->count)
        return false;

    struct place sorted[SEARCH_MAX_PLACES];
    int count = 0;
    for (int i = 0; i < search->count; i++)
        keep(sorted, &count, search->places[i]);
    memcpy(search->places, sorted, sizeof sorted[0] * (size_t)count);
    search->count = count;
    return true;
}
