"""Choose the time step, and fit each pipe to it."""

import math
from typing import NamedTuple

import numpy as np

from network.declare.table import Array
from network.errors import InputError

_REACHES = 400  # at least, in the whole network
_SAMPLES = 10  # in the quickest ramp or run-down
_SHORT_SHARE = 0.05  # pipes that together hold less of the travel time than this do not set the step
_LEAST_STRIDED_REACHES, _STRIDE_TOLERANCE = 32, 1e-3
_LEAST_MISFIT = 0.5  # steps; no stride counts as fitting better
LONG_REACHES = 1000, 2000  # in the whole network, however short the step; only a cavity needs more than the second
_MOST_FITTED = 64
_AFFORDABLE_UPDATES = 3e9
_AFFORDABLE_STEPS = 4e5
MOST_POINTS = 20_000_000
MOST_STEPS = 200_000_000
MOST_UPDATES = 1e13


class Resolution(NamedTuple):
    """How fine a grid is, in s.

    Nodes and devices take every `step`. A wave may need up to `reach` to cross one reach of a long pipe, so that a
    short pipe can set the step without filling the long ones with points.
    """

    step: float
    reach: float
    tolerance: float  # the most by which a wave speed may be adjusted


class ReachFit(NamedTuple):
    """For each pipe. One with no reach is lumped. `delay` is a further part of a step, interpolated at its ends."""

    reaches: np.ndarray
    stride: np.ndarray  # the steps in which a wave crosses one reach
    delay: Array
    adjustment: Array  # of the wave speed, as a fraction


def _stride(steps: float, most: int) -> int:
    """Among the longest, the one that best divides a pipe of this many steps.

    A wave that returns a few steps late meets the ringing of a short pipe in another phase.
    """
    strides = np.arange(min(most, int(steps) // _LEAST_STRIDED_REACHES), 0, -1)
    misfit = np.maximum(np.abs(steps - np.rint(steps / strides) * strides), _LEAST_MISFIT)
    enough = max(int((strides >= strides[0] / 1.7).sum()), int(np.argmax(misfit <= _STRIDE_TOLERANCE * steps)) + 1)
    best = misfit[:enough].argmin()
    return int(strides[best]) if misfit[best] <= _STRIDE_TOLERANCE * steps else 1


def fit(travel_times: Array, resolution: Resolution, fewest: np.ndarray | int = 1) -> ReachFit:
    """A pipe that would have less than its `fewest` reaches is lumped."""
    exact, stride = travel_times / resolution.step, np.ones(len(travel_times), np.int64)
    if (most := int(resolution.reach / resolution.step + 1e-9)) > 1:
        long = np.flatnonzero(_STRIDE_TOLERANCE * exact >= _LEAST_MISFIT)
        stride[long] = [_stride(steps, most) for steps in exact[long].tolist()]
        exact = exact / stride
    nearest = np.maximum(np.rint(exact), 1)
    adjustment = exact / nearest - 1
    fits = (np.abs(adjustment) <= resolution.tolerance + 1e-12) | (stride > 1)
    reaches = np.where(fits, nearest, np.floor(exact))
    fits &= reaches >= fewest
    reaches *= reaches >= fewest
    delay = np.where(fits | (reaches == 0), 0.0, exact - reaches)
    return ReachFit(reaches.astype(np.int64), stride, delay, np.where(fits, adjustment, 0.0))


def dividing(travel_times: Array, longest: float, tolerance: float, shortest: float) -> float:
    """The longest step, down to about `shortest`, that divides within `tolerance` every pipe that it does not lump.

    Interpolation would damp the ringing of a short pipe, and with it the peaks that the ringing adds to.
    """
    times = np.unique(travel_times[travel_times >= longest * (1 - 1e-9)])[:_MOST_FITTED]
    if not times.size:
        return longest
    first = math.ceil(times[0] / longest - 1e-9)
    last = min(max(first, int(times[0] / shortest)), first + math.ceil(0.5 / max(tolerance, 0.01)))
    candidates = times[0] / np.arange(first, last + 1)
    exact = times / candidates[:, None]
    unfitted = (np.abs(exact / np.rint(exact) - 1) > tolerance + 1e-12).sum(axis=1)
    if unfitted.min():  # a network has too many lengths to fit them all, and a shorter step buys little
        unfitted = unfitted[: max(int((candidates >= longest / 1.3).sum()), 1)]
    return float(candidates[unfitted.argmin()])


def main_travel_time(travel_times: Array) -> float:
    """That of a typical pipe, among those that hold nearly all of the network's."""
    ordered = np.sort(travel_times)
    governing = ordered[np.searchsorted(ordered.cumsum(), _SHORT_SHARE * ordered.sum()) :]
    return float(governing[len(governing) // 2])


def choose(travel_times: Array, duration: float, quickest: float, most: float = math.inf) -> float:
    """A step that resolves the pipes and the `quickest` motion, costs seconds at most, and divides the pipes well."""
    total, ordered = float(travel_times.sum()), np.sort(travel_times)
    governing = ordered[np.searchsorted(ordered.cumsum(), _SHORT_SHARE * total) :]
    wanted = min(total / _REACHES, governing[0] / 4, quickest / _SAMPLES, duration / 200)
    affordable = max(math.sqrt(total * duration / _AFFORDABLE_UPDATES), duration / _AFFORDABLE_STEPS)
    # Cost may coarsen the step, but never until the main pipes lose their waves.
    longest = min(max(wanted, min(affordable, main_travel_time(travel_times) / 4)), most)
    main = governing[-64:]
    first = math.ceil(main[-1] / longest - 1e-9)
    candidates = main[-1] / np.unique(np.linspace(first, 1.3 * first, 200).astype(int))
    exact = main / candidates[:, None]
    misfit = np.abs(exact - np.rint(exact)).sum(axis=1) * candidates / main.sum()
    return float(candidates[np.argmax(misfit <= misfit.min() + 1e-6)])


def check_size(travel_times: Array, time_step: float, duration: float) -> None:
    points, steps = float(travel_times.sum()) / time_step, duration / time_step
    sizes = (
        (points, MOST_POINTS, "grid points"),
        (steps, MOST_STEPS, "steps"),
        (points * steps, MOST_UPDATES, "updates"),
    )
    for size, most, what in sizes:
        if size > most:
            cause = f"a step of {time_step:.3g} s needs {size:.3g} {what}, and the limit is {most:.3g}"
            raise InputError(f"{cause}; give a longer time_step or a shorter duration", ("time_step",))
