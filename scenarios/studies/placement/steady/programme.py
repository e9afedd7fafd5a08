"""Choose the stations' points on a grid so that the worst margin is largest, then the next worst, and so on."""

from typing import Any

import numpy as np

from network.compiled import entry
from network.declare.table import Array
from scenarios.studies.placement.steady.profile import GridMargins

_TIE = 1.0  # Pa


@entry
def _strike_unreached(grid: Any, gap: float, cells: Any, stands: Any) -> None:
    for k in range(len(stands)):
        latest = -1 if k else 0  # the nearest point from which a section can lead here
        clear_from = behind = 0
        for i in range(len(grid)):
            if i and not cells[k, i - 1]:
                clear_from = i
            while k and behind < len(grid) and grid[behind] <= grid[i] - gap + 1e-6:
                latest, behind = behind if stands[k - 1, behind] else latest, behind + 1
            stands[k, i] &= latest >= clear_from


def _reach(grid: Array, gap: float, cells: np.ndarray, stands: np.ndarray) -> np.ndarray:
    """[k, i]: whether station k can stand at point i with all well upstream. Both masks say what is permitted."""
    _strike_unreached(np.array(grid, float), float(gap), np.ascontiguousarray(cells), reached := stands.copy())
    return reached


def _is_possible(grid: Array, gap: float, cells: np.ndarray, stands: np.ndarray) -> bool:
    last = np.flatnonzero(_reach(grid, gap, cells, stands)[-1])
    return bool(last.size and cells[-1, last[-1] :].all())


def _options(grid: Array, gap: float, cells: np.ndarray, stands: np.ndarray) -> np.ndarray:
    """[k, i]: whether some whole layout has station k at point i."""
    backward = _reach(-grid[::-1], gap, cells[::-1, ::-1], stands[::-1, ::-1])[::-1, ::-1]
    return _reach(grid, gap, cells, stands) & backward


def _highest(grid: Array, gap: float, cells: Array, stands: Array, levels: Array) -> float:
    """Of these rising levels, the last that all margins can keep."""
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if _is_possible(grid, gap, cells >= levels[middle], stands >= levels[middle]):
            low = middle
        else:
            high = middle - 1
    return float(levels[low])


def largest_margin(grid: Array, gap: float, margins: GridMargins, permitted: np.ndarray) -> float:
    """The worst margin of the best layout; minus infinity if the stations do not fit."""
    if not len(permitted):
        return float(margins.cells.min())
    stands = np.where(permitted, margins.stands, -np.inf)
    return _highest(
        grid, gap, margins.cells, stands, np.unique(np.concatenate([[-np.inf], margins.cells.ravel(), stands.ravel()]))
    )


def best_points(
    grid: Array, gap: float, margins: GridMargins, permitted: np.ndarray, rounds: int = 0
) -> list[int] | None:
    """`permitted[k, i]` says whether station k may stand at point i. None if the stations do not fit.

    Each round finds the highest level that all open margins can keep, and rules out whatever falls below it. Margins
    that the remaining choices cannot change are then closed, so that the next round improves the next worst.
    `rounds` cuts that short.
    """
    cells, stands = margins.cells.copy(), np.where(permitted, margins.stands, -np.inf)
    if not _is_possible(grid, gap, cells > -np.inf, permitted):
        return None
    index = np.arange(len(grid) - 1)
    for _ in range(rounds or 6 * len(stands) + 20):
        levels = np.unique(np.concatenate([each[np.isfinite(each)] for each in (cells, stands)]))
        if not levels.size:
            break
        level = _highest(grid, gap, cells, stands, levels)
        options = _options(grid, gap, cells >= level, stands >= level)
        first, last = options.argmax(axis=1), len(index) - options[:, ::-1].argmax(axis=1)
        may = (index >= np.append(0, first)[:, None]) & (index < np.append(last, len(index))[:, None])
        must = (index >= np.append(0, last)[:, None]) & (index < np.append(first, len(index))[:, None])
        cells = np.where(may & (cells >= level), np.where(must | (cells <= level + _TIE), np.inf, cells), -np.inf)
        stands = np.where(
            options, np.where((first == last)[:, None] | (stands <= level + _TIE), np.inf, stands), -np.inf
        )
    chosen, free = [], stands > -np.inf
    for k in range(len(stands)):
        points = np.flatnonzero(_options(grid, gap, cells > -np.inf, free)[k])
        chosen.append(int(points[len(points) // 2]))
        free[k] = np.arange(len(grid)) == chosen[-1]
    return chosen
