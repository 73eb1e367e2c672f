#include "host/publisher.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "host/admission.h"
#include "host/clock.h"
#include "report/json.h"
#include "report/points.h"

enum {
    QUEUE_MESSAGES = 24, /* for each subscriber, who may queue more at its own end */
    KERNEL_QUEUE_BYTES = 256 * 1024,
    LINGER_MS = 100,
    MAX_INCOMING_BYTES = 4096, /* only greetings and subscriptions come in */
    SUBSCRIPTIONS_PER_SEND = 64,
    TOPIC_ROOM = 16,
    REPORT_FRAME_SIZE = TOPIC_ROOM + REPORT_JSON_SIZE,
};

struct publisher {
    void *context, *socket;
    struct admission *admission;
    int lock_fd;
    uint32_t run;
    int64_t start_ns;
    int points_subscriptions;
    union {
        char report[REPORT_FRAME_SIZE];
        char points[POINTS_MESSAGE_SIZE];
    } frame;
};

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool endpoint_taken(const char *endpoint, struct pillion_error *error)
{
    return error_set(error, "feed.endpoint %s is in use: is another pilliond running?", endpoint);
}

/* ZeroMQ would take an ipc path from a running publisher, or replace an ordinary file, without complaint. */
static bool claim_ipc_path(struct publisher *publisher, const char *endpoint, struct pillion_error *error)
{
    const char *path = endpoint + strlen("ipc://");
    if (path[0] == '@') /* the kernel keeps abstract names unique */
        return true;
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISSOCK(status.st_mode))
        return error_set(error, "feed.endpoint %s names a file that is not a socket", endpoint);

    char lock_path[PATH_MAX];
    snprintf(lock_path, sizeof lock_path, "%s.lock", path);
    publisher->lock_fd = open(lock_path, O_RDONLY | O_CREAT | O_CLOEXEC, 0644);
    if (publisher->lock_fd < 0)
        return error_set(error, "feed.endpoint %s: cannot create %s: %s", endpoint, lock_path,
                         strerror(errno));
    return flock(publisher->lock_fd, LOCK_EX | LOCK_NB) == 0 || endpoint_taken(endpoint, error);
}

static void settle_access(void *socket)
{
    char bound[PATH_MAX] = "";
    size_t size = sizeof bound;
    zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, bound, &size);
    if (starts_with(bound, "ipc://@"))
        return;
    if (starts_with(bound,
                    "ipc://")) /* subscribing takes the right to write, which a usual umask withholds */
        chmod(bound + strlen("ipc://"), 0660);
    else if (!starts_with(bound, "tcp://127.") && !starts_with(bound, "tcp://[::1]"))
        fprintf(stderr, "warning: the feed at %s is not on loopback: anyone on that network can read it\n",
                bound);
}

static void set_option(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static bool bind_socket(struct publisher *publisher, const char *endpoint, struct pillion_error *error)
{
    publisher->context = zmq_ctx_new();
    /* To a subscriber XPUB is PUB; it also tells us which topics are wanted. */
    void *socket = publisher->socket = publisher->context ? zmq_socket(publisher->context, ZMQ_XPUB) : NULL;
    publisher->admission = socket ? admission_start(publisher->context, socket) : NULL;
    if (!publisher->admission)
        return error_set(error, "cannot start ZeroMQ: %s", zmq_strerror(errno));
    const int64_t max_incoming = MAX_INCOMING_BYTES;
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &max_incoming, sizeof max_incoming);
    set_option(socket, ZMQ_SNDHWM, QUEUE_MESSAGES);
    set_option(socket, ZMQ_SNDBUF, KERNEL_QUEUE_BYTES);
    set_option(socket, ZMQ_LINGER, LINGER_MS);
    set_option(socket, ZMQ_IPV6, starts_with(endpoint, "tcp://["));

    if (zmq_bind(socket, endpoint) == 0) {
        settle_access(socket);
        return true;
    }
    if (errno == EADDRINUSE)
        return endpoint_taken(endpoint, error);
    return error_set(error,
                     "cannot bind feed.endpoint %s: %s; expected an address of this computer, such as %s",
                     endpoint, zmq_strerror(errno), "tcp://127.0.0.1:5570");
}

struct publisher *publisher_open(const char *endpoint, struct pillion_error *error)
{
    struct publisher *publisher = calloc(1, sizeof *publisher);
    if (!publisher) {
        error_set(error, "out of memory");
        return NULL;
    }
    publisher->lock_fd = -1;
    publisher->start_ns = system_clock_ns(CLOCK_BOOTTIME);
    /* Just after boot the kernel may have no entropy yet, and an id is not worth waiting for. */
    if (getrandom(&publisher->run, sizeof publisher->run, GRND_INSECURE) < 0)
        publisher->run = (uint32_t)getpid() ^ (uint32_t)(uintptr_t)publisher;

    if ((!starts_with(endpoint, "ipc://") || claim_ipc_path(publisher, endpoint, error)) &&
        bind_socket(publisher, endpoint, error))
        return publisher;
    publisher_close(publisher);
    return NULL;
}

void publisher_close(struct publisher *publisher)
{
    if (!publisher)
        return;
    admission_stop(publisher->admission);
    if (publisher->socket)
        zmq_close(publisher->socket);
    if (publisher->context)
        zmq_ctx_term(publisher->context);
    if (publisher->lock_fd >= 0)
        close(publisher->lock_fd);
    free(publisher);
}

/* The socket passes on a topic's first subscription (a 1, then the topic) and its last cancellation (a 0). */
static void read_subscriptions(struct publisher *publisher)
{
    for (int i = 0; i < SUBSCRIPTIONS_PER_SEND; i++) {
        char message[TOPIC_ROOM + 1] = "";
        if (zmq_recv(publisher->socket, message, TOPIC_ROOM, ZMQ_DONTWAIT) < 0)
            return;
        if (starts_with(message + 1, "points") && (message[0] == 0 || message[0] == 1))
            publisher->points_subscriptions += message[0] ? 1 : -1;
    }
}

static void send_report(struct publisher *publisher, const char *topic, const struct report *report,
                        enum report_form form, double age_ms)
{
    char *frame = publisher->frame.report;
    char *json = stpcpy(frame, topic);
    const struct report_stamp stamp = {publisher->run, age_ms,
                                       seconds(system_clock_ns(CLOCK_BOOTTIME) - publisher->start_ns)};
    const size_t size = report_json(report, form, &stamp, json);
    zmq_send(publisher->socket, frame, (size_t)(json - frame) + size, ZMQ_DONTWAIT);
}

bool publisher_sends_points(const struct publisher *publisher)
{
    return publisher->points_subscriptions > 0;
}

void publisher_send(struct publisher *publisher, const struct report *report, const struct scan *scan,
                    double age_ms)
{
    send_report(publisher, "alerts ", report, REPORT_ALERTS, age_ms);
    send_report(publisher, "tracks ", report, REPORT_WHOLE, age_ms);
    read_subscriptions(publisher);
    if (publisher_sends_points(publisher)) {
        char *frame = publisher->frame.points;
        zmq_send(publisher->socket, frame, points_message(report, scan, frame), ZMQ_DONTWAIT);
    }
}

bool publisher_await_subscriber(struct publisher *publisher, int timeout_ms)
{
    zmq_pollitem_t item = {.socket = publisher->socket, .events = ZMQ_POLLIN};
    const bool subscribed = zmq_poll(&item, 1, timeout_ms) > 0;
    read_subscriptions(publisher);
    return subscribed;
}
