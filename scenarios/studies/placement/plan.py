"""One design of a line: its problem's measures, its stations' places, its procedure, its safeguards and its sizes."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from network.errors import SolverError
from scenarios.declare.assembly import model_of, varied
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import BASE, conditions_of, with_conditions
from scenarios.declare.line.line import stations_of
from scenarios.evaluation.next_run import ROUGH, Rigour
from scenarios.evaluation.trial import Variant
from scenarios.studies.placement.problem import Layout, PlacementProblem, ordered
from scenarios.studies.placement.procedure.line import OperatedLine
from scenarios.studies.placement.procedure.standard import (
    Timing,
    accidents_on,
    same_as,
    standard_names,
    standard_scenario,
    watched_for,
)
from scenarios.studies.placement.procedure.states import States
from scenarios.studies.screening.keys import LATCHED
from scenarios.studies.search.designs import Candidate, Load, Tried
from scenarios.studies.search.space import Point, Space, without
from transient.logic.controls import Interlock, PressureSwitch
from transient.logic.events import Event
from transient.scenario import Scenario

Places = tuple[tuple[str, float], ...]
Sizes = tuple[Space, Point]
_KEPT = 64  # variants of the case
_ROUGH_REACHES = 12  # in a section of the mean length
_UPSETS = ("trip", "close", "fail_open", "fail_shut")


class Safeguard(NamedTuple):
    """A trip or an interlock, which acts on each of some devices."""

    control: PressureSwitch | Interlock
    """As it acts on the first."""
    devices: tuple[str, ...]

    @property
    def controls(self) -> dict[str, PressureSwitch | Interlock]:
        return {_name_of(each): each for each in (self.control.model_copy(update={"device": d}) for d in self.devices)}


def _name_of(control: PressureSwitch | Interlock) -> str:
    if isinstance(control, PressureSwitch):
        return f"{control.device} trips on {'low suction' if control.above is None else 'high discharge'}"
    cause = f"{'a pump of ' * control.any_pump}{control.after}{' failing open' * control.fails_open}"
    return f"{control.device} {'trips' if control.action == 'trip' else 'shuts'} with {cause}"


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
    safeguards: tuple[Safeguard, ...] = ()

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
    def accidents(self) -> dict[str, Scenario]:
        """Those that the study has written."""
        return _accidents(self.problem, self.places)

    @cached_property
    def names(self) -> list[str]:
        """Of its scenarios."""
        problem = self.problem
        return [*(problem.base.scenarios or standard_names(problem.running)), *self.accidents] * problem.is_transient

    @cached_property
    def loads(self) -> list[Load]:
        return self.problem.steady + [Load(name, each) for each in self.problem.conditions for name in self.names]

    @property
    def cost(self) -> tuple[float, ...]:
        return self.sizes[0].cost(self.sizes[1]) if self.sizes else ()

    def case(self, condition: str = BASE) -> CaseSpec:
        """Without the standard scenarios."""
        return _case(self.problem, self.places, condition, self.sizes, self.safeguards)

    @property
    def scenarios(self) -> dict[str, Scenario]:
        return {name: self.scenario(Load(name)) for name in self.names}

    @property
    def is_latched(self) -> bool:
        """Whether it lays down that a tripped pump waits for the start-up, since no other restart has been judged."""
        rules = self.problem.base.screening
        return bool(self.timing and self.problem.has_accidents) and not (rules and rules.restart_wait is not None)

    def whole_case(self) -> CaseSpec:
        """With its scenarios and its conditions. A condition that changes the pumps has its own procedure."""
        conditions = {}
        for name, given in conditions_of(self.problem.origin).items():
            conditions[name] = dict(zip(given, self.problem.conditions[name].values(), strict=False))
            if self.timing and self.has_own_speeds(name):
                conditions[name]["scenarios"] = {each: self.scenario(Load(each, name)) for each in self.names}
        written: dict[str, Any] = {"scenarios": self.scenarios} if self.timing or self.accidents else {}
        case = self.case().updated(written | ({"screening.restart_wait": LATCHED} if self.is_latched else {}))
        return without(with_conditions(case, conditions), self.sizes[0].left_out if self.sizes else ())

    def states(self, hold: float) -> States:
        return _states(self.problem, self.places, BASE, hold)

    def has_own_speeds(self, condition: str) -> bool:
        """One procedure serves every condition, unless that changes the pumps."""
        lines = [self.case(each).line for each in (BASE, condition)]
        base, other = ([(s.pump, s.pumps, s.arrangement) for s in stations_of(line).values()] for line in lines if line)
        return base != other

    def _procedure_for(self, load: Load) -> tuple[PlacementProblem, Places, str]:
        condition = load.condition if load.condition != BASE and self.has_own_speeds(load.condition) else BASE
        return self.problem, self.written_for or self.places, condition

    def stand_in(self, load: Load) -> Load:
        if load.scenario is None or self.timing is None or load.scenario in self.accidents:
            return load
        with suppress(SolverError):  # its own trial will tell of that
            states = _states(*self._procedure_for(load), self.timing.hold)
            return load._replace(scenario=same_as(load.scenario, states, self.timing))
        return load

    def scenario(self, load: Load) -> Scenario:
        assert load.scenario is not None
        if load.scenario in self.accidents:
            return self.accidents[load.scenario]
        if self.timing is None:
            return self.case(load.condition).scenarios[load.scenario]
        scenario = _standard(*self._procedure_for(load), load.scenario, self.timing.bearing_on(load.scenario))
        throttled = {each.device for each in scenario.events if each.schedule and each.action in ("open", "close")}
        causes = (each for each in self.safeguards if getattr(each.control, "after", None) in throttled)
        inhibited = tuple(name for each in causes for name in each.controls)
        return scenario.model_copy(update={"out_of_service": inhibited}) if inhibited else scenario

    def upsets(self, name: str | None) -> list[Event]:
        """Those of a scenario's events that nobody planned, to which a protection may answer."""
        is_planned = name is None or (self.timing and name not in self.accidents)
        return [] if is_planned else [each for each in self.scenario(Load(name)).events if each.action in _UPSETS]

    def is_gentle(self, load: Load) -> bool:
        """A planned ramp that leaves the line running is slow, and ends in a state with which another load begins."""
        if self.timing is None or load.scenario in self.accidents:
            return False
        has_ramp = self.timing.bearing_on(load.scenario or "").start.ramp
        return bool(has_ramp) and not self.scenario(load).protections_may_act

    def job(self, load: Load, rigour: Rigour) -> Variant:
        job = Variant(self.case(load.condition), scenarios={}, by_section=True, scale=self.problem.scale)
        if load.scenario is None:
            return job
        scenario = self.scenario(load)
        if rigour == ROUGH and self.is_gentle(load):
            times = (line := _line(self.problem, self.written_for or self.places, BASE)).travel_times
            # With exact travel times, margins do not jump as a pipe gains a reach.
            grid = {"time_step": sum(times) / len(times) / _ROUGH_REACHES, "wave_speed_tolerance": 0.0}
            grid["duration"] = watched_for(scenario, line)
            scenario, rigour = scenario.model_copy(update=grid), ROUGH._replace(follows=False)
        return job._replace(scenarios={load.scenario: scenario}, steady=False, rigour=rigour)

    def key(self, load: Load, rigour: Rigour) -> Hashable:
        """Without what cannot change this load's trial."""
        key = self.problem, self.places, self.sizes, load
        if load.scenario is None:
            return key
        if self.timing is None or load.scenario in self.accidents:
            return key, rigour, self.safeguards
        return key, rigour, self.safeguards, self.timing.bearing_on(load.scenario), self.written_for or self.places


Found = Tried[Plan]


@lru_cache(_KEPT)
def _case(
    problem: PlacementProblem, places: Places, condition: str, sizes: Sizes | None, safeguards: tuple[Safeguard, ...]
) -> CaseSpec:
    if not (sizes or safeguards):
        return problem.case(dict(places), condition)
    changes: dict[Any, Any] = sizes[0].chosen | sizes[0].changes(sizes[1]) if sizes else {}
    changes |= {("controls", name): control for each in safeguards for name, control in each.controls.items()}
    if any(isinstance(each.control, PressureSwitch) for each in safeguards):
        # A trip must not pass for a cure of the user's own starts and stops.
        for name, scenario in problem.base.scenarios.items():
            if not any(event.action in _UPSETS for event in scenario.events):
                changes["scenarios", name, "protections_may_act"] = False
    return varied(_case(problem, places, condition, None, ()), changes)


@lru_cache(_KEPT)
def _accidents(problem: PlacementProblem, places: Places) -> dict[str, Scenario]:
    own, has_trips = problem.base.scenarios, problem.base.placement.procedure.power_failures
    if not problem.is_transient or not (problem.has_accidents or (has_trips and not own)):
        return {}
    found = accidents_on(model_of(_case(problem, places, BASE, None, ())), problem.has_accidents)
    return {name: each for name, each in found.items() if name not in own}


@lru_cache(_KEPT)
def _line(problem: PlacementProblem, places: Places, condition: str) -> OperatedLine:
    return OperatedLine(_case(problem, places, condition, None, ()))


@lru_cache(_KEPT)
def _states(problem: PlacementProblem, places: Places, condition: str, hold: float) -> States:
    return States(_line(problem, places, condition), problem.drive == "fixed", hold)


@lru_cache(4 * _KEPT)
def _standard(problem: PlacementProblem, places: Places, condition: str, name: str, timing: Timing) -> Scenario:
    return standard_scenario(name, _states(problem, places, condition, timing.hold), timing)
