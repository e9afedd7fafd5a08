"""The surge rule behind a check, and the design and test pressures that a code derives from the surge."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from network.piping.codes import CODES
from scenarios.declare.assembly import model_of
from scenarios.declare.case import scenarios_of
from scenarios.declare.conditions import BASE, under_conditions
from scenarios.evaluation.check import Check
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.evaluation.train import at_position
from transient.results.sheet import sheet_of
from transient.surge_rules import Allowance, SurgeRule

_LASTING = ("pressure_steady", "pressure_final", "pressure_standstill")
_DERIVING = {name for name, code in CODES.items() if code.test_margin or code.surge_sets_design_pressure}


class DesignPressures(NamedTuple):
    """Of one pipe, in Pa gauge, where it is most loaded."""

    pipe: str
    code: str
    design: float
    """The least that the code accepts."""
    maximum_design: float | None
    """With the surge."""
    test: float | None


class _Load(NamedTuple):
    pipe: str
    allowance: Allowance
    lasting: float
    peak: float


def rule_of(run: RunResults, scenario: str | None, check: Check) -> tuple[SurgeRule, bool]:
    """At the place of a check, under its condition; and whether the scenario is then occasional."""
    case = under_conditions(run.case)[check.condition or BASE]
    rules = model_of(at_position(case, check.position)).surge_rules
    rule = rules.of_node(check.place) if check.chainage is None else rules.of_pipe(check.place)
    return rule, scenario is not None and scenarios_of(case)[scenario].occasional


def _in_result(run: RunResults, scenario: str | None, outcome: Outcome) -> Iterator[_Load]:
    sheet = sheet_of(outcome.result.drop_dims("time", errors="ignore"))  # the histories' file may be gone
    rules = model_of(at_position(run.case, outcome.position)).surge_rules
    is_occasional = scenario is not None and scenarios_of(run.case)[scenario].occasional
    every = [name for name in (*_LASTING, "pressure_max", "pressure_max_band") if name in sheet]
    lasting = [name for name in every if name in _LASTING or not sheet.is_transient]
    highest = (
        np.fmax.reduceat(np.fmax.reduce([sheet[name] for name in names]), sheet.pipe_starts).tolist()
        for names in (lasting, every)
    )
    for pipe, steady, peak in zip(sheet.get("link_declared", sheet["link"]).tolist(), *highest, strict=False):
        yield _Load(pipe, rules.of_pipe(pipe).allowance(is_occasional), steady, peak)


def _in_checks(run: RunResults, scenario: str | None, outcome: Outcome) -> Iterator[_Load]:
    """A check may have been found on a finer grid, or after the result's end."""
    for check in (*outcome.checks, *(each for checks in outcome.conditions.values() for each in checks)):
        if check.limit in ("maop", "standstill", "surge") and check.chainage is not None:
            rule, is_occasional = rule_of(run, scenario, check)
            lasting = -np.inf if check.limit == "surge" else check.value
            yield _Load(check.place, rule.allowance(is_occasional), lasting, check.value)


def _is_calculated(run: RunResults) -> bool:
    """A run that has no event, or that could not follow one, says nothing of the surge."""
    scenarios = [scenarios_of(run.case)[name] for name in run.scenarios]
    is_whole = all("time" in each.result.dims and not each.failure for each in run.scenarios.values())
    return is_whole and any(each.events or each.empty for each in scenarios)


def _derived(pipe: str, code: str, loads: list[_Load]) -> DesignPressures:
    design, peak = max(each.lasting for each in loads), max(each.peak for each in loads)
    if CODES[code].surge_sets_design_pressure:
        design = max(design, *(each.peak / each.allowance.multiple for each in loads))
    if (margin := CODES[code].test_margin) is None:
        return DesignPressures(pipe, code, design, None, None)
    return DesignPressures(pipe, code, design, peak, peak + margin)


def design_pressures(run: RunResults) -> list[DesignPressures]:
    """Of each pipe whose code derives any, the highest first."""
    codes = {rule.recurring.code for rule in shown_model(run).surge_rules.in_use}
    if codes.isdisjoint(_DERIVING) or not _is_calculated(run):
        return []
    loads: dict[tuple[str, str], list[_Load]] = {}
    for name, outcome in ((None, run.steady), *run.scenarios.items()):
        for load in (*_in_result(run, name, outcome), *_in_checks(run, name, outcome)):
            loads.setdefault((load.pipe, load.allowance.code), []).append(load)
    found = (_derived(pipe, code, own) for (pipe, code), own in loads.items() if code in _DERIVING)
    return sorted(found, key=lambda each: -(each.maximum_design or each.design))
