"""Settings before hardware, and hardware by its price. Every answer and every remedy is run again as a plain case."""

import math
from functools import cache

import pytest

import surgeline
from surgeline import Case, place

PUMP = {"curve": [[0, 290], [0.25, 260], [0.4, 213.2]], "speed": 312, "efficiency": 0.8, "inertia": 15}
FLUID = {"density": 860, "viscosity": "15 cSt", "vapour_pressure": 30e3}
STEEL = {"diameter": 0.5, "wall_thickness": 0.007, "material": "steel", "friction_factor": 0.02, "maop": 4e6}


def two_stations(event, placement=(), **line):
    line = {
        "route": [[0, 0], [100e3, 0]],
        "pipe": STEEL,
        "inlet": {"pressure": 1.4e6},
        "outlet": {"pressure": 1.5e6},
        "station": {"pump": PUMP, "min_suction": 0.3e6},
        "stations": {"PS1": {"at": 0}, "PS2": {"at": 50e3}},
    } | line
    scenarios = {"upset": {"duration": 400, "events": [{"at": 5} | event]}}
    return Case(
        fluid=FLUID | {"bulk_modulus": 1.5e9},
        line=line,
        scenarios=scenarios,
        placement=dict(placement),
        tolerances="none",
    )


def closing(**placement):
    valves = {"ESD": {"at": 99e3, "loss_coefficient": 1}}
    return two_stations({"device": "ESD", "action": "close", "over": 90}, placement, valves=valves)


def test_a_closing_valve_gets_an_interlock_and_no_hardware(tmp_path):
    assert not closing().run().holds
    answer = place(closing())
    answer.write(tmp_path)
    design = surgeline.load(tmp_path / "design.yaml")
    assert design.run().holds
    assert [note.code for note in answer.settings] == ["interlock"]
    assert ("ESD", "PS2") in [(each.after, each.device) for each in design.controls.values()]
    assert "An interlock trips" in (tmp_path / "design.yaml").read_text(encoding="utf-8")
    assert answer.summary()["placement"]["hardware"] is None


@cache
def without_settings(**prices):
    return place(closing(settings=False, prices=prices))


@pytest.mark.slow
def test_hardware_without_a_price_is_only_offered_and_no_damper_is_offered_against_trapped_pressure(tmp_path):
    answer = without_settings()
    answer.write(tmp_path)
    options = answer.summary()["placement"]["options"]
    assert not answer.feasible
    assert [each["code"] for each in options] == ["thicker_wall"]
    remedy = surgeline.load(tmp_path / options[0]["file"])
    assert remedy.run(verify=True).holds
    heavier = max(remedy.line.sections, key=lambda each: each.maop)
    assert heavier.wall_thickness == pytest.approx(0.007 * heavier.maop / 4e6, abs=1e-4)
    assert heavier.diameter + 2 * heavier.wall_thickness == pytest.approx(0.514)


def surge(**prices):
    """The valve opens again, so the line ends as it began."""
    event = {"device": "V", "action": "set", "schedule": [[3, 0.0], [20, 0.0], [60, 1.0]]}
    valves = {"V": {"at": 56e3, "loss_coefficient": 1}}
    return two_stations(event, {"settings": False, "prices": prices}, valves=valves, outlet={"pressure": 1.6e6})


@pytest.mark.parametrize("dear", ["relief_valve", "heavier_wall"])
@pytest.mark.slow
def test_the_cheapest_hardware_with_a_price_goes_into_the_design(dear):
    prices = {"relief_valve": 1.0, "heavier_wall": 0.1, "damper": 1e3} | {dear: 1e6}
    answer = place(surge(**prices))
    summary = answer.summary()["placement"]
    assert answer.feasible
    assert list(summary["hardware"]["amounts"]) == list({"relief_valve", "heavier_wall"} - {dear})
    paid = [each["price"] for each in summary["options"] if each["amounts"]]
    assert summary["hardware"]["price"] < paid[0] and paid == sorted(paid)
    assert {"damper", dear} <= {kind for each in summary["options"] for kind in each["amounts"]}
    assert all(each.run().holds for each in answer.remedies)


def test_a_damper_that_is_proposed_has_the_least_count_that_holds():
    dip = {"device": "PS1", "action": "set", "schedule": [[2, 0.7], [12, 0.7], [16, 1.0]]}
    line = {"stations": {"PS1": {"at": 0}, "PS2": {"at": 54e3}}, "inlet": {"pressure": 0.6e6}}
    answer = place(two_stations(dip, {"prices": {"damper": 1.0}}, outlet={"pressure": 0.7e6}, **line))
    count, key = answer.design.line.stations["PS2"].devices["suction_damper"].count, "line.stations.PS2.devices"
    assert answer.summary()["placement"]["hardware"]["amounts"] == {"damper": pytest.approx(count * math.pi / 6)}
    verdicts = [answer.design.updated({f"{key}.suction_damper.count": each}).run().holds for each in range(count + 1)]
    assert verdicts == [False] * count + [True]


@pytest.mark.slow
def test_a_damper_is_sized_with_the_place_of_its_station_and_more_of_it_widens_the_range():
    damper = {"type": "damper", "at": "suction", "element": {"shape": "sphere", "diameter": 1.5}, "precharge": 0.2e6}
    stations = {"PS1": {"at": 0}, "PS2": {"at": "auto", "devices": {"damper": damper | {"count": "auto"}}}}
    dip = {"device": "PS1", "action": "set", "schedule": [[2, 0.7], [12, 0.7], [16, 1.0]]}
    case = two_stations(dip, stations=stations, inlet={"pressure": 0.6e6}, outlet={"pressure": 0.7e6})
    case = case.updated({"line.keep_out": [[1e3, 54e3]]})
    answer = place(case)
    summary, key = answer.summary(), "line.stations.PS2.devices.damper.count"
    count = summary["sizing"]["PS2.damper"]["count"]
    assert answer.feasible and count > 0
    for at in (54e3, 54.5e3, 55e3, 56e3):
        assert not answer.design.updated({key: count - 1, "line.stations.PS2.at": at}).run().holds
    trade = {each["sizes"]["PS2.damper"]: each["ranges"].get("PS2") for each in summary["placement"]["trade"]}
    assert trade[0] is None
    assert trade[count][1] < trade[4 * count][1]
    ends = ({key: 4 * count, "line.stations.PS2.at": trade[4 * count][1] + beyond} for beyond in (0, 150))
    assert [answer.design.updated(each).run().holds for each in ends] == [True, False]


def test_a_standard_start_that_trips_a_station_fails_although_every_pressure_is_kept():
    line = two_stations({"device": "PS2", "action": "trip"}).updated({"scenarios": {}})
    design = place(line).design
    suction = design.simulate("restart_PS2")["pressure"].sel(node="PS2.suction").values
    trip = {"line.stations.PS2.low_suction_trip": {"pressure": (suction.min() + suction[-1]) / 2}}
    guarded = design.updated(trip | {"scenarios": {"restart": design.scenarios["restart_PS2"]}})
    assert [check.limit for check in guarded.run().scenarios["restart"].checks if not check.holds] == ["protection"]
    assert guarded.updated({"scenarios.restart.protections_may_act": True}).run().holds
