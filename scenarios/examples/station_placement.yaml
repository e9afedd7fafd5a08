# A 240 km crude line over three ridges: where may its two booster stations stand, if it must also start and stop?
#
# Run it with:  surgeline place station_placement.yaml --out results
# Add --steady to see the answer that steady flow alone gives. The line and its route are synthetic.
title: Three-station line over a pass

fluid:
  density: 860 kg/m3
  viscosity: 15 cSt
  vapour_pressure: 30 kPa abs

line:
  route: station_placement.csv      # it climbs 500 m to the pass at km 205
  throughput: 2000 m3/h             # the least steady flow
  pipe: {diameter: 700 mm, wave_speed: 1000 m/s, roughness: 0.05 mm, maop: 6.3 MPa}
  inlet:
    pressure: 1.0 MPa
  outlet:
    pressure: 0.4 MPa
    control: back_pressure          # keeps the line full over the pass
    margin: 1.0 MPa

  station:
    pumps: 2                        # in series
    pump:
      curve: [[0 m3/h, 290 m], [1800 m3/h, 270 m], [3600 m3/h, 210 m]]
      speed: 3000 rpm
      efficiency: 0.86
      inertia: 40 kg*m2
    min_suction: 0.3 MPa

  stations:                         # or `stations: auto`, to find their number too
    PS1: {at: 0 km}
    PS2: {at: auto}
    PS3: {at: auto}
  keep_out: [[20 km, 32 km]]        # a town

# With no `scenarios`, the study writes them: start-up, shutdown, the stop and restart of each booster, and the accidents.
placement:
  procedure:                        # the operator fixes the starts; the shutdown is left to the search
    start_ramp: 200 s
    start_delay: 0 s                # all together
