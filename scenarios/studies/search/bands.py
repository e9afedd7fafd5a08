"""How far each setting of a design may stray, while everything else keeps to its tolerances."""

import itertools
from collections.abc import Iterator
from typing import Any

from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.variants import value_at
from scenarios.evaluation.builds.as_built import all_uncertain, as_built
from scenarios.evaluation.next_run import FULL, SEARCH
from scenarios.studies.search.designs import Tried
from scenarios.studies.search.items import path_of
from scenarios.studies.search.sizes import Search, moved
from scenarios.studies.search.space import DesignVariable, Point

Bands = dict[int, tuple[float, float]]  # by variable: the least and the most that the real value may be


def _real_values(case: CaseSpec, variable: DesignVariable, ordered: float) -> Iterator[float]:
    """What it may turn out as, when it is `ordered` so."""
    yield ordered
    for member in variable.item.members[:1]:
        for figure in all_uncertain(case):
            for level in figure.ends if member in figure.members or not figure.members else ():
                device = model_of(as_built(case, ((figure.name, level),))).devices[member]
                yield value_at(device, path_of(variable.key)) or ordered


def _end(search: Search[Any], at: int, outwards: list[float]) -> Point:
    """With the last of these values that holds in every build, and has none before it that fails in a watched one."""
    points, runs = (
        [moved(search.best, at, value) for value in outwards],
        search.runs.pressed(search.design(search.best)),
    )

    def holding(point: Point) -> Tried[Any] | None:
        return runs.if_holds(search.design(point), SEARCH)

    for point in list(itertools.takewhile(holding, points))[::-1]:
        if tried := holding(point):
            if (verdict := tried.covered(list(runs.watched))).holds:
                return point
            runs = verdict.runs
    return search.best


def bands(search: Search[Any]) -> Bands:
    """Of each setting that was `auto`, in what is installed. None without tolerances."""
    space, best, found = search.space, search.best, Bands()
    for item in space.items if space.case.tolerances != "none" else ():
        for at in (at for at in item[1:] if best[item[0]] and len(space.variables[at].values) > 1):
            series, real = list(space.variables[at].values), list[float]()
            for outwards in (series[: series.index(best[at])][::-1], series[series.index(best[at]) + 1 :]):
                design = search.design(point := _end(search, at, outwards))
                ordered = space.stated(point, item)[space.variables[at].key]  # a first stage is cut to fit the total
                real += _real_values(design.job(design.loads[0], FULL).case, space.variables[at], ordered)
            found[at] = min(real), max(real)
    return found
