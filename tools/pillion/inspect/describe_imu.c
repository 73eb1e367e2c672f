#include <inttypes.h>

#include "sensors/xsens/mtdata.h"
#include "tools/pillion/inspect/describe.h"

static const struct {
    unsigned item;
    const char *name;
} item_names[] = {
    {MTDATA_COUNTER, "counter"},
    {MTDATA_TIME, "time"},
    {MTDATA_STATUS, "status"},
    {MTDATA_ATTITUDE, "orientation"},
    {MTDATA_ACCELERATION, "acceleration"},
    {MTDATA_RATE, "rate_of_turn"},
    {MTDATA_FAST_ACCELERATION, "high_rate_acceleration"},
    {MTDATA_FAST_RATE, "high_rate_rate_of_turn"},
    {MTDATA_VELOCITY_STEP, "velocity_step"},
    {MTDATA_ROTATION_STEP, "rotation_step"},
    {MTDATA_FREE_ACCELERATION, "free_acceleration"},
    {MTDATA_MAGNETIC, "magnetic_field"},
    {MTDATA_TEMPERATURE, "temperature"},
};

static void note_troubles(const struct imu_tally *tally, json_t *notes)
{
    if (tally->legacy_frames)
        describe_note(notes, "The MTi sends the old MTData format. A third-generation MTi has no other, and "
                             "is not supported; let pilliond configure a later one.");
    if (tally->text_lines)
        describe_note(notes, "The MTi sends text (NMEA); let pilliond configure it.");
    for (int code = 0; code < XBUS_ERROR_CODES; code++)
        if (tally->errors[code])
            describe_note(notes, "The MTi reports error %02X: %s.", code, xbus_error_text((uint8_t)code));
    if (tally->warning[0])
        describe_note(notes, "The MTi gives warning %s.", tally->warning);
    for (const struct mtdata_need *need = mtdata_needs; tally->data_frames && need->items; need++)
        if (!(tally->items & need->items))
            describe_note(notes, "The MTi sends no %s.", need->lack);
}

json_t *describe_imu(const struct imu_tally *tally, json_t *notes)
{
    note_troubles(tally, notes);
    json_t *items = json_array();
    for (int i = 0; i < COUNT_OF(item_names); i++)
        if (tally->items & item_names[i].item)
            json_array_append_new(items, json_string(item_names[i].name));
    return json_pack("{sI sI sI so so sI sI sI sI sI so*}", "frames", (json_int_t)tally->frames,
                     "data_frames", (json_int_t)tally->data_frames, "samples", (json_int_t)tally->samples,
                     "rate_hz", describe_real(tally->rate_hz), "items", items, "lost_frames",
                     (json_int_t)tally->lost_frames, "bad_frames", (json_int_t)tally->bad_frames,
                     "skipped_bytes", (json_int_t)tally->skipped_bytes, "clipped_samples",
                     (json_int_t)tally->clipped_samples, "restarts", (json_int_t)tally->restarts, "device_id",
                     tally->device_id ? json_sprintf("%08" PRIX64, tally->device_id) : NULL);
}
