# The bike pulls out round a truck, and meets a car.
base: street
duration_s: 5.5
road.lanes: 1
bike: {at_m: 200, when_s: 5.5, offset_m: 1.75, speed_mps: 19, moves: [{t_s: 1, shift_m: 3.5, over_s: 2.5}]}
actors:
  - {class: car, at_m: 203.5, when_s: 5.5, offset_m: 1.75, heading_deg: 180, speed_mps: 14}
  - {class: truck, at_m: 203, when_s: 5.5, offset_m: -1.75, speed_mps: 15}
