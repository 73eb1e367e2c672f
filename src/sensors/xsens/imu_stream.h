/* imu_stream.h: an MTi's serial bytes in, samples on the host's clock out. What cannot be trusted is held
 * back. */
#pragma once

#include "config/sensor_settings.h"
#include "sensors/datagram.h"
#include "sensors/fault_latch.h"
#include "sensors/imu_sample.h"

struct imu_stream;

/* Samples come in order of time, with imu.time_offset_ms added. NULL if only the tally is wanted. */
typedef void imu_sample_sink(void *user, const struct imu_sample *sample);

/* What has been seen since the start. */
struct imu_tally {
    uint64_t frames; /* good ones, of any kind */
    uint64_t data_frames, legacy_frames, error_frames;
    uint64_t bad_frames; /* whole, but with values that cannot be */
    uint64_t lost_frames, skipped_bytes, restarts;
    uint64_t samples, clipped_samples; /* frames with orientation, acceleration or rate of turn */
    unsigned items;                    /* of enum mtdata_item */
    uint8_t last_error;
    uint32_t device_id;  /* 0 if it was never told */
    double duration_s;   /* by the device's clock */
    uint64_t time_steps; /* between samples, in that duration */
};

/* Borrows faults, and raises the IMU's there. Returns NULL when out of memory; nothing allocates afterwards.
 */
struct imu_stream *imu_stream_create(const struct imu_settings *settings, struct fault_latch *faults,
                                     imu_sample_sink *sink, void *user);
void imu_stream_destroy(struct imu_stream *stream);

/* Takes the bytes of one read, cut anywhere. */
void imu_stream_add(struct imu_stream *stream, const struct datagram *datagram);

/* At the end of a file: takes the frames that a false length was holding back. */
void imu_stream_flush(struct imu_stream *stream);

struct imu_tally imu_stream_tally(const struct imu_stream *stream);
