"""Everything that a scenario runs on: the network, its stations, its controls and its probes."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from devices.base import Behaviour, Order
from devices.relief.leak import Leak
from network.added import Additions
from network.cycle import Cycle, cycle_of
from network.declare.base import Declaration, Name
from network.declare.quantities import Position
from network.declare.table import Table
from network.equipment import Device, SideDevice
from network.errors import InputError, unknown
from network.graph import Network
from network.node import is_reservoir
from network.notes import Note
from network.piping.pipe import Pipe, length_of
from network.stations import LineStation
from network.steady.state import SteadyState
from transient.logic.controls import (
    Control,
    PressureController,
    Protection,
    PythonController,
    Switch,
    causes_in,
    sensors_of,
    signals_in,
)
from transient.logic.events import Action, Event, command_of, largest_demand, sets_demand, sets_value
from transient.logic.signals import Signal
from transient.logic.wiring import check_controls
from transient.scenario import Scenario
from transient.surge_rules import SurgeRules


class Probe(Declaration):
    """A place along a pipe at which to record pressure, head and flow."""

    chainage: Position
    """Along the line or the pipe's route; on a pipe without a route, from its start."""
    pipe: Name | None = None
    """Needed only where several pipes have that chainage."""


def locate(probe: Probe, pipes: Mapping[str, Pipe], *place: str) -> tuple[str, float]:
    """The pipe that a chainage lies on, and its distance from that pipe's start."""
    if probe.pipe is not None and probe.pipe not in pipes:
        raise InputError(unknown("pipe", probe.pipe, pipes), (*place[:-1], "pipe"))
    routed = [pipe for pipe in pipes if pipes[pipe].route is not None]
    found = []
    for pipe in [probe.pipe] if probe.pipe else routed or pipes:
        route, length = pipes[pipe].route, length_of(pipes[pipe])
        distance = probe.chainage - (0.0 if route is None else float(route.rows[0, 0]))
        if -1e-6 <= distance <= length + 1e-6:
            found.append((pipe, min(max(distance, 0.0), length)))
    if len(found) == 2 and routed:
        starting, ending = sorted(found, key=lambda place: place[1])
        if starting[1] <= 1e-6 and ending[1] >= length_of(pipes[ending[0]]) - 1e-6:
            return starting  # where two pipes of a line meet, the downstream one
    if len(found) != 1:
        cause = "several pipes have this chainage: name one with `pipe`" if found else "no pipe reaches this chainage"
        raise InputError(cause, place)
    return found[0]


@dataclass(frozen=True, eq=False)
class Model:
    network: Network
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # such as each station's pumps
    controls: Mapping[str, Control] = field(default_factory=dict)
    probes: Mapping[str, Probe] = field(default_factory=dict)
    through: tuple[str, ...] = ()  # the nodes that the profile passes
    line_pipes: tuple[str, ...] = ()  # those of a `line`, from inlet to outlet
    notes: tuple[Note, ...] = ()  # on how it was read
    shut_offs: Mapping[str, str] = field(default_factory=dict)  # the valves that a reader added to pumps
    imported_nodes: Mapping[str, str] = field(default_factory=dict)  # each with the junction whose elevation it has
    link_valves: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # those that shut an imported link
    assumed_orifices: frozenset[str] = frozenset()  # the nodes whose demand follows the pressure by default alone
    stations: Mapping[str, LineStation] = field(default_factory=dict)  # of a `line`, in the order of the flow
    gauges: Mapping[str, Probe] = field(default_factory=dict)  # the probes that controls read, whichever are recorded
    surge_rules: SurgeRules = field(default_factory=SurgeRules)
    added: Additions = field(default_factory=Additions)  # what the user's own network does not have
    customers: frozenset[str] = frozenset()  # the nodes that the service pressure applies to
    way: tuple[tuple[str, bool], ...] = ()  # a `path` that was chosen once the results were known
    out_of_service: tuple[str, ...] = ()  # what a scenario has taken out of it
    taken_out: frozenset[str] = frozenset()  # the same, with the groups and the controls that went with it
    solved: dict[Hashable, SteadyState] = field(default_factory=dict)  # scenarios often share an initial state
    known: dict[Hashable, Any] = field(default_factory=dict)  # what further runs have found out about scenarios
    kin: list["Model"] = field(default_factory=list)  # one that it is a variant of, whose steady states may serve

    def __post_init__(self) -> None:
        for name, members in self.groups.items():
            if name in self.devices:
                raise InputError("a station or group has this name too", ("devices", name))
            if not members:
                raise InputError("name at least one device", ("groups", name))
            for member in set(members) - self.devices.keys():
                raise InputError(unknown("device", member, self.devices), ("groups", name))
        check_controls(self)
        _ = self.path, self.probe_places

    @property
    def devices(self) -> Mapping[str, Device]:
        return self.network.devices

    @property
    def behaviours(self) -> Mapping[str, Behaviour]:
        return cast("Mapping[str, Behaviour]", self.network.behaviours)

    @cached_property
    def pump_stations(self) -> dict[str, LineStation]:
        return {name: each for name, each in self.stations.items() if each.pumps}

    @cached_property
    def sections(self) -> list[tuple[str, ...]]:
        """The pipes of a `line` before each of its `stations`, and those after the last."""
        before = [each.pipes for each in self.stations.values()]
        return [*before, self.line_pipes[sum(map(len, before)) :]]

    @cached_property
    def controllers(self) -> dict[str, PressureController]:
        return {name: each for name, each in self.controls.items() if isinstance(each, PressureController)}

    @cached_property
    def signals(self) -> list[Signal]:
        """Those that its controls read."""
        return signals_in(self.controls.values())

    @cached_property
    def switches(self) -> dict[str, Protection]:
        return {name: each for name, each in self.controls.items() if isinstance(each, Protection)}

    @cached_property
    def scanned(self) -> dict[str, PythonController]:
        return {name: each for name, each in self.controls.items() if isinstance(each, PythonController)}

    @cached_property
    def scanned_devices(self) -> list[str]:
        """Those that Python controllers may act on."""
        named = (name for each in self.scanned.values() for name in each.devices if self._is_operated(name))
        return list(dict.fromkeys(member for name in named for member in self.members(name)))

    @cached_property
    def scanned_nodes(self) -> set[str]:
        """The reservoirs and demands that Python controllers may set."""
        named = (name for each in self.scanned.values() for name in each.devices if not self._is_operated(name))
        return {name for name in named if name in self.network.nodes and name not in self.controls}

    def _is_operated(self, name: str) -> bool:
        return name in self.devices or name in self.groups or name in self.link_valves

    @cached_property
    def acts_unprompted(self) -> bool:
        """Whether a control may act in a scenario that has no events: by its own clock, or as a tank fills."""
        kinds = Protection if any(each.holds_pressure for each in self.behaviours.values()) else Switch
        return bool(self.scanned) or any(isinstance(each, kinds) for each in self.controls.values())

    @cached_property
    def started(self) -> set[str]:
        """The pumps and valves that a control may start or open."""
        switches = self.switches.values()
        return {name for each in switches for name, order in self.orders(each) if order.target > 0} | {
            *self.scanned_devices
        }

    def restarts(self, control: Protection) -> bool:
        """Whether it can start a pump that an event has tripped."""
        watched = {each.name for each in signals_in([control]) if each.quantity in ("flow", "speed")}
        watched.update(member for each in causes_in(control) for member in self.members(each.after, "after"))
        return control.restarts or not watched.isdisjoint(self.members(control.device))

    @cached_property
    def protections(self) -> list[str]:
        """What can be out of service: the controls, and the side devices that do not set the steady pressure."""
        beside = (name for name, each in self.devices.items() if isinstance(each, SideDevice))
        spare = (name for name in beside if not self.behaviours[name].holds_pressure)
        return [*self.controls, *(name for name in spare if not isinstance(self.devices[name], Leak))]

    @cached_property
    def cycles(self) -> dict[str, Cycle]:
        """Of the devices at their normal speed, and of the nodes."""
        found = {name: cycle for name, each in self.behaviours.items() if (cycle := each.cycle(each.working_setting))}
        nodes = self.network.nodes.items()
        return found | {name: cycle_of(node.demand_cycle) for name, node in nodes if node.demand_cycle is not None}

    @cached_property
    def path(self) -> list[tuple[str, bool]]:
        try:
            return list(self.way) or self.network.path(self.through)
        except InputError as error:
            raise error.within("path") from None

    @cached_property
    def probe_places(self) -> dict[str, tuple[str, float]]:
        """The pipe of each probe, and its distance from that pipe's start."""
        pipes = self.network.pipes
        return {name: locate(probe, pipes, "probes", name, "chainage") for name, probe in self.probes.items()}

    @cached_property
    def gauge_places(self) -> dict[str, tuple[str, float]]:
        pipes = self.network.pipes
        return {name: locate(probe, pipes, "probes", name, "chainage") for name, probe in self.gauges.items()}

    def members(self, name: str, key: str = "device") -> tuple[str, ...]:
        """The devices that a name stands for."""
        if members := self.groups.get(name) or self.link_valves.get(name):
            return members
        if name in self.devices:
            return (name,)
        if name in self.network.pipes:
            raise InputError(f"'{name}' is a pipe: put a valve at one of its ends, and name that", (key,))
        raise InputError(unknown("device or station", name, [*self.groups, *self.devices]), (key,))

    def is_valve(self, name: str) -> bool:
        """Whether the name stands for something that can be told to close."""
        return "close" in self.behaviours[self.members(name, "after")[0]].traits.actions

    def orders(self, action: Action) -> list[tuple[str, Order]]:
        """What an action tells each device to do."""
        orders = []
        for index, name in enumerate(self.members(action.device)):
            device, wait = self.behaviours[name], index * action.stagger if isinstance(action, Event) else 0.0
            if action.action not in device.traits.actions:
                takes = " or ".join(device.traits.actions) or "no action"
                raise InputError(f"'{name}' is a {device.keys.type}, which takes {takes}", ("action",))
            for order in device.orders(command_of(action)):
                self._check_setting(name, order.target)
                orders.append((name, order._replace(delay=order.delay + wait) if wait else order))
        return orders

    def sets_node(self, event: Event) -> bool:
        """Whether it changes a reservoir or a demand. A node may share its name with a valve."""
        if event.pressure is None and event.pressure_schedule is None:
            sets_head = event.head is not None and event.device not in self.controllers
            return sets_demand(event) or sets_head or event.head_schedule is not None
        node, others = self.network.nodes.get(event.device), (self.devices, self.controls, self.groups)
        return bool(node and is_reservoir(node)) or not any(event.device in names for names in others)

    def orifices(self, scenario: Scenario) -> set[str]:
        """The nodes whose demand follows the pressure.

        A scenario that raises a demand asks whether all can be supplied, so no demand gives way by default alone.
        """
        nodes = self.network.nodes
        found = {name for name, node in nodes.items() if node.demand_law == "orifice" and (node.demand or 0.0) > 0}
        events = filter(sets_demand, scenario.events)
        is_raised = any(largest_demand(event) > max(nodes[event.device].demand or 0.0, 0.0) for event in events)
        is_raised |= not all(is_reservoir(nodes[name]) for name in self.scanned_nodes)
        return found - self.assumed_orifices if is_raised else found

    def drawn(self, scenario: Scenario) -> frozenset[str]:
        """The nodes at which an event or a controller draws a demand."""
        drawn = [event.device for event in scenario.events if sets_demand(event) and largest_demand(event) > 0]
        return frozenset([*drawn, *(name for name in self.scanned_nodes if not is_reservoir(self.network.nodes[name]))])

    def is_outlet(self, node: str) -> bool:
        """Whether a demand that an event draws here discharges to the air: at an orifice or an imported junction."""
        return node in self.imported_nodes or self.network.nodes[node].demand_law != "fixed"

    def moves_set_point(self, event: Event) -> bool:
        return sets_value(event) and not self.sets_node(event)

    def moved_sensor(self, event: Event) -> int | None:
        """Among a controller's `sensors_of`, the one whose set point the event moves. None for a valve's."""
        pid = self.controls.get(event.device)
        if event.device in self.devices or not isinstance(pid, PressureController):
            return None
        nodes = [each.key for each in sensors_of(pid)]
        if event.node is None and len(nodes) > 1:
            raise InputError(f"name the set point with `node`: {' or '.join(nodes)}", ("device",))
        if event.node is not None and event.node not in nodes:
            raise InputError(unknown("node with a set point", event.node, nodes), ("node",))
        return nodes.index(event.node or nodes[0])

    def followers(self, scenario: Scenario) -> dict[str, str]:
        """By pump, the shut-off valves that move with it: all but those that the user opens or gives a state."""
        if not (valves := self.shut_offs):
            return {}
        events = sorted((event for event in scenario.events if not sets_value(event)), key=lambda event: event.at)
        first = dict(reversed([pair for event in events for pair in self.orders(event) if pair[0] in valves.values()]))
        by_hand = {name for name, order in first.items() if order.target > 0} | self.started
        by_hand.update(name for given in scenario.initial for name in self.members(given, given))
        return {name: valve for name, valve in valves.items() if valve not in by_hand}

    def settings(self, scenario: Scenario) -> dict[str, float]:
        """The settings that a scenario starts from, where they differ from normal running."""
        settings = {}
        # A pump's own state overrides its station's.
        for given, state in sorted(scenario.initial.items(), key=lambda item: item[0] not in self.groups):
            for name in self.members(given, given):
                states = self.behaviours[name].traits.states
                if not states:
                    raise InputError(f"a {self.devices[name].type} has no state to set", (given,))
                if isinstance(state, str) and state not in states:
                    raise InputError(unknown("state", state, states), (given,))
                setting = states[state] if isinstance(state, str) else state
                settings[name] = self.behaviours[name].working_setting if setting is None else setting
                self._check_setting(name, settings[name], given)
        return settings

    def starting_settings(self, scenario: Scenario) -> dict[str, float]:
        """Its `settings`, and those of the shut-off valves that then differ from normal running."""
        settings, followers = self.settings(scenario), self.followers(scenario)
        for name, valve in self.shut_offs.items():
            opening = float(name in followers and settings.get(name, self.behaviours[name].setting) > 0)
            if opening != self.behaviours[valve].setting:
                settings.setdefault(valve, opening)
        return settings

    def check(self, scenario: Scenario) -> None:
        """Refuse a scenario that names what is not there, or asks what cannot be done."""
        try:
            self.settings(scenario)
        except InputError as error:
            raise error.within("initial") from None
        for name in scenario.set_points:
            held = self.behaviours[name].set_point if name in self.devices else None
            if held is None or held.key != "pressure":
                raise InputError("this is not a valve that holds a pressure", ("set_points", name))
        for key in ("standing_pressures", "standing_levels"):
            for node in getattr(scenario, key):
                self._check_node(node, key, node)
        for index, pipe in enumerate(() if scenario.empty == "all" else scenario.empty):
            if pipe not in self.network.pipes:
                raise InputError(unknown("pipe", pipe, self.network.pipes), ("empty", index))
        empty = self.network.pipes if scenario.empty == "all" else scenario.empty
        dry = {node for pipe in empty for node in self.network.links[pipe]}
        for name, leak in self.devices.items() if dry else ():
            if isinstance(leak, Leak) and leak.outside_pressure and leak.at in dry:
                cause = f"air is simulated through '{name}' only if it opens to the atmosphere; leave out its"
                raise InputError(f"{cause} `outside_pressure`", ("empty",))
        if scenario.events:
            self.check_occurrences(scenario)
        if scenario.cooled_for and all(pipe.ambient is None for pipe in self.network.pipes.values()):
            raise InputError("nothing would cool: give the pipes their `ambient` and loss of heat", ("cooled_for",))
        if scenario.unsteady_friction and any(fluid.rheology for fluid in self.network.fluids):
            raise InputError("its weighting functions hold for Newtonian liquids only", ("unsteady_friction",))
        for index, event in enumerate(scenario.events):
            try:
                self.check_event(event)
            except InputError as error:
                raise error.within("events", index) from None

    def check_occurrences(self, scenario: Scenario) -> None:
        """For one in which something happens."""
        ranges = (pipe.max_pressure_range for pipe in self.network.pipes.values())
        if scenario.occurrences is None and any(isinstance(each, Table) for each in ranges):
            raise InputError("needs `occurrences`, since a pipe's `max_pressure_range` depends on the number of cycles")

    def check_event(self, event: Event) -> None:
        if event.stagger and (sets_value(event) or event.device not in self.groups):
            raise InputError("goes with an order to a station or a group", ("stagger",))
        if self.sets_node(event):
            self._check_node_event(event)
        elif sets_value(event):
            self._check_set_point(event)
        else:
            self.orders(event)

    def check_moves(self, scenario: Scenario) -> None:
        """A scenario that finds every device as it would leave it must not pass for safe."""
        actions = {event.action for event in scenario.events}
        # A `line` may have its stations stopped by a study, which keeps the scenarios that trip them.
        ends = () if self.line_pipes else ("stop", "trip", "switch_off")
        if not actions or self.acts_unprompted or not actions <= {"start", "open", "burst", "close", *ends}:
            return
        if any(event.to is not None or event.schedule is not None for event in scenario.events):
            return
        settings = self.starting_settings(scenario)
        orders = [pair for event in scenario.events for pair in self.orders(event)]
        if all(order.target == settings.get(name, self.behaviours[name].setting) for name, order in orders):
            device, is_on = self.behaviours[orders[0][0]], orders[0][1].target > 0
            states = ("stopped", "running") if device.raises_pressure else ("closed", "open")
            cause = f"nothing would happen, since '{scenario.events[0].device}' is already {states[is_on]}; "
            cause += "give the state that it starts from under `initial`"
            cause += ", or force it open with `fail_open`" * bool(is_on and device.set_point)
            raise InputError(cause, ("events", 0, "action"))

    def _check_setting(self, name: str, setting: float, *place: str) -> None:
        if setting > (highest := self.behaviours[name].traits.highest_setting):
            raise InputError(f"{setting:g} is beyond the range of '{name}': give a fraction up to {highest:g}", place)

    def _check_node(self, node: str, *place: str) -> None:
        if node not in self.network.nodes:
            raise InputError(unknown("node", node, self.network.nodes), place)

    def _check_node_event(self, event: Event) -> None:
        self._check_node(event.device, "device")
        if event.node is not None:
            raise InputError("goes with a controller, and not with a reservoir", ("node",))
        if is_reservoir(self.network.nodes[event.device]) == sets_demand(event):
            raise InputError("set a reservoir's pressure or head, and any other node's demand", ("device",))

    def _check_set_point(self, event: Event) -> None:
        name = event.device
        if (sensor := self.moved_sensor(event)) is not None:
            held = sensors_of(self.controllers[name])[sensor].signal.quantity
        else:
            valves = {each: found for each, device in self.behaviours.items() if (found := device.set_point)}
            if name not in valves:
                pids = (each for each, control in self.controls.items() if isinstance(control, PressureController))
                raise InputError(unknown("regulating valve or controller", name, [*valves, *pids]), ("device",))
            if event.node is not None:
                raise InputError("goes with a controller, and not with a valve", ("node",))
            held = valves[name].key
        key = "head" if held == "level" else held
        given = "flow" if event.flow is not None else "head" if event.head is not None else "pressure"
        if given != key and event.action != "reset":
            raise InputError(f"'{name}' holds a {held}, so give its new `{key}`", ("device",))
