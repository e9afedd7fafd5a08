"""Protections and controllers, as the user declares them."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from network.declare import units
from network.declare.base import Declaration, Name, OneOf
from network.declare.quantities import Duration, Pressure, Quantity, Time
from network.errors import InputError
from transient.logic.events import Action, Verb


class Protection(Action):
    """An action that a condition sets off."""

    action: Verb = "trip"
    """What it does to `device`."""
    delay: Time = 0.0
    """How long the condition must last."""


class PressureSwitch(Protection):
    """A protection that acts on a device, by default a trip, when a node's pressure stays beyond a threshold."""

    type: Literal["pressure_switch"] = "pressure_switch"
    node: Name
    """Where the pressure is sensed."""
    below: Pressure | None = None
    """It acts under this pressure."""
    above: Pressure | None = None
    """It acts over this pressure."""

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        self._exactly_one("below", "above")
        return self


class Interlock(Protection):
    """A protection that acts on a device when a pump or a whole station has tripped, or a valve is closing."""

    type: Literal["interlock"] = "interlock"
    after: Name
    """The pump or station whose trip sets it off, or the valve whose closing does."""
    opening: Annotated[float, Quantity(above=0, most=1)] = 0.9
    """Of a valve that is told to close: the opening under which it sets the interlock off."""
    any_pump: bool = False
    """Whether the trip of one of a station's pumps is enough to set it off."""
    fails_open: bool = False
    """Whether it is the valve's failing open that sets it off instead, as a positioner's alarm would."""


class Tuning(Declaration):
    """The settings of a PID controller."""

    proportional_band: Annotated[float, Quantity(units.PRESSURE, above=0)] | None = None
    """The pressure error that alone would move the output through 100 %.

    By default it follows the operating point: the pressure across the pumps or the valve, divided by the output.
    """
    integral_time: Duration = 4.0
    """The time in which the integral action repeats the proportional one."""
    derivative_time: Time = 0.0
    """Derivative action, filtered at a tenth of this time."""
    lag: Time = 1.0
    """The time constant with which the drive or the valve follows the controller."""
    stroke_time: Duration = 10.0
    """The least time in which the output can move through 100 %."""
    lowest: Annotated[float, Quantity(above=0, below=1)] | None = None
    """The lowest output: by default 0.5 for a pump's speed, and 0.02 for a valve's opening."""


class PressureController(Tuning):
    """A PID controller that slows pumps or throttles a valve when a pressure passes its set point.

    It scales the setting that events give the device. With several set points, the one most at risk governs.
    """

    type: Literal["pid"] = "pid"
    device: Name
    """The pump, station or valve that it moves."""
    keep_above: dict[Name, Pressure] = {}
    """Least pressures, by node, upstream of the device."""
    keep_below: dict[Name, Pressure] = {}
    """Greatest pressures, by node, downstream of the device."""

    @model_validator(mode="after")
    def _has_set_point(self) -> Self:
        if not self.keep_above and not self.keep_below:
            raise InputError("needs keep_above or keep_below")
        return self


def response_time(pid: PressureController) -> float:
    """A lag has run its course in four time constants."""
    return min(pid.integral_time, 4 * pid.lag or pid.integral_time)


def sensors_of(pid: PressureController) -> list[tuple[str, float, float]]:
    """Node, set point, and the sign that makes the error positive on the safe side."""
    above = [(node, pressure, 1.0) for node, pressure in pid.keep_above.items()]
    return above + [(node, pressure, -1.0) for node, pressure in pid.keep_below.items()]


Control = PressureSwitch | Interlock | PressureController
AnyControl = Annotated[Control, OneOf("type", PressureSwitch, Interlock, PressureController)]
