"""Piecewise cubics, and the tables that they are made from.

A row (x_i, c0, c1, c2, c3) means c0 + c1 d + c2 d² + c3 d³ with d = x − x_i, from x_i up to the next row.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from network.errors import InputError

_NODES = np.array([0.0, 0.25, 0.75, 1.0])  # Chebyshev–Lobatto: both ends are met, so pieces join.
_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True)).T


def read_rows(rows: ArrayLike, what: str, columns: tuple[str, ...]) -> np.ndarray:
    """Rows of finite numbers whose first column rises, as an array."""
    layout = f"{what} must be rows of [{', '.join(columns)}]"
    try:
        table = np.array(rows, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(layout) from error
    if table.ndim != 2 or table.shape[1] != len(columns) or not len(table):
        raise InputError(layout)
    if not np.isfinite(table).all():
        raise InputError(f"{what} holds a value that is not a finite number")
    if (np.diff(table[:, 0]) <= 0).any():
        raise InputError(f"the {columns[0]} in {what} must rise from each row to the next")
    return table


def evaluate(pieces: np.ndarray, x: ArrayLike) -> np.ndarray:
    """Values at x. The first and last pieces extend outwards."""
    start, c0, c1, c2, c3 = pieces.T[:, np.searchsorted(pieces[1:, 0], np.asarray(x), side="right")]
    d = np.asarray(x) - start
    return c0 + d * (c1 + d * (c2 + d * c3))


def linear(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Straight pieces through the points."""
    zero = np.zeros(len(x) - 1)
    return np.column_stack([x[:-1], y[:-1], np.diff(y) / np.diff(x), zero, zero])


def shape_preserving_slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Slopes of the local parabolas, limited so that Hermite pieces never overshoot (Hyman's filter)."""
    secant = np.diff(y) / np.diff(x)
    left, right = np.r_[secant[0], secant], np.r_[secant, secant[-1]]
    sign = np.where(left * right > 0, np.sign(right), 0.0)
    slopes = np.gradient(y, x, edge_order=2 if len(x) > 2 else 1)
    return sign * np.clip(sign * slopes, 0, 3 * np.minimum(np.abs(left), np.abs(right)))


def hermite(x: np.ndarray, y: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Cubic pieces through the points with the given slopes."""
    width = np.diff(x)
    secant, left, right = np.diff(y) / width, slopes[:-1], slopes[1:]
    return np.column_stack(
        [x[:-1], y[:-1], left, (3 * secant - 2 * left - right) / width, (left + right - 2 * secant) / width**2]
    )


def smooth(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Cubic pieces through the points, with no overshoot. One point gives a level line."""
    return np.array([[x[0], y[0], 0, 0, 0]]) if len(x) == 1 else hermite(x, y, shape_preserving_slopes(x, y))


def approximate(function: Callable[[np.ndarray], np.ndarray], knots: np.ndarray) -> np.ndarray:
    """Cubic pieces that follow a continuous function, which may have a kink at any knot."""
    width = np.diff(knots)[:, None]
    values = function(knots[:-1, None] + width * _NODES)
    coefficients = (values - values[:, :1]) @ _FROM_NODES / width ** np.arange(4)
    return np.column_stack([knots[:-1], values[:, 0], coefficients[:, 1:]])
