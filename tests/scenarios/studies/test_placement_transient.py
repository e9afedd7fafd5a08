"""Transient placement against brute force, closed forms and plain runs of its designs."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pytest

import surgeline
from scenarios.studies.placement.moves.positions import _best_move
from scenarios.studies.placement.study import find_places

PUMP = {"curve": [[0, 290], [0.5, 270], [1.0, 210]], "speed": "3000 rpm", "efficiency": 0.86, "inertia": 40}
START = {
    "duration": 200,
    "initial": {"PS2": "stopped"},
    "events": [{"at": 5, "device": "PS2", "action": "start", "over": 6}],
}
PLACE = ("line", "stations", "PS2", "at")


def two_stations(scenarios=None, placement=None, **line):
    keys = {
        "route": [[0, 0], [50e3, 400], [120e3, 400]],
        "pipe": {"diameter": 0.7, "wave_speed": 1000, "friction_factor": 0.016, "maop": 7e6},
        "inlet": {"pressure": 0.6e6},
        "outlet": {"pressure": 0.7e6},
        "station": {"pumps": 2, "pump": PUMP, "min_suction": 0.3e6},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": "auto"}},
    }
    return surgeline.Case(
        fluid={"density": 860, "viscosity": "15 cSt", "vapour_pressure": 30e3},
        line=keys | line,
        scenarios={"start": START} if scenarios is None else scenarios,
        placement=placement or {},
        tolerances="none",
    )


def three_stations(**keys):
    line = {
        "route": [[0, 0], [40e3, 150], [70e3, 120], [150e3, 300]],
        "inlet": {"pressure": 2e6},
        "outlet": {"pressure": 1.5e6},
        "station": {"pumps": 1, "pump": PUMP, "min_suction": 0.3e6},
        "pipe": {"diameter": 0.7, "wave_speed": 1000, "friction_factor": 0.016, "maop": 5.5e6},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": "auto"}, "PS3": {"at": "auto"}},
    }
    return two_stations(**(line | keys))


def placed(case, threads=2):
    with ThreadPoolExecutor(threads) as executor:
        return find_places(case, False, executor, None)


@cache
def plain():
    return placed(two_stations())


def moved(case, layout):
    return case.updated({f"line.stations.{name}.at": at for name, at in layout.items()})


def worst_margin(case):
    """From a plain run, as a share of the MAOP."""
    run = case.run()
    checks = (check for outcome in (run.steady, *run.scenarios.values()) for check in outcome.checks)
    return min(check.margin / case.line.pipe.maop - (not check.holds) * 1e-6 for check in checks)


@pytest.mark.slow
def test_the_search_matches_brute_force_on_three_stations():
    stop = {"duration": 200, "events": [{"at": 5, "device": "PS3", "action": "stop", "over": 10}]}
    case = three_stations(scenarios={"start": START, "stop": stop})
    found = placed(case).final
    layout, margin = found.found.design.layout, found.found.margin
    lattice = [{"PS2": a, "PS3": b} for a, b in product(np.linspace(20e3, 80e3, 7), np.linspace(85e3, 135e3, 7))]
    margins = [worst_margin(moved(case, layout)) for layout in lattice]
    assert min(margins) < 0 < max(margins)
    assert worst_margin(moved(case, layout)) == pytest.approx(margin)
    assert margin >= max(margins) - 2e-4
    for name in ("PS2", "PS3"):
        nearest, farthest = found.ranges[name]
        inside = np.linspace(nearest.chainage, farthest.chainage, 7)
        assert all(moved(case, layout | {name: at}).run().holds for at in inside)
        for at in (nearest.chainage - 100, farthest.chainage + 100):
            assert not moved(case, layout | {name: at}).run().holds


def test_a_range_names_what_breaks_just_beyond_it():
    farthest = plain().final.ranges["PS2"][1]
    run = two_stations().updated({PLACE: farthest.chainage + 100}).run()
    assert run.steady.holds
    broken = [(check.limit, check.place) for check in run.scenarios[farthest.scenario].checks if not check.holds]
    assert broken == [(farthest.limit, farthest.place)] == [("suction", "PS2.suction")]


@pytest.mark.slow
def test_the_answer_does_not_depend_on_the_threads():
    alone = placed(two_stations(), threads=1)
    assert (alone.plan.layout, alone.final.ranges) == (plain().plan.layout, plain().final.ranges)


def test_a_margin_that_no_move_changes_does_not_flatten_the_rest():
    # 0.01 is fixed. 0.1 + 0.1 x meets 0.2 - 0.1 x at 0.5; then 0.3 - 0.1 y meets 0.4 + 0.1 y at -0.5.
    slopes = np.array([[0, 0], [0.1, 0], [-0.1, 0], [0, -0.1], [0, 0.1]])
    move = _best_move(np.array([0.01, 0.1, 0.2, 0.3, 0.4]), slopes, [(-1, 1)] * 2)
    assert move == pytest.approx([0.5, -0.5], abs=2e-3)


@pytest.mark.slow
def test_sites_and_keep_out_zones():
    sites = [10e3, 20e3, 30e3, 36e3, 40e3]
    case = two_stations(placement={"sites": sites})
    holding = [site for site in sites if case.updated({PLACE: site}).run().holds]
    assert [end.chainage for end in placed(case).final.ranges["PS2"]] == [holding[0], holding[-1]]
    found = placed(two_stations(keep_out=[[25e3, 39e3]])).final
    assert found.found.holds
    assert found.ranges["PS2"][1][:2] == (25e3, "keep_out")


@pytest.mark.slow
def test_a_condition_narrows_the_range():
    case = two_stations(placement={"conditions": {"low": {"line.inlet.pressure": "0.4 MPa"}}})
    farthest = placed(case).final.ranges["PS2"][1]
    assert farthest.condition == "low"
    low = case.updated({"line.inlet.pressure": 0.4e6})
    assert [low.updated({PLACE: farthest.chainage + beyond}).run().holds for beyond in (0, 100)] == [True, False]


@pytest.mark.slow
def test_the_slower_ramp_that_it_recommends_works():
    case = two_stations(keep_out=[[1e3, 38.5e3]])
    found = placed(case)
    assert not found.final.found.holds
    assert (found.final.found.worst.scenario, found.final.found.worst.check.place) == ("start", "PS2.suction")
    advice, _ = found.remedies[0]
    assert advice.note.code == "slower_ramp"
    slower = {"scenarios.start.events.0.over": advice.note.figures["ramp"].value, "scenarios.start.duration": 600}
    assert moved(case, found.plan.layout).updated(slower).run().holds
    assert all(each.run().holds for _, each in found.remedies)


def level_line(**line):
    stations = {name: {"at": at} for name, at in (("PS1", 0), ("PS2", 50e3), ("PS3", 100e3))}
    keys = {"route": [[0, 0], [150e3, 0]], "inlet": {"pressure": 1e6}, "outlet": {"pressure": 1e6}}
    return three_stations(scenarios={}, stations=stations, **(keys | line))


@pytest.mark.slow
def test_the_standard_set_keeps_the_given_times_and_its_design_holds():
    procedure = {"stop_ramp": 300, "stop_delay": 0, "power_failures": True, "accidents": False}
    case = level_line(inlet={"pressure": 2.5e6}, outlet={"pressure": 2.5e6})
    case = case.updated({"placement.procedure": procedure, "line.pipe.maop": 7e6})
    design = surgeline.place(case)
    found, run = design.summary()["placement"], design.run
    stops = [f"{verb}_{name}" for name in ("PS2", "PS3") for verb in ("stop", "restart")]
    assert list(run.scenarios) == [
        "start_up",
        "shutdown",
        *stops,
        "trip_PS1",
        "trip_PS2",
        "trip_PS3",
        "power_failure",
    ]
    shutdown = [step for step in found["sequences"] if step["sequence"] == "shutdown"]
    for name in ("PS1", "PS2", "PS3"):
        own = [step for step in shutdown if step["device"] == name]
        assert own[0]["time"] == next(step["time"] for step in shutdown if step["action"] == "speed")
        assert sum(step["duration"] for step in own) == 300
    assert run.holds
    assert run.scenarios["start_up"].result.speed[0].max() == run.scenarios["shutdown"].result.speed[-1].max() == 0


@pytest.mark.slow
def test_a_station_is_added_only_if_no_layout_survives_the_transient():
    """A third station takes a share of the head, which leaves PS1 room for a rise of its inlet pressure."""
    event = {"at": 1, "device": "PS1.suction", "action": "set", "pressure": 1.8e6, "over": 20}
    rise = {"duration": 200, "events": [event, event | {"at": 150, "pressure": 0.6e6, "over": 600}]}
    pipe = {"diameter": 0.7, "wave_speed": 1000, "friction_factor": 0.016, "maop": 5.1e6}
    case = two_stations(
        {"rise": rise}, {"settings": False}, route=[[0, 0], [200e3, 0]], stations="auto", throughput=0.68, pipe=pipe
    )
    assert len(surgeline.place(case, steady_only=True).layout) == 2
    for at in np.linspace(20e3, 180e3, 17):
        assert not case.updated({"line.stations": {"PS1": {"at": 0}, "PS2": {"at": at}}}).run().holds
    found = surgeline.place(case)
    assert found.feasible and len(found.layout) == 3
    assert len(surgeline.place(case.updated({"line.pipe.maop": 5.3e6})).layout) == 2


@pytest.mark.slow
def test_a_coarse_time_step_does_not_widen_a_range():
    case = two_stations({"start": START | {"time_step": 4.0}})
    farthest = placed(case).final.ranges["PS2"][1]
    assert farthest.scenario == "start"
    assert case.updated({PLACE: farthest.chainage}).run().holds
