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
        describe_note(notes, "The MTi sends the old MTData format; let pilliond configure it.");
    if (tally->error_frames)
        describe_note(notes, "The MTi reports an error: %s.", xbus_error_text(tally->last_error));
    if (!tally->data_frames)
        return;
    if (!(tally->items & (MTDATA_RATE | MTDATA_FAST_RATE | MTDATA_ROTATION_STEP)))
        describe_note(notes, "The MTi sends no rate of turn (8020), so it cannot be used.");
    if (!(tally->items &
          (MTDATA_ACCELERATION | MTDATA_FAST_ACCELERATION | MTDATA_VELOCITY_STEP | MTDATA_FREE_ACCELERATION)))
        describe_note(notes, "The MTi sends no acceleration (4020), so it cannot be used.");
    if (!(tally->items & MTDATA_TIME))
        describe_note(
            notes,
            "The MTi sends no SampleTimeFine (1060), so samples are timed by their arrival, which jitters.");
}

json_t *describe_imu(const struct imu_tally *tally, json_t *notes)
{
    note_troubles(tally, notes);
    json_t *items = json_array();
    for (int i = 0; i < COUNT_OF(item_names); i++)
        if (tally->items & item_names[i].item)
            json_array_append_new(items, json_string(item_names[i].name));
    const double rate_hz = tally->duration_s > 0 ? (double)tally->time_steps / tally->duration_s : 0;
    return json_pack("{sI sI sI so so sI sI sI sI sI so*}", "frames", (json_int_t)tally->frames,
                     "data_frames", (json_int_t)tally->data_frames, "samples", (json_int_t)tally->samples,
                     "rate_hz", describe_real(rate_hz), "items", items, "lost_frames",
                     (json_int_t)tally->lost_frames, "bad_frames", (json_int_t)tally->bad_frames,
                     "skipped_bytes", (json_int_t)tally->skipped_bytes, "clipped_samples",
                     (json_int_t)tally->clipped_samples, "restarts", (json_int_t)tally->restarts, "device_id",
                     tally->device_id ? json_sprintf("%08X", tally->device_id) : NULL);
}
