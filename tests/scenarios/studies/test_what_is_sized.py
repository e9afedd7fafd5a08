"""Round sizes, relief valves, closures in two stages and options, against closed forms and brute force."""

import itertools
import math
import re

import pytest
from pytest import approx

import surgeline
from scenarios.studies.search.items import find_items
from scenarios.studies.search.space import spaces
from scenarios.studies.search.standard_sizes import FRACTIONS
from tests.scenarios.studies import test_sizing
from tests.scenarios.studies.test_placement_cures import two_stations
from tests.scenarios.studies.test_sizing import AREA, DAMPER, FLOW_SPEED, LENGTH, command, found, holds

PSI, INCH, GALLON = 6894.757293168, 0.0254, 231 * 0.0254**3
VESSEL = {"type": "air_vessel", "at": "end", "volume": "auto"}
RELIEF = {"type": "relief_valve", "at": "end", "kv": "auto", "set_pressure": "auto", "full_lift_pressure": "auto"}
FIRST = {"at": 0.1, "device": "valve", "action": "set", "to": "auto", "over": "auto"}
SECOND = {"at": "auto", "device": "valve", "action": "close", "over": "auto"}


def closure(*given, **keys):
    return test_sizing.closure(*given, **keys).replace(tolerances="none")


def trunk(**station):
    return test_sizing.trunk(**station).replace(tolerances="none")


def series(case):
    space = spaces(case, find_items(case))[0]
    return {variable.key: variable.values for variable in space.variables}


def has_digits(values, unit, digits):
    return all(value / unit == approx(float(f"{value / unit:.{digits}g}"), rel=1e-9) for value in values)


def everything(units):
    vessel = VESSEL | {"precharge": "auto", "inlet": {"diameter": "auto"}}
    air = {"type": "air_valve", "at": "end", "inflow_diameter": "auto", "outflow_diameter": "auto"}
    tower = {"type": "surge_tank", "at": "end", "diameter": "auto"}
    relief = RELIEF | {"tank_volume": "auto", "reseat_pressure": "auto"}
    return closure({"vessel": vessel, "air": air, "tower": tower, "relief": relief}, units=units)


@pytest.mark.parametrize(
    ("units", "pressure", "volume", "bore", "height", "nominal"),
    [
        ("metric", 1e6, 1, 1e-3, 1, [20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300]),
        (
            {"system": "us", "volume": "gal"},
            PSI,
            GALLON,
            INCH,
            12 * INCH,
            [0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10],
        ),
    ],
)
def test_each_series_is_round_in_the_units_of_the_case(units, pressure, volume, bore, height, nominal):
    values = series(everything(units))
    assert has_digits(values["precharge"] + values["set_pressure"], pressure, 4)
    assert has_digits(values["volume"] + values["tank_volume"], volume, 2)
    assert has_digits(values["inlet_diameter"], bore, 2) and has_digits(values["diameter"], height, 2)
    assert [each / bore for each in values["inflow_diameter"][1:]] == approx(nominal)


def test_an_inlet_is_90_or_95_mm():
    assert [each for each in series(everything("metric"))["inlet_diameter"] if 0.086 < each < 0.099] == approx(
        [0.09, 0.095]
    )


@pytest.mark.parametrize("units", ["metric", "us", {"pressure": "bar", "volume": "L", "diameter": "m"}])
def test_a_design_is_saved_with_short_numbers(units, tmp_path):
    case = everything(units)
    space = spaces(case, find_items(case))[0]
    for step in range(1, 30):
        point = tuple(each.values[7 * step % len(each.values)] for each in space.variables)
        space.case.updated(space.changes(point)).save(tmp_path / "design.yaml")
        devices = (tmp_path / "design.yaml").read_text().partition("  vessel:")[2].partition("limits")[0]
        assert "set_pressure" in devices and not re.findall(r"\.\d{7}", devices)


def test_a_flywheel_is_round_in_pounds_and_feet(tmp_path):
    sizing = surgeline.size(trunk(pump={"flywheel": "auto"}).replace(units="us"))
    size = re.search(r"a flywheel of (\S+) lb·ft²", sizing.answer)[1]
    assert sizing.design.line.station.pump.flywheel == approx(float(size) * 0.45359237 * 0.3048**2)
    sizing.design.save(tmp_path / "design.yaml")
    assert has_digits([float(size)], 1, 2) and f"flywheel: {size} lb*ft2" in (tmp_path / "design.yaml").read_text()


def test_the_set_pressure_is_the_highest_at_which_the_least_valve_opens_enough():
    """At the limit of 16 bar the valve passes what a rise of 6 bar does not stop, at the lift that it then has."""
    case = closure({"relief": RELIEF}, maop=16e5, duration=1)
    answer, needed = found(case, "relief"), (FLOW_SPEED - 0.6) * AREA * 3600 / math.sqrt(16)

    def passes(opens):
        return answer["kv"] * min((16e5 - opens) / (0.1 * opens), 1) >= needed

    assert answer["smaller"]["kv"] < needed <= answer["kv"]
    assert answer["set_pressure"] == max(filter(passes, series(case)["set_pressure"]))
    assert answer["full_lift_pressure"] == approx(1.1 * answer["set_pressure"], rel=0.005)


def test_a_valve_that_is_large_enough_is_set_high_although_that_leaves_less_margin():
    case = closure({"relief": RELIEF | {"kv": 100}}, maop=16e5, duration=1)
    lift = (FLOW_SPEED - 0.6) * AREA * 3600 / math.sqrt(16) / 100
    highest = max(each for each in series(case)["set_pressure"] if each * (1 + 0.1 * lift) <= 16e5)
    assert found(case, "relief")["set_pressure"] == highest


@pytest.mark.parametrize(("keys", "reseats"), [({}, 1), ({"reseat_pressure": "auto"}, 0.93)])
@pytest.mark.parametrize("sizing", [{}, {"relief": {"set_pressure": [5e5, 13e5]}}])
def test_a_valve_that_is_set_3_per_cent_low_is_shut_at_the_start_of_every_scenario(keys, reseats, sizing):
    """Friction leaves 9.2 bar at the valve, but at a standstill it has the tank's 10 bar."""
    case = closure({"relief": RELIEF | keys}, sizing=sizing).updated({"pipes.main.friction_factor": 0.1})
    opening = {"initial": {"valve": "closed"}, "events": [{"at": 1, "device": "valve", "action": "open", "over": 9}]}
    assert 9.2e5 < 0.97 * reseats * series(case)["set_pressure"][0] < 10e5
    assert 0.97 * reseats * series(case.updated({("scenarios", "open"): opening}))["set_pressure"][0] > 10e5


def test_the_ranges_suit_every_condition():
    case = closure({"relief": RELIEF}, over="auto")
    case = case.replace(conditions={"full": {"nodes.tank.pressure": 11e5}, "brief": {"scenarios.shut.duration": 6}})
    assert 0.97 * series(case)["set_pressure"][0] > 11e5
    assert max(series(case)["over"]) <= 6 - 0.1 - 4 * LENGTH / 1000


def relieved_by_hand():
    """An ideal valve holds 12 bar, and each round trip of 1 s takes 0.4 m/s from the 0.8 m/s that it first passes."""
    return AREA * (0.8 + 0.4) * 2 * LENGTH / 1000


IDEAL = {"type": "relief_valve", "at": "end", "kv": 1e5, "set_pressure": 12e5, "full_lift_pressure": 12e5}


def test_the_tank_is_the_least_that_takes_what_is_relieved():
    answer = found(closure({"relief": IDEAL | {"tank_volume": "auto"}}), "relief.tank")
    assert answer["smaller"]["tank_volume"] < relieved_by_hand() <= answer["tank_volume"]
    assert answer["binding"]["limit"] == "relief_tank"


def test_a_shared_tank_is_bought_once_and_outlasts_a_valve_that_is_not_needed():
    devices = {"spare": IDEAL | {"tank": "T", "tank_volume": "auto", "kv": "auto"}, "relief": IDEAL | {"tank": "T"}}
    case = closure(devices, sizing={"spare": {"price": 1}, "spare.tank": {"price": 1000}})
    answer = surgeline.size(case).summary()["sizing"]
    assert answer["spare"]["kv"] == 0
    assert answer["spare.tank"]["smaller"]["tank_volume"] < relieved_by_hand() <= answer["spare.tank"]["tank_volume"]
    assert answer["spare.tank"]["price"] == approx(1000 * answer["spare.tank"]["tank_volume"])


def test_a_tank_with_no_room_is_not_one_without_a_limit():
    assert not holds(closure({"relief": IDEAL | {"tank_volume": 0}}), {})
    assert holds(closure({"relief": IDEAL | {"tank_volume": 0}}, over=9), {})


def staged(*events, **keys):
    """Most of the head goes on friction, so the valve does little until it is nearly shut."""
    changes = {"nodes.out.pressure": 9.5e5, "devices.valve.loss_coefficient": 5, "pipes.main.friction_factor": 0.03}
    return closure({}, duration=30, **keys).updated(changes | {"scenarios.shut.events": list(events)})


def events_of(case):
    return surgeline.size(case).design.scenarios["shut"].events


def test_two_stages_are_joined_and_much_quicker_than_one():
    sizing = surgeline.size(staged(FIRST, SECOND))
    (first, second), answer = sizing.design.scenarios["shut"].events, sizing.summary()["sizing"]["valve.close"]
    assert second.at == approx(first.at + first.over, abs=1e-12)
    assert [answer[key] for key in ("to", "first_over", "second_over")] == [first.to, first.over, second.over]
    assert answer["over"] == approx(first.over + second.over)
    assert answer["over"] < 0.6 * events_of(staged(SECOND | {"at": 0.1}))[0].over
    assert sizing.feasible and not any(note.code == "ramp_cut_short" for note in sizing.run.notes)


@pytest.mark.slow
def test_no_two_stages_are_much_quicker():
    total = sum(event.over for event in events_of(staged(FIRST, SECOND))) / 1.2
    for to, share in itertools.product((0.05, 0.1, 0.15, 0.2, 0.3, 0.5), (0.1, 0.2, 0.3, 0.5, 0.7)):
        stages = FIRST | {"to": to, "over": share * total}, SECOND | {"over": (1 - share) * total}
        assert not holds(staged(*stages), {})


@pytest.mark.parametrize(
    "events",
    [
        [FIRST | {"to": 0.2}, SECOND | {"at": 1}],
        [FIRST | {"to": 0.02}, SECOND | {"at": 1, "over": 9}],
        [FIRST, SECOND | {"over": 1}],
        [FIRST | {"over": 1}, SECOND],
        [FIRST, SECOND, {"at": 2, "device": "valve", "action": "open", "over": 5}],
        [FIRST, FIRST | {"at": "auto", "action": "close", "to": 0.1}, SECOND | {"action": "fail_shut"}],
        [SECOND | {"at": 0.1}, {"at": 3, "device": "all", "action": "open", "over": 5}],
    ],
)
def test_no_ramp_that_is_sized_can_be_cut_short(events):
    case = staged(*events, groups={"all": ["valve"]})
    space = spaces(case, find_items(case))[0]
    for point in itertools.product(*((each.values[0], each.values[-1]) for each in space.variables)):
        stages = space.case.updated(space.changes(point)).scenarios["shut"].events
        for (one, other), given in zip(itertools.pairwise(stages), events[1:], strict=True):
            assert one.at + one.over <= other.at + 1e-9
            assert given["at"] != "auto" or other.at == approx(one.at + one.over)
        assert stages[-1].at + stages[-1].over <= 30 - 4 * LENGTH / 1000


@pytest.mark.slow
def test_the_band_of_a_first_stage_ends_within_the_total():
    sizing = {"valve.close": {"over": [20, 22], "first_over": [15, 27]}}
    case = staged(FIRST | {"to": 0.05}, SECOND, sizing=sizing).replace(tolerances="standard")
    answer = found(case, "valve.close")
    assert answer["bands"]["first_over"] == [15, 0.9 * answer["over"]]


def test_a_first_stage_that_cannot_end_before_the_second_is_no_answer():
    """The whole closure needs more than 3 s, and the second stage is given half a second at 1 s."""
    sizing = surgeline.size(staged(FIRST | {"to": 0.02}, SECOND | {"at": 1, "over": 0.5}))
    assert not sizing.feasible and sizing.design.scenarios["shut"].events[0].over <= 0.9


def test_stages_that_are_far_apart_are_each_as_quick_as_if_alone():
    first = FIRST | {"to": 0.05}
    alone, both = events_of(staged(first)), events_of(staged(first, SECOND | {"at": 20}))
    assert 1 < alone[0].over <= both[0].over <= 1.4 * alone[0].over
    reopened = staged(SECOND | {"at": 0.1}, SECOND | {"at": 15, "action": "open"})
    assert [item.name for item in find_items(reopened)] == ["valve.close", "valve.open"]


def test_a_break_point_alone_is_the_one_with_most_margin():
    case = staged(FIRST | {"over": 1}, SECOND | {"over": 3})
    peaks = {to: case.updated({"scenarios.shut.events.0.to": to}).simulate().pressure_max.max() for to in FRACTIONS}
    assert peaks[events_of(case)[0].to] == min(peaks.values())


def options(**prices):
    tower = {"type": "surge_tank", "at": "end", "diameter": "auto"}
    devices = {"vessel": VESSEL, "tower": tower, "relief": IDEAL | {"tank_volume": "auto"}}
    sizing = {name: {"option": f"with a {name}", "price": price} for name, price in prices.items()}
    return closure(devices, sizing=sizing | {"relief.tank": {"price": 100}})


def test_options_are_sized_as_if_alone_and_ranked_by_price(tmp_path):
    case = options(vessel=10, tower=1000, relief=1e-3)
    alone = {name: found(closure({name: case.devices[name]}), name) for name in ("vessel", "tower")}
    result = command(case, tmp_path)
    ranked = surgeline.size(case).summary()["study"]["candidates"]
    assert [list(each) for each in ranked] == [["vessel"], ["tower"], ["relief", "relief.tank"]]
    assert ranked[0]["vessel"]["price"] == approx(10 * alone["vessel"]["volume"])
    assert ranked[1]["tower"]["price"] == approx(1000 * alone["tower"]["diameter"])
    for text in (result.output, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert re.findall(r"with a (vessel|tower|relief)", text)[:3] == ["vessel", "tower", "relief"]
    design = surgeline.load(tmp_path / "out" / "design.yaml")
    assert list(design.devices) == ["valve", "vessel"] and design.run().holds


@pytest.mark.slow
def test_what_conditions_and_tolerances_say_of_another_option_goes_with_it(tmp_path):
    devices = {"vessel": VESSEL, "tower": {"type": "surge_tank", "at": "end", "diameter": "auto"}}
    sizing = {"vessel": {"option": "a", "price": 1000}, "tower": {"option": "b", "price": 1}}
    case = closure(devices, sizing=sizing).replace(
        conditions={"cold": {"devices.vessel.polytropic_exponent": 1.4, "nodes.tank.pressure": 10.2e5}},
        tolerances={"precharge": "5 %", "devices.vessel.volume": "2 %"},
    )
    surgeline.size(case).design.save(tmp_path / "design.yaml")
    design = surgeline.load(tmp_path / "design.yaml")
    assert "vessel" not in (tmp_path / "design.yaml").read_text()
    assert list(design.conditions["cold"]) == ["nodes.tank.pressure"] and design.run().holds


@pytest.mark.slow
def test_placement_keeps_only_the_cheapest_option():
    vessel = VESSEL | {"at": "suction"}
    stations = {"PS1": {"at": 0}, "PS2": {"at": "auto", "devices": {"dear": vessel, "cheap": vessel}}}
    dip = {"device": "PS1", "action": "set", "schedule": [[2, 0.7], [12, 0.7], [16, 1.0]]}
    case = two_stations(
        dip, stations=stations, inlet={"pressure": 6e5}, outlet={"pressure": 7e5}, keep_out=[[1e3, 54e3]]
    )
    sizing = {"PS2.dear": {"option": "a", "price": 10}, "PS2.cheap": {"option": "b", "price": 1}}
    answer = surgeline.place(case.replace(sizing=sizing, tolerances="none"))
    assert answer.feasible and list(answer.design.line.stations["PS2"].devices) == ["cheap"]


def test_a_flywheel_competes_with_a_station_s_damper_and_what_has_no_option_is_in_both():
    air = {"type": "air_valve", "at": "discharge", "inflow_diameter": "auto", "outflow_diameter": 0.01}
    case = trunk(pump={"flywheel": "auto"}, devices={"damper": DAMPER | {"at": "discharge"}, "air": air})
    sizing = {"station.pump": {"option": "a", "price": 1}, "station.damper": {"option": "b", "price": 1}}
    case = case.replace(sizing=sizing | {"station.air": {"price": 1}})
    one, other = (
        space.case.updated(space.changes(space.start)).line.station for space in spaces(case, find_items(case))
    )
    assert (list(one.devices), one.pump.flywheel > 0) == (["air"], True)
    assert (list(other.devices), other.pump.flywheel) == (["damper", "air"], 0)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (lambda: closure({"relief": RELIEF | {"full_lift_pressure": 13e5}}), "make both `auto`, or neither"),
        (lambda: closure({"relief": RELIEF}, maop=10.2e5), "must be set above 1.050 MPa, which leaves no room"),
        (lambda: closure({"relief": RELIEF}, sizing={"relief": {"set_pressure": [9e5, 10e5]}}), "must be set above"),
        (lambda: everything("us").replace(sizing={"relief": {"tank_volume": [1, 2]}}), "under 'relief.tank'"),
        (
            lambda: closure({n: IDEAL | {"tank": "T", "tank_volume": v} for n, v in (("a", "auto"), ("b", 2))}),
            "`auto` on another device",
        ),
        (lambda: staged(SECOND), "but there is none"),
        (lambda: staged(FIRST), "only at a break point"),
        (lambda: staged(FIRST | {"over": None}, SECOND), "give `over`"),
        (lambda: staged(FIRST | {"over": None, "to": 0.5}, SECOND), "the event before has none"),
        (lambda: staged(FIRST | {"stagger": 1}, SECOND), "at least that of the event"),
        (lambda: staged(FIRST, SECOND | {"action": "open"}), "has no room between"),
        (lambda: staged(FIRST, SECOND | {"at": 0.1}), "would cut short"),
        (lambda: staged(FIRST, SECOND | {"at": 2}, sizing={"valve.close": {"first_over": [1, 3]}}), "would cut short"),
        (
            lambda: staged(FIRST, SECOND).updated({("scenarios", "other"): {"events": [SECOND | {"at": 1}]}}),
            "the same stages",
        ),
        (lambda: closure({"v": VESSEL}, sizing={"v": {"option": "a", "price": 1}}), "no other option"),
        (lambda: closure({"v": VESSEL, "d": DAMPER}, sizing={n: {"option": n} for n in "vd"}), "ranked by price"),
        (lambda: closure({}, over="auto", sizing={"valve.close": {"option": "a"}}), "can be left out"),
    ],
)
def test_bad_input_is_refused_with_its_cause(case, words):
    with pytest.raises(surgeline.InputError, match=re.escape(words)):
        surgeline.size(case())
