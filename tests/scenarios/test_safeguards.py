"""Each rule for the next run has a case whose verdict is known by other means, and is wrong without that rule."""

import math
from dataclasses import replace
from importlib.resources import files

import pytest

import surgeline
from scenarios.declare.assembly import model_of
from scenarios.evaluation import next_run
from scenarios.evaluation.check import verdict_of
from scenarios.evaluation.enquiry import Enquiry
from scenarios.evaluation.evaluate import judge_scenario
from tests.scenarios.test_verdict import WEIGHT, pumped
from tests.transient import realistic
from tests.transient.systems import AREA, RHO, A, G, build, case, event, pipe, valve_line
from tests.transient.test_grid import SHUT, branch
from tests.transient.test_pockets import slack_line, vent
from transient import simulation
from transient.ending import Follower


def checks_of(whole, rigour=next_run.FULL):
    return judge_scenario(whole, "main", whole.scenarios["main"], rigour).checks


def switch_off(monkeypatch, rule):
    monkeypatch.setattr(next_run, "RULES", [each for each in next_run.RULES if each.__name__ != rule])


@pytest.fixture
def verdicts(monkeypatch):
    """With every rule, and then without one."""

    def both(whole, rule, rigour=next_run.FULL):
        first = verdict_of(checks_of(whole, rigour))
        switch_off(monkeypatch, rule)
        return first, verdict_of(checks_of(whole, rigour))

    return both


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "seed"),
    [
        ("_follow_sharp_waves", 12),
        ("_refine_a_crude_grid", 51),
        ("_refine_a_narrow_margin", 32),
    ],
)
def test_a_limit_that_a_resolved_run_just_breaks(verdicts, rule, seed):
    whole = realistic.system(seed)
    truth = realistic.resolved(whole, whole.simulate())
    assert verdicts(realistic.limited(whole, truth, -0.003), rule) == ("broken", "holds")


@pytest.mark.slow
def test_a_narrow_dip_that_two_grids_with_common_steps_both_miss(monkeypatch):
    """The slam of a check valve leaves it in the spool, in the first second."""
    whole = realistic.system(760)
    truth = whole.updated({"scenarios.main.time_step": 2e-5, "scenarios.main.duration": 1.0}).simulate()

    def error():
        lowest = [each.pressure_min[each["pipe"] == "spool0"].min().item() for each in (whole.simulate(), truth)]
        return abs(lowest[0] - lowest[1]) / realistic.swing_of(truth)

    assert error() < 0.03
    monkeypatch.setattr(next_run, "_REFINED", 2)
    assert error() > 0.09


def with_tank(length, width, room=None, maop=None):
    """A rigid column at 1 m/s swings the tank by √(L/g) over its `width` in bores. It has `room` for so many swings."""
    system = valve_line(length=length, maop=maop)
    system["nodes"]["source"], system["pipes"]["main"]["from"] = system["nodes"].pop("tank"), "source"
    swing, bore = math.sqrt(length / G) / width, math.sqrt(4 * AREA / math.pi)
    system["devices"]["tank"] = {"type": "surge_tank", "at": "end", "diameter": width * bore}
    system["devices"]["tank"] |= {"bottom": 200 - room * swing} if room else {"continuous": True}
    return system | {"limits": {"surge_allowance": 1}}


def test_a_line_that_settles_above_its_limit(verdicts):
    """The pump lifts 125 m against the shut valve."""
    whole = case(pumped(120 * WEIGHT), "auto", None, event(0.1, "valve", "close", over=120))
    assert verdicts(whole, "_follow") == ("broken", "holds")


def test_a_surge_that_the_grid_which_follows_cannot_hold(verdicts):
    assert verdicts(case(branch(3.0, maop=2.4e6), 2, None, SHUT), "_run") == ("broken", "holds")


def test_a_coarser_grid_that_agrees_spares_a_finer_one(monkeypatch):
    def finest():
        found = Enquiry(model_of(whole), whole.scenarios["power_failure"], whole.limits).gather(next_run.FULL)
        return found.runs[0].step

    whole = surgeline.load(files("scenarios.examples") / "inertia_sweep.yaml").updated({"devices.pump.inertia": 18})
    enough = finest()
    switch_off(monkeypatch, "_compare")
    assert finest() < enough / 1.4


def test_a_brief_pulse_before_a_long_swing(verdicts):
    """Stopping a draw of 1 m/s for a moment sends half of Joukowsky's rise each way."""
    system = with_tank(1000.0, 200)
    system["pipes"]["feed"] = pipe("source", "tap", maop=200 * WEIGHT + 0.4 * RHO * A)
    system["pipes"]["main"]["from"], system["nodes"]["tap"] = "tap", {"demand": AREA}
    pulse = event(0.1, "tap", "set", demand=0, over=1e-3), event(0.101, "tap", "set", demand=AREA, over=1e-3)
    assert verdicts(case(system, "auto", None, *pulse, SHUT), "_run_the_start") == ("broken", "holds")


def test_a_trough_that_comes_too_late_for_the_grid_that_follows(verdicts):
    system = with_tank(20.0, 1000, room=0.9)
    assert verdicts(case(system, "auto", None, SHUT), "_follow_what_is_slow") == ("broken", "not_established")


def test_a_tank_that_nearly_empties_after_the_surge_is_over(verdicts):
    system = with_tank(1000.0, 50, room=1.1)
    system["pipes"]["spur"] = pipe("source", "tap", 100.0, friction_factor=0.5)
    system["nodes"]["tap"] = {"demand": AREA}
    events = SHUT, event(0.1, "tap", "set", demand=0)
    assert verdicts(case(system, "auto", None, *events), "_run_on") == ("holds", "not_established")


@pytest.mark.parametrize(("maop", "verdict"), [(124.5, "broken"), (125.5, "holds")])
def test_a_final_state_near_its_limit(verdicts, maop, verdict):
    whole = case(pumped(maop * WEIGHT), "auto", None, event(0.1, "valve", "close", over=120))
    assert verdicts(whole, "_look_at_the_end") == (verdict, "not_established")


def test_a_surge_in_a_lumped_branch_during_a_search(verdicts):
    """Joukowsky's rise breaks the limit. A search measures no errors, so no other rule refines its grid."""
    whole = case(branch(3.0, maop=2.4e6), 2, 0.05, SHUT)
    assert verdicts(whole, "_resolve_short_pipes", next_run.SEARCH) == ("broken", "holds")


def test_a_margin_within_the_error_of_the_first_grid(verdicts):
    assert verdicts(case(branch(3.0, maop=2.4e6), 2, None, SHUT), "_refine") == ("broken", "not_established")


def test_a_solver_that_fails_on_the_first_grid(verdicts, monkeypatch):
    def failing(driver, recorders, step, last, *more):
        return real(driver, recorders, step, last, *more) if driver._dt < 0.01 or not last else (1, simulation.RAN_AWAY)

    real = simulation.Driver.drive
    monkeypatch.setattr(simulation.Driver, "drive", failing)
    assert verdicts(case(valve_line(maop=4e6), 3, None, SHUT), "_after_a_failure") == ("holds", "not_established")


def test_a_pocket_that_cannot_be_followed_to_its_collapse(monkeypatch):
    """Its columns would meet after five minutes, and break the limit."""

    def surge():
        return next(check.verdict for check in checks_of(whole) if check.limit == "surge")

    whole, real = case(slack_line(main={"maop": 1.9e6}), 40, None, event(1, "gate", "close", over=20)), Follower.follow
    assert surge() == "broken"
    monkeypatch.setattr(Follower, "follow", lambda self, _: real(self, 1.0))
    assert surge() == "not_established"
    monkeypatch.setattr(Follower, "follow", lambda self, _: replace(real(self, 1.0), is_closing=False))
    assert surge() == "holds"


def test_a_short_riser_that_drains(monkeypatch):
    """Once its feed has stopped, it empties down to the 5 m of the outlet. Lumped, it would keep its 30 m."""
    nodes = {"top": {"elevation": 30, "demand": -0.2 * AREA}, "foot": {}}
    pipes = {"riser": pipe("top", "foot", 40.0), "main": pipe("foot", "out", 20e3, friction_factor=0.4)}
    system = build(nodes | {"out": {"head": 5.0}}, pipes, {"air": vent("top")})
    whole = case(system, "auto", None, event(1, "top", "set", demand=0, over=600))

    def final_head():
        final = judge_scenario(whole, "main", whole.scenarios["main"], next_run.FULL).sheet
        return final["node_pressure_final"][final["node"] == "foot"].item() / WEIGHT

    assert final_head() == pytest.approx(5, abs=0.5)
    switch_off(monkeypatch, "_follow_a_surface")
    assert final_head() > 25
