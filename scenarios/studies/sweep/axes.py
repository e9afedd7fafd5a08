"""A parameter as numbers: its levels or its draws, and what each changes in the case."""

import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from network.declare import units
from network.errors import InputError, Place
from scenarios.declare.case import CaseSpec
from scenarios.declare.targets import Dial, Target, dial, dotted
from scenarios.studies.sweep.keys import Sweep, SweepParameter, given_of, law_of


@dataclass(frozen=True)
class Axis:
    name: str
    parameter: SweepParameter
    dial: Dial
    values: tuple[Any, ...]
    """In SI: the levels of a grid, or one for each sample."""

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.dial.targets

    @property
    def kind(self) -> units.Kind | None:
        """None for words."""
        return self.dial.reader.kind if self.dial.reader else None

    def changes(self, value: Any) -> dict[Place, Any]:
        return self.dial.changes_by(lambda own: own * value if self.dial.is_factor else value)


def _dial(case: CaseSpec, parameter: SweepParameter) -> Dial:
    return dial(case, parameter.path, parameter.factor, given_of(parameter)[0])


def _draws(law: str, given: tuple[Any, ...], found: Dial, random: Any, count: int) -> list[Any]:
    if (reader := found.reader) is None:
        raise InputError("this path holds no number; give `values`")
    first = float(found.read(given[0]))
    if law == "normal":
        if (deviation := found.difference(given[1])) <= 0:
            raise InputError("the standard deviation must be more than 0")
        drawn = random.normal(first, deviation, count)
    else:
        if (last := float(found.read(given[1]))) <= first:
            raise InputError("give [least, most], the smaller first")
        if law == "log_uniform" and first <= 0:
            raise InputError("both ends must be more than 0")
        if reader.whole:  # so that the ends get their full share
            first, last = first - 0.5, last + 0.5
        ends = (first, last) if law == "uniform" else (math.log(first), math.log(last))
        drawn = random.uniform(*ends, count) if law == "uniform" else np.exp(random.uniform(*ends, count))
    return [round(each) if reader.whole else each for each in drawn.tolist()]


def _values(name: str, sweep: Sweep, found: Dial) -> list[Any]:
    parameter, count = sweep.parameters[name], sweep.samples or 0
    # A stream for each name, so that more samples or another parameter leave these draws as they were.
    random = np.random.default_rng([sweep.seed, zlib.crc32(name.encode())])
    if parameter.values is None:
        return _draws(law_of(parameter), given_of(parameter), found, random, count)
    levels = [found.read(each) for each in parameter.values]
    if len(set(levels)) < len(levels):
        raise InputError("holds the same value twice")
    return [levels[int(each * len(levels))] for each in random.random(count)] if count else levels


def axes_of(case: CaseSpec, sweep: Sweep) -> list[Axis]:
    """Refuses a wrong path or unit, before anything runs."""
    axes: list[Axis] = []
    taken: dict[Place, str] = {}
    above: dict[Place, str] = {}
    for name, parameter in sweep.parameters.items():
        key = "path"
        try:
            found = _dial(case, parameter)
            key = law_of(parameter)
            values = _values(name, sweep, found)
            axes.append(Axis(name, parameter, found, tuple(values)))
            key, places = "path", axes[-1].changes(values[0])
            for place in places:
                for other in (place[:end] for end in range(1, len(place) + 1)):
                    if other in taken or place in above:
                        raise InputError(f"'{taken.get(other) or above[place]}' already varies {dotted(other)}")
            taken |= dict.fromkeys(places, name)
            above |= {place[:end]: name for place in places for end in range(1, len(place))}
        except InputError as error:
            raise InputError(error.cause, ("sweep", "parameters", name, key)) from None
    return axes


def with_units(case: CaseSpec, sweep: Sweep) -> Sweep:
    """Python takes a bare number as SI, but a case file must give its unit, which only the path tells."""

    def written(parameter: SweepParameter) -> SweepParameter:
        try:
            reader = _dial(case, parameter).reader
        except InputError:  # the sweep says so when it is run
            return parameter
        if reader is None or not (unit := reader.kind.si):
            return parameter
        law = law_of(parameter)
        given = tuple(each if isinstance(each, str) else f"{each!r} {unit}" for each in getattr(parameter, law))
        return parameter.model_copy(update={law: given})

    return sweep.model_copy(update={"parameters": {name: written(each) for name, each in sweep.parameters.items()}})
