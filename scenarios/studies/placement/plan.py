"""One design of a line: its problem's measures, the places of its stations, its procedure and its sizes."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from scenarios.declare.assembly import model_of, varied
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import BASE, conditions_of, with_conditions
from scenarios.declare.line.line import stations_of
from scenarios.evaluation.next_run import ROUGH, Rigour
from scenarios.evaluation.trial import Variant
from scenarios.studies.placement.problem import Layout, PlacementProblem, ordered
from scenarios.studies.placement.procedure.line import OperatedLine
from scenarios.studies.placement.procedure.standard import Timing, standard_names, standard_scenario
from scenarios.studies.placement.procedure.states import States
from scenarios.studies.search.designs import Candidate, Load, Tried
from scenarios.studies.search.space import Point, Space, without
from transient.scenario import Scenario

Places = tuple[tuple[str, float], ...]
Sizes = tuple[Space, Point]
_KEPT = 32  # variants of the case
_ROUGH_REACHES = 12  # in a section of the mean length


@dataclass(frozen=True)
class Plan(Candidate):
    problem: PlacementProblem
    places: Places = ()
    timing: Timing | None = None
    """Of the standard scenarios, if the case has none of its own."""
    sizes: Sizes | None = None
    """Of the devices that have an `auto`."""
    written_for: Places | None = None
    """The layout whose standard scenarios it has; by default its own."""

    @cached_property
    def layout(self) -> Layout:
        return dict(self.places)

    def moved(self, layout: Layout) -> "Plan":
        return replace(self, places=tuple(ordered(self.layout | layout).items()))

    @property
    def pump_stations(self) -> Layout:
        return {name: self.layout[name] for name in self.problem.stations}

    def stations_from(self, place: str) -> list[str]:
        """The stations and valves from a pipe, a node or a pump on. A station's own far side lies beyond it."""
        model = model_of(self.case())
        for number, (name, each) in enumerate(model.stations.items()):
            ends = (end for pipe in each.pipes for end in model.network.links[pipe])
            if place in (name, *each.pipes, *ends, each.upstream, *each.inner, *each.pumps):
                return list(model.stations)[number:]
        return []

    @property
    def names(self) -> list[str]:
        """Of its scenarios."""
        problem = self.problem
        standard = standard_names(problem.running, problem.base.placement.procedure.power_failures)
        return list(problem.base.scenarios or standard) if problem.is_transient else []

    @property
    def loads(self) -> list[Load]:
        return self.problem.steady + [Load(name, each) for each in self.problem.conditions for name in self.names]

    @property
    def cost(self) -> tuple[float, ...]:
        return self.sizes[0].cost(self.sizes[1]) if self.sizes else ()

    def case(self, condition: str = BASE) -> CaseSpec:
        """Without the standard scenarios."""
        return _case(self.problem, self.places, condition, self.sizes)

    @property
    def scenarios(self) -> dict[str, Scenario]:
        return {name: self.scenario(Load(name)) for name in self.names}

    def whole_case(self) -> CaseSpec:
        """With its scenarios and its conditions. A condition that changes the pumps has its own procedure."""
        conditions = {}
        for name, given in conditions_of(self.problem.origin).items():
            conditions[name] = dict(zip(given, self.problem.conditions[name].values(), strict=False))
            if self.timing and self.has_own_speeds(name):
                conditions[name]["scenarios"] = {each: self.scenario(Load(each, name)) for each in self.names}
        case = self.case().updated({"scenarios": self.scenarios}) if self.timing else self.case()
        return without(with_conditions(case, conditions), self.sizes[0].left_out if self.sizes else ())

    def states(self, hold: float) -> States:
        return _states(self.problem, self.places, BASE, hold)

    def has_own_speeds(self, condition: str) -> bool:
        """One procedure serves every condition, unless that changes the pumps."""
        lines = [self.case(each).line for each in (BASE, condition)]
        base, other = ([(s.pump, s.pumps, s.arrangement) for s in stations_of(line).values()] for line in lines if line)
        return base != other

    def scenario(self, load: Load) -> Scenario:
        assert load.scenario is not None
        if self.timing is None:
            return self.case(load.condition).scenarios[load.scenario]
        condition = load.condition if load.condition != BASE and self.has_own_speeds(load.condition) else BASE
        timing = self.timing.bearing_on(load.scenario)
        return _standard(self.problem, self.written_for or self.places, condition, load.scenario, timing)

    def is_gentle(self, load: Load) -> bool:
        """A planned ramp that leaves the line running is slow, and ends in a state with which another load begins."""
        has_ramp = self.timing and self.timing.bearing_on(load.scenario or "").start.ramp
        return bool(has_ramp) and not self.scenario(load).protections_may_act

    def job(self, load: Load, rigour: Rigour) -> Variant:
        job = Variant(self.case(load.condition), scenarios={}, by_section=True, scale=self.problem.scale)
        if load.scenario is None:
            return job
        scenario = self.scenario(load)
        if rigour == ROUGH and self.is_gentle(load):
            times = _line(self.problem, self.written_for or self.places, BASE).travel_times
            # With exact travel times, margins do not jump as a pipe gains a reach.
            grid = {"time_step": sum(times) / len(times) / _ROUGH_REACHES, "wave_speed_tolerance": 0.0}
            scenario, rigour = scenario.model_copy(update=grid), ROUGH._replace(follows=False)
        return job._replace(scenarios={load.scenario: scenario}, steady=False, rigour=rigour)

    def key(self, load: Load, rigour: Rigour) -> Hashable:
        """Without what cannot change this load's trial."""
        key = self.problem, self.places, self.sizes, load
        if load.scenario is None:
            return key
        return key, rigour, self.timing and (self.timing.bearing_on(load.scenario), self.written_for or self.places)


Found = Tried[Plan]


@lru_cache(_KEPT)
def _case(problem: PlacementProblem, places: Places, condition: str, sizes: Sizes | None) -> CaseSpec:
    if sizes is None:
        return problem.case(dict(places), condition)
    return varied(_case(problem, places, condition, None), sizes[0].chosen | sizes[0].changes(sizes[1]))


@lru_cache(_KEPT)
def _line(problem: PlacementProblem, places: Places, condition: str) -> OperatedLine:
    return OperatedLine(_case(problem, places, condition, None))


@lru_cache(_KEPT)
def _states(problem: PlacementProblem, places: Places, condition: str, hold: float) -> States:
    return States(_line(problem, places, condition), problem.drive == "fixed", hold)


@lru_cache(4 * _KEPT)
def _standard(problem: PlacementProblem, places: Places, condition: str, name: str, timing: Timing) -> Scenario:
    return standard_scenario(name, _states(problem, places, condition, timing.hold), timing)
