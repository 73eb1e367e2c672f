#include "relocalise/place_window.h"

#include <string.h>

/* The window is four tiles wide, and straddles five. Rows and columns of zeros around it spare the edges. */
enum { WORDS = WINDOW_SIDE / 32, SPAN = WORDS + 1, HALF = TILE_M / 2 };

static void gather(uint32_t bits[WINDOW_SIDE + 2][WORDS + 2], const struct map_index *index, int tile_x,
                   int tile_y)
{
    for (int row = 0; row < SPAN; row++)
        for (int column = 0; column < SPAN; column++) {
            const int tile = map_index_find(index, tile_x + column - 2, tile_y + row - 2);
            const int first = row * TILE_M - HALF;
            for (int y = max_int(first, 0); tile >= 0 && y < min_int(first + TILE_M, WINDOW_SIDE); y++) {
                const uint32_t word = index->tiles[tile].outline[y - first];
                bits[y + 1][column] |= word << HALF;
                bits[y + 1][column + 1] |= word >> HALF;
            }
        }
}

/* Bit i of the low byte becomes the byte at address i. */
static uint64_t spread(uint32_t bits)
{
    const uint64_t picked = (bits & 0xff) * UINT64_C(0x0101010101010101) & UINT64_C(0x8040201008040201);
    const uint64_t bytes = (picked + UINT64_C(0x7f7f7f7f7f7f7f7f)) >> 7 & UINT64_C(0x0101010101010101);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? bytes : __builtin_bswap64(bytes);
}

void place_window_fill(struct place_window *window, const struct map_index *index, int tile_x, int tile_y)
{
    uint32_t bits[WINDOW_SIDE + 2][WORDS + 2] = {{0}};
    gather(bits, index, tile_x, tile_y);
    uint8_t *out = window->reward;
    for (int y = 1; y <= WINDOW_SIDE; y++)
        for (int w = 1; w <= WORDS; w++) {
            const uint32_t on = bits[y][w];
            const uint32_t near = on | on << 1 | on >> 1 | bits[y][w - 1] >> 31 | bits[y][w + 1] << 31 |
                                  bits[y - 1][w] | bits[y + 1][w];
            for (int shift = 0; shift < 32; shift += 8, out += 8) {
                const uint64_t standing = spread(on >> shift) + spread(near >> shift);
                const uint64_t clear = UINT64_C(0x0101010101010101) * PROBE_FULL - standing;
                memcpy(out, &standing, sizeof standing);
                memcpy(out + WINDOW_CLEAR, &clear, sizeof clear);
            }
        }
}
