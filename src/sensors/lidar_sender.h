/* lidar_sender.h: chooses the one sensor whose packets are used.
 *
 * Sensors leave the factory with one address, so a sender is an address together with a clock and a rotor
 * that run on from packet to packet. The first one heard is used. One that is heard beside it is a rival,
 * whose view must not pass for ours; yet the first may itself be the stray, and leave. The evidence that
 * settles this is riding: a sensor that has shown the bike moving is on the bike. */
#pragma once

#include "sensors/lidar_driver.h"

enum { LIDAR_SENDERS = 8 }; /* with more, the one that is of least account is forgotten */

struct lidar_sender {
    uint32_t address;
    struct lidar_mark mark;
    int64_t last_ns;
    int beside;        /* how often it was heard straight after the one in use */
    int64_t served_ns; /* how long it has been in use */
    int64_t ridden_ns; /* and for how much of that it showed the bike moving */
};

/* All zero takes the first sender heard. */
struct lidar_senders {
    bool fixed; /* only fixed_address is heard */
    uint32_t fixed_address;
    struct lidar_sender list[LIDAR_SENDERS];
    int count, in_use, last_heard;
    int64_t pause_until_ns;
};

enum lidar_choice {
    LIDAR_OURS,
    LIDAR_OURS_NOW, /* another sensor than before */
    LIDAR_FOREIGN,
};

/* A rival takes over once ours has been silent for a second plus the time that it has ridden, and gives way
 * again to one that has served longer. Any other sender takes over at once from a silent one: it is ours,
 * restarted or replaced. Between two sensors there is always a gap long enough to count as silence. */
enum lidar_choice lidar_senders_judge(struct lidar_senders *senders, const struct datagram *datagram,
                                      struct lidar_mark mark);

/* The sender in use has shown the bike moving for so much longer. */
void lidar_senders_vouch(struct lidar_senders *senders, int64_t ridden_ns);

/* The address in use; 0 before any is known. */
uint32_t lidar_senders_address(const struct lidar_senders *senders);

/* Whether the sender in use has been heard lately. */
bool lidar_senders_alive(const struct lidar_senders *senders, int64_t now_ns);
