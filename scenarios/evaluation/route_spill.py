"""The spill of a rupture, with its hole at any place along the route.

The scenario is simulated with the hole at a few places, until its valves have shut. What drains after that is worked
out at rest, for every place, from how the simulations on either side of it left the line.
"""

import math
from collections.abc import Set
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from devices.tanks.surge_tank import SurgeTank
from devices.valves.back_pressure import BackPressureValve
from devices.valves.capacity import SHUT
from devices.valves.flow_control import FlowControlValve
from devices.valves.pressure_sustaining import PressureSustainingValve
from devices.valves.regulating import RegulatingValve
from network.constants import GRAVITY
from network.declare.table import Array
from network.equipment import SideDevice
from network.errors import InputError, SolverError
from network.node import is_reservoir
from network.solver.port import COASTING
from scenarios.declare.line.expand import Parts
from scenarios.declare.siting import give_nodes
from scenarios.evaluation.drain_down import Column, drained
from scenarios.evaluation.spill import WORK, draining_step, followed
from transient import resolutions
from transient.draining import Draining
from transient.model import Model
from transient.simulation import Simulation, Transient

_SAMPLES, _HOLES = 24, 400  # along the whole route; each stretch between two devices has a sample at each end too
_MOST_REACHES, _STEPS = 400, 3000  # of a sample's run
_NEAR = 0.005  # of the route; a sample that is nearer to a node stands on it
_OUTFALL = 1.0  # Pa


class RouteSpill(NamedTuple):
    """In m³, for a hole at each `distance` from the start of the path. Infinite where it would never stop."""

    distance: Array
    before_closure: Array
    volume: Array
    with_air: Array
    """If air also bubbles in through the hole."""
    valves: dict[str, float]
    """The distance of each that the scenario shuts."""


class _Route:
    """The pipes of a model's path, with a point at each place where a hole is tried."""

    def __init__(self, transient: Transient, path: list[tuple[str, bool]]) -> None:
        self.transient, self.path, steady = transient, path, transient.steady
        self.edges = np.cumsum([0.0, *(steady.conduits[name].length for name, _ in path)])
        self.ends = [transient.model.network.links[name][:: 1 if forward else -1] for name, forward in path]
        self.nodes = {
            node: float(self.edges[at + side]) for at, pair in enumerate(self.ends) for side, node in enumerate(pair)
        }

    def column(self) -> tuple[Column, np.ndarray]:
        """With the number of each point's pipe along the path."""
        steady, parts = self.transient.steady, []
        for (name, forward), start in zip(self.path, self.edges, strict=False):
            conduit = steady.conduits[name]
            even = np.linspace(0, conduit.length, math.ceil(_HOLES * conduit.length / self.edges[-1]) + 1)
            at = np.union1d(conduit.distance, even)[:: 1 if forward else -1]
            known = conduit.elevation, steady.pressure_along(name), conduit.vapour_pressure, conduit.densities
            height, *liquid = (np.interp(at, conduit.distance, each) for each in known)
            area, speed = (np.full(len(at), each) for each in (conduit.area, conduit.wave_speed))
            parts.append([start + (at if forward else conduit.length - at), height, area, *liquid, speed])
        return Column(*np.hstack(parts)), np.repeat(np.arange(len(parts)), [len(each[0]) for each in parts])

    def is_tank(self, node: str) -> bool:
        return is_reservoir(self.transient.model.network.nodes[node])

    def stretches(self) -> list[tuple[int, int]]:
        """The first pipe of each run between two in-line devices or tanks, and the one after its last."""
        joints = enumerate(pairwise(self.ends), 1)
        parted = [at for at, (before, after) in joints if before[1] != after[0] or self.is_tank(after[0])]
        return list(pairwise([0, *parted, len(self.path)]))

    def with_hole(self, leak: str, pipe: int, distance: float) -> "_Route":
        model, (name, forward) = self.transient.model, self.path[pipe]
        network, conduit = model.network, self.transient.steady.conduits[name]
        along = distance - self.edges[pipe] if forward else self.edges[pipe + 1] - distance
        if min(along, conduit.length - along) < _NEAR * self.edges[-1]:
            place = {"at": network.links[name][int(along > conduit.length / 2)]}
        else:
            place = {"at": f"{conduit.origin + along:.3f} m", "pipe": name}
        devices = {**network.devices, leak: network.devices[leak].model_copy(update=place)}
        parts = Parts(nodes=dict(network.nodes), pipes=dict(network.pipes), devices=devices)
        give_nodes(parts, {})
        network = replace(network, nodes=parts.nodes, pipes=parts.pipes, devices=parts.devices)
        pieces = [(each, forward) for each in parts.added.pieces_of(name)][:: 1 if forward else -1]
        moved = replace(model, network=network, probes={}, solved={}, known={}, kin=[])
        return _Route(Transient(moved, self.transient.scenario), [*self.path[:pipe], *pieces, *self.path[pipe + 1 :]])


def _open_ways(simulation: Simulation) -> tuple[nx.DiGraph, set[str]]:
    """How liquid can pass the in-line devices as they now stand; and the nodes to which a pump still delivers."""
    model, nodal, ways, pumped = simulation.transient.model, simulation.nodal, nx.DiGraph(), set()
    ways.add_nodes_from(model.network.nodes)
    for name in model.devices.keys() & model.network.links.keys():
        keys, device, port = model.devices[name], model.behaviours[name], nodal.ports[nodal.port_index[name]]
        pair, is_on = model.network.links[name], port["setting"] >= SHUT and port["drive"] != COASTING
        if isinstance(keys, BackPressureValve | PressureSustainingValve):  # a fall in pressure cannot open it again
            is_on = nodal.prepared[name].record["opening"][0] >= SHUT
        if device.raises_pressure and is_on:
            pumped.add(pair[1])
        if is_on or not model.is_valve(name):
            regulates = isinstance(keys, RegulatingValve) and not isinstance(keys, FlowControlValve)
            ways.add_edges_from([pair, pair[::-1]][: 1 if device.is_one_way or regulates else 2])
    return ways, pumped


class _Section(NamedTuple):
    """All that can drain to one pipe."""

    first: float
    last: float
    heads: list[tuple[float, float]]
    """The distance and the head of each tank that is still open to it. Through a running pump that is infinite."""
    vents: list[float]
    """The distance of each place that lets air in."""


class _Sample:
    """How the scenario leaves the line, once the devices have `stopped`, with its hole at one place."""

    def __init__(self, route: _Route, leak: str, stopped: Set[str], lasts: float) -> None:
        self._route, transient = route, route.transient
        step = max(float(transient.travel_times.sum()) / _MOST_REACHES, lasts / _STEPS)
        draining = Draining(
            transient, resolutions.following_grid(transient, min(step, draining_step(transient))), [leak]
        )
        self._fate = draining.follow(WORK / _SAMPLES, stopped)
        self.lost, self._simulation = draining.volumes[-1], draining.simulation
        self._ways, self._pumped = _open_ways(self._simulation)
        self._section = cache(self._find_section)
        self._missing = np.cumsum([0.0, *map(self._missing_from, (name for name, _ in route.path))])

    def _missing_from(self, name: str) -> float:
        """The volume by which this pipe holds less than it would if it ran full in the steady state."""
        steady, simulation = self._route.transient.steady, self._simulation
        at, void = steady.port_index[name], steady.part_full[name].stretches if name in steady.part_full else ()
        left = simulation.pipes.ends["passed"].reshape(-1, 2)[simulation.grid.elastic == at].sum()
        return float(left) / steady.conduits[name].density + sum(each.void for each in void)

    def void_at(self, distance: Array) -> Array:
        """The share of the bore that holds no liquid."""
        route, grid, pockets = self._route, self._simulation.grid, self._simulation.pockets
        if pockets is None:
            return np.zeros(len(distance))
        pipe = (np.searchsorted(route.edges, distance) - 1).clip(0, len(route.path) - 1)
        share = (distance - route.edges[pipe]) / np.diff(route.edges)[pipe]
        index = np.array([grid.steady.port_index[name] for name, _ in route.path])[pipe]
        is_forward = np.array([forward for _, forward in route.path])[pipe]
        position = grid.position(index, np.where(is_forward, share, 1 - share)).astype(np.int64)
        reaches = pockets.reaches[np.minimum(position, grid.last[index] - 1)]
        return np.divide(reaches["void"], reaches["contents"], out=np.zeros(len(pipe)), where=reaches["contents"] > 0)

    def _find_section(self, node: str) -> _Section:
        route, ways = self._route, self._ways.copy()
        model, steady, now = route.transient.model, route.transient.steady, self._simulation.nodal.nodes["pressure"]
        tanks = set(filter(route.is_tank, model.network.nodes))
        ways.add_edges_from(each for pair in route.ends for each in (pair, pair[::-1]))
        ways.remove_edges_from([each for each in ways.in_edges(tanks) if each[1] != node])
        reach = {node, *nx.ancestors(ways, node)}
        pipes = [at for at, pair in enumerate(route.ends) if reach.issuperset(pair)]

        def place(name: str) -> float:
            return route.nodes[next(each for each in nx.bfs_tree(ways, name) if each in route.nodes)]

        heads, vents = [], []
        for name in reach:
            site, pressure = steady.site(name), float(now[steady.node_index[name]])
            if name in tanks and pressure < _OUTFALL and _receives(route.transient, name):
                vents.append(place(name))
            elif name in tanks or (model.network.nodes[name].demand or 0.0) < 0:
                is_driven = name not in tanks or not self._pumped.isdisjoint(reach)
                heads.append(
                    (place(name), math.inf if is_driven else site.elevation + pressure / (site.density * GRAVITY))
                )
        vents += map(place, _vented_nodes(model) & reach)
        return _Section(route.edges[pipes[0]], route.edges[pipes[-1] + 1], heads, vents)

    def spills(self, column: Column, hole: int, node: str, void: Array) -> tuple[float, float]:
        """What a hole at this point would still drain after this sample, without and with air through the hole.

        It is negative by as much as the sample has already lost more. `node` is on the hole's own stretch.
        """
        if self._fate in ("lasts", "unknown"):
            return (math.inf if self._fate == "lasts" else math.nan,) * 2
        section, here = self._section(node), column.distance[hole]
        first = min(int(np.searchsorted(column.distance, section.first + 1e-6)) - 1, hole)
        last = max(int(np.searchsorted(column.distance, section.last - 1e-6)), hole)
        missing = np.diff(np.interp([section.first, section.last], self._route.edges, self._missing))[0]
        found = np.full(2, -missing)
        for sign, points in ((-1, np.arange(hole, first - 1, -1)), (1, np.arange(hole, last + 1))):
            side, was_empty = column.taken(points), void[np.minimum(points[:-1], points[1:])]
            vents = [int(np.abs(side.distance - at).argmin()) for at in section.vents if sign * (at - here) >= 0]
            for index, each in enumerate((drained(side, vents), drained(side, vents, takes_air=True))):
                found[index] += (each.volume * np.maximum(each.emptied, was_empty) + each.expansion).sum()
            for at, head in section.heads:
                if sign * (at - here) >= 0 and head > each.head[np.abs(side.distance - at).argmin()]:
                    return math.inf, math.inf
        return found[0], found[1]


def _receives(transient: Transient, node: str) -> bool:
    steady, at = transient.steady.normal_running(), transient.steady.node_index[node]
    flows = steady.ports["flow"]
    return bool(flows[steady.ports["target"] == at].sum() > flows[steady.ports["source"] == at].sum())


def _vented_nodes(model: Model) -> set[str]:
    beside = ((each, model.behaviours[name]) for name, each in model.devices.items() if isinstance(each, SideDevice))
    return {
        keys.at
        for keys, device in beside
        if isinstance(keys, SurgeTank) or device.admits_air_below(device.setting) is not None
    }


def _holes(column: Column, points: np.ndarray, spacing: float) -> np.ndarray:
    """The two ends of these points, and the lowest in each short piece of the route."""
    starts = np.unique((column.distance[points] / spacing + 1e-6).astype(int), return_index=True)[1]
    lowest = [each[column.elevation[each].argmin()] for each in np.split(points, starts[1:])]
    return np.unique([points[0], *lowest, points[-1]])


def route_spill(transient: Transient, leak: str) -> RouteSpill | None:
    """None unless the pipes lie end to end and hold liquid, the hole opens to the air, and something ends its spill."""
    model = transient.model
    bursts = transient.steady.port(leak)["setting"] == 0 and model.behaviours[leak].admits_air_below(1.0) is not None
    if len(model.path) < len(model.network.pipes) or transient.scenario.empty or not bursts:
        return None
    own, fate = followed(transient, [leak])
    nodal = own.simulation.nodal
    if nodal.ports["setting"][nodal.port_index[leak]] < SHUT or not (own.stopped or fate == "stops"):
        return None
    route, lasts = _Route(transient, model.path), max(own.stopped.values(), default=0.0)
    (column, pipes), length, rows = route.column(), route.edges[-1], []
    middles = (column.distance[:-1] + column.distance[1:]) / 2
    for first, last in route.stretches():
        holes = _holes(column, np.flatnonzero((pipes >= first) & (pipes < last)), length / _HOLES)
        start, end = route.edges[[first, last]]
        places, at = (
            np.linspace(start, end, max(round(_SAMPLES * (end - start) / length), 1) + 1),
            column.distance[holes],
        )
        found = np.zeros((3, len(holes)))
        for place, own_share in zip(places, np.eye(len(places)), strict=True):
            pipe = int(np.clip(np.searchsorted(route.edges, place) - 1, first, last - 1))
            weights = np.interp(at, places, own_share)
            near = np.flatnonzero(weights > 1e-9)
            try:
                sample = _Sample(route.with_hole(leak, pipe, place), leak, own.stopped.keys(), lasts)
            except (InputError, SolverError):
                found[:, near] = math.nan
                continue
            void = sample.void_at(middles)
            for each in near:
                after = sample.spills(column, holes[each], min(route.ends[first], key=route.is_tank), void)
                found[:, each] += weights[each] * np.array([sample.lost, *after])
        rows.append([at, found[0], *(found[0] + np.maximum(found[1:], 0.0))])
    valves = {name: _place_of(route, name) for name in own.stopped if model.is_valve(name)}
    return RouteSpill(*np.hstack(rows), valves)  # type: ignore[call-arg]


def _place_of(route: _Route, device: str) -> float:
    network = route.transient.model.network
    graph = nx.Graph(pair for name, pair in network.links.items() if name not in network.pipes)
    return route.nodes[next(each for each in nx.bfs_tree(graph, network.links[device][0]) if each in route.nodes)]
