"""Sketches of the air vessel, the open tanks and the air valve."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from parts import ball, body, box, datum, fill, gas_above, open_tank, riser, side_line, solid, stroke
from sheet import AMBER, BLUE, GAS, KEY, Pictures, arrow, dimension, guide, label, sheet, title


def air_vessel() -> Figure:
    figure, ax = sheet(35)
    for x, half, name in ((20, 9, "Vertical"), (50, 10, "Horizontal"), (76, 9, "With a bladder")):
        title(ax, (x, 33), name)
        side_line(ax, x - half, x + half, 5, x)
        riser(ax, x, 5, 11)
    gas_above(ax, body(ax, box(15, 10, 25, 27, 1.5)), 19)
    dimension(ax, (15, 28.7), (25, 28.7), "`diameter`", "above", (0, -3))
    label(ax, (13.5, 23), "`gas_volume`\nor\n`gas_fraction`", "left", (18, 23))
    guide(ax, (15, 13), (25, 13), style="--")
    label(ax, (13.5, 12.5), "`reserve`\nMust stay liquid", "left", (17.5, 11.6))
    label(ax, (26.5, 23.5), "`volume`\nGas and liquid\ntogether", "right", (25, 23.5))
    label(ax, (24, 8.2), "`inlet`", "right", (20.5, 8.2))

    gas_above(ax, body(ax, box(41, 10, 59, 19, 0.4)), 14.5)
    dimension(ax, (39, 10), (39, 19), "`diameter`", "left", (2, 0))
    label(ax, (51, 20), "`orientation: horizontal`", "above")

    body(ax, box(71, 10, 81, 27, 3))
    solid(ax, box(71.7, 16, 80.3, 26.4, 3), GAS, 2)
    label(ax, (76, 27.6), "`precharge`\nWhen the gas fills the vessel", "above")
    label(ax, (76, 21), "Gas")
    label(ax, (76, 13), "Liquid")
    return figure


def _level(ax: Axes, x: float, height: float, wall: float, text: str) -> None:
    """A height above the datum, measured to the right of the tank's wall."""
    arrow(ax, (x, 1.5), (x, height), KEY, "<|-|>", 0.8)
    guide(ax, (wall, height), (x, height))
    label(ax, (x, height), text, "right")


def surge_tank() -> Figure:
    figure, ax = sheet(39)
    side_line(ax, 12, 46, 7, 34)
    datum(ax, 12, 78, 1.5)
    open_tank(ax, 26, 17, 42, 34, 27)
    riser(ax, 34, 7, 17.5, 4)
    dimension(ax, (26, 35.7), (42, 35.7), "`diameter`", "above", (0, -2))
    _level(ax, 49, 17, 42, "`bottom`\nEmpty")
    _level(ax, 59, 27, 42, "`level`\nAt the start")
    _level(ax, 71, 34, 42, "`overflow`\nIt spills here")
    dimension(ax, (19, 8.6), (19, 17), "`inlet.length`", "left", (7, 0))
    dimension(ax, (32, 10), (36, 10), "", "on")
    label(ax, (36, 10), "`inlet.diameter`", "right")
    arrow(ax, (33, 12), (33, 16))
    arrow(ax, (35, 16), (35, 12))
    label(ax, (32, 14), "`inlet.loss_in`", "left")
    label(ax, (36, 14), "`inlet.loss_out`", "right")
    return figure


def feed_tank() -> Figure:
    figure, ax = sheet(39)
    side_line(ax, 12, 54, 7, 34)
    datum(ax, 12, 82, 1.5)
    open_tank(ax, 26, 19, 42, 29, 27)
    riser(ax, 34, 7, 19.5, 4)
    stroke(ax, (32, 16.5), (35, 14.3), width=2.5)
    ball(ax, (32, 16.5), 0.4, "white")
    arrow(ax, (35.2, 18.5), (35.2, 15.3))
    label(ax, (38, 15.5), "Check valve: out only\n`outlet.loss_coefficient`", "right", (35, 14.3))
    dimension(ax, (26, 30.5), (42, 30.5), "`diameter`", "above", (0, -2))
    dimension(ax, (23, 8.6), (23, 19), "`outlet.length`", "left", (3, 0))
    dimension(ax, (32, 10.5), (36, 10.5), "", "on")
    label(ax, (36, 10.5), "`outlet.diameter`", "right")
    _level(ax, 60, 19, 42, "`bottom`\nEmpty")
    _level(ax, 71, 27, 42, "`level`\nAt the start")
    ax.plot([12, 54], [37, 35], "--", color=BLUE, lw=1.2)
    label(ax, (54, 35), "The line's steady head is above the level,\nso the check valve is shut", "right", colour=BLUE)
    return figure


def _air_valve_body(ax: Axes, x: float, name: str, level: float, floats_at: float) -> None:
    title(ax, (x, 29), name)
    side_line(ax, x - 13, x + 13, 7, x)
    riser(ax, x, 7, 12, 3)
    gas_above(ax, body(ax, box(x - 4, 11, x + 4, 20, 1)), level)
    if level < 11:
        fill(ax, box(x - 1.5, 8.4, x + 1.5, 11.2), GAS)
        fill(ax, box(x - 6, level, x + 6, 8.5), GAS)
    ball(ax, (x, floats_at), 2, "white")


def _orifice(ax: Axes, x: float, bore: float) -> None:
    riser(ax, x, 19.5, 22, bore)
    fill(ax, box(x - bore / 2, 19.5, x + bore / 2, 22), GAS)


def air_valve() -> Figure:
    figure, ax = sheet(31)
    _air_valve_body(ax, 15, "1. Air enters", 7.5, 13.6)
    _orifice(ax, 15, 3.6)
    arrow(ax, (15, 24), (15, 18), AMBER, width=2)
    label(ax, (15, 24), "`inflow_diameter`\n`inflow_coefficient`", "above")
    _air_valve_body(ax, 45, "2. Air leaves", 7.9, 13.6)
    _orifice(ax, 45, 1.2)
    arrow(ax, (45, 18), (45, 24), AMBER)
    label(ax, (45, 24), "`outflow_diameter`\n`outflow_coefficient`", "above")
    for x, inner, outer in ((15, 7, 11.5), (45, 11.5, 7)):
        for side in (-1, 1):
            arrow(ax, (x + side * inner, 6.7), (x + side * outer, 6.7))
    _air_valve_body(ax, 75, "3. It shuts", 21, 18)
    _orifice(ax, 75, 1.2)
    label(ax, (75, 24), "The liquid is stopped at once:\nthis is the slam", "above")
    label(ax, (80.5, 16), "Float", "right", (76, 17.5))
    label(ax, (19.5, 15.5), "Pressure below\n`opening_pressure`", "right")
    label(ax, (49.5, 15.5), "Pressure above\natmospheric", "right")
    return figure


def figures() -> Pictures:
    yield "images/air-vessel.png", air_vessel()
    yield "images/surge-tank.png", surge_tank()
    yield "images/feed-tank.png", feed_tank()
    yield "images/air-valve.png", air_valve()
