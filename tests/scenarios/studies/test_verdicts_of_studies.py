"""No study is green where the case breaks a limit, and none takes a doubt for a verdict."""

import math

import pytest
from pytest import approx

import surgeline
from network.notes import warning
from scenarios.declare.display import display
from scenarios.evaluation.check import Check, in_doubt
from scenarios.evaluation.next_run import FULL
from scenarios.evaluation.trial import Digest, Rated, Trial, Variant, attempt
from scenarios.studies.assess import recording
from scenarios.studies.placement.problem import RangeEnd
from scenarios.studies.placement.report import words
from scenarios.studies.search.designs import Load, Tried
from scenarios.studies.sizing.words import worst_of
from tests.scenarios.studies import (
    test_forces,
    test_placement_limits,
    test_preheat,
    test_tracing,
    test_vibration,
    test_waxy_flow,
)

WATER = {"density": 1000, "viscosity": "1 cSt", "vapour_pressure": 2e3}


def broken(found):
    assert not found.holds and found.summary()["verdict"] == "broken" and found.answer.startswith("Broken: ")
    return {check["limit"]: check for check in found.figures["checks"] if check["verdict"] == "broken"}


@pytest.mark.parametrize(("key", "share"), [("min_flow", 1.05), ("max_flow", 0.95)])
def test_preheat_keeps_the_range_of_the_pumps(key, share):
    case = test_preheat.case().updated({f"line.station.pump.{key}": share * test_preheat.Q})
    found = surgeline.find_preheat(case)
    assert key in broken(found) and not found.figures["months"]["january"]["holds"]


def test_waxy_flow_judges_the_node_before_the_pipe():
    drop = 32 * 0.05 * 0.05 * 45 / 0.04**2
    found = surgeline.solve_waxy_flow(test_waxy_flow.line().updated({"nodes.a.max_pressure": 2e5 + drop / 2}))
    assert broken(found)["maop"]["value"] - 2e5 == approx(drop, rel=0.005)


def test_the_extra_drop_of_a_cold_wall_starves_a_demand():
    oil = {"dynamic_viscosity": [[280, 0.5], [300, 0.05]]}
    ends = {"a": {"pressure": 2e5}, "b": {"demand": 0.05 * test_waxy_flow.AREA}}
    case = test_waxy_flow.line(fluid=oil, **test_waxy_flow.COLD_WALL).replace(nodes=ends)
    drops = [surgeline.solve_waxy_flow(case).figures[key] for key in ("pressure_drop_1d", "pressure_drop")]
    case = case.updated({"pipes.p.min_pressure": 2e5 - sum(drops) / 2})
    assert case.run().holds
    assert broken(surgeline.solve_waxy_flow(case))["min_pressure"]["value"] == approx(2e5 - drops[1])


def test_tracing_judges_the_pressure_of_the_flowing_line():
    assert broken(test_tracing.design(test_tracing.BAND, pipe={"maop": 2.5e5}))["maop"]["value"] == approx(3e5)


@pytest.mark.parametrize(
    ("assess", "case", "steady", "flow"),
    [
        (surgeline.assess_forces, test_forces.case({"bends": [500, 600]}, duration="auto"), 3e6, test_forces.FLOW),
        (surgeline.assess_vibration, test_vibration.case(over=0.0, duration="auto"), 5e5, test_vibration.FLOW),
    ],
)
def test_pipework_studies_judge_the_surge(assess, case, steady, flow):
    found = assess(case.updated({"pipes.main.maop": 1.01 * steady}))
    assert broken(found)["surge"]["value"] - steady == approx(1e6 * flow / test_forces.AREA, rel=0.01)


def spool():
    """A demand is cut within the round trip of a narrow spool, which the first grid lumps."""
    pipe = {"wave_speed": 1000, "friction_factor": 0}
    cut = {"at": 0.1, "device": "end", "action": "set", "demand": 0}
    return surgeline.Case(
        fluid=WATER,
        nodes={"tank": {"pressure": 3e6}, "header": {}, "end": {"demand": 0.01}},
        pipes={
            "main": pipe | {"from": "tank", "to": "header", "length": 3000, "diameter": 0.5},
            "spool": pipe | {"from": "header", "to": "end", "length": 2, "diameter": 0.1},
        },
        scenarios={"cut": {"duration": 2, "time_step": 0.02, "events": [cut]}},
        forces={"runs": {"long": {"pipe": "main", "from": 2000, "to": 3000}}},
    )


def test_a_recording_resolves_a_spool():
    assert recording.refined_step(recording.rehearse(spool(), "cut"), math.inf, 0.0) <= 0.002 * (1 + 1e-9)
    assert surgeline.assess_forces(spool()).holds


def test_forces_are_not_established_while_a_spool_may_hide_a_surge(monkeypatch):
    monkeypatch.setattr(recording, "_AFFORDABLE_STEPS", 100)
    found = surgeline.assess_forces(spool())
    assert (found.holds, found.summary()["verdict"]) == (False, "not_established")
    assert "not established" in found.answer


def draining(**keys):
    """The inflow turns into a demand, which is left without liquid as air takes its place."""
    pipe = {"diameter": 0.2, "wave_speed": 1000, "friction_factor": 0.02, "maop": 1e7}
    stop = {"at": 0.1, "device": "top", "action": "set", "demand": 0.01, "over": 1}
    return surgeline.Case(
        fluid=WATER,
        nodes={"top": {"elevation": 1, "demand": -0.15}, "out": {"pressure": 0}},
        pipes={"fall": pipe | {"from": "top", "to": "out", "length": 20}},
        devices={"air": {"type": "air_valve", "at": "top", "inflow_diameter": 0.1, "outflow_diameter": 0.01}},
        scenarios={"stop": {"duration": 20, "time_step": 0.01, "events": [stop]}},
        **keys,
    )


@pytest.mark.parametrize(("maops", "verdict"), [([1e7, 2e7], "not_established"), ([1e7, 1e3], "broken")])
@pytest.mark.slow
def test_a_sweep_tells_doubt_from_breach(maops, verdict, tmp_path):
    found = surgeline.sweep(draining(), {"maop": {"path": "pipes.fall.maop", "values": maops}})
    count = int(verdict == "broken")
    assert found.dataset["verdict"].values.tolist() == ["not_established", verdict]
    assert (found.figures["broken"], found.figures["not_established"]) == (count, 2 - count)
    assert found.figures["limits"]["runs_dry"]["broken"] == 0
    assert (found.holds, found.summary()["verdict"]) == (False, verdict) and "not established" in found.answer
    found.write(tmp_path / "out")


def test_a_rated_node_is_a_pressure_limit():
    case = test_forces.case(None).updated({"nodes.end.max_pressure": 5e6})
    steady = attempt(Variant(case, scenarios={})).digests[0]
    assert steady.has_maop and not steady.rates_every_pipe


def test_placement_steers_by_least_pressures_and_by_the_rating_of_stations():
    limits = test_placement_limits
    case = limits.two_stations({}, {"min_pressure": 1.2e6}, {"max_pressure": 4.25e6})
    case = case.updated({"line.stations.PS2.at": limits.LENGTH / 2})
    parts = attempt(Variant(case, by_section=True)).parts
    scale = limits.ENDS + limits.RISE + 101325
    assert parts["maop", "PS2"] * scale == approx(4.25e6 - limits.ENDS - limits.RISE, rel=1e-3)
    assert parts["min_pressure", 1] * scale == approx(limits.ENDS - 1.2e6, rel=1e-3)


def trial_of(check):
    trial = Trial((Digest("trip", (Rated("trip", check, -0.1),), True, 0, 0, 0, (), True),))
    return Tried(None, {Load("trip"): trial}, FULL, None)


FINAL = Check("maop", False, 5e6, 4e6, -1e6, "PS1.discharge", final=True)
DOUBT = in_doubt(Check("vapour", True, 0, -9e4, 9e4, "top", time=5.0), warning("why", "", "refine the grid"))


@pytest.mark.parametrize(("check", "parts"), [(FINAL, ["final state"]), (DOUBT, ["not established", "refine the"])])
def test_designs_word_the_final_state_and_a_doubt(check, parts):
    shown, end = display("metric"), RangeEnd(0.0, check.limit, "trip", None, check.place, check)
    texts = words.cause(end, shown), words.finding(check, "trip", None, None, shown), worst_of(trial_of(check), shown)
    assert all(part in text for part in parts for text in texts)


def test_a_design_says_that_the_case_has_no_pressure_limit():
    found = surgeline.place(test_placement_limits.two_stations({}, {"maop": None}), steady_only=True)
    assert found.answer.startswith("The case has no pressure limit") and "every other steady limit" in found.answer
