#include "map/lines.h"

int map_lines_from_tile(const struct map_lines *lines, int64_t order)
{
    int low = 0, high = lines->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (line_point_tile(&lines->points[lines->by_tile[middle]]) < order)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
