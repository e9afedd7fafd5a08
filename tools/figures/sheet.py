"""A sheet to sketch on, with its labels, dimensions and charts. It is 90 units wide, and a unit is 0.1 inch."""

from collections.abc import Iterator
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Point = tuple[float, float]
Pictures = Iterator[tuple[str, Figure]]  # each with its path under docs/
Side = Literal["left", "right", "above", "below", "on"]

INK, MUTED, KEY = "#22303c", "#7b8793", "#a3320b"
LIQUID, GAS, METAL = "#bfdff5", "#fff0bd", "#aab3bc"
BLUE, GREEN, RED, AMBER, PURPLE = "#1f6fb2", "#1b7f4b", "#c0392b", "#c98500", "#7a4fa3"
_WIDTH = 90
_LINE = 12  # points from one line of a label to the next


def sheet(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH / 10, height / 10))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(0, height))
    ax.set_axis_off()
    return figure, ax


def chart(ax: Axes, x_label: str, y_label: str, left: float = 53, *, numbers: bool = True) -> Axes:
    """Axes on the right of a sheet."""
    box = (left, 5, _WIDTH - 2 - left, ax.get_ylim()[1] - 7)
    inset = ax.inset_axes(box, transform=ax.transData, xlabel=x_label, ylabel=y_label)
    if not numbers:
        inset.set(xticks=[], yticks=[])
    return inset


def key_ticks(ax: Axes, axis: Literal["x", "y"], keys: dict[float, str]) -> None:
    """Name values on an axis by their keys."""
    (ax.xaxis if axis == "x" else ax.yaxis).set_ticks(list(keys), list(keys.values()), family="monospace", color=KEY)


def title(ax: Axes, at: Point, text: str) -> None:
    ax.text(*at, text, ha="center", va="center", weight="bold", size=10, color=INK)


def label(ax: Axes, at: Point, text: str, side: Side = "on", to: Point | None = None, colour: str = INK) -> None:
    """Text on that `side` of the point, with a leader `to` another. A line in backticks is a key of the case file."""
    rows = text.split("\n")
    half = (len(rows) - 1) * _LINE / 2
    offsets = {"left": (-4, half), "right": (4, half), "above": (0, 2 * half + 8), "below": (0, -9), "on": (0, half)}
    dx, dy = offsets[side]
    for number, row in enumerate(rows):
        is_key = row.startswith("`")
        ax.annotate(
            row.strip("`"),
            at,
            (dx, dy - number * _LINE),
            textcoords="offset points",
            ha={"left": "right", "right": "left"}.get(side, "center"),
            va="center_baseline",
            family="monospace" if is_key else "sans-serif",
            color=KEY if is_key else colour,
            annotation_clip=False,
            zorder=9,
        )
    if to:
        ax.plot(*zip(at, to, strict=True), color=MUTED, lw=0.7, marker="o", markevery=[1], ms=2, zorder=8)


def arrow(ax: Axes, start: Point, end: Point, colour: str = BLUE, style: str = "-|>", width: float = 1.3) -> None:
    props = {"arrowstyle": style, "color": colour, "lw": width, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 9}
    ax.annotate("", end, start, arrowprops=props, annotation_clip=False, zorder=8)


def guide(ax: Axes, *points: Point, style: str = ":") -> None:
    ax.plot(*zip(*points, strict=True), color=MUTED, lw=0.9, linestyle=style, zorder=7)


def dimension(ax: Axes, start: Point, end: Point, text: str, side: Side, reach: Point = (0, 0)) -> None:
    """A double arrow, with extension lines that `reach` from its ends to the thing measured."""
    arrow(ax, start, end, KEY, "<|-|>", 0.8)
    for x, y in (start, end):
        guide(ax, (x, y), (x + reach[0], y + reach[1]))
    label(ax, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), text, side)
