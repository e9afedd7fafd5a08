"""A placed line survives its accidents, and can be run from its printed sheet."""

import html
import math
import re
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from scenarios.studies.placement.moves.safeguards import guarded
from scenarios.studies.placement.moves.solve import steered
from scenarios.studies.placement.plan import Plan, Safeguard
from scenarios.studies.placement.problem import PlacementProblem, as_designed
from scenarios.studies.search.designs import Evaluator
from surgeline import Case, PressureSwitch, place, screen

RHO_G = 850 * 9.80665
FLUID = {"density": 850, "viscosity": "10 cSt", "vapour_pressure": 40e3}
PUMP = {"curve": [[0, 300], [0.3, 250], [0.42, 202]], "speed": 312, "efficiency": 0.83, "inertia": 25}
MOTOR = {"motor_torque": [[0, 0.8], [0.8, 1.4], [0.95, 2.2], [1.0, 1.1]]}
PIPE = {"diameter": 0.5, "wave_speed": 1050, "friction_factor": 0.018, "maop": 6.3e6}
SHUT = {"events": [{"at": 1, "device": "back_pressure", "action": "fail_shut"}]}


def case_of(placement=(), **line):
    line = {
        "route": [[0, 0], [180e3, 0]],
        "pipe": PIPE,
        "inlet": {"pressure": 1e6},
        "outlet": {"pressure": 1.5e6, "stroke_time": 60},
        "station": {"pumps": 2, "pump": PUMP, "min_suction": 0.2e6},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": 80e3}},
    } | line
    return Case(fluid=FLUID, line=line, placement=dict(placement), tolerances="none", units={"pressure": "bar"})


@cache
def placed(drive="variable"):
    pump = PUMP | (MOTOR if drive == "fixed" else {})
    return place(case_of(station={"pumps": 2, "pump": pump, "min_suction": 0.2e6, "max_pressure": 9e6}))


def test_without_accidents_both_shut_off_heads_add_up_behind_a_shut_delivery():
    design = place(case_of({"procedure": {"accidents": False}})).design
    outcome = design.replace(scenarios={"shut": SHUT}).run().scenarios["shut"]
    assert not outcome.holds
    assert outcome.result.node_pressure_final.sel(node="back_pressure.upstream") > 1e6 + 4 * 300 * RHO_G - 1e5


@pytest.mark.parametrize("drive", ["variable", "fixed"])
def test_by_default_the_design_survives_that_and_each_trip(drive):
    design = placed(drive).design
    trips = {name: {"events": [{"at": 3, "device": name, "action": "trip"}]} for name in ("PS1", "PS2", "PS2.pump2")}
    assert design.replace(scenarios={"shut": SHUT, **trips}).run().holds


def test_each_trip_and_interlock_of_the_design_is_needed():
    design = placed("fixed").design
    causes = {name: each.model_copy(update={"device": ""}) for name, each in design.controls.items()}
    for cause in set(causes.values()):
        rest = {name: each for name, each in design.controls.items() if causes[name] != cause}
        assert not design.replace(controls=rest).run().holds, cause


def test_trips_on_pressure_come_before_interlocks():
    """In heavy pipe the trips stop the pumps in time, which would otherwise run on against the shut valve."""
    answer = place(case_of(pipe=PIPE | {"maop": 9.5e6}, inlet={"pressure": 2.5e6}, outlet={"pressure": 3e6}))
    kinds = {control.type for control in answer.design.controls.values() if control.action == "trip"}
    assert answer.feasible and kinds == {"pressure_switch"}


def test_a_surge_that_no_trip_can_stop_gets_a_relief_valve():
    """The Joukowsky rise at a valve that shuts in 2 s is there before any station can answer."""
    outlet = {"pressure": 1.5e6, "stroke_time": 2}
    answer = place(case_of(outlet=outlet, sections=[{"from": 170e3, "maop": 2.4e6}]))
    velocity = float(answer.run.steady.result.flow.sel(link="back_pressure")) / (math.pi * 0.25**2)
    assert 1.5e6 + 850 * 1050 * velocity > 1.1 * 2.4e6
    assert answer.feasible
    assert [each.at for each in answer.design.devices.values()] == ["back_pressure.upstream"]
    assert answer.summary()["placement"]["hardware"]["code"] == "relief_valve"


@cache
def over_a_hill():
    outlet = {"pressure": 0.3e6, "control": "back_pressure", "margin": 1.2e6}
    line = {"route": [[0, 0], [30e3, 450], [50e3, 0]], "stations": {"PS1": {"at": 0}}}
    return place(case_of(outlet=outlet, throughput=0.1, **line))


def test_a_valve_that_keeps_a_summit_full_gets_a_shut_off_valve_for_when_it_fails_open():
    design = over_a_hill().design
    scenarios = {"fails": {"events": [{"at": 1, "device": "back_pressure", "action": "fail_open"}]}}
    assert over_a_hill().feasible and design.replace(scenarios=scenarios).run().holds
    idle = [name for name, each in design.controls.items() if each.device == "back_pressure.shut_off"]
    failed = design.replace(scenarios={"fails": scenarios["fails"] | {"out_of_service": idle}}).run()
    assert "vapour" in [check.limit for check in failed.scenarios["fails"].checks if not check.holds]


def test_none_is_left_where_the_size_of_the_valve_is_enough():
    outlet = {"pressure": 0.3e6, "control": "back_pressure", "margin": 1.5e6}
    line = {"route": [[0, 0], [40e3, 250], [60e3, 0]], "stations": {"PS1": {"at": 0}}}
    answer = place(case_of(outlet=outlet, throughput=0.2, **line))
    assert answer.feasible and answer.design.line.outlet.kv and not answer.design.line.outlet.shut_off


def test_a_set_point_is_the_pressure_that_the_valve_holds():
    answer = over_a_hill()
    held = float(answer.run.steady.result.pressure.sel(node="back_pressure.upstream"))
    page = "".join(map(str, tables_of(answer)[0]))
    assert f"back_pressure holds {held / 1e5:.2f} bar before it" in page


def test_a_throttle_saves_a_station_whose_pumps_are_too_strong():
    """Two stations have the head for the duty, but each would lift 75 bar into 63 bar pipe."""
    station = {"pumps": 3, "pump": PUMP | MOTOR, "min_suction": 0.2e6, "max_pressure": 12e6}
    outlet = {"pressure": 0.5e6}
    answer = place(case_of(station=station, stations="auto", throughput=0.31, outlet=outlet), steady_only=True)
    needed = 0.018 * 180e3 / 0.5 * 850 / 2 * (0.31 / (math.pi * 0.25**2)) ** 2
    assert 6.3e6 - 0.5e6 < needed < 2 * (6.3e6 - 1e6)
    assert answer.feasible and len(answer.layout) == 2
    assert answer.design.run(steady_only=True).holds


def test_a_trip_that_a_start_would_set_off_is_moved_out_of_its_way():
    problem = PlacementProblem(as_designed(case_of()))
    found = steered(Evaluator().one(Plan(problem).moved(problem.fixed)))
    normal = found.trials[found.design.problem.steady[0]].digests[0].nodes["PS2.discharge"][1]
    tight = Safeguard(PressureSwitch(device="PS2", node="PS2.discharge", above=0.98 * normal, delay=1), ("PS2",))
    tripping = found.other(replace(found.design, safeguards=(*found.design.safeguards, tight)))
    assert "protection" in tripping.broken and guarded(tripping).holds


@pytest.mark.parametrize("drive", ["variable", "fixed"])
def test_the_procedure_is_short_and_no_pump_is_starved_for_long(drive):
    run = placed(drive).run
    for name in ("start_up", "shutdown"):
        events, result = run.case.scenarios[name].events, run.scenarios[name].result
        assert max(event.at for event in events) < 1500
        for pump in result.pump.values:
            is_starved = (result.flow.sel(link=pump) < 0.05 * 0.3) & (result.speed.sel(pump=pump) > 0.8)
            assert float((is_starved * np.gradient(result.time)).sum()) < 120
    steps = placed(drive).summary()["placement"]["sequences"]
    assert sum(step["sequence"] == "start_up" for step in steps) <= 10


def tables_of(answer):
    """The settings, and for each scenario its starting state and its steps, as the report prints them."""
    with tempfile.TemporaryDirectory() as folder:
        answer.write(folder)
        page = Path(folder, "report.html").read_text(encoding="utf-8")

    def rows(table):
        cells = (re.findall(r"<td[^>]*>(.*?)</td>", row, re.S) for row in re.findall(r"<tr.*?</tr>", table, re.S))
        return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells if row]

    tables = re.findall(r"<table.*?</table>", page, re.S)
    settings = rows(next(each for each in tables if "Every setting of the design" in each))
    sheet = page[page.index("These are the events that were simulated") :].partition("</section>")[0]
    parts = re.split(r"<h3[^>]*>(.*?)</h3>", sheet)[1:]
    found = {
        name: re.findall(r"<table.*?</table>", text, re.S) for name, text in zip(parts[::2], parts[1::2], strict=True)
    }
    return settings, {name: (rows(own[0]) if own[1:] else [], rows(own[-1])) for name, own in found.items()}


def scenario_from(states, steps):
    """As an operator would read it."""
    keys = {"initial": {}, "set_points": {}, "standing_pressures": {}, "events": [], "out_of_service": []}
    for names, state in states:
        figure = re.search(r"-?[\d.]+ \S+", state)
        for name in names.split(", "):
            if state.startswith("Set to"):
                keys["set_points"][name] = figure[0]
            elif state.startswith("Stands at"):
                keys["standing_pressures"][name.removeprefix("The line before ")] = figure[0]
            elif state == "Inhibited":
                keys["out_of_service"].append(name)
            else:
                keys["initial"][name] = figure[0] if figure else state.lower()
    verbs = {"Start": "start", "Switch off": "switch_off", "Open": "open", "Close": "close", "Return": "reset"}
    for _, time, device, action, to, over in steps:
        event = {
            "at": f"{time} s",
            "device": device,
            "action": verbs.get(action.removesuffix(" to its own set point"), "set"),
        }
        event |= {} if over == "–" else {"over": f"{over} s"}
        keys["events"].append(event | ({} if to == "–" else {"to" if to.endswith("%") else "pressure": to}))
    return keys


@cache
def throttled():
    station = {"pumps": 1, "pump": PUMP | MOTOR | {"curve": [[0, 560], [0.3, 480], [0.42, 400]]}, "max_pressure": 9e6}
    return place(case_of({"procedure": {"start_ramp": 300, "stop_ramp": 300}}, station=station))


@pytest.mark.parametrize("answer", [placed, lambda: placed("fixed"), throttled], ids=["variable", "fixed", "throttled"])
def test_the_scenarios_that_are_rebuilt_from_the_printed_sheet_hold(answer):
    answer = answer()
    sheets = tables_of(answer)[1]
    assert list(sheets) == ["start_up", "shutdown", "stop_PS2", "restart_PS2"]
    for _, steps in sheets.values():
        assert [row[0] for row in steps] == [str(number + 1) for number in range(len(steps))]
        times = [float(row[1]) for row in steps]
        assert times[0] == 0 and times == sorted(times)
    run = answer.design.replace(scenarios={name: scenario_from(*each) for name, each in sheets.items()}).run()
    assert answer.feasible and run.holds
    for name, outcome in run.scenarios.items():
        for key in ("node_pressure_max", "node_pressure_min"):
            assert outcome.result[key].values == approx(answer.run.scenarios[name].result[key].values, abs=5e4)


def test_the_headline_counts_the_interlocks_that_the_one_list_has():
    answer = placed("fixed")
    listed = sum(row[1].startswith("An interlock") for row in tables_of(answer)[0])
    assert listed > 1 and f"{listed} interlocks" in answer.answer
    named = " ".join(row[1] for row in tables_of(answer)[0])
    assert all(control.device in named for control in answer.design.controls.values())


def test_own_scenarios_get_the_accidents_only_if_the_case_asks():
    own = {"dip": {"events": [{"at": 1, "device": "PS1", "action": "set", "to": 0.95, "over": 300}]}}
    plain, asked = (case_of({"procedure": each}).replace(scenarios=own) for each in ({}, {"accidents": True}))
    assert list(place(plain).run.scenarios) == ["dip"]
    assert {"dip", "power_failure", "shut_back_pressure"} < place(asked).run.scenarios.keys()


@pytest.mark.slow
@pytest.mark.parametrize("answer", [lambda: placed("fixed"), over_a_hill], ids=["level", "hill"])
def test_the_design_passes_a_screening(answer):
    screening = screen(answer().design)
    assert screening.verdict == "holds" and "shut_back_pressure" in [each.name for each in screening.events]
