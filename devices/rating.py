"""The pressure that each node is rated for: its own `max_pressure`, or else that of the pipes that adjoin it."""

from collections.abc import Mapping
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

from devices.base import Behaviour
from network.graph import Network, Steps, reached
from network.node import is_reservoir


class Ratings(NamedTuple):
    maop: dict[str, float]  # of the nodes that have one
    missing: list[str]  # nodes after a pump that have none
    ends: dict[str, set[str]]  # of a node that no pipe touches: the ends of the pipes that adjoin it


def _steps(network: Network) -> tuple[Steps, Steps, Steps]:
    """Through the devices: where a pump's pressure can go, either way, and against their direction."""
    onward, either, back = Steps(), Steps(), Steps()
    for name, device in cast("Mapping[str, Behaviour]", network.behaviours).items():
        if name in network.links:
            start, end = network.links[name]
            for steps in (onward, either):
                steps.setdefault(start, []).append(end)
            for steps in (either, back) if device.raises_pressure or device.is_one_way else (either, back, onward):
                steps.setdefault(end, []).append(start)
    return onward, either, back


_RATINGS = WeakKeyDictionary[Network, Ratings]()


def node_ratings(network: Network) -> Ratings:
    """They are shared, so treat them as read-only."""
    if network not in _RATINGS:
        _RATINGS[network] = _rated(network)
    return _RATINGS[network]


def _rated(network: Network) -> Ratings:
    """A node takes the highest MAOP of the pipes that end there. A reservoir is no piping, and takes none.

    A node that no pipe touches looks through the devices around it. After a pump it looks only to the discharge side,
    since the suction pipe says nothing of the casing. Elsewhere it looks both ways, but takes no rating if a reservoir
    or an unrated pipe feeds it: the pipe after a reducing valve says nothing of the piping before it.
    """
    piped: dict[str, float] = {}
    for pipe in network.pipes.values():
        for node in (pipe.from_, pipe.to):
            piped[node] = max(piped.get(node, 0.0), pipe.maop or 0.0)
    reservoirs = {name for name, node in network.nodes.items() if is_reservoir(node)}
    inner = network.nodes.keys() - piped.keys() - reservoirs
    found = {node: maop for node, maop in piped.items() if maop and node not in reservoirs}
    onward, either, back = _steps(network)
    pumps = (name for name, device in network.behaviours.items() if cast(Behaviour, device).raises_pressure)
    pumped = reached([network.links[name][1] for name in pumps], onward, inner) & inner
    ends = {node: reached([node], onward if node in pumped else either, inner) & piped.keys() for node in inner}
    for node in inner:
        is_rated = node in pumped or all(piped.get(source) for source in reached([node], back, inner) - inner)
        if is_rated and (maop := max(map(piped.__getitem__, ends[node]), default=0.0)):
            found[node] = maop
    found |= {name: node.max_pressure for name, node in network.nodes.items() if node.max_pressure is not None}
    return Ratings(found, sorted(pumped - found.keys()), ends)
