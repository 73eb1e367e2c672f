/* client.h: subscribe to pillion's feed and get the newest report as a struct. See docs/client.md.
 *
 * The interface only grows. The structs of report.h keep their layout, and field.h reads what they lack from
 * pillion_update's json. Fields and codes that the library does not know are no error. */
#ifndef PILLION_CLIENT_H
#define PILLION_CLIENT_H

#include <stddef.h>

#include "pillion/error.h"
#include "pillion/field.h"
#include "pillion/report.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { PILLION_MAX_MESSAGE_BYTES = 1 << 20, PILLION_MAX_MESSAGE_DEPTH = 32 };

enum pillion_topic {
    PILLION_TOPIC_TRACKS, /* the whole report */
    PILLION_TOPIC_ALERTS, /* the same without tracks and corridor */
};

struct pillion_update {
    /* Never NULL. While stale it is empty and its status.valid is false, so that one test covers both a
     * daemon that cannot see and one that is not there. */
    const struct pillion_report *report;
    bool fresh;          /* the report is one that no earlier call gave */
    bool stale;          /* there is no report younger than the limit, or none yet */
    bool restarted;      /* the report is fresh and from a new run: forget track ids and the world frame */
    uint64_t skipped;    /* reports of this run between the previous fresh one and this */
    double age_s;        /* of the newest report, from its last packet to now; infinite before the first */
    const char *json;    /* the report as it came, for pillion_field; "" while stale */
    const char *problem; /* why the newest message could not be read; NULL if it could */
};

struct pillion_client;

/* endpoint is a ZeroMQ address; NULL stands for tcp://127.0.0.1:5570. The daemon need not be running: the
 * client connects, and reconnects, in the background. Returns NULL on failure; error may be NULL.
 * A client is for one thread at a time, and does not survive fork(). */
struct pillion_client *pillion_client_open(const char *endpoint, enum pillion_topic topic,
                                           struct pillion_error *error);
void pillion_client_close(struct pillion_client *client);

/* The age at which a report is stale. The default, 300 ms, suits a LiDAR at 10 Hz. */
void pillion_client_set_stale_ms(struct pillion_client *client, int limit_ms);

/* Returns as soon as there is a fresh report or the feed turns stale, or else after timeout_ms: at once if
 * that is 0, never if it is negative. Older reports are skipped, not queued. The result is never NULL, and
 * lasts until the next call with this client. */
const struct pillion_update *pillion_client_wait(struct pillion_client *client, int timeout_ms);

/* Reads one report, with or without its topic in front: a message of the feed, or a line from `pillion
 * replay`. text needs no terminator. On failure *report is empty and invalid. error may be NULL. */
bool pillion_report_parse(const char *text, size_t size, struct pillion_report *report,
                          struct pillion_error *error);

/* The feed's words, or "unknown". PILLION_NO_SIDE is "". */
const char *pillion_class_name(enum pillion_class object_class);
const char *pillion_alert_name(enum pillion_alert_kind kind);
const char *pillion_side_name(enum pillion_side side);
const char *pillion_fault_name(enum pillion_fault fault);

/* Not for calling by name; see PILLION_VOCABULARY. */
struct pillion_client *pillion_client_open_for(unsigned vocabulary, const char *endpoint,
                                               enum pillion_topic topic, struct pillion_error *error);
bool pillion_report_parse_for(unsigned vocabulary, const char *text, size_t size,
                              struct pillion_report *report, struct pillion_error *error);
#define pillion_client_open(...) pillion_client_open_for(PILLION_VOCABULARY, __VA_ARGS__)
#define pillion_report_parse(...) pillion_report_parse_for(PILLION_VOCABULARY, __VA_ARGS__)

#ifdef __cplusplus
}
#endif

#endif
