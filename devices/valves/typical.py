"""Typical curves, which stand in for a maker's."""

import math
from typing import Literal

import numpy as np

from devices.pumps import piecewise
from network.declare.table import Array

ValveKind = Literal["butterfly", "gate", "ball", "globe"]
CheckValveKind = Literal["swing", "dual_plate", "nozzle"]


def _turned(losses: dict[int, float], shut: float) -> dict[float, float]:
    """From degrees of a quarter turn."""
    return {1 - shut / 90: math.inf} | {1 - angle / 90: loss for angle, loss in reversed(losses.items())}


# K against the opening, as in the table of valve losses in Perry's Chemical Engineers' Handbook. A ball is a plug cock.
LOSSES = {
    "butterfly": _turned({0: 0.2, 10: 0.52, 20: 1.54, 30: 3.91, 40: 10.8, 50: 32.6, 60: 118.0, 70: 751.0}, 90),
    "ball": _turned({0: 0.04, 5: 0.05, 10: 0.29, 20: 1.56, 40: 17.3, 60: 206.0}, 82),
    "gate": {0.0: math.inf, 0.25: 24.0, 0.5: 4.5, 0.75: 0.9, 1.0: 0.17},
    "globe": {0.0: math.inf, 0.25: 112.0, 0.5: 36.0, 0.75: 13.0, 1.0: 9.0},
}
_TRAVEL = {"swing": 0.5, "dual_plate": 0.05, "nozzle": 0.005}  # of the bore


def added_losses(kind: str, openings: Array) -> Array:
    """K less that when fully open. Between the table's rows it follows the jet's area, 1/(1 + √K), which is smooth."""
    given, losses = np.array(list(LOSSES[kind].items())).T
    jet = piecewise.evaluate(piecewise.smooth(given, 1 / (1 + np.sqrt(losses))), np.maximum(openings, given[0]))
    return np.maximum((1 / np.maximum(jet, 1e-30) - 1) ** 2 - losses[-1], 0.0)


def reverse_velocity(kind: str, diameter: float, deceleration: Array) -> Array:
    """v_R = √(2 s |dv/dt|): the reverse flow must carry the disc through the travel s that is left when the flow stops.

    Our model. A swing disc has its whole travel left, half of the bore. Springs leave a tenth or a hundredth of that.
    """
    return np.sqrt(2 * _TRAVEL[kind] * diameter * deceleration)
