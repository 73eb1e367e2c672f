#include "tools/pillion/formats/cloud/rings.h"

#include <string.h>

#define BIN_RAD (M_PI / RINGS_BINS) /* 0.02 degrees; the densest sensors have 0.1 between rings */
#define NEAREST_M 2.0F              /* nearer, a beam's own origin bends its elevation */
#define FULL_WEIGHT_M 30.0F
#define FOCUS_STEP_M 0.005F
#define WIDEST_LASER_RAD radians(0.6) /* the standard deviation of its elevation */
#define LEAST_ON_RINGS 0.85           /* share of the echoes; of a continuous pattern, half are as near one */
#define LEVEL_RAD radians(25)         /* even a dome has beams this low; a camera's z is its line of sight */
#define LEAST_RISE_RAD 1e-4F
enum {
    LEAST_RINGS = 5, /* a sensor of 16 in an open field shows about 7 */
    LEAST_ARCS = 27, /* 135 degrees */
    FOCUS_STEPS = 50,
    FOCUS_SAMPLES = 6000,
    LEAST_PEAK = 24, /* of the smoothed histogram, which counts an echo twice */
    PEAK_OVER_VALLEY = 4,
    PEAK_BINS = 3,
};

static float elevation_of(const struct echo *echo, float focus_m)
{
    return atan2f(echo->z - focus_m, sqrtf(echo->x * echo->x + echo->y * echo->y));
}

static int bin_of(float elevation_rad)
{
    return clamp_int((int)((elevation_rad + M_PI / 2) / BIN_RAD), 0, RINGS_BINS - 1);
}

static float middle_of(double bin)
{
    return (float)((bin + 0.5) * BIN_RAD - M_PI / 2);
}

/* Seen from the right height, the rings are sharpest. */
static float find_focus(const struct cloud *cloud)
{
    float best_m = 0;
    int64_t best = 0;
    for (int step = 0; step <= 2 * FOCUS_STEPS; step++) {
        const int outwards = step % 2 ? (step + 1) / 2 : -step / 2;
        const float focus_m = (float)outwards * FOCUS_STEP_M;
        int counts[RINGS_BINS + 1] = {0};
        int64_t pairs = 0;
        for (int i = 0; i < cloud->count; i += cloud->count / FOCUS_SAMPLES | 1) {
            const int bin = bin_of(elevation_of(&cloud->echoes[i], focus_m));
            if (cloud->echoes[i].range_m > NEAREST_M)
                pairs += counts[bin]++ + counts[bin + 1]++;
        }
        if (pairs > best) {
            best = pairs;
            best_m = focus_m;
        }
    }
    return best_m;
}

static void add_to_laser(struct rings *rings, const struct echo *echo, float elevation_rad)
{
    struct laser_sums *sums = &rings->lasers[echo->laser];
    const double weight = square(min_float(echo->range_m, FULL_WEIGHT_M));
    sums->weight += weight;
    sums->elevation += weight * elevation_rad;
    sums->squares += weight * elevation_rad * elevation_rad;
}

void rings_learn(struct rings *rings, const struct cloud *cloud)
{
    if (cloud->count == 0)
        return;
    if (!rings->has_focus)
        rings->focus_m = find_focus(cloud);
    rings->has_focus |= cloud->count >= FOCUS_SAMPLES / 4;
    bool filled[RINGS_ARCS + 1] = {false};
    int arcs = 0;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        const int arc =
            clamp_int((int)((echo->azimuth_rad + M_PI) * (RINGS_ARCS / (2 * M_PI))), 0, RINGS_ARCS);
        arcs += !filled[arc];
        filled[arc] = true;
        const float elevation_rad = elevation_of(echo, rings->focus_m);
        rings->has_level_echo |= fabsf(elevation_rad) < LEVEL_RAD;
        rings->histogram[bin_of(elevation_rad)] += echo->range_m > NEAREST_M;
        if (echo->laser != CLOUD_NO_LASER)
            add_to_laser(rings, echo, elevation_rad);
    }
    rings->widest_arcs = max_int(rings->widest_arcs, arcs);
}

/* Returns its place. There must be room. */
static int insert_ring(struct rings *rings, float elevation_rad)
{
    int ring = rings->count++;
    for (; ring > 0 && rings->elevation_rad[ring - 1] > elevation_rad; ring--)
        rings->elevation_rad[ring] = rings->elevation_rad[ring - 1];
    rings->elevation_rad[ring] = elevation_rad;
    for (int i = max_int(ring, 1); i < rings->count; i++)
        rings->elevation_rad[i] =
            max_float(rings->elevation_rad[i], rings->elevation_rad[i - 1] + LEAST_RISE_RAD);
    return ring;
}

static void add_heard_lasers(struct rings *rings)
{
    for (int laser = 0; laser < CLOUD_MAX_LASERS && rings->count < SWEEP_MAX_RINGS; laser++) {
        const struct laser_sums *sums = &rings->lasers[laser];
        if (sums->weight == 0 || rings->ring_of_laser[laser] != RINGS_NONE)
            continue;
        const int ring = insert_ring(rings, (float)(sums->elevation / sums->weight));
        for (int other = 0; other < CLOUD_MAX_LASERS; other++)
            rings->ring_of_laser[other] += rings->ring_of_laser[other] >= ring;
        rings->ring_of_laser[laser] = (int16_t)ring;
    }
}

/* How many lasers the driver has numbered, or 0 unless each keeps to one elevation. */
static int count_lasers(const struct rings *rings)
{
    double weight = 0, scatter = 0;
    int count = 0;
    for (const struct laser_sums *sums = rings->lasers; sums < rings->lasers + CLOUD_MAX_LASERS; sums++)
        if (sums->weight > 0) {
            count++;
            weight += sums->weight;
            scatter += sums->squares - square(sums->elevation) / sums->weight;
        }
    return scatter < weight * square(WIDEST_LASER_RAD) ? count : 0;
}

static int64_t smoothed(const uint32_t *histogram, int bin)
{
    return bin < 1 || bin > RINGS_BINS - 2
               ? 0
               : (int64_t)histogram[bin - 1] + 2 * (int64_t)histogram[bin] + histogram[bin + 1];
}

static float centre_of_peak(const uint32_t *histogram, int peak)
{
    double count = 0, moment = 0;
    for (int bin = peak - 1; bin <= peak + 1; bin++) {
        count += histogram[bin];
        moment += (double)histogram[bin] * bin;
    }
    return middle_of(moment / count);
}

/* Makes a ring of each peak that stands well above the valleys on both its sides. Returns how many there
 * were, which may be more than there is room for. */
static int add_peaks(struct rings *rings, const uint32_t *histogram)
{
    int found = 0, peak = 0, last_peak = -PEAK_BINS;
    int64_t valley = 0;
    for (int bin = 0; bin < RINGS_BINS; bin++) {
        const int64_t height = smoothed(histogram, bin), top = smoothed(histogram, peak);
        if (peak && height * PEAK_OVER_VALLEY < top) {
            if (peak - last_peak > PEAK_BINS && ++found && rings->count < SWEEP_MAX_RINGS)
                insert_ring(rings, centre_of_peak(histogram, peak));
            last_peak = peak;
            peak = 0;
            valley = height;
        } else if (peak ? height > top : height >= LEAST_PEAK && height > valley * PEAK_OVER_VALLEY) {
            peak = bin;
        } else if (height < valley) {
            valley = height;
        }
    }
    return found;
}

static int nearest_ring(const struct rings *rings, float elevation_rad)
{
    int low = 0, high = rings->count - 1;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (2 * elevation_rad > rings->elevation_rad[middle] + rings->elevation_rad[middle + 1])
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* In units of the gap to the next ring on that side, or on the other beyond the outermost. */
static float miss_of(const struct rings *rings, int ring, float elevation_rad)
{
    const float miss_rad = elevation_rad - rings->elevation_rad[ring];
    const int below = clamp_int(miss_rad > 0 ? ring : ring - 1, 0, rings->count - 2);
    return fabsf(miss_rad) / (rings->elevation_rad[below + 1] - rings->elevation_rad[below]);
}

static bool echoes_lie_on_rings(const struct rings *rings)
{
    double all = 0, near = 0;
    for (int bin = 0; bin < RINGS_BINS; bin++) {
        all += rings->histogram[bin];
        if (miss_of(rings, nearest_ring(rings, middle_of(bin)), middle_of(bin)) < 0.25F)
            near += rings->histogram[bin];
    }
    return near > LEAST_ON_RINGS * all;
}

bool rings_settle(struct rings *rings, struct pillion_error *error)
{
    if (rings->widest_arcs == 0)
        return error_set(error, "its first clouds hold no echo");
    if (rings->widest_arcs < LEAST_ARCS)
        return error_set(error,
                         "this is not a spinning LiDAR, which pillion needs: its clouds span only %d degrees",
                         rings->widest_arcs * 360 / RINGS_ARCS);
    if (!rings->has_level_echo)
        return error_set(error,
                         "this is not a spinning LiDAR, which pillion needs: its points all lie around "
                         "the z axis, as a depth camera's do");
    memset(rings->ring_of_laser, RINGS_NONE, sizeof rings->ring_of_laser);
    int found = count_lasers(rings);
    rings->numbered = found >= LEAST_RINGS;
    if (rings->numbered)
        add_heard_lasers(rings);
    else
        found = add_peaks(rings, rings->histogram);
    if (!rings->numbered && (found < LEAST_RINGS || !echoes_lie_on_rings(rings)))
        return error_set(error,
                         "this is not a spinning LiDAR of 16 to 128 rings, which pillion needs: its points "
                         "do not lie on such rings around the origin of their frame");
    return found <= SWEEP_MAX_RINGS ||
           error_set(error, "the LiDAR's %d rings are past the limit of %d", found, SWEEP_MAX_RINGS);
}

static void assign_by_number(struct rings *rings, struct cloud *cloud)
{
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        if (echo->laser != CLOUD_NO_LASER && rings->ring_of_laser[echo->laser] == RINGS_NONE &&
            echo->range_m > NEAREST_M)
            add_to_laser(rings, echo, elevation_of(echo, rings->focus_m));
    add_heard_lasers(rings);
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        echo->ring =
            (int16_t)(echo->laser == CLOUD_NO_LASER ? RINGS_NONE : rings->ring_of_laser[echo->laser]);
}

/* Returns how many of the echoes that lie beyond the outermost rings it has put into the histogram. */
static int assign_by_elevation(struct rings *rings, struct cloud *cloud)
{
    int beyond = 0;
    memset(rings->histogram, 0, sizeof rings->histogram);
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        const float elevation_rad = elevation_of(echo, rings->focus_m);
        echo->ring = (int16_t)nearest_ring(rings, elevation_rad);
        const bool outermost = echo->ring == 0 || echo->ring == rings->count - 1;
        if (outermost && echo->range_m > NEAREST_M && miss_of(rings, echo->ring, elevation_rad) > 0.55F) {
            echo->ring = RINGS_NONE;
            rings->histogram[bin_of(elevation_rad)]++;
            beyond++;
        }
    }
    return beyond;
}

void rings_assign(struct rings *rings, struct cloud *cloud)
{
    if (rings->numbered)
        assign_by_number(rings, cloud);
    else if (assign_by_elevation(rings, cloud) > 0 && add_peaks(rings, rings->histogram) > 0)
        assign_by_elevation(rings, cloud);
}
