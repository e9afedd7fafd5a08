"""Count the cycles of pressure in a pipe, and find the range that its wall can bear so often."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from network.declare.table import Array, Table
from network.oil.laws import extrapolate
from network.piping.pipe import Pipe
from transient.model import Model
from transient.results.frame import by_link
from transient.results.sheet import ResultSheet

_CLASSES = 100  # of range; each cycle counts at the top of its class
_LARGE = 0.25  # of the largest range


class CycleCount(NamedTuple):
    """Of one pipe in one scenario."""

    shares: Array  # each class's range, as a share of the largest
    counts: Array  # in one occurrence
    allowed: float  # for the largest range, in Pa


def cycles_to_failure(curve: Table, ranges: Array) -> Array:
    """The table is straight on logarithmic scales, and goes on beyond its ends: no range is taken as harmless."""
    cycles, stress = np.log(curve.columns[:, ::-1])
    return np.exp(np.minimum(extrapolate(np.log(np.maximum(ranges, 1e-9)), stress, cycles), 200.0))


def allowed_range(limit: Table | float, shares: Array, counts: Array) -> float:
    """The largest range at which Miner's sum Σ n/N is 1, and never more than the table's first."""
    if not isinstance(limit, Table):
        return limit
    low, high = 0.0, float(limit.rows[0, 1])
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if (counts / cycles_to_failure(limit, middle * shares)).sum() > 1 else (middle, high)
    return high


def count_cycles(result: xr.Dataset, name: str, pipe: Pipe, occurrences: float | None) -> CycleCount:
    """By rainflow (ASTM E1049), at whichever of the pipe's ends and middle varies most."""
    import rainflow

    assert pipe.max_pressure_range is not None
    ends = result["pressure"].sel(node=[pipe.from_, pipe.to]).values.T
    history = max([*ends, result["probe_pressure"].sel(probe=name).values], key=np.ptp)
    # The scenario repeats, so its history is a closed loop. Begun at its peak, that has whole cycles only.
    history, counts = np.roll(history, -history.argmax()), np.zeros(_CLASSES)
    for size, count in rainflow.count_cycles(np.append(history, history[0]).tolist()) if np.ptp(history) > 1 else ():
        counts[min(max(math.ceil(_CLASSES * size / np.ptp(history)), 1), _CLASSES) - 1] += count
    shares = np.arange(1, _CLASSES + 1) / _CLASSES
    return CycleCount(shares, counts, allowed_range(pipe.max_pressure_range, shares, counts * (occurrences or 1.0)))


def add_pressure_ranges(sheet: ResultSheet, model: Model, counted: Mapping[str, CycleCount], pipes: np.ndarray) -> None:
    """`pipes` has the number of each point's pipe."""
    every = [counted.get(name) for name in model.network.pipes]
    allowed = np.array([each.allowed if each else np.nan for each in every])
    large = [each.counts[each.shares > _LARGE].sum() if each else np.nan for each in every]
    sheet.add("pressure_range_allowed", "point", allowed[pipes], "Pa", "greatest allowed range of pressure")
    sheet.add("pressure_cycles", "link", by_link(model, large), "1", "cycles of over a quarter of the largest range")
