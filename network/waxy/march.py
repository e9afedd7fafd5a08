"""March from the inlet to the outlet in implicit steps, settling velocity and temperature together in each."""

import math
from collections.abc import Callable

import numpy as np

from network.declare.table import Array
from network.errors import SolverError
from network.fluid import properties_at
from network.heat.transfer import LAMINAR_NUSSELT
from network.notes import stated
from network.oil.rheology import FlowCurve
from network.waxy.energy import EnergyBalance, dissipation
from network.waxy.field import FlowField, flow_field
from network.waxy.momentum import solve_momentum
from network.waxy.problem import CrossSection, RadialGrid, StepNotConverged, WaxyProblem

_ITERATIONS = 500
_AITKEN_ITERATIONS = 60  # after which relaxation is fixed
_TOLERANCE = 1e-5  # of the greatest velocity, and of `_SPAN`
_SPAN = 10.0  # K
_HALVINGS = 8
_TEMPERATURES = 150.0, 749.0  # K; enthalpy is tabulated between these


class _Marcher:
    def __init__(self, problem: WaxyProblem, count: int) -> None:
        self.problem, self.cells = problem, RadialGrid(problem.diameter, count)
        self.energy = EnergyBalance(problem, self.cells)

    def inlet(self) -> CrossSection:
        problem, cells = self.problem, self.cells
        liquid = properties_at(problem.fluid, problem.inlet_temperature)
        speed = problem.flow / (liquid.density * problem.area)
        at_wall = liquid.yield_stress + liquid.viscosity * (8 * speed / problem.diameter) ** liquid.flow_index
        return CrossSection(
            np.full(cells.count, speed),
            problem.flow * cells.area / problem.area,
            np.full(cells.count + 1, problem.inlet_temperature),
            at_wall * cells.face / cells.face[-1],  # only a first guess
        )

    def distances(self, steps: int) -> Array:
        """Closer together at the inlet, and the more so the sooner the oil has cooled."""
        problem = self.problem
        liquid = properties_at(problem.fluid, problem.inlet_temperature)
        conductance = min(self.energy.conductance, LAMINAR_NUSSELT * math.pi * liquid.conductivity)
        decay = min(conductance * problem.length / (problem.flow * liquid.heat_capacity), 1e3)
        return problem.length * np.linspace(0.0, 1.0, steps + 1) ** (2 + math.log1p(decay) / 4)

    def _improve(self, before: CrossSection, guess: CrossSection, step: float, ambient: float) -> CrossSection:
        problem, cells, count = self.problem, self.cells, self.cells.count
        at, ones = np.append(guess.temperature[:-1], cells.at_faces(guess.temperature)), np.ones(2 * count)
        liquid = properties_at(problem.fluid, at)
        density, conductivity = (liquid.density * ones)[:count], (liquid.conductivity * ones)[count:]
        curve = FlowCurve((liquid.yield_stress * ones)[count:], (liquid.viscosity * ones)[count:], liquid.flow_index)
        velocity, stress, gradient = solve_momentum(cells, before, guess, density, curve, step)
        flow = density * cells.area * np.maximum(velocity, 0.0)
        flow *= problem.flow / flow.sum()
        volume = float(velocity @ cells.area)
        fittings = problem.minor_loss / problem.length * problem.flow * volume / (2 * problem.area**2)
        heat = (dissipation(cells, velocity, stress) + fittings * velocity * cells.area) * problem.friction_heat
        temperature = self.energy.solve(before, guess.temperature, flow, conductivity, heat, step, ambient)
        lost = self.energy.conductance * (temperature[-1] - ambient)
        return CrossSection(velocity, flow, temperature, stress, gradient + fittings, float(heat.sum()), float(lost))

    def _settle(self, before: CrossSection, start: float, end: float) -> CrossSection:
        guess, ambient, relaxation, last = before, self.problem.ambient(start, end), 1.0, None
        for iteration in range(_ITERATIONS):
            new = self._improve(before, guess, end - start, ambient)
            flux, warming = (new.flow - guess.flow) / self.cells.area, new.temperature - guess.temperature
            change = np.append(flux / (new.flow / self.cells.area).max(), warming / _SPAN)
            if np.abs(change).max() < _TOLERANCE:
                if new.velocity.min() < -1e-3 * new.velocity.max():
                    raise StepNotConverged("the oil flows backward at the wall, which the model cannot follow")
                return new
            if iteration >= _AITKEN_ITERATIONS:  # a shear band moves slowly, and Aitken's rule keeps throwing it back
                relaxation = 0.5
            elif last is not None and (turn := change - last).any():  # Aitken's relaxation
                relaxation *= -(last @ turn) / (turn @ turn)
                # Negative where the change feeds itself, as when a layer gels: then follow it.
                relaxation = min(max(relaxation, 0.01), 2.0) if relaxation > 0 else 1.0
            last = change
            flow = guess.flow + relaxation * (new.flow - guess.flow)
            temperature = (guess.temperature + relaxation * warming).clip(*_TEMPERATURES)
            guess = CrossSection(new.velocity, flow, temperature, new.stress)
        raise StepNotConverged("velocity and temperature do not settle")

    def advance(self, before: CrossSection, start: float, end: float, halvings: int = 0) -> CrossSection:
        try:
            return self._settle(before, start, end)
        except StepNotConverged as reason:
            if halvings == _HALVINGS:
                where = f"{stated(start, 'm', '.4g')} from the inlet"
                raise MarchStalled(f"the two-dimensional march stops {where}: {reason}") from None
        middle = (start + end) / 2
        first = self.advance(before, start, middle, halvings + 1)
        second = self.advance(first, middle, end, halvings + 1)
        return CrossSection(
            second.velocity,
            second.flow,
            second.temperature,
            second.stress,
            gradient=(first.gradient + second.gradient) / 2,
            dissipation=(first.dissipation + second.dissipation) / 2,
            heat_loss=(first.heat_loss + second.heat_loss) / 2,
        )


class MarchStalled(SolverError):
    """The march found no way on. What it had reached may tell why."""

    reached: FlowField


def march(problem: WaxyProblem, cells: int, steps: int, progress: Callable[[float], None] | None = None) -> FlowField:
    """The flow on `cells` cells across the radius, at the inlet and after each of `steps` steps."""
    marcher = _Marcher(problem, cells)
    distance, sections, enthalpy = marcher.distances(steps), [marcher.inlet()], marcher.energy.enthalpy
    with np.errstate(over="ignore", invalid="ignore"):  # a wild iterate is caught, and its step halved
        for index in range(steps):
            try:
                sections.append(marcher.advance(sections[-1], float(distance[index]), float(distance[index + 1])))
            except MarchStalled as error:
                error.reached = flow_field(problem, marcher.cells, enthalpy, distance[: index + 1], sections)
                raise
            if progress and index % 20 == 0:
                progress(index / steps)
    return flow_field(problem, marcher.cells, enthalpy, distance, sections)
