"""The envelopes of all scenarios together, and each scenario on its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from scenarios.declare.assembly import model_of
from scenarios.declare.case import scenarios_of
from scenarios.declare.display import Display, display_for
from scenarios.evaluation.close_up import Frames, with_close_ups
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.evaluation.train import at_position
from scenarios.report.blocks import MOST_ROWS, Block, Canvas, Chart, Heading, Paragraph, ReportSection, ReportTable
from scenarios.report.path import Path, names_of
from scenarios.report.plots.along import draw_along, overlay, player
from scenarios.report.plots.system_marks import BeyondEnvelope, SystemMarks, beyond_envelopes, mark_along
from scenarios.report.sections.cells import Column, tabulate
from scenarios.report.sections.histories import Histories
from scenarios.report.sections.limits import findings_blocks
from scenarios.report.sections.part_full import air_valve_tables, filling_paragraphs, stretch_tables
from scenarios.report.sections.steady import gradient_figure, path_note
from scenarios.report.verdict import VERDICTS, describe, governing, shown_for, simulated
from transient.results.log import event_notes

_MOST_OVERLAID, _MOST_UNFOLDED = 6, 3  # scenarios
_PROFILE_VALUES, _CLOSE_UP_VALUES = 700_000, 300_000  # in the whole page, at under three bytes each
_HEAD, _PRESSURE = "Highest and lowest head over the terrain", "Highest and lowest pressure"


def _not_in_curves(run: RunResults, found: Sequence[BeyondEnvelope]) -> str:
    """The final state has a curve of its own."""
    told = [(describe(check, name, shown_for(run)), source) for name, check, source in found if not check.final]
    texts = [f"{each.title.lower()} of {each.value} at {each.where}, found {source}" for each, source in told]
    return f" The verdict goes beyond these curves: {'; '.join(texts)}." * bool(texts)


def _envelope_charts(run: RunResults, names: list[str], marks: SystemMarks) -> list[Block]:
    """Of head and of pressure, for one scenario or for several together."""
    results, units = {name: run.scenarios[name].result for name in names}, run.case.units
    is_one = len(names) == 1
    path, drawn = Path(results[names[0]] if is_one else run.steady.result, units), names
    which = "" if is_one else ", in each scenario"
    if len(names) > _MOST_OVERLAID:
        drawn = [name for name in governing(run) if name in results]
        which = ", in any scenario and in those that govern"

    def draw(as_head: bool, ax: Canvas) -> None:
        if is_one:
            draw_along(path, ax, as_head)
        else:
            overlay(path, results, drawn, ax, units, as_head)
        marks.add_limits(ax, as_head, names, has_standstill=not is_one and "pressure_standstill" in path.result)
        if as_head:
            marks.add_devices(ax)
        else:
            checks = {name: run.scenarios[name].checks for name in names}
            mark_along(ax, path, beyond_envelopes(run, names), checks)

    beyond = _not_in_curves(run, beyond_envelopes(run, drawn))
    return [
        Chart(partial(draw, True), f"{_HEAD}{which}.{path_note(path)}{beyond}"),
        Chart(partial(draw, False), f"{_PRESSURE}{which}.{beyond}"),
    ]


def envelopes(run: RunResults, marks: SystemMarks) -> ReportSection:
    names = list(simulated(run))
    title = "Envelopes" if len(names) > 1 else "Envelope"
    return ReportSection(title, _envelope_charts(run, names, marks) if names else [])


def _log(result: xr.Dataset, shown: Display) -> ReportTable:
    caption, total, notes = "", result.sizes["event"], event_notes(result)
    if total > MOST_ROWS:  # chattering valves must not crowd out a late trip
        kept = np.argsort(result["event_kind"].values == "device", kind="stable")[:MOST_ROWS]
        result, caption = result.isel(event=np.sort(kept)), "The devices' own later changes are left out first."
    texts = [shown.line(notes[at]) if at in notes else text for at, text in enumerate(names_of(result, "event_text"))]
    columns: list[Column] = [
        ("Time", shown.time.to(3 if result.attrs["time_step"] < 0.01 else 2), result["event_time"].values),
        ("Kind", None, names_of(result, "event_kind")),
        ("Where", None, names_of(result, "event_source")),
        ("What happens", None, texts),
    ]
    return tabulate(caption, columns, total)


def _unfolded(run: RunResults) -> list[str]:
    return governing(run) if len(run.scenarios) > _MOST_UNFOLDED else list(run.scenarios)


def _frames(run: RunResults, name: str, is_folded: bool) -> Frames:
    """Some are skipped to keep the page small."""
    outcome, result = run.scenarios[name], run.scenarios[name].result
    stride = math.ceil(result["profile_pressure"].size * len(simulated(run)) / _PROFILE_VALUES)
    frames = Frames(result["profile_time"].values[::stride], result["profile_pressure"].values[::stride])
    if is_folded or outcome.failure:
        return frames
    model = model_of(at_position(run.case, outcome.position))
    most = _CLOSE_UP_VALUES // (result.sizes["sample"] * len(_unfolded(run)))
    return with_close_ups(model, scenarios_of(run.case)[name], result, frames, most)


def _player(run: RunResults, name: str, is_folded: bool) -> Block:
    path = Path(run.scenarios[name].result, run.case.units)
    block = player(path, _frames(run, name, is_folded))
    return replace(block, caption=block.caption + path_note(path))


def _scenario(
    run: RunResults, name: str, marks: SystemMarks, recorded: RunResults, is_folded: bool = False
) -> ReportSection:
    outcome, case, count = run.scenarios[name], run.case, len(simulated(run))
    result, declared, title = outcome.result, scenarios_of(case)[name], f"Scenario: {name}"
    path = Path(result, case.units)
    blocks: list[Block] = [Paragraph(declared.description)] if declared.description else []
    if declared.out_of_service:
        blocks.append(Paragraph(f"Out of service: {', '.join(declared.out_of_service)}."))
    described = (describe(check, name, display_for(result, case.units)) for check in outcome.checks)
    findings = findings_blocks([each._replace(when=each.when.removeprefix(f"{name}, ")) for each in described], "")
    if "time" not in result.dims:
        reason = (
            "Not simulated: the state from which it starts lies below vapour pressure, and no part-full flow can meet "
            "the demands or feed the pumps. Raise the pressure at the slack stretch, or draw less."
        )
        return ReportSection(title, [*blocks, Paragraph(reason), *findings, gradient_figure(path)])
    if outcome.failure:
        blocks.append(Paragraph(f"The solver failed, and the plots end there: {outcome.failure}."))
    if len(run.scenarios) > 1:
        blocks += findings
    if count > 1:
        blocks += _envelope_charts(run, [name], marks)
    if declared.initial and not declared.empty:
        blocks += stretch_tables(result, path.shown, "Part-full stretches at the start")
    blocks += filling_paragraphs(result, path.shown)
    blocks += air_valve_tables(result, path.shown)
    if framed := [each for each in (run, recorded) if "profile_pressure" in each.scenarios[name].result]:
        blocks.append(_player(framed[0], name, is_folded))
    figures = Histories(outcome, path.shown, shown_model(run).pump_stations).figures()
    histories: list[Block] = [*figures] or [Paragraph("No pressure or flow changes.")]
    return ReportSection(
        title, [*blocks, Heading("Histories"), *histories, Heading("Event log"), _log(result, path.shown)]
    )


def scenarios(run: RunResults, marks: SystemMarks, recorded: RunResults) -> list[ReportSection]:
    """Of many, those that govern come first, and the rest are folded.

    One that has no frames along the path of the `run` is played along the path that was `recorded`.
    """
    leading = _unfolded(run)
    sections = [_scenario(run, name, marks, recorded) for name in run.scenarios if name in leading]
    for name, outcome in run.scenarios.items():
        if name not in leading:
            words = "Every limit holds" if outcome.holds else f"A limit is {VERDICTS[outcome.verdict].lower()}"
            section = _scenario(run, name, marks, recorded, is_folded=True)
            sections.append(replace(section, folded=f"{words}; no limit is at its worst here."))
    return sections
