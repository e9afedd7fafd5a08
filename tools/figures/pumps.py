"""Sketches of the centrifugal pump and the displacement pump."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from parts import ball, body, box, fill, ghost, in_line, node, riser, solid, stroke
from sheet import BLUE, INK, METAL, MUTED, Pictures, arrow, chart, dimension, guide, key_ticks, label, sheet


def pump() -> Figure:
    figure, ax = sheet(32)
    in_line(ax, 1, 45, 8)
    body(ax, Circle((15, 8), 4.5))
    along = np.linspace(0, 1, 12)
    for start in np.linspace(0, 2 * np.pi, 6, endpoint=False):
        radius, angle = 0.8 + 2.9 * along, start + along
        stroke(ax, *zip(15 + radius * np.cos(angle), 8 + radius * np.sin(angle), strict=True))
    stroke(ax, (15, 8), (15, 22), width=3)
    solid(ax, box(10, 16, 20, 17.5))
    solid(ax, box(11.5, 21, 18.5, 29, 0.8))
    label(ax, (15, 25), "Motor")
    label(ax, (21, 26), "`speed`\n`motor_torque`\n`inertia`", "right", (18.5, 26))
    label(ax, (22, 16.7), "`flywheel`", "right", (20, 16.7))
    node(ax, 26, 8, "NAME.outlet")
    stroke(ax, (33, 9.5), (35.3, 7.3), width=2.5)
    ball(ax, (33, 9.5), 0.45, "white")
    label(ax, (36, 12), "`check_valve`", "above", (34, 8.6))
    plot = chart(ax, "Flow (L/s)", "Head (m)")
    flows, heads, flow = [0, 150, 200], [110, 85, 65], np.linspace(0, 215, 50)
    head = np.polyval(np.polyfit(flows, heads, 2), flow)
    plot.plot(flow, head, color=BLUE)
    plot.plot(flows, heads, "o", color=BLUE, clip_on=False)
    plot.plot(0.8 * flow, 0.8**2 * head, "--", color=MUTED)
    label(plot, (130, 104), "`curve`\nThree points at rated speed", "above")
    label(plot, (65, 55), "`relative_speed: 0.8`", "below")
    guide(plot, (150, 0), (150, 85))
    label(plot, (150, 12), "`rated_flow`", "right")
    plot.set(xlim=(0, 220), ylim=(0, 130))
    return figure


def displacement_pump() -> Figure:
    figure, ax = sheet(34)
    in_line(ax, 2, 43, 5)
    riser(ax, 22, 5, 15, 6)
    fill(ax, box(19, 11, 25, 15), "white")
    solid(ax, box(19.1, 10, 24.9, 12))
    for x in (14, 29):
        stroke(ax, (x, 6.5), (x + 1.6, 4.2), width=2.5)
    ghost(ax, Circle((22, 27), 4))
    stroke(ax, (22, 11), (26, 27), width=3, colour=METAL)
    stroke(ax, (22, 27), (26, 27), width=4)
    for at in ((22, 27), (26, 27), (22, 11)):
        ax.plot(*at, "o", color=INK, markerfacecolor="white", ms=5, zorder=7)
    dimension(ax, (22, 28.3), (26, 28.3), "", "on")
    label(ax, (23.7, 28.3), "R", "above")
    label(ax, (24.2, 19), "L", "right")
    label(ax, (28, 23), "`crank_ratio`\nCrank radius R ÷\nrod length L", "right")
    arrow(ax, (16.5, 29), (16.5, 25), INK)
    label(ax, (16, 27), "`speed`", "left")
    label(ax, (16, 13), "One of the\n`cylinders`", "left", (19, 13))
    label(ax, (22, 3.3), "Suction and discharge valves", "below")
    plot = chart(ax, "Crank angle (°)", "Flow")
    degrees = np.linspace(0, 360, 721)
    each = [np.pi / 3 * np.maximum(np.sin(np.radians(degrees - lag)), 0) for lag in (0, 120, 240)]
    for flow in each:
        plot.plot(degrees, flow, color=MUTED, lw=0.8)
    plot.plot(degrees, sum(each), color=BLUE, lw=1.8)
    plot.axhline(1, color=INK, lw=0.8, linestyle="--")
    label(plot, (180, 1.08), "Three single-acting cylinders together", "above", colour=BLUE)
    label(plot, (90, 0.3), "One\ncylinder", colour=MUTED)
    key_ticks(plot, "y", {1: "flow"})
    plot.set(xlim=(0, 360), ylim=(0, 1.25), xticks=range(0, 361, 90))
    return figure


def figures() -> Pictures:
    yield "images/pump.png", pump()
    yield "images/displacement-pump.png", displacement_pump()
