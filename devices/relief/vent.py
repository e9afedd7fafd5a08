"""The compiled laws of venting: an opening that lets liquid out and never in, and a lift that follows the pressure.

Each law is stated as the pressure that a flow needs, which is continuous and rising however narrow the valve's band.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from devices.valves.capacity import SHUT
from network.compiled import hot, kernel, record
from network.notes import Note, warning
from network.solver.port import SWITCH_PRESSURE, Law, hold_flow, hold_pressure, runs_back
from network.steady.state import SteadyState

OPENED, FULLY_OPEN, RESEATED = range(1, 4)  # events
LEAST_BAND = 1.0  # Pa; with none, two ideal valves on one node could share the flow in any way
_DRY, _VENTING = range(2)
_NO_FLOW = 1e-30
_NEAR = 1e-2  # Pa; closer to the law than this, a chord is mostly round-off

# What every vent counts.
TALLY = {"outflow": float, "outflow_max": float, "volume": float, "time_of_volume": float}


@hot
def is_venting(port: Any, threshold: float) -> bool:
    """Hold the flow at 0 below `threshold`. If this gives true, the caller must state the law with `vent`."""
    if port.mode == _DRY or threshold == math.inf:
        hold_flow(port, 0.0)
        port.next_mode = _VENTING if port.p_from > threshold + SWITCH_PRESSURE else _DRY
        return False
    if runs_back(port):
        port.next_mode = _DRY
    return True


@hot
def vent(port: Any, needed: float, tangent: float, driven: float) -> None:
    """The trial flow has `needed` for its pressure, with this `tangent`, and the trial pressure has `driven` flow."""
    # The chord between those two points of the law steps over its corners, between which tangents would cycle.
    chord = (needed - port.p_from) / (port.flow - driven)
    far = driven > 0 and abs(needed - port.p_from) > _NEAR and 0 < chord < math.inf
    hold_pressure(port, needed, chord if far else tangent)


@hot
def tally(me: Any, port: Any) -> None:
    me.outflow = max(port.flow, 0.0) / port.density if port.mode == _VENTING else 0.0
    me.outflow_max = max(me.outflow, me.outflow_max)
    if me.outflow > 0:
        me.volume, me.time_of_volume = me.volume + me.outflow * port.dt, port.time


def flashing(name: str, node: str, outside: float, steady: SteadyState) -> list[Note]:
    """A warning if the liquid boils at the pressure that it is let out to."""
    if steady.site(node).vapour_pressure <= outside:
        return []
    text = "the liquid flashes as it leaves, which is not simulated: the flow is overstated"
    return [warning("flashing", name, text)]


_RECORD = record(
    capacity=float,  # mass flow at full lift and a drop of 1 Pa
    back_pressure=float,
    set_pressure=float,
    band=float,  # from the start of lift to full lift
    blowdown=float,
    opening_time=float,
    closing_time=float,
    rate=float,  # at which `reference` can climb; 0 if there is none
    threshold=float,
    bursts=np.bool_,
    tank_volume=float,
    continuous=float,
    # State.
    lift=float,
    reference=float,
    reported=np.int64,
    **TALLY,
)


class _Stroke(NamedTuple):
    """How the lift can move in this step. Pressures are counted from the back pressure."""

    opens: float
    reseats: float
    least: float
    most: float


@hot
def _stroke(me: Any, port: Any) -> _Stroke:
    opens, least, most = me.set_pressure, 0.0, 1.0
    if port.dt > 0:
        least, most = max(me.lift - port.dt / me.closing_time, 0.0), min(me.lift + port.dt / me.opening_time, 1.0)
        if me.rate > 0:
            opens = min(opens, me.reference + me.rate * port.dt + me.threshold)
    # In the step in which it bursts, a disc is an ideal valve, so that a mere trial pressure cannot burst it.
    if me.bursts and (me.lift > 0 or port.setting > 0):
        least = most
    elif me.bursts and port.dt == 0:
        opens = math.inf
    opens = max(opens - me.back_pressure, LEAST_BAND)
    return _Stroke(opens, max(opens - me.blowdown, LEAST_BAND), least if least > SHUT else 0.0, most)


@hot
def _lift_at_drop(me: Any, stroke: _Stroke, drop: float) -> float:
    held = min(max(me.lift, (drop - stroke.opens) / me.band), (drop - stroke.reseats) / me.band)
    return min(max(held, stroke.least), stroke.most)


@kernel
def _lift_on_line(start: float, band: float, flow: float) -> float:
    """Solve lift √(start + band lift) = flow. It is convex, so Newton's method falls to the root from above."""
    lift = min(flow / math.sqrt(start), (flow**2 / band) ** (1 / 3))
    for _ in range(6):
        root = math.sqrt(start + band * lift)
        lift -= (lift * root - flow) / (root + band * lift / (2 * root))
    return lift


@hot
def _lift_at_flow(me: Any, stroke: _Stroke, flow: float) -> tuple[float, bool]:
    """For a flow over the capacity. It also tells whether the lift then follows the pressure."""
    rising, falling = _lift_on_line(stroke.opens, me.band, flow), _lift_on_line(stroke.reseats, me.band, flow)
    lift = min(max(min(max(me.lift, rising), falling), stroke.least), stroke.most)
    return lift, lift in (rising, falling)


def _residual(me: Any, port: Any) -> None:
    """Q = s √((p − p_back)/(ρ R)) while p > p_back, and otherwise 0. R is that of Δp = ρ R Q² at full lift.

    The lift s rises along (p − p_set)/band, falls along (p − p_reseat)/band, and stays put between those lines. It
    keeps within 0 and 1, and within what the stroke times allow. Pressures are in Pa and Q is in m³/s.

    The disc has no mass, the back pressure is constant, and the flow is turbulent and neither chokes nor flashes.
    """
    stroke = _stroke(me, port)
    start = 0.0 if stroke.least > 0 else stroke.reseats if me.lift > 0 else stroke.opens
    if not is_venting(port, me.back_pressure + start):
        return
    drop, flow = port.p_from - me.back_pressure, port.flow / me.capacity
    driven = me.capacity * _lift_at_drop(me, stroke, drop) * math.sqrt(max(drop, 0.0))
    if flow < _NO_FLOW:
        vent(port, me.back_pressure + start + port.impedance * port.flow, port.impedance, driven)
        return
    lift, follows = _lift_at_flow(me, stroke, flow)
    root = flow / lift
    widening = root / me.band if follows else 0.0
    vent(port, me.back_pressure + root**2, 1 / (me.capacity * (lift / (2 * root) + widening)), driven)


def _commit(me: Any, port: Any) -> None:
    """Keep the lift. A rate-of-rise valve opens `threshold` above its reference r ← min(p, r + rate Δt)."""
    stroke, flow = _stroke(me, port), port.flow / me.capacity
    # From the flow, since a narrow band would magnify the round-off in the pressure.
    lift = _lift_at_flow(me, stroke, flow)[0] if port.mode == _VENTING and flow >= _NO_FLOW else stroke.least
    me.lift = 0.0 if lift < SHUT else stroke.most if me.bursts else lift
    me.reference = min(port.p_from, me.reference + me.rate * port.dt) if port.dt > 0 else port.p_from
    tally(me, port)
    if me.lift > 0 and me.reported == 0:
        port.event = OPENED
        me.reported = FULLY_OPEN if me.bursts or (port.dt == 0 and me.lift == 1) else OPENED
    elif me.lift == 1 and me.reported == OPENED:
        port.event = me.reported = FULLY_OPEN
    elif me.lift == 0 and me.reported != 0:
        port.event, me.reported = RESEATED, 0


RELIEF = Law(_RECORD, _residual, _commit)
