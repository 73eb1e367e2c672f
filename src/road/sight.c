#include "road/sight.h"

#include "road/roadside_posts.h"

enum { SAMPLES_PER_SECTOR = 6, DARK_SWEEPS = 2, RANGE_BINS = 64 };

static const float OBJECT_M = 1.5F, OBJECT_WIDTH_M = 1.8F, NEXT_LANE_M = 2;
static const float SECTOR_RAD = 2 * (float)M_PI / PILLION_SECTORS;
static const float SURE_ECHO_M = 12;     /* even a wet road answers some beams from this near */
static const float RAIN_SHARE = 0.0008F; /* of echoes that are drops, above which the air limits the range */
static const float CAR_SHARE = 0.8F; /* of the range of the brightest things, at which a car still shows */
static const float DROP_M = 8;       /* a drop gives an echo only this near */
static const float RANGE_BIN_M = 2;

/* A sample of the sweep's columns. */
struct tally {
    int columns[PILLION_SECTORS], echoes[PILLION_SECTORS];
    int own[PILLION_SECTORS][SWEEP_MAX_RINGS];
    int by_range[RANGE_BINS];
    int all_echoes, drops;
};

void sight_init(struct sight *sight, const struct sight_settings *settings)
{
    *sight = (struct sight){.body_from_lidar = settings->body_from_lidar,
                            .outline = settings->outline,
                            .dry_range_m = (float)settings->dry_range_m};
}

static int sector_of(float azimuth_rad)
{
    return (floor_int(azimuth_rad / SECTOR_RAD + 0.5F) + 2 * PILLION_SECTORS) % PILLION_SECTORS;
}

/* Leaves and reflections are stray too. A drop is near, in the air, and alone: the beams either side pass it.
 */
static bool is_drop(const struct scan *scan, int pixel)
{
    const struct sweep *sweep = scan->sweep;
    const float range_m = sweep->range_m[pixel];
    bool alone = range_m < DROP_M && scan->height_m[pixel] > 0;
    for (int other = pixel - 2 * sweep->stride; alone && other <= pixel + 2 * sweep->stride;
         other += sweep->stride)
        if (other != pixel && other >= 0 && other < sweep_pixels(sweep))
            alone = sweep->range_m[other] == 0 || sweep->range_m[other] > range_m + 1;
    return alone;
}

static void count_column(struct tally *tally, const struct scan *scan, int column)
{
    const struct sweep *sweep = scan->sweep;
    const int sector = sector_of(sweep->azimuth_rad[column]), first = column * sweep->stride;
    int echoes = 0, drops = 0;
    float farthest_m = 0;
    for (int ring = 0; ring < sweep->rings; ring++) {
        const float range_m = sweep->range_m[first + ring];
        tally->own[sector][ring] += range_m < 0;
        echoes += range_m > 0;
        farthest_m = max_float(farthest_m, range_m);
        drops += scan->label[first + ring] == LABEL_STRAY && is_drop(scan, first + ring);
    }
    tally->columns[sector]++;
    tally->echoes[sector] += echoes;
    tally->all_echoes += echoes;
    tally->drops += drops;
    tally->by_range[(int)min_float(farthest_m / RANGE_BIN_M, RANGE_BINS - 1)]++;
}

/* In dry air a lack of far echoes means open country. In rain it is taken to mean that the beams get no
 * farther. */
static float range_in_this_air(struct sight *sight, const struct tally *tally, double dt_s)
{
    int bin = RANGE_BINS - 1;
    for (int beyond = tally->by_range[bin]; bin > 0 && beyond < 3; beyond += tally->by_range[bin])
        bin--;
    const float farthest_m = (float)(bin + 1) * RANGE_BIN_M;
    const float share = (float)tally->drops / (float)max_int(tally->all_echoes, 1);
    const float gain = dt_s > 0 ? (float)(dt_s / (dt_s + 0.7)) : 1;
    sight->drop_share += gain * (share - sight->drop_share);
    sight->farthest_m += gain * (farthest_m - sight->farthest_m);
    const float rain = (float)clamp(2 * sight->drop_share / RAIN_SHARE - 1, 0, 1);
    return sight->dry_range_m - rain * max_float(sight->dry_range_m - CAR_SHARE * sight->farthest_m, 0);
}

/* The beams towards one bearing, and how far the LiDAR is from the bike's origin that way. */
struct fan {
    int sector, rings;
    float
        drop[SWEEP_MAX_RINGS]; /* fall per metre, the steepest first; 0 for a beam that is blocked or rises */
    float height_m, offset_m;
    float slant_m; /* how far a ring rises, in a lean, from the middle of the object to its side */
};

/* In a lean the rings slope across the line of sight, and the LiDAR is to one side of it. */
static void place_fan(struct fan *fan, struct vec3 lidar, struct vec3 axis, struct vec3 towards)
{
    const struct vec3 left = {-towards.y, towards.x, 0};
    const double slope = vec3_dot(axis, left) / copysign(fmax(fabs(axis.z), 0.5), axis.z);
    fan->height_m = (float)(lidar.z + slope * vec3_dot(lidar, left));
    fan->offset_m = (float)vec3_dot(lidar, towards);
    fan->slant_m = OBJECT_WIDTH_M / 2 * (float)fabs(slope);
}

/* Each ring sweeps a cone about the LiDAR's axis. This cuts the cones with the upright plane along `towards`.
 */
static void cut_cones(struct fan *fan, const struct tally *tally, const float *ring_sine, struct vec3 axis,
                      struct vec3 towards)
{
    const float sign = axis.z < 0 ? -1 : 1; /* a LiDAR that hangs upside down has its rings in reverse */
    const float tilt = sign * (float)vec3_dot(axis, towards), up = sign * (float)axis.z;

    const float scale = sign / max_float(sqrtf(tilt * tilt + up * up), 1e-3F);
    for (int i = 0; i < fan->rings; i++) {
        const int ring = sign > 0 ? i : fan->rings - 1 - i;
        const float sine = ring_sine[ring] * scale, cosine = sqrtf(max_float(1 - sine * sine, 0));
        const float run = cosine * up + sine * tilt, fall = cosine * tilt - sine * up;
        const bool free = 2 * tally->own[fan->sector][ring] < tally->columns[fan->sector];
        fan->drop[i] = free && cosine > 0 && run > 0 && fall > 0 ? fall / run : 0;
    }
}

/* A beam meets the object from where it has fallen to its top until it is too low to be told from the road.
 * The reach ends at the first stretch that no beam covers. */
static float reach_m(const struct fan *fan, float near_m)
{
    float covered_m = near_m - fan->offset_m;
    bool any = false;
    for (int i = 0; i < fan->rings; i++) {
        const float drop = fan->drop[i];
        if (drop > 0 && fan->height_m - drop * covered_m <= OBJECT_M + fan->slant_m) {
            const float until_m = (fan->height_m + fan->slant_m - POST_LOWEST_M) / drop;
            covered_m = any ? max_float(covered_m, until_m) : until_m;
            any = true;
        }
    }
    return any ? max_float(covered_m + fan->offset_m, 0) : 0;
}

static void note_darkness(struct sight *sight, const struct tally *tally, const struct fan *fan, bool *dark)
{
    int due = 0;
    for (int i = 0; i < fan->rings; i++)
        due += fan->drop[i] * SURE_ECHO_M > fan->height_m;
    const int sector = fan->sector, columns = tally->columns[sector];
    if (2 * tally->echoes[sector] > columns)
        sight->dark[sector] = 0;
    else if (due >= 4)
        dark[sector] = true;
}

void sight_update(struct sight *sight, const struct scan *scan, const struct report_ego *ego, double dt_s,
                  struct report_status *status)
{
    const struct sweep *sweep = scan->sweep;
    struct tally tally = {0};
    const int step =
        (int)clamp(SECTOR_RAD / SAMPLES_PER_SECTOR / max_float(sweep->azimuth_step_rad, 1e-4F), 1, 64);
    for (int column = 0; column < sweep->columns; column += step)
        count_column(&tally, scan, column);
    const float range_m = range_in_this_air(sight, &tally, dt_s);

    const struct quat bike_from_lidar =
        quat_mul(quat_exp((struct vec3){ego->roll, 0, 0}), sight->body_from_lidar);
    const struct vec3 axis = quat_rotate(bike_from_lidar, (struct vec3){0, 0, 1});
    float ring_sine[SWEEP_MAX_RINGS];
    for (int ring = 0; ring < sweep->rings; ring++)
        ring_sine[ring] = sinf(sweep->elevation_rad[ring]);
    bool dark[PILLION_SECTORS] = {false};
    int source[PILLION_SECTORS];
    for (int i = 0; i < PILLION_SECTORS; i++) {
        const struct vec3 towards = {cosf((float)i * SECTOR_RAD), sinf((float)i * SECTOR_RAD), 0};
        const struct vec3 in_lidar = quat_rotate(quat_inverse(bike_from_lidar), towards);
        struct fan fan = {.sector = source[i] = sector_of(atan2f((float)in_lidar.y, (float)in_lidar.x)),
                          .rings = sweep->rings};
        place_fan(&fan, (struct vec3){ego->lidar[0], ego->lidar[1], ego->lidar[2]}, axis, towards);
        cut_cones(&fan, &tally, ring_sine, axis, towards);
        note_darkness(sight, &tally, &fan, dark);
        const struct bike_settings *outline = &sight->outline;
        const double outline_m = fabs(towards.x) * (towards.x > 0 ? outline->front_m : outline->rear_m) +
                                 fabs(towards.y) * (towards.y > 0 ? outline->left_m : outline->right_m);
        status->sector_seen_m[i] = min_float(reach_m(&fan, (float)outline_m + NEXT_LANE_M), range_m);
    }
    for (int i = 0; i < PILLION_SECTORS; i++)
        sight->dark[i] += dark[i] && sight->dark[i] < DARK_SWEEPS;
    for (int i = 0; i < PILLION_SECTORS; i++)
        if (sight->dark[source[i]] == DARK_SWEEPS)
            status->sector_seen_m[i] = 0;
    status->seen_m.front = status->sector_seen_m[0];
    status->seen_m.left = status->sector_seen_m[PILLION_SECTORS / 4];
    status->seen_m.rear = status->sector_seen_m[PILLION_SECTORS / 2];
    status->seen_m.right = status->sector_seen_m[3 * PILLION_SECTORS / 4];
}
