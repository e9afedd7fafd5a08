"""A relief valve, whose lift follows the pressure."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from devices.relief.outlet import OutletValve, OutletValveBehaviour
from devices.relief.vent import LEAST_BAND
from network.constants import ATMOSPHERE
from network.declare.quantities import AUTO, Quantity, resolved
from network.declare.units import PRESSURE
from network.equipment import PreparedDevice, Site
from network.errors import InputError

OF_SET_PRESSURE = {"full_lift_pressure": 1.1, "reseat_pressure": 0.93}
"""What `auto` stands for: an overpressure of 10 %, and a blowdown of 7 %."""
_Sized = Annotated[float | Literal["auto"], Quantity(PRESSURE, least=-2 * ATMOSPHERE, datum="gauge", auto=True)]


class ReliefValve(OutletValve):
    """A valve that lets liquid out of the line when the pressure passes a set value.

    Its lift rises linearly from the set pressure to the full-lift pressure.
    """

    type: Literal["relief_valve"] = "relief_valve"
    set_pressure: _Sized
    """The line pressure at which it starts to lift."""
    full_lift_pressure: _Sized
    """The line pressure at which it is fully open. With `auto`, 10 % above a set pressure that is `auto`."""
    reseat_pressure: _Sized | None = None
    """The line pressure at which it is shut again; by default the set pressure. With `auto`, 7 % below it."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        self._above_back_pressure("set_pressure", "reseat_pressure")
        for key in OF_SET_PRESSURE:
            if (given := getattr(self, key)) is not None and (given == AUTO) != (self.set_pressure == AUTO):
                raise InputError("goes with the set_pressure: make both `auto`, or neither", (key,))
        if self.set_pressure == AUTO:
            return self
        if resolved(self.full_lift_pressure) < self.set_pressure:
            raise InputError("cannot be below set_pressure", ("full_lift_pressure",))
        if self.reseat_pressure is not None and resolved(self.reseat_pressure) > self.set_pressure:
            raise InputError("cannot be above set_pressure", ("reseat_pressure",))
        return self


class ReliefValveBehaviour(OutletValveBehaviour):
    keys: ReliefValve

    def prepare(self, site: Site) -> PreparedDevice:
        keys, opens = self.keys, resolved(self.keys.set_pressure)
        band = max(resolved(keys.full_lift_pressure) - opens, LEAST_BAND)
        blowdown = 0.0 if keys.reseat_pressure is None else max(opens - resolved(keys.reseat_pressure), 0.0)
        return self._valve(site, {"set_pressure": opens, "band": band, "blowdown": blowdown})
