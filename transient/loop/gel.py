"""Bring a gel to rest between the points that its yield stress holds."""

from typing import Any

from network.compiled import hot, kernel
from transient.loop.lanes import LANES, any_of, half, load, magnitude


@hot
def _is_held(old: Any, cavity: Any, stretch: Any, i: int) -> bool:
    if i == stretch.first or i == stretch.last:
        return True
    return abs(old[i] - old[half(old) + i]) <= stretch.yield_pressure and cavity[i] == 0


@kernel
def damp_trapped_waves(pipes: Any) -> None:
    """A wave between two held points would bounce for ever. Averaging the reach's two waves keeps its mass."""
    waves, cavity, stretches = pipes.waves, pipes.points.cavity, pipes.stretches
    for index in pipes.gels:
        stretch = stretches[index]
        old, new = waves[stretch.old], waves[stretch.new]
        i, minus = stretch.first, half(old)
        while i < stretch.last:
            inside = i > stretch.first and i + LANES < stretch.last
            if inside and not any_of(magnitude(load(old, i) - load(old, minus + i)) < 1.001 * stretch.yield_pressure):
                i += LANES
                continue
            trapped = (
                abs(new[i + 1] - new[minus + i]) <= 2 * stretch.yield_pressure
            )  # a larger wave is a front on its way in
            if trapped and _is_held(old, cavity, stretch, i) and _is_held(old, cavity, stretch, i + 1):
                new[i + 1] = new[minus + i] = 0.5 * (new[i + 1] + new[minus + i])
            i += 1
