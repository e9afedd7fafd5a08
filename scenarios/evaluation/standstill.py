"""The pressure in a line that stands shut in and full.

A summit's head passes forward through every station, by its bypass, but never back. Only a regulating valve, which is
shut then, breaks the column.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import xarray as xr

from devices.pumps.displacement import DisplacementPump
from devices.pumps.pump import Pump
from devices.valves.check_valve import CheckValve
from devices.valves.regulating import RegulatingValveSpec
from network.constants import GRAVITY
from network.declare.table import Array
from network.node import is_reservoir
from network.piping.conduit import Conduit
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import stations_of, valves_of
from scenarios.declare.line.valves import LineCheckValve, LineReducingValve
from scenarios.evaluation.margins import least_pressures
from transient.model import Model
from transient.results.sheet import Sheet, sheet_of
from transient.start import steady_state

_RESERVE = 50e3  # Pa above the lower limits, as in any part that starts shut in


class StillColumn(NamedTuple):
    """At each point of the line. A level is a pressure plus the `weight` of the liquid since the inlet."""

    points: np.ndarray  # of the steady result
    chainage: Array
    weight: Array
    needed: Array  # the level that keeps the lower limits there
    allowed: Array  # and that reaches the MAOP
    inlet: float
    sizes: list[int]  # how many points each pipe has


def _weight(steady: Sheet, pipe: str, conduit: Conduit) -> Array:
    """Of the liquid since the pipe's start, at each of its points in the result."""
    chainage = steady["chainage"][steady["pipe"] == pipe]
    return np.interp(chainage - conduit.origin, conduit.distance, conduit.hydrostatic)


def still_column(case: CaseSpec, steady: Sheet | xr.Dataset, conduits: Mapping[str, Conduit]) -> StillColumn:
    assert case.line is not None
    model = model_of(case)
    steady = sheet_of(steady)
    lifts = [_weight(steady, pipe, conduits[pipe]) for pipe in model.line_pipes]
    before = np.cumsum([0.0, *(each[-1] for each in lifts[:-1])])
    weight = np.concatenate([start + each for start, each in zip(before, lifts, strict=True)])
    points = np.concatenate([np.flatnonzero(steady["pipe"] == pipe) for pipe in model.line_pipes])
    floor, maop = least_pressures(steady, case.limits)[0][points], np.nan_to_num(steady["maop"][points], nan=np.inf)
    chainage, sizes = np.maximum.accumulate(steady["chainage"][points]), list(map(len, lifts))
    return StillColumn(
        points, chainage, weight, floor + _RESERVE + weight, maop + weight, case.line.inlet.pressure, sizes
    )


def _into_branches(model: Model, steady: Sheet, pressure: Array) -> None:
    """The line's pressure reaches whatever is joined to it, as far as a tank, a pump or a regulating valve."""
    network, conduits, on = model.network, steady_state(model).conduits, steady["pipe"]
    if len(network.pipes) == len(model.line_pipes):
        return
    known: dict[str, float] = {}
    for name in model.line_pipes:
        known |= dict(zip(network.links[name], pressure[on == name][[0, -1]].tolist(), strict=True))
    open_ways = nx.MultiDiGraph()
    for name, (start, end) in network.links.items():
        device = network.devices.get(name)
        if name not in model.line_pipes and not isinstance(device, Pump | RegulatingValveSpec):
            open_ways.add_edges_from(
                [(start, end, name), (end, start, name)][
                    : 1 if isinstance(device, CheckValve | DisplacementPump) else 2
                ]
            )
    for node in (reached := [node for node in known if node in open_ways]):
        for _, other, name in () if is_reservoir(network.nodes[node]) else open_ways.out_edges(node, keys=True):
            along = -_weight(steady, name, conduits[name]) if name in conduits else np.zeros(2)
            is_forward = network.links[name][0] == node
            along = along + known[node] - along[0 if is_forward else -1]
            if name in conduits:
                pressure[on == name] = np.fmax(pressure[on == name], along)
            if other not in known:
                known[other] = float(along[-1 if is_forward else 0])
                reached.append(other)


def _of_line(case: CaseSpec, steady: Sheet) -> Array:
    """The least pressures at which it can stand."""
    assert case.line is not None
    model, valves = model_of(case), valves_of(case.line)
    column = still_column(case, steady, steady_state(model).conduits)
    pipes, ends = [model.network.pipes[name] for name in model.line_pipes], np.cumsum(column.sizes)
    needed, gates = column.needed.copy(), {}
    leaving = {station.downstream: name for name, station in model.stations.items()}
    for pipe, end, size in zip(pipes, ends.tolist(), column.sizes, strict=True):
        if (suction := model.network.nodes[pipe.to].min_pressure) is not None:
            needed[end - 1] = max(needed[end - 1], suction + _RESERVE + column.weight[end - 1])
        name = leaving.get(pipe.from_, "")
        valve = valves.get(name)
        if isinstance(valve, RegulatingValveSpec):  # a reducing valve would fill the line after it to its set point
            gates[end - size] = valve.set_pressure if isinstance(valve, LineReducingValve) else -math.inf
        elif isinstance(valve, LineCheckValve) or name in stations_of(case.line):
            gates[end - size] = math.inf
    pressure, level = np.full(len(steady["pipe"]), np.nan), column.inlet
    for first, last in pairwise(sorted({0, *gates, len(needed)})):
        level = max(min(level, gates.get(first, math.inf) + column.weight[first]), needed[first:last].max())
        pressure[column.points[first:last]] = level - column.weight[first:last]
    _into_branches(model, steady, pressure)
    return pressure


def _under_reservoirs(model: Model, steady: Sheet) -> Array:
    """Each pipe has the head of the highest reservoir that reaches it, through open valves and stopped pumps."""
    network, ways = model.network, nx.DiGraph()
    ways.add_nodes_from(network.nodes)
    for name, pair in network.links.items():
        device = model.behaviours.get(name)
        is_shut = device is not None and not device.raises_pressure and device.setting == 0
        if not (is_shut or isinstance(network.devices.get(name), RegulatingValveSpec | DisplacementPump)):
            ways.add_edges_from([pair, pair[::-1]][: 1 if device and device.is_one_way else 2])
    tanks = {
        name: head
        for name, head in zip(network.nodes, steady["head"], strict=True)
        if is_reservoir(network.nodes[name])
    }
    ways.remove_edges_from(list(ways.in_edges(tanks)))
    heads: dict[str, float] = {}
    for tank in sorted(tanks, key=tanks.__getitem__):
        heads |= dict.fromkeys([tank, *nx.descendants(ways, tank)], tanks[tank])
    levels = {
        name: np.fmax(heads.get(pipe.from_, np.nan), heads.get(pipe.to, np.nan)) for name, pipe in network.pipes.items()
    }
    depth = np.array([levels[pipe] for pipe in steady["pipe"].tolist()]) - steady["elevation"]
    return np.maximum(steady["density"] * GRAVITY * depth, steady["vapour_pressure"])


def standstill_pressures(case: CaseSpec, steady: Sheet | xr.Dataset) -> Array:
    """At each point of the steady result. NaN where nothing sets it."""
    steady = sheet_of(steady)
    return _of_line(case, steady) if case.line else _under_reservoirs(model_of(case), steady)


def add_standstill(case: CaseSpec, steady: Sheet) -> None:
    about = "gauge pressure in the line when it stands shut in and full"
    steady.add("pressure_standstill", "point", standstill_pressures(case, steady), "Pa", about)
