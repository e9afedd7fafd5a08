"""A valve that moves when it is told to."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from devices.base import Behaviour, Command, Order, Output, Traits, valve_orders
from devices.lookup import linear, look_up
from devices.valves.capacity import SHUT, Capacity, bore_resistance, open_resistance, part_open
from devices.valves.typical import LOSSES, ValveKind, added_losses
from network.compiled import record
from network.declare.base import TABLE_OR_VALUE
from network.declare.quantities import Duration, Fraction, Quantity
from network.declare.table import Array, Column, Columns, Table
from network.equipment import InlineDevice, PreparedDevice, Site
from network.errors import InputError
from network.notes import Note, assumption
from network.solver.port import Law, hold_flow, throttle
from network.steady.state import SteadyState

_SEATING = 0.05  # an equal-percentage trim never reaches zero, so the last of its travel is linear

_QUARTER_TURN = 90.0  # degrees
_UNPRINTED = 1 / 3  # of the travel; a maker's table may leave out this much next to the seat

_AreaTable = Annotated[
    Table,
    Columns(
        Column("opening", aliases=("travel", "position")), Column("area", aliases=("tau", "kv", "cv")), any_order=True
    ),
]
_Characteristic = Annotated[_AreaTable | Literal["linear", "equal_percentage", ValveKind], TABLE_OR_VALUE]


def _residual(me: Any, port: Any) -> None:
    """Δp = ρ R Q|Q|/τ², which is K ρ v|v|/(2τ²), with Δp in Pa, Q in m³/s and τ the fraction of its effective area.

    The loss is that of steady, turbulent flow, which neither chokes nor cavitates.
    """
    area = look_up(me.areas, me.rows, port.setting)[0]
    if area < SHUT:
        hold_flow(port, 0.0)
    else:
        throttle(port, part_open(me.resistance, me.bore, area))


_LAW = Law(record(resistance=float, bore=float, areas=np.intp, rows=np.int64), _residual)


class ValveSpec(Capacity):
    """A valve without a place in the network: its size, its characteristic and its steady opening."""

    characteristic: _Characteristic = "linear"
    """Effective area against opening: `linear`, `equal_percentage`, a table of `[opening, area]` with openings up to 1
    or 90°, or the typical curve of a `butterfly`, `gate`, `ball` or `globe` valve."""
    rangeability: Annotated[float, Quantity(above=1)] = 50.0
    """R in the equal-percentage law, area = R^(opening − 1)."""
    opening: Fraction = 1.0
    """Its opening in the steady state."""
    stroke_time: Duration | None = None
    """The quickest that it can close or open, as in an accident. An order with no `over` moves it at this pace."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.characteristic not in LOSSES:
            self._exactly_one("loss_coefficient", "kv", "cv")
        if isinstance(self.characteristic, Table):
            _tabulated(self, self.characteristic)
        if "rangeability" in self.model_fields_set and self.characteristic != "equal_percentage":
            raise InputError("goes with `characteristic: equal_percentage`", ("rangeability",))
        return self


class Valve(ValveSpec, InlineDevice):
    """A valve in the line, which events, protections or a controller open and close.

    It loses Δp = K ρv²/(2τ²), for the fraction τ of its full effective area.
    """

    type: Literal["valve"] = "valve"


def _tabulated(valve: ValveSpec, table: Table) -> tuple[Array, Array]:
    """Openings from 0 to 1 and their τ, from a table as a maker prints it."""
    opening, area = table.columns
    travel = opening[-1]
    # A valve that turns less than a quarter is known by its full Kv or Cv in the table.
    stops_short = 1 < travel < _QUARTER_TURN and np.isclose(area.max(), valve.kv or valve.cv or -1.0, rtol=0.01)
    if not (travel in (1, _QUARTER_TURN) or stops_short) or not 0 <= opening[0] <= _UNPRINTED * travel:
        cause = "its openings must run from 0 to 1, or to 90°, or to the angle that has the valve's kv or cv"
        raise InputError(f"{cause}; mark percentages with %", ("characteristic",))
    opening = opening / travel
    if opening[0] == 0 and area[-1] == 0:  # the travel is counted from open
        opening, area = 1 - opening[::-1], area[::-1]
    if area[0] < 0 or area[-1] <= 0 or (np.diff(area) < 0).any():
        raise InputError("its areas must not be negative, nor fall as the valve opens", ("characteristic",))
    if opening[0] > 0:
        opening, area = np.append(0.0, opening), np.append(0.0, area)
    return opening, area / area[-1]


def _typical_areas(valve: ValveSpec, bore: float, kind: str) -> Array:
    """Throttling adds the typical valve's loss to the valve's own.

    In a globe valve, or one known only by its Kv, the open loss tells the size of the seat, so it scales the curve.
    """
    opening = np.linspace(0, 1, 451)
    added, own = added_losses(kind, opening), open_resistance(valve, bore) / bore_resistance(valve.diameter or bore)
    if not own:
        return linear(opening, 1 / (1 + np.sqrt(added)))
    is_scaled = kind == "globe" or ((valve.kv or valve.cv) and valve.diameter is None)
    return linear(opening, 1 / np.sqrt(1 + added / (LOSSES[kind][1.0] if is_scaled else own)))


def _areas(valve: ValveSpec, bore: float) -> Array:
    """τ against the opening s: τ = s, or the equal-percentage law τ = R^(s − 1) for the rangeability R, or a table."""
    if isinstance(valve.characteristic, Table):
        return linear(*_tabulated(valve, valve.characteristic))
    if valve.characteristic in LOSSES:
        return _typical_areas(valve, bore, valve.characteristic)
    if valve.characteristic == "linear":
        return linear([0, 1], [0, 1])
    opening = np.linspace(_SEATING, 1, 951)
    return linear([0, *opening], [0, *valve.rangeability ** (opening - 1)])


def opening_for(valve: Capacity, bore: float, resistance: Array) -> Array:
    """The opening at which a valve beside a pipe of this bore has each R, or 1 where even that has more."""
    least, resistance = open_resistance(valve, bore), np.maximum(resistance, 1e-30)
    area = (
        np.sqrt(least / resistance)
        if least
        else 1 / (1 + np.sqrt(resistance / bore_resistance(valve.diameter or bore)))
    )
    if not isinstance(valve, ValveSpec):
        return np.minimum(area, 1.0)
    openings, areas = np.vstack([_areas(valve, bore)[:, :2], [1.0, 1.0]]).T
    return np.interp(area, areas, openings)


class ValveBehaviour(Behaviour):
    keys: Valve
    traits = Traits(
        "valve",
        (Output("opening", "setting", "1", "valve opening"),),
        states={"open": 1.0, "closed": 0.0, "shut": 0.0},
        actions=("close", "open", "set", "fail_open", "fail_shut"),
    )

    @property
    def setting(self) -> float:
        return self.keys.opening

    @property
    def stroke_time(self) -> float:
        return self.keys.stroke_time or 0.0

    def prepare(self, site: Site) -> PreparedDevice:
        areas, bore = _areas(self.keys, site.bore), bore_resistance(self.keys.diameter or site.bore)
        resistance = open_resistance(self.keys, site.bore)
        return PreparedDevice(_LAW, {"resistance": resistance, "bore": bore, "areas": areas, "rows": len(areas)})

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        if (kind := self.keys.characteristic) not in LOSSES:
            return []
        text = "the typical curve of a {kind} valve stands in for the maker's"
        return [assumption("typical_valve_curve", name, text, kind=str(kind))]

    def orders(self, command: Command) -> list[Order]:
        orders = valve_orders(command)
        if self.stroke_time and command.over is None and command.schedule is None:
            return [each._replace(over=self.stroke_time, is_paced=True) for each in orders]
        return orders
