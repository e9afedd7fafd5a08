"""Stroke times, the delivery valve, a suction's rating, a valve that fails open, and a pump's time without flow."""

import math

import numpy as np
import pytest
from pytest import approx

import surgeline
from scenarios.report.page import render
from surgeline import Case, InputError
from tests.scenarios.studies.test_sizing import closure
from tests.scenarios.studies.test_what_is_sized import FIRST, SECOND

PUMP = {"curve": [[0, 120], [0.08, 100], [0.12, 75]], "speed": "2950 rpm", "inertia": 2, "efficiency": 0.8}
AREA = math.pi * 0.3**2 / 4


def line(*events, scenario=(), tolerances="none", controls=(), **keys):
    pipe = {"diameter": 0.3, "wave_speed": 1000, "friction_factor": 0.02, "maop": 4e6}
    given = {"route": [[0, 0], [4e3, 0]], "pipe": pipe, "inlet": {"pressure": 3e5}, "outlet": {"pressure": 8e5}}
    given |= {"station": {"pump": PUMP, "check_valve": "ideal"}, "stations": {"A": {"at": 0}}}
    scenarios = {"s": {"events": events, "duration": 40, "time_step": 0.1} | dict(scenario)}
    return Case(fluid="water", line=given | keys, scenarios=scenarios, tolerances=tolerances, controls=dict(controls))


def block(**keys):
    return {"V": {"at": 3e3, "loss_coefficient": 5, "stroke_time": 20} | keys}


def order(device, action, **keys):
    return {"at": 1, "device": device, "action": action} | keys


def check(case, limit):
    return next((each for each in case.run().scenarios["s"].checks if each.limit == limit), None)


@pytest.mark.parametrize(
    ("start", "event", "end"),
    [(1, order("V", "close"), 0), (0.3, order("V", "fail_shut"), 0), (0.3, order("V", "set", to=0.8), 0.8)],
)
def test_an_order_without_a_time_moves_a_valve_at_the_pace_of_its_stroke(start, event, end):
    result = line(event, valves=block(opening=start)).simulate()
    expected = np.interp(result.time, [1, 1 + 20 * abs(end - start)], [start, end])
    assert result.opening.values[:, 0] == approx(expected, abs=1e-9)
    assert "stroke" not in result.attrs["warnings"]


def test_a_discharge_valve_and_an_interlock_keep_to_the_stroke_too():
    station = {"A": {"at": 0, "discharge_valve": {"loss_coefficient": 2, "stroke_time": 10}}}
    shut_in = {"type": "interlock", "after": "A", "device": "A.discharge_valve", "action": "close", "delay": 2}
    result = line(order("A", "trip"), stations=station, controls={"c": shut_in}).simulate()
    assert result.opening.values[:, 0] == approx(np.interp(result.time, [3, 13], [1, 0]), abs=0.011)


@pytest.mark.parametrize(
    ("keys", "warns"), [({"over": 5}, True), ({"over": 20}, False), ({"over": 5, "to": 0.8}, False)]
)
def test_a_quicker_event_is_simulated_as_told_with_a_warning(keys, warns):
    event = order("V", "close", **keys)
    result, free = (line(event, valves=block(stroke_time=each)).simulate() for each in (20, None))
    assert result.pressure.values == approx(free.pressure.values)
    assert ("its stroke time needs 20 s" in result.attrs["warnings"]) == warns


def test_the_stroke_has_its_tolerance():
    built = check(line(order("V", "close"), valves=block(), tolerances={"stroke_time": "10 %"}), "surge")
    assert built.value == approx(check(line(order("V", "close", over=18), valves=block()), "surge").value, rel=5e-3)


def test_a_controller_cannot_outrun_its_throttle():
    control = {"by": "throttle", "discharge": 1.35e6, "stroke_time": 1, "lag": 0}
    stations = {"A": {"at": 0, "control": control | {"valve": {"loss_coefficient": 2, "stroke_time": 50}}}}
    result = line(order("V", "close"), valves=block(stroke_time=2), stations=stations).simulate()
    assert np.abs(np.diff(result.opening.sel(valve="A.throttle"))).max() == approx(0.1 / 50)


def test_a_sized_closure_is_no_quicker_than_the_stroke():
    case = closure({}, maop=25e5, over="auto", duration=60).updated({"devices.valve.stroke_time": 7.3})
    assert surgeline.size(case).summary()["sizing"]["valve.close"]["over"] == 7.3
    with pytest.raises(InputError, match="stroke time needs"):
        surgeline.size(case.updated({"sizing": {"valve.close": {"over": [1, 5]}}}))


@pytest.mark.slow
def test_neither_stage_of_a_sized_closure_is_quicker_than_the_stroke():
    case = closure({}, maop=12e5, duration=60).updated({"devices.valve.stroke_time": 4})
    answer = surgeline.size(case.updated({"scenarios.shut.events": [FIRST, SECOND]}))
    first, second = answer.design.scenarios["shut"].events
    assert first.over >= 4 * (1 - first.to) - 1e-6
    assert second.over >= 4 * first.to - 1e-6


@pytest.mark.parametrize("control", [{}, {"set_pressure": 8.1e5}, {"flow": 1.0}, {"control": "back_pressure"}])
def test_the_delivery_valve_has_the_loss_of_its_size(control):
    steady = line(outlet={"pressure": 8e5, "kv": 400} | control).steady()
    flow, end = float(steady.flow[0]), float(steady.pressure_steady[-1])
    assert end - 8e5 == approx(1e5 * float(steady.density[0]) / 1000 * (3600 * flow / 400) ** 2, rel=1e-4)


@pytest.mark.parametrize("key", ["stroke_time", "closing_time"])
def test_a_delivery_that_fails_shut_is_a_valve_that_closes_in_its_stroke(key):
    ours = line(order("back_pressure", "fail_shut"), outlet={"pressure": 8e5, "kv": 400, key: 12}).simulate()
    valves = {"V": {"at": 4e3, "kv": 400}}
    theirs = line(order("V", "close", over=12), valves=valves).simulate()
    assert float(ours.pressure_max.max()) == approx(float(theirs.pressure_max.max()), rel=1e-6)


def test_a_stroke_time_alone_leaves_the_steady_state_as_it_is():
    assert float(line(outlet={"pressure": 8e5, "stroke_time": 60}).steady().flow[0]) == approx(
        float(line().steady().flow[0])
    )


def test_the_question_about_the_delivery_valve_names_the_outlet():
    outlet = {"pressure": 3e5, "set_pressure": 1.1e6, "kv": 400}
    case = line(order("A", "start", over=1), outlet=outlet, scenario={"initial": {"A": "stopped"}}, tolerances={})
    peak = check(case.updated({"tolerances": "none"}), "surge").value
    found = check(case.updated({"line.pipe.maop": peak * 1.02 / 1.1}), "surge")
    assert found.verdict == "not_established"
    assert "give the `stroke_time` of the line's `outlet`" in found.remark


@pytest.mark.parametrize("rating", [{}, {"max_pressure": 3e6}])
def test_a_suction_has_its_own_rating(rating):
    stations = {"A": {"at": 0}, "B": {"at": 2e3, "max_suction": 8e5} | rating}
    run = line(order("B", "trip"), stations=stations).run()
    surge = next(each for each in run.scenarios["s"].checks if each.limit == "surge")
    assert (surge.place, surge.allowed, surge.holds) == ("B.suction", approx(8.8e5), False)
    assert float(run.steady.result.node_maop.sel(node="B.discharge")) == rating.get("max_pressure", 4e6)
    with pytest.raises(InputError, match="above min_suction"):
        line(stations={"A": {"at": 0, "max_suction": 2e5, "min_suction": 3e5}})


@pytest.mark.parametrize(("action", "acts"), [("fail_open", True), ("fail_shut", False), ("open", False)])
def test_an_interlock_answers_a_valve_that_fails_open(action, acts):
    alarm = {"type": "interlock", "after": "V", "fails_open": True, "device": "A", "delay": 3}
    event, valves = order("V", action), block(opening=0.3)
    result = line(event, valves=valves, controls={"c": alarm}).simulate()
    same = line(event, *[order("A", "trip", at=4.1)] * acts, valves=valves).simulate()
    assert result.speed.values == approx(same.speed.values, abs=0.02)
    assert any("V has failed open" in each for each in result.event_text.values) == acts


def dead_headed(*opens, duration):
    station = {"pump": PUMP | {"min_flow": 0.01, "min_flow_time": 100}, "discharge_valve": {"loss_coefficient": 2}}
    events = [order("A.discharge_valve", "open" if at % 2 else "close", at=each) for at, each in enumerate((1, *opens))]
    timing = {"duration": duration, "time_step": None}
    return line(*events, station=station, scenario=timing, route=[[0, 0], [300, 0]], outlet={"pressure": 1.3e6})


@pytest.mark.parametrize(("opens", "longest"), [([96], 95), ([104], 103), ([61, 81, 151], 110), ([61, 131, 201], 70)])
def test_the_time_under_the_least_flow_adds_up_and_drains_away(opens, longest):
    found = check(dead_headed(*opens, duration="auto"), "min_flow_time")
    assert (found.value, found.holds) == (approx(longest, abs=1.5), longest < 100)


@pytest.mark.parametrize("duration", [10, "auto"])
def test_a_pump_that_is_dead_headed_for_good_or_just_too_long_breaks_a_limit(duration):
    case = dead_headed(duration=duration)
    run = case.run()
    limits = {each.limit: each for each in run.scenarios["s"].checks}
    assert (limits["min_flow"].verdict, limits["min_flow"].final) == ("broken", True)
    assert "min_flow_time" not in limits  # it would tell only how long the run was
    late = {"type": "interlock", "after": "A.discharge_valve", "device": "A", "delay": 103}
    tripped = case.updated({"controls": {"c": late}})
    assert check(tripped, "min_flow_time").verdict == "broken"
    assert "Time under least flow" in render(tripped.run())


def test_a_valve_that_drifts_shut_can_still_be_shut_at_its_own_pace():
    result = line(order("V", "fail_shut", over=100), order("V", "fail_shut", at=11), valves=block()).simulate()
    assert result.opening.values[:, 0] == approx(np.interp(result.time, [1, 11, 29], [1, 0.9, 0]), abs=2e-3)
