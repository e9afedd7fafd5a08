"""A pump station of the `line` shorthand, as the user declares it."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from devices.pumps.pump import PumpSpec
from devices.registry import AnyDevice
from devices.valves.check_valve import CheckValveSpec
from devices.valves.valve import ValveSpec
from network.declare import units
from network.declare.base import Declaration, Name, given_keys
from network.declare.quantities import PositivePressure, Pressure, Quantity, Temperature, Time
from network.drag.reducer import DragReducer
from network.equipment import SideDevice
from network.errors import InputError, Place, unknown
from transient.logic.controls import Tuning

_SIDES = ("suction", "discharge")
# How its parts act, in groups of keys that go together. Left out, each would be the quickest or the most ideal.
_MANNERS = (("delay",), ("closing_time", "reverse_velocity"), ("by", "valve"), *((key,) for key in Tuning.model_fields))


class Trip(Declaration):
    """Cuts a station's motors when a pressure stays beyond a threshold."""

    pressure: Pressure
    """The threshold."""
    delay: Time = 0.0
    """How long the pressure must stay beyond it."""


class StationControl(Tuning):
    """Keeps a station's suction up and its discharge down, whichever is at risk."""

    by: Literal["speed", "throttle"] = "speed"
    """By the pumps' speed, or by a valve after them."""
    suction: Pressure | None = None
    """The least suction pressure."""
    discharge: Pressure | None = None
    """The greatest discharge pressure."""
    valve: ValveSpec | None = None
    """The throttle. By default a linear valve of the line's bore with a loss coefficient of 2."""

    @model_validator(mode="after")
    def _has_set_point(self) -> Self:
        if self.suction is None and self.discharge is None:
            raise InputError("needs a suction or a discharge pressure to hold")
        if self.valve is not None and self.by != "throttle":
            raise InputError("a valve goes with `by: throttle`", ("valve",))
        return self


class Station(Declaration):
    """A station, or under `station` the defaults for all of them. A key given for one replaces the default."""

    at: Annotated[float | Literal["auto"], Quantity(units.LENGTH, auto=True)] | None = None
    """Its chainage."""
    pump: PumpSpec | None = None
    """Each of its pumps."""
    pumps: Annotated[int, Field(ge=1, le=24)] = 1
    """How many pumps it has."""
    arrangement: Literal["series", "parallel"] = "series"
    """In parallel, each pump has its own check valve."""
    check_valve: CheckValveSpec = Field(default_factory=CheckValveSpec)
    """The check valve after the pumps: its keys, or its kind, such as `nozzle`."""
    bypass: CheckValveSpec = Field(default_factory=CheckValveSpec)
    """The check valve in the bypass, likewise."""
    unit_bypass: bool = False
    """Whether each of its pumps in series has a check valve round it, so that it can stand while the others run."""
    discharge_valve: ValveSpec | None = None
    """A valve after the check valve, against which its pumps can start. The bypass goes round it."""
    min_suction: Pressure | None = None
    """A limit on the suction pressure, in steady flow and in transients."""
    max_pressure: PositivePressure | None = None
    """The rating of its pumps and piping, which is treated as an MAOP. By default that of the pipe that it feeds."""
    max_suction: PositivePressure | None = None
    """The rating of its suction side, where that differs from `max_pressure`."""
    low_suction_trip: Trip | None = None
    """Trips the station under this suction pressure."""
    high_discharge_trip: Trip | None = None
    """Trips the station over this discharge pressure."""
    trips_with: dict[Name, Time] = {}
    """Other stations whose trip trips this one, or valves whose closing does, each with a delay."""
    control: StationControl | None = None
    """PID pressure control."""
    heat_to: Temperature | None = None
    """A heater before its pumps warms the oil to this temperature."""
    heater_power: Annotated[float, Quantity(units.POWER, above=0)] | None = None
    """The most that the heater can give."""
    drag_reducer: DragReducer | None = None
    """Injected after its pumps."""
    devices: dict[Name, AnyDevice] = {}
    """Dampers, relief valves and other side devices, each `at` its `suction` or `discharge`. They move with it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unit_bypass and self.arrangement == "parallel":
            raise InputError("goes with pumps in series", ("unit_bypass",))
        for name, device in self.devices.items():
            if not isinstance(device, SideDevice):
                raise InputError("only a device that stands `at` one node can belong to a station", ("devices", name))
            if device.at not in _SIDES:
                raise InputError(unknown("side", device.at, _SIDES), ("devices", name, "at"))
        return self


def pump_names(name: str, station: Station) -> tuple[str, ...]:
    return tuple(f"{name}.pump{number}" for number in range(1, station.pumps + 1))


def with_defaults(station: Station, defaults: Station) -> Station:
    """A key of its own replaces the default, but a trip, check valve or control keeps the default's manner."""
    keys = given_keys(station)
    for key, own in keys.items():
        if isinstance(own, Trip | CheckValveSpec | StationControl) and (usual := getattr(defaults, key)):
            unsaid = {each for group in _MANNERS if own.model_fields_set.isdisjoint(group) for each in group}
            keys[key] = own.model_copy(update={each: it for each, it in given_keys(usual).items() if each in unsaid})
    return defaults.model_copy(update=keys)


def is_overridden(place: Place, stations: Iterable[Declaration]) -> bool:
    """Whether each of these replaces what stands at `place` within their defaults."""
    may_be_kept = len(place) > 1 and any(place[1] in group for group in _MANNERS)
    return bool(place) and not may_be_kept and all(place[0] in each.model_fields_set for each in stations)
