#include <string.h>

#include "relocalise/place_window.h"

/* The compiler's own vector type keeps the sums in registers, which a loop over bytes does not. */
#ifdef __AVX2__
enum { LANE_BYTES = 32 };
#else
enum { LANE_BYTES = 16 };
#endif
typedef uint8_t byte_lanes __attribute__((vector_size(LANE_BYTES)));

int KERNEL(strip_add)(const uint8_t *reward, const uint16_t *offsets, int count, uint8_t *sums)
{
    for (int x = 0; x < TILE_M; x += LANE_BYTES) {
        byte_lanes rows[STRIP_M];
#pragma GCC unroll 8
        for (int y = 0; y < STRIP_M; y++)
            memcpy(&rows[y], sums + y * TILE_M + x, LANE_BYTES);
        for (int i = 0; i < count; i++) {
#pragma GCC unroll 8
            for (int y = 0; y < STRIP_M; y++) {
                byte_lanes more;
                memcpy(&more, reward + offsets[i] + y * WINDOW_SIDE + x, LANE_BYTES);
                rows[y] += more;
            }
        }
#pragma GCC unroll 8
        for (int y = 0; y < STRIP_M; y++)
            memcpy(sums + y * TILE_M + x, &rows[y], LANE_BYTES);
    }
    uint8_t most = 0;
    for (int i = 0; i < STRIP_CELLS; i++)
        most = sums[i] > most ? sums[i] : most;
    return most;
}
