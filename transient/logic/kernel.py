"""Carry out orders, protections and controllers inside the time loop. They move settings, and know no device."""

import math
from typing import Any, NamedTuple

import numpy as np

from network.compiled import floats_at, hot, kernel, record
from network.solver.port import COASTING, DRIVEN, FAILED, ON_MOTOR
from transient.loop.recorder import log_event

_INSTANT = 1e-6  # of a step
_LEAST_BAND = 50e3  # Pa
_SAME = 1e-9  # of a setting
PENDING, OBEYED, ALREADY_THERE, WITHOUT_POWER = range(4)  # what became of an order

# Moves a port's setting along a ramp. `trim` is its controller's output; `position` is its true opening's address.
ACTUATOR = record(
    port=np.int64,
    start=float,
    over=float,
    origin=float,
    target=float,
    trim=float,
    position=np.intp,
    is_planned=np.bool_,
)
# `event` is the place in the scenario of the event that it comes from, or −1.
ORDER = record(
    time=float,
    actuator=np.int64,
    drive=np.int64,
    target=float,
    over=float,
    is_planned=np.bool_,
    is_paced=np.bool_,
    event=np.int64,
    fate=np.int64,
)
# One ramp of the set point at the address `moved`, from the value `in_force` at its start. The next takes over `until`.
SET_POINT = record(time=float, over=float, until=float, target=float, moved=np.intp, in_force=np.intp, origin=float)
# A sensor is on the safe side while sign × (pressure − set point) is positive.
SENSOR = record(node=np.int64, set_point=float, sign=float)
# Watches a sensor or, if `sensor` is −1, the `members` between its bounds: for a trip, for closing under `opening`, or
# for a valve that `fails_open`.
SWITCH = record(
    sensor=np.int64,
    first_member=np.int64,
    last_member=np.int64,
    first_order=np.int64,
    last_order=np.int64,
    opening=float,
    fails_open=np.bool_,
    any_pump=np.bool_,
    delay=float,
    since=float,
)
CONTROLLER = record(
    first_sensor=np.int64,
    last_sensor=np.int64,
    first_member=np.int64,
    last_member=np.int64,
    band=float,  # 0 if it follows the operating point
    integral_time=float,
    derivative_time=float,
    lag=float,
    rate=float,
    lowest=float,
    integral=float,
    filtered=float,
    output=float,
)


class Logic(NamedTuple):
    actuators: np.ndarray
    timed: np.ndarray  # orders, by time
    done: np.ndarray  # one number: how many of them have been given
    triggered: np.ndarray  # the switches' orders
    sensors: np.ndarray
    members: np.ndarray  # actuators
    switches: np.ndarray
    controllers: np.ndarray
    set_points: np.ndarray  # by time


@hot
def _commanded(actuator: Any, time: float) -> float:
    if time >= actuator.start + actuator.over:
        return actuator.target
    return actuator.origin + (actuator.target - actuator.origin) * (time - actuator.start) / actuator.over


@hot
def _hastens(order: Any, actuator: Any) -> bool:
    """A valve that is drifting shut can still be slammed: its trip bypasses the positioner."""
    is_quicker = order.is_paced and order.over * actuator.origin < (1 - _SAME) * actuator.over
    return order.drive == FAILED and order.target == 0 and actuator.target == 0 and is_quicker


@hot
def _changes_nothing(order: Any, actuator: Any, port: Any) -> bool:
    """A rotor without power cannot be ramped down or tripped again, and what stands still cannot trip or stop."""
    if port.drive == FAILED or order.drive == FAILED:
        return port.drive == FAILED and not (port.setting > 0 and _hastens(order, actuator))
    if port.drive == COASTING:
        return order.target == 0
    return order.target == 0 and port.setting == 0 and actuator.target == 0


@hot
def _fate(order: Any, actuator: Any, port: Any, time: float) -> int:
    if _changes_nothing(order, actuator, port):
        return WITHOUT_POWER if port.drive == COASTING or port.drive == FAILED else ALREADY_THERE
    if order.drive == FAILED:
        return OBEYED
    if port.drive == ON_MOTOR:
        return ALREADY_THERE if order.drive == ON_MOTOR else OBEYED
    off = max(abs(actuator.target - order.target), abs(_commanded(actuator, time) - order.target))
    there = port.drive == DRIVEN and order.drive != COASTING and off <= _SAME * abs(order.target)
    return ALREADY_THERE if there else OBEYED


@kernel
def _give(order: Any, actuators: Any, ports: Any, time: float) -> None:
    actuator = actuators[order.actuator]
    port = ports[actuator.port]
    order.fate = _fate(order, actuator, port, time)
    if order.fate == OBEYED:
        actuator.origin = _commanded(actuator, time) if port.drive == DRIVEN else port.setting / actuator.trim
        if order.drive == FAILED:
            actuator.origin = floats_at(actuator.position)[0]
        actuator.is_planned = order.is_planned
        actuator.start, actuator.over, actuator.target = time, order.over, order.target
        if order.is_paced:
            actuator.over *= abs(order.target - actuator.origin) * (1.0 if order.drive == FAILED else actuator.trim)
        port.drive, port.since = order.drive, time


@hot
def _move_set_points(ramps: Any, time: float, dt: float) -> None:
    for index in range(len(ramps)):
        ramp = ramps[index]
        if ramp.time >= time - _INSTANT * dt:
            return
        if time - dt <= ramp.until + _INSTANT * dt:
            if math.isnan(ramp.origin):
                ramp.origin = floats_at(ramp.in_force)[0]
            done = min((min(time, ramp.until) - ramp.time) / ramp.over, 1.0) if ramp.over > 0 else 1.0
            floats_at(ramp.moved)[0] = value = ramp.origin + (ramp.target - ramp.origin) * done
            if not math.isnan(value):
                floats_at(ramp.in_force)[0] = value


@hot
def actuate(logic: Any, ports: Any, time: float, dt: float) -> None:
    """Set each setting for the step that ends at `time`. An order for that very time waits for the next step."""
    while logic.done[0] < len(logic.timed) and logic.timed[logic.done[0]].time < time - _INSTANT * dt:
        order = logic.timed[logic.done[0]]
        _give(order, logic.actuators, ports, order.time)
        logic.done[0] += 1
    for index in range(len(logic.actuators)):
        actuator = logic.actuators[index]
        if ports[actuator.port].drive == DRIVEN:
            ports[actuator.port].setting = _commanded(actuator, time) * actuator.trim
        elif ports[actuator.port].drive == FAILED:
            ports[actuator.port].setting = _commanded(actuator, time)
    _move_set_points(logic.set_points, time, dt)


@hot
def _error(sensor: Any, nodes: Any) -> float:
    return sensor.sign * (nodes[sensor.node].pressure - sensor.set_point)


@hot
def _alarmed_since(logic: Any, switch: Any, nodes: Any, ports: Any, time: float) -> float:
    """When the switch's condition began to hold, or infinity."""
    if switch.sensor >= 0:
        return min(switch.since, time) if _error(logic.sensors[switch.sensor], nodes) < 0 else math.inf
    if switch.fails_open:
        for at in range(switch.first_member, switch.last_member):
            actuator = logic.actuators[logic.members[at]]
            if ports[actuator.port].drive == FAILED and actuator.target > 0:
                return min(switch.since, time)
        return math.inf
    if switch.opening > 0:
        for at in range(switch.first_member, switch.last_member):
            actuator = logic.actuators[logic.members[at]]
            closes = actuator.target < actuator.origin or (
                actuator.target == actuator.origin and switch.since < math.inf
            )
            if not closes or _commanded(actuator, time) >= switch.opening:
                return math.inf
        return min(switch.since, time)
    tripped = stopped = -math.inf
    for at in range(switch.first_member, switch.last_member):
        actuator = logic.actuators[logic.members[at]]
        port = ports[actuator.port]
        if port.drive == COASTING and not actuator.is_planned:
            if switch.any_pump:
                return min(switch.since, port.since)
            tripped = max(tripped, port.since)
        else:
            stopped = math.inf if actuator.target > 0 else max(stopped, port.since)
    return tripped if tripped >= stopped else math.inf


@hot
def _is_armed(logic: Any, switch: Any, ports: Any) -> bool:
    """Whether any of its orders would change anything."""
    for at in range(switch.first_order, switch.last_order):
        order = logic.triggered[at]
        actuator = logic.actuators[order.actuator]
        port = ports[actuator.port]
        moves = (
            order.drive == COASTING
            or order.drive == FAILED
            or abs(order.target - actuator.target) > _SAME * abs(order.target)
        )
        if moves and not _changes_nothing(order, actuator, port):
            return True
    return False


@hot
def _scheduled_band(logic: Any, pid: Any, ports: Any) -> float:
    """A pump's rise goes as output², and a valve's drop as 1/output², so this holds the loop's gain to about 2."""
    across = 0.0
    for at in range(pid.first_member, pid.last_member):
        across += abs(ports[logic.actuators[logic.members[at]].port].drop)
    return max(across, _LEAST_BAND) / pid.output


@hot
def _control(logic: Any, pid: Any, nodes: Any, ports: Any, dt: float) -> None:
    """A PID controller in the standard form: u = (e + T_d de/dt)/P + ∫ e dt/(P T_i).

    e is the least margin to a set point and P the proportional band, in Pa. T_i and T_d are in s, and de/dt is
    filtered with the time constant T_d/10. u and its integral each stay between `lowest` and 1. The output follows u
    with a first-order lag, at no more than its `rate`.
    """
    error, gain = math.inf, 1 / (pid.band if pid.band > 0 else _scheduled_band(logic, pid, ports))
    for at in range(pid.first_sensor, pid.last_sensor):
        error = min(error, _error(logic.sensors[at], nodes))
    change = (error - pid.filtered) / (pid.derivative_time / 10 + dt)
    pid.filtered += change * dt
    action = gain * (error + pid.derivative_time * change)
    integral = min(max(pid.integral + gain * error * dt / pid.integral_time, pid.lowest), 1.0)
    wanted = min(max(integral + action, pid.lowest), 1.0)
    wanted += (pid.output - wanted) * pid.lag / (pid.lag + dt)
    output = min(max(wanted, pid.output - pid.rate * dt), pid.output + pid.rate * dt)
    if (wanted - output) * error <= 0:  # no wind-up while the stroke time holds the output back
        pid.integral = integral
    pid.output = output
    for at in range(pid.first_member, pid.last_member):
        logic.actuators[logic.members[at]].trim = output


@hot
def supervise(logic: Any, nodes: Any, ports: Any, log: Any, time: float, dt: float) -> None:
    """React to the settled step."""
    for index in range(len(logic.switches)):
        switch = logic.switches[index]
        armed = _is_armed(logic, switch, ports)
        switch.since = _alarmed_since(logic, switch, nodes, ports, time) if armed else math.inf
        if time - switch.since >= switch.delay - _INSTANT * dt:
            for at in range(switch.first_order, switch.last_order):
                _give(logic.triggered[at], logic.actuators, ports, time)
            log_event(log, time, len(ports) + index, 1)
    for index in range(len(logic.controllers)):
        _control(logic, logic.controllers[index], nodes, ports, dt)
