"""Repeat each event with one protection out of service."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from devices.cushions.housing import Housing
from devices.tanks.surge_tank import SurgeTank
from scenarios.declare.assembly import model_of
from scenarios.evaluation.check import AT_LIMIT
from scenarios.studies.screening.findings import Finding, weighed
from scenarios.studies.screening.hazards import Hazard, rules_of
from scenarios.studies.screening.timing import worst_among
from scenarios.studies.screening.trials import Trials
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
            quantity != "pressure"  # no other has its extremes in the sheet
            or sign * (sheet["node_pressure_min" if sign > 0 else "node_pressure_max"][nodes[node]] - set_point)
            < AT_LIMIT * abs(set_point)
            for _, (node, quantity), set_point, sign in sensors
        )
        if name in logged or is_passed or isinstance(model.devices.get(name), Housing | SurgeTank):
            yield name


def _without(scenario: Scenario, names: Sequence[str]) -> Scenario:
    """A planned manoeuvre is an accident once a protection has failed."""
    words = f"{scenario.description}, with {', '.join(names)} out of service" * bool(scenario.description)
    accident = {"occurrences": 0, "occasional": True, "protections_may_act": True}
    return scenario.replace(out_of_service=names, description=words, **accident)


def with_failures(trials: Trials, hazard: Hazard, finding: Finding) -> Iterator[Finding]:
    """Unless they count towards the verdict, they get only rough runs, of the event at its worst."""
    model, counts = model_of(trials.case), rules_of(trials.case).failed_protections
    if finding.worst.scenario.out_of_service:
        return
    sheets = (each.sheet for each in finding.tests if each.sheet and each.sheet.is_transient)
    names = {name for sheet in sheets for name in _involved(model, sheet)}
    # One that is idle with every figure at its usual value may be what saves the line in another build.
    idle = [name for name in model.protections if name not in names]
    if counts and finding.holds and idle:
        bare = trials.whole([_without(each.scenario, idle) for each in finding.tests])
        names.update(() if all(each.trial.holds for each in bare) else idle)
    for name in filter(names.__contains__, model.protections):
        if counts:
            rough = (trials.rough([_without(each, [name]) for each in end]) for end in hazard.ends)
            ends = [trials.whole([each.scenario for each in worst_among(end, trials.scale)]) for end in rough]
        else:
            ends = [trials.rough([_without(end[0], [name])]) for end in hazard.ends[:1]]
            if not ends[0][0].trial.holds:
                ends += [trials.rough([_without(end[0], [name])]) for end in hazard.ends[1:]]
        yield weighed(replace(finding, ends=tuple(map(tuple, ends)), question="", without=name), hazard.question)
