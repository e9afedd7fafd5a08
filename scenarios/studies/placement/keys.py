"""The `placement` key of a case."""

from typing import Annotated, Any, Literal

from pydantic import Field

from network.declare import units
from network.declare.base import Declaration, Name
from network.declare.quantities import Duration, Position, Positive, Quantity, Time

Delay = Annotated[float, Quantity(units.TIME)]


class Procedure(Declaration):
    """How stations start and stop in the standard scenarios. A time that is given is kept; the rest are searched."""

    drive: Literal["fixed", "variable"] | None = None
    """Of the pumps. By default `fixed` if a station has a `motor_torque` or throttle control, and else `variable`."""
    start_ramp: Duration | None = None
    """The time in which a station takes up its load, in start-up and restarts."""
    stop_ramp: Time | None = None
    """The time in which a station sheds its load, in shutdown and stops. With 0, fixed-speed pumps just switch off."""
    start_delay: Delay | None = None
    """In start-up, from each station to the next downstream. If negative, the last station goes first."""
    stop_delay: Delay | None = None
    """In shutdown, from each station to the next downstream. If negative, the last station goes first."""
    unit_delay: Duration | None = None
    """With fixed-speed pumps: between a station's units, where they start against a shut valve or just switch off."""
    accidents: bool = True
    """Whether the design must also survive each trip, and each valve that shuts or fails."""
    power_failures: bool = False
    """Without `accidents`: adds a trip of each station, and one of all together."""


class Prices(Declaration):
    """What hardware costs, in any one currency. `place` may put in whatever has a price."""

    pump_station: Positive | None = None
    """Of one more."""
    reducing_station: Positive | None = None
    """Of one more."""
    relief_valve: Positive | None = None
    """Of one, with its tank."""
    damper: Positive | None = None
    """Of each m³ of a damper's elements."""
    heavier_wall: Positive | None = None
    """Of each km, over the price of the pipe that it replaces."""
    station_rating: Positive | None = None
    """Of a higher `max_pressure` for one station."""


class PlacementSearch(Declaration):
    """What `place` must respect, beyond the line and its scenarios."""

    conditions: dict[Name, dict[str, Any]] = {}
    """The same as the case's own `conditions`, which it adds to."""
    sites: tuple[Position, ...] = ()
    """The only chainages where a station may be put. By default it may stand anywhere outside `keep_out`."""
    reserve_factor: Annotated[float, Quantity(least=1, most=2)] = 1.0
    """K of the classical formulas. It does not affect the simulated answer."""
    procedure: Procedure = Field(default_factory=Procedure)
    """How stations start and stop in the standard scenarios."""
    settings: bool = True
    """Whether interlocks, trips, set points and speeds may be changed, where that saves hardware."""
    prices: Prices = Field(default_factory=Prices)
    """For ranking the remedies."""
