"""Choose the histories of a scenario that are worth a figure."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr

from devices.own.results import is_own
from network.declare.table import Array
from network.stations import LineStation
from scenarios.declare.display import Display, Unit
from scenarios.evaluation.evaluate import Outcome
from scenarios.report import colours
from scenarios.report.blocks import Canvas, Chart, Plot
from scenarios.report.path import names_of, station_flow
from scenarios.report.plots.in_time import against_time, histories_of, series_of
from scenarios.report.sections.cells import capital
from transient.results.stream import file_behind

_SLICES, _FEWEST_SLICES = 800, 50
_MOST_VALUES = 4_000_000  # in the outline of a whole result
_READ_VALUES = 1_000_000
Series = Mapping[str, Array]
_MOST_LINES = len(colours.SERIES)
_MOST_NODES = 5  # their waves overlap more than stations' do
_STILL = 1e-7  # of the values
_FLOORS = {"gas_volume": "gas_volume_allowed"}


def _peaks(rows: Array) -> Array:
    """Each column's lowest and highest value, in the order in which they come."""
    low, high = rows.argmin(axis=0), rows.argmax(axis=0)
    return np.take_along_axis(rows, np.stack([np.minimum(low, high), np.maximum(low, high)]), axis=0)


class Outline:
    """Of histories that stay on disk: the peaks of each slice of time, as two rows at its start and its end."""

    def __init__(self, result: xr.Dataset) -> None:
        self._whole, count = result, result.sizes["time"]
        histories = {str(name): each for name, each in result.variables.items() if "time" in each.dims}
        width = sum(each.size for each in histories.values()) // count
        slices = min(count, _SLICES, max(_FEWEST_SLICES, _MOST_VALUES // (2 * width)))
        self._edges = np.linspace(0, count, slices + 1).astype(np.int64)
        self._slices_per_read = max(1, _READ_VALUES * slices // (count * width))
        self.result = result.drop_dims("time").assign(
            {name: (each.dims, self._of_variable(each), each.attrs) for name, each in histories.items()}
        )

    def _of_variable(self, variable: xr.Variable) -> Array:
        return self._outline(lambda rows: variable[rows].values)

    def of(self, derive: Callable[[xr.Dataset], Array]) -> Array:
        """Of a history that is derived from several, whose peaks need not coincide."""
        return self._outline(lambda rows: derive(self._whole.isel(time=rows)))

    def _outline(self, read: Callable[[slice], Array]) -> Array:
        found = []
        for first in range(0, len(self._edges) - 1, self._slices_per_read):
            edges = self._edges[first : first + self._slices_per_read + 1]
            rows = read(slice(edges[0], edges[-1]))
            found += [_peaks(rows[start:end]) for start, end in pairwise(edges - edges[0])]
        return np.concatenate(found)


def _moving(series: Series) -> Series:
    return {name: values for name, values in series.items() if np.ptp(values) > _STILL * np.abs(values).max() + 1e-12}


def _in_batches(series: Series) -> Iterator[Series]:
    names = list(series)
    for first in range(0, len(names), _MOST_LINES):
        yield {name: series[name] for name in names[first : first + _MOST_LINES]}


class Histories:
    def __init__(self, outcome: Outcome, shown: Display, stations: Mapping[str, LineStation]) -> None:
        self._outline = Outline(outcome.result) if file_behind(outcome.result) else None
        self.result: xr.Dataset = self._outline.result if self._outline else outcome.result
        self.shown, self.stations = shown, stations
        self.worst_places = {check.place for check in outcome.checks if check.time}

    def figures(self) -> list[Plot]:
        return [*self._stations(), *self._devices(), *self._network(), *self._probes()]

    def _figure(self, caption: str, series: Series, quantity: str, unit: Unit, floor: Array | None = None) -> Plot:
        time = self.result["time"].values

        def draw(ax: Canvas) -> None:
            for level in () if floor is None else np.unique(floor[np.isfinite(floor)]):
                ax.plot(
                    time[[0, -1]], [unit.of(level)] * 2, "--", color=colours.LIMIT, linewidth=1, label="Least allowed"
                )
            against_time(ax, time, series, quantity, unit)

        return Chart(draw, caption, half=True)

    def _liveliest(
        self, caption: str, series: Series, most: int, quantity: str, unit: Unit, floor: Array | None = None
    ) -> Iterator[Plot]:
        """One figure, of the series that matter most; none if all stand still."""
        if not _moving(series):
            return
        if len(series) > most:
            ranked = sorted(series, key=lambda name: (name not in self.worst_places, -np.ptp(series[name])))[:most]
            caption += f": the {most} of {len(series)} that change most or are nearest to a limit"
            series = {name: values for name, values in series.items() if name in ranked}
        yield self._figure(caption, series, quantity, unit, floor)

    def _outside_stations(self, series: Series) -> Series:
        parts = {name for each in self.stations.values() for name in (*each.nodes, *each.devices)}
        return {name: values for name, values in series.items() if name not in parts}

    def _station_flow(self, station: str) -> Array:
        flow = partial(station_flow, station=self.stations[station])
        return self._outline.of(flow) if self._outline else flow(self.result)

    def _stations(self) -> Iterator[Plot]:
        pressure, shown = series_of(self.result, "pressure"), self.shown
        for flows in _in_batches({name: self._station_flow(name) for name in self.stations}):
            for side, end in (("suction", 0), ("discharge", -1)):
                nodes = {name: self.stations[name].nodes[end] for name in flows}
                floor = self.result["node_pressure_limit"].sel(node=list(nodes.values())).values
                series = {name: pressure[node] for name, node in nodes.items()}
                yield self._figure(f"{side.capitalize()} pressure", series, "pressure", shown.pressure, floor)
            yield self._figure("Flow through the station, with its bypass", flows, "flow", shown.flow)

    def _by_station(self, series: Series) -> Series:
        """Devices of one station that move as one get one line, under the station's name."""
        merged: dict[str, Array] = {}
        for station, placed in self.stations.items():
            own = {name: values for name, values in series.items() if name in placed.devices}
            first, *others = own.values() or [np.zeros(0)]
            alike = others and all(np.allclose(first, values, atol=1e-4 * np.abs(first).max()) for values in others)
            merged |= {f"{station}, each": first} if alike else own
        return {**merged, **self._outside_stations(series)}

    def _devices(self) -> Iterator[Plot]:
        for variable, dimension in histories_of(self.result).items():
            if dimension not in ("node", "link", "probe"):
                about, series = self.result[variable].attrs, self._by_station(series_of(self.result, variable))
                kind, what = dimension.removesuffix("_device").replace("_", " "), about["long_name"]
                caption = capital(what if kind in what.replace("-", " ") else f"{kind} {what}")
                quantity = variable.rpartition(".")[2].replace("_", " ")
                unit = (self.shown.for_own if is_own(variable) else self.shown.for_si)(about["units"])
                floor = np.unique(self.result[_FLOORS[variable]].values) if variable in _FLOORS else None
                if floor is not None and len(floor) > 1:  # nothing would tell whose each is
                    floor = None
                yield from self._liveliest(caption, series, _MOST_LINES, quantity, unit, floor)

    def _network(self) -> Iterator[Plot]:
        result, shown, other = self.result, self.shown, "other " if self.stations else ""
        pressure = _moving(self._outside_stations(series_of(result, "pressure")))
        if self.stations:  # where a line only changes its pipe, nothing stands
            pressure = {name: values for name, values in pressure.items() if not name.startswith("km ")}
        yield from self._liveliest(f"Pressure at {other}nodes", pressure, _MOST_NODES, "pressure", shown.pressure)
        flow, kinds = series_of(result, "flow"), names_of(result, "link_type")
        devices = self._outside_stations({name: flow[name] for name, k in zip(flow, kinds, strict=True) if k != "pipe"})
        if _moving(devices):
            yield from self._liveliest(f"Flow through {other}devices", devices, _MOST_NODES, "flow", shown.flow)
        elif not self.stations:
            yield from self._liveliest("Flow; of a pipe, at its start", flow, _MOST_NODES, "flow", shown.flow)
        cavities = _moving(series_of(result, "cavity_volume"))
        yield from self._liveliest("Vapour cavities at nodes", cavities, _MOST_NODES, "volume", shown.volume)
        if "was_part_full" in result and "void_volume" in result:
            void = {"Whole line": result["void_volume"].values}
            yield from self._liveliest("Air and vapour in the pipes", void, 1, "volume", shown.volume)

    def _probes(self) -> Iterator[Plot]:
        for quantity, unit in (("pressure", self.shown.pressure), ("flow", self.shown.flow)):
            if f"probe_{quantity}" in self.result:
                for series in _in_batches(series_of(self.result, f"probe_{quantity}")):
                    yield self._figure(f"{quantity.capitalize()} at probes", series, quantity, unit)
