"""Repeat each event with one protection out of service."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from devices.cushions.housing import Housing
from devices.tanks.surge_tank import SurgeTank
from scenarios.declare.assembly import model_of
from scenarios.evaluation.limits import AT_LIMIT
from scenarios.studies.screening.findings import Finding, weighed
from scenarios.studies.screening.hazards import Hazard
from scenarios.studies.screening.trials import NEAR, Trials
from transient.logic.controls import sensors_of
from transient.model import Model
from transient.results.sheet import Sheet
from transient.scenario import Scenario


def _involved(model: Model, sheet: Sheet) -> Iterator[str]:
    """The protections that have acted, the controllers that have had cause to, and whatever always gives and takes."""
    logged, nodes = set(sheet["event_source"].tolist()), {name: at for at, name in enumerate(sheet["node"].tolist())}
    for name in model.protections:
        sensors = sensors_of(model.controllers[name]) if name in model.controllers else []
        is_passed = any(
            sign * (sheet["node_pressure_min" if sign > 0 else "node_pressure_max"][nodes[node]] - set_point)
            < AT_LIMIT * abs(set_point)
            for node, set_point, sign in sensors
        )
        if name in logged or is_passed or isinstance(model.devices.get(name), Housing | SurgeTank):
            yield name


def _without(scenario: Scenario, names: Sequence[str]) -> Scenario:
    """A planned manoeuvre is an accident once a protection has failed."""
    words = f"{scenario.description}, with {', '.join(names)} out of service"
    return scenario.replace(out_of_service=names, description=words, occurrences=0, protections_may_act=True)


def with_failures(trials: Trials, hazard: Hazard, finding: Finding, counts: bool) -> Iterator[Finding]:
    """Unless they count towards the verdict, only those that come near a limit are judged closely."""
    model, ends = model_of(trials.case), [[each.scenario.replace(question="") for each in end] for end in finding.ends]
    if any(each.out_of_service for end in ends for each in end):
        return
    sheets = (each.sheet for each in finding.tests if each.sheet and each.sheet.is_transient)
    names = {name for sheet in sheets for name in _involved(model, sheet)}
    # One that is idle with every figure at its usual value may be what saves the line in another build.
    if counts and finding.holds and (idle := [name for name in model.protections if name not in names]):
        if not all(each.trial.holds for each in trials.whole([_without(each, idle) for end in ends for each in end])):
            names.update(idle)
    for name in filter(names.__contains__, model.protections):
        found = []
        for end in ends:
            scenarios = [_without(each, [name]) for each in end]
            tests = [] if counts else trials.rough(scenarios)
            is_near = finding.verdict != "broken" and any(abs(each.trial.margin) < NEAR / 2 for each in tests)
            found.append(tuple(trials.whole(scenarios) if counts or is_near else tests))
        yield weighed(replace(finding, ends=tuple(found), question="", without=name), hazard.question)
