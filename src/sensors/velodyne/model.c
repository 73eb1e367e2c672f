#include "sensors/velodyne/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"

#define STAMP_TOLERANCE_NS (3 * NS_PER_US) /* stamps are whole microseconds */

const struct velodyne_model velodyne_models[VELODYNE_MODELS] = {
    {.name = "hdl32e",
     .title = "HDL-32E",
     .product_byte = 0x21,
     .channels = 32,
     .block_ns = 46080,
     .shot_ns = 1152,
     .lasers_at_once = 1,
     .range_unit_m = 0.002,
     .elevation_deg = {-30.67F, -9.33F, -29.33F, -8.00F, -28.00F, -6.67F, -26.67F, -5.33F,
                       -25.33F, -4.00F, -24.00F, -2.67F, -22.67F, -1.33F, -21.33F, 0.00F,
                       -20.00F, 1.33F,  -18.67F, 2.67F,  -17.33F, 4.00F,  -16.00F, 5.33F,
                       -14.67F, 6.67F,  -13.33F, 8.00F,  -12.00F, 9.33F,  -10.67F, 10.67F}},
    {.name = "vlp16",
     .title = "VLP-16",
     .product_byte = 0x22,
     .channels = 16,
     .block_ns = 110592,
     .shot_ns = 2304,
     .lasers_at_once = 1,
     .range_unit_m = 0.002,
     .elevation_deg = {-15, 1, -13, 3, -11, 5, -9, 7, -7, 9, -5, 11, -3, 13, -1, 15}},
    {.name = "vlp32c",
     .title = "VLP-32C",
     .product_byte = 0x28,
     .channels = 32,
     .block_ns = 55296,
     .shot_ns = 2304,
     .lasers_at_once = 2,
     .range_unit_m = 0.004,
     .elevation_deg = {-25,     -1,     -1.667F, -15.639F, -11.31F, 0,      -0.667F, -8.843F,
                       -7.254F, 0.333F, -0.333F, -6.148F,  -5.333F, 1.333F, 0.667F,  -4,
                       -4.667F, 1.667F, 1,       -3.667F,  -3.333F, 3.333F, 2.333F,  -2.667F,
                       -3,      7,      4.667F,  -2.333F,  -2,      15,     10.333F, -1.333F},
     .clockwise_offset_deg = {1.4F,  -4.2F, 1.4F,  -1.4F, 1.4F,  -1.4F, 4.2F,  -1.4F, 1.4F,  -4.2F, 1.4F,
                              -1.4F, 4.2F,  -1.4F, 4.2F,  -1.4F, 1.4F,  -4.2F, 1.4F,  -4.2F, 4.2F,  -1.4F,
                              1.4F,  -1.4F, 1.4F,  -1.4F, 1.4F,  -4.2F, 4.2F,  -1.4F, 1.4F,  -1.4F}},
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
        lasers->channel[i].elevation_rad = radians(model->elevation_deg[i]);
        lasers->channel[i].azimuth_rad = -radians(model->clockwise_offset_deg[i]);
    }
}
