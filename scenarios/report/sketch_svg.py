"""Write a sketch as SVG. Matplotlib takes fifty times as long, and a report may have hundreds of them."""

import math
from collections.abc import Callable, Iterator
from html import escape
from typing import Any

import numpy as np

from network.declare.table import Array
from scenarios.report import colours
from scenarios.report.blocks import Chart
from scenarios.report.drawing import ABOVE, BELOW, LEFT, RIGHT, Drawing, Key, size_of
from scenarios.report.sketch import Sketch, Stroke, names_that_fit

_FINE = 10  # outlines are whole numbers of this part of a point
_Scale = Callable[[Array], Array]
# About a point; `a` is half of the size `b`.
_MARKERS = {
    "dot": "m-{a} 0a{a} {a} 0 1 0 {b} 0a{a} {a} 0 1 0-{b} 0",
    "diamond": "m0-{a}l{a} {a}l-{a} {a}l-{a}-{a}z",
    "cross": "m-{a}-{a}l{b} {b}m0-{b}l-{b} {b}",
}


def ticks(low: float, high: float, most: int) -> dict[float, str]:
    """Round values that part the range into no more than `most` steps, and their labels."""
    power = math.floor(math.log10((high - low) / most))
    factor = next(each for each in (1, 2, 5, 10) if each * 10.0**power * most >= (high - low) * (1 - 1e-9))
    step, decimals = factor * 10.0**power, max(-power - (factor == 10), 0)
    values = [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    form = f".{decimals}f" if decimals < 7 and max(-low, high) < 1e7 else ".4g"
    return {value: format(value + 0.0, form).replace("-", "−") for value in values}


def _outline(x: Array, y: Array) -> str:
    """A value that is not finite leaves a gap."""
    parts, points = [], np.column_stack([x, y])
    for first, end in np.flatnonzero(np.diff(np.isfinite(y), prepend=False, append=False)).reshape(-1, 2).tolist():
        whole = np.rint(_FINE * points[first:end]).astype(np.int64)
        moves = np.diff(whole, axis=0)
        steps = " ".join(map(str, moves[moves.any(axis=1)].ravel().tolist())).replace(" -", "-")
        parts.append(f"M{whole[0, 0]} {whole[0, 1]}l{steps or '0 0'}")
    return "".join(parts)


def _path(stroke: Stroke, across: _Scale, up: _Scale, bottom: float) -> str:
    x, y, fill, edge, width = across(stroke.x), up(stroke.y), stroke.colour, stroke.edge, stroke.width
    if stroke.shape == "line":
        outline, fill, edge = _outline(x, y), "none", stroke.colour
    elif stroke.shape == "area":
        outline = _outline(np.append(x, x[::-1]), np.append(y, up(stroke.base)[::-1])) + "z"
    elif stroke.shape == "span":
        outline, edge = _outline(x[[0, 1, 1, 0]], np.array([ABOVE, ABOVE, bottom, bottom], float)) + "z", stroke.colour
    else:
        half = round(_FINE * width * (0.7 if stroke.shape == "diamond" else 0.5))
        marker = _MARKERS[stroke.shape].format(a=half, b=2 * half)
        outline = "".join(f"M{_FINE * a:.0f} {_FINE * b:.0f}{marker}" for a, b in zip(x, y, strict=True))
        edge, width = stroke.colour, 2.0 if stroke.shape == "cross" else 1.0
    more = f' stroke-dasharray="{" ".join(f"{_FINE * each:g}" for each in stroke.dashes)}"' * bool(stroke.dashes)
    more += f' opacity="{stroke.opacity}"' * (stroke.opacity < 1)
    return f'<path d="{outline}" fill="{fill}" stroke="{edge}" stroke-width="{_FINE * width:g}"{more}/>'


def _text(x: float, y: float, text: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{more}>{escape(text)}</text>'


def _rule(outline: str, colour: str) -> str:
    return f'<path d="{outline}" fill="none" stroke="{colour}" stroke-width="0.6"/>'


def _parts(sketch: Sketch, width: int, height: int, is_half: bool) -> Iterator[str]:
    (first, last), (low, high), right, bottom = sketch.x_range, sketch.y_range, width - RIGHT, height - BELOW

    def across(x: Any) -> Any:
        return LEFT + (x - first) * ((right - LEFT) / (last - first))

    def up(y: Any) -> Any:
        return bottom - (y - low) * ((bottom - ABOVE) / (high - low))

    def layer(strokes: Iterator[Stroke]) -> str:
        return f'<g transform="scale({1 / _FINE})">{"".join(_path(each, across, up, bottom) for each in strokes)}</g>'

    strokes = sorted(sketch.strokes, key=lambda stroke: stroke.layer)
    columns, rows = ticks(first, last, 6 if is_half else 10), ticks(low, high, 6 if is_half else 8)
    yield layer(each for each in strokes if each.layer < 0.5)
    grid = [f"M{across(x):.1f} {ABOVE}V{bottom}" for x in columns] + [f"M{LEFT} {up(y):.1f}H{right}" for y in rows]
    yield _rule("".join(grid), colours.GRID)
    stations = (f"M{across(x):.1f} {ABOVE}V{bottom}" for x in sketch.stations.values())
    yield _rule("".join([f"M{LEFT} {ABOVE}V{bottom}H{right}", *stations]), colours.MUTED)
    yield layer(each for each in strokes if each.layer >= 0.5)
    yield f'<g font-size="9" fill="{colours.INK}" text-anchor="middle">'
    yield from (_text(across(x), bottom + 11, label) for x, label in columns.items())
    yield from (_text(LEFT - 4, up(y) + 3, label, ' text-anchor="end"') for y, label in rows.items())
    yield from (_text(across(x), ABOVE - 5, name) for name, x in names_that_fit(sketch.stations, first, last))
    yield _text((LEFT + right) / 2, bottom + 27, sketch.x_label)
    yield _text(-(ABOVE + bottom) / 2, 11, sketch.y_label, ' transform="rotate(-90)"')
    yield "</g>"


def _key(stroke: Stroke) -> Key:
    colour = stroke.colour + f"{round(255 * stroke.opacity):02x}" * (stroke.opacity < 1)
    dashes = " ".join(f"{1.6 * each / stroke.width:.2g}" for each in stroke.dashes)
    return Key(stroke.label, "area" if stroke.shape == "span" else stroke.shape, colour, dashes)


def draw_chart(block: Chart) -> Drawing:
    sketch: Any = Sketch()
    block.draw(sketch)
    width, height = size_of(block)
    strokes = sorted(sketch.strokes, key=lambda stroke: stroke.shape in ("area", "span"))
    keys = {stroke.label: _key(stroke) for stroke in strokes if stroke.label}
    body = "".join(_parts(sketch, width, height, block.half))
    return Drawing(f'<svg class="plot" role="img" viewBox="0 0 {width} {height}">{body}</svg>', list(keys.values()))
