"""Thin a long series for drawing, without losing a peak."""

import numpy as np

from network.declare.table import Array

_BUCKETS = 800  # about one for each pixel of a plot's width


def thin(x: Array, y: Array, buckets: int = _BUCKETS) -> tuple[Array, Array]:
    kept = peaks(x, y, buckets)
    return x[kept], y[kept]


def peaks(x: Array, y: Array, buckets: int = _BUCKETS) -> np.ndarray:
    """The indices of the ends, the edges of gaps, and the lowest and highest point in each slice of the rising `x`."""
    if len(x) <= 2 * buckets:
        return np.arange(len(x))
    starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], buckets, endpoint=False)))
    gaps = np.flatnonzero(np.diff(np.isnan(y)))
    kept = [np.array([0, len(x) - 1]), gaps, gaps + 1]
    for extreme in (np.fmin, np.fmax):
        reached = y == np.repeat(extreme.reduceat(y, starts), np.diff(starts, append=len(y)))
        hits = np.append(np.flatnonzero(reached), len(y) - 1)
        kept.append(hits[np.searchsorted(hits, starts)])
    return np.unique(np.concatenate(kept))
