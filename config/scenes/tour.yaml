# Every alert in turn: closing and blind spot on the left, then on the right; a car crossing from each side;
# a car that swerves at the bike, and after a bend pulls in close ahead; a car standing in the lane; and, when
# the bike has stopped, a car that brakes late behind it.
base: street
duration_s: 52
road:
  junctions: [{at_m: 312}, {at_m: 375}]
  segments: [{length_m: 420}, {radius_m: 60, turn_deg: 70}, {length_m: 300}]
bike:
  at_m: 60
  offset_m: -5.25
  speed_mps: 12
  moves:
    - {t_s: 9, shift_m: 3.5, over_s: 3}
    - {t_s: 41.8, speed_mps: 0, over_s: 2.4}
actors:
  - {class: car, at_m: 25, offset_m: -2.1, speed_mps: 18}
  - {class: two_wheeler, at_m: 252, when_s: 16, offset_m: -4.7, speed_mps: 16.5}
  - {class: car, at_m: 310.25, offset_m: 27.5, heading_deg: -90,
     moves: [{t_s: 13.3, speed_mps: 4, over_s: 1}, {t_s: 19.8, speed_mps: 0, over_s: 0.6}]}
  - {class: car, at_m: 376.75, offset_m: -35.5, heading_deg: 90,
     moves: [{t_s: 19.4, speed_mps: 6, over_s: 2}, {t_s: 25, speed_mps: 0, over_s: 0.8}]}
  - {class: car, at_m: 581}
  - {class: car, at_m: 563, when_s: 48.5, speed_mps: 12,
     moves: [{t_s: 42, speed_mps: 8.5, over_s: 2}, {t_s: 48.5, speed_mps: 0, over_s: 1.4}]}
  - {class: car, at_m: 385, offset_m: -5.25,
     moves: [{t_s: 25.5, speed_mps: 12.4, over_s: 3}, {t_s: 29, shift_m: 1.6, over_s: 1.6}, {shift_m: -1.6, over_s: 1.6},
             {t_s: 30, speed_mps: 16, over_s: 1.5}, {t_s: 32.2, speed_mps: 12.2, over_s: 2.5},
             {t_s: 33, shift_m: 3.5, over_s: 2.5}, {t_s: 37, shift_m: -3.5, over_s: 2.5}]}
  - {class: truck, at_m: 330, offset_m: 5.25, heading_deg: 180, speed_mps: 11}
  - {class: car, at_m: 470, when_s: 33, offset_m: 1.75, heading_deg: 180, speed_mps: 12}
