/* mailbox.h: the newest message of one topic of the feed, and when it was sent.
 *
 * A thread receives, so the time is right however seldom the owner looks: a message left in a socket by a
 * daemon that has since died would pass for new. Any number of threads may take from one mailbox. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct mailbox;

struct letter {
    uint64_t serial; /* counts the topic's messages, from 1 */
    int64_t sent_ns; /* by mailbox_now_ns: its arrival, less its time in transit */
    char *text;      /* what follows the topic and its space, terminated; the taker frees it */
    size_t size;     /* at most PILLION_MAX_MESSAGE_BYTES + 1: a longer message is cut there */
};

/* Returns NULL on failure. */
struct mailbox *mailbox_open(const char *endpoint, const char *topic, struct pillion_error *error);
void mailbox_close(struct mailbox *mailbox);

/* Never set, and counts while the computer is suspended. */
int64_t mailbox_now_ns(void);

/* Copies the newest message once its serial differs from seen_serial. Returns false at the deadline, or when
 * out of memory. */
bool mailbox_take(struct mailbox *mailbox, uint64_t seen_serial, int64_t deadline_ns, struct letter *out);
