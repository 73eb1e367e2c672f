#include "report/json.h"

#include <string.h>

#include "alerts/grounds.h"
#include "base/units.h"
#include "report/digits.h"
#include "report/names.h"
#include "track/features.h"

/* Decimals, each finer than what the sensors can tell. */
enum { COARSE = 1, CENTI = 2, MILLI = 3, ANGLE = 4, MICRO = 6 };

/* Inlined, the length of a literal is known at compile time. */
static inline char *put(char *at, const char *text)
{
    return mempcpy(at, text, strlen(text));
}

/* In the helpers below, `before` is the punctuation and the key that lead up to the value. */
static inline char *put_real(char *at, const char *before, double value, int decimals)
{
    return digits_real(put(at, before), value, decimals);
}

static inline char *put_bool(char *at, const char *before, bool value)
{
    return put(put(at, before), value ? "true" : "false");
}

static inline char *put_word(char *at, const char *before, const char *word)
{
    return put(put(put(put(at, before), "\""), word), "\"");
}

/* Every element is followed by a comma, and the last of them makes way for the bracket. */
static char *close_array(char *at)
{
    return put(at - (at[-1] == ','), "]");
}

static char *put_array(char *at, const char *before, const float *values, int count, int decimals)
{
    at = put(put(at, before), "[");
    for (int i = 0; i < count; i++)
        at = put(digits_real(at, values[i], decimals), ",");
    return close_array(at);
}

static char *put_line(char *at, const char *before, const struct pillion_line *line)
{
    at = put(put(at, before), "[");
    for (int i = 0; i < min_int(line->count, PILLION_MAX_LINE_POINTS); i++)
        at = put(put_array(at, "", line->xy[i], 2, CENTI), ",");
    return close_array(at);
}

static char *put_available(char *at, struct report_ways available)
{
    at = put_bool(at, ",\"available\":{\"front\":", available.front);
    at = put_bool(at, ",\"rear\":", available.rear);
    at = put_bool(at, ",\"left\":", available.left);
    return put(put_bool(at, ",\"right\":", available.right), "}");
}

static char *put_faults(char *at, const struct report_status *status)
{
    at = put(at, ",\"faults\":[");
    for (int fault = 0; fault < PILLION_FAULT_COUNT; fault++)
        if (status->faults >> fault & 1)
            at = put(put_word(at, "", report_fault_names[fault]), ",");
    if (status->faults & PILLION_UNKNOWN_FAULT)
        at = put(at, "\"unknown\",");
    return close_array(at);
}

static char *put_status(char *at, const struct report_status *status, bool partial)
{
    at = put_bool(at, ",\"status\":{\"valid\":", status->valid);
    at = put_word(at, ",\"lidar\":", report_lidar_names[status->lidar]);
    at = put_word(at, ",\"imu\":", report_imu_names[status->imu]);
    at = put_word(at, ",\"localisation\":", report_localisation_names[status->localisation]);
    at = put_faults(at, status);
    at = put_real(at, ",\"seen_m\":{\"front\":", status->seen_m.front, COARSE);
    at = put_real(at, ",\"rear\":", status->seen_m.rear, COARSE);
    at = put_real(at, ",\"left\":", status->seen_m.left, COARSE);
    at = put_real(at, ",\"right\":", status->seen_m.right, COARSE);
    at = put_array(at, "},\"sector_seen_m\":", status->sector_seen_m, PILLION_SECTORS, COARSE);
    return put(partial ? at : put_available(at, status->available), "}");
}

static char *put_real_or_null(char *at, const char *before, double value, int decimals)
{
    return isnan(value) ? put(put(at, before), "null") : put_real(at, before, value, decimals);
}

static char *put_ego_errors(char *at, const struct report_ego *ego)
{
    const struct test_ratios *ratios = &ego->test_ratios;
    at = put_real(at, ",\"speed_sd\":", ego->speed_sd, MILLI);
    at = put_real_or_null(at, ",\"wheel_scale\":", ego->wheel_scale, ANGLE);
    at = put_real_or_null(at, ",\"test_ratios\":{\"match\":", ratios->match, CENTI);
    at = put_real_or_null(at, ",\"wheel\":", ratios->wheel, CENTI);
    at = put_real_or_null(at, ",\"imu_turn\":", ratios->imu_turn, CENTI);
    at = put_real_or_null(at, ",\"imu_force\":", ratios->imu_force, CENTI);
    at = put_real_or_null(at, ",\"imu_tilt\":", ratios->imu_tilt, CENTI);
    return put(at, "}");
}

static char *put_ego(char *at, const struct report_ego *ego, bool partial)
{
    at = put_real(at, ",\"ego\":{\"x\":", ego->x, MILLI);
    at = put_real(at, ",\"y\":", ego->y, MILLI);
    at = put_real(at, ",\"z\":", ego->z, MILLI);
    at = put_real(at, ",\"roll\":", ego->roll, MICRO);
    at = put_real(at, ",\"pitch\":", ego->pitch, MICRO);
    at = put_real(at, ",\"yaw\":", ego->yaw, MICRO);
    at = put_real(at, ",\"speed\":", ego->speed, MILLI);
    if (!partial)
        at = put_ego_errors(at, ego);
    at = put_real(at, ",\"yaw_rate\":", ego->yaw_rate, ANGLE);
    at = put_real(at, ",\"lidar\":[", ego->lidar[0], MILLI);
    at = put_real(at, ",", ego->lidar[1], MILLI);
    at = put_real(at, ",", ego->lidar[2], MILLI);
    if (!ego->on_map)
        return put(at, "],\"map\":null}");
    at = put_real(at, "],\"map\":{\"x\":", ego->map.x, MILLI);
    at = put_real(at, ",\"y\":", ego->map.y, MILLI);
    at = put_real(at, ",\"z\":", ego->map.z, MILLI);
    at = put_real(at, ",\"yaw\":", ego->map.yaw, MICRO);
    return put(at, "}}");
}

static char *put_signals(char *at, const struct report_signals *signals)
{
    static const char *const indicators[] = {[INDICATOR_UNKNOWN] = "null",
                                             [INDICATOR_OFF] = "\"off\"",
                                             [INDICATOR_LEFT] = "\"left\"",
                                             [INDICATOR_RIGHT] = "\"right\"",
                                             [INDICATOR_BOTH] = "\"both\""};
    at = put_real_or_null(at, ",\"signals\":{\"speed\":", signals->has_speed ? signals->speed : NAN, MILLI);
    at = put(put(at, ",\"indicator\":"), indicators[signals->indicator]);
    at = signals->has_brake ? put_bool(at, ",\"brake\":", signals->brake) : put(at, ",\"brake\":null");
    return put(at, "}");
}

/* Closes the group before, and leaves its own open. */
static char *put_grounds(char *at, const struct report_track *track)
{
#define PUT_TERM(name, word, sign) \
    at = put(put_real(at, "\"" word "\":", track->grounds[GROUND_##name], MILLI), ",");
    at = put(at, "},\"warn\":{");
    GROUNDS(PUT_TERM)
    return at - 1;
#undef PUT_TERM
}

static char *put_evidence(char *at, const struct report_track *track)
{
#define PUT_TERM(name, word, sign) \
    at = put(put_real(at, "\"" word "\":", track->evidence[FEATURE_##name], MILLI), ",");
    at = put_real(at, ",\"collision_probability\":", track->collision_probability, MILLI);
    at = put_real(at, ",\"moving_probability\":", track->moving_probability, MILLI);
    at = put(at, ",\"evidence\":{\"exists\":{");
    EXISTS_FEATURES(PUT_TERM)
    at = put(at - 1, "},\"moves\":{");
    MOVES_FEATURES(PUT_TERM)
    return put(track->has_grounds ? put_grounds(at - 1, track) : at - 1, "}}");
#undef PUT_TERM
}

static char *put_track(char *at, const struct report_track *track, bool partial)
{
    at = digits_unsigned(put(at, "{\"id\":"), track->id);
    at = put_word(at, ",\"class\":", report_class_names[track->object_class]);
    at = put_bool(at, ",\"moving\":", track->moving);
    at = put_real(at, ",\"x\":", track->x, MILLI);
    at = put_real(at, ",\"y\":", track->y, MILLI);
    at = put_real(at, ",\"vx\":", track->vx, MILLI);
    at = put_real(at, ",\"vy\":", track->vy, MILLI);
    at = put_real(at, ",\"heading\":", track->heading, ANGLE);
    at = put_real(at, ",\"length\":", track->length, CENTI);
    at = put_real(at, ",\"width\":", track->width, CENTI);
    at = put_real(at, ",\"height\":", track->height, CENTI);
    at = put_real(at, ",\"acceleration\":", track->acceleration, CENTI);
    at = put_real(at, ",\"yaw_rate\":", track->yaw_rate, MILLI);
    at = put_array(at, ",\"position_cov\":", track->position_cov, 3, MICRO);
    at = put_array(at, ",\"velocity_cov\":", track->velocity_cov, 3, MICRO);
    at = put_real(at, ",\"confidence\":", track->confidence, MILLI);
    at = put_bool(at, ",\"coasting\":", track->coasting);
    at = put_bool(at, ",\"in_corridor\":", track->in_corridor);
    return put(partial ? at : put_evidence(at, track), "},");
}

/* For a quantity that is negative when there is none. */
static char *put_if_any(char *at, const char *before, float value)
{
    return value >= 0 ? put_real(at, before, value, CENTI) : put(put(at, before), "null");
}

static char *put_lead(char *at, const struct report_lead *lead)
{
    if (lead->track == 0)
        return put(at, ",\"lead\":null");
    at = digits_unsigned(put(at, ",\"lead\":{\"track\":"), lead->track);
    at = put_real(at, ",\"gap\":", lead->gap, CENTI);
    return put(put_if_any(at, ",\"headway_s\":", lead->headway_s), "}");
}

static char *put_course(char *at, const char *before, const struct report_place *course)
{
    at = put(put(at, before), "[");
    for (const struct report_place *place = course; place < course + FORECAST_SECONDS; place++) {
        at = put_real(put_real(at, "{\"x\":", place->x, CENTI), ",\"y\":", place->y, CENTI);
        at = put(put_array(at, ",\"cov\":", place->cov, 3, MILLI), "},");
    }
    return close_array(at);
}

static char *put_forecasts(char *at, const struct report *report)
{
    at = put(at, ",\"forecasts\":[");
    for (int i = 0; i < min_int(report->forecast_count, REPORT_MAX_FORECASTS); i++) {
        const struct report_forecast *forecast = &report->forecasts[i];
        at = digits_unsigned(put(at, "{\"track\":"), forecast->track);
        at = put_course(at, ",\"course\":", forecast->course);
        at = put(put_course(at, ",\"bike_course\":", forecast->bike_course), "},");
    }
    return close_array(at);
}

static char *put_alert(char *at, const struct report_alert *alert, bool partial)
{
    at = put_word(at, "{\"kind\":", report_word(report_alert_names, alert->kind));
    at = put(at, ",\"side\":");
    at = alert->side == PILLION_NO_SIDE ? put(at, "null") : put_word(at, "", report_side_names[alert->side]);
    at = digits_scaled(put(at, ",\"level\":"), alert->level, 0);
    at = digits_unsigned(put(at, ",\"track\":"), alert->track);
    at = put_real(at, ",\"gap\":", alert->gap, CENTI);
    at = put_real(at, ",\"bearing\":", alert->bearing, MILLI);
    at = put_real(at, ",\"closing_speed\":", alert->closing_speed, CENTI);
    at = put_if_any(at, ",\"ttc\":", alert->ttc);
    if (!partial)
        at = put_if_any(at, ",\"probability\":", alert->probability);
    if (alert->kind == PILLION_BEND)
        at = put_if_any(at, ",\"advised_speed\":", alert->advised_speed);
    return put(at, "},");
}

static char *put_alerts(char *at, const struct report *report)
{
    at = put(at, ",\"alerts\":[");
    for (int i = 0; i < min_int(report->alert_count, PILLION_MAX_ALERTS); i++)
        at = put_alert(at, &report->alerts[i], report->partial);
    return close_array(at);
}

static char *put_run(char *at, uint32_t run)
{
    at = put(at, ",\"run\":\"");
    for (int shift = 28; shift >= 0; shift -= 4)
        *at++ = "0123456789abcdef"[run >> shift & 0xF];
    return put(at, "\"");
}

size_t report_json(const struct report *report, enum report_form form, const struct report_stamp *stamp,
                   char *out)
{
    char *at = put(out, "{\"v\":1");
    if (stamp)
        at = put_run(at, stamp->run);
    at = digits_unsigned(put(at, ",\"seq\":"), report->seq);
    at = digits_scaled(put(at, ",\"t\":"), report->t_ns / NS_PER_US, MICRO);
    if (stamp) {
        at = put_real(at, ",\"age_ms\":", stamp->age_ms, CENTI);
        at = put_real(at, ",\"sent_s\":", stamp->sent_s, MILLI);
    }
    at = put_status(at, &report->status, report->partial);
    at = put_ego(at, &report->ego, report->partial);
    if (!report->partial)
        at = put_signals(at, &report->signals);
    at = put_line(at, ",\"path\":", &report->path);
    if (form == REPORT_WHOLE) {
        at = put(at, ",\"tracks\":[");
        for (int i = 0; i < min_int(report->track_count, PILLION_MAX_TRACKS); i++)
            at = put_track(at, &report->tracks[i], report->partial);
        at = put_line(close_array(at), ",\"corridor\":{\"left\":", &report->corridor_left);
        at = put(put_line(at, ",\"right\":", &report->corridor_right), "}");
    }
    if (form == REPORT_WHOLE && !report->partial)
        at = put_forecasts(at, report);
    if (!report->partial)
        at = put_lead(at, &report->lead);
    at = put(put_alerts(at, report), "}");
    *at = '\0';
    return (size_t)(at - out);
}

char *report_json_shown(const struct report *report, char *at)
{
    return put_alerts(put_faults(put_bool(at, ",\"valid\":", report->status.valid), &report->status), report);
}
