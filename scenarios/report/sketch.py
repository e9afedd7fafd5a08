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
_MARKERS = {"o": "dot", "D": "diamond", "X": "cross", "s": "square", "^": "triangle", "v": "wedge"}
_MARGIN = 0.05


@dataclass
class Stroke:
    """A `line`, an `area` down to `base`, a `span` between two `x`, a `level` at one `y`, or a marker at each point."""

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
    group: str = ""  # the label with which it is switched off, beside its own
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
        self._may_widen = True
        self.tags: list[tuple[str, float, float]] = []  # names, each above its point
        self._x_range: tuple[float, float] | None = None
        self._y_range: tuple[float, float] | None = None

    def _add(self, shape: str, x: ArrayLike, y: ArrayLike, width: float, looks: dict[str, Any]) -> Stroke:
        dashes = tuple(round(width * each, 2) for each in DASHES.get(looks.get("linestyle", ""), ()))
        across, up = (np.atleast_1d(np.asarray(each, float)) for each in (x, y))
        stroke = Stroke(
            shape, across, up, looks["color"], looks.get("label", ""), width, dashes, looks.get("zorder", 2)
        )
        stroke.opacity, stroke.group = looks.get("alpha", 1.0), looks.get("gid") or ""
        self.strokes.append(stroke)
        return stroke

    def plot(self, x: ArrayLike, y: ArrayLike, form: str = "-", **looks: Any) -> None:
        marker, dashes = (form[0], form[1:]) if form[0] in _MARKERS else ("", form)
        looks = {"linestyle": dashes} | looks | {"color": looks.get("color") or next(self._colours)}
        if marker:
            self._add(_MARKERS[marker], x, y, looks.get("markersize", 6.0), looks | {"linestyle": ""})
        if dashes:
            self._add("line", x, y, looks.get("linewidth", 1.5), looks)

    def axhline(self, y: float, **looks: Any) -> None:
        self._add("level", (), y, looks["linewidth"], looks)

    def axvline(self, x: float, **looks: Any) -> None:
        self._add("span", (x, x), (), looks["linewidth"], looks)

    def fill_between(self, x: Array, y: Array, base: ArrayLike, *, facecolor: str, **looks: Any) -> None:
        area = self._add("area", x, y, looks["linewidth"], looks | {"color": facecolor})
        area.edge, area.base = looks.get("edgecolor", "none"), np.broadcast_to(base, x.shape).astype(float)

    def axvspan(self, first: float, last: float, **looks: Any) -> None:
        self._add("span", (first, last), (), looks.get("linewidth", 1.0), {"zorder": 1} | looks)

    def get_xlim(self) -> tuple[float, float]:
        return self.x_range

    def set_xlim(self, limits: tuple[float, float]) -> None:
        self._x_range = limits

    def set_xmargin(self, margin: float) -> None:
        self._x_margin = margin

    def set_ylim(self, low: float, high: float, auto: bool | None = False) -> None:
        """With `auto` None the range only widens, so that what is drawn later shows too."""
        self._y_range, self._may_widen = (low, high), auto is None

    @property
    def y_extent(self) -> tuple[float, float]:
        return _extent([values for stroke in self.strokes for values in (stroke.y, stroke.base)])

    @property
    def x_range(self) -> tuple[float, float]:
        return self._x_range or _widened(*_extent([stroke.x for stroke in self.strokes]), self._x_margin)

    @property
    def y_range(self) -> tuple[float, float]:
        low, high = _widened(*self.y_extent, _MARGIN)
        if self._y_range and not self._may_widen:
            return self._y_range
        if self._y_range:
            low, high = min(low, self._y_range[0]), max(high, self._y_range[1])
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
