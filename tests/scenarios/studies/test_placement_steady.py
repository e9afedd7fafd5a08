"""Steady placement against closed forms and brute force."""

import math
from importlib.resources import files
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import surgeline
from scenarios.declare.assembly import model_of
from scenarios.studies.placement import classical
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.steady.profile import GridMargins
from scenarios.studies.placement.steady.programme import best_points
from surgeline import Case, InputError, place

RHO_G, BORE, FRICTION, LENGTH = 860 * 9.80665, 0.7, 0.016, 120e3
INLET, OUTLET, MAOP, SUCTION, VAPOUR = 0.6e6, 0.4e6, 6.3e6, 0.3e6, 30e3 - 101325


def case(placement=None, **line):
    pump = {"curve": [[0, 290], [0.5, 270], [1.0, 210]], "efficiency": 0.86}
    line = {
        "route": [[0, 0], [LENGTH, 0]],
        "pipe": {"diameter": BORE, "wave_speed": 1000, "friction_factor": FRICTION, "maop": MAOP},
        "inlet": {"pressure": INLET},
        "outlet": {"pressure": OUTLET},
        "station": {"pumps": 2, "pump": pump, "min_suction": SUCTION},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": "auto"}},
    } | line
    fluid = {"density": 860, "viscosity": "15 cSt", "vapour_pressure": 30e3}
    return Case(fluid=fluid, line=line, placement=placement or {}, tolerances="none")


def rise(flow, pumps=2):
    return pumps * RHO_G * (290 - 80 * flow**2)


def slope(flow, friction=FRICTION):
    return friction / BORE * 860 * (flow / (math.pi * BORE**2 / 4)) ** 2 / 2


def balance(pumps=4, length=LENGTH, friction=FRICTION, lift=0):
    return brentq(lambda q: INLET + rise(q, pumps) - slope(q, friction) * length - RHO_G * lift - OUTLET, 0, 1.9)


def level_range(friction=FRICTION):
    q = balance(friction=friction)
    return (INLET + 2 * rise(q) - MAOP) / slope(q, friction), (INLET + rise(q) - SUCTION) / slope(q, friction)


def found(case):
    return place(case, steady_only=True).summary()["placement"]


def limits(station):
    return [end["limit"] for end in station["set_by"]]


def test_level_line_has_the_closed_form_range_and_stands_in_its_middle():
    answer, expected = found(case()), level_range()
    station = answer["steady"]["PS2"]
    assert station["range"] == pytest.approx(expected, abs=10)
    assert station["chainage"] == round(np.mean(expected), -2)
    assert limits(station) == ["maop", "suction"]
    assert answer["steady"]["PS1"]["range"] == pytest.approx([0, (INLET - SUCTION) / slope(balance())], abs=10)
    assert answer["classical"]["second_station"] == pytest.approx(expected[1], abs=1)
    assert answer["classical"]["sections"][0]["round_trip"] == pytest.approx(2 * station["chainage"] / 1000)


def test_a_narrow_hill_ends_the_range():
    """Its top is under the least suction and over vapour pressure, so the line may cross it but no station."""
    q = balance()
    top = (INLET + rise(q) - slope(q) * 55e3 - 0.2e6) / RHO_G
    station = found(case(route=[[0, 0], [54.9e3, 0], [55e3, top], [55.1e3, 0], [LENGTH, 0]]))["steady"]["PS2"]
    end = brentq(lambda x: INLET + rise(q) - slope(q) * x - RHO_G * top * (x - 54.9e3) / 100 - SUCTION, 54.9e3, 55e3)
    assert station["range"][1] == pytest.approx(end, abs=10)


def test_keep_out_sites_and_a_thinner_wall():
    nearest, farthest = level_range()
    station = found(case(keep_out=[[30e3, 50e3]]))["steady"]["PS2"]
    assert station["chainage"] == 50e3
    assert station["range"] == pytest.approx([50e3, farthest], abs=10)
    assert limits(station) == ["keep_out", "suction"]
    station = found(case({"sites": [nearest - 500, 33e3, 52e3, farthest + 500]}))["steady"]["PS2"]
    assert (station["chainage"], station["range"]) == (52e3, [33e3, 52e3])
    station = found(case(sections=[{"from": 20e3, "to": 55e3, "maop": 4e6}]))["steady"]["PS2"]
    assert station["range"] == pytest.approx([55e3, farthest], abs=10)


def test_a_valve_at_the_best_position_is_no_obstacle():
    answer = found(case({"sites": [40e3]}, valves={"V": {"at": 40e3, "diameter": BORE, "loss_coefficient": 0.2}}))
    assert answer["feasible"]


def test_every_condition_narrows_the_range():
    ranges = level_range(), level_range(0.009)
    smooth = case({"conditions": {"smooth": {"line.pipe.friction_factor": 0.009}}})
    assert found(smooth)["worst"]["limit"] == "pump_curve"
    station = found(smooth.updated({"limits.pump_curve": False}))["steady"]["PS2"]
    assert station["range"] == pytest.approx([max(r[0] for r in ranges), min(r[1] for r in ranges)], abs=10)


@pytest.mark.slow
def test_a_stopped_station_is_passed_by_and_a_failing_condition_fails_the_design():
    conditions = {"outage": {"line.stopped": ["PS2"]}}
    study = place(case({"conditions": conditions}, throughput=1.05 * balance(2)), steady_only=True)
    worst = study.summary()["placement"]["worst"]
    assert not study.feasible
    assert not study.design.run(steady_only=True).holds
    assert (worst["condition"], worst["limit"]) == ("outage", "throughput")
    assert worst["value"] == pytest.approx(balance(2), rel=1e-4)


@pytest.mark.parametrize("count", [2, 4])
def test_fewest_stations_carry_the_throughput(count):
    flow = 0.99 * balance(2 * count, 400e3)
    answer = found(case(route=[[0, 0], [400e3, 0]], stations="auto", throughput=flow))
    assert answer["count"] == count
    assert answer["classical"]["unrounded"] == pytest.approx(slope(flow) * 400e3 / rise(flow), rel=1e-4)


def test_a_throughput_beyond_the_pumps_is_not_feasible():
    """Their head is nil at 1.9 m³/s."""
    answer = found(case(stations="auto", throughput=3.0))
    assert (answer["feasible"], answer["worst"]["limit"]) == (False, "throughput")


def test_a_summit_sets_the_count_behind_a_back_pressure_valve():
    flow, route = 0.7, [[0, 0], [150e3, 700], [170e3, 0]]
    needed = (slope(flow) * 150e3 + RHO_G * 700 + VAPOUR + 50e3 - INLET) / rise(flow)
    outlet = {"pressure": OUTLET, "control": "back_pressure"}
    answer = found(case(route=route, stations="auto", throughput=flow, outlet=outlet))
    assert answer["feasible"]
    assert answer["count"] == math.ceil(needed) > answer["classical"]["stations"]


def test_three_unlike_stations_on_rough_ground_match_brute_force():
    x = np.linspace(0, 180e3, 1801)
    z = 60 * np.sin(x / 7e3) + 25 * np.sin(x / 1.3e3) + x / 2e3
    stations = {"A": {"at": 0}, "B": {"at": "auto", "pumps": 1}, "C": {"at": "auto"}}
    layout = place(case(route=np.transpose([x, z]).tolist(), stations=stations), steady_only=True).layout
    q = balance(5, 180e3, lift=z[-1])

    def margin(b, c):
        """The least that the positions can change: from B's first possible place to 20 km before the outlet."""
        points = np.sort(np.append(x, [b - 1e-6, b + 1e-6, c - 1e-6, c + 1e-6]))
        p = INLET - slope(q) * points - RHO_G * np.interp(points, x, z)
        p += rise(q) + rise(q, 1) * (points > b) + rise(q) * (points > c)
        suctions = p[np.searchsorted(points, [b, c]) - 1]
        return min((MAOP - p[points > b]).min(), (p[points < c] - VAPOUR).min(), suctions.min() - SUCTION)

    best = max(margin(b, c) for b, c in combinations(np.arange(10e3, 130e3, 1e3), 2))
    assert best > 0
    assert margin(layout["B"], layout["C"]) >= best - 100


def test_a_discharge_controller_has_its_closed_form_range():
    """It holds PS1 at 4 MPa, so the flow is less than the pumps would give."""
    stations = {"PS1": {"at": 0, "control": {"discharge": 4e6}}, "PS2": {"at": "auto"}}
    q = brentq(lambda q: 4e6 + rise(q) - slope(q) * LENGTH - OUTLET, 0, 1.9)
    expected = (4e6 + rise(q) - MAOP) / slope(q), (4e6 - SUCTION) / slope(q)
    assert found(case(stations=stations))["steady"]["PS2"]["range"] == pytest.approx(expected, abs=10)


@pytest.mark.parametrize("seed", range(20))
def test_programme_matches_every_layout_worst_margin_first(seed):
    random, grid = np.random.default_rng(seed), np.arange(12.0)
    margins = GridMargins(1e6 * random.normal(size=(4, 11)), 1e6 * random.normal(size=(3, 12)))
    permitted = random.random((3, 12)) < 0.8

    def rising(points):
        cells = [margins.cells[k, a:b] for k, (a, b) in enumerate(pairwise([0, *points, 11]))]
        return sorted(np.concatenate([*cells, margins.stands[range(3), points]]))

    layouts = [each for each in combinations(range(12), 3) if permitted[range(3), each].all()]
    assert tuple(best_points(grid, 1.0, margins, permitted)) == max(layouts, key=rising)


def test_longest_section_agrees_with_the_station_count():
    longest = classical.longest_section(500.0, 0.0, 0.004, reserve=1.2)
    assert classical.station_count(0.004 * 3 * longest, 0.0, 500.0, reserve=1.2) == pytest.approx(3)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"stations": "auto"}, "throughput"),
        ({"keep_out": [[0, LENGTH]]}, "no room for PS2"),
        ({"placement": {"sites": [2 * LENGTH]}}, "off the route"),
        ({"placement": {"conditions": {"winter": {"fluid.density": "900"}}}}, "unit"),
        ({"placement": {"conditions": {"winter": {"fluid.viscocity": "9 cSt"}}}}, "viscocity"),
        ({"placement": {"conditions": {"moved": {"line.stations.PS2.at": "9 km"}}}}, "position"),
        ({"stations": {"A": {"at": 9e3}, "B": {"at": "auto"}, "C": {"at": 0}}}, "order of the route"),
        ({"stopped": ["PS3"]}, "PS3"),
    ],
)
def test_bad_input(keys, says):
    with pytest.raises(InputError, match=says):
        found(case(**keys))


def test_a_station_that_a_condition_stops_is_not_started_by_the_scenarios_of_the_case():
    case = surgeline.load(files("scenarios.examples") / "line_reliability.yaml")
    events = [{"at": 1, "device": name, "action": "start", "over": 2} for name in ("PS2.pump1", "PS3")]
    start = {"duration": 5, "time_step": 1, "initial": {"PS2": "stopped", "PS3": "stopped"}, "events": events}
    case = case.replace(scenarios={"start": start}, placement={"conditions": {"outage": {"line.stopped": ["PS3"]}}})
    problem = PlacementProblem(case)
    for condition, speeds in (("base", [1, 1]), ("outage", [1, 0])):
        speed = problem.case(problem.fixed, condition).simulate().speed.isel(time=-1)
        assert speed.sel(pump=["PS2.pump1", "PS3.pump1"]).values.tolist() == speeds


def test_the_stations_of_a_line_tell_their_parts_and_the_pipes_between_them():
    stations = {"B": {"at": 60e3, "discharge_valve": {"loss_coefficient": 1}}, "A": {"at": 0}}
    valves, outlet = {"V": {"at": 90e3, "loss_coefficient": 1}}, {"pressure": OUTLET, "control": "back_pressure"}
    model = model_of(case(stations=stations, valves=valves, outlet=outlet, sections=[{"to": 20e3, "maop": 7e6}]))
    assert list(model.stations) == ["A", "B", "V", "back_pressure"]
    assert model.sections == [(), ("A-B.1", "A-B.2"), ("B-V",), ("V-outlet",), ()]
    links = model.network.links
    for station in model.stations.values():
        assert all(links[pipe][1] == station.upstream for pipe in station.pipes[-1:])
        assert {node for name in station.pumps + station.valves for node in links[name]} <= set(station.nodes)
    assert (model.stations["B"].valves, len(model.stations["B"].pumps)) == (("B.discharge_valve",), 2)
