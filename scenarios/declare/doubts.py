"""What a case's reader had to guess, and values so unusual that a unit may have slipped."""

from collections.abc import Iterator
from typing import Any

from network.declare.base import PLAIN, Declaration, children_of
from network.declare.table import Table
from network.errors import Place
from network.notes import Figure, Note, warning

# By key: the least and the most in SI, and the unit to state it in. Each is well beyond any pipeline's.
_PLAUSIBLE = {
    "density": (300.0, 4000.0, "kg/m³"),
    "viscosity": (5e-8, 1.0, "cSt"),
    "dynamic_viscosity": (2e-5, 1e3, "Pa·s"),
    "bulk_modulus": (5e7, 5e10, "MPa"),
    "youngs_modulus": (1e7, 5e11, "MPa"),
    "wave_speed": (20.0, 2500.0, "m/s"),
    "roughness": (0.0, 0.04, "mm"),
    "wall_thickness": (2e-4, 1.5, "mm"),
    "length": (0.0, 6e6, "m"),
    "maop": (1e4, 2e8, "kPa"),
    "max_pressure": (1e4, 2e8, "kPa"),
    "pressure": (-2e5, 2e8, "kPa"),
    "vapour_pressure": (0.0, 1e7, "kPa"),
    "elevation": (-1.2e4, 9e3, "m"),
    "head": (-1.2e4, 2e4, "m"),
    "temperature": (90.0, 750.0, "°C"),
    "speed": (0.1, 6e3, "rpm"),
    "throughput": (1e-5, 300.0, "m³/h"),
    "demand": (-2e3, 2e3, "m³/h"),
}


def doubts_in(value: Any, place: Place = ()) -> Iterator[Note]:
    for key, child in children_of(value).items():
        if type(child) not in PLAIN and not isinstance(child, float):
            yield from child.notes if isinstance(child, Table) else doubts_in(child, (*place, key))
        elif key in _PLAUSIBLE and isinstance(child, float) and isinstance(value, Declaration):
            least, most, unit = _PLAUSIBLE[key]
            least = 5.0 if key == "density" and place[:1] == ("tracing",) else least  # that of a foam
            if not least <= child <= most:
                wording, source = (
                    "{value} is far outside the usual range; check its unit",
                    ".".join(map(str, (*place, key))),
                )
                yield warning("implausible_value", source, wording, value=Figure(child, unit))
