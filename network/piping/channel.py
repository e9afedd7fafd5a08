"""Uniform flow in a pipe that runs part full.

Liquid at the depth y wets the angle θ = 2 arccos(1 − 2y/D) of the wall. It fills the share h = (θ − sin θ)/2π of the
bore, which is its holdup, and has the hydraulic diameter D_h = 2π h D/θ. At its normal depth, friction takes just what
the fall gives. Friction is that of a full pipe of the diameter D_h at the same velocity.
"""

import math
from typing import Any

import numpy as np

from network.compiled import entry, kernel
from network.constants import GRAVITY
from network.declare.table import Array
from network.piping.friction import cell_loss

_FULLEST = 5.278  # θ at a depth of 0.938 D, where a pipe carries the most
_FASTEST, _HALVINGS = 300.0, 56  # m/s


@kernel
def _gradient(cell: Any, velocity: float, narrowing: float) -> tuple[float, float]:
    """In Pa/m, with the diameter multiplied by `narrowing`; and its derivative by the velocity."""
    bore = cell.diameter
    cell.diameter = bore * narrowing
    per_velocity = cell.density * math.pi * cell.diameter**2 / 4
    loss, slope = cell_loss(cell, velocity * per_velocity)
    gradient, cell.diameter = loss / cell.length + 4 * cell.yield_stress / cell.diameter, bore
    return gradient, slope * per_velocity / cell.length


@entry
def _wetted_angles(cells: Any, flow: float, gradients: Any, angles: Any) -> None:
    for index in range(len(cells)):
        cell, low, high = cells[index], 0.0, _FULLEST
        full = flow / (cell.density * math.pi * cell.diameter**2 / 4)
        for _ in range(_HALVINGS):
            angle = (low + high) / 2
            wetted = angle - math.sin(angle)
            is_shallow = _gradient(cell, 2 * math.pi * full / wetted, wetted / angle)[0] > gradients[index]
            low, high = (angle, high) if is_shallow else (low, angle)
        angles[index] = high


@entry
def _velocities(cells: Any, gradients: Any, narrowing: float, velocities: Any) -> None:
    """By Newton's method within a bracket, from the velocity of the cell before, which is often the same."""
    velocity = 1.0
    for index in range(len(cells)):
        cell, low, high = cells[index], 0.0, _FASTEST
        if gradients[index] <= 4 * cell.yield_stress / (cell.diameter * narrowing):
            continue
        for _ in range(2 * _HALVINGS):
            gradient, slope = _gradient(cell, velocity, narrowing)
            change = (gradients[index] - gradient) / slope
            if abs(change) < 1e-9 * velocity:
                velocity += change
                break
            low, high = (velocity, high) if gradient < gradients[index] else (low, velocity)
            velocity = velocity + change if low < velocity + change < high else (low + high) / 2
        velocities[index] = velocity


def normal_depth(cells: np.ndarray, flow: float, gradients: Array) -> tuple[Array, Array]:
    """The depth in m and the holdup in each cell, for a mass flow and the pressure that its fall gives in Pa/m."""
    angles = np.zeros(len(cells))
    if flow:
        _wetted_angles(cells.copy(), abs(flow), gradients, angles)
    return cells["diameter"] * np.sin(angles / 4) ** 2, (angles - np.sin(angles)) / (2 * math.pi)


def gravity_flow(cells: np.ndarray, gradients: Array) -> tuple[Array, Array]:
    """The velocity at which each cell runs just full on its fall, and k in v ∝ D_h^k when it runs part full."""
    full, half = np.zeros((2, len(cells)))
    _velocities(cells.copy(), gradients, 1.0, full)
    _velocities(cells.copy(), gradients, 0.5, half)
    return full, np.log2(np.maximum(full, 1e-12) / np.maximum(half, 1e-12)).clip(0.5, 4.0)


def clearing_velocity(diameter: Any, sine: Any) -> Any:
    """In a full bore, that which carries air down a slope: (0.825 + 0.25 √sin θ) √(g D), after Wisner et al. (1975)."""
    return (0.825 + 0.25 * np.sqrt(sine)) * np.sqrt(GRAVITY * diameter)
