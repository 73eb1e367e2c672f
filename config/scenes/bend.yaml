# A country road with a right-hand bend that takes 48 degrees of lean at this speed. On the scene's map, the
# bend is called at level 1, and at level 2 when the rider still does not brake.
road:
  segments: [{length_m: 130}, {radius_m: 39, turn_deg: -60}, {length_m: 30}]
bike: {speed_mps: 20, until_m: 190}
scenery:
  - {kind: pole, offset_m: 6, both_sides: true}
  - {kind: tree, offset_m: 10, share: 0.4, scatter_m: 3, both_sides: true}
  - {kind: building, offset_m: 19, share: 0.75, scatter_m: 6, both_sides: true}
