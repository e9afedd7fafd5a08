"""A whole case: its steady state and every scenario, with their histories, and again on a finer grid if asked."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from network.errors import InputError, SolverError
from network.notes import as_attributes, warning
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.conditions import BASE, under_conditions
from scenarios.declare.tolerances import stated_tolerances
from scenarios.evaluation.builds.as_built import uncertain_in
from scenarios.evaluation.builds.cover import margin_taken
from scenarios.evaluation.builds.uncertain import Uncertain
from scenarios.evaluation.check import Check, Verdict, by_limit, cavity_of, remarked, verdict_of
from scenarios.evaluation.evaluate import Judged, Outcome, Progress, judge_steady, scenario_outcome
from scenarios.evaluation.fatigue import Fatigue
from scenarios.evaluation.limits import judge
from scenarios.evaluation.spill import worst_spill
from scenarios.evaluation.time_below import with_time_below
from scenarios.evaluation.train import at_position
from scenarios.evaluation.trial import DUTY
from scenarios.evaluation.whole import judged_with, under, variant_for, whole
from transient.grid.time_step import Resolution, check_size
from transient.model import Model
from transient.simulation import Simulation, Transient

_OF_EVENTS = "event_changes_nothing", "ramp_cut_short"
_AFFORDABLE_UPDATES = 3e10  # beyond this the step is halved, not quartered


@dataclass(frozen=True)
class Verification:
    """One scenario on a finer grid."""

    time_step: float
    """Of that grid, in s."""
    checks: tuple[Check, ...]
    """In the order of the scenario's own."""


@dataclass(frozen=True)
class UncertainFigure:
    """A guess, or a figure with a tolerance."""

    name: str
    """In words."""
    span: str
    """Its range, in words."""
    is_guess: bool
    """Whether Surgeline supplied it."""
    takes: float
    """The margin that would be gained if it had its usual value, in the units of the check."""


@dataclass(frozen=True)
class MarginUse:
    """What takes up the margin of the limit that the tolerances press hardest."""

    scenario: str | None
    """None for the steady state."""
    check: Check
    """In its worst build."""
    figures: tuple[UncertainFigure, ...]
    """The one that takes most comes first."""


@dataclass(frozen=True, eq=False, repr=False)
class RunResults:
    """What reports and studies need of a `Run`."""

    case: CaseSpec
    """What was run."""
    steady: Outcome
    """The steady state in normal running."""
    scenarios: Mapping[str, Outcome]
    """Each scenario, by name."""
    verification: Mapping[str, Verification] = field(default_factory=dict)
    """The scenarios again on a finer grid, if that was asked for."""
    margin_use: MarginUse | None = None
    """None unless the case has tolerances, and they change a margin."""

    @property
    def verdict(self) -> Verdict:
        """`holds`, `broken` or `not_established`, on the finer grid too."""
        judged: list[Outcome | Verification] = [self.steady, *self.scenarios.values(), *self.verification.values()]
        return verdict_of(check for each in judged for check in each.checks)

    @property
    def holds(self) -> bool:
        """Whether every limit is known to hold."""
        return self.verdict == "holds"


def _verify(case: CaseSpec, name: str, coarse: Outcome, progress: Progress | None) -> Verification:
    """A check that was not found on the result's own grid stays as it is."""
    about, scenario, case = coarse.result.attrs, scenarios_of(case)[name], at_position(case, coarse.position)
    finer = 4 if 16 * about["grid_points"] * about["steps"] <= _AFFORDABLE_UPDATES else 2
    resolution = Resolution(about["time_step"] / finer, about["reach_time"] / finer, scenario.wave_speed_tolerance)
    duration = about["steps"] * about["time_step"] if scenario.duration == "auto" else scenario.duration
    try:
        transient = Transient(model_of(case), scenario)
        check_size(transient.travel_times, resolution.reach, duration)
        tell = progress and partial(progress, f"{name}, finer")
        found = by_limit(judge(Simulation(transient, resolution).run(duration, tell, False), case.limits))
    except (InputError, SolverError) as error:
        raise SolverError(f"scenario '{name}', on the finer grid: {error}") from None
    own = {key: check.value for key, check in by_limit(judge(coarse.result, case.limits)).items()}
    checks = (
        found.get(key, check) if own.get(key) == check.value else check
        for key, check in by_limit(coarse.checks).items()
    )
    return Verification(resolution.step, tuple(checks))


def figures_of(case: CaseSpec, scenario: str | None, check: Check) -> Iterable[Uncertain]:
    """Those that are uncertain where this check was made."""
    variant = under(variant_for(case, *filter(None, [scenario])), check.condition or BASE)
    return uncertain_in(variant.case, (variant.scenarios or {}).values())


def _margin_use(case: CaseSpec, outcomes: Iterable[tuple[str | None, Outcome]]) -> MarginUse | None:
    """Of the limit that keeps the least share of its usual margin."""
    found = [(name, check) for name, each in outcomes for check in each.checks if (check.usual_margin or 0) > 0]
    found = [(name, check) for name, check in found if check.limit not in DUTY]
    if not found or not stated_tolerances(case.tolerances):
        return None
    name, check = min(found, key=lambda each: each[1].margin / (each[1].usual_margin or 1.0))
    taken = margin_taken(under(variant_for(case, *filter(None, [name])), check.condition or BASE), check)
    figures = (
        UncertainFigure(each.name, each.span, bool(each.question), taken.get(each.name, 0.0))
        for each in figures_of(case, name, check)
    )
    ranked = tuple(sorted(figures, key=lambda each: -each.takes))
    return MarginUse(name, check, ranked) if ranked and ranked[0].takes else None


def _with_small_cavities_noted(model: Model, steady: Outcome, scenarios: dict[str, Outcome]) -> dict[str, Outcome]:
    """Where nothing else fails, and no cavity is as long as its pipe is wide."""

    def is_small(check: Check) -> bool:
        pipes = (pipe for name, pipe in model.network.pipes.items() if check.place in (name, pipe.from_, pipe.to))
        return 0 < cavity_of(check) < math.pi / 4 * max((pipe.diameter or 0.0 for pipe in pipes), default=0.0) ** 3

    failing = [check for each in (steady, *scenarios.values()) for check in each.checks if not check.holds]
    if not (failing and all(map(is_small, failing))):
        return scenarios
    note = warning("small_cavity", "", "nothing else fails, and `limits.max_cavity` can accept so small a cavity")
    return {
        name: replace(each, checks=tuple(check if check.holds else remarked(check, note) for check in each.checks))
        for name, each in scenarios.items()
    }


def is_plain_line(case: CaseSpec) -> bool:
    """It has stations, and no junctions to speak of."""
    return case.line is not None and not case.pipes and case.limits.service_pressure is None


def run_case(
    case: CaseSpec,
    *,
    steady_only: bool = False,
    verify: bool = False,
    progress: Progress | None = None,
    stop_at_failure: bool = True,
    side_by_side: Callable[[Sequence[Callable[[], Outcome]]], list[Outcome]] | None = None,
) -> RunResults:
    """`side_by_side` runs the scenarios at once, unless their fatigue adds up. They then tell no `progress`."""
    alone = under_conditions(case)[BASE]
    steady, fatigue = whole(variant_for(case), judge_steady(alone)).kept(), Fatigue(alone)
    if any(pipe.max_pressure_range is not None for pipe in model_of(alone).network.pipes.values()):
        side_by_side = None

    def widen(name: str, usual: Judged) -> Judged:
        usual = usual._replace(checks=fatigue.add(scenarios_of(case)[name], usual))
        usual = usual._replace(spill=worst_spill(case, name, usual.sheet, usual.position))
        if not (usual.failure or is_plain_line(alone)):
            model = model_of(at_position(alone, usual.position))
            timed = with_time_below(usual.sheet, usual.checks, model, scenarios_of(alone)[name], alone.limits)
            usual = usual._replace(sheet=timed)
        return whole(variant_for(case, *judged_with(name, scenarios_of(case), usual)), usual)

    def judged(name: str) -> Outcome:
        tell = partial(progress, name) if progress and not side_by_side else None
        outcome = scenario_outcome(alone, name, scenarios_of(case)[name], tell, widen=partial(widen, name))
        if outcome.failure and stop_at_failure:
            raise SolverError(outcome.failure)
        return outcome

    names = [] if steady_only else list(scenarios_of(case))
    jobs: list[Any] = [partial(copy_context().run, partial(judged, name)) for name in names]
    scenarios = dict(zip(names, side_by_side(jobs) if side_by_side else [job() for job in jobs], strict=True))
    scenarios = _with_small_cavities_noted(model_of(alone), steady, scenarios)
    verification = {
        name: _verify(case, name, outcome, progress)
        for name, outcome in scenarios.items()
        if verify and "time" in outcome.result.dims and not outcome.failure
    }
    return RunResults(case, steady, scenarios, verification, _margin_use(case, [(None, steady), *scenarios.items()]))


def drop_advice_on_events(run: RunResults, own: Collection[str]) -> None:
    """A study wrote all but the user's `own` scenarios, and means their events to repeat or cut short each other."""
    for outcome in (outcome for name, outcome in run.scenarios.items() if name not in own):
        outcome.result.attrs |= as_attributes(note for note in outcome.notes if note.code not in _OF_EVENTS)


def shown_model(run: RunResults) -> Model:
    """That of the steady result, whose pipes end where its batches meet."""
    return model_of(at_position(run.case, run.steady.position))
