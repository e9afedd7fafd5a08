"""The runs that have been made of a scenario, and what they show together.

Each moment is judged by the finest run that reaches it. A margin is as sure as a coarser run agrees with it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from devices.own.results import SIDE_FLOW, is_own
from devices.registry import LASTING_FLOWS
from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, warning
from scenarios.evaluation.check import AT_LIMIT, Check, in_doubt, is_worse, key_of, worst_of
from scenarios.evaluation.limits import only_steers, without_endless
from transient.ending import Ending
from transient.extremes import AGREEMENT, swing_of
from transient.grid.time_step import Resolution
from transient.resolutions import FINER
from transient.results.sheet import Sheet
from transient.simulation import StoppedEarly

Checks = Mapping[tuple[str, str], Check]
# What a coarse run alone may be out by: in its pressures, as a share of the swing; and of any other limit.
_COARSE_PRESSURE, _COARSE_OTHER = 0.05, 0.25
_LASTING = {flow.limit for flow in LASTING_FLOWS} | {SIDE_FLOW}


class Why(Enum):
    """A run is made. The first four have no set end: they follow the scenario."""

    FOLLOW = "to see how long it lasts and how it ends"
    SLOW = "to go on from there, on a grid that can afford what is slow"
    CLOSER = "to look more closely at how it ends"
    SHARP = "to see for how long sharp waves add to the extremes"
    RUN = "to have its extremes, or more of them"
    RESOLVE = "to resolve a short pipe"
    COMPARE = "to know the error of the finest"
    REFINE = "to make that error smaller"


class Request(NamedTuple):
    why: Why
    grid: Resolution
    duration: float = 0.0
    """For one that follows the scenario, the least."""
    work: float = 0.0
    """That it may take to follow the scenario, in nanoseconds. With none, it just lasts for the duration."""
    calm: float | None = None
    """How still the final state must be. See `Follower`."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One run. If it failed, it has no sheet."""

    request: Request
    sheet: Sheet | None = None
    checks: Checks = field(default_factory=dict)
    """The error of each is what pipes that are too short for the grid may hide."""
    ending: Ending | None = None
    final: Checks = field(default_factory=dict)
    room: Array | float = math.inf
    """How far each of its extremes is from a limit, in Pa."""
    failure: StoppedEarly | InputError | None = None

    @property
    def step(self) -> float:
        return self.request.grid.step

    @property
    def is_following(self) -> bool:
        """It then has an `ending`, unless it failed or was interrupted."""
        return bool(self.request.work)

    @property
    def duration(self) -> float:
        """That it has covered."""
        return self.sheet.attrs["steps"] * self.step if self.sheet else 0.0

    @property
    def result(self) -> Sheet:
        assert self.sheet is not None
        return self.sheet


class Finding(NamedTuple):
    """A check, and how far the truth may lie from its margin."""

    check: Check
    source: Evidence
    error: float = 0.0
    """Of the grid."""
    later: float = 0.0
    """What may yet be added after the longest run has ended."""
    is_measured: bool = True
    """False where no second grid has been tried, so that the error is only presumed."""


@dataclass(frozen=True, eq=False)
class Dossier:
    evidence: Sequence[Evidence]

    @cached_property
    def runs(self) -> list[Evidence]:
        """Those with a set end, the finest first."""
        made = (each for each in self.evidence if each.sheet and not each.is_following)
        return sorted(made, key=lambda each: (each.step, -each.duration))

    @cached_property
    def longest(self) -> Evidence:
        return max(self.runs, key=lambda each: each.request.duration)

    @cached_property
    def follows(self) -> list[Evidence]:
        """The last that followed the scenario from its start, with those that went on from it."""
        made = [
            each for each in self.evidence if each.sheet and each.is_following and each.request.why is not Why.SHARP
        ]
        return made[max((at for at, each in enumerate(made) if each.request.why is not Why.SLOW), default=0) :]

    @property
    def ending(self) -> Ending | None:
        return self.follows[-1].ending if self.follows else None

    @cached_property
    def endings(self) -> list[Ending]:
        """All that tell how the extremes grow."""
        sharp = (each.ending for each in self.evidence if each.request.why is Why.SHARP)
        return list(filter(None, [self.ending, *sharp]))

    @cached_property
    def swing(self) -> float:
        return max(swing_of(each.result) for each in self.runs[:1] + self.follows[:1])

    @cached_property
    def failure(self) -> StoppedEarly | InputError | None:
        """One that no later run has made good. A coarse run that was only to help another may fail."""
        last = {each.is_following: each.failure for each in self.evidence if not self._is_spare(each)}
        return last.get(False) or last.get(True)

    @staticmethod
    def _is_spare(each: Evidence) -> bool:
        return each.request.why in (Why.SLOW, Why.SHARP, Why.COMPARE)

    def reference(self, run: Evidence) -> Evidence | None:
        """The nearest coarser run that lasts as long."""
        coarser = (each for each in (*self.runs, *self.follows[:1]) if each.step >= FINER * run.step)
        return next((each for each in coarser if each.ending or each.duration > run.duration - run.step), None)

    def _presumed(self, check: Check) -> float:
        if check.limit == "cavity":  # a coarse grid gathers the edge of a cloud of bubbles into one
            return max(check.value, _COARSE_OTHER * check.allowed)
        return _COARSE_PRESSURE * self.swing if check.units == "Pa" else _COARSE_OTHER * abs(check.allowed)

    def _in_time(self) -> Iterator[Finding]:
        reached, early = -1.0, dict[tuple[str, str], Check]()
        later = (
            max((each.growth_after(self.longest.request.duration) for each in self.endings), default=0.0)
            if self.runs
            else 0.0
        )
        for source in (*self.runs, *self.follows):
            reference = None if source.is_following else self.reference(source)
            for key, check in source.checks.items() if source.duration > reached else ():
                if (check.time or 0.0) <= reached or (key in early and not is_worse(check, early[key])):
                    continue
                early.setdefault(key, check)
                if check.time is None:
                    yield Finding(check, source)
                elif not source.is_following:
                    other = reference.checks.get(key, check) if reference else check
                    error = abs(check.margin - other.margin) + (check.error or 0.0)
                    yield Finding(check, source, error, later * (check.units == "Pa" and check.holds), bool(reference))
                # Later pressures in the line are known by their growth.
                elif check.units != "Pa" or is_own(check.limit) or not self.runs:
                    yield Finding(check, source, self._presumed(check), is_measured=False)
            reached = max(reached, source.duration, source.request.duration)

    def _at_the_end(self, in_time: Checks) -> Iterator[Finding]:
        """A final state matters where it is worse than the run, or where pressure may go on rising to its limit."""
        if not (ending := self.ending):
            return
        first, is_close = self.follows[0], self.follows[0].request.why is Why.CLOSER
        before = [each.final for each in self.evidence[: self.evidence.index(first)] if each.final]
        for key, check in self.follows[-1].final.items():
            drift = ending.drift * (check.units == "Pa")
            if key not in in_time or is_worse(check, in_time[key]) or (check.limit == "maop" and check.margin < drift):
                error = abs(check.margin - before[-1].get(key, check).margin) if is_close else self._presumed(check)
                yield Finding(check, self.follows[-1], error + drift, is_measured=is_close)

    @cached_property
    def findings(self) -> list[Finding]:
        in_time = list(self._in_time())
        return [*in_time, *self._at_the_end({key_of(each): each for each in worst_of(f.check for f in in_time)})]

    def is_within(self, finding: Finding, errors: float) -> bool:
        """Whether its margin is less than so many times its error, and that is more than round-off."""
        check, error = finding.check, finding.error + finding.later
        noise = AT_LIMIT * (self.swing if check.units == "Pa" and not check.final else abs(check.allowed))
        return error > noise and abs(check.margin) <= errors * error - noise * check.final

    def _turns_on_slams(self, check: Check) -> bool:
        """Whether another grid breaks this limit on pressure once an air valve has slammed.

        The sharp waves of slams meet by chance, which the slightest change of a wave speed alters. Each grid fits the
        wave speeds in its own way, so the finest is one more sample, and no proof against the others.
        """
        others = (run for run in self.runs if np.any(run.result.get("pocket_closing_velocity", 0.0)))
        failed = (run.checks.get(key_of(check), check) for run in others)
        return check.units == "Pa" and any(each.verdict == "broken" for each in failed)

    def _doubted(self, finding: Finding, measures: bool) -> Check:
        check, ending = finding.check, self.ending
        is_timed = check.time is not None or check.final
        if is_timed and (finding.is_measured or not finding.source.ending):
            # Beyond that, what grows later is an extreme that is not the worst for any limit.
            check = replace(check, error=finding.error + min(finding.later, AGREEMENT * self.swing))
        if not check.established:
            return check
        if ending and ending.awaits and check.holds and check.limit in ("surge", "vapour"):
            time = Figure(float(ending.times[-1]), "s", ".0f")
            return in_doubt(check, warning("control_yet_to_act", "", _YET_TO_ACT, control=ending.awaits, time=time))
        if ending and not ending.settled and (check.limit in _LASTING or check.limit == "surge" or is_own(check.limit)):
            time = Figure(float(ending.times[-1]), "s", ".0f")
            if check.final:
                return in_doubt(check, warning("not_settled", "", _NOT_SETTLED, time=time))
            if ending.is_closing and check.holds and not is_own(check.limit):
                return in_doubt(check, warning("pocket_still_closing", "", _STILL_CLOSING, time=time))
        if measures and self.is_within(finding, 1):
            if check.final and ending:
                time = Figure(float(ending.times[-1]), "s", ".0f")
                return in_doubt(check, warning("not_settled", "", _NOT_SETTLED, time=time))
            step = Figure(finding.source.step, "s", ".3g")
            return in_doubt(check, warning("within_grid_error", "", _WITHIN_ERROR, step=step))
        if measures and check.holds and self._turns_on_slams(check):
            return in_doubt(check, warning("slams_decide", "", _SLAMS_DECIDE))
        return check

    def checks(self, measures: bool) -> list[Check]:
        """The worst of each limit. If the errors were `measures`d, a margin within its error is not established."""
        checks = worst_of(
            self._doubted(finding, measures) for finding in self.findings if not only_steers(finding.check)
        )
        if self.ending and self.ending.state:
            checks = without_endless(checks, self.ending.state)
        return until_failure(checks, self.failure) if isinstance(self.failure, StoppedEarly) else checks


_NOT_SETTLED = "the line has not settled after {time}; widen the margin, or damp what keeps moving"
_YET_TO_ACT = "{control} has yet to act after {time}, which is as far as it could be followed; start nearer to that"
_STILL_CLOSING = "a pocket is still closing after {time}, and its collapse could not be followed; let it fill sooner"
_SLAMS_DECIDE = (
    "it is kept or broken as the waves from the air valves' slams happen to meet; give them a smaller outflow_diameter"
)
_WITHIN_ERROR = (
    "the margin is less than the error of the grid, whose step is {step}; widen the margin, or merge the shortest pipes"
)


def until_failure(checks: Sequence[Check], failure: StoppedEarly) -> list[Check]:
    """What had held until the solver failed is not established."""
    wording = "the solver failed after {time}: {why}"
    note = warning("solver_failed", "", wording, time=Figure(failure.time, "s", ".4g"), why=str(failure))
    return [in_doubt(check, note) if check.holds and check.time is not None else check for check in checks]
