/* pcd_header.h: the text at the start of a PCD file, reduced to where x, y and z are. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

enum { PCD_MAX_LINE = 16384, PCD_MAX_FIELDS = 256, PCD_MAX_POINT_BYTES = 8192, PCD_MAX_HEADER_LINES = 256 };

enum pcd_encoding { PCD_ASCII, PCD_BINARY, PCD_COMPRESSED };

struct pcd_text {
    FILE *file;
    const char *name;
    int64_t line_number;
    char line[PCD_MAX_LINE];
};

struct pcd_header {
    enum pcd_encoding encoding;
    uint64_t points;
    int point_bytes, point_values;
    struct pcd_axis {
        int byte, value; /* its place in a point, in binary and in text */
        int size;
        char type; /* F, I or U */
    } axes[3];
};

/* Leaves the file at the first byte of data. */
bool pcd_header_read(struct pcd_text *text, struct pcd_header *header, struct pillion_error *error);

enum pcd_line { PCD_LINE, PCD_END, PCD_FAILED };

/* Reads the next line, and splits it at blanks into as many words as fit. count is how many there are, which
 * is 0 for a comment. */
enum pcd_line pcd_next_line(struct pcd_text *text, char **words, int capacity, int *count,
                            struct pillion_error *error);

/* Whether the file begins as a PCD header does. */
bool pcd_recognised(const char *path);
