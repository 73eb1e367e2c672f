# A lorry backs along the bike's lane at 13 km/h.
base: street
duration_s: 5
bike: {at_m: 200, when_s: 5, speed_mps: 12}
actors:
  - {class: truck, at_m: 205.6, when_s: 5, speed_mps: -3.5}
