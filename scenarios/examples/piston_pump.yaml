# A triplex piston pump on a 180 m injection line, with a damper that keeps its pulsation within 2 %.
#
# Run it with:  surgeline run piston_pump.yaml --out results
# See its resonances with:  surgeline assess resonance piston_pump.yaml --out resonances
# For the least volume that would do, write `volume: auto` and use `surgeline size`. The plant is made up.
title: Triplex pump with a damper

fluid: sea_water

nodes:
  tank: {head: 6 m}
  manifold: {}
  choke: {}
  well: {pressure: 80 bar}

pipes:
  flowline:
    from: manifold
    to: choke
    length: 180 m
    size: NPS 3
    schedule: 80
    grade: B
    maop: 100 bar                           # of its flanges; the wall would bear more
    roughness: 0.05 mm

devices:
  pump:
    type: displacement_pump
    from: tank
    to: manifold
    flow: 30 m3/h
    speed: 210 rpm
    cylinders: 3
    crank_ratio: 0.2
  damper: {type: air_vessel, at: manifold, volume: 5 L, precharge: 60 bar, polytropic_exponent: 1.4}
  choke_valve: {type: valve, from: choke, to: well, kv: 30}

limits:
  pulsation: 2 %                            # from peak to peak, of the mean absolute pressure

scenarios:
  start:
    description: The pump is run up against the well's pressure
    initial: {pump: stopped}
    duration: 15 s
    events: [{at: 0.5 s, device: pump, action: start, over: 8 s}]
  trip:
    duration: 10 s
    events: [{at: 4 s, device: pump, action: trip}]
