#include "tools/pillion/view/tap.h"

#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

#include "client/mailbox.h"
#include "report/points.h"
#include "tools/pillion/common/json_text.h"

struct tap {
    const char *endpoint;
    struct mailbox *reports, *points;
};

struct tap *tap_open(const char *endpoint, struct pillion_error *error)
{
    struct tap *tap = calloc(1, sizeof *tap);
    if (!tap) {
        error_set(error, "out of memory");
        return NULL;
    }
    tap->endpoint = endpoint;
    tap->reports = mailbox_open(endpoint, "tracks", error);
    tap->points = tap->reports ? mailbox_open(endpoint, POINTS_TOPIC, error) : NULL;
    if (tap->points)
        return tap;
    tap_close(tap);
    return NULL;
}

void tap_close(struct tap *tap)
{
    if (!tap)
        return;
    mailbox_close(tap->reports);
    mailbox_close(tap->points);
    free(tap);
}

static void answer_newest(struct mailbox *mailbox, uint64_t seen_serial, struct data_reply *reply)
{
    struct letter letter;
    const int64_t asked_ns = mailbox_now_ns();
    if (mailbox_take(mailbox, seen_serial, asked_ns + NS_PER_S, &letter))
        *reply = (struct data_reply){MHD_HTTP_OK, letter.text, letter.size, letter.serial,
                                     seconds(asked_ns - letter.sent_ns) * 1000};
    else
        reply->status = MHD_HTTP_NO_CONTENT;
}

void tap_answer(void *user, struct data_request request, struct data_reply *reply)
{
    const struct tap *tap = user;
    if (strcmp(request.name, "info") == 0)
        server_reply_json(reply, json_pack("{sbso}", "live", true, "name", json_text(tap->endpoint)));
    else if (strcmp(request.name, "report") == 0)
        answer_newest(tap->reports, request.n, reply);
    else if (strcmp(request.name, "points") == 0)
        answer_newest(tap->points, request.n, reply);
}
