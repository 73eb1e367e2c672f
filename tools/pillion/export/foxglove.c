#include "tools/pillion/export/foxglove.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report/names.h"

enum { FIELD_UINT8 = 1, FIELD_FLOAT32 = 7, LINE_STRIP = 0 }; /* Foxglove's enumerations */

struct packed_point {
    float x, y, z;
    uint8_t intensity, label, ring, spare;
};

struct colour {
    double r, g, b;
};

static const struct colour standing = {0.53, 0.59, 0.67};
static const struct colour moving = {0.27, 0.78, 1};
static const struct colour informing = {1, 0.71, 0.15};
static const struct colour warning = {1, 0.3, 0.33};
static const struct colour corridor = {0.25, 0.62, 0.5};
static const struct colour path = {0.31, 0.85, 0.72};

static json_t *time_json(int64_t t_ns)
{
    const json_int_t since_1970 = t_ns > 0 ? t_ns : 0;
    return json_pack("{sIsI}", "sec", since_1970 / NS_PER_S, "nsec", since_1970 % NS_PER_S);
}

static json_t *vector_json(struct vec3 v)
{
    return json_pack("{sfsfsf}", "x", v.x, "y", v.y, "z", v.z);
}

static json_t *rotation_json(struct quat q)
{
    return json_pack("{sfsfsfsf}", "x", q.x, "y", q.y, "z", q.z, "w", q.w);
}

static json_t *pose_json(struct vec3 position, double yaw)
{
    return json_pack("{soso}", "position", vector_json(position), "orientation",
                     rotation_json(quat_from_euler((struct euler){.yaw = yaw})));
}

static json_t *colour_json(struct colour colour, double opacity)
{
    return json_pack("{sfsfsfsf}", "r", colour.r, "g", colour.g, "b", colour.b, "a", opacity);
}

json_t *foxglove_transform(int64_t t_ns, const char *parent, const char *child, struct pose parent_from_child)
{
    return json_pack("{sosssssoso}", "timestamp", time_json(t_ns), "parent_frame_id", parent,
                     "child_frame_id", child, "translation", vector_json(parent_from_child.position),
                     "rotation", rotation_json(parent_from_child.rotation));
}

static json_t *base64_json(const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = malloc((size + 2) / 3 * 4 + 1);
    if (!text)
        return NULL;
    size_t length = 0;
    for (size_t i = 0; i < size; i += 3) {
        const size_t left = size - i;
        const uint32_t bits = (uint32_t)bytes[i] << 16 | (left > 1 ? (uint32_t)bytes[i + 1] << 8 : 0) |
                              (left > 2 ? bytes[i + 2] : 0);
        for (size_t digit = 0; digit < 4; digit++)
            text[length++] = digit <= left ? digits[bits >> (18 - 6 * digit) & 63] : '=';
    }
    json_t *json = json_stringn_nocheck(text, length);
    free(text);
    return json;
}

static json_t *field_json(const char *name, size_t offset, int type)
{
    return json_pack("{sssisi}", "name", name, "offset", (int)offset, "type", type);
}
#define FIELD(name, type) field_json(#name, offsetof(struct packed_point, name), type)

/* Far finer than the sensor's noise, and the bits that it clears let the file compress. */
static float to_half_centimetre(float m)
{
    return roundf(m * 256) / 256;
}

json_t *foxglove_points(int64_t t_ns, const struct scan *scan)
{
    const int pixels = scan ? sweep_pixels(scan->sweep) : 0;
    struct packed_point *points = malloc(SWEEP_MAX_PIXELS * sizeof *points);
    if (!points)
        return NULL;
    size_t count = 0;
    for (int pixel = 0; pixel < pixels; pixel++)
        if (scan->label[pixel] != LABEL_NONE)
            points[count++] = (struct packed_point){.x = to_half_centimetre(scan->x[pixel]),
                                                    .y = to_half_centimetre(scan->y[pixel]),
                                                    .z = to_half_centimetre(scan->z[pixel]),
                                                    .intensity = scan->sweep->intensity[pixel],
                                                    .label = scan->label[pixel],
                                                    .ring = (uint8_t)(pixel % scan->sweep->stride)};
    json_t *data = base64_json((const uint8_t *)points, count * sizeof *points);
    free(points);
    return json_pack("{sosssosis[oooooo]so}", "timestamp", time_json(t_ns), "frame_id", "world", "pose",
                     pose_json(scan ? scan->origin : (struct vec3){0}, 0), "point_stride",
                     (int)sizeof(struct packed_point), "fields", FIELD(x, FIELD_FLOAT32),
                     FIELD(y, FIELD_FLOAT32), FIELD(z, FIELD_FLOAT32), FIELD(intensity, FIELD_UINT8),
                     FIELD(label, FIELD_UINT8), FIELD(ring, FIELD_UINT8), "data", data);
}

static struct colour colour_of(const struct report *report, const struct report_track *track)
{
    int level = 0;
    for (int i = 0; i < report->alert_count; i++)
        if (report->alerts[i].track == track->id)
            level = max_int(level, report->alerts[i].level);
    return level >= 2 ? warning : level == 1 ? informing : track->moving ? moving : standing;
}

static json_t *cube_json(const struct report_track *track, struct colour colour)
{
    return json_pack("{sososo}", "pose",
                     pose_json((struct vec3){track->x, track->y, track->height / 2}, track->heading), "size",
                     vector_json((struct vec3){track->length, track->width, track->height}), "color",
                     colour_json(colour, track->coasting ? 0.2 : 0.45));
}

static json_t *label_json(const struct report_track *track, struct colour colour)
{
    char text[96];
    snprintf(text, sizeof text, "%s %u, %.0f km/h", report_class_names[track->object_class], track->id,
             hypotf(track->vx, track->vy) * 3.6);
    return json_pack("{sosbsisbsoss}", "pose",
                     pose_json((struct vec3){track->x, track->y, track->height + 0.5}, 0), "billboard", true,
                     "font_size", 13, "scale_invariant", true, "color", colour_json(colour, 1), "text", text);
}

static json_t *line_json(const struct pillion_line *line, struct colour colour)
{
    json_t *points = json_array();
    for (int i = 0; i < line->count; i++)
        json_array_append_new(points, vector_json((struct vec3){line->xy[i][0], line->xy[i][1], 0}));
    return json_pack("{sisosfsbsosos[]s[]}", "type", LINE_STRIP, "pose", pose_json((struct vec3){0}, 0),
                     "thickness", 0.15, "scale_invariant", false, "points", points, "color",
                     colour_json(colour, 1), "colors", "indices");
}

json_t *foxglove_scene(const struct report *report)
{
    json_t *cubes = json_array();
    json_t *texts = json_array();
    for (int i = 0; i < report->track_count; i++) {
        const struct report_track *track = &report->tracks[i];
        json_array_append_new(cubes, cube_json(track, colour_of(report, track)));
        json_array_append_new(texts, label_json(track, colour_of(report, track)));
    }
    json_t *lines = json_pack("[ooo]", line_json(&report->corridor_left, corridor),
                              line_json(&report->corridor_right, corridor), line_json(&report->path, path));
    json_t *entity = json_pack("{sosssssosbsososo s[]s[]s[]s[]s[]s[]}", "timestamp", time_json(report->t_ns),
                               "frame_id", "bike", "id", "report", "lifetime", time_json(0), "frame_locked",
                               false, "cubes", cubes, "texts", texts, "lines", lines, "metadata", "arrows",
                               "spheres", "cylinders", "triangles", "models");
    return json_pack("{s[]s[o]}", "deletions", "entities", entity);
}
