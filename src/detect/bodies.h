/* bodies.h: the sizes of road users that tell them from scenery. */
#pragma once

#define LONGEST_BODY_M 19.0F /* a lorry and trailer, on European roads */
#define TALLEST_BODY_M 4.3F  /* 4 m by law, and the error of the ground under it */
#define LONGEST_CAR_M 5.8F
