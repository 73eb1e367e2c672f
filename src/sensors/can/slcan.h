/* slcan.h: CAN frames as lines of text, the way a serial adapter passes them on: t1202AABB and a CR. */
#pragma once

#include "sensors/can/frame.h"

enum { SLCAN_LINE_SIZE = 32 }; /* the longest has a letter, 8 + 1 + 16 digits, and 4 of time */

/* Start as {0}. */
struct slcan_parser {
    char line[SLCAN_LINE_SIZE];
    int length;         /* stops at SLCAN_LINE_SIZE, which no frame has */
    uint64_t bad_lines; /* they begin as a frame does, and hold none */
};

/* Takes bytes, which may be cut anywhere, up to the end of the next frame. False when they are used up. Lines
 * of other kinds, such as an adapter's answers, are skipped. */
bool slcan_next(struct slcan_parser *parser, const uint8_t **bytes, size_t *size, struct bus_frame *frame);

/* Returns the line's length, with its CR; 0 for an error frame or over 8 bytes, which have no such line. */
size_t slcan_write(const struct bus_frame *frame, char out[SLCAN_LINE_SIZE]);

/* The commands that close the adapter's channel, set one of can.bitrate's values, and open it listen-only.
 * Returns their length. */
size_t slcan_listen_commands(int bitrate, char out[SLCAN_LINE_SIZE]);
