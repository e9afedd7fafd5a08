"""The network: nodes joined by pipes and devices, checked as a whole."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import networkx as nx

from network.constants import ATMOSPHERE
from network.equipment import Device, SteadyBehaviour, ends, steady_behaviour
from network.errors import InputError, unknown
from network.fluid import Fluid, check_preset_range, default_temperature, density_at, fluid_in_month, measured_ranges
from network.node import Node, is_reservoir
from network.notes import stated
from network.piping.pipe import Pipe, has_surroundings, length_of

_ELEVATION_TOLERANCE = 0.01  # m
Steps = dict[str, list[str]]  # the nodes that one link leads to, from each node


def reached(starts: Iterable[str], steps: Steps, inner: Container[str]) -> set[str]:
    """The nodes that `steps` lead to, passing only through `inner` ones."""
    found = set(queue := list(starts))
    for node in queue:
        for other in steps.get(node, ()) if node in inner else ():
            if other not in found:
                found.add(other)
                queue.append(other)
    return found


@dataclass(frozen=True, eq=False)
class Network:
    fluid: Fluid
    nodes: Mapping[str, Node]
    pipes: Mapping[str, Pipe]
    devices: Mapping[str, Device]
    atmosphere: float = ATMOSPHERE
    month: int | None = None  # from 1

    def __post_init__(self) -> None:
        if not self.pipes:
            raise InputError("the case has no pipe: give `pipes` or a `line`")
        for name in self.devices.keys() & self.pipes.keys():
            raise InputError("a pipe has this name too", ("devices", name))
        for group, name, nodes in self._elements():
            for key, node in nodes.items():
                if node not in self.nodes:
                    raise InputError(unknown("node", node, self.nodes), (group, name, key))
            if len(set(nodes.values())) < len(nodes):
                raise InputError("starts and ends at the same node", (group, name, "to"))
        for name, pipe in self.pipes.items():
            self._check_pipe(name, pipe)
        self._check_references()
        self._check_batches()
        for name, keys in self.nodes.items():
            for key in ("temperature", "heat_to"):
                if temperature := getattr(keys, key):
                    check_preset_range(self.fluid, temperature, "nodes", name, key)
        if self.is_heated and self.fluid.heat_capacity is None:
            raise InputError("needs heat_capacity, since the line gains or loses heat", ("fluid",))
        if self.is_heated and not (self.fluid.temperature or any(n.temperature for n in self.nodes.values())):
            cause = "the line gains or loses heat, so give the `temperature` of what enters: here, or where it enters"
            raise InputError(cause, ("fluid",))
        if not self.is_heated and self.fluid.temperature is None and any(measured_ranges(self.fluid)):
            raise InputError("its properties depend on temperature, so give its `temperature`", ("fluid",))

    @cached_property
    def behaviours(self) -> Mapping[str, SteadyBehaviour]:
        """Of each device."""
        return {name: steady_behaviour(device) for name, device in self.devices.items()}

    @cached_property
    def is_heated(self) -> bool:
        pipes = (p.ambient is not None or p.heat_transfer is not None or p.heat_tracing for p in self.pipes.values())
        return any(pipes) or any(node.temperature or node.heat_to for node in self.nodes.values())

    @cached_property
    def has_batches(self) -> bool:
        return any(pipe.fluid for pipe in self.pipes.values()) or any(node.fluid for node in self.nodes.values())

    def fluid_in(self, pipe: str) -> Fluid:
        return self._as_batch(self.pipes[pipe].fluid)

    def _as_batch(self, given: Fluid | None) -> Fluid:
        """A batch has the temperature of the case's fluid, unless it has its own."""
        if given is None:
            return self.fluid
        if given.temperature is None and self.fluid.temperature is not None:
            given = given.replace(temperature=self.fluid.temperature)
        return self.fluid if given == self.fluid else fluid_in_month(given, self.month)

    @cached_property
    def fluids(self) -> list[Fluid]:
        """Each once, and the case's first."""
        found = [self.fluid]
        for fluid in (*map(self.fluid_in, self.pipes), *self.node_fluids.values()) if self.has_batches else ():
            found += [] if fluid in found else [fluid]
        return found

    @cached_property
    def node_fluids(self) -> dict[str, Fluid]:
        """A node has the liquid of the widest pipe that leads to it, through any devices.

        Where none does, as at a head station, it has that of the pipe to which it leads.
        """
        found = {name: self._as_batch(node.fluid) for name, node in self.nodes.items() if node.fluid}
        widest = sorted(self.pipes, key=lambda name: -(self.pipes[name].diameter or 0.0))
        devices = nx.DiGraph(pair for name, pair in self.links.items() if name not in self.pipes)
        for end, steps in ((1, devices.succ), (0, devices.pred)):
            for name in widest:
                found.setdefault(self.links[name][end], self.fluid_in(name))
            for node in (queue := list(found)):
                queue += (fresh := [other for other in steps.get(node, ()) if other not in found])
                found |= dict.fromkeys(fresh, found[node])
        return {name: found.get(name, self.fluid) for name in self.nodes}

    def weight_of(self, fluid: Fluid) -> float:
        """What a node's balance counts for each kg of this liquid: the mass of as great a volume of the case's own.

        Volume flow is continuous where two batches meet, since the interface moves with both.
        """
        return (
            1.0
            if fluid is self.fluid
            else float(
                density_at(self.fluid, default_temperature(self.fluid)) / density_at(fluid, default_temperature(fluid))
            )
        )

    @cached_property
    def is_dosed(self) -> bool:
        return any(pipe.drag_reducer for pipe in self.pipes.values()) or any(
            n.drag_reducer for n in self.nodes.values()
        )

    def _elements(self) -> Iterator[tuple[str, str, dict[str, str]]]:
        for name, pipe in self.pipes.items():
            yield "pipes", name, {"from": pipe.from_, "to": pipe.to}
        for name, device in self.devices.items():
            yield "devices", name, ends(device)

    def _check_pipe(self, name: str, pipe: Pipe) -> None:
        fluid, place = pipe.fluid or self.fluid, ("pipes", name, "fluid") if pipe.fluid else ("fluid",)
        if pipe.wave_speed is None and fluid.bulk_modulus is None:
            raise InputError(f"needs bulk_modulus, since pipe '{name}' takes its wave speed from its wall", place)
        if has_surroundings(pipe) and self.fluid.conductivity is None:
            raise InputError(f"needs conductivity, since the heat transfer of pipe '{name}' is computed", ("fluid",))
        if isinstance(pipe.ambient, dict) and self.month is None:
            raise InputError("the ambient is given by month, so the case needs a `month`", ("pipes", name, "ambient"))
        if (pipe.roughness is None or pipe.friction_law != "colebrook") and (fluid.rheology or pipe.drag_reducer):
            cause = "needs a roughness and Colebrook's law, which a yield stress or a drag reducer changes"
            raise InputError(cause, ("pipes", name))
        if pipe.route is not None:
            for node, elevation in zip((pipe.from_, pipe.to), pipe.route.rows[[0, -1], 1], strict=True):
                if abs(elevation - self.nodes[node].elevation) > _ELEVATION_TOLERANCE:
                    own, its = stated(elevation, "m"), stated(self.nodes[node].elevation, "m")
                    cause = f"meets node '{node}' at {own}, but that node is at {its}"
                    raise InputError(cause, ("pipes", name, "route"))

    def _check_batches(self) -> None:
        given = [("pipes", name, pipe.fluid) for name, pipe in self.pipes.items()]
        for group, name, fluid in [*given, *(("nodes", name, node.fluid) for name, node in self.nodes.items())]:
            if fluid is None:
                continue
            place = group, name, "fluid"
            if self.is_heated:
                cause = (
                    "a line that gains or loses heat can hold only one fluid; give each batch a `temperature` instead"
                )
                raise InputError(cause, place)
            if fluid.free_gas not in (0.0, self.fluid.free_gas):
                raise InputError("`free_gas` is the same in every batch: give it under the case's `fluid`", place)
            try:
                batch = self._as_batch(fluid)
            except InputError as error:
                raise error.within(*place, *(() if error.place == ("temperature",) else ("rheology",))) from None
            if batch.temperature is None and any(measured_ranges(batch)):
                raise InputError("its properties depend on temperature, so give its `temperature`", place)

    def _check_references(self) -> None:
        references = {name for name, node in self.nodes.items() if is_reservoir(node)}
        references.update(node for b in self.behaviours.values() if b.holds_pressure for node in ends(b.keys).values())
        for part in nx.connected_components(self._routes):
            if len(part) > 1 and part & references:
                continue
            names = [name for name in self.nodes if name in part]
            listed = ", ".join(names[:6]) + (", …" if len(names) > 6 else "")
            cause = f"the part with nodes {listed} has no pressure reference: give one of them a head or pressure, or "
            cause += "in a sealed system give a vessel its `fill_pressure`"
            raise InputError(cause if len(names) > 1 else "no pipe or device leads here", ("nodes", names[0]))

    @cached_property
    def links(self) -> dict[str, tuple[str, str]]:
        """The two nodes of each pipe and in-line device."""
        return {name: (nodes["from"], nodes["to"]) for _, name, nodes in self._elements() if "to" in nodes}

    @cached_property
    def _routes(self) -> nx.Graph:
        """The shortest link between each two neighbouring nodes."""
        routes = nx.Graph()
        routes.add_nodes_from(self.nodes)
        for name, pair in self.links.items():
            length = length_of(self.pipes[name]) if name in self.pipes else 0.0
            if not routes.has_edge(*pair) or length < routes.edges[pair]["length"]:
                routes.add_edge(*pair, name=name, length=length)
        return routes

    @cached_property
    def bores(self) -> dict[str, float]:
        """For each node, the diameter of the nearest pipe; the widest of them where several meet."""
        bores: dict[str, float] = {}
        for pipe in sorted(self.pipes.values(), key=lambda pipe: pipe.diameter or 0.0):
            bores[pipe.from_] = bores[pipe.to] = pipe.diameter or 0.0
        self.spread(bores)
        return dict.fromkeys(self.nodes, max(bores.values())) | bores

    def spread(self, values: dict[str, float]) -> None:
        """Give each node that has no value that of the nearest one that has."""
        queue = list(values)
        for node in queue:
            for other in self._routes[node]:
                if other not in values:
                    values[other] = values[node]
                    queue.append(other)

    def path(self, through: tuple[str, ...] = ()) -> list[tuple[str, bool]]:
        """The pipes on the shortest way through these nodes, each with whether it is passed from start to end.

        With no nodes, it is the way between the two nodes that lie farthest apart.
        """
        for index, node in enumerate(through):
            if node not in self.nodes:
                raise InputError(unknown("node", node, self.nodes), (index,))
        steps = []
        for start, end in pairwise(through or self._farthest_apart()):
            try:
                nodes = nx.shortest_path(self._routes, start, end, weight="length")
            except nx.NetworkXNoPath:
                raise InputError(f"nothing leads from '{start}' to '{end}'") from None
            steps += [(self._routes.edges[pair]["name"], pair[0]) for pair in pairwise(nodes)]
        pipes = [(name, self.pipes[name].from_ == start) for name, start in steps if name in self.pipes]
        if through and (not pipes or len(dict(pipes)) < len(pipes)):
            raise InputError("the path must pass at least one pipe, and none twice")
        backwards = sum(length_of(self.pipes[name]) * (-1 if forward else 1) for name, forward in pipes) > 0
        if backwards and not through:
            return [(name, not forward) for name, forward in reversed(pipes)]
        return pipes or [(next(iter(self.pipes)), True)]

    def _farthest_apart(self) -> tuple[str, ...]:
        far = [max(self.pipes.values(), key=lambda pipe: length_of(pipe)).from_]
        for _ in range(2):
            distances = nx.single_source_dijkstra_path_length(self._routes, far[-1], weight="length")
            far.append(max(distances, key=distances.__getitem__))
        return tuple(far[1:])
