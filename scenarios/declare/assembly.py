"""Join what a case declares, what its line expands to and what its EPANET file supplies into one model."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from devices.base import behaviour
from devices.cushions.housing import Housing
from devices.pumps.pump import Pump
from devices.relief.leak import Leak
from devices.relief.outlet import check_tanks
from devices.valves.check_valve import CheckValve
from network.added import Added
from network.declare.base import given_keys, under_atmosphere
from network.equipment import SideDevice
from network.errors import InputError, Place, unknown
from network.fluid import Fluid, fluid_in_month
from network.graph import Network
from network.heat.surroundings import MONTHS
from network.node import Node, is_reservoir
from network.piping.codes import RULE_KEYS
from network.piping.overlay import inherited
from network.piping.pipe import Pipe, PipeSpec
from scenarios.declare import siting
from scenarios.declare.case import CaseSpec, autos_of, derived, scenarios_of
from scenarios.declare.display import stating_in
from scenarios.declare.doubts import doubts_in
from scenarios.declare.line.expand import Parts, expand, place_in_line
from scenarios.declare.line.line import stations_of
from scenarios.declare.surge_rules import check_occurrences, surge_rules
from scenarios.readers.epanet.additions import (
    add_valves,
    additions_in,
    draws_nothing,
    follow_elevations,
    follow_pumps,
    make_orifices,
)
from scenarios.readers.epanet.supply import import_network, supply
from transient.logic.controls import acted_on, causes_in, signals_in
from transient.logic.events import sets_value
from transient.model import Model
from transient.scenario import Scenario

_ELEMENTS = ("nodes", "pipes", "devices", "controls", "groups")
_PIPE_LIMITS = ("maop", "min_pressure", "max_pressure_range")
_ASSEMBLED = (*RULE_KEYS, "occasional", "occurrences")  # the model holds the surge rules, and checks these by them
_Case = TypeVar("_Case", bound=CaseSpec)


def _month(case: CaseSpec) -> int | None:
    return MONTHS.index(case.month) + 1 if case.month else None


def fluid_of(case: CaseSpec) -> Fluid:
    """As it is in the case's month."""
    try:
        return fluid_in_month(case.fluid, _month(case))
    except InputError as error:
        raise error.within("fluid", "rheology") from None


def _add_check_valves(parts: Parts) -> None:
    for name, pump in list(parts.devices.items()):
        if not isinstance(pump, Pump) or pump.check_valve is False or pump.to not in parts.nodes:
            continue
        outlet, valve, after = f"{name}.outlet", f"{name}.check", parts.nodes[pump.to]
        if outlet in parts.nodes or valve in parts.devices:
            raise InputError(f"needs the names '{outlet}' and '{valve}' for itself", ("devices", name, "check_valve"))
        shared = ("elevation", "coordinates", "max_pressure")
        parts.nodes[outlet] = Node(**{key: value for key, value in given_keys(after).items() if key in shared})
        keys = {} if pump.check_valve is True else given_keys(pump.check_valve)
        parts.devices[name] = pump.model_copy(update={"to": outlet})
        parts.devices[valve] = CheckValve(from_=outlet, to=pump.to, **keys)
        parts.added.nodes[outlet] = Added("pump", name, "outlet")
        parts.added.links[valve] = Added("pump", name, "check valve")


def _customers(case: CaseSpec, nodes: Mapping[str, Node]) -> frozenset[str]:
    """One that draws nothing at this hour is a customer all the same."""
    drawing = {name for name, node in nodes.items() if node.demand is not None and node.demand >= 0}
    if case.epanet:
        imported = import_network(case.epanet)
        drawing = (drawing | imported.customers) - draws_nothing(imported, nodes)
    served = (name for name, node in nodes.items() if (name in drawing if node.customer is None else node.customer))
    return frozenset(name for name in served if not is_reservoir(nodes[name]))


def _operated(case: CaseSpec, scenarios: Iterable[Scenario]) -> set[str]:
    """The names that stand where a device is expected. A node may share its name with a pipe."""
    names = {member for members in case.groups.values() for member in members}
    for control in case.controls.values():
        names.update(acted_on(control), (each.after for each in causes_in(control)))
    for scenario in scenarios:
        names.update(scenario.initial, (event.device for event in scenario.events if not sets_value(event)))
    return names - case.groups.keys()


def _check_throttled(case: CaseSpec, model: Model, scenario: Scenario) -> None:
    """EPANET's setting of a TCV does not tell how far open it is, so an `open` would leave it as it is."""
    if case.epanet is None or not (imported := import_network(case.epanet)).throttled:
        return
    moved = set(model.settings(scenario))
    for index, event in sorted(enumerate(scenario.events), key=lambda each: each[1].at):
        for name in () if sets_value(event) else imported.throttled.intersection(model.members(event.device)) - moved:
            valve, loss = model.devices[name], imported.devices[name]["loss_coefficient"]
            is_as_read = getattr(valve, "loss_coefficient", None) == loss and behaviour(valve).setting == 1
            if event.action in ("open", "fail_open") and event.to is None and not event.schedule and is_as_read:
                cause = f"the file gives only the present loss of '{name}'; to open it further, give its `opening`"
                raise InputError(f"{cause} and its `loss_coefficient` when fully open", ("events", index, "action"))
            moved.add(name)


def _check_out_of_service(case: CaseSpec, model: Model, scenario: Scenario) -> None:
    """A device of size 0 is not in the model, but may be named."""
    stations = stations_of(case.line) if case.line and scenario.out_of_service else {}
    declared = {*case.devices, *(f"{name}.{key}" for name, each in stations.items() for key in each.devices)}
    for index, name in enumerate(scenario.out_of_service):
        if name in model.devices and name not in model.protections:
            cause = f"'{name}' is no control or protective side device; give it a state under `initial`, or an event"
            if model.behaviours[name].holds_pressure:
                cause = f"'{name}' sets the pressure of steady flow, which has no solution without it"
            raise InputError(cause, ("out_of_service", index))
        if name not in model.protections and name not in declared:
            raise InputError(unknown("control or side device", name, model.protections), ("out_of_service", index))


def _check_scenario(case: CaseSpec, model: Model, scenario: Scenario) -> None:
    model.check(scenario)
    check_occurrences(model.surge_rules, scenario, case.scenarios.values())
    _check_out_of_service(case, model, scenario)
    _check_throttled(case, model, scenario)
    model.check_moves(scenario)


def _check_side_devices(model: Model, scenarios: Iterable[Scenario]) -> None:
    """Nothing beside a reservoir can protect the line. A hole there still spills, and a moved pressure tests one."""
    moved = {
        event.device for each in scenarios for event in each.events if model.sets_node(event)
    } | model.scanned_nodes
    for name, device in model.devices.items():
        if not isinstance(device, SideDevice) or isinstance(device, Leak) or device.at in moved:
            continue
        if is_reservoir(model.network.nodes[device.at]):
            cause = f"'{name}' could do nothing at '{device.at}', whose pressure is fixed; move it along the pipe"
            if isinstance(device, Housing):
                cause += ", or in a sealed system give it that pressure as its `fill_pressure` instead"
            raise InputError(cause, ("devices", name, "at"))


def _with_limits(name: str, pipe: Pipe, defaults: PipeSpec) -> Pipe:
    """One that is added to an EPANET network must not go unjudged."""
    shared = given_keys(defaults)
    limits = {key: shared.get(key) for key in _PIPE_LIMITS}
    if any(map(shared.get, RULE_KEYS)):
        try:
            limits |= {key: each for key, each in inherited(shared, given_keys(pipe)).items() if key in RULE_KEYS}
        except InputError as error:
            raise error.within("pipes", name) from None
    unsaid = {key: each for key, each in limits.items() if each is not None and getattr(pipe, key) is None}
    return pipe.model_copy(update=unsaid) if unsaid else pipe


def _assemble(case: CaseSpec, *more: Scenario) -> Model:
    for place in autos_of(case):
        study = "place" if place[0] == "line" and place[-1] in ("stations", "reducing_stations", "at") else "size"
        raise InputError(f"is still `auto`: give a value, or find one with `surgeline {study}`", place)
    devices = {name: device for name, device in case.devices.items() if behaviour(device).is_installed}
    try:
        parts = (
            expand(case.line, siting.chainages_on_line(case.line, devices, case.nodes), case.fluid)
            if case.line
            else Parts()
        )
    except InputError as error:
        raise error.within("line") from None
    for group in _ELEMENTS:
        for name in getattr(case, group).keys() & getattr(parts, group).keys():
            raise InputError("the line already has something of this name", (group, name))
    notes = list(dict.fromkeys(doubts_in(case)))
    if case.epanet:
        supplied, of_file = supply(case.epanet, case.pipe_defaults, case.devices, bool(case.scenarios))
        notes += of_file
        parts.nodes, parts.pipes, parts.devices = dict(supplied.nodes), dict(supplied.pipes), dict(supplied.devices)
    parts.nodes |= case.nodes
    for name, pipe in case.pipes.items():
        parts.pipes[name] = pipe if name in parts.pipes else _with_limits(name, pipe, case.pipe_defaults)
    parts.devices |= devices
    shut_offs: Mapping[str, str] = {}
    junctions: dict[str, str] = {}
    valves: Mapping[str, tuple[str, ...]] = {}
    orifices: frozenset[str] = frozenset()
    if case.epanet:
        imported = import_network(case.epanet)
        shut_offs, junctions = follow_pumps(imported, parts.devices), follow_elevations(imported, parts.nodes)
        orifices = make_orifices(imported, parts.nodes)
        if case.epanet.demand_law:
            orifices = frozenset()
        operated = _operated(case, [*case.scenarios.values(), *more])
        parts.added = additions_in(imported, parts.devices)
        valves, added = add_valves(imported, operated, parts.nodes, parts.pipes, parts.devices, junctions, parts.added)
        notes += added
    _add_check_valves(parts)
    check_tanks(parts.devices)
    probes = siting.give_nodes(parts, case.probes)
    network = Network(fluid_of(case), parts.nodes, parts.pipes, parts.devices, case.atmosphere, _month(case))
    groups, controls = parts.groups | case.groups, parts.controls | case.controls
    stands_for = dict.fromkeys(case.devices.keys() - devices.keys(), ()) | dict(valves)  # none, if it has no size
    groups = {name: sum((stands_for.get(each, (each,)) for each in members), ()) for name, members in groups.items()}
    groups = {name: members for name, members in groups.items() if members or not case.groups.get(name)}
    path = case.path or parts.ends
    model = Model(
        network,
        groups,
        controls,
        probes,
        path,
        parts.line_pipes,
        tuple(notes),
        shut_offs,
        junctions,
        valves,
        orifices,
        parts.stations,
        {each.name: probes[each.name] for each in signals_in(controls.values()) if each.name in probes},
        surge_rules(network, case.limits),
        parts.added,
        _customers(case, parts.nodes),
    )
    if (case.limits.pulsation or case.limits.relative_pulsation) and not model.cycles:
        cause = "nothing here pulsates; to limit the swing in a transient, give the pipes a `max_pressure_range`"
        raise InputError(cause, ("limits", "pulsation" if case.limits.pulsation else "relative_pulsation"))
    if case.limits.service_pressure is not None and not model.customers:
        cause = "no node has a demand, so it applies nowhere; mark the nodes that it is for with `customer: true`"
        raise InputError(cause, ("limits", "service_pressure"))
    for name, scenario in case.scenarios.items():
        try:
            _check_scenario(case, model, scenario)
        except InputError as error:
            raise error.within("scenarios", name) from None
    _check_side_devices(model, [*case.scenarios.values(), *more])
    return model


def model_of(case: CaseSpec) -> Model:
    known = derived(case)
    if known.model is None:
        with located(case):
            known.model = _assemble(case)
    return known.model


def varied(case: _Case, changes: Mapping[Any, Any]) -> _Case:
    """As `Case.updated`. It shares the case's steady states and grids, wherever the changes leave them as they are."""
    if not changes:
        return case
    variant = case.updated(changes)
    if derived(case).model is None and autos_of(case):
        return variant
    model = model_of(case)  # in a worker too, so that it gets the same round-off
    # Whole scenarios are left out, since a model's notes depend on whether there are any.
    places = (path.split(".") if isinstance(path, str) else path for path in changes)
    if all(place[0] in ("scenarios", "limits") and place[1:] and place[-1] not in _ASSEMBLED for place in places):
        derived(variant).model = model
    else:
        model_of(variant).kin.append(model)
    return variant


def fitted_for(case: _Case, scenario: str | Scenario | None) -> _Case:
    """The case, with a valve in each imported pipe that the caller's own scenario operates."""
    if case.epanet is None or not isinstance(scenario, Scenario):
        return case
    new, spares = _operated(case, [scenario]), import_network(case.epanet).spare_valves.items()
    if all(name in model_of(case).devices for name, spare in spares if name in new or spare.link in new):
        return case
    twin = case.model_copy()
    derived(twin).document = derived(case).document
    with located(case):
        derived(twin).model = _assemble(case, scenario)
    return twin


def scenario_of(case: CaseSpec, scenario: str | Scenario | None) -> Scenario:
    """The only one, one by name, or the caller's own once it is checked."""
    if isinstance(scenario, Scenario):
        _check_scenario(case, model_of(case), scenario)
        return under_atmosphere(scenario, case.atmosphere)
    scenarios = scenarios_of(case)
    if scenario is None and len(scenarios) > 1:
        raise InputError(f"name the scenario: one of {', '.join(scenarios)}")
    if scenario is not None and scenario not in scenarios:
        raise InputError(unknown("scenario", scenario, scenarios))
    return scenarios[scenario or next(iter(scenarios))]


@contextmanager
def located(case: CaseSpec, scenario: str | None = None) -> Iterator[None]:
    """Give errors the case's units, and input errors their file and line."""
    try:
        with stating_in(case.units):
            yield
    except InputError as error:
        placed, document = error, derived(case).document
        if scenario and error.place[:1] and error.place[0] in Scenario.model_fields:
            placed = error.within("scenarios", scenario)
        elif case.line and error.file is None and (name := _supplied(case, error.place)):
            is_batch = case.line.batches and error.place[2:3] == ("fluid",)
            placed = InputError(
                f"{name}: {error.cause}", ("line", *(("batches",) if is_batch else place_in_line(case.line, name)))
            )
        elif case.epanet and error.file is None and (name := _supplied(case, error.place)):
            placed = InputError(f"{name}: {error.cause}", file=case.epanet.file)
        raise (document.locate(placed) if document and placed.file is None else placed) from None


def _supplied(case: CaseSpec, place: Place) -> str | None:
    """The name of the element at `place`, if the file does not hold it because a line or EPANET supplies it."""
    is_element = len(place) > 1 and place[0] in _ELEMENTS
    return str(place[1]) if is_element and place[1] not in getattr(case, str(place[0])) else None
