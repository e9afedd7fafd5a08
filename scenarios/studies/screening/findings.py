"""What the trials of one event show together."""

from dataclasses import dataclass, replace
from functools import cached_property

from scenarios.declare.conditions import BASE
from scenarios.evaluation.check import WORST_FIRST, Verdict, verdict_of
from scenarios.evaluation.trial import Rated, Trial
from scenarios.evaluation.whole import questioned
from scenarios.studies.screening.trials import Tested, own_checks


def verdict_on(trial: Trial) -> Verdict:
    return "not_established" if trial.failure else verdict_of(each.check for each in trial.checks)


def order_of(rated: Rated) -> tuple[int, float]:
    """The worst first."""
    return WORST_FIRST.index(rated.check.verdict), rated.margin


def nearest_limit(trial: Trial) -> Rated | None:
    """The worst of its own checks; or if it fails only by the state from which it starts, that."""
    own = min(own_checks(trial.checks), key=order_of, default=None)
    return own if trial.holds or (own and not own.check.holds) else min(trial.checks, key=order_of, default=None)


def rank_of(test: Tested) -> tuple[int, float]:
    nearest = nearest_limit(test.trial)
    return WORST_FIRST.index(verdict_on(test.trial)), nearest.margin if nearest else 0.0


def _asking(test: Tested, question: str) -> Tested:
    if test.trial.holds:
        return test
    digests = tuple(
        digest._replace(checks=tuple(each._replace(check=questioned(each.check, question)) for each in digest.checks))
        for digest in test.trial.digests
    )
    return test._replace(scenario=test.scenario.replace(question=question), trial=replace(test.trial, digests=digests))


@dataclass(frozen=True, eq=False)
class Finding:
    name: str
    kind: str
    device: str
    ends: tuple[tuple[Tested, ...], ...]
    """The worst ways in which it goes, at each end of its guess."""
    question: str = ""
    """What would settle it, where it is not established."""
    condition: str = BASE
    without: str = ""
    """The protection that is out of service."""

    @cached_property
    def tests(self) -> list[Tested]:
        return [each for end in self.ends for each in end]

    @cached_property
    def worst(self) -> Tested:
        return min(self.tests, key=rank_of)

    @property
    def extremes(self) -> tuple[float, float] | None:
        """The highest and the lowest pressure, in any way that it goes. None if none could be solved."""
        trials = [each.trial for each in self.tests if not each.trial.failure]
        return (max(each.highest for each in trials), min(each.lowest for each in trials)) if trials else None

    @property
    def verdict(self) -> Verdict:
        return verdict_on(self.worst.trial)

    @property
    def is_simulated(self) -> bool:
        """Not if the solver failed, or if the line is slack at the start."""
        return all(each.sheet and each.sheet.is_transient for each in self.tests)

    @property
    def holds(self) -> bool:
        return self.verdict == "holds"

    def asking(self, question: str) -> "Finding":
        """What it breaks is then not established."""
        ends = tuple(tuple(_asking(each, question) for each in end) for end in self.ends)
        return self if self.holds else replace(self, ends=ends, question=question)


def weighed(finding: Finding, question: str) -> Finding:
    """With this question if its guess decides it, which it does not if every end of the guess fares alike."""
    verdicts = {verdict_on(min(end, key=rank_of).trial) for end in finding.ends}
    return finding.asking(question) if question and len(verdicts) > 1 else finding
