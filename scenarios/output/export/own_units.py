"""An exported table in the case's units, in place of SI."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.declare.display import Display, Unit
from scenarios.output.export.sheet import ExportTable, HistoryCells, headed

_HEADER = re.compile(r"(.*) \((Pa|m|m3/s|m/s|m3|W|kg/m3|K)\)", re.S)
_CHAINAGES = ("chainage", "distance", "nearest", "farthest", "start", "end", "length")
_CHANGES = ("unresolved_surge", "unresolved_level", "pressure_range", "pressure_range_allowed", "yield_stress")
_OF_A_CHECK = ("value", "allowed", "margin", "grid_error")


def _unit(name: str, si: str, shown: Display) -> Unit:
    if si == "m" and (name in _CHAINAGES or name.endswith("_diameter")):
        return shown.chainage if name in _CHAINAGES else shown.bore
    return shown.for_change(si) if name in _CHANGES or name.startswith("range") else shown.for_si(si)


def _in(unit: Unit, cell: Any) -> Any:
    return unit.of(cell) if isinstance(cell, float | int) else cell


def _convert_checks(headers: list[str], cells: np.ndarray, shown: Display) -> None:
    """Each row has its own units."""
    at = {name: headers.index(name) for name in (*_OF_A_CHECK, "units", "limit")}
    for row in (row for row in cells if _HEADER.fullmatch(f" ({row[at['units']]})")):
        unit, change = shown.for_limit(row[at["limit"]], row[at["units"]]), shown.for_change(row[at["units"]])
        for name in _OF_A_CHECK:
            row[at[name]] = _in(unit if name in _OF_A_CHECK[:2] else change, row[at[name]])
        row[at["units"]] = unit.label


def converted(table: ExportTable, shown: Display, rename: Callable[[str], str]) -> ExportTable:
    headers, found = list(table.headers), [_HEADER.fullmatch(header) for header in table.headers]
    is_history = isinstance(table.cells, HistoryCells)
    units = {at: _unit(table.name if is_history else each[1], each[2], shown) for at, each in enumerate(found) if each}
    for at, unit in units.items():
        headers[at] = headed(headers[at].rpartition(" (")[0], unit.label)
    if isinstance(table.cells, HistoryCells):
        histories = replace(table.cells, convert=units[1].of) if units else table.cells
        return ExportTable(table.name, list(map(rename, headers)), histories)
    cells = np.frompyfunc(lambda cell: rename(cell) if isinstance(cell, str) else cell, 1, 1)(table.cells)
    for at, unit in units.items():
        cells[:, at] = [_in(unit, cell) for cell in cells[:, at]]
    if table.name == "limits":
        _convert_checks(headers, cells, shown)
    return ExportTable(table.name, headers, cells)
