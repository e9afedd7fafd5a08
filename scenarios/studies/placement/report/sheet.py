"""The operating sheet: the events of the standard starts and stops, as numbered steps."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import BASE, under_conditions
from scenarios.declare.display import Display
from scenarios.report.blocks import Block, Heading, Paragraph, ReportTable
from scenarios.report.sections.cells import NOTHING
from scenarios.studies.placement.plan import Plan
from transient.logic.events import Event
from transient.model import Model
from transient.scenario import Scenario

_ACTIONS = {
    "start": "Start",
    "switch_off": "Switch off",
    "speed": "Ramp the speed",
    "open": "Open",
    "close": "Close",
    "pressure": "Move the set point",
    "reset": "Return to its own set point",
}


class Step(NamedTuple):
    """In SI units."""

    time: float
    device: str
    action: str
    """`start`, `switch_off`, `speed`, `open`, `close`, `pressure` or `reset`."""
    set_point: float | None
    """At which it ends: a pressure, or a fraction of the rated speed or of the valve's travel."""
    duration: float


def _steps(event: Event, model: Model, start: float) -> Iterator[Step]:
    """`start` is the setting that its device has until then."""
    if event.action in ("switch_off", "reset") or (event.action == "start" and not (event.over or event.schedule)):
        yield Step(event.at, event.device, event.action, None, event.over or 0.0)
        return
    is_pressure, schedule = bool(event.pressure_schedule) or event.pressure is not None, event.schedule
    if schedule := schedule or event.pressure_schedule:
        rows = schedule.rows.tolist()
    else:
        rows = [[event.over, event.pressure if is_pressure else model.orders(event)[0][1].target]]
    for (before, last), (time, value) in zip([[0.0, start], *rows], rows, strict=False):
        way = "close" if value < last else "open"
        action = "pressure" if is_pressure else way if model.is_valve(event.device) else "speed"
        yield Step(event.at + before, event.device, action, value, time - before)


def steps_of(scenario: Scenario, model: Model) -> list[Step]:
    settings, steps = model.settings(scenario), list[Step]()
    for event in scenario.events:
        steps += _steps(event, model, settings.get(event.device, 1.0))
    return sorted(steps, key=lambda step: step.time)


def sequences(plan: Plan, design: CaseSpec) -> dict[str, tuple[Scenario, list[Step]]]:
    """Of the design as it was simulated. A condition that has a procedure of its own follows the base's."""
    found = {}
    for condition, case in under_conditions(design).items() if plan.timing else ():
        for name, scenario in case.scenarios.items():
            if name not in plan.accidents and (condition == BASE or scenario != design.scenarios[name]):
                found[name if condition == BASE else f"{name}, {condition}"] = (
                    scenario,
                    steps_of(scenario, model_of(case)),
                )
    return found


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.4g} %"


def _beforehand(scenario: Scenario, shown: Display) -> Iterator[list[str]]:
    states: dict[str, list[str]] = {}
    for name, state in scenario.initial.items():
        states.setdefault(state.capitalize() if isinstance(state, str) else f"At {_percent(state)}", []).append(name)
    yield from ([", ".join(names), state] for state, names in states.items())
    yield from ([name, f"Set to {shown.pressure.text(at)}"] for name, at in scenario.set_points.items())
    for node, at in scenario.standing_pressures.items():
        yield [f"The line before {node}", f"Stands at {shown.pressure.text(at)} or more at every point"]
    for node, level in scenario.standing_levels.items():
        yield [f"The line before {node}", f"Filled up to {shown.height.text(level)}"]
    yield from [[", ".join(scenario.out_of_service), "Inhibited"]] * bool(scenario.out_of_service)


def _row(number: int, step: Step, shown: Display) -> list[str]:
    set_point = NOTHING
    if step.set_point is not None:
        set_point = shown.pressure.text(step.set_point) if step.action == "pressure" else _percent(step.set_point)
    duration = f"{step.duration:g}" if step.duration else NOTHING
    return [str(number), f"{step.time:g}", step.device, _ACTIONS[step.action], set_point, duration]


def sheet_blocks(plan: Plan, design: CaseSpec, shown: Display) -> Iterator[Block]:
    for name, (scenario, steps) in sequences(plan, design).items():
        yield from (Heading(name), Paragraph(f"{scenario.description}."))
        if states := list(_beforehand(scenario, shown)):
            yield ReportTable(["Before step 1", "State"], states, align="<")
        rows = [_row(number, step, shown) for number, step in enumerate(steps, 1)]
        columns = "Step", "Time (s)", "Device", "Action", "To", "Over (s)"
        yield ReportTable(columns, rows, align=">><<>", whole=True)
