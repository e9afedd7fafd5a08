"""One change of the line's state, as the events of a scenario."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from devices.pumps.pump import Pump, characteristic_at
from devices.valves.back_pressure import BackPressureValve
from devices.valves.capacity import Capacity
from devices.valves.valve import opening_for
from network.constants import GRAVITY
from network.declare.table import Array
from network.errors import InputError
from scenarios.declare.display import display
from scenarios.declare.line.line import BACK_PRESSURE
from scenarios.studies.placement.procedure.line import Gate, OperatedLine, Pumps
from scenarios.studies.placement.procedure.states import LineState, States, way_between, window
from scenarios.studies.search.standard_sizes import as_typed

_IDLE = 0.2  # the part of a ramp between rest and the speed or opening at which a station carries load
_LEAST_TIME = 30.0  # s, for any valve's move
VALVE_TIME = 60.0  # s, in which a discharge valve opens
_LOADED = 0.85  # of the running units' head; before the valve is any wider, the next unit starts
_SWITCHING = 5.0  # s, at least, from one unit to the next
_SEATED = 20e3  # Pa; a set point this far above the line's pressure keeps its valve shut
_VACUUM, _LEAST_DRIVE, _HAIR = -1e5, 2e5, 500.0  # Pa
_STROKE = np.array([0.25, 0.5, 0.7, 0.85, 0.95])  # shares of the flow
_SPEED_ERROR, _FLOW_ERROR, _PRESSURE_ERROR = 0.004, 0.03, 30e3  # of a schedule against the way that it follows


class Pace(NamedTuple):
    """In seconds."""

    ramp: float
    """With 0, fixed-speed pumps are just switched on or off."""
    delay: float = 0.0
    """From each station to the next downstream."""
    lag: float = 0.0
    """More of that, as a share of the time that each leg takes to pack or, with no ramp, a wave to cross it."""
    unit_delay: float = 0.0
    is_plain: bool = True
    """Whether each speed and set point goes straight to its end, and follows no schedule."""


def run_up_time(line: OperatedLine, station: str) -> float:
    """Of one pump against its shut valve: T ∫ dα/(β_motor − β_pump)."""
    pump = line.model.devices[name := line.model.stations[station].pumps[0]]
    assert isinstance(pump, Pump) and pump.motor_torque is not None
    speeds = np.linspace(0.0, pump.relative_speed, 50)
    load = characteristic_at(pump, line.steady.site(pump.from_)).at(speeds, 0 * speeds)[1]
    if (spare := np.interp(speeds, *pump.motor_torque.columns) - load)[:-1].min() <= 0:
        cause = (
            f"its motors would stall at {speeds[np.argmax(spare <= 0)]:.0%} of their speed, even against a shut valve"
        )
        raise InputError(cause, ("line", "stations", station))
    return float(line.steady.prepared[name].record["run_down"][0] * (speeds[1] / spare[:-1]).sum())


def _thinned(times: Array, values: Array, tolerance: Array | float) -> Array:
    """The fewest `[time, value]` rows, roughly, whose straight lines stay within the tolerance."""
    kept = sorted({0, len(times) - 1})
    while (errors := np.abs(np.interp(times, times[kept], values[kept]) - values) / tolerance).max() > 1:
        kept = sorted([*kept, int(errors.argmax())])
    return np.column_stack([times[kept], values[kept]])


def _figures(values: Array, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


class Manoeuvre:
    """Each gate follows the same way, after a delay of its own. `events` have times from the first gate's start."""

    def __init__(self, states: States, first: LineState, last: LineState, pace: Pace) -> None:
        self.states, self.line, self.first, self.last, self.pace = states, states.line, first, last, pace
        self.is_start = last.share > first.share or first.stopped is not None
        self.round_trip = max(2 * max(self.line.travel_times), _LEAST_TIME)
        self.rounds = max(len(gate.pumps.units) for gate in self.line.gates if gate.pumps)
        self.duration = (1 - _IDLE) * pace.ramp or max(self.rounds * pace.unit_delay, _LEAST_TIME)
        self.lesser = first if self.is_start else last
        # With no ramp there is no telling how the flow will fall, so the valves follow the steady states.
        self.way = way_between(states, first, last, self.duration if pace.ramp else 1e9)
        self.times = self.way.times * self.duration / self.way.times[-1]
        self.delays = self._delays()
        self.initial: dict[str, Any] = {}
        self.set_points: dict[str, float] = {}
        self.events: list[dict[str, Any]] = []
        for index, gate in enumerate(self.line.gates):
            if gate.pumps:
                (self._fixed_speed if states.is_fixed else self._variable_speed)(index, gate, gate.pumps)
            elif gate.kind == "flow":
                self._throttle(
                    index, gate.name, self._openings(index, gate.name, (self.way.before - self.way.after)[:, index])
                )
            elif gate.kind != "check" and (self.line.holds_back or gate is not self.line.gates[-1]):
                self._holding_valve(index, gate)
        self._shut_in()

    def _delays(self) -> Array:
        gates, pace, stopped = self.line.gates, self.pace, self.first.stopped or self.last.stopped
        lags = self.way.lags
        if not pace.ramp:
            lags = np.cumsum([each.travel_time for each in self.line.legs])
            lags = np.abs(lags - lags[[gate.name for gate in gates].index(stopped)]) if stopped else lags
        # More flow packs the line, so in a restart too the stations upstream must lead.
        delay = max(pace.delay, 0.0) * self.is_start if stopped else pace.delay
        delays = pace.lag * lags + delay * np.cumsum([gate.pumps is not None for gate in gates])
        return np.round(delays - min(delays[index] for index, gate in enumerate(gates) if gate.pumps))

    def _rests(self, gate: Gate) -> bool:
        """Whether its pumps stand still at one end of the way."""
        return not self.lesser.share or self.lesser.stopped == gate.name

    def _rows(self, values: Array, tolerance: float) -> Array:
        return _thinned(self.times, values, math.inf if self.pace.is_plain else tolerance)

    def _dialled(self, pressure: float) -> float:
        """As the operating sheet prints it."""
        unit = display(self.line.case.units).pressure
        return as_typed(unit.size * float(unit.number(pressure)), unit, 6)

    def _stroke(self, valve: str, least: float) -> float:
        keys = self.line.model.devices[valve]
        return max(least, *(getattr(keys, key, None) or 0.0 for key in ("stroke_time", "closing_time")))

    def _schedule(self, index: int, device: str, action: str, rows: Array, key: str = "schedule") -> None:
        """From the first row's time and value. A single ramp is written as one."""
        times = (self.delays[index] + rows[:, 0]).round()
        times = np.maximum.accumulate(times - np.arange(len(times))) + np.arange(len(times))  # a second apart at least
        digits = 3 if action in ("open", "close") else 4
        values = _figures(rows[1:, 1], digits) if key == "schedule" else list(map(self._dialled, rows[1:, 1].tolist()))
        steps = list(zip((times[1:] - times[0]).tolist(), values, strict=True))
        move = (
            {key: steps} if steps[1:] else {"over": steps[0][0], "to" if key == "schedule" else "pressure": values[0]}
        )
        self.events.append({"at": float(times[0]), "device": device, "action": action} | move)

    def _framed(self, rows: Array, normal: float, rests: bool, steps: int = 1) -> Array:
        """With the part between rest and the way; and that between the way and the setting of normal running.

        Those two settings differ where a controller trims it in normal running, and it must have time to take over.
        """
        sense, (far, near) = (1, (0, -1)) if self.is_start else (-1, (-1, 0))
        more = [[rows[far, 0] - sense * _IDLE * self.pace.ramp, 0.0]] if rests else []
        if rows[near, 1] < 0.98 * normal:
            values = np.geomspace(max(rows[near, 1], 1e-3), normal, steps + 1)[1:]
            more += np.column_stack([rows[near, 0] + sense * _LEAST_TIME * np.arange(1, steps + 1), values]).tolist()
        else:
            rows[near, 1] = normal
        rows = np.vstack([rows, *more])
        return rows[np.argsort(rows[:, 0], kind="stable")]

    def _variable_speed(self, index: int, gate: Gate, pumps: Pumps) -> None:
        speeds = pumps.speeds_for(self.way.shares, (self.way.after - self.way.before)[:, index])
        rows = self._framed(self._rows(speeds, _SPEED_ERROR), pumps.running_speed, rests := self._rests(gate))
        if self.is_start:
            self.initial[gate.name] = "stopped" if rests else _figures(rows[0, 1:], 4)[0]
        self._schedule(index, gate.name, ("start" if self.is_start else "stop") if rests else "set", rows)

    def _openings(self, index: int, valve: str, drops: Array, part: slice = slice(None)) -> Array:
        """Rows for a valve that takes up these pressures, over a part of the way."""
        gate, shares, keys = self.line.gates[index], self.way.shares[part], self.line.model.devices[valve]
        assert isinstance(keys, Capacity)
        drops = np.maximum(drops[part], 1.0)
        openings, wider = (
            opening_for(keys, gate.site.bore, drops / (gate.site.density * np.maximum(each * gate.flow, 1e-9) ** 2))
            * (each > 0)
            for each in (shares, shares + _FLOW_ERROR)
        )
        error = np.maximum(wider - openings, openings * np.minimum(_PRESSURE_ERROR / (2 * drops), 0.5))
        return _thinned(self.times[part], openings, error + 1e-9)

    def _throttle(self, index: int, valve: str, rows: Array, rests: bool = False) -> Array:
        normal = getattr(self.line.model.devices[valve], "opening", 1.0)
        rows = self._framed(rows, normal, rests and bool(self.way.shares.min()), steps=4)
        if rows[:, 1].min() >= normal:
            return rows
        if self.is_start:
            self.initial[valve] = _figures(rows[0, 1:], 3)[0] or "closed"
        self._schedule(index, valve, "open" if self.is_start else "close", rows)
        return rows

    def _stages(self, pumps: Pumps, heads: Array, rises: Array) -> np.ndarray:
        """How many run at each time: as few as leave the valve throttled, and each change well after the last."""
        towards_normal = slice(None, None, 1 if self.is_start else -1)
        needed = np.ceil(rises / (_LOADED * np.maximum(heads, 1.0) / pumps.stages))[towards_normal].clip(
            1, pumps.stages
        )
        needed, apart = np.maximum.accumulate(needed), max(math.ceil(_SWITCHING / self.times[1]), 1) + 1
        needed[-2:] = pumps.stages
        for at in range(len(needed) - 2, -1, -1):
            needed[at] = max(needed[at], needed[min(at + apart, len(needed) - 1)] - 1)
        return needed.astype(int)[towards_normal]

    def _switch(self, index: int, at: float, units: Sequence[str], apart: float = 0.0) -> None:
        """These units, one after another from the time `at`. The last to start is the first to stop."""
        action, order = ("start", units) if self.is_start else ("switch_off", units[::-1])
        for number, unit in enumerate(order):
            time = float(round(self.delays[index] + at + number * (apart or self.pace.unit_delay)))
            self.events.append({"at": time, "device": unit, "action": action})
            self.initial |= {unit: "stopped"} if self.is_start else {}

    def _switched(self, index: int, gate: Gate, pumps: Pumps) -> None:
        """With no throttling. A station that switches fewer units than the others spreads them over the same time."""
        if not self._rests(gate):
            running = self.lesser.units[index] if self.lesser.units else pumps.stages
            if units := pumps.units[running:] * (pumps.stages > 1):
                apart = self.pace.unit_delay * self.rounds / len(units)
                self._switch(index, (apart - self.pace.unit_delay) / 2, units, apart)
            return
        apart = self.pace.unit_delay
        if self.is_start and pumps.valve:
            run_up = 5.0 * math.ceil(1.5 * run_up_time(self.line, gate.name) / 5)
            apart, first = (apart, 1) if pumps.stages > 1 else (run_up, len(pumps.units))
            opening = getattr(self.line.model.devices[pumps.valve], "opening", 1.0)
            rows = np.array([[0.0, 0.0], [self._stroke(pumps.valve, VALVE_TIME), opening]])
            self._schedule(index, pumps.valve, "open", rows + np.array([first * run_up, 0.0]))
            self.initial[pumps.valve] = "closed"
        self._switch(index, 0.0, pumps.units, apart)

    def _fixed_speed(self, index: int, gate: Gate, pumps: Pumps) -> None:
        """Its first units start against the shut valve, and each further one as the valve throttles for it."""
        assert pumps.valve is not None
        rests, run_up = self._rests(gate), run_up_time(self.line, gate.name)
        if not self.pace.ramp and (rests or self.lesser.units):
            self._switched(index, gate, pumps)
            return
        heads = np.array(list(map(pumps.most, self.way.shares.tolist())))
        rises = (self.way.after - self.way.before)[:, index]
        running, parts = self._stages(pumps, heads, rises), []
        changes = (np.flatnonzero(np.diff(running)) + 1).tolist()
        for first, last in pairwise([0, *changes, len(running) - 1]):
            parts.append(
                self._openings(
                    index, pumps.valve, heads * running[first] / pumps.stages - rises, slice(first, last + 1)
                )
            )
            if first:  # a unit gives head only in the last part of its run-up, and the first of its run-down
                unit, at = int(running[first - 1 : first + 1].min()), self.times[first]
                self._switch(index, at - run_up / 2 * self.is_start, [pumps.units[unit]])
                parts[-1][0, 0] += min(run_up / 2, 0.9 * (parts[-1][1, 0] - at)) if len(parts[-1]) > 1 else run_up / 2
        rows = self._throttle(index, pumps.valve, np.vstack(parts), rests)
        if rests:
            units = pumps.units if pumps.stages == 1 else pumps.units[: running.min()]
            before = (len(units) - 1) * self.pace.unit_delay + math.ceil(1.5 * run_up)
            self._switch(index, rows[0, 0] - before if self.is_start else rows[-1, 0], units)

    def _holding_valve(self, index: int, gate: Gate) -> None:
        """Before a stop it raises the back pressure, and after a start it lets that go."""
        leg, way = self.line.legs[index], self.way
        far, near = (0, -1) if self.is_start else (-1, 0)
        held = (way.before if gate.kind == "sustaining" else way.after)[:, index].copy()
        normal, lead, lift = held[near], max(leg.travel_time, _LEAST_TIME), 0.0
        if gate.kind == "sustaining":
            room = window(leg, leg.rise(1.0), quiet=True)[1] - normal
            lift = float(np.clip(self.states.hold - self.states.spare[index], 0.0, max(room / 2, 0.0)))
            held += lift * (way.shares**2 - way.shares[far] ** 2) / max(1 - way.shares[far] ** 2, 1e-9)
            held[far] += _SEATED * (way.shares[far] == 0)
        rows = self._rows(np.maximum(held, _VACUUM), _PRESSURE_ERROR)
        if self.is_start:
            at = float(round(self.delays[index] + rows[-1, 0] + _LEAST_TIME))
            follows_flow = isinstance(self.line.model.devices[gate.name], BackPressureValve)  # and takes over by itself
            move = {} if follows_flow else {"over": round(2 * lead)}
            self.events.append({"at": at, "device": gate.name, "action": "reset"} | move)
            self.set_points[gate.name] = self._dialled(rows[0, 1])
        elif lift or not self.pace.is_plain:
            rows = np.vstack([[-lead, normal], rows])
        self._schedule(index, gate.name, "set", rows, "pressure_schedule")

    def _shut_in(self) -> None:
        """The valves that hold the line open first in a start from rest, and shut last in a shutdown."""
        valves = [gate.name for gate in self.line.gates if gate.kind in ("sustaining", "reducing")]
        if not self.first.share:
            self.initial |= dict.fromkeys(valves, "closed")
            stroke = max(self._stroke(name, _LEAST_TIME) for name in valves)
            action, at = "open", min(event["at"] for event in self.events) - stroke
        elif not self.last.share:
            action, at = "close", round(max(map(_end_of, self.events)) + self.round_trip)
        else:
            return
        for name in valves:
            is_plain = name == BACK_PRESSURE and not self.line.holds_back
            move = {"schedule": self._even_stroke()} if is_plain else {"over": self._stroke(name, _LEAST_TIME)}
            self.events.append({"at": at, "device": name, "action": action} | move)

    def _even_stroke(self) -> list[tuple[float, float]]:
        """Of a plain delivery valve, so that the flow of the column before it changes evenly."""
        gate, level, keys = self.line.gates[-1], self.line.legs[-1].level, self.line.model.devices[BACK_PRESSURE]
        assert isinstance(keys, Capacity)
        column = 0.0 if level is None else gate.site.density * GRAVITY * (level - gate.site.elevation)
        drops = max(column - self.line.line.outlet.pressure, _LEAST_DRIVE) * (1 - _STROKE**2)
        openings = [
            0.0,
            *_figures(opening_for(keys, gate.site.bore, drops / (gate.site.density * (_STROKE * gate.flow) ** 2)), 3),
            1.0,
        ]
        times = np.linspace(0.0, max(self.pace.ramp, 2 * self.round_trip), len(openings)).round().tolist()
        return list(zip(times, openings if self.is_start else openings[::-1], strict=True))[1:]

    def keys(self) -> dict[str, Any]:
        """Of its scenario, whose first event is at the time 0."""
        shift = -min(event["at"] for event in self.events)
        events = sorted((event | {"at": round(event["at"] + shift, 1)} for event in self.events), key=lambda e: e["at"])
        keys: dict[str, Any] = {"events": events, "initial": self.initial, "set_points": self.set_points}
        if not self.first.share:
            parts = zip(self.line.legs[1:], self.first.pressures[1:].tolist(), strict=True)
            least = {
                each.node: max(at + float(each.rise(0.0).min()), _VACUUM)
                for each, at in parts
                if each.travel_time and not each.is_slack
            }
            keys["standing_pressures"] = {node: self._dialled(pressure + _HAIR) for node, pressure in least.items()}
            levels = ((each.node, each.level) for each in self.line.legs)
            keys["standing_levels"] = {node: round(level, 1) for node, level in levels if level is not None}
        return {key: value for key, value in keys.items() if value}


def _end_of(event: Mapping[str, Any]) -> float:
    rows = event.get("schedule") or event.get("pressure_schedule") or [[event.get("over", 0.0)]]
    return float(event["at"] + rows[-1][0])
