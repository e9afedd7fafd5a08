"""What dampers and air vessels have in common: the gas process, and the inlet from the line."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from devices.base import Behaviour, inlet_impedance
from devices.cushions import gas
from devices.valves.capacity import bore_resistance
from network.declare import units
from network.declare.base import Declaration
from network.declare.quantities import Length, NonNegative, Pressure, Quantity, resolved
from network.declare.table import Array
from network.equipment import SideDevice, Site
from network.errors import InputError
from network.notes import Note
from network.steady.state import SteadyState

_ADIABATIC = 1.4  # of air and nitrogen
USUAL_EXPONENT = 1.2
_HELD = 10.0  # Pa


class Throat(Declaration):
    """The connection between the line and a damper or an air vessel."""

    diameter: Annotated[float | Literal["auto"], Quantity(units.BORE, above=0, auto=True)]
    """Its bore."""
    loss_in: NonNegative = 1.5
    """K in Δp = K ρv²/2, for flow into the device. The default is a sharp entry and a sudden exit."""
    loss_out: NonNegative = 1.5
    """K for flow out of the device."""
    length: Length | None = None
    """Of the connecting pipe, if the inertia of its liquid matters."""


class Housing(SideDevice):
    """A side device that holds gas."""

    polytropic_exponent: Annotated[float, Quantity(least=1, most=1.67)] | None = None
    """n in p Vⁿ = constant; 1.2 by default."""
    heat_transfer: Annotated[float, Quantity(units.HEAT_TRANSFER, least=0)] | None = None
    """Instead of an exponent: the gas exchanges heat with the liquid through its surface, with this coefficient."""
    inlet: Throat | None = None
    """Without it, the device has the node's own pressure."""
    fill_pressure: Pressure | None = None
    """The steady pressure at it, in a sealed system that has no other reference."""

    @model_validator(mode="after")
    def _one_process(self) -> Self:
        self._at_most_one("polytropic_exponent", "heat_transfer")
        return self


class HousingBehaviour(Behaviour):
    keys: Housing

    @property
    def holds_pressure(self) -> bool:
        return self.keys.fill_pressure is not None

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        if (fill := self.keys.fill_pressure) is None:
            return []
        place = "devices", name, "fill_pressure"
        if abs(steady.pressure(self.keys.at) - fill) > _HELD:
            raise InputError("goes with a sealed system, but a reservoir, a demand or another vessel acts here", place)
        if steady.port(name)["mode"] != gas.FREE:
            raise InputError("leaves it at its stop, where it holds no pressure; compare it with the precharge", place)
        return []

    def impedance(self, record: Any, port: Any, omega: Array, amplitude: Array) -> Array | None:
        """The gas is isothermal where it is slow beside its exchange of heat."""
        if port["mode"] != gas.FREE:
            return None
        relaxing = record["conductance"] / record["ambient"]
        exponent = (1j * omega * record["exponent"] + relaxing) / (1j * omega + relaxing)
        stiffness = exponent * record["ambient"] / record["volume"] ** 2 + record["wall_slope"]
        return stiffness / (1j * omega * port["density"]) + inlet_impedance(record, omega, amplitude)

    def _housing(self, site: Site, surface: float) -> dict[str, Any]:
        """Its part of the record, for gas with this surface."""
        keys = self.keys
        values = {
            "exponent": (keys.polytropic_exponent or USUAL_EXPONENT) if keys.heat_transfer is None else _ADIABATIC,
            "conductance": (_ADIABATIC - 1) * (keys.heat_transfer or 0.0) * surface * site.temperature,
            "atmosphere": site.atmosphere,
            "fill_pressure": math.nan if keys.fill_pressure is None else keys.fill_pressure,
            "impedance": site.least_impedance,
            "stop_event": gas.EXPANDED,
        }
        if keys.inlet is not None:
            diameter = resolved(keys.inlet.diameter)
            values["loss_in"] = keys.inlet.loss_in * bore_resistance(diameter)
            values["loss_out"] = keys.inlet.loss_out * bore_resistance(diameter)
            values["inertance"] = (keys.inlet.length or 0.0) / (math.pi * diameter**2 / 4)
        return values
