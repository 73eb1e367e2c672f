/* motion_noise.h: how freely a track may move, by its kind and by how well its heading is known. */
#pragma once

#include "track/track.h"

/* Without model_free it is Yoshida's filter, which neither accelerates nor turns. */
struct imm_noise motion_noise(const struct track *track, bool model_free);
