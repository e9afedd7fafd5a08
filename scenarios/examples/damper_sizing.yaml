# Size a damper for a water main after a power failure, comparing toroidal, spherical, hose and bellows elements.
#
# Run it with:  surgeline size damper_sizing.yaml --out results
# The main, the elements and the prices are made up.
title: Damper for a transfer main

fluid: water

nodes:
  sump: {head: 5 m}
  nozzle: {}
  discharge: {}
  tank: {elevation: 70 m, head: 85 m}

pipes:
  main:
    from: discharge
    to: tank
    route: [[0 m, 0 m], [600 m, 8 m], [1100 m, 30 m], [1500 m, 70 m]]
    diameter: 400 mm
    wave_speed: 1000 m/s
    roughness: 0.1 mm
    maop: 11 bar

devices:
  pump:
    type: pump
    from: sump
    to: nozzle
    curve: [[0 L/s, 110 m], [150 L/s, 85 m], [200 L/s, 65 m]]
    speed: 1480 rpm
    efficiency: 0.82
    inertia: 2 kg*m2
  check: {type: check_valve, from: nozzle, to: discharge, reverse_velocity: nozzle}
  damper:
    type: damper
    at: discharge
    element: {shape: hose, diameter: 250 mm, length: 1.5 m}   # the candidates below take its place
    count: auto                             # each `auto` is for the study to resolve
    precharge: auto
    inlet: {diameter: auto, loss_in: 6, loss_out: 1.5}        # throttled inwards, free outwards

limits:
  vapour_margin: 0.5 bar

scenarios:
  power_failure:
    duration: 30 s
    time_step: 0.01 s
    events: [{at: 1 s, device: pump, action: trip}]

sizing:                                     # optional: without it the study sizes the damper as declared
  damper:
    elements:
      torus: {shape: torus, ring_diameter: 700 mm, tube_diameter: 200 mm}
      sphere: {shape: sphere, diameter: 450 mm}
      hose: {shape: hose, diameter: 250 mm, length: 1.5 m}
      bellows: {shape: bellows, diameter: 350 mm, length: 800 mm, stroke: 500 mm, spring_rate: 20 kN/m}
    price: {torus: 520, sphere: 310, hose: 430, bellows: 1400}   # of one element; without it, volume ranks them
