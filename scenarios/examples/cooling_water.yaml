# A cooling-water system with two axial pumps, which run backwards after a trip until their butterfly valves shut.
#
# Run it with:  surgeline run cooling_water.yaml --out results
# The pumps' specific speed follows from their duty, and chooses their four-quadrant model. The plant is made up.
title: Cooling water with axial pumps

fluid: sea_water

nodes:
  bay: {elevation: -3 m, head: 1 m}
  riser_1: {}
  riser_2: {}
  header: {}
  inlet_box: {elevation: 3 m}
  outlet_box: {elevation: 3 m}
  seal_weir: {head: 4 m}

pipes:
  supply: &grp
    from: header
    to: inlet_box
    length: 420 m
    diameter: 2000 mm
    wall_thickness: 30 mm
    material: grp
    roughness: 0.1 mm
    maop: 2.5 bar
    min_pressure: -0.6 bar                  # against buckling
  return: {<<: *grp, from: outlet_box, to: seal_weir, length: 260 m}

devices:
  pump_1: &pump
    type: pump
    from: bay
    to: riser_1
    curve: [[0 m3/s, 21 m], [2 m3/s, 14 m], [3.2 m3/s, 10.2 m], [4 m3/s, 7.5 m], [4.6 m3/s, 4.6 m]]
    power: [[0 m3/s, 1050 kW], [2 m3/s, 570 kW], [3.2 m3/s, 425 kW], [4 m3/s, 350 kW], [4.6 m3/s, 270 kW]]
    speed: 590 rpm
    gd2: 520 kg*m2
    flywheel: 60 kg*m2                      # without it, the pressure may fall too far after a trip
    npsh_required: [[3.2 m3/s, 9 m], [4 m3/s, 8 m], [4.6 m3/s, 10 m]]
  pump_2: {<<: *pump, to: riser_2}
  valve_1: &valve {type: valve, from: riser_1, to: header, diameter: 1400 mm, characteristic: butterfly}
  valve_2: {<<: *valve, from: riser_2}
  condenser: {type: valve, from: inlet_box, to: outlet_box, loss_coefficient: 10}

scenarios:
  one_trips:
    description: One pump trips, and the other drives it backwards until its valve has shut
    duration: 80 s
    events:
      - {at: 1 s, device: pump_1, action: trip}
      - {at: 1 s, device: valve_1, action: close, over: 60 s}
  power_failure:
    description: Both trip. The valves close slowly, so that the pumps let the column draw water on
    duration: 120 s
    events:
      - {at: 1 s, device: pump_1, action: trip}
      - {at: 1 s, device: pump_2, action: trip}
      - {at: 1 s, device: valve_1, action: close, over: 90 s}
      - {at: 1 s, device: valve_2, action: close, over: 90 s}
