"""A piston, plunger or diaphragm pump, whose flow follows its crank whatever the pressure."""

import math
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from devices.base import Behaviour, Command, Order, Output, Traits, cut_motor, move
from devices.lookup import look_up
from devices.pumps import piecewise
from network.compiled import hot, record
from network.cycle import SAMPLES, Cycle
from network.declare import units
from network.declare.quantities import Duration, PositiveFlow, Quantity
from network.declare.table import Array
from network.equipment import InlineDevice, PreparedDevice, Site
from network.errors import InputError
from network.notes import Figure, Note, assumption
from network.solver.port import COASTING, SWITCH_PRESSURE, Law, hold_flow, lose
from network.steady.state import SteadyState

_DISPLACING, _PASSING = range(2)
_FADE_IN = 8.0  # turns
_HIGHEST_SPEED = 2.0

_RECORD = record(
    flow=float,  # the mean, at rated speed
    frequency=float,  # of the crank, at rated speed
    run_down=float,
    surplus=np.intp,  # delivered beyond the mean since the turn began, in the volume of one turn
    rows=np.int64,
    turns=float,
    faded=float,  # the share of the pulsation, from 0 to 1
    speed=float,
)


@hot
def _speed(me: Any, port: Any) -> float:
    if port.drive != COASTING:
        return port.setting
    return max(me.speed - min(port.dt, port.time - port.since) / me.run_down, 0.0)


@hot
def _surplus(me: Any, turns: float) -> float:
    """A pump that runs at the start does so with its mean flow, so its pulsation fades in without a jolt."""
    share = min(me.faded + turns / _FADE_IN, 1.0)
    return share**2 * (3 - 2 * share) * look_up(me.surplus, me.rows, turns % 1.0)[0]


@hot
def _displaced(me: Any, port: Any) -> float:
    """The mean mass flow in a step's time about this moment, so that no coarse step changes the volume pumped."""
    speed = _speed(me, port)
    turned = speed * me.frequency * port.dt
    pulsation = (_surplus(me, me.turns + turned) - _surplus(me, me.turns)) / turned if turned > 0 else 0.0
    return port.density * me.flow * speed * max(1 + pulsation, 0.0)


def _residual(me: Any, port: Any) -> None:
    """Q = α Q_mean q(θ), for the crank angle θ. Its valves let more through if the suction pressure is the higher."""
    flow = _displaced(me, port)
    if port.mode == _DISPLACING:
        hold_flow(port, flow)
        if port.drop > SWITCH_PRESSURE:
            port.next_mode = _PASSING
    else:
        lose(port, 0.0, 0.0)
        if (flow - port.flow) * port.impedance > SWITCH_PRESSURE:
            port.next_mode = _DISPLACING


def _commit(me: Any, port: Any) -> None:
    me.speed = port.setting = _speed(me, port)
    if port.dt == 0:
        me.faded = 1.0 if me.speed == 0 else 0.0
    me.turns += me.speed * me.frequency * port.dt


_LAW = Law(_RECORD, _residual, _commit)


class DisplacementPump(InlineDevice):
    """A piston, plunger or diaphragm pump, whose flow pulsates with its crank and does not depend on the pressure."""

    type: Literal["displacement_pump"] = "displacement_pump"
    flow: PositiveFlow
    """Its mean flow at rated speed."""
    speed: Annotated[float, Quantity(units.ROTATION, above=0)]
    """Of its crank."""
    cylinders: Annotated[int, Field(ge=1, le=24)] = 1
    """How many it has. Their strokes are evenly spaced."""
    acting: Literal["single", "double"] = "single"
    """Whether each cylinder delivers on one stroke or on both."""
    crank_ratio: Annotated[float, Quantity(least=0, most=0.5)] = 0.0
    """The crank's radius over the connecting rod's length, often 0.2. With 0 the strokes are sinusoidal."""
    rod_ratio: Annotated[float, Quantity(least=0, below=1)] = 0.0
    """If double acting: the piston rod's diameter over the piston's."""
    relative_speed: Annotated[float, Quantity(above=0, most=_HIGHEST_SPEED)] = 1.0
    """Its speed in normal running, as a fraction of rated."""
    running: bool = True
    """False for a standby pump, which stands still until it is started."""
    run_down: Duration | None = None
    """The time in which it stops from rated speed after a trip. By default that of one turn."""

    @model_validator(mode="after")
    def _has_rod(self) -> Self:
        if self.rod_ratio and self.acting != "double":
            raise InputError("goes with `acting: double`", ("rod_ratio",))
        return self


@lru_cache(maxsize=32)
def _strokes(cylinders: int, crank: float, back: float) -> tuple[Array, Array]:
    """At even angles through one turn, with both ends: the volume so far, and the flow, each as a share of a turn's.

    A piston has covered x = [1 − cos θ − (1 − √(1 − λ² sin² θ))/λ]/2 of its stroke, θ after its inner dead centre.
    `back` is the area that delivers on the way back.
    """
    spacing = (1.0 if cylinders % 2 or not back else 0.5) / cylinders
    turns = np.linspace(0, 1, SAMPLES + 1)[:, None] + spacing * np.arange(cylinders)
    sine, cosine = np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)
    root = np.sqrt(1 - (crank * sine) ** 2)
    place, pace = (1 - cosine - crank * sine**2 / (1 + root)) / 2, np.pi * sine * (1 - crank * cosine / root)
    is_out = turns % 1 < 0.5
    volume = (np.floor(turns) * (1 + back) + np.where(is_out, place, 1 + back * (1 - place))).sum(axis=1)
    whole = cylinders * (1 + back)
    return (volume - volume[0]) / whole, np.where(is_out, pace, -back * pace).sum(axis=1) / whole


class DisplacementPumpBehaviour(Behaviour):
    keys: DisplacementPump
    traits = Traits(
        "displacement_pump",
        (Output("crank_speed", "speed", "1", "speed of the displacement pump, as a fraction of rated"),),
        states={"running": None, "stopped": 0.0},
        actions=("start", "stop", "trip", "switch_off", "set"),
        highest_setting=_HIGHEST_SPEED,
    )
    destroys_drag_reducer = needs_liquid = raises_pressure = is_one_way = True

    @property
    def setting(self) -> float:
        return self.keys.relative_speed if self.keys.running else 0.0

    @property
    def working_setting(self) -> float:
        return self.keys.relative_speed

    @property
    def _turn(self) -> float:
        return 2 * math.pi / self.keys.speed

    def _strokes(self) -> tuple[Array, Array]:
        keys = self.keys
        return _strokes(keys.cylinders, keys.crank_ratio, (1 - keys.rod_ratio**2) * (keys.acting == "double"))

    def prepare(self, site: Site) -> PreparedDevice:
        turns, (volume, flow) = np.linspace(0, 1, SAMPLES + 1), self._strokes()
        surplus = piecewise.hermite(turns, volume - turns - (volume - turns)[:-1].mean(), flow - 1)
        values = {"flow": self.keys.flow, "frequency": 1 / self._turn, "run_down": self.keys.run_down or self._turn}
        return PreparedDevice(_LAW, values | {"surplus": surplus, "rows": len(surplus)})

    def cycle(self, setting: float) -> Cycle | None:
        if not setting:
            return None
        keys, period = self.keys, self._turn / setting
        ripples = keys.cylinders * (2 if keys.cylinders % 2 or keys.acting == "double" else 1)
        return Cycle(period, period / ripples, setting * keys.flow * self._strokes()[1][:-1], _FADE_IN)

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        text = (
            "its valves are ideal, and the liquid in its cylinders does not compress; real pumps add higher harmonics"
        )
        notes = [assumption("ideal_strokes", name, text)]
        if self.keys.run_down is None:
            text = "after a trip it stops in one turn's time, {time}"
            notes.append(assumption("run_down_assumed", name, text, time=Figure(self._turn, "s", ".3g")))
        return notes

    def orders(self, command: Command) -> list[Order]:
        if command.action in ("trip", "switch_off"):
            return [cut_motor(command)]
        return move(command, {"start": self.keys.relative_speed, "stop": 0.0}.get(command.action))

    def response_time(self, record: Any, drives: set[int]) -> float:
        cycle = self.cycle(max(float(record["speed"]), self.working_setting * bool(drives)))
        return min(cycle.quickest if cycle else math.inf, float(record["run_down"]) if COASTING in drives else math.inf)
