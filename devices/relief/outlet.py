"""What relief valves and rupture discs have in common: where the liquid goes, and what is reported of it."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from devices.base import Behaviour, DeviceLimit, LastingFlow, Output, Traits
from devices.relief import vent
from devices.valves.capacity import kv_resistance
from network.declare.base import Name
from network.declare.quantities import Pressure, Quantity, Time, resolved
from network.declare.units import VOLUME
from network.equipment import Device, PreparedDevice, SideDevice, Site
from network.errors import InputError
from network.notes import Figure, Note, warning
from network.steady.state import SteadyState


class Outlet(SideDevice):
    """A side device that relieves the line."""

    back_pressure: Pressure = 0.0
    """At its outlet, at the node's elevation: that of a tank, or by default the atmosphere."""
    tank_volume: Annotated[float | Literal["auto"], Quantity(VOLUME, least=0, auto=True)] | None = None
    """The room in the tank that it vents to. To relieve more breaks a limit."""
    tank: Name | None = None
    """A name for that tank. All that name it share it, and one of them gives its `tank_volume`."""
    continuous: bool = False
    """Whether it may discharge for good, as one does that returns the liquid to the suction tank."""

    @model_validator(mode="after")
    def _fills_no_tank(self) -> Self:
        if self.continuous and (self.tank_volume is not None or self.tank):
            raise InputError("a discharge that never stops fills any tank; leave out this or the tank", ("continuous",))
        return self

    def _above_back_pressure(self, *keys: str) -> None:
        for key in keys:
            if (pressure := getattr(self, key)) not in (None, "auto") and pressure <= self.back_pressure:
                raise InputError("must be above back_pressure, which by default is the atmosphere", (key,))


def check_tanks(devices: Mapping[str, Device]) -> None:
    """Each tank that has a name has one volume."""
    tanks: dict[str, dict[str, Outlet]] = {}
    for name, device in devices.items():
        if isinstance(device, Outlet):
            tanks.setdefault(device.tank or name, {})[name] = device
    for tank, outlets in tanks.items():
        volumes, last = {each.tank_volume for each in outlets.values()} - {None}, list(outlets)[-1]
        if len(volumes) > 1:
            raise InputError(f"those that share '{tank}' give it different volumes", ("devices", last, "tank_volume"))
        if not volumes and outlets[last].tank:
            raise InputError("one of those that share it must give its `tank_volume`", ("devices", last, "tank"))


class OutletBehaviour(Behaviour):
    keys: Outlet
    traits = Traits(
        "relief",
        (
            Output("relief_lift", "lift", "1", "relief lift"),
            Output("relief_flow", "outflow", "m3/s", "relief flow"),
            Output("relief_volume", "volume", "m3", "relief volume so far"),
            Output("relief_flow_max", "outflow_max", "m3/s", "largest relief flow", history=False),
            Output("relief_volume_total", "volume", "m3", "volume relieved in the run", history=False),
            Output("relief_volume_allowed", "tank_volume", "m3", "room in the relief tank", history=False),
            Output("relief_time_of_total", "time_of_volume", "s", "time of the last relief flow", history=False),
            Output("relief_continuous", "continuous", "1", "1 where it may discharge for good", history=False),
        ),
        labels=(Output("relief_tank", "tank", "1", "tank that it vents to"),),
        events={vent.OPENED: "opens", vent.FULLY_OPEN: "reaches full lift", vent.RESEATED: "reseats"},
        limits=(
            DeviceLimit(
                "relief_tank",
                "relief_volume_total",
                "relief_volume_allowed",
                "relief_time_of_total",
                in_steady=False,
                shared_by="relief_tank",
            ),
        ),
        lasting_flow=LastingFlow(
            "relief_discharge",
            "relief_flow",
            "the relief never shuts, so it fills any tank; stop what feeds it, or accept that with `continuous: true`",
            "relief_continuous",
            outweighs="relief_tank",
        ),
    )

    def _venting(self, site: Site, resistance: float, values: dict[str, Any]) -> PreparedDevice:
        """An ideal valve with this R at full lift, but for `values`."""
        if self.keys.back_pressure < -site.atmosphere:
            raise InputError("is below a full vacuum", ("back_pressure",))
        ideal = {
            "capacity": math.sqrt(site.density / resistance),
            "back_pressure": self.keys.back_pressure,
            "tank_volume": math.nan if self.keys.tank_volume is None else self.keys.tank_volume,
            "continuous": self.keys.continuous,
            "band": vent.LEAST_BAND,
        }
        return PreparedDevice(vent.RELIEF, ideal | values)

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        return vent.flashing(name, self.keys.at, self.keys.back_pressure, steady)


class OutletValve(Outlet):
    """An outlet that opens and shuts by itself."""

    kv: Annotated[float | Literal["auto"], Quantity(least=0, auto=True)] | None = None
    """Flow of water in m³/h at a drop of 1 bar, at full lift. With 0 it does nothing."""
    cv: Annotated[float | Literal["auto"], Quantity(least=0, auto=True)] | None = None
    """Instead of `kv`: flow of water in US gal/min at a drop of 1 psi, at full lift."""
    opening_time: Time = 0.0
    """The least time in which it goes from its seat to full lift."""
    closing_time: Time = 0.0
    """The least time in which it goes from full lift to its seat."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self._exactly_one("kv", "cv")
        return self


class OutletValveBehaviour(OutletBehaviour):
    keys: OutletValve

    @property
    def is_installed(self) -> bool:
        return bool(self.keys.kv or self.keys.cv)

    def _valve(self, site: Site, values: dict[str, Any]) -> PreparedDevice:
        keys = self.keys
        resistance = kv_resistance(resolved(keys.kv or 0.0), resolved(keys.cv or 0.0))
        times = {"opening_time": keys.opening_time, "closing_time": keys.closing_time}
        return self._venting(site, resistance, times | values)

    def response_time(self, record: Any, drives: set[int]) -> float:
        return min(self.keys.opening_time or math.inf, self.keys.closing_time or math.inf)

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        me, notes = steady.prepared[name].record[0], super().notes(name, steady)
        if me["lift"] > 0:
            text = "it is open in the steady state and relieves {flow}: the working pressure is above its set pressure"
            notes.append(warning("relief_open_at_start", name, text, flow=Figure(me["outflow"], "m³/h")))
        return notes
