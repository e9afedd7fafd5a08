"""The `units` and `project` keys of a case, which say how its results are presented and change none of them."""

import datetime
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import ValidationInfo, field_validator, model_validator

from network.declare import units
from network.declare.base import Declaration
from network.errors import InputError

KINDS = {
    "pressure": units.PRESSURE,
    "flow": units.FLOW,
    "length": units.LENGTH,
    "chainage": units.LENGTH,
    "head": units.LENGTH,
    "diameter": units.BORE,
    "velocity": units.VELOCITY,
    "volume": units.VOLUME,
    "power": units.POWER,
    "density": units.DENSITY,
    "temperature": units.TEMPERATURE,
    "force": units.Kind("force", "N", ("kN",)),
}


class Units(Declaration):
    """The units in which results are shown. Each key takes any unit that a case file does."""

    system: Literal["metric", "us"] = "metric"
    """Supplies the units that are not given here."""
    pressure: str | None = None
    """Such as `bar`, `barg`, `kPa` or `psi`. Pressures are shown as gauge."""
    flow: str | None = None
    """Of volume, such as `L/s`, `m3/d`, `gpm` or `bbl/d`."""
    length: str | None = None
    """For both `chainage` and `head`."""
    chainage: str | None = None
    """For distances along a pipe, and for the lengths of pipes."""
    head: str | None = None
    """For heads, elevations and levels."""
    diameter: str | None = None
    """For bores and walls."""
    velocity: str | None = None
    """For flows and waves."""
    volume: str | None = None
    """For vessels, cavities and what is relieved."""
    power: str | None = None
    """For pumps and heaters."""
    density: str | None = None
    """Of the liquid."""
    temperature: str | None = None
    """`degC`, `degF` or `K`."""
    force: str | None = None
    """For the loads on pipework."""

    @field_validator(*KINDS)
    @classmethod
    def _measures(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit is not None:
            bare, datum = units.split_datum(unit) if info.field_name == "pressure" else (unit, None)
            if datum == "absolute":
                raise InputError(f"pressures are shown as gauge; write '{bare}'")
            units.conversion(bare, KINDS[str(info.field_name)])
        return unit


class Project(Declaration):
    """What the report's title block says. Each is free text."""

    name: str = ""
    """Of the project."""
    client: str = ""
    """Whom the report is for."""
    author: str = ""
    """Who prepared it."""
    revision: str = ""
    """Such as `B` or `2`."""
    date: str = ""
    """As it is to be printed."""

    @model_validator(mode="before")
    @classmethod
    def _dated(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and isinstance(data.get("date"), datetime.date):
            return {**data, "date": data["date"].isoformat()}
        return data


# As a case has them, or as the keys of `Units`.
UnitsChoice = str | Mapping[str, str] | Units
