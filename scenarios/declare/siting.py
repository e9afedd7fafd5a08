"""Give a node to each side device that stands at a chainage, by cutting the pipe there."""

from collections.abc import Container, Iterable, Mapping

import numpy as np

from devices.valves.back_pressure import BackPressureValve
from network.added import Added
from network.declare import units
from network.declare.table import Table
from network.equipment import Device, SideDevice
from network.errors import InputError, Place
from network.node import Node
from network.piping.pipe import Pipe, length_of
from scenarios.declare.line.expand import Parts, joint_name, route_between
from scenarios.declare.line.line import SAME_PLACE, Line, route_ends
from transient.model import Probe, locate


def _chainage(device: Device, nodes: Container[str]) -> float | None:
    """What a device's `at` says, if it names no node and reads as a length."""
    if not isinstance(device, SideDevice) or device.at in nodes:
        return None
    try:
        return units.to_si(device.at, units.LENGTH) if units.split_quantity(device.at)[1] or device.pipe else None
    except InputError:
        return None


def chainages_on_line(line: Line, devices: Mapping[str, Device], nodes: Iterable[str]) -> list[float]:
    """Where the line must have a node. It makes these itself, so that its pipes keep their scheme of names."""
    start, end = route_ends(line)
    named = {*nodes, *line.nodes}
    wanted = (_chainage(device, named) for device in devices.values() if not getattr(device, "pipe", 0))
    return [chainage for chainage in wanted if chainage is not None and start <= chainage <= end]


def _cut(parts: Parts, name: str, distance: float, place: Place) -> dict[str, Pipe]:
    """The two pieces. The upstream one keeps the pipe's name, and the other is named after the new node."""
    pipe = parts.pipes[name]
    for lost in {pipe.from_, pipe.to} - parts.nodes.keys():
        raise InputError(f"its pipe leads to the unknown node '{lost}'", place)
    route = pipe.route or Table(
        [[0, parts.nodes[pipe.from_].elevation], [length_of(pipe), parts.nodes[pipe.to].elevation]]
    )
    start, end = route.rows[[0, -1], 0].tolist()
    at = start + distance
    node = f"{name} {joint_name(at)}"
    if node in parts.nodes or node in parts.pipes:
        raise InputError(f"this place needs the name '{node}', which is taken", place)
    parts.nodes[node] = Node(elevation=float(np.interp(at, *route.columns)))
    if (first := parts.nodes[pipe.from_].coordinates) and (last := parts.nodes[pipe.to].coordinates):
        between = np.add(first, np.subtract(last, first) * distance / (end - start))
        parts.nodes[node] = parts.nodes[node].replace(coordinates=between.tolist())
    parts.added.nodes[node] = parts.added.links[node] = Added("pipe", name, chainage=at)

    def piece(first: float, last: float, **ends: str) -> Pipe:
        minor_loss = pipe.minor_loss * (last - first) / (end - start)
        return pipe.replace(route=route_between(route, first, last), length=None, minor_loss=minor_loss, **ends)

    pieces = {name: piece(start, at, to=node), node: piece(at, end, from_=node)}

    def with_pieces(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(new for old in names for new in (pieces if old == name else [old]))

    parts.pipes = {each: pieces.get(each) or parts.pipes[each] for each in with_pieces(parts.pipes)}
    parts.line_pipes = with_pieces(parts.line_pipes)
    parts.stations = {key: each._replace(pipes=with_pieces(each.pipes)) for key, each in parts.stations.items()}
    for key, device in parts.devices.items():
        if isinstance(device, BackPressureValve):
            parts.devices[key] = device.replace(keeps_full=with_pieces(device.keeps_full))
    return pieces


def give_nodes(parts: Parts, probes: Mapping[str, Probe]) -> dict[str, Probe]:
    """Change `parts` so that every side device names a node. Gives the probes, moved to the pieces that they are on."""
    whole = dict(parts.pipes)
    wanted = []
    for name, device in parts.devices.items():
        if isinstance(device, SideDevice) and (chainage := _chainage(device, parts.nodes)) is not None:
            wanted.append((*locate(Probe(chainage=chainage, pipe=device.pipe), whole, "devices", name, "at"), name))
        elif getattr(device, "pipe", None):
            raise InputError("goes with a chainage in `at`, such as '300 m'", ("devices", name, "pipe"))
    if not wanted:
        return dict(probes)
    places = {name: locate(probe, whole, "probes", name, "chainage") for name, probe in probes.items()}
    # From the far end, so that each cut is in the piece that keeps the pipe's name.
    for pipe, distance, name in sorted(wanted, reverse=True):
        if SAME_PLACE < distance < length_of(parts.pipes[pipe]) - SAME_PLACE:
            _, onward = _cut(parts, pipe, distance, ("devices", name, "at"))
            places |= {key: (onward, at) for key, (on, at) in places.items() if on == pipe and at > distance}
        node = parts.pipes[pipe].to if distance > SAME_PLACE else parts.pipes[pipe].from_
        parts.devices[name] = parts.devices[name].replace(at=node, pipe=None)
    return {name: probe.replace(pipe=places[name][0]) for name, probe in probes.items()}
