"""Run a placement study: the fewest stations for steady flow, then places, settings and sizes, and last hardware."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from network.errors import SolverError
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import check_paths, conditions_of
from scenarios.evaluation.evaluate import Progress
from scenarios.evaluation.next_run import ROUGH, SEARCH
from scenarios.evaluation.run import RunResults, drop_advice_on_events, run_case
from scenarios.studies.placement.classical import Classical, classical
from scenarios.studies.placement.moves.count import SteadyCount, fewest, is_hopeless
from scenarios.studies.placement.moves.positions import in_steady_flow, rounded
from scenarios.studies.placement.moves.remedies import permitted, remedies_for, simulated, with_fewer
from scenarios.studies.placement.moves.remedy import Remedy
from scenarios.studies.placement.moves.sizes import SizeTrade, bands_of, size_note, traded
from scenarios.studies.placement.moves.solve import finished, steered
from scenarios.studies.placement.plan import Found, Plan
from scenarios.studies.placement.problem import PlacementProblem, as_designed
from scenarios.studies.placement.procedure.standard import reduced_flow
from scenarios.studies.placement.ranges import Survey, surveys
from scenarios.studies.placement.steady.breaks import rules_out
from scenarios.studies.placement.train import WatchedTrain
from scenarios.studies.search.bands import Bands
from scenarios.studies.search.brief import may_fail_for_a_guess, recorded
from scenarios.studies.search.designs import NEAR_MISS, Evaluator


@dataclass(frozen=True, eq=False)
class PlacementFindings:
    count: SteadyCount
    """The fewest stations for steady flow."""
    steady: Survey
    final: Survey
    """In the scenarios too, if they were simulated."""
    at_steady_layout: Found | None
    """How the best steady layout fares in them."""
    hardware: Remedy | None
    """What the design has beyond what steady flow needs."""
    remedies: Sequence[tuple[Remedy, CaseSpec]]
    """What would help, if no layout is feasible; or would do in place of the `hardware`. The cheapest comes first."""
    remedies_simulated: bool
    trade: Sequence[SizeTrade]
    reduced_flows: Mapping[str, float]
    """The most that the line carries with each station stopped, in m³/s."""
    classical: Classical
    run: RunResults
    bands: Bands
    """Of the settings of what was sized."""

    @property
    def plan(self) -> Plan:
        return self.final.found.design

    @property
    def surveys(self) -> dict[str, Survey]:
        return {"steady": self.steady} | ({"transient": self.final} if self.problem.is_transient else {})

    @property
    def problem(self) -> PlacementProblem:
        return self.plan.problem


class _Meter:
    """Creeps through each stage, whose number of runs is not known beforehand."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.label, self.done, self.end = progress, "", 0.0, 0.0

    def stage(self, label: str, end: float = 0.0) -> None:
        self.label, self.end = label, max(end, self.done)
        self.tick()

    def tick(self) -> None:
        self.done += (self.end - self.done) / 50
        if self.progress:
            self.progress(self.label, self.done)


def _cheapest_first(remedies: Iterable[Remedy]) -> list[Remedy]:
    """Those without a price come last, in the order given."""
    return sorted(remedies, key=lambda each: math.inf if each.price is None else each.price)


def _is_permitted(remedy: Remedy) -> bool:
    allowed = permitted(remedy.found.design.problem)
    return remedy.note.code == "sized" or (bool(remedy.amounts) and allowed.issuperset(remedy.amounts))


def _in_transients(count: SteadyCount, meter: _Meter, is_hasty: bool) -> tuple[Found, Remedy | None, list[Remedy]]:
    """The design, the hardware that it needs, and the other remedies."""
    case = count.best.design.problem.origin
    meter.stage("positions and settings", 0.4)
    bare = steered(rounded(count.best))
    meter.stage("verification", 0.5)
    found, remedies = finished(bare, is_hasty), []
    if found.holds and found.design.sizes and (note := size_note(found.design)):
        space, point = found.design.sizes
        remedies.append(Remedy(note, {"damper": space.total(point, "volume")}, found))
    is_free = found.holds and not remedies
    if not found.holds or (remedies and case.placement.prices.damper):
        meter.stage("remedies", 0.6)
        remedies += remedies_for(
            bare if found.design.sizes else found, may_fail_for_a_guess(found, found.design.case())
        )
    for fewer in with_fewer(count):
        if (smaller := finished(steered(fewer.found))).holds:
            remedies.append(fewer._replace(found=smaller))
    ranked = _cheapest_first(remedies)
    for remedy in ranked:
        if _is_permitted(remedy) and not (is_free and (remedy.price or 0.0) >= 0):
            return remedy.found, remedy, [each for each in ranked if each is not remedy]
    return found, None, ranked


def _fewest_as_built(runs: Evaluator, case: CaseSpec, meter: _Meter) -> SteadyCount:
    """Where some build breaks the best layout, the search begins again with that build in view."""
    while (count := fewest(runs, case, meter.stage)).best.holds:
        verdict = rounded(count.best).covered()
        if verdict.holds:
            return count._replace(best=verdict.runs.one(count.best.design))
        if verdict.runs is runs:
            return count._replace(best=verdict)
        runs = verdict.runs
    return count


def _without_reserves(found: Found) -> Found:
    """The least bad design may lack only what the search kept in hand."""
    if found.holds or not found.runs.reserves or not (plain := found.runs.but({}).one(found.design)).holds:
        return found
    return verdict if (verdict := plain.covered()).holds else found


def _steady_survey(best: Found) -> Survey:
    if is_hopeless(best) or (best.worst and not best.holds and best.worst.check.limit == "standstill"):
        return Survey(best, {}, {})
    return surveys([rounded(best)])[0]


def _best_steady(count: SteadyCount, found: Found) -> Found:
    """With the measures that the design has come to have."""
    problem, first = replace(found.design.problem, is_transient=False), count.best.design.problem
    taken = [each for each in problem.measures if each.kind != "equipment" and each.note.code != "stroke_times"]
    if problem.names == first.names and [each.note for each in taken] == [each.note for each in first.measures]:
        return count.best
    best = in_steady_flow(found.runs, problem)
    return best if best.holds else best.other(best.design.moved(found.design.layout))


def _closely(rough: Found) -> Found:
    """Where a finer grid could turn the verdict. If it still fails, the loads that were far from failing are left."""
    if rough.rigour != ROUGH or abs(rough.margin) >= NEAR_MISS:
        return rough
    near = rough.runs.one(
        rough.design, SEARCH, [load for load, each in rough.trials.items() if each.margin < NEAR_MISS]
    )
    return near.at(SEARCH) if near.holds else near


def _at_steady_layout(found: Found, steady: Found) -> Found:
    """It is blamed only if it fails both with a procedure of its own and with that of the design."""
    plan = found.design.moved(steady.design.layout)
    own = _closely(found if plan == found.design else found.runs.one(plan, ROUGH))
    if own.holds or not plan.timing:
        return own
    other = _closely(found.runs.one(replace(plan, written_for=found.design.places), ROUGH))
    return max(own, other, key=lambda each: each.margin)


def find_places(case: CaseSpec, steady_only: bool, pool: Executor, progress: Progress | None) -> PlacementFindings:
    for name in conditions_of(given := case):
        check_paths(case, name)
    meter, train, case = _Meter(progress), WatchedTrain(case, pool), as_designed(case)
    runs, is_hasty = Evaluator(pool, meter.tick), True

    def run_of(plan: Plan) -> RunResults:
        meter.stage("the design's run", 0.8)
        design = recorded(train.restored(plan.whole_case()), given)
        run = run_case(design, steady_only=not plan.problem.is_transient, side_by_side=runs.at_once)
        drop_advice_on_events(run, given.scenarios)
        return run

    while True:  # each round watches another position of the batches, and there are only so many
        count = _fewest_as_built(runs, train.with_conditions(case), meter)
        if train.is_open and train.escapes(_steady_survey(count.best)):
            continue
        if may_fail_for_a_guess(count.best, count.best.design.case()):
            runs = runs.but({}, covers_guesses=False)
            continue
        if steady_only or not count.best.holds:
            meter.stage("steady ranges")
            steady = final = _steady_survey(count.best)
            hardware, trade, at_steady = None, list[SizeTrade](), None
            remedies = _cheapest_first(with_fewer(count) if count.best.holds else remedies_for(count.best))
            run = run_of(final.found.design)
            break
        found, hardware, remedies = _in_transients(count, meter, is_hasty)
        if may_fail_for_a_guess(found, found.design.case()):
            runs = runs.but({}, covers_guesses=False)
            continue
        if found.failure:
            raise SolverError(found.failure)
        found = _without_reserves(found)
        run = run_of(found.design)
        is_refuted = run.verdict == "broken" or (runs.covers_guesses and not run.holds)
        if is_hasty and found.holds and is_refuted:
            is_hasty = False
            continue
        meter.stage("ranges", 1.0)
        final, trade = traded(found)
        if not (train.is_open and train.escapes(final)):
            steady = _steady_survey(_best_steady(count, found))
            at_steady = _at_steady_layout(found, steady.found)
            break
    found, plan = final.found, final.found.design
    if run.holds and not found.holds:
        raise SolverError("the design's full run disagrees with its trial")
    # Where the terrain alone rules a line out, the answer must not wait for transients.
    is_simulated = plan.problem.is_transient or not (
        steady_only or (case.limits.standstill and rules_out(plan.problem))
    )
    if is_simulated and not plan.problem.is_transient:
        remedies = list(map(simulated, remedies))
    cases = [(each, recorded(train.restored(each.found.design.whole_case()), given)) for each in remedies]
    cases = [(each, own) for each, own in cases if train.holds(own, not plan.problem.is_transient)]
    flows = {}
    if plan.timing:
        states = plan.states(plan.timing.hold)
        flows = {name: reduced_flow(states, name) for name in states.line.stations[1:]}
    formulas = classical(plan.case(), plan.pump_stations, run.case.scenarios.values())
    return PlacementFindings(
        count,
        steady,
        final,
        at_steady,
        hardware,
        cases,
        is_simulated,
        trade,
        flows,
        formulas,
        run,
        bands_of(found),
    )
