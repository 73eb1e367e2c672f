#include "pillion/client.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "client/mailbox.h"
#include "client/reader.h"
#include "report/public.h"

#define DEFAULT_ENDPOINT "tcp://127.0.0.1:5570"
#define DEFAULT_STALE_NS (300 * NS_PER_MS)
#define LONGEST_NAP_NS (60 * NS_PER_S)

struct pillion_client {
    struct mailbox *mailbox;
    unsigned vocabulary;
    int64_t stale_ns;
    uint64_t serial; /* of the newest message taken, readable or not */

    /* The newest message that could be read. */
    char *json;
    struct pillion_report report;
    struct envelope envelope;
    int64_t measured_ns;

    /* The last fresh report, against which restarts and gaps are told. */
    struct {
        bool exists;
        struct envelope envelope;
        uint64_t seq;
    } given;

    struct report incoming;
    struct pillion_error problem;
    struct pillion_update update;
};

static const struct pillion_report no_report = {
    .status = {.lidar = PILLION_LIDAR_SILENT, .imu = PILLION_IMU_ABSENT, .localisation = PILLION_STARTING}};

struct pillion_client *pillion_client_open_for(unsigned vocabulary, const char *endpoint,
                                               enum pillion_topic topic, struct pillion_error *error)
{
    struct pillion_client *client = calloc(1, sizeof *client);
    if (!client) {
        error_set(error, "out of memory");
        return NULL;
    }
    client->vocabulary = vocabulary;
    client->stale_ns = DEFAULT_STALE_NS;
    client->update.stale = true;
    client->mailbox = mailbox_open(endpoint ? endpoint : DEFAULT_ENDPOINT,
                                   topic == PILLION_TOPIC_ALERTS ? "alerts" : "tracks", error);
    if (client->mailbox)
        return client;
    free(client);
    return NULL;
}

struct pillion_client *(pillion_client_open)(const char *endpoint, enum pillion_topic topic,
                                             struct pillion_error *error)
{
    return pillion_client_open_for(FIRST_VOCABULARY, endpoint, topic, error);
}

void pillion_client_close(struct pillion_client *client)
{
    if (!client)
        return;
    mailbox_close(client->mailbox);
    free(client->json);
    free(client);
}

void pillion_client_set_stale_ms(struct pillion_client *client, int limit_ms)
{
    client->stale_ns = limit_ms * NS_PER_MS;
}

/* A message that cannot be read leaves the last good report in place, to grow stale in its own time. */
static bool take_report(struct pillion_client *client, int64_t deadline_ns)
{
    struct letter letter;
    if (!mailbox_take(client->mailbox, client->serial, deadline_ns, &letter))
        return false;
    client->serial = letter.serial;
    struct envelope envelope;
    if (!reader_parse(letter.text, letter.size, &client->incoming, &envelope, &client->problem)) {
        client->update.problem = client->problem.text;
        free(letter.text);
        return false;
    }
    client->update.problem = NULL;
    free(client->json);
    client->json = letter.text;
    report_to_public(&client->incoming, client->vocabulary, &client->report);
    client->envelope = envelope;
    client->measured_ns = letter.sent_ns - nanoseconds(envelope.age_ms / 1000);
    return true;
}

static void compare_with_given(struct pillion_client *client)
{
    const uint64_t seq = client->report.seq;
    if (client->given.exists) {
        client->update.restarted =
            strcmp(client->envelope.run, client->given.envelope.run) != 0 || seq < client->given.seq;
        if (!client->update.restarted && seq > client->given.seq)
            client->update.skipped = seq - client->given.seq - 1;
    }
    client->given.exists = true;
    client->given.envelope = client->envelope;
    client->given.seq = seq;
}

static void fill_update(struct pillion_client *client, bool taken, int64_t now_ns)
{
    const bool stale = !client->json || now_ns - client->measured_ns >= client->stale_ns;
    client->update = (struct pillion_update){
        .report = stale ? &no_report : &client->report,
        .fresh = taken && !stale,
        .stale = stale,
        .age_s = client->json ? seconds(now_ns - client->measured_ns) : INFINITY,
        .json = stale ? "" : client->json,
        .problem = client->update.problem,
    };
    if (client->update.fresh)
        compare_with_given(client);
}

static int64_t earlier(int64_t a_ns, int64_t b_ns)
{
    return a_ns < b_ns ? a_ns : b_ns;
}

const struct pillion_update *pillion_client_wait(struct pillion_client *client, int timeout_ms)
{
    const bool was_stale = client->update.stale;
    int64_t now_ns = mailbox_now_ns();
    const int64_t end_ns = timeout_ms < 0 ? INT64_MAX : now_ns + timeout_ms * NS_PER_MS;
    do {
        const int64_t wake_ns = was_stale ? now_ns + LONGEST_NAP_NS : client->measured_ns + client->stale_ns;
        const bool taken = take_report(client, wake_ns < now_ns ? now_ns : earlier(wake_ns, end_ns));
        now_ns = mailbox_now_ns();
        fill_update(client, taken, now_ns);
    } while (!client->update.fresh && client->update.stale == was_stale && now_ns < end_ns);
    return &client->update;
}
