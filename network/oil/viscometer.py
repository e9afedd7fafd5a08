"""Waxy oil that remembers its preheat, as the user declares it from viscometer tables."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from network.constants import ZERO_CELSIUS
from network.declare import units
from network.declare.base import Declaration
from network.declare.quantities import Temperature
from network.declare.table import Column, Columns, Table
from network.errors import InputError
from network.heat.surroundings import MONTHS, Month
from network.oil.laws import TEMPERATURE, check_trend, degrees
from network.oil.rheology import FlowCurve, Plastic
from network.oil.viscometer_fit import SeriesFit, fit_series, runs_of

Structure = Literal["intact", "sheared"]
_WIDEST_GAP = 6  # months
_ROUND_OFF = 1e-6  # K
_COLUMNS = Columns(
    Column("preheat", units.TEMPERATURE),
    TEMPERATURE,
    Column("yield_stress", units.STRESS, ("yield stress", "tau0")),
    Column("plastic_viscosity", units.DYNAMIC_VISCOSITY, ("plastic viscosity", "viscosity", "eta")),
    rising=False,
)


class Series(Declaration):
    """The viscometer measurements on one sample of oil: yield stress and plastic viscosity after each preheat."""

    month: Month | None = None
    """When the sample was taken. Without it, the series serves each month that has none of its own."""
    structure: Structure
    """Whether the wax's structure was whole, or broken by shear."""
    table: Annotated[Table, _COLUMNS]
    """In any order, with two or more working temperatures for each preheat."""

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if self.table.columns[2].min() < 0 or self.table.columns[[0, 1, 3]].min() <= 0:
            raise InputError("a yield stress cannot be negative, and all else must be positive", ("table",))
        for run in runs_of(self.table):
            try:
                if len(run.temperature) < 2 or not np.diff(run.temperature).all():
                    raise InputError("it needs two or more working temperatures, each given once")
                check_trend("yield_stress", run.temperature, run.yield_stress)
                check_trend("plastic_viscosity", run.temperature, run.viscosity)
            except InputError as error:
                raise InputError(f"after a preheat of {degrees(run.preheat)}, {error.cause}", ("table",)) from None
        return self


class Viscometer(Plastic):
    """A waxy Bingham oil that remembers how hot it has been.

    Its yield stress and plastic viscosity are fitted to viscometer tables, against working and preheat temperature.
    """

    model: Literal["viscometer"] = "viscometer"
    preheat: Temperature
    """To which the oil was heated. It must lie within the tables."""
    structure: Structure
    """Which series to use: `sheared` for a flowing line, `intact` for a restart."""
    series: tuple[Series, ...]
    """The measurements."""
    split: Temperature = ZERO_CELSIUS + 30
    """Where the two ranges of the viscosity's fit meet."""

    _month: int | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        kinds = [(series.month, series.structure) for series in self.series]
        for index, kind in enumerate(kinds):
            if kind in kinds[:index]:
                raise InputError("an earlier series has the same month and structure; join them", ("series", index))
        if all(structure != self.structure for _, structure in kinds):
            raise InputError(f"no series is of {self.structure} oil", ("structure",))
        return self


def viscometer_in_month(oil: Viscometer, month: int | None) -> Viscometer:
    """A copy for a case in this month, from 1. It raises `InputError` if the series do not cover month and preheat."""
    twin = oil.model_copy()
    twin._month = month  # the case's key, so it cannot be a field here  # noqa: SLF001
    _fits_in_use(twin)
    return twin


def series_in_use(oil: Viscometer) -> list[tuple[float, Series]]:
    """Each with its weight: one series, or those of the months on either side."""
    month = oil._month  # noqa: SLF001
    given = {MONTHS.index(s.month) + 1 if s.month else 0: s for s in oil.series if s.structure == oil.structure}
    if month is None and any(given):
        raise InputError("is given by month, so the case needs a `month`", ("series",))
    if month is None or month in given or 0 in given:
        return [(1.0, given.get(month or 0) or given[0])]
    back, ahead = (min(sense * (each - month) % 12 for each in given) for sense in (-1, 1))
    if back + ahead > _WIDEST_GAP:
        cause = f"none is of {oil.structure} oil in {MONTHS[month - 1]}, and those on either side are more than"
        raise InputError(f"{cause} {_WIDEST_GAP} months apart; add one, or one without a month", ("series",))
    before, after = given[(month - back - 1) % 12 + 1], given[(month + ahead - 1) % 12 + 1]
    return [(ahead / (back + ahead), before), (back / (back + ahead), after)]


def _fits_in_use(oil: Viscometer) -> list[tuple[float, SeriesFit]]:
    fits = [(share, fit_series(series.table, oil.split)) for share, series in series_in_use(oil)]
    for _, fit in fits:
        lowest, highest = fit.preheats[[0, -1]]
        if not lowest - _ROUND_OFF <= oil.preheat <= highest + _ROUND_OFF:
            cause = f"{degrees(oil.preheat)} lies outside the preheats measured"
            raise InputError(f"{cause}, {degrees(lowest)} to {degrees(highest)}", ("preheat",))
    return fits


def fitted_flow_curve(oil: Viscometer, temperature: Any) -> FlowCurve:
    parts = [share * np.array(fit.at(oil.preheat, temperature)) for share, fit in _fits_in_use(oil)]
    stress, viscosity = np.sum(parts, axis=0)
    return FlowCurve(stress, viscosity, 1.0)


def measured_temperatures(oil: Viscometer) -> tuple[float, float]:
    """The coldest and the warmest working temperature that all the runs in use cover."""
    coldest, warmest = zip(*(fit.measured(oil.preheat) for _, fit in _fits_in_use(oil)), strict=True)
    return max(coldest), min(warmest)
