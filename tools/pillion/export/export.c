#include "tools/pillion/export/export.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/pillion/common/output.h"
#include "tools/pillion/export/csv.h"
#include "tools/pillion/export/pcd.h"
#include "tools/pillion/export/ride_mcap.h"
#include "tools/pillion/export/tum.h"

const char *const export_format_names[] = {"mcap", "csv", "tum", "pcd", NULL};

struct job {
    enum export_format format;
    const char *out;
    FILE *stream;
    struct mcap *mcap;
    struct quat lidar_mounting;
    long sweeps;
    bool ok;
    struct pillion_error *error;
};

static bool written(struct job *job, bool ok)
{
    if (!ok && job->ok)
        job->ok = error_set(job->error, "%s: cannot write: %s",
                            job->stream == stdout ? "standard output" : job->out, strerror(errno));
    return job->ok;
}

static bool write_sweep_file(struct job *job, const struct report *report, const struct scan *scan)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%06" PRIu64 ".pcd", job->out, report->seq);
    job->ok = pcd_write_scan(scan, path, job->error);
    return job->ok;
}

static bool visit(void *user, const struct report *report, const struct scan *scan)
{
    struct job *job = user;
    job->sweeps += scan != NULL;
    if (job->format == EXPORT_PCD)
        return !scan || write_sweep_file(job, report, scan);
    if (job->format == EXPORT_MCAP)
        return written(job, ride_mcap_write(job->mcap, report, scan, job->lidar_mounting));
    if (job->format == EXPORT_CSV)
        csv_write_tracks(job->stream, report);
    else
        tum_write_pose(job->stream, report);
    return written(job, !ferror(job->stream));
}

static void run(struct job *job, const struct ride *ride, const struct config *config)
{
    struct ride visited = *ride;
    visited.activity = "exporting";
    visited.visit = visit;
    visited.user = job;
    struct pillion_error error;
    if (!ride_run(&visited, config, &error))
        job->ok = error_set(job->error, "%s", error.text);
    else if (job->ok && job->sweeps == 0)
        job->ok = error_set(job->error, "%s: there is no sweep to export", ride->path);
}

static void run_to_stream(struct job *job, const struct ride *ride, const struct config *config)
{
    if (job->format == EXPORT_CSV)
        csv_write_header(job->stream);
    if (job->format == EXPORT_MCAP) {
        job->mcap = mcap_begin(job->stream);
        written(job, job->mcap && ride_mcap_add_channels(job->mcap));
    }
    if (job->ok)
        run(job, ride, config);
    if (job->mcap)
        written(job, mcap_end(job->mcap));
    written(job, fflush(job->stream) == 0);
}

static void run_to_file(struct job *job, const struct ride *ride, const struct config *config)
{
    struct output output;
    job->ok = output_open(&output, job->out, job->error);
    if (!job->ok)
        return;
    job->stream = output.stream;
    run_to_stream(job, ride, config);
    job->ok = output_close(&output, job->ok, job->error);
}

static bool holds_pcd(DIR *folder)
{
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        const char *extension = strrchr(entry->d_name, '.');
        if (extension && strcmp(extension, ".pcd") == 0)
            return true;
    }
    return false;
}

static void run_to_folder(struct job *job, const struct ride *ride, const struct config *config)
{
    const bool made = mkdir(job->out, 0777) == 0;
    DIR *folder = made || errno == EEXIST ? opendir(job->out) : NULL;
    if (!folder) {
        written(job, false);
        return;
    }
    if (holds_pcd(folder))
        job->ok = error_set(job->error, "%s: holds PCD files already, which would mix with these", job->out);
    closedir(folder);
    if (job->ok)
        run(job, ride, config);
    if (made && job->sweeps == 0)
        rmdir(job->out);
}

bool export_ride(const struct ride *ride, const struct config *config, enum export_format format,
                 const char *out, struct pillion_error *error)
{
    struct job job = {.format = format,
                      .out = out,
                      .lidar_mounting = config_body_from_lidar(config).rotation,
                      .ok = true,
                      .error = error};
    (format == EXPORT_PCD ? run_to_folder : run_to_file)(&job, ride, config);
    return job.ok;
}
