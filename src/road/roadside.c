#include "road/roadside.h"

#include "detect/bodies.h"

/* The templates' limits: about the largest lorry that European roads allow, and the sizes of cars and people.
 */
static const float WIDEST_VEHICLE_M = 3.5F, LONGEST_VAN_M = 6, LOWEST_CAR_M = 1.2F, TALLEST_PERSON_M = 2.3F;
static const float RAIL_WIDTH_M = 0.3F; /* a guardrail with its posts */
static const float OUTLINE_STEP_M = 10 * ONE_RANGE_SD_M;
static const float MARK_STEP_M = 0.9F; /* under a metre, which the corridor relies on */

struct shape {
    float length_m, width_m, top_m;
};

/* Thins the run that starts at `first` into the outline. Returns the number of points. */
static int trace(const struct posts *posts, int first, vec2s *outline, float *top_m)
{
    int count = 0;
    for (int i = first; i >= 0; i = posts->post[i].next) {
        const struct post *post = &posts->post[i];
        *top_m = max_float(*top_m, post->top_m);
        if (count == 0 || glms_vec2_distance2(post->at, outline[count - 1]) > OUTLINE_STEP_M * OUTLINE_STEP_M)
            outline[count++] = post->at;
    }
    return count;
}

static void measure(const vec2s *outline, int count, struct shape *shape)
{
    const struct line_fit fit = fit_line(outline, count);
    vec2s low = {{0, 0}}, high = {{0, 0}};
    for (int i = 0; i < count; i++) {
        const float dx = outline[i].x - fit.centre.x, dy = outline[i].y - fit.centre.y;
        const float along = dx * fit.direction.x + dy * fit.direction.y;
        const float across = dy * fit.direction.x - dx * fit.direction.y;
        low = (vec2s){{min_float(low.x, along), min_float(low.y, across)}};
        high = (vec2s){{max_float(high.x, along), max_float(high.y, across)}};
    }
    shape->length_m = high.x - low.x;
    shape->width_m = high.y - low.y;
}

static bool fits_large_template(struct shape shape)
{
    return shape.length_m > LONGEST_BODY_M ||
           (shape.length_m > LONGEST_VAN_M &&
            (shape.width_m > WIDEST_VEHICLE_M || shape.top_m > TALLEST_BODY_M));
}

static bool fits_narrow_template(struct shape shape)
{
    /* The allowance for length lets a rail follow a bend. */
    return shape.length_m > LONGEST_VAN_M && shape.width_m < RAIL_WIDTH_M + shape.length_m / 20 &&
           shape.top_m < LOWEST_CAR_M;
}

static void add_marks(vec2s *marks, int *mark_count, const vec2s *outline, int count)
{
    for (int i = 0; i < count && *mark_count < ROADSIDE_MAX_MARKS; i++)
        if (i == 0 || glms_vec2_distance2(outline[i], marks[*mark_count - 1]) > MARK_STEP_M * MARK_STEP_M)
            marks[(*mark_count)++] = outline[i];
}

static void add_run(struct roadside *roadside, const struct posts *posts, int first)
{
    struct roadside_sweep *now = &roadside->sweep[roadside->newest];
    struct shape shape = {0};
    const int count = trace(posts, first, roadside->outline, &shape.top_m);
    measure(roadside->outline, count, &shape);
    if (shape.length_m < MARKER_GIRTH_M)
        markers_note(&roadside->markers, roadside->outline[0], shape.top_m);
    if (fits_large_template(shape) || fits_narrow_template(shape)) {
        add_marks(now->mark, &now->mark_count, roadside->outline, count);
    } else if (shape.top_m > (shape.length_m < 1 ? TALLEST_PERSON_M : TALLEST_BODY_M)) {
        add_marks(roadside->fixture, &roadside->fixture_count, roadside->outline, count);
    }
    /* A lorry must not pass for a wall, which the road would be made to follow. */
    const bool lorry = !fits_large_template(shape) && shape.top_m > TALLEST_PERSON_M;
    edges_from_outline(&now->edges, roadside->outline, count, shape.length_m < LONGEST_VAN_M || lorry);
}

void roadside_update(struct roadside *roadside, const struct scan *scan, const struct posts *posts,
                     const struct report_ego *ego)
{
    const struct frame2 pose = world_from_bike(ego);
    if (roadside->count == 0)
        roadside->markers.count = 0;
    markers_carry(&roadside->markers, frame2_within(pose, roadside->sweep[roadside->newest].pose),
                  seconds(scan->sweep->end_ns - scan->sweep->start_ns));
    roadside->newest = roadside->count == 0 ? 0 : (roadside->newest + 1) % roadside->depth;
    roadside->count = min_int(roadside->count + 1, roadside->depth);
    struct roadside_sweep *now = &roadside->sweep[roadside->newest];
    now->pose = pose;
    now->mark_count = now->edges.count = roadside->fixture_count = 0;
    edges_from_kerbs(&now->edges, scan, posts, ego, roadside->vector);
    for (int i = 0; i < posts->count; i++) {
        const struct post *post = &posts->post[i];
        /* As in the paper, a lone return is no roadside. But it may be all that a far post gives. */
        if (post->first && (post->next >= 0 || post->rings > 1))
            add_run(roadside, posts, i);
        else if (post->first)
            markers_note(&roadside->markers, post->at, post->top_m);
    }
}
