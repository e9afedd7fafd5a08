"""Pictures of whole lines: where devices stand, a part-full stretch, and the trunk line's gradient."""

import numpy as np
from matplotlib.figure import Figure
from parts import body, box, gas_above, in_line, riser, side_line, valve
from sheet import Pictures, label, sheet, title
from tutorials import example, plotted

import surgeline


def places() -> Figure:
    figure, ax = sheet(22)
    title(ax, (23, 20), "An in-line device joins two nodes")
    in_line(ax, 6, 40, 5)
    valve(ax, 23, 5)
    label(ax, (23, 9), "All the flow passes through it", "above")
    title(ax, (67, 20), "A side device stands at one node")
    side_line(ax, 50, 84, 5, 67)
    riser(ax, 67, 5, 10)
    gas_above(ax, body(ax, box(64, 9, 70, 17, 1.5)), 13)
    label(ax, (71, 13), "It takes liquid from\nthe line, or gives it", "right")
    return figure


def part_full() -> Figure:
    """A part-full stretch, with the bore drawn far too large."""
    x = np.linspace(0, 10, 501)
    invert = np.interp(x, [0, 3.5, 7.5, 10], [0, 3, 0, 0.4])
    crown, is_open = invert + 0.5, (x > 3.5) & (x < 6.1)
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    ax = figure.subplots()
    ax.fill_between(x, invert, np.where(is_open, invert + 0.17, crown), color="#7fb8e0", linewidth=0)
    ax.plot(x, invert, "k", x, crown, "k", linewidth=1)
    ax.plot([0, 3.5, np.nan, 6.1, 10], [4.4, 3.5, np.nan, 1.55, 1.15], "--", color="#c0392b", linewidth=1)
    labels = (
        ("Grade line", (1.2, 4.09), (0.2, 3.2)),
        ("The summit sets the flow", (3.5, 3.5), (3.9, 4.3)),
        ("Vapour or air, at one pressure", (4.6, 2.52), (5.3, 3.4)),
        ("Liquid at normal depth", (5.0, 1.95), (2.7, 0.8)),
        ("The surface, which moves\nin a transient", (6.1, 1.45), (7.0, 2.2)),
    )
    for text, point, place in labels:
        ax.annotate(text, point, place, arrowprops={"arrowstyle": "-", "color": "0.4", "linewidth": 0.7})
    ax.annotate("Flow", (2.2, 1.3), (1.1, 0.35), arrowprops={"arrowstyle": "->"})
    ax.set_axis_off()
    return figure


def figures() -> Pictures:
    yield "images/device-places.png", places()
    yield "part-full.png", part_full()
    yield "trunk-line.png", plotted(surgeline.plot.gradient, example("trunk_line").simulate("trip_PS3"))
