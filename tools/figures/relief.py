"""Sketches of the devices that let liquid out of the line. Their curves show the laws, and are not to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from parts import body, box, fill, gas_above, open_tank, pipe, riser, side_line, solid, spring, stroke
from sheet import (
    AMBER,
    BLUE,
    INK,
    LIQUID,
    MUTED,
    RED,
    Pictures,
    arrow,
    chart,
    dimension,
    guide,
    key_ticks,
    label,
    sheet,
)


def _vented(ax: Axes) -> None:
    """A branch from the line to a chamber, and from there to a tank."""
    side_line(ax, 2, 24, 5, 14)
    riser(ax, 14, 5, 14)
    body(ax, box(11, 13, 17, 19, 0.6))
    pipe(ax, 16, 33, 16.5, 2)
    open_tank(ax, 30, 4, 41, 13, 7.5)
    arrow(ax, (20, 16.5), (25, 16.5))
    stroke(ax, (33, 16.5), (34.6, 15.7), (35.5, 13.5), (35.8, 7.5), colour=LIQUID, width=6)
    label(ax, (35.5, 4), "`tank_volume`", "below")
    label(ax, (33, 20), "`back_pressure`", "above", (31.5, 16.5))


def _plug(ax: Axes) -> None:
    solid(ax, box(12.2, 14.2, 15.8, 15))
    stroke(ax, (14, 15), (14, 20), width=2)
    label(ax, (10, 14.6), "`kv or cv`", "left", (12.2, 14.6))


def relief_valve() -> Figure:
    figure, ax = sheet(30)
    _vented(ax)
    _plug(ax)
    spring(ax, 14, 20, 26)
    solid(ax, box(11.5, 26, 16.5, 26.7))
    arrow(ax, (17.5, 21), (17.5, 25), INK, "<|-|>", 0.8)
    label(ax, (18, 25), "A full stroke takes\n`opening_time`\n`closing_time`", "right")
    plot = chart(ax, "", "Lift", 50)
    plot.plot([0, 3.6, 7.6, 9.5], [0, 0, 1, 1], color=BLUE)
    plot.plot([7.6, 5.2, 1.2], [1, 1, 0], color=AMBER, linestyle="--")
    arrow(plot, (5.2, 0.4), (5.8, 0.55))
    arrow(plot, (3.4, 0.55), (2.8, 0.4), AMBER)
    label(plot, (5.8, 0.45), "Pressure rises", "right", colour=BLUE)
    label(plot, (3.2, 0.6), "Pressure falls", "left", colour=AMBER)
    guide(plot, (7.6, 0), (7.6, 0.38))
    guide(plot, (7.6, 0.52), (7.6, 1))
    key_ticks(plot, "x", {1.2: "reseat_pressure", 3.6: "\nset_pressure", 7.6: "full_lift_pressure"})
    plot.set(xlim=(0, 9.5), ylim=(-0.01, 1.05), yticks=[0, 1])
    return figure


def rate_of_rise_valve() -> Figure:
    figure, ax = sheet(30)
    _vented(ax)
    _plug(ax)
    gas_above(ax, body(ax, box(11.5, 20, 16.5, 28, 2)), 23.5)
    label(ax, (18, 26.3), "The accumulator holds it shut.\nIts pressure climbs no faster than\n`rate`", "right")
    plot = chart(ax, "Time", "Pressure", 50, numbers=False)
    plot.plot([0, 1, 1.7, 10], [1, 1, 7.5, 7.5], ":", color=RED)
    plot.plot([0, 1, 1.23, 8.5, 10], [1, 1, 3.14, 7.5, 7.5], color=BLUE)
    plot.plot([1, 10], [1, 6.4], "--", color=MUTED)
    label(plot, (4, 7.5), "Without the valve", "above", colour=RED)
    label(plot, (5.6, 6.1), "With it", "left", colour=BLUE)
    label(plot, (5.2, 2.6), "The reference climbs at\n`rate`", "right")
    dimension(plot, (3, 2.2), (3, 4.2), "", "on")
    label(plot, (3, 3.85), "`threshold`", "right")
    plot.set(xlim=(0, 10), ylim=(0, 8.5))
    return figure


def rupture_disc() -> Figure:
    figure, ax = sheet(27)
    _vented(ax)
    turn = np.linspace(0, np.pi, 30)
    ax.plot(14 + 1.2 * np.cos(turn), 10 + np.sin(turn), ":", color=RED, zorder=6)
    for side in (-1, 1):
        stroke(ax, (14 + 1.2 * side, 10), (14 + 0.8 * side, 11.2), (14 + 0.9 * side, 12.3), colour=RED, width=2.2)
    for x in (11.6, 15.2):
        solid(ax, box(x, 9.6, x + 1.2, 10.4))
    label(ax, (10, 11), "The disc,\nonce burst", "left", (13.1, 11.2))
    dimension(ax, (12.8, 8.2), (15.2, 8.2), "", "on")
    label(ax, (16.5, 9.2), "`diameter`", "right", (15.2, 8.2))
    plot = chart(ax, "Line pressure", "Flow through the disc", 50, numbers=False)
    pressure = 1.5 + np.linspace(0, np.sqrt(8.5), 60) ** 2
    plot.plot([0, 7.5, 7.5], [0, 0, np.sqrt(6)], color=BLUE)
    plot.plot(pressure, np.sqrt(pressure - 1.5), "--", color=AMBER)
    arrow(plot, (7.5, 1), (7.5, 1.5))
    label(plot, (5, 0), "Intact", "above", colour=BLUE)
    label(plot, (7.5, 1.2), "It bursts", "right", colour=BLUE)
    label(plot, (5.4, 2.2), "Burst: it stays open", "left", colour=AMBER)
    key_ticks(plot, "x", {1.5: "back_pressure", 7.5: "burst_pressure"})
    plot.set(xlim=(0, 10), ylim=(-0.03, 3.1))
    return figure


def leak() -> Figure:
    figure, ax = sheet(27)
    pipe(ax, 3, 41, 8, 6)
    ax.plot(22, 8, "o", color="k", ms=4.5, zorder=7)
    label(ax, (22, 5), "`at`", "below")
    fill(ax, box(20, 10, 24, 11.3))
    ax.fill([20, 20.7, 20.3, 23.7, 23.3, 24], [11, 14, 20, 20, 14, 11], color=LIQUID, lw=0, zorder=2)
    arrow(ax, (22, 13), (22, 22))
    dimension(ax, (20, 11), (24, 11), "", "on")
    label(ax, (26, 15), "`diameter`\n`discharge_coefficient`", "right", (24, 11.2))
    label(ax, (18, 18), "`outside_pressure`", "left")
    plot = chart(ax, "Line pressure", "Flow through the hole", 54, numbers=False)
    drop = np.linspace(0, 1.25, 60) ** 2
    for exponent, colour, at in ((0.5, BLUE, (0.3, 0.84)), (1.15, AMBER, (0.72, 0.3))):
        plot.plot(drop, drop**exponent, color=colour)
        label(plot, at, f"`exponent: {exponent}`")
    guide(plot, (0, 1), (1, 1), (1, 0))
    plot.plot(1, 1, "o", color="k", ms=4)
    key_ticks(plot, "x", {0: "outside_pressure", 1: "pressure"})
    key_ticks(plot, "y", {1: "flow"})
    plot.set(xlim=(0, 1.56), ylim=(0, 1.7))
    return figure


def figures() -> Pictures:
    yield "images/relief-valve.png", relief_valve()
    yield "images/rate-of-rise-valve.png", rate_of_rise_valve()
    yield "images/rupture-disc.png", rupture_disc()
    yield "images/leak.png", leak()
