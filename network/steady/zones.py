"""The still zones behind reducing valves. Each has filled until the last of its inlets has shut."""

import math
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np

from network.equipment import ends
from network.steady.state import SteadyState

_STILL = 1.0  # Pa; the wave that stopping a flow would make


class _Inlet(NamedTuple):
    """A valve that fills its target and never drains it. Nodes go by their index."""

    source: int
    target: int
    lift: float
    ceiling: float  # infinite unless it reduces
    is_check_valve: bool


class Level(NamedTuple):
    """Where a zone should stand."""

    nodes: set[int]
    change: float  # from its present pressure
    is_held: bool  # a set point supplies it
    is_raised: bool  # it stands above what its inlets supply


def _inlets(steady: SteadyState) -> dict[int, _Inlet]:
    """By port. None count unless one of them reduces."""
    devices, found = steady.network.behaviours, {}
    ceilings = {name: each for name, device in devices.items() if (each := device.fills_to(name, steady)) is not None}
    for name, ceiling in ceilings.items() if not all(map(math.isinf, ceilings.values())) else ():
        source, target, lift = steady.port(name)[["source", "target", "lift"]].item()
        found[steady.port_index[name]] = _Inlet(source, target, lift, ceiling, devices[name].is_one_way)
    return found


def _still_zones(steady: SteadyState, inlets: dict[int, _Inlet]) -> list[set[int]]:
    """The nodes of each, from upstream down. Pipes and open devices join a zone, and inlets part it from the next."""
    ports, joined = steady.ports, nx.empty_graph(len(steady.nodes))
    is_open = (ports["d_from"] != 0) & (ports["d_to"] != 0)
    is_open[list(inlets)] = False
    joined.add_edges_from(ports[["source", "target"]][is_open].tolist())
    parts = list(nx.connected_components(joined))
    part_of = {node: index for index, part in enumerate(parts) for node in part}

    moving = ports[np.abs(ports["flow"]) * steady.impedance > _STILL]
    tanks = (ends(device.keys).values() for device in steady.network.behaviours.values() if device.holds_pressure)
    decided = {*moving["source"].tolist(), *moving["target"].tolist(), *np.flatnonzero(steady.nodes["fixed"]).tolist()}
    decided.update(steady.node_index[node] for nodes in tanks for node in nodes)

    feeds = nx.DiGraph((part_of[inlet.source], part_of[inlet.target]) for inlet in inlets.values())
    feeds.add_edges_from(("valves", part_of[i.target]) for i in inlets.values() if math.isfinite(i.ceiling))
    feeds.remove_nodes_from(index for index, part in enumerate(parts) if not decided.isdisjoint(part))
    return [parts[index] for _, index in nx.bfs_edges(feeds, "valves")]


def zone_levels(steady: SteadyState, shortfall: Callable[[set[int], bool], float]) -> list[Level]:
    """`shortfall` tells how far some nodes lie below the least that they may have, if a set point holds them or not."""
    if not (inlets := _inlets(steady)):
        return []
    zones, pressure = _still_zones(steady, inlets), steady.nodes["pressure"]
    wanted, held = pressure.copy(), np.zeros(len(pressure), bool)
    for zone in zones:
        wanted[list(zone)] = -np.inf

    def supply(inlet: _Inlet) -> tuple[float, bool]:
        reached = wanted[inlet.source] - inlet.lift
        holds = reached >= inlet.ceiling or (held[inlet.source] and not inlet.is_check_valve)
        return min(reached, inlet.ceiling) - pressure[inlet.target], bool(holds)

    levels: list[Level] = []
    for _ in range(len(zones) + 1):  # a zone may also be fed from one that comes after it
        before, levels = levels, []
        for zone in zones:
            feeding = (inlet for inlet in inlets.values() if inlet.target in zone and inlet.source not in zone)
            supplied, is_held = max(map(supply, feeding), default=(0.0, False))
            change = max(supplied, shortfall(zone, is_held))
            wanted[list(zone)], held[list(zone)] = pressure[list(zone)] + change, is_held
            levels.append(Level(zone, change, is_held, change > supplied))
        if levels == before:
            break
    return levels
