"""Spills, against the orifice's law, the geometry of a profile, and runs to the end."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import surgeline
from scenarios.evaluation import spill as spills
from scenarios.evaluation.drain_down import Column, drained
from scenarios.evaluation.route_spill import route_spill
from scenarios.examples import copy_example
from scenarios.report.page import render
from surgeline import Case
from surgeline.cli.app import app
from transient.results.sheet import sheet_of

G, DENSITY, SPEED, BORE = 9.80665, 1000.0, 300.0, 0.3
AREA, VAPOUR = math.pi * BORE**2 / 4, 2300.0 - 101325.0
HELD = -VAPOUR / (DENSITY * G)  # m
DRAINED = AREA * 2e3 * (1 - HELD / 60 + G * (70 + HELD) / SPEED**2)  # from the `hillside`, with its expansion
FLUID = {"density": DENSITY, "viscosity": "1 cSt", "vapour_pressure": 2300}
PIPE = {"diameter": BORE, "wave_speed": 1000, "friction_factor": 0.02, "maop": 4e6}
BURST = {"at": 0, "device": "hole", "action": "burst"}
SHUT = {"at": 100, "device": "block", "action": "close"}


def jet(diameter, head):
    return 0.61 * math.pi * diameter**2 / 4 * math.sqrt(2 * G * head)


def hillside(*events, hole=0.02, rise=60.0, duration=200, **keys):
    """A tank at 100 m, a valve, and 2 km of pipe that falls evenly to a dead end with a hole."""
    return Case(
        fluid=FLUID,
        nodes={"tank": {"head": 100, "elevation": rise}, "top": {"elevation": rise}, "end": {}},
        pipes={"main": PIPE | {"from": "top", "to": "end", "length": 2e3, "wave_speed": SPEED}},
        devices={
            "block": {"type": "valve", "from": "tank", "to": "top", "loss_coefficient": 0.1},
            "hole": {"type": "leak", "at": "end", "diameter": hole},
        },
        scenarios={"s": {"events": events, "duration": duration}},
        tolerances="none",
        **keys,
    )


def spill_of(case, name="s"):
    return spills.spill_in(spills.transient_under(case, name, None, None), ["hole"])


@pytest.mark.parametrize("hole", [0.04, 0.02, 0.002])
def test_a_hillside_drains_until_the_atmosphere_holds_it(hole):
    """The level falls as in a vessel that empties, dz/dt ∝ √(z − h), which takes twice as long as at the first rate."""
    found, volume = spill_of(hillside(BURST, SHUT, hole=hole)), DRAINED
    assert found.closed_at == 100
    assert found.before_closure == approx(100 * jet(hole, 100), rel=0.04)
    assert found.after_closure == approx(volume, rel=0.004)
    assert found.time - 100 == approx(2 * volume / jet(hole, 60 - HELD) * (1 - math.sqrt(0.003)), rel=0.05)


def test_a_level_pipe_loses_only_what_its_pressure_had_packed_in():
    found = spill_of(hillside(BURST, SHUT, hole=0.005, rise=0.0))
    assert found.after_closure == approx(AREA * 2e3 * G * 100 / SPEED**2, rel=0.02)


@pytest.mark.slow
def test_the_spill_does_not_depend_on_the_duration():
    short, long = (hillside(BURST, SHUT, duration=each).run().scenarios["s"] for each in (101, 600))
    assert short.spill == long.spill
    assert short.spill.volume > 10 * float(long.result.leak_volume_total[0])


@pytest.mark.parametrize("events", [[BURST], [BURST, SHUT | {"to": 1e-5}]])
def test_a_leak_that_is_fed_never_stops(events):
    found = spill_of(hillside(*events))
    through_valve = 1e-5 * AREA * math.sqrt(2 * G * (40 + HELD) / 0.1)
    assert found.volume == math.inf
    assert found.flow == approx(through_valve if events[1:] else jet(0.02, 100), rel=0.02)


def test_a_leak_that_a_downsurge_leaves_dry_for_a_while_has_not_stopped():
    """A surge tank falls below the hole for minutes, and ends at the level of the reservoir, which is above it."""
    hole = {"type": "leak", "at": "top", "diameter": 0.02, "outside_pressure": DENSITY * G * 98.5}
    changes = {"devices.hole": hole, "nodes.end": {"head": 99}, "pipes.main.wave_speed": 1000}
    changes["pipes.main.friction_factor"] = 0.002
    case = hillside(SHUT | {"at": 1}, BURST | {"at": 60}, rise=0.0).updated(changes)
    tower = {"type": "surge_tank", "at": "top", "diameter": 1}
    found = spill_of(case.replace(devices=case.devices | {"tower": tower}))
    assert (found.volume, found.flow) == (math.inf, approx(jet(0.02, 0.5), rel=0.05))


def test_a_leak_that_could_not_be_followed_has_no_volume(monkeypatch):
    monkeypatch.setattr(spills, "WORK", 1e6)
    run = hillside(BURST, SHUT).run()
    found = run.summary()["scenarios"]["s"]
    assert (found["spill"], found["spill_details"]["stops"]) == (None, None)
    assert "not established; at least" in render(run)


def test_a_switch_closes_the_valve_and_one_that_is_out_of_service_does_not():
    switch = {"type": "pressure_switch", "node": "end", "below": 9.5e5, "device": "block", "action": "close"}
    case = hillside(BURST, controls={"low": switch | {"delay": 1, "over": 20}})
    assert spill_of(case).closed_at == approx(21, abs=0.2)
    assert spill_of(case.updated({"scenarios.s.out_of_service": ["low"]})).volume == math.inf


def test_a_switch_that_only_a_fine_grid_sets_off_counts():
    """The hole is wide open for less than a step of the coarse grid."""
    narrows = {"at": 0.05, "device": "hole", "action": "set", "to": 0.05}
    switch = {"type": "pressure_switch", "node": "end", "below": 8e5, "delay": 0, "device": "block", "action": "close"}
    case = hillside(BURST, narrows, hole=0.1, rise=0.0, duration=1, controls={"low": switch})
    case = case.updated({"scenarios.s.time_step": 0.025})
    assert spill_of(case).volume == math.inf
    assert math.isfinite(spills.worst_spill(case, "s", sheet_of(case.simulate())).volume)


def test_an_epanet_files_emitters_spill_nothing(tmp_path):
    text = "[JUNCTIONS]\nJ 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J 500 200 100\n[EMITTERS]\nJ 1\n[OPTIONS]\nUnits LPS\n"
    (tmp_path / "net.inp").write_text(text, encoding="utf-8")
    outcome = Case(epanet=tmp_path / "net.inp", pipe_defaults={"wave_speed": 1000}).run().scenarios["main"]
    assert float(outcome.result.leak_volume_total[0]) > 0
    assert outcome.spill is None


def test_the_worst_condition_counts():
    found = hillside(BURST, SHUT, conditions={"late": {"scenarios.s.events.1.at": 190}}).run().scenarios["s"].spill
    assert (found.condition, found.before_closure) == ("late", approx(190 * jet(0.02, 100), rel=0.01))


def test_the_terminal_the_summary_and_the_report_state_it(tmp_path):
    scenarios = {"s": [BURST, SHUT], "open": [BURST], "intact": [SHUT | {"to": 0.5}]}
    case = hillside().replace(scenarios={name: {"events": each, "duration": 120} for name, each in scenarios.items()})
    case.save(tmp_path / "case.yaml")
    said = CliRunner().invoke(app, ["run", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out")]).output
    found = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))["scenarios"]
    assert found["s"]["spill"] == approx(100 * jet(0.02, 100) + DRAINED, rel=0.005)
    assert (found["open"]["spill"], found["open"]["spill_details"]["stops"], found["intact"]["spill"]) == (
        None,
        False,
        0,
    )
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for text in (said, page):
        assert f"{found['s']['spill']:.1f} m³" in text
        assert "never stops" in text
    assert "The spill of s, with its hole at any place" in page


@pytest.mark.slow
def test_a_sweep_states_it(tmp_path):
    case = hillside(BURST, SHUT | {"to": 0})
    grid = {"shut": {"path": "scenarios.s.events.1.at", "values": [50, 150]}}
    found = surgeline.sweep(case, grid)
    assert found.dataset.spill_before_closure.sel(scenario="s").values == approx(
        np.array([50, 150]) * jet(0.02, 100), rel=0.01
    )
    assert found.summary()["sweep"]["spills"]["s"]["parameters"] == {"shut": 150}
    grid["left"] = {"path": "scenarios.s.events.1.to", "values": [0, 0.5]}
    for _ in range(2):  # the second comes from the journal
        found = surgeline.sweep(case, grid, journal=tmp_path / "journal")
        assert np.isinf(found.dataset.spill.sel(scenario="s").values).tolist() == [[False, True]] * 2
    found.write(tmp_path / "out")
    assert "never stops" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def side(*heights):
    """With a kilometre from each point to the next, and no pressure to lose."""
    ones = np.ones(len(heights))
    return Column(
        1e3 * np.arange(len(ones)), np.array(heights, float), ones, 0 * ones, VAPOUR * ones, 1e3 * ones, 1e9 * ones
    )


@pytest.mark.parametrize(
    ("heights", "lengths", "with_air"),
    [
        ((0, 50), [1 - HELD / 50], [1]),
        ((0, -50), [0], [0]),
        ((0, 0), [0], [1]),
        ((0, 50, 0, 100), [1 - HELD / 50, 0, 0.5], [1, HELD / 50, 0.5 + HELD / 100]),  # the summit holds the valley
        ((0, 5, -20, 80), [0, 0, 0.8 - HELD / 100], [1, 0.2, 0.8]),  # a siphon over a low summit
    ],
)
def test_what_gravity_drains_from_a_profile(heights, lengths, with_air):
    assert drained(side(*heights)).emptied == approx(lengths)
    assert drained(side(*heights), takes_air=True).emptied == approx(with_air)


def test_an_air_valve_empties_its_own_flank_and_breaks_the_siphon_to_the_next():
    assert drained(side(0, 50, 0, 100), [1]).emptied == approx([1, 0, 0.5 - HELD / 100])


ROUTE = [[0, 0], [2e3, 80], [4e3, 20], [6e3, 60], [8e3, 10], [10e3, 90], [12e3, 40]]


def hilly(hole=0.05, at="4 km", devices=(), **valves):
    pump = {"curve": [[0, 200], [0.08, 170], [0.12, 130]], "speed": "2950 rpm", "inertia": 5, "efficiency": 0.8}
    line = {"route": ROUTE, "pipe": PIPE, "inlet": {"pressure": 2e5}, "outlet": {"pressure": 8e5}}
    line |= {"station": {"pump": pump}, "stations": {"A": {"at": 0}}}
    line["valves"] = {"V1": {"at": 1e3, "loss_coefficient": 0.2}, "V2": {"at": 11e3, "loss_coefficient": 0.2}} | valves
    events = [BURST, {"at": 120, "device": "A", "action": "stop", "over": 30}]
    events += [{"at": 150, "device": name, "action": "close", "over": 60} for name in ("V1", "V2")]
    devices = {"hole": {"type": "leak", "at": at, "diameter": hole}, **dict(devices)}
    return Case(fluid=FLUID, line=line, devices=devices, scenarios={"s": {"events": events}})


def along(case, name="s"):
    found = route_spill(spills.transient_under(case, name, None, None), "hole")
    return lambda at, key="volume": float(np.interp(at, found.distance, getattr(found, key)))


@pytest.mark.parametrize(
    ("keys", "length"),
    [
        ({}, (1 - HELD / 60) * 2e3 + (1 - HELD / 40) * 2e3 + 30 / 80 * 2e3),
        ({"NRV": {"at": 7e3, "type": "check_valve"}}, (1 - HELD / 60) * 2e3 + (1 - HELD / 40) * 2e3),
    ],
)
def test_a_pinhole_along_the_route_loses_what_the_profile_lets_drain(keys, length):
    """Both flanks of the valley, and the next hill down to the summit between, unless a check valve holds that."""
    assert along(hilly(0.003, **keys))(4e3) == approx(AREA * length, rel=0.005)


def test_a_tank_feeds_a_hole_below_its_head_for_good():
    spill = along(hilly())
    assert (spill(200), spill(11.5e3)) == (math.inf, math.inf)
    assert math.isfinite(spill(900))


@pytest.mark.parametrize("keys", [{"hole": 0.15}, {"NRV": {"at": 7e3, "type": "check_valve"}}])
def test_the_route_agrees_with_runs_to_the_end(keys):
    spill = along(hilly(**keys))
    for at in (1.6e3, 5.3e3, 8e3):
        found = spill_of(hilly(at=f"{at} m", **keys))
        assert spill(at) == approx(found.volume, rel=0.04, abs=3)
        assert spill(at, "before_closure") == approx(found.before_closure, rel=0.1, abs=1)


def test_an_air_valve_lets_more_drain():
    vent = {"vent": {"type": "air_valve", "at": "2 km", "inflow_diameter": 0.1, "outflow_diameter": 0.01}}
    found, bare = spill_of(hilly(devices=vent)).volume, spill_of(hilly()).volume
    assert found - bare == approx(AREA * 2e3 * HELD / 60, rel=0.1)
    assert along(hilly(devices=vent))(4e3) == approx(found, rel=0.02)


def test_the_route_of_a_line_that_runs_slack(tmp_path):
    copy_example("slack_line", tmp_path)
    case = surgeline.load(tmp_path / "slack_line.yaml")
    spill = along(case, "rupture")
    assert spill(78e3) == approx(spill_of(case, "rupture").volume, rel=0.01)
    for at in (30e3, 45e3, 60e3):
        moved = case.updated({"devices.hole.at": f"{at} m", "devices.hole.pipe": "over_the_pass"})
        assert spill(at) == approx(spill_of(moved, "rupture").volume, rel=0.05)


def test_the_route_of_pipes_that_are_written_backwards_past_a_tank():
    """Each half has a tank at its top, and only the second has a valve."""
    nodes = {"A": {"head": 100, "elevation": 90}, "B": {"head": 70, "elevation": 60}, "top": {"elevation": 60}}
    nodes |= {"low": {"elevation": 30}, "end": {}}
    ends = {"feed": ("B", "A"), "upper": ("low", "top"), "lower": ("end", "low")}
    pipes = {name: PIPE | {"from": start, "to": end, "length": 1e3} for name, (start, end) in ends.items()}
    case = hillside(BURST, SHUT).updated({"devices.block.from": "B", "nodes": nodes, "pipes": pipes})
    spill = along(case.replace(path=["A", "end"]))
    assert spill(500) == math.inf
    assert spill(2e3) - spill(2e3, "before_closure") == approx(AREA * 2e3 * (30 - HELD) / 60, rel=0.01)
