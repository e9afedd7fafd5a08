"""What may vary for one choice of elements and locations, over which values, and at what cost."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from devices.cushions.elements import mechanics
from devices.cushions.housing import Housing
from devices.rating import node_ratings
from devices.relief.relief_valve import OF_SET_PRESSURE
from devices.tanks.surge_tank import SurgeTank
from network.declare.quantities import AUTO
from network.equipment import ends
from network.errors import InputError, Place
from network.steady.state import SteadyState
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.conditions import conditions_of, under_conditions, with_conditions
from scenarios.declare.display import Unit
from scenarios.declare.variants import value_at
from scenarios.evaluation.trial import line_volume
from scenarios.studies.search.items import PATHS, STAND_INS, Item
from scenarios.studies.search.ramps import break_points, ramp_range, with_stroke
from scenarios.studies.search.standard_sizes import SizeSeries, bores, coarse, even_steps, round_sizes, with_ends
from transient.simulation import round_trip
from transient.start import steady_state

Point = tuple[float, ...]  # a value for each variable
MOST_CHOICES = 100
_LEAST_AIR_INLET = 0.019  # m: DN 20, or NPS 3/4
USUAL_PRECHARGE = 0.7  # of the working pressure
_CLEARANCE = 1.05  # of a relief valve over the working pressure, so that one which is set 3 % low stays shut
# With these each device is in the model, and any valid size will do for finding the steady state.
_STAND_INS = STAND_INS | {"count": 1, "volume": 1e9, "kv": 1e-6, "cv": 1e-6, "diameter": 1.0, "inflow_diameter": 0.1}


class Choice(NamedTuple):
    """The candidates taken for one item; None where it has none."""

    element: str | None
    location: str | None
    option: str | None = None


@dataclass(frozen=True)
class DesignVariable:
    item: Item
    key: str
    values: SizeSeries
    """Among which the search chooses: only one, if the case gives it."""
    span: SizeSeries
    """Over which the report may vary it."""
    volume: float = 0.0
    """Installed for each unit of a size."""
    price: float = 0.0
    usual: float | None = None
    ideal: float | None = None
    """Of a setting: the value that it should come as near to as holds. Without one, it is to leave most margin."""

    @property
    def is_size(self) -> bool:
        return self.key == self.item.size

    @property
    def start(self) -> float:
        """Where a search begins."""
        if self.usual is None:
            return self.values[len(self.values) * 3 // 5]
        return min(self.values, key=lambda value: abs(value - (self.usual or 0.0)))

    @property
    def weight(self) -> float:
        return self.price or self.volume


@dataclass(frozen=True, eq=False)
class Space:
    case: CaseSpec
    """With the choices made, and stand-ins for what is `auto`."""
    choices: dict[str, Choice]
    chosen: dict[Place, Any]
    """The changes that make those choices."""
    variables: tuple[DesignVariable, ...]
    left_out: Sequence[Item] = ()
    """Those of other options. `chosen` gives them a size of 0, and `case` is without them."""

    @property
    def items(self) -> list[range]:
        """The variables of each, its size first."""
        sizes = [at for at, variable in enumerate(self.variables) if variable.is_size]
        return [range(*ends) for ends in itertools.pairwise([*sizes, len(self.variables)])]

    @property
    def start(self) -> Point:
        return tuple(variable.start for variable in self.variables)

    def changes(self, point: Point) -> dict[Place, Any]:
        changes: dict[Place, Any] = {}
        for item in self.items:
            changes |= self.variables[item[0]].item.resolved({self.variables[at].key: point[at] for at in item})
        return changes

    def stated(self, point: Point, item: range) -> dict[str, float]:
        """The values of an item by key, with those that follow from them. Its size comes first."""
        return self.variables[item[0]].item.completed({self.variables[at].key: point[at] for at in item})

    def resized(self, point: Point, size: Callable[[DesignVariable, float], float]) -> Point:
        """With each size as this function of its variable and its value gives it."""
        pairs = zip(self.variables, point, strict=True)
        return tuple(size(variable, value) if variable.is_size else value for variable, value in pairs)

    def values(self, point: Point, holds: bool) -> dict[str, dict[str, Any]]:
        """Of each item, for the summary. A script that does not look at `feasible` must not get a size that fails."""
        found = {}
        for item in self.items:
            size, amount = self.variables[item[0]], point[item[0]]
            own: dict[str, Any] = {key.rpartition(".")[2]: each for key, each in self.stated(point, item).items()}
            own |= {"installed_volume": size.volume * amount} if size.volume else {}
            own |= {"price": size.price * amount} if size.price else {}
            about = {"feasible": holds} | ({"option": size.item.option} if size.item.option else {})
            found[size.item.name] = about | (own if holds else dict.fromkeys(own) | {"least_bad": own})
        return found

    def admits(self, point: Point) -> bool:
        return all(value in variable.values for variable, value in zip(self.variables, point, strict=True))

    def total(self, point: Point, measure: str = "weight") -> float:
        total = sum(getattr(variable, measure) * value for variable, value in zip(self.variables, point, strict=True))
        return float(f"{total:.12g}")  # equal sums must tie

    def cost(self, point: Point) -> tuple[float, ...]:
        """Price or else volume; then the sizes that have neither, in the order of the case; then how far from ideal."""
        pairs = list(zip(self.variables, point, strict=True))
        others = (value for variable, value in pairs if variable.is_size and not variable.weight)
        amiss = (abs(value - variable.ideal) for variable, value in pairs if variable.ideal is not None)
        return self.total(point), *others, *amiss


def _nodes(item: Item, case: CaseSpec) -> set[str]:
    return {ends(model_of(case).devices[name])["at"] for name in item.members}


def _bore(item: Item, case: CaseSpec) -> float:
    nodes, pipes = _nodes(item, case), model_of(case).network.pipes.values()
    return max(pipe.diameter or 0.0 for pipe in [pipe for pipe in pipes if {pipe.from_, pipe.to} & nodes] or pipes)


def _series(item: Item, key: str, kind: Callable[[float, float, Unit], SizeSeries], *usual: float) -> SizeSeries:
    """Over the range that the case gives, with its ends, or else over the usual one."""
    given = getattr(item.search, key)
    least, most = given or usual
    return with_ends(kind(least, most, item.unit(key)), given)


def _inlets(item: Item, case: CaseSpec) -> SizeSeries:
    """An orifice can have any bore, and the best is often between two pipe sizes."""
    bore = _bore(item, case)
    return _series(item, "inlet_diameter", round_sizes, bore / 30, 1.5 * bore)


def _outflows(item: Item, case: CaseSpec) -> SizeSeries:
    least = item.declared.anti_slam_diameter or 0.0
    outflows = _series(item, "outflow_diameter", bores, least, max(_bore(item, case) / 2, least))
    if outflows[0] < least:
        raise InputError("must not reach below `anti_slam_diameter`", ("sizing", item.name, "outflow_diameter"))
    return outflows


def _strokes(case: CaseSpec) -> float:
    """A volume of gas that takes up any cycle of flow with hardly a change of pressure."""
    return 500 * sum(each.period * float(np.ptp(each.flows)) for each in model_of(case).cycles.values())


def _sizes(item: Item, case: CaseSpec, steady: SteadyState, unit_volume: float) -> SizeSeries:
    given, volume = getattr(item.search, item.size), line_volume(case)
    if item.size == "count":
        first, last = given or (0, min(max(math.ceil(max(volume / 2, _strokes(case)) / unit_volume), 100), 10_000))
        return tuple(range(first, last + 1))
    if item.size == "inflow_diameter":
        return (*(0.0,) * (not given), *_series(item, item.size, bores, _LEAST_AIR_INLET, _bore(item, case)))
    if item.size == "over" and "over" not in item.autos:
        return (item.declared.over,)
    if item.size == "over":
        least, most = ramp_range(item, "over", case)
    elif item.size == "tank_volume":
        flow = math.pi * _bore(item, case) ** 2 / 4  # at 1 m/s
        least, most = flow / 10, 3600 * flow
    elif item.size == "flywheel":
        rotor = steady.prepared[item.members[0]].record[0]
        own = float(rotor["run_down"] * rotor["rated_power"]) / model_of(case).devices[item.members[0]].speed ** 2  # type: ignore[attr-defined]
        least, most = own / 20, own * 200
    elif item.size in ("kv", "cv"):
        flow = 3600 * math.pi * _bore(item, case) ** 2 / 4  # m³/h at 1 m/s
        least, most = flow / 1000, flow * 20
    elif item.size == "diameter":
        least, most = _bore(item, case) / 5, _bore(item, case) * 100
    else:
        least, most = volume / 1e5, max(volume / 2, _strokes(case))
    gas = getattr(item.declared, "gas_volume", None) or 0.0  # a vessel must be larger than its gas
    if given:
        sizes = with_ends(round_sizes(given[0] or min(least, given[1] / 10), given[1], item.unit(item.size)), given)
    else:
        sizes = (0.0, *round_sizes(least, max(most, 10 * gas), item.unit(item.size)))
    if (item.is_total or not item.first) and (quickest := sum(item.quickest())) > sizes[0]:
        if quickest > sizes[-1]:
            cause = f"has no room for the {quickest:g} s that the valve's stroke time needs; allow it longer"
            raise InputError(cause, ("sizing", item.name, "over") if given else item.where("over")[0])
        sizes = (quickest, *(size for size in sizes if size > quickest))
    if isinstance(item.declared, SurgeTank) and item.declared.level is not None:  # the steady state needs it
        sizes = tuple(size for size in sizes if size)
    if not (possible := tuple(size for size in sizes if size == 0 or size > gas)) or not possible[-1]:
        raise InputError("must reach beyond the vessel's gas_volume", ("sizing", item.name, "volume"))
    return possible


def _highest(item: Item, case: CaseSpec, working: float) -> float:
    """The surge limit where it stands, or what will do for one."""
    model, is_occasional = model_of(case), any(each.occasional for each in case.scenarios.values())
    ratings, rules = node_ratings(model.network).maop, model.surge_rules
    limit = max(
        ratings.get(node, 0.0) * rules.of_node(node).allowance(is_occasional).multiple for node in _nodes(item, case)
    )
    return limit or 2 * (working + case.atmosphere)


def _precharges(item: Item, case: CaseSpec, working: float) -> SizeSeries:
    if item.search.precharge:
        return _series(item, "precharge", even_steps)
    working = max(working, -0.9 * case.atmosphere)
    # Charged above the working pressure, the gas is all there for an upsurge.
    highest = _highest(item, case, working)
    below = even_steps(min(0.0, (working - case.atmosphere) / 2), working, item.shown.pressure)
    above = even_steps(working, highest, item.shown.pressure, 12) if highest > working else ()
    return (*below, *(each for each in above if below[-1] < each < highest))


def _set_pressures(item: Item, case: CaseSpec) -> SizeSeries:
    """With these the valve is shut, and shuts again, in every state from which a scenario starts."""
    cases = under_conditions(case).values()
    states = [steady_state(model_of(each), start) for each in cases for start in (None, *each.scenarios.values())]
    working = max(0.0, *(steady.pressure(node) for steady in states for node in _nodes(item, case)))
    reseats = OF_SET_PRESSURE["reseat_pressure"] if item.declared.reseat_pressure == AUTO else 1.0
    least, most = _CLEARANCE * max(working, item.declared.back_pressure) / reseats, _highest(item, case, working)
    series: SizeSeries = ()
    if item.search.set_pressure:
        series = _series(item, "set_pressure", even_steps)
    elif least < most:  # no valve is set more finely than to 1 %
        series = even_steps(least, most, item.shown.pressure, min(math.ceil(100 * (1 - least / most)) + 1, 20))
    if not (clear := tuple(each for each in series if each > least)):
        cause = f"to stay shut at the working pressure, it must be set above {item.shown.pressure.text(least)}"
        if item.search.set_pressure:
            raise InputError(cause, ("sizing", item.name, "set_pressure"))
        raise InputError(f"{cause}, which leaves no room under the surge limit", item.where("set_pressure")[0])
    return clear


def _first_stages(item: Item, case: CaseSpec) -> SizeSeries:
    least, most = ramp_range(item, "first_over", case)
    return coarse(_series(item, "first_over", round_sizes, least, most), 1.25)


def _variables(item: Item, choice: Choice, case: CaseSpec, steady: SteadyState) -> list[DesignVariable]:
    item = with_stroke(item, case)

    def variable(key: str, span: SizeSeries, **more: Any) -> DesignVariable:
        values = span if key in item.autos else (value_at(item.declared, PATHS[key]),)
        return DesignVariable(item, key, values, span, **more)

    copies, price = len(item.members) or 1, item.search.price or 0.0
    if item.size == "tank_volume":  # several devices may share each
        copies = math.ceil(copies / len(item.places))
    volume = float(item.size == "volume")
    if item.size == "count":
        volume = mechanics(value_at(case, item.places[0]).element).volume
    price = price[choice.element or ""] if isinstance(price, dict) else price
    if item.ranges:
        (least, most), *others = item.ranges
        sizes = with_ends(round_sizes(least, most, item.unit(item.size)), (least, most))
        settings = (
            variable(key, with_ends(even_steps(*span, item.unit(key)), span))
            for key, span in zip(item.autos[1:], others, strict=True)
        )
        return [variable(item.size, sizes, price=copies * price), *settings]
    variables = [variable(item.size, _sizes(item, case, steady, volume), volume=copies * volume, price=copies * price)]
    if getattr(item.declared, "precharge", None) is not None:
        working = min(map(steady.pressure, _nodes(item, case)))
        variables.append(variable("precharge", _precharges(item, case, working), usual=USUAL_PRECHARGE * working))
    if "gas_fraction" in item.autos:
        variables.append(variable("gas_fraction", _series(item, "gas_fraction", even_steps, 0.05, 0.95)))
    if isinstance(item.declared, Housing) and item.declared.inlet:
        variables.append(variable("inlet_diameter", _inlets(item, case), usual=_bore(item, case) / 3))
    if "outflow_diameter" in item.autos:
        variables.append(variable("outflow_diameter", _outflows(item, case), usual=_bore(item, case) / 150))
    if "set_pressure" in item.autos:
        pressures = _set_pressures(item, case)
        variables.append(variable("set_pressure", pressures, ideal=pressures[-1]))
    if "to" in item.autos:
        points = _series(item, "to", even_steps) if item.search.to else break_points(item, case)
        variables.append(variable("to", points, usual=points[len(points) // 3]))
    if "first_over" in item.autos:
        times, ideal = _first_stages(item, case), None if item.is_total else 0.0
        variables.append(variable("first_over", times, usual=round_trip(steady), ideal=ideal))
    return variables


def without(case: CaseSpec, items: Sequence[Item]) -> CaseSpec:
    """Without these devices, and what conditions and tolerances say of them. A flywheel's pump stays."""
    if not (gone := {place for item in items if item.size != "flywheel" for place in item.places}):
        return case
    starts = tuple(".".join(map(str, place)) + "." for place in gone)

    def rest(paths: Mapping[str, Any]) -> dict[str, Any]:
        return {path: each for path, each in paths.items() if not f"{path}.".startswith(starts)}

    changes: dict[Place, Any] = {("tolerances",): rest(case.tolerances)} if isinstance(case.tolerances, dict) else {}
    for name, each in case.scenarios.items():
        idle = [one for one in each.out_of_service if ("devices", one) not in gone]
        changes |= {("scenarios", name, "out_of_service"): idle} if each.out_of_service else {}
    for holder in {place[:-1] for place in gone}:
        changes[holder] = {name: each for name, each in value_at(case, holder).items() if (*holder, name) not in gone}
    return with_conditions(case, {name: rest(each) for name, each in conditions_of(case).items()}).updated(changes)


def _space(case: CaseSpec, items: Sequence[Item], choices: Sequence[Choice], left_out: Sequence[Item]) -> Space:
    changes: dict[Place, Any] = {}
    for item in left_out:
        changes |= item.standing_in() | item.changes(item.size, 0)
    stand_ins: dict[Place, Any] = {("sizing",): None}
    for item, (element, location, _) in zip(items, choices, strict=True):
        stand_ins |= item.standing_in(_STAND_INS)
        if element:
            changes |= item.changes("element", item.search.elements[element])
        if location:
            changes |= item.changes("at", location)
            if item.declared.pipe and location in case.nodes:
                changes |= item.changes("pipe", None)
    try:
        chosen = without(case.updated(stand_ins | changes), left_out)
    except InputError as error:
        for item, (_, location, _) in zip(items, choices, strict=True):
            if location and error.place == (*item.places[0], "at"):
                place = "sizing", item.name, "locations", item.search.locations.index(location)
                raise InputError(error.cause, place) from None
        raise
    steady, installed = steady_state(model_of(chosen), None), model_of(chosen).devices
    # The stations' default leaves out what would stand at the inlet's tank, and an option what would share a tank.
    items = [replace(item, members=tuple(each for each in item.members if each in installed)) for item in items]
    items = [replace(item, places=tuple(at for at in item.places if value_at(chosen, at))) for item in items]
    for item in items:
        if not item.members and item.size != "over":
            where: Place = ("sizing", item.name, "locations") if item.search.locations else (*item.places[0], "at")
            raise InputError("it would stand only where the pressure is fixed, and do nothing", where)
    pairs = list(zip(items, choices, strict=True))
    variables = tuple(variable for item, choice in pairs for variable in _variables(item, choice, chosen, steady))
    return Space(chosen, {item.name: choice for item, choice in pairs}, changes, variables, left_out)


def _choices(item: Item) -> list[Choice]:
    return [
        Choice(element, location, item.option)
        for element in list(item.search.elements) or [None]  # type: ignore[list-item]
        for location in dict.fromkeys(item.search.locations or [None])
    ]


def spaces(case: CaseSpec, items: Sequence[Item]) -> list[Space]:
    """One for each option, and within it for each combination of the candidates."""
    options = {item.option: None for item in items if item.option} or (None,)
    taken = [[item for item in items if item.option in (None, option)] for option in options]
    if (total := sum(math.prod(len(_choices(item)) for item in own) for own in taken)) > MOST_CHOICES:
        raise InputError(f"the candidates make {total} combinations, and the limit is {MOST_CHOICES}", ("sizing",))
    return [
        _space(case, own, choices, [item for item in items if item not in own])
        for own in taken
        for choices in itertools.product(*map(_choices, own))
    ]
