#include "tools/pillion/sim/mti.h"

#include <string.h>

#define SAMPLE_S 0.01
#define BYTE_S (10.0 / 115200)

void sim_mti_start(struct sim_mti *mti, const struct sim_world *world)
{
    const struct scene_imu *plan = &world->scene->imu;
    const struct sim_frame lidar = sim_mounting(&world->scene->lidar.device, (struct xyz){0});
    *mti = (struct sim_mti){.world = world,
                            .mounting = sim_mounting(&plan->device, lidar.origin),
                            .rng = sim_fork(world->by_pass, SIM_FOR_IMU),
                            .sent = SIM_MTI_FRAME_BYTES,
                            .read_s = plan->present ? world->bike.start_s : INFINITY};
    struct sim_rng *rng = &mti->rng;
    const double clock_s = sim_uniform(rng, 0, 86400), drift_ppm = sim_uniform(rng, -15, 15);
    const int count = sim_pick(rng, 65536), lead_ticks = sim_pick(rng, 100);
    mti->first_s = world->bike.start_s + lead_ticks * 1e-4;
    mti->first_tick =
        llround((isnan(plan->device.clock_start_s) ? clock_s : plan->device.clock_start_s) * 1e4) +
        lead_ticks;
    mti->first_count = plan->counter_start < 0 ? count : plan->counter_start;
    mti->period_s =
        SAMPLE_S / (1 + 1e-6 * (isnan(plan->device.drift_ppm) ? drift_ppm : plan->device.drift_ppm));

    mti->gyro_bias = sim_normal_xyz(rng, plan->errors * radians(0.15));
    mti->accel_bias = sim_normal_xyz(rng, plan->errors * 0.03);
    mti->gyro_gain = 1 + sim_normal(rng, plan->errors * 5e-4);
    mti->accel_gain = 1 + sim_normal(rng, plan->errors * 5e-4);
    const struct xyz error = sim_normal_xyz(rng, plan->errors * radians(0.2));
    mti->error = (struct sim_attitude){error.x, error.y, sim_uniform(rng, -M_PI, M_PI)};
    mti->yaw_drift = sim_normal(rng, plan->errors * radians(0.02));
}

static uint8_t *put_big_endian(uint8_t *bytes, uint32_t value, int count)
{
    for (int i = count - 1; i >= 0; i--)
        *bytes++ = (uint8_t)(value >> 8 * i);
    return bytes;
}

static uint8_t *put_whole(uint8_t *bytes, uint32_t id, uint32_t value, int size)
{
    return put_big_endian(put_big_endian(bytes, id << 8 | (uint32_t)size, 3), value, size);
}

static uint8_t *put_reals(uint8_t *bytes, uint32_t id, const double *values, int count)
{
    bytes = put_big_endian(bytes, id << 8 | (uint32_t)count * 4, 3);
    for (int i = 0; i < count; i++) {
        const float value = (float)values[i];
        uint32_t bits;
        memcpy(&bits, &value, sizeof bits);
        bytes = put_big_endian(bytes, bits, 4);
    }
    return bytes;
}

/* w, x, y, z. Each row below is the quaternion times four times one of its own members; the row of the
 * largest is the accurate one. */
static void quaternion_of(const struct sim_frame *frame, double q[4])
{
    const struct xyz f = frame->forward, l = frame->left, u = frame->up;
    const double rows[4][4] = {{1 + f.x + l.y + u.z, l.z - u.y, u.x - f.z, f.y - l.x},
                               {l.z - u.y, 1 + f.x - l.y - u.z, f.y + l.x, u.x + f.z},
                               {u.x - f.z, f.y + l.x, 1 - f.x + l.y - u.z, l.z + u.y},
                               {f.y - l.x, u.x + f.z, l.z + u.y, 1 - f.x - l.y + u.z}};
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = rows[i][i] > rows[best][best] ? i : best;
    for (int i = 0; i < 4; i++)
        q[i] = rows[best][i] / copysign(2 * sqrt(rows[best][best]), rows[best][0]);
}

/* The MTi knows nothing of speed, so it slowly takes the force that it feels for gravity. */
static struct sim_frame believed_frame(struct sim_mti *mti, const struct sim_bike_pose *pose,
                                       struct xyz force, double t_s)
{
    const double settling_s = 60, errors = mti->world->scene->imu.errors, pull = SAMPLE_S / settling_s;
    const struct xyz felt = sim_inward(&pose->body, force);
    const struct sim_attitude real = pose->attitude;
    mti->error.roll += pull * (errors * (atan2(felt.y, felt.z) - real.roll) - mti->error.roll);
    mti->error.pitch +=
        pull * (errors * (atan2(-felt.x, hypot(felt.y, felt.z)) - real.pitch) - mti->error.pitch);
    mti->error.yaw += mti->yaw_drift * SAMPLE_S;
    const struct sim_frame body = sim_frame_at(
        pose->body.origin, (struct sim_attitude){real.roll + mti->error.roll, real.pitch + mti->error.pitch,
                                                 real.yaw + mti->error.yaw});
    return sim_nest(&body, sim_slipped(&mti->world->scene->imu.device, mti->mounting, t_s));
}

/* The bias wanders about zero, by about sigma, over several minutes. */
static struct xyz measure(struct sim_mti *mti, struct xyz real, double gain, struct xyz *bias, double sigma,
                          double noise)
{
    const double errors = mti->world->scene->imu.errors, fade = SAMPLE_S / 3600;
    *bias = xyz_plus(xyz_plus(*bias, *bias, -fade), sim_normal_xyz(&mti->rng, errors * sigma),
                     sqrt(SAMPLE_S / 300));
    return xyz_plus(xyz_plus(*bias, real, gain), sim_normal_xyz(&mti->rng, errors * noise), 1);
}

static double frame_start_s(const struct sim_mti *mti, int64_t frame)
{
    return mti->first_s + (double)frame * mti->period_s;
}

static void make_frame(struct sim_mti *mti)
{
    const struct sim_world *world = mti->world;
    const double t_s = frame_start_s(mti, mti->frames) + world->scene->imu.time_offset_ms * 1e-3,
                 half_s = SAMPLE_S / 2;
    /* Differences of the very pose that the rays are cast from, averaged over the sample. */
    struct sim_bike_pose poses[3];
    struct sim_frame at[3];
    for (int i = 0; i < 3; i++) {
        const double when_s = t_s + (i - 1) * half_s;
        poses[i] = sim_bike_at(&world->bike, when_s);
        at[i] = sim_nest(&poses[i].body, sim_slipped(&world->scene->imu.device, mti->mounting, when_s));
    }
    struct xyz force = xyz_rate(xyz_rate(at[0].origin, at[1].origin, half_s),
                                xyz_rate(at[1].origin, at[2].origin, half_s), half_s);
    force.z += GRAVITY_MPS2;

    /* The engine's vibration is far above the sample rate, and what gets through the filter looks like noise.
     */
    const double engine = world->scene->bike.shake * (0.3 + fabs(poses[1].speed_mps) / 15);
    const struct xyz accel = measure(mti, sim_inward(&at[1], force), mti->accel_gain, &mti->accel_bias, 0.002,
                                     hypot(0.008, 0.1 * engine));
    const struct xyz gyro = measure(mti, sim_turn_rate(&at[0], &at[2], SAMPLE_S), mti->gyro_gain,
                                    &mti->gyro_bias, radians(0.005), radians(hypot(0.1, 0.15 * engine)));
    const struct sim_frame believed = believed_frame(mti, &poses[1], force, t_s);
    double q[4];
    quaternion_of(&believed, q);

    uint8_t *end = put_big_endian(mti->frame, 0xFAFF3600u | (SIM_MTI_FRAME_BYTES - 5), 4);
    end = put_whole(end, 0x1020, (uint32_t)((mti->first_count + mti->frames) % 65536), 2);
    end = put_whole(end, 0x1060, (uint32_t)((mti->first_tick + 100 * mti->frames) % 864000000), 4);
    end = put_reals(end, 0x2010, q, 4);
    end = put_reals(end, 0x4020, (const double[]){accel.x, accel.y, accel.z}, 3);
    end = put_reals(end, 0x8020, (const double[]){gyro.x, gyro.y, gyro.z}, 3);
    end = put_whole(end, 0xE020, 0x00400003, 4);
    *end = 0;
    for (const uint8_t *byte = mti->frame + 1; byte < end; byte++)
        *end = (uint8_t)(*end - *byte);
    mti->frames++;
    mti->sent = 0;
}

bool sim_mti_next(struct sim_mti *mti, double until_s, struct sim_datagram *read)
{
    read->port = SIM_IMU_PORT;
    read->length = 0;
    while (read->length == 0 && mti->read_s <= until_s) {
        read->arrival_s = mti->read_s;
        for (;;) {
            const bool between = mti->sent == SIM_MTI_FRAME_BYTES;
            const double byte_s = between ? frame_start_s(mti, mti->frames) + BYTE_S
                                          : frame_start_s(mti, mti->frames - 1) + (mti->sent + 1) * BYTE_S;
            if (byte_s > mti->read_s)
                break;
            if (between)
                make_frame(mti);
            read->bytes[read->length++] = mti->frame[mti->sent++];
        }
        mti->read_s += sim_uniform(&mti->rng, 0.001, 0.01);
    }
    return read->length > 0;
}
