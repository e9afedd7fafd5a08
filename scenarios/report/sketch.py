"""A plot of lines and areas as plain data. Its calls are Matplotlib's, so one function can draw on either."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from network.declare.table import Array
from scenarios.report.colours import SERIES

DASHES = {"--": (3.7, 1.6), ":": (1.0, 1.65), "-.": (6.4, 1.6, 1.0, 1.6)}  # in widths of the line
_MARKERS = {"o": "dot", "D": "diamond", "X": "cross"}
_MARGIN = 0.05


@dataclass
class Stroke:
    """A `line`, an `area` between `y` and `base`, a `span` between two `x`, or a marker at each point."""

    shape: str
    x: Array
    y: Array
    colour: str
    label: str = ""
    width: float = 0.0
    dashes: tuple[float, ...] = ()
    layer: float = 2.0
    opacity: float = 1.0
    edge: str = "none"
    base: Array = field(default_factory=lambda: np.zeros(0))


def _extent(arrays: list[Array]) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (math.inf, -math.inf)


def _widened(low: float, high: float, margin: float) -> tuple[float, float]:
    if low > high:
        return 0.0, 1.0
    room = margin * (high - low) if high > low else _MARGIN * abs(low) or _MARGIN
    return low - room, high + room


class Sketch:
    def __init__(self) -> None:
        self.strokes: list[Stroke] = []
        self.stations: dict[str, float] = {}
        self.x_label = self.y_label = ""
        self.floor: float | None = None  # the y axis starts here, with no margin
        self._colours, self._x_margin = cycle(SERIES), _MARGIN
        self._y_range: tuple[float, float] | None = None

    def plot(self, x: ArrayLike, y: ArrayLike, form: str = "-", *, label: str = "", **looks: Any) -> None:
        shape, colour = _MARKERS.get(form, "line"), looks.get("color") or next(self._colours)
        width = looks["linewidth" if shape == "line" else "markersize"]
        dashes = tuple(round(width * each, 2) for each in DASHES.get(looks.get("linestyle", form), ()))
        points = (np.atleast_1d(np.asarray(each, float)) for each in (x, y))
        self.strokes.append(
            Stroke(shape, next(points), next(points), colour, label, width, dashes, looks.get("zorder", 2))
        )

    def fill_between(
        self, x: Array, y: Array, base: ArrayLike, *, facecolor: str, label: str = "", **looks: Any
    ) -> None:
        area = Stroke("area", x, y, facecolor, label, looks["linewidth"], layer=looks["zorder"])
        area.edge, area.base = looks.get("edgecolor", "none"), np.broadcast_to(base, x.shape).astype(float)
        self.strokes.append(area)

    def axvspan(self, first: float, last: float, *, color: str, alpha: float, label: str, linewidth: float = 1) -> None:
        span = Stroke("span", np.array([first, last]), np.zeros(0), color, label, linewidth, layer=1, opacity=alpha)
        self.strokes.append(span)

    def set_xmargin(self, margin: float) -> None:
        self._x_margin = margin

    def set_ylim(self, low: float, high: float, auto: None = None) -> None:
        self._y_range = low, high

    @property
    def y_extent(self) -> tuple[float, float]:
        return _extent([values for stroke in self.strokes for values in (stroke.y, stroke.base)])

    @property
    def x_range(self) -> tuple[float, float]:
        return _widened(*_extent([stroke.x for stroke in self.strokes]), self._x_margin)

    @property
    def y_range(self) -> tuple[float, float]:
        low, high = self._y_range or _widened(*self.y_extent, _MARGIN)
        return low if self.floor is None or self.floor > self.y_extent[0] else self.floor, high


def names_that_fit(places: Mapping[str, float], first: float, last: float) -> Iterator[tuple[str, float]]:
    """Those that can stand in a row above a plot as wide as the page, each with its centre."""
    free = -math.inf
    for name, x in sorted(places.items(), key=lambda place: place[1]):
        half = 0.0055 * (last - first) * len(name)  # about half of the name's width
        centre = min(max(x, first + half), last - half)
        if centre - half >= free:
            yield name, centre
            free = centre + half
