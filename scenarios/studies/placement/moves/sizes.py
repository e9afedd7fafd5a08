"""Size what is `auto` on the stations' devices together with their places, and show how the two trade."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from network.declare.quantities import AUTO
from network.notes import Figure, Note
from scenarios.evaluation.next_run import FULL, ROUGH, SEARCH
from scenarios.studies.placement.moves.positions import climbed, relocated, rounded
from scenarios.studies.placement.moves.settings import needed_only, with_settings
from scenarios.studies.placement.moves.timing import retimed
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import Figures, listing, worded
from scenarios.studies.placement.procedure.line import delivered
from scenarios.studies.placement.ranges import StationRange, Survey, surveys
from scenarios.studies.search.bands import Bands, bands
from scenarios.studies.search.designs import NEAR_MISS, best_of
from scenarios.studies.search.items import find_items
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import DesignVariable, Space, spaces

_UNITS = {"volume": "m³", "tank_volume": "m³", "diameter": "m", "inflow_diameter": "mm", "flywheel": "kg·m²"}
_SETTLED = 0.95  # of a size; a smaller saving is not worth another search for the places
_GROWN = 1.15  # nor is a smaller growth, where another build has to be allowed for
_TRADED = (0.0, 0.5, 1.0, 2.0, 4.0)  # of the design's size
_SECONDS_OF_FLOW = (0.0, 10.0, 40.0, 160.0)  # the volumes that are shown where the design needs none


class SizeTrade(NamedTuple):
    """The stations' ranges with one size of what was sized."""

    sizes: Mapping[str, float]
    volume: float
    """Installed in all, in m³."""
    ranges: Mapping[str, StationRange]
    """Empty if the layout does not hold with it."""
    broken: str | None
    """The limit that it then breaks."""


def _search(found: Found, space: Space) -> Search[Plan]:
    """At this layout, from the sizes that it has. The whole range is searched if none near those will do."""
    search = Search(space, lambda point: replace(found.design, sizes=(space, point)), found.runs, found.rigour)
    if found.design.sizes:
        search.adjust(found.design.sizes[1])
    if not (search.judged and search.found.holds):
        search.solve(search.best)
    return search


def _least(found: Found, space: Space) -> Found:
    """A smaller size changes which layout is best, and that may allow a smaller one still."""
    former, found = found.design.cost, _search(found, space).found
    if (
        found.holds
        and former
        and all(now <= _GROWN * then for now, then in zip(found.design.cost, former, strict=True))
    ):
        return _settled(found, space)
    for move in (with_settings, retimed, relocated):  # some failures may be for these to cure
        if not found.holds and (other := move(found)) is not found:
            found = _search(other, space).found
    while found.holds:
        before, found = found.design.cost, _search(climbed(needed_only(found), 2), space).found
        if not any(now < _SETTLED * then for now, then in zip(found.design.cost, before, strict=True)):
            break
    return _settled(needed_only(found), space)


def _settled(found: Found, space: Space) -> Found:
    """On a search's grid. A near miss that rough runs hide, and that no size cures, may be for another move to cure."""

    def closely(near: Found) -> Found:
        search = _search(rounded(near, SEARCH), space)
        search.settle()
        if space.case.tolerances == "none":
            search.confirm()
        return search.found

    found = closely(found)
    for move in (retimed, with_settings, partial(climbed, most=2)):
        if -NEAR_MISS < found.margin < 0 and (other := move(found)) is not found:
            found = best_of([found, closely(other)])
    return found


def _resumed(found: Found) -> Search[Plan]:
    assert found.design.sizes is not None
    space, point = found.design.sizes
    search = Search(space, lambda each: replace(found.design, sizes=(space, each)), found.runs, SEARCH)
    search.judged[point], search.best = found, point
    return search


def with_room(found: Found) -> Found:
    """A design that holds in every build, grown if need be until the next sizes up do too."""
    if not (found.holds and found.design.sizes) or found.design.problem.base.tolerances == "none":
        return found
    (search := _resumed(found)).prove()
    return replace(search.found, runs=search.runs)


def sized(found: Found) -> Found:
    """With the cheapest of the candidates, and judged as a run is."""
    problem = found.design.problem
    case = found.design.case().updated(dict.fromkeys(problem.unsized, AUTO) | {("sizing",): problem.origin.sizing})
    return best_of(_least(found, space) for space in spaces(case, find_items(case)))


def bands_of(found: Found) -> Bands:
    return bands(_resumed(found)) if found.design.sizes and found.holds else {}


def size_note(plan: Plan) -> Note | None:
    """None if the least sizes will do."""
    if plan.sizes is None:
        return None
    space, point = plan.sizes
    sizes = [(space.variables[at], point[at]) for at, *_ in space.items]
    items: list[Figures] = [
        {"name": v.item.name, "key": v.key, "size": Figure(size, _UNITS.get(v.key, ""), "g")} for v, size in sizes
    ]
    (words, figures), volume = listing("{name} has a {key} of {size}", items), space.total(point, "volume")
    wording = words + ", or {volume} in all" * bool(volume) + "."
    is_needed = any(size != variable.values[0] for variable, size in sizes)
    return worded("sized", wording, volume=Figure(volume, "m³", ".3g"), **figures) if is_needed else None


def traded(found: Found) -> tuple[Survey, list[SizeTrade]]:
    """The design's ranges; and those with none of what was sized, and with smaller and larger sizes."""
    plan = found.design
    if found.holds:
        found = replace(found, runs=found.runs.pressed(plan, FULL if found.rigour == FULL else ROUGH))
    survey = surveys([found])[0]
    if plan.sizes is None or not found.holds:
        return survey, []
    (space, own), flow = plan.sizes, delivered(plan.case())

    def scaled(factor: float) -> tuple[float, ...]:
        def size(variable: DesignVariable, now: float) -> float:
            wanted = factor * (now if size_note(plan) else flow / (variable.volume or math.inf))
            return min(variable.values, key=lambda each: abs(each - wanted))

        return space.resized(own, size)

    points = sorted({own, *map(scaled, _TRADED if size_note(plan) else _SECONDS_OF_FLOW)})
    others = [replace(plan, sizes=(space, point)) for point in points if point != own]
    tried = found.runs.judge(others, SEARCH, floor=0.0)
    surveyed = {each.found: each for each in (survey, *surveys([each for each in tried if each.holds], survey))}
    tried.insert(points.index(own), found)
    trades = []
    for point, each in zip(points, tried, strict=True):
        sizes = {space.variables[at].item.name: point[at] for at, *_ in space.items}
        ranges = {name: surveyed[each].ranges[name] for name in plan.problem.movable if each.holds}
        broken = None if each.holds else each.worst.check.limit if each.worst else "solver"
        trades.append(SizeTrade(sizes, space.total(point, "volume"), ranges, broken))
    return survey, trades
