"""Take one pipe's two-dimensional problem from the steady state of its network."""

import numpy as np
import xarray as xr

from network.declare.table import Array
from network.errors import InputError, unknown
from network.fluid import properties_at
from network.graph import Network
from network.heat.surroundings import ambient_between
from network.heat.transfer import LAMINAR_NUSSELT, outer_coefficient
from network.node import is_reservoir
from network.notes import stated
from network.piping.friction import LAMINAR_REYNOLDS
from network.piping.pipe import has_surroundings
from network.steady.state import SteadyState
from network.waxy.problem import WaxyProblem


def choose_pipe(network: Network, name: str | None) -> str:
    if name is None and len(network.pipes) > 1:
        listed = ", ".join(list(network.pipes)[:24]) + (", …" if len(network.pipes) > 24 else "")
        raise InputError(f"name the pipe to solve: one of {listed}", ("waxy_flow", "pipe"))
    if name is not None and name not in network.pipes:
        raise InputError(unknown("pipe", name, network.pipes), ("waxy_flow", "pipe"))
    return name or next(iter(network.pipes))


class PipeFlow:
    """A pipe in the one-dimensional steady state, seen from the end at which the oil enters."""

    def __init__(self, steady: SteadyState, name: str) -> None:
        if name in steady.part_full:
            raise InputError("runs part full, and only a full pipe can be solved in two dimensions", ("pipes", name))
        if steady.is_still(name):
            raise InputError("nothing flows here in the steady state, so there is no flow to solve", ("pipes", name))
        self.steady, self.name, self.conduit = steady, name, steady.conduits[name]
        self.pipe, self.flow = self.conduit.pipe, steady.flow(name)
        self.inlet = self.pipe.from_ if self.flow > 0 else self.pipe.to

    def _from_start(self, distance: Array) -> Array:
        return distance if self.flow > 0 else self.conduit.length - distance

    def chainage(self, distance: Array) -> Array:
        return self.conduit.origin + self._from_start(distance)

    def temperature(self, distance: Array) -> Array:
        return np.interp(self._from_start(distance), self.conduit.distance, self.conduit.temperature)

    def drop(self, distance: Array) -> Array:
        """Pressure lost from the inlet, without the oil's weight."""
        lost = self.conduit.losses(self.flow)
        return np.interp(self._from_start(distance), self.conduit.edges, lost) - (0.0 if self.flow > 0 else lost[-1])

    def _beyond(self, start: str, downstream: bool) -> tuple[set[str], set[str]]:
        """The nodes and links that the oil passes after a node or before it, up to a reservoir or back to a pump."""
        network, queue, links = self.steady.network, [start], {self.name}
        for node in queue:
            for link, ends in () if is_reservoir(network.nodes[node]) else network.links.items():
                flow = self.steady.flow(link)
                near, far = ends if (flow > 0) == downstream else ends[::-1]
                is_pump = link in network.devices and network.devices[link].type == "pump"
                if near == node and link not in links and (downstream or not is_pump):
                    links.add(link)
                    queue.append(far)
        return set(queue), links - {self.name}

    def with_drop(self, result: xr.Dataset, distance: Array, drop: Array) -> xr.Dataset:
        """The steady `result` with this drop in place of the pipe's own, at the same flow.

        The outlet keeps its pressure if a reservoir lies beyond it. If only demands do, the inlet keeps its own.
        """
        given = {name for name, node in self.steady.network.nodes.items() if is_reservoir(node)}
        own = result["pipe"].values == self.name
        at = self._from_start(result["chainage"].values[own] - self.conduit.origin)
        further = np.interp(at, distance, drop) - self.drop(at)
        whole = float(further[at.argmax()])
        nodes, links = self._beyond(self.pipe.to if self.flow > 0 else self.pipe.from_, downstream=True)
        shift, at_inlet = -whole, 0.0
        if nodes & given:
            (nodes, links), shift, at_inlet = self._beyond(self.inlet, downstream=False), whole, whole
        along = shift * np.isin(result["pipe"].values, list(links))
        along[own] = at_inlet - further
        at_nodes = shift * np.isin(result["node"].values, list(nodes - given))
        return result.assign(pressure_steady=result["pressure_steady"] + along, pressure=result["pressure"] + at_nodes)

    def refuse_turbulence(self, distance: Array, reynolds: Array, where: str = "") -> None:
        if (highest := reynolds.max()) > LAMINAR_REYNOLDS:
            raise InputError(
                f"the flow is turbulent or transitional{where}: its Reynolds number reaches {highest:.0f} at "
                f"{stated(distance[reynolds.argmax()], 'm', '.4g')} from the inlet, and the two-dimensional model "
                f"holds for laminar flow only, up to {LAMINAR_REYNOLDS:.0f}",
                ("pipes", self.name),
            )

    def _ambient(self, start: float, end: float) -> float:
        if self.pipe.ambient is None:
            return 0.0
        middle, half = (start + end) / 2, max((end - start) / 2, 1e-4)  # a shorter span is lost in a long chainage
        edges = np.sort(self.chainage(np.array([middle - half, middle + half])))
        return float(ambient_between(self.pipe.ambient, self.steady.network.month, edges)[0])

    def problem(self) -> WaxyProblem:
        network, pipe = self.steady.network, self.pipe
        assert pipe.diameter is not None
        return WaxyProblem(
            fluid=self.conduit.pipe.fluid or network.fluid,
            diameter=pipe.diameter,
            length=self.conduit.length,
            flow=abs(self.flow),
            inlet_temperature=float(self.temperature(np.zeros(1))[0]),
            outer_coefficient=outer_coefficient(pipe) if has_surroundings(pipe) else 0.0,
            ambient=self._ambient,
            tracing=pipe.heat_tracing,
            friction_heat=pipe.friction_heat and network.is_heated,
            minor_loss=pipe.minor_loss,
        )

    def with_heat(self, problem: WaxyProblem) -> WaxyProblem:
        """Check the oil's thermal data. An overall coefficient loses the oil's film, which the march resolves."""
        for key in ("heat_capacity", "conductivity"):
            if getattr(problem.fluid, key) is None:
                raise InputError(f"needs {key} for two-dimensional flow", ("fluid",))
        if not (overall := self.pipe.heat_transfer):
            return problem
        conductivity = float(np.mean(properties_at(problem.fluid, self.conduit.temperature).conductivity))
        film = LAMINAR_NUSSELT * conductivity / problem.diameter
        if overall >= film:
            raise InputError(
                f"is more than laminar oil can pass to the wall ({film:.3g} W/m2/K); for two-dimensional flow give "
                "insulation, burial or surface_coefficient instead",
                ("pipes", self.name, "heat_transfer"),
            )
        return problem._replace(outer_coefficient=1 / (1 / overall - 1 / film))
