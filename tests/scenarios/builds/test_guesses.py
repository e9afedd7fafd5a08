"""Each figure that Surgeline supplies: where it could decide the verdict, the verdict asks for it."""

import pytest

from scenarios.evaluation.builds import cover
from scenarios.evaluation.builds.guesses import standard_atmosphere
from scenarios.evaluation.next_run import COARSE
from surgeline import Case
from tests.transient.systems import PUMP, RHO, G, build, device, event, pipe, valve_line

VESSEL = {"type": "air_vessel", "at": "tee", "volume": 6, "polytropic_exponent": 1.2}
VESSEL["inlet"] = {"diameter": 0.25, "loss_in": 20, "loss_out": 1.5}
TRIP = {"scenarios": {"main": {"events": [event(0.5, "P", "trip")]}}}


def rising_main(vessel=VESSEL, **pump):
    keys = {key: each for key, each in (PUMP | {"check_valve": "ideal"} | pump).items() if each is not None}
    pipes = {
        "header": pipe("outlet", "tee", 20, friction_factor=0.02),
        "main": pipe("tee", "top", friction_factor=0.02),
    }
    devices = {"P": device("pump", "sump", "outlet", **keys)} | ({"vessel": vessel} if vessel else {})
    return build({"sump": {"head": 5}, "top": {"head": 100}}, pipes, devices, **TRIP)


def closure(protection, over=0.3, head=200, **keys):
    system = valve_line(head, friction_factor=0.02) | keys
    system["devices"] |= protection
    return system | {"scenarios": {"main": {"events": [event(0.5, "valve", "close", over=over)]}}}


def regulated():
    pipes = {"feed": pipe("tank", "before"), "main": pipe("after", "end", friction_factor=0.02)}
    devices = {"prv": device("pressure_reducing_valve", "before", "after", set_pressure=10e5, kv=650)}
    devices["valve"] = device("valve", "end", "out", loss_coefficient=2000)
    system = build({"tank": {"head": 150}, "out": {"head": 0}}, pipes, devices)
    return system | {"scenarios": {"main": {"events": [event(0.5, "valve", "close", over=6)]}}}


def switched():
    spill = {"spill": device("valve", "end", "out", loss_coefficient=4000, opening=0)}
    switch = {"type": "pressure_switch", "node": "end", "above": 21e5, "device": "spill", "action": "open", "over": 0.5}
    return closure(spill, over=2, controls={"high": switch})


def vented():
    pipes = {
        "climb": pipe("outlet", "summit", 500, friction_factor=0.02),
        "main": pipe("summit", "top", friction_factor=0.02),
    }
    vent = {"type": "air_valve", "at": "summit", "inflow_diameter": 0.025, "outflow_diameter": 0.005}
    devices = {"P": device("pump", "sump", "outlet", **PUMP | {"inertia": 20, "check_valve": "ideal"})}
    nodes = {"sump": {"head": 5}, "summit": {"elevation": 60}, "top": {"elevation": 0, "head": 100}}
    return build(nodes, pipes, devices | {"vent": vent | {"polytropic_exponent": 1.2}}, atmosphere=1e5, **TRIP)


def throttled():
    return closure({"valve": device("valve", "end", "out", kv=160, characteristic="butterfly")}, over=20)


AXIAL = {"specific_speed": 100, "check_valve": False}
RELIEF = {"type": "relief_valve", "at": "end", "kv": 200, "set_pressure": 21e5, "full_lift_pressure": 22e5}
DISC = {"type": "rupture_disc", "at": "end", "burst_pressure": 21e5, "diameter": 0.075, "continuous": True}
# The system, the key that the verdict must ask for, its usual value, and the ends of its range.
GUESSES = {
    "check valve": (rising_main(check_valve=True, inertia=2), "devices.P.check_valve", "ideal", ["swing"]),
    "relief valve": (closure({"relief": RELIEF}, 0.05), "devices.relief.opening_time", 0, [0.25]),
    "disc": (closure({"disc": DISC}, 0.01), "devices.disc.opening_time", 0, [0.25]),
    "exponent": (
        rising_main(VESSEL | {"polytropic_exponent": None}),
        "devices.vessel.polytropic_exponent",
        1.2,
        [1.0, 1.4],
    ),
    "efficiency": (rising_main(None, efficiency=None, inertia=12), "devices.P.efficiency", 0.8, [0.65, 0.9]),
    "regulating valve": (regulated(), "devices.prv.stroke_time", 1e-3, [20]),
    "switch": (switched(), "controls.high.delay", 0, [1]),
    "valve bore": (throttled(), "devices.valve.diameter", None, [0.5]),
}


def extreme(case, end="max"):
    result = case.updated({"tolerances": "none"}).simulate()
    return float(getattr(result[f"pressure_{end}"][result["pipe"] != "feed"], end)())


def rated(case, maop):
    return case.updated(
        {f"pipes.{name}.maop": maop for name in case.pipes if name != "feed"} | {"limits.surge_allowance": 1}
    )


def failing(run):
    return [check for each in (run.steady, *run.scenarios.values()) for check in each.checks if not check.holds]


@pytest.mark.parametrize("name", GUESSES)
def test_a_guess_that_could_decide_is_asked_for_and_one_that_could_not_is_not(name):
    system, path, usual, ends = GUESSES[name]
    case = Case.read(system)
    low, high = extreme(case), max(extreme(case.updated({path: each})) for each in ends)
    between = rated(case, (low + high) / 2)
    run = between.run()
    assert run.verdict == "not_established" and f"`{path.rpartition('.')[2]}" in failing(run)[0].remark
    assert max(check.value for check in failing(run)) == pytest.approx(high, rel=0.02)
    shown = run.scenarios["main"].result
    assert float(shown.pressure_max[shown["pipe"] != "feed"].max()) == pytest.approx(low, rel=0.01)
    assert between.updated({"tolerances": "none"}).run().holds
    assert usual is None or between.updated({path: usual}).run().holds
    assert rated(case, low - 0.3 * (high - low)).run().verdict == "broken"
    wide = rated(case, 1.1 * high).run()
    assert wide.holds and not any(check.remark or check.build for check in wide.scenarios["main"].checks)


def test_an_estimated_inertia_may_be_half_as_large():
    case = Case.read(rising_main(None, inertia=None, flywheel=6))
    note = next(each for each in case.run().notes if each.code == "inertia_estimated")
    high = extreme(case.updated({"devices.P.inertia": note.figures["inertia"].value / 2}))
    (check,) = failing(rated(case, (extreme(case) + high) / 2).run())
    assert check.value == pytest.approx(high, rel=0.005) and "`inertia` of P" in check.remark


def test_a_pump_between_two_families_may_be_of_either():
    case = Case.read(rising_main(None, **AXIAL))
    high = max(extreme(case.updated({"devices.P.specific_speed": each})) for each in (60, 147))
    check = failing(rated(case, (extreme(case) + high) / 2).run())[0]
    assert check.verdict == "not_established" and "`suter`" in check.remark


def test_a_vessels_connection_may_lose_more_than_a_bare_opening():
    case = Case.read(rising_main(VESSEL | {"inlet": {"diameter": 0.1, "loss_in": 20}}, inertia=2))
    usual, least = (extreme(case.updated({"devices.vessel.inlet.loss_out": each}), "min") for each in (1.5, 3))
    (check,) = failing(case.updated({f"pipes.{name}.min_pressure": (usual + least) / 2 for name in case.pipes}).run())
    assert check.value == pytest.approx(least, rel=0.02) and "`loss_out`" in check.remark


def test_an_air_valve_may_pass_less_air():
    case = Case.read(vented())
    usual, least = (extreme(case.updated({"devices.vent.inflow_coefficient": each}), "min") for each in (0.6, 0.4))
    check = failing(
        case.updated(
            {"pipes.main.min_pressure": (usual + least) / 2, "pipes.climb.min_pressure": (usual + least) / 2}
        ).run()
    )[0]
    assert check.verdict == "not_established" and "`inflow_coefficient`" in check.remark


@pytest.mark.parametrize(("height", "pressure"), [(0, 101325), (1000, 89875), (3000, 70109), (5000, 54020)])
def test_the_standard_atmosphere_is_that_of_the_tables(height, pressure):
    assert standard_atmosphere(height) == pytest.approx(pressure, rel=1e-4)


def test_a_pump_in_the_mountains_has_less_suction_head():
    nodes = {"sump": {"elevation": 3000, "head": 3000}, "outlet": {"elevation": 3000}}
    nodes["top"] = {"elevation": 3000, "head": 3100}
    devices = {"P": device("pump", "sump", "outlet", **PUMP, npsh_required=8)}
    case = Case.read(build(nodes, {"main": pipe("outlet", "top", friction_factor=0.02)}, devices))
    (check,) = failing(case.run(steady_only=True))
    assert check.value == pytest.approx((70109 - 2300) / (RHO * G), rel=1e-3) and "`atmosphere`" in check.remark
    assert case.updated({"atmosphere": 90e3}).run().holds


def test_a_curve_may_be_for_water():
    case = Case.read(rising_main(None, motor_power=1e6) | {"scenarios": {}}).updated({"fluid.viscosity": 4e-4})
    powers = [float(case.updated({"devices.P.water_curve": each}).steady().power[0]) for each in (False, True)]
    case = case.updated({"devices.P.motor_power": sum(powers) / 2, "tolerances": "standard"})
    (check,) = failing(case.run(steady_only=True))
    assert check.value == pytest.approx(powers[1]) and "`water_curve`" in check.remark
    assert case.updated({"devices.P.water_curve": False}).run().holds


def test_what_a_tolerance_breaks_by_itself_is_broken_whatever_the_guesses():
    case = Case.read(closure({"relief": RELIEF | {"kv": 20}}, 0.05))
    usual = extreme(case)
    slow = extreme(case.updated({"devices.relief.opening_time": 0.25}))
    assert slow > usual + 1e5
    case = rated(case, usual + 0.3e5)
    assert case.updated({"tolerances": {"wave_speed": "1 %"}}).run().verdict == "not_established"
    assert case.updated({"tolerances": {"wave_speed": "10 %"}}).run().verdict == "broken"


def test_a_range_of_the_case_replaces_that_of_a_guess():
    case = Case.read(closure({"relief": RELIEF}, 0.05))
    case = rated(case, extreme(case) + 0.5e5)
    assert not case.run().holds
    assert case.updated({"tolerances": {"devices.relief.opening_time": [0, 0.01]}}).run().holds


def test_builds_are_not_left_to_a_coarse_grid_that_misses_their_effect(monkeypatch):
    """The worst build has the least efficiency, so the one corner that is always run finely does not show it."""
    system, path, _, ends = GUESSES["efficiency"]
    case, true = (
        rated(Case.read(system), 100e5).replace(tolerances={path: ends, "wave_speed": "5 %"}),
        cover.last_outcome,
    )
    worst = case.run().scenarios["main"].checks

    def blind(variant):
        return true(variant._replace(build=()) if variant.rigour == COARSE else variant)

    for name, value in {"last_outcome": blind, "_LONG_RUN": 0, "_FEW_FIGURES": 0}.items():
        monkeypatch.setattr(cover, name, value)
    assert [each.value for each in case.run().scenarios["main"].checks] == [each.value for each in worst]
