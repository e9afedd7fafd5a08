"""Changes of hardware that the steady and the transient search both try."""

import itertools
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import xarray as xr

from network.declare.table import Array
from network.errors import InputError, SolverError
from network.notes import Figure, Note
from network.piping.pipe import length_of, start_chainage
from network.runs import true_runs
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import SAME_PLACE, route_ends
from scenarios.evaluation.limits import pressure_margins
from scenarios.studies.placement.findings import Layout, listing, ordered, remedy
from scenarios.studies.placement.problem import PlacementProblem
from scenarios.studies.placement.steady.assess import Assessment
from scenarios.studies.placement.steady.settings import with_steady_settings

_RESERVE = 1.02  # of the pressures found; a heavier wall carries faster waves
_RATING_STEP, _SAMPLES = 1e5, 2001
_LEAST_GAP = 0.01  # of the line; two heavier stretches nearer than this become one
_ROUNDS = 4


class Hardware(NamedTuple):
    problem: PlacementProblem
    note: Note
    amounts: Mapping[str, float]


def chainage(problem: PlacementProblem, at: float) -> Figure:
    return Figure(at, "km", f".{max(round(-math.log10(problem.resolution / 1e3)), 0)}f")


def places(problem: PlacementProblem, layout: Layout, names: Iterable[str]) -> tuple[str, dict[str, Figure | str]]:
    return listing("{name} at {at}", [{"name": name, "at": chainage(problem, layout[name])} for name in names])


def _needed(case: CaseSpec, result: xr.Dataset) -> tuple[Array, Array]:
    """The MAOP that each point and each node would need."""
    found = []
    for margins, others in zip(
        pressure_margins(result, case.limits), (("final", "standstill"), ("final",)), strict=True
    ):
        prefix = "node_" * (len(others) == 1)
        more = [result[name].values for each in others if (name := f"{prefix}pressure_{each}") in result]
        found.append(
            np.fmax.reduce([margins["maop"].value, margins["surge"].value / case.limits.surge_allowance, *more])
        )
    return found[0], found[1]


def _rounded_up(pressure: float) -> float:
    return _RATING_STEP * math.ceil(_RESERVE * pressure / _RATING_STEP)


def _overloaded(
    problem: PlacementProblem, results: Sequence[tuple[CaseSpec, xr.Dataset]]
) -> list[tuple[float, float, float]]:
    """Each stretch over its MAOP: its ends, and the MAOP that it needs."""
    (start, end), step = route_ends(problem.line), 10 * problem.resolution
    grid = np.union1d(
        np.linspace(start, end, _SAMPLES), np.concatenate([each["chainage"].values for _, each in results])
    )
    needed, over = np.zeros(len(grid)), np.zeros(len(grid))
    for case, result in results:
        wanted, of = _needed(case, result)[0], result.variables
        for pipe in model_of(case).line_pipes:
            own = of["pipe"].values == pipe
            along = np.interp(grid, of["chainage"].values[own], wanted[own], left=0.0, right=0.0)
            needed, over = np.maximum(needed, along), np.fmax(over, along / of["maop"].values[own][0])
    found: list[tuple[float, float, float]] = []
    for first, after in true_runs(over > 1 / _RESERVE).tolist():
        if over[first:after].max() > 1:
            low, high = step * math.floor(grid[first] / step), step * math.ceil(grid[after - 1] / step + 1e-9)
            stretch = max(low, start), min(high, end), _rounded_up(needed[first:after].max())
            if found and stretch[0] - found[-1][1] < _LEAST_GAP * (end - start):
                before = found.pop()
                stretch = before[0], stretch[1], max(before[2], stretch[2])
            found.append(stretch)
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
            joins = (
                merged
                and merged[-1] | {"from_": low, "to": high} == keys | {"from_": low, "to": high}
                and merged[-1]["to"] >= low - SAME_PLACE
            )
            merged.append({"from_": merged.pop()["from_"] if joins else low, "to": high} | keys)
    return iter(merged)


def _ratings(problem: PlacementProblem, results: Sequence[tuple[CaseSpec, xr.Dataset]]) -> dict[str, float]:
    found: dict[str, float] = {}
    for case, result in results:
        needed, names = _needed(case, result)[1], result["node"].values.astype(str)
        for name in problem.stations:
            own = np.char.startswith(names, f"{name}.")
            if (needed[own] > result["node_maop"].values[own]).any():
                found[name] = max(found.get(name, 0.0), _rounded_up(needed[own].max()))
    return found


def strengthened(
    problem: PlacementProblem,
    layout: Layout,
    failing: Callable[[PlacementProblem], Sequence[tuple[CaseSpec, xr.Dataset]]],
) -> Hardware | None:
    """With heavier walls and higher ratings wherever they are needed. `failing` gives the results that fail."""
    stretches, ratings, changed = list[tuple[float, float, float]](), dict[str, float](), problem
    for _ in range(_ROUNDS):
        if not (results := failing(changed)):
            break
        if more := _overloaded(problem, results):
            stretches = _joined([*stretches, *more])
        elif higher := _ratings(problem, results):
            ratings |= higher
        else:
            return None
        sections = [each for stretch in stretches for each in _sections(problem.case(layout), *stretch)]
        changes = {("line", "sections"): (*problem.line.sections, *sections)} | problem.of_stations(
            "max_pressure", ratings
        )
        changed = problem.varied(changes)
    items = [
        {"start": chainage(problem, a), "end": chainage(problem, b), "maop": Figure(p, "MPa gauge", ".1f")}
        for a, b, p in stretches
    ]
    walls, figures = listing("from {start} to {end} for a rating of {maop}", items)
    rated, others = listing(
        "{station} for {rating}", [{"station": n, "rating": Figure(p, "MPa gauge", ".1f")} for n, p in ratings.items()]
    )
    wording = ". ".join(
        [f"A heavier wall {walls}"] * bool(walls) + [f"Pumps and piping rated at {rated}"] * bool(rated)
    )
    amounts = {"heavier_wall": sum(b - a for a, b, _ in stretches) / 1e3, "station_rating": len(ratings)}
    note = remedy("thicker_wall" if walls else "higher_rating", f"{wording}.", **figures, **others)
    return Hardware(changed, note, {kind: each for kind, each in amounts.items() if each}) if wording else None


def _joined(stretches: Iterable[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    found: list[tuple[float, float, float]] = []
    for first, last, maop in sorted(stretches):
        if found and first <= found[-1][1]:
            before = found.pop()
            first, last, maop = before[0], max(before[1], last), max(before[2], maop)
        found.append((first, last, maop))
    return found


def _unused_name(prefix: str, taken: Container[str]) -> str:
    return next(name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)


def with_more_stations(problem: PlacementProblem, more: int) -> Iterator[PlacementProblem]:
    """Without its settings. Where the user has listed the stations, a new one is tried after each of them."""
    line = problem.origin.line
    assert line is not None
    if line.stations == "auto":
        yield PlacementProblem(problem.origin, len(problem.stations) + more, len(problem.reducing))
    elif more == 1 and line.station.pump is not None:
        listed = [(name, line.stations[name]) for name in problem.stations]
        new = _unused_name("PS", problem.names), {"at": "auto"}
        for at in range(len(listed), 0, -1):
            case = problem.origin.updated({"line.stations": dict([*listed[:at], new, *listed[at:]])})
            yield PlacementProblem(case, None, len(problem.reducing))


def with_more_reducing(problem: PlacementProblem, more: int) -> PlacementProblem:
    case, count = problem.origin, len(problem.reducing) + more
    assert case.line is not None
    if not isinstance(listed := case.line.reducing_stations, str):
        names: dict[str, object] = dict(listed)
        while len(names) < count:
            names[_unused_name("PRS", [*names, *case.line.valves, *problem.stations])] = {"at": "auto"}
        case = case.updated({"line.reducing_stations": names})
    return PlacementProblem(case, len(problem.stations), count)


def best_of(problems: Iterator[PlacementProblem]) -> tuple[PlacementProblem, Assessment] | None:
    """The one with the best layout that keeps the steady limits."""
    found = []
    with suppress(InputError):  # there is no room for another station
        for problem in problems:
            with suppress(InputError, SolverError):
                found.append(with_steady_settings(problem))
    return max(
        (each for each in found if each[1].holds), key=lambda each: (not each[0].settings, each[1].margin), default=None
    )


def more_stations_note(
    before: PlacementProblem, problem: PlacementProblem, layout: Layout
) -> tuple[Note, dict[str, float]]:
    amounts = {
        "pump_station": len(problem.stations) - len(before.stations),
        "reducing_station": len(problem.reducing) - len(before.reducing),
    }
    kind, more = max(amounts.items(), key=lambda item: item[1])
    where, figures = places(problem, layout, [name for name in ordered(layout) if name in problem.movable])
    what = kind.replace("_", " ") + "s" * (more > 1)
    return remedy(f"more_{kind}s", f"{'One' if more == 1 else more} more {what}, with {where}.", **figures), {
        kind: more
    }
