"""What the sketches are built from. All liquid lies over all walls, so parts that overlap join into one body."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyBboxPatch, Patch, PathPatch, Polygon, Rectangle
from sheet import BLUE, GAS, INK, LIQUID, METAL, MUTED, Point, arrow, label

BORE = 3.0  # of a line


def stroke(ax: Axes, *points: Point, width: float = 1.3, colour: str = INK) -> None:
    ax.plot(*zip(*points, strict=True), color=colour, lw=width, zorder=6, solid_capstyle="butt")


def box(x0: float, y0: float, x1: float, y1: float, radius: float = 0) -> Patch:
    if not radius:
        return Rectangle((x0, y0), x1 - x0, y1 - y0)
    return FancyBboxPatch((x0, y0), x1 - x0, y1 - y0, f"round,pad=0,rounding_size={radius}")


def solid(ax: Axes, shape: Patch, colour: str = METAL, width: float = 1.2) -> Patch:
    shape.set(facecolor=colour, edgecolor=INK, linewidth=width, zorder=5)
    return ax.add_patch(shape)


def ghost(ax: Axes, shape: Patch) -> None:
    """The outline of a part in another position."""
    shape.set(fill=False, edgecolor=INK, linewidth=0.9, linestyle="--", zorder=6)
    ax.add_patch(shape)


def fill(ax: Axes, shape: Patch, colour: str = LIQUID, within: Patch | None = None) -> Patch:
    shape.set(facecolor=colour, linewidth=0, zorder=3 if within else 2)
    ax.add_patch(shape)
    if within:
        shape.set_clip_path(within)
    return shape


def body(ax: Axes, shape: Patch) -> Patch:
    """A closed wall, full of liquid."""
    outline = shape.get_patch_transform().transform_path(shape.get_path())
    ax.add_patch(PathPatch(outline, fill=False, edgecolor=INK, linewidth=3, zorder=1))
    return fill(ax, shape)


def gas_above(ax: Axes, vessel: Patch, level: float) -> None:
    fill(ax, box(0, level, ax.get_xlim()[1], ax.get_ylim()[1]), GAS, vessel)


def _walls(ax: Axes, *walls: tuple[Point, ...]) -> None:
    for wall in walls:
        ax.plot(*zip(*wall, strict=True), color=INK, lw=3, zorder=1, solid_capstyle="butt", solid_joinstyle="miter")


def pipe(ax: Axes, x0: float, x1: float, y: float, bore: float = BORE) -> None:
    low, high = y - bore / 2, y + bore / 2
    _walls(ax, ((x0, low), (x1, low)), ((x0, high), (x1, high)))
    fill(ax, box(x0, low, x1, high))


def riser(ax: Axes, x: float, y0: float, y1: float, bore: float = 2.4) -> None:
    left, right = x - bore / 2, x + bore / 2
    _walls(ax, ((left, y0), (left, y1)), ((right, y0), (right, y1)))
    fill(ax, box(left, y0, right, y1))


def open_tank(ax: Axes, x0: float, y0: float, x1: float, y1: float, level: float) -> None:
    _walls(ax, ((x0, y1), (x0, y0), (x1, y0), (x1, y1)))
    fill(ax, box(x0, y0, x1, y1), "white")
    fill(ax, box(x0, y0, x1, level))
    stroke(ax, (x0, level), (x1, level), colour=BLUE, width=1)


def node(ax: Axes, x: float, y: float, text: str = "`at`") -> None:
    ax.plot(x, y, "o", color=INK, ms=4.5, zorder=7)
    label(ax, (x, y - BORE / 2), text, "below")


def side_line(ax: Axes, x0: float, x1: float, y: float, at: float) -> None:
    """The line on which a side device stands."""
    pipe(ax, x0, x1, y)
    node(ax, at, y)


def in_line(ax: Axes, x0: float, x1: float, y: float, bore: float = BORE) -> None:
    """The line through an in-line device, with its two nodes and the direction of flow."""
    pipe(ax, x0, x1, y, bore)
    for x, text in ((x0 + 2.5, "`from`"), (x1 - 2.5, "`to`")):
        ax.plot(x, y, "o", color=INK, ms=4.5, zorder=7)
        label(ax, (x, y - bore / 2), text, "below")
    arrow(ax, (x0 + 4, y), (x0 + 7.5, y))


def valve(ax: Axes, x: float, y: float, size: float = 2.3) -> None:
    """The usual symbol of two triangles."""
    corners = [(x - size, y - size), (x - size, y + size), (x + size, y - size), (x + size, y + size)]
    solid(ax, Polygon(corners), "white").set_zorder(7)


def pilot(ax: Axes, x: float, y: float, senses: float) -> None:
    """A valve with an actuator, and a sensing line to the place `senses`."""
    valve(ax, x, y)
    stroke(ax, (x, y), (x, y + 4))
    solid(ax, box(x - 2, y + 4, x + 2, y + 6, 0.9))
    ax.plot([x, senses, senses], [y + 5, y + 5, y], color=INK, lw=0.9, linestyle="--", zorder=4)


def spring(ax: Axes, x: float, y0: float, y1: float, width: float = 1.2) -> None:
    across = [0, *(width * (-1) ** turn for turn in range(8)), 0]
    stroke(ax, *zip(x + np.array(across), np.linspace(y0, y1, len(across)), strict=True), width=1.1)


def ball(ax: Axes, at: Point, radius: float, colour: str = GAS, width: float = 1.2) -> None:
    solid(ax, Circle(at, radius), colour, width)


def datum(ax: Axes, x0: float, x1: float, y: float) -> None:
    ax.plot([x0, x1], [y, y], color=MUTED, lw=1, linestyle="-.")
    label(ax, (x0, y), "Datum", "left")
