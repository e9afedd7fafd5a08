"""A rupture disc, which bursts once and stays open."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from devices.relief import vent
from devices.relief.outlet import Outlet, OutletBehaviour
from devices.valves.capacity import bore_resistance
from network.declare.quantities import Bore, Pressure, Quantity, Time
from network.equipment import PreparedDevice, Site
from network.notes import Figure, Note, warning
from network.steady.state import SteadyState


class RuptureDisc(Outlet):
    """A disc that bursts at a set pressure, and from then on lets liquid out of the line as an orifice."""

    type: Literal["rupture_disc"] = "rupture_disc"
    burst_pressure: Pressure
    """The line pressure at which it bursts."""
    diameter: Bore
    """Of its opening once burst."""
    discharge_coefficient: Annotated[float, Quantity(above=0, most=1)] = 0.62
    """Cd in Q = Cd A √(2Δp/ρ), for the disc with its piping."""
    opening_time: Time = 0.0
    """From its burst until it is fully open."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        self._above_back_pressure("burst_pressure")
        return self


class RuptureDiscBehaviour(OutletBehaviour):
    keys: RuptureDisc
    traits = replace(
        OutletBehaviour.traits,
        states={"intact": 0.0, "burst": 1.0},
        events={vent.OPENED: "it bursts, and stays open"},
        latches=True,
        alarms={vent.OPENED: "disc_burst"},
    )

    @property
    def setting(self) -> float:
        return 0.0

    def prepare(self, site: Site) -> PreparedDevice:
        resistance = bore_resistance(self.keys.diameter) / self.keys.discharge_coefficient**2
        values = {"set_pressure": self.keys.burst_pressure, "bursts": True, "opening_time": self.keys.opening_time}
        return self._venting(site, resistance, values)

    def response_time(self, record: Any, drives: set[int]) -> float:
        return self.keys.opening_time or math.inf

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        notes, working = super().notes(name, steady), steady.pressure(self.keys.at)
        if steady.port(name)["setting"] == 0 and working > self.keys.burst_pressure:
            text = (
                "the working pressure of {working} is above its burst pressure: "
                "this steady state has it intact, and cannot last"
            )
            notes.append(warning("working_above_burst", name, text, working=Figure(working, "kPa gauge")))
        return notes
