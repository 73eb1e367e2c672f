/* publisher.h: the feed. Sending never waits: a subscriber that falls behind loses messages, and only its
 * own. */
#pragma once

#include "base/error.h"
#include "base/report.h"
#include "base/sweep.h"

struct publisher;

/* Binds the endpoint and draws the run's id. Says so on standard error if other computers can reach it.
 * A socket file is for the owner and the group, and there are at most ADMISSION_LIMIT connections.
 * Returns NULL when the endpoint is wrong or taken. */
struct publisher *publisher_open(const char *endpoint, struct pillion_error *error);
void publisher_close(struct publisher *publisher);

/* Sends `alerts` and `tracks`, then `points` if a subscriber has asked for that topic by name.
 * scan may be NULL. age_ms runs from the sweep's last packet to now. */
void publisher_send(struct publisher *publisher, const struct report *report, const struct scan *scan,
                    double age_ms);

/* As of the last publisher_send. */
bool publisher_sends_points(const struct publisher *publisher);

/* Waits until anyone subscribes, or the time is up, since what is sent before then is lost. */
bool publisher_await_subscriber(struct publisher *publisher, int timeout_ms);
