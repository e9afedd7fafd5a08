"""Screen a case: write its credible events under each condition, judge them, and run those that govern."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import under_conditions
from scenarios.evaluation.builds.uncertain import who
from scenarios.evaluation.evaluate import Progress, steady_sheet
from scenarios.evaluation.run import RunResults, run_case
from scenarios.evaluation.trial import pressure_scale
from scenarios.studies.screening.failures import with_failures
from scenarios.studies.screening.findings import Finding, rank_of, weighed
from scenarios.studies.screening.governing import governing_case, with_run
from scenarios.studies.screening.hazards import Hazard, check_rules, hazards_of, rules_of
from scenarios.studies.screening.sequels import RESTART, Sequel, sequels_of
from scenarios.studies.screening.starts import Starter
from scenarios.studies.screening.timing import Search, worst_among
from scenarios.studies.screening.trials import NEAR, Scores, Tested, Trials, scores_of
from transient.scenario import course_of

MOST_SEQUELS = 8  # of each kind but restarts
_USUAL_TRIALS = 300  # their number is not known ahead, so the bar only approaches its end


class ScreeningFindings(NamedTuple):
    events: list[Finding]
    """Each under the condition in which it is worst, and the worst first."""
    failures: list[Finding]
    """The same with one protection out of service."""
    least_safe_wait: float | None
    """Before any restart. None if there is none, or none was searched for."""
    restarts: Mapping[str, Sequence[Tested]]
    """By the name of each restart, the moments that were tried."""
    left_out: list[str]
    run: RunResults
    """Of the case with the governing events."""
    trials: int


def _own(case: CaseSpec) -> list[Hazard]:
    moving = {name: each for name, each in case.scenarios.items() if each.events or each.empty}
    described = {name: each.replace(description=each.description or name) for name, each in moving.items()}
    return [Hazard(name, "own", "", ((each,),)) for name, each in described.items()]


def _unused(name: str, taken: Iterable[str]) -> str:
    """Scenarios that differ only in case would share a file."""
    folded = {each.casefold() for each in taken}
    names = itertools.chain([name], (f"{name}_screened{'' if at < 2 else at}" for at in itertools.count(1)))
    return next(each for each in names if each.casefold() not in folded)


class Review:
    """Of the case under one condition."""

    def __init__(self, trials: Trials, condition: str) -> None:
        self._trials, self._condition, case = trials, condition, trials.case
        starter = Starter(case)
        (accidents, not_taken), (starts, not_credible) = hazards_of(case), starter.starts()
        self._hazards, self.left_out = _own(case), [*not_taken, *not_credible]
        for each in (*accidents, *starts):
            self._hazards.append(each._replace(name=_unused(each.name, [*case.scenarios, *self._names])))
        self._sequels = sequels_of(case, starter, self._hazards)
        self.findings: dict[str, Finding] = {}
        self.searches: dict[str, list[Search]] = {}

    @property
    def _names(self) -> list[str]:
        return [each.name for each in self._hazards]

    def judge_single_events(self) -> None:
        trials = self._trials
        trials.rough([way for each in self._hazards for end in each.ends for way in end])  # all in one batch
        chosen = {
            each.name: [[test.scenario for test in worst_among(trials.rough(end), trials.scale)] for end in each.ends]
            for each in self._hazards
        }
        trials.whole([way for ends in chosen.values() for end in ends for way in end])
        for name, kind, device, _, question, _ in self._hazards:
            ends = tuple(tuple(trials.whole(end)) for end in chosen[name])
            self.findings[name] = weighed(Finding(name, kind, device, ends, "", self._condition), question)

    def _worst_scores(self) -> Scores:
        worst: Scores = {}
        for test in (test for each in self.findings.values() for test in each.tests):
            for key, score in scores_of(test.trial, self._trials.scale).items():
                worst[key] = min(score, worst.get(key, math.inf))
        return worst

    def _taken_sequels(self) -> Iterator[Sequel]:
        """Where a part of one fails alone, only a restart is worth searching. Of many, those after the worst events."""
        possible = [each for each in self._sequels if all(self.findings[name].worst.sheet for name in each.parts)]
        possible.sort(key=lambda each: rank_of(self.findings[each.parts[0]].worst))
        sound = [each for each in possible if all(self.findings[name].holds for name in each.parts)]
        taken = [each for each in possible if each.kind == RESTART]
        for kind in dict.fromkeys(each.kind for each in sound if each.kind != RESTART):
            taken += [each for each in sound if each.kind == kind][:MOST_SEQUELS]
        if rest := [each.name for each in sound if each not in taken]:
            self.left_out.append(f"{len(rest)} second events, which follow the mildest first ones: {who(rest)}")
        failing = (name for each in self._sequels if each not in taken for name in each.parts)
        if names := [name for name in failing if not self.findings[name].holds]:
            self.left_out.append(f"second events with {who(names)}, until that holds by itself")
        return (each for each in self._sequels if each in taken)

    def judge_sequels(self) -> None:
        for name, kind, device, pairs, question, _ in self._taken_sequels():
            name, worst = _unused(name, [*self._trials.case.scenarios, *self.findings]), self._worst_scores()
            searches = [Search(self._trials, pairs[0], worst)]
            ends = [tuple(searches[0].worst(0.0))]
            if pairs[1:] and min(map(rank_of, ends[0])) < (2, NEAR):  # otherwise the gentler end cannot matter
                searches.append(Search(self._trials, pairs[1], worst))
                ends.append(tuple(searches[1].worst(0.0)))
            self.findings[name] = Finding(name, kind, device, tuple(ends), question, self._condition)
            self.searches[name] = searches

    def trip_holds(self, restart: str) -> bool:
        return all(each.trial.holds for each in self._trials.whole([each.first for each in self.searches[restart]]))

    def failures(self, counts: bool) -> Iterator[Finding]:
        for hazard in self._hazards:
            yield from with_failures(self._trials, hazard, self.findings[hazard.name], counts)

    def events(self) -> Iterator[Finding]:
        """Less those that one of the case's own scenarios already is."""
        own = {_gist(each.worst) for each in self.findings.values() if each.kind == "own"}
        return (each for each in self.findings.values() if each.kind == "own" or {*map(_gist, each.tests)} - own)


def _gist(test: Tested) -> tuple[object, ...]:
    """What happens, whenever it begins."""
    scenario = test.scenario
    begins = min((each.at for each in scenario.events), default=0.0)
    events = tuple(each.model_copy(update={"at": round(each.at - begins, 6)}) for each in scenario.events)
    return course_of(scenario.model_copy(update={"events": events}))


def _settle_restarts(reviews: Sequence[Review], given: float | None) -> float | None:
    """Gives each second event its verdict, and the least wait that makes every restart safe."""
    pairs = [(review, review.findings[name]) for review in reviews for name in review.searches]
    restarts = sorted((pair for pair in pairs if pair[1].kind == RESTART), key=lambda pair: rank_of(pair[1].worst))
    least, hopeless = given or 0.0, set[Finding]()
    for review, found in (pair for pair in restarts if not pair[1].holds):
        for search, end in zip(review.searches[found.name], found.ends, strict=True):
            if found not in hopeless and not all(each.trial.holds for each in end):
                wait = search.least_safe_wait(least) if review.trip_holds(found.name) else None
                least = wait or least
                hopeless.update([found] * (wait is None))
    for review, found in pairs:
        question, found_alone = found.question, replace(found, question="")
        if found.kind != RESTART or (given is not None and found in hopeless):
            review.findings[found.name] = weighed(found_alone, question)
        elif found not in hopeless:
            wait = f"set `screening.restart_wait` to {least:g} s, the least safe wait, or to `latched`"
            review.findings[found.name] = found_alone.asking(wait) if given is None else weighed(found_alone, question)
        else:
            latch = "set `screening.restart_wait` to `latched`"
            ask = f"no wait makes this restart safe, so {f'{question}, or ' * bool(question)}{latch}"
            is_own_fault = review.trip_holds(found.name)
            review.findings[found.name] = found_alone.asking(ask if is_own_fault else f"make the trip safe first")
    return least if restarts and not hopeless else None


def _worst_conditions(findings: Iterable[Finding]) -> list[Finding]:
    worst: dict[tuple[str, str], Finding] = {}
    for each in sorted(findings, key=lambda each: rank_of(each.worst)):
        worst.setdefault((each.name, each.without), each)
    return list(worst.values())


def screen_case(case: CaseSpec, pool: Executor, progress: Progress | None) -> ScreeningFindings:
    cases, rules, counter = under_conditions(case), rules_of(case), itertools.count(1)
    check_rules(cases.values())

    def tick() -> None:
        if progress:
            done = next(counter)
            progress(f"screening, trial {done}", done / (done + _USUAL_TRIALS * len(cases)))

    scale = max(pressure_scale(steady_sheet(each), each) for each in cases.values())
    trials = {name: Trials(each, scale, pool, tick) for name, each in cases.items()}
    reviews = [Review(each, name) for name, each in trials.items()]
    for review in reviews:
        review.judge_single_events()
        review.judge_sequels()
    least = _settle_restarts(reviews, rules.restart_wait if isinstance(rules.restart_wait, float) else None)
    events = [each for review in reviews for each in review.events()]
    listed = {(each.name, each.condition) for each in events}
    failures = [
        each
        for review in reviews
        for each in review.failures(rules.failed_protections)
        if (each.name, each.condition) in listed
    ]
    counted = [*events, *failures * rules.failed_protections]
    written, names = governing_case(case, counted, scale)
    run = run_case(written, progress=progress, stop_at_failure=False)
    events, failures = (_worst_conditions(with_run(each, names, run, scale) for each in kind) for kind in (events, failures))
    searches = {(name, each.condition): review.searches[name] for review in reviews for name, each in review.findings.items() if each.kind == RESTART}
    restarts = {
        each.name: list(searches[each.name, each.condition][0].tried.values()) for each in events if each.kind == RESTART
    }
    left_out = list(dict.fromkeys(line for review in reviews for line in review.left_out))
    return ScreeningFindings(events, failures, least, restarts, left_out, run, sum(each.count for each in trials.values()))
