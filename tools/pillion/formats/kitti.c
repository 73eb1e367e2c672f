#include "tools/pillion/formats/kitti.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "storage/text_file.h"
#include "tools/pillion/formats/kitti_scan.h"
#include "tools/pillion/formats/kitti_text.h"

#define LIDAR_HEIGHT_M 1.73
#define USUAL_SCAN_NS (100 * NS_PER_MS)
#define LONGEST_SCAN_NS (250 * NS_PER_MS)
enum { LONGEST_SUFFIX = 64 };

struct stamps {
    int64_t *t_ns;
    int count, next;
};

struct kitti {
    struct kitti_layout layout;
    char *records, *record; /* tracking's oxts file, and its first line that has not been read */
    int records_read;
    char path[PATH_MAX + LONGEST_SUFFIX];
    struct stamps starts, ends, samples;
    struct pose lidar_from_imu;
    struct kitti_rings rings;
    struct imu_sample sample;
    struct sweep sweep;
    float rows[KITTI_MAX_POINTS + 1][4];
};

static const char *path_of(struct kitti *k, const char *name)
{
    snprintf(k->path, sizeof k->path, "%s/%s", k->layout.root, name);
    return k->path;
}

/* Tracking keeps such a file for each sequence. */
static const char *sequence_path(struct kitti *k, const char *folder)
{
    snprintf(k->path, sizeof k->path, "%s/%s/%.4s.txt", k->layout.root, folder, k->layout.sequence);
    return k->path;
}

/* Real drives hold stamps that repeat or step back. One that is later than the next two has leapt ahead. */
static void drop_disordered(struct stamps *stamps, const char *path)
{
    int64_t latest_ns = -1;
    int dropped = 0, first = 0;
    for (int i = 0; i < stamps->count; i++) {
        int64_t *t_ns = &stamps->t_ns[i];
        const bool ahead =
            i + 2 < stamps->count && t_ns[1] > latest_ns && t_ns[2] > t_ns[1] && t_ns[2] < *t_ns;
        if (*t_ns > latest_ns && !ahead) {
            latest_ns = *t_ns;
        } else if (*t_ns >= 0) {
            *t_ns = -1;
            first = dropped++ ? first : i;
        }
    }
    if (dropped > 0)
        fprintf(stderr, "warning: %s:%d: this time is out of order; such records are skipped, %d in all\n",
                path, first + 1, dropped);
}

/* Line N is for file N. KITTI leaves the line of a missing scan blank, which gives a stamp of -1. */
static bool parse_stamps(char *text, const char *path, bool dated, struct stamps *stamps,
                         struct pillion_error *error)
{
    size_t lines = 1;
    for (const char *at = text; *at; at++)
        lines += *at == '\n';
    if (lines > KITTI_MAX_SCANS || !(stamps->t_ns = calloc(lines, sizeof *stamps->t_ns)))
        return error_set(error, "%s: too many lines", path);
    for (int number = 0; text; number++) {
        const char *line = strsep(&text, "\n");
        int64_t *t_ns = &stamps->t_ns[number];
        *t_ns = -1;
        if (line[strspn(line, " \t\r")] == 0)
            continue;
        if (!(dated ? kitti_parse_time : kitti_parse_seconds)(line, t_ns))
            return error_set(error, "%s:%d: expected a time such as %s", path, number + 1,
                             dated ? "2011-09-26 13:04:32.283701593" : "1.036000e-01");
        stamps->count = number + 1;
    }
    drop_disordered(stamps, path);
    return stamps->count > 0 || error_set(error, "%s: there is no time in this file", path);
}

static bool read_stamps(struct kitti *k, const char *name, struct stamps *stamps, struct pillion_error *error)
{
    char *text = text_file_read(path_of(k, name), KITTI_MAX_STAMP_BYTES, error);
    const bool ok = text && parse_stamps(text, k->path, k->layout.kind <= KITTI_UNSYNCED, stamps, error);
    free(text);
    return ok;
}

static bool read_scan_times(struct kitti *k, struct pillion_error *error)
{
    if (!read_stamps(k, "velodyne_points/timestamps_start.txt", &k->starts, error) ||
        !read_stamps(k, "velodyne_points/timestamps_end.txt", &k->ends, error))
        return false;
    if (k->starts.count != k->ends.count)
        return error_set(error, "%s: %d times, but timestamps_start.txt has %d", k->path, k->ends.count,
                         k->starts.count);
    for (int i = 0; i < k->ends.count; i++) {
        const int64_t start_ns = k->starts.t_ns[i], end_ns = k->ends.t_ns[i];
        if (start_ns < 0 || end_ns < 0)
            k->ends.t_ns[i] = -1;
        else if (end_ns - start_ns < NS_PER_MS || end_ns - start_ns > LONGEST_SCAN_NS)
            return error_set(error, "%s:%d: a scan must end 1 to 250 ms after its start", k->path, i + 1);
    }
    return true;
}

static bool make_stamps(struct stamps *stamps, int count, int64_t first_ns, struct pillion_error *error)
{
    if (!(stamps->t_ns = calloc((size_t)count + 1, sizeof *stamps->t_ns)))
        return error_set(error, "out of memory");
    for (; stamps->count < count; stamps->count++)
        stamps->t_ns[stamps->count] = first_ns + stamps->count * USUAL_SCAN_NS;
    return true;
}

/* These layouts give a scan one time or none. It is taken for the start, and the scan lasts until the next.
 * Tracking's own download lacks a few scans. */
static bool make_scan_times(struct kitti *k, struct pillion_error *error)
{
    const bool timed = access(path_of(k, "times.txt"), F_OK) == 0 && k->layout.kind == KITTI_ODOMETRY;
    if (!(timed ? read_stamps(k, "times.txt", &k->starts, error)
                : make_stamps(&k->starts, kitti_layout_count(&k->layout), 0, error)) ||
        !make_stamps(&k->ends, k->starts.count, 0, error))
        return false;
    int64_t duration_ns = USUAL_SCAN_NS;
    int found = 0;
    for (int i = 0; i < k->ends.count; i++) {
        const int64_t *start_ns = &k->starts.t_ns[i],
                      step_ns = i + 1 < k->ends.count ? start_ns[1] - start_ns[0] : 0;
        duration_ns = step_ns > NS_PER_MS && 2 * step_ns < 3 * USUAL_SCAN_NS ? step_ns : duration_ns;
        const bool present = *start_ns >= 0 && access(kitti_layout_scan(&k->layout, i, k->path), F_OK) == 0;
        k->ends.t_ns[i] = present ? *start_ns + duration_ns : -1;
        found += present;
    }
    if (found > 0 && found < k->ends.count)
        fprintf(stderr, "warning: %s: %d of %d scans are missing\n", k->layout.scans, k->ends.count - found,
                k->ends.count);
    return found > 0 || error_set(error, "%s: no scan such as 000000.bin", k->layout.scans);
}

/* A line for each scan, from the middle of its turn. */
static bool read_tracking_oxts(struct kitti *k, struct pillion_error *error)
{
    if (access(sequence_path(k, "oxts"), F_OK) != 0)
        return true;
    if (!(k->record = k->records = text_file_read(k->path, KITTI_MAX_STAMP_BYTES, error)))
        return false;
    int lines = 0;
    for (const char *at = k->records; at[strspn(at, " \t\r\n")] && lines < k->ends.count; lines++) {
        at += strcspn(at, "\n");
        at += *at != 0;
    }
    return make_stamps(&k->samples, lines, USUAL_SCAN_NS / 2, error);
}

/* KITTI's own downloads keep one calibration for all of a day's drives, in the folder above them. */
static bool read_calibration(struct kitti *k, struct pillion_error *error)
{
    const bool tracking = k->layout.kind == KITTI_TRACKING;
    if (tracking ? access(sequence_path(k, "calib"), F_OK) != 0
                 : access(path_of(k, "calib_imu_to_velo.txt"), F_OK) != 0 &&
                       access(path_of(k, "../calib_imu_to_velo.txt"), F_OK) != 0) {
        fprintf(stderr, "warning: %s: no %s, so oxts is not used\n", k->layout.root,
                tracking ? "file for this sequence in calib"
                         : "calib_imu_to_velo.txt here or in the folder above");
        k->samples.count = 0;
        return true;
    }
    char *text = text_file_read(k->path, KITTI_MAX_RECORD_BYTES, error);
    const bool ok = text && (kitti_parse_calibration(text, &k->lidar_from_imu) ||
                             error_set(error, "%s: expected %s", k->path,
                                       tracking ? "Tr_imu_velo with the 12 numbers of a pose"
                                                : "R: with the 9 numbers of a rotation, and T: with 3"));
    free(text);
    return ok;
}

static bool read_times(struct kitti *k, struct pillion_error *error)
{
    if (k->layout.kind > KITTI_UNSYNCED)
        return make_scan_times(k, error) && read_tracking_oxts(k, error);
    return read_scan_times(k, error) && (access(path_of(k, "oxts"), F_OK) != 0 ||
                                         read_stamps(k, "oxts/timestamps.txt", &k->samples, error));
}

struct kitti *kitti_open(const char *path, struct pillion_error *error)
{
    struct kitti *k = lined_create(sizeof *k);
    if (!k) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (kitti_layout_find(path, &k->layout, error) && read_times(k, error) &&
        (k->samples.count == 0 || read_calibration(k, error)))
        return k;
    kitti_close(k);
    return NULL;
}

void kitti_close(struct kitti *kitti)
{
    if (!kitti)
        return;
    free(kitti->starts.t_ns);
    free(kitti->ends.t_ns);
    free(kitti->samples.t_ns);
    free(kitti->records);
    lined_destroy(kitti);
}

enum kitti_kind kitti_kind_of(const struct kitti *kitti)
{
    return kitti->layout.kind;
}

void kitti_mount(const struct kitti *kitti, struct config *config)
{
    struct config defaults;
    config_defaults(&defaults);
    if (config->lidar.z_m == defaults.lidar.z_m)
        config->lidar.z_m = LIDAR_HEIGHT_M;
    config->lidar.calibrated = true;
    config->deskew.enabled &= kitti->layout.kind != KITTI_ODOMETRY;
    config->lidar.z_m += KITTI_BEAMS_ABOVE_ORIGIN_M;
    struct imu_settings *imu = &config->imu;
    if (imu->x_m == defaults.imu.x_m && imu->y_m == defaults.imu.y_m && imu->z_m == defaults.imu.z_m) {
        imu->x_m = kitti->lidar_from_imu.position.x;
        imu->y_m = kitti->lidar_from_imu.position.y;
        imu->z_m = kitti->lidar_from_imu.position.z;
    }
    imu->z_m -= KITTI_BEAMS_ABOVE_ORIGIN_M;
}

int64_t kitti_start_ns(const struct kitti *kitti)
{
    const int64_t *t_ns = kitti->starts.t_ns;
    while (*t_ns < 0)
        t_ns++;
    return *t_ns;
}

static void skip_before(struct stamps *stamps, int64_t t_ns)
{
    while (stamps->next < stamps->count && stamps->t_ns[stamps->next] < t_ns)
        stamps->next++;
}

void kitti_skip_to(struct kitti *kitti, int64_t t_ns)
{
    skip_before(&kitti->ends, t_ns);
    skip_before(&kitti->samples, t_ns);
}

/* The caller frees it. Samples are asked for in order. */
static char *read_record(struct kitti *k, int number, struct pillion_error *error)
{
    if (!k->records) {
        snprintf(k->path, sizeof k->path, "%s/oxts/data/%010d.txt", k->layout.root, number);
        return text_file_read(k->path, KITTI_MAX_RECORD_BYTES, error);
    }
    const char *line = "";
    for (; k->records_read <= number && k->record; k->records_read++)
        line = strsep(&k->record, "\n");
    snprintf(k->path, sizeof k->path, "%s/oxts/%.4s.txt:%d", k->layout.root, k->layout.sequence, number + 1);
    error_set(error, "out of memory");
    return strdup(line);
}

static bool read_sample(struct kitti *k, struct ride_event *event, struct pillion_error *error)
{
    const int number = k->samples.next++;
    struct imu_sample *s = &k->sample;
    char *text = read_record(k, number, error);
    const bool ok =
        text && (kitti_parse_oxts(text, s) ||
                 error_set(error, "%s: expected numbers in columns 4-6, 12-14 and 18-20", k->path));
    free(text);
    if (!ok)
        return false;
    const struct quat lidar_from_imu = k->lidar_from_imu.rotation;
    s->t_ns = k->samples.t_ns[number];
    s->acceleration_mps2 = quat_rotate(lidar_from_imu, s->acceleration_mps2);
    s->rate_radps = quat_rotate(lidar_from_imu, s->rate_radps);
    s->level_from_imu = quat_mul(s->level_from_imu, quat_inverse(lidar_from_imu));
    *event = (struct ride_event){.t_ns = s->t_ns, .sample = s};
    return true;
}

static bool read_text_rows(struct kitti *k, int number, int *count, struct pillion_error *error)
{
    char *text =
        text_file_read(kitti_layout_scan(&k->layout, number, k->path), KITTI_MAX_TEXT_SCAN_BYTES, error);
    if (!text)
        return false;
    const int line = kitti_parse_points(text, k->rows, KITTI_MAX_POINTS + 1, count);
    free(text);
    if (*count > KITTI_MAX_POINTS)
        return error_set(error, "%s: more than the limit of %d points", k->path, KITTI_MAX_POINTS);
    return line == 0 ||
           error_set(error, "%s:%d: expected four numbers: x, y, z and reflectance", k->path, line);
}

static bool read_rows(struct kitti *k, int number, int *count, struct pillion_error *error)
{
    FILE *file = fopen(kitti_layout_scan(&k->layout, number, k->path), "rbe");
    if (!file)
        return error_set(error, "%s: %s", k->path, strerror(errno));
    const size_t size = fread(k->rows, 1, sizeof k->rows, file);
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    *count = (int)(size / sizeof k->rows[0]);
    if (cause)
        return error_set(error, "%s: %s", k->path, strerror(cause));
    if (*count > KITTI_MAX_POINTS)
        return error_set(error, "%s: more than the limit of %d points", k->path, KITTI_MAX_POINTS);
    return size % sizeof k->rows[0] == 0 ||
           error_set(error, "%s: cut short; %zu bytes are not a whole number of 16-byte points", k->path,
                     size);
}

static bool read_scan(struct kitti *k, struct ride_event *event, struct pillion_error *error)
{
    const int number = k->ends.next++;
    *event = (struct ride_event){.t_ns = k->ends.t_ns[number], .sweep = &k->sweep};
    if (!(k->layout.kind == KITTI_UNSYNCED ? read_text_rows : read_rows)(k, number, &event->points, error))
        return false;
    k->sweep.start_ns = k->starts.t_ns[number];
    k->sweep.end_ns = event->t_ns;
    event->placed_points =
        kitti_scan_to_sweep((const float(*)[4])k->rows, event->points, &k->rings, &k->sweep);
    return event->placed_points >= 0 ||
           error_set(error, "%s: the points are not in KITTI's order, ring after ring", k->path);
}

enum read_result kitti_next(struct kitti *kitti, struct ride_event *event, struct pillion_error *error)
{
    const struct stamps *ends = &kitti->ends, *samples = &kitti->samples;
    kitti_skip_to(kitti, 0);
    if (ends->next == ends->count)
        return READ_END;
    const bool sample_first =
        samples->next < samples->count && samples->t_ns[samples->next] <= ends->t_ns[ends->next];
    return (sample_first ? read_sample : read_scan)(kitti, event, error) ? READ_OK : READ_FAILED;
}

double kitti_progress(const struct kitti *kitti)
{
    return (double)kitti->ends.next / kitti->ends.count;
}
