"""Displacement pumps and demands that repeat."""

import math

import numpy as np
import pytest
from pytest import approx

import surgeline
from surgeline import Case, InputError
from tests.transient.systems import AREA, RHO, A, G, at, build, case, device, event, pipe, run, series

MEAN, TURN = 0.002, 0.5


def pumping(main=None, devices=None, top=100.0, **keys):
    pump = device("displacement_pump", "sump", "out", flow=MEAN, speed=2 * math.pi / TURN, **keys)
    main = pipe(
        "out", "top", **{"length": 100.0, "diameter": 0.05, "friction_factor": 0.03, "maop": 25e5} | (main or {})
    )
    return build({"sump": {"head": 10.0}, "top": {"head": top}}, {"main": main}, {"pump": pump} | (devices or {}))


def bladder(volume, **keys):
    return {"damper": {"type": "air_vessel", "at": "out", "volume": volume, "precharge": 6e5} | keys}


def found(checks, limit):
    return next(check for check in checks if check.limit == limit)


@pytest.mark.parametrize(
    ("keys", "least", "most"),
    [
        ({}, 0, math.pi),
        ({"acting": "double"}, 0, math.pi / 2),
        ({"cylinders": 2}, 0, math.pi / 2),
        ({"cylinders": 3}, math.pi * 3**0.5 / 6, math.pi / 3),
        ({"cylinders": 2, "acting": "double"}, math.pi / 4, math.pi * 2**0.5 / 4),
        ({"acting": "double", "rod_ratio": 0.5}, 0, math.pi / 1.75),
        ({"cylinders": 3, "crank_ratio": 0.2}, math.pi * 3**0.5 / 6 * (1 - 0.1 / 0.97**0.5), 1.07),
    ],
)
def test_the_flow_follows_the_pistons(keys, least, most):
    result = run(pumping({"diameter": 1.0}, **keys), 12 * TURN, TURN / 1000)
    flow = series(result, "flow", "pump")[-1000:] / MEAN
    assert (flow.min(), flow.max()) == approx((least, most), abs=0.012)
    assert flow.mean() == approx(1, rel=1e-6)


def test_it_starts_and_stops_with_the_volume_that_its_crank_turns():
    orders = event(0, "pump", "start", over=2), event(5, "pump", "trip")
    result = run(
        pumping(devices=bladder(0.05), cylinders=3, run_down=2), 9, 0.002, *orders, initial={"pump": "stopped"}
    )
    flow = series(result, "flow", "pump")
    assert flow.sum() * 0.002 == approx(MEAN * (1 + 3 + 1), rel=2e-3)
    assert (flow[0], flow[-1], at(result, "crank_speed", "pump", 6)) == approx((0, 0, 0.5), abs=2e-3)


def test_a_higher_suction_pressure_drives_liquid_through_its_valves():
    flow = Case.read(pumping(top=0.0)).steady()["flow"].sel(link="pump").item()
    assert flow == approx(math.pi * 0.025**2 * (2 * G * 10 * 0.05 / 3) ** 0.5)


def swing(volume):
    """A simplex pump delivers 0.551 of a stroke ahead of its mean, and the gas takes that up."""
    pressure = RHO * G * 100 + 60 * RHO / 2 * (MEAN / (math.pi * 0.025**2)) ** 2 + 101325
    return 1.2 * pressure**2 * 0.5511 * MEAN * TURN / (volume * 701325), pressure


@pytest.mark.slow
def test_the_pulsation_is_that_of_the_gas_and_size_finds_the_least_volume():
    system = pumping(devices=bladder(0.05)) | {"limits": {"pulsation": "1 %"}}
    line = Case.read(system)
    check, (expected, mean) = found(line.check(line.steady()), "pulsation"), swing(0.05)
    assert (check.verdict, check.value, check.allowed) == (
        "broken",
        approx(expected, rel=0.03),
        approx(mean / 100, rel=0.03),
    )
    sized = surgeline.size(
        case(system | {"devices": system["devices"] | bladder("auto"), "tolerances": "none"}, 1, 0.01)
    )
    needed = 0.05 * expected / (mean / 100)
    assert sized.feasible and 0.97 * needed < sized.design.devices["damper"].volume < 1.13 * needed


def test_the_ringing_of_a_short_suction_pipe_counts():
    """A rigid column would swing by 2 ρ L dv/dt. The jolt that starts a stroke doubles the first half of that."""
    system = pumping(devices=bladder(0.2)) | {"limits": {"pulsation": 1e5}}
    system["devices"]["pump"]["from"], system["nodes"]["eye"] = "eye", {}
    system["pipes"]["feed"] = pipe("sump", "eye", 4.3, diameter=0.1, friction_factor=0.03)
    line, rigid = Case.read(system), 2 * RHO * 4.3 * 2 * math.pi**2 * MEAN / TURN / (math.pi * 0.05**2)
    check = found(line.check(line.steady()), "pulsation")
    assert (check.place, check.value) == ("feed", approx(1.5 * rigid, rel=0.05))


def shaken(frequency, amplitude=0.002, **keys):
    end = {"demand": 0.2, "demand_cycle": {"amplitude": amplitude, "frequency": frequency}}
    main = pipe("tank", "end", **{"friction_factor": 0.02} | keys)
    return build({"tank": {"head": 100.0}, "end": end}, {"main": main})


def impedance(frequency):
    """Of the pipe of `shaken`, from the telegraph equations."""
    s = 2j * np.pi * frequency
    spread = np.sqrt(s * (s + 0.02 * 0.2 / AREA / 0.5)) / A
    return RHO * A**2 * spread / (s * AREA) * np.tanh(spread * 1000)


def test_a_resonance_that_builds_up_after_the_duration_breaks_the_maop():
    """Its crests stay under 110 %, and the run is over before they have grown."""
    line = case(shaken(0.25, 4e-4, maop=1.0e6), 2, None)
    crest = RHO * G * 100 - 40 * RHO / 2 * (0.2 / AREA) ** 2 + 4e-4 * abs(impedance(0.25))
    check = found(line.run().steady.checks, "maop")
    assert 1.0e6 < crest < 1.1e6
    assert (check.verdict, check.value) == ("broken", approx(crest, abs=1500))


def test_a_speed_that_a_scenario_ends_at_is_judged_too():
    system = pumping({"length": 250.0, "diameter": 0.1}, cylinders=2, relative_speed=0.5) | {
        "limits": {"pulsation": 8e5}
    }
    outcome = case(system, 3, None, event(1, "pump", "set", to=0.75, over=1)).run()
    assert found(outcome.steady.checks, "pulsation").holds
    assert found(outcome.scenarios["main"].checks, "pulsation").verdict == "broken"


def test_tabulated_demands_are_followed():
    table = [[0, 0.1], [2, 0.14], [3, 0.14], [4, 0.1]]
    system = build({"tank": {"head": 100.0}, "end": {"demand_cycle": table}}, {"main": pipe("end", "tank")})
    result = run(system, 12, 0.1)
    assert -at(result, "flow", "main", [0, 1, 6.5, 11.5]) == approx([0.1, 0.12, 0.14, 0.12])
    system["nodes"]["end"] = {"demand": 0.1}
    result = run(system, 12, 0.1, event(2, "end", "set", demand_schedule=table[:3]))
    assert -at(result, "flow", "main", [1, 3, 11]) == approx([0.1, 0.12, 0.14])
    with pytest.raises(InputError, match="end at its first demand"):
        surgeline.Node(demand_cycle=table[:3])


def test_the_frequency_response_of_a_pipe_is_that_of_a_transmission_line():
    answer = surgeline.assess_resonance(Case.read(shaken(0.6)))
    response = answer.dataset.sel(state="installed", node="end")
    assert response["impedance"].values == approx(np.abs(impedance(response["frequency"].values)), rel=1e-4)
    assert answer.figures["installed"]["resonances"][:2] == approx([0.25, 0.75], rel=2e-3)


def branched(frequency, kind):
    system = shaken(frequency, roughness=1e-3, friction_factor=None)
    system["nodes"] |= {"sump": {"head": 0.0}, "tank": {}, "tap": {"demand": 0.03, "demand_law": "orifice"}}
    system["pipes"]["spur"] = pipe("end", "tap", 300.0, diameter=0.2, friction_factor=0.02)
    system["devices"]["pump"] = device("pump", "sump", "tank", curve=[[0, 125], [0.25, 100], [0.5, 25]])
    inlet = {"diameter": 0.04, "length": 0.5}
    system["devices"] |= {
        "vessel": {"store": {"type": "air_vessel", "at": "end", "volume": 0.4, "inlet": inlet, "heat_transfer": 300}},
        "tank": {"store": {"type": "surge_tank", "at": "tank", "diameter": 0.3}},
        "none": {},
    }[kind]
    if kind == "none":
        system["pipes"]["main"] |= {"creep": [[0.5, 1e-11]], "material": "pvc", "wall_thickness": 0.02}
    return system


@pytest.mark.parametrize("kind", ["vessel", "tank", "none"])
@pytest.mark.parametrize("frequency", [0.05, 0.4, 1.3])
def test_the_frequency_response_agrees_with_the_time_domain(frequency, kind):
    system = branched(frequency, kind) | {"resonance": {"frequencies": [0.01, 0.02]}}
    expected = surgeline.assess_resonance(Case.read(system)).figures["installed"]["amplitudes"]["end"][0]
    result = run(system, 400, 0.005)
    time, pressure = result.time.values[-20000:], series(result, "pressure", "end")[-20000:]
    assert 2 * abs(np.mean(pressure * np.exp(2j * np.pi * frequency * time))) == approx(expected, rel=0.02)


def test_a_damper_moves_the_first_resonance_to_that_of_its_gas():
    figures = surgeline.assess_resonance(Case.read(pumping({"friction_factor": 0.0}, bladder(0.05)))).figures
    pressure = RHO * G * 100 + 101325
    stiffness = 1.2 * pressure**2 / (0.05 * 701325)
    assert figures["installed"]["resonances"][0] == approx(
        (stiffness * math.pi * 0.025**2 / RHO / 100) ** 0.5 / (2 * math.pi), rel=5e-3
    )
    assert figures["without_dampers"]["resonances"][0] == approx(A / 400, rel=2e-3)
