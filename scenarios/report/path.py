"""A result's values along its path, and the stations on it."""

from functools import cached_property

import numpy as np
import xarray as xr

from network.constants import GRAVITY
from network.declare.table import Array
from network.runs import run_starts
from network.stations import LineStation
from scenarios.declare.display import display, holds_water
from scenarios.declare.presentation import UnitsChoice
from transient.results.histories import path_order
from transient.results.sheet import piece_at


def names_of(result: xr.Dataset, variable: str) -> list[str]:
    return [str(name) for name in result.variables[variable].values]


def station_flow(result: xr.Dataset, station: LineStation) -> Array:
    """Through its pumps and its bypass together."""
    links, ends = (result.variables[name].values for name in ("link", "link_to"))
    return (
        result.variables["flow"]
        .values[..., np.isin(links, station.devices) & (ends == station.downstream)]
        .sum(axis=-1)
    )


class Path:
    """Indexing by a variable's name gives its SI values in the path's order. `x` is in display units."""

    def __init__(self, result: xr.Dataset, units: UnitsChoice) -> None:
        pipes, distance = result.variables["pipe"].values, result.variables["distance"].values
        # A network's path may be long although each of its pipes is short.
        reach = max(np.abs(result.variables["chainage"].values).max(), np.nanmax(np.abs(distance)))
        self.result, self.shown = result, display(units, float(reach), holds_water(result))
        # A pipe's points are stored together, from its start to its end.
        self._firsts = run_starts(pipes)
        self.order = path_order(distance, np.searchsorted(self._firsts, np.arange(len(pipes)), "right"))
        self.x: Array = self.shown.chainage.of(self["distance"])

    def __getitem__(self, variable: str) -> Array:
        return self.result.variables[variable].values[self.order]

    @property
    def is_whole(self) -> bool:
        """Whether every pipe is on the path."""
        return len(self.order) == self.result.sizes["point"]

    @property
    def x_label(self) -> str:
        is_chainage = np.allclose(self["distance"], self["chainage"])
        return f"{'Chainage' if is_chainage else 'Distance along the path'} ({self.shown.chainage.label})"

    def scaled(self, pressure: Array, as_head: bool = False) -> Array:
        """A pressure along the path in display units, or the head that it makes."""
        if as_head:
            return self.shown.height.of(self["elevation"] + pressure / (self["density"] * GRAVITY))
        return self.shown.pressure.of(pressure)

    def x_at(self, pipe: str, chainage: float) -> float | None:
        """None if that pipe is off the path."""
        if not (own := self["pipe"] == piece_at(self.result, pipe, chainage)).any():
            return None
        order = np.argsort(self["chainage"][own])
        return float(np.interp(chainage, self["chainage"][own][order], self.x[own][order]))

    @cached_property
    def nodes(self) -> dict[str, float]:
        """The `x` of each node at which a pipe of the path ends, in the path's order."""
        distance, pipes = (
            self.shown.chainage.of(self.result.variables["distance"].values),
            self.result.variables["pipe"].values,
        )
        links, starts, ends = (names_of(self.result, name) for name in ("link", "link_from", "link_to"))
        joins = dict(zip(links, zip(starts, ends, strict=True), strict=True))
        places: dict[str, float] = {}
        for first, last in zip(self._firsts, np.append(self._firsts[1:], len(pipes)) - 1, strict=True):
            if np.isfinite(distance[first]):
                places.update(zip(joins[pipes[first]], distance[[first, last]].tolist(), strict=True))
        return dict(sorted(places.items(), key=lambda place: place[1]))

    @cached_property
    def stations(self) -> dict[str, float]:
        """The `x` of each station on the path, reducing stations among them.

        A plot may be given nothing but a result file, so its labels go by the names that a line gives its nodes.
        """
        nodes = dict.fromkeys(names_of(self.result, "node"))
        stems = (node.removesuffix(".suction") for node in nodes if node.endswith(".suction"))
        names = [stem for stem in stems if f"{stem}.discharge" in nodes]
        sides = [(name, f"{name}.{side}") for name in names for side in ("suction", "discharge")]
        if "back_pressure_valve" in self.result.variables:
            sides += [(name, f"{name}.downstream") for name in names_of(self.result, "back_pressure_valve")]
        return {name: self.nodes[node] for name, node in sides if node in self.nodes}
