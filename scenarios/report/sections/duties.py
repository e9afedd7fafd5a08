"""The extremes that devices saw, over all the scenarios of a run, in words."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import xarray as xr

from devices.base import traits_of
from network.declare.table import Array
from network.equipment import ends
from scenarios.declare.display import Unit
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.path import names_of
from scenarios.report.sections.transients import simulated
from scenarios.report.verdict import shown_for
from transient.start import steady_state

# By kind: the words, the variable, and the sign that makes the extreme the greatest value.
_RELIEF = (("largest flow", "relief_flow_max", 1), ("volume relieved", "relief_volume_total", 1))
_EXTREMES = {
    "damper": (
        ("least gas volume", "gas_volume_min", -1),
        ("greatest gas volume", "gas_volume_max", 1),
        ("greatest inflow", "damper_flow", 1),
        ("greatest outflow", "-damper_flow", 1),
    ),
    "air_vessel": (
        ("least gas volume", "air_volume_min", -1),
        ("greatest gas volume", "air_volume_max", 1),
        ("greatest inflow", "air_vessel_flow", 1),
        ("greatest outflow", "-air_vessel_flow", 1),
    ),
    "surge_tank": (
        ("lowest level", "tank_level_min", -1),
        ("highest level", "tank_level_max", 1),
        ("volume spilled", "tank_spilled_volume", 1),
    ),
    "feed_tank": (
        ("lowest level", "feed_level_min", -1),
        ("greatest outflow", "feed_flow", 1),
        ("volume fed", "fed_volume", 1),
    ),
    "air_valve": (
        ("largest pocket", "pocket_volume_max", 1),
        ("free air in", "air_inflow_max", 1),
        ("free air out", "air_outflow_max", 1),
        ("velocity stopped as it shuts", "pocket_closing_velocity", 1),
    ),
    "relief_valve": _RELIEF,
    "rate_of_rise_valve": _RELIEF,
    "rupture_disc": _RELIEF,
    "check_valve": (("greatest flow", "flow", 1), ("greatest reverse flow", "-flow", 1)),
}
_ROWS_AT_ONCE = 500_000
_NOTHING = 1e-9  # in SI; less than this is round-off


def _greatest(read: Callable[[slice], Array], result: xr.Dataset) -> float:
    """Of a history, which may be on disk."""
    starts = range(0, result.sizes["time"], _ROWS_AT_ONCE)
    return max(float(read(slice(start, start + _ROWS_AT_ONCE)).max()) for start in starts)


def _columns(result: xr.Dataset, variable: str, names: Sequence[str]) -> list[int]:
    known = {name: at for at, name in enumerate(names_of(result, str(result.variables[variable].dims[-1])))}
    return [known[name] for name in names]


def _extreme(result: xr.Dataset, variable: str, names: Sequence[str], sign: int) -> float:
    """The greatest value of `sign` times the variable."""
    values, columns = result.variables[variable], _columns(result, variable, names)
    if "time" not in values.dims:
        return float((sign * values.values[columns]).max())
    return _greatest(lambda rows: sign * values[rows].values[:, columns], result)


def _across(pressure: xr.Variable, before: list[int], after: list[int], rows: slice) -> Array:
    values = pressure[rows].values
    return values[:, after] - values[:, before]


class Duties:
    def __init__(self, run: RunResults) -> None:
        self._run, self._shown, self._model = run, shown_for(run), shown_model(run)
        self._results, self.steady = simulated(run), steady_state(self._model)

    def _line(self, words: str, found: dict[str, float], sign: int, unit: Unit) -> str:
        name = max(found, key=found.__getitem__)
        when = f" ({name})" * (len(self._results) > 1 and bool(name) and abs(found[name]) > _NOTHING)
        return f"{words} {unit.text(sign * found[name] * (abs(found[name]) > _NOTHING))}{when}"

    def _pressures(self, names: Sequence[str]) -> Iterator[str]:
        nodes = [node for name in names for node in ends(self._model.devices[name]).values()]
        for words, end, sign in (("highest pressure", "max", 1), ("lowest pressure", "min", -1)):
            found = {"": max(sign * self.steady.pressure(node) for node in nodes)}
            for name, result in self._results.items():
                variables = (each for each in (f"node_pressure_{end}", "node_pressure_final") if each in result)
                found[name] = max(_extreme(result, each, nodes, sign) for each in variables)
            yield self._line(words, found, sign, self._shown.pressure)

    def _held_back(self, names: Sequence[str]) -> str:
        """The greatest difference of pressure across a shut check valve."""
        starts, finishes = zip(*(self._model.network.links[name] for name in names), strict=True)
        found = {"": max(0.0, *(-float(self.steady.port(name)["drop"]) for name in names))}
        for name, result in self._results.items():
            pressure, (before, after) = (
                result.variables["pressure"],
                (_columns(result, "pressure", each) for each in (starts, finishes)),
            )
            found[name] = _greatest(partial(_across, pressure, before, after), result)
        return self._line("greatest back pressure", found, 1, self._shown.difference)

    def of(self, names: Sequence[str], kind: str) -> Iterator[str]:
        yield from self._pressures(names)
        limits = {each.value: each.limit for each in traits_of(type(self._model.devices[names[0]])).limits}
        for words, signed, sign in _EXTREMES[kind] if self._results else ():
            variable, sense = signed.lstrip("-"), -sign if signed[0] == "-" else sign
            found = {name: _extreme(result, variable, names, sense) for name, result in self._results.items()}
            for name in found:  # the verdict may have looked further than the run
                checks = self._run.scenarios[name].checks
                judged = (
                    sign * each.value for each in checks if each.limit == limits.get(variable) and each.place in names
                )
                found[name] = max([found[name], *judged, 0.0 if "flow" in variable else -math.inf])
            units = next(iter(self._results.values())).variables[variable].attrs["units"]
            yield self._line(words, found, sign, self._shown.for_si(units))
        if kind == "check_valve":
            yield self._held_back(names)
