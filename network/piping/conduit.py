"""A pipe as the solvers see it: laid over its terrain and filled with its liquid."""

import copy
import math
from typing import Any

import numpy as np

from network.compiled import entry
from network.constants import GRAVITY
from network.declare.table import Array
from network.fill import TemperatureProfile
from network.fluid import Fluid, Properties, default_temperature, properties_at
from network.piping import friction
from network.piping.pipe import Pipe, length_of
from network.piping.wall import wave_speed


def _running_total(steps: Array) -> Array:
    return np.concatenate([[0.0], steps.cumsum()])


@entry
def _greatest(values: Any, distance: Any, edges: Any, added: Any) -> float:
    """Of `values` at each distance plus `added`, which is interpolated between the edges."""
    greatest, point = -math.inf, 0
    for cell in range(len(edges) - 1):
        slope = (added[cell + 1] - added[cell]) / (edges[cell + 1] - edges[cell])
        while point < len(distance) and (distance[point] <= edges[cell + 1] or cell == len(edges) - 2):
            greatest = max(greatest, values[point] + added[cell] + slope * (distance[point] - edges[cell]))
            point += 1
    return greatest


@entry
def _at_each_flow(cells: Any, flows: Any, profile: Any, edges: Any, held: Any, lost: Any, found: Any) -> None:
    """As `Conduit.least_start_pressure`. `held` is what the yield stress takes up to each edge."""
    for index in range(len(flows)):
        friction.accumulate_loss(cells, flows[index], lost)
        for edge in range(len(edges)):
            lost[edge] += held[edge] * np.sign(flows[index])
        found[0, index], found[1, index] = _greatest(profile[0], profile[1], edges, lost), lost[len(lost) - 1]


class Conduit:
    """The liquid is uniform within each cell. An unheated pipe is one cell.

    `distance` counts from the pipe's start, through the survey points and the cells' edges. Between two of those,
    everything is linear. Pressures are gauge.

    At each `distance`, `hydrostatic` is the pressure that the liquid's weight has taken since the start, and
    `travel_fraction` the share of `travel_time` that a wave needs to get there.
    """

    def __init__(
        self,
        pipe: Pipe,
        ends: tuple[float, float],
        fluid: Fluid,
        atmosphere: float,
        filling: TemperatureProfile | Properties,
        psi: float = 0.0,
    ) -> None:
        """Lay `pipe` between the elevations `ends`. Its `filling` is the fluid's temperatures, or its properties."""
        assert pipe.diameter is not None
        self.pipe, self.length, self.area = pipe, length_of(pipe), math.pi * pipe.diameter**2 / 4
        self.origin, self.distance, self.elevation = _survey(pipe, ends)  # `origin` is the start's chainage
        if isinstance(filling, Properties):
            self._fill_evenly(filling, default_temperature(fluid), psi)
        else:
            self._fill_unevenly(fluid, filling, psi)
        self.vapour_pressure: Array = self.vapour_pressure - atmosphere
        self.wave_speed = self.length / self.travel_time
        self.impedance = self.wave_speed / self.area  # the pressure of a wave for each unit of mass flow it changes
        self.lift = float(self.hydrostatic[-1])  # what the liquid's weight takes from start to end
        self._boiling = self.hydrostatic + self.vapour_pressure
        self.yield_pressure = float(self._yield_pressures[-1])  # Σ 4 τ₀ L/D, which it can hold at rest

    def _fill_evenly(self, liquid: Properties, temperature: float, psi: float) -> None:
        self.edges, ones = np.array([0.0, self.length]), np.ones(len(self.distance))
        self.cells = np.array([_cell(self.pipe, self.length, liquid, psi)], friction.CELL)
        self.density, self.travel_time = float(liquid.density), self.length / float(_wave_speed(self.pipe, liquid))
        self.travel_fraction = self.distance / self.length
        self.hydrostatic = self.density * GRAVITY * (self.elevation - self.elevation[0])
        self.temperature, self.densities = temperature * ones, self.density * ones
        self.vapour_pressure = liquid.vapour_pressure * ones
        self._yield_pressures = self.edges * (4 * liquid.yield_stress / (self.pipe.diameter or 1.0))

    def _fill_unevenly(self, fluid: Fluid, profile: TemperatureProfile, psi: float) -> None:
        self.edges, lengths, survey = profile.distance, np.diff(profile.distance), self.distance
        bulk = (profile.temperature[:-1] + profile.temperature[1:]) / 2
        liquid = properties_at(fluid, bulk)
        at_wall = None if profile.wall is None else properties_at(fluid, profile.wall)
        self.cells = friction_cells(self.pipe, lengths, liquid, at_wall, psi)
        after = np.searchsorted(survey, self.edges).clip(1, len(survey) - 1)
        apart = np.minimum(np.abs(survey[after] - self.edges), np.abs(self.edges - survey[after - 1]))
        self.distance = np.sort(np.concatenate([survey, self.edges[apart > 1e-9 * self.length]]))
        self.elevation = np.interp(self.distance, survey, self.elevation)
        masses, times = (
            _running_total(self.cells["density"] * lengths),
            _running_total(lengths / _wave_speed(self.pipe, liquid)),
        )
        self.density, self.travel_time = float(masses[-1]) / self.length, float(times[-1])
        self.travel_fraction = np.interp(self.distance, self.edges, times / times[-1])
        cell = np.searchsorted(self.edges, (self.distance[:-1] + self.distance[1:]) / 2) - 1
        self.hydrostatic = _running_total(self.cells["density"][cell] * GRAVITY * np.diff(self.elevation))
        self.temperature = np.interp(self.distance, self.edges, profile.temperature)
        at_points, ones = properties_at(fluid, self.temperature), np.ones(len(self.distance))
        self.densities, self.vapour_pressure = at_points.density * ones, at_points.vapour_pressure * ones
        self._yield_pressures = _running_total(4 * self.cells["yield_stress"] * lengths / self.cells["diameter"])

    def with_wave_speed(self, pipe: Pipe) -> "Conduit":
        """For a `pipe` that gives its `wave_speed`, and is otherwise the same. The two share their cells."""
        assert pipe.wave_speed is not None
        other = copy.copy(self)
        other.pipe, other.wave_speed, other.impedance = pipe, pipe.wave_speed, pipe.wave_speed / self.area
        other.travel_time, other.travel_fraction = self.length / pipe.wave_speed, self.distance / self.length
        return other

    def losses(self, flow: float, engaged: float | None = None) -> Array:
        """Pressure lost by a mass flow from the start to each cell's edge.

        `engaged` is the share of the yield stress that resists, from −1 to 1: by default all of it, if there is flow.
        """
        lost = np.empty(len(self.edges))
        friction.accumulate_loss(self.cells, flow, lost)
        if not self.yield_pressure:
            return lost
        return lost + self._yield_pressures * (np.sign(flow) if engaged is None else engaged)

    def drop(self, flow: float, engaged: float | None = None) -> Array:
        """How far the pressure at each `distance` lies below the start's, in steady flow."""
        return self.hydrostatic + np.interp(self.distance, self.edges, self.losses(flow, engaged))

    def least_start_pressure(self, flow: float, engaged: float | None = None) -> tuple[float, float]:
        """The pressure at the start that just keeps it all from boiling in steady flow, and the drop to its end."""
        lost = self.losses(flow, engaged)
        return _greatest(self._boiling, self.distance, self.edges, lost), self.lift + lost[-1]

    def least_start_pressures(self, flows: Array) -> tuple[Array, Array]:
        """The same at each of several flows."""
        found, lost, profile = np.empty((2, len(flows))), np.empty(len(self.edges)), (self._boiling, self.distance)
        _at_each_flow(self.cells, flows, profile, self.edges, self._yield_pressures, lost, found)
        return found[0], self.lift + found[1]

    def as_column(self) -> tuple[Any, ...]:
        """Its record for `RIGID_COLUMN`."""
        return self.cells.ctypes.data, len(self.cells), self.length / self.area, self.yield_pressure


def _survey(pipe: Pipe, ends: tuple[float, float]) -> tuple[float, Array, Array]:
    if pipe.route is None:
        return 0.0, np.array([0.0, length_of(pipe)]), np.array(ends)
    chainage, elevation = pipe.route.columns
    return float(chainage[0]), chainage - chainage[0], np.concatenate([ends[:1], elevation[1:-1], ends[1:]])


def _cell(pipe: Pipe, length: Any, liquid: Properties, psi: float) -> tuple[Any, ...]:
    """The fields of `friction.CELL`, for one length or an array of them."""
    model, coefficient = friction.CONSTANT, pipe.friction_factor or 0.0
    if pipe.roughness is not None:
        model, coefficient = (
            friction.COLEBROOK if pipe.friction_law == "colebrook" else friction.SWAMEE_JAIN,
            pipe.roughness,
        )
    elif pipe.hazen_williams is not None:
        model, coefficient = friction.HAZEN_WILLIAMS, pipe.hazen_williams
    wall = length, pipe.diameter, model, coefficient, pipe.minor_loss * length / length_of(pipe)
    return *wall, liquid.density, liquid.viscosity, liquid.yield_stress, liquid.flow_index, liquid.yanovskyi, psi


def friction_cells(pipe: Pipe, lengths: Array, liquid: Properties, wall: Properties | None, psi: float) -> np.ndarray:
    """Records of `friction.CELL` for these lengths of a pipe.

    Against a heated `wall` the viscosity is √(μ μ_wall). The guidance on electric heating (Gubkin Institute and
    VNIISPTneft, 1987) gives that for laminar flow; it is used here at any Reynolds number.
    """
    cells = np.zeros(len(lengths), friction.CELL)
    for name, values in zip(friction.CELL.names or (), _cell(pipe, lengths, liquid, psi), strict=True):
        cells[name] = values
    if wall is not None:
        cells["viscosity"] = np.sqrt(liquid.viscosity * wall.viscosity)
    return cells


def _wave_speed(pipe: Pipe, liquid: Properties) -> Any:
    if pipe.wave_speed is not None:
        return pipe.wave_speed
    assert pipe.diameter and pipe.wall_thickness and pipe.material and liquid.bulk_modulus is not None
    return wave_speed(
        liquid.bulk_modulus, liquid.density, pipe.diameter, pipe.wall_thickness, pipe.material, pipe.anchoring
    )
