"""What a run does not prove: a breach beyond its model's range, a margin within its error, and one kept by chance."""

from dataclasses import replace

import numpy as np
import pytest

from scenarios.declare.limits import Limits
from scenarios.evaluation import evidence, whole
from scenarios.evaluation.builds.cover import Cover
from scenarios.evaluation.check import by_limit
from scenarios.evaluation.limits import judge
from scenarios.evaluation.next_run import FULL
from scenarios.evaluation.trial import last_outcome
from surgeline import Case
from tests.transient.systems import RHO, G, case, event, valve_line
from tests.transient.test_grid import SHUT
from tests.transient.test_pockets import slack_line

AFTER = "after_model_range"


def verdicts_if_left_at(time):
    """A shut valve breaks `surge` at once, and `vapour` when the wave is back. The run is said to leave its range."""
    result = case(valve_line(50.0, maop=6e5), 3.5, 0.01, event(0, "valve", "close")).simulate()
    nodes = np.ones(result.sizes["node"])
    for name, value in {"starved_time": 1.0, "starved_time_allowed": 0.0, "starved_from": time}.items():
        result[name] = "node", value * nodes, {"units": "s", "long_name": name}
    return {check.limit: check.verdict for check in judge(result, Limits())}


@pytest.mark.parametrize(
    ("time", "surge", "vapour"),
    [(0.0, "not_established", "not_established"), (0.5, "broken", "not_established"), (3.4, "broken", "broken")],
)
def test_a_breach_counts_only_until_the_run_leaves_its_range(time, surge, vapour):
    found = verdicts_if_left_at(time)
    assert (found["surge"], found["vapour"]) == (surge, vapour)


def test_what_follows_a_bore_in_a_channel_is_not_established_and_the_bore_has_a_chainage():
    raised = event(1, "b", "set", pressure=4e6 + RHO * G * 10, over=5)
    system = slack_line(main={"route": [[0, 0], [4000, 100], [14000, 20], [14500, 0]], "maop": 4.5e6})
    checks = case(system | {"tolerances": "none"}, 100, None, raised).run().scenarios["main"].checks
    found = {check.limit: check for check in checks}
    assert 4000 < found["channel_surge"].chainage < 14500
    assert found["surge"].verdict == "not_established" and found["surge"].note.code == AFTER


@pytest.mark.parametrize("is_kept", [True, False])
def test_no_build_holds_with_an_error_beyond_its_margin(monkeypatch, is_kept):
    system = valve_line(maop=4e6 if is_kept else 2e6) | {"tolerances": {"wave_speed": "10 %"}}
    variant = whole.variant_for(case(system, 3, None, SHUT), "main")._replace(rigour=FULL)
    usual = last_outcome(variant)
    surge = by_limit(Cover(variant, usual).checks())["surge", ""]
    monkeypatch.setattr(Cover, "checks", lambda _: (replace(surge, holds=True, margin=3.2e5, error=11e5),))
    (check,) = whole.covered(variant, usual).checks
    assert check.build and check.verdict == ("holds" if is_kept else "not_established")
    assert not check.holds or check.error < check.margin


def hilly_main(inflow, outflow):
    """12 km of DN600 with a vessel and four air valves, whose pump fails."""
    chainages = [0, 800, 1900, 2800, 4300, 5400, 6500, 7700, 8800, 10200, 11000, 12000]
    route = np.column_stack([chainages, [98, 104, 126, 112, 141, 118, 124, 150, 131, 154, 146, 160]])
    main = {"from": "header", "to": "tank", "diameter": 0.605, "wave_speed": 1130, "roughness": 6e-5, "minor_loss": 12}
    pump = {"type": "pump", "from": "sump", "to": "header", "curve": [[0, 122], [0.39, 94], [0.525, 71]], "speed": 155}
    vessel = {"type": "air_vessel", "at": "header", "volume": 16, "gas_fraction": 0.25}
    vent = {"type": "air_valve", "inflow_diameter": inflow, "outflow_diameter": outflow}
    devices = {f"air {at}": vent | {"at": f"{at} m"} for at in (1900, 4300, 7700, 10200)}
    devices["pump"] = pump | {"efficiency": 0.82, "inertia": 12.6, "check_valve": True}
    devices["vessel"] = vessel | {"inlet": {"diameter": 0.4, "loss_out": 1.5, "loss_in": 60}}
    nodes = {
        "sump": {"elevation": 98, "head": 102},
        "header": {"elevation": 98},
        "tank": {"elevation": 160, "head": 166},
    }
    pipes = {"main": main | {"route": route, "maop": 1.6e6, "min_pressure": -5e4}}
    keys = {"fluid": "water", "nodes": nodes, "pipes": pipes, "devices": devices, "tolerances": "none"}
    return Case.read(keys | {"scenarios": {"main": {"events": [event(1, "pump", "trip")]}}})


def lowest(main, step=0.025, **keys):
    scenario = main.scenarios["main"].replace(duration=200, time_step=step, record_interval=10, **keys)
    return float(main.simulate(scenario)["pressure_min"].min())


def test_with_soft_slams_the_vacuum_falls_steadily_as_the_inlets_grow():
    lows = [lowest(hilly_main(inflow, 0.005)) for inflow in (0.02, 0.025, 0.032, 0.05, 0.1)]
    assert (np.diff(lows) > 0).all() and lows[-1] > -5e3


@pytest.mark.parametrize("keys", [{}, {"step": 0.0125}, {"unsteady_friction": True}])
def test_with_hard_slams_no_inlet_removes_the_vacuum_on_any_grid_or_with_more_damping(keys):
    """Air leaves 15 mm at up to 0.08 m/s of the bore, which is worth 45 kPa each way. An open valve reflects that."""
    assert -2 * 45e3 < lowest(hilly_main(0.15, 0.015), **keys) < -45e3 / 2


def test_a_limit_that_the_slams_break_on_another_grid_does_not_hold():
    usual = last_outcome(whole.variant_for(hilly_main(0.05, 0.015), "main")).sheet

    def finding(step, low, slam):
        sheet = usual.but(pocket_closing_velocity=np.full(4, slam))
        check = by_limit(judge(sheet, Limits()))["min_pressure", ""]
        check = replace(check, value=low, margin=low + 5e4, holds=low > -5e4)
        request = evidence.Request(evidence.Why.RUN, evidence.Resolution(step, step, 0.02), 200)
        sheet.attrs["steps"] = round(200 / step)
        return evidence.Evidence(request, sheet, by_limit([replace(check, time=50.0)]))

    for slam, verdict in ((0.08, "not_established"), (0.0, "holds")):
        runs = [finding(step, low, slam) for step, low in ((0.02, -55e3), (0.01, -38e3), (0.005, -37e3))]
        assert [check.verdict for check in evidence.Dossier(runs).checks(True)] == [verdict]
