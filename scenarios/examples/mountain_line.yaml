# A 130 km crude line over a pass of 1,100 m: its stations, a reducing station for the descent, and a damper.
#
# Run it with:  surgeline place mountain_line.yaml --out results
# Add --steady to stop before the starts, stops and trips. The line and its route are synthetic.
title: Crude line over a mountain pass

fluid:
  density: 850 kg/m3
  viscosity: 10 cSt
  vapour_pressure: 40 kPa abs
  bulk_modulus: 1.45 GPa

line:
  route: mountain_line.csv          # surveyed every 500 m; the pass is at km 68
  throughput: 700 m3/h              # the least steady flow
  pipe: {diameter: 440 mm, wall_thickness: 8.5 mm, material: steel, roughness: 0.05 mm, maop: 7 MPa}
  inlet:
    pressure: 0.9 MPa
  outlet:
    pressure: 0.3 MPa
    control: back_pressure          # keeps the descent full
    margin: 0.5 MPa                 # above vapour pressure, here and at each reducing station

  station:
    pumps: 2                        # in series
    pump:
      curve: [[0 m3/h, 345 m], [720 m3/h, 290 m], [950 m3/h, 245 m]]
      speed: 2980 rpm
      efficiency: 0.8
      inertia: 18 kg*m2
      motor_torque: [[0, 0.8], [0.8, 1.4], [0.95, 2.2], [1.0, 1.1]]   # so these are fixed-speed pumps
    min_suction: 0.25 MPa
    max_pressure: 8.5 MPa           # casings and piping before the discharge valve

  stations:                         # or `stations: auto`, to find their number too
    PS1: {at: 0 km}
    PS2:
      at: auto
      devices:
        damper:                     # feeds the climb to the pass when the pumps stop
          type: damper
          at: discharge
          element: {shape: sphere, diameter: 1 m}
          count: auto
          precharge: 2 MPa
  reducing_stations: auto           # their number, places and set points

# With no `scenarios`, the study writes them: start-up, shutdown, the stop and restart of PS2, and the accidents.
