/* bodies.h: the sizes of road users that tell them from scenery. */
#pragma once

#define LONGEST_BODY_M 19.0F /* a lorry and trailer, on European roads */
#define LONGEST_CAR_M 5.8F
