#include "tools/pillion/calibrate/lidar_mount.h"

#include <stdlib.h>

#include "sensors/rotation_matrix.h"

#define HALT_MPS 0.1
#define RIDING_MPS 2.0
#define STEADY_RADPS 0.03 /* of turning or leaning */
#define STEADY_MPS2 0.4   /* braking and accelerating pitch the bike; turning leans it */
#define LEAST_HALT_S 1.0
#define LEAST_STRAIGHT_S 2.0
enum { REACH = 3 }; /* sweeps to each side, over which motion is judged */
enum phase { PHASE_OTHER, PHASE_HALT, PHASE_STRAIGHT };

struct selection {
    enum phase phase[RIDE_LOG_SWEEPS];
    bool upright[RIDE_LOG_SWEEPS];
    double values[RIDE_LOG_SWEEPS];
};

static struct vec3 unit(struct vec3 v)
{
    return vec3_scale(v, 1 / vec3_norm(v));
}

static struct vec3 velocity_mps(const struct logged_sweep *from, const struct logged_sweep *to)
{
    return vec3_scale(vec3_sub(to->world_from_lidar.position, from->world_from_lidar.position),
                      1 / seconds(to->t_ns - from->t_ns));
}

static double turn_radps(const struct logged_sweep *from, const struct logged_sweep *to)
{
    const struct quat turn =
        quat_mul(quat_inverse(from->world_from_lidar.rotation), to->world_from_lidar.rotation);
    return vec3_norm(quat_log(turn)) / seconds(to->t_ns - from->t_ns);
}

static enum phase phase_of(const struct ride_log *log, int i)
{
    if (!ride_log_is_unbroken(log, i - REACH, i + REACH))
        return PHASE_OTHER;
    const struct logged_sweep *now = &log->sweeps[i], *before = now - REACH, *after = now + REACH;
    const struct vec3 change = vec3_sub(velocity_mps(now, after), velocity_mps(before, now));
    if (!now->road.found || fmax(turn_radps(before, now), turn_radps(now, after)) > STEADY_RADPS ||
        vec3_norm(change) > STEADY_MPS2 * seconds(after->t_ns - now->t_ns))
        return PHASE_OTHER;
    const double speed_mps = vec3_norm(velocity_mps(before, after));
    return speed_mps < HALT_MPS ? PHASE_HALT : speed_mps > RIDING_MPS ? PHASE_STRAIGHT : PHASE_OTHER;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Each of the plane's four numbers is the mean of its middle half, which a sweep that took the pavement for
 * the road cannot move. */
static struct road_plane typical_road(const struct ride_log *log, struct selection *s)
{
    double typical[4] = {0};
    for (int part = 0; part < 4; part++) {
        int count = 0;
        for (int i = 0; i < log->sweep_count; i++) {
            const struct road_plane *road = &log->sweeps[i].road;
            if (s->upright[i])
                s->values[count++] =
                    (const double[]){road->up.x, road->up.y, road->up.z, road->height_m}[part];
        }
        if (count == 0)
            return (struct road_plane){0};
        qsort(s->values, (size_t)count, sizeof *s->values, by_value);
        const int first = count / 4, end = count - first;
        for (int i = first; i < end; i++)
            typical[part] += s->values[i] / (end - first);
    }
    return (struct road_plane){true, unit((struct vec3){typical[0], typical[1], typical[2]}), typical[3]};
}

static struct vec3 mean_force_mps2(const struct ride_log *log, const bool *upright)
{
    struct vec3 sum = {0, 0, 0};
    int count = 0;
    for (int i = 0, sweep = 0; i < log->sample_count; i++) {
        while (sweep < log->sweep_count - 1 && log->sweeps[sweep].t_ns < log->samples[i].t_ns)
            sweep++;
        if (upright[sweep]) {
            sum = vec3_add(sum, log->samples[i].acceleration_mps2);
            count++;
        }
    }
    return vec3_scale(sum, 1.0 / max_int(count, 1));
}

/* In the LiDAR's frame. */
static struct vec3 mean_centripetal_mps2(const struct ride_log *log, const bool *upright)
{
    struct vec3 sum = {0, 0, 0};
    int count = 0;
    for (int i = 0; i < log->sweep_count; i++) {
        if (!upright[i])
            continue;
        const struct logged_sweep *now = &log->sweeps[i], *before = now - REACH, *after = now + REACH;
        const struct vec3 turn = quat_log(
            quat_mul(quat_inverse(before->world_from_lidar.rotation), after->world_from_lidar.rotation));
        const double yaw_radps = vec3_dot(turn, now->road.up) / seconds(after->t_ns - before->t_ns);
        const struct vec3 velocity =
            quat_rotate(quat_inverse(now->world_from_lidar.rotation), velocity_mps(before, after));
        sum = vec3_add(sum, vec3_cross(vec3_scale(now->road.up, yaw_radps), velocity));
        count++;
    }
    return vec3_scale(sum, 1.0 / max_int(count, 1));
}

/* A bend too gentle to be seen as one still leans the bike, by up to 2 degrees. */
static struct road_plane without_lean(struct road_plane road, struct vec3 centripetal_mps2)
{
    const struct vec3 balance = vec3_add(road.up, vec3_scale(centripetal_mps2, 1 / GRAVITY_MPS2));
    return road.found ? (struct road_plane){true, unit(balance), road.height_m * vec3_norm(balance)} : road;
}

struct lidar_mount lidar_mount_find(const struct ride_log *log)
{
    struct selection s = {0};
    struct lidar_mount mount = {0};
    struct vec3 travel = {0, 0, 0};
    for (int i = 0; i < log->sweep_count; i++) {
        const struct logged_sweep *now = &log->sweeps[i];
        s.phase[i] = phase_of(log, i);
        if (s.phase[i] != PHASE_OTHER)
            *(s.phase[i] == PHASE_HALT ? &mount.halt_s : &mount.straight_s) +=
                seconds(now[1].t_ns - now->t_ns);
        if (s.phase[i] == PHASE_STRAIGHT)
            travel = vec3_add(travel, quat_rotate(quat_inverse(now->world_from_lidar.rotation),
                                                  velocity_mps(now - REACH, now + REACH)));
    }
    mount.has_forward = mount.straight_s >= LEAST_STRAIGHT_S;
    if (!mount.has_forward && mount.halt_s < LEAST_HALT_S)
        return mount;

    /* Only riding shows what is upright. A halt, which may be on the stand, is a first guess at best. */
    for (int i = 0; i < log->sweep_count; i++)
        s.upright[i] = s.phase[i] == (mount.has_forward ? PHASE_STRAIGHT : PHASE_HALT);
    mount.road = without_lean(typical_road(log, &s), mean_centripetal_mps2(log, s.upright));
    mount.forward = mount.has_forward ? unit(travel) : travel;
    mount.force_mps2 = mean_force_mps2(log, s.upright);
    return mount;
}

struct quat lidar_mount_rotation(struct vec3 up, struct vec3 forward)
{
    struct vec3 left = vec3_cross(up, forward);
    if (vec3_norm(left) < 0.1)
        left = vec3_cross(up, (struct vec3){forward.y, forward.z, forward.x});
    left = unit(left);
    forward = vec3_cross(left, up);
    struct quat rotation;
    quat_from_rotation_matrix(
        &(struct mat3){{{forward.x, forward.y, forward.z}, {left.x, left.y, left.z}, {up.x, up.y, up.z}}}, 1,
        &rotation);
    return rotation;
}
