/* cover.h: finds where the LiDAR cannot look out, so that no echo there is not taken for nothing there. */
#pragma once

#include "base/sweep.h"
#include "config/sensor_settings.h"

enum { COVER_SECTORS = 360 };

struct cover {
    bool has_blind_sectors;
    float blind_top_rad[COVER_SECTORS]; /* by degree of azimuth from -180; what is below is the rider or
                                           luggage */
};

void cover_init(struct cover *cover, const struct lidar_settings *lidar);

/* Returns whether the LiDAR is covered all round. If not, sets range_m to SWEEP_OWN_RANGE in the pixels
 * without an echo that lie in a blind sector of the settings or behind a cover. up is the vertical in the
 * LiDAR's frame: beams that a lean lifts to the sky have no echo either. */
bool cover_mark(const struct cover *cover, struct vec3 up, struct sweep *sweep);

/* Which of so many equal sectors, counted from -pi, holds the azimuth. */
static inline int sector_of(float azimuth_rad, int sectors)
{
    return clamp_int((int)((azimuth_rad * (float)(0.5 / M_PI) + 0.5F) * (float)sectors), 0, sectors - 1);
}
