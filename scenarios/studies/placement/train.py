"""Place stations for a train of batches: those of its positions that matter become operating conditions."""

from collections.abc import Mapping
from concurrent.futures import Executor

from network.notes import stated
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import BASE, conditions_of, with_conditions
from scenarios.declare.line.line import TrainPosition, route_ends
from scenarios.declare.line.train import Train
from scenarios.evaluation.next_run import SEARCH
from scenarios.evaluation.trial import Trial, Variant, attempt
from scenarios.evaluation.whole import attempt_whole
from scenarios.studies.executor import run_batch
from scenarios.studies.placement.plan import Plan
from scenarios.studies.placement.ranges import Survey
from transient.scenario import Scenario

_START = {"pumped": 0.0}
_WATCHED = 4  # positions, from each look along the whole way


class WatchedTrain:
    """It does nothing to a case that has no batches, or gives their position."""

    def __init__(self, case: CaseSpec, pool: Executor) -> None:
        line, self._given, self._pool = case.line, conditions_of(case), pool
        self.is_open = bool(line and line.batches and line.position is None)
        self.watched: list[tuple[str, TrainPosition]] = []
        if line and self.is_open:  # each batch as far in as it can be
            train, (start, end) = Train(line), route_ends(line)
            for index, batch in enumerate(line.batches):
                position = TrainPosition(interface=index, at=end)
                fills = train.fluid_at(start, train.pumped(position)) is batch.fluid
                self.watched += [
                    (name, position if fills else TrainPosition(interface=index + 1, at=start))
                    for name in (BASE, *self._given)
                ]

    def with_conditions(self, case: CaseSpec) -> CaseSpec:
        if not self.is_open or case.line is None:
            return case
        conditions, train = dict(self._given), Train(case.line)
        for name, position in self.watched:
            where = f"before {position.before}" if position.before else f"past {position.after}"
            where = where if position.at is None else f"at {stated(position.at, 'km', '.1f')}"
            label = f"{name}, " * (name != BASE) + f"{train.name_of(position.interface)} {where}"
            conditions[label] = self._given.get(name, {}) | {"line.position": position}
        return with_conditions(case.updated({"line.position": _START}), conditions)

    def restored(self, design: CaseSpec) -> CaseSpec:
        if not self.is_open:
            return design
        own = {name: each for name, each in conditions_of(design).items() if name in self._given}
        return with_conditions(design.updated({"line.position": None}), own)

    def _trials(self, plan: Plan, scenarios: Mapping[str, Scenario]) -> dict[str, Trial]:
        names = [BASE, *self._given]
        jobs = [Variant(self.restored(plan.case(name)), scenarios=scenarios, rigour=SEARCH) for name in names]
        return dict(zip(names, run_batch(attempt, jobs, self._pool), strict=True))

    def _watch(self, trials: Mapping[str, Trial], below: float) -> bool:
        """The positions of the checks that have less than this margin. Tells whether any is new."""
        before = len(self.watched)
        for name, trial in trials.items():
            near = sorted((each for each in trial.checks if each.margin < below), key=lambda each: each.margin)
            positions = dict.fromkeys(each.check.position for each in near)
            fresh = [(name, at) for at in list(positions)[:_WATCHED] if at and at.pumped is None]
            self.watched += [each for each in fresh if each not in self.watched]
        return len(self.watched) > before

    def escapes(self, survey: Survey) -> bool:
        """Whether a position that is not watched breaks a limit at the layout or a range's end. It is then watched.

        At an end, the scenario that sets it is tried, and the one that is worst at the layout.
        """
        if not survey.found.holds:
            return False
        plan, scenarios = survey.found.design, survey.found.design.scenarios
        at_home = self._trials(plan, scenarios)
        found, tightest = self._watch(at_home, 0.0), at_home[BASE].worst
        for name in () if found else plan.problem.movable:
            for end in survey.ranges[name]:
                names = () if name in plan.problem.reducing else (end.scenario, tightest and tightest.scenario)
                tried = {key: scenarios[key] for key in names if key}
                found |= self._watch(self._trials(plan.moved({name: end.chainage}), tried), -1e-4)
        return found

    def holds(self, design: CaseSpec, steady_only: bool) -> bool:
        return not self.is_open or attempt_whole(Variant(design, scenarios={} if steady_only else None)).holds
