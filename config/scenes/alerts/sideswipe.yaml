# A truck in the next lane moves over while the bike is beside it.
base: street
duration_s: 3.8
bike: {at_m: 60, speed_mps: 18}
actors:
  - {class: truck, at_m: 61, offset_m: -5.25, speed_mps: 18, moves: [{t_s: 2, shift_m: 3.5, over_s: 3.5}]}
