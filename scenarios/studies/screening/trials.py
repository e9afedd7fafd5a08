"""Run the trials of a screening, none of them twice."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple, TypeVar

from network.errors import InputError
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import TrainPosition
from scenarios.evaluation.check import Build
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.next_run import FINE, FULL, ROUGH
from scenarios.evaluation.trial import Rated, Trial, Variant, attempt, outcomes
from scenarios.evaluation.whole import whole_outcomes
from scenarios.studies.executor import run_batch
from scenarios.studies.executor.side_by_side import SideBySide
from transient.results.sheet import Sheet
from transient.scenario import Scenario, course_of

Result = TypeVar("Result")
Scores = dict[str, float]
HIGHEST, LOWEST = "highest", "lowest"
NEAR = 0.1  # of the highest steady pressure: a margin that a rough run cannot be trusted with


class Tested(NamedTuple):
    """A scenario with its trial."""

    scenario: Scenario
    trial: Trial
    sheet: Sheet | None = None
    """With its envelopes and its log, if those were asked for."""
    wait: float | None = None
    """Between its two events."""


def own_checks(checks: Iterable[Rated]) -> list[Rated]:
    """Those that owe something to the event. Otherwise the steady state's margin would be that of every one."""
    checks = list(checks)
    return [each for each in checks if each.check.time or each.check.final] or checks


def scores_of(trial: Trial, scale: float) -> Scores:
    """The ways in which one event can be worse than another: each limit's margin, and both extremes. Less is worse."""
    if trial.failure:
        return {"failure": -1.0}
    rising = sorted(own_checks(trial.checks), key=lambda each: -each.margin)
    extremes = {HIGHEST: -trial.highest / scale, LOWEST: trial.lowest / scale}
    return {each.check.limit: each.margin for each in rising} | extremes


def _trial(job: tuple[Variant, bool, bool]) -> tuple[Trial, Sheet | None]:
    (variant, is_whole, keeps), sheets = job, list[Sheet]()

    def source(variant: Variant) -> Iterator[tuple[CaseSpec, str | None, Judged]]:
        for found in (whole_outcomes if is_whole else outcomes)(variant):
            sheets.append(found[2].sheet)
            yield found

    try:
        trial = attempt(variant, source)
    except InputError as error:  # the user has not written it, and so cannot be asked to mend it
        trial = Trial(failure=error.cause)
    return trial, sheets[-1] if keeps and sheets else None


class Trials:
    """Of one condition of a case. Margins are shares of the pressure `scale`, and `tick` is told of each trial."""

    def __init__(self, case: CaseSpec, scale: float, executor: Executor, tick: Callable[[], None]) -> None:
        self.case, self.scale, self._executor, self._tick = case, scale, SideBySide(executor), tick
        self._known: dict[Hashable, tuple[Trial, Sheet | None]] = {}

    def side_by_side(self, search: Callable[[Any], Result], items: Iterable[Any]) -> list[Result]:
        """A search for each item, so that the workers need not wait for any one of them."""
        searches: list[Any] = [partial(search, each) for each in items]
        return self._executor.run(searches)

    def each(self, function: Callable[[Any], Result], jobs: Iterable[Any]) -> list[Result]:
        return run_batch(function, jobs, self._executor, partial(self._executor.tell, self._tick))

    def _run(self, scenarios: Sequence[Scenario], is_whole: bool, keeps: bool, **options: Any) -> list[Tested]:
        asked = is_whole, keeps, *options.items()
        keys = [(course_of(each), each.occurrences, each.occasional, *asked) for each in scenarios]
        new = {key: each for key, each in zip(keys, scenarios, strict=True) if key not in self._known}
        variants = (
            Variant(self.case, {}, {"event": each}, steady=False, scale=self.scale, **options) for each in new.values()
        )
        self._known.update(zip(new, self.each(_trial, ((each, is_whole, keeps) for each in variants)), strict=True))
        return [Tested(each, *self._known[key]) for key, each in zip(keys, scenarios, strict=True)]

    def rough(self, scenarios: Sequence[Scenario]) -> list[Tested]:
        """To rank them, with every figure at its usual value."""
        return self._run(scenarios, False, True, rigour=ROUGH)

    def glance(
        self,
        scenarios: Sequence[Scenario],
        positions: tuple[TrainPosition, ...],
        build: Build = (),
        finely: bool = False,
    ) -> list[Tested]:
        """For the many moments of one pair, of which only the margins are kept."""
        rigour = FINE if finely else ROUGH
        return self._run(scenarios, False, False, rigour=rigour, build=build, positions=positions or None)

    def worst_builds(self, scenario: Scenario) -> Trial:
        """Each limit in the build that presses it hardest, whether or not it holds there."""
        return self._run([scenario], True, False, rigour=ROUGH, explains=False)[0].trial

    def whole(self, scenarios: Sequence[Scenario]) -> list[Tested]:
        """With the verdict of a run."""
        return self._run(scenarios, True, True, rigour=FULL)
