/* Off the map, the locator goes round: search the index with one scan, fit that scan at each place in
 * contention, then confirm the winner on the scans that follow, for as long as its proof takes. A winner that
 * stops fitting sends it back to the start. */
#include "relocalise/locator.h"

#include <stdlib.h>
#include <string.h>

#include "map/tile_pool.h"
#include "relocalise/dispute.h"
#include "relocalise/place_fit.h"
#include "relocalise/proof.h"

enum {
    /* Work in one sweep. */
    SEARCH_BUDGET = 900000,
    FITTING_VOXELS = 12000,
    CONFIRM_VOXELS = 6000,
    RIDING_VOXELS = 5000,
    CONFIRM_POINTS = 2000,

    CONTENDERS_PER_SEARCH = 5,
    HOPELESS_FITS = 4,
    CONFIRMATIONS = 3,
    MAX_FAILURES = 3,
    NEAR_REST_SWEEPS = 5,
    EAGER_SEARCHES = 4,
    MAX_REST_SWEEPS = 15,
    ANY_WAY_EVERY = 4, /* searches */
    MISMATCHES_TO_TELL = 3,
    MISMATCHES_TO_LEAVE = 10,
    SWEEPS_TO_BE_SURE = 30,
    GLIMPSE_EVERY = 3, /* sweeps */
    NEW_VIEW_M = 6, /* ridden, after which a scan that agreed with the map is worth following with another */
    NEW_VIEW_SWEEPS = 12, /* or after so many, in which traffic may have cleared the view */
    GLIMPSES = 8,
    FAULT_HOLD_SWEEPS = 10,
};

/* Confirmed poses agree this well. */
static const double STEADY_M = 0.1;
/* Odometry is taken to be within this of the truth, and as many standard deviations of its speed besides.
 * That is twice what one ride needs, since in a tunnel the survey has drifted too. */
static const double DRIFT_SIGMAS = 6;
static const double DRIFT_M = 5, DRIFT_SHARE = 0.02, DRIFT_RAD = 0.1, MAX_DRIFT_M = 200, TOP_SPEED_MPS = 40;

enum phase { SEARCHING, FITTING, CONFIRMING, ON_MAP };

struct attempt {
    bool running;
    int rest_sweeps; /* until it may begin again */
    struct place_query query;
    struct place_search search;
};

/* What is known of the latest place at which the map fitted. */
struct memory {
    bool known;
    uint32_t epoch;
    int64_t t_ns;
    struct vec3 on_map;
    double drift_m; /* since */
};

/* The last attachment that was ridden on for long enough to be weighed against the next. */
struct anchor {
    bool known;
    uint32_t epoch;
    struct pose map_from_world;
    double held_m, drift_m; /* before, and since */
};

struct locator {
    const struct map_source *source;
    struct tile_pool *pool;
    bool vector;
    enum phase phase;
    uint32_t epoch;
    struct vec3 last_position;
    struct pose map_from_world;
    struct map_link link;
    struct map_place place;
    struct memory memory;
    struct anchor anchor;
    struct proof proof;
    int64_t last_ns;
    int searches, damaged_sweeps, late_sweeps;
    int confirmations, mismatches, trusted_sweeps;

    /* The whole of a large map takes many sweeps; meanwhile the expected place is tried again and again. */
    struct attempt everywhere, nearby;
    struct attempt *fitting;
    int contenders, fitted;
    struct pool_state tiles; /* around the next contender */
    struct place_fit fits[SEARCH_MAX_PLACES];

    struct place_query latest;
    struct query_grid grid;
    struct ndt_points points;

    /* A house that was in view when the search began may be too near, or behind, when there is a fit. */
    struct glimpse glimpses[GLIMPSES];
    int newest, unheard;
    int newest_sweeps; /* since it was taken */
};

struct locator *locator_create(const struct map_source *source, bool vector)
{
    struct locator *locator = calloc(1, sizeof *locator);
    if (!locator || !source)
        return locator;
    /* Takes these pages now, and not in the first search. */
    explicit_bzero(locator, offsetof(struct locator, glimpses));
    locator->source = source;
    locator->vector = vector;
    locator->newest_sweeps = GLIMPSE_EVERY;
    locator->pool = tile_pool_create(source, locator->vector);
    if (!locator->pool) {
        free(locator);
        return NULL;
    }
    locator->link.voxels = tile_pool_voxels(locator->pool);
    return locator;
}

void locator_destroy(struct locator *locator)
{
    if (locator)
        tile_pool_destroy(locator->pool);
    free(locator);
}

const struct map_link *locator_link(const struct locator *locator)
{
    return locator->phase == ON_MAP ? &locator->link : NULL;
}

const struct map_place *locator_place(const struct locator *locator)
{
    return locator->place.lines ? &locator->place : NULL;
}

static struct pool_state load(struct locator *l, struct vec3 focus, float radius_m, int voxel_budget)
{
    const struct pool_state state = tile_pool_step(l->pool, focus, radius_m, voxel_budget);
    l->damaged_sweeps = state.damaged ? FAULT_HOLD_SWEEPS : l->damaged_sweeps;
    l->late_sweeps = state.late ? FAULT_HOLD_SWEEPS : l->late_sweeps;
    return state;
}

static struct vec3 position_on_map(const struct locator *l, const struct ego_state *ego)
{
    return pose_apply(l->map_from_world, ego->world_from_body.position);
}

static void remember(struct locator *l, const struct ego_state *ego, double drift_m)
{
    l->memory = (struct memory){true, ego->epoch, ego->t_ns, position_on_map(l, ego), drift_m};
}

static struct pose attachment(const struct place_query *query, const struct place_fit *fit)
{
    return pose_compose(fit->map_from_query, (struct pose){QUAT_IDENTITY, vec3_scale(query->origin, -1)});
}

static void adopt(struct locator *l, const struct place_query *query, const struct place_fit *fit)
{
    l->map_from_world = attachment(query, fit);
}

/* Just off a small map, a stretch of road may look like one on it; odometry knows better. */
static enum testimony hear_odometry(const struct locator *l, const struct ego_state *ego,
                                    struct pose map_from_world)
{
    const struct vec3 at = ego->world_from_body.position;
    const struct vec3 apart =
        vec3_sub(pose_apply(map_from_world, at), pose_apply(l->anchor.map_from_world, at));
    if (!l->anchor.known || l->anchor.epoch != ego->epoch)
        return ODOMETRY_SILENT;
    if (hypot(apart.x, apart.y) > 2 * (DRIFT_M + l->anchor.drift_m))
        return ODOMETRY_DISAGREES;
    return l->anchor.drift_m < MAX_DRIFT_M ? ODOMETRY_AGREES : ODOMETRY_SILENT;
}

/* Where the bike should be, by odometry or, if that was lost meanwhile, by how far it can have come. */
static bool expected_area(const struct locator *l, const struct ego_state *ego, struct search_area *area)
{
    const struct memory *memory = &l->memory;
    if (memory->epoch == ego->epoch) {
        const struct vec3 at = position_on_map(l, ego);
        *area = (struct search_area){{at.x, at.y, quat_to_euler(l->map_from_world.rotation).yaw, 0},
                                     DRIFT_M + memory->drift_m,
                                     DRIFT_RAD};
    } else {
        *area = (struct search_area){{memory->on_map.x, memory->on_map.y, 0, 0},
                                     DRIFT_M + TOP_SPEED_MPS * fabs(seconds(ego->t_ns - memory->t_ns)),
                                     M_PI};
    }
    return memory->known && area->radius_m < MAX_DRIFT_M;
}

static void begin(struct locator *l, struct attempt *attempt, const struct scan *scan,
                  const struct ego_state *ego, const struct search_area *area)
{
    place_query_take(&attempt->query, &l->grid, scan, ego->world_from_body.position,
                     quat_to_euler(ego->world_from_body.rotation).yaw);
    /* A bike nearly always points along the road, which leaves a third of the work and of the look-alikes. */
    attempt->query.along_road = !area && l->searches % ANY_WAY_EVERY != ANY_WAY_EVERY - 1;
    place_search_begin(&attempt->search, &l->source->index, &attempt->query, area, l->vector);
    attempt->running = true;
}

static void load_contender(struct locator *l, int voxel_budget)
{
    const struct place place = l->fitting->search.places[l->fitted];
    l->tiles = load(l, (struct vec3){place.x, place.y, 0}, QUERY_RANGE_M, voxel_budget);
}

static void search(struct locator *l, const struct scan *scan, const struct ego_state *ego)
{
    struct search_area area;
    int budget = SEARCH_BUDGET / 2; /* taking a query costs the other half */
    if (!l->nearby.running && l->nearby.rest_sweeps == 0 && expected_area(l, ego, &area))
        begin(l, &l->nearby, scan, ego, &area);
    else if (!l->everywhere.running && l->everywhere.rest_sweeps == 0)
        begin(l, &l->everywhere, scan, ego, NULL);
    else
        budget = SEARCH_BUDGET;

    struct attempt *attempt = l->nearby.running ? &l->nearby : &l->everywhere;
    if (!attempt->running || !place_search_run(&attempt->search, budget))
        return;
    attempt->running = false;
    /* A bike that has long been off the map is likely to stay so, and the processor has other work. */
    l->searches += attempt == &l->everywhere;
    attempt->rest_sweeps = attempt == &l->nearby
                               ? NEAR_REST_SWEEPS
                               : clamp_int(l->searches - EAGER_SEARCHES, 0, MAX_REST_SWEEPS);
    l->contenders = place_contenders(&attempt->search);
    /* Fitting many takes longer than a fresh search, which may leave fewer; so patience grows slowly. */
    if (l->contenders > 0 &&
        l->contenders <= CONTENDERS_PER_SEARCH * clamp_int(l->searches, 1, SEARCH_MAX_PLACES)) {
        l->phase = FITTING;
        l->fitting = attempt;
        l->fitted = 0;
        load_contender(l, 0);
    }
}

/* A sweep either unpacks tiles or fits, so that neither makes it long. */
static void fit_contenders(struct locator *l, const struct ego_state *ego)
{
    if (l->tiles.covered_m < QUERY_RANGE_M) {
        load_contender(l, FITTING_VOXELS);
        return;
    }
    const struct place_query *query = &l->fitting->query;
    const struct place place = l->fitting->search.places[l->fitted];
    l->fits[l->fitted++] =
        place_fit_find(query, l->link.voxels, place, l->tiles.low_z, l->tiles.high_z, &l->points, l->vector);
    const struct place_fit *best = place_fit_winner(l->fits, l->fitted);
    if (l->fitted < l->contenders && (best || l->fitted < HOPELESS_FITS)) {
        load_contender(l, 0);
        return;
    }
    l->phase = best ? CONFIRMING : SEARCHING;
    if (best) {
        const enum testimony testimony = hear_odometry(l, ego, attachment(query, best));
        proof_begin(&l->proof, testimony, l->anchor.held_m);
        adopt(l, query, best);
        remember(l, ego, DRIFT_SHARE * vec3_norm(vec3_sub(ego->world_from_body.position, query->origin)));
        l->confirmations = l->mismatches = 0;
    }
}

static void take_glimpse(struct locator *l, const struct scan *scan, const struct ego_state *ego)
{
    l->newest = (l->newest + 1) % GLIMPSES;
    l->newest_sweeps = 0;
    l->unheard = min_int(l->unheard + 1, GLIMPSES);
    glimpse_take(&l->glimpses[l->newest], scan, ego->world_from_body.position,
                 quat_to_euler(ego->world_from_body.rotation).yaw, l->vector);
}

/* This scan, after the earlier ones that have not been heard. */
static void hear_scan(struct locator *l, const struct scan *scan, const struct ego_state *ego,
                      struct pool_state tiles)
{
    if (!proof_is_open(&l->proof))
        return;
    for (take_glimpse(l, scan, ego); l->unheard > 0; l->unheard--) {
        const struct glimpse *glimpse = &l->glimpses[(l->newest + GLIMPSES + 1 - l->unheard) % GLIMPSES];
        proof_hear(&l->proof,
                   glimpse_verdict(glimpse, l->link.voxels, tiles.high_z, l->map_from_world, l->vector));
    }
}

static void confirm(struct locator *l, const struct scan *scan, const struct ego_state *ego)
{
    const struct vec3 expected = position_on_map(l, ego);
    const struct pool_state tiles = load(l, expected, POOL_MAX_RADIUS_M, CONFIRM_VOXELS);
    if (tiles.covered_m < 0.5 * QUERY_RANGE_M)
        return;
    ndt_thin(scan, CONFIRM_POINTS, &l->points, l->vector);
    const struct pose guess = pose_compose(l->map_from_world, (struct pose){QUAT_IDENTITY, scan->origin});
    struct ndt_result match =
        ndt_align(&l->points, l->link.voxels, guess, l->confirmations ? NDT_NARROW : NDT_WIDE, l->vector);
    place_query_take_points(&l->latest, &l->grid, scan, scan->origin,
                            quat_to_euler(ego->world_from_body.rotation).yaw);
    const struct place_fit fit = place_fit_judge(&l->latest, l->link.voxels, &match);
    const bool good = place_fit_good(&fit);
    if (good)
        adopt(l, &l->latest, &fit);
    const bool steady = vec3_norm(vec3_sub(position_on_map(l, ego), expected)) < STEADY_M;
    l->confirmations = good ? (steady ? l->confirmations : 0) + 1 : 0;
    l->mismatches = l->confirmations >= CONFIRMATIONS ? 0 : l->mismatches + (!good || !steady);
    const bool heard = good && tiles.covered_m >= GLIMPSE_RANGE_M;
    if (heard) {
        hear_scan(l, scan, ego, tiles);
        remember(l, ego, 0);
    }
    if (l->confirmations >= CONFIRMATIONS && heard && proof_stands(&l->proof)) {
        l->phase = ON_MAP;
        l->link.world_from_map = pose_inverse(l->map_from_world);
        l->everywhere.running = false;
        l->searches = l->trusted_sweeps = 0;
    } else if (l->mismatches > MAX_FAILURES) {
        l->phase = SEARCHING;
    }
}

/* The matching itself is ego's. */
static void follow(struct locator *l, const struct ego_state *ego)
{
    l->mismatches = ego->map_trusted ? 0 : l->mismatches + 1;
    if (ego->map_trusted)
        remember(l, ego, 0);
    l->trusted_sweeps = min_int(l->trusted_sweeps + ego->map_trusted, SWEEPS_TO_BE_SURE);
    if (ego->map_trusted && l->trusted_sweeps == SWEEPS_TO_BE_SURE)
        l->anchor = (struct anchor){true, ego->epoch, l->map_from_world, l->proof.held_m, 0};
    if (l->mismatches == MISMATCHES_TO_LEAVE)
        l->phase = SEARCHING;
}

static bool has_new_view(const struct locator *l, const struct ego_state *ego)
{
    return l->newest_sweeps == NEW_VIEW_SWEEPS ||
           vec3_norm(vec3_sub(ego->world_from_body.position, l->glimpses[l->newest].bike)) > NEW_VIEW_M;
}

/* A young fix is still tested against what comes into view. */
static void ride_on_map(struct locator *l, const struct scan *scan, const struct ego_state *ego)
{
    const struct pool_state tiles = load(l, position_on_map(l, ego), POOL_MAX_RADIUS_M, RIDING_VOXELS);
    const bool due = l->newest_sweeps >= GLIMPSE_EVERY && (l->proof.doubts > 0 || has_new_view(l, ego));
    if (due && ego->map_trusted && tiles.covered_m >= GLIMPSE_RANGE_M)
        hear_scan(l, scan, ego, tiles);
    if (proof_fails(&l->proof)) {
        l->phase = CONFIRMING;
        l->anchor.known = false;
    }
}

static void count_down(int *sweeps)
{
    *sweeps -= *sweeps > 0;
}

static void advance(struct locator *l, const struct ego_state *ego, double speed_sd_mps)
{
    const double step_m = vec3_norm(vec3_sub(ego->world_from_body.position, l->last_position));
    const double drift_m =
        DRIFT_SHARE * step_m + DRIFT_SIGMAS * speed_sd_mps * seconds(ego->t_ns - l->last_ns);
    l->memory.drift_m += drift_m;
    l->anchor.drift_m += drift_m;
    l->last_ns = ego->t_ns;
    if (ego->epoch == l->epoch)
        proof_ride(&l->proof, step_m);
    l->last_position = ego->world_from_body.position;
    if (ego->epoch != l->epoch) {
        l->epoch = ego->epoch;
        l->phase = SEARCHING;
        l->nearby.running = l->everywhere.running = false;
        l->unheard = 0;
    }
    if (l->phase == ON_MAP)
        follow(l, ego);
}

void locator_report(struct locator *locator, const struct ego_state *ego, struct report *out)
{
    out->ego.on_map = false;
    locator->place.lines = NULL;
    if (!locator->source)
        return;
    advance(locator, ego, out->ego.speed_sd);
    out->status.faults |= (locator->damaged_sweeps ? PILLION_FAULT_BIT(MAP_TILE_DAMAGED) : 0) |
                          (locator->late_sweeps ? PILLION_FAULT_BIT(MAP_TILE_LATE) : 0);
    if (locator->phase != ON_MAP || locator->mismatches >= MISMATCHES_TO_TELL || ego->health != EGO_TRACKING)
        return;
    const struct pose on_map = pose_compose(locator->map_from_world, ego->world_from_body);
    const struct vec3 at = vec3_add(locator->source->index.origin, on_map.position);
    out->ego.on_map = true;
    out->ego.map.x = at.x, out->ego.map.y = at.y, out->ego.map.z = at.z;
    out->ego.map.yaw = quat_to_euler(on_map.rotation).yaw;
    locator->place = (struct map_place){&locator->source->lines, on_map.position, out->ego.map.yaw};
}

void locator_work(struct locator *locator, const struct scan *scan, const struct ego_state *ego)
{
    struct locator *l = locator;
    count_down(&l->damaged_sweeps);
    count_down(&l->late_sweeps);
    count_down(&l->nearby.rest_sweeps);
    count_down(&l->everywhere.rest_sweeps);
    if (!l->source || (ego->health != EGO_TRACKING && l->phase != ON_MAP))
        return;
    if (l->newest_sweeps >= GLIMPSE_EVERY && (l->phase == SEARCHING || l->phase == FITTING))
        take_glimpse(l, scan, ego);
    switch (l->phase) {
    case SEARCHING:
        search(l, scan, ego);
        break;
    case FITTING:
        fit_contenders(l, ego);
        break;
    case CONFIRMING:
        confirm(l, scan, ego);
        break;
    case ON_MAP:
        ride_on_map(l, scan, ego);
        break;
    }
    l->newest_sweeps = min_int(l->newest_sweeps + 1, NEW_VIEW_SWEEPS);
}
