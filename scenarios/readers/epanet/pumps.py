"""EPANET's pump curves as points of a head curve."""

import math
from typing import Any

import numpy as np

from network.declare.table import Array
from scenarios.readers.epanet.reach import TRICKLE
from scenarios.readers.epanet.toolkit import HEAD_FLOW_PER_HORSEPOWER

_POINTS = 17
_MOTOR_SPEEDS = np.array([2950.0, 1475.0, 985.0, 740.0, 590.0])  # rpm
_USUAL_SPECIFIC_SPEED = 30.0  # rpm √(m³/s)/m^0.75


def _with_duty(flows: Array, duty: float) -> Array:
    """The duty point is among them, so the curve through them is exact there."""
    if not flows[0] < duty < flows[-1]:
        return flows
    apart = np.abs(flows - duty) > 1e-3 * flows[-1]
    return np.sort(np.append(flows[apart], duty))


def _function(points: Array, duty: float) -> tuple[Array, float]:
    """h = a − b qᶜ through three points, or through one and the two that EPANET adds."""
    if len(points) == 1:
        flow, head = points[0]
        points = np.array([[0, 1.33334 * head], [flow, head], [2 * flow, 0]])
    (_, shut_off), (q1, h1), (q2, h2) = points
    power = math.log((shut_off - h2) / (shut_off - h1)) / math.log(q2 / q1)
    flows = _with_duty(np.linspace(0, 0.98 * q1 * (shut_off / (shut_off - h1)) ** (1 / power), _POINTS), duty)
    return np.column_stack([flows, shut_off - (shut_off - h1) * (flows / q1) ** power]), q1


def _joined(points: Array, duty: float) -> Array:
    """Straight lines between the points, continued beyond them as far as the duty."""
    flow, head = points.T
    first, last = min(flow[0], max(duty, 0.0) or flow[0]), max(flow[-1], duty)
    flows = np.union1d(np.linspace(flow[:-1], flow[1:], 4).ravel(), [first, last])
    flows = _with_duty(flows[np.append(True, np.diff(flows) > 1e-9 * last)], duty)
    piece = np.clip(np.searchsorted(flow, flows) - 1, 0, len(flow) - 2)
    curve = np.column_stack([flows, head[piece] + (flows - flow[piece]) * (np.diff(head) / np.diff(flow))[piece]])
    return curve[curve[:, 1] >= 0]


def _constant_power(horsepower: float, duty: float, rise: float, running: bool) -> tuple[Array, float]:
    """The hyperbola near the duty. It has no shut-off head, so it cannot be followed far."""
    product = HEAD_FLOW_PER_HORSEPOWER * horsepower
    if duty <= TRICKLE:  # a running pump then holds the rise as its shut-off head
        duty = 1.4 * product / rise if running and rise > 1 else product / min(max(rise, 30.0), 300.0)
    flows = duty * np.linspace(0.8, 1.4, 7)
    return np.vstack([[0, 1.4 * product / duty], np.column_stack([flows, product / flows])]), duty


def pump_keys(link: Any) -> dict[str, Any]:
    """The keys of a `pump`. EPANET has no rotational speed, so that of a usual pump for the duty is taken."""
    speed = link.setting or 1.0
    duty, running = link.flow / speed, not link.switched_off and link.setting > 0
    if link.form == "power":
        # With no flow EPANET treats it as shut, so it may even hold water back.
        running = running and (link.flow > TRICKLE or link.end.head > link.start.head + 1)
        curve, rated = _constant_power(link.horsepower, duty, (link.end.head - link.start.head) / speed**2, running)
    elif link.form == "function":
        curve, rated = _function(link.curve, duty)
    else:
        curve = _joined(link.curve, duty)
        rated = duty if 0 < duty < curve[-1, 0] else float(curve[(curve[:, 0] * curve[:, 1]).argmax(), 0])
    efficiency = link.efficiency if link.efficiencies is None else float(np.interp(rated, *link.efficiencies.T))
    usual = _USUAL_SPECIFIC_SPEED * float(np.interp(rated, *curve.T)) ** 0.75 / math.sqrt(rated)
    return {
        "curve": curve,
        "rated_flow": rated,
        "efficiency": min(max(efficiency, 0.1), 1.0),
        "speed": _MOTOR_SPEEDS[np.abs(np.log(_MOTOR_SPEEDS / usual)).argmin()] * math.pi / 30,
        "relative_speed": speed,
        "running": running,
    }
