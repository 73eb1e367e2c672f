#include "track/registration/pose2.h"

#include "base/matrix.h"

int pose2_gather(struct pose2 pose, const float (*xy)[2], int count, int capacity, float *x, float *y)
{
    const int kept = clamp_int(count, 0, capacity);
    const double c = cos(pose.heading), s = sin(pose.heading);
    for (int i = 0; i < kept; i++) {
        const float *point = xy[kept == count ? i : (int64_t)i * (count - 1) / (kept - 1)];
        const double dx = point[0] - pose.x, dy = point[1] - pose.y;
        x[i] = (float)(c * dx + s * dy);
        y[i] = (float)(c * dy - s * dx);
    }
    return kept;
}

struct pose2 pose2_at_centroid(const float (*xy)[2], int count, double heading)
{
    double x = 0, y = 0;
    for (int i = 0; i < count; i++) {
        x += xy[i][0];
        y += xy[i][1];
    }
    return (struct pose2){x / count, y / count, heading};
}

struct mat3 pose2_carry(struct mat3 map, struct mat3 form)
{
    matrix_sandwich(3, (const double *)&map, (double *)&form);
    return form;
}
