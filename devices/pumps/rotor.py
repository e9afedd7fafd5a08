"""A pump's compiled law: head from its four-quadrant characteristic, and speed from the torques on its rotor."""

import math
from typing import Any

import numpy as np

from devices.lookup import evaluate, find_near, look_up
from network.compiled import hot, kernel, record
from network.constants import GRAVITY
from network.solver.port import COASTING, DRIVEN, ON_MOTOR, SWITCH_PRESSURE, Law, lose

REACHED_SPEED, TURNS_BACKWARDS, FLOW_REVERSED = range(1, 4)
_NOTICEABLE = 1e-3  # of rated speed or flow
_SMALL_TURN = 0.01  # rad; up to this, four terms of the arctangent's series are exact
_TINY = 1e-7  # of the speed and the flow; its square is round-off
_NO_FLOW = 1e-13  # of the speed
_HEAVY = 0.02  # of its run-down; in a shorter step, a rotor has only one speed that fits
_HEATING = 0.5  # of its running speed; a slower pump takes under an eighth of the power
_ROUND_OFF = 1e-7  # m; it must not move the time of an extreme

# Speeds, flows and torques are fractions of their rated values.
_RECORD = record(
    rated_flow=float,
    rated_head=float,
    rated_power=float,
    head=np.intp,
    torque=np.intp,
    rows=np.int64,
    motor=np.intp,
    motor_rows=np.int64,
    run_down=float,  # s; inertia × rated speed / rated torque
    running_speed=float,
    ratchet=np.bool_,
    # What it is judged against, in SI. NaN stands for no limit.
    min_flow=float,
    min_flow_time=float,
    max_flow=float,
    motor_power=float,
    reversal_allowed=float,
    npsh=np.intp,
    npsh_rows=np.int64,
    vapour_pressure=float,
    # State.
    speed=float,
    flow=float,
    load=float,
    power=float,
    npsh_available=float,  # these three are of the moment with the least to spare
    npsh_required=float,
    npsh_time=float,
    reversal=float,  # the greatest reverse flow or speed
    reversal_time=float,
    starved=float,  # s for which it has run under its least flow, less the time since then
    starved_max=float,
    starved_time=float,
    # The last answers, from which the next are found sooner.
    row=np.int64,
    near_angle=float,
    near_speed=float,
    near_flow=float,
    trial_time=float,
    trial_speed=float,
    trial_flow=float,
    trial_slope=float,
    last_change=float,  # of the speed
    loss_time=float,
    loss_flow=float,
    loss=float,
    loss_slope=float,
)


@hot
def _suter(table: int, row: int, angle: float, speed: float, flow: float) -> tuple[float, float, float]:
    """Head or torque, and its derivatives by speed and by flow."""
    w, turn = evaluate(table, row, angle)
    return (speed**2 + flow**2) * w, 2 * speed * w - flow * turn, 2 * flow * w + speed * turn


@hot
def _locate(me: Any, speed: float, flow: float) -> tuple[int, float]:
    """The row of the characteristic, and the angle θ."""
    if abs(flow) < _NO_FLOW * speed:  # round-off would hop between the two rows that meet here
        me.row = find_near(me.head, me.rows, math.pi, me.row)
        return me.row, math.pi
    turn = (flow * me.near_speed - speed * me.near_flow) / max(speed * me.near_speed + flow * me.near_flow, 0.0)
    square = turn * turn
    angle = me.near_angle + turn * (1 - square * (1 / 3 - square * (1 / 5 - square * (1 / 7))))
    if not (abs(turn) < _SMALL_TURN and speed * flow != 0 and 0 < angle < 2 * math.pi):
        angle = math.pi + math.atan2(flow, speed)
        me.near_angle, me.near_speed, me.near_flow = angle, speed, flow
    me.row = find_near(me.head, me.rows, angle, me.row)
    return me.row, angle


@hot
def _motor_torque(me: Any, port: Any, speed: float) -> tuple[float, float]:
    if port.drive != ON_MOTOR:
        return 0.0, 0.0
    torque, slope = look_up(me.motor, me.motor_rows, max(speed, 0.0))
    return torque, slope if speed > 0 else 0.0


@hot
def _step(me: Any, port: Any) -> float:
    """The time in which the rotor is free, as a fraction of its run-down."""
    return min(port.dt, port.time - port.since) / me.run_down


@hot
def _is_straight(step: float, change: float, speed: float, flow: float) -> bool:
    """Whether a tangent gives the speed to round-off over this `change`. Only the torque bends, for one `step`."""
    return min(step, 1.0) * change**2 < _TINY**2 * (speed**2 + flow**2)


@kernel
def _find_speed(me: Any, port: Any, flow: float) -> None:
    """Find the speed at the end of the step, and its derivative by the flow, as the `trial`.

        T dα/dt = β_motor(α) − (α² + v²) wb(θ),  T = I ω_r²/P_r,  P_r = ρ g Q_r H_r/η_r

    This is I dω/dt = the net torque, in fractions of the rated values. T is `run_down` in s, I the inertia in kg·m²,
    ω_r the rated speed in rad/s and P_r the rated shaft power in W. There is no bearing friction.
    """
    step = _step(me, port)
    implicit = max(0.5, 1 - 0.25 / step)  # the trapezoidal rule, which a very light rotor would make ring
    known = me.speed + step * (1 - implicit) * (_motor_torque(me, port, me.speed)[0] - me.load)
    speed, low, high, by_flow = me.speed, -math.inf, math.inf, 0.0
    if step < _HEAVY and me.speed > _NOTICEABLE and abs(flow - me.trial_flow) < _SMALL_TURN:
        speed = me.trial_speed + me.trial_slope * (flow - me.trial_flow)
    for _ in range(100):
        row, angle = _locate(me, speed, flow)
        load, load_by_speed, load_by_flow = _suter(me.torque, row, angle, speed, flow)
        motor, motor_by_speed = _motor_torque(me, port, speed)
        error = speed - known - step * implicit * (motor - load)
        slope = max(0.1, 1 - step * implicit * (motor_by_speed - load_by_speed))
        by_flow = -step * implicit * load_by_flow / slope
        low, high = (low, speed) if error > 0 else (speed, high)
        speed -= error / slope
        if abs(error) < 1e-9 * slope or _is_straight(step, error / slope, speed, flow):
            break
        if not low < speed < high:
            speed = (low + high) / 2
    me.trial_time, me.trial_speed, me.trial_flow, me.trial_slope = port.time, speed, flow, by_flow


@hot
def _free_speed(me: Any, port: Any, flow: float) -> tuple[float, float]:
    """That speed and derivative. The last corrections of a step are so small that a tangent gives them exactly."""
    if port.time != me.trial_time or not _is_straight(_step(me, port), flow - me.trial_flow, me.trial_speed, flow):
        _find_speed(me, port, flow)
    speed, by_flow = me.trial_speed + me.trial_slope * (flow - me.trial_flow), me.trial_slope
    if port.drive == ON_MOTOR and speed >= me.running_speed:
        return me.running_speed, 0.0
    return (0.0, 0.0) if me.ratchet and speed < 0 else (speed, by_flow)


def _residual(me: Any, port: Any) -> None:
    """The pressure rises by ρ g H_r (α² + v²) wh(θ), with θ = π + atan2(v, α): Suter's form of the affinity laws.

    α and v are speed and flow as fractions of rated, and H_r is the rated head in m. It holds in all four quadrants,
    as in steady flow. The pump keeps its curve when its suction cavitates.
    """
    change = port.flow - me.loss_flow
    if port.dt > 0 and port.time == me.loss_time and abs(change) * port.impedance < SWITCH_PRESSURE:
        lose(port, me.loss + me.loss_slope * change, me.loss_slope)  # as behind a shut check valve
        return
    rated_flow, rated_rise = port.density * me.rated_flow, port.density * GRAVITY * me.rated_head
    flow = port.flow / rated_flow
    speed, speed_by_flow = (port.setting, 0.0) if port.drive == DRIVEN else _free_speed(me, port, flow)
    row, angle = _locate(me, speed, flow)
    head, by_speed, by_flow = _suter(me.head, row, angle, speed, flow)
    me.loss, me.loss_slope = -rated_rise * head, -rated_rise / rated_flow * (by_flow + by_speed * speed_by_flow)
    me.loss_time, me.loss_flow = port.time, port.flow
    lose(port, me.loss, me.loss_slope)


@hot
def _watch(me: Any, port: Any) -> None:
    """Keep how far it has gone into reverse; and while the motor drives it, its worst suction and its lack of flow.

    NPSHa = (p − p_v)/(ρ g) at its suction node, against α² NPSHr(Q/α).
    """
    if port.dt == 0:
        me.reversal, me.npsh_available, me.npsh_required = 0.0, math.nan, math.nan
    reversal = max(-me.flow, -me.speed)
    if reversal > me.reversal:
        me.reversal, me.reversal_time = reversal, port.time
    is_hot = port.drive != COASTING and me.speed > _HEATING * me.running_speed
    is_hot = is_hot and me.flow * me.rated_flow < me.speed * me.min_flow
    me.starved = me.starved + port.dt if is_hot else max(me.starved - port.dt, 0.0)
    if me.starved > me.starved_max:
        me.starved_max, me.starved_time = me.starved, port.time
    if me.npsh_rows and port.drive != COASTING and me.speed > 0:
        available = (port.p_from - me.vapour_pressure) / (port.density * GRAVITY)
        required = me.speed**2 * look_up(me.npsh, me.npsh_rows, me.flow * me.rated_flow / me.speed)[0]
        if math.isnan(me.npsh_required) or available - required < me.npsh_available - me.npsh_required - _ROUND_OFF:
            me.npsh_available, me.npsh_required, me.npsh_time = available, required, port.time


def _commit(me: Any, port: Any) -> None:
    """Keep the speed α, the torque β = (α² + v²) wb(θ) and the shaft power P_r α β."""
    flow = port.flow / (port.density * me.rated_flow)
    if port.drive != DRIVEN:
        port.setting = _free_speed(me, port, flow)[0]
    speed = port.setting
    if port.drive == ON_MOTOR and speed >= me.running_speed:
        port.drive, port.event = DRIVEN, REACHED_SPEED
    elif speed < -_NOTICEABLE <= me.speed:
        port.event = TURNS_BACKWARDS
    elif flow < -_NOTICEABLE <= me.flow:
        port.event = FLOW_REVERSED
    row, angle = _locate(me, speed, flow)
    change = 0.0 if port.drive == DRIVEN else speed - me.speed
    me.trial_time, me.trial_speed, me.trial_flow = math.nan, speed + 2 * change - me.last_change, flow
    me.last_change = change
    me.speed, me.flow, me.load = speed, flow, _suter(me.torque, row, angle, speed, flow)[0]
    me.power = me.rated_power * me.load * speed
    _watch(me, port)


PUMP = Law(_RECORD, _residual, _commit)
