"""The compiled law of gas behind a wall and an inlet, which dampers and air vessels share.

The gas volume changes by exactly the liquid that passes in a step. The pressure is taken in the middle of that change,
which is second order and does not damp, or at its end where the cushion is too stiff for the step and would ring.
"""

import math
from typing import Any

import numpy as np

from devices.lookup import look_up
from network.compiled import hot, kernel, record
from network.solver.port import SWITCH_PRESSURE, Law, has_turned, hold_flow, hold_pressure

SPRING, BALLOON, TUBE, LYING = range(4)  # laws of the wall
EXPANDED, COMPRESSED, FREED, BOTTOMED = range(1, 5)  # events
FREE, _AT_LARGEST, _AT_SMALLEST = range(3)
_SOFT_END = 1e-4  # of the volume; a trial beyond it continues the gas law as a straight line
_NEAR = 5e-4  # of the volume; up to this, five terms of the binomial series are exact

_RECORD = record(
    natural=float,  # V₀, of all elements together
    largest=float,
    smallest=float,
    allowed=float,  # the volume that its limit is judged against
    precharge=float,  # absolute; 0 if the steady volume is `natural` whatever the pressure
    exponent=float,
    wall=np.int64,
    stiffness=float,  # Pa: the wall law's factor
    submergence=float,  # Pa of liquid above the node, at the natural volume
    depths=np.intp,  # of a vessel that lies: the same in a table, against the gas's volume
    rows=np.int64,
    stop_event=np.int64,  # on reaching its largest volume
    least_allowed=float,  # of a bladder
    conductance=float,  # (γ − 1) h A T, in W
    loss_in=float,
    loss_out=float,
    inertance=float,
    impedance=float,
    atmosphere=float,
    fill_pressure=float,  # NaN unless it sets the steady pressure
    # State. `volume` is that at the end of the step, and `gas_volume` that which has the step's pressure.
    volume=float,
    constant=float,  # p Vⁿ
    ambient=float,  # p V at the liquid's temperature
    wall_slope=float,  # in the steady state
    implicit=float,
    last_mode=np.int64,
    gas_volume=float,
    gas_pressure=float,
    inflow=float,
    volume_min=float,
    volume_max=float,
    time_of_min=float,
    time_of_max=float,
    # The last volume whose power was taken, and its V⁻ⁿ.
    near_volume=float,
    near_power=float,
)


@hot
def _wall(me: Any, volume: float) -> tuple[float, float]:
    """w = p_gas − p_liquid in Pa, and dw/dV, at s = V/V₀ times the natural volume.

        SPRING   w = k (s − 1) − submergence       bellows, or the weight of the liquid in an upright vessel
        LYING    w = −ρ g h                        the liquid's depth h in a horizontal vessel
        TUBE     w = k (1 − λ⁻⁴),    λ = s^(1/2)   a hose or a slender torus, whose length stays the same
        BALLOON  w = 2k (λ⁻¹ − λ⁻⁷), λ = s^(1/3)   a sphere

    k is the `stiffness` in Pa, and λ the stretch of the diameter. TUBE and BALLOON are thin neo-Hookean membranes,
    which fold below V₀ and then carry nothing. Our model.
    """
    s = volume / me.natural
    if me.wall == SPRING:
        return me.stiffness * (s - 1) - me.submergence, me.stiffness / me.natural
    if me.wall == LYING:
        return look_up(me.depths, me.rows, volume)
    if s <= 1:  # the elastomer folds
        return 0.0, 0.0
    if me.wall == TUBE:
        return me.stiffness * (1 - 1 / s**2), 2 * me.stiffness / (s**2 * volume)
    shrink = s ** (-1 / 3)
    return 2 * me.stiffness * (shrink - shrink**7), 2 * me.stiffness * (7 * shrink**7 - shrink) / (3 * volume)


@hot
def _gas_pressure(me: Any, volume: float) -> float:
    """C/Vⁿ. A step asks for it at several volumes that lie close together, where the binomial series is quicker."""
    d, n = volume - me.near_volume, me.exponent
    if not abs(d) < _NEAR * me.near_volume:
        me.near_volume, me.near_power = volume, volume**-n
        return me.constant * me.near_power
    d *= 1 / me.near_volume
    return (
        me.constant
        * me.near_power
        * (1 - n * d * (1 - (n + 1) / 2 * d * (1 - (n + 2) / 3 * d * (1 - (n + 3) / 4 * d))))
    )


@hot
def _liquid_pressure(me: Any, volume: float) -> tuple[float, float]:
    """The liquid's gauge pressure p = C/Vⁿ − w(V) − p_atm in Pa, and −dp/dV.

    The gas is ideal and polytropic, with the volume V in m³ and 1 ≤ n ≤ 1.67. C is set by the steady state.
    """
    kept = max(volume, _SOFT_END * me.volume)
    gas = _gas_pressure(me, kept)
    wall, wall_slope = _wall(me, kept)
    stiffness = me.exponent * gas / kept + wall_slope
    return gas - wall - me.atmosphere + stiffness * (kept - volume), stiffness


@hot
def _within_step(me: Any, taken: float) -> tuple[float, float]:
    """The volume at which the pressure is taken, and minus its derivative by the liquid `taken`."""
    large_change = 8 * (taken / me.volume) ** 2
    if me.implicit + large_change >= 1:
        return me.volume - taken, 1.0
    return me.volume - (me.implicit + large_change) * taken, me.implicit + 3 * large_change


@hot
def _at_node(me: Any, port: Any, flow: float) -> tuple[float, float]:
    """The node's pressure that drives this mass flow ṁ in, and its derivative.

        p_node = p(V) + K ρ v|v|/2 + ρ l dv/dt,  dV/dt = −ṁ/ρ

    v is the velocity in the inlet in m/s, l its length in m, and K its loss coefficient for that direction.
    """
    per_flow = port.dt / port.density
    volume, share = _within_step(me, flow * per_flow)
    pressure, stiffness = _liquid_pressure(me, volume)
    friction, inertia = (me.loss_in if flow > 0 else me.loss_out) * abs(flow) / port.density, me.inertance / port.dt
    pressure += friction * flow + inertia * (flow - port.flow_before)
    return pressure, stiffness * share * per_flow + 2 * friction + inertia


def _residual(me: Any, port: Any) -> None:
    """The law of `_at_node` between the stops. At a stop it gives or takes no more liquid."""
    if port.dt == 0:
        if math.isnan(me.fill_pressure):
            hold_flow(port, 0.0)
        else:  # exact in a sealed system; in any other, the flow gives the fault away
            hold_pressure(port, me.fill_pressure + port.impedance * port.flow, port.impedance)
        return
    least = (me.volume - me.largest) * port.density / port.dt
    most = (me.volume - me.smallest) * port.density / port.dt
    if port.mode == FREE:
        pressure, slope = _at_node(me, port, port.flow)
        hold_pressure(port, pressure, slope)
        if (least - port.flow) * port.impedance > SWITCH_PRESSURE:
            port.next_mode = _AT_LARGEST
        elif me.smallest > 0 and (port.flow - most) * port.impedance > SWITCH_PRESSURE:
            port.next_mode = _AT_SMALLEST
    else:
        flow, inwards = (least, 1.0) if port.mode == _AT_LARGEST else (most, -1.0)
        hold_flow(port, flow)
        if inwards * (port.p_from - _at_node(me, port, flow)[0]) > SWITCH_PRESSURE:
            port.next_mode = FREE


@kernel
def _gas_excess(me: Any, volume: float, liquid: float) -> float:
    return me.precharge * me.natural / volume - _wall(me, volume)[0] - liquid


@kernel
def _steady_volume(me: Any, liquid: float) -> float:
    """Solve p₀ V₀/V − w(V) = p for V, with the precharge p₀ and the `liquid`'s pressure p both absolute.

    A balloon can have several balances. This is the first that the gas meets as it leaves V₀ isothermally.
    """
    grows = _gas_excess(me, me.natural, liquid) > 0
    stop, near, far = me.largest if grows else max(me.smallest, 1e-9 * me.natural), me.natural, me.natural
    while (_gas_excess(me, far, liquid) > 0) == grows:
        if far == stop:
            return stop
        near, far = far, min(far * 1.01, stop) if grows else max(far / 2, stop)
    for _ in range(60):
        middle = (near + far) / 2
        near, far = (middle, far) if (_gas_excess(me, middle, liquid) > 0) == grows else (near, middle)
    return near


@hot
def _charge(me: Any, port: Any) -> None:
    liquid = port.p_from + me.atmosphere
    me.volume = _steady_volume(me, liquid) if me.precharge > 0 else me.natural
    stopped = me.precharge > 0 and (me.volume == me.largest or me.volume == me.smallest)
    me.ambient = me.precharge * me.natural if stopped else (liquid + _wall(me, me.volume)[0]) * me.volume
    me.constant = me.ambient * me.volume ** (me.exponent - 1)
    me.wall_slope = _wall(me, me.volume)[1]
    me.gas_volume = me.volume_min = me.volume_max = me.volume
    port.mode = me.last_mode = FREE if not stopped else _AT_LARGEST if me.volume == me.largest else _AT_SMALLEST


@hot
def _advance(me: Any, port: Any) -> None:
    """With heat transfer, d(pV)/dt = −(γ − 1) p dV/dt + (γ − 1) h S (T_liquid − T), one term after the other.

    This is the energy of an ideal gas with γ = 1.4 and the uniform temperature T in K. h is the coefficient in
    W/(m² K), and S the gas's surface in m², taken as constant.
    """
    taken = port.flow * port.dt / port.density
    me.gas_volume = _within_step(me, taken)[0]
    me.volume = min(max(me.volume - taken, me.smallest), me.largest)
    if me.conductance > 0:  # the step was adiabatic; now the gas relaxes towards the liquid's temperature
        per_constant = me.volume ** (1 - me.exponent)
        above_ambient = (me.constant * per_constant - me.ambient) * math.exp(-port.dt * me.conductance / me.ambient)
        me.constant = (me.ambient + above_ambient) / per_constant
    if me.volume < me.volume_min * (1 - 1e-12):
        me.volume_min, me.time_of_min = me.volume, port.time
    if me.volume > me.volume_max * (1 + 1e-12):
        me.volume_max, me.time_of_max = me.volume, port.time
    if port.mode != me.last_mode:
        port.event = FREED if port.mode == FREE else me.stop_event if port.mode == _AT_LARGEST else COMPRESSED
        me.last_mode = port.mode


def _commit(me: Any, port: Any) -> None:
    """Advance the gas, and choose how late in the next step its pressure is taken."""
    if port.dt == 0:
        _charge(me, port)
        me.implicit = 1.0
    else:
        _advance(me, port)
        filling_time = me.impedance * port.density / max(_liquid_pressure(me, me.volume)[1], 1e-30)
        rings = has_turned(port)
        me.implicit = 1.0 if rings else max(0.5, 1 - filling_time / port.dt)
    me.inflow = port.flow / port.density
    me.gas_pressure = _gas_pressure(me, me.gas_volume) - me.atmosphere


CUSHION = Law(_RECORD, _residual, _commit)
