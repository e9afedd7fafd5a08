"""`air_valves: auto` and `at: auto`. Each answer is checked by runs of the design, with and without its parts."""

from importlib.resources import files

import numpy as np
import pytest

import surgeline
from scenarios.declare.assembly import model_of
from scenarios.evaluation.evaluate import steady_sheet
from scenarios.studies.sizing.air_valves import _profiles
from scenarios.studies.sizing.locations import _around
from surgeline import Case, InputError
from tests.transient.systems import PUMP, build, device, event, pipe, pump

HILLS = [[0, 0], [400, 30], [700, 20], [1500, 62], [2600, 66], [3000, 80]]
TRIP = {"trip": {"events": [event(1, "pump", "trip")]}}


def main(route=HILLS, volume=4.0, **keys):
    nodes = {"sump": {"head": 5}, "tank": {"elevation": route[-1][1], "head": route[-1][1] + 12}}
    pipes = {"main": pipe("outlet", "tank", route=route, friction_factor=0.02, maop=2.5e6, min_pressure=-4e4)}
    pipes["main"]["air_valves"] = "auto"
    vessel = {"type": "air_vessel", "at": "outlet", "volume": volume, "inlet": {"diameter": 0.3, "loss_in": 200}}
    devices = {"pump": pump("sump", "outlet", check_valve="ideal"), "vessel": vessel | {"gas_fraction": 0.2}}
    return Case.read(build(nodes, pipes, devices, scenarios=TRIP, tolerances="none") | keys)


@pytest.fixture(scope="module")
def sized():
    return surgeline.size(main(volume=8.0))


def valves(sizing, group="main.air_valves"):
    return sizing.summary()["sizing"][group]["valves"]


def test_the_summit_gets_a_valve_and_the_transient_adds_one_where_the_rise_eases(sized):
    found = {each["chainage"]: each["summit"] for each in valves(sized).values()}
    assert sized.feasible and found[400] is True and found[1500] is False


def test_no_added_valve_can_be_spared(sized):
    added = [name for name, each in valves(sized).items() if not each["summit"]]
    assert added and not any(sized.design.updated({f"devices.{name}.inflow_diameter": 0}).run().holds for name in added)


def test_the_valves_share_a_standard_size_that_is_no_toy(sized):
    (inlet,) = {sized.design.devices[name].inflow_diameter for name in valves(sized)}
    assert inlet in (0.04, 0.05, 0.065, 0.08, 0.1) and not any("least of its range" in each for each in sized.warnings)


def test_the_design_is_an_ordinary_case_whose_places_keep_the_pipes_name(sized, tmp_path):
    sized.write(tmp_path)
    run = surgeline.load(tmp_path / "design.yaml").run()
    (least,) = (check for check in run.scenarios["trip"].checks if check.limit == "min_pressure")
    assert run.holds and least.place == "main" and least.chainage > 400
    assert "km 1.5 at" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_range_may_be_given():
    sizing = surgeline.size(main(volume=8.0, sizing={"main.air_valves": {"inflow_diameter": [0.1, 0.15]}}))
    assert sizing.design.devices["AV1"].inflow_diameter == 0.1


def test_a_main_that_needs_none_gets_none():
    sizing = surgeline.size(main([[0, 0], [2900, 10], [3000, 80]], 40.0))
    assert sizing.feasible and sizing.summary()["sizing"]["main.air_valves"]["inflow_diameter"] == 0


def test_air_valves_do_not_hide_that_something_else_fails():
    assert not surgeline.size(main(volume=8.0).updated({"pipes.main.maop": 5e5})).feasible


def test_a_line_gets_valves_too():
    line = {"route": HILLS, "pipe": {"diameter": 0.5, "wave_speed": 400, "friction_factor": 0.02, "maop": 2.5e6}}
    line |= {"inlet": {"pressure": 1e5}, "outlet": {"pressure": 2e5}, "air_valves": "auto"}
    line["stations"] = {"PS": {"at": 0, "pump": PUMP | {"inertia": 5.0}}}
    scenarios = {"trip": {"events": [event(1, "PS", "trip")]}}
    sizing = surgeline.size(Case.read({"fluid": "water", "line": line, "scenarios": scenarios, "tolerances": "none"}))
    found = [(each["chainage"], each["summit"]) for each in valves(sizing, "line.air_valves").values()]
    assert sizing.feasible and found[0] == (400, True) and found[1:]
    assert not sizing.design.updated({"devices.AV2.inflow_diameter": 0}).run().holds


def test_a_surveys_noise_is_no_summit():
    chainages = np.arange(0, 3001, 10.0)
    heights = np.interp(chainages, *np.transpose(HILLS)) + np.pad(np.random.default_rng(1).normal(0, 0.08, 299), 1)
    (profile,) = _profiles(main(np.column_stack([chainages, heights]).tolist()))
    assert profile.summits() == [400]


def test_a_summit_that_has_a_valve_gets_no_second():
    own = {"type": "air_valve", "at": "390 m", "inflow_diameter": "auto", "outflow_diameter": 0.005}
    (profile,) = _profiles(main().updated({("devices", "own"): own}))
    assert profile.summits() == []


def test_two_pipes_that_meet_on_a_summit_share_a_valve():
    keys = {"friction_factor": 0.02, "air_valves": "auto"}
    pipes = {"up": pipe("outlet", "top", **keys), "down": pipe("top", "tank", **keys)}
    nodes = {"sump": {"head": 5}, "top": {"elevation": 40}, "tank": {"elevation": 20, "head": 90}}
    devices = {"pump": pump("sump", "outlet", check_valve="ideal", inertia=100.0)}
    sizing = surgeline.size(Case.read(build(nodes, pipes, devices, scenarios=TRIP, tolerances="none")))
    assert [each.at for each in sizing.design.devices.values() if getattr(each, "inflow_diameter", 0)] == ["1000 m"]


def test_an_imported_pipe_may_ask_for_them():
    town = surgeline.load(files("scenarios.examples") / "town_network.yaml")
    (profile,) = _profiles(town.updated({"pipes.Shore.air_valves": "auto"}))
    assert profile.pieces == ("Shore",)


def test_they_need_a_scenario_and_only_size_finds_them():
    with pytest.raises(InputError, match=r"pipes\.main\.air_valves: .*give the case its `scenarios`"):
        surgeline.size(main(scenarios={}))
    with pytest.raises(InputError, match=r"pipes\.main\.air_valves: is still `auto`.*surgeline size"):
        main().run()


def branched(**keys):
    """The valve is at the end of the longer branch."""
    nodes = {"tank": {"head": 60}, "out": {"head": 0}, "farm": {"demand": 0.02}}
    ends = {"trunk": ("tank", "fork", 300), "spur": ("fork", "farm", 200), "branch": ("fork", "end", 600)}
    pipes = {name: pipe(*each, friction_factor=0.02, maop=1e6) for name, each in ends.items()}
    vessel = {"type": "air_vessel", "at": "end", "volume": "auto"}
    devices = {"valve": device("valve", "end", "out", loss_coefficient=1200), "vessel": vessel}
    scenarios = {"shut": {"events": [event(0, "valve", "close", over=0.5)]}}
    return Case.read(build(nodes, pipes, devices, scenarios=scenarios, tolerances="none") | keys).updated(
        {"devices.vessel.at": "auto"}
    )


def test_the_ends_of_a_pipe_that_devices_have_cut_are_its_own():
    valves = {
        ("devices", f"AV{at}"): {"type": "air_valve", "at": f"{at} m", "inflow_diameter": 0.1, "outflow_diameter": 0.01}
        for at in (400, 1500, 2500)
    }
    case = main().updated(valves | {("pipes", "main", "air_valves"): None})
    main_pipe, model = case.pipes["main"], model_of(case)
    near_the_end = surgeline.Check("vapour", False, 0, 0, -1, "main", chainage=2900.0)
    assert list(_around(near_the_end, steady_sheet(case), model)) == [main_pipe.to, main_pipe.from_]


def test_a_vessel_goes_to_the_junction_where_it_is_least():
    sizing = surgeline.size(branched())
    found = [each["vessel"] for each in sizing.summary()["study"]["candidates"]]
    assert sizing.design.devices["vessel"].at == "end" and sizing.design.run().holds
    assert {each["at"]: each["feasible"] for each in found} == {"end": True, "fork": False, "farm": False}


def test_a_vessel_of_a_given_size_is_placed_too_and_listed_places_come_first():
    assert surgeline.size(branched().updated({"devices.vessel.volume": 10.0})).design.devices["vessel"].at == "end"
    assert not surgeline.size(branched(sizing={"vessel": {"locations": ["farm", "fork"]}})).feasible
    with pytest.raises(InputError, match=r"devices\.vessel\.at: is still `auto`"):
        branched().run()
