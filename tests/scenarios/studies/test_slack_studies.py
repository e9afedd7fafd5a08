"""Sizing and placement on lines that do not run full."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq

import surgeline
from tests.network.test_part_full import SUCTION, F
from tests.transient.systems import AREA, RHO, WATER, A, D, G, build, case, device, event, pipe
from tests.transient.test_pockets import riser, slack_line

INLET, OUTLET, LEAST, MAOP = 60.0, 20.0, 20.0, 330.0  # m
TAIL = [[0, 0], [40e3, 300], [46e3, 0], [50e3, 0]]
PLAIN_BEYOND = [[0, 0], [20e3, 400], [26e3, 0], [170e3, 0]]


def rise(speed):
    return 250 - 800 * (speed * AREA) ** 2


def gradient(speed):
    return F * speed**2 / (2 * G * D)


def line(route, slack="allowed", **keys):
    pump = {"curve": [[0, 250], [0.25, 200], [0.45, 88]], "speed": 300, "efficiency": 0.8, "inertia": 30}
    main = {"diameter": D, "wave_speed": A, "friction_factor": F, "maop": RHO * G * MAOP}
    ends = {"inlet": {"pressure": RHO * G * INLET}, "outlet": {"pressure": RHO * G * OUTLET}}
    stations = {"station": {"pump": pump, "min_suction": RHO * G * LEAST}, "stations": "auto"}
    given = {"route": route, "throughput": 0.2, "pipe": main} | ends | stations
    return surgeline.Case(fluid=WATER, line=given, limits={"slack": slack}, tolerances="none", **keys)


def test_with_slack_allowed_placement_needs_no_back_pressure():
    found = surgeline.place(line(TAIL), steady_only=True)
    speed = brentq(lambda v: INLET + 2 * rise(v) - 40e3 * gradient(v) - 300 + SUCTION, 0, 3)
    per_metre, first = gradient(speed) + 300 / 40e3, INLET + rise(speed)
    expected = (first + rise(speed) - MAOP) / per_metre, (first - LEAST) / per_metre
    assert found.summary()["placement"]["steady"]["PS2"]["range"] == approx(expected, abs=20)
    assert found.run.holds and not found.settings and found.run.steady.result["flow"][0] == approx(speed * AREA)
    assert "keep_full" in [note.code for note in surgeline.place(line(TAIL, "forbidden"), steady_only=True).settings]


def test_a_station_can_stand_beyond_a_slack_stretch():
    found = surgeline.place(
        line(PLAIN_BEYOND).updated({"line.pipe.maop": 4.6e6, "line.throughput": 0.24}), steady_only=True
    )
    steady, places = found.run.steady.result, found.summary()["placement"]["steady"]
    speed = brentq(lambda v: INLET + 2 * rise(v) - 20e3 * gradient(v) - 400 + SUCTION, 0, 3)
    assert found.run.holds and steady["stretch_start"].item() == 20e3 and steady["flow"][0] == approx(speed * AREA)
    assert len(places) == 2 + math.ceil((150e3 * gradient(speed) + OUTLET - 400) / rise(speed))


@pytest.mark.slow
def test_the_standard_scenarios_of_a_slack_line_only_open_and_shut_the_delivery():
    fixed = {"PS1": {"at": 0}, "PS2": {"at": 19e3}}
    procedure = {"start_ramp": 120, "stop_ramp": 120, "start_delay": 0, "stop_delay": 0, "accidents": False}
    given = line(TAIL, placement={"procedure": procedure}).updated({"line.stations": fixed, "line.pipe.maop": 5e6})
    design = surgeline.place(given).run
    orders = {
        each.action
        for scenario in design.case.scenarios.values()
        for each in scenario.events
        if each.device == "back_pressure"
    }
    assert design.holds and orders == {"open", "close"}
    at_rest, running = (
        each["stretch_void"].sum().item() for each in (design.scenarios["start_up"].result, design.steady.result)
    )
    assert at_rest == approx(running, rel=0.01)


def test_a_line_can_start_shut_in_at_a_level():
    system = slack_line() | {"nodes": slack_line()["nodes"] | {"a": {"head": 50}}}
    shut = case(system, 30, 0.05, initial={"gate": "shut"}, standing_levels={"end": 70})
    result = shut.simulate()
    assert result["stretch_end"].item() == approx(4300) and result["head"].sel(node="end").values == approx(
        70 - SUCTION
    )
    with pytest.raises(surgeline.InputError, match="cannot stand at this level"):
        case(system, 30, 0.05, standing_levels={"end": 70}).simulate()


@pytest.mark.slow
def test_the_inflow_orifice_is_the_least_that_keeps_the_vacuum_in_bounds():
    """A column of 1,000 m falls away from the valve. Air at 20 kPa below the atmosphere enters at about 180 m/s."""
    pipes = {
        "fall": pipe(
            "top", "foot", route=[[0, 60], [10, 40], [1000, 0]], friction_factor=F, maop=3e6, min_pressure=-2e4
        )
    }
    devices = {"gate": device("valve", "foot", "tank", loss_coefficient=200)}
    devices["air"] = {"type": "air_valve", "at": "top", "inflow_diameter": "auto", "outflow_diameter": 0.01}
    system = build(
        {"top": {"elevation": 60}, "tank": {"head": 10}},
        pipes,
        devices,
        sizing={"air": {"inflow_diameter": [0.04, 0.1]}},
        tolerances="none",
    )
    opening = case(system, 60, 0.005, event(0, "gate", "open", over=30), initial={"gate": "shut"})
    found = surgeline.size(opening)
    speed = math.sqrt(2 * G * (39 - 10 - 2) / (200 + F * 1000 / D))
    ratio = 1 - 2e4 / 101325
    jet = math.sqrt(7 * 101325 / 1.204 * (1 - ratio ** (2 / 7))) * ratio ** (5 / 7 - 1 / 1.2)
    needed = D * math.sqrt(speed / (0.6 * jet))
    assert 0.05 < needed < 0.065 and found.summary()["sizing"]["air"]["inflow_diameter"] == 0.065


@pytest.mark.slow
@pytest.mark.longest
def test_the_outflow_orifice_is_one_that_keeps_the_slam_in_bounds():
    """Choked at 15 mm, the column slams at 0.11 m/s. At 20 mm, its 0.19 m/s would part it on the rebound."""
    system = riser("auto") | {"sizing": {"air": {"outflow_diameter": [0.015, 0.025]}}, "tolerances": "none"}
    system["pipes"]["rise"]["length"] = 100
    filling = case(system, 400, None, event(0, "gate", "open"), initial={"gate": "shut"}, empty=["rise"])
    found = surgeline.size(filling)
    assert found.summary()["sizing"]["air"]["outflow_diameter"] == 0.015


@pytest.mark.parametrize(("bends", "verdict"), [([1000, 1100], "holds"), ([4200, 4300], "not_established")])
def test_forces_are_not_established_where_the_pipe_is_not_full(bends, verdict):
    system = slack_line(forces={"pipe": "p", "bends": bends, "max_force": 1e9})
    found = surgeline.assess_forces(case(system, 5, 0.01, event(1, "gate", "set", to=0.5, over=2)))
    assert found.summary()["verdict"] == verdict
