# The bike follows a car at 0.6 s.
base: street
duration_s: 4
bike: {at_m: 60, speed_mps: 20}
actors:
  - {class: car, at_m: 75.5, speed_mps: 20}
