"""The one evaluation and ordering of designs, on made-up margins."""

from dataclasses import dataclass

import pytest

from scenarios.evaluation.check import Check
from scenarios.evaluation.next_run import FULL, SEARCH
from scenarios.evaluation.trial import Digest, Rated, Trial, Variant
from scenarios.studies.search import designs
from scenarios.studies.search.designs import Candidate, Evaluator, Load

LOADS = [Load(), Load("start"), Load("stop"), Load("trip")]


@dataclass(frozen=True)
class MadeUp(Candidate):
    margins: tuple[float, ...]
    cost: tuple[float, ...] = ()
    loads = LOADS

    def job(self, load, rigour):
        return Variant(None, {load.scenario: self.margins[LOADS.index(load)]}, rigour=rigour)


@pytest.fixture
def attempted(monkeypatch):
    """A margin of −9 stands for a final state that only the verdict waits for."""
    names = []

    def attempt(job):
        ((name, margin),), rigour = job.changes.items(), job.rigour
        names.append(name)
        is_unsettled = margin == -9
        margin = 0.1 if is_unsettled and rigour == FULL else margin
        check = Check("surge", margin >= 0, 0, 0, 0, "", final=is_unsettled, established=margin != -9)
        return Trial((Digest(name, (Rated(name, check, margin),), True, 0, 0, 0, (), True),))

    monkeypatch.setattr(designs, "attempt", attempt)
    return names


def test_the_load_that_failed_last_is_tried_first_and_no_trial_runs_twice(attempted):
    runs, first = Evaluator(), MadeUp((1, 1, 1, -1))
    assert runs.one(first).binding == Load("trip")
    attempted.clear()
    assert not runs.one(first).holds and not runs.one(MadeUp((1, 1, 1, -2)), floor=0.0).holds
    assert attempted == [None, "trip"]


def test_a_trial_that_may_have_been_cut_short_serves_only_for_yes_or_no(attempted):
    runs, failing, holding = Evaluator(), MadeUp((1, -1, 1, 1)), MadeUp((1, 1, 1, 1))
    assert runs.if_holds(holding, SEARCH).is_whole and runs.if_holds(failing, SEARCH) is None
    attempted.clear()
    assert runs.if_holds(failing, SEARCH) is None and runs.one(holding, SEARCH).holds and not attempted
    assert runs.one(failing, SEARCH, floor=0.0).margin == -1 and attempted == ["start"]


def test_a_final_state_that_a_search_does_not_wait_for_is_no_failure(attempted):
    assert Evaluator().one(MadeUp((1, 1, 1, -9)), SEARCH).holds


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        (MadeUp((1, 1, 1, -0.5)), MadeUp((-0.1, 1, 1, 1))),
        (MadeUp((1, 1, 1, 0), (9,)), MadeUp((1, 1, 1, -1e-9), (1,))),
        (MadeUp((1, 1, 1, 0), (1,)), MadeUp((1, 1, 1, 1), (2,))),
        (MadeUp((1, 1, 1, -0.1), (2,)), MadeUp((1, 1, 1, -0.2), (1,))),
        (MadeUp((1, 1, 1, -0.1001), (1,)), MadeUp((1, 1, 1, -0.1), (2,))),
        (MadeUp((0.1, 0.3, 0.3, 0.3)), MadeUp((0.1, 0.2, 1, 1))),
    ],
    ids=["steady flow", "holding", "cost", "least bad", "hardly less bad", "next worst"],
)
def test_which_design_is_better(attempted, better, worse):
    one, other = Evaluator().judge([better, worse])
    assert one.beats(other) and not other.beats(one)
