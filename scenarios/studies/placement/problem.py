"""A placement problem: which stations may move, where to, and under which conditions."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from devices.pumps.pump import PumpSpec
from network.errors import InputError, Place
from network.notes import Figure, Note
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import BASE, conditions_of, place_of_condition, read_condition, with_conditions
from scenarios.declare.line.line import (
    SAME_PLACE,
    Line,
    check_chainage,
    reducing_stations_of,
    route_ends,
    stations_of,
)
from scenarios.declare.line.station import Station
from scenarios.evaluation.builds.uncertain import in_a_list
from scenarios.evaluation.check import Check
from scenarios.studies.search.brief import to_be_built
from scenarios.studies.search.designs import Load
from scenarios.studies.search.items import stand_ins

Layout = dict[str, float]
"""The name and chainage of every pump station and reducing station, in the order of the route."""
Interval = tuple[float, float]
Figures = dict[str, Figure | str]
_GAP = 100.0  # m; the least distance between stations on all but short lines, and the coarsest step of a chainage
_ASIDE = 0.01  # m


class RangeEnd(NamedTuple):
    """One end of a range, and what sets it."""

    chainage: float
    limit: str
    """A check's limit; or `keep_out`, `neighbour`, `route`, `sites` or `fixed`; or `solver` where that failed."""
    scenario: str | None = None
    """None for the steady state."""
    condition: str | None = None
    place: str = ""
    """Where the limit is broken just beyond this end, or the neighbour's name."""
    check: Check | None = None
    """Just beyond this end."""


class Measure(NamedTuple):
    """A change to the case. A setting costs nothing, and equipment is what the standard scenarios assume."""

    note: Note
    changes: Mapping[Any, Any]
    """As for `Case.updated`."""
    kind: Literal["setting", "equipment", "hardware"] = "setting"
    layout: Layout | None = None
    """For which it was chosen, if it may not suit another."""


def worded(code: str, wording: str, /, **figures: Figure | str) -> Note:
    return Note(code, "", wording, figures)


def listing(wording: str, items: Sequence[Figures]) -> tuple[str, Figures]:
    """The same words for each item, joined as a list, and the figures for them all."""
    texts = [wording.format(**{key: f"{{{key}{n}}}" for key in item}) for n, item in enumerate(items)]
    figures = {f"{key}{n}": figure for n, item in enumerate(items) for key, figure in item.items()}
    return in_a_list(texts), figures


def ordered(layout: Layout) -> Layout:
    return dict(sorted(layout.items(), key=lambda item: item[1]))


def _together(changes: Iterable[Mapping[Any, Any]]) -> dict[Place, Any]:
    """As if one followed another. No dotted path among them has a name with a dot."""
    found: dict[Place, Any] = {}
    for path, new in (each for one in changes for each in one.items()):
        place = tuple(path.split(".")) if isinstance(path, str) else path
        found = {old: each for old, each in found.items() if old[: len(place)] != place} | {place: new}
    return found


def as_designed(case: CaseSpec) -> CaseSpec:
    """A design must be safe at a standstill, and run on its pumps' curves, unless the case says otherwise."""
    if case.line is None:
        raise InputError("placing stations needs a `line`")
    return to_be_built(case).updated(
        {f"limits.{key}": True for key in ("standstill", "pump_curve") if getattr(case.limits, key) is None}
    )


@dataclass(eq=False)
class PlacementProblem:
    origin: CaseSpec
    """The case as it was given."""
    count: int = 0
    """Goes with `stations: auto`, and names them PS1, PS2, … with PS1 at the route's start."""
    reducing_count: int = 0
    """Goes with `reducing_stations: auto`, and names them PRS1, PRS2, …"""
    measures: tuple[Measure, ...] = ()
    is_transient: bool = False
    """Whether scenarios are among its loads."""

    def __post_init__(self) -> None:
        case = self.origin
        assert case.line is not None
        self.unsized = stand_ins(case)
        listed: dict[Any, Any] = self.unsized | {("sizing",): {}} if self.unsized else {}
        if isinstance(case.line.stations, str):
            start = route_ends(case.line)[0]
            listed["line.stations"] = {f"PS{n + 1}": {"at": "auto" if n else start} for n in range(self.count)}
        if isinstance(case.line.reducing_stations, str):
            listed["line.reducing_stations"] = {f"PRS{n + 1}": {"at": "auto"} for n in range(self.reducing_count)}
        for changes in filter(None, [listed, _together(each.changes for each in self.measures)]):
            case = case.updated(changes)
        assert case.line is not None
        self.base: CaseSpec = with_conditions(case, {})
        """With its stations listed, its measures taken, no conditions, and no device whose size is `auto`."""
        self.line: Line = case.line
        stations, reducers = stations_of(self.line), reducing_stations_of(self.line)
        places = {name: each.at for kind in (stations, reducers) for name, each in kind.items()}
        self.fixed: Layout = {name: at for name, at in places.items() if isinstance(at, float)}
        self.movable = tuple(name for name in places if name not in self.fixed)
        self.stations = tuple(
            stations if stations.keys() - self.fixed else sorted(stations, key=self.fixed.__getitem__)
        )
        self.reducing = tuple(reducers)
        self.names = self.stations + self.reducing
        if not stations:
            raise InputError("list the stations, or give `auto` to find their number", ("line", "stations"))
        for before, after in pairwise(name for name in self.stations if name in self.fixed):
            if self.fixed[after] < self.fixed[before]:
                cause = f"stands before '{before}': list the stations in the order of the route"
                raise InputError(cause, ("line", "stations", after))
        start, end = route_ends(self.line)
        self.gap = min(_GAP, (end - start) / 1000)
        self.sites = tuple(sorted(set(case.placement.sites)))
        for index, site in enumerate(case.placement.sites):
            check_chainage(self.line, site, "placement", "sites", index)
        self.conditions: dict[str, dict[Place, Any]] = {BASE: {}}
        """Further changes, by name. The case as it stands comes first."""
        self.conditions |= {name: _read_condition(case, name) for name in conditions_of(case)}
        self.scale = max(each.maop or 0.0 for each in (self.line.pipe, *self.line.sections)) or None
        """The pressure of which margins are shares. No layout can change it."""
        self.steady = [Load(None, condition) for condition in self.conditions]
        self.running = tuple(name for name in self.stations if name not in self.line.stopped)

    def notes(self, kind: str) -> tuple[Note, ...]:
        return tuple(each.note for each in self.measures if each.kind == kind)

    @cached_property
    def unset(self) -> "PlacementProblem":
        """Without its settings."""
        kept = tuple(each for each in self.measures if each.kind != "setting")
        return self if len(kept) == len(self.measures) else replace(self, measures=kept)

    @cached_property
    def as_given(self) -> "PlacementProblem":
        return replace(self, measures=()) if self.measures else self

    def adding(self, *measures: Measure) -> "PlacementProblem":
        """Each takes the place of any setting that changed the same keys."""
        keys = [each.changes.keys() for each in measures]
        kept = (old for old in self.measures if old.kind != "setting" or old.changes.keys() not in keys)
        return replace(self, measures=(*kept, *measures)) if measures else self

    @property
    def has_accidents(self) -> bool:
        """They join the standard scenarios by default, and the case's own only if it asks for that."""
        procedure = self.base.placement.procedure
        return procedure.accidents and (not self.base.scenarios or "accidents" in procedure.model_fields_set)

    def place_of_valve(self, name: str) -> Place:
        """Where the case declares a valve of the line."""
        group = "reducing_stations" if name in self.reducing else "valves" if name in self.line.valves else None
        return ("line", group, name) if group else ("line", "outlet")

    @property
    def drive(self) -> Literal["fixed", "variable"]:
        stations = stations_of(self.line).values()
        is_fixed = any((s.pump and s.pump.motor_torque) or (s.control and s.control.by == "throttle") for s in stations)
        return self.base.placement.procedure.drive or ("fixed" if is_fixed else "variable")

    @cached_property
    def resolution(self) -> float:
        """The step to which chainages are quoted, in m: a power of ten that is about a tenth of the survey's."""
        chainage = self.line.route.columns[0]
        step = min(float(np.median(np.diff(chainage))) / 10, np.ptp(chainage) / 1000, _GAP)
        return float(10.0 ** round(math.log10(step)))

    def chainage(self, at: float) -> Figure:
        return Figure(at, "km", f".{max(round(-math.log10(self.resolution / 1e3)), 0)}f")

    def quoted(self, layout: Layout) -> Layout:
        """With round chainages, wherever the ground allows them."""
        layout, step = dict(layout), self.resolution
        for name in self.movable:
            if self.allows(name, layout, at := round(round(layout[name] / step) * step, 6)):
                layout[name] = at
        return layout

    def of_stations(self, key: str, values: Mapping[str, Any]) -> dict[Place, Any]:
        """Changes that give these stations a key of their own, which replaces the default."""
        return {("line", "stations", name, key): value for name, value in values.items()}

    def of_pumps(self, key: str, value: Callable[[PumpSpec], Any]) -> dict[Place, Any]:
        """Changes to every pump, each where it is declared, so that a condition's changes to it still apply."""
        assert not isinstance(self.line.stations, str)
        owners: dict[Place, Station] = {("station",): self.line.station}
        owners |= {("stations", name): each for name, each in self.line.stations.items()}
        return {("line", *place, "pump", key): value(each.pump) for place, each in owners.items() if each.pump}

    def changes(self, layout: Layout, condition: str = BASE) -> dict[Place, Any]:
        """For `base.updated`."""
        taken = [*(valve.at for valve in self.line.valves.values()), *self.line.nodes.values()]
        changes = dict(self.conditions[condition])
        for name, at in layout.items():
            if any(abs(at - other) <= SAME_PLACE for other in taken) and at != self.fixed.get(name):
                at += _ASIDE
            changes["line", "reducing_stations" if name in self.reducing else "stations", name, "at"] = float(at)
        return changes

    def case(self, layout: Layout, condition: str = BASE) -> CaseSpec:
        return self.base.updated(self.changes(layout, condition))

    def ground(self, first: float, last: float) -> list[Interval]:
        """The parts of this stretch where a station may stand. A candidate site is an interval of no length."""
        free = [(site, site) for site in self.sites if first <= site <= last] if self.sites else [(first, last)]
        for start, end in [] if self.line.keep_out is None else self.line.keep_out.rows.tolist():
            # A zone's edges are allowed, but not one that is also an end of the route or lies in another zone.
            pieces = [piece for low, high in free for piece in ((low, min(high, start)), (max(low, end), high))]
            free = [(low, high) for low, high in pieces if low < high or (self.sites and low == high)]
        return [(low, high) for low, high in free if low <= high]

    def between(self, name: str, layout: Layout) -> tuple[RangeEnd, RangeEnd]:
        """How far its neighbours, or the route, let a station go."""
        names, (start, end) = list(ordered(layout)), route_ends(self.line)
        index = names.index(name)
        nearest, farthest = (
            RangeEnd(start + self.gap * (name in self.reducing), "route"),
            RangeEnd(end - self.gap, "route"),
        )
        for other in names[:index][-1:]:
            nearest = RangeEnd(layout[other] + self.gap, "neighbour", place=other)
        for other in names[index + 1 :][:1]:
            farthest = RangeEnd(layout[other] - self.gap, "neighbour", place=other)
        return nearest, farthest

    def allowed(self, name: str, layout: Layout) -> list[Interval]:
        """Where a station may stand while the others stay put, in rising order. A fixed one may stay where it is."""
        nearest, farthest = self.between(name, layout)
        free = self.ground(nearest.chainage - 1e-6 * bool(nearest.place), farthest.chainage + 1e-6)
        if name in self.fixed and not any(low <= self.fixed[name] <= high for low, high in free):
            free.append((self.fixed[name], self.fixed[name]))
        return sorted(free)

    def allows(self, name: str, layout: Layout, at: float) -> bool:
        return any(low <= at <= high for low, high in self.allowed(name, layout))

    def edge(self, name: str, layout: Layout, chainage: float) -> RangeEnd:
        """What ends an allowed interval at this chainage."""
        for bound in self.between(name, layout):
            if abs(bound.chainage - chainage) <= SAME_PLACE:
                return bound._replace(chainage=chainage)
        return RangeEnd(chainage, "sites" if self.sites else "keep_out")


def _read_condition(case: CaseSpec, name: str) -> dict[Place, Any]:
    changes, variant = read_condition(case, name)
    if _fixtures(variant) != _fixtures(case):
        cause = "for `place`, a condition cannot change the route, the keep-out zones or any position"
        raise InputError(cause, place_of_condition(case, name))
    return changes


def _fixtures(case: CaseSpec) -> object:
    line = case.line
    positions = line and [
        (name, station.at) for kind in (stations_of, reducing_stations_of) for name, station in kind(line).items()
    ]
    return line and (line.route, line.keep_out, positions, line.reducing_stations == "auto")
