/* velocity_search.h: finds the speed from nothing, by laying plan views of successive sweeps on each other.
 *
 * The rings on the road travel with the bike and would always vote for standing still. A plan of what stands
 * up has none of them, and unlike a voxel it has a use for a bush. Each patch of land votes, by its fixed
 * landmarks. What may be a vehicle can only second them. */
#pragma once

#include "base/kernel.h"
#include "ego/landmarks.h"

#define PLAN_SQUARE_M 0.25F

enum {
    PLAN_SIDE = 512,
    PLAN_BATCH = 512,
    PLAN_MAX_MARKS = 2048,
    PLAN_PATCHES = 16 * 16, /* of fixed landmarks; as many again hold the doubtful ones */
    SEARCH_SPEEDS = 64,     /* from paddling backwards to 260 km/h */
};

struct plan_mark {
    float x, y; /* from the plan's centre */
    int patch;
};

struct plan {
    int64_t t_ns;
    uint8_t filled[PLAN_SIDE][PLAN_SIDE / 8];
    int count;
    struct plan_mark marks[PLAN_MAX_MARKS]; /* in filled squares; when there are too many, every so many */
};

struct velocity_search {
    bool vector; /* the caller sets it */
    struct plan before, now;
    double votes[SEARCH_SPEEDS]; /* of recent pairs of sweeps, fading */

    /* Scratch space. */
    int16_t floor_cm[PLAN_SIDE / 2 * PLAN_SIDE / 2];
    uint16_t hits[2 * PLAN_PATCHES][SEARCH_SPEEDS];
};

struct speed_verdict {
    double speed_mps, turn_rad;
    double votes; /* for that speed, from recent pairs */
    int patches;  /* that agree, in the latest pair; 0 when another speed has nearly as many votes */
};

void velocity_search_reset(struct velocity_search *search);

/* Draws the scan as `now`. centre is where the bike is thought to be at t_ns, the middle of the sweep. */
void velocity_search_draw(struct velocity_search *search, const struct scan *scan,
                          const struct landmark_view *view, struct vec3 centre, int64_t t_ns);

/* Compares `now` with `before`, for travel along a unit vector and an unforeseen yaw rate up to the one
 * given. */
struct speed_verdict velocity_search_count(struct velocity_search *search, struct vec3 ahead,
                                           double yaw_rate_radps);

/* The same by this pair alone and with no turn, which leaves the votes as they were. */
struct speed_verdict velocity_search_try(struct velocity_search *search, struct vec3 ahead);

/* Points that stand clear of their floor. A square's number is row * PLAN_SIDE + column. */
struct plan_standing {
    int count, pixel[PLAN_BATCH], square[PLAN_BATCH];
};

/* Lowers the floor of each square of half a metre to its points. shift_m takes the scan's x and y to the
 * plan's. */
KERNEL_DECLARE(void, plan_find_floors, (const struct scan *scan, const float *shift_m, int16_t *floor_cm));

/* From the pixel `first` on, until the list is nearly full. Returns the next pixel. */
KERNEL_DECLARE(int, plan_find_standing,
               (const struct scan *scan, const float *shift_m, const int16_t *floor_cm, int first,
                struct plan_standing *out));

/* Adds one for each of SEARCH_SPEEDS places along a line, where the plan is filled. */
KERNEL_DECLARE(void, plan_count_hits,
               (const struct plan *plan, float x, float y, float step_x, float step_y, uint16_t *hits));
