"""A network packed for the solver, holding its pressures and flows."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

import numpy as np

from network.bundle import Bundle
from network.constants import GRAVITY
from network.declare.table import Array
from network.equipment import PreparedDevice, Site, ends
from network.errors import InputError
from network.fill import LineFill
from network.fluid import Properties, default_temperature, properties_at
from network.graph import Network
from network.node import fixed_pressure
from network.notes import Note
from network.piping.conduit import Conduit
from network.piping.friction import pipe_losses
from network.piping.part_full import PartFull
from network.solver.column import RIGID_COLUMN
from network.solver.port import NOWHERE, PORT
from network.solver.system import NODE, connect

_DEVICE_GUIDE = 0.1  # of the impedance
_GUIDE_GRADIENT = 0.01  # f v/2 at f = 0.02 and 1 m/s
_STILL = 1e-5  # m/s
_MOST_KEPT = 16
Kept = TypeVar("Kept")


def attach(ports: np.ndarray, index: int, device: PreparedDevice) -> None:
    """Point a port at a device's law and record."""
    ports["law"][index], ports["commit"][index] = device.law.addresses
    ports["device"][index] = device.record.ctypes.data


def typical_impedance(conduits: Iterable[Conduit]) -> float:
    weighted = [(conduit.length, math.log(conduit.impedance)) for conduit in conduits]
    return math.exp(sum(length * log for length, log in weighted) / sum(length for length, _ in weighted))


class SteadyState:
    """Nodes are in the network's order; ports are its pipes and then its devices. Flows are mass flows."""

    def __init__(self, network: Network, settings: Mapping[str, float], fill: LineFill | None = None) -> None:
        self.network, self.fill = network, fill or LineFill()
        self.notes: list[Note] = []
        self.outputs: dict[str, float] = {}  # of the controllers
        self.in_normal_running: Callable[[], SteadyState] | None = None  # where this is a scenario's initial state
        self.imported_nodes: Mapping[str, str] = {}  # each with the junction of a file whose elevation it has
        self.part_full: dict[str, PartFull] = {}  # of the pipes that do not run full
        self.if_full: SteadyState | None = None  # then: the solution that full pipes would have
        self.slack_columns: list[PreparedDevice] = []
        self.sheet: Any = None  # its result, once that has been asked for
        self._kept: dict[Hashable, Any] = {}
        self._sites: dict[str, Site] = {}
        self.node_index = {name: index for index, name in enumerate(network.nodes)}
        self.port_index = {name: index for index, name in enumerate([*network.pipes, *network.devices])}
        fluid, nodes, ones = network.fluid, network.nodes, np.ones(len(network.nodes))
        self.elevation = np.array([node.elevation for node in nodes.values()])
        self.temperature = np.array(
            [self.fill.node_temperatures.get(name, default_temperature(fluid)) for name in nodes]
        )
        self.liquid, self.weight = properties_at(fluid, self.temperature), ones
        unheated = properties_at(fluid)
        self.conduits = {name: self._lay(name, unheated) for name in network.pipes}
        if network.has_batches:
            self._take_batches()
        self.density = self.liquid.density * ones
        self.vapour_pressure = self.liquid.vapour_pressure * ones - network.atmosphere
        self.impedance = typical_impedance(self.conduits.values())
        self.prepared = {name: self.prepare(name) for name in network.devices}
        self._columns = np.array([conduit.as_column() for conduit in self.conduits.values()], RIGID_COLUMN.record)
        self.nodes, self.ports = self._pack_nodes(), self._pack_ports(settings)
        self.system, self.clusters = connect(self.nodes, self.ports, self.impedance)
        self.bundle, self._pressures, self._flows = Bundle(self.system), self.nodes["pressure"], self.ports["flow"]

    def _take_batches(self) -> None:
        """Give each node its own liquid. Where two batches meet, the more volatile one boils first."""
        network, fluids = self.network, self.network.node_fluids.values()
        self.temperature = np.array(list(map(default_temperature, fluids)))
        self.weight = np.array(list(map(network.weight_of, fluids)))
        self.liquid = Properties._make(map(np.array, zip(*map(properties_at, fluids), strict=True)))
        for name, conduit in self.conduits.items():
            nodes = [self.node_index[node] for node in network.links[name]]
            np.maximum.at(self.liquid.vapour_pressure, nodes, conduit.vapour_pressure[0] + network.atmosphere)

    def keep(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """Something that follows from the pipes and the flows alone, and so serves every state that is alike."""
        if (kept := self._kept.get(key)) is None:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            kept = self._kept[key] = make()
        return kept

    def with_wave_speeds(self, network: Network, pipes: Iterable[str]) -> "SteadyState":
        """For a `network` in which these pipes give other wave speeds. No steady flow depends on those."""
        other: SteadyState = copy.copy(self)
        other.conduits = self.conduits | {
            name: self.conduits[name].with_wave_speed(network.pipes[name]) for name in pipes
        }
        other.network, other.sheet, other._kept = network, None, {}
        other.impedance, other.ports = typical_impedance(other.conduits.values()), self.ports.copy()
        other.ports["impedance"] = other.impedance
        return other

    def normal_running(self) -> "SteadyState":
        return self.in_normal_running() if self.in_normal_running else self

    def site(self, node: str) -> Site:
        if node not in self._sites:
            self._sites[node] = self._site(node)
        return self._sites[node]

    def _site(self, node: str) -> Site:
        at, network = self.node_index[node], self.network
        density, elevation, vapour = (float(each[at]) for each in (self.density, self.elevation, self.vapour_pressure))
        liquid, temperature = self.liquid, float(self.temperature[at])
        curve = liquid.viscosity, liquid.yield_stress, liquid.flow_index
        rheology = (float(each[at] if isinstance(each, np.ndarray) and each.ndim else each) for each in curve)
        return Site(density, elevation, network.atmosphere, vapour, network.bores[node], temperature, *rheology)

    def _lay(self, name: str, unheated: Properties) -> Conduit:
        """`unheated` is the case's own liquid at its own temperature."""
        network, pipe, fluid = self.network, self.network.pipes[name], self.network.fluid_in(name)
        heights = network.nodes[pipe.from_].elevation, network.nodes[pipe.to].elevation
        filling = self.fill.profiles.get(name) or (unheated if fluid is network.fluid else properties_at(fluid))
        return Conduit(pipe, heights, fluid, network.atmosphere, filling, self.fill.psi.get(name, 0.0))

    def prepare(self, name: str) -> PreparedDevice:
        device = self.network.behaviours[name]
        try:
            return device.prepare(self.site(next(iter(ends(device.keys).values()))))
        except InputError as error:
            raise error.within("devices", name) from None

    def _pack_nodes(self) -> np.ndarray:
        declared = list(self.network.nodes.values())
        held = [fixed_pressure(node, density) for node, density in zip(declared, self.density.tolist(), strict=True)]
        nodes = np.zeros(len(declared), NODE)
        nodes["fixed"] = [pressure is not None for pressure in held]
        nodes["pressure"] = nodes["pressure_before"] = [pressure or 0.0 for pressure in held]
        nodes["supply"] = -self.density * self.weight * [node.demand or 0.0 for node in declared]
        nodes["floor"] = -np.inf
        return nodes

    def _pack_ports(self, settings: Mapping[str, float]) -> np.ndarray:
        network, conduits, count = self.network, self.conduits.values(), len(self.conduits)
        pairs = [[pipe.from_, pipe.to] for pipe in network.pipes.values()]
        pairs += [list(ends(device).values()) for device in network.devices.values()]
        ports = np.zeros(len(pairs), PORT)
        ports["source"] = source = [self.node_index[pair[0]] for pair in pairs]
        ports["target"] = target = np.array([self.node_index[pair[1]] if pair[1:] else NOWHERE for pair in pairs])
        ports["density"], ports["weight"] = self.density[source], self.weight[source]
        if network.has_batches:
            ports["density"][:count] = [conduit.density for conduit in conduits]
            ports["weight"][:count] = [network.weight_of(network.fluid_in(name)) for name in network.pipes]
        rise = np.where(target == NOWHERE, 0.0, self.elevation[target] - self.elevation[source])
        ports["lift"] = ports["density"] * GRAVITY * rise
        ports["guide"] = _DEVICE_GUIDE * self.impedance
        pipes = ports[:count]
        pipes["lift"] = [conduit.lift for conduit in conduits]
        pipes["guide"] = [_GUIDE_GRADIENT * c.length / (c.area * (c.pipe.diameter or 1.0)) for c in conduits]
        pipes["law"], pipes["commit"] = RIGID_COLUMN.addresses
        pipes["device"] = self._columns.ctypes.data + self._columns.itemsize * np.arange(count)
        for index, (name, device) in enumerate(network.behaviours.items(), count):
            attach(ports, index, self.prepared[name])
            ports["setting"][index] = settings.get(name, device.setting)
        return ports

    def port(self, link: str) -> Any:
        return self.ports[self.port_index[link]]

    def pressure(self, node: str) -> float:
        return self._pressures.item(self.node_index[node])

    def flow(self, link: str) -> float:
        return self._flows.item(self.port_index[link])

    def is_still(self, pipe: str) -> bool:
        conduit = self.conduits[pipe]
        return abs(self.flow(pipe)) < _STILL * conduit.density * conduit.area

    def engaged(self, pipe: str) -> float:
        """The share of the pipe's yield stress that resists, with the sign of the push on it."""
        conduit = self.conduits[pipe]
        if not conduit.yield_pressure:
            return 0.0
        if pipe in self.part_full:
            return 0.0 if self.is_still(pipe) else math.copysign(1.0, self.flow(pipe))
        push = self.pressure(conduit.pipe.from_) - self.pressure(conduit.pipe.to) - conduit.lift
        return min(max(push / conduit.yield_pressure, -1.0), 1.0)

    def pressure_along(self, pipe: str) -> Array:
        """Pressure at each `distance` of the pipe's conduit."""
        found = self.part_full.get(pipe)
        return (
            np.interp(self.conduits[pipe].distance, found.distance, found.pressure)
            if found
            else self.pressure_if_full(pipe)
        )

    def pressure_if_full(self, pipe: str) -> Array:
        conduit = self.conduits[pipe]
        return self.pressure(conduit.pipe.from_) - conduit.drop(self.flow(pipe), self.engaged(pipe))

    def losses(self) -> Array:
        """What each pipe would lose to friction if it ran full."""
        lost, holds = np.empty(len(self.conduits)), self._columns["yield_pressure"]
        pipe_losses(self._columns, self._flows.copy(), lost)
        return lost + holds * list(map(self.engaged, self.conduits)) if holds.any() else lost

    @cached_property
    def survey_bounds(self) -> np.ndarray:
        """Where each pipe begins in the arrays of `surveyed`, and where the last one ends."""
        return np.cumsum([0, *(len(conduit.distance) for conduit in self.conduits.values())])

    def surveyed(self, quantity: str) -> Array:
        """One of the conduits' arrays at each `distance`, pipe after pipe."""
        return np.concatenate([getattr(conduit, quantity) for conduit in self.conduits.values()])

    def pressures_if_full(self) -> Array:
        """`pressure_if_full`, pipe after pipe."""
        bounds, names = self.survey_bounds, list(self.conduits)
        counts, starts = bounds[1:] - bounds[:-1], self._pressures[self.ports["source"][: len(names)]]
        drops = self.surveyed("hydrostatic") + self.losses().repeat(counts) * self.surveyed("travel_fraction")
        pressures = starts.repeat(counts) - drops
        for pipe in np.flatnonzero(self._columns["count"] > 1):  # its loss is not spread evenly
            pressures[bounds[pipe] : bounds[pipe + 1]] = self.pressure_if_full(names[pipe])
        return pressures

    def boiling_pipes(self) -> list[str]:
        """Those whose `vapour_margin` is negative."""
        is_liquid = self.pressures_if_full() >= self.surveyed("vapour_pressure")
        return list(compress(self.conduits, ~np.logical_and.reduceat(is_liquid, self.survey_bounds[:-1])))

    def vapour_margin(self, pipe: str) -> float:
        """How far the pipe's lowest pressure would lie above vapour pressure, if it ran full from its start."""
        conduit = self.conduits[pipe]
        return self.pressure(conduit.pipe.from_) - conduit.least_start_pressure(self.flow(pipe), self.engaged(pipe))[0]
