"""What the report adds to a plot along the path: devices, further limits, the standstill, and the verdict's marks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.declare.case import scenarios_of
from scenarios.declare.conditions import BASE
from scenarios.evaluation.check import Check
from scenarios.evaluation.limits import judge
from scenarios.evaluation.margins import least_pressures
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.evaluation.standstill import standstill_pressures
from scenarios.evaluation.train import at_position
from scenarios.report import colours
from scenarios.report.blocks import Canvas
from scenarios.report.locations import locations_along
from scenarios.report.path import Path, names_of
from scenarios.report.plots import style
from scenarios.report.sections.cells import capital

# By kind of device: its entry in the legend, its marker and its colour.
_MARKS = {
    "pump": ("Pump", "o", colours.INK),
    "displacement_pump": ("Pump", "o", colours.INK),
    "damper": ("Damper", "s", colours.FINAL),
    "air_vessel": ("Air vessel", "s", colours.LOW),
    "surge_tank": ("Tank", "s", colours.GROUND_EDGE),
    "feed_tank": ("Tank", "s", colours.GROUND_EDGE),
    "air_valve": ("Air valve", "^", colours.LOW),
    "relief_valve": ("Relief", "^", colours.HIGH),
    "rate_of_rise_valve": ("Relief", "^", colours.HIGH),
    "rupture_disc": ("Relief", "^", colours.HIGH),
    "leak": ("Leak", "X", colours.MUTED),
}
_VALVE, _UNMARKED = ("Valve", "D", colours.MUTED), ("reservoir", "demand", "branch", "loss_curve")
_APART = 1.0  # Pa
HIGH_LIMITS, LOW_LIMITS = ("maop", "surge"), ("min_pressure", "service", "suction", "vapour")


class SystemMarks:
    def __init__(self, run: RunResults) -> None:
        self._run, self._path = run, Path(run.steady.result, run.case.units)
        self._locations = locations_along(shown_model(run))

    @cached_property
    def _standstill(self) -> np.ndarray:
        run = self._run
        return standstill_pressures(at_position(run.case, run.steady.position), run.steady.result)[self._path.order]

    @cached_property
    def _devices(self) -> list[tuple[tuple[str, str, str], str, float]]:
        """Each with its mark, its name and its `x`. A station has a line of its own."""
        found, nodes = [], self._path.nodes
        for location in self._locations:
            own = [item for item in location.inline if not (location.station and item.kind == "pump")]
            if any(item.kind == "pump" for item in location.inline):
                own = [item for item in own if item.kind != "check_valve"]
            items = (item for item in (*location.beside, *own) if item.kind not in _UNMARKED)
            found += [(_MARKS.get(item.kind, _VALVE), item.label, nodes[location.node]) for item in items]
        return found

    def add_devices(self, ax: Canvas) -> None:
        """On a plot of head. Several at one place stand above each other."""
        path, tags = self._path, dict[float, list[str]]()
        ground, (low, high) = path.shown.height.of(path["elevation"]), style.y_extent(ax)
        rise = 0.04 * (high - low)
        for (label, marker, colour), name, x in self._devices:
            y = float(np.interp(x, path.x, ground)) + rise * len(tags.setdefault(x, []))
            ax.plot(x, y, marker, color=colour, markersize=5.5, label=label, zorder=6)
            tags[x].append(name)
        for x, names in tags.items():
            label = ", ".join(name for name in names if name not in path.stations)  # a station has its own
            ax.tags.append((label, x, float(np.interp(x, path.x, ground)) + rise * (len(names) - 1)))

    def _node_limits(self, ax: Canvas, scenarios: Iterable[str]) -> None:
        path, result, limits = self._path, self._run.steady.result, self._run.case.limits
        least, rating = least_pressures(result, limits)[1], result["node_maop"].values
        boiling = result["node_vapour_pressure"].values + limits.vapour_margin
        index = {name: at for at, name in enumerate(names_of(result, "node"))}
        rules, declared = shown_model(self._run).surge_rules, scenarios_of(self._run.case)
        kinds = {declared[name].occasional for name in scenarios}
        for location in self._locations:
            x, own = path.nodes[location.node], [index[name] for name in location.nodes]
            there = path["maop"][np.isclose(path.x, x)]
            marks = {("Least allowed at a node", "^"): {least[at] for at in own if least[at] > boiling[at] + _APART}}
            ratings = {rating[at] for at in own if np.isfinite(rating[at]) and not np.isclose(there, rating[at]).any()}
            marks[f"{capital(path.shown.rating)} of a node", "v"] = ratings
            beside = [rules.of_pipe(pipe) for pipe in path["pipe"][np.isclose(path.x, x)]]
            marks["Surge limit of a node", "s"] = {
                rating[at] * rules.of_node(name).allowance(is_occasional).multiple
                for name, at in zip(location.nodes, own, strict=True)
                for is_occasional in kinds
                if rating[at] in ratings or (np.isfinite(rating[at]) and rules.of_node(name) not in beside)
            }
            for (label, marker), values in marks.items():
                for y in path.shown.pressure.of(np.array(sorted(values))):
                    ax.plot(x, y, marker, color=colours.LIMIT, markersize=4.5, label=label, zorder=4)

    def add_limits(
        self, ax: Canvas, as_head: bool, scenarios: Iterable[str] = (), has_standstill: bool = False
    ) -> None:
        """Those that a result does not hold, and the pressures at a standstill."""
        path, margin = self._path, self._run.case.limits.vapour_margin
        if not has_standstill and np.isfinite(self._standstill).any():
            still = path.scaled(self._standstill, as_head)
            style.line(ax, path.x, still, "Standstill", color=colours.MUTED, linestyle=":", linewidth=1.0)
        if margin:
            least = path.scaled(path["vapour_pressure"] + margin, as_head)
            style.line(ax, path.x, least, "Vapour margin", color=colours.VAPOUR, linestyle=":", linewidth=1.0)
        if not as_head:
            self._node_limits(ax, scenarios)


class BeyondEnvelope(NamedTuple):
    scenario: str
    check: Check
    source: str  # where it was found, as words that follow its value


def beyond_envelopes(run: RunResults, names: Iterable[str]) -> list[BeyondEnvelope]:
    """The pressures of these scenarios' verdicts that their own results do not hold."""
    found = []
    for name in names:
        result, checks = run.scenarios[name].result, run.scenarios[name].checks
        own = {check.limit: check.margin for check in judge(result, run.case.limits)}
        for check in (each for each in checks if each.limit in (*HIGH_LIMITS, *LOW_LIMITS)):
            if check.build or check.condition not in (None, BASE):
                source = ["in its worst build"] * bool(check.build) + [f"under '{check.condition}'"] * (
                    check.condition not in (None, BASE)
                )
                found.append(BeyondEnvelope(name, check, " ".join(source)))
            elif check.final:
                found.append(BeyondEnvelope(name, check, "in the final state"))
            elif check.margin < own.get(check.limit, math.inf):
                is_later = (check.time or 0.0) > result.attrs["steps"] * result.attrs["time_step"]
                found.append(BeyondEnvelope(name, check, "after the end" if is_later else "on a finer grid"))
    return found


def mark_along(ax: Canvas, path: Path, found: Sequence[BeyondEnvelope], checks: Mapping[str, Sequence[Check]]) -> None:
    """On a plot of pressure. A place off the path has no mark.

    Each scenario's broken `checks` are marked too, since the peak in a short spool is thinner than the plot's frame.
    """
    marks = [(name, check, f"Worst {source}", "D") for name, check, source in found]
    for name, check in ((name, check) for name, own in checks.items() for check in own):
        is_marked = any(check is each.check for each in found)
        if check.verdict == "broken" and check.limit in (*HIGH_LIMITS, *LOW_LIMITS) and not is_marked:
            marks.append((name, check, "Limit broken", "X"))
    for name, check, label, marker in marks:
        x = path.nodes.get(check.place) if check.chainage is None else path.x_at(check.place, check.chainage)
        if x is not None:
            colour = colours.LIMIT if check.limit in HIGH_LIMITS else colours.VAPOUR
            y = path.shown.pressure.of(check.value)
            ax.plot(x, y, marker, color=colour, markersize=6, label=label, zorder=5, clip_on=False, gid=name)
