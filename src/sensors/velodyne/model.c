#include "sensors/velodyne/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"

#define DESIGN_TOLERANCE_RAD radians(1) /* on average; the nearest two designs differ by 2.7 degrees */
#define UNIT_TOLERANCE 0.01
#define STAMP_TOLERANCE_NS (3 * NS_PER_US) /* stamps are whole microseconds */

static const struct velodyne_angles hdl32e = {
    .elevation_deg = {-30.67F, -9.33F, -29.33F, -8.00F, -28.00F, -6.67F, -26.67F, -5.33F,
                      -25.33F, -4.00F, -24.00F, -2.67F, -22.67F, -1.33F, -21.33F, 0.00F,
                      -20.00F, 1.33F,  -18.67F, 2.67F,  -17.33F, 4.00F,  -16.00F, 5.33F,
                      -14.67F, 6.67F,  -13.33F, 8.00F,  -12.00F, 9.33F,  -10.67F, 10.67F}};
static const struct velodyne_angles vlp16 = {
    .elevation_deg = {-15, 1, -13, 3, -11, 5, -9, 7, -7, 9, -5, 11, -3, 13, -1, 15}};
static const struct velodyne_angles puck_hires = {.elevation_deg = {-10, 0.667F, -8.667F, 2, -7.333F, 3.333F,
                                                                    -6, 4.667F, -4.667F, 6, -3.333F, 7.333F,
                                                                    -2, 8.667F, -0.667F, 10}};
static const struct velodyne_angles vlp32c = {
    .elevation_deg = {-25,     -1,     -1.667F, -15.639F, -11.31F, 0,      -0.667F, -8.843F,
                      -7.254F, 0.333F, -0.333F, -6.148F,  -5.333F, 1.333F, 0.667F,  -4,
                      -4.667F, 1.667F, 1,       -3.667F,  -3.333F, 3.333F, 2.333F,  -2.667F,
                      -3,      7,      4.667F,  -2.333F,  -2,      15,     10.333F, -1.333F},
    .clockwise_offset_deg = {1.4F,  -4.2F, 1.4F,  -1.4F, 1.4F,  -1.4F, 4.2F,  -1.4F, 1.4F,  -4.2F, 1.4F,
                             -1.4F, 4.2F,  -1.4F, 4.2F,  -1.4F, 1.4F,  -4.2F, 1.4F,  -4.2F, 4.2F,  -1.4F,
                             1.4F,  -1.4F, 1.4F,  -1.4F, 1.4F,  -4.2F, 4.2F,  -1.4F, 1.4F,  -1.4F}};
static const struct velodyne_angles vlp32a = {
    .elevation_deg = {-14.3F,  0.834F, 12.5F,  -0.5F,   -10.7F,  2.167F, 8.9F,   -1.834F,
                      -7,      1.167F, 6,      -0.167F, -4.9F,   2.5F,   3.8F,   -1.5F,
                      -2.167F, 10.7F,  1.834F, -8.9F,   -2.5F,   4.9F,   1.5F,   -3.8F,
                      -0.834F, 14.3F,  0.5F,   -12.5F,  -1.167F, 7,      0.167F, -6},
    .clockwise_offset_deg = {1.2F,  -1.2F, 1.2F,  -1.2F, 1.2F,  -1.2F, 1.2F,  -1.2F, 1.2F,  -3.6F, 1.2F,
                             -3.6F, 1.2F,  -3.6F, 1.2F,  -3.6F, 1.2F,  -1.2F, 1.2F,  -1.2F, 3.6F,  -1.2F,
                             3.6F,  -1.2F, 1.2F,  -1.2F, 1.2F,  -1.2F, 3.6F,  -1.2F, 3.6F,  -1.2F}};

#define HDL32_FAMILY \
    .channels = 32, .block_ns = 46080, .shot_ns = 1152, .lasers_at_once = 1, .range_unit_m = 0.002
#define VLP16_FAMILY \
    .channels = 16, .block_ns = 110592, .shot_ns = 2304, .lasers_at_once = 1, .range_unit_m = 0.002
#define VLP32_FAMILY \
    .channels = 32, .block_ns = 55296, .shot_ns = 2304, .lasers_at_once = 2, .range_unit_m = 0.004

const struct velodyne_model velodyne_models[VELODYNE_MODELS] = {
    {"hdl32e", "HDL-32E", 0x21, HDL32_FAMILY, .angles = &hdl32e},
    {"vlp16", "VLP-16", 0x22, VLP16_FAMILY, .angles = &vlp16},
    {"puck_hires", "Puck Hi-Res", 0x24, VLP16_FAMILY, .angles = &puck_hires},
    {"vlp32c", "VLP-32C", 0x28, VLP32_FAMILY, .angles = &vlp32c},
    {"vlp32a", "VLP-32A", 0x23, VLP32_FAMILY, .angles = &vlp32a},
    {"vlp32b", "VLP-32B", 0x23, VLP32_FAMILY, .angles = &vlp32c},
};

const struct velodyne_model *velodyne_model_named(const char *name)
{
    for (int i = 0; i < VELODYNE_MODELS; i++)
        if (strcmp(velodyne_models[i].name, name) == 0)
            return &velodyne_models[i];
    return NULL;
}

const struct velodyne_model *velodyne_model_of_product(uint8_t product_byte)
{
    for (int i = 0; i < VELODYNE_MODELS; i++)
        if (velodyne_models[i].product_byte == product_byte)
            return &velodyne_models[i];
    return NULL;
}

const struct velodyne_model *velodyne_model_of_timing(int64_t step_ns, int firings)
{
    for (int i = 0; i < VELODYNE_MODELS; i++)
        if (llabs(step_ns - (int64_t)firings * velodyne_models[i].block_ns) <= STAMP_TOLERANCE_NS)
            return &velodyne_models[i];
    return NULL;
}

void velodyne_stock_lasers(const struct velodyne_model *model, struct velodyne_lasers *lasers)
{
    *lasers = (struct velodyne_lasers){.count = model->channels, .range_unit_m = model->range_unit_m};
    for (int i = 0; i < model->channels; i++) {
        lasers->channel[i].elevation_rad = radians(model->angles->elevation_deg[i]);
        lasers->channel[i].azimuth_rad = -radians(model->angles->clockwise_offset_deg[i]);
    }
}

static double misfit_rad(const struct velodyne_lasers *lasers, const struct velodyne_model *model)
{
    double sum = 0;
    for (int i = 0; i < model->channels; i++)
        sum += fabs(lasers->channel[i].elevation_rad - radians(model->angles->elevation_deg[i]));
    return sum / model->channels;
}

bool velodyne_lasers_suit(const struct velodyne_lasers *lasers, const struct velodyne_model *model)
{
    if (lasers->count != model->channels ||
        (lasers->range_unit_m != 0 && fabs(lasers->range_unit_m / model->range_unit_m - 1) > UNIT_TOLERANCE))
        return false;
    for (const struct velodyne_model *other = velodyne_models; other < velodyne_models + VELODYNE_MODELS;
         other++)
        if (other->channels == model->channels &&
            misfit_rad(lasers, other) < fmin(misfit_rad(lasers, model), DESIGN_TOLERANCE_RAD))
            return false;
    return true;
}
