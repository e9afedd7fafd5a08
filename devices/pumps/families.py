"""Four-quadrant models of radial, mixed-flow and axial pumps, and blends of them by specific speed.

With speed α, flow v, head h and torque β as fractions of their rated values, θ = π + atan2(v, α),
wh = h/(α² + v²) and wb = β/(α² + v²). Both are 0.5 at the rated point, 225°, where efficiency peaks.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from devices.pumps import series

# Specific speeds in rpm, m³/s and m: up to which a pump is radial, and those of the other two tables.
MOST_RADIAL, MIXED_FLOW, AXIAL = 60.0, 147.0, 262.0
_LEAST_RETURN = 0.58


def specific_speed(speed: float, flow: float, head: float) -> float:
    """N √Q/H^0.75 in rpm, m³/s and m, for one impeller eye at its best point. The arguments are SI."""
    return speed * 30 / math.pi * flow**0.5 / head**0.75


def _sum(terms: np.ndarray, angle: ArrayLike) -> np.ndarray:
    # A polynomial in exp(iθ) needs one exponential instead of a sine and a cosine for each term.
    return np.polyval(terms[::-1], np.exp(1j * np.asarray(angle))).real


def _zero_flow(terms: np.ndarray) -> float:
    """v/α at the first zero beyond the rated point."""
    angles, slope = np.radians(np.arange(226.0, 270.0)), 1j * np.arange(len(terms)) * terms
    angle = angles[np.argmax(_sum(terms, angles) < 0)]
    for _ in range(5):
        angle -= _sum(terms, angle) / _sum(slope, angle)
    return float(np.tan(angle))


class PumpFamily:
    def __init__(self, rows: np.ndarray) -> None:
        self._head, self._torque = rows[:, 0] - 1j * rows[:, 1], rows[:, 2] - 1j * rows[:, 3]
        self.zero_head_flow = _zero_flow(self._head)
        self.zero_torque_flow = _zero_flow(self._torque)  # at which forward flow spins a free rotor
        angles = np.radians(np.arange(1.0, 90.0))
        given, taken = self.wb(angles) * np.cos(angles), self.wh(angles) * np.sin(angles)
        # As a turbine it reaches β α/(h v) of nearly this, which would create energy at a lower rated efficiency.
        self.turbine_return = max(1.02 * float((given / taken)[given > 0].max()), _LEAST_RETURN)

    def wh(self, angle: ArrayLike) -> np.ndarray:
        """h/(α² + v²) at θ in radians."""
        return _sum(self._head, angle)

    def wb(self, angle: ArrayLike) -> np.ndarray:
        """β/(α² + v²) at θ in radians."""
        return _sum(self._torque, angle)

    def relative_efficiency(self, flow: np.ndarray) -> np.ndarray:
        """Efficiency over rated efficiency, h v/β, at rated speed and relative flow v."""
        angle = np.pi + np.arctan(flow)
        return flow * self.wh(angle) / self.wb(angle)


def shares(speed: float) -> list[float]:
    """Of the radial, the mixed-flow and the axial model, at this specific speed."""
    return [float(np.interp(speed, (MOST_RADIAL, MIXED_FLOW, AXIAL), row)) for row in np.eye(3)]


@lru_cache(maxsize=64)
def _blend(*weights: float) -> PumpFamily:
    rows = np.zeros((len(series.AXIAL), 4))
    for weight, table in zip(weights, (series.RADIAL, series.MIXED, series.AXIAL), strict=True):
        rows[: len(table)] += weight * np.array(table)
    return PumpFamily(rows[rows.any(axis=1)])


@lru_cache(maxsize=64)
def family(speed: float) -> PumpFamily:
    """For this specific speed."""
    return _blend(*shares(speed))


RADIAL = family(0.0)
