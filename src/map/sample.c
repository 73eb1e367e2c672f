#include "map/sample.h"

#include <string.h>

#include "map/sample_kernel.h"

enum { RUN_PIXELS = 2048, SURVEY_EVERY_COLUMNS = 9 };

/* The eight bytes, each 0 or 1, as eight bits. The first in memory is lowest on a little-endian processor. */
static uint64_t pack(const uint8_t *taken)
{
    uint64_t word;
    memcpy(&word, taken, sizeof word);
    return word * UINT64_C(0x0102040810204080) >> 56;
}

int sample_pixels(const struct sweep *sweep, int wanted, int most, uint32_t phase, bool vector, int *pixels)
{
    const int stride = sweep->stride, begin = SAMPLE_SIDE_COLUMNS * stride, end = sweep_pixels(sweep) - begin;
    float total = 0;
    for (int first = begin; first < end; first += SURVEY_EVERY_COLUMNS * stride)
        total += KERNEL_PICK(vector, sample_total)(sweep->range_m + first, stride, stride);
    const float each = total * SURVEY_EVERY_COLUMNS / (float)max_int(wanted, 1);

    int count = 0;
    for (int first = begin; first < end; first += RUN_PIXELS) {
        uint8_t taken[RUN_PIXELS];
        const int length = min_int(RUN_PIXELS, end - first);
        KERNEL_PICK(vector, sample_draw)
        (sweep->range_m + first, stride, length, each, phase + (uint32_t)first, taken);
        memset(taken + length, 0, RUN_PIXELS - length);
        for (int i = 0; i < length; i += 64) {
            uint64_t bits = 0;
            for (int k = 0; k < 64; k += 8)
                bits |= pack(taken + i + k) << k;
            for (; bits && count < most; bits &= bits - 1)
                pixels[count++] = first + i + __builtin_ctzll(bits);
        }
    }
    return count;
}
