/* frames.h: the tree of frames that /tf_static describes. */
#pragma once

#include "tools/pillion/formats/ros/messages.h"

enum { FRAMES_MAX = 512 };

/* All zero is empty. Transforms past the limit are left out. */
struct frames {
    int count;
    struct ros_transform links[FRAMES_MAX];
};

/* Takes a message of transforms. A frame's later parent replaces its earlier one. */
void frames_add(struct frames *frames, struct ros_reader *reader);

/* Returns whether the two are one frame, or are joined. */
bool frames_between(const struct frames *frames, const char *a, const char *b, struct pose *a_from_b);

/* The frame of the vehicle that carries this one: base_footprint or base_link if it is joined to one, else
 * its highest ancestor that is not fixed to the earth. NULL if there is none. */
const char *frames_vehicle_of(const struct frames *frames, const char *frame);
