/* point_table.h: a point cloud as a driver lays it out, and its echoes taken from it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { CLOUD_MAX_POINTS = 1 << 20, CLOUD_MAX_LASERS = 1024, CLOUD_NO_LASER = -1 };

/* As PointCloud2 numbers them. */
enum field_type {
    FIELD_ABSENT,
    FIELD_I8,
    FIELD_U8,
    FIELD_I16,
    FIELD_U16,
    FIELD_I32,
    FIELD_U32,
    FIELD_F32,
    FIELD_F64
};
enum field_role { FIELD_X, FIELD_Y, FIELD_Z, FIELD_INTENSITY, FIELD_RING, FIELD_TIME, FIELD_ROLES };

struct point_field {
    const char *name;
    enum field_type type;
    uint32_t offset; /* within a point, at any alignment */
};

struct point_table {
    uint32_t rows, columns, point_step, row_step;
    bool big_endian;
    struct point_field fields[FIELD_ROLES];
    const uint8_t *bytes;
    size_t size;
};

/* In the LiDAR's frame. */
struct echo {
    float x, y, z, range_m;
    float azimuth_rad;
    float time_s;    /* since the cloud's earliest */
    float phase_rad; /* rotor.h sets it */
    float intensity; /* on the driver's own scale */
    int16_t laser;   /* as the driver numbers them, or CLOUD_NO_LASER */
    int16_t ring;    /* rings.h sets it */
};

/* All zero is empty. */
struct cloud {
    int count, room;
    struct echo *echoes; /* in the table's order */
    bool timed;          /* the echoes have times that a sweep can have */
    bool anchored;       /* and these count from the stamp, or are on its clock */
    double earliest_s;   /* since the stamp, if anchored */
    float span_s, brightest;
};

/* Gives the field its role if some driver uses that name, and ignores any other. */
void point_table_add_field(struct point_table *table, const char *name, uint32_t offset, int type);

/* Leaves out the points that mark no echo, with NaN or zeros. Fails, without naming a file, if the table
 * lacks a coordinate, passes its own bytes or the limit, or if memory runs out. */
bool cloud_unpack(const struct point_table *table, int64_t stamp_ns, struct cloud *cloud,
                  struct pillion_error *error);
void cloud_release(struct cloud *cloud);
