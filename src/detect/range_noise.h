/* range_noise.h: the deviation of one range, from the HDL-32E's data sheet. */
#pragma once

#define ONE_RANGE_SD_M 0.02F
