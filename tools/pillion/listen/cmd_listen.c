/* cmd_listen.c: pillion listen, which prints the feed.
 * It has its own socket because the client library skips to the newest report, and a log wants them all. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#include "client/reader.h"
#include "host/clock.h"
#include "host/options.h"
#include "host/stop_signal.h"
#include "report/summary.h"
#include "tools/pillion/common/feed_address.h"

enum { PATIENCE_MS = 1000, POLL_MS = 100 };

struct listening {
    const char *topic;
    long count;
    double timeout_s;
    bool text;
    long every;
};

static int run(int argc, char **argv);

const struct command listen_command = {
    .name = "pillion listen",
    .summary = "Print the feed at feed.endpoint, a report in JSON per line.",
    .example = "pillion listen --text --every 10",
    .run = run,
};

static void print_text(const char *message, size_t size)
{
    static struct report report;
    struct pillion_error error;
    struct envelope envelope;
    if (!reader_parse(message, size, &report, &envelope, &error)) {
        command_failed(&listen_command, &error);
        return;
    }
    char summary[SUMMARY_SIZE];
    printf("%6llu  %3.0f km/h  lean %3ld deg  %s\n", (unsigned long long)report.seq, 3.6 * report.ego.speed,
           lround(degrees(report.ego.roll)), status_summary(&report.status, summary));
    for (const struct report_track *t = report.tracks; t < report.tracks + report.track_count; t++)
        printf("        track %-5u %-11s %5.1f m %-6s %5.1f m %-5s %3.0f km/h%s\n", t->id,
               pillion_class_name(t->object_class), fabsf(t->x), t->x < 0 ? "behind" : "ahead", fabsf(t->y),
               t->y < 0 ? "right" : "left", 3.6 * hypotf(t->vx, t->vy), t->coasting ? "  coasting" : "");
    for (const struct report_alert *a = report.alerts; a < report.alerts + report.alert_count; a++)
        printf("        %s %s%s%s: track %u, %.1f m away\n", a->level > 1 ? "WARNING" : "alert",
               pillion_alert_name(a->kind), a->side == PILLION_NO_SIDE ? "" : " ", pillion_side_name(a->side),
               a->track, a->gap);
}

static bool receive(const struct listening *listening, void *socket, bool print)
{
    zmq_msg_t message;
    zmq_msg_init(&message);
    const bool received = zmq_msg_recv(&message, socket, ZMQ_DONTWAIT) > 0;
    if (received && print) {
        const size_t prefix = strlen(listening->topic) + 1; /* the subscription vouches for it */
        const char *json = (const char *)zmq_msg_data(&message) + prefix;
        const size_t size = zmq_msg_size(&message) - prefix;
        if (listening->text)
            print_text(json, size);
        else
            printf("%.*s\n", (int)size, json);
    }
    zmq_msg_close(&message);
    return received;
}

static bool follow(const struct listening *listening, void *socket, const char *address, int stop_fd,
                   struct pillion_error *error)
{
    int64_t heard_ns = system_clock_ns(CLOCK_MONOTONIC);
    bool said_silent = false;
    for (long received = 0, printed = 0; listening->count == 0 || printed < listening->count;) {
        zmq_pollitem_t items[] = {{.socket = socket, .events = ZMQ_POLLIN},
                                  {.fd = stop_fd, .events = ZMQ_POLLIN}};
        zmq_poll(items, COUNT_OF(items), POLL_MS);
        if (items[1].revents)
            return true;
        const bool print = received % listening->every == 0;
        const double silent_s = seconds(system_clock_ns(CLOCK_MONOTONIC) - heard_ns);
        if (receive(listening, socket, print)) {
            received++;
            printed += print;
            heard_ns = system_clock_ns(CLOCK_MONOTONIC);
            said_silent = false;
            if (fflush(stdout) != 0)
                return error_set(error, "cannot write to standard output: %s", strerror(errno));
        } else if (listening->timeout_s > 0 && silent_s >= listening->timeout_s) {
            return error_set(error, "nothing from %s for %g s", address, listening->timeout_s);
        } else if (!said_silent && 1e3 * silent_s >= PATIENCE_MS) {
            fprintf(stderr, "%s: nothing from %s; waiting for pilliond\n", listen_command.name, address);
            said_silent = true;
        }
    }
    return true;
}

static bool listen_to(const struct listening *listening, const char *address, struct pillion_error *error)
{
    const int stop_fd = stop_signal_open();
    void *context = zmq_ctx_new();
    void *socket = zmq_socket(context, ZMQ_SUB);
    const int64_t largest = PILLION_MAX_MESSAGE_BYTES;
    char prefix[16];
    snprintf(prefix, sizeof prefix, "%s ", listening->topic);
    zmq_setsockopt(socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    zmq_setsockopt(socket, ZMQ_IPV6, &(int){strchr(address, '[') != NULL}, sizeof(int));
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest, sizeof largest);
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, prefix, strlen(prefix));
    const bool done = zmq_connect(socket, address) == 0
                          ? follow(listening, socket, address, stop_fd, error)
                          : error_set(error, "cannot connect to %s: %s", address, zmq_strerror(errno));
    zmq_close(socket);
    zmq_ctx_term(context);
    return done;
}

static int run(int argc, char **argv)
{
    struct listening listening = {.topic = "tracks", .every = 1};
    const struct option_spec options[] = {
        {OPTION_TEXT, "--topic", "NAME", "tracks (the default), alerts or points", .value = &listening.topic},
        {OPTION_FLAG, "--text", NULL, "for reading, in place of JSON", .value = &listening.text},
        {OPTION_INT, "--every", "N", "print every Nth report", .value = &listening.every, .low = 1,
         .high = 1e6},
        {OPTION_INT, "--count", "N", "stop after printing N", .value = &listening.count, .low = 1,
         .high = 1e9},
        {OPTION_REAL, "--timeout", "SECONDS", "fail when the feed is silent for so long",
         .value = &listening.timeout_s, .low = 0.1, .high = 1e6},
        {0},
    };
    struct config config;
    options_parse(&listen_command, options, &config, argc, argv);
    const bool reports = strcmp(listening.topic, "tracks") == 0 || strcmp(listening.topic, "alerts") == 0;
    if (!reports && (listening.text || strcmp(listening.topic, "points") != 0))
        command_wrong_call(&listen_command,
                           "--topic is %s, expected tracks, alerts or (without --text) points",
                           listening.topic);

    char address[FEED_ADDRESS_SIZE];
    struct pillion_error error;
    return listen_to(&listening, feed_address(&config, address), &error)
               ? EXIT_SUCCESS
               : command_failed(&listen_command, &error);
}
