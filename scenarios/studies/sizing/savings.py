"""What the tolerances cost: the design for the figures as given, and the one if a figure were known exactly."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from scenarios.declare.case import CaseSpec
from scenarios.evaluation.next_run import SEARCH
from scenarios.evaluation.run import RunResults
from scenarios.studies.search.designs import Evaluator
from scenarios.studies.search.sizes import Search
from scenarios.studies.sizing.protection import Protection, Sizes, searched


class Savings(NamedTuple):
    as_given: Sizes
    figure: str | None
    """The one that takes most of the design's margin."""
    if_known: Sizes | None
    """It is tried only in the builds that pressed the design, so it is an estimate."""


def savings(winner: Sizes, given: CaseSpec, run: RunResults) -> Savings | None:
    if not run.holds or given.tolerances == "none":
        return None
    exact = winner.space.case.updated({"tolerances": "none", "limits": given.limits})
    figure = run.margin_use.figures[0].name if run.margin_use else None

    def as_given(runs: Evaluator) -> Sizes:
        return searched(runs.but({}), replace(winner.space, case=exact))

    def if_known(runs: Evaluator) -> Sizes | None:
        if figure is None:
            return None
        watched = {
            load: [tuple(each for each in build if each[0] != figure) for build in builds]
            for load, builds in runs.watched.items()
        }
        design = partial(Protection, winner.space, positions=winner.found.design.positions)
        search = Search(winner.space, design, runs.but(watched), SEARCH)
        search.visit([winner.best])
        search.settle()
        return search

    plain, known = winner.runs.side_by_side(lambda runs, search: search(runs), (as_given, if_known))
    assert plain is not None
    return Savings(plain, figure, known)
