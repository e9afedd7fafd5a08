"""Judge designs under their loads, running no trial twice and none that cannot matter, and tell which is better."""

import copy
import math
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key, partial, reduce
from typing import Any, Generic, NamedTuple, TypeVar

from network.errors import SolverError
from scenarios.declare.conditions import BASE
from scenarios.evaluation.check import Build
from scenarios.evaluation.next_run import FULL, Rigour
from scenarios.evaluation.trial import Rated, Trial, Variant, attempt
from scenarios.evaluation.whole import attempt_whole
from scenarios.studies.executor import run_batch
from scenarios.studies.executor.side_by_side import SideBySide

TIE = 2e-4  # margins closer than this are equal
NEAR_MISS = 0.02  # a margin that is negative by less may hold on a finer grid
_PRESSED = 0.9  # a build that leaves less of the usual margin is worth watching
NARROW = 0.1  # a margin that no further build is taken to use up
_BARELY, _RESERVE = 0.005, 0.001  # a failure that is too slight to steer by, and the first reserve against it
_FAILED = 10.0  # the shortfall of a trial in which the solver fails


class Load(NamedTuple):
    """Something that a design must withstand: a scenario, or without one steady flow, under a condition."""

    scenario: str | None = None
    condition: str = BASE


class Candidate(ABC):
    """A design that may be tried. It is immutable and hashable."""

    @property
    @abstractmethod
    def loads(self) -> Sequence[Load]:
        """The steady ones first."""

    @property
    @abstractmethod
    def cost(self) -> tuple[float, ...]:
        """Less is better."""

    @abstractmethod
    def job(self, load: Load, rigour: Rigour) -> Variant: ...

    def key(self, load: Load, rigour: Rigour) -> Hashable:
        """Trials with the same key have the same result."""
        return self, load, rigour

    def stand_in(self, load: Load) -> Load:
        """One that differs from it only in its name, and so serves for both."""
        return load


C = TypeVar("C", bound=Candidate)
Item = TypeVar("Item")
Result = TypeVar("Result")


def margins_of(trial: Trial) -> dict[Hashable, float]:
    """Of each limit, and section by section if the trial has that. Unlike the worst, they vary smoothly."""
    rising = sorted(trial.checks, key=lambda each: each.margin)
    return trial.parts or {each.check.limit: each.margin for each in reversed(rising)}


def shortfall_of(trial: Trial) -> float:
    """The sum of its negative margins."""
    return min(max(-trial.margin, -sum(min(each, 0.0) for each in margins_of(trial).values()), 0.0), _FAILED)


def _is_unsettled(trial: Trial) -> bool:
    """Whether all that it lacks is a final state, which a search's runs are too hasty to wait for."""
    failing = [each.check for each in trial.checks if each.margin < 0]
    return bool(failing) and all(check.final and not check.established for check in failing)


@dataclass(frozen=True, eq=False)
class Tried(Generic[C]):
    """A design, with the trials that it has had."""

    design: C
    trials: dict[Load, Trial]
    rigour: Rigour
    runs: "Evaluator"
    is_whole: bool = True
    """Whether it has been tried under every load, in every build that is watched."""
    blamed: str | None = None
    """A broken limit that is to be named as the worst, because nothing else matters while it is."""

    @cached_property
    def margin(self) -> float:
        return min(trial.margin for trial in self.trials.values())

    @property
    def holds(self) -> bool:
        return self.margin >= 0

    @cached_property
    def margins(self) -> dict[tuple[Load, Hashable], float]:
        return {(load, key): each for load, trial in self.trials.items() for key, each in margins_of(trial).items()}

    @cached_property
    def by_build(self) -> dict[tuple[Load, Build], dict[str, float]]:
        """The margin of each limit, in each build that has been tried."""
        found: dict[tuple[Load, Build], dict[str, float]] = {}
        for load, trial in self.trials.items():
            for _, check, margin in sorted(trial.checks, key=lambda each: -each.margin):
                found.setdefault((load, check.build), {})[check.limit] = margin
        return found

    @property
    def failing(self) -> list[Load]:
        """The worst first."""
        loads = (load for load, trial in self.trials.items() if not trial.holds)
        return sorted(loads, key=lambda load: self.trials[load].margin)

    @property
    def shortfall(self) -> float:
        """A cure for one load of several, or for one section, makes it smaller."""
        return sum(shortfall_of(self.trials[load]) for load in self.failing)

    @cached_property
    def broken(self) -> dict[str, tuple[Load, Rated]]:
        """The worst check of each limit that is not kept."""
        found = [(load, each) for load in self.failing for each in self.trials[load].checks if each.margin < 0]
        return {each[1].check.limit: each for each in sorted(found, key=lambda each: each[1].margin)[::-1]}

    @property
    def binding(self) -> Load:
        """A slack steady state fails every scenario alike, so the steady state wins a tie."""
        if self.blamed in self.broken:
            return self.broken[self.blamed][0]
        return min(self.trials, key=lambda load: (self.trials[load].margin, load.scenario is not None))

    @property
    def worst(self) -> Rated | None:
        """None if the solver failed."""
        return self.broken[self.blamed][1] if self.blamed in self.broken else self.trials[self.binding].worst

    @property
    def failure(self) -> str:
        return self.trials[self.binding].failure

    def blaming(self, limit: str) -> "Tried[C]":
        return replace(self, blamed=limit)

    def beats(self, other: "Tried[C]") -> bool:
        """Of designs that hold, the cheaper is better. Otherwise the margins decide, from the worst upwards.

        So a margin that is the same in both decides nothing, and one that is hardly better justifies no cost.
        """
        flows = [all(load.scenario is not None for load in each.failing) for each in (self, other)]
        if flows[0] != flows[1]:  # a slower procedure can cure a transient, but never steady flow
            return flows[0]
        if self.holds != other.holds or -math.inf in (self.margin, other.margin):
            return self.margin > other.margin
        if self.design.cost != other.design.cost and (self.holds or abs(self.margin - other.margin) < 5 * TIE):
            return self.design.cost < other.design.cost
        ours, theirs = ([each.margin, *sorted(each.margins.values())] for each in (self, other))
        return next((mine > its for mine, its in zip(ours, theirs, strict=False) if abs(mine - its) > TIE), False)

    def other(self, design: C, loads: Sequence[Load] = (), floor: float = -math.inf) -> "Tried[C]":
        """Another design, judged as closely as this one."""
        return self.runs.one(design, self.rigour, loads, floor)

    def if_holds(self, design: C, loads: Sequence[Load] = ()) -> "Tried[C] | None":
        """As `other`, where only yes or no is wanted."""
        return self.runs.if_holds(design, self.rigour, loads)

    def at(self, rigour: Rigour) -> "Tried[C]":
        """Under all its loads."""
        return self.runs.one(self.design, rigour)

    def covered(self, loads: Sequence[Load] = (), rigour: Rigour = FULL) -> "Tried[C]":
        """Over its guesses and tolerances, by default as a run is. Its `runs` watch the builds that press it."""
        trials = self.runs.cover(self.design, rigour, loads or self.design.loads)
        merged = {load: self.trials[load] | each if load in self.trials else each for load, each in trials.items()}
        return Tried(self.design, self.trials | merged, rigour, self.runs.watching(trials))


best_first: Callable[[Tried[Any]], Any] = cmp_to_key(lambda one, other: other.beats(one) - one.beats(other))


def best_of(found: Iterable[Tried[C]]) -> Tried[C]:
    """The first, among equals."""
    return reduce(lambda best, each: each if each.beats(best) else best, found)


def _pressing(trial: Trial, within: float) -> Iterator[Build]:
    """The builds in which a limit fails, or loses much of its margin and is left with less than `within`."""
    for scenario, check, margin in sorted(trial.checks, key=lambda each: each.margin):
        is_own = scenario is None or check.time or check.final  # and not that of the steady state at its start
        if margin < 0 or (is_own and margin < within and check.margin < _PRESSED * (check.usual_margin or 0.0)):
            yield check.build


_Step = tuple[Load, Build | None]  # None stands for the worst of all builds


class Evaluator:
    """It keeps every trial. Without an executor they are run in the caller's thread. `tick` is told of each.

    A search cannot afford to look for the worst build of every design. So a load is tried in those that are `watched`,
    which have pressed other designs, and only the answer is covered.
    """

    def __init__(self, executor: Executor | None = None, tick: Callable[[], None] = lambda: None) -> None:
        self._executor, self._tick = SideBySide(executor) if executor else None, tick
        self._trials: dict[Hashable, Trial] = {}
        self._refuted: dict[Hashable, Trial] = {}  # those that may have been cut short
        self._suspects: list[_Step] = []  # those that have failed, the latest first
        self.watched: Mapping[Load, tuple[Build, ...]] = {}
        self.reserves: Mapping[Load, Mapping[str, float]] = {}
        """By limit: what a search must keep in hand, where an answer that just held has barely failed its verdict."""
        self.covers_guesses = True

    @property
    def simulations(self) -> int:
        trials = self._refuted | self._trials
        return sum(digest.simulated for trial in trials.values() for digest in trial.digests)

    def but(self, watched: Mapping[Load, Iterable[Build]], covers_guesses: bool | None = None) -> "Evaluator":
        """One that shares the trials."""
        other = copy.copy(self)
        other.watched = {load: tuple(dict.fromkeys(builds)) for load, builds in watched.items()}
        other.reserves = self.reserves if watched else {}
        other.covers_guesses = self.covers_guesses if covers_guesses is None else covers_guesses
        return other

    def watching(self, covers: Mapping[Load, Trial], within: float = NARROW) -> "Evaluator":
        """With the builds that fail in these too; and of a load that has none yet, those that leave less than `within`.

        It is the same one if none of them is new.
        """
        more = {
            load: (*self.watched.get(load, ()), *_pressing(trial, within * (load not in self.watched)))
            for load, trial in covers.items()
        }
        other = self.but({load: builds for load, builds in {**self.watched, **more}.items() if any(builds)})
        for load, trial in covers.items():
            own = self.reserves.get(load, {})
            is_known = other.watched.get(load) == self.watched.get(load)
            least = -math.inf if is_known else -_BARELY if load.scenario else 0.0  # steady flow has no grid to blame
            failing = (each for each in trial.checks if least < each.margin < 0)
            if limits := {each.check.limit: max(2 * own.get(each.check.limit, 0.0), _RESERVE) for each in failing}:
                other.reserves = {**other.reserves, load: {**own, **limits}}
        return self if other.asks_as(self) else other

    def asks_as(self, other: "Evaluator") -> bool:
        return (self.watched, self.reserves) == (other.watched, other.reserves)

    def pressed(self, design: Candidate, rigour: Rigour = FULL) -> "Evaluator":
        """One that watches only what presses this design, and nothing that was met on the way to it."""
        return self.but({}).watching(self.cover(design, rigour, design.loads))

    def _key(self, design: Candidate, step: _Step, rigour: Rigour) -> Hashable:
        return design.key(step[0], rigour), step[1], step[1] is None and self.covers_guesses

    def _attempt(
        self, wanted: Sequence[tuple[Candidate, _Step]], rigour: Rigour, interrupts: bool = False
    ) -> list[Trial]:
        """A trial that `interrupts` its runs is as good as any if it holds. Otherwise it serves only its like."""
        keys, new = [self._key(design, step, rigour) for design, step in wanted], list[Hashable]()
        known = ChainMap(self._trials, self._refuted) if interrupts else self._trials

        def jobs() -> Iterator[Variant]:
            for key, (design, (load, build)) in dict(zip(keys, wanted, strict=True)).items():
                try:
                    if key not in known:
                        job = design.job(load, rigour)
                        own = job.rigour._replace(interrupts=interrupts)
                        yield job._replace(rigour=own, build=build or (), guesses=self.covers_guesses, explains=False)
                        new.append(key)
                except SolverError as error:
                    self._trials[key] = Trial(failure=str(error))

        function = attempt_whole if any(build is None for _, (_, build) in wanted) else attempt
        if self._executor:
            trials = run_batch(function, jobs(), self._executor, partial(self._executor.tell, self._tick))
        else:
            trials = list(map(function, jobs()))
        for key, trial in zip(new, trials, strict=True):
            (self._refuted if interrupts and not trial.holds else self._trials)[key] = trial
        trials = [known[key] for key in keys]
        if rigour != FULL and (unsettled := [at for at, trial in enumerate(trials) if _is_unsettled(trial)]):
            for at, trial in zip(unsettled, self._attempt([wanted[at] for at in unsettled], FULL), strict=True):
                trials[at] = trial
        return trials

    def _trials_of(
        self, wanted: Sequence[tuple[Candidate, _Step]], rigour: Rigour, interrupts: bool = False
    ) -> list[Trial]:
        alike = [(design, (design.stand_in(load), build)) for design, (load, build) in wanted]
        trials = zip(self._attempt(alike, rigour, interrupts), alike, wanted, strict=True)
        return [trial if ran == asked else trial.named(asked[0].scenario) for trial, (_, ran), (_, asked) in trials]

    def cover(self, design: Candidate, rigour: Rigour, loads: Sequence[Load]) -> dict[Load, Trial]:
        """Each load in its worst builds."""
        build = () if design.job(loads[0], rigour).case.tolerances == "none" else None
        return dict(zip(loads, self._trials_of([(design, (load, build)) for load in loads], rigour), strict=True))

    def _steps(self, loads: Iterable[Load], rigour: Rigour) -> list[_Step]:
        """The steady ones, which cost least, and then the likeliest to fail. The duty is judged in the usual build."""
        steps: list[_Step] = []
        for load in loads:
            builds = self.watched.get(load, ())
            has_usual = not builds or load.scenario is None or rigour == FULL
            steps += [(load, build) for build in dict.fromkeys([*[()] * has_usual, *builds[::-1]])]
        rank = {step: at - len(self._suspects) for at, step in enumerate(self._suspects)}
        return sorted(steps, key=lambda step: (step[0].scenario is not None, rank.get(step, 0)))

    def in_order(self, loads: Iterable[Load]) -> list[Load]:
        return list(dict.fromkeys(load for load, _ in self._steps(loads, FULL)))

    def judge(
        self,
        designs: Sequence[C],
        rigour: Rigour = FULL,
        loads: Sequence[Load] = (),
        floor: float = -math.inf,
        interrupts: bool = False,
    ) -> list[Tried[C]]:
        """By default under all their loads. A design has no further trials once its margin is under `floor`."""
        found: list[dict[Load, Trial]] = [{} for _ in designs]
        steps = [self._steps(loads or design.loads, rigour) for design in designs]
        done, alive = [0] * len(designs), list(range(len(designs)))
        while alive := [at for at in alive if done[at] < len(steps[at])]:
            batch = []
            for at in alive:
                passed = sum(load.scenario is not None for load, _ in steps[at][: done[at]])
                last = len(steps[at]) if floor == -math.inf else done[at] + max(passed // 2, 1)
                batch += [(at, step) for step in steps[at][done[at] : last]]
                done[at] = last
            trials = self._trials_of([(designs[at], step) for at, step in batch], rigour, interrupts)
            for (at, step), trial in zip(batch, trials, strict=True):
                if (trial := trial.less(self.reserves.get(step[0], {}))).margin < max(floor, 0.0):
                    self._suspects = [step, *(each for each in self._suspects if each != step)]
                found[at][step[0]] = found[at][step[0]] | trial if step[0] in found[at] else trial
            alive = [at for at in alive if all(trial.margin >= floor for trial in found[at].values())]
        return [
            Tried(design, found[at], rigour, self, done[at] >= len(steps[at]) and len(found[at]) == len(design.loads))
            for at, design in enumerate(designs)
        ]

    def one(self, design: C, rigour: Rigour = FULL, loads: Sequence[Load] = (), floor: float = -math.inf) -> Tried[C]:
        return self.judge([design], rigour, loads, floor)[0]

    def if_holds(self, design: C, rigour: Rigour, loads: Sequence[Load] = ()) -> Tried[C] | None:
        """Where only yes or no is wanted, no run goes on beyond the first breach."""
        (found,) = self.judge([design], rigour, loads, floor=0.0, interrupts=rigour.ends_at_breach)
        return found if found.holds else None

    def side_by_side(self, search: Callable[["Evaluator", Item], Result], items: Iterable[Item]) -> list[Result]:
        """A search for each item. They share their trials, but nothing that would make one depend on another."""
        return self.at_once([partial(search, copy.copy(self), item) for item in items])

    def at_once(self, calls: Sequence[Callable[[], Result]]) -> list[Result]:
        """In threads of this process."""
        return self._executor.run(calls) if self._executor else [each() for each in calls]
