"""`limits.max_cavity`, on lines whose cavities follow from the characteristics by hand."""

import pytest
from pytest import approx

from scenarios.evaluation.check import by_limit
from scenarios.evaluation.limits import judge
from scenarios.report.verdict import worst_checks
from tests.transient.systems import AREA, RHO, VAPOUR, A, G, build, case, device, event, pipe

HEAD = 30.0
STILL = RHO * G * HEAD
FREE = (STILL - VAPOUR) / (RHO * A)  # the velocity that can be stopped without a cavity


def shut(speed, maop=9e6, **limits):
    """A valve shuts at once at the end of 1,000 m. The wave comes back from the tank with `speed` - FREE to spare."""
    valve = device("valve", "end", "out", loss_coefficient=2 * G * HEAD / speed**2)
    nodes = {"tank": {"head": HEAD}, "out": {"head": 0}}
    system = build(nodes, {"main": pipe("tank", "end", maop=maop)}, {"valve": valve}, limits=limits, tolerances="none")
    return case(system, 12, None, event(0, "valve", "close"))


def checks(line):
    return {check.limit: check for check in line.run().scenarios["main"].checks}


def first_cavity(speed):
    """The column leaves the valve for one round trip."""
    return (speed - FREE) * AREA * 2.0


@pytest.mark.parametrize(("share", "verdict"), [(1.3, "holds"), (0.7, "broken")])
def test_a_cavity_is_judged_by_its_volume(share, verdict):
    found = checks(shut(0.5, max_cavity=share * first_cavity(0.5)))
    assert "vapour" not in found and found["cavity"].verdict == verdict and found["surge"].holds
    assert found["cavity"].value == approx(first_cavity(0.5), rel=0.1)


def test_the_collapse_is_judged_with_its_error():
    surge = checks(shut(0.5, max_cavity=1.0))["surge"]
    peak, error = surge.value, 0.21 * (surge.value - VAPOUR)
    limits = (peak - 0.2 * error, "broken"), (peak + 0.6 * error, "not_established"), (peak + 1.4 * error, "holds")
    for limit, verdict in limits:
        found = checks(shut(0.5, limit / 1.1, max_cavity=1.0))
        assert (found["surge"].verdict, found["cavity"].verdict) == (verdict, "holds")


def test_a_doubt_over_the_collapse_excuses_no_later_breach():
    surge = checks(shut(0.5, max_cavity=1.0))["surge"]
    line = shut(0.5, 1.05 * surge.value / 1.1, max_cavity=1.0).updated({"pipes.main.max_pressure_range": 1e5})
    assert checks(line)["pressure_range"].verdict == "broken"


def test_without_a_cavity_the_whole_surge_limit_counts():
    found = checks(shut(0.3, 1.03 * (STILL + RHO * A * 0.3) / 1.1, max_cavity=1e-3))
    assert found["surge"].holds and (found["cavity"].holds, found["cavity"].value) == (True, 0.0)


def test_a_line_that_runs_slack_is_still_broken():
    line = shut(0.5, max_cavity=1e3).updated({"pipes.main.route": [[0, 0], [500, 45], [1000, 0]]})
    assert [check.limit for check in line.run().steady.checks if not check.holds] == ["vapour"]


def test_a_finer_grid_does_not_make_a_cavity_vanish():
    """The flow into a rising pipe stops, and leaves void all along it. Each point has less of it on a finer grid."""
    nodes = {"supply": {"head": 50}, "tank": {"elevation": 4, "head": 40}}
    valve = device("valve", "supply", "start", loss_coefficient=2 * G * 10 / 0.49**2)
    system = build(nodes, {"main": pipe("start", "tank", 100)}, {"valve": valve}, limits={"max_cavity": 1})

    def volume(step):
        line = case(system, 0.11, step, event(0, "valve", "close"))
        return by_limit(judge(line.simulate("main"), line.limits))["cavity", ""].value

    # On a slope s the void's share grows at 2 g s / a, from when the wave passes until the liquid returns.
    most = 4 * AREA * 2 * G * 0.04 / A * 0.11
    assert volume(0.001) == approx(volume(0.0002), rel=0.05) and 0.5 * most < volume(0.0002) < most


@pytest.mark.parametrize(("speed", "maop", "is_said"), [(0.42, 9e6, True), (1.0, 9e6, False), (0.42, 5e5, False)])
def test_the_remark_tells_when_a_small_cavity_is_all_that_fails(speed, maop, is_said):
    assert ("max_cavity" in checks(shut(speed, maop))["vapour"].remark) == is_said


def test_the_verdict_shows_the_largest_cavity_of_all_scenarios():
    line = shut(1.0)
    part = line.scenarios["main"].replace(events=[event(0, "valve", "close", over=3.5)])
    run = line.updated({"scenarios": {"slow": part, "fast": line.scenarios["main"]}}).run()
    assert not run.scenarios["slow"].holds
    assert [name for name, check in worst_checks(run) if not check.holds] == ["fast"]
