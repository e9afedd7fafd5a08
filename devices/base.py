"""What every device has beyond its keys and its law: its states, the orders it takes, and what it reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from network.cycle import Cycle
from network.declare.log import OVERTRAVEL
from network.declare.table import Array, Table
from network.equipment import Device, PreparedDevice, SteadyBehaviour, behaviour_class, steady_behaviour
from network.errors import InputError
from network.solver.port import COASTING, DRIVEN, FAILED

if TYPE_CHECKING:
    from network.steady.state import SteadyState


class Command(NamedTuple):
    """An action as the user gives it."""

    action: str
    over: float | None = None
    to: float | None = None
    schedule: Table | None = None


class Order(NamedTuple):
    """After `delay`, change the device's drive and move its setting in a straight line to `target`."""

    target: float
    over: float = 0.0
    delay: float = 0.0
    drive: int = DRIVEN
    is_planned: bool = False  # of a motor that is cut: whether by the operator, which sets off no interlock
    is_paced: bool = False  # whether `over` is the time of a whole stroke, so that a shorter move takes its share


class SetPoint(NamedTuple):
    """What a device holds by itself, and the fields of its record through which events move that."""

    key: str  # of the event: `pressure` or `flow`
    own: float  # NaN for one that it works out as it goes
    moved: str = "set_point"
    in_force: str = "set_point"


class Output(NamedTuple):
    """A field of the device's record or port that becomes a result: a history, or its value at the end."""

    variable: str
    field: str
    units: str
    description: str
    history: bool = True


class DeviceLimit(NamedTuple):
    """A limit of the device's own. Its value, its allowed value and its time are outputs that are not histories."""

    limit: str
    value: str
    allowed: str
    time: str
    upper: bool = True
    strict: bool = False  # reaching it breaks it, because the device stops there
    in_steady: bool = True  # whether these outputs judge a steady state too
    shared_by: str = ""  # the label of devices whose values add up against one limit
    doubt: str = ""  # for the range of a model: what to do about a result beyond it, which is then not established
    chainage: str = ""  # the output that tells where, along a pipe


class LastingFlow(NamedTuple):
    """A flow that has to end, since what it takes from or gives to the line adds up."""

    limit: str
    flow: str  # the output, a history
    remark: str
    accepted: str = ""  # the output that is 1 where it may go on for good
    outweighs: str = ""  # the limit on what has added up, and the label of where; it then says nothing


@dataclass(frozen=True)
class Traits:
    """What a kind of device can do."""

    dimension: str = ""  # of its outputs
    outputs: tuple[Output, ...] = ()
    labels: tuple[Output, ...] = ()  # keys that hold a name, which is by default the device's own
    states: Mapping[str, float | None] = field(default_factory=dict)  # settings by name; None is its normal one
    actions: tuple[str, ...] = ()
    events: Mapping[int, str] = field(default_factory=dict)  # words for the log, by `port.event`
    latches: bool = False  # whether an event of its own changes it for good
    alarms: Mapping[int, str] = field(default_factory=dict)  # the events that are also warnings, with their codes
    limits: tuple[DeviceLimit, ...] = ()
    lasting_flow: LastingFlow | None = None
    highest_setting: float = 1.0
    position: str = ""  # the field of its record that holds its true opening, where the setting only caps that


class Behaviour(SteadyBehaviour):
    """What a device does, in steady flow and in a transient."""

    traits = Traits()
    raises_pressure = False  # so that the piping after it is of another class than that before it

    @property
    def working_setting(self) -> float:
        """What a state of None stands for."""
        return self.setting

    @property
    def stroke_time(self) -> float:
        """The least time in which it can go from open to shut, in s. 0 if none is known."""
        return 0.0

    @property
    def set_point(self) -> SetPoint | None:
        return None

    @property
    def npsh_rows(self) -> list[list[float]]:
        """The suction head that it requires at rated speed, as `[flow, head]`. One row holds at every flow."""
        return []

    def orders(self, command: Command) -> list[Order]:
        """What one of its `actions` means."""
        raise NotImplementedError

    def prepare_transient(self, name: str, steady: "SteadyState") -> PreparedDevice:
        """For a transient that starts from `steady`, which stays as it is. Each run works on a copy of this."""
        return steady.prepared[name]

    def cycle(self, setting: float) -> Cycle | None:
        """Of a flow that pulsates, at this setting."""
        return None

    def impedance(self, record: Any, port: Any, omega: Array, amplitude: Array) -> Array | None:
        """Pressure over mass flow for a swing about its steady state, at these angular frequencies and amplitudes.

        None if the slope of its steady law tells that.
        """
        return None

    def response_time(self, record: Any, drives: set[int]) -> float:
        """The quickest motion of its own that the time step should resolve, given how it will be driven."""
        return float("inf")


def behaviour(device: Device) -> Behaviour:
    return cast(Behaviour, steady_behaviour(device))


def traits_of(kind: type[Device]) -> Traits:
    return cast(type[Behaviour], behaviour_class(kind)).traits


def inlet_impedance(record: Any, omega: Array, amplitude: Array) -> Array:
    """A loss R Q|Q| wastes as much of a sine wave as the resistance 8 R Q̂/(3π) does. `amplitude` is Q̂."""
    return 4 / (3 * np.pi) * (record["loss_in"] + record["loss_out"]) * amplitude + 1j * omega * record["inertance"]


def move(command: Command, default: float | None) -> list[Order]:
    """A ramp to the command's target or else `default`, or the ramps of its schedule."""
    if command.schedule is not None:
        times, settings = command.schedule.columns.tolist()
        starts = [0.0, *times[:-1]]
        return [Order(setting, end - start, start) for start, end, setting in zip(starts, times, settings, strict=True)]
    target = default if command.to is None else command.to
    if target is None:
        raise InputError(f"'{command.action}' needs `to` or a `schedule`", ("action",))
    return [Order(target, command.over or 0.0)]


def cut_motor(command: Command) -> Order:
    """For `trip` or `switch_off`."""
    if command != Command(command.action):
        raise InputError(f"a {command.action} takes no `over`, `to` or `schedule`; use `stop` for a ramp", ("action",))
    return Order(0.0, drive=COASTING, is_planned=command.action == "switch_off")


def valve_orders(command: Command, stroke_time: float | None = None) -> list[Order]:
    """A valve that fails runs to the end of its travel, by default at the pace of its stroke time."""
    if not command.action.startswith("fail_"):
        orders = move(command, {"close": 0.0, "open": 1.0}.get(command.action))
        if command.schedule is not None:
            return [each._replace(target=1.0) if 1 < each.target <= 1 + OVERTRAVEL else each for each in orders]
        return orders
    if command.to is not None or command.schedule is not None:
        raise InputError("a failure takes `over`, but no `to` or `schedule`", ("action",))
    over = stroke_time if command.over is None else command.over
    return [Order(float(command.action == "fail_open"), over or 0.0, drive=FAILED, is_paced=command.over is None)]
