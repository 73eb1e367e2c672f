/* pillion.h: the pipeline inside your own program. See docs/embedding.md; link with `pkg-config pillion`.
 *
 * Give it what the sensors send, or sweeps and samples that you have decoded, and it calls you with each
 * report. It reads no clock: every time is in nanoseconds, from 0 to 2^62, on one clock of your choice that
 * is never set. The same calls give the same reports. Nothing is allocated after pillion_create.
 *
 * A handle is for one thread at a time; handles share nothing. Wherever there is an error, it may be NULL.
 * This interface only grows: handles are opaque, settings go by name, and report.h keeps its layout. */
#ifndef PILLION_H
#define PILLION_H

#include <stddef.h>

#include "pillion/error.h"
#include "pillion/field.h"
#include "pillion/report.h"

#ifdef __cplusplus
extern "C" {
#endif

struct pillion;
struct pillion_settings;

/* Of the library in use, such as "0.1.0". */
const char *pillion_version(void);

/* Settings start at their defaults; `pillion config --commented` lists them. Returns NULL when out of memory.
 */
struct pillion_settings *pillion_settings_create(void);
void pillion_settings_destroy(struct pillion_settings *settings);
/* On failure both leave the settings as they were. */
bool pillion_settings_set(struct pillion_settings *settings, const char *key, const char *value,
                          struct pillion_error *error);
bool pillion_settings_read(struct pillion_settings *settings, const char *yaml_path,
                           struct pillion_error *error);

/* Called from within the functions that take data or time. The report is only lent. From here, call nothing
 * of this header but pillion_json. */
typedef void pillion_report_fn(void *user, const struct pillion_report *report);

enum pillion_flags {
    /* Read the map's tiles in a thread, and never wait for the disk. Reports then repeat only if it keeps up.
     */
    PILLION_LIVE = 1
};

/* Copies the settings, which may be NULL for the defaults, and opens the files that they name. Returns NULL
 * on failure. */
struct pillion *pillion_create(const struct pillion_settings *settings, unsigned flags,
                               pillion_report_fn *on_report, void *user, struct pillion_error *error);
void pillion_destroy(struct pillion *pillion);

/* The payload of one UDP datagram from the LiDAR, data or position. source_ipv4 tells senders apart; it is in
 * host byte order, and may be 0 throughout. */
void pillion_lidar_packet(struct pillion *pillion, int64_t arrival_ns, uint32_t source_ipv4,
                          const void *bytes, size_t size);
/* What one read from the MTi's serial port gave, cut anywhere. */
void pillion_imu_bytes(struct pillion *pillion, int64_t arrival_ns, const void *bytes, size_t size);
/* One frame from the bike's bus, for the signals that the can.* settings name. id is as in SocketCAN: bit 31
 * marks an extended one, which may be left out above 2047. A frame of over 64 bytes is ignored. */
void pillion_can_frame(struct pillion *pillion, int64_t arrival_ns, uint32_t id, const void *data,
                       size_t size);

/* A decoded sweep is one turn of any spinning LiDAR: begin it, add a column for each firing, and end it.
 *
 * There are 1 to 128 rings, whose elevations rise. There is room for 4608 columns, or for 294912 cells with
 * the rings rounded up to a multiple of 8, whichever is less. Columns come in order of time, within 250 ms of
 * start_ns. azimuth_rad is anticlockwise from x. xyz has three floats for each ring: metres in the LiDAR's
 * frame at t_ns, x forward, y left, z up; all 0, or NaN, without an echo. intensity has a byte for each ring,
 * or is NULL. A failure leaves no sweep in progress, and gives no report. */
bool pillion_sweep_begin(struct pillion *pillion, int64_t start_ns, int rings, const float *elevation_rad,
                         struct pillion_error *error);
bool pillion_sweep_column(struct pillion *pillion, int64_t t_ns, float azimuth_rad, const float *xyz,
                          const uint8_t *intensity, struct pillion_error *error);
bool pillion_sweep_end(struct pillion *pillion, int64_t end_ns, struct pillion_error *error);

/* A decoded sample, in the IMU's axes. At rest the acceleration is +9.81 on the upward axis. attitude is the
 * IMU's own, sensor to earth with z up, as w, x, y, z; it may be NULL. Give samples in order of time, and
 * each before the end of the sweep that it falls in. */
bool pillion_imu_sample(struct pillion *pillion, int64_t t_ns, const double acceleration_mps2[3],
                        const double rate_radps[3], const double attitude[4], struct pillion_error *error);

/* Lets time pass without data, so that a silent sensor is reported. Call it once at the start, and again
 * whenever pillion_deadline_ns comes with no data waiting. */
void pillion_advance(struct pillion *pillion, int64_t now_ns);
int64_t pillion_deadline_ns(const struct pillion *pillion);

/* At the end of a recording of packets: reports the sweep in progress, if it is nearly whole. */
void pillion_finish(struct pillion *pillion);

/* The report as a line of `pillion replay`, without the newline. It lasts until the next call of this
 * function. The newest report has every field of the feed, for pillion_field; a copy of an older one, or a
 * changed copy, has those of its struct. */
const char *pillion_json(struct pillion *pillion, const struct pillion_report *report);

/* Not for calling by name; see PILLION_VOCABULARY. */
struct pillion *pillion_create_for(unsigned vocabulary, const struct pillion_settings *settings,
                                   unsigned flags, pillion_report_fn *on_report, void *user,
                                   struct pillion_error *error);
#define pillion_create(...) pillion_create_for(PILLION_VOCABULARY, __VA_ARGS__)

#ifdef __cplusplus
}
#endif

#endif
