#include "tools/pillion/play/player.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "host/can_port.h"
#include "host/clock.h"
#include "host/stop_signal.h"
#include "sensors/velodyne/packet.h"
#include "storage/capture.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/play/adapter.h"
#include "tools/pillion/play/mti.h"

#define LOOP_PAUSE_NS (2 * NS_PER_S)
#define DRAIN_NS (50 * NS_PER_MS) /* closing a terminal discards what its host has not read */
#define PROGRESS_NS (250 * NS_PER_MS)

struct player {
    const struct lidar_settings *lidar;
    struct mti mti;
    struct adapter adapter; /* its terminal is closed unless can.device is a path */
    int stop_fd;
    int sockets[2]; /* for the recording's first sender, and for any other */
    bool stopped;
    uint16_t data_port; /* in the recording; 0 before its first data packet */
    uint32_t sender;
};

static int64_t now_ns(void)
{
    return system_clock_ns(CLOCK_MONOTONIC);
}

/* Answers the host until due_ns, and at least once. */
static void attend(struct player *player, int64_t due_ns)
{
    do {
        struct pollfd watched[] = {{player->mti.terminal.fd, POLLIN, 0},
                                   {player->adapter.terminal.fd, POLLIN, 0},
                                   {player->stop_fd, POLLIN, 0}};
        const struct timespec wait = timespec_from_ns((int64_t)fmax(0, (double)(due_ns - now_ns())));
        ppoll(watched, COUNT_OF(watched), &wait, NULL);
        if (watched[0].revents)
            mti_answer(&player->mti);
        if (watched[1].revents)
            adapter_answer(&player->adapter);
        player->stopped = watched[2].revents != 0;
    } while (!player->stopped && now_ns() < due_ns);
}

static struct sockaddr_in loopback(uint32_t address, int port)
{
    return (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(address)}};
}

static bool open_sockets(struct player *player, struct pillion_error *error)
{
    for (int i = 0; i < COUNT_OF(player->sockets); i++) {
        const struct sockaddr_in source = loopback(INADDR_LOOPBACK + i, 0);
        player->sockets[i] = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        if (bind(player->sockets[i], (const struct sockaddr *)&source, sizeof source) != 0)
            return error_set(error, "cannot send on loopback: %s", strerror(errno));
    }
    return true;
}

/* Returns 0 for other traffic. */
static int port_for(struct player *player, const struct datagram *datagram)
{
    if (datagram->port == CORE_IMU_PORT || datagram->port == CORE_CAN_PORT)
        return datagram->port;
    if (datagram->port == CORE_POSITION_PORT)
        return player->lidar->position_port;
    struct velodyne_packet packet;
    if (!player->data_port && velodyne_packet_parse(datagram->bytes, datagram->size, &packet)) {
        player->data_port = datagram->port;
        player->sender = datagram->source_ipv4;
    }
    return datagram->port == player->data_port ? player->lidar->port : 0;
}

static void send_packet(const struct player *player, const struct datagram *datagram, int port)
{
    const uint32_t bound = ntohl(inet_addr(player->lidar->bind));
    const struct sockaddr_in to = loopback(bound >> 24 == IN_LOOPBACKNET ? bound : INADDR_LOOPBACK, port);
    const bool other = player->data_port && datagram->source_ipv4 != player->sender;
    sendto(player->sockets[other], datagram->bytes, datagram->size, 0, (const struct sockaddr *)&to,
           sizeof to);
}

static bool play_once(struct player *player, struct capture *capture, const char *path,
                      struct pillion_error *error)
{
    struct datagram datagram;
    enum read_result result = READ_END;
    bool started = false;
    int64_t shift_ns = 0;
    int64_t progress_ns = 0;
    while (!player->stopped && (result = capture_next(capture, &datagram, error)) == READ_OK) {
        const int port = port_for(player, &datagram);
        if (!port)
            continue;
        if (!started)
            shift_ns = now_ns() - datagram.arrival_ns;
        started = true;
        attend(player, datagram.arrival_ns + shift_ns);
        if (datagram.port == CORE_IMU_PORT)
            mti_play(&player->mti, datagram.bytes, datagram.size);
        else if (datagram.port == CORE_CAN_PORT)
            adapter_play(&player->adapter, &datagram);
        else
            send_packet(player, &datagram, port);
        if (datagram.arrival_ns >= progress_ns) {
            progress_show("playing", capture_progress(capture));
            progress_ns = datagram.arrival_ns + PROGRESS_NS;
        }
    }
    progress_clear();
    if (result == READ_FAILED)
        return false;
    return started || player->stopped || error_set(error, "%s holds nothing from a LiDAR or an IMU", path);
}

/* Closes capture. */
static bool play(struct player *player, const struct playing *playing, struct capture *capture,
                 struct pillion_error *error)
{
    while (playing->wait && !player->mti.configured && !player->stopped)
        attend(player, now_ns() + NS_PER_MS * 10);
    while (capture) {
        const bool played = play_once(player, capture, playing->path, error);
        capture_close(capture);
        if (played)
            attend(player, now_ns() + (playing->loop ? LOOP_PAUSE_NS : DRAIN_NS));
        if (!played || !playing->loop || player->stopped)
            return played;
        capture = capture_open(playing->path, error);
    }
    return false;
}

/* Frames never go to an interface, which might be a bike's. */
static bool open_terminals(struct player *player, const struct config *config, struct pillion_error *error)
{
    const bool has_adapter = can_device_is_serial(&config->can);
    if (!terminal_open(&player->mti.terminal, config->imu.device, "imu.device", error) ||
        (has_adapter && !terminal_open(&player->adapter.terminal, config->can.device, "can.device", error)))
        return false;
    puts(player->mti.terminal.path);
    if (has_adapter)
        puts(player->adapter.terminal.path);
    else if (config->can.device[0])
        fprintf(stderr,
                "warning: no CAN frames are played, since %s is an interface; make can.device a path, such "
                "as /tmp/can\n",
                config->can.device);
    fflush(stdout);
    return true;
}

bool player_run(const struct playing *playing, const struct config *config, struct pillion_error *error)
{
    struct capture *capture = capture_open(playing->path, error);
    if (!capture)
        return false;
    struct player player = {.lidar = &config->lidar,
                            .mti = {.terminal = TERMINAL_CLOSED, .measuring = true},
                            .adapter.terminal = TERMINAL_CLOSED,
                            .stop_fd = stop_signal_open(),
                            .sockets = {-1, -1}};
    bool played = false;
    if (open_sockets(&player, error) && open_terminals(&player, config, error))
        played = play(&player, playing, capture, error);
    else
        capture_close(capture);
    terminal_close(&player.mti.terminal);
    terminal_close(&player.adapter.terminal);
    for (int i = 0; i < COUNT_OF(player.sockets); i++)
        if (player.sockets[i] >= 0)
            close(player.sockets[i]);
    return played;
}
