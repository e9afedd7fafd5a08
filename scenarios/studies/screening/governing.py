"""Choose the events that govern, and write them into the case."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scenarios.declare.case import CaseSpec, derived
from scenarios.declare.conditions import BASE, conditions_of, portable, with_conditions
from scenarios.evaluation.band import extremes_in
from scenarios.evaluation.evaluate import Judged
from scenarios.evaluation.run import RunResults
from scenarios.evaluation.trial import Rated, rate
from scenarios.studies.screening.findings import Finding, order_of, rank_of
from scenarios.studies.screening.review import unused
from scenarios.studies.screening.trials import Tested, own_checks
from transient.results.sheet import sheet_of
from transient.scenario import Scenario

MOST_FAILING = 8
Names = Mapping[tuple[str, str, str, int], str]  # of a scenario, by its event, its failure, its condition and its test
_NOT_HERE = Scenario(description="This event is not credible under this condition", duration=1.0)


def _key(finding: Finding, at: int) -> tuple[str, str, str, int]:
    return finding.name, finding.without, finding.condition, at


def _governing(findings: Sequence[Finding]) -> list[tuple[Finding, int]]:
    """The worst for each limit, those with the highest and the lowest pressure, and the worst of those that fail."""
    tests = [(each, at) for each in findings for at, test in enumerate(each.tests) if not test.trial.failure]
    tests.sort(key=lambda pair: rank_of(pair[0].tests[pair[1]]))
    worst: dict[str, tuple[Rated, tuple[Finding, int]]] = {}
    for each, at in tests:
        for rated in own_checks(each.tests[at].trial.checks):
            if order_of(rated) < order_of(worst.setdefault(rated.check.limit, (rated, (each, at)))[0]):
                worst[rated.check.limit] = rated, (each, at)
    chosen = {pair for _, pair in worst.values()}
    chosen.update(sorted(tests, key=lambda pair: -pair[0].tests[pair[1]].trial.highest)[:1])
    chosen.update(sorted(tests, key=lambda pair: pair[0].tests[pair[1]].trial.lowest)[:1])
    chosen.update([(each, at) for each, at in tests if not each.holds and each.tests[at] is each.worst][:MOST_FAILING])
    return [pair for pair in tests if pair in chosen]


def governing_case(case: CaseSpec, findings: Sequence[Finding]) -> tuple[CaseSpec, Names]:
    """With its own scenarios too. Under another condition, an event is that one's own worst of the same name."""
    kin = {(each.name, each.without, each.condition): each for each in findings}
    names = {_key(each, 0): each.name for each in findings if each.kind == "own" and not each.without}
    case = portable(case)
    scenarios, conditions = dict(case.scenarios), {name: dict(each) for name, each in conditions_of(case).items()}
    for finding, at in _governing(findings):
        if _key(finding, at) in names:
            continue
        name = finding.name + f"_without_{finding.without}" * bool(finding.without)
        name = unused(name, [*scenarios, *[name] * (finding.tests[at] is not finding.worst)])  # the worst has the name
        ways = {}
        for condition in (BASE, *conditions):
            other = kin.get((finding.name, finding.without, condition))
            if other and not other.worst.trial.failure:
                place = at if other is finding else next(n for n, each in enumerate(other.tests) if each is other.worst)
                ways[condition] = other.tests[place].scenario
                names.setdefault(_key(other, place), name)
        scenarios[name] = ways.get(BASE, _NOT_HERE)
        for condition, changes in conditions.items():
            if (own := ways.get(condition, _NOT_HERE)) != scenarios[name]:
                changes[f"scenarios.{name}"] = own
    written = with_conditions(case, {}).updated({"scenarios": scenarios}) if scenarios != case.scenarios else case
    written = with_conditions(written, conditions)
    derived(written).document = derived(case).document
    return written, names


def with_run(finding: Finding, names: Names, run: RunResults, scale: float) -> Finding:
    """With the figures of the run, for those of its tests that are in it, so that the report has only one of each."""

    def shown(test: Tested) -> Tested:
        at = next(n for n, each in enumerate(finding.tests) if each is test)
        if (name := names.get(_key(finding, at))) is None or test.trial.failure:
            return test
        outcome = run.scenarios[name]
        judged = Judged(sheet_of(outcome.result), outcome.conditions.get(finding.condition, outcome.checks))
        digest = test.trial.digests[0]._replace(checks=rate(run.case, name, judged, scale))
        if not outcome.conditions:
            high, low = extremes_in(judged.sheet)
            digest = digest._replace(highest=float(high.max()), lowest=float(low.min()))
        return test._replace(trial=replace(test.trial, digests=(digest,)))

    return replace(finding, ends=tuple(tuple(map(shown, end)) for end in finding.ends))
