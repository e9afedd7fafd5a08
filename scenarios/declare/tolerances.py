"""The `tolerances` key of a case: how far its figures may be out."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from network.declare import units
from network.declare.base import Either, Name
from network.declare.quantities import read_quantity
from network.errors import InputError, unknown

Spread = str | float | tuple[str | float, str | float]
STANDARD: dict[str, Spread] = {
    "wave_speed": "10 %",
    "roughness": ("-50 %", "+100 %"),
    "friction_loss": "10 %",
    "inertia": "10 %",
    "precharge": "10 %",
    "orifice": "5 %",
    "set_pressure": "3 %",
    "stroke_time": "10 %",
}


def _tidy(value: Any) -> Any:
    ends = value if isinstance(value, list | tuple) else [value]
    if len(ends) != 1 + (ends is value) or not all(isinstance(e, str | Real) and not isinstance(e, bool) for e in ends):
        raise InputError("give how far it may be out, such as `5 %`, or its range as [least, most]")
    return re.sub(r"^\s*(±|\+/?-)\s*", "", value) if isinstance(value, str) else value


def is_relative(spread: Spread) -> bool:
    ends = spread if isinstance(spread, tuple) else (spread,)
    marked = [str(each).strip().endswith("%") for each in ends]
    return any(marked) and all(is_marked or each in (0, "0") for each, is_marked in zip(ends, marked, strict=True))


def shares_of(spread: Spread) -> tuple[float, float]:
    """The least and the most by which a figure may differ from what is given, as shares of that."""
    if not isinstance(spread, tuple):
        spread = -(share := read_quantity(spread, units.NUMBER)), share
    least, most = (read_quantity(each, units.NUMBER) for each in spread)
    if not -1 < least <= 0 <= most:
        raise InputError("give a share under 100 %, or one for each side, such as [-50 %, +100 %]")
    return least, most


def percent(share: float) -> str:
    return f"{100 * abs(share):.3g} %"


def span_of(spread: Spread, is_share: bool = False) -> str:
    """In words."""
    if not (is_share or is_relative(spread)):
        return " to ".join(map(str, spread)) if isinstance(spread, tuple) else f"±{spread}"
    least, most = shares_of(spread)
    return f"±{percent(most)}" if least == -most else f"−{percent(least)} to +{percent(most)}"


def _checked(given: dict[str, Spread]) -> dict[str, Spread]:
    for key, spread in given.items():
        try:
            if key not in STANDARD and "." not in key and key != "atmosphere":
                raise InputError(
                    unknown("kind of figure", key, STANDARD) + "; or give a path, such as `nodes.tank.head`"
                )
            if key in STANDARD or is_relative(spread):
                shares_of(spread)
        except InputError as error:
            raise error.within(key) from None
    return given


Tolerances = Annotated[
    Literal["none", "standard"]
    | Annotated[dict[Name, Annotated[Spread, BeforeValidator(_tidy)]], AfterValidator(_checked)],
    Either(lambda value: not isinstance(value, Mapping)),
]


def stated_tolerances(given: str | Mapping[str, Spread] | None) -> Mapping[str, Spread]:
    return STANDARD if given == "standard" else given if isinstance(given, Mapping) else {}
