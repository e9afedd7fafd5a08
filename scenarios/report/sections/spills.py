"""What the scenarios lose through leaks, and what a rupture would lose anywhere along the route."""

import math
from functools import partial
from itertools import islice

import numpy as np

from network.runs import true_runs
from scenarios.declare.display import Display, unit_named
from scenarios.evaluation.route_spill import RouteSpill, route_spill
from scenarios.evaluation.run import RunResults
from scenarios.evaluation.spill import Spill, open_leaks, size_of, transient_under
from scenarios.report import colours
from scenarios.report.blocks import Block, Canvas, Chart, Paragraph, ReportSection, ReportTable
from scenarios.report.path import Path
from scenarios.report.plots import style
from scenarios.report.sections.cells import NOTHING
from scenarios.report.verdict import shown_for

_MOST_PLOTTED = 3
_LONG_TIMES = (86400, "days"), (3600, "h"), (60, "min")
_COUNTED = (
    "Each volume is what all leaks lose until they stop, however long the scenario's histories are. The valves have "
    "closed when the last one that is told to has shut. Figures are taken as given, with no tolerances."
)
_METHOD = (
    "Along the route, the scenario is simulated with its hole at a few dozen places until the valves have closed, and "
    "interpolated between them. To that is added what the line then loses as its pressure falls, and what can drain "
    "to the hole past summits, check valves and closed valves. The atmosphere holds a column up against the vapour "
    "pressure, unless an air valve lets air in, in which case the figure may be too high. "
    "The dashed line is the most that can drain if air also bubbles in "
    "through the hole, as it does through a large one. Events keep their times wherever the hole is. The contents of "
    "tanks and vessels beside the line are not counted after the valves have closed."
)


def _time_text(time: float) -> str:
    size, unit = next((each for each in _LONG_TIMES if time >= 2 * each[0]), (1, "s"))
    return f"{time / size:.{0 if time >= 10 * size else 1}f} {unit}"


def for_spills(shown: Display) -> Display:
    """Where flows are in barrels, so is a spill."""
    in_barrels = shown.flow.label.startswith("bbl") and "volume" not in shown.chosen
    return shown._replace(volume=unit_named("bbl")) if in_barrels else shown


def spill_text(spill: Spill, shown: Display) -> str:
    if math.isinf(spill.volume):
        return f"never stops, at {shown.flow.text(spill.flow)}"
    if math.isnan(spill.volume):
        return f"not established; at least {shown.volume.text(spill.lost)}"
    return shown.volume.text(spill.volume)


def _spills(run: RunResults) -> dict[str, Spill]:
    """The largest first."""
    found = {name: each.spill for name, each in run.scenarios.items() if each.spill}
    return dict(sorted(found.items(), key=lambda each: size_of(each[1]), reverse=True))


def spill_remarks(run: RunResults) -> list[str]:
    """On the largest, if there is any."""
    shown = for_spills(shown_for(run))
    return [f"Largest spill ({name}): {spill_text(each, shown)}." for name, each in islice(_spills(run).items(), 1)]


def spill_tables(run: RunResults) -> list[ReportTable]:
    """One, or none if no leak opens."""
    shown, rows = for_spills(shown_for(run)), []
    for name, spill in _spills(run).items():
        before, after, is_over = spill.before_closure, spill.after_closure, math.isfinite(spill.volume)
        end = f"{shown.flow.text(spill.flow)} still leaks after " * (not is_over) + _time_text(spill.time)
        rows.append(
            [
                name + f" ({spill.condition})" * bool(spill.condition),
                spill_text(spill, shown),
                "none closes" if spill.closed_at is None else shown.time.text(spill.closed_at),
                NOTHING if before is None else shown.volume.text(before),
                shown.volume.text(after) if after is not None and is_over else NOTHING,
                NOTHING if math.isinf(spill.volume) else end,
            ]
        )
    columns = ["Scenario", "Spill", "Valves closed at", "Lost before", "Lost after", "Stops at"]
    return [ReportTable(columns, rows, "Volume lost through leaks")] if rows else []


def _draw(found: RouteSpill, path: Path, hole: float | None, spill: Spill, ax: Canvas) -> None:
    unit, origin = for_spills(path.shown).volume, path["distance"][0]
    x = path.shown.chainage.of(origin + found.distance)
    whole, with_air = (unit.of(np.where(np.isinf(each), np.nan, each)) for each in (found.volume, found.with_air))
    before = np.where(np.isnan(whole), np.nan, unit.of(found.before_closure))
    for first, last in true_runs(np.isfinite(whole)):
        part = slice(first, last)
        looks = {"linewidth": 0, "label": "Until the valves close", "facecolor": colours.PATH}
        ax.fill_between(x[part], before[part], 0.0, **looks)
        looks |= {"label": "Drains afterwards", "facecolor": colours.WIDER_BAND}
        ax.fill_between(x[part], whole[part], before[part], **looks)
    for first, last in true_runs(np.isinf(found.volume)):
        ax.axvspan(x[first], x[last - 1], color=colours.LIMIT, alpha=0.12, linewidth=0, label="Never stops")
    ax.plot(x, whole, color=colours.HIGH, linewidth=1.3, label="Spill")
    ax.plot(x, with_air, "--", color=colours.MUTED, linewidth=0.9, label="If air bubbles in")
    if hole is not None and math.isfinite(spill.volume):
        ax.plot([hole], [unit.of(spill.volume)], "o", color=colours.INK, label="Simulated to its end")
    valves = {name: path.shown.chainage.of(origin + at) for name, at in found.valves.items()}
    if valves:
        ax.plot(list(valves.values()), np.zeros(len(valves)), "^", color=colours.LOW, label="Valve that closes")
    ax.stations = {**path.stations, **valves}
    ax.set_xmargin(0)
    ax.set_xlim((x[0], x[-1]))
    style.finish(ax, path.x_label.replace("Chainage", "Chainage of the hole"), style.titled("volume lost", unit))


def _along_the_route(run: RunResults, name: str, spill: Spill) -> Chart | None:
    outcome = run.scenarios[name]
    if not spill.lost:
        return None
    transient = transient_under(run.case, name, spill.condition, outcome.position)
    leak, *others = open_leaks(run.case, transient)
    if others or (found := route_spill(transient, leak)) is None or not np.isfinite(found.volume).any():
        return None
    path, shown = Path(outcome.result, run.case.units), for_spills(shown_for(run))
    caption = f"The spill of {name}" + f" ({spill.condition})" * bool(spill.condition) + ", with its hole at any place."
    at = int(np.where(ends := np.isfinite(found.volume), found.volume, -1.0).argmax())
    where = path.shown.chainage.text(path["distance"][0] + found.distance[at])
    which = "The largest" if ends.all() else "The largest of those that stop"
    caption += f" {which} is {shown.volume.text(found.volume[at])}, at {where}."
    if np.isinf(found.volume).any():
        caption += " In the shaded parts a tank or a pump goes on feeding the hole."
    if np.isnan(found.volume).any():
        caption += " In a gap, the valves had not closed in the time that could be simulated."
    hole = path.nodes.get(getattr(transient.model.devices[leak], "at", ""))
    return Chart(partial(_draw, found, path, hole, spill), caption)


def spills(run: RunResults) -> ReportSection:
    """The largest ruptures are plotted along the route."""
    blocks: list[Block] = [Paragraph(_COUNTED), *tables] if (tables := spill_tables(run)) else []
    charts = (_along_the_route(run, name, spill) for name, spill in _spills(run).items())
    plotted = list(islice(filter(None, charts), _MOST_PLOTTED))
    return ReportSection("Spills", [*blocks, *plotted, *[Paragraph(_METHOD)] * bool(plotted)])
