/* cmd_view.c: pillion view, which serves a page that draws the feed or a recording. */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "host/stop_signal.h"
#include "tools/pillion/common/feed_address.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/view/exposure.h"
#include "tools/pillion/view/frame_cache.h"
#include "tools/pillion/view/tap.h"

enum { DEFAULT_PORT = 5580 };

static int run(int argc, char **argv);

const struct command view_command = {
    .name = "pillion view",
    .summary = "Show the feed, or a recording, in a web browser.\n"
               "Prints the page's address, and serves it until interrupted. Without a recording it follows\n"
               "feed.endpoint.",
    .example = "pillion view ride.pcap --map town.map",
    .run = run,
};

/* A second signal then ends the process at once, in case the recording is a pipe that has stalled. */
static void await_stop(int stop_fd)
{
    struct pollfd stop = {.fd = stop_fd, .events = POLLIN};
    struct signalfd_siginfo received;
    while (read(stop_fd, &received, sizeof received) < 0)
        poll(&stop, 1, -1);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static int serve(const char *address, int port, struct data_source source)
{
    struct pillion_error error;
    const int stop_fd = stop_signal_open();
    struct server *server = server_start(address, port, source, &error);
    if (!server)
        return command_failed(&view_command, &error);
    if (exposure_of(address) == EXPOSURE_NETWORK)
        fprintf(stderr, "%s: listening on %s, so other computers can watch; there is no password\n",
                view_command.name, address);
    printf("%s\n", server_url(server));
    fflush(stdout);

    await_stop(stop_fd);
    server_stop(server);
    return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
    struct ride ride = {0};
    const char *map = NULL;
    const char *address = "127.0.0.1";
    long port = DEFAULT_PORT;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "a capture, a folder of captures, a ROS bag or a KITTI drive",
         .value = &ride.path},
        {OPTION_INT, "--port", "N", "the page's port (5580); 0 takes a free one", .value = &port,
         .high = 65535},
        {OPTION_TEXT, "--bind", "ADDRESS", "where to listen (127.0.0.1)", .value = &address},
        RIDE_OPTIONS(&ride, &map),
        {0},
    };
    static struct config config;
    options_parse(&view_command, options, &config, argc, argv);
    ride_call_settle(&view_command, &ride, map, NULL, &config);
    if (exposure_of(address) == EXPOSURE_NOT_AN_ADDRESS)
        command_wrong_call(&view_command, "--bind is '%s', expected a numeric address such as 127.0.0.1",
                           address);
    if (!ride.path && (map || ride.from_s > 0 || ride.to_s > 0))
        command_wrong_call(&view_command, "--map, --from and --to need a RECORDING");

    struct pillion_error error;
    char endpoint[FEED_ADDRESS_SIZE];
    struct frame_cache *cache =
        ride.path ? frame_cache_open(&ride, &config, FRAME_CACHE_POINTS_BYTES, &error) : NULL;
    struct tap *tap = ride.path ? NULL : tap_open(feed_address(&config, endpoint), &error);
    if (!cache && !tap)
        return command_failed(&view_command, &error);
    const int status = serve(address, (int)port,
                             cache ? (struct data_source){frame_cache_answer, cache}
                                   : (struct data_source){tap_answer, tap});
    frame_cache_close(cache);
    tap_close(tap);
    return status;
}
