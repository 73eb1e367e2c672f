#include <float.h>

#include "detect/fast_math.h"
#include "road/sight/fan.h"

/* Each ring sweeps a cone about the LiDAR's axis. This cuts the cones with the slice. */
void KERNEL(cut_cones)(struct fan *restrict fan, const struct slice *slice, const float *restrict ring_sine)
{
    const struct slice s = *slice;
    const float sign = s.up.z < 0 ? -1 : 1, tilt = sign * s.towards.z, up = sign * s.up.z;
    const float scale = sign / max_float(sqrtf(tilt * tilt + up * up), FLT_EPSILON);
    for (int ring = 0, rings = fan->rings; ring < rings; ring++) {
        const float sine = ring_sine[ring] * scale, cosine = sqrtf(max_float(1 - sine * sine, 0));
        const float run = cosine * up + sine * tilt, fall = cosine * tilt - sine * up;
        const float per_fall = run / copysignf(max_float(fabsf(fall), FLT_EPSILON), fall);
        const float top_m = s.to_top_m * per_fall, bottom_m = s.to_bottom_m * per_fall;
        const float until_m = max_float(top_m, bottom_m);
        fan->from_m[ring] = s.offset_m + min_float(top_m, bottom_m);
        fan->until_m[ring] = min_float(min_float(cosine, run), until_m) > 0 ? s.offset_m + until_m : 0;
        fan->azimuth_rad[ring] =
            fast_atan2(run * s.towards.y - fall * s.up.y, run * s.towards.x - fall * s.up.x);
    }
}
