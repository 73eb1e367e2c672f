#include "alerts/bend.h"

/* Closing the throttle and a light touch of the brake; and the most that riders use short of an emergency. */
static const float GENTLE_MPS2 = 2, HARD_MPS2 = 4;
static const float REACTION_S = 0.5F; /* of a rider who already sees the bend */
/* However little braking it takes, the call comes this long before the bend: 2 s before the lean begins. */
static const float NOTICE_S = 3.2F;
static const float EXIT_MPS = 0.5F; /* by which a called bend must be entered under the advised speed */

static float advised_mps(const struct alerts_settings *settings, const struct bend *bend)
{
    return (float)sqrt(GRAVITY_MPS2 * tan(radians(settings->bend_lean_deg)) / fabsf(bend->curvature_per_m));
}

/* To be down to to_mps where the bend begins or, once that is too late, within a reaction time. */
static float braking_mps2(float speed_mps, float to_mps, float gap_m)
{
    const float reaction_m = REACTION_S * speed_mps;
    return (speed_mps * speed_mps - to_mps * to_mps) / (2 * max_float(gap_m - reaction_m, reaction_m));
}

static struct report_alert alert_of(const struct situation *situation, const struct bend *bend,
                                    float need_mps2)
{
    const vec2s start = route_point(&situation->lane->route, bend->gap_m, 0);
    return (struct report_alert){.kind = PILLION_BEND,
                                 .side = side_of(bend->curvature_per_m),
                                 .level = need_mps2 > HARD_MPS2 ? 2 : 1,
                                 .gap = bend->gap_m,
                                 .bearing = bend->gap_m > 0 ? atan2f(start.y, start.x) : 0,
                                 .closing_speed = situation->velocity_mps.x,
                                 .ttc = -1,
                                 .probability = -1,
                                 .advised_speed = advised_mps(situation->settings, bend)};
}

bool bend_threat(const struct situation *situation, const struct report_alert *shown, struct threat *out)
{
    const struct bends *bends = &situation->lane->bends;
    const float speed_mps = situation->velocity_mps.x;
    /* A rider who already brakes as hard as is needed has seen it. */
    float most_mps2 = max_float(-situation->acceleration_mps2.x, 0);
    bool due = false;
    for (const struct bend *bend = bends->bend; bend < bends->bend + bends->count && speed_mps > 0; bend++) {
        const float to_mps = advised_mps(situation->settings, bend) - (shown ? EXIT_MPS : 0);
        const float need_mps2 = braking_mps2(speed_mps, to_mps, bend->gap_m);
        if (need_mps2 > most_mps2 && (need_mps2 > GENTLE_MPS2 || bend->gap_m < NOTICE_S * speed_mps)) {
            *out = (struct threat){alert_of(situation, bend, need_mps2), situation->settings->confirm_s, -1};
            most_mps2 = need_mps2;
            due = true;
        }
    }
    return due;
}
