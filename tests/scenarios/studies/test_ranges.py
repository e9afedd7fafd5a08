"""The ends of a station's range, on made-up margins that a rough run gets wrong."""

import math

import pytest

from scenarios.evaluation.check import Check
from scenarios.evaluation.next_run import FINE, ROUGH
from scenarios.evaluation.trial import Digest, Rated, Trial
from scenarios.studies.placement.plan import Plan
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.ranges import _Walk
from scenarios.studies.search.designs import Evaluator, Load
from tests.scenarios.studies.test_placement_transient import two_stations

HOME, TRUE_END, FAR = 40e3, 44e3, 60e3


def sloping(end):
    return lambda at: 0.1 * (end - at) / (end - HOME)


def cliff(end, beyond=-0.5):
    return lambda at: 0.1 if at <= end else beyond


def narrowed(rough, fine):
    """The end, and how many fine runs it took."""
    fine_runs = set()

    class MadeUp(Evaluator):
        def _attempt(self, wanted, rigour, interrupts=False):
            trials = []
            for plan, (load, _) in wanted:
                at = plan.layout["PS2"]
                fine_runs.update([at] * bool(load.scenario and rigour != ROUGH and at != HOME))
                margin = 0.5 if load.scenario is None else (rough if rigour == ROUGH else fine)(at)
                rated = Rated(load.scenario, Check("surge", margin >= 0, 0, 0, margin, ""), margin)
                found = Trial((Digest(load.scenario, (rated,), True, 0, 0, 0, (), True),), {("surge", 1): margin})
                trials.append(found if math.isfinite(margin) else Trial(failure="no solution"))
            return trials

    runs = MadeUp()
    plan = Plan(PlacementProblem(two_stations(), is_transient=True)).moved({"PS1": 0.0, "PS2": HOME})
    walk = _Walk(runs, runs.one(plan, FINE), "PS2", 1, None)
    assert walk._failing(FAR, [Load("start")])
    return walk._narrowed(FAR, Load("start")), len(fine_runs)


@pytest.mark.parametrize(
    ("rough", "fine", "limit", "most_fine_runs"),
    [
        (sloping(TRUE_END), sloping(TRUE_END), "surge", 2),
        (cliff(TRUE_END), cliff(TRUE_END), "surge", 2),
        (cliff(TRUE_END + 3e3), cliff(TRUE_END), "surge", 16),
        (cliff(TRUE_END, -math.inf), cliff(TRUE_END, -math.inf), "solver", 3),
    ],
    ids=["smooth", "a cliff", "a cliff that rough runs put too far", "no solution"],
)
def test_an_end_holds_on_the_fine_grid_and_is_found_closely(rough, fine, limit, most_fine_runs):
    end, fine_runs = narrowed(rough, fine)
    assert TRUE_END - 100 < end.chainage <= TRUE_END and end.limit == limit
    assert fine_runs <= most_fine_runs


@pytest.mark.parametrize("rough_end", [TRUE_END - 300, TRUE_END + 300, TRUE_END + 3e3])
def test_an_end_keeps_the_error_of_the_grid_in_hand(rough_end):
    rough, fine = sloping(rough_end), sloping(TRUE_END)
    end = narrowed(rough, fine)[0].chainage
    assert fine(end) >= abs(fine(end) - rough(end)) and fine(end + 100) < abs(fine(end + 100) - rough(end + 100))
