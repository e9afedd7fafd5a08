"""PropertyFit the oil's properties to its laboratory tables."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from network.errors import InputError, SolverError
from network.fluid import Fluid, measured_ranges, properties_at
from network.notes import Figure, Note, warning
from network.oil.viscometer import Viscometer
from scenarios.declare import variants
from scenarios.declare.assembly import fluid_of
from scenarios.declare.case import CaseSpec, is_only_fluid
from scenarios.evaluation.evaluate import Progress, steady_result, warnings_in
from scenarios.studies.oil.properties.fits import KEYS, UNITS, Fitted, Measured, error_figures, fitted_series, measured

_OF_THE_TABLES = ("property_extrapolated", "psi_extrapolated", "preheat_disagrees")
_POOR = 0.1  # a fit in use that misses a measurement by more is warned of


def _in_the_line(case: CaseSpec) -> list[Note]:
    """Whether the line uses the tables beyond their range, which only its steady state can tell."""
    if is_only_fluid(case):
        return []
    if any(variants.autos(case)):
        wording = "the case still has `auto` values, so the temperatures in its line were not compared with the tables"
        return [warning("range_unchecked", "", wording)]
    try:
        result = steady_result(case)
    except SolverError as error:
        wording = "the temperatures in the line were not compared with the tables: {why}"
        return [warning("range_unchecked", "", wording, why=str(error))]
    return [note for note in warnings_in(result) if note.code in _OF_THE_TABLES]


def _worst_in_use(properties: list[Measured], series: list[Fitted]) -> dict[str, float]:
    errors = {f"{p.key} by {f.law}": p.errors(f) for p in properties for f in p.fits if f.law == p.used}
    errors |= {f"{key} of {s.name}": s.errors(which) for s in series if s.share for which, key in enumerate(KEYS)}
    return {name: float(np.abs(each).max()) for name, each in errors.items()}


def _figures(properties: list[Measured], series: list[Fitted]) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for found in properties:
        fits = {f.law: f.coefficients | error_figures(found.errors(f)) | {"snippet": f.snippet} for f in found.fits}
        figures[found.key] = {"used": found.used, "range": found.table.columns[0][[0, -1]].tolist(), "fits": fits}
    for each in series:
        parts = {key: error_figures(each.errors(at)) | {"forms": each.forms(at)} for at, key in enumerate(KEYS)}
        figures.setdefault("series", {})[each.name] = {"share": each.share} | parts
    return figures


def _dataset(fluid: Fluid, properties: list[Measured]) -> xr.Dataset:
    ranges = [each for _, *ends in measured_ranges(fluid) for each in ends]
    grid = np.linspace(min(ranges), max(ranges), 201)
    curves = {found.key: (found.key, found.in_case(grid)) for found in properties}
    for found in properties:
        curves |= {
            f"{found.key}_{fit.law.replace('-', ' ').split()[0]}": (found.key, fit.at(grid)) for fit in found.fits
        }
    if isinstance(fluid.rheology, Viscometer):
        liquid = properties_at(fluid, grid)
        curves |= {
            key: (key, values) for key, values in zip(KEYS, (liquid.yield_stress, liquid.viscosity), strict=True)
        }
    variables = {name: ("temperature", values, {"units": UNITS[key][0]}) for name, (key, values) in curves.items()}
    return xr.Dataset(variables, {"temperature": ("temperature", grid, {"units": "K"})})


class PropertyFindings(NamedTuple):
    properties: list[Measured]
    series: list[Fitted]
    worst: dict[str, float]
    """The greatest error of each fit that the case uses."""
    figures: dict[str, Any]
    dataset: xr.Dataset
    warnings: list[Note]


def find_fits(case: CaseSpec, progress: Progress | None) -> PropertyFindings:
    fluid = fluid_of(case)
    properties, series = list(measured(fluid)), list(fitted_series(fluid))
    if not properties and not series:
        raise InputError("has no table to fit: give a property as [temperature, value] rows", ("fluid",))
    if progress:
        progress("steady state", 0.0)
    warnings, worst = _in_the_line(case), _worst_in_use(properties, series)
    warnings += [
        warning("poor_fit", "", "{fit} misses a measurement by {error}", fit=name, error=Figure(error, form=".0%"))
        for name, error in worst.items()
        if error > _POOR
    ]
    figures, dataset = _figures(properties, series), _dataset(fluid, properties)
    return PropertyFindings(properties, series, worst, figures, dataset, warnings)
