"""`screen` writes the credible events, finds their worst moments, and hands on a case that repeats its verdict."""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from typer.testing import CliRunner

import surgeline
from scenarios.declare.assembly import model_of
from scenarios.evaluation.accidents import accidents_of
from scenarios.studies.screening import hazards
from scenarios.studies.screening.sequels import sequels_of
from scenarios.studies.screening.starts import Starter
from surgeline import Case, InputError
from surgeline.cli.app import app

WATER = {"density": 1000, "viscosity": "1 cSt", "vapour_pressure": "2 kPa abs", "bulk_modulus": "2.2 GPa"}
PIPE = {"length": 1000, "diameter": 0.4, "wave_speed": 1000}
AREA = math.pi * 0.2**2
PUMP = {"type": "pump", "from": "sump", "to": "header", "curve": [[0, 100], [0.17, 76], [0.23, 56]], "speed": 155}
PUMP |= {"efficiency": 0.8, "inertia": 44, "check_valve": "ideal"}
STOP = {"type": "interlock", "after": "valve", "device": "pump"}


def gravity_main(maop, **valve):
    """Without friction it flows at 1 m/s, so a sudden closure adds 10 bar to the tank's 15."""
    keys = {"type": "valve", "from": "end", "to": "out", "diameter": 0.4, "loss_coefficient": 2000}
    return Case.read(
        {
            "fluid": WATER,
            "nodes": {"tank": {"pressure": 15e5}, "end": {}, "out": {"pressure": 5e5}},
            "pipes": {"main": PIPE | {"from": "tank", "to": "end", "friction_factor": 0, "maop": maop}},
            "devices": {"valve": keys | valve},
            "limits": {"surge_allowance": 1},
        }
    )


def rising_main(maop=10e5, devices=(), **keys):
    pipe = PIPE | {"from": "header", "to": "tank", "length": 3600, "roughness": 1e-4, "maop": maop}
    return Case.read(
        {
            "fluid": WATER,
            "nodes": {"sump": {"head": 4}, "header": {}, "tank": {"elevation": 20, "head": 63}},
            "pipes": {"main": pipe},
            "devices": {"pump": PUMP} | dict(devices),
            "atmosphere": 101325,
            "screening": {"start_time": 2},
        }
        | keys
    )


def with_valve(case, stroke):
    valve = {"type": "valve", "from": "end", "to": "tank", "kv": 1500, "stroke_time": stroke}
    nodes, devices = {**case.nodes, "end": {"elevation": 20}}, {**case.devices, "valve": valve}
    return case.updated({"nodes": nodes, "devices": devices, "pipes.main.to": "end"})


def by_name(screening):
    return {each.name: each for each in screening.events}


def written(case):
    """Every event, by name, and what is left out. Nothing is simulated."""
    starter = Starter(case)
    (single, not_taken), (starts, not_credible) = hazards.hazards_of(case), starter.starts()
    second, _ = sequels_of(case, starter, [*single, *starts])
    return {each.name: each for each in (*single, *starts, *second)}, " ".join([*not_taken, *not_credible])


def repeated(screening, folder):
    screening.write(folder)
    return surgeline.load(folder / "governing.yaml").run()


def test_a_closure_that_nobody_listed_makes_joukowskys_surge(tmp_path):
    case = gravity_main(22e5, stroke_time=1)
    found = surgeline.screen(case)
    assert (case.run().verdict, found.verdict, found.events[0].device) == ("holds", "broken", "valve")
    assert found.events[0].highest == pytest.approx(15e5 + 1000 * 1000 * 1.0, rel=0.005)
    assert repeated(found, tmp_path).verdict == "broken"
    assert {"report.html", "summary.json", "shut_valve.nc"} <= {each.name for each in tmp_path.iterdir()}


@pytest.mark.parametrize(("maop", "verdict"), [(15.05e5, "broken"), (17e5, "not_established"), (24e5, "holds")])
def test_a_stroke_that_is_not_given_is_tried_at_both_ends(maop, verdict, tmp_path):
    """By Allievi, 4 s adds about 2.9 bar, and 80 s about 0.13."""
    found = surgeline.screen(gravity_main(maop))
    assert found.verdict == repeated(found, tmp_path).verdict == verdict
    assert ("Give the `stroke_time` of valve." in found.answer) == (verdict == "not_established")


def test_a_slower_stroke_is_tried_too():
    """The closure trips the pump, and only a quick one keeps the summit before the valve from draining."""
    summit = {"pipes.main.length": None, "pipes.main.route": [[0, 0], [3300, 40], [3600, 20]], "nodes.tank.head": 21}
    case = with_valve(rising_main(40e5), 6).updated(summit | {"devices.valve.kv": 280, "controls": {"stop": STOP}})
    quick = case.simulate(surgeline.Scenario(events=[{"at": 1, "device": "valve", "action": "close"}]))
    assert all(check.holds for check in case.check(quick))
    found = surgeline.screen(case.updated({"screening": {"leave_out": ["pump"]}}))
    assert (found.verdict, found.events[0].name, found.events[0].check.limit) == ("broken", "shut_valve", "vapour")


def test_a_line_that_is_slack_in_normal_running_is_broken():
    summit = {"pipes.main.length": None, "pipes.main.route": [[0, 0], [3000, 80], [3600, 20]]}
    assert surgeline.screen(rising_main(20e5).updated(summit)).verdict == "broken"


def test_a_demand_stops():
    case = gravity_main(40e5).updated({"devices": {}, "nodes": {"tank": {"pressure": 15e5}, "end": {"demand": AREA}}})
    (found,) = surgeline.screen(case.updated({"screening.demand_stop": 1})).events
    assert (found.name, found.highest) == ("stop_end", pytest.approx(25e5, rel=0.005))


@cache
def restarted(wait=None):
    return surgeline.screen(rising_main().updated({"screening.restart_wait": wait}))


def highest_after(wait):
    events = [{"at": 1, "action": "trip"}, {"at": 1 + wait, "action": "start", "over": 2}]
    scenario = surgeline.Scenario(events=[each | {"device": "pump"} for each in events], duration=wait + 40)
    return float(rising_main().simulate(scenario.replace(time_step=0.05)).pressure_max.max())


def test_no_moment_of_a_restart_is_worse_than_the_one_that_is_found():
    tried = [highest_after(wait) for wait in np.arange(0.3, 60, 1.3)]
    assert np.ptp(tried) > 2e5
    assert by_name(restarted())["restart_pump"].highest == pytest.approx(max(tried), abs=0.1e5)


def test_the_least_safe_wait_is_safe_and_a_much_shorter_one_is_not(tmp_path):
    found, wait = restarted(), restarted().least_safe_wait
    assert found.verdict == repeated(found, tmp_path).verdict == "not_established"
    assert f"Set `screening.restart_wait` to {wait:g} s" in found.answer
    assert max(map(highest_after, wait + np.arange(0, 15, 1.0))) < 11e5
    assert max(map(highest_after, 0.7 * wait + np.arange(0, 15, 1.0))) > 11e5


@pytest.mark.slow
def test_a_wait_that_is_given_settles_the_restart():
    least = restarted().least_safe_wait
    assert (restarted(least).verdict, restarted(5).verdict) == ("holds", "broken")
    assert restarted(5).least_safe_wait == pytest.approx(least, rel=0.2)
    assert restarted("latched").holds and "restart_pump" not in by_name(restarted("latched"))


def test_a_pump_without_a_speed_is_asked_for_it_only_where_that_decides():
    case = rising_main(20e5, screening={"restart_wait": "latched"}).updated({"devices.pump.speed": None})
    found = surgeline.screen(case)
    assert (found.verdict, found.events[0].question) == ("not_established", "give the `speed` of pump")
    pressed = {"nodes.sump.head": 300, "nodes.tank.head": 359, "pipes.main.maop": 70e5}
    assert surgeline.screen(case.updated(pressed)).holds


def test_a_failed_protection_is_named_and_counts_only_if_asked(tmp_path):
    case = with_valve(rising_main(controls={}), 60).updated({"controls": {"stop": STOP}})
    case = case.updated({"screening": {"restart_wait": "latched", "leave_out": ["start_pump"]}})
    found, counted = surgeline.screen(case), surgeline.screen(case.updated({"screening.failed_protections": True}))
    assert (found.verdict, found.critical) == ("holds", {"stop": ["shut_valve"]})
    assert [(each.name, each.out_of_service) for each in found.failures] == [("shut_valve", "stop")]
    assert counted.verdict == repeated(counted, tmp_path).verdict == "broken"
    assert "Without stop" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_guess_of_the_case_is_covered_in_an_event_that_is_far_from_any_limit():
    """The estimated inertia may be half as much, and only the trip suffers from that."""
    case = rising_main(40e5, screening={"restart_wait": "latched"}).updated({"devices.pump.inertia": None})
    trip = surgeline.Scenario(events=[{"at": 1, "device": "pump", "action": "trip"}])
    case = case.updated({"nodes.sump.head": 104, "nodes.tank.head": 163})
    least = float(case.simulate(trip).pressure_min.min()) - 0.02e5
    found = surgeline.screen(case.updated({"pipes.main.min_pressure": least}))
    assert found.verdict == "not_established" and "`inertia`" in found.events[0].check.remark


def test_each_condition_has_its_own_events(tmp_path):
    """The second pump runs only at the peak, and the two together break the lower limit when they trip."""
    case = rising_main(20e5, {"spare": PUMP | {"running": False, "inertia": 1}}, screening={"restart_wait": "latched"})
    peak = {"devices.spare.running": True, "devices.pump.running": False}
    found = surgeline.screen(case.updated({"conditions": {"peak": peak}}))
    worst = by_name(found)["power_failure"]
    assert (worst.condition, worst.device, worst.verdict) == ("peak", "spare", "broken")
    again = repeated(found, tmp_path).scenarios["power_failure"]
    assert [all(check.holds for check in again.conditions[name]) for name in ("base", "peak")] == [True, False]


def test_the_cases_own_scenarios_are_ranked_and_not_written_twice():
    trip = {"events": [{"at": 5, "device": "pump", "action": "trip"}]}
    found = surgeline.screen(rising_main(scenarios={"mine": trip}, screening={"restart_wait": "latched"}))
    assert {name: each.kind for name, each in by_name(found).items()} == {"mine": "own", "start_pump": "start"}


def test_the_cases_own_start_is_how_its_pump_starts_and_restarts():
    events = [{"at": 3, "device": "pump", "action": "start", "over": 30}]
    events += [{"at": 33, "device": "valve", "action": "open", "over": 90}]
    start = {"initial": {"pump": "stopped", "valve": "closed"}, "events": events}
    found, _ = written(with_valve(rising_main(), 60).updated({"scenarios": {"start": start}}))
    assert "start_pump" not in found
    (restart,) = found["restart_pump"].ends
    steps = [(each.at, each.device, each.action, each.over) for each in restart.after(100).events]
    assert restart.soonest == 90
    assert steps[1:] == [(1, "valve", "close", 90), (101, "pump", "start", 30), (131, "valve", "open", 90)]


def test_a_pump_starts_against_its_own_valve():
    valve = {"type": "valve", "from": "header", "to": "yard", "kv": 3000, "stroke_time": 20}
    case = rising_main()
    changes = {"nodes": {**case.nodes, "yard": {}}, "devices": {**case.devices, "valve": valve}}
    start = written(case.updated(changes | {"pipes.main.from": "yard"}))[0]["start_pump"].ends[0][0]
    assert start.initial == {"pump": "stopped", "valve": "closed"}
    assert [(each.at, each.action, each.over) for each in start.events] == [(1, "start", 2), (3, "open", 20)]


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"pipes.main.min_pressure": 4.5e5, "pipes.main.to": "tank", "nodes.tank.elevation": 20}, "least pressure"),
        (
            {"controls": {"low": {"type": "pressure_switch", "node": "header", "below": 7e5, "device": "pump"}}},
            "low acts",
        ),
    ],
)
def test_a_start_from_a_state_that_could_not_last_is_left_out(changes, why):
    found, left_out = written(rising_main().updated(changes))
    assert "start_pump" not in found and why in left_out


def test_pumps_that_stand_together_trip_together_and_a_standby_takes_over():
    pumps = {"twin": PUMP, "spare": PUMP | {"running": False}, "far": PUMP | {"from": "well", "to": "top"}}
    case = rising_main()
    nodes = {**case.nodes, "well": {"head": 0}, "top": {}}
    pipes = {**case.pipes, "branch": PIPE | {"from": "top", "to": "tank", "roughness": 1e-4}}
    case = case.updated({"nodes": nodes, "pipes": pipes, "devices": {**case.devices, **pumps}})
    tripped = {each.pumps for each in accidents_of(model_of(case))}
    assert tripped == {("pump",), ("twin",), ("far",), ("pump", "twin"), ("pump", "twin", "far")}
    steps = written(case)[0]["standby_spare"].ends[0].after(4).events
    assert [(each.at, each.device, each.action) for each in steps] == [(1, "pump", "trip"), (5, "spare", "start")]


def test_a_trip_ends_the_start_that_it_interrupts():
    events = [{"at": 1, "device": "pump", "action": "set", "schedule": [[10, 0.5], [30, 0.5], [40, 1]]}]
    case = rising_main(scenarios={"start": {"initial": {"pump": "stopped"}, "events": events}})
    own = hazards.Hazard("start", "own", "", ((case.scenarios["start"],),))
    (sequel,), _ = sequels_of(case, Starter(case), [own])
    assert float(case.simulate(sequel.ends[0].after(15).replace(duration=60)).speed[-1, 0]) < 0.4


def test_of_many_demands_the_largest_are_taken_and_the_rest_are_told(monkeypatch):
    monkeypatch.setattr(hazards, "MOST_DEMANDS", 1)
    demands = {"large": (0.05, 0.5), "narrow": (0.01, 0.1), "slight": (0.02, 0.5)}
    nodes = {"tank": {"head": 50}} | {name: {"demand": flow} for name, (flow, _) in demands.items()}
    pipes = {
        f"to_{name}": PIPE | {"from": "tank", "to": name, "diameter": bore, "roughness": 0}
        for name, (_, bore) in demands.items()
    }
    found, left_out = written(Case.read({"fluid": WATER, "nodes": nodes, "pipes": pipes}))
    assert list(found) == ["stop_large", "stop_narrow"] and "1 of the 3 demands" in left_out


@pytest.mark.parametrize(
    ("rules", "words"), [({"leave_out": ["vlave"]}, "did you mean 'valve'"), ({"restart_wait": 60}, "has no pump")]
)
def test_a_rule_that_could_have_no_effect_is_refused(rules, words):
    with pytest.raises(InputError, match=words):
        surgeline.screen(gravity_main(30e5).updated({"screening": rules}))


def test_an_event_that_cannot_be_solved_is_never_green(monkeypatch):
    def failing(variant):
        raise surgeline.SolverError("it diverged")

    monkeypatch.setattr("scenarios.studies.screening.trials.whole_outcomes", failing)
    found = surgeline.screen(gravity_main(30e5, stroke_time=5))
    assert found.verdict == "not_established" and "shut_valve" in found.answer


def test_the_command_names_the_device_and_size_takes_its_case(tmp_path):
    gravity_main(22e5, stroke_time=1).save(tmp_path / "main.yaml")
    result = CliRunner().invoke(app, ["screen", str(tmp_path / "main.yaml"), "-o", str(tmp_path / "out")])
    assert result.exit_code == 1 and "valve shuts in 1 s" in result.output
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["screening"]["events"][0]["device"] == "valve"
    governing = tmp_path / "out" / "governing.yaml"
    case = surgeline.load(governing).updated({"scenarios.shut_valve.events.0.over": "auto", "tolerances": "none"})
    assert surgeline.size(case).feasible
    again = CliRunner().invoke(app, ["screen", str(governing), "-o", str(tmp_path / "out")])
    assert again.exit_code == 2 and "overwrite" in again.output


@pytest.mark.slow
def test_other_processes_give_the_same_answer():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = surgeline.screen(rising_main().updated({"screening.restart_wait": None}), executor=pool)
    assert found.answer == restarted().answer


def test_a_run_says_what_it_covers_and_what_it_leaves_out(tmp_path):
    case = with_valve(rising_main(), 60)
    assert (
        case.run().summary()["scope"][0].startswith("The verdict covers only steady flow. It leaves out a trip of pump")
    )
    events = [{"at": 1, "device": "pump", "action": "trip"}, {"at": 2, "device": "valve", "action": "close"}]
    run = case.updated({"scenarios": {"trip": {"events": events}}}).run()
    assert run.summary()["coverage"] == {"scenarios": 1, "leaves_out": {"start": ["pump"], "restart": ["pump"]}}
    run.write(tmp_path)
    assert "1 scenario. It leaves out a start of pump" in (tmp_path / "report.html").read_text(encoding="utf-8")
    latched = case.updated({"screening": {"restart_wait": "latched", "leave_out": ["valve"]}})
    assert list(latched.run(steady_only=True).summary()["coverage"]["leaves_out"]) == ["trip", "start"]


@pytest.mark.slow
def test_a_late_restart_is_timed_for_each_end_of_a_wave_speeds_tolerance():
    """A slower wave has faded less by then, and has its crest at a moment that is harmless with the usual one."""
    case = rising_main(10.11e5, screening={"start_time": 2, "restart_wait": 100, "leave_out": ["start_pump"]})
    assert max(map(highest_after, np.arange(100, 116, 1.0))) < 1.1 * 10.11e5
    found = surgeline.screen(case.updated({"tolerances": {"wave_speed": "8 %"}}))
    slower = case.updated({"pipes.main.wave_speed": 920}).simulate(found.events[0].scenario)
    assert found.verdict == "broken" and slower.pressure_max.max() > 1.1 * 10.11e5
