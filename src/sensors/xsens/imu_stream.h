/* imu_stream.h: an MTi's serial bytes in, samples on the host's clock out. What cannot be trusted is held
 * back. */
#pragma once

#include "config/sensor_settings.h"
#include "sensors/datagram.h"
#include "sensors/fault_latch.h"
#include "sensors/imu_sample.h"
#include "sensors/xsens/notices.h"

/* The source address of a datagram of the IMU's bytes, which tells a replay too what link they came by. Any
 * but the second means a serial line at imu.baud. */
enum { IMU_SOURCE_SERIAL_LINE = 0x7F000001, IMU_SOURCE_BULK_USB = 0x7F000002 };

struct imu_stream;

/* Samples come in order of time, with imu.time_offset_ms added. NULL if only the tally is wanted. */
typedef void imu_sample_sink(void *user, const struct imu_sample *sample);

/* What has been seen since the start. */
struct imu_tally {
    uint64_t frames; /* good ones, of any kind */
    uint64_t data_frames, legacy_frames;
    uint64_t text_lines;
    uint64_t bad_frames; /* whole, but with values that cannot be */
    uint64_t lost_frames, skipped_bytes, restarts;
    uint64_t samples, clipped_samples; /* frames with orientation, acceleration or rate of turn */
    unsigned items;                    /* of enum mtdata_item */
    bool errors[XBUS_ERROR_CODES];     /* those that the device has reported */
    char warning[XBUS_WARNING_SIZE];   /* its latest; empty if there was none */
    uint64_t device_id;                /* 0 if it was never told */
    double duration_s;                 /* by the device's clock */
    double rate_hz; /* of the samples, by that clock and leaving out the gaps; 0 if it is not known */
};

/* Borrows faults, and raises the IMU's there. Returns NULL when out of memory; nothing allocates afterwards.
 */
struct imu_stream *imu_stream_create(const struct imu_settings *settings, struct fault_latch *faults,
                                     imu_sample_sink *sink, void *user);
void imu_stream_destroy(struct imu_stream *stream);

/* Takes the bytes of one read, cut anywhere. */
void imu_stream_add(struct imu_stream *stream, const struct datagram *datagram);

/* Takes a piece of an Xsens log, which has no times of arrival. The samples are on the device's clock. */
void imu_stream_add_log(struct imu_stream *stream, const uint8_t *bytes, size_t size);

/* At the end of a file: takes the frames that a false length was holding back. */
void imu_stream_flush(struct imu_stream *stream);

struct imu_tally imu_stream_tally(const struct imu_stream *stream);
