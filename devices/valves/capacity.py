"""A valve's size, and the resistance R in Δp = ρ R Q|Q| that follows from it."""

import math
from typing import Self

from pydantic import model_validator

from devices.valves.typical import LOSSES
from network.compiled import hot
from network.declare.base import Declaration
from network.declare.quantities import Bore, NonNegative, Positive

SHUT = 1e-7  # of the full area; below this a valve passes nothing
_KV_PER_CV = 0.8649777  # (US gal/min at 1 psi) in (m³/h at 1 bar)


def bore_resistance(diameter: float) -> float:
    """R = 1/(2A²) in m⁻⁴, for a loss coefficient of 1 in Δp = K ρ v²/2 and the bore's area A."""
    return 1 / (2 * (math.pi * diameter**2 / 4) ** 2)


class Capacity(Declaration):
    """The keys that size a valve."""

    diameter: Bore | None = None
    """The bore to which `loss_coefficient` refers; by default that of the nearest pipe."""
    loss_coefficient: NonNegative | None = None
    """K in Δp = K ρv²/2, when fully open."""
    kv: Positive | None = None
    """Flow of water in m³/h at a drop of 1 bar, when fully open."""
    cv: Positive | None = None
    """Flow of water in US gal/min at a drop of 1 psi, when fully open."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self._at_most_one("loss_coefficient", "kv", "cv")
        return self


def kv_resistance(kv: float | None, cv: float | None) -> float:
    """R from the definition of Kv: Q = Kv √((Δp/1 bar) (1000 kg/m³)/ρ), in m³/h. Kv = 0.865 Cv.

    It holds for turbulent flow that neither chokes nor flashes.
    """
    return 1e5 / 1000 * (3600 / (kv or (cv or 0.0) * _KV_PER_CV)) ** 2


def open_resistance(valve: Capacity, bore: float) -> float:
    """R when fully open, beside a pipe of this bore."""
    if valve.kv or valve.cv:
        return kv_resistance(valve.kv, valve.cv)
    typical = LOSSES.get(getattr(valve, "characteristic", ""), {1.0: 0.0})[1.0]
    return (typical if valve.loss_coefficient is None else valve.loss_coefficient) * bore_resistance(
        valve.diameter or bore
    )


@hot
def part_open(resistance: float, bore: float, area: float) -> float:
    """R at the fraction τ of the effective area: R/τ².

    A valve with no loss of its own has Borda–Carnot's, of a sudden expansion: (1/τ − 1)² times the R of its `bore`.
    """
    return resistance / area**2 if resistance > 0 else bore * (1 / area - 1) ** 2
