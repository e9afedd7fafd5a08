"""What stands along a model's path, place by place."""

from typing import NamedTuple

import networkx as nx

from network.added import Additions
from network.equipment import ends
from network.node import is_reservoir
from transient.model import Model


class Fitting(NamedTuple):
    """One device or reservoir, or several of one kind that stand together."""

    kind: str  # a device's type, `reservoir`, `demand` or `branch`
    names: tuple[str, ...]
    is_forward: bool = True  # whether it points along the path

    @property
    def label(self) -> str:
        return self.names[0] if len(self.names) < 2 else f"{self.names[0]} and {len(self.names) - 1} more"


class Location(NamedTuple):
    """The nodes between two pipes of the path, or at one of its ends, with the devices that join them."""

    node: str  # one at which a pipe of the path ends
    inline: list[Fitting]  # in the order of the path
    beside: list[Fitting]
    station: str  # empty unless it is one
    nodes: tuple[str, ...]


def _gathered(items: list[tuple[int, Fitting]], added: Additions) -> list[Fitting]:
    """Those of one kind and one key become one. What was added goes by the name of its owner."""
    found: dict[object, Fitting] = {}
    for key, item in items:
        if item.kind not in ("reservoir", "demand"):
            item = item._replace(names=tuple(map(added.owner_of, item.names)))
        before = found.get((key, item.kind))
        found[key, item.kind] = before._replace(names=before.names + item.names) if before else item
    return list(found.values())


def locations_along(model: Model) -> list[Location]:
    """There is one more than the path has pipes."""
    network, on_path, joins = model.network, {name for name, _ in model.path}, nx.MultiGraph()
    joins.add_nodes_from(network.nodes)
    joins.add_edges_from((*network.links[name], name) for name in network.devices if name in network.links)
    at_nodes: dict[str, list[Fitting]] = {}
    for name, device in network.devices.items():
        if name not in network.links:
            at_nodes.setdefault(ends(device)["at"], []).append(Fitting(device.type, (name,)))
    for name, pipe in network.pipes.items():
        for node in () if name in on_path else (pipe.from_, pipe.to):
            at_nodes.setdefault(node, []).append(Fitting("branch", (name,)))

    def location(node: str, sense: int, is_midway: bool) -> Location:
        """`sense` is −1 at the path's start, where the devices come before the node."""
        hops = nx.single_source_shortest_path_length(joins, node)
        inline, beside = list[tuple[int, Fitting]](), [(0, item) for each in hops for item in at_nodes.get(each, ())]
        for one, other, name in joins.edges(hops, keys=True):
            start, end = network.links[name]
            is_forward = sense * hops[start] <= sense * hops[end]
            inline.append((sense * (hops[one] + hops[other]), Fitting(network.devices[name].type, (name,), is_forward)))
        for each, count in hops.items():
            if is_reservoir(network.nodes[each]):
                (beside if is_midway else inline).append((sense * (2 * count + 1), Fitting("reservoir", (each,))))
            elif network.nodes[each].demand:
                beside.append((0, Fitting("demand", (each,))))
        station = next((name for name, each in model.pump_stations.items() if each.upstream in hops), "")
        if own := model.pump_stations.get(station):  # its own valves would crowd out the line's
            inline = [each for each in inline if each[1].names[0] not in own.devices] + [
                (0, Fitting("pump", own.pumps))
            ]
        inline.sort(key=lambda each: each[0])
        return Location(node, _gathered(inline, model.added), _gathered(beside, model.added), station, tuple(hops))

    passes = [network.links[name][:: 1 if forward else -1] for name, forward in model.path]
    rest = (location(end, 1, number < len(passes)) for number, (_, end) in enumerate(passes, 1))
    return [location(passes[0][0], -1, False), *rest]
