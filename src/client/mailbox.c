#include "client/mailbox.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmq.h>

#include "base/units.h"
#include "client/transit.h"
#include "pillion/client.h"

#define HELD_UP_NS (400 * NS_PER_MS)
#define LONGEST_DELAY_S 1e9 /* as nanoseconds, it fits 64 bits */
enum { WAKE_MS = 100 };

struct mailbox {
    void *context;
    char *endpoint;
    char prefix[32];
    pthread_t receiver;
    bool receiving;

    /* The receiver's own. */
    void *socket;
    struct transit transit;
    int64_t awake_ns;
    bool held_up; /* at some time since the socket was made */

    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t arrived;
    struct letter newest;
};

static int64_t clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

int64_t mailbox_now_ns(void)
{
    return clock_ns(CLOCK_BOOTTIME);
}

/* Whatever an earlier socket still held is dropped. */
static bool subscribe(struct mailbox *mailbox)
{
    /* Without keep-alives, a daemon whose computer loses power would leave the connection open for ever. */
    const int options[][2] = {{ZMQ_LINGER, 0},
                              {ZMQ_RCVTIMEO, WAKE_MS},
                              {ZMQ_HANDSHAKE_IVL, TRANSIT_HANDSHAKE_MS},
                              {ZMQ_TCP_KEEPALIVE, 1},
                              {ZMQ_TCP_KEEPALIVE_IDLE, 1},
                              {ZMQ_TCP_KEEPALIVE_INTVL, 1},
                              {ZMQ_TCP_KEEPALIVE_CNT, 3},
                              {ZMQ_IPV6, strchr(mailbox->endpoint, '[') != NULL}};
    void *socket = zmq_socket(mailbox->context, ZMQ_SUB);
    if (!socket)
        return false;
    if (mailbox->socket)
        zmq_close(mailbox->socket);
    mailbox->socket = socket;
    mailbox->held_up = false;
    mailbox->awake_ns = mailbox_now_ns();
    for (int i = 0; i < COUNT_OF(options); i++)
        zmq_setsockopt(socket, options[i][0], &options[i][1], sizeof(int));
    return zmq_setsockopt(socket, ZMQ_SUBSCRIBE, mailbox->prefix, strlen(mailbox->prefix)) == 0 &&
           zmq_connect(socket, mailbox->endpoint) == 0;
}

static char *terminated_copy(const char *bytes, size_t size)
{
    char *text = malloc(size + 1);
    if (text)
        *(char *)mempcpy(text, bytes, size) = '\0';
    return text;
}

static void post(struct mailbox *mailbox, const char *bytes, size_t size)
{
    size = size > PILLION_MAX_MESSAGE_BYTES ? PILLION_MAX_MESSAGE_BYTES + 1 : size;
    char *text = terminated_copy(bytes, size);
    if (!text)
        return;
    /* A run's first report is taken to be on time, which one that came while we slept need not be. */
    if (mailbox->held_up && transit_is_first(&mailbox->transit, text)) {
        free(text);
        subscribe(mailbox);
        return;
    }
    const double delay_s = transit_delay_s(&mailbox->transit, text, seconds(mailbox->awake_ns));
    const int64_t sent_ns = mailbox->awake_ns - nanoseconds(fmin(delay_s, LONGEST_DELAY_S));
    pthread_mutex_lock(&mailbox->lock);
    free(mailbox->newest.text);
    mailbox->newest = (struct letter){mailbox->newest.serial + 1, sent_ns, text, size};
    pthread_cond_broadcast(&mailbox->arrived);
    pthread_mutex_unlock(&mailbox->lock);
}

static void *receive(void *argument)
{
    struct mailbox *mailbox = argument;
    const int prefix_size = (int)strlen(mailbox->prefix);
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (;;) {
        const int size = zmq_msg_recv(&message, mailbox->socket, 0);
        if (size < 0 && errno != EINTR && errno != EAGAIN)
            break;
        const int64_t now_ns = mailbox_now_ns();
        mailbox->held_up |= now_ns - mailbox->awake_ns > HELD_UP_NS;
        mailbox->awake_ns = now_ns;
        if (size >= prefix_size)
            post(mailbox, (const char *)zmq_msg_data(&message) + prefix_size, (size_t)(size - prefix_size));
    }
    zmq_msg_close(&message);
    return NULL;
}

/* The thread starts with every signal blocked, so that none meant for the program lands on it. */
static bool start_receiver(struct mailbox *mailbox)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(&mailbox->receiver, NULL, receive, mailbox);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    mailbox->receiving = !failure;
    return mailbox->receiving;
}

struct mailbox *mailbox_open(const char *endpoint, const char *topic, struct pillion_error *error)
{
    struct mailbox *mailbox = calloc(1, sizeof *mailbox);
    if (!mailbox) {
        error_set(error, "out of memory");
        return NULL;
    }
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&mailbox->arrived, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&mailbox->lock, NULL);

    snprintf(mailbox->prefix, sizeof mailbox->prefix, "%s ", topic);
    mailbox->endpoint = strdup(endpoint);
    mailbox->context = zmq_ctx_new();
    if (mailbox->endpoint && mailbox->context && subscribe(mailbox) && start_receiver(mailbox))
        return mailbox;
    error_set(error, "cannot subscribe to '%s': %s", endpoint,
              errno == EINVAL ? "expected an address such as tcp://127.0.0.1:5570" : zmq_strerror(errno));
    mailbox_close(mailbox);
    return NULL;
}

void mailbox_close(struct mailbox *mailbox)
{
    if (!mailbox)
        return;
    if (mailbox->receiving) {
        zmq_ctx_shutdown(mailbox->context);
        pthread_join(mailbox->receiver, NULL);
    }
    free(mailbox->newest.text);
    free(mailbox->endpoint);
    if (mailbox->socket)
        zmq_close(mailbox->socket);
    while (mailbox->context && zmq_ctx_term(mailbox->context) != 0 && errno == EINTR)
        continue;
    pthread_cond_destroy(&mailbox->arrived);
    pthread_mutex_destroy(&mailbox->lock);
    free(mailbox);
}

bool mailbox_take(struct mailbox *mailbox, uint64_t seen_serial, int64_t deadline_ns, struct letter *out)
{
    const int64_t wake_ns = deadline_ns - mailbox_now_ns() + clock_ns(CLOCK_MONOTONIC);
    const struct timespec wake = {wake_ns / NS_PER_S, wake_ns % NS_PER_S};
    bool news = false;
    pthread_mutex_lock(&mailbox->lock);
    do
        news = mailbox->newest.serial != seen_serial && mailbox->newest.serial != 0;
    while (!news && pthread_cond_timedwait(&mailbox->arrived, &mailbox->lock, &wake) == 0);
    *out = mailbox->newest;
    out->text = news ? terminated_copy(out->text, out->size) : NULL;
    pthread_mutex_unlock(&mailbox->lock);
    return out->text != NULL;
}
