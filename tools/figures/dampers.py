"""Sketches of the damper: its housing, the four shapes of element, and an element's travel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from parts import ball, body, box, fill, ghost, riser, side_line, solid
from sheet import GAS, INK, LIQUID, METAL, MUTED, Pictures, arrow, dimension, guide, label, sheet, title


def housing() -> Figure:
    figure, ax = sheet(36)
    side_line(ax, 12, 78, 5, 45)
    riser(ax, 45, 5, 18, 5)
    body(ax, box(28, 17, 62, 34, 3))
    for x in (35, 45, 55):
        for y in (21.7, 29.3):
            ball(ax, (x, y), 3.2)
    label(ax, (25, 30), "`element`\nOne sealed body of gas", "left", (32, 30))
    label(ax, (25, 22), "`count`\nHow many there are: here 6", "left", (32, 22))
    label(ax, (65, 30), "`precharge`\nThe gas pressure in an element\nat its natural volume", "right", (55, 29.3))
    label(ax, (65, 21), "The housing is full of liquid.\nIts size is not needed.", "right", (60.3, 21))
    dimension(ax, (28, 6.6), (28, 17), "`inlet.length`", "left", (4, 0))
    dimension(ax, (42.5, 8.3), (47.5, 8.3), "", "on")
    label(ax, (48, 8.3), "`inlet.diameter`", "right")
    arrow(ax, (43.8, 10.5), (43.8, 15.5))
    arrow(ax, (46.2, 15.5), (46.2, 10.5))
    label(ax, (42.2, 13), "`inlet.loss_in`", "left")
    label(ax, (48, 13), "`inlet.loss_out`", "right")
    label(ax, (14, 5), "The line", "right")
    return figure


def _sphere(ax: Axes, x: float, y: float) -> None:
    ball(ax, (x, y), 7.5, width=2)
    turn = np.linspace(0, np.pi, 50)
    ax.plot(x + 7.5 * np.cos(turn), y - 2 * np.sin(turn), color=MUTED, lw=0.8, zorder=6)
    ax.plot(x + 7.5 * np.cos(turn), y + 2 * np.sin(turn), ":", color=MUTED, lw=0.8, zorder=6)
    dimension(ax, (x + 10, y - 7.5), (x + 10, y + 7.5), "`diameter`", "right", (-10, 0))


def _hose(ax: Axes, x: float, y: float) -> None:
    turn = np.linspace(-np.pi / 2, np.pi / 2, 30)
    across, up = 1.3 * np.cos(turn), 3.5 * np.sin(turn)
    left, right = x - 16, x + 10
    solid(ax, Polygon(np.c_[np.r_[right + across, left - across], np.r_[y + up, y - up]]), GAS, 2)
    ax.plot(right - across, y + up, color=INK, lw=1.2, zorder=6)
    dimension(ax, (left, y - 6), (right, y - 6), "`length`", "below", (0, 2.5))
    dimension(ax, (right + 3, y - 3.5), (right + 3, y + 3.5), "`diameter`", "right", (-3, 0))
    label(ax, (x - 3, y + 6), "Both ends are sealed", "above")


def _torus(ax: Axes, x: float, y: float) -> None:
    ring, tube = 6.8, 2.0
    x -= 4
    ball(ax, (x, y), ring + tube, width=2)
    ball(ax, (x, y), ring - tube, "white", 2)
    ax.add_patch(Circle((x, y), ring, fill=False, edgecolor=MUTED, lw=0.9, linestyle="-.", zorder=6))
    dimension(ax, (x - ring, y - 10.3), (x + ring, y - 10.3), "`ring_diameter`", "below", (0, 10.3))
    dimension(ax, (x + 11, y + ring - tube), (x + 11, y + ring + tube), "`tube_diameter`", "right", (-11, 0))
    label(ax, (x + 11, y - 2), "The tube's\ncentre line", "right", (x + ring * 0.96, y - ring * 0.28))


def _bellows(ax: Axes, x: float, y: float) -> None:
    x -= 2
    low, high, stop, radius = y - 8, y + 8, y + 1, 5.0
    heights = np.linspace(low, high, 15)
    folds = radius + 0.8 * (-1) ** np.arange(15)
    solid(ax, Polygon(np.c_[np.r_[x + folds, x - folds[::-1]], np.r_[heights, heights[::-1]]]), GAS, 1.6)
    for end in (low - 0.7, high):
        solid(ax, box(x - 6, end, x + 6, end + 0.7))
    ghost(ax, box(x - 6, stop, x + 6, stop + 0.7))
    dimension(ax, (x - 8.5, low), (x - 8.5, high), "`length`\nWhen free", "left", (2.5, 0))
    dimension(ax, (x + 8.5, stop), (x + 8.5, high), "`stroke`\nAs far as it\ncan shorten", "right", (-2.5, 0))
    dimension(ax, (x - radius, y - 10.3), (x + radius, y - 10.3), "`diameter`", "below", (0, 5))
    label(ax, (x + 8.5, y - 4.5), "`spring_rate`\nAxial stiffness", "right", (x + radius, y - 4))


def shapes() -> Figure:
    figure, ax = sheet(54)
    panels = (("sphere", _sphere, 21, 39.5), ("hose", _hose, 66, 39.5))
    for name, draw, x, y in (*panels, ("torus", _torus, 21, 13.5), ("bellows", _bellows, 66, 13.5)):
        title(ax, (x - 2, y + 11.7), f"shape: {name}")
        draw(ax, x, y)
    guide(ax, (2, 28.3), (88, 28.3), style="-")
    guide(ax, (44, 1), (44, 53), style="-")
    return figure


def travel() -> Figure:
    """An elastomer element in section, from the lowest pressure to the highest."""
    figure, ax = sheet(29)
    y, natural, turn = 17, 5.0, np.linspace(0, 2 * np.pi, 200)
    captions = {
        "Stretched": "`max_stretch`\nDiameter at the stop ÷\nnatural diameter",
        "Natural volume": "`precharge`\nThe gas pressure\nat this volume",
        "Working pressure": "The wall folds. The gas has\nthe pressure of the liquid",
        "Surge": "`max_compression`\nNatural volume ÷\nleast allowed volume",
    }
    for x, (name, caption) in zip((12, 34, 56, 78), captions.items(), strict=True):
        title(ax, (x, 27), name)
        fill(ax, box(x - 9.5, y - 8, x + 9.5, y + 8, 1), LIQUID)
        label(ax, (x, y - 8.3), caption, "below")
    ball(ax, (12, y), 6.8, width=1.2)
    for side in (-1, 1):
        solid(ax, box(12 + side * 6.9, y - 3, 12 + side * 7.7, y + 3), METAL)
    ball(ax, (34, y), natural, width=2.5)
    label(ax, (34, y), "`thickness`", "above", (34, y - natural))
    for x, radius, depth in ((56, 4.1, 0.17), (78, 2.5, 0.45)):
        folded = radius * (1 + depth * np.cos(4 * turn))
        solid(ax, Polygon(np.c_[x + folded * np.cos(turn), y + folded * np.sin(turn)]), GAS, 2.5)
    for x in (12, 56, 78):
        ghost(ax, Circle((x, y), natural))
    arrow(ax, (36, 1.6), (70, 1.6), INK)
    label(ax, (36, 1.6), "Line pressure rises", "left")
    return figure


def figures() -> Pictures:
    yield "images/damper-housing.png", housing()
    yield "images/damper-shapes.png", shapes()
    yield "images/damper-travel.png", travel()
