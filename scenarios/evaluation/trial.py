"""Evaluate one variant of a case without histories, and keep only what a study needs to compare it with others."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from network.declare.table import Array
from network.errors import SolverError
from network.notes import Note
from network.piping.pipe import length_of
from scenarios.declare.assembly import model_of, varied
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.line.line import TrainPosition
from scenarios.evaluation.band import extremes_in
from scenarios.evaluation.builds.as_built import all_uncertain, as_built, scenario_as_built
from scenarios.evaluation.check import NODE_LIMITS, Build, Check, cavity_of
from scenarios.evaluation.evaluate import Judged, judge_scenario, judge_steady, warnings_in
from scenarios.evaluation.fatigue import Fatigue
from scenarios.evaluation.margins import Margins, pressure_margins
from scenarios.evaluation.next_run import SHOWN, Rigour
from transient.results.sheet import Sheet
from transient.scenario import Scenario
from transient.start import steady_state

_BARELY = 1e-9  # keeps the margin of a broken limit below 0
_TRIPPED = -0.05  # the margin of a planned manoeuvre that sets off a protection
DUTY = {"throughput", "pump_curve", "min_flow", "max_flow", "motor_power"}  # no tolerance applies to these
_SMALL_CAVITY = 1e-6  # of the line's volume


class Variant(NamedTuple):
    """A job for `attempt`."""

    case: CaseSpec
    changes: Mapping[Any, Any] = {}
    """As for `Case.updated`."""
    scenarios: Mapping[str, Scenario] | None = None
    """In place of the case's own."""
    steady: bool = True
    """Whether normal running is judged too."""
    by_section: bool = False
    """Whether the margins of each section and station of a line are wanted too."""
    rigour: Rigour = SHOWN
    positions: Sequence[TrainPosition] | None = None
    """The only ones at which a train of batches is judged."""
    scale: float | None = None
    """The pressure of which margins are shares, where variants would differ in their highest steady one."""
    build: Build = ()
    """The uncertain figures that are not at their usual value."""
    guesses: bool = True
    """Whether a whole verdict covers the guesses, as well as the tolerances."""
    explains: bool = True
    """Whether it says which figures break a limit. If not, it makes no difference whether they are guesses."""


class Rated(NamedTuple):
    """A check, with its margin on a scale that all limits share."""

    scenario: str | None
    """None for the steady state in normal running."""
    check: Check
    margin: float


class Digest(NamedTuple):
    """What is kept of the steady state or of one scenario. Pressures are the extremes over all pipes."""

    scenario: str | None
    checks: tuple[Rated, ...]
    simulated: bool
    highest: float
    lowest: float
    wave_speed_adjustment: float
    warnings: tuple[Note, ...]
    has_maop: bool
    """Whether any pipe or node has an upper limit of pressure."""
    rates_every_pipe: bool = True
    acted: frozenset[str] = frozenset()
    """The switches and interlocks that were set off."""
    nodes: Mapping[str, tuple[float, float]] = {}
    """The lowest and the highest pressure at each, if margins are wanted by section."""


@dataclass(frozen=True)
class Trial:
    """How a variant stands against its limits."""

    digests: tuple[Digest, ...] = ()
    parts: dict[Hashable, float] = field(default_factory=dict)
    """Each limit's margin in each section. Unlike the worst, these vary smoothly, so they can steer a search."""
    failure: str = ""
    """Why the solver failed, if it did."""

    @cached_property
    def checks(self) -> tuple[Rated, ...]:
        return tuple(rated for digest in self.digests for rated in digest.checks)

    @cached_property
    def worst(self) -> Rated | None:
        return min(self.checks, key=lambda rated: rated.margin, default=None)

    @property
    def margin(self) -> float:
        """At least 0 exactly if every limit holds, and minus infinity if the solver failed."""
        return self.worst.margin if self.worst else -math.inf

    @property
    def holds(self) -> bool:
        return self.margin >= 0

    @property
    def positions(self) -> list[TrainPosition]:
        """Of a train of batches: those at which a limit is worst, the worst first."""
        return list(
            dict.fromkeys(
                each.check.position for each in sorted(self.checks, key=lambda each: each.margin) if each.check.position
            )
        )

    def named(self, scenario: str | None) -> "Trial":
        """As that of another scenario, which is the same in all but its name."""
        digests = (
            each._replace(scenario=scenario, checks=tuple(rated._replace(scenario=scenario) for rated in each.checks))
            for each in self.digests
        )
        return Trial(tuple(digests), self.parts, self.failure)

    def less(self, reserves: Mapping[str, float]) -> "Trial":
        """With so much taken off the margin of each of these limits."""

        def reduced(digest: Digest) -> Digest:
            checks = (each._replace(margin=each.margin - reserves.get(each.check.limit, 0.0)) for each in digest.checks)
            return digest._replace(checks=tuple(checks))

        parts = {key: margin - reserves.get(key[0], 0.0) for key, margin in self.parts.items()}  # type: ignore[index]
        return Trial(tuple(map(reduced, self.digests)), parts, self.failure) if reserves else self

    def __or__(self, other: "Trial") -> "Trial":
        """The worse of both, limit by limit."""
        if self.failure or other.failure:
            return Trial(failure=self.failure or other.failure)
        parts = self.parts | {key: min(each, self.parts.get(key, each)) for key, each in other.parts.items()}
        return Trial(self.digests + other.digests, parts)

    @property
    def highest(self) -> float:
        return max((digest.highest for digest in self.digests), default=math.nan)

    @property
    def lowest(self) -> float:
        return min((digest.lowest for digest in self.digests), default=math.nan)


def line_volume(case: CaseSpec) -> float:
    return sum(
        math.pi * (pipe.diameter or 0) ** 2 / 4 * length_of(pipe) for pipe in model_of(case).network.pipes.values()
    )


def outcomes(variant: Variant) -> Iterator[tuple[CaseSpec, str | None, Judged]]:
    """The steady state, and then each scenario."""
    given, rigour, build = varied(variant.case, variant.changes), variant.rigour, variant.build
    case = as_built(given, build)
    fatigue, guesses = (
        Fatigue(case),
        {each.name for each in all_uncertain(given) if each.question} if build else set(),
    )

    def kept(checks: Iterable[Check]) -> tuple[Check, ...]:
        has_duty = all(name in guesses for name, _ in build)
        return tuple(
            replace(each, build=build) if build else each for each in checks if has_duty or each.limit not in DUTY
        )

    if variant.steady:
        judged = judge_steady(case, variant.positions, closely=rigour.measures)
        is_slack = "stretch_pipe" in judged.sheet and any(c.limit == "vapour" and not c.holds for c in judged.checks)
        if is_slack and variant.by_section:  # this tells how far it is from running full
            judged = judge_steady(case, variant.positions, as_if_full=True, closely=rigour.measures)
        yield case, None, judged._replace(checks=kept(judged.checks))
    for name, scenario in (scenarios_of(given) if variant.scenarios is None else variant.scenarios).items():
        scenario = scenario_as_built(given, build, name, scenario)
        judged = judge_scenario(case, name, scenario, rigour, variant.positions, threads=1)  # trials have the cores
        yield case, name, judged._replace(checks=kept(fatigue.add(scenario, judged)))


def last_outcome(variant: Variant) -> Judged:
    """Its checks of fatigue count the scenarios before it too."""
    *_, (_, _, judged) = outcomes(variant)
    return judged


def pressure_scale(result: Sheet, case: CaseSpec) -> float:
    """The highest absolute steady pressure. A start from rest takes that of normal running, to compare fairly."""
    highest = max(float(result["pressure_steady"].max()), 0.0)
    with suppress(SolverError):
        steady = steady_state(model_of(case))
        highest = max(highest, float(steady.nodes["pressure"].max()))
    return highest + case.atmosphere


def _cavity_penalty(volume: float, case: CaseSpec) -> float:
    """It rises from 0 towards 1 with the cavity."""
    growth = math.log1p(volume / (_SMALL_CAVITY * line_volume(case)))
    return growth / (growth + 10)


def rate(case: CaseSpec, name: str | None, outcome: Judged, scale: float | None = None) -> tuple[Rated, ...]:
    scale = scale or pressure_scale(outcome.sheet, case)
    return tuple(Rated(name, check, _margin(check, outcome.sheet, case, scale)) for check in outcome.checks)


def _margin(check: Check, result: Sheet, case: CaseSpec, scale: float) -> float:
    """A share of the highest absolute steady pressure, or for other quantities of the allowed value."""
    allowed = max(check.allowed, check.value) if check.units == "s" else abs(check.allowed)  # a time may have no end
    margin = check.margin / (scale if check.units == "Pa" else allowed or 1.0)
    if check.holds:
        return max(margin, 0.0)
    margin, moving = min(margin, -_BARELY), result.is_transient
    if check.limit == "protection":
        return _TRIPPED
    # Pressure stops at vapour pressure, and a device at its stop, so their margins cannot tell bad from worse.
    if check.limit == "vapour" and check.note:
        return margin - (_cavity_penalty(cavity_of(check, "at_a_point"), case) if moving else 1.0)
    if moving and check.units != "Pa" and margin > -2 * _BARELY:
        return margin - 0.1 * max(1 - (check.time or 0.0) / (result.attrs["steps"] * result.attrs["time_step"]), 0.0)
    return margin


def _digest(case: CaseSpec, name: str | None, outcome: Judged, scale: float) -> Digest:
    result, moving = outcome.sheet, outcome.sheet.is_transient
    high, low = extremes_in(result)
    return Digest(
        name,
        rate(case, name, outcome, scale),
        moving,
        float(high.max()),
        float(low.min()),
        float(np.fmax.reduce(np.abs(result["wave_speed_adjustment"]))) if moving else math.nan,
        tuple(warnings_in(outcome.sheet)),
        any(not np.isnan(result[name]).all() for name in ("maop", "node_maop") if name in result),
        not np.isnan(result["maop"]).any(),
        frozenset(result["event_source"][result["event_kind"] == "protection"].tolist() if moving else ()),
    )


def _at_nodes(result: Sheet) -> dict[str, tuple[float, float]]:
    names = ("node_pressure_min", "node_pressure_max") if result.is_transient else ("pressure", "pressure")
    extremes = zip(*(result[name].tolist() for name in names), strict=True)
    return dict(zip(result["node"].tolist(), extremes, strict=True))


def _with_final(margins: Mapping[str, Margins], final: Array | None) -> dict[str, Array]:
    """The final state has to keep every limit but that on surge."""
    return {
        limit: found.margin
        if final is None or limit == "surge"
        else np.minimum(found.margin, found._replace(value=final).margin)
        for limit, found in margins.items()
    }


def least_margins(result: Sheet, case: CaseSpec) -> tuple[dict[str, Array], dict[str, Array]]:
    """Of each limit on pressure, at the points and at the nodes."""
    points, nodes = pressure_margins(result, case.limits)
    return _with_final(points, result.get("pressure_final")), _with_final(nodes, result.get("node_pressure_final"))


def _parts(case: CaseSpec, result: Sheet, digest: Digest, scale: float) -> dict[Hashable, float]:
    model, (margins, at_nodes), names = model_of(case), least_margins(result, case), result["node"].tolist()
    cavities = ~np.isnan(margins["vapour"]) * (result["cavity_volume_max"] if digest.simulated else 0.0)
    if any(each.check.limit == "cavity" and each.check.holds for each in digest.checks):
        margins["vapour"], cavities = np.full(len(cavities), np.nan), 0.0 * cavities
    sections = {pipe: number for number, pipes in enumerate(model.sections) for pipe in pipes}
    section = np.array([sections.get(pipe, -1) for pipe in result["pipe"][result.pipe_starts].tolist()])
    in_pipes = np.fmin.reduceat([*margins.values(), -cavities], result.pipe_starts, axis=1)
    parts: dict[Hashable, float] = {}
    for number in sorted(set(section.tolist())):
        *least, cavity = np.fmin.reduce(in_pipes[:, section == number], axis=1).tolist()
        parts |= {(limit, number): margin / scale for limit, margin in zip(margins, least, strict=True)}
        if cavity:
            parts["vapour", number] -= _cavity_penalty(-cavity, case)
    for limit in filter(at_nodes.__contains__, NODE_LIMITS):
        for node, margin in zip(names, at_nodes[limit].tolist(), strict=True):
            parts[limit, node] = margin / scale
    for limit in ("maop", "surge"):
        rated = {node: each for node, each in zip(names, at_nodes[limit].tolist(), strict=True) if not math.isnan(each)}
        for name, station in model.stations.items():
            own = (rated[node] for node in station.nodes if station.pumps and node in rated)
            parts[limit, name] = min(own, default=math.nan) / scale
    for _, check, margin in digest.checks:
        if check.limit not in margins and check.limit not in at_nodes:
            parts[check.limit, "" if check.limit in ("throughput", "standstill") else check.place] = margin
    return {key: margin for key, margin in parts.items() if not math.isnan(margin)}


def attempt(
    variant: Variant, source: Callable[[Variant], Iterable[tuple[CaseSpec, str | None, Judged]]] = outcomes
) -> Trial:
    """Bad input raises. A solver that fails gives a trial that does not hold."""
    digests, parts = [], dict[Hashable, float]()
    try:
        for case, name, outcome in source(variant):
            scale = variant.scale or pressure_scale(outcome.sheet, case)
            digests.append(_digest(case, name, outcome, scale))
            if variant.by_section:
                digests[-1] = digests[-1]._replace(nodes=_at_nodes(outcome.sheet))
                own = _parts(case, outcome.sheet, digests[-1], scale)
                parts |= {key: min(margin, parts.get(key, math.inf)) for key, margin in own.items()}
    except SolverError as error:
        return Trial(failure=str(error))
    return Trial(tuple(digests), parts)
