"""Correct a pump's water curves for a viscous liquid, by the method of ANSI/HI 9.6.7."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from devices.pumps import piecewise
from devices.pumps.characteristic import Characteristic
from devices.pumps.families import MOST_RADIAL, specific_speed
from network.notes import Figure, Note, assumption, warning

_MOST_PARAMETER, _MOST_VISCOSITY = 40.0, 4000e-6
_MOST_FLOW = 2.0  # of rated; the head factor goes no further, so that it stays positive


class Correction(NamedTuple):
    """The factors at the best efficiency, where that of head equals that of flow."""

    viscosity: float  # kinematic
    specific_speed: float  # in rpm, m³/s and m
    parameter: float  # B
    flow: float
    efficiency: float

    @property
    def is_radial(self) -> bool:
        return self.specific_speed <= MOST_RADIAL

    def note(self, code: str, pump: str, opening: str) -> Note:
        """An assumption that starts with `opening` and states the factors."""
        return assumption(
            code,
            pump,
            opening + " for {viscosity} (ANSI/HI 9.6.7, B = {b}): flow and head × {flow}, efficiency × {efficiency}",
            viscosity=Figure(self.viscosity, "cSt", ".3g"),
            b=Figure(self.parameter, form=".3g"),
            flow=Figure(self.flow, form=".3f"),
            efficiency=Figure(self.efficiency, form=".3f"),
        )

    def beyond_range(self, pump: str) -> Iterator[Note]:
        def outside(reason: str, **figures: Figure) -> Note:
            text = "ANSI/HI 9.6.7 is used outside its range: " + reason
            return warning("viscous_correction_range", pump, text, **figures)

        if self.parameter > _MOST_PARAMETER:
            reason = "B is {b}, and the factors are those of its limit of {limit}"
            yield outside(reason, b=Figure(self.parameter, form=".3g"), limit=Figure(_MOST_PARAMETER))
        if self.viscosity > _MOST_VISCOSITY:
            yield outside("the viscosity is over {limit}", limit=Figure(_MOST_VISCOSITY, "cSt"))
        if not self.is_radial and self.parameter > 1:
            reason = "the specific speed is {speed}, over a radial pump's {limit}"
            yield outside(reason, speed=Figure(self.specific_speed, form=".0f"), limit=Figure(MOST_RADIAL))


def correction(viscosity: float, flow: float, head: float, speed: float) -> Correction:
    """The factors of ANSI/HI 9.6.7, for a kinematic viscosity and the best point on water. The arguments are SI.

        B = 16.5 ν^0.5 H^0.0625/(Q^0.375 N^0.25)
        C_Q = 2.71^(−0.165 (log₁₀ B)^3.15),  C_η = B^(−0.0547 B^0.69)

    ν is in cSt, the head H of one stage in m, Q in m³/h and N in rpm. Both factors are 1 up to B = 1. It holds for
    Newtonian liquids up to B = 40 and 4000 cSt, and a specific speed N √Q/H^0.75 up to 60 (rpm, m³/s, m). The
    equations were checked against public implementations, not against the text of the standard.
    """
    rpm = speed * 30 / math.pi
    parameter = 16.5 * (viscosity * 1e6) ** 0.5 * head**0.0625 / ((flow * 3600) ** 0.375 * rpm**0.25)
    b = min(max(parameter, 1.0), _MOST_PARAMETER)
    factors = 2.71 ** (-0.165 * math.log10(b) ** 3.15), b ** (-0.0547 * b**0.69)
    return Correction(viscosity, specific_speed(speed, flow, head), parameter, *factors)


def corrected(water: Characteristic, by: Correction) -> Characteristic:
    """Q = C_Q Q_w, η = C_η η_w and H = C_H H_w, with C_H = 1 − (1 − C_Q)(Q_w/Q_r)^0.75 and w for water.

    The rated flow shrinks as every other flow does, so each point keeps its angle. The standard covers normal pumping
    only: the other quadrants are our model.
    """
    if by.parameter <= 1:
        return water

    def head_factor(angle: np.ndarray) -> np.ndarray:
        flow = np.tan(np.clip(angle - np.pi, 0.0, math.atan(_MOST_FLOW)))
        fading = np.interp(angle, [1.5 * np.pi, 2 * np.pi], [1.0, 0.0])  # 360° is 0° again
        return (1 - (1 - by.flow) * flow**0.75 * fading) / by.flow

    def torque(angle: np.ndarray) -> np.ndarray:
        wb = piecewise.evaluate(water.torque, angle)
        # A lower efficiency asks more torque of a pump, but must not give more to a turbine.
        share = np.interp(angle, np.pi * np.array([0.5, 1, 1.5, 2]), [by.efficiency, 1, 1, by.efficiency])
        return wb * head_factor(angle) * np.where((angle > np.pi) & (wb < 0), by.efficiency, share)

    knots = np.append(water.head[:, 0], 2 * np.pi)
    return Characteristic(
        water.rated_flow * by.flow,
        water.rated_head * by.flow,
        water.rated_efficiency * by.efficiency,
        piecewise.approximate(lambda angle: piecewise.evaluate(water.head, angle) * head_factor(angle), knots),
        piecewise.approximate(torque, knots),
    )
