"""A leak or a burst: a hole in the line that an event opens, or that is open from the start."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from devices.base import Behaviour, Command, Order, Output, Traits, move
from devices.relief.vent import TALLY, flashing, is_venting, tally, vent
from devices.tanks.air_valve import air_vent
from devices.valves.capacity import SHUT, bore_resistance
from network.compiled import record
from network.constants import ROOM_TEMPERATURE
from network.declare.quantities import Bore, Fraction, PositiveFlow, Pressure, Quantity
from network.equipment import PreparedDevice, SideDevice, Site
from network.errors import InputError
from network.notes import Note, warning
from network.solver.port import Law
from network.steady.state import SteadyState

_SHARP_EDGE = 0.61
_ORIFICE = 0.5


def _residual(me: Any, port: Any) -> None:
    """Q = s Q_r (Δp/Δp_r)^γ while Δp > 0, and otherwise 0. A hole has Q = s Cd A √(2Δp/ρ), with γ = 1/2.

    s is the opening, Δp the pressure above that outside in Pa, and Q_r the flow in m³/s at Δp_r. The liquid does not
    flash, and none is drawn in.
    """
    if not is_venting(port, me.outside if port.setting > SHUT else math.inf):
        return
    rated = port.setting * me.rated_flow
    driven = rated * (max(port.p_from - me.outside, 0.0) / me.rated_drop) ** me.exponent
    if port.flow > 0:
        drop = me.rated_drop * (port.flow / rated) ** (1 / me.exponent)
        vent(port, me.outside + drop, drop / (me.exponent * port.flow), driven)
    else:
        vent(port, me.outside + port.impedance * port.flow, port.impedance, driven)


def _commit(me: Any, port: Any) -> None:
    tally(me, port)


_LAW = Law(record(outside=float, rated_flow=float, rated_drop=float, exponent=float, **TALLY), _residual, _commit)


class Leak(SideDevice):
    """A hole in the line, which an event bursts or which is open from the start.

    It has a given diameter, or passes a given flow at a given pressure.
    """

    type: Literal["leak"] = "leak"
    diameter: Bore | None = None
    """Of the hole, when fully open."""
    discharge_coefficient: Annotated[float, Quantity(above=0, most=1)] | None = None
    """With `diameter`: Cd in Q = Cd A √(2Δp/ρ); 0.61 by default."""
    flow: PositiveFlow | None = None
    """Instead of `diameter`: what it passes at `pressure`, when fully open."""
    pressure: Pressure | None = None
    """With `flow`: the line pressure at which it passes that flow."""
    exponent: Annotated[float, Quantity(least=0.1, most=3)] | None = None
    """With `flow`: γ in Q ∝ Δp^γ; 0.5 by default."""
    outside_pressure: Pressure = 0.0
    """Around the pipe; by default the atmosphere."""
    opening: Fraction = 0.0
    """The share of the hole that is open in the steady state. At 0 the pipe is intact."""

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        self._exactly_one("diameter", "flow")
        for key, owner in (("discharge_coefficient", "diameter"), ("pressure", "flow"), ("exponent", "flow")):
            if getattr(self, key) is not None and getattr(self, owner) is None:
                raise InputError(f"goes with `{owner}` only", (key,))
        if self.flow is not None and self.pressure is None:
            raise InputError("give the pressure at which it passes this flow", ("pressure",))
        return self


class LeakBehaviour(Behaviour):
    keys: Leak
    traits = Traits(
        "leak",
        (
            Output("leak_opening", "setting", "1", "leak opening"),
            Output("leak_flow", "outflow", "m3/s", "leak flow"),
            Output("leak_volume", "volume", "m3", "leak volume so far"),
            Output("leak_flow_max", "outflow_max", "m3/s", "largest leak flow", history=False),
            Output("leak_volume_total", "volume", "m3", "volume lost in the run", history=False),
        ),
        labels=(Output("leak_at", "at", "1", "node at which the leak lies"),),
        states={"intact": 0.0, "closed": 0.0, "shut": 0.0, "open": 1.0, "burst": 1.0},
        actions=("burst", "open", "close", "set"),
    )

    @property
    def setting(self) -> float:
        return self.keys.opening

    def _rated(self, site: Site) -> tuple[float, float]:
        """A flow when fully open, and the drop in pressure that drives it."""
        keys = self.keys
        if keys.diameter:  # Δp = ρ R Q², with Q = 1/√R
            return (keys.discharge_coefficient or _SHARP_EDGE) / math.sqrt(bore_resistance(keys.diameter)), site.density
        return keys.flow or 0.0, (keys.pressure or 0.0) - keys.outside_pressure

    def prepare(self, site: Site) -> PreparedDevice:
        keys, (flow, drop) = self.keys, self._rated(site)
        if keys.outside_pressure < -site.atmosphere:
            raise InputError("is below a full vacuum", ("outside_pressure",))
        if drop <= 0:
            raise InputError("must be above outside_pressure, which by default is the atmosphere", ("pressure",))
        values = {"outside": keys.outside_pressure, "exponent": keys.exponent or _ORIFICE}
        return PreparedDevice(_LAW, values | {"rated_flow": flow * site.density, "rated_drop": drop})

    def area(self, site: Site) -> float:
        """Cd A of the orifice that has the same flow of liquid."""
        flow, drop = self._rated(site)
        return flow / math.sqrt(2 * drop / site.density)

    def air_inlet(self, site: Site) -> PreparedDevice | None:
        return air_vent(site, ROOM_TEMPERATURE, hole_area=self.area(site)) if self.keys.outside_pressure == 0 else None

    def admits_air_below(self, setting: float) -> float | None:
        return 0.0 if setting > SHUT and self.keys.outside_pressure == 0 else None

    def orders(self, command: Command) -> list[Order]:
        return move(command, {"close": 0.0, "open": 1.0, "burst": 1.0}.get(command.action))

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        keys = self.keys
        notes = flashing(name, keys.at, keys.outside_pressure, steady)
        if (keys.diameter or 0.0) > 1.5 * steady.site(keys.at).bore:
            text = "its hole is larger than both ends of a severed pipe; check its diameter"
            notes.append(warning("leak_larger_than_pipe", name, text))
        return notes
