/* habits.h: makes up what one generated road user does. */
#pragma once

#include "tools/pillion/sim/world.h"

enum { SIM_HABIT_MOVES = 12 };

/* motion.moves points into the struct, so it must not be copied. */
struct sim_habit {
    struct scene_motion motion;
    struct scene_move moves[SIM_HABIT_MOVES];
    double lift_m;
};

/* Something lawful to do near the bike at about meet_s. It pays no heed to anybody else. */
void sim_draw_habit(struct sim_habit *habit, const struct sim_world *world, enum sim_kind kind, double meet_s,
                    struct sim_rng *rng);
