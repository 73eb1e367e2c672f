#include "road/obstacle_search.h"

enum { MAX_SEEDS = 12, STRIPS = 48, STRIP_GAP = 3 };

static const float STRIP_M = 0.15F; /* the band beside the path is cut lengthwise into strips */
static const float BAND_M = STRIPS * 0.15F / 2;
static const float BEFORE_M = 1.2F,
                   BEYOND_M = 3; /* how far an object is followed from where the path meets it */

struct blob {
    float near_m, far_m, right_m, left_m, top_m;
    int posts, upright, roadside;
    int loose; /* posts about it that touch no other: drops and spray lie scattered in depth */
    int right_pixel, left_pixel;
};

static void gather(struct obstacle_search *search, const struct posts *posts, const struct route *route)
{
    struct route_place place = {.leg = route->origin_leg};
    search->near_count = 0;
    for (int i = 0; i < posts->count; i++) {
        const struct post *post = &posts->post[i];
        if (post->at.x < 0)
            continue;
        place = route_locate(route, post->at, place.leg);
        if (fabsf(place.left_m) < BAND_M && place.along_m > 0 && place.along_m < route_end_m(route))
            search->near[search->near_count++] =
                (struct near_post){place.along_m, place.left_m, (int16_t)i, false};
    }
}

static int nearest_seed(const struct obstacle_search *search, const struct posts *posts, float half_width_m)
{
    int seed = -1;
    for (int i = 0; i < search->near_count; i++) {
        const struct near_post *near = &search->near[i];
        if (fabsf(near->left_m) < half_width_m && !near->taken && posts->post[near->post].touching == 2 &&
            (seed < 0 || near->along_m < search->near[seed].along_m))
            seed = i;
    }
    return seed;
}

static int strip_of(const struct near_post *near)
{
    return clamp_int((int)((near->left_m + BAND_M) / STRIP_M), 0, STRIPS - 1);
}

static bool level_with(const struct near_post *near, const struct near_post *seed)
{
    return !near->taken && near->along_m > seed->along_m - BEFORE_M &&
           near->along_m < seed->along_m + BEYOND_M;
}

static int last_strip(const bool *filled, int from, int step)
{
    int last = from;
    for (int i = from; i >= 0 && i < STRIPS && (i - last) * step <= STRIP_GAP; i += step)
        last = filled[i] ? i : last;
    return last;
}

static void add_to_blob(struct blob *blob, const struct near_post *near, const struct post *post)
{
    blob->near_m = min_float(blob->near_m, near->along_m);
    blob->far_m = max_float(blob->far_m, near->along_m);
    blob->top_m = max_float(blob->top_m, post->top_m);
    if (near->left_m < blob->right_m)
        blob->right_m = near->left_m, blob->right_pixel = post->pixel;
    if (near->left_m > blob->left_m)
        blob->left_m = near->left_m, blob->left_pixel = post->pixel;
    blob->posts++;
    blob->upright += post->rings > 1;
    blob->roadside += post->roadside;
}

/* Spreads sideways from the seed as far as the first gap. */
static struct blob grow(struct obstacle_search *search, const struct posts *posts, struct near_post seed)
{
    bool filled[STRIPS] = {false};
    for (int i = 0; i < search->near_count; i++)
        if (level_with(&search->near[i], &seed) && posts->post[search->near[i].post].touching)
            filled[strip_of(&search->near[i])] = true;
    const int right = last_strip(filled, strip_of(&seed), -1), left = last_strip(filled, strip_of(&seed), 1);
    struct blob blob = {.near_m = INFINITY, .right_m = INFINITY, .left_m = -INFINITY};
    for (int i = 0; i < search->near_count; i++) {
        struct near_post *near = &search->near[i];
        if (!level_with(near, &seed) || strip_of(near) < right - 1 || strip_of(near) > left + 1)
            continue;
        near->taken = posts->post[near->post].touching > 0;
        if (near->taken)
            add_to_blob(&blob, near, &posts->post[near->post]);
        else
            blob.loose += near->along_m < seed.along_m ? 4 : 1; /* behind a bumper lies a bonnet */
    }
    return blob;
}

/* Whether the ring carries on from this return as ground at the same range. Beside an obstacle it jumps away.
 */
static bool merges_with_ground(const struct scan *scan, int pixel)
{
    const struct sweep *sweep = scan->sweep;
    for (int columns = -2; columns <= 2; columns++) {
        const int other = pixel + columns * sweep->stride;
        if (other >= 0 && other < sweep_pixels(sweep) && scan->label[other] == LABEL_GROUND &&
            fabsf(sweep->range_m[other] - sweep->range_m[pixel]) < 0.5F)
            return true;
    }
    return false;
}

static bool is_hidden_beside(const struct scan *scan, int pixel)
{
    const struct sweep *sweep = scan->sweep;
    for (int other = pixel - sweep->stride; other <= pixel + sweep->stride; other += 2 * sweep->stride)
        if (other >= 0 && other < sweep_pixels(sweep) && sweep->range_m[other] > 0 &&
            sweep->range_m[other] < sweep->range_m[pixel] - 0.5F)
            return true;
    return false;
}

/* Far off, one ring is all that meets a car. One ring is also all that meets the foot of a hill, but there it
 * runs right across the road, or fades into the ground. */
static bool is_slope(const struct blob *blob, const struct scan *scan)
{
    if (3 * blob->upright >= blob->posts)
        return false;
    const float width_m = blob->left_m - blob->right_m;
    const int merging =
        merges_with_ground(scan, blob->left_pixel) + merges_with_ground(scan, blob->right_pixel);
    return width_m > 5.5F || merging == 2 || (merging == 1 && width_m > 2.6F);
}

/* Roadside that the path meets at a slant means that the road bends there. */
static bool is_bend(const struct blob *blob)
{
    return 2 * blob->roadside > blob->posts &&
           blob->far_m - blob->near_m > 0.4F * (blob->left_m - blob->right_m);
}

/* A sliver that shows beside something nearer is the corner of a wider thing, such as the next car in a
 * queue. */
static struct obstacle_sighting sighting_of(struct blob blob, const struct scan *scan,
                                            const struct route *route)
{
    const bool cut = is_hidden_beside(scan, blob.left_pixel) || is_hidden_beside(scan, blob.right_pixel);
    if (cut && blob.right_m > 0)
        blob.left_m = max_float(blob.left_m, blob.right_m + 1);
    if (cut && blob.left_m < 0)
        blob.right_m = min_float(blob.right_m, blob.left_m - 1);
    return (struct obstacle_sighting){route_point(route, blob.near_m, (blob.left_m + blob.right_m) / 2),
                                      route_heading_rad(route, blob.near_m),
                                      blob.far_m - blob.near_m,
                                      blob.left_m - blob.right_m,
                                      blob.top_m,
                                      cut};
}

void obstacle_search_run(struct obstacle_search *search, const struct scan *scan, const struct posts *posts,
                         const struct route *route, float half_width_m)
{
    gather(search, posts, route);
    search->count = 0;
    for (int tries = 0; tries < MAX_SEEDS && search->count < MAX_SIGHTINGS; tries++) {
        const int seed = nearest_seed(search, posts, half_width_m);
        if (seed < 0)
            return;
        const struct blob blob = grow(search, posts, search->near[seed]);
        if (blob.posts < 3 || blob.loose > blob.posts + 3 || is_slope(&blob, scan))
            continue;
        if (is_bend(&blob))
            return;
        search->sighting[search->count++] = sighting_of(blob, scan, route);
    }
}
