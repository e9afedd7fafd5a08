"""Judge a result that the user holds, and never more kindly than a run of its case would."""

import xarray as xr

from network.declare.base import given_keys
from network.notes import warning
from scenarios.declare.assembly import fitted_for, located, model_of
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.conditions import BASE, under_conditions
from scenarios.evaluation.check import Check, by_limit, in_doubt, worst_of
from scenarios.evaluation.enquiry import Enquiry
from scenarios.evaluation.evaluate import Judged, judge_scenario, judge_steady, origin_of, steady_result
from scenarios.evaluation.fatigue import Fatigue
from scenarios.evaluation.limits import judge
from scenarios.evaluation.train import positions_of
from scenarios.evaluation.trial import Variant
from scenarios.evaluation.whole import variant_for, whole
from transient.results.frame import add_customers
from transient.results.sheet import sheet_of
from transient.scenario import Scenario
from transient.surge_rules import add_surge_limits

_UNKNOWN = (
    "the result is of none of the case's scenarios, so it cannot be followed on a finer grid or beyond its end; "
    "simulate it again"
)


def _whole(case: CaseSpec, name: str, scenario: Scenario, judged: Judged) -> list[Check]:
    """Fatigue spans all the scenarios. One of the case's own that is only run on another grid counts once."""
    grid = {"time_step": scenario.time_step, "record_interval": scenario.record_interval}
    alike = (other for other, each in scenarios_of(case).items() if dict(each) | grid == dict(scenario))
    own = name or next(alike, "")
    fatigue, has_fatigue = Fatigue(case), "pressure_range_allowed" in judged.sheet
    others = {other: each for other, each in scenarios_of(case).items() if has_fatigue and other != own}
    for other, each in others.items():
        fatigue.add(each, judge_scenario(case, other, each))
    variant = Variant(case, scenarios=others | {name: scenario}, steady=False)
    return list(whole(variant, judged._replace(checks=fatigue.add(scenario, judged))).checks)


def _of_transient(case: CaseSpec, result: xr.Dataset) -> list[Check]:
    name, origin, sheet = str(result.attrs.get("scenario", "")), origin_of(result), sheet_of(result)
    scenario = origin[1] if origin else scenarios_of(case).get(name)
    add_customers(sheet, model_of(case), model_of(case).drawn(scenario) if scenario else ())
    add_surge_limits(sheet, model_of(case).surge_rules, bool(scenario and scenario.occasional))  # the case's own
    if not scenario:
        note, checks = warning("scenario_unknown", "", _UNKNOWN), judge(sheet, case.limits)
        return [in_doubt(each, note) if each.holds and each.time is not None else each for each in checks]
    if origin and not positions_of(case):
        with located(case):
            judged = Judged(sheet, tuple(Enquiry(model_of(case), scenario, case.limits).checks_beside(sheet)))
        return _whole(case, name, scenario, judged)
    # A file may be of an earlier revision of the case, so what it shows counts too.
    checks = _whole(case, name, scenario, judge_scenario(under_conditions(case)[BASE], name, scenario))
    return worst_of(checks, (each for each in judge(sheet, case.limits) if not each.holds))


def checks_of(case: CaseSpec, result: xr.Dataset) -> list[Check]:
    """Its own, and those that only normal running has or, for a transient, that it breaks. `case` gives the limits."""
    if origin := origin_of(result):
        is_same = given_keys(origin[0].limits) == given_keys(case.limits)  # under a code, to give the default counts
        case = origin[0] if is_same else origin[0].updated({"limits": case.limits})
        case = fitted_for(case, origin[1])
    normal, moving = whole(variant_for(case), judge_steady(under_conditions(case)[BASE])), "time" in result.dims
    if not moving and (positions_of(case) or result.equals(steady_result(case))):
        return list(normal.checks)
    of_any_state = by_limit(judge(normal.sheet, case.limits))
    more = [
        each for key, each in by_limit(normal.checks).items() if key not in of_any_state or (moving and not each.holds)
    ]
    if moving:
        return worst_of(_of_transient(case, result), more)
    add_customers(sheet := sheet_of(result), model_of(case), ())  # the case's own, which an older file lacks
    return worst_of(judge(sheet, case.limits), more)
