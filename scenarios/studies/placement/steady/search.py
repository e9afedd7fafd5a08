"""Place the stations under steady limits."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import islice

import numpy as np

from network.declare.table import Array
from network.errors import InputError, SolverError
from scenarios.declare.line.line import SAME_PLACE, route_ends
from scenarios.evaluation.evaluate import steady_result
from scenarios.studies.executor import run_batch
from scenarios.studies.placement.findings import Layout, Placed, StationRange, ordered
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.steady.assess import Assessment, assess
from scenarios.studies.placement.steady.breaks import reducing_layout
from scenarios.studies.placement.steady.profile import GridMargins, PressureProfile, grid_for, worst_margins
from scenarios.studies.placement.steady.programme import best_points
from scenarios.studies.placement.steady.ranges import SteadyRangeSearch
from scenarios.studies.placement.steady.seeds import Unthrottled, is_throttled
from scenarios.studies.placement.steady.zones import Zones, borders

_ROUNDS = 10
_SETTLED = 10.0  # m
_MOST_MOVES = 150
_NEAR = -0.15  # a margin that small moves could still mend


def _permitted(problem: PlacementProblem, grid: Array, zones: Zones | None = None) -> np.ndarray:
    start, end = route_ends(problem.line)
    free = np.zeros(len(grid), bool)
    for low, high in problem.ground(start, end - problem.gap):
        free |= (grid >= round(low, 3)) & (grid <= round(high, 3))
    for at in reducing_layout(problem).values():
        free &= np.abs(grid - at) >= problem.gap
    fixed = {name: np.abs(grid - at) <= SAME_PLACE for name, at in problem.fixed.items()}
    return np.array([fixed.get(name, free) for name in problem.stations]) & (zones.within(grid) if zones else True)


def _landmarks(problem: PlacementProblem) -> list[float]:
    return [*problem.fixed.values(), *np.ravel(problem.ground(*route_ends(problem.line))).tolist()]


def spread(problem: PlacementProblem) -> Layout:
    """An allowed layout, as even as may be."""
    start, end = route_ends(problem.line)
    grid = np.unique(np.append(np.linspace(start, end, 2001), _landmarks(problem)).round(3))
    even = np.linspace(start, end, len(problem.stations), endpoint=False)
    level = np.zeros((len(even) + 1, len(grid) - 1))
    nearness = GridMargins(level + np.inf, -np.abs(grid - even[:, None]))
    points = best_points(grid, _gap(problem), nearness, _permitted(problem, grid), rounds=1)
    if points is None:
        cause = f"there is no room for {', '.join(problem.movable)} between the fixed stations, "
        cause += "on the candidate sites" if problem.sites else "outside the keep-out zones"
        raise InputError(cause, ("placement", "sites") if problem.sites else ("line", "keep_out"))
    return _layout(problem, grid[points])


def _gap(problem: PlacementProblem) -> float:
    """Stations that the user fixed may stand closer than the search would put them."""
    return float(np.diff(sorted(problem.fixed.values())).min(initial=problem.gap + 0.002) - 0.002)


def _layout(problem: PlacementProblem, chainages: Array) -> Layout:
    edges = np.array(_landmarks(problem) or [np.inf])  # the grid is rounded, and a site or an edge must stay exact
    nearest = edges[np.abs(edges - chainages[:, None]).argmin(axis=1)]
    exact = np.where(np.abs(nearest - chainages) <= 1e-3, nearest, chainages)
    return ordered(dict(zip(problem.stations, exact.tolist(), strict=True)) | reducing_layout(problem) | problem.fixed)


def _best_on(problem: PlacementProblem, profiles: list[PressureProfile], zones: Zones | None) -> Layout | None:
    """On the whole grid, and then again with fine steps around that answer."""
    start, end = route_ends(problem.line)
    grid = grid_for(profiles, _landmarks(problem))
    for _ in range(1 if problem.sites else 2):
        points = best_points(grid, _gap(problem), worst_margins(profiles, grid), _permitted(problem, grid, zones))
        if points is None:
            return None
        chosen = grid[points]
        fine = chosen[:, None] + np.linspace(-1e-3, 1e-3, 201) * (end - start)
        grid = grid_for(profiles, grid, fine.ravel().round(0 if end - start > 1e5 else 2))
    return _layout(problem, chosen)


def _settle(
    problem: PlacementProblem, profiles: list[PressureProfile], found: list[Assessment], zones: Zones | None
) -> None:
    """Solve the best layout on these profiles, and go on from its own, until a layout recurs."""
    for _ in range(_ROUNDS):
        layout = _best_on(problem, profiles, zones)
        if layout is None or any(
            all(abs(layout[name] - each.layout[name]) < _SETTLED for name in layout) for each in found[1:]
        ):
            return
        found.append(assess(problem, layout))
        after = found[-1].profiles
        if not after or all(np.allclose(a.rises, b.rises, 0, 10.0) for a, b in zip(profiles, after, strict=True)):
            return
        profiles = after


def _polish(problem: PlacementProblem, best: Assessment) -> Assessment:
    """Move one station at a time with the solver itself, which sees how the flow answers."""
    start, end = route_ends(problem.line)
    step, left = (end - start) / len(problem.names) / 8, _MOST_MOVES
    while step > (end - start) / 2000 and left > 0:
        before = best
        for name, side in ((name, side) for name in problem.movable for side in (-1, 1)):
            if best.holds and name in problem.reducing:  # the standstill has centred it
                continue
            here = best.layout[name]
            options = [
                min(max(round(here + side * step, 1), low), high) for low, high in problem.allowed(name, best.layout)
            ]
            if options := [x for x in options if side * (x - here) > 1e-3]:
                moved = assess(problem, best.layout | {name: min(options, key=lambda x: abs(x - here - side * step))})
                best, left = moved if moved.beats(best) else best, left - 1
        step /= 4 if best is before else 1
    return best


def _starts(problem: PlacementProblem, even: Layout) -> Iterator[tuple[list[PressureProfile], Zones | None]]:
    """Profiles that no controller has throttled to suit a poor layout, the likeliest first."""
    families = [Unthrottled(problem, even, condition).profiles() for condition in problem.conditions]
    starts = [list(profiles) for profiles in zip(*families, strict=True)]
    if borders(problem, even):
        zones = Zones(problem, even, partial(_permitted, problem))
        zones.share_out(starts[1])
        yield from ((list(map(zones.levelled, profiles)), zones) for profiles in starts)
    if not problem.reducing:
        yield from ((profiles, None) for profiles in starts)


def _slack_starts(problem: PlacementProblem, even: Layout) -> Iterator[list[PressureProfile]]:
    """For each summit that may set the flow, with the two least numbers of stations before it that will do."""
    lines = [Unthrottled(problem, even, condition) for condition in problem.conditions]
    for summit in lines[0].summits():
        every = ([line.spilling(summit, count) for line in lines] for count in range(len(problem.stations) + 1))
        yield from islice((list(filter(None, profiles)) for profiles in every if any(profiles)), 2)


def search(problem: PlacementProblem, polish: bool = True) -> Assessment:
    """The best layout, or the least bad."""
    if not problem.movable:
        found = [assess(problem, problem.fixed)]
    else:
        found = [assess(problem, even := spread(problem))]
        starts = _starts(problem, even) if (throttled := is_throttled(problem, even)) else [(found[0].profiles, None)]
        for number, (profiles, zones) in enumerate(starts):
            if number >= 2 and any(each.holds for each in found[1:]):
                break
            if profiles:
                _settle(problem, profiles, found, zones)
        for profiles in _slack_starts(problem, even) if problem.base.limits.slack == "allowed" else ():
            _settle(problem, profiles, found, None)
    best = found[-1]
    for each in found:
        best = each if each.beats(best) else best
    is_near = best.margin > _NEAR or not best.worst or best.worst.check.limit == "vapour"
    if problem.movable and polish and is_near and (throttled or problem.base.pipes or problem.base.devices):
        best = _polish(problem, best)
    if best.worst is None:
        steady_result(problem.case(best.layout, best.condition))
        raise SolverError("no steady state was found for any layout")
    return best


def quoted(problem: PlacementProblem, layout: Layout) -> Layout:
    """With round chainages, wherever the ground allows them."""
    layout, step = dict(layout), problem.resolution
    for name in problem.movable:
        at = round(round(layout[name] / step) * step, 6)
        if any(low <= at <= high for low, high in problem.allowed(name, layout)):
            layout[name] = at
    return layout


def rounded(problem: PlacementProblem, best: Assessment) -> Assessment:
    near = assess(problem, quoted(problem, best.layout))
    return near if best.holds and near.holds else best


def _surveyed(
    problem: PlacementProblem, best: Assessment, name: str
) -> tuple[StationRange | None, tuple[Array, Array]]:
    mover = SteadyRangeSearch(problem, best, name)
    ends = mover.range() if best.holds else None
    if name in problem.movable:
        mover.sample(ends)
        if ends and any(ends[0].chainage < x < ends[1].chainage and not mover.at(x).holds for x in mover.tried):
            ends = mover.range()
    return ends, mover.curve()


def survey(problem: PlacementProblem, best: Assessment, executor: Executor) -> Placed:
    """Add each station's range and curve to a layout."""
    best = rounded(problem, best)
    if best.is_hopeless or (best.worst and not best.holds and best.worst.check.limit == "standstill"):
        return Placed(best.layout, False, best.margin, best.worst, condition=best.condition)
    found = dict(zip(best.layout, run_batch(partial(_surveyed, problem, best), best.layout, executor), strict=True))
    ranges = {name: ends for name, (ends, _) in found.items() if ends}
    curves = {name: found[name][1] for name in problem.movable}
    return Placed(best.layout, best.holds, best.margin, best.worst, ranges, curves, best.condition)
