"""Lead a network's profile past its worst place, which is known only once it has been judged."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import xarray as xr

from network.graph import Network
from network.piping.pipe import length_of
from scenarios.declare.case import derived, scenarios_of
from scenarios.evaluation.check import Element, severity
from scenarios.evaluation.evaluate import Outcome
from scenarios.evaluation.places import junctions_in
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.path import names_of
from scenarios.report.verdict import outcomes_of
from transient.model import Model
from transient.results.frame import distance_along
from transient.results.sheet import piece_at
from transient.scenario import Scenario
from transient.simulation import Simulation, Transient, resolution_of
from transient.start import steady_state


def _worst_places(run: RunResults) -> dict[Element, str | None]:
    """That of the worst limit on pressure, and the worst customer's junction, each with its scenario.

    The junction comes first, unless that limit fails.
    """
    nodes, junctions = shown_model(run).network.nodes, junctions_in(run)
    checks = ((name, check) for name, outcome in outcomes_of(run) for check in outcome.checks if check.units == "Pa")
    placed = (each for each in checks if each[1].chainage is not None or each[1].place in nodes)
    scenario, worst = min(placed, key=lambda each: severity(each[1]))
    found: list[tuple[Element, str | None]] = [(("node", worst.place), scenario)]
    if worst.chainage is not None:
        found = [(("link", piece_at(run.steady.result, worst.place, worst.chainage)), scenario)]
    if len(junctions) and len(customers := junctions[junctions["is_customer"]]):
        found.insert(not worst.holds, (("node", customers.index[0]), customers["scenario_of_lowest"].iloc[0] or None))
    return dict(found)


def _is_passed(model: Model, place: Element) -> bool:
    """A node among the devices at a pipe's end is passed with that pipe."""
    network, pipes = model.network, dict(model.path)
    if place[0] == "link":
        return place[1] in pipes
    devices = nx.Graph(pair for name, pair in network.links.items() if name not in network.pipes)
    beside = nx.node_connected_component(devices, place[1]) if place[1] in devices else {place[1]}
    return any(not beside.isdisjoint(network.links[name]) for name in pipes)


def _supplies(steady: xr.Dataset) -> set[str]:
    """The reservoirs, but for those that fill."""
    outflows = dict.fromkeys(names_of(steady, "node"), 0.0)
    for side, sign in (("link_from", 1), ("link_to", -1)):
        for node, flow in zip(names_of(steady, side), steady["flow"].values.tolist(), strict=True):
            outflows[node] += sign * flow
    is_fixed = steady["node_is_reservoir"].values
    return {node for (node, flow), fixed in zip(outflows.items(), is_fixed, strict=True) if fixed and flow >= 0}


def _way_past(network: Network, supplies: set[str], places: list[Element]) -> list[tuple[str, bool]]:
    """From the nearest supply past each place that can be reached without turning back, and on as far as it goes."""
    graph = nx.MultiGraph()
    for name, pair in network.links.items():
        graph.add_edge(*pair, name, weight=length_of(network.pipes[name]) if name in network.pipes else 0.0)
    ends = [network.links[name] if kind == "link" else (name,) for kind, name in places]
    away = nx.single_source_dijkstra_path_length(graph, ends[0][0])
    here = min(away, key=lambda node: (node not in supplies, away[node]))
    steps: list[tuple[str, str]] = []  # each link, with the node from which it is entered

    def go(nodes: list[str]) -> str:
        for start, end in pairwise(nodes):
            steps.append((min(graph[start][end], key=lambda name: graph[start][end][name]["weight"]), start))
        graph.remove_nodes_from(nodes[:-1])
        return nodes[-1]

    for (kind, name), own in zip(places, ends, strict=True):
        away, ways = nx.single_source_dijkstra(graph, here)
        if all(node in away for node in own):
            here = go(min((ways[node] for node in own), key=lambda way: (away[way[-1]], len(way))))
            if kind == "link":
                steps.append((name, here))
                graph.remove_node(here)
                here = own[own[0] == here]
    away, ways = nx.single_source_dijkstra(graph, here)
    go(ways[max(away, key=away.__getitem__)])
    return [(name, network.pipes[name].from_ == start) for name, start in steps if name in network.pipes]


def _frames(model: Model, scenario: Scenario, result: xr.Dataset) -> dict[str, xr.Variable]:
    """Of the same run, along the model's path."""
    duration = result.attrs["steps"] * result.attrs["time_step"]
    transient = Transient(model, scenario.model_copy(update={"record_interval": duration}))
    variables = Simulation(transient, resolution_of(result)).run(duration).variables()
    return {name: each for name, each in variables.items() if {"frame", "sample"}.intersection(each.dims)}


def along(model: Model, result: xr.Dataset) -> xr.Dataset:
    """The result of a model with the same pipes, for plots along this one's path. It has no frames."""
    steady = steady_state(model)
    pipe = np.array([steady.port_index[name] for name in names_of(result, "pipe")])
    distance = result["distance"].variable.copy(data=distance_along(model, steady, pipe, result["chainage"].values))
    return result.drop_dims(["frame", "sample"], errors="ignore").assign_coords(distance=distance)


def past_the_worst(run: RunResults, with_frames: bool = True) -> RunResults:
    """The run itself if its case gives the path, or if the longest way passes the worst places anyway.

    Frames along the new path take a further run, so only the scenario of the worst place has them.
    """
    model = shown_model(run)
    if model.through or len(model.path) == len(model.network.pipes):
        return run
    places = _worst_places(run)
    if all(_is_passed(model, each) for each in places):
        return run
    if not (way := _way_past(model.network, _supplies(run.steady.result), list(places))):
        return run
    case, model = run.case.model_copy(), replace(model, way=tuple(way), known={})
    vars(derived(case)).update(vars(derived(run.case)), model=model)
    played = next(iter(places.values())) if with_frames else None

    def led(name: str | None, outcome: Outcome) -> Outcome:
        result = along(model, outcome.result)
        if name and name == played and "frame" in outcome.result.dims and not outcome.failure:
            result = result.assign(_frames(model, scenarios_of(case)[name], result))
        return replace(outcome, result=result)

    scenarios = {name: led(name, outcome) for name, outcome in run.scenarios.items()}
    return replace(run, case=case, steady=led(None, run.steady), scenarios=scenarios)
