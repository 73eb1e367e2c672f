#include "road/sight.h"

#include <stdlib.h>

#include "sensors/cover.h"

#define MOST_HIDDEN_M 1      /* of a car's width, that a blind strip may cover */
#define CLEAR_ENOUGH 0.5F    /* a ring that gives less of what it owes loses range */
#define LONGEST_REST_S 0.15F /* between a sweep at 600 rpm and one at 300 */
/* A far ring that has had nothing to meet may be smeared. It is believed for this share of the dry range, so
 * that what seen_m promises rests almost wholly on the rings that the road has tested. */
#define UNPROVEN_SHARE 0.74F

enum {
    PROOF_LASTS_S = 5,
    HEARING_SWEEPS = 2, /* the most that one reading of the echoes stands for */
    WAY_SECTORS = PILLION_SECTORS / WAYS,
    SECTOR_DEGREES = SIGHT_DEGREES / PILLION_SECTORS,
    WIDEST_STRIP_DEGREES = 20
};

void sight_init(struct sight *sight, const struct sight_settings *settings)
{
    sight->settings = *settings;
    const struct vec3 forward = quat_rotate(quat_inverse(settings->body_from_lidar), (struct vec3){1, 0, 0});
    sight->ahead = wrap_degree((int)lround(degrees(atan2(forward.y, forward.x))) + SIGHT_DEGREES / 2);
    for (int i = 0; i < PILLION_SECTORS; i++)
        sight->towards[i] =
            (struct vec3){cos(radians(i * SECTOR_DEGREES)), sin(radians(i * SECTOR_DEGREES)), 0};
    landing_init(&sight->landing);
    ways_parse(settings->unwatched, sight->watch.unwatched);
}

/* How many degrees are blind, one way from the middle of a blind bin. The bin at the edge is partly so. */
static float blind_degrees(const struct window_ring *ring, int degree, int step)
{
    for (int run = 1; run < WIDEST_STRIP_DEGREES; run++) {
        const float clear = ring->clear[wrap_degree(degree + run * step)];
        if (clear >= WINDOW_BLIND)
            return (float)run + SIGHT_HALF_DEGREE - clear;
    }
    return INFINITY;
}

/* From the worst bearing within a blind bin, to the nearer edge of its strip. */
static float depth_degrees(const struct window_ring *ring, int degree)
{
    const float left = blind_degrees(ring, degree, 1), right = blind_degrees(ring, degree, -1);
    return min_float((left + right) / 2, min_float(left, right) + SIGHT_HALF_DEGREE);
}

/* How far a ring finds a car at the worst bearing of the sector that starts at `first`. A car is wider than a
 * blind strip until it is far enough away. */
static float ring_range_m(const struct sight *sight, const struct window_ring *ring, int first, float air_m)
{
    float sum = 0, deepest = 0, unproven_s = 0;
    int lit = 0;
    for (int i = first; i < first + SECTOR_DEGREES && deepest < INFINITY; i++) {
        const int degree = wrap_degree(i);
        unproven_s = max_float(unproven_s, ring->unproven_s[degree]);
        if (ring->clear[degree] >= WINDOW_BLIND) {
            sum += ring->clear[degree];
            lit++;
        } else {
            deepest = max_float(deepest, depth_degrees(ring, degree));
        }
    }
    const float dimmed = lit > 0 ? min_float(sum / (float)lit / CLEAR_ENOUGH, 1) : 1;
    const float dim_m = air_m * dimmed * sqrtf(dimmed);
    const float strip_m = deepest > 0 ? MOST_HIDDEN_M / (2 * (float)radians(deepest)) : air_m;
    const float proven_m =
        unproven_s < PROOF_LASTS_S ? air_m : UNPROVEN_SHARE * (float)sight->settings.dry_range_m;
    return min_float(min_float(dim_m, strip_m), proven_m);
}

/* Cuts each beam back to what its ring can do. It goes from the highest down, and passes over those that end
 * within a stretch that is already covered from beside the bike, since they add nothing. */
static void shorten_beams(const struct sight *sight, struct fan *fan, float air_m)
{
    float covered_m = 0;
    for (int i = 0; i < fan->rings; i++) {
        const int ring = fan->upside_down ? i : fan->rings - 1 - i;
        if (fan->until_m[ring] <= covered_m)
            continue;
        const int first =
            sector_of(fan->azimuth_rad[ring] + (float)radians(SIGHT_HALF_DEGREE), SIGHT_DEGREES) -
            SECTOR_DEGREES / 2;
        const float range_m = ring_range_m(sight, &sight->window.ring[ring], first, air_m);
        if (range_m >= max_float(fan->until_m[ring], fan->near_m) && fan->from_m[ring] <= fan->near_m)
            covered_m = fan->until_m[ring];
        fan->until_m[ring] = range_m < fan->near_m ? 0 : min_float(fan->until_m[ring], range_m);
    }
}

static struct stance stance_of(const struct sight *sight, const struct sweep *sweep,
                               const struct report_ego *ego)
{
    struct stance stance = {.bike_from_lidar = {quat_mul(quat_exp((struct vec3){ego->roll, 0, 0}),
                                                         sight->settings.body_from_lidar),
                                                {ego->lidar[0], ego->lidar[1], ego->lidar[2]}},
                            .outline = sight->settings.outline,
                            .rings = sweep->rings};
    for (int ring = 0; ring < sweep->rings; ring++)
        stance.ring_sine[ring] = sinf(sweep->elevation_rad[ring]);
    return stance;
}

static void hear_echoes(struct sight *sight, const struct scan *scan, const struct report_ego *ego,
                        bool has_pose)
{
    const bool vector = sight->settings.vector;
    const float dt_s = sight->unheard.time_s;
    tally_sweep(&sight->tally, scan, sight->ahead, vector);
    landing_find(&sight->landing, &sight->tally, scan, ego, vector);
    road_echo_update(&sight->road, &sight->tally, &sight->landing, sight->ahead, dt_s);
    window_update(&sight->window, &sight->tally, &sight->landing, &sight->road, sight->ahead, sight->unheard,
                  vector);
    sight->air_m = air_update(&sight->air, &sight->tally, &sight->landing, &sight->window, scan,
                              (float)sight->settings.dry_range_m, dt_s, vector);
    witnesses_hear(&sight->witnesses, &sight->window, &sight->tally, &sight->landing, scan, sight->ahead,
                   sight->air_m, has_pose);
    sight->unheard = (struct window_span){0};
}

/* Dirt and weather change slowly beside the lean. So while the view is settled, the echoes of some sweeps go
 * unread. */
static bool can_rest(const struct sight *sight, const struct sweep *sweep, int stopped)
{
    return sight->unheard.sweeps < HEARING_SWEEPS && sight->unheard.time_s < LONGEST_REST_S &&
           sight->tally.rings == sweep->rings && !sight->window.darkening &&
           abs(stopped - sight->stopped) < sweep->rings;
}

void sight_update(struct sight *sight, const struct scan *scan, const struct report_ego *ego,
                  struct report_status *status)
{
    const float dt_s = (float)seconds(scan->sweep->end_ns - scan->sweep->start_ns);
    const bool has_pose = report_has_pose(status);
    sight->unheard.time_s += dt_s;
    sight->unheard.sweeps++;
    const int stopped = KERNEL_PICK(sight->settings.vector, count_stopped)(scan->sweep);
    if (!has_pose || !can_rest(sight, scan->sweep, stopped)) {
        hear_echoes(sight, scan, ego, has_pose);
        sight->stopped = stopped;
    }
    const struct stance stance = stance_of(sight, scan->sweep, ego);
    float way_m[WAYS], clean_m[WAYS];
    for (int i = 0; i < PILLION_SECTORS; i++) {
        struct fan fan;
        fan_cut(&fan, &stance, sight->towards[i], sight->settings.vector);
        if (i % WAY_SECTORS == 0)
            clean_m[i / WAY_SECTORS] = min_float(fan_reach_m(&fan), (float)sight->settings.dry_range_m);
        shorten_beams(sight, &fan, sight->air_m);
        status->sector_seen_m[i] = fan_reach_m(&fan);
    }
    for (enum way way = 0; way < WAYS; way++)
        way_m[way] = status->sector_seen_m[way * WAY_SECTORS];
    status->seen_m.front = way_m[WAY_FRONT];
    status->seen_m.left = way_m[WAY_LEFT];
    status->seen_m.rear = way_m[WAY_REAR];
    status->seen_m.right = way_m[WAY_RIGHT];
    watch_update(&sight->watch, way_m, clean_m, dt_s, status);
}
