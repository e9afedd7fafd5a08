"""The standstill, reducing stations and the duty, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from surgeline import Case, InputError, place

DENSITY, BORE, FRICTION, MAOP = 850.0, 0.5, 0.02, 7e6
RHO_G, AREA = DENSITY * 9.80665, math.pi * BORE**2 / 4
FULL = 40e3 - 101325 + 50e3  # Pa at a summit of the still line
PUMP = {"curve": [[0, 370], [0.28, 300], [0.36, 254.2857142857143]], "speed": 312, "inertia": 20}


def line(route, limits=(), placement=(), **keys):
    pipes, nodes = keys.pop("pipes", {}), keys.pop("tanks", {})
    keys = {
        "route": [[1e3 * km, z] for km, z in route],
        "throughput": 0.26,
        "pipe": {"diameter": BORE, "wave_speed": 1000, "friction_factor": FRICTION, "maop": MAOP},
        "inlet": {"pressure": 0.8e6},
        "outlet": {"pressure": 0.3e6, "control": "back_pressure", "margin": 0.3e6},
        "station": {"pumps": 2, "pump": PUMP, "min_suction": 0.3e6},
        "stations": "auto",
    } | keys
    fluid = {"density": DENSITY, "viscosity": 1e-5, "vapour_pressure": 40e3}
    return Case(
        fluid=fluid,
        line=keys,
        limits=dict(limits),
        placement=dict(placement),
        pipes=pipes,
        nodes=nodes,
        tolerances="none",
    )


def found(case):
    return place(case, steady_only=True).summary()["placement"]


def standstill(case):
    return next(check for check in case.run(steady_only=True).steady.checks if check.limit == "standstill")


HILL = [(0, 0), (30, 300), (60, 0)]
ONE = {"stations": {"A": {"at": 0}}, "limits": {"standstill": True}}


@pytest.mark.parametrize(
    ("route", "keys", "expected"),
    [
        (HILL, {}, FULL + 300 * RHO_G),
        ([(0, 500), (60, 0)], {}, 0.8e6 + 500 * RHO_G),
        (
            [(0, 0), (20, 300), (40, 100), (60, -100)],
            {"stations": {"A": {"at": 0}, "B": {"at": 40e3}}},
            FULL + 400 * RHO_G,
        ),
        (
            [(0, 300), (10, 0), (30, 200), (60, 600)],
            {"stations": {"A": {"at": 0}, "B": {"at": 30e3}}},
            FULL + 400 * RHO_G,
        ),
        (
            [(0, 100), (30, 300), (60, 0)],
            {"valves": {"V": {"at": 45e3, "type": "pressure_sustaining_valve", "set_pressure": 1e6}}},
            FULL + 200 * RHO_G,
        ),
        (
            HILL,
            {"valves": {"V": {"at": 45e3, "type": "pressure_reducing_valve", "set_pressure": 1.5e6}}},
            FULL + 300 * RHO_G,
        ),
        (
            [(0, 0), (30, 300), (60, -300)],
            {"valves": {"V": {"at": 45e3, "type": "pressure_reducing_valve", "set_pressure": 1e6}}},
            1e6 + 300 * RHO_G,
        ),
        ([(0, 0), (30, 300), (60, -300)], {"valves": {"V": {"at": 45e3, "loss_coefficient": 1}}}, FULL + 600 * RHO_G),
    ],
    ids=[
        "summit",
        "inlet",
        "through a bypass",
        "not back through a station",
        "sustaining",
        "reducing above",
        "reducing",
        "block valve",
    ],
)
def test_the_standstill_pressure(route, keys, expected):
    assert standstill(line(route, **ONE | keys)).value == approx(expected)


def test_the_standstill_reaches_a_branch_and_a_stations_own_rating():
    branch = {"from": "tee", "to": "depot", "length": 9e3, "diameter": 0.1, "wave_speed": 1000, "friction_factor": 0.03}
    keys = {"nodes": {"tee": 45e3}, "tanks": {"depot": {"elevation": -400, "pressure": 0}}}
    check = standstill(line(HILL, pipes={"spur": branch | {"maop": 5e6}}, **ONE | keys))
    assert (check.holds, check.place, check.value) == (False, "spur", approx(FULL + 700 * RHO_G))
    stations = {"A": {"at": 0}, "B": {"at": 55e3, "max_pressure": 2e6}}
    assert standstill(line(HILL, **ONE | {"stations": stations})).margin == approx(2e6 - FULL - 250 * RHO_G)


def test_a_descent_is_refused_at_once_and_its_remedies_hold():
    answer = place(line([(0, 0), (40, 400), (100, -600)]))
    summary = answer.summary()["placement"]
    assert (answer.feasible, summary["count"], summary["worst"]["limit"]) == (False, 1, "standstill")
    assert "needs a reducing station" in answer.answer
    assert {each["code"] for each in summary["options"]} == {"thicker_wall", "more_reducing_stations"}
    assert all(each.run(steady_only=True).holds for each in answer.remedies)
    assert not answer.design.run(steady_only=True).holds
    wall = next(each for each in answer.remedies if each.line.sections).line.sections[0]
    over = 100e3 - 60e3 * (FULL + 1000 * RHO_G - MAOP) / (1000 * RHO_G)
    assert over - 2500 < wall.from_ <= over


@pytest.mark.parametrize("fall", [700, 1000, 1600, 2400])
def test_the_fewest_reducing_stations_part_the_column_evenly(fall):
    answer = found(line([(0, 0), (40, 400), (100, 400 - fall)], reducing_stations="auto"))
    reach = (MAOP - FULL) / RHO_G * 60e3 / fall
    count = math.ceil(60e3 / reach) - 1
    assert (answer["feasible"], answer["count"], answer["reducing_count"]) == (True, 1, count)
    places = np.linspace(40e3, 100e3, count + 2)
    for number in range(1, count + 1):
        station, held = answer["steady"][f"PRS{number}"], answer["reducing_stations"][f"PRS{number}"]
        assert station["chainage"] == approx(places[number], abs=100)
        assert held["standstill_pressure"] == approx(FULL + RHO_G * fall / (count + 1), rel=0.01)
        # In flow, each summit is 0.25 MPa higher than at rest, and friction may take more or less than that.
        assert max(places[number + 1] - reach, places[number - 1] + 100) - 110 <= station["range"][0] < places[number]
        assert places[number] < station["range"][1] <= min(places[number - 1] + reach, places[number + 1]) + 10


def test_a_reducing_stations_set_point_keeps_the_summit_at_its_margin():
    answer = place(line([(0, 0), (40, 400), (100, -800)], reducing_stations="auto"), steady_only=True)
    flow = float(answer.design.steady().flow[0])
    friction = FRICTION * 30e3 / BORE * DENSITY * (flow / AREA) ** 2 / 2
    held = answer.summary()["placement"]["reducing_stations"]["PRS1"]
    assert held["set_point"] == approx(40e3 - 101325 + 0.3e6 + 600 * RHO_G - friction, rel=1e-4)


def test_a_reducing_station_keeps_out_of_a_zone_or_says_that_it_cannot():
    route = [(0, 0), (40, 400), (100, -800)]
    assert found(line(route, reducing_stations="auto", keep_out=[[62e3, 90e3]]))["steady"]["PRS1"]["chainage"] == 62e3
    answer = place(line(route, reducing_stations="auto", keep_out=[[42e3, 98e3]]), steady_only=True)
    assert not answer.feasible
    assert "no reducing station on the ground that is allowed" in answer.answer


def test_stations_stand_on_both_sides_of_a_reducing_station():
    answer = place(line([(0, 0), (30, 420), (60, -500), (150, 150)], reducing_stations="auto"), steady_only=True)
    assert answer.feasible
    assert list(answer.layout) == ["PS1", "PRS1", "PS2"]


def test_gravity_does_not_carry_the_pumps_off_their_curves():
    """Left open, the line would run at 0.41 m³/s, and the curve ends at 0.36."""
    case = line([(0, 450), (90, 0)], outlet={"pressure": 0.3e6})
    answer = place(case, steady_only=True)
    state = answer.design.steady()
    assert answer.feasible and len(answer.layout) == 1
    assert 0.26 <= float(state.flow[0]) <= 0.36 * float(state.speed[0]) * 1.001
    assert [note.code for note in answer.settings] in (["slower_pumps"], ["throttled"])
    untouched = found(case.updated({"placement.settings": False, "line.stations": {"PS1": {"at": 0}}}))
    assert (untouched["feasible"], untouched["worst"]["limit"]) == (False, "pump_curve")
    assert found(case.updated({"limits.pump_curve": False}))["settings"] == []


@pytest.mark.parametrize(("drive", "count"), [("variable", 2), ("fixed", 3)])
@pytest.mark.slow
def test_a_lower_speed_saves_a_station_only_with_drives(drive, count):
    """Two stations have a third more head than the duty needs, and at full speed the first is over the MAOP."""
    pipe = {"diameter": BORE, "wave_speed": 1000, "friction_factor": FRICTION, "maop": 5.2e6}
    keys = {"pipe": pipe, "outlet": {"pressure": 0.8e6}, "placement": {"procedure": {"drive": drive}}}
    answer = place(line([(0, 0), (250, 0)], **keys), steady_only=True)
    assert (answer.feasible, len(answer.layout)) == (True, count)
    assert ("Variable-speed" in answer.answer) == (drive == "variable")
    if drive == "fixed":
        assert "Then 2 pump stations will do" in answer.summary()["placement"]["remedies"][0]
        assert answer.remedies[0].run(steady_only=True).holds


@pytest.mark.parametrize(("step", "resolution"), [(20.0, 1.0), (100.0, 10.0), (2000.0, 100.0)])
def test_places_are_quoted_no_more_finely_than_the_survey_supports(step, resolution):
    km = np.arange(0, 200e3 + 1, step) / 1e3
    answer = place(line(list(zip(km, 1.37 * km, strict=True))), steady_only=True)
    assert answer.layout["PS2"] % resolution == 0
    assert f"PS2 at {answer.layout['PS2'] / 1e3:.{3 - round(math.log10(resolution))}f} km" in answer.answer


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"reducing_stations": {"R": {}}}, "at: this key is required"),
        ({"reducing_stations": {"A": {"at": 9e3}}}, "already has something"),
        ({"valves": {"V": {"at": 9e3, "type": "damper"}}}, "unknown type 'damper'"),
        ({"valves": {"V": {"at": 9e3, "type": "pressure_reducing_valve"}}}, "set_pressure"),
    ],
)
def test_bad_input(keys, says):
    with pytest.raises(InputError, match=says):
        line(HILL, **ONE | keys)
