#include "detect/virtual_scan.h"

#include <string.h>

#include "detect/look_kernel.h"

#define LEAST_STEP_RAD 1e-4F /* between firings: finer than any LiDAR's */

struct virtual_scan {
    bool vector;
    int newest;
    struct ring_table rings;
    struct range_image images[VIRTUAL_SCAN_AGES];
};

struct virtual_scan *virtual_scan_create(bool vector)
{
    struct virtual_scan *scans = lined_create(sizeof *scans);
    if (!scans)
        return NULL;
    scans->vector = vector;
    for (int i = 0; i < VIRTUAL_SCAN_AGES; i++)
        CLAIM_USUAL_PIXELS(scans->images[i].range);
    return scans;
}

void virtual_scan_destroy(struct virtual_scan *scans)
{
    lined_destroy(scans);
}

static void adopt_rings(struct ring_table *table, const struct sweep *sweep)
{
    table->count = sweep->rings;
    table->dense = false;
    table->above[0][SINE_BELOW] = -NO_RING_SINE, table->above[sweep->rings][SINE_ABOVE] = NO_RING_SINE;
    for (int ring = 0; ring < sweep->rings; ring++) {
        table->above[ring][SINE_ABOVE] = table->above[ring + 1][SINE_BELOW] =
            sinf(sweep->elevation_rad[ring]);
        table->above[ring][OFFSET_ABOVE] = table->above[ring + 1][OFFSET_BELOW] =
            sweep->azimuth_offset_rad[ring];
        table->dense |=
            ring > 0 && sweep->elevation_rad[ring] - sweep->elevation_rad[ring - 1] < FURTHER_RINGS_RAD;
    }
    for (int ring = 0, bin = 0; ring <= sweep->rings; ring++) {
        const int end = min_int((int)ceilf((table->above[ring][SINE_ABOVE] + 1) * SINE_BINS / 2), SINE_BINS);
        for (; bin < end; bin++)
            table->ring_above[bin] = (uint8_t)ring;
    }
}

void virtual_scan_add(struct virtual_scan *scans, const struct scan *scan, int ticks)
{
    const struct sweep *sweep = scan->sweep;
    for (int i = 0; i < VIRTUAL_SCAN_AGES; i++)
        scans->images[i].held &= scans->rings.count == sweep->rings;
    adopt_rings(&scans->rings, sweep);
    for (int i = 0; i < min_int(ticks, VIRTUAL_SCAN_AGES); i++) {
        scans->newest = (scans->newest + 1) % VIRTUAL_SCAN_AGES;
        scans->images[scans->newest].held = false;
    }
    struct range_image *image = &scans->images[scans->newest];
    image->held = true;
    image->origin = scan->origin;

    image->step_rad = max_float(sweep->azimuth_step_rad, LEAST_STEP_RAD);
    for (int step = 0; step <= SCAN_STEPS; step++)
        image->lidar_from_scan[step] = isometry_inverse(&scan->scan_from_lidar[step]);
    image->pitch = (sweep->columns + 7) / 8 * 8 | 8; /* never a power of two, which caches take badly */
    KERNEL_PICK(scans->vector, pack_ranges)(sweep, image->pitch, image->range);
    KERNEL_PICK(scans->vector, index_columns)(image, sweep);
}

void virtual_scan_look(const struct virtual_scan *scans, int age, const struct probe *probes, int count,
                       uint8_t *views)
{
    const struct range_image *image =
        &scans->images[(scans->newest + VIRTUAL_SCAN_AGES - age % VIRTUAL_SCAN_AGES) % VIRTUAL_SCAN_AGES];
    if (age >= VIRTUAL_SCAN_AGES || !image->held) {
        memset(views, VIEW_BLIND, (size_t)count);
        return;
    }
    const struct vec3 shift = vec3_sub(scans->images[scans->newest].origin, image->origin);
    const struct look look = {image, &scans->rings, {{(float)shift.x, (float)shift.y, (float)shift.z}}};
    for (int first = 0; first < count; first += PROBE_BATCH)
        KERNEL_PICK(scans->vector, look_up)
    (&look, probes + first, min_int(count - first, PROBE_BATCH), views + first);
}
