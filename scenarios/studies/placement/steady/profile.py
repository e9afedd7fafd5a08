"""One steady solution, taken apart so that it tells the pressures with the stations anywhere else."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from network.declare.table import Array
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.line import SAME_PLACE, stations_of
from scenarios.evaluation.margins import least_pressures, pressure_margins
from transient.results.sheet import Sheet

_INSIDE = 1e-4  # m; values jump at valves and changes of section, so each side is read apart
_SAME, _FAR = 1.0, 1e9  # Pa


class GridMargins(NamedTuple):
    """In Pa, on a grid of chainages."""

    cells: Array
    """[k, i]: of the pipe from point i to the next, if k stations stand before it."""
    stands: Array
    """[k, i]: of the suction and the piping of station k, if it stands at point i."""


@dataclass(frozen=True, eq=False)
class PressureProfile:
    """It holds as long as the flow and each station's rise stay as they are."""

    chainage: Array
    unpumped: Array  # the pressure, less the rises of the stations upstream
    ceiling: Array
    floor: Array
    rises: Array  # of the first k stations together
    least_suction: Array
    peaks: Array  # the highest pressure within each station over its suction; −∞ if its pipe's margin says it all
    ratings: Array  # of the stations; NaN for one that takes the MAOP of the pipe that it feeds, wherever it stands
    summits: tuple[tuple[float, int], ...] = ()
    """Each chainage at which the line goes slack, and how many stations must stand before it for this flow."""

    @classmethod
    def of(cls, case: CaseSpec, values: Sheet, reserve: float = 0.0) -> "PressureProfile":
        """`reserve` is a further margin to keep above vapour pressure."""
        model, node = model_of(case), {name: index for index, name in enumerate(values["node"].tolist())}
        stations = model.pump_stations
        chainages = [each.chainage for each in stations.values()]
        suction, discharge = np.transpose([(node[each.upstream], node[each.downstream]) for each in stations.values()])
        rises = np.append(0.0, np.cumsum(values["pressure"][discharge] - values["pressure"][suction]))
        pipes = [np.flatnonzero(values["pipe"] == name) for name in model.line_pipes]
        before = np.searchsorted(chainages, [values["chainage"][pipe[[0, -1]]].mean() for pipe in pipes])
        on = np.concatenate(pipes)
        limits = case.limits.model_copy(update={"vapour_margin": max(case.limits.vapour_margin, reserve)})
        (points, nodes), floor = pressure_margins(values, limits), least_pressures(values, limits)
        assert case.line is not None
        declared, pressure = stations_of(case.line), values["pressure"]
        rated = np.array([declared[name].max_pressure is not None for name in stations], bool)
        inside = np.array([max(pressure[node[at]] for at in each.nodes[1:]) for each in stations.values()])
        peaks = np.where(rated, np.maximum(inside, pressure[suction]), inside)
        is_slack, summits = np.zeros(len(on), bool), []
        for index in np.flatnonzero(np.isin(values.get("stretch_pipe", []), model.line_pipes)).tolist():
            start, end = values["stretch_start"][index], values["stretch_end"][index]
            is_slack |= (values["chainage"][on] >= start) & (values["chainage"][on] <= end)
            summits.append((start + _INSIDE, sum(at <= start for at in chainages)))
        return cls(
            np.maximum.accumulate(values["chainage"][on]),
            values["pressure_steady"][on] - np.repeat(rises[before], [len(pipe) for pipe in pipes]),
            np.nan_to_num(points["maop"].allowed[on], nan=1e12),
            np.where(is_slack, -_FAR, floor[0][on]),
            rises,
            floor[1][suction],
            np.where(rated | (peaks > pressure[discharge] + _SAME), peaks - pressure[suction], -np.inf),
            np.where(rated, nodes["maop"].allowed[discharge], np.nan),
            tuple(summits),
        )

    def spilling(self, summit: float, stations: int, lost: float) -> "PressureProfile":
        """With so many stations before a summit, beyond which this pressure is lost in a slack stretch."""
        lowered = lost * (self.chainage > summit)
        return replace(
            self, unpumped=self.unpumped - lowered, floor=self.floor - lowered, summits=((summit, stations),)
        )

    def pressure(self, chainage: float, stations: int) -> float:
        """Just beyond a chainage before which so many stations stand."""
        return float(np.interp(chainage + SAME_PLACE, self.chainage, self.unpumped) + self.rises[stations])

    def _at(self, x: Array) -> tuple[Array, Array, Array]:
        unpumped, ceiling, floor = (np.interp(x, self.chainage, y) for y in (self.unpumped, self.ceiling, self.floor))
        return unpumped + self.rises[:, None], ceiling, floor

    def margins(self, grid: Array) -> GridMargins:
        """Pressure is linear between the profile's own points, so a grid that holds them all misses nothing."""
        sides = [self._at(x) for x in (grid[:-1] + _INSIDE, grid[1:] - _INSIDE)]
        cells = np.minimum(*(np.minimum(ceiling - p, p - floor) for p, ceiling, floor in sides))
        for summit, stations in self.summits:
            if grid[0] <= summit < grid[-1]:
                cells[np.arange(len(cells)) != stations, np.searchsorted(grid, summit, "right") - 1] = -_FAR
        pressure, _, floor = self._at(grid - _INSIDE)
        after, ratings = np.interp(grid + _INSIDE, self.chainage, self.ceiling), self.ratings[:, None]
        piping = np.where(np.isnan(ratings), after, ratings) - pressure[:-1] - self.peaks[:, None]
        return GridMargins(cells, np.minimum(pressure[:-1] - np.maximum(floor, self.least_suction[:, None]), piping))


def worst_margins(profiles: list[PressureProfile], grid: Array) -> GridMargins:
    every = [profile.margins(grid) for profile in profiles]
    return GridMargins(np.min([each.cells for each in every], axis=0), np.min([each.stands for each in every], axis=0))


def grid_for(profiles: list[PressureProfile], *more: Array | list[float]) -> Array:
    """The profiles' own points, these, and an even spread."""
    start, end = profiles[0].chainage[[0, -1]]
    points = np.concatenate([np.linspace(start, end, 2001), *(profile.chainage for profile in profiles), *more])
    return np.unique(np.clip(points, start, end).round(3))
