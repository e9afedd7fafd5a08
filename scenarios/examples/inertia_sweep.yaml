# A sweep of a rising main's pump trip over flywheel inertia, wave speed and roughness.
#
# Run it with:  surgeline sweep inertia_sweep.yaml --out results
# It exits with status 1, since the lightest rotors let the pressure fall too far. The main is synthetic.
title: How much inertia does the pump need?

fluid: water

nodes:
  sump: {elevation: 10 m, head: 13 m}
  outlet: {elevation: 10 m}
  header: {elevation: 10 m}
  knee: {elevation: 38 m}
  reservoir: {elevation: 60 m, head: 72 m}

pipes:
  climb: {from: header, to: knee, length: 550 m, diameter: 400 mm, wave_speed: 1100 m/s, roughness: 0.1 mm, maop: 10 bar}
  plateau: {from: knee, to: reservoir, length: 650 m, diameter: 400 mm, wave_speed: 1000 m/s, roughness: 0.1 mm, maop: 8 bar}

devices:
  pump:
    type: pump
    from: sump
    to: outlet
    curve: [[0 L/s, 84 m], [140 L/s, 66 m], [200 L/s, 47 m]]
    speed: 1480 rpm
    efficiency: 0.8
    inertia: 25 kg*m2
  check: {type: check_valve, from: outlet, to: header, reverse_velocity: ideal}   # one that never slams

limits:
  vapour_margin: 0.5 bar

scenarios:
  power_failure:
    duration: 30 s
    wave_speed_tolerance: 0                 # so that the grid keeps each wave speed as swept
    events: [{at: 1 s, device: pump, action: trip}]

sweep:                                      # every combination: 6 × 3 × 2 members. `run` ignores this key
  parameters:
    inertia:                                # your own name, and a dimension of the results
      path: devices.pump.inertia
      values: [4 kg*m2, 6 kg*m2, 9 kg*m2, 13 kg*m2, 18 kg*m2, 25 kg*m2]
    wave_speed:
      path: pipes.*.wave_speed              # `*` is every pipe
      factor: true                          # times each pipe's own
      values: [0.85, 1, 1.15]
    roughness: {path: pipes.*.roughness, values: [0.05 mm, 1 mm]}
