"""What a line at rest loses through one hole: by gravity, and as its pressure falls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from network.constants import GRAVITY
from network.declare.table import Array


class Column(NamedTuple):
    """Pipes end to end, at points between which all is linear. Where two pipes meet, each has a point."""

    distance: Array
    elevation: Array
    area: Array
    pressure: Array
    """Gauge, before the hole opens."""
    vapour_pressure: Array
    density: Array
    wave_speed: Array

    def taken(self, points: slice | np.ndarray) -> "Column":
        return Column(*(each[points] for each in self))


class Drained(NamedTuple):
    """Of each piece between two points."""

    volume: Array
    emptied: Array
    """The share of that volume."""
    expansion: Array
    """The volume that the fall in pressure lets out."""
    head: Array
    """At each point, once all is still."""


def drained(side: Column, vents: Sequence[int] = (), takes_air: bool = False) -> Drained:
    """The `side` leads away from a hole to the atmosphere at its first point, and is shut at its last.

    The atmosphere holds a column up to h = (p_atm − p_v)/(ρ g) above the hole. Beyond a summit that is higher than
    that, liquid spills over until it is level with the summit. So the head comes to rest at
    H = max(z_hole, z_summit − h), for the highest summit on the way, and the pipe is empty above H + h.

    The `vents` are points that let air in once H is below them, and so keep H beyond them at their own height. As far
    as the last that opens, or everywhere if the hole itself `takes_air`, the pipe is at most empty above H.

    A fall of Δp lets Δp/(ρ a²) of a pipe's volume out, for its wave speed a, which counts the liquid and the wall.
    """
    height, weight = side.elevation, side.density * GRAVITY
    held = np.maximum(-side.vapour_pressure / weight, 0.0)
    holds = height - held
    holds[[0, *vents]] = height[[0, *vents]]
    head = np.maximum.accumulate(holds)
    aired = len(height) if takes_air else max((at for at in vents if height[at] >= head[at]), default=0)
    low, high = np.minimum(height[:-1], height[1:]), np.maximum(height[:-1], height[1:])
    level = (head + held * (np.arange(len(height)) >= aired))[:-1]
    is_flat = high == low
    emptied = np.where(is_flat, high >= level - 1e-9, (high - level) / (high - low + is_flat)).clip(0.0, 1.0)
    fall = side.pressure - np.maximum(weight * (head - height), side.vapour_pressure)
    strain, volume = fall / (side.density * side.wave_speed**2), np.abs(np.diff(side.distance)) * side.area[1:]
    return Drained(volume, emptied, volume * (strain[:-1] + strain[1:]) / 2, head)
