"""A pump's catalogue curve: head against flow at rated speed, from shut-off to zero head, in SI."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from devices.pumps import piecewise
from network.errors import InputError
from network.notes import stated

# Least curvature past the last point (Q, H), in H/Q². It brings even a level curve to zero head by 4.2 Q.
_LEAST_DROOP = 0.1


@dataclass(frozen=True, eq=False)
class HeadCurve:
    """H(Q) for 0 ≤ Q ≤ `zero_head_flow`, with a continuous slope. `points` are the catalogue's rows."""

    points: np.ndarray
    pieces: np.ndarray
    zero_head_flow: float

    def __call__(self, flow: ArrayLike) -> np.ndarray:
        return piecewise.evaluate(self.pieces, flow)

    @property
    def shutoff_head(self) -> float:
        return float(self.pieces[0, 1])


def head_curve(rows: ArrayLike) -> HeadCurve:
    """The curve through rows of [flow, head].

    One point gives H_r (4/3 − (Q/Q_r)²/3), two give a − cQ², three give the parabola through them, and more give a
    shape-preserving cubic with a parabola at each end.
    """
    points = piecewise.read_rows(rows, "the pump curve", ("flow", "head"))
    flow, head = points.T
    if flow[0] < 0:
        raise InputError("the pump curve has a negative flow")
    if (head < 0).any():
        raise InputError("the pump curve has a negative head")
    if len(points) == 1 and not (points > 0).all():
        raise InputError("a pump curve of one point needs a positive flow and head")
    if len(points) > 1 and head[-1] >= head[-2]:
        before, last = stated(head[-2], "m"), stated(head[-1], "m")
        raise InputError(f"the head must fall at the high-flow end, but goes from {before} to {last}")

    pieces = _parabola(flow, head) if len(points) <= 3 else _cubic(flow, head)
    if pieces[0, 1] <= 0:
        shut_off = stated(pieces[0, 1], "m", ".4g")
        raise InputError(f"the pump curve gives a shut-off head of {shut_off}, which must be positive")
    if (head[:-1] == 0).any():
        raise InputError("the pump curve reaches zero head before its last point")
    start, a, b, c, _ = pieces[-1]
    # This form of the root holds for a straight line too.
    reach = 2 * a / (math.sqrt(b * b - 4 * a * c) - b)
    return HeadCurve(points, pieces, float(start + reach))


def _parabola(flow: np.ndarray, head: np.ndarray) -> np.ndarray:
    if len(flow) == 1:
        b, c = 0.0, -head[0] / (3 * flow[0] ** 2)
    elif len(flow) == 2:
        b, c = 0.0, (head[1] - head[0]) / (flow[1] ** 2 - flow[0] ** 2)
    else:
        c = _curvature(flow, head)
        b = (head[1] - head[0]) / (flow[1] - flow[0]) - c * (flow[0] + flow[1])
    a = head[0] - flow[0] * (b + c * flow[0])
    end_slope = b + 2 * c * flow[-1]
    if end_slope > -1e-6 * head.max() / flow[-1]:
        raise InputError(
            "the head must fall at the high-flow end, but the parabola through these three points "
            "levels off before the last one; check them, or give a fourth"
        )
    pieces = [[0.0, a, b, c, 0.0]]
    # A parabola that only grazes zero head would leave no torque there.
    if head[-1] > 0 and b * b - 4 * a * c <= 1e-9 * b * b:
        pieces.append(_tail(flow, head, end_slope))
    return np.array(pieces)


def _cubic(flow: np.ndarray, head: np.ndarray) -> np.ndarray:
    slopes = piecewise.shape_preserving_slopes(flow, head)
    # The limiter may level an end, and a level extension would leave the flow undetermined.
    slopes[-1] = min(slopes[-1], 0.25 * (head[-1] - head[-2]) / (flow[-1] - flow[-2]))
    if flow[0] > 0 and head[1] < head[0]:
        slopes[0] = min(slopes[0], 0.25 * (head[1] - head[0]) / (flow[1] - flow[0]))
    pieces = piecewise.hermite(flow, head, slopes)
    if flow[0] > 0:
        level_at_shutoff = [0.0, head[0] - slopes[0] * flow[0] / 2, 0.0, slopes[0] / (2 * flow[0]), 0.0]
        pieces = np.vstack([level_at_shutoff, pieces])
    return np.vstack([pieces, _tail(flow, head, slopes[-1])])


def _curvature(flow: np.ndarray, head: np.ndarray) -> float:
    """The coefficient of Q² in the parabola through the last three points."""
    secant = np.diff(head[-3:]) / np.diff(flow[-3:])
    return float((secant[1] - secant[0]) / (flow[-1] - flow[-3]))


def _tail(flow: np.ndarray, head: np.ndarray, slope: float) -> list[float]:
    """The piece that leads from the last point down to zero head."""
    return [flow[-1], head[-1], slope, min(_curvature(flow, head), -_LEAST_DROOP * head[-1] / flow[-1] ** 2), 0.0]
