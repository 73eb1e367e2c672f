/* survey.h: a ride cut into pieces, each rigid in the odometry's frame and stored on the disk. */
#pragma once

#include "tools/pillion/common/ride.h"
#include "tools/pillion/map/cell_cloud.h"
#include "tools/pillion/map/list.h"
#include "tools/pillion/map/spill.h"

enum { PIECE_M = 24 }; /* the length of ride in a piece */

enum weakness { WEAK_NOT, WEAK_BARE, WEAK_POSE_LOST };

/* A piece's frame has the odometry's axes. */
struct piece {
    struct vec3 origin;         /* in the odometry's frame, at whole metres */
    struct vec3 end;            /* where the bike took its query, near the end; likewise */
    double from_m, to_m;        /* along the ride */
    double from_s;              /* since the first report */
    enum weakness weakness;     /* WEAK_POSE_LOST: just before this piece */
    struct pose map_from_piece; /* the odometry's, until loops are closed */
    int cell_count;
    int64_t cells_offset; /* of packed_cells */
    int64_t query_offset; /* of that place_query */
};

/* Where a sight was taken. */
struct viewpoint {
    int piece, rings;
    struct vec3 origin; /* the scan's, in the piece's frame */
    struct vec3 lidar;  /* in the scan's frame */
    double yaw_rad;     /* of the bike, likewise */
    bool halted;
    int64_t offset;
};

/* A place_query, by which the survey can be found on a map. */
struct outlook {
    int piece;
    struct vec3 position; /* the query's origin, in the piece's frame */
    int64_t query_offset;
};

/* A point of the ridden line. */
struct tyre_mark {
    int piece;
    bool first;           /* of the ride, or since the pose was lost */
    struct vec3 position; /* in the piece's frame */
};

struct survey {
    struct spill *spill;
    struct list pieces, viewpoints, outlooks, marks;
    struct list loops; /* of graph_loops between its pieces */
    int loops_closed;
    double length_m, duration_s;
    bool level;                  /* an IMU held the frame level */
    struct packed_cell *scratch; /* what survey_cells returns */
};

/* Runs the ride; its visit and user are set here. Call survey_free whatever this returns. */
bool survey_run(struct survey *survey, struct ride ride, const struct config *config, const char *beside,
                struct pillion_error *error);
void survey_free(struct survey *survey);

/* The piece's cells, until the next call; NULL on failure. */
const struct packed_cell *survey_cells(const struct survey *survey, const struct piece *piece,
                                       struct pillion_error *error);
