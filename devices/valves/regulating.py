"""The law that pressure reducing, pressure sustaining, back-pressure and flow control valves share.

The valve meets its set point exactly if an opening that its stroke can reach in this step will do so. Otherwise it
stands at the nearer end of that reach.
"""

import math
from typing import Any

import numpy as np

from devices.base import Behaviour, Command, Order, Output, Traits, valve_orders
from devices.lookup import look_up
from devices.valves.capacity import SHUT, Capacity, bore_resistance, open_resistance, part_open
from network.compiled import hot, record
from network.declare.quantities import Duration
from network.declare.table import Array
from network.equipment import InlineDevice, PreparedDevice, Site
from network.notes import Note, assumption
from network.solver.port import FAILED, SWITCH_PRESSURE, Law, hold_flow, runs_back, state, throttle
from network.steady.state import SteadyState

DOWNSTREAM, UPSTREAM, FLOW = range(3)  # what it holds
_WIDEST, _HOLDING, _NARROWEST, _SEATED = range(4)
_CLOSES, _OPENS = range(1, 3)
_UNMET = 1.0  # Pa
FLOWING = 100.0  # Pa; the wave that stopping the flow would make

_RECORD = record(
    holds=np.int64,
    set_point=float,
    resistance=float,
    bore=float,
    opening_rate=float,
    closing_rate=float,
    opening=float,
    # Of a back-pressure valve, whose own set point follows the flow.
    least=float,  # under which its own does not take it
    manual=float,  # the one that an event has put in the place of its own, or NaN
    in_force=float,
    sensed_flow=float,
    lag=float,
    surplus=float,
    needs=np.intp,
    rows=np.int64,
)


@hot
def _opening_range(me: Any, port: Any) -> tuple[float, float]:
    """The narrowest and widest opening in this step. The port's setting caps both."""
    if port.dt == 0:
        return 0.0, port.setting
    widest = min(me.opening + me.opening_rate * port.dt, port.setting)
    return min(max(me.opening - me.closing_rate * port.dt, 0.0), widest), widest


@hot
def _held(me: Any) -> float:
    return max(me.set_point, me.least) if math.isnan(me.manual) else me.manual


@hot
def _error(me: Any, port: Any) -> float:
    """In Pa; positive when the valve should open further."""
    if me.holds == FLOW:
        return port.impedance * (me.set_point * port.density - port.flow)
    return me.set_point - port.p_to if me.holds == DOWNSTREAM else port.p_from - _held(me)


@hot
def _loss(me: Any, port: Any, opening: float) -> float:
    if opening < SHUT:
        return math.inf
    return part_open(me.resistance, me.bore, opening) * port.flow * abs(port.flow) / port.density


@hot
def _stay_shut(me: Any, port: Any, error: float) -> None:
    hold_flow(port, 0.0)
    if me.holds == DOWNSTREAM:  # a still zone behind it stands at the set point, not at the supply's pressure
        port.drop = min(port.drop, error)


def _residual(me: Any, port: Any) -> None:
    """Δp = ρ R(τ) Q|Q| as for a linear valve, at the opening τ that makes p_to, p_from or Q equal the set point.

    τ rises by at most Δt/stroke_time and falls by at most Δt/closing_time. The pilot has no lag or dead band.
    """
    if port.drive == FAILED:
        if port.setting < SHUT:
            hold_flow(port, 0.0)
        else:
            throttle(port, part_open(me.resistance, me.bore, port.setting))
        return
    (narrowest, widest), error = _opening_range(me, port), _error(me, port)
    opening = widest if port.mode == _WIDEST else narrowest
    if port.mode == _HOLDING:
        by_from, by_to = 1.0 if me.holds == UPSTREAM else 0.0, -1.0 if me.holds == DOWNSTREAM else 0.0
        state(port, error, by_from, by_to, port.impedance if me.holds == FLOW else 0.0)
        # Nearly shut, the law at the end of the reach is so steep that Newton's steps can pass back and forth over it.
        # A set point that they leave unmet then tells which end to take.
        if port.dt > 0 and abs(error) > _UNMET:
            port.next_mode = _WIDEST if error > 0 else _NARROWEST
        # Beyond its reach the law is that of the end of the reach, so that an impossible set point cannot run away.
        if narrowest >= SHUT and port.drop - _loss(me, port, narrowest) > port.residual + SWITCH_PRESSURE:
            throttle(port, part_open(me.resistance, me.bore, narrowest))
            port.next_mode = _NARROWEST
        if widest >= SHUT and port.drop - _loss(me, port, widest) < port.residual - SWITCH_PRESSURE:
            throttle(port, part_open(me.resistance, me.bore, widest))
            port.next_mode = _WIDEST
        backflow = -port.impedance * port.flow - port.residual
        shuts = narrowest < SHUT and me.holds != FLOW and backflow > SWITCH_PRESSURE
        if shuts or widest < SHUT:
            _stay_shut(me, port, error)
            port.next_mode = _SEATED
        return
    if port.mode == _SEATED:
        if port.drop > SWITCH_PRESSURE and widest >= SHUT and (error > SWITCH_PRESSURE or narrowest >= SHUT):
            # Tried wide open, a sustaining valve would drain a line at rest, and nothing would fill it again.
            holds = me.holds == UPSTREAM and error < port.drop
            port.next_mode = _NARROWEST if narrowest >= SHUT else _HOLDING if holds else _WIDEST
        _stay_shut(me, port, error)
        return
    if opening < SHUT:
        hold_flow(port, 0.0)
    else:
        throttle(port, part_open(me.resistance, me.bore, opening))
    if runs_back(port) and me.holds != FLOW:
        port.next_mode = _SEATED
    elif widest >= SHUT and (-error if port.mode == _WIDEST else error) > SWITCH_PRESSURE:
        port.next_mode = _HOLDING


@hot
def _follow_flow(me: Any, port: Any) -> None:
    """The set point is the pressure that keeps the pipes full at the sensed flow ṁ_s, where T dṁ_s/dt = ṁ − ṁ_s.

    The lag T, in s, is at least a wave's round trip in the last pipe, so it cannot answer a fast downsurge. A surplus
    that it held at rest or by order fades with the same lag once the liquid flows. Our model.
    """
    me.sensed_flow += (port.flow - me.sensed_flow) * port.dt / (me.lag + port.dt)
    if port.flow * port.impedance > FLOWING:
        me.surplus *= me.lag / (me.lag + port.dt)
    if not math.isnan(me.manual):  # so that it takes over again without a jump
        me.sensed_flow, me.surplus = port.flow, me.manual - look_up(me.needs, me.rows, port.flow)[0]
    me.set_point = me.surplus + look_up(me.needs, me.rows, me.sensed_flow)[0]


def _commit(me: Any, port: Any) -> None:
    """Find the opening that the step took, from R(τ) = Δp/(ρ Q²)."""
    narrowest, widest = _opening_range(me, port)
    opens = port.mode == _WIDEST or (port.mode == _SEATED and _error(me, port) > SWITCH_PRESSURE)
    opening = widest if opens else narrowest
    if port.mode == _HOLDING and port.flow > 0:
        needed = max(port.drop, 1e-30) * port.density / port.flow**2
        opening = math.sqrt(me.resistance / needed) if me.resistance > 0 else 1 / (1 + math.sqrt(needed / me.bore))
        opening = min(max(opening, narrowest), widest)
    if port.drive == FAILED:
        opening = port.setting
    if (opening < SHUT) != (me.opening < SHUT):
        port.event = _CLOSES if opening < SHUT else _OPENS
    me.opening = opening
    if me.rows > 0 and port.dt > 0:
        _follow_flow(me, port)
    me.in_force = max(_held(me), port.p_to)


_LAW = Law(_RECORD, _residual, _commit)


def is_throttling(steady: SteadyState, name: str) -> bool:
    return bool(steady.port(name)["mode"] != _WIDEST)


def is_seated(steady: SteadyState, name: str) -> bool:
    return bool(steady.port(name)["mode"] == _SEATED or steady.port(name)["setting"] < SHUT)


class RegulatingValveSpec(Capacity):
    """The size and speed of a valve that moves by itself to hold a set point."""

    stroke_time: Duration | None = None
    """The least time in which it can move through its whole stroke. Without it, it answers at once."""
    closing_time: Duration | None = None
    """The same for closing, if that differs."""


class RegulatingValve(RegulatingValveSpec, InlineDevice):
    """A valve that moves by itself to hold a set point."""


class RegulatingValveBehaviour(Behaviour):
    keys: RegulatingValve
    traits = Traits(
        "regulating_valve",
        (Output("regulating_valve_opening", "opening", "1", "opening of the regulating valve"),),
        states={"active": 1.0, "closed": 0.0, "shut": 0.0},
        actions=("close", "open", "fail_open", "fail_shut"),
        position="opening",
        events={_CLOSES: "closes", _OPENS: "opens"},
    )

    @property
    def stroke_time(self) -> float:
        return self.keys.closing_time or self.keys.stroke_time or 0.0

    def _regulating(self, site: Site, holds: int, set_point: float, least: float = -math.inf) -> PreparedDevice:
        keys = self.keys
        values = {
            "holds": holds,
            "set_point": set_point,
            "least": least,
            "manual": math.nan,
            "resistance": open_resistance(self.keys, site.bore),
            "bore": bore_resistance(keys.diameter or site.bore),
            "opening_rate": 1 / keys.stroke_time if keys.stroke_time else math.inf,
            "closing_rate": 1 / self.stroke_time if self.stroke_time else math.inf,
        }
        return PreparedDevice(_LAW, values)

    def impedance(self, record: Any, port: Any, omega: Array, amplitude: Array) -> Array | None:
        """With a stroke time it is taken as too slow to follow."""
        is_throttle = self.keys.stroke_time and port["mode"] == _HOLDING and port["flow"] > 0
        return np.full(len(omega), 2 * port["drop"] / port["flow"]) if is_throttle else None

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        text = "it has no stroke_time, so it holds its set point through any surge"
        return [] if self.keys.stroke_time else [assumption("instant_regulating_valve", name, text)]

    def orders(self, command: Command) -> list[Order]:
        shuts_in = self.keys.closing_time if command.action == "fail_shut" else None
        return valve_orders(command, shuts_in or self.keys.stroke_time)

    def response_time(self, record: Any, drives: set[int]) -> float:
        return min(self.keys.stroke_time or math.inf, self.keys.closing_time or math.inf)
