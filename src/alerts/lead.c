#include "alerts/lead.h"

static const float ROLLING_MPS = 1;        /* slower than this, a headway is a division by noise */
static const float QUEUE_MPS = 4;          /* and in a queue that creeps, a short one does no harm */
static const double HEADWAY_CONFIRM_S = 2; /* the feed's definition */

void lead_consider(const struct situation *situation, const struct relation *r, uint32_t last_lead,
                   struct report_lead *lead)
{
    const struct alerts_settings *settings = situation->settings;
    const float gap_m = gap_ahead_m(situation, r), speed_mps = situation->velocity_mps.x;
    const bool drives = r->velocity_mps.x > max_float(ROLLING_MPS, 2 * fabsf(r->velocity_mps.y));
    const bool stands =
        glms_vec2_norm(r->velocity_mps) <= ROLLING_MPS && fabsf(r->facing.x) > fabsf(r->facing.y);
    /* A rider keeps to one side of a lane, but passes what stands, so that must surely be in the way. */
    const double within_m = settings->path_half_width_m +
                            (r->track->id == last_lead ? settings->exit_margin_m : 0) +
                            (drives ? settings->path_half_width_m : -lane_sigma_m(&r->error));
    if (is_vehicle(r->track) && (drives || stands) && r->at_m.x > r->half_m.x && clearance_m(r) < within_m &&
        (lead->track == 0 || gap_m < lead->gap))
        *lead = (struct report_lead){r->track->id, max_float(gap_m, 0),
                                     speed_mps > ROLLING_MPS ? max_float(gap_m, 0) / speed_mps : -1};
}

bool lead_headway(const struct situation *situation, const struct relation *r, const struct report_lead *lead,
                  bool shown, struct threat *out)
{
    const struct alerts_settings *settings = situation->settings;
    const float speed_mps = situation->velocity_mps.x;
    if (speed_mps < QUEUE_MPS || lead->gap >= settings->headway_s * (speed_mps + (shown ? ROLLING_MPS : 0)))
        return false;
    *out = (struct threat){alert_about(r->track, PILLION_HEADWAY), HEADWAY_CONFIRM_S, -1};
    out->alert.level = 1;
    out->alert.gap = lead->gap;
    out->alert.closing_speed = speed_mps - r->velocity_mps.x;
    return true;
}
