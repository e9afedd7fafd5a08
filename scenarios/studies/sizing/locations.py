"""The junctions at which a vessel or a damper with `at: auto` is tried."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx

from network.errors import InputError
from network.node import is_reservoir
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec, scenarios_of
from scenarios.declare.conditions import BASE, under_conditions
from scenarios.evaluation.check import Check
from scenarios.evaluation.next_run import ROUGH
from scenarios.evaluation.trial import Variant, outcomes
from scenarios.studies.search.items import Item
from scenarios.studies.search.space import MOST_CHOICES, without
from transient.model import Model
from transient.results.sheet import Sheet

_MOST = 6  # for each device, since each is a sizing of its own


def unprotected(case: CaseSpec, items: Sequence[Item]) -> CaseSpec:
    """With nothing `auto` left in it."""
    changes = {place: value for item in items for place, value in item.standing_in().items()}
    return without(case.updated(changes | {("sizing",): None}), [item for item in items if item.is_unplaced])


def _beside_events(case: CaseSpec) -> set[str]:
    """The nodes that no pipe parts from what an event moves."""
    model = model_of(case)
    network, found = model.network, set[str]()
    joined = nx.Graph(ends for name, ends in network.links.items() if name not in network.pipes)
    for event in (event for scenario in scenarios_of(case).values() for event in scenario.events):
        for name in [event.device] if model.sets_node(event) else model.members(event.device):
            for node in network.links.get(name, [name]):
                found |= nx.node_connected_component(joined, node) if node in joined else {node}
    return found


def _around(check: Check, result: Sheet, model: Model) -> Iterator[str]:
    """Its node, or the ends of its pipe, the nearer first."""
    if check.chainage is None:
        yield check.place
        return
    pieces = model.added.pieces_of(check.place)
    first, last = (result["chainage"][result["pipe"] == piece] for piece in (pieces[0], pieces[-1]))
    ends = model.network.links[check.place][0], model.network.links[pieces[-1]][1]
    yield from ends if check.chainage - first[0] <= last[-1] - check.chainage else ends[::-1]


def _junctions(case: CaseSpec) -> list[str]:
    """Where the surges start, then where they break a limit, and then where they swing most."""
    model, swings, broken = model_of(case), dict[str, float](), list[str]()
    for _, _, outcome in outcomes(Variant(case, steady=False, rigour=ROUGH._replace(ends_at_breach=False))):
        if (result := outcome.sheet).is_transient:
            ranges = result["node_pressure_max"] - result["node_pressure_min"]
            for node, swing in zip(result["node"].tolist(), ranges.tolist(), strict=True):
                swings[node] = max(swings.get(node, 0.0), swing)
            broken += [node for check in outcome.checks if not check.holds for node in _around(check, result, model)]
    network, sources = model.network, _beside_events(case)
    piped = {node for pipe in network.pipes for node in network.links[pipe]}
    piped -= {piece for pieces in model.added.cuts.values() for piece in pieces}  # a cut's node is named as its piece
    ranked = sorted(network.nodes, key=lambda node: -swings.get(node, 0.0))
    free = [node for node in ranked if node in piped and not is_reservoir(network.nodes[node])]
    first = [node for node in free if node in sources][: _MOST // 2]
    return list(dict.fromkeys([*first, *(node for node in broken if node in free), *free]))


def with_locations(case: CaseSpec, items: Sequence[Item]) -> list[Item]:
    """Each that has `at: auto` gets its candidates, unless the case lists them."""
    if not (wanting := [item for item in items if item.is_unplaced and not item.search.locations]):
        return list(items)
    most = min(_MOST, int(MOST_CHOICES ** (1 / len(wanting))))
    if not (found := _junctions(under_conditions(unprotected(case, items))[BASE])[:most]):
        raise InputError("there is no junction for it to stand at; give a chainage", (*wanting[0].places[0], "at"))
    return [replace(item, search=item.search.replace(locations=found)) if item in wanting else item for item in items]
