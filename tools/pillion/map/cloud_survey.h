/* cloud_survey.h: tells from a sample of a cloud which way is up in it, and whether it can be in metres. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"

enum { CLOUD_SAMPLE = 1 << 16 };

/* All zeros is empty. */
struct cloud_survey {
    uint64_t points, near_points;
    struct vec3 first, low, high;
    uint32_t random;
    float sample[CLOUD_SAMPLE][3]; /* drawn evenly from the points near the first, and about it */
};

void cloud_survey_add(struct cloud_survey *survey, struct vec3 point);

/* NULL if z is up, or the sample does not tell; else "y", "-z" or the like. */
const char *cloud_survey_wrong_up(const struct cloud_survey *survey);

/* Whether the cloud is thousands of units thick every way, as no stretch of road is in metres. */
bool cloud_survey_in_millimetres(const struct cloud_survey *survey);
