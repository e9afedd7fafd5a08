"""A pump's head and torque at any speed and flow, in Suter's form. See docs/four-quadrant-model.md.

α, v, h and β are speed, flow, head and torque over their rated values. θ = π + atan2(v, α), wh = h/(α² + v²) and
wb = β/(α² + v²).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from devices.pumps import piecewise
from devices.pumps.curve import HeadCurve, head_curve
from devices.pumps.families import RADIAL, PumpFamily
from network.errors import InputError
from network.notes import stated

_LOCKED_REVERSE, _SHUTOFF, _RATED, _LOCKED_FORWARD, _TURN = np.pi * np.array([0.5, 1, 1.25, 1.5, 2])

_CONVENTION = "angles are in degrees, 180° + atan2(flow, speed), so that the rated point is at 225°"
_END_MISMATCH = 0.1  # of wh or wb between 0° and 360°

_STEP = np.radians(2.0)
_HEAD_TOLERANCE = 5e-8  # of rated head
_MOST_KNOTS = 500
_EDGE = 1e-7  # h v/e is 0/0 at both ends of the curve: this far inside, it is the limit.


@dataclass(frozen=True, eq=False)
class Characteristic:
    """The rated point in SI, and wh (`head`) and wb (`torque`) as cubic pieces on the same knots.

    Row i is (θ_i, c0, c1, c2, c3): w = c0 + c1 d + c2 d² + c3 d³ with d = θ − θ_i. The rows cover 0 to 2π.
    """

    rated_flow: float
    rated_head: float
    rated_efficiency: float
    head: np.ndarray
    torque: np.ndarray

    def at(self, speed: ArrayLike, flow: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """h and β at α and v."""
        angle, size = np.pi + np.arctan2(flow, speed), np.square(speed) + np.square(flow)
        return size * piecewise.evaluate(self.head, angle), size * piecewise.evaluate(self.torque, angle)


def from_suter(rows: ArrayLike, rated_flow: float, rated_head: float, efficiency: float) -> Characteristic:
    """Interpolate rows of [angle in degrees, wh, wb] linearly."""
    if not (0 < rated_flow < np.inf and 0 < rated_head < np.inf):
        raise InputError("the rated flow and the rated head must be positive")
    degrees, wh, wb = _full_turn(piecewise.read_rows(rows, "the Suter table", ("angle", "wh", "wb"))).T
    angle = np.radians(degrees)
    for name, values in (("wh", wh), ("wb", wb)):
        if abs((rated := np.interp(_RATED, angle, values)) - 0.5) > 0.05 + 1e-12:
            raise InputError(
                f"the Suter table has {name} = {rated:.3g} at 225°, where it must be within 10 % of 0.5; "
                f"it may follow another angle convention or be in radians ({_CONVENTION})"
            )
        if abs(values[0] - values[-1]) > _END_MISMATCH:
            raise InputError(
                f"the Suter table has {name} = {values[0]:.3g} at 0° but {values[-1]:.3g} at 360°, the same state"
            )
        values[[0, -1]] = (values[0] + values[-1]) / 2
    head, torque = piecewise.linear(angle, wh), piecewise.linear(angle, wb)
    return Characteristic(float(rated_flow), float(rated_head), _fraction(efficiency), head, torque)


def rated_flow_of(curve: HeadCurve, efficiency: float | np.ndarray, power: np.ndarray | None = None) -> float:
    """That of the best efficiency, as far as the catalogue tells it."""
    flow, head = curve.points.T
    if power is not None:
        return float(power[(power[:, 0] * curve(power[:, 0]) / power[:, 1]).argmax(), 0])
    if not np.isscalar(efficiency):
        table = _efficiency_table(efficiency, curve)
        return float(table[table[:, 1].argmax(), 0])
    if len(flow) <= 3 and head[len(flow) // 2] > 0:
        return float(flow[len(flow) // 2])
    return float(np.clip(curve.zero_head_flow / RADIAL.zero_head_flow, flow[0], flow[-1]))


def from_curve(
    rows: ArrayLike,
    rated_flow: float | None,
    efficiency: float | np.ndarray,
    model: PumpFamily = RADIAL,
    power: np.ndarray | None = None,
) -> Characteristic:
    """Join a catalogue curve of [flow, head] to a four-quadrant model.

    `efficiency` is a fraction: either the one at the rated point, or rows of [flow, efficiency]. With the first,
    `power` may have rows of [flow, shaft power] in any unit, which give the shape of the torque.
    """
    curve = head_curve(rows)
    table = None if np.isscalar(efficiency) else _efficiency_table(efficiency, curve)
    if rated_flow is None:
        rated_flow = rated_flow_of(curve, efficiency, power)
    if not 0 < rated_flow < curve.zero_head_flow * (1 - 10 * _EDGE):
        raise InputError(
            f"the rated flow, {stated(rated_flow, 'm³/s', '.4g')}, must lie between zero and "
            f"the curve's zero-head flow, {stated(curve.zero_head_flow, 'm³/s', '.4g')}"
        )
    if table is None:
        table = np.array([[rated_flow, efficiency]], dtype=float)
    for name, given in (("efficiency", table), ("power", power)):
        if given is not None and not given[0, 0] * (1 - 1e-9) <= rated_flow <= given[-1, 0] * (1 + 1e-9):
            raise InputError(f"the {name} table must cover the rated flow, {stated(rated_flow, 'm³/s', '.4g')}")

    pump = _JoinedPump(curve, float(rated_flow), table, model, power)
    knots = pump.knots()
    head, torque = piecewise.approximate(pump.wh, knots), piecewise.approximate(pump.wb, knots)
    return Characteristic(pump.rated_flow, pump.rated_head, pump.rated_efficiency, head, torque)


def _full_turn(table: np.ndarray) -> np.ndarray:
    """The table from exactly 0° to 360°, with an end that periodicity supplies added."""
    degrees = table[:, 0]
    degrees[np.abs(degrees) < 1e-3] = 0
    degrees[np.abs(degrees - 360) < 1e-3] = 360
    first, last = degrees[0], degrees[-1]
    widest_gap = min(1.5 * np.diff(degrees).max(initial=0), 45)
    if first < 0 or last > 360 or first + 360 - last > widest_gap:
        raise InputError(
            f"the Suter table must cover 0° to 360°, but runs from {first:g} to {last:g}; "
            f"it may follow another angle convention or be in radians ({_CONVENTION})"
        )
    seam = [np.interp(0, degrees, column, period=360) for column in table.T[1:]]
    if first > 0:
        table = np.vstack([[0, *seam], table])
    return np.vstack([table, [360, *seam]]) if last < 360 else table


def _fraction(efficiency: float) -> float:
    if not 0 < efficiency <= 1:
        raise InputError(f"an efficiency must be above 0 and at most 1 (100 %), not {efficiency:g}")
    return float(efficiency)


def _efficiency_table(rows: ArrayLike, curve: HeadCurve) -> np.ndarray:
    """The rows between shut-off and zero head. At those two, efficiency is zero and says nothing of torque."""
    table = piecewise.read_rows(rows, "the efficiency table", ("flow", "efficiency"))
    if (table < 0).any():
        raise InputError("the efficiency table has a negative value")
    table = table[(table[:, 0] > 0) & (table[:, 0] < curve.zero_head_flow * (1 - 10 * _EDGE))]
    if len(table) and table[-1, 1] == 0:  # The catalogue's own estimate of the zero-head flow.
        table = table[:-1]
    if not len(table):
        raise InputError("the efficiency table has no efficiency between zero flow and the curve's zero-head flow")
    for efficiency in table[:, 1]:
        _fraction(efficiency)
    return table


def _blend(x: np.ndarray, start: float, end: float, first: ArrayLike, last: ArrayLike) -> np.ndarray:
    """`first` up to `start` and `last` from `end` on, with a smooth step between."""
    t = np.clip((x - start) / (end - start), 0, 1)
    return np.asarray(first) + t * t * (3 - 2 * t) * np.subtract(last, first)


class _JoinedPump:
    """wh and wb in three zones: reverse flow, the catalogue curve, and beyond zero head.

    On the curve, h = H(v Q_r)/H_r and β = h v η_r/η at rated speed, so wh = h cos²θ and wb = β cos²θ with v = tan θ.
    The other two zones are those of its family, scaled to meet the curve. They are our model.
    """

    def __init__(
        self, curve: HeadCurve, rated_flow: float, efficiencies: np.ndarray, model: PumpFamily, power: np.ndarray | None
    ) -> None:
        self.model, self.power = model, None if power is None else (power / [rated_flow, 1.0]).T
        self.curve, self.rated_flow, self.rated_head = curve, rated_flow, float(curve(rated_flow))
        self.zero_head_flow = curve.zero_head_flow / rated_flow
        self.zero_head_angle = np.pi + np.arctan(self.zero_head_flow)
        self.flow_scale = self.model.zero_head_flow / self.zero_head_flow

        self.table_flows, values = efficiencies[:, 0] / rated_flow, efficiencies[:, 1]
        self.table = piecewise.smooth(self.table_flows, values)
        self.rated_efficiency = _fraction(min(float(piecewise.evaluate(self.table, 1.0)), values.max()))
        self.turbine_scale = min(1.0, self.rated_efficiency / model.turbine_return)
        self.shutoff_wb, self.zero_head_wb = self._pumping_wb(np.array([_SHUTOFF, self.zero_head_angle]))

    def wh(self, angle: np.ndarray) -> np.ndarray:
        return self._by_zone(angle, self._reverse_wh, self._pumping_wh, self._overrun_wh)

    def wb(self, angle: np.ndarray) -> np.ndarray:
        return self._by_zone(angle, self._reverse_wb, self._pumping_wb, self._overrun_wb)

    def knots(self) -> np.ndarray:
        """A knot at every join, and enough between them to follow the catalogue curve."""
        flows = np.r_[self.curve.pieces[:, 0] / self.rated_flow, self.table_flows]
        flows = flows if self.power is None else np.r_[flows, self.power[0]]
        joins = np.r_[_LOCKED_REVERSE, _RATED, self.zero_head_angle, _LOCKED_FORWARD, np.pi + np.arctan(flows)]
        # Scaling the flow crowds the model's features together; its own grid follows them.
        model = np.linspace(np.pi + np.arctan(self.model.zero_head_flow), _TURN, 60)
        overrun = np.pi + np.arctan2(np.abs(np.sin(model)), -self.flow_scale * np.cos(model))
        pumping = np.pi + np.arctan(np.linspace(1, self.zero_head_flow, 16))
        knots = np.sort(np.r_[np.arange(0, _TURN - _STEP / 2, _STEP), joins, overrun, pumping])
        knots = knots[np.r_[True, np.diff(knots) > 1e-9]]
        while (room := _MOST_KNOTS - len(knots)) > 0:
            zone = knots[(knots > _SHUTOFF - 1e-9) & (knots < self.zero_head_angle + 1e-9)]
            middle = (zone[:-1] + zone[1:]) / 2
            fitted = piecewise.evaluate(piecewise.approximate(self._pumping_wh, zone), middle)
            error = np.abs(fitted - self._pumping_wh(middle)) / np.cos(middle) ** 2
            worst = np.argsort(-error)[: min(room, int(np.sum(error > _HEAD_TOLERANCE)))]
            if not len(worst):
                break
            knots = np.sort(np.r_[knots, middle[worst]])
        return knots

    def _by_zone(self, angle: np.ndarray, *laws: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        zone = np.searchsorted([_SHUTOFF, self.zero_head_angle], angle, side="right")
        values = np.empty_like(angle)
        for index, law in enumerate(laws):
            values[zone == index] = law(angle[zone == index])
        return values

    def _head(self, flow: np.ndarray) -> np.ndarray:
        return self.curve(flow * self.rated_flow) / self.rated_head

    def _model_efficiency(self, flow: np.ndarray) -> np.ndarray:
        return self.model.relative_efficiency(
            np.interp(flow, [0, 1, self.zero_head_flow], [0, 1, self.model.zero_head_flow])
        )

    def _pumping_wh(self, angle: np.ndarray) -> np.ndarray:
        return self._head(np.tan(angle)) * np.cos(angle) ** 2

    def _torque(self, flow: np.ndarray) -> np.ndarray:
        """Outside the table of efficiency, the model's goes on from the table's nearer end."""
        flow = np.clip(flow, _EDGE, self.zero_head_flow * (1 - _EDGE))
        covered = np.clip(flow, self.table_flows[0], self.table_flows[-1])
        efficiency = piecewise.evaluate(self.table, covered) / self.rated_efficiency
        efficiency *= self._model_efficiency(flow) / self._model_efficiency(covered)
        return self._head(flow) * flow / efficiency

    def _pumping_wb(self, angle: np.ndarray) -> np.ndarray:
        torque = self._torque(np.tan(angle))
        if self.power is not None:
            covered, given = np.clip(np.tan(angle), *self.power[0, [0, -1]]), piecewise.smooth(*self.power)
            torque *= piecewise.evaluate(given, covered) / piecewise.evaluate(given, 1.0) / self._torque(covered)
        return torque * np.cos(angle) ** 2

    def _reverse_wh(self, angle: np.ndarray) -> np.ndarray:
        locked, shutoff = RADIAL.wh([_LOCKED_REVERSE, _SHUTOFF])
        # Weighting by the radial model's rise, not by angle, keeps a low shut-off head from making a hump in it.
        rise = np.where(angle > _LOCKED_REVERSE, (RADIAL.wh(angle) - locked) / (shutoff - locked), 0.0)
        excess = self.curve.shutoff_head / self.rated_head - self.model.wh(_SHUTOFF)
        return self.model.wh(angle) + excess * rise**2 * (2 - rise)

    def _reverse_wb(self, angle: np.ndarray) -> np.ndarray:
        shutoff_scale = self.shutoff_wb / self.model.wb(_SHUTOFF)
        return self.model.wb(angle) * _blend(angle, _LOCKED_REVERSE, _SHUTOFF, self.turbine_scale, shutoff_scale)

    def _scaled(self, law: Callable[[np.ndarray], np.ndarray], angle: np.ndarray) -> np.ndarray:
        """The model at the same speed and the scaled flow. At zero flow, 360°, that is the plain model again."""
        speed, flow = -np.cos(angle), -np.sin(angle) * self.flow_scale
        return law(np.pi + np.arctan2(flow, speed)) * (speed**2 + flow**2)

    def _overrun_wh(self, angle: np.ndarray) -> np.ndarray:
        return self._scaled(self.model.wh, angle)

    def _overrun_wb(self, angle: np.ndarray) -> np.ndarray:
        start = self.zero_head_wb / self._scaled(self.model.wb, self.zero_head_angle)
        # A curve that ends in a cliff has a high torque there; carried past runaway it would create energy.
        driven = min(start, 2 * self.turbine_scale / self.flow_scale)
        runaway = np.pi + np.arctan(self.model.zero_torque_flow / self.flow_scale)
        scale = _blend(angle, self.zero_head_angle, runaway, start, driven)
        return self._scaled(self.model.wb, angle) * _blend(angle, _LOCKED_FORWARD, _TURN, scale, self.turbine_scale)
