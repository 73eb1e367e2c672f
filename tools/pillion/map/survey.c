#include "tools/pillion/map/survey.h"

#include <stdlib.h>

#include "map/lines.h"
#include "relocalise/place_query.h"
#include "tools/pillion/map/sight.h"

/* The first poses rest on an empty local map, and a speed that is still settling. */
enum { SETTLING_SWEEPS = 3, LEAST_LANDMARKS = 10, OUTLOOK_STEP_M = 10 };

static const double SIGHT_STEP_M = 4, SIGHT_STEP_S = 2, SCAN_STEP_M = 0.3, SCAN_STEP_S = 0.5;
static const float MAP_RANGE_M = 75;

struct moment {
    double ridden_m, t_s;
};

struct surveyor {
    struct survey *survey;
    struct pillion_error *error;
    bool failed, open, pose_lost;
    int reports, sweeps, sweeps_with_imu;
    int64_t first_ns;
    struct piece piece;
    struct vec3 last_position, last_mark;
    double last_outlook_m;
    struct moment last_scan, last_sight;
    struct place_query query;
    struct query_grid grid;
    struct sight sight;
    struct cell_cloud cloud;
};

static bool close_piece(struct surveyor *s)
{
    struct survey *survey = s->survey;
    struct piece *piece = &s->piece;
    piece->cell_count = s->cloud.count;
    for (int i = 0; i < s->cloud.count; i++)
        survey->scratch[i] = cell_pack(s->cloud.cells[i]);
    cell_cloud_clear(&s->cloud);
    if (piece->weakness == WEAK_NOT && s->query.landmark_count < LEAST_LANDMARKS)
        piece->weakness = WEAK_BARE;
    s->open = false;
    return spill_put(survey->spill, survey->scratch, sizeof *survey->scratch * (size_t)piece->cell_count,
                     &piece->cells_offset, s->error) &&
           spill_put(survey->spill, &s->query, sizeof s->query, &piece->query_offset, s->error) &&
           list_append(&survey->pieces, piece, sizeof *piece, s->error);
}

/* Near the LiDAR the columns are a centimetre or two apart, and a few of them say as much as all. */
static bool is_wanted(const struct scan *scan, int column, int pixel)
{
    static const float least_range_m[] = {0, 16, 8, 16};
    const int label = scan->label[pixel];
    const float range_m = scan->sweep->range_m[pixel] * (label == LABEL_GROUND ? 0.5F : 1);
    return label != LABEL_NONE && label != LABEL_MOVING && label != LABEL_STRAY &&
           range_m > least_range_m[column % COUNT_OF(least_range_m)] &&
           scan->sweep->range_m[pixel] < MAP_RANGE_M;
}

static void add_points(struct surveyor *s, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    const struct vec3 shift = vec3_sub(scan->origin, s->piece.origin);
    struct cell batch[CLOUD_BATCH];
    int count = 0;
    for (int column = 0; column < sweep->columns; column++) {
        const vec4s lidar = scan->scan_from_lidar[column * SCAN_STEPS / sweep->columns].col[3];
        for (int i = column * sweep->stride; i < column * sweep->stride + sweep->rings; i++) {
            if (!is_wanted(scan, column + s->sweeps, i))
                continue;
            const float x = scan->x[i] - lidar.x, y = scan->y[i] - lidar.y, z = scan->z[i] - lidar.z;
            const float scale = 1 / sqrtf(x * x + y * y + z * z + 1e-6F);
            batch[count++] = (struct cell){
                .x = scan->x[i] + (float)shift.x,
                .y = scan->y[i] + (float)shift.y,
                .z = scan->z[i] + (float)shift.z,
                .height_m = scan->label[i] == LABEL_GROUND ? 0 : max_float(scan->height_m[i], 0.2F),
                .count = 1,
                .ray = {x * scale, y * scale, z * scale}};
        }
        if (count > CLOUD_BATCH - SWEEP_MAX_RINGS || column + 1 == sweep->columns) {
            cell_cloud_add(&s->cloud, batch, count);
            count = 0;
        }
    }
}

static bool add_sight(struct surveyor *s, const struct scan *scan, bool halted)
{
    const vec4 *m = scan->scan_from_lidar[SCAN_STEPS / 2].raw;
    struct viewpoint viewpoint = {.piece = s->survey->pieces.count,
                                  .rings = scan->sweep->rings,
                                  .origin = vec3_sub(scan->origin, s->piece.origin),
                                  .lidar = {m[3][0], m[3][1], m[3][2]},
                                  .yaw_rad = s->query.yaw_rad,
                                  .halted = halted};
    sight_take(&s->sight, scan);
    return spill_put(s->survey->spill, &s->sight, sight_size(viewpoint.rings), &viewpoint.offset, s->error) &&
           list_append(&s->survey->viewpoints, &viewpoint, sizeof viewpoint, s->error);
}

static bool add_outlook(struct surveyor *s)
{
    struct survey *survey = s->survey;
    if (survey->outlooks.count > 0 && survey->length_m - s->last_outlook_m < OUTLOOK_STEP_M)
        return true;
    s->last_outlook_m = survey->length_m;
    struct outlook outlook = {survey->pieces.count, vec3_sub(s->query.origin, s->piece.origin), 0};
    return spill_put(survey->spill, &s->query, sizeof s->query, &outlook.query_offset, s->error) &&
           list_append(&survey->outlooks, &outlook, sizeof outlook, s->error);
}

/* Marks are the bike's own positions, so at speed they lie farther apart than a step. */
static bool add_mark(struct surveyor *s, struct vec3 position, bool first)
{
    if (!first && vec3_norm(vec3_sub(position, s->last_mark)) < LINE_STEP_M)
        return true;
    s->last_mark = position;
    const struct tyre_mark mark = {s->survey->pieces.count, first, vec3_sub(position, s->piece.origin)};
    return list_append(&s->survey->marks, &mark, sizeof mark, s->error);
}

static bool is_due(struct moment last, struct moment now, double step_m, double step_s)
{
    return now.ridden_m - last.ridden_m >= step_m || now.t_s - last.t_s >= step_s;
}

static bool add_scan(struct surveyor *s, const struct report *report, const struct scan *scan)
{
    struct survey *survey = s->survey;
    const struct vec3 position = {report->ego.x, report->ego.y, report->ego.z};
    const bool first = survey->pieces.count == 0 && !s->open;
    const double step_m = first ? 0 : vec3_norm(vec3_sub(position, s->last_position));
    /* Measured in strides, the shaking of a halt adds no length. */
    if (first || step_m >= SCAN_STEP_M) {
        survey->length_m += step_m;
        s->last_position = position;
    }
    const struct moment now = {survey->length_m, survey->duration_s};
    if (!first && !is_due(s->last_scan, now, SCAN_STEP_M, SCAN_STEP_S))
        return true;
    s->last_scan = now;
    if (s->open && (s->pose_lost || now.ridden_m - s->piece.from_m > PIECE_M) && !close_piece(s))
        return false;
    const bool opening = !s->open;
    if (opening)
        s->piece = (struct piece){.origin = scan->origin,
                                  .from_m = now.ridden_m,
                                  .from_s = now.t_s,
                                  .weakness = s->pose_lost && !first ? WEAK_POSE_LOST : WEAK_NOT,
                                  .map_from_piece = {QUAT_IDENTITY, scan->origin}};
    if (!add_mark(s, position, first || s->pose_lost))
        return false;
    s->open = true, s->pose_lost = false;
    s->piece.to_m = now.ridden_m;
    add_points(s, scan);
    if (!opening && !is_due(s->last_sight, now, SIGHT_STEP_M, SIGHT_STEP_S))
        return true;
    const bool halted = !opening && now.ridden_m - s->last_sight.ridden_m < 0.5 * SIGHT_STEP_M;
    s->last_sight = now;
    s->piece.end = position;
    place_query_take(&s->query, &s->grid, scan, position, report->ego.yaw);
    return add_outlook(s) && add_sight(s, scan, halted);
}

static bool visit(void *user, const struct report *report, const struct scan *scan)
{
    struct surveyor *s = user;
    if (s->reports++ == 0)
        s->first_ns = report->t_ns;
    s->survey->duration_s = seconds(report->t_ns - s->first_ns);
    s->pose_lost |= report->status.localisation == PILLION_LOST;
    if (!scan || !report_has_pose(&report->status))
        return true;
    s->sweeps_with_imu += report->status.imu == PILLION_IMU_OK;
    if (++s->sweeps > SETTLING_SWEEPS)
        s->failed = !add_scan(s, report, scan);
    return !s->failed;
}

bool survey_run(struct survey *survey, struct ride ride, const struct config *config, const char *beside,
                struct pillion_error *error)
{
    *survey = (struct survey){.spill = spill_open(beside, error),
                              .scratch = calloc(CLOUD_MAX_CELLS, sizeof *survey->scratch)};
    if (!survey->spill)
        return false;
    struct surveyor *s = survey->scratch ? calloc(1, sizeof *s) : NULL;
    if (!s)
        return out_of_memory(error);
    s->survey = survey, s->error = error;
    ride.visit = visit, ride.user = s, ride.stiff_world = true;
    bool ok = ride_run(&ride, config, error) && !s->failed;
    if (ok && !s->open)
        ok = error_set(error, "%s: nothing to map: only %d sweeps have a usable pose, in %.1f s", ride.path,
                       s->sweeps, survey->duration_s);
    ok = ok && close_piece(s);
    survey->level = s->sweeps_with_imu > 0.9 * s->sweeps;
    free(s);
    return ok;
}

void survey_free(struct survey *survey)
{
    spill_close(survey->spill);
    free(survey->pieces.items);
    free(survey->viewpoints.items);
    free(survey->outlooks.items);
    free(survey->marks.items);
    free(survey->loops.items);
    free(survey->scratch);
}

const struct packed_cell *survey_cells(const struct survey *survey, const struct piece *piece,
                                       struct pillion_error *error)
{
    const size_t size = sizeof *survey->scratch * (size_t)piece->cell_count;
    return spill_get(survey->spill, piece->cells_offset, survey->scratch, size, error) ? survey->scratch
                                                                                       : NULL;
}
