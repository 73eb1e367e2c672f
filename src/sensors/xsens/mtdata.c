#include "sensors/xsens/mtdata.h"

#include <string.h>

#include "sensors/bytes.h"
#include "sensors/rotation_matrix.h"

enum { ITEM_HEADER = 3, MAX_VALUES = 9, ID_MASK = 0xFFF0, PRECISION_MASK = 0x3, FRAME_MASK = 0xC };
enum { FLOAT32, FIXED_12_20, FIXED_16_32, FLOAT64 };
enum { FRAME_NED = 0x4, FRAME_NWU = 0x8 };
enum { COUNTER = 0x1020, TIME = 0x1060, STATUS_BYTE = 0xE010, STATUS_WORD = 0xE020 };
enum { QUATERNION = 0x2010, MATRIX = 0x2020, EULER = 0x2030, ROTATION_STEP = 0x8030, TEMPERATURE = 0x0810 };
#define UNIT_TOLERANCE 0.02
#define LARGEST_VALUE 1e9 /* far beyond any measurement, and safe to square */

static const struct real_item {
    uint16_t id;
    int values;
    enum mtdata_item item;
    size_t vector_at; /* where a plain vector goes */
} real_items[] = {
    {QUATERNION, 4, MTDATA_ATTITUDE, 0},
    {MATRIX, 9, MTDATA_ATTITUDE, 0},
    {EULER, 3, MTDATA_ATTITUDE, 0},
    {ROTATION_STEP, 4, MTDATA_ROTATION_STEP, 0},
    {TEMPERATURE, 1, MTDATA_TEMPERATURE, 0},
    {0x4010, 3, MTDATA_VELOCITY_STEP, offsetof(struct mtdata, velocity_step_mps)},
    {0x4020, 3, MTDATA_ACCELERATION, offsetof(struct mtdata, acceleration_mps2)},
    {0x4030, 3, MTDATA_FREE_ACCELERATION, offsetof(struct mtdata, free_acceleration_mps2)},
    {0x4040, 3, MTDATA_FAST_ACCELERATION, offsetof(struct mtdata, fast_acceleration_mps2)},
    {0x8020, 3, MTDATA_RATE, offsetof(struct mtdata, rate_radps)},
    {0x8040, 3, MTDATA_FAST_RATE, offsetof(struct mtdata, fast_rate_radps)},
    {0xC020, 3, MTDATA_MAGNETIC, offsetof(struct mtdata, magnetic)},
};

const struct mtdata_need mtdata_needs[] = {
    {MTDATA_ANY_RATE, "rate of turn (8020), so it cannot be used"},
    {MTDATA_ANY_ACCELERATION, "acceleration (4020), so it cannot be used"},
    {MTDATA_TIME, "SampleTimeFine (1060), so samples are timed by their arrival, which jitters"},
    {MTDATA_CLIP_FLAGS, "status word (E020), so any acceleration from 5 g counts as clipped"},
    {0},
};

struct item {
    uint16_t id;
    const uint8_t *bytes;
    size_t size;
};

double mtdata_read_float(const uint8_t *bytes)
{
    const uint32_t word = read_be32(bytes);
    float single;
    memcpy(&single, &word, sizeof single);
    return single;
}

static double read_real(const uint8_t *bytes, int precision)
{
    const uint32_t word = read_be32(bytes);
    if (precision == FIXED_12_20)
        return (int32_t)word / 0x1p20;
    if (precision == FIXED_16_32)
        return (int16_t)read_be16(bytes + 4) + word / 0x1p32;
    if (precision == FLOAT32)
        return mtdata_read_float(bytes);
    const uint64_t wide = (uint64_t)word << 32 | read_be32(bytes + 4);
    double value;
    memcpy(&value, &wide, sizeof value);
    return value;
}

static bool read_reals(struct item item, int count, double *values)
{
    static const size_t sizes[] = {[FLOAT32] = 4, [FIXED_12_20] = 4, [FIXED_16_32] = 6, [FLOAT64] = 8};
    const int precision = item.id & PRECISION_MASK;
    if (item.size != (size_t)count * sizes[precision])
        return false;
    for (int i = 0; i < count; i++) {
        values[i] = read_real(item.bytes + (size_t)i * sizes[precision], precision);
        if (!(fabs(values[i]) < LARGEST_VALUE))
            return false;
    }
    return true;
}

static struct quat enu_from_earth(uint16_t id)
{
    if ((id & FRAME_MASK) == FRAME_NED)
        return (struct quat){0, M_SQRT1_2, M_SQRT1_2, 0};
    return (id & FRAME_MASK) == FRAME_NWU ? (struct quat){M_SQRT1_2, 0, 0, M_SQRT1_2} : QUAT_IDENTITY;
}

/* The matrix comes column by column. */
static bool read_rotation(int kind, const double *v, struct quat *rotation)
{
    if (kind == EULER) {
        *rotation = quat_from_euler((struct euler){radians(v[0]), radians(v[1]), radians(v[2])});
        return true;
    }
    if (kind == MATRIX) {
        const struct mat3 m = {{{v[0], v[3], v[6]}, {v[1], v[4], v[7]}, {v[2], v[5], v[8]}}};
        return quat_from_rotation_matrix(&m, UNIT_TOLERANCE, rotation);
    }
    *rotation = (struct quat){v[0], v[1], v[2], v[3]};
    return fabs(v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + v[3] * v[3] - 1) < UNIT_TOLERANCE;
}

static bool store_reals(const struct real_item *row, struct item item, struct mtdata *data, int *attitude_id)
{
    double v[MAX_VALUES] = {0};
    if (!read_reals(item, row->values, v))
        return false;
    data->items |= row->item;
    if (row->vector_at) {
        struct vec3 vector = {v[0], v[1], v[2]};
        if (row->item == MTDATA_FREE_ACCELERATION)
            vector = quat_rotate(enu_from_earth(item.id), vector);
        memcpy((char *)data + row->vector_at, &vector, sizeof vector);
        return true;
    }
    if (row->id == TEMPERATURE) {
        data->temperature_c = v[0];
        return true;
    }
    struct quat rotation;
    if (!read_rotation(row->id, v, &rotation))
        return false;
    if (row->id == ROTATION_STEP) {
        data->rotation_step = rotation;
    } else if (row->id <= *attitude_id) {
        data->earth_from_sensor = quat_mul(enu_from_earth(item.id), rotation);
        *attitude_id = row->id;
    }
    return true;
}

static bool store_integer(struct item item, size_t size, unsigned which, struct mtdata *data)
{
    if (item.size != size)
        return false;
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | item.bytes[i];
    if (which == MTDATA_COUNTER)
        data->counter = (uint16_t)value;
    else if (which == MTDATA_TIME)
        data->time_ticks = value;
    else
        data->status |= value;
    data->items |= which;
    return true;
}

static bool store(struct item item, struct mtdata *data, int *attitude_id)
{
    const int id = item.id & ID_MASK;
    if (id == COUNTER)
        return store_integer(item, 2, MTDATA_COUNTER, data);
    if (id == TIME)
        return store_integer(item, 4, MTDATA_TIME, data);
    if (id == STATUS_BYTE)
        return store_integer(item, 1, MTDATA_STATUS, data);
    if (id == STATUS_WORD)
        return store_integer(item, 4, MTDATA_STATUS | MTDATA_CLIP_FLAGS, data);
    for (int i = 0; i < COUNT_OF(real_items); i++)
        if (real_items[i].id == id)
            return store_reals(&real_items[i], item, data, attitude_id);
    return true;
}

bool mtdata_is_read(uint16_t id)
{
    /* Only an item that is skipped can be empty. */
    return !store((struct item){.id = id}, &(struct mtdata){0}, &(int){EULER});
}

bool mtdata_parse(const uint8_t *payload, size_t size, struct mtdata *data)
{
    *data = (struct mtdata){0};
    int attitude_id = EULER;
    size_t at = 0;
    while (at + ITEM_HEADER <= size) {
        const struct item item = {read_be16(payload + at), payload + at + ITEM_HEADER, payload[at + 2]};
        at += ITEM_HEADER + item.size;
        if (at > size || !store(item, data, &attitude_id))
            return false;
    }
    return at == size;
}
