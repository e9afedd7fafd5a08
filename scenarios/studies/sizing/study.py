"""Run a sizing study: the searches, and the trials around the design that the report plots."""

import itertools
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import xarray as xr

from network.errors import InputError, SolverError
from scenarios.declare.case import CaseSpec, place_in
from scenarios.declare.conditions import BASE, conditions_of, place_of_condition, under_conditions
from scenarios.evaluation.evaluate import Progress
from scenarios.evaluation.next_run import SEARCH
from scenarios.evaluation.run import RunResults, run_case
from scenarios.evaluation.trial import Variant, outcomes
from scenarios.studies.search.bands import Bands, bands
from scenarios.studies.search.brief import may_fail_for_a_guess, recorded, to_be_built
from scenarios.studies.search.designs import Evaluator, best_first
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import moved
from scenarios.studies.search.space import Point, Space, spaces
from scenarios.studies.search.standard_sizes import SizeSeries, coarse, spread
from scenarios.studies.sizing.air_valves import Site, proposed_layout
from scenarios.studies.sizing.locations import with_locations
from scenarios.studies.sizing.protection import Sizes, searched
from scenarios.studies.sizing.savings import Savings, savings

_MUCH_SMALLER = 0.8
_USUAL_TRIALS = 100  # a search's length is not known ahead, so its bar only approaches the end


class SizeSurvey(NamedTuple):
    """For one item, with everything else as in the design."""

    variable: int
    """Its size; a damper's precharge is the next variable."""
    sizes: SizeSeries
    precharges: SizeSeries

    def at(self, design: Point, size: float, precharge: float) -> Point:
        return moved(moved(design, self.variable, size), self.variable + 1, precharge)


def survey(search: Sizes, item: range) -> SizeSurvey:
    """Try the neighbours of the design, which the warnings and the plots tell of."""
    design, at = search.best, item[0]
    variables, size = search.space.variables, design[at]
    sizes = [value for value in variables[at].span if value <= (2 * size or variables[at].span[:9][-1])]
    sizes = [value for value in sizes if not 0 < value < size / 8]
    sizes = sorted({*(sizes if search.found.holds else coarse(variables[at].span)), size})
    search.visit(moved(design, at, value) for value in spread(sizes, 8))
    for each in item if size else ():
        values = variables[each].values
        index = values.index(design[each])
        search.visit(moved(design, each, value) for value in values[max(index - 1, 0) : index + 2])
    if variables[at].key != "count":
        return SizeSurvey(at, (), ())
    span = variables[at + 1].span
    nearest = span[: max(2 * sum(each <= design[at + 1] for each in span), 6)]
    counts = {*spread([value for value in sizes if value >= size / 2 and value] or [1], 4), size or 1}
    found = SizeSurvey(at, tuple(sorted(counts)), tuple(sorted({*spread(nearest, 6)[1:-1], design[at + 1]})))
    search.visit(found.at(design, count, each) for count in found.sizes for each in found.precharges)
    return found


def better_inlet(search: Sizes, item: range) -> Point | None:
    """Where the inlet is given: a much smaller design that holds with another bore."""
    variables, design, size, inlet = search.space.variables, search.best, item[0], item[-1]
    if variables[inlet].key != "inlet_diameter" or len(variables[inlet].values) > 1 or size not in search.sizes:
        return None
    if search.found.holds:
        sizes = [each for each in variables[size].values if 0 < each <= _MUCH_SMALLER * design[size]][-1:]
    else:  # the settings of a design that fails say nothing
        sizes = list(spread(coarse(variables[size].values)[1:], 8))
        design = tuple(variables[at].start if at in item else value for at, value in enumerate(design))
    bores = spread(variables[inlet].span, 12 if len(sizes) == 1 else 5)
    tried = search.visit((moved(moved(design, size, each), inlet, bore) for each in sizes for bore in bores), floor=0.0)
    holding = (point for point in tried if search.judged[point].holds)
    return min(holding, key=lambda point: (point[size], -search.judged[point].margin), default=None)


class SizingFindings(NamedTuple):
    searches: Sequence[Sizes]
    """One for each combination of candidates, the design's first."""
    surveys: Sequence[SizeSurvey]
    run: RunResults
    unprotected: Mapping[str, xr.Dataset]
    better_inlets: Mapping[range, Point]
    """By the variables of the item."""
    bands: Bands
    savings: Savings | None
    air_valves: Mapping[str, Site]
    """Those that were proposed."""


def _ranked(runs: Evaluator, every: Sequence[Space]) -> tuple[list[Sizes], list[SizeSurvey]]:
    """The searches, the best first, with the surveys of that one."""
    first = searched(runs, every[0])  # what suits one candidate tells much of the others
    searches = [first, *runs.side_by_side(partial(searched, lead=first), every[1:])]
    design, surveys = None, list[SizeSurvey]()
    while True:  # the next sizes up may rule a design out, and the survey may come upon a better one
        searches.sort(key=lambda search: best_first(search.found))
        if design == (winner := searches[0], winner.best):
            return searches, surveys
        if design:
            winner.settle()
        winner.prove()
        design, surveys = (winner, winner.best), [survey(winner, item) for item in winner.space.items]


def _unprotected(search: Sizes) -> dict[str, xr.Dataset]:
    """The transients without what was sized; none if the solver cannot do without it."""
    space = search.space
    if any(variable.item.ranges for variable in space.variables):  # no size is known to leave a user's device out
        return {}
    bare = space.changes(space.resized(search.best, lambda variable, size: 0))
    try:
        results = outcomes(Variant(under_conditions(space.case)[BASE], bare, steady=False, rigour=SEARCH))
        return {name: outcome.sheet.dataset() for _, name, outcome in results if name and outcome.sheet.is_transient}
    except (InputError, SolverError):  # a tank may be what fixes the steady head
        return {}


def _check_conditions(space: Space) -> None:
    """One device is installed for them all."""
    autos = (each for each in space.variables if each.key in each.item.autos)
    sized = [place for each in autos for place in each.item.changes(each.key, each.start)]
    for name, given in conditions_of(space.case).items():
        for path, place in ((path, place_in(space.case, path)) for path in given):
            if any(place == each[: len(place)] for each in sized):
                cause = "a condition cannot change what is sized, or anything that holds it"
                raise InputError(cause, (*place_of_condition(space.case, name), path))


def find_sizes(case: CaseSpec, pool: Executor, progress: Progress | None) -> SizingFindings:
    asked, counter, every = to_be_built(case), itertools.count(1), list[Space]()

    def tick() -> None:
        if progress:
            done = next(counter)
            progress(f"sizing, trial {done}", done / (done + _USUAL_TRIALS * (len(every) or 1)))

    runs = Evaluator(pool, tick)
    if layout := proposed_layout(asked, runs):
        every, runs = layout.spaces, layout.found.runs
    else:
        every = spaces(asked, with_locations(asked, find_items(asked)))
    _check_conditions(every[0])
    searches, surveys = _ranked(runs, every)
    if not searches[0].found.holds and any(may_fail_for_a_guess(each.found, each.space.case) for each in searches):
        searches, surveys = _ranked(runs.but({}, covers_guesses=False), every)  # the run then says what to give
    winner, items = searches[0], searches[0].space.items
    run = run_case(recorded(winner.space.case.updated(winner.space.changes(winner.best)), case), progress=progress)
    if winner.found.holds and not run.holds and winner.runs.covers_guesses:
        raise SolverError("the design's full run disagrees with its trial")
    inlets = {item: point for item in items if (point := better_inlet(winner, item))}
    free = bands(winner) if run.holds else {}
    saved, sites = savings(winner, case, run), layout.sites if layout else {}
    return SizingFindings(searches, surveys, run, _unprotected(winner), inlets, free, saved, sites)
