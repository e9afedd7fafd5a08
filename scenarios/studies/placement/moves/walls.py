"""Heavier walls and higher ratings, wherever a layout needs them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from network.declare.table import Array
from network.notes import Figure
from network.piping.pipe import length_of, start_chainage
from network.runs import true_runs
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import SAME_PLACE, route_ends
from scenarios.evaluation.margins import pressure_margins
from scenarios.evaluation.next_run import FULL
from scenarios.evaluation.trial import outcomes
from scenarios.studies.placement.plan import Found
from scenarios.studies.placement.problem import Figures, Measure, PlacementProblem, listing, worded
from transient.results.sheet import Sheet

Wall = tuple[float, float, float]  # from, to, and the MAOP that it needs
Results = Sequence[tuple[CaseSpec, Sheet]]
_RESERVE = 1.02  # of the pressures found; a heavier wall carries faster waves
_RATING_STEP = 1e5  # Pa
_LEAST_GAP = 0.01  # of the line; two heavier walls nearer than this become one
_ROUNDS = 4


def _needed(case: CaseSpec, result: Sheet, at_nodes: bool = False) -> Array:
    """The MAOP that each point, or each node, would need."""
    margins = pressure_margins(result, case.limits)[at_nodes]
    others = ("node_pressure_final",) if at_nodes else ("pressure_final", "pressure_standstill")
    lasting = [margins["maop"].value, *(result[name] for name in others if name in result)]
    rating = margins["maop"].allowed
    allowance = result.get("node_surge_limit" if at_nodes else "surge_limit", rating) / rating
    return np.fmax.reduce([margins["surge"].value / allowance, *lasting])


def _rounded_up(pressure: float) -> float:
    return _RATING_STEP * math.ceil(_RESERVE * pressure / _RATING_STEP)


def _overloaded(problem: PlacementProblem, results: Results) -> Iterator[Wall]:
    (start, end), step = route_ends(problem.line), 10 * problem.resolution
    grid = np.union1d(np.linspace(start, end, 2001), np.concatenate([each["chainage"] for _, each in results]))
    needed, over = np.zeros((2, len(grid)))
    for case, result in results:
        wanted = _needed(case, result)
        for pipe in model_of(case).line_pipes:
            own = result["pipe"] == pipe
            along = np.interp(grid, result["chainage"][own], wanted[own], left=0.0, right=0.0)
            needed, over = np.maximum(needed, along), np.fmax(over, along / result["maop"][own][0])
    for first, after in true_runs(over > 1 / _RESERVE).tolist():
        if over[first:after].max() > 1:
            low, high = step * math.floor(grid[first] / step), step * math.ceil(grid[after - 1] / step + 1e-9)
            yield max(low, start), min(high, end), _rounded_up(needed[first:after].max())


def _joined(walls: Iterable[Wall], gap: float) -> list[Wall]:
    found: list[Wall] = []
    for first, last, maop in sorted(walls):
        if found and first - found[-1][1] < gap:
            before = found.pop()
            first, last, maop = before[0], max(before[1], last), max(before[2], maop)
        found.append((first, last, maop))
    return found


def _sections(case: CaseSpec, first: float, last: float, maop: float) -> Iterator[dict[str, float]]:
    """The wall grows inwards in proportion to the MAOP, as by Barlow's formula."""
    model, merged = model_of(case), list[dict[str, float]]()
    for pipe in map(model.network.pipes.__getitem__, model.line_pipes):
        low, high = max(first, start_chainage(pipe)), min(last, start_chainage(pipe) + length_of(pipe))
        if high - low > SAME_PLACE and pipe.maop and pipe.maop < maop:
            keys = {"maop": maop}
            if pipe.wall_thickness and pipe.diameter:
                wall = math.ceil(1e4 * pipe.wall_thickness * maop / pipe.maop) / 1e4
                keys |= {"wall_thickness": wall, "diameter": round(pipe.diameter - 2 * (wall - pipe.wall_thickness), 6)}
            if merged and merged[-1].items() >= keys.items() and merged[-1]["to"] >= low - SAME_PLACE:
                low = merged.pop()["from_"]
            merged.append({"from_": low, "to": high} | keys)
    return iter(merged)


def _ratings(problem: PlacementProblem, results: Results) -> dict[str, float]:
    found: dict[str, float] = {}
    for case, result in results:
        needed = _needed(case, result, at_nodes=True)
        for name in problem.stations:
            own = np.isin(result["node"], model_of(case).stations[name].nodes)
            if (needed[own] > result["node_maop"][own]).any():
                found[name] = max(found.get(name, 0.0), _rounded_up(needed[own].max()))
    return found


def _measure(found: Found, walls: Sequence[Wall], ratings: dict[str, float]) -> Measure:
    problem = found.design.problem
    sections = (*problem.line.sections, *(each for wall in walls for each in _sections(found.design.case(), *wall)))
    items: list[Figures] = [
        {"start": problem.chainage(first), "end": problem.chainage(last), "maop": Figure(maop, "MPa gauge", ".1f")}
        for first, last, maop in walls
    ]
    where, figures = listing("from {start} to {end} for a rating of {maop}", items)
    items = [{"station": name, "rating": Figure(each, "MPa gauge", ".1f")} for name, each in ratings.items()]
    rated, others = listing("{station} for {rating}", items)
    texts = [f"A heavier wall {where}."] * bool(walls) + [f"Pumps and piping rated at {rated}."] * bool(ratings)
    note = worded("thicker_wall" if walls else "higher_rating", " ".join(texts), **figures, **others)
    return Measure(note, {("line", "sections"): sections} | problem.of_stations("max_pressure", ratings), "hardware")


def strengthened(found: Found) -> tuple[Found, dict[str, float]]:
    """The same layout with them, and how much of each it has."""
    plan, (start, end) = found.design, route_ends(found.design.problem.line)
    walls, ratings, tried = list[Wall](), dict[str, float](), found
    for _ in range(_ROUNDS):
        if tried.holds or tried.failure:
            break
        failing = {
            (load, each.check.build) for load in tried.failing for each in tried.trials[load].checks if each.margin < 0
        }
        jobs = (tried.design.job(load, FULL)._replace(build=build) for load, build in failing)
        results = [(case, outcome.sheet) for job in jobs for case, _, outcome in outcomes(job)]
        if more := list(_overloaded(plan.problem, results)):
            walls = _joined([*walls, *more], _LEAST_GAP * (end - start))
        elif higher := _ratings(plan.problem, results):
            ratings |= higher
        else:
            break
        tried = found.other(replace(plan, problem=plan.problem.adding(_measure(found, walls, ratings))))
    amounts = {"heavier_wall": sum(last - first for first, last, _ in walls) / 1e3, "station_rating": len(ratings)}
    return tried, {kind: each for kind, each in amounts.items() if each}
