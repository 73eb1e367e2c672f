#include "map/local_map.h"

#include <string.h>

#include "map/local_map_kernel.h"
#include "map/stillness.h"
#include "map/voxel_fit_kernel.h"

#define REACH_M 100.0F
#define LEAST_REACH_M 20.0F
#define STRIP_M2 0.03F /* the variance across a strip 0.6 m wide */
#define LEAST_ROAD_UP 0.9

enum {
    CAPACITY = 24576,
    MOST_POINTS = LOCAL_MAP_FIRST + LOCAL_MAP_FIRST / 4,
    ROUND_SWEEPS = 16, /* in which every voxel is visited once */
    FIRST_VOXELS = CAPACITY / 4,
    FIRST_FIT_COUNT = 6,
    SETTLED_COUNT = 400, /* a surface that stops learning cannot drift along with the pose */
};

#define FRESH_SURFACE ((struct local_surface){.until_fit = FIRST_FIT_COUNT})

struct local_map {
    struct voxel_table *table;
    bool vector;
    uint8_t period;
    int64_t period_began_ns;
    uint32_t phase;
    float reach_m;
    int next_visit;
    struct sample_picks sample;
    int stale_count;
    uint16_t stale[CAPACITY + VOXEL_BATCH]; /* voxels to be fitted again */
    int32_t picks[MOST_POINTS];

    /* In step with the table's voxels. */
    struct stillness stillness[CAPACITY];
    struct local_surface surfaces[CAPACITY];
};

struct local_map *local_map_create(bool vector)
{
    struct local_map *map = lined_create(sizeof *map);
    if (!map)
        return NULL;
    map->vector = vector;
    map->sample = (struct sample_picks){.picks = map->picks, .capacity = MOST_POINTS};
    map->table = voxel_table_create(CAPACITY);
    if (!map->table) {
        lined_destroy(map);
        return NULL;
    }
    /* What the first sweep will fill is claimed now, since that sweep is the longest as it is. */
    memset(map->surfaces, 0, FIRST_VOXELS * sizeof *map->surfaces);
    memset(map->stillness, 0, FIRST_VOXELS * sizeof *map->stillness);
    memset(map->table->voxels, 0, FIRST_VOXELS * sizeof *map->table->voxels);
    local_map_clear(map);
    return map;
}

void local_map_destroy(struct local_map *map)
{
    if (map)
        voxel_table_destroy(map->table);
    lined_destroy(map);
}

void local_map_clear(struct local_map *map)
{
    voxel_table_clear(map->table);
    map->reach_m = REACH_M;
}

const struct voxel_table *local_map_voxels(const struct local_map *map)
{
    return map->table;
}

/* For a point that is not on the road. Returns whether it may shape the voxel's surface. */
static bool judge(struct local_map *map, int number, bool moving, int sub_cell)
{
    struct stillness *stillness = &map->stillness[number];
    struct voxel *voxel = &map->table->voxels[number];
    if (stillness->period != map->period)
        stillness_catch_up(stillness, map->period);
    if (moving && stillness_forget(stillness, stillness_column(sub_cell))) {
        /* The mover was taken for scenery before, so the surface is partly its own. */
        map->surfaces[number] = FRESH_SURFACE;
        memset(voxel->surface, 0, sizeof voxel->surface);
    }
    map->surfaces[number].raised = true;
    const bool shapes = stillness_hit(stillness, sub_cell);
    voxel->occupied = stillness_occupied(stillness);
    return shapes;
}

/* The voxel's place in the table, or -1 when that is full. */
static int admit(struct local_map *map, uint32_t key)
{
    const int fresh = map->table->count;
    const struct voxel *voxel = voxel_table_insert(map->table, key);
    if (map->table->count > fresh) {
        map->surfaces[fresh] = FRESH_SURFACE;
        map->stillness[fresh] = (struct stillness){.period = map->period};
    }
    return voxel ? (int)(voxel - map->table->voxels) : -1;
}

/* Where the LiDAR was, from the frame's anchor, when it fired at a pixel. */
static void find_eye(const struct scan *scan, const struct voxel_frame *frame, int pixel, float *eye)
{
    const struct sweep *sweep = scan->sweep;
    const double share = sweep->time_s[pixel / sweep->stride] / seconds(sweep->end_ns - sweep->start_ns);
    const vec4s lidar = scan->scan_from_lidar[(int)clamp(share * SCAN_STEPS, 0, SCAN_STEPS)].col[3];
    for (int k = 0; k < 3; k++)
        eye[k] = isometry_along(&frame->anchor_from_points, k, lidar.x, lidar.y, lidar.z);
}

/* What is not to be mapped becomes LABEL_STRAY. */
static void gather(struct local_points *restrict points, const struct scan *scan, const int32_t *picks,
                   int count, float reach_m)
{
    points->count = count;
    for (long i = 0; i < count; i++) {
        const long pixel = sample_pixel(picks[i]);
        points->x[i] = scan->x[pixel], points->y[i] = scan->y[pixel], points->z[i] = scan->z[pixel];
        points->label[i] = scan->label[pixel];
    }
    for (int i = 0; i < count && reach_m < REACH_M; i++)
        if (scan->sweep->range_m[sample_pixel(picks[i])] >= reach_m)
            points->label[i] = LABEL_STRAY;
}

static void add_batch(struct local_map *map, const struct scan *scan, const struct voxel_frame *frame,
                      const int32_t *picks, int count)
{
    struct local_points points;
    float eye[3];
    gather(&points, scan, picks, count, map->reach_m);
    find_eye(scan, frame, sample_pixel(picks[count / 2]), eye);
    KERNEL_PICK(map->vector, local_place)(frame, eye, &points);
    int numbers[VOXEL_BATCH];
    KERNEL_PICK(map->vector, voxel_table_find_all)(map->table, points.key, points.count, numbers);
    struct local_list absent, standing;
    KERNEL_PICK(map->vector, local_sort)(&points, numbers, &absent, &standing);
    for (const int *i = absent.point; i < absent.point + absent.count; i++)
        numbers[*i] = admit(map, points.key[*i]);
    for (int i = 0; i < count; i++)
        __builtin_prefetch(&map->surfaces[max_int(numbers[i], 0)]);
    for (const int *i = standing.point; i < standing.point + standing.count; i++) {
        const struct stillness *stillness = &map->stillness[max_int(numbers[*i], 0)];
        __builtin_prefetch(&stillness->hits);
        __builtin_prefetch(&stillness->period);
    }
    for (const int *i = standing.point; i < standing.point + standing.count; i++)
        if (numbers[*i] >= 0 &&
            !judge(map, numbers[*i], points.label[*i] == LABEL_MOVING, points.sub_cell[*i]))
            numbers[*i] = -1;
    const uint16_t *end =
        KERNEL_PICK(map->vector, local_shape)(map->surfaces, &points, numbers, map->stale + map->stale_count);
    map->stale_count = min_int((int)(end - map->stale), CAPACITY - 1);
}

static void draw(struct local_map *map, const struct sweep *sweep, enum local_map_effort effort,
                 struct sample_manner manner)
{
    map->sample.wanted = (int)effort;
    map->sample.manner = manner;
    KERNEL_PICK(map->vector, sample_draw)(sweep, map->phase, &map->sample);
}

const struct sample_picks *local_map_draw(struct local_map *map, const struct sweep *sweep,
                                          enum local_map_effort effort, struct sample_manner manner)
{
    if (map->sample.wanted) /* the last was never added */
        map->phase += SAMPLE_PHASE_STEP;
    draw(map, sweep, effort, manner);
    return &map->sample;
}

static void add_points(struct local_map *map, const struct scan *scan, const struct voxel_frame *frame,
                       enum local_map_effort effort)
{
    struct sample_picks *sample = &map->sample;
    if (sample->wanted != (int)effort)
        draw(map, scan->sweep, effort, (struct sample_manner){SAMPLE_EVERY_COLUMN, false});
    for (int first = 0; first < sample->count; first += VOXEL_BATCH)
        add_batch(map, scan, frame, sample->picks + first, min_int(VOXEL_BATCH, sample->count - first));
    sample->wanted = 0;
    map->phase += SAMPLE_PHASE_STEP;
}

/* A voxel is fitted again each time that its points have grown by half. */
static void plan_next_fit(struct local_surface *surface, const struct voxel *voxel)
{
    if (surface->moments.count < SETTLED_COUNT) {
        surface->until_fit = max_int((int)surface->moments.count / 2, FIRST_FIT_COUNT / 2);
    } else if (voxel_is_fit(voxel)) {
        surface->until_fit = INT32_MAX;
    } else {
        /* No surface yet: perhaps one ring, seen from a standing bike, or traffic that has gone. */
        surface->moments = (struct voxel_moments){0};
        surface->until_fit = SETTLED_COUNT / 8;
    }
}

/* A standing bike draws one ring through a voxel of the road, and a slow one a narrow strip, whose tilt is
 * all noise. Left so, a bare road holds neither pitch nor roll. So the strip is widened, along the road. */
static void widen_ground(struct voxel_shape *shape, struct vec3 road_up)
{
    float *c = shape->covariance;
    const float half = (c[0] - c[3]) / 2, spread = sqrtf(half * half + c[1] * c[1]);
    const float lacking = STRIP_M2 - ((c[0] + c[3]) / 2 - spread);
    if (lacking <= 0 || spread < 1e-6F)
        return;
    /* The products of the level unit vector across the strip, and the road's slopes. */
    const float xx = (1 - half / spread) / 2, xy = -c[1] / (2 * spread), yy = 1 - xx;
    const float by_x = (float)(-road_up.x / road_up.z), by_y = (float)(-road_up.y / road_up.z);
    const float xz = xx * by_x + xy * by_y, yz = xy * by_x + yy * by_y;
    const float across[6] = {xx, xy, xz, yy, yz, xz * by_x + yz * by_y};
    for (int k = 0; k < 6; k++)
        c[k] += lacking * across[k];
}

static void refit(struct local_map *map, struct vec3 road_up)
{
    struct voxel_fits fits = {0};
    for (int first = 0; first < map->stale_count; first += KERNEL_LANES) {
        const uint16_t *numbers = map->stale + first;
        const int count = min_int(KERNEL_LANES, map->stale_count - first);
        for (int i = 0; i < count; i++) {
            struct voxel_shape seen = voxel_shape_of(&map->surfaces[numbers[i]].moments);
            if (!map->surfaces[numbers[i]].raised && road_up.z > LEAST_ROAD_UP)
                widen_ground(&seen, road_up);
            voxel_fits_put(&fits, i, &seen);
        }
        KERNEL_PICK(map->vector, voxel_fit_lanes)(&fits);
        for (int i = 0; i < count; i++) {
            voxel_fits_get(&fits, i, &map->table->voxels[numbers[i]]);
            plan_next_fit(&map->surfaces[numbers[i]], &map->table->voxels[numbers[i]]);
        }
    }
    map->stale_count = 0;
}

static void tidy(struct local_map *map, struct voxel_index centre)
{
    struct voxel_table *table = map->table;
    const bool crowded = table->count > CAPACITY - CAPACITY / 16;
    map->reach_m = (float)clamp(map->reach_m + (crowded ? -1 : 0.1), LEAST_REACH_M, REACH_M);
    const int reach_m2 = (int)square(map->reach_m + 2);
    for (int left = (table->count + ROUND_SWEEPS - 1) / ROUND_SWEEPS; left > 0; left--) {
        const int i = map->next_visit < table->count ? map->next_visit : 0;
        struct voxel *voxel = &table->voxels[i];
        const struct voxel_index at = voxel_index_from_key(voxel->key, centre);
        const int dx = at.x - centre.x, dy = at.y - centre.y;
        map->next_visit = i + 1;
        if (dx * dx + dy * dy > reach_m2) {
            map->surfaces[i] = map->surfaces[table->count - 1];
            map->stillness[i] = map->stillness[table->count - 1];
            voxel_table_remove(table, voxel->key);
        } else if (map->stillness[i].hits | map->stillness[i].barred) {
            stillness_catch_up(&map->stillness[i], map->period);
            voxel->occupied = stillness_occupied(&map->stillness[i]);
        }
    }
}

void local_map_add(struct local_map *map, const struct scan *scan, struct pose map_from_world,
                   struct vec3 road_up, enum local_map_effort effort)
{
    const int64_t since_ns = scan->sweep->end_ns - map->period_began_ns;
    /* A sweep's length varies a little, which must not add a whole sweep to a period. */
    if (since_ns < 0 || since_ns > STILLNESS_PERIOD_NS - STILLNESS_PERIOD_NS / 25) {
        map->period +=
            (uint8_t)clamp(seconds(since_ns) / seconds(STILLNESS_PERIOD_NS), 1, STILLNESS_PERIODS + 1);
        map->period_began_ns = scan->sweep->end_ns;
    }
    const struct voxel_frame frame = voxel_frame_of_scan(scan, map_from_world);
    add_points(map, scan, &frame, effort);
    refit(map, quat_rotate(map_from_world.rotation, road_up));
    tidy(map, frame.anchor);
}
