#include "tools/pillion/export/ride_mcap.h"

#include <stdlib.h>
#include <string.h>

#include "report/json.h"
#include "tools/pillion/export/foxglove.h"
#include "tools/pillion/export/schemas.h"

enum channel { TRANSFORMS, POINTS, BOXES, REPORTS, CHANNELS };

bool ride_mcap_add_channels(struct mcap *mcap)
{
    static const struct {
        const char *topic, *type;
    } channels[CHANNELS] = {
        [TRANSFORMS] = {"/tf", "foxglove.FrameTransform"},
        [POINTS] = {"/points", "foxglove.PointCloud"},
        [BOXES] = {"/boxes", "foxglove.SceneUpdate"},
        [REPORTS] = {"/report", SCHEMA_REPORT},
    };
    for (int i = 0; i < CHANNELS; i++) {
        char *schema = schema_text(channels[i].type);
        if (!schema)
            return false;
        mcap_add_channel(mcap, channels[i].topic, channels[i].type, schema);
        free(schema);
    }
    return true;
}

/* Releases message. */
static bool write_json(struct mcap *mcap, enum channel channel, int64_t t_ns, json_t *message)
{
    char *text = json_dumps(message, JSON_COMPACT | JSON_REAL_PRECISION(10));
    json_decref(message);
    const bool ok = text && mcap_write(mcap, channel, t_ns, text, strlen(text));
    free(text);
    return ok;
}

static bool write_transforms(struct mcap *mcap, const struct report *report, struct quat lidar_mounting)
{
    const struct report_ego *ego = &report->ego;
    const int64_t t_ns = report->t_ns;
    const struct pose world_from_bike = {quat_from_euler((struct euler){.yaw = ego->yaw}),
                                         {ego->x, ego->y, ego->z}};
    const struct pose bike_from_body = {.rotation =
                                            quat_from_euler((struct euler){ego->roll, ego->pitch, 0})};
    const struct vec3 lidar = {ego->lidar[0], ego->lidar[1], ego->lidar[2]};
    const struct pose body_from_lidar = {lidar_mounting, pose_apply(pose_inverse(bike_from_body), lidar)};
    return write_json(mcap, TRANSFORMS, t_ns, foxglove_transform(t_ns, "world", "bike", world_from_bike)) &&
           write_json(mcap, TRANSFORMS, t_ns, foxglove_transform(t_ns, "bike", "body", bike_from_body)) &&
           write_json(mcap, TRANSFORMS, t_ns, foxglove_transform(t_ns, "body", "lidar", body_from_lidar));
}

static bool write_report(struct mcap *mcap, const struct report *report)
{
    char *text = malloc(REPORT_JSON_SIZE);
    const bool ok =
        text && mcap_write(mcap, REPORTS, report->t_ns, text, report_json(report, REPORT_WHOLE, NULL, text));
    free(text);
    return ok;
}

bool ride_mcap_write(struct mcap *mcap, const struct report *report, const struct scan *scan,
                     struct quat lidar_mounting)
{
    return write_transforms(mcap, report, lidar_mounting) &&
           write_json(mcap, POINTS, report->t_ns, foxglove_points(report->t_ns, scan)) &&
           write_json(mcap, BOXES, report->t_ns, foxglove_scene(report)) && write_report(mcap, report);
}
