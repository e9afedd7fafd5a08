"""The `screening` key of a case."""

from typing import Annotated, Literal

from network.declare.base import Declaration, Either, Name
from network.declare.quantities import Duration, Time

LATCHED = "latched"


class ScreeningRules(Declaration):
    """What `screen` may take for granted, and what counts towards its verdict."""

    restart_wait: (
        Annotated[Literal["latched"] | Time, Either(lambda value: isinstance(value, str) and value[:1].isalpha())]
        | None
    ) = None
    """The least time from a pump's trip to its restart; or `latched`, if it restarts only by a start-up from rest.

    Without it a pump may restart at any moment.
    """
    start_time: Duration | None = None
    """The ramp on which a pump starts, unless it has a `motor_torque` or one of the case's scenarios starts it."""
    demand_stop: Duration | None = None
    """The least time in which a demand can stop."""
    failed_protections: bool = False
    """Whether the limits must hold with any one protection out of service too."""
    leave_out: tuple[Name, ...] = ()
    """Events that are not credible, or valves, pumps, stations and demands that none befalls, each by its name."""
