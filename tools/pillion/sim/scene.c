#include "tools/pillion/sim/scene.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/error.h"
#include "tools/pillion/sim/memory.h"
#include "tools/pillion/sim/schema.h"

/* Each table defines OWNER as the struct that its rows describe. */
#define FIELD(type, member, low, high, inner)                          \
    {                                                                  \
        type, #member, offsetof(OWNER, member), low, high, inner, NULL \
    }
#define REAL(member, low, high) FIELD(SCHEMA_REAL, member, low, high, NULL)
#define INT(member, low, high) FIELD(SCHEMA_INT, member, low, high, NULL)
#define BOOL(member) FIELD(SCHEMA_BOOL, member, 0, 0, NULL)
#define GROUP(member, inner) FIELD(SCHEMA_GROUP, member, 0, 0, &(inner))
#define INLINE(member, inner) FIELD(SCHEMA_INLINE, member, 0, 0, &(inner))
#define LIST(member, inner, most) FIELD(SCHEMA_LIST, member, 0, most, &(inner))
#define PILE(member, inner, most) FIELD(SCHEMA_PILE, member, 0, most, &(inner))
#define KIND(key, first, last)                                                 \
    {                                                                          \
        SCHEMA_WORD, key, offsetof(OWNER, kind), first, last, NULL, kind_names \
    }
#define FIELDS(...)                                                \
    .size = sizeof(OWNER), .fields = (const struct schema_field[]) \
    {                                                              \
        __VA_ARGS__,                                               \
        {                                                          \
            0                                                      \
        }                                                          \
    }
#define ALONG(member) REAL(member, -1e4, 5e6)
#define ACROSS(member) REAL(member, -500, 500)
#define TIME(member) REAL(member, 0, SIM_MAX_DURATION_S)

static const char *const kind_names[SIM_KINDS] = {
    "car",      "truck",    "two_wheeler", "bicycle", "pedestrian", "parked_car", "parked_truck",
    "building", "tree",     "bush",        "pole",    "sign",       "post",       "box",
    "bridge",   "pavement", "guardrail",   "fence",   "wall",       "hedge",      "tunnel"};

static const char *const signal_names[SIM_SIGNALS] = {"left",      "right", "hazard", "brake",
                                                      "wheelspin", "lock",  "silent"};

static const char *segment_fault(const void *item)
{
    const struct scene_segment *segment = item;
    const bool straight = segment->length_m > 0 && segment->radius_m == 0 && segment->turn_deg == 0;
    const bool arc = segment->length_m == 0 && segment->radius_m > 0 && fabs(segment->turn_deg) >= 0.01;
    return straight || arc ? NULL : "a segment has either length_m, or radius_m and turn_deg";
}

static const char *move_fault(const void *item)
{
    const struct scene_move *move = item;
    if (!isnan(move->t_s) + !isnan(move->at_m) + (move->after_s > 0) > 1)
        return "a move starts by only one of t_s, at_m and after_s";
    return NULL;
}

static const char *waypoint_fault(const void *item)
{
    const struct scene_waypoint *point = item;
    return isnan(point->t_s + point->at_m + point->offset_m) ? "a waypoint needs t_s, at_m and offset_m"
                                                             : NULL;
}

static const char *motion_fault(const struct scene_motion *motion)
{
    if (motion->waypoints.count > 0 && motion->moves.count > 0)
        return "give either waypoints or moves, not both";
    for (int i = 1; i < motion->waypoints.count; i++) {
        const struct scene_waypoint *to = &motion->waypoints.items[i], *from = to - 1;
        if (to->t_s <= from->t_s)
            return "each waypoint's t_s must be later than the one before";
        if (hypot(to->at_m - from->at_m, to->offset_m - from->offset_m) > 100 * (to->t_s - from->t_s))
            return "the waypoints ask for more than 100 m/s";
    }
    return NULL;
}

static const char *bike_fault(const void *item)
{
    return motion_fault(&((const struct scene_bike *)item)->motion);
}

static const char *actor_fault(const void *item)
{
    const struct scene_actor *actor = item;
    return actor->kind == SIM_KINDS ? "an actor needs a class" : motion_fault(&actor->motion);
}

static const char *scenery_fault(const void *item)
{
    const struct scene_scenery *entry = item;
    if (entry->kind == SIM_KINDS)
        return "scenery needs a kind";
    return entry->to_m <= entry->at_m ? "to_m must be greater than at_m" : NULL;
}

static const char *junction_fault(const void *item)
{
    return isnan(((const struct scene_junction *)item)->at_m) ? "a junction needs at_m" : NULL;
}

static const char *dirt_fault(const void *item)
{
    const struct scene_dirt *dirt = item;
    if (dirt->high_deg <= dirt->low_deg)
        return "high_deg must be greater than low_deg";
    return dirt->until_s <= dirt->t_s ? "until_s must be later than t_s" : NULL;
}

static const char *laser_fault(const void *item)
{
    return ((const struct scene_laser *)item)->ring < 0 ? "a dead laser needs a ring" : NULL;
}

static const char *signal_fault(const void *item)
{
    const struct scene_signal *event = item;
    if (event->kind == SIM_SIGNALS)
        return "an event on the bus needs a kind";
    return event->until_s <= event->t_s ? "until_s must be later than t_s" : NULL;
}

#define OWNER struct scene_segment
static const struct schema segment_schema = {FIELDS(REAL(length_m, 0.1, 2e5), REAL(radius_m, 3, 1e5),
                                                    REAL(turn_deg, -3600, 3600), REAL(grade, -0.3, 0.3)),
                                             .defaults = &(const OWNER){0}, .fault = segment_fault};
#undef OWNER

#define OWNER struct scene_junction
static const struct schema junction_schema = {FIELDS(ALONG(at_m)), .defaults = &(const OWNER){NAN},
                                              .fault = junction_fault};
#undef OWNER

#define OWNER struct scene_road
static const struct schema road_schema = {
    FIELDS(LIST(segments, segment_schema, 5000), LIST(junctions, junction_schema, 1000), BOOL(closed),
           INT(lanes, 1, 10), REAL(lane_width_m, 2, 6), REAL(shoulder_m, 0, 100), REAL(hills_m, 0, 20),
           REAL(banks_m, 0, 20))};
#undef OWNER

#define OWNER struct scene_move
const struct scene_move scene_plain_move = {
    .t_s = NAN, .at_m = NAN, .over_s = 2, .speed_mps = NAN, .period_s = 4};
static const struct schema move_schema = {
    FIELDS(TIME(t_s), ALONG(at_m), TIME(after_s), REAL(over_s, 0.1, SIM_MAX_DURATION_S),
           REAL(speed_mps, -20, 100), ACROSS(shift_m), REAL(turn_deg, -36000, 36000), REAL(weave_m, -20, 20),
           REAL(period_s, 1.5, 600)),
    .defaults = &scene_plain_move, .fault = move_fault};
#undef OWNER

#define OWNER struct scene_waypoint
static const struct schema waypoint_schema = {
    FIELDS(REAL(t_s, -60, SIM_MAX_DURATION_S), ALONG(at_m), ACROSS(offset_m)),
    .defaults = &(const OWNER){NAN, NAN, NAN}, .fault = waypoint_fault};
#undef OWNER

#define OWNER struct scene_motion
static const struct schema motion_schema = {FIELDS(
    ALONG(at_m), ACROSS(offset_m), TIME(when_s), REAL(heading_deg, -360, 360), REAL(speed_mps, -20, 100),
    LIST(moves, move_schema, SIM_MAX_MOVES), LIST(waypoints, waypoint_schema, 10000))};
#undef OWNER

#define OWNER struct sim_size
static const struct schema size_schema = {
    FIELDS(REAL(length_m, 0.01, 200), REAL(width_m, 0.01, 200), REAL(height_m, 0.01, 200))};
#undef OWNER

#define OWNER struct scene_bike
static const struct schema bike_schema = {
    FIELDS(INLINE(motion, motion_schema), ALONG(until_m), REAL(wander_m, 0, 2), REAL(shake, 0, 10),
           TIME(stand_s), REAL(stand_deg, -30, 30), BOOL(rider), REAL(rider_height_m, 1.2, 2.5),
           REAL(passenger_height_m, 1.2, 2.5), BOOL(top_box)),
    .fault = bike_fault};
#undef OWNER

#define OWNER struct scene_actor
static const struct schema actor_schema = {
    FIELDS(KIND("class", SIM_CAR, SIM_PEDESTRIAN), INLINE(motion, motion_schema), INLINE(size, size_schema),
           BOOL(dark), BOOL(survey)),
    .defaults =
        &(const OWNER){.kind = SIM_KINDS, .motion.offset_m = -1.75, .size = {NAN, NAN, NAN}, .survey = true},
    .fault = actor_fault};
#undef OWNER

#define OWNER struct scene_scenery
static const struct schema scenery_schema = {
    FIELDS(KIND("kind", SIM_PARKED_CAR, SIM_TUNNEL), ALONG(at_m), ALONG(to_m), ACROSS(offset_m),
           BOOL(both_sides), INLINE(size, size_schema), REAL(heading_deg, -360, 360), REAL(lift_m, -50, 50),
           REAL(every_m, 0.2, 1e5), REAL(share, 0, 1), REAL(scatter_m, 0, 200), BOOL(survey)),
    .defaults = &(const OWNER){.kind = SIM_KINDS,
                               .size = {NAN, NAN, NAN},
                               .at_m = NAN,
                               .to_m = NAN,
                               .every_m = NAN,
                               .share = 1,
                               .survey = true},
    .fault = scenery_fault};
#undef OWNER

#define OWNER struct scene_traffic
static const struct schema traffic_schema = {
    FIELDS(INT(cars, 0, 10000), INT(trucks, 0, 10000), INT(two_wheelers, 0, 10000),
           INT(pedestrians, 0, 10000), REAL(speed_mps, 2, 60), REAL(same_way, 0, 1), REAL(margin_s, 0, 10),
           REAL(pavement_m, 1.5, 100), REAL(roam_m, 0, 100))};
#undef OWNER

#define OWNER struct scene_slip
static const struct schema slip_schema = {FIELDS(TIME(t_s), REAL(over_s, 0.05, SIM_MAX_DURATION_S),
                                                 REAL(roll_deg, -180, 180), REAL(pitch_deg, -90, 90),
                                                 REAL(yaw_deg, -180, 180)),
                                          .defaults = &(const OWNER){.over_s = 0.3}};
#undef OWNER

#define OWNER struct scene_dirt
static const struct schema dirt_schema = {
    FIELDS(REAL(from_deg, -180, 180), REAL(to_deg, -180, 180), REAL(low_deg, -90, 90),
           REAL(high_deg, -90, 90), REAL(passes, 0, 1), REAL(loss, 0, 1), REAL(echo_m, 0, 1), TIME(t_s),
           TIME(until_s)),
    .defaults =
        &(const OWNER){.from_deg = -180, .to_deg = 180, .low_deg = -90, .high_deg = 90, .until_s = INFINITY},
    .fault = dirt_fault};
#undef OWNER

#define OWNER struct scene_laser
static const struct schema laser_schema = {FIELDS(INT(ring, 0, 31), TIME(t_s)),
                                           .defaults = &(const OWNER){.ring = -1}, .fault = laser_fault};
#undef OWNER

#define OWNER struct scene_device
static const struct schema device_schema = {
    FIELDS(REAL(x_m, -3, 3), REAL(y_m, -2, 2), REAL(z_m, -6, 6), REAL(roll_deg, -180, 180),
           REAL(pitch_deg, -90, 90), REAL(yaw_deg, -180, 180), REAL(clock_start_s, 0, 86400),
           REAL(drift_ppm, -1000, 1000), LIST(slips, slip_schema, 16))};
#undef OWNER

#define OWNER struct scene_lidar
static const struct schema lidar_schema = {FIELDS(
    REAL(rpm, 300, 1200), INLINE(device, device_schema), BOOL(dual_return), REAL(noise_m, 0, 0.2),
    REAL(dropout, 0, 1), REAL(packet_loss, 0, 1), REAL(power, 0, 1), REAL(elevation_offset_deg, -10, 10),
    LIST(dirt, dirt_schema, 64), LIST(dead_lasers, laser_schema, 32))};
#undef OWNER

#define OWNER struct scene_imu
static const struct schema imu_schema = {FIELDS(BOOL(present), INLINE(device, device_schema),
                                                REAL(time_offset_ms, -100, 100), REAL(errors, 0, 10),
                                                INT(counter_start, 0, 65535))};
#undef OWNER

#define OWNER struct scene_signal
static const struct schema signal_schema = {
    FIELDS({SCHEMA_WORD, "kind", offsetof(OWNER, kind), 0, SIM_SIGNALS - 1, NULL, signal_names}, TIME(t_s),
           TIME(until_s), REAL(slip_mps, 0, 50)),
    .defaults = &(const OWNER){.kind = SIM_SIGNALS, .until_s = INFINITY, .slip_mps = 5},
    .fault = signal_fault};
#undef OWNER

#define OWNER struct scene_can
static const struct schema can_schema = {FIELDS(BOOL(present), REAL(wheel_scale, 0.5, 2), REAL(crown, 0, 0.5),
                                                REAL(noise_mps, 0, 2), REAL(delay_ms, 0, 1000),
                                                LIST(events, signal_schema, 1000))};
#undef OWNER

#define OWNER struct scene
static const struct schema scene_schema = {
    FIELDS({.type = SCHEMA_BASE, .key = "base"}, REAL(duration_s, 0.1, SIM_MAX_DURATION_S), REAL(rain, 0, 1),
           REAL(wet, 0, 1), REAL(fog_m, 5, 1e4), REAL(clock_start_s, 0, 2.1e9), GROUP(road, road_schema),
           GROUP(bike, bike_schema), PILE(actors, actor_schema, 1000), PILE(scenery, scenery_schema, 5000),
           GROUP(traffic, traffic_schema), GROUP(lidar, lidar_schema), GROUP(imu, imu_schema),
           GROUP(can, can_schema))};
#undef OWNER

static const struct scene default_scene = {
    .duration_s = NAN,
    .fog_m = NAN,
    .clock_start_s = 1790000000,
    .road = {.lanes = 1, .lane_width_m = 3.5},
    .bike = {.motion.offset_m = -1.75,
             .until_m = NAN,
             .shake = 1,
             .stand_deg = 12,
             .rider_height_m = 1.75,
             .passenger_height_m = NAN,
             .rider = true,
             .top_box = true},
    .traffic = {.speed_mps = 12, .same_way = 0.35, .margin_s = 3.5, .pavement_m = 3},
    .lidar = {.device = {.z_m = 1.9, .clock_start_s = NAN, .drift_ppm = NAN},
              .rpm = 600,
              .power = 1,
              .noise_m = 0.02,
              .dropout = 0.01},
    .imu = {.device = {.clock_start_s = NAN, .drift_ppm = NAN},
            .errors = 1,
            .counter_start = -1,
            .present = true},
    .can = {.wheel_scale = 1.03, .crown = 0.2, .noise_mps = 0.03, .delay_ms = 20},
};

int scene_name_length(const struct embedded_file *shipped)
{
    return (int)(strlen(shipped->name) - strlen(".yaml"));
}

static const char *shipped_text(const char *name)
{
    const int length = (int)strlen(name);
    for (const struct embedded_file *shipped = shipped_scenes; shipped->name; shipped++)
        if (scene_name_length(shipped) == length && strncasecmp(shipped->name, name, (size_t)length) == 0)
            return shipped->text;
    return NULL;
}

static bool read_scene(struct scene *scene, const char *name, const char *text, size_t length,
                       struct pillion_error *error)
{
    return schema_read(&scene_schema, scene, (struct schema_source){name, text, length, shipped_text}, error);
}

static bool read_file(struct scene *scene, const char *path, struct pillion_error *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return error_set(error, "%s: %s, and no shipped scene has that name; --list prints them", path,
                         strerror(errno));
    char *text = sim_allocate(SCHEMA_MAX_BYTES + 2, 1);
    const size_t length = fread(text, 1, SCHEMA_MAX_BYTES + 1, file);
    const bool ok = ferror(file) ? error_set(error, "%s: %s", path, strerror(errno))
                                 : read_scene(scene, path, text, length, error);
    free(text);
    fclose(file);
    return ok;
}

static bool read_overrides(struct scene *scene, const char *overrides, struct pillion_error *error)
{
    const size_t size = strlen(overrides) + sizeof "{}";
    char *text = sim_allocate(size, 1);
    snprintf(text, size, overrides[strspn(overrides, " ")] == '{' ? "%s" : "{%s}", overrides);
    const bool ok = read_scene(scene, "--with", text, strlen(text), error);
    free(text);
    return ok;
}

bool scene_load(struct scene *scene, const char *name, const char *overrides, struct pillion_error *error)
{
    *scene = default_scene;
    /* A file of that name comes first, but not a folder: `sim road --out road` must work twice. */
    struct stat status;
    const char *text = stat(name, &status) == 0 && !S_ISDIR(status.st_mode) ? NULL : shipped_text(name);
    if (!(text ? read_scene(scene, name, text, strlen(text), error) : read_file(scene, name, error)))
        return false;
    if (overrides && !read_overrides(scene, overrides, error))
        return false;
    if (scene->road.segments.count == 0)
        SIM_APPEND(scene->road.segments, (struct scene_segment){.length_m = 500});
    if (scene->lidar.device.z_m < 0.2)
        return error_set(error, "%s: lidar.z_m is %g, expected at least 0.2", name, scene->lidar.device.z_m);
    return true;
}

void scene_free(struct scene *scene)
{
    schema_free(&scene_schema, scene);
}
