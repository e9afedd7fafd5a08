"""Tables for compiled laws: rows of (x, c0, c1, c2, c3), each a cubic in the distance from its x."""

import numpy as np
from numpy.typing import ArrayLike

from network.compiled import floats_at, hot
from network.declare.table import Array

_WIDTH = 5


def linear(x: ArrayLike, y: ArrayLike) -> Array:
    """A table that joins points with straight lines, and continues the first and last of them."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    table = np.zeros((len(x) - 1, _WIDTH))
    table[:, 0], table[:, 1], table[:, 2] = x[:-1], y[:-1], np.diff(y) / np.diff(x)
    return table


@hot
def find(table: int, rows: int, x: float) -> int:
    """The row that covers x, in the table at this address."""
    values, low, high = floats_at(table), 0, rows
    while high - low > 1:
        middle = (low + high) >> 1
        if values[middle * _WIDTH] <= x:
            low = middle
        else:
            high = middle
    return low


@hot
def find_near(table: int, rows: int, x: float, row: int) -> int:
    """As `find`, when it is likely to be this `row` or one near it."""
    values = floats_at(table)
    while row > 0 and x < values[row * _WIDTH]:
        row -= 1
    while row + 1 < rows and values[(row + 1) * _WIDTH] <= x:
        row += 1
    return row


@hot
def evaluate(table: int, row: int, x: float) -> tuple[float, float]:
    """The value and slope at x of one row."""
    values, at = floats_at(table), row * _WIDTH
    d, c1, c2, c3 = x - values[at], values[at + 2], values[at + 3], values[at + 4]
    return values[at + 1] + d * (c1 + d * (c2 + d * c3)), c1 + d * (2 * c2 + 3 * d * c3)


@hot
def look_up(table: int, rows: int, x: float) -> tuple[float, float]:
    return evaluate(table, find(table, rows, x), x)
