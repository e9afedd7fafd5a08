"""Set points that events move, valves that fail, and interlocks on valves, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from surgeline import Case, InputError

DENSITY, BORE, LENGTH = 900.0, 0.5, 10e3
AREA = math.pi * BORE**2 / 4
RESISTANCE = 0.02 * LENGTH / BORE * DENSITY / (2 * AREA**2)  # Pa for each (m³/s)²
PUMP = {"curve": [[q, 200 - 400 * q * q] for q in (0, 0.3, 0.5)], "speed": 300, "inertia": 20}
RISE = DENSITY * 9.80665


def line(*events, scenario=(), controls=(), **keys):
    keys = {
        "route": [[0, 0], [LENGTH, 0]],
        "pipe": {"diameter": BORE, "wave_speed": 1000, "friction_factor": 0.02},
        "inlet": {"pressure": 2e6},
        "outlet": {"pressure": 1e6},
    } | keys
    main = {"duration": 1500, "time_step": 0.5, "events": list(events), **dict(scenario)}
    fluid = {"density": DENSITY, "viscosity": 1e-5, "vapour_pressure": 1e3}
    return Case(fluid=fluid, line=keys, scenarios={"main": main}, controls=dict(controls))


def setting(device, at=10, **keys):
    return {"at": at, "device": device, "action": "set", **keys}


def last_flow(result):
    return float(result.flow.isel(link=0, time=-1))


@pytest.mark.parametrize("control", [None, "back_pressure"])
def test_the_delivery_follows_the_ramp_of_its_set_point(control):
    outlet = {"pressure": 1e6, "set_pressure": 1.2e6, "control": control}
    result = line(setting("back_pressure", pressure=1.7e6, over=100), outlet=outlet).simulate()
    held = result.pressure.sel(node="back_pressure.upstream")
    assert held.values == approx(np.interp(result.time, [10, 110], [1.2e6, 1.7e6]), abs=1)
    assert [float(result.flow[0, 0]), last_flow(result)] == approx(np.sqrt(np.array([8e5, 3e5]) / RESISTANCE), rel=1e-4)


def test_a_later_order_takes_over_from_where_the_set_point_then_is():
    events = (
        setting("back_pressure", pressure_schedule=[[100, 1.6e6], [300, 1.8e6]]),
        setting("back_pressure", 210, pressure=1.3e6, over=50),
    )
    result = line(*events, outlet={"pressure": 1e6, "set_pressure": 1.2e6}).simulate()
    expected = np.interp(result.time, [10, 110, 210, 260], [1.2e6, 1.6e6, 1.7e6, 1.3e6])
    assert result.pressure.sel(node="back_pressure.upstream").values == approx(expected, abs=1)


def test_a_back_pressure_valve_obeys_its_order_and_takes_over_again_without_a_jump():
    route, outlet = [[0, 0], [9e3, 100], [LENGTH, 0]], {"pressure": 0, "control": "back_pressure", "margin": 3e5}
    events = (
        setting("back_pressure", pressure=0.9e6, over=100),
        {"at": 400, "device": "back_pressure", "action": "reset"},
    )
    held = line(*events, route=route, outlet=outlet).simulate().pressure.sel(node="back_pressure.upstream")
    summit = 1e3 - 101325 + 3e5 + 100 * RISE
    own = summit - (2e6 - summit) / 9
    assert held.interp(time=[0, 399, 1500]).values == approx([own, 0.9e6, own], rel=1e-4)
    assert float(abs(held.diff("time")).max()) < 0.05 * (own - 0.9e6)


def test_a_reset_takes_a_valve_back_to_its_own_set_point():
    events = setting("delivery", flow=0.2), {"at": 100, "device": "delivery", "action": "reset", "over": 200}
    result = line(*events, outlet={"pressure": 1e6, "flow": 0.25}).simulate()
    assert result.flow.sel(link="delivery").interp(time=[90, 200, 400]).values == approx([0.2, 0.225, 0.25])


def test_a_delivery_at_fixed_flow_and_its_change():
    result = line(setting("delivery", flow=0.2, over=100), outlet={"pressure": 1e6, "flow": 0.3}).simulate()
    assert result.flow.sel(link="delivery").values == approx(np.interp(result.time, [10, 110], [0.3, 0.2]), abs=1e-6)
    assert result.pressure.sel(node="delivery.upstream")[[0, -1]].values == approx(
        2e6 - RESISTANCE * np.array([0.3, 0.2]) ** 2, rel=1e-4
    )


def test_a_controller_takes_a_new_set_point():
    station = {"at": 0, "pump": PUMP, "control": {"suction": 1e5, "discharge": 2.45e6, "proportional_band": 5e6}}
    event = setting("A.control", pressure=2.4e6, node="A.discharge", over=60)
    result = line(event, stations={"A": station}).simulate()
    assert result.pressure.sel(node="A.discharge")[[0, -1]].values == approx([2.45e6, 2.4e6], rel=1e-4)
    with pytest.raises(InputError, match=r"`node`: A.suction or A.discharge"):
        line(setting("A.control", pressure=2.5e6), stations={"A": station})


REDUCER = {"at": 5e3, "type": "pressure_reducing_valve", "set_pressure": 1.1e6, "loss_coefficient": 100}


def test_a_reducing_valve_that_fails_open_passes_what_its_full_bore_does():
    events = {"at": 10, "device": "V", "action": "fail_open"}, {"at": 200, "device": "V", "action": "close"}
    result = line(*events, valves={"V": REDUCER | {"stroke_time": 40}}).simulate()
    opening, before = result.regulating_valve_opening[:, 0], math.sqrt(2e5 / RESISTANCE)
    first = math.sqrt(RESISTANCE / 4 * before**2 / 8e5)
    assert opening.values == approx(np.interp(result.time, [10, 10 + 40 * (1 - first)], [first, 1]), abs=1e-6)
    assert last_flow(result) == approx(math.sqrt(1e6 / (1.25 * RESISTANCE)), rel=1e-4)
    assert "has failed" in result.attrs["warnings"]


def test_a_valve_that_fails_shut_gives_joukowskys_rise():
    pipe = {"diameter": BORE, "wave_speed": 1000, "friction_factor": 0}
    valve = {"at": 5e3, "type": "flow_control_valve", "set_flow": 0.1}
    result = line(
        {"at": 1, "device": "V", "action": "fail_shut"}, valves={"V": valve}, pipe=pipe, scenario={"duration": 8}
    ).simulate()
    assert float(result.pressure.sel(node="V.upstream").max()) == approx(2e6 + DENSITY * 1000 * 0.1 / AREA)


def test_a_throttle_that_fails_open_ignores_its_controller():
    station = {"at": 0, "pump": PUMP, "control": {"by": "throttle", "discharge": 2.2e6}}
    result = line(
        {"at": 1, "device": "A.throttle", "action": "fail_open", "over": 30}, stations={"A": station}
    ).simulate()
    flow = math.sqrt((1e6 + 200 * RISE) / (1.005 * RESISTANCE + 400 * RISE))
    assert last_flow(result) == approx(flow, rel=1e-3)


def acted(result):
    return result.event_time.values[result.event_kind.values == "protection"].tolist()


def test_a_closing_valve_sets_off_its_interlock_but_a_shut_or_an_opening_one_does_not():
    keys = {
        "stations": {"A": {"at": 0, "pump": PUMP, "trips_with": {"V": 3}}},
        "valves": {"V": {"at": 9e3, "loss_coefficient": 1}},
    }
    closing = line({"at": 10, "device": "V", "action": "close", "over": 100}, **keys).simulate()
    assert acted(closing) == approx([10 + 10 + 3], abs=0.51)
    assert "V is closing: A trip" in closing.event_text.values
    opening = {"at": 10, "device": "V", "action": "open", "over": 100}
    assert acted(line(opening, scenario={"initial": {"V": "closed"}}, **keys).simulate()) == []


@pytest.mark.parametrize(("action", "interlocks"), [("trip", [15]), ("switch_off", [])])
def test_switching_off_coasts_as_a_trip_does_but_sets_off_no_interlock(action, interlocks):
    stations = {"A": {"at": 0}, "B": {"at": 5e3, "trips_with": {"A": 5}}}
    keys = {"stations": stations, "station": {"pump": PUMP}, "scenario": {"duration": 14, "time_step": 0.05}}
    result, tripped = (line({"at": 10, "device": "A", "action": each}, **keys).simulate() for each in (action, "trip"))
    assert result.speed.values == approx(tripped.speed.values)
    keys["scenario"] = {"duration": 30}
    assert acted(line({"at": 10, "device": "A", "action": action}, **keys).simulate()) == approx(interlocks)


def test_a_station_stands_at_its_shut_off_head_behind_its_discharge_valve_while_the_flow_goes_round():
    station = {"at": 5e3, "pump": PUMP, "discharge_valve": {"loss_coefficient": 1}}
    state = line(scenario={"initial": {"A.discharge_valve": "closed"}}, stations={"A": station}).steady("main")
    assert float(state.flow.sel(link="A.bypass")) == approx(math.sqrt(1e6 / RESISTANCE))
    assert float(state.pressure.sel(node="A.manifold")) == approx(1.5e6 + 200 * RISE)


def test_a_line_starts_at_the_standing_pressures_that_its_valves_can_hold():
    keys = {
        "stations": {"A": {"at": 0}, "B": {"at": 5e3}},
        "station": {"pump": PUMP},
        "outlet": {"pressure": 1e6, "set_pressure": 1e6},
    }
    initial = {"A": "stopped", "B": "stopped", "back_pressure": "closed"}
    state = line(
        scenario={"initial": initial, "standing_pressures": {"B.suction": 2.5e6, "B.discharge": 3e6}}, **keys
    ).steady("main")
    assert state.pressure.sel(node=["A.discharge", "back_pressure.upstream"]).values == approx([2.5e6, 3e6])
    del initial["back_pressure"]
    state = line(scenario={"initial": initial, "standing_pressures": {"B.discharge": 3e6}}, **keys).steady("main")
    assert "no shut valve holds" in state.attrs["warnings"]


@pytest.mark.parametrize(
    ("event", "says"),
    [
        (setting("V", flow=0.1), "holds a pressure"),
        (setting("A", pressure=1e6), "regulating valve or controller 'A'"),
        (setting("V", pressure=1e6, node="A.suction"), "goes with a controller"),
        ({"at": 1, "device": "V", "action": "fail_open", "to": 0.5}, "no `to`"),
        ({"at": 1, "device": "A", "action": "fail_open"}, "is a pump"),
    ],
)
def test_bad_input(event, says):
    with pytest.raises(InputError, match=says):
        line(event, valves={"V": REDUCER}, stations={"A": {"at": 0, "pump": PUMP}})


def test_a_scenario_starts_from_its_own_set_point():
    case = line(scenario={"set_points": {"back_pressure": 1.6e6}}, outlet={"pressure": 1e6, "control": "back_pressure"})
    assert case.simulate().flow.values == approx(math.sqrt(4e5 / RESISTANCE))


def test_a_planned_manoeuvre_fails_if_it_trips_a_station():
    station = {"at": 5e3, "pump": PUMP, "low_suction_trip": {"pressure": 0.8e6}}
    keys = {"stations": {"A": station}, "scenario": {"protections_may_act": False}}
    gentle, deep = (line(setting("inlet", pressure=to, over=600), **keys).run() for to in (1.9e6, 1e6))
    assert gentle.holds
    assert [(each.limit, each.place) for each in deep.scenarios["main"].checks if not each.holds] == [
        ("protection", "A.low_suction")
    ]
