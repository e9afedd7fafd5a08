"""A scenario with a protection out of service, against the case that never had it."""

import pytest
from pytest import approx

import surgeline
from scenarios.evaluation.builds.as_built import uncertain_in
from scenarios.report.page import render
from surgeline import Case, InputError

PIPE = {"length": 500, "diameter": 0.3, "wave_speed": 1000, "friction_factor": 0.02, "maop": 25e5}
PUMP = {"curve": [[0, 80], [0.08, 65], [0.12, 46]], "speed": "1480 rpm", "inertia": 1, "efficiency": 0.8}
TRIP = {"at": 0.5, "device": "pump", "action": "trip"}
SHUT = {"at": 0.5, "device": "valve", "action": "close", "over": 0.5}
RELIEF = {"type": "relief_valve", "at": "end", "set_pressure": 8.5e5, "full_lift_pressure": 9e5, "kv": 60}
AIR = {"type": "air_valve", "at": "hill", "inflow_diameter": 0.1, "outflow_diameter": 0.01}
HOSE = {"shape": "hose", "diameter": 0.2, "length": 4.0, "max_compression": 8}
SWITCH = {"type": "pressure_switch", "node": "end", "device": "pump", "delay": 0.1}
DEVICES = {
    "relief": (RELIEF, SHUT),
    "relief that is open in steady flow": (RELIEF | {"set_pressure": 3e5, "full_lift_pressure": 4e5}, SHUT),
    "rate of rise": ({"type": "rate_of_rise_valve", "at": "end", "kv": 60, "rate": "10 kPa/s", "threshold": 5e4}, SHUT),
    "disc": ({"type": "rupture_disc", "at": "end", "burst_pressure": 9e5, "diameter": 0.05}, SHUT),
    "damper": ({"type": "damper", "at": "end", "element": HOSE, "count": 3, "precharge": 3e5}, SHUT),
    "vessel": ({"type": "air_vessel", "at": "start", "volume": 1}, TRIP),
    "surge tank": ({"type": "surge_tank", "at": "hill", "diameter": 1}, TRIP),
    "feed tank": ({"type": "feed_tank", "at": "hill", "diameter": 2, "level": 33}, TRIP),
    "air valve": (AIR, TRIP),
}
CONTROLS = {
    "switch": (SWITCH | {"above": 8e5}, SHUT),
    "switch that would act at the start": (SWITCH | {"above": 1e5}, SHUT),
    "interlock": ({"type": "interlock", "after": "valve", "device": "pump"}, SHUT),
    "controller": ({"type": "pid", "device": "pump", "keep_below": {"start": 7e5}}, SHUT),
    "controller that acts in steady flow": ({"type": "pid", "device": "pump", "keep_below": {"start": 5e5}}, SHUT),
}


def main(*events, devices=(), hill=30, head=40, out=(), **keys):
    return Case(
        fluid="water",
        nodes={"sump": {"head": 2}, "casing": {}, "start": {}, "hill": {"elevation": hill}, "end": {}}
        | {"top": {"head": head}},
        pipes={"up": PIPE | {"from": "start", "to": "hill"}, "down": PIPE | {"from": "hill", "to": "end"}},
        devices={
            "pump": {"type": "pump", "from": "sump", "to": "casing"} | PUMP,
            "check": {"type": "check_valve", "from": "casing", "to": "start"},
            "valve": {"type": "valve", "from": "end", "to": "top", "loss_coefficient": 50},
            **dict(devices),
        },
        scenarios={"s": {"events": events, "out_of_service": out, "duration": 6, "time_step": 0.025}},
        **{"tolerances": "none"} | keys,
    )


def assert_alike(case, other):
    ours, theirs = case.simulate(), other.simulate()
    for name in ("pressure", "flow", "pressure_max", "pressure_min"):
        assert ours[name].values == approx(theirs[name].values, rel=1e-7, abs=1e-7)
    assert case.steady("s").pressure.values == approx(other.steady().pressure.values)


def margins(case):
    return {(each.limit, each.place, each.verdict): each.margin for each in case.run().scenarios["s"].checks}


@pytest.mark.parametrize("name", [*DEVICES, *CONTROLS])
def test_a_run_without_a_protection_is_that_of_a_case_without_it(name):
    keys, event = (DEVICES | CONTROLS)[name]
    given = {"devices" if name in DEVICES else "controls": {"it": keys}}
    assert_alike(main(event, out=["it"], **given), main(event))
    assert main(event, **given).simulate().pressure.values != approx(main(event).simulate().pressure.values, abs=1e3)


def test_a_summit_whose_air_valve_is_out_of_service_starts_under_vapour():
    keys = {"hill": 50, "head": 5, "limits": {"slack": "allowed"}}
    case = main(SHUT, devices={"it": AIR}, out=["it"], **keys).updated({"devices.valve.loss_coefficient": 1})
    assert [case.steady(each).stretch_gas.item() for each in (None, "s")] == ["air", "vapour"]
    assert_alike(case, main(SHUT, **keys).updated({"devices.valve.loss_coefficient": 1}))


def test_a_relief_that_would_never_shut_is_no_lasting_flow_and_leaves_its_tank_to_the_others():
    low = RELIEF | {"set_pressure": 7e5, "full_lift_pressure": 7.2e5, "tank": "slop", "tank_volume": 2}
    other = RELIEF | {"tank": "slop"}
    found = margins(main(SHUT, devices={"it": low, "other": other}, out=["it"]))
    assert ("relief_tank", "slop", "holds") in found
    assert found == approx(margins(main(SHUT, devices={"other": other | {"tank_volume": 2}})))


def test_tolerances_give_the_same_margins_and_pass_over_what_is_out_of_service():
    keys = {"tolerances": {"set_pressure": "3 %", "wave_speed": "10 %"}, "hill": 0}
    case = main(SHUT, devices={"it": RELIEF}, out=["it"], **keys)
    assert not any("it" in each.members for each in uncertain_in(case, case.scenarios.values()))
    bare = main(SHUT, **keys).updated({"tolerances": {"wave_speed": "10 %"}})
    assert margins(case) == approx(margins(bare))


def test_what_would_move_a_device_that_is_out_of_service_does_nothing():
    breaker = {"type": "interlock", "after": "pump", "device": "it", "action": "open"}
    opens = {"at": 1, "device": "it", "action": "open"}
    assert_alike(main(TRIP, opens, devices={"it": AIR}, controls={"breaker": breaker}, out=["it"]), main(TRIP))


def test_the_log_the_report_and_a_saved_case_say_what_is_out_of_service(tmp_path):
    main(SHUT, devices={"it": RELIEF}, out=["it"]).save(tmp_path / "case.yaml")
    run = surgeline.load(tmp_path / "case.yaml").run()
    first = run.summary()["scenarios"]["s"]["events"][0]
    assert (first["source"], first["text"]) == ("it", "is out of service")
    assert "Out of service: it." in render(run)


@pytest.mark.slow
def test_a_sizing_does_not_count_on_what_is_out_of_service(tmp_path):
    damper = DEVICES["damper"][0] | {"count": "auto"}
    case, bare = (
        main(SHUT, hill=0, **keys).updated({"pipes.up.maop": 9e5, "pipes.down.maop": 9e5})
        for keys in ({"devices": {"it": RELIEF, "damper": damper}, "out": ["it"]}, {"devices": {"damper": damper}})
    )
    answer = surgeline.size(case)
    answer.write(tmp_path)
    assert answer.summary()["sizing"]["damper"]["count"] == surgeline.size(bare).summary()["sizing"]["damper"]["count"]
    assert surgeline.load(tmp_path / "design.yaml").run().holds


@pytest.mark.parametrize(
    ("name", "words"), [("valve", "give it a state"), ("releif", "relief"), ("tower", "sets the pressure")]
)
def test_only_a_protection_can_be_out_of_service(name, words):
    tower = {"type": "surge_tank", "at": "hill", "diameter": 1, "level": 50}
    with pytest.raises(InputError, match=words):
        main(SHUT, devices={"relief": RELIEF, "tower": tower}, out=[name])
