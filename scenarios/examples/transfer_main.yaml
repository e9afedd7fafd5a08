# A 3.6 km transfer main that survives its pump trip: what else could befall it?
#
# Run it with:  surgeline screen transfer_main.yaml --out results
# Every dimensional value carries its unit. Pressures are gauge. The main is synthetic.
title: Transfer main

fluid: water

nodes:
  sump: {elevation: 0 m, head: 4 m}
  header: {elevation: 0 m}
  inlet: {elevation: 42 m}                  # before the valve at the works
  works: {elevation: 42 m, head: 62 m}

pipes:
  main:
    from: header
    to: inlet
    route: [[0 km, 0 m], [1.5 km, 6 m], [2.8 km, 18 m], [3.6 km, 42 m]]
    diameter: 400 mm
    wave_speed: 1050 m/s
    roughness: 0.1 mm
    maop: 10 bar

devices:
  pump:
    type: pump
    from: sump
    to: header
    curve: [[0 L/s, 100 m], [170 L/s, 76 m], [230 L/s, 56 m]]
    speed: 1480 rpm
    efficiency: 0.82
    inertia: 4 kg*m2
    flywheel: 40 kg*m2                      # the protection against a trip
    motor_torque: [[0, 2.0], [0.8, 2.6], [1, 1.0]]   # [speed, torque] as fractions of rated: direct on line
    check_valve: nozzle
  inlet_valve:
    type: valve
    from: inlet
    to: works
    kv: 1100
    stroke_time: 12 s                       # the quickest that its actuator can shut it

scenarios:                                  # the only event that anybody listed
  trip:
    description: The pump loses power
    events: [{at: 1 s, device: pump, action: trip}]
