"""Units for the loads on pipework."""

from typing import NamedTuple

from network.constants import FOOT
from scenarios.declare.display import Display, Unit, display
from scenarios.declare.presentation import UnitsChoice

_POUND, _POUND_FORCE = 0.45359237, 4.4482216152605
HERTZ = Unit("Hz", 1.0)


class PipeworkUnits(NamedTuple):
    line: Display
    dashpot: Unit
    mass: Unit
    pulsation: Unit


def shown_in(system: UnitsChoice) -> PipeworkUnits:
    """Chainages are in metres or feet however long the line is, since spans and runs are short."""
    line = display(system, 0.0)
    fine = line.difference.to((line.difference.decimals or 0) + 1)
    if line.system == "us":
        dashpot, mass = Unit("lbf·s/in", 12 * _POUND_FORCE / FOOT), Unit("lb/ft", _POUND / FOOT)
        return PipeworkUnits(line, dashpot, mass, fine)
    return PipeworkUnits(
        line, Unit("kN·s/m", 1e3), Unit("kg/m", 1.0), fine if "difference" in line.chosen else Unit("kPa", 1e3, 1)
    )
