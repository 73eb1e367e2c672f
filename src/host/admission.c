#include "host/admission.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <zmq.h>

#include "host/log.h"

#define MONITOR_ADDRESS "inproc://admission"
enum { EVENTS = ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_MONITOR_STOPPED };

struct admission {
    void *socket, *monitor;
    pthread_t thread;
    int count, admitted[ADMISSION_LIMIT]; /* descriptors */
    bool warned;
};

static void arrive(struct admission *admission, int fd)
{
    if (admission->count < ADMISSION_LIMIT) {
        admission->admitted[admission->count++] = fd;
        return;
    }
    shutdown(fd, SHUT_RDWR); /* the descriptor is libzmq's, which closes it on seeing this */
    if (!admission->warned)
        log_line("the feed has %d subscribers, which is the limit; more are turned away", ADMISSION_LIMIT);
    admission->warned = true;
}

static void leave(struct admission *admission, int fd)
{
    for (int i = 0; i < admission->count; i++)
        if (admission->admitted[i] == fd)
            admission->admitted[i] = admission->admitted[--admission->count];
}

/* An event is two frames: its kind in 16 bits and a descriptor in 32, then an address. */
static void *follow(void *argument)
{
    struct admission *admission = argument;
    for (uint16_t kind = 0; kind != ZMQ_EVENT_MONITOR_STOPPED;) {
        int32_t fd;
        char event[sizeof kind + sizeof fd];
        if (zmq_recv(admission->monitor, event, sizeof event, 0) < 0)
            continue; /* interrupted, as by a stop and a continue */
        memcpy(&kind, event, sizeof kind);
        memcpy(&fd, event + sizeof kind, sizeof fd);
        zmq_recv(admission->monitor, event, 0, 0);
        if (kind == ZMQ_EVENT_ACCEPTED)
            arrive(admission, fd);
        else if (kind == ZMQ_EVENT_DISCONNECTED)
            leave(admission, fd);
    }
    return NULL;
}

static bool start_thread(struct admission *admission)
{
    sigset_t all, before; /* signals are the main thread's business */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(&admission->thread, NULL, follow, admission);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return !failure;
}

struct admission *admission_start(void *context, void *socket)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});

    struct admission *admission = calloc(1, sizeof *admission);
    if (!admission)
        return NULL;
    admission->socket = socket;
    admission->monitor = zmq_socket(context, ZMQ_PAIR);
    if (admission->monitor && zmq_connect(admission->monitor, MONITOR_ADDRESS) == 0 &&
        zmq_socket_monitor(socket, MONITOR_ADDRESS, EVENTS) == 0 && start_thread(admission))
        return admission;
    const int cause = errno;
    zmq_socket_monitor(socket, NULL, 0);
    zmq_close(admission->monitor);
    free(admission);
    errno = cause;
    return NULL;
}

void admission_stop(struct admission *admission)
{
    if (!admission)
        return;
    zmq_socket_monitor(admission->socket, NULL, 0);
    pthread_join(admission->thread, NULL);
    zmq_close(admission->monitor);
    free(admission);
}
