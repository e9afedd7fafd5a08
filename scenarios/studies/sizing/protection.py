"""One set of sizes as a design, and the search of one space for the least that holds."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

from scenarios.declare.assembly import model_of, varied
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.conditions import under_conditions
from scenarios.declare.line.line import TrainPosition
from scenarios.evaluation.next_run import FULL, SEARCH, Rigour
from scenarios.evaluation.train import positions_of
from scenarios.evaluation.trial import Variant, attempt
from scenarios.studies.search.designs import Candidate, Evaluator, Load
from scenarios.studies.search.sizes import Search
from scenarios.studies.search.space import Point, Space

EXHAUSTIVE = 200  # a count that is the only unknown is tried at every value up to this
_WATCHED = 3  # positions of a train of batches


@dataclass(frozen=True)
class Protection(Candidate):
    """One point of a space."""

    space: Space
    point: Point
    positions: tuple[TrainPosition, ...] = ()
    """The only positions of a train of batches at which a search judges it."""

    @property
    def loads(self) -> list[Load]:
        return [
            Load(name, each)
            for name in (None, *scenarios_of(self.space.case))
            for each in under_conditions(self.space.case)
        ]

    @property
    def cost(self) -> tuple[float, ...]:
        return self.space.cost(self.point)

    def job(self, load: Load, rigour: Rigour) -> Variant:
        case = _case_at(self.space, self.point, load.condition)
        scenarios = {name: each for name, each in scenarios_of(case).items() if name == load.scenario}
        has_fatigue = any(pipe.max_pressure_range for pipe in model_of(case).network.pipes.values())
        if has_fatigue and load.scenario == self.loads[-1].scenario:  # which adds up over all the scenarios
            scenarios = scenarios_of(case)
        positions = None if rigour == FULL else self.positions
        return Variant(case, scenarios=scenarios, steady=not scenarios, rigour=rigour, positions=positions)


@lru_cache(16)
def _case_at(space: Space, point: Point, condition: str) -> CaseSpec:
    return varied(under_conditions(space.case)[condition], space.changes(point))


Sizes = Search[Protection]


def _like(lead: Sizes, space: Space) -> Point | None:
    """The point with the same volumes and settings as another search's best, if it has the same unknowns."""
    if [(each.item.name, each.key) for each in lead.space.variables] != [
        (each.item.name, each.key) for each in space.variables
    ]:
        return None
    point = []
    for theirs, ours, value in zip(lead.space.variables, space.variables, lead.best, strict=True):
        wanted = value * theirs.volume / ours.volume if ours.volume else value
        point.append(ours.values[min(bisect_left(ours.values, wanted), len(ours.values) - 1)])
    return tuple(point)


def searched(runs: Evaluator, space: Space, lead: Sizes | None = None) -> Sizes:
    """A `lead` is the search of another candidate, whose design and builds it starts from."""
    watched: tuple[TrainPosition, ...] = ()
    if positions_of(space.case):
        watched = tuple(attempt(Variant(space.case, space.changes(space.start), rigour=SEARCH)).positions[:_WATCHED])
    search = Search(space, lambda point: Protection(space, point, watched), runs, SEARCH, EXHAUSTIVE)
    if lead and lead.found.holds and (start := _like(lead, space)):
        search.runs = lead.runs.pressed(lead.found.design)
        search.adjust(start)
    if not (search.judged and search.found.holds):
        search.find()
        if search.found.holds and space.case.tolerances != "none":  # or it would close in on what suits one build
            design = search.found.design
            search.watch(search.runs.watching(runs.cover(design, SEARCH, design.loads), math.inf))
    search.settle()
    if not search.found.holds and search.runs is not runs:
        search.solve(search.best)
    search.prove(with_larger=False)
    if lead is None and space.case.tolerances != "none":
        search.leap()
        search.prove(with_larger=False)
    return search
