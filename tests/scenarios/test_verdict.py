"""The verdict is true whatever the time step and the duration: grid error, later extremes and the final state."""

import json

import pytest
import xarray as xr
from pytest import approx
from typer.testing import CliRunner

import surgeline
from scenarios.evaluation.evaluate import judge_scenario
from scenarios.evaluation.next_run import ROUGH
from surgeline.cli.app import app
from tests.transient.systems import AREA, RHO, A, G, build, case, device, event, pipe, pump, valve_line
from tests.transient.test_grid import SHUT, branch

WEIGHT = RHO * G


def limit(outcome, name):
    return next(check for check in outcome.checks if check.limit == name)


def command(whole, folder, name="run"):
    whole.save(folder / "case.yaml")
    done = CliRunner().invoke(app, [name, str(folder / "case.yaml"), "--out", str(folder / "out")])
    return done, json.loads((folder / "out" / "summary.json").read_bytes())


def pumped(maop, **devices):
    """The pump lifts 100 m at its duty, and 125 m against a shut valve."""
    valve = device("valve", "end", "out", loss_coefficient=2 * G * 100 * (AREA / 0.25) ** 2)
    devices |= {"pump": pump("sump", "discharge"), "valve": valve}
    return build({"sump": {"head": 0.0}, "out": {"head": 0.0}}, {"main": pipe("discharge", "end", maop=maop)}, devices)


@pytest.mark.parametrize("time_step", [None, 0.05])
def test_a_lumped_pipe_hides_nothing_from_the_verdict(time_step):
    whole = case(branch(3.0, maop=2.4e6), 2, time_step, SHUT)
    for checks in (whole.run().scenarios["main"].checks, whole.check(whole.simulate())):
        surge = next(check for check in checks if check.limit == "surge")
        assert (surge.verdict, surge.value) == ("broken", approx(RHO * (200 * G + A), rel=1e-3))
        assert ("found with a step of" in surge.remark) == bool(time_step)


def test_a_result_from_a_file_is_judged_as_its_scenario_or_else_not_established(tmp_path):
    whole = case(branch(3.0, maop=2.4e6), 2, 0.05, SHUT)
    whole.simulate().to_netcdf(tmp_path / "main.nc", engine="h5netcdf")
    stored = xr.load_dataset(tmp_path / "main.nc")
    for result, verdict in ((stored, "broken"), (stored.assign_attrs(scenario=""), "not_established")):
        assert next(check.verdict for check in whole.check(result) if check.limit == "surge") == verdict


@pytest.mark.parametrize("duration", [0.2, 500, "auto"])
@pytest.mark.parametrize(("maop", "verdict"), [(124.5, "broken"), (125.5, "holds")])
def test_the_final_state_is_judged_against_the_maop_however_short_the_duration(duration, maop, verdict):
    whole = case(pumped(maop * WEIGHT), duration, None, event(0.1, "valve", "close", over=120))
    outcome = whole.run().scenarios["main"]
    found = limit(outcome, "maop")
    assert (outcome.verdict, found.final, found.value) == (verdict, True, approx(125 * WEIGHT, rel=1e-3))
    assert limit(outcome, "surge").holds
    assert outcome.result["pressure_final"].values == approx(125 * WEIGHT, rel=1e-3)


def test_the_file_of_a_run_keeps_its_final_state(tmp_path):
    whole = case(pumped(124 * WEIGHT), 1, None, event(0.1, "valve", "close", over=120))
    done, summary = command(whole, tmp_path)
    assert (done.exit_code, summary["verdict"], "main, final state" in done.output) == (1, "broken", True)
    assert [check.limit for check in whole.check(xr.load_dataset(tmp_path / "out" / "main.nc")) if not check.holds] == [
        "maop"
    ]


def test_a_wave_that_is_still_on_its_way_is_judged():
    """The downsurge reaches the valve after one round trip, of 2 s."""
    outcome = case(valve_line(60.0), 1, 0.05, SHUT).run().scenarios["main"]
    vapour = limit(outcome, "vapour")
    assert outcome.result["pressure_min"].min() == approx(60 * WEIGHT)
    assert (vapour.verdict, vapour.time) == ("broken", approx(2.1, abs=0.06))
    assert "after the duration of 1 s" in vapour.remark


@pytest.mark.parametrize("duration", [5, "auto"])
def test_a_relief_tank_that_goes_on_filling_overflows(duration):
    relief = {"type": "relief_valve", "at": "end", "kv": 300, "tank_volume": 20.0}
    relief |= {"set_pressure": 110 * WEIGHT, "full_lift_pressure": 120 * WEIGHT}
    found = case(pumped(300 * WEIGHT, relief=relief), duration, None, event(0.1, "valve", "close", over=3)).run()
    assert [check.limit for check in found.scenarios["main"].checks if not check.holds] == ["relief_discharge"]


def test_a_protection_that_acts_only_on_the_fine_grid_changes_the_final_state():
    """The spike on the branch shuts the main's outlet, and the main then stands at the tank's head."""
    system = branch(3.0, friction_factor=0.02)
    system["pipes"]["tail"] = pipe("tee", "gate", 2000.0, friction_factor=0.02, maop=190 * WEIGHT)
    system["nodes"]["gate"] = {}
    system["devices"]["outlet"] = device("valve", "gate", "out", loss_coefficient=4000)
    switch = {"type": "pressure_switch", "node": "end", "above": 260 * WEIGHT, "device": "outlet", "action": "close"}
    system["controls"] = {"guard": switch | {"over": 200}}
    outcome = case(system, 3, None, SHUT).run().scenarios["main"]
    assert (limit(outcome, "maop").verdict, limit(outcome, "maop").value) == ("broken", approx(200 * WEIGHT, rel=5e-3))


def test_the_grid_error_is_printed_and_covers_the_true_one(tmp_path):
    """Michaud: a flow stopped evenly over T raises the pressure by 2 ρ L v/T."""
    system = build({"tank": {"head": 200.0}, "end": {"demand": AREA}}, {"main": pipe("tank", "end", maop=3e6)})
    done, summary = command(case(system, 12, 0.25, event(0.22, "end", "set", demand=0, over=3)), tmp_path)
    surge = next(each for each in summary["scenarios"]["main"]["limits"] if each["limit"] == "surge")
    assert (done.exit_code, summary["verdict"], "Grid error" in done.output) == (0, "holds", True)
    rise = 2 * RHO * 1000 / 3
    assert 1 < abs(surge["value"] - 200 * WEIGHT - rise) <= surge["error"] + 1e-3 < 0.1 * rise


def test_a_case_without_a_pressure_limit_says_so_and_exits_0(tmp_path):
    done, summary = command(case(valve_line(), 3, None, SHUT), tmp_path)
    assert (done.exit_code, summary["verdict"]) == (0, "holds")
    assert "no pressure limit" in done.output and "Every limit holds" not in done.output


def test_the_results_up_to_a_failure_of_the_solver_are_written(tmp_path, monkeypatch):
    from transient import simulation

    def failing(driver, recorders, step, last, *more):
        stop = max(round(1.0 / driver._dt), 1)
        return real(driver, recorders, step, last, *more) if last < stop else (stop, simulation.RAN_AWAY)

    real = simulation.Driver.drive
    monkeypatch.setattr(simulation.Driver, "drive", failing)
    whole = case(valve_line(maop=4e6), 3, 0.1, SHUT)
    done, summary = command(whole, tmp_path)
    assert (done.exit_code, summary["verdict"]) == (3, "not_established")
    assert "ceased to be finite" in summary["scenarios"]["main"]["failure"]
    written = xr.load_dataset(tmp_path / "out" / "main.nc")
    assert (written.time[-1], written.pressure_max.max()) == approx((0.9, RHO * (200 * G + A)))
    for call in (whole.run, whole.simulate):
        with pytest.raises(surgeline.SolverError) as failure:
            call()
        assert failure.value.partial is not None


def long_closure(maop, **scenario):
    """The surge has its full height as soon as the valve has shut, and it opens again only much later."""
    events = event(1, "valve", "close", over=0.1), event(2000, "valve", "open", over=500)
    whole = case(valve_line(200.0, 1.0), 3000, 0.01, *events)
    changes = {("pipes", name, "maop"): maop for name in whole.pipes}
    return whole.updated(changes | {f"scenarios.main.{key}": value for key, value in scenario.items()})


@pytest.mark.parametrize("scenario", [{}, {"duration": "auto"}], ids=["as given", "followed"])
@pytest.mark.parametrize("share", [0.8, 1.2])
def test_where_only_yes_or_no_is_wanted_a_run_ends_at_its_breach(scenario, share):
    whole = long_closure(share * (RHO * G * 200 + RHO * A) / 1.1, **scenario)
    full, cut = (
        judge_scenario(whole, "main", whole.scenarios["main"], ROUGH._replace(interrupts=each))
        for each in (False, True)
    )
    assert cut.holds == full.holds == (share > 1)
    if cut.holds:
        assert cut.checks == full.checks
    else:
        assert cut.sheet.attrs["steps"] < full.sheet.attrs["steps"] / 4


def test_a_result_that_goes_on_from_a_run_for_the_verdict_is_that_of_a_fresh_run():
    whole = case(pumped(2e6), 120, None, event(1, "valve", "close", over=5))
    resumed, fresh = judge_scenario(whole, "main", whole.scenarios["main"]).sheet, whole.simulate()
    for name in ("pressure_max", "pressure_min", "time_of_max"):
        assert resumed[name] == approx(fresh[name].values, abs=1e-6)
    assert resumed.attrs["mass_in"] == approx(fresh.mass_in)
