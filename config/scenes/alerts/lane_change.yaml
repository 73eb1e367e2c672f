# The bike moves over into a car in its blind spot.
base: street
duration_s: 3.8
bike: {at_m: 60, offset_m: -5.25, speed_mps: 18, moves: [{t_s: 2.2, shift_m: 3.5, over_s: 3}]}
actors:
  - {class: car, at_m: 58.5, speed_mps: 18}
