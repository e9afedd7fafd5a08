# Devices. `test_keys.py` says how to read this.

valve:
  like: closure
  at: devices.v
  changes: {loss_coefficient: 300, diameter: 200 mm, characteristic: equal_percentage, opening: 0.5}
  refused: {rangeability: [30, equal_percentage]}
stroked valve: {like: valve, with: {/scenarios.s.events.0.over: null}, changes: {stroke_time: 1 s}}
valve by kv: {like: valve, with: {loss_coefficient: null, kv: 100}, changes: {kv: 120}}
valve by cv: {like: valve, with: {loss_coefficient: null, cv: 100}, changes: {cv: 120}}
equal percentage: {like: valve, with: {characteristic: equal_percentage}, changes: {rangeability: 20}}
loss curve:
  like: main
  at: devices.v
  with: {type: loss_curve, loss_coefficient: null, curve: [[10 L/s, 1 m], [50 L/s, 10 m]]}
  changes: {curve: [[10 L/s, 2 m], [50 L/s, 20 m]]}

draw-off:
  like: closure
  at: devices.v
  with:
    /scenarios.s.events:
      - {at: 0.1 s, device: mid, action: set, demand: 30 L/s}
      - {at: 0.4 s, device: mid, action: set, demand: 0 L/s}
    loss_coefficient: 100
flow control:
  like: draw-off
  with: {type: flow_control_valve, set_flow: 30 L/s, stroke_time: 5 s}
  changes: {set_flow: 20 L/s, stroke_time: 20 s, closing_time: 20 s}
sustaining:
  {like: draw-off, with: {type: pressure_sustaining_valve, set_pressure: 8.7 bar}, changes: {set_pressure: 8.6 bar}}
reducing:
  like: draw-off
  with: {type: pressure_reducing_valve, set_pressure: 5 bar, /nodes.out: {demand: 10 L/s}}
  changes: {set_pressure: 4 bar, /scenarios.s.set_points.v: 3 bar}
  refused: {/scenarios.s.events: [[{at: 1 s, device: v, action: open}], force it open with `fail_open`]}
back pressure:
  like: main
  at: devices.v
  with:
    /pipes.a.route: [[0 m, 0 m], [100 m, 95 m], [200 m, 0 m]]
    /nodes.out.pressure: 1 bar
    /devices.v: {type: back_pressure_valve, from: end, to: out, keeps_full: [a, b]}
  changes: {margin: 2 bar, set_pressure: 8 bar, keeps_full: [b]}

pump:
  result: histories
  at: devices.P
  with:
    /fluid: {density: 900 kg/m3, viscosity: 100 cSt, vapour_pressure: 20 kPa}
    /nodes: {sump: {head: 5 m}, a: {}, top: {head: 60 m}}
    /pipes.main: {from: a, to: top, length: 300 m, diameter: 400 mm, wave_speed: 1000 m/s, friction_factor: 0.02}
    /devices.P: {type: pump, from: sump, to: a, speed: 1500 rpm, efficiency: 0.8, inertia: 0.3 kg*m2}
    curve: [[0 L/s, 75 m], [50 L/s, 56 m], [70 L/s, 40 m]]
    /scenarios.s: {duration: 4 s, time_step: 0.05 s, events: [{at: 0.1 s, device: P, action: trip}]}
  changes:
    curve: [[0 L/s, 80 m], [50 L/s, 60 m], [70 L/s, 40 m]]
    rated_flow: 40 L/s
    speed: 1000 rpm
    efficiency: 0.6
    inertia: 1 kg*m2
    flywheel: 1 kg*m2
    relative_speed: 0.95
    non_reverse: true
    water_curve: true
    specific_speed: 100
    check_valve: true
  refused:
    running: [false, "nothing would happen, since 'P' is already stopped"]
    rated_head: [50 m, not both]
    gd2: [1 kg*m2, not both]
    power_density: [1000 kg/m3, goes with `power`]
fast pump: {like: pump, with: {speed: 6000 rpm, inertia: 0.05 kg*m2}, changes: {stages: 2, double_suction: true}}
pump by gd2: {like: pump, with: {inertia: null, gd2: 1 kg*m2}, changes: {gd2: 2 kg*m2}}
pump by power:
  like: pump
  with: {efficiency: null, power: [[0 L/s, 20 kW], [50 L/s, 35 kW], [70 L/s, 40 kW]]}
  changes: {power: [[0 L/s, 25 kW], [50 L/s, 40 kW], [70 L/s, 45 kW]], power_density: 1000 kg/m3}
pump by table:
  like: pump
  with:
    curve: null
    rated_flow: 50 L/s
    rated_head: 56 m
    suter: [[0, 0.6, -0.7], [90, 0.7, 0.8], [180, 1.3, 0.5], [225, 0.5, 0.5], [270, -0.5, -0.4], [360, 0.6, -0.7]]
  changes:
    rated_head: 60 m
    suter: [[0, 0.6, -0.7], [90, 0.9, 0.8], [180, 1.4, 0.5], [225, 0.5, 0.5], [270, -0.5, -0.4], [360, 0.6, -0.7]]
pump start:
  like: pump
  with:
    check_valve: true
    motor_torque: [[0, 1.5], [0.8, 2.5], [1.02, 0]]
    /scenarios.s.initial: {P: stopped}
    /scenarios.s.events.0.action: start
  changes: {motor_torque: [[0, 1], [0.8, 2], [1.02, 0]]}
  refused: {/scenarios.s.initial: [null, "nothing would happen, since 'P' is already running"]}
pump limits:
  like: pump
  result: steady checks
  with: {npsh_required: 3 m, min_flow: 10 L/s, max_flow: 60 L/s, motor_power: 40 kW, /scenarios: null}
  changes:
    npsh_required: 4 m
    min_flow: 20 L/s
    max_flow: 70 L/s
    motor_power: 45 kW
    running: false
    /limits.pump_curve: true
starved pump:
  like: pump
  result: checks
  with: {min_flow: 10 L/s}
  changes: {min_flow_time: 30 s}
unlimited pump: {like: pump, refused: {min_flow_time: [30 s, goes with `min_flow`]}}
check valve:
  like: pump
  at: devices.P.check_valve
  with: {loss_coefficient: 1, /devices.P.inertia: 0.05 kg*m2}
  changes: {closing_time: 0.3 s, reverse_velocity: swing}
latching check valve:
  like: check valve
  with: {/scenarios.s.events: [{at: 0.1 s, device: P, action: set, schedule: [[0.2 s, 0], [1 s, 0], [2 s, 1]]}]}
  changes: {stays_shut: true}

piston pump:
  like: pump
  with:
    /devices.P: {type: displacement_pump, from: sump, to: a, flow: 10 L/s, speed: 60 rpm, acting: double}
    /scenarios.s.events.0.at: 2 s
  changes:
    flow: 12 L/s
    speed: 90 rpm
    cylinders: 3
    acting: single
    crank_ratio: 0.2
    rod_ratio: 0.4
    relative_speed: 0.8
    run_down: 2 s
idle piston pump: {like: piston pump, result: steady, with: {/scenarios: null}, changes: {running: false}}

downsurge:
  like: pump
  at: devices.d
  with:
    /devices.P.check_valve: true
    /devices.P.inertia: 0.02 kg*m2
    /nodes.a.elevation: 45 m
    /nodes.top.elevation: 45 m
air valve:
  like: downsurge
  with: {type: air_valve, at: a, inflow_diameter: 20 mm, outflow_diameter: 10 mm}
  changes:
    inflow_diameter: 5 mm
    outflow_diameter: 20 mm
    inflow_coefficient: 0.3
    outflow_coefficient: 0.3
    polytropic_exponent: 1.4
    air_temperature: 50 degC
    opening_pressure: -0.3 bar
    anti_slam_diameter: 2 mm
  refused: {anti_slam_pressure: [10 kPa, goes with `anti_slam_diameter`]}
three-stage air valve: {like: air valve, with: {anti_slam_diameter: 2 mm}, changes: {anti_slam_pressure: 50 kPa}}
feed tank:
  like: downsurge
  with: {type: feed_tank, at: a, diameter: 0.5 m, level: 50 m, outlet: {diameter: 100 mm}}
  changes:
    diameter: 1 m
    level: 52 m
    bottom: 49.99 m
    outlet.diameter: 150 mm
    outlet.loss_coefficient: 5
    outlet.length: 5 m
surge tank:
  like: closure
  at: devices.d
  with: {type: surge_tank, at: 150 m, pipe: b, diameter: 0.2 m, inlet: {diameter: 100 mm}, /scenarios.s.duration: 6 s}
  changes:
    at: 250 m
    pipe: a
    diameter: 0.3 m
    level: 99 m
    overflow: 100 m
    inlet.diameter: 150 mm
    inlet.loss_in: 5
    inlet.length: 5 m
overflowing surge tank:
  {like: surge tank, result: steady checks, with: {overflow: 90 m}, changes: {continuous: true}}
draining surge tank:
  like: downsurge
  with: {type: surge_tank, at: a, diameter: 0.3 m, inlet: {diameter: 100 mm}}
  changes: {bottom: 59.9 m, inlet.loss_out: 5}

air vessel:
  like: closure
  at: devices.d
  with: {type: air_vessel, at: end, volume: 50 L, diameter: 0.3 m, inlet: {diameter: 100 mm}, /scenarios.s.duration: 3 s}
  changes:
    volume: 80 L
    gas_volume: 10 L
    gas_fraction: 0.7
    precharge: 2 bar
    diameter: 0.2 m
    orientation: horizontal
    polytropic_exponent: 1.4
    heat_transfer: 100 W/m2/K
    inlet.diameter: 50 mm
    inlet.loss_in: 5
    inlet.loss_out: 5
    inlet.length: 5 m
  refused: {max_compression: [3, goes with `precharge`]}
bladder vessel:
  {like: air vessel, result: steady checks, with: {precharge: 5 bar}, changes: {max_compression: 3, reserve: 0.2}}
sealed loop:
  like: main
  with:
    nodes: {tank: {}, mid: {}, end: {}}
    devices.v: {type: pump, from: end, to: tank, curve: [[100 L/s, 5 m]]}
    devices.d: {type: air_vessel, at: end, volume: 1 m3, fill_pressure: 2 bar}
  changes: {devices.d.fill_pressure: 3 bar}
damper:
  like: closure
  at: devices.d.element
  with:
    /devices.d: {type: damper, at: end, precharge: 10 bar}
    /devices.d.element: {shape: sphere, diameter: 400 mm, thickness: 20 mm, shear_modulus: 2 MPa, max_stretch: 1.5}
  changes:
    /devices.d.count: 2
    /devices.d.precharge: 6 bar
    diameter: 300 mm
    thickness: 10 mm
    shear_modulus: 1 MPa
    max_stretch: 1.001
damper stop: {like: damper, result: checks, changes: {/limits.damper_stop: true}}
damper limits: {like: damper, result: steady checks, changes: {max_compression: 3}}
hose: {like: damper, with: {shape: hose, length: 1 m}, changes: {diameter: 300 mm, length: 2 m}}
torus:
  like: damper
  with: {shape: torus, diameter: null, ring_diameter: 600 mm, tube_diameter: 200 mm}
  changes: {ring_diameter: 800 mm, tube_diameter: 150 mm}
bellows:
  like: damper
  with: {/devices.d.element: {shape: bellows, diameter: 300 mm, length: 1 m, stroke: 0.5 m, spring_rate: 20 kN/m}}
  changes: {diameter: 400 mm, length: 2 m, stroke: 0.01 m, spring_rate: 80 kN/m}

relief valve:
  like: closure
  at: devices.d
  with: {type: relief_valve, at: end, set_pressure: 10 bar, full_lift_pressure: 11 bar, kv: 20}
  changes:
    set_pressure: 9.5 bar
    full_lift_pressure: 14 bar
    reseat_pressure: 9 bar
    back_pressure: 3 bar
    kv: 10
    opening_time: 1 s
    closing_time: 1 s
relief valve by cv: {like: relief valve, with: {kv: null, cv: 20}, changes: {cv: 10}}
relief limits: {like: relief valve, result: checks, with: {tank_volume: 1 m3}, changes: {tank_volume: 2 m3}}
shared relief tank:
  like: relief limits
  with: {/devices.e: {type: relief_valve, at: mid, set_pressure: 10 bar, full_lift_pressure: 11 bar, kv: 20}, tank: slop}
  changes: {/devices.e.tank: slop}
open relief valve:
  {like: relief valve, result: steady checks, with: {set_pressure: 5 bar}, changes: {continuous: true}}
rate of rise:
  like: relief valve
  with: {/devices.d: {type: rate_of_rise_valve, at: end, rate: 100 kPa/s, threshold: 1 bar, kv: 30}}
  changes: {rate: 20 kPa/s, threshold: 2 bar, set_pressure: 9.5 bar}
rupture disc:
  like: relief valve
  with: {/devices.d: {type: rupture_disc, at: end, burst_pressure: 10 bar, diameter: 20 mm}}
  changes: {burst_pressure: 12 bar, diameter: 30 mm, discharge_coefficient: 0.8, opening_time: 0.5 s}
leak:
  like: main
  at: devices.d
  with: {type: leak, at: end, diameter: 20 mm, opening: 1}
  changes: {diameter: 30 mm, discharge_coefficient: 0.8, outside_pressure: 2 bar, opening: 0.5}
  refused: {exponent: [1, goes with `flow`]}
leak by flow:
  like: leak
  with: {diameter: null, flow: 5 L/s, pressure: 5 bar}
  changes: {flow: 8 L/s, pressure: 3 bar, exponent: 1}
