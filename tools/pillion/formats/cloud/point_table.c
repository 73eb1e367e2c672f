#include "tools/pillion/formats/cloud/point_table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/sweep.h"

#define NEAREST_M 0.1F /* Ouster's drivers put a missing echo at the beam's origin, a few centimetres out */
#define FARTHEST_M 500.0F
#define SHORTEST_SPAN_S 0.002
#define LONGEST_SPAN_S 0.3
#define NEAR_STAMP_S 0.5

/* Where a cloud has several for a role, the first here is taken. */
static const struct {
    const char *name;
    enum field_role role;
} known_fields[] = {
    {"x", FIELD_X},
    {"y", FIELD_Y},
    {"z", FIELD_Z},
    {"reflectivity", FIELD_INTENSITY},
    {"intensity", FIELD_INTENSITY},
    {"i", FIELD_INTENSITY},
    {"ring", FIELD_RING},
    {"channel", FIELD_RING},
    {"laser_id", FIELD_RING},
    {"time", FIELD_TIME},
    {"t", FIELD_TIME},
    {"timestamp", FIELD_TIME},
    {"time_stamp", FIELD_TIME},
    {"offset_time", FIELD_TIME},
    {"time_offset", FIELD_TIME},
};

static const uint8_t type_sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 8};

void point_table_add_field(struct point_table *table, const char *name, uint32_t offset, int type)
{
    bool outranked[FIELD_ROLES] = {false};
    for (int i = 0; i < COUNT_OF(known_fields) && type > FIELD_ABSENT && type <= FIELD_F64; i++) {
        const enum field_role role = known_fields[i].role;
        struct point_field *field = &table->fields[role];
        outranked[role] |= field->name == known_fields[i].name;
        if (!outranked[role] && strcasecmp(name, known_fields[i].name) == 0)
            *field = (struct point_field){known_fields[i].name, (enum field_type)type, offset};
    }
}

/* The host is little-endian, as every computer is that pillion runs on. */
static double value_of(const struct point_table *table, const uint8_t *point, enum field_role role)
{
    const struct point_field field = table->fields[role];
    const uint8_t *bytes = point + field.offset;
    uint8_t swapped[sizeof(double)];
    if (table->big_endian) {
        for (int i = 0; i < type_sizes[field.type]; i++)
            swapped[i] = bytes[type_sizes[field.type] - 1 - i];
        bytes = swapped;
    }
#define AS(type) \
    ((double)*(type *)memcpy(&(type){0}, bytes, sizeof(type))) /* NOLINT(bugprone-macro-parentheses) */
    switch (field.type) {
    case FIELD_I8:
        return AS(int8_t);
    case FIELD_U8:
        return AS(uint8_t);
    case FIELD_I16:
        return AS(int16_t);
    case FIELD_U16:
        return AS(uint16_t);
    case FIELD_I32:
        return AS(int32_t);
    case FIELD_U32:
        return AS(uint32_t);
    case FIELD_F32:
        return AS(float);
    case FIELD_F64:
        return AS(double);
    default:
        return 0;
    }
#undef AS
}

/* Some drivers leave row_step at 0. */
static uint64_t row_step_of(const struct point_table *table)
{
    const uint64_t packed = (uint64_t)table->columns * table->point_step;
    return table->row_step > packed ? table->row_step : packed;
}

static bool check(const struct point_table *table, struct pillion_error *error)
{
    const uint64_t points = (uint64_t)table->rows * table->columns;
    if (points > CLOUD_MAX_POINTS)
        return error_set(error, "a cloud of %" PRIu64 " points is past the limit of %d", points,
                         CLOUD_MAX_POINTS);
    for (int role = 0; role < FIELD_ROLES; role++) {
        const struct point_field field = table->fields[role];
        if (role <= FIELD_Z && field.type != FIELD_F32 && field.type != FIELD_F64)
            return error_set(error, "the cloud has no fields x, y and z in floating point");
        if ((uint64_t)field.offset + type_sizes[field.type] > table->point_step)
            return error_set(error, "the field %s lies outside a point of %u bytes", field.name,
                             table->point_step);
    }
    return (table->rows - 1) * row_step_of(table) + (uint64_t)table->columns * table->point_step <=
               table->size ||
           error_set(error, "a cloud of %" PRIu64 " points has only %zu bytes", points, table->size);
}

/* In an organised cloud the lasers are Ouster's rows, but Velodyne's columns. */
static int16_t laser_of(const struct point_table *table, const uint8_t *point, uint32_t row, uint32_t column)
{
    if (table->fields[FIELD_RING].type != FIELD_ABSENT) {
        const double laser = value_of(table, point, FIELD_RING);
        return (int16_t)(laser >= 0 && laser < CLOUD_MAX_LASERS ? laser : CLOUD_NO_LASER);
    }
    const uint32_t lasers = table->rows < table->columns ? table->rows : table->columns;
    if (lasers == 1 || lasers > CLOUD_MAX_LASERS)
        return CLOUD_NO_LASER;
    return (int16_t)(lasers == table->rows ? row : column);
}

static bool read_echo(const struct point_table *table, const uint8_t *point, struct echo *echo)
{
    const double x = value_of(table, point, FIELD_X), y = value_of(table, point, FIELD_Y);
    const double z = value_of(table, point, FIELD_Z), range_m = sqrt(x * x + y * y + z * z);
    if (!(range_m > NEAREST_M && range_m < FARTHEST_M))
        return false;
    const double intensity = value_of(table, point, FIELD_INTENSITY);
    *echo = (struct echo){(float)x,
                          (float)y,
                          (float)z,
                          (float)range_m,
                          atan2f((float)y, (float)x),
                          .intensity = intensity > 0 ? (float)fmin(intensity, UINT16_MAX) : 0};
    return true;
}

/* Drivers agree on neither the unit nor the origin of a time. The unit is the one that makes the cloud last
 * about a turn, and the origin is the stamp or the clock's own, whichever puts the cloud at its stamp.
 * Until now the echoes' times have been in that unit, from first_time. */
static void settle_times(struct cloud *cloud, double first_time, int64_t stamp_ns)
{
    float earliest = 0, latest = 0;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        earliest = min_float(earliest, echo->time_s);
        latest = max_float(latest, echo->time_s);
    }
    static const double units_s[] = {1, 1e-3, 1e-6, 1e-9};
    int unit = 0;
    while (unit + 1 < COUNT_OF(units_s) && (latest - earliest) * units_s[unit] > LONGEST_SPAN_S)
        unit++;
    cloud->span_s = (float)((latest - earliest) * units_s[unit]);
    cloud->timed = cloud->span_s > SHORTEST_SPAN_S && cloud->span_s <= LONGEST_SPAN_S;
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        echo->time_s = (float)((echo->time_s - earliest) * units_s[unit]);
    const double relative_s = (first_time + earliest) * units_s[unit],
                 absolute_s = relative_s - seconds(stamp_ns);
    cloud->earliest_s = fabs(absolute_s) < fabs(relative_s) ? absolute_s : relative_s;
    cloud->anchored = cloud->timed && fabs(cloud->earliest_s) < NEAR_STAMP_S;
}

static bool make_room(struct cloud *cloud, int points)
{
    struct echo *echoes =
        points > cloud->room ? realloc(cloud->echoes, (size_t)points * sizeof *echoes) : NULL;
    if (echoes)
        *cloud = (struct cloud){.room = points, .echoes = echoes};
    return points <= cloud->room;
}

bool cloud_unpack(const struct point_table *table, int64_t stamp_ns, struct cloud *cloud,
                  struct pillion_error *error)
{
    *cloud = (struct cloud){.room = cloud->room, .echoes = cloud->echoes};
    if (table->rows == 0 || table->columns == 0)
        return true;
    if (!check(table, error))
        return false;
    if (!make_room(cloud, (int)(table->rows * table->columns)))
        return error_set(error, "out of memory");
    double first_time = 0;
    for (uint32_t row = 0; row < table->rows; row++)
        for (uint32_t column = 0; column < table->columns; column++) {
            const uint8_t *point =
                table->bytes + row * row_step_of(table) + (size_t)column * table->point_step;
            struct echo *echo = &cloud->echoes[cloud->count];
            if (!read_echo(table, point, echo))
                continue;
            const double time = value_of(table, point, FIELD_TIME);
            first_time = cloud->count++ ? first_time : time;
            echo->time_s = fabs(time - first_time) < 1e12 ? (float)(time - first_time) : 1e12F;
            echo->laser = laser_of(table, point, row, column);
            cloud->brightest = max_float(cloud->brightest, echo->intensity);
        }
    if (cloud->count > 0)
        settle_times(cloud, first_time, stamp_ns);
    return true;
}

void cloud_release(struct cloud *cloud)
{
    free(cloud->echoes);
    *cloud = (struct cloud){0};
}
