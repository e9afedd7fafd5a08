"""Sketches of the in-line valves and the loss curve. The typical curves are the product's own."""

import numpy as np
from matplotlib.figure import Figure
from parts import ball, body, box, ghost, in_line, pilot, riser, solid, stroke, valve
from sheet import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    LIQUID,
    MUTED,
    PURPLE,
    RED,
    Pictures,
    arrow,
    chart,
    dimension,
    guide,
    label,
    sheet,
    title,
)

from devices.valves.typical import LOSSES, added_losses, reverse_velocity


def plain_valve() -> Figure:
    figure, ax = sheet(31)
    in_line(ax, 2, 43, 11, 8)
    riser(ax, 22, 11, 22, 3)
    body(ax, box(20.5, 20, 23.5, 23))
    solid(ax, box(21.2, 11.5, 22.8, 20))
    stroke(ax, (22, 20), (22, 27), width=2)
    solid(ax, box(18.5, 27, 25.5, 27.8, 0.4))
    dimension(ax, (24.5, 7), (24.5, 11.5), "`opening`", "right")
    guide(ax, (22.8, 11.5), (24.5, 11.5))
    dimension(ax, (11, 7), (11, 15), "`diameter`", "right")
    label(ax, (25, 20), "The loss when fully open:\n`loss_coefficient,`\n`kv or cv`", "right")
    label(ax, (22, 6), "The opening runs from 0 (shut) to 1", "below")
    plot = chart(ax, "Opening", "Effective area τ")
    opening = np.linspace(0, 1, 201)
    plot.plot(opening, opening, color=INK, label="linear")
    seating = np.minimum(opening / 0.05, 1)
    plot.plot(opening, seating * 50 ** (np.maximum(opening, 0.05) - 1), "--", color=INK, label="equal_percentage")
    for kind, colour in (("globe", GREEN), ("gate", BLUE), ("butterfly", AMBER), ("ball", PURPLE)):
        plot.plot(opening, (1 + added_losses(kind, opening) / LOSSES[kind][1.0]) ** -0.5, color=colour, label=kind)
    plot.legend(prop={"family": "monospace", "size": 8}, loc="upper left", borderaxespad=0, labelspacing=0.3)
    plot.set(xlim=(0, 1), ylim=(0, 1.15))
    return figure


def check_valve() -> Figure:
    figure, ax = sheet(29)
    in_line(ax, 2, 43, 12, 8)
    body(ax, box(20, 8, 31, 19, 1))
    ghost(ax, box(20.6, 8.2, 21.4, 17))
    stroke(ax, (21, 17), (28.5, 13), width=4)
    ball(ax, (21, 17), 0.7, "white")
    arrow(ax, (28, 11.8), (22.5, 9.3), RED)
    dimension(ax, (11, 8), (11, 16), "`diameter`", "right")
    label(ax, (27, 22), "Forward flow holds the disc open", "above", (26, 14.4))
    label(ax, (23, 7), "Reverse flow shuts it: at once, or by\n`closing_time or reverse_velocity`", "below")
    plot = chart(ax, "Deceleration (m/s²)", "Reverse velocity on seating (m/s)")
    deceleration = np.linspace(0, np.sqrt(10), 60) ** 2
    for kind, colour in (("swing", RED), ("dual_plate", AMBER), ("nozzle", GREEN)):
        velocity = reverse_velocity(kind, 0.2, deceleration)
        plot.plot(deceleration, velocity, color=colour)
        label(plot, (deceleration[52], velocity[52] * 1.04), f"`{kind}`", "above")
    label(plot, (0.2, 1.42), "Typical 200 mm valves", "right")
    plot.set(xlim=(0, 10), ylim=(0, 1.5))
    return figure


def regulating_valves() -> Figure:
    figure, ax = sheet(23)
    kinds = (
        (15, "Pressure reducing", 10.5, "Keeps the pressure after it\nat or below\n`set_pressure`"),
        (45, "Pressure sustaining", -10.5, "Keeps the pressure before it\nat or above\n`set_pressure`"),
        (75, "Flow control", 6, "Keeps the flow through it\nat or below\n`set_flow`"),
    )
    for x, name, senses, duty in kinds:
        title(ax, (x, 21), name)
        in_line(ax, x - 13, x + 13, 11)
        pilot(ax, x, 11, x + senses)
        label(ax, (x, 6.5), duty, "below")
    solid(ax, box(79.7, 9, 82.3, 13), "white")
    label(ax, (81, 11), "Q")
    return figure


def back_pressure_valve() -> Figure:
    figure, ax = sheet(33)
    route = ((4, 10), (28, 22), (50, 12), (62, 9), (80, 9))
    stroke(ax, *route, width=8)
    stroke(ax, *route, width=5.5, colour=LIQUID)
    valve(ax, 71, 9, 1.8)
    for x, text in ((66, "`from`"), (76, "`to`")):
        ax.plot(x, 9, "o", color=INK, ms=4.5, zorder=7)
        label(ax, (x, 8.3), text, "below")
    ax.plot([4, 71, 71, 80], [30.5, 20.5, 12, 11.5], color=BLUE)
    label(ax, (48, 25), "Hydraulic grade line", "above", colour=BLUE)
    guide(ax, *((x, y - 2.5) for x, y in route[:3]), style="--")
    label(ax, (31, 13), "The head at which\nthe liquid would boil", "below", (35, 16.3))
    dimension(ax, (28, 19.5), (28, 26.9), "", "on")
    label(ax, (28, 24.6), "`margin`", "left")
    label(ax, (71.5, 17), "The valve takes up\nthe head that is\nto spare", "right", colour=BLUE)
    arrow(ax, (66, 9.6), (66, 21.2), INK, "<|-|>", 0.8)
    label(ax, (66, 16.5), "The back pressure: at least\n`set_pressure`", "left")
    dimension(ax, (4, 4.5), (66, 4.5), "`keeps_full`\nThe pipes before the valve", "below", (0, 1.5))
    arrow(ax, (10, 15.5), (16, 18.5))
    return figure


def loss_curve() -> Figure:
    figure, ax = sheet(27)
    in_line(ax, 3, 41, 8)
    body(ax, box(18, 4.5, 26, 11.5, 1))
    for x in (20.5, 22, 23.5):
        guide(ax, (x, 4.5), (x, 11.5), style="--")
    label(ax, (22, 4.2), "A filter, say", "below")
    ax.plot([3, 18, 26, 41], [23, 23, 16, 16], color=BLUE)
    label(ax, (8, 23), "Head", "above", colour=BLUE)
    dimension(ax, (29, 16), (29, 23), "The loss, from\n`curve`", "right", (-11, 0))
    plot = chart(ax, "Flow (L/s)", "Loss (m)")
    plot.axhline(0, color=MUTED, lw=0.6)
    plot.axvline(0, color=MUTED, lw=0.6)
    plot.plot([0, 20, 40], [0, 1.2, 4.5], "o-", color=BLUE, ms=4)
    plot.plot([40, 50, np.nan, 0, -20, -50], [4.5, 6.15, np.nan, 0, -1.2, -6.15], "--", color=BLUE)
    label(plot, (30, 3.8), "`curve`", "left")
    label(plot, (2, -3.5), "Reverse flow loses\nthe same", "right")
    return figure


def figures() -> Pictures:
    yield "images/valve.png", plain_valve()
    yield "images/check-valve.png", check_valve()
    yield "images/regulating-valves.png", regulating_valves()
    yield "images/back-pressure-valve.png", back_pressure_valve()
    yield "images/loss-curve.png", loss_curve()
