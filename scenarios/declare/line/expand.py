"""Expand a `line` into nodes, pipes, devices and controls."""

import math
from bisect import bisect
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from devices.base import behaviour
from devices.pumps.pump import Pump
from devices.relief.outlet import Outlet as ReliefOutlet
from devices.valves.back_pressure import BackPressureValve
from devices.valves.capacity import Capacity
from devices.valves.check_valve import CheckValve
from devices.valves.flow_control import FlowControlValve
from devices.valves.pressure_sustaining import PressureSustainingValve
from devices.valves.regulating import RegulatingValveSpec
from devices.valves.valve import Valve, ValveSpec
from network.added import Added, Additions
from network.declare.base import given_keys
from network.declare.quantities import resolved
from network.declare.table import Table
from network.equipment import Device, ends
from network.errors import InputError, Place
from network.fluid import Fluid
from network.node import Node
from network.piping.overlay import inherited
from network.piping.pipe import Pipe
from network.stations import LineStation
from scenarios.declare.line.line import (
    BACK_PRESSURE,
    DELIVERY,
    SAME_PLACE,
    Line,
    Outlet,
    Section,
    outlet_valves,
    route_ends,
    section_ends,
    stations_of,
    valves_of,
)
from scenarios.declare.line.station import Station, Trip, pump_names
from scenarios.declare.line.train import Train
from scenarios.declare.line.valves import installed
from transient.logic.controls import Control, Interlock, PressureController, PressureSwitch, Tuning

_NEAR_NODE = 1e-3  # of the line


@dataclass
class Parts:
    nodes: dict[str, Node] = field(default_factory=dict)
    pipes: dict[str, Pipe] = field(default_factory=dict)
    devices: dict[str, Device] = field(default_factory=dict)
    controls: dict[str, Control] = field(default_factory=dict)
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each station's pumps
    stations: dict[str, LineStation] = field(default_factory=dict)  # in the order of the flow
    line_pipes: tuple[str, ...] = ()
    added: Additions = field(default_factory=Additions)
    ends: tuple[str, ...] = ()  # the line's first and last node


class _Stop(NamedTuple):
    """Something that interrupts the pipe, with the nodes on its two sides."""

    chainage: float
    name: str
    upstream: str
    downstream: str
    place: Place = ()


def joint_name(chainage: float) -> str:
    return f"km {chainage / 1e3:.10g}"


def _stops(line: Line, cuts: Iterable[float], interfaces: Iterable[float]) -> list[_Stop]:
    start, end = route_ends(line)
    stops = []
    for name, station in stations_of(line).items():
        assert station.at is not None
        stops.append(_Stop(resolved(station.at), name, f"{name}.suction", f"{name}.discharge", ("stations", name)))
    valves, at_outlet = valves_of(line), outlet_valves(line.outlet)
    for name, valve in valves.items():
        group = "valves" if name in line.valves else "reducing_stations"
        stops.append(_Stop(valve.at, name, f"{name}.upstream", f"{name}.downstream", (group, name)))
    stops += [_Stop(at, name, name, name, ("nodes", name)) for name, at in line.nodes.items()]
    stops.sort(key=lambda stop: stop.chainage)
    for index, stop in enumerate(stops):
        if stop.name in ("inlet", "outlet", BACK_PRESSURE, *at_outlet, *(other.name for other in stops[:index])):
            raise InputError("the line already has something of this name", stop.place)
        if (owner := stop.name.partition(".")[0]) != stop.name and owner in (*stations_of(line), *valves):
            raise InputError(f"names that start with '{owner}.' belong to the parts of '{owner}'", stop.place)
        if index and stop.chainage - stops[index - 1].chainage <= SAME_PLACE:
            raise InputError(f"stands at the same chainage as '{stops[index - 1].name}'", stop.place)

    def add_joint(chainage: float, name: str) -> None:
        at = bisect(stops, chainage, key=lambda stop: stop.chainage)
        if all(abs(chainage - stop.chainage) > SAME_PLACE for stop in stops[max(at - 1, 0) : at + 1]):
            stops.insert(at, _Stop(chainage, name, name, name))

    add_joint(start, "inlet")
    add_joint(end, f"{at_outlet[0]}.upstream" if at_outlet else "outlet")
    for chainage in sorted({edge for section in line.sections for edge in section_ends(line, section)}.union(cuts)):
        add_joint(chainage, joint_name(chainage))
    for chainage in interfaces:  # one that is very near a node is put there, to make no short pipe
        if min(abs(chainage - stop.chainage) for stop in stops) > _NEAR_NODE * (end - start):
            add_joint(round(chainage, 1), joint_name(round(chainage, 1)))
    for stop in stops:
        if stop.place and sum(other.name == stop.name for other in stops) > 1:
            raise InputError("the line already has something of this name", stop.place)
    return stops


def route_between(route: Table, start: float, end: float) -> Table:
    chainage, elevation = route.columns
    inside = slice(*np.searchsorted(chainage, [start + SAME_PLACE, end - SAME_PLACE]))
    first, last = np.interp([start, end], chainage, elevation)
    return Table(np.vstack([[start, first], route.rows[inside], [end, last]]))


def _add_pipes(parts: Parts, line: Line, stops: list[_Stop], batch: Callable[[float], dict[str, Any]]) -> None:
    firsts, lasts = np.reshape([section_ends(line, section) for section in line.sections], (-1, 2)).T
    for name, (start, end) in zip(_pipe_names(stops), pairwise(stops), strict=True):
        middle = (start.chainage + end.chainage) / 2
        indices = np.flatnonzero((firsts <= middle) & (middle < lasts)).tolist()
        sections = [line.sections[index] for index in indices]
        keys: dict[str, Any] = _pipe_keys(line, indices) | batch(middle)
        if "minor_loss" in keys:
            keys["minor_loss"] = _minor_loss(line, sections) * (end.chainage - start.chainage)
        route = route_between(line.route, start.chainage, end.chainage)
        if name in parts.pipes:
            raise InputError(f"two pipes of the line would be named '{name}'; rename this", start.place)
        try:
            parts.pipes[name] = Pipe(from_=start.downstream, to=end.upstream, route=route, **keys)
        except InputError as error:
            raise error.within(*_place_of_pipe_key(line, middle, error.place)) from None


def _pipe_keys(line: Line, sections: list[int]) -> dict[str, object]:
    """The keys in force where these sections overlap."""
    keys = given_keys(line.pipe)
    for index in sections:
        changes = {key: value for key, value in given_keys(line.sections[index]).items() if key not in ("from_", "to")}
        try:
            keys = inherited(keys, changes) | changes
        except InputError as error:
            raise error.within("sections", index) from None
    return keys


def _pipe_names(stops: list[_Stop]) -> list[str]:
    """After the named things at its two ends; numbered where changes of section cut the pipe between them."""
    named = [index for index, stop in enumerate(stops) if stop.place or index in (0, len(stops) - 1)]
    names = []
    for first, last in pairwise(named):
        name = f"{stops[first].name}-{stops[last].name if stops[last].place else 'outlet'}"
        names += [name] if last == first + 1 else [f"{name}.{number + 1}" for number in range(last - first)]
    return names


def _place_of_pipe_key(line: Line, chainage: float, key: Place) -> Place:
    """The last section there that gives the faulty key, or else the line's pipe."""
    for index, section in reversed(list(enumerate(line.sections))):
        start, end = section_ends(line, section)
        if start <= chainage < end and section.model_fields_set.intersection(key):
            return "sections", index
    return ("pipe",)


def place_in_line(line: Line, element: str) -> Place:
    """Where the line declares one of the elements into which it expands."""
    for group in ("stations", "valves", "reducing_stations", "nodes"):
        for name in () if isinstance(names := getattr(line, group), str) else names:
            if element == name or element.startswith(f"{name}."):
                return group, name
    if element.startswith(tuple(outlet_valves(line.outlet))):
        return ("outlet",)
    return ("pipe",) if "-" in element else ()


def _minor_loss(line: Line, sections: list[Section]) -> float:
    """For each metre. A minor loss is spread over the line or the section that gives it."""
    loss, (first, last) = line.pipe.minor_loss, route_ends(line)
    for section in sections:
        if "minor_loss" in section.model_fields_set:
            loss, (first, last) = section.minor_loss, section_ends(line, section)
    return loss / (last - first)


def _heater(name: str, station: Station) -> dict[str, float | None]:
    if station.heat_to is None and "heat_to" not in station.model_fields_set and station.heater_power is not None:
        raise InputError("goes with heat_to", ("stations", name, "heater_power"))
    return {"heat_to": station.heat_to, "heater_power": station.heat_to and station.heater_power}


def _add_station(parts: Parts, name: str, station: Station, bare: Container[str]) -> None:
    """Its `devices` are left out at the `bare` nodes."""
    assert station.pump is not None
    (suction, discharge), earlier = parts.stations[name].nodes, len(parts.devices)
    least, most = station.min_suction, station.max_pressure
    for key in ("max_suction", "max_pressure"):
        if least is not None and least >= (getattr(station, key) or math.inf):
            raise InputError("must be above min_suction", ("stations", name, key))
    level = parts.nodes[discharge].replace(max_pressure=most) if most else parts.nodes[discharge]
    rating = {"max_pressure": station.max_suction} if station.max_suction else {}
    parts.nodes[suction] = level.replace(min_pressure=least, **rating, **_heater(name, station))
    parts.nodes[discharge] = level.replace(drag_reducer=station.drag_reducer)
    pumps = parts.groups[name] = pump_names(name, station)
    valves = station_valves(name, station)
    path = [*(node for node, _ in valves.values()), discharge]
    header = path[0]
    intake, check, outlets = suction, given_keys(station.check_valve), [f"{pump}.outlet" for pump in pumps]
    unit = Pump(from_=suction, to=discharge, **given_keys(station.pump))  # validated once for them all
    for number, (pump, outlet) in enumerate(zip(pumps, outlets, strict=True), 1):
        parts.nodes[outlet], parts.added.nodes[outlet] = level, Added("pump", pump, "outlet")
        parts.devices[pump] = unit.model_copy(update={"from_": intake, "to": outlet})
        if station.arrangement == "parallel":
            parts.devices[f"{name}.check{number}"] = CheckValve(from_=outlet, to=header, **check)
            parts.added.links[f"{name}.check{number}"] = Added("pump", pump, "check valve")
            continue
        if station.unit_bypass:
            parts.devices[f"{pump}.bypass"] = CheckValve(from_=intake, to=outlet)
            parts.added.links[f"{pump}.bypass"] = Added("pump", pump, "bypass")
        intake = outlet
    if station.arrangement == "series":
        parts.devices[f"{name}.check"] = CheckValve(from_=intake, to=header, **check)
        parts.added.links[f"{name}.check"] = Added("station", name, "check valve")
    for (valve, (before, spec)), after in zip(valves.items(), path[1:], strict=True):
        parts.nodes[before] = level
        parts.devices[valve] = Valve(from_=before, to=after, **given_keys(spec))
    parts.devices[f"{name}.bypass"] = CheckValve(from_=suction, to=discharge, **given_keys(station.bypass))
    parts.added.links[f"{name}.bypass"] = Added("station", name, "bypass")
    for key, device in station.devices.items():
        if f"{name}.{key}" in parts.devices:
            raise InputError("the station already has a part of this name", ("stations", name, "devices", key))
        at = f"{name}.{ends(device)['at']}"
        tank = {"tank": f"{name}.{device.tank}"} if isinstance(device, ReliefOutlet) and device.tank else {}
        if behaviour(device).is_installed and at not in bare:
            parts.devices[f"{name}.{key}"] = device.replace(at=at, **tank)
    parts.stations[name] = parts.stations[name]._replace(
        pumps=pumps, valves=tuple(valves), inner=(*outlets, *path[:-1]), devices=tuple(parts.devices)[earlier:]
    )


def station_valves(name: str, station: Station) -> dict[str, tuple[str, ValveSpec]]:
    """Those after its pumps, in the order of the flow, each with the node before it."""
    valves = {}
    if station.discharge_valve is not None:
        valves[f"{name}.discharge_valve"] = f"{name}.manifold", station.discharge_valve
    if station.control is not None and station.control.by == "throttle":
        valves[f"{name}.throttle"] = f"{name}.header", station.control.valve or ValveSpec(loss_coefficient=2.0)
    return valves


def _switch(station: str, node: str, side: str, trip: Trip) -> PressureSwitch:
    """A delay that is not given stays so, for the verdict to allow for."""
    keys = given_keys(trip)
    return PressureSwitch.read({"device": station, "node": node, side: keys.pop("pressure")} | keys)


def _add_logic(parts: Parts, name: str, station: Station) -> None:
    suction, discharge, controls = parts.stations[name].upstream, parts.stations[name].downstream, parts.controls
    if low := station.low_suction_trip:
        controls[f"{name}.low_suction"] = _switch(name, suction, "below", low)
    if high := station.high_discharge_trip:
        controls[f"{name}.high_discharge"] = _switch(name, discharge, "above", high)
    for other, delay in station.trips_with.items():
        if other != name:
            controls[f"{name}.trips_with.{other}"] = Interlock(device=name, after=other, delay=delay)
    if control := station.control:
        controls[f"{name}.control"] = PressureController(
            device=name if control.by == "speed" else f"{name}.throttle",
            keep_above={} if control.suction is None else {suction: control.suction},
            keep_below={} if control.discharge is None else {discharge: control.discharge},
            **{key: getattr(control, key) for key in Tuning.model_fields},
        )


def _place_station(parts: Parts, name: str, stop: _Stop, before: tuple[str, ...]) -> None:
    """`before` are all the pipes from the inlet to it."""
    taken = sum(len(each.pipes) for each in parts.stations.values())
    parts.stations[name] = LineStation(stop.chainage, stop.upstream, stop.downstream, before[taken:])


def _add_shut_off(parts: Parts, name: str, spec: ValveSpec | None) -> None:
    """Before the regulating valve of this name. After it, the two would trap the peak of a surge between them."""
    if spec:
        placed, valve, node = parts.stations[name], f"{name}.shut_off", f"{name}.inlet"
        parts.nodes[node] = parts.nodes[placed.upstream]
        parts.devices[name] = parts.devices[name].model_copy(update={"from_": node})
        parts.devices[valve] = Valve(from_=placed.upstream, to=node, **given_keys(spec))
        parts.stations[name] = placed._replace(valves=(valve,), inner=(node,))


def _add_outlet(parts: Parts, outlet: Outlet, end: _Stop, pipes: tuple[str, ...]) -> str:
    """Its valves, which keep these `pipes` full. Gives the node that is the terminal."""
    names, node = outlet_valves(outlet), end.downstream
    least = outlet.pressure if outlet.set_pressure is None else outlet.set_pressure
    for name, after in zip(names, [*(f"{name}.upstream" for name in names[1:]), "outlet"], strict=False):
        parts.nodes[after] = Node(elevation=parts.nodes[node].elevation)
        _place_station(parts, name, end._replace(upstream=node, downstream=after), parts.line_pipes)
        sized = RegulatingValveSpec.model_fields.keys() - (Capacity.model_fields.keys() if name != names[0] else set())
        keys = {key: each for key, each in given_keys(outlet).items() if key in sized} | {"from_": node, "to": after}
        if name == DELIVERY:
            parts.devices[name] = FlowControlValve.read(keys | {"set_flow": outlet.flow})
        elif outlet.control:
            keys |= {} if outlet.set_pressure is None else {"set_pressure": outlet.set_pressure}
            parts.devices[name] = BackPressureValve(keeps_full=pipes, margin=outlet.margin, **keys)
        else:
            parts.devices[name] = PressureSustainingValve.read(keys | {"set_pressure": least})
        _add_shut_off(parts, name, outlet.shut_off if name == names[0] else None)
        node = after
    return node


def expand(line: Line, cuts: Iterable[float] = (), fluid: Fluid | None = None) -> Parts:
    """`cuts` are further chainages that need a node, and `fluid` is the case's. Errors have their place in the line."""
    train = Train(line) if line.position else None
    pumped = train.pumped(line.position) if train else 0.0

    def batch(chainage: float) -> dict[str, Any]:
        return {"fluid": train.fluid_at(chainage, pumped) or fluid} if train else {}

    parts, stations = Parts(), stations_of(line)
    stops = _stops(line, cuts, train.interfaces(pumped).values() if train else ())
    valves, pipes, since = valves_of(line), tuple(_pipe_names(stops)), 0
    for index, stop in enumerate(stops):
        level = Node(elevation=float(np.interp(stop.chainage, *line.route.columns)), **batch(stop.chainage))
        parts.nodes[stop.upstream] = parts.nodes[stop.downstream] = level
        if stop.name in stations or stop.name in valves:
            _place_station(parts, stop.name, stop, pipes[:index])
        if stop.name in stations:
            # What every station has by default could do nothing at a tank.
            is_own = not isinstance(line.stations, str) and "devices" in line.stations[stop.name].model_fields_set
            _add_station(parts, stop.name, stations[stop.name], () if is_own else (stops[0].upstream,))
            _add_logic(parts, stop.name, stations[stop.name])
        elif stop.name in valves:
            parts.devices[stop.name] = installed(valves[stop.name], stop.upstream, stop.downstream, pipes[since:index])
            _add_shut_off(parts, stop.name, getattr(valves[stop.name], "shut_off", None))
            since = index if isinstance(valves[stop.name], RegulatingValveSpec) else since
    _add_pipes(parts, line, stops, batch)
    parts.line_pipes = tuple(parts.pipes)
    inlet, _ = parts.ends = stops[0].upstream, stops[-1].downstream
    outlet = _add_outlet(parts, line.outlet, stops[-1], pipes[since:])
    parts.nodes[inlet] = parts.nodes[inlet].replace(pressure=line.inlet.pressure, temperature=line.inlet.temperature)
    parts.nodes[outlet] = parts.nodes[outlet].replace(pressure=line.outlet.pressure)
    return parts
