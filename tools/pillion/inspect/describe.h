/* describe.h: what is in a recording, an Xsens log or a map, as a JSON object. docs/recordings.md lists its
 * keys. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "config/config.h"
#include "sensors/can/can_stream.h"
#include "sensors/xsens/imu_stream.h"

/* Tells the kind of file by its content. Returns NULL on failure; the caller releases the result. */
json_t *describe_file(const char *path, const struct config *config, struct pillion_error *error);

/* The same facts, laid out for a person. */
void describe_print(FILE *out, json_t *description);

/* For the files of this folder. */
json_t *describe_capture(const char *path, const struct config *config, struct pillion_error *error);
json_t *describe_bag(const char *path, const struct config *given, struct pillion_error *error);
json_t *describe_imu(const struct imu_tally *tally, json_t *notes);
json_t *describe_bus(const struct can_stream *bus, const struct can_settings *settings, json_t *notes);
void describe_note(json_t *notes, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* What the sensors' datagrams hold. Creating one returns NULL on failure. */
struct packet_survey;
struct packet_survey *packet_survey_create(const struct config *config, struct pillion_error *error);
void packet_survey_destroy(struct packet_survey *survey);
void packet_survey_add(struct packet_survey *s, const struct datagram *datagram);
json_t *packet_survey_lidar(struct packet_survey *s, json_t *notes);

/* To a thousandth. */
static inline json_t *describe_real(double value)
{
    return json_real(round(value * 1000) / 1000);
}
