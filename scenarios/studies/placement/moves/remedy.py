"""A change that costs something, with the design that has it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from network.notes import Note
from scenarios.studies.placement.plan import Found
from scenarios.studies.placement.problem import Measure, worded

HIGH = ("maop", "surge")


class Remedy(NamedTuple):
    """A change, and the design that has it."""

    note: Note
    amounts: Mapping[str, float]
    """Of hardware, by the keys of `Prices`. Any other key has no price."""
    found: Found

    @property
    def price(self) -> float | None:
        prices = self.found.design.problem.base.placement.prices
        total = sum((getattr(prices, kind, None) or math.nan) * amount for kind, amount in self.amounts.items())
        return None if math.isnan(total) else float(total)


def as_hardware(changes: Mapping[Any, Any]) -> list[Measure]:
    """What it comes to is told by the remedy's own note."""
    return [Measure(worded("hardware", ""), changes, "hardware")]
