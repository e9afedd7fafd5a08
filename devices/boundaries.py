"""Reservoirs and demands that change in a transient. Those that do not are plain properties of their nodes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from devices.lookup import linear, look_up
from network.compiled import hot, record
from network.cycle import departures
from network.equipment import PreparedDevice
from network.node import Node
from network.solver.port import SWITCH_PRESSURE, Law, hold_flow, hold_pressure, runs_back

_DRAWING, _DRY = range(2)
_INSTANT = 1e-6  # of a step


def _reservoir(me: Any, port: Any) -> None:
    """p is the port's setting, in Pa, whatever the flow."""
    hold_pressure(port, port.setting, 0.0)


@hot
def _is_orifice(me: Any, port: Any) -> bool:
    return me.pressure > 0 and port.time <= me.set_at + _INSTANT * port.dt


def _demand(me: Any, port: Any) -> None:
    """Q = Q₀, or for an orifice Q = Q₀ √(p/p₀), which is 0 while p ≤ 0.

    Q₀ is the port's setting in m³/s. p is the gauge pressure and p₀ the steady one, in Pa. A cycle adds to Q₀, in
    proportion to it unless its steady value is 0. An orifice that an event sets is fixed from then on. What it was
    drawing beyond Q₀ fades over the event's ramp, so that the flow does not jump.
    """
    swing = look_up(me.cycle, me.rows, port.time % me.period)[0] if me.rows else 0.0
    wanted = (port.setting + swing * (port.setting / me.steady if me.steady else 1.0)) * port.density
    if not _is_orifice(me, port):
        if me.set_at < port.time < me.set_by:
            wanted += me.beyond * (me.set_by - port.time) / (me.set_by - me.set_at)
        hold_flow(port, wanted)
    elif port.mode == _DRY:
        hold_flow(port, 0.0)
        if port.p_from > SWITCH_PRESSURE:
            port.next_mode = _DRAWING
    else:
        per_flow = me.pressure * abs(port.flow) / wanted**2
        hold_pressure(port, per_flow * port.flow, 2 * per_flow)
        if runs_back(port):
            port.next_mode = _DRY


def _commit(me: Any, port: Any) -> None:
    if _is_orifice(me, port):
        me.beyond = port.flow - me.steady * port.density


_RECORD = record(
    pressure=float, steady=float, cycle=np.intp, rows=np.int64, period=float, set_at=float, set_by=float, beyond=float
)
_RESERVOIR, _DEMAND = Law(_RECORD, _reservoir), Law(_RECORD, _demand, _commit)


def reservoir() -> PreparedDevice:
    """Its port's setting is its pressure."""
    return PreparedDevice(_RESERVOIR)


def demand(node: Node, orifice_pressure: float, ramps: Sequence[tuple[float, float]]) -> PreparedDevice:
    """Its port's setting is its volume flow: at `orifice_pressure`, or at any pressure if that is 0.

    `ramps` has the start and the end of the first ramp of each event that sets it.
    """
    values: dict[str, Any] = {"pressure": orifice_pressure, "steady": node.demand or 0.0}
    values["set_at"], values["set_by"] = np.min([*ramps, (math.inf, math.inf)], axis=0)
    if node.demand_cycle is not None:
        times, flows = departures(node.demand_cycle)
        values |= {"cycle": linear(times, flows), "rows": len(times) - 1, "period": times[-1]}
    return PreparedDevice(_DEMAND, values)
