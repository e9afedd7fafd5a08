"""An air vessel: gas above liquid, with a bladder or nothing between them."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from devices.base import DeviceLimit, LastingFlow, Output, Traits
from devices.cushions import gas
from devices.cushions.housing import Housing, HousingBehaviour
from devices.lookup import linear
from network.constants import GRAVITY
from network.declare import units
from network.declare.quantities import Length, Quantity, Volume, resolved
from network.declare.table import Array
from network.equipment import PreparedDevice, Site
from network.errors import InputError
from network.notes import Figure, Note, warning
from network.steady.state import SteadyState

USUAL_GAS_FRACTION = 0.5


class AirVessel(Housing):
    """A closed vessel beside the line, in which gas above the liquid cushions a surge and feeds a downsurge.

    A compressor keeps its steady level, whatever the steady pressure. With a `precharge` it is a bladder vessel.
    """

    type: Literal["air_vessel"] = "air_vessel"
    volume: Annotated[float | Literal["auto"], Quantity(units.VOLUME, least=0, auto=True)]
    """Of the whole vessel. With 0 it does nothing."""
    gas_volume: Volume | None = None
    """Of the gas in the steady state."""
    gas_fraction: Annotated[float | Literal["auto"], Quantity(above=0, below=1, auto=True)] | None = None
    """Instead of `gas_volume`: its share of the vessel; 0.5 by default."""
    precharge: Annotated[float | Literal["auto"], Quantity(units.PRESSURE, datum="gauge", auto=True)] | None = None
    """Instead of either: it has a bladder, and is full of gas at this pressure."""
    max_compression: Annotated[float, Quantity(above=1)] = 4.0
    """With a `precharge`: the allowed ratio of the vessel's volume to that of its gas."""
    diameter: Length | None = None
    """Of a cylinder with its bottom at the node. Without it, the weight of its liquid is left out."""
    orientation: Literal["vertical", "horizontal"] = "vertical"
    """Of the cylinder's axis. Its length follows from its volume."""
    reserve: Annotated[float, Quantity(least=0, below=1)] = 0.0
    """The share of the vessel that must stay liquid."""

    @model_validator(mode="after")
    def _holds_liquid(self) -> Self:
        self._at_most_one("gas_volume", "gas_fraction", "precharge")
        if self.orientation == "horizontal" and self.diameter is None:
            raise InputError("needs the vessel's `diameter`", ("orientation",))
        if "max_compression" in self.model_fields_set and self.precharge is None:
            raise InputError("goes with `precharge`", ("max_compression",))
        if self.gas_volume and self.volume != "auto" and 0 < self.volume <= self.gas_volume:
            raise InputError("must be less than the vessel's volume", ("gas_volume",))
        return self


def _lying(volume: float, full: float) -> Array:
    """Minus the liquid's pressure at the bottom of a horizontal cylinder, against the volume of its gas.

    Gas over the angle φ takes (φ − sin φ)/(2π) of it, and leaves the depth D (1 + cos ½φ)/2.
    """
    angle = np.linspace(0, 2 * np.pi, 121)
    return linear(volume * (angle - np.sin(angle)) / (2 * np.pi), -full * (1 + np.cos(angle / 2)) / 2)


class AirVesselBehaviour(HousingBehaviour):
    keys: AirVessel
    traits = Traits(
        "air_vessel",
        (
            Output("air_volume", "gas_volume", "m3", "gas volume in the vessel"),
            Output("air_pressure", "gas_pressure", "Pa", "gas pressure in the vessel"),
            Output("air_vessel_flow", "inflow", "m3/s", "flow into the vessel"),
            Output("air_volume_min", "volume_min", "m3", "smallest gas volume", history=False),
            Output("air_volume_max", "volume_max", "m3", "largest gas volume", history=False),
            Output("air_time_of_max", "time_of_max", "s", "time of the largest gas volume", history=False),
            Output("air_volume_allowed", "allowed", "m3", "largest allowed gas volume", history=False),
            Output("air_time_of_min", "time_of_min", "s", "time of the smallest gas volume", history=False),
            Output("bladder_volume_allowed", "least_allowed", "m3", "smallest allowed gas volume", history=False),
        ),
        events={
            gas.BOTTOMED: "its bladder fills it, so it gives no more liquid",
            gas.EXPANDED: "it drains down; its gas would enter the line, which is not simulated",
            gas.FREED: "it refills",
        },
        alarms={gas.EXPANDED: "air_vessel_drained", gas.BOTTOMED: "bladder_vessel_empty"},
        limits=(
            DeviceLimit("drain_down", "air_volume_max", "air_volume_allowed", "air_time_of_max", strict=True),
            DeviceLimit("compression", "air_volume_min", "bladder_volume_allowed", "air_time_of_min", upper=False),
        ),
        lasting_flow=LastingFlow("store_flow", "air_vessel_flow", "the vessel goes on filling or draining; stop that"),
    )

    @property
    def is_installed(self) -> bool:
        return self.keys.volume != 0

    def prepare(self, site: Site) -> PreparedDevice:
        keys = self.keys
        volume = resolved(keys.volume)
        natural = keys.gas_volume or volume * resolved(keys.gas_fraction or USUAL_GAS_FRACTION)
        values: dict[str, Any] = {"largest": volume, "allowed": volume * (1 - keys.reserve), "least_allowed": math.nan}
        if keys.precharge is not None:
            if (precharge := resolved(keys.precharge) + site.atmosphere) <= 0:
                raise InputError("is at or below a full vacuum", ("precharge",))
            # No gas can leave a bladder, so it may run empty unless it is to keep a reserve.
            values |= {
                "precharge": precharge,
                "stop_event": gas.BOTTOMED,
                "least_allowed": volume / keys.max_compression,
            }
            values |= {"natural": volume} | ({} if keys.reserve else {"allowed": math.nan})
        values = {"natural": natural, "wall": gas.SPRING} | values
        surface = (36 * math.pi * natural**2) ** (1 / 3)  # of a ball, for want of a shape
        if keys.diameter:
            area, weight = math.pi * keys.diameter**2 / 4, site.density * GRAVITY
            values["stiffness"], values["submergence"] = (
                weight / area * np.array([values["natural"], volume - values["natural"]])
            )
            surface = 2 * area + 4 * natural / keys.diameter
            if keys.orientation == "horizontal":
                depths = _lying(volume, weight * keys.diameter)
                values |= {"wall": gas.LYING, "depths": depths, "rows": len(depths)}
                surface = (math.pi / 2 + 1) * keys.diameter * volume / area + area  # when half full
        return PreparedDevice(gas.CUSHION, self._housing(site, surface) | values)

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        working, notes = steady.pressure(self.keys.at), super().notes(name, steady)
        if self.keys.precharge is None or resolved(self.keys.precharge) <= working:
            return notes
        text = "its precharge is above the working pressure of {working}, so it holds no liquid to feed a downsurge"
        return [warning("precharge_above_working", name, text, working=Figure(working, "kPa gauge"))]
