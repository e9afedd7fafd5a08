"""Check valves: ideal, or dynamic so that reverse flow builds up and the disc slams."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from devices.base import Behaviour, Traits
from devices.lookup import linear, look_up
from devices.valves.capacity import SHUT, Capacity, bore_resistance, open_resistance, part_open
from devices.valves.typical import CheckValveKind, reverse_velocity
from network.compiled import hot, record
from network.declare import units
from network.declare.base import TABLE_OR_VALUE
from network.declare.quantities import Duration
from network.declare.table import Array, Column, Columns, Table
from network.equipment import InlineDevice, PreparedDevice, Site
from network.errors import InputError
from network.notes import Note, assumption
from network.solver.port import SWITCH_PRESSURE, Law, hold_flow, runs_back, throttle
from network.steady.state import SteadyState

_OPEN, _SEATED = range(2)
_OPENED, _CLOSED, _SLAMMED = range(1, 4)
_DECELERATIONS = np.geomspace(1e-3, 1e3, 121)  # m/s²

_RECORD = record(
    resistance=float,
    bore=float,
    area=float,
    closing_time=float,
    velocities=np.intp,
    rows=np.int64,
    # The last moment of forward flow, from which the closure and the deceleration are counted.
    forward_time=float,
    forward_flow=float,
    reversed_at=float,
    swept=float,  # the volume that must pass to lift the disc fully
    lifted=float,  # the volume that has passed since it left its seat
    is_open=np.bool_,
    slams=np.bool_,
    latches=np.bool_,
    is_latched=np.bool_,
)


@hot
def _lags(me: Any, port: Any) -> bool:
    """Whether the disc is too far from its seat, and too slow, to stop reverse flow at once."""
    return port.dt > 0 and me.lifted >= me.swept and not me.slams and (me.closing_time > 0 or me.rows > 0)


def _residual(me: Any, port: Any) -> None:
    """Open, Δp = ρ R Q|Q| as for a valve. Seated, Q = 0 until Δp > 0.

    An ideal disc seats as the flow reverses. With a closing time T_c in s, its opening is τ = 1 − t/T_c at the time t
    since then.
    """
    opening = 1.0
    if _lags(me, port) and me.closing_time > 0 and port.flow < 0:
        opening -= (port.time - min(me.reversed_at, port.time)) / me.closing_time
    if port.mode == _SEATED:
        hold_flow(port, 0.0)
        if port.drop > SWITCH_PRESSURE and not me.is_latched:
            port.next_mode = _OPEN
    else:
        throttle(port, part_open(me.resistance, me.bore, opening if opening > SHUT else 1.0))
        if runs_back(port) and not (_lags(me, port) and opening > SHUT):
            port.next_mode = _SEATED


def _commit(me: Any, port: Any) -> None:
    """With a dynamic characteristic, the disc slams once the reverse velocity reaches v_R(|dv/dt|), in m/s.

    The deceleration is the mean since the last forward flow. The slam is Joukowsky's ρ a v_R, and v_R is overshot by
    at most one step's deceleration.
    """
    # Only forward flow lifts the disc: in a line at rest it stays on its seat.
    is_open = port.mode == _OPEN and (me.is_open or port.flow * port.impedance > SWITCH_PRESSURE)
    if is_open != me.is_open:
        slammed = port.flow_before * port.impedance < -SWITCH_PRESSURE
        port.event = _OPENED if is_open else _SLAMMED if slammed else _CLOSED
        me.is_latched = me.latches and not is_open and port.dt > 0
    me.is_open, me.slams = is_open, False
    passed = max(port.flow, 0.0) * port.dt / port.density if port.dt > 0 else me.swept
    me.lifted = me.lifted + passed if is_open else 0.0
    if not runs_back(port):
        me.forward_time, me.forward_flow, me.reversed_at = port.time, port.flow, math.inf
        return
    deceleration = (me.forward_flow - port.flow) / (port.time - me.forward_time)
    me.reversed_at = min(me.reversed_at, me.forward_time + me.forward_flow / deceleration)
    if me.rows > 0:
        per_velocity = port.density * me.area
        me.slams = -port.flow / per_velocity >= look_up(me.velocities, me.rows, deceleration / per_velocity)[0]


_LAW = Law(_RECORD, _residual, _commit)


_Dynamic = Annotated[
    Table,
    Columns(
        Column("deceleration", units.ACCELERATION, ("dv/dt",)),
        Column("velocity", units.VELOCITY, ("reverse velocity", "reverse_velocity", "vr")),
        least_rows=1,
    ),
]


class CheckValveSpec(Capacity):
    """A check valve without a place in the network: what a station's `check_valve` or `bypass` holds.

    A word such as `nozzle` stands for one with that `reverse_velocity`.
    """

    closing_time: Duration | None = None
    """The disc closes linearly over this time, from the moment that the flow reverses."""
    reverse_velocity: Annotated[_Dynamic | Literal["ideal", CheckValveKind], TABLE_OR_VALUE] | None = None
    """The maker's dynamic characteristic: the reverse velocity at which it seats, against the deceleration. Or the
    typical one of a `swing`, `dual_plate` or `nozzle` valve; or `ideal`, for one that never slams."""
    stays_shut: bool = False
    """Whether it stays shut for the rest of a run, once it has closed."""

    _takes_text = True

    @model_validator(mode="before")
    @classmethod
    def _by_kind(cls, data: Any) -> Any:
        return {"reverse_velocity": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_lag(self) -> Self:
        self._at_most_one("closing_time", "reverse_velocity")
        table = self.reverse_velocity
        if isinstance(table, Table) and (table.rows.min() < 0 or table.rows[-1, 0] == 0):
            raise InputError("give decelerations and velocities as positive magnitudes", ("reverse_velocity",))
        return self


class CheckValve(CheckValveSpec, InlineDevice):
    """A valve that passes flow from `from` to `to` only.

    With no other keys it is lossless and shuts the moment the flow stops, but the verdict allows for a swing valve.
    """

    type: Literal["check_valve"] = "check_valve"

    _takes_text = False


class CheckValveBehaviour(Behaviour):
    keys: CheckValve
    traits = Traits(events={_OPENED: "opens", _CLOSED: "closes", _SLAMMED: "closes against reverse flow"})
    is_one_way = True

    def prepare(self, site: Site) -> PreparedDevice:
        keys = self.keys
        diameter = keys.diameter or site.bore
        values: dict[str, Any] = {
            "resistance": open_resistance(self.keys, site.bore),
            "bore": bore_resistance(diameter),
            "area": math.pi * diameter**2 / 4,
            "swept": math.pi * diameter**3 / 16,  # a lift of a quarter of the bore uncovers its whole area
            "closing_time": keys.closing_time or 0.0,
            "latches": keys.stays_shut,
        }
        if keys.reverse_velocity not in (None, "ideal"):
            rows = self._dynamic(diameter)
            table = linear(*(rows if rows[0, 0] == 0 else np.vstack([[0, 0], rows])).T)
            values |= {"velocities": table, "rows": len(table)}
        return PreparedDevice(_LAW, values)

    def _dynamic(self, diameter: float) -> Array:
        if isinstance(given := self.keys.reverse_velocity, Table):
            return given.rows
        return np.column_stack([_DECELERATIONS, reverse_velocity(str(given), diameter, _DECELERATIONS)])

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        if not isinstance(kind := self.keys.reverse_velocity, str) or kind == "ideal":
            return []
        text = "the typical dynamic curve of a {kind} check valve stands in for the maker's; slams may differ twofold"
        return [assumption("typical_check_valve_curve", name, text, kind=kind.replace("_", "-"))]

    def response_time(self, record: Any, drives: set[int]) -> float:
        """A dynamic characteristic has none: its pace is that of whatever stops the flow, which the grid resolves."""
        return self.keys.closing_time or math.inf
