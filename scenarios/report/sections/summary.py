"""The first page: what was studied, the verdict, what must be installed or set, and what that depends on."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from devices.pumps.pump import Pump
from network.declare.base import under_atmosphere
from network.equipment import ends
from network.fluid import Fluid, properties_at
from network.node import is_reservoir
from network.piping.pipe import length_of
from scenarios.declare.case import scenarios_of
from scenarios.declare.display import Display
from scenarios.declare.tolerances import STANDARD, span_of, stated_tolerances
from scenarios.evaluation.overpressure import Overpressure
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.blocks import Block, Bullets, Heading, Paragraph, ReportSection
from scenarios.report.codes import rule_sentences
from scenarios.report.declared import in_words
from scenarios.report.path import names_of
from scenarios.report.sections.cells import capital, counted_as, listed
from scenarios.report.sections.findings import extremes, fatigue, governing_limits
from scenarios.report.sections.inputs import event_in_words
from scenarios.report.sections.junctions import junction_remarks
from scenarios.report.sections.schedule import PLACE_KEYS, TITLES, alike, defaults_of, own_titles
from scenarios.report.sections.spills import spill_remarks
from scenarios.report.verdict import (
    has_pressure_limit,
    notes_of,
    shown_for,
    simulated,
    vacuum_remarks,
    warnings_of,
)
from transient.logic.controls import (
    Control,
    Interlock,
    PressureController,
    PressureSwitch,
    Protection,
    PythonController,
    Switch,
    acted_on,
)
from transient.logic.events import length_of_event
from transient.model import Model

_MOST_LISTED, _MOST_SCENARIOS = 6, 4
_LONGEST = 330  # letters of one item
_WATERY, _RUNNY = 1030.0, 2e-3  # kg/m³ and Pa·s; cold sea water is within these
_PAGE, _LINE = 40, 100  # lines of text that fit under the title block, and letters to a line


def _some(lines: Sequence[str], section: str, most: int = _MOST_LISTED) -> list[str]:
    """So that the page stays one page."""
    kept = [
        line if len(line) <= _LONGEST else f"{line[:_LONGEST].rpartition(' ')[0]} … (see {section})" for line in lines
    ]
    kept = kept[:most] if len(kept) > most + 1 else kept
    return kept + [f"{len(lines) - len(kept)} more are under {section}."] * (len(kept) < len(lines))


def _supply(run: RunResults) -> float:
    """All that enters the system in normal running, in m³/s."""
    result, nodes = run.steady.result, shown_model(run).network.nodes
    leaving = {name: 0.0 for name, node in nodes.items() if is_reservoir(node)}
    for side, sign in (("link_from", 1), ("link_to", -1)):
        for node, flow in zip(names_of(result, side), result["flow"].values.tolist(), strict=True):
            if node in leaving:
                leaving[node] += sign * flow
    return sum(max(flow, 0.0) for flow in (*leaving.values(), *(-(node.demand or 0.0) for node in nodes.values())))


def _is_like_water(fluid: Fluid) -> bool:
    """Whatever is no oil is measured as water is, but slurry and brine must not be called that."""
    found = properties_at(fluid)
    return not fluid.rheology and found.density < _WATERY and found.viscosity < _RUNNY


def _system(run: RunResults, shown: Display) -> str:
    network, result = shown_model(run).network, run.steady.result
    pipes, stations = network.pipes.values(), shown_model(run).pump_stations
    bores = dict.fromkeys(f"{shown.bore.of(end(pipe.diameter or 0.0 for pipe in pipes)):.4g}" for end in (min, max))
    pumps = sum(device.type.endswith("pump") for device in network.devices.values())
    driven = f", with {counted_as(len(stations), 'pump station') if stations else counted_as(pumps, 'pump')}"
    length = shown.chainage.to(None).text(sum(map(length_of, pipes)))
    size = f"{length} of pipe, {' to '.join(bores)} {shown.bore.label} in bore{driven * bool(pumps)}"
    density = shown.density.to(0 if shown.density.size < 2 else 1).text(float(np.mean(result["density"].values)))
    kind = "water" if shown.is_water and _is_like_water(run.case.fluid) else "a liquid"
    liquid = "a train of batches" if network.has_batches else f"{kind} of {density}"
    return f"The system has {size}. In normal running it carries {shown.flow.text(_supply(run))} of {liquid}."


def _studied(run: RunResults, shown: Display, is_brief: bool = False) -> list[Block]:
    if not run.scenarios:
        return [Paragraph(f"{_system(run, shown)} Only that steady state was solved: no surge was studied.")]
    lines = []
    for name, scenario in scenarios_of(run.case).items():
        events = " ".join(event_in_words(each, shown) for each in scenario.events)
        lines.append(f"{name}: {(scenario.description or events or 'nothing is changed').rstrip('.')}.")
    count = f"The study has {counted_as(len(lines), 'scenario')}:"
    if is_brief:
        names = listed(list(scenarios_of(run.case)), 8)
        return [Paragraph(f"{_system(run, shown)} {count} {names}. Their events are under Inputs.")]
    return [Paragraph(f"{_system(run, shown)} {count}"), Bullets(_some(lines, "Inputs", _MOST_SCENARIOS))]


def _verdict(run: RunResults, above: Mapping[str, Overpressure], warnings: Sequence[str]) -> list[Block]:
    limits = governing_limits(run)
    lines = (
        _some(limits, "Verdict", len(limits) if run.holds else 3)
        + extremes(run, above)
        + fatigue(run)
        + vacuum_remarks(run)
    )
    lines += junction_remarks(run) + spill_remarks(run)
    warned = _some(list(dict.fromkeys([*warnings, *warnings_of(run)])), "Warnings", 3)
    return [Bullets(lines), *[Bullets(warned, warning=True)] * bool(warned)]


def as_one(model: Model, control: Control) -> Hashable:
    """Protections that differ only in the pumps that they act on are one, to whoever wires them."""
    is_shared = isinstance(control, Protection) and not model.is_valve(control.device)
    return control.model_dump_json(exclude={"device"} if is_shared else None)


def _controls(run: RunResults) -> Iterator[str]:
    kinds = {PressureSwitch: "pressure switch", Interlock: "interlock", PressureController: "PID controller"}
    kinds |= {Switch: "switch", PythonController: "Python controller"}
    model = shown_model(run)
    for kind, words in kinds.items():
        if own := [each for each in model.controls.values() if isinstance(each, kind)]:
            causes = {as_one(model, each) for each in own}
            devices = listed(list(dict.fromkeys(name for each in own for name in acted_on(each))))
            yield f"{counted_as(len(causes), words)} acting on {devices}, set as under Inputs."


def _equipment(run: RunResults, shown: Display) -> Iterator[str]:
    devices = shown_model(run).devices
    for kind in (kind for kind in TITLES | own_titles(devices) if kind != "check_valve"):
        for names in alike(devices, kind, shown):
            keys = in_words(under_atmosphere(devices[names[0]], run.case.atmosphere), shown, PLACE_KEYS)
            places = listed([next(iter(ends(devices[name]).values())) for name in names])
            what = counted_as(len(names), kind.replace("_", " "))
            defaults = "; ".join(defaults_of(devices[names[0]], shown))
            yield f"{what} at {places}: {keys}." + f" Assumed: {defaults}." * bool(defaults)
    for name, pump in devices.items():
        if isinstance(pump, Pump) and pump.flywheel:
            yield f"A flywheel of {shown.inertia.of(pump.flywheel):.4g} {shown.inertia.label} on {name}."
    if checks := [name for name, device in devices.items() if device.type == "check_valve"]:
        yield f"{counted_as(len(checks), 'check valve')}, as in the equipment schedule."
    yield from _controls(run)
    ramps: dict[tuple[str, str], float] = {}
    for event in (event for each in scenarios_of(run.case).values() for event in each.events if run.scenarios):
        if event.action in ("close", "open", "start", "stop") and length_of_event(event):
            key = event.device, event.action
            ramps[key] = min(ramps.get(key, math.inf), length_of_event(event))
    if ramps:
        paces = "; ".join(f"{device} to {action} in {time:.4g} s" for (device, action), time in ramps.items())
        yield f"The operating times that were simulated. The shortest are: {paces}."


def _needs(run: RunResults, shown: Display, changes: Sequence[str]) -> list[Block]:
    lines = _some([*changes, *_equipment(run, shown)], "Equipment schedule and Inputs")
    if not run.holds:
        lead = "Nothing here is a design to build, since it is not known to keep every limit."
        lead += " It was studied with:" * bool(lines)
    elif lines:
        lead = "The verdict holds with the following in place:"
    else:
        lead = "The system was studied with no protection." if run.scenarios else "Steady flow needs nothing further."
    return [Paragraph(lead), *[Bullets(lines)] * bool(lines)]


def _premises(run: RunResults, shown: Display) -> list[str]:
    lines = list[str]()
    if simulated(run):
        speeds = run.steady.result["wave_speed"].values
        speed = shown.velocity.to(0).span(speeds[~np.isnan(speeds)])
        lines.append(f"Waves travel at {speed}.")
        pumps = (each for each in shown_model(run).devices.values() if isinstance(each, Pump))
        if given := sorted({each.inertia or (each.gd2 or 0.0) / 4 for each in pumps} - {0.0}):
            inertia = " to ".join(dict.fromkeys(f"{shown.inertia.of(each):.4g}" for each in (given[0], given[-1])))
            lines.append(f"A pump with its motor has the inertia that was given, {inertia} {shown.inertia.label}.")
    if simulated(run) and has_pressure_limit(run):
        lines += rule_sentences(run)
    if stated := stated_tolerances(run.case.tolerances):
        ranges = "; ".join(
            f"{key.replace('_', ' ') if key in STANDARD else key} {span_of(each, key in STANDARD)}"
            for key, each in stated.items()
        )
        lines.append(f"What is built keeps within these tolerances: {ranges}.")
    if run.case.tolerances == "none":
        lines.insert(0, "Every figure is exactly as given: no guess or tolerance is covered.")
    for note in notes_of(run, warnings=False):
        opens_with_name = note.source or note.wording.startswith("{")
        lines.append(f"{shown.line(note) if opens_with_name else capital(shown.line(note))}.")
    return _some(lines, "Assumptions", _MOST_LISTED - 1)


def _lines(block: Block) -> int:
    texts = block.items if isinstance(block, Bullets) else [block.text] if isinstance(block, Paragraph) else []
    return sum(math.ceil(len(text) / _LINE) for text in texts) + 1


def summary(
    run: RunResults, above: Mapping[str, Overpressure], changes: Sequence[str], warnings: Sequence[str], covers: str
) -> ReportSection:
    """`changes` are what a study has added to the case, `warnings` are its own, and it `covers` these events."""
    shown = shown_for(run)
    parts: dict[str, list[Block]] = {
        "What was studied": _studied(run, shown),
        "What was found": _verdict(run, above, warnings),
        "What must be installed or set": _needs(run, shown, changes),
        "What that depends on": [Bullets([covers, *_premises(run, shown)])],
    }
    if sum(_lines(block) for blocks in parts.values() for block in blocks) > _PAGE:
        parts["What was studied"] = _studied(run, shown, is_brief=True)
    return ReportSection("Summary", [block for title, blocks in parts.items() for block in (Heading(title), *blocks)])
