"""The forms in which a property may depend on temperature: one value, a table, or a law."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from network.constants import ZERO_CELSIUS
from network.declare import units
from network.declare.base import Declaration, Either
from network.declare.quantities import Quantity, Temperature
from network.declare.table import Column, Columns, Table, is_table
from network.errors import InputError
from network.notes import stated
from network.oil import correlations

TEMPERATURE = Column("temperature", units.TEMPERATURE, ("t", "temp"))
LEAST_WALTHER = 0.4e-6  # m²/s; below 0.3 cSt its double logarithm does not exist
_60F = ZERO_CELSIUS + 28 / 1.8
_SCATTER = 1.05  # a laboratory's; a greater step the wrong way is a slip
_DENSITY_SCATTER = 1.002
_FASTEST_EXPANSION = 0.01  # 1/K; oils have under 0.001, and liquefied gases 0.003


def degrees(temperature: float) -> str:
    return stated(temperature, "°C", "z.1f")


LAW_OR_DATA = Either(lambda value: isinstance(value, Mapping | Declaration))


def against_temperature(name: str, kind: units.Kind, *aliases: str) -> Columns:
    return Columns(TEMPERATURE, Column(name, kind, aliases))


def extrapolate(x: Any, xs: np.ndarray, ys: np.ndarray) -> Any:
    """Interpolate, and continue the first and last pieces beyond the table."""
    piece = np.clip(np.searchsorted(xs, x) - 1, 0, len(xs) - 2)
    return ys[piece] + (x - xs[piece]) * (np.diff(ys) / np.diff(xs))[piece]


def linear(value: Table | float, temperature: Any) -> Any:
    """Straight between each two rows of a table, and beyond its ends. One value does not vary."""
    return extrapolate(temperature, *value.columns) if isinstance(value, Table) else value


def linear_positive(value: Table | float, temperature: Any) -> Any:
    """As `linear`, but far beyond the table it stops at half of the least measurement, rather than pass zero."""
    return np.maximum(linear(value, temperature), value.columns[1].min() / 2) if isinstance(value, Table) else value


def exponential(value: Table | float, temperature: Any) -> Any:
    """Filonov's law through each two rows: y = y₁ exp(−u (T − T₁)), with u = ln(y₁/y₂)/(T₂ − T₁)."""
    if not isinstance(value, Table):
        return value
    return np.exp(np.clip(extrapolate(temperature, value.columns[0], np.log(value.columns[1])), -50.0, 50.0))


def check_positive(declaration: Declaration, *keys: str) -> None:
    for key in keys:
        if isinstance(table := getattr(declaration, key), Table) and table.rows.min() <= 0:
            raise InputError("every value in the table must be positive", (key,))


def check_trend(key: str, temperature: np.ndarray, values: np.ndarray) -> None:
    """Vapour pressure must rise as the liquid warms, and the others fall."""
    rises = key == "vapour_pressure"
    falling, scatter = 1 / values if rises else values, _DENSITY_SCATTER if key == "density" else _SCATTER
    wrong = np.flatnonzero(falling > scatter * np.minimum.accumulate(falling)).tolist()
    if wrong or (key != "density" and falling[-1] > falling[0]):
        last = wrong[0] if wrong else len(values) - 1
        span = f"from {degrees(temperature[falling[:last].argmin()])} to {degrees(temperature[last])}"
        trend = f"{key.replace('_', ' ')} {'falls' if rises else 'rises'} with temperature {span}"
        raise InputError(f"{trend}, which no liquid in a line does; check the rows and their units")
    if key == "density" and (np.abs(np.diff(np.log(values))) > _FASTEST_EXPANSION * np.diff(temperature)).any():
        raise InputError("density changes by over 1 % for each kelvin; check the rows and their units")


def table_of(value: Any) -> Table | None:
    """The measurements that a property rests on, if it has any."""
    if isinstance(value, Table):
        return value
    return value.points if isinstance(value, ViscosityLaw) else None


def check_trends(declaration: Declaration, *keys: str) -> None:
    for key in keys:
        if (table := table_of(getattr(declaration, key))) is not None:
            try:
                check_trend(key, *table.columns)
            except InputError as error:
                raise error.within(key) from None


def is_api_gravity(value: Any) -> bool:
    return isinstance(value, str) and "api" in value.lower() and not is_table(value)


class CrudeDensity(Declaration):
    """The density of crude oil at any temperature t, from that at 20 °C: ρ = ρ₂₀ − (1.825 − 0.00131 ρ₂₀)(t − 20)."""

    law: Literal["crude"]
    """`crude`."""
    at_20c: Annotated[float, Quantity(units.DENSITY, least=600, most=1100)]
    """The density at 20 °C, or the API gravity."""

    @field_validator("at_20c", mode="before")
    @classmethod
    def _from_60f(cls, value: Any) -> Any:
        if not is_api_gravity(value):
            return value
        at_zero = correlations.density(_60F, 0.0)  # the law is linear in the density at 20 °C
        return (units.to_si(value, units.DENSITY) - at_zero) / (correlations.density(_60F, 1.0) - at_zero)


class CrudeLaw(Declaration):
    """Takes the heat capacity or the conductivity from the correlation for crude oil, by its density at 20 °C."""

    law: Literal["crude"]
    """`crude`."""


KinematicTable = Annotated[Table, against_temperature("viscosity", units.KINEMATIC_VISCOSITY, "nu", "ν")]


class ViscosityLaw(Declaration):
    """Kinematic viscosity by Filonov's or Walther's law, fitted to measurements by least squares."""

    law: Literal["filonov", "walther"]
    """ν = ν₀ exp(−u (T − T₀)), or log log (ν + 0.7) = A − B log T."""
    points: KinematicTable
    """Two or more measurements of kinematic viscosity."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        check_positive(self, "points")
        if self.law == "walther" and self.points.columns[1].min() < LEAST_WALTHER:
            raise InputError("Walther's law cannot take viscosities under 0.4 cSt", ("points",))
        return self


def fitted_viscosity(law: ViscosityLaw, temperature: Any) -> Any:
    """The kinematic viscosity ν in m²/s, at the temperature T in K.

        Filonov:  ν = ν₀ exp(−u (T − T₀)), with u in 1/K (as given by Gelashvili, 2016)
        Walther:  see `correlations.to_walther`

    Each is fitted in the coordinates that make it straight. Filonov's holds between the points, and is poor over a wide
    range.
    """
    measured, viscosity = law.points.columns
    if law.law == "filonov":
        return np.exp(np.minimum(_straight(measured, np.log(viscosity), temperature), 50.0))
    straightened = correlations.to_walther(viscosity)
    return correlations.from_walther(_straight(np.log10(measured), straightened, np.log10(temperature)))


def _straight(xs: np.ndarray, ys: np.ndarray, x: Any) -> Any:
    """The least-squares line, at x."""
    centred = xs - xs.mean()
    return ys.mean() + (x - xs.mean()) * (centred * ys).sum() / (centred**2).sum()


class Wax(Declaration):
    """The wax in an oil, which gives up its latent heat evenly as it crystallises between two temperatures."""

    fraction: Annotated[float, Quantity(least=0, most=1)]
    """Its share of the oil's mass."""
    latent_heat: Annotated[float, Quantity(units.SPECIFIC_ENERGY, above=0)]
    """For each kilogram of wax."""
    appears: Temperature
    """Where it starts to crystallise."""
    ends: Temperature
    """Where all of it has."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ends >= self.appears:
            raise InputError("must be colder than `appears`", ("ends",))
        return self


def latent_heat_capacity(wax: Wax, temperature: Any) -> Any:
    """What wax adds to the heat capacity, in J/kg/K (as in Zhapbasbayev and Bossinov, 2020).

        Δc = ε I/(T_appears − T_ends) between those two temperatures, and 0 outside them

    ε is the wax's share of the mass, and I its latent heat in J/kg.
    """
    crystallising = (temperature >= wax.ends) & (temperature <= wax.appears)
    return crystallising * wax.fraction * wax.latent_heat / (wax.appears - wax.ends)
