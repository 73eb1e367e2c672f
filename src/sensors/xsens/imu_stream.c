#include "sensors/xsens/imu_stream.h"

#include <stdlib.h>

#include "sensors/bytes.h"
#include "sensors/xsens/imu_clock.h"
#include "sensors/xsens/imu_motion.h"

#define MAX_RATE_STEP_RADPS 5.0 /* from one sample to the next; no motorcycle's frame does that */
#define SATURATED_RADPS 7.5     /* just short of the usual range, 450 degrees a second */
#define FROZEN_NS (100 * NS_PER_MS)
#define LOG_STEP_S 1.0       /* the slowest output */
#define UNCOUNTED_GAP_S 60.0 /* in a log without a counter, a longer step is a clock that was set */
#define LEAST_SPACING_NS (100 * NS_PER_US)
enum {
    BITS_PER_BYTE = 10,   /* with the start and stop bits */
    SETTLING_SAMPLES = 5, /* that must be sane after one that was not */
    TOLERATED_REPEATS = 2,
    TOLERATED_CLIPS = 3,
    COUNTER_WRAP = 1 << 16,
    NOT_MOTION = MTDATA_COUNTER | MTDATA_TIME | MTDATA_STATUS | MTDATA_CLIP_FLAGS | MTDATA_MAGNETIC |
                 MTDATA_TEMPERATURE,
};

struct imu_stream {
    struct fault_latch *faults;
    imu_sample_sink *sink;
    void *user;
    int64_t byte_ns, offset_ns, now_ns;
    enum { SERIAL_LINE, BULK_USB, LOG } link;
    struct imu_tally tally;
    struct xbus_parser parser;
    struct imu_clock clock;
    struct imu_motion motion;
    struct imu_sample previous;
    int64_t changed_ns, given_ns;
    int unsettled, repeats, clips;
    bool has_counter, has_varied;
    uint16_t counter;
    uint64_t lost_when_timed; /* tally.lost_frames at the latest sample that was timed */
    uint64_t steady_steps;    /* from one sample to the next with nothing lost between them */
    int64_t steady_ns;        /* their sum */
};

struct imu_stream *imu_stream_create(const struct imu_settings *settings, struct fault_latch *faults,
                                     imu_sample_sink *sink, void *user)
{
    struct imu_stream *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    s->faults = faults;
    s->sink = sink;
    s->user = user;
    s->byte_ns = BITS_PER_BYTE * NS_PER_S / settings->baud;
    s->offset_ns = nanoseconds(settings->time_offset_ms / 1000);
    s->given_ns = LONG_AGO_NS;
    s->unsettled = 1; /* the first acceleration after the start of measuring is wrong */
    return s;
}

void imu_stream_destroy(struct imu_stream *stream)
{
    free(stream);
}

static void trouble(struct imu_stream *s, uint64_t *count, enum pillion_fault fault)
{
    ++*count;
    fault_raise(s->faults, fault, s->now_ns);
}

static void count_loss(struct imu_stream *s, const struct mtdata *data)
{
    if (!(data->items & MTDATA_COUNTER))
        return;
    const int64_t step = wrapped_difference(data->counter, s->counter, COUNTER_WRAP);
    if (s->has_counter && step > 1)
        s->tally.lost_frames += (uint64_t)(step - 1);
    s->has_counter = true;
    s->counter = data->counter;
}

/* Noise alone makes every real reading differ from the last. A stream that has never varied is a bench's
 * stand-in; if it is not, the LiDAR contradicts it as soon as the bike turns. */
static bool is_frozen(struct imu_stream *s, const struct imu_sample *sample, bool time_stuck)
{
    const bool same = vec3_norm(vec3_sub(sample->rate_radps, s->previous.rate_radps)) == 0 &&
                      vec3_norm(vec3_sub(sample->acceleration_mps2, s->previous.acceleration_mps2)) == 0;
    s->has_varied |= !same && s->previous.t_ns != 0;
    if (!(same && s->has_varied) && !time_stuck) {
        s->repeats = 0;
        s->changed_ns = s->now_ns;
        return false;
    }
    s->repeats = min_int(s->repeats + 1, TOLERATED_REPEATS + 1);
    if (s->repeats > TOLERATED_REPEATS && s->now_ns - s->changed_ns >= FROZEN_NS)
        fault_raise(s->faults, PILLION_FAULT_IMU_FROZEN, s->now_ns);
    return time_stuck || s->repeats > TOLERATED_REPEATS;
}

static bool is_sane(const struct imu_stream *s, const struct imu_sample *sample)
{
    return imu_sample_in_range(sample) &&
           vec3_norm(vec3_sub(sample->rate_radps, s->previous.rate_radps)) < MAX_RATE_STEP_RADPS;
}

/* A pothole clips a sample or two, which are better than none. More than that tells nothing of the motion. */
static bool is_saturated(struct imu_stream *s, const struct imu_sample *sample)
{
    const bool spinning = vec3_norm(sample->rate_radps) > SATURATED_RADPS;
    s->clips = clamp_int(s->clips + (sample->clipped ? 1 : -1), 0, 2 * TOLERATED_CLIPS);
    if (sample->clipped || spinning)
        trouble(s, &s->tally.clipped_samples, PILLION_FAULT_IMU_CLIPPED);
    return spinning || (sample->clipped && s->clips > TOLERATED_CLIPS);
}

static void give(struct imu_stream *s, struct imu_sample sample)
{
    /* While the fit is young a prompt frame can pull it back by more than a sample. */
    sample.t_ns += s->offset_ns;
    if (sample.t_ns < s->given_ns + LEAST_SPACING_NS)
        return;
    s->given_ns = sample.t_ns;
    if (s->sink)
        s->sink(s->user, &sample);
}

/* When a frame's first byte left, at the latest. The bytes behind it took their time too. Only a frame's
 * worth counts, in case imu.baud is too low. */
static int64_t sent_by_arrival_ns(const struct imu_stream *s, const struct xbus_frame *frame)
{
    const size_t after = frame->bytes_after < frame->wire_size ? frame->bytes_after : frame->wire_size;
    return s->now_ns - (s->link == SERIAL_LINE ? (int64_t)(frame->wire_size + after) * s->byte_ns : 0);
}

/* In a log only the counter can witness that a long step of the clock was time passing. */
static int64_t sent_in_log_ns(const struct imu_stream *s, const struct mtdata *data)
{
    const double period_s = s->steady_steps ? seconds(s->steady_ns) / (double)s->steady_steps : 0;
    const double lost = (double)(s->tally.lost_frames - s->lost_when_timed);
    const double longest_s = s->has_counter ? LOG_STEP_S + 2 * lost * period_s : UNCOUNTED_GAP_S;
    const int64_t step_ns = imu_clock_ticks_between(s->clock.ticks, data->time_ticks) * MTDATA_TICK_NS;
    if (!s->clock.running)
        return 0;
    return clock_fit_host_ns(&s->clock.fit, s->clock.line_ns) +
           (step_ns > 0 && seconds(step_ns) <= longest_s ? step_ns : 0);
}

static enum imu_clock_verdict take_time(struct imu_stream *s, const struct xbus_frame *frame,
                                        const struct mtdata *data, int64_t *t_ns)
{
    *t_ns = s->link == LOG ? sent_in_log_ns(s, data) : sent_by_arrival_ns(s, frame);
    if (!(data->items & MTDATA_TIME))
        return IMU_CLOCK_STEADY;
    const int64_t line_ns = s->clock.line_ns;
    const enum imu_clock_verdict verdict = imu_clock_place(&s->clock, data->time_ticks, *t_ns, t_ns);
    if (verdict == IMU_CLOCK_RESTARTED)
        trouble(s, &s->tally.restarts, PILLION_FAULT_IMU_RESTARTED);
    const int64_t step_ns = s->clock.line_ns - line_ns;
    if (step_ns > 0) {
        s->tally.duration_s += seconds(step_ns);
        if (s->tally.lost_frames == s->lost_when_timed) {
            s->steady_steps++;
            s->steady_ns += step_ns;
        }
        s->lost_when_timed = s->tally.lost_frames;
    }
    return verdict;
}

static void take_sample(struct imu_stream *s, const struct xbus_frame *frame, const struct mtdata *data)
{
    struct imu_sample sample = s->motion.latest;
    const enum imu_clock_verdict time = take_time(s, frame, data, &sample.t_ns);
    const bool saturated = is_saturated(s, &sample);
    const bool frozen = is_frozen(s, &sample, time == IMU_CLOCK_STUCK), sane = is_sane(s, &sample);
    s->previous = sample;
    if (!sane || time == IMU_CLOCK_STRAY) {
        trouble(s, &s->tally.bad_frames, PILLION_FAULT_IMU_BAD_DATA);
        s->unsettled = sane ? s->unsettled : SETTLING_SAMPLES;
    } else if (s->unsettled > 0) {
        s->unsettled--;
    } else if (!frozen && !saturated) {
        give(s, sample);
    }
}

static void take_data(struct imu_stream *s, const struct xbus_frame *frame)
{
    struct mtdata data;
    s->tally.data_frames++;
    if (!mtdata_parse(frame->payload, frame->size, &data)) {
        trouble(s, &s->tally.bad_frames, PILLION_FAULT_IMU_BAD_DATA);
        return;
    }
    s->tally.items |= data.items;
    const bool has_motion = data.items & ~(unsigned)NOT_MOTION;
    s->tally.samples += has_motion;
    count_loss(s, &data);
    int64_t t_ns;
    if (imu_motion_add(&s->motion, &data))
        take_sample(s, frame, &data);
    else if (has_motion && !(s->motion.rate_item && s->motion.acceleration_item))
        take_time(s, frame, &data, &t_ns); /* an output that is of no use still has a length and a rate */
}

static void start_over(struct imu_stream *s)
{
    if (s->tally.samples > 0)
        trouble(s, &s->tally.restarts, PILLION_FAULT_IMU_RESTARTED);
    s->clock = (struct imu_clock){0};
    s->motion = (struct imu_motion){0};
    s->has_counter = false;
    s->unsettled = 1;
}

static void take_frame(struct imu_stream *s, const struct xbus_frame *frame)
{
    if (frame->message == XBUS_MTDATA2) {
        take_data(s, frame);
    } else if (frame->message == XBUS_WAKE_UP && frame->size == 0) {
        start_over(s);
    } else if (frame->message == XBUS_GO_TO_MEASUREMENT + 1) {
        s->unsettled = 1;
    } else if (frame->message == XBUS_LEGACY_MTDATA) {
        s->tally.legacy_frames++;
    } else if (frame->message == XBUS_ERROR && frame->size > 0) {
        s->tally.errors[frame->payload[0]] = true;
        if (xbus_error_kind(frame->payload[0]) == XBUS_ERROR_DATA)
            fault_raise(s->faults, PILLION_FAULT_IMU_BAD_DATA, s->now_ns);
    } else if (frame->message == XBUS_WARNING) {
        xbus_warning_text(frame, s->tally.warning);
    } else {
        xbus_read_device_id(frame, &s->tally.device_id);
    }
}

static void take_bytes(struct imu_stream *s, const uint8_t *bytes, size_t size)
{
    const uint64_t skipped = s->parser.skipped_bytes;
    const bool was_in_step = s->parser.frames > 0;
    for (struct xbus_frame frame; xbus_next(&s->parser, &bytes, &size, &frame);)
        take_frame(s, &frame);
    /* A stream that is joined in mid-frame starts with a few bytes that mean nothing. */
    if (s->parser.skipped_bytes > skipped && (was_in_step || s->parser.skipped_bytes > UINT8_MAX))
        fault_raise(s->faults, PILLION_FAULT_IMU_BAD_DATA, s->now_ns);
}

void imu_stream_add(struct imu_stream *stream, const struct datagram *datagram)
{
    stream->now_ns = datagram->arrival_ns;
    stream->link = datagram->source_ipv4 == IMU_SOURCE_BULK_USB ? BULK_USB : SERIAL_LINE;
    take_bytes(stream, datagram->bytes, datagram->size);
}

void imu_stream_add_log(struct imu_stream *stream, const uint8_t *bytes, size_t size)
{
    stream->link = LOG;
    take_bytes(stream, bytes, size);
}

void imu_stream_flush(struct imu_stream *stream)
{
    for (struct xbus_frame frame; xbus_drain(&stream->parser, &frame);)
        take_frame(stream, &frame);
}

struct imu_tally imu_stream_tally(const struct imu_stream *stream)
{
    struct imu_tally tally = stream->tally;
    tally.frames = stream->parser.frames;
    tally.skipped_bytes = stream->parser.skipped_bytes;
    tally.text_lines = stream->parser.text_lines;
    tally.rate_hz = stream->steady_ns ? (double)stream->steady_steps / seconds(stream->steady_ns) : 0;
    return tally;
}
