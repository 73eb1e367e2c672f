#include "tools/pillion/export/tum.h"

#include "base/geometry.h"

void tum_write_pose(FILE *file, const struct report *report)
{
    if (report->status.localisation != PILLION_ODOMETRY && report->status.localisation != PILLION_ON_MAP)
        return;
    const struct report_ego *ego = &report->ego;
    const struct quat q = quat_from_euler((struct euler){ego->roll, ego->pitch, ego->yaw});
    fprintf(file, "%.6f %.4f %.4f %.4f %.7f %.7f %.7f %.7f\n", seconds(report->t_ns), ego->x, ego->y, ego->z,
            q.x, q.y, q.z, q.w);
}
