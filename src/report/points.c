#include "report/points.h"

#include <inttypes.h>
#include <stdio.h>

enum { SQUARE_BITS = 18, LABELS = LABEL_STRAY + 1 };

#define UNITS_PER_M 100.0F
#define REACH_M 300.0F /* within what 16 bits of centimetres hold, whichever way the bike faces */

/* The quotas add up to POINTS_MAX, and what a layer leaves unused goes to the next. */
static const struct layer {
    const char *name;
    enum label label;
    int quota;
} layers[] = {
    {"stray", LABEL_STRAY, 512}, {"moving", LABEL_MOVING, 4096}, {"novel", LABEL_NOVEL, 5632},
    {"map", LABEL_MAP, 6144},    {"ground", LABEL_GROUND, 8192},
};

/* Seen from above, a wall is many points on one spot, so each label keeps one point per square. */
static const float squares_per_m[LABELS] = {
    [LABEL_NOVEL] = 8, [LABEL_GROUND] = 4, [LABEL_MAP] = 6, [LABEL_MOVING] = 16, [LABEL_STRAY] = 4};

struct selection {
    uint64_t pixels[SWEEP_MAX_PIXELS / 64];
    int count[LABELS];
};

static bool within_reach(const struct scan *scan, int pixel)
{
    const float x = scan->x[pixel];
    const float y = scan->y[pixel];
    const float z = scan->z[pixel];
    return x * x + y * y + z * z < REACH_M * REACH_M;
}

/* Squares are hashed to bits, so now and then one is taken for another and loses its point. */
static void select_points(const struct scan *scan, struct selection *out)
{
    uint64_t taken[(1 << SQUARE_BITS) / 64] = {0};
    const int pixels = sweep_pixels(scan->sweep);
    for (int pixel = 0; pixel < pixels; pixel++) {
        const uint32_t label = scan->label[pixel];
        if (label == LABEL_NONE || label >= LABELS || !within_reach(scan, pixel))
            continue;
        const uint32_t across = (uint32_t)floor_int(scan->x[pixel] * squares_per_m[label]);
        const uint32_t along = (uint32_t)floor_int(scan->y[pixel] * squares_per_m[label]);
        const uint32_t bit =
            (across * 0x9E3779B1U + along * 0x85EBCA77U + label * 0xC2B2AE3DU) >> (32 - SQUARE_BITS);
        if (taken[bit / 64] >> (bit % 64) & 1)
            continue;
        taken[bit / 64] |= UINT64_C(1) << (bit % 64);
        out->pixels[pixel / 64] |= UINT64_C(1) << (pixel % 64);
        out->count[label]++;
    }
}

static isometry bike_from_scan(const struct report_ego *ego, const struct scan *scan)
{
    const struct pose scan_from_bike = {quat_from_euler((struct euler){.yaw = ego->yaw}),
                                        vec3_sub((struct vec3){ego->x, ego->y, ego->z}, scan->origin)};
    return isometry_from_pose(pose_inverse(scan_from_bike));
}

/* Three little-endian 16-bit numbers are exactly eight digits of base64, so no padding is ever needed. */
static char *put_point(char *out, const isometry *to_bike, const struct scan *scan, int pixel)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint64_t bits = 0;
    const vec3s point = isometry_apply(to_bike, (vec3s){{scan->x[pixel], scan->y[pixel], scan->z[pixel]}});
    for (int axis = 0; axis < 3; axis++) {
        const float m = point.raw[axis];
        const float bounded = min_float(max_float(m * UNITS_PER_M, INT16_MIN), INT16_MAX);
        const uint16_t units = (uint16_t)floor_int(bounded + 0.5F);
        bits = bits << 16 | (uint64_t)(units & 0xFF) << 8 | units >> 8;
    }
    for (int shift = 42; shift >= 0; shift -= 6)
        *out++ = digits[bits >> shift & 63];
    return out;
}

/* Writes `wanted` of the label's selected points, evenly spread among them. */
static char *put_layer(char *out, const struct report_ego *ego, const struct scan *scan,
                       const struct selection *selection, enum label label, int wanted)
{
    const isometry to_bike = bike_from_scan(ego, scan);
    int owed = 0;
    for (int word = 0; word < COUNT_OF(selection->pixels); word++)
        for (uint64_t rest = selection->pixels[word]; rest; rest &= rest - 1) {
            const int pixel = word * 64 + __builtin_ctzll(rest);
            if (scan->label[pixel] != label)
                continue;
            owed += wanted;
            if (owed >= selection->count[label]) {
                owed -= selection->count[label];
                out = put_point(out, &to_bike, scan, pixel);
            }
        }
    return out;
}

size_t points_message(const struct report *report, const struct scan *scan, char out[POINTS_MESSAGE_SIZE])
{
    struct selection selection = {0};
    if (scan)
        select_points(scan, &selection);

    char *end = out + snprintf(out, 64, POINTS_TOPIC " {\"v\":1,\"seq\":%" PRIu64, report->seq);
    int room = 0;
    for (int i = 0; i < COUNT_OF(layers); i++) {
        room += layers[i].quota;
        const int wanted = min_int(room, selection.count[layers[i].label]);
        room -= wanted;
        end += snprintf(end, 16, ",\"%s\":\"", layers[i].name);
        if (scan && wanted > 0)
            end = put_layer(end, &report->ego, scan, &selection, layers[i].label, wanted);
        *end++ = '"';
    }
    *end++ = '}';
    *end = '\0';
    return (size_t)(end - out);
}
