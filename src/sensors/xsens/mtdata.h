/* mtdata.h: the measurements in an MTData2 frame. Each is optional. */
#pragma once

#include "base/geometry.h"
#include "sensors/xsens/xbus.h"

enum mtdata_item {
    MTDATA_COUNTER = 1 << 0,
    MTDATA_TIME = 1 << 1,
    MTDATA_STATUS = 1 << 2,
    MTDATA_ATTITUDE = 1 << 3,
    MTDATA_ACCELERATION = 1 << 4,
    MTDATA_RATE = 1 << 5,
    MTDATA_FAST_ACCELERATION = 1 << 6,
    MTDATA_FAST_RATE = 1 << 7,
    MTDATA_VELOCITY_STEP = 1 << 8,
    MTDATA_ROTATION_STEP = 1 << 9,
    MTDATA_FREE_ACCELERATION = 1 << 10,
    MTDATA_MAGNETIC = 1 << 11,
    MTDATA_TEMPERATURE = 1 << 12,
    MTDATA_CLIP_FLAGS = 1 << 13, /* the whole status word: its low byte alone has none */
    MTDATA_ANY_RATE = MTDATA_RATE | MTDATA_FAST_RATE | MTDATA_ROTATION_STEP,
    MTDATA_ANY_ACCELERATION =
        MTDATA_ACCELERATION | MTDATA_FAST_ACCELERATION | MTDATA_VELOCITY_STEP | MTDATA_FREE_ACCELERATION,
};

/* What pillion wants of an output. The list ends with a row of no items. */
extern const struct mtdata_need {
    unsigned items;   /* any one will do */
    const char *lack; /* follows "no": what is missing, and what comes of that */
} mtdata_needs[];

enum {
    MTDATA_STATUS_FILTER_VALID = 1 << 1,
    MTDATA_STATUS_CLIPPED = 0x3F << 8, /* any axis of the accelerometer or the gyroscope */
    MTDATA_TICK_NS = 100000,
};

/* Vectors are in the sensor's axes, but for the free acceleration. The earth's axes are turned to east,
 * north, up. */
struct mtdata {
    unsigned items; /* of enum mtdata_item: which fields are filled in */
    uint16_t counter;
    uint32_t time_ticks, status;
    struct quat earth_from_sensor; /* from the quaternion, else the matrix, else the Euler angles */
    struct vec3 acceleration_mps2, fast_acceleration_mps2, free_acceleration_mps2, velocity_step_mps;
    struct vec3 rate_radps, fast_rate_radps;
    struct quat rotation_step;
    struct vec3 magnetic;
    double temperature_c;
};

/* Skips unknown items. Fails if a known one has the wrong size, is not finite, or is a rotation far from unit
 * length. */
bool mtdata_parse(const uint8_t *payload, size_t size, struct mtdata *data);

/* Whether mtdata_parse reads the item with this id. None of those tells a position. */
bool mtdata_is_read(uint16_t id);

/* A big-endian float32. */
double mtdata_read_float(const uint8_t *bytes);
