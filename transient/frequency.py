"""The response of a network to a flow that oscillates about its steady state, by the impedance method.

Each pipe is a transmission line with its friction made linear, and each device has its law's slope or its own
impedance. The nodes' balances and the devices' laws are one complex linear system at each frequency.
"""

from collections.abc import Collection

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from network.declare.table import Array
from network.piping.wall import restraint
from network.solver.port import NOWHERE
from network.steady.state import SteadyState
from transient.model import Model

_MOST_DENSE = 40  # unknowns
_MOST_DECAY = 200.0  # nepers in one pipe, beyond which cosh would overflow
_LEAK = 1e-12  # of a pipe's admittance, so that a node between shut valves has a pressure
_ROUNDS, _SETTLED = 40, 1e-3


def _storage(steady: SteadyState, name: str, omega: Array) -> Array:
    """What creep and free gas add to a pipe's storage, in kg/Pa."""
    conduit, network = steady.conduits[name], steady.network
    pipe, share = conduit.pipe, np.zeros(len(omega), complex)
    if pipe.creep is not None:
        assert pipe.diameter and pipe.wall_thickness and pipe.material
        factor = restraint(pipe.diameter, pipe.wall_thickness, pipe.material, pipe.anchoring)
        for time, compliance in pipe.creep.rows.tolist():
            share += compliance * factor * pipe.diameter / pipe.wall_thickness / (1 + 1j * omega * time)
    if gas := network.fluid.free_gas * network.atmosphere:
        own = np.interp(
            np.linspace(0, conduit.length, 200), conduit.distance, steady.pressure_along(name) - conduit.vapour_pressure
        )
        share += gas * np.mean(own**-2.0)
    return share * conduit.density * conduit.area * conduit.length


def _admittances(steady: SteadyState, name: str, omega: Array) -> tuple[Array, Array, Array]:
    """The mass flow into a pipe for each Pa: at its start, at its end, and at either for a Pa at the other."""
    conduit, flow, engaged = steady.conduits[name], steady.flow(name), steady.engaged(name)
    nudge = 1e-5 * max(abs(flow), 1e-3 * conduit.density * conduit.area)
    resistances = np.diff(conduit.losses(flow + nudge, engaged) - conduit.losses(flow - nudge, engaged)) / (2 * nudge)
    times = conduit.travel_time * np.diff(np.interp(conduit.edges, conduit.distance, conduit.travel_fraction))
    extra = _storage(steady, name, omega) / conduit.length
    a, b, c, d = np.outer(np.eye(2), np.ones(len(omega)))  # its transfer matrix
    for length, time, resistance in zip(np.diff(conduit.edges), times, resistances, strict=True):
        series = resistance + 1j * omega * length / conduit.area
        shunt = 1j * omega * (conduit.area * time**2 / length + extra * length)
        exponent, impedance = np.sqrt(series) * np.sqrt(shunt), np.sqrt(series) / np.sqrt(shunt)
        exponent = np.minimum(exponent.real, _MOST_DECAY * length / conduit.length) + 1j * exponent.imag
        cosh, sinh = np.cosh(exponent), np.sinh(exponent)
        a, b = a * cosh + b * sinh / impedance, a * sinh * impedance + b * cosh
        c, d = c * cosh + d * sinh / impedance, c * sinh * impedance + d * cosh
    return d / b, a / b, -1 / b


def _solve(entries: list[tuple[int, int, Array | float]], known: Array, count: int) -> Array:
    rows, columns, parts = zip(*entries, strict=True)
    values, size = np.array([np.broadcast_to(each, count) for each in parts], complex), len(known)
    if size > _MOST_DENSE:
        return np.array([spsolve(csc_array((each, (rows, columns)), (size, size)), known) for each in values.T])
    matrices = np.zeros((size, size, count), complex)
    np.add.at(matrices, (rows, columns), values)
    return np.linalg.solve(matrices.transpose(2, 0, 1), np.broadcast_to(known[:, None], (count, size, 1)))[..., 0]


def response(
    model: Model,
    steady: SteadyState,
    source: str,
    frequencies: Array,
    amplitude: Array | float,
    without: Collection[str] = (),
) -> Array:
    """The complex pressure at each frequency and node, for each m³/s that a device passes or that leaves a node.

    The `amplitude` of that flow matters only to the losses in the inlets of dampers and tanks.
    """
    omega, nodes, scale = 2 * np.pi * frequencies, len(steady.nodes), steady.impedance
    names = [name for name in model.devices if name not in without]
    ports, known = steady.ports[[steady.port_index[name] for name in names]], np.zeros(nodes + len(names), complex)
    # Flows are unknown as the pressures of their waves, so that all rows have a like size.
    balances: list[tuple[int, int, Array | float]] = []
    for name in steady.conduits:
        port = steady.port(name)
        start, end, across = (scale * port["weight"] * each for each in _admittances(steady, name, omega))
        i, j = int(port["source"]), int(port["target"])
        balances += [(i, i, start), (j, j, end), (i, j, across), (j, i, across)]
    for k, (i, j, weight) in enumerate(ports[["source", "target", "weight"]].tolist(), nodes):
        balances += [(i, k, weight), (j, k, -weight)][: 1 if j == NOWHERE else 2]
    for i, node in enumerate(model.network.nodes.values()):
        drawn, pressure = -steady.nodes["supply"][i], steady.nodes["pressure"][i]
        is_orifice = node.demand_law == "orifice" and drawn > 0 and pressure > 0
        balances.append((i, i, scale * drawn / (2 * pressure) if is_orifice else _LEAK))
    fixed = steady.nodes["fixed"]
    balances = [each for each in balances if not fixed[each[0]]] + [(i, i, 1.0) for i in np.flatnonzero(fixed).tolist()]
    if source in names:
        known[nodes + names.index(source)] = -scale * steady.port(source)["density"]
    else:
        at = steady.node_index[source]
        known[at] = -scale * steady.density[at] * steady.weight[at]

    flows = np.ones((len(names), 1)) * amplitude * np.ones(len(omega))
    for _ in range(_ROUNDS):
        laws, follows = list[tuple[int, int, Array | float]](), []
        for k, (name, port) in enumerate(zip(names, ports, strict=True)):
            record = steady.prepared[name].record[0]
            own = model.behaviours[name].impedance(record, port, omega, flows[k])
            law = (port["d_from"], port["d_to"], port["slope"]) if own is None else (1.0, -1.0, own)
            by_from, by_to, slope = (0.0, 0.0, scale) if name == source else law
            laws += [(nodes + k, nodes + k, -slope / scale - _LEAK), (nodes + k, int(port["source"]), by_from)]
            laws += [(nodes + k, int(port["target"]), by_to)] * int(port["target"] != NOWHERE)
            follows += (
                [k]
                if own is not None and "loss_in" in record.dtype.names and record["loss_in"] + record["loss_out"]
                else []
            )
        found = _solve(balances + laws, known, len(omega))
        swung = np.abs(found[:, nodes:]).T * amplitude / (scale * ports["density"][:, None])
        if np.allclose(swung[follows], flows[follows], _SETTLED, 0):
            break
        flows = np.sqrt(flows * swung)  # a plain repeat would swing to and fro at a resonance
    return found[:, :nodes]
