"""The oil trade's scales of density and viscosity, which are not in proportion to SI."""

from collections.abc import Callable
from typing import Any

import numpy as np

WATER_AT_60F = 999.016  # kg/m³
_LEAST_SAYBOLT = 31.0  # s; the instrument cannot tell thinner liquids apart


def api_density(degrees: Any) -> Any:
    """ρ = 141.5/(131.5 + °API) times that of water, both at 60 °F."""
    return np.where(degrees > -100, WATER_AT_60F * 141.5 / np.maximum(131.5 + degrees, 1.0), np.nan)


def saybolt_viscosity(seconds: Any) -> Any:
    """Solve SSU = 4.6324 ν + 10⁵ (1 + 0.03264 ν)/(3930.2 + 262.7 ν + 23.97 ν² + 1.646 ν³) for ν, in cSt there.

    This is ASTM D2161 at 100 °F, as the library `chemicals` quotes it. At 210 °F it is 0.7 % out.
    """
    low, high = np.zeros(np.shape(seconds)), np.asarray(seconds) / 4.6324
    for _ in range(55):
        nu = (low + high) / 2
        is_over = 4.6324 * nu + (1e5 + 3264 * nu) / np.polyval([1.646, 23.97, 262.7, 3930.2], nu) > seconds
        low, high = np.where(is_over, low, nu), np.where(is_over, nu, high)
    return np.where(seconds >= _LEAST_SAYBOLT, 1e-6 * high, np.nan)


# By SI unit and spelling. Each gives NaN off its scale.
SCALES: dict[tuple[str, str], Callable[[Any], Any]] = {
    **{("kg/m3", name): api_density for name in ("api", "degapi", "apigravity")},
    **{("m2/s", name): saybolt_viscosity for name in ("ssu", "sus")},
}


def scale_of(unit: str, si: str) -> Callable[[Any], Any] | None:
    return SCALES.get((si, unit.replace("°", "").replace(" ", "").lower()))
