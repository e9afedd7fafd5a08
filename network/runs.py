"""Runs of neighbours in an array."""

import numpy as np


def true_runs(chosen: np.ndarray) -> np.ndarray:
    """A row for each run of chosen items: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)


def run_starts(labels: np.ndarray) -> np.ndarray:
    """The first index of each run of equal labels, such as the points of one pipe."""
    return np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
