# A car enters a roundabout without giving way to the bike.
duration_s: 5.2
road.segments: [{length_m: 60}, {radius_m: 18, turn_deg: -45}, {radius_m: 16, turn_deg: 200}, {radius_m: 18, turn_deg: -45},
                {length_m: 60}]
scenery:
  - {kind: building, offset_m: -22}
  - {kind: pole, offset_m: -6, every_m: 15}
bike: {at_m: 102, when_s: 5.5, speed_mps: 7.5}
actors:
  - class: car
    waypoints: [{t_s: 0.5, at_m: 102, offset_m: -27}, {t_s: 5.5, at_m: 102, offset_m: -2.5}, {t_s: 6.5, at_m: 102, offset_m: 2.5}]
