"""The steady state from which a scenario starts, with its controllers at rest."""

from contextlib import suppress
from functools import partial

from devices.base import Behaviour
from devices.tanks.surge_tank import SurgeTank
from network.constants import GRAVITY
from network.equipment import ends
from network.errors import InputError, SolverError
from network.notes import warning
from network.steady.alike import with_devices
from network.steady.regulate import Regulator
from network.steady.rest import Standing
from network.steady.solve import solve
from network.steady.state import SteadyState
from transient.logic.controls import PressureController, Sensor, sensors_of
from transient.logic.signals import Signal
from transient.model import Model
from transient.scenario import Scenario
from transient.service import in_service

_LOWEST_SPEED, _LOWEST_OPENING = 0.5, 0.02
_MOST_KEPT = 32
_NO_FLOW = 1e-6  # kg/s
_SAME_LEVEL = 1e-3  # m


def lowest_output(model: Model, controller: PressureController) -> float:
    is_pump = model.behaviours[model.members(controller.device)[0]].raises_pressure
    return controller.lowest or (_LOWEST_SPEED if is_pump else _LOWEST_OPENING)


def steady_value(steady: SteadyState, signal: Signal) -> float:
    """Of what a PID controller can hold."""
    name, quantity = signal
    if quantity == "level":
        tank = steady.network.devices[name]
        assert isinstance(tank, SurgeTank)
        site = steady.site(tank.at)
        return (
            site.elevation + steady.pressure(tank.at) / (site.density * GRAVITY) if tank.level is None else tank.level
        )
    return (
        steady.pressure(name)
        if quantity == "pressure"
        else float(steady.port(name)["flow"] / steady.port(name)["density"])
    )


def _margin(steady: SteadyState, sensor: Sensor) -> float:
    """To the set point, as a pressure of like importance. A tank that is given that level rests if its flow is 0."""
    (name, quantity), margin = sensor.signal, steady_value(steady, sensor.signal) - sensor.set_point
    if quantity == "pressure":
        return sensor.sign * margin
    port = steady.port(name)
    if quantity == "level" and steady.network.behaviours[name].holds_pressure and abs(margin) < _SAME_LEVEL:
        return float(sensor.sign * port["flow"] * steady.impedance)
    return float(sensor.sign * margin * port["density"] * (GRAVITY if quantity == "level" else steady.impedance))


def _regulator(model: Model, name: str, controller: PressureController, steady: SteadyState) -> Regulator:
    ports = [steady.port_index[device] for device in model.members(controller.device)]
    commanded, sensors = steady.ports["setting"][ports], sensors_of(controller)

    def apply(output: float) -> None:
        steady.outputs[name] = output
        steady.ports["setting"][ports] = commanded * output

    def error() -> float:
        return min(_margin(steady, sensor) for sensor in sensors)

    return Regulator(name, lowest_output(model, controller), apply, error)


def steady_state(model: Model, scenario: Scenario | None = None) -> SteadyState:
    """In the scenario's initial state, or else in normal running. It is shared, so treat it as read-only."""
    if scenario:
        model, scenario = in_service(model, scenario)
    settings = model.starting_settings(scenario) if scenario else {}
    standing = Standing()
    if scenario:
        whole = (piece for pipe in scenario.empty for piece in model.added.pieces_of(pipe))
        empty = tuple(model.network.pipes if scenario.empty == "all" else dict.fromkeys(whole))
        named, levels = (tuple(each.items()) for each in (scenario.standing_pressures, scenario.standing_levels))
        standing = Standing(scenario.standing_pressure, named, empty, levels)
    cooled_for = scenario.cooled_for if scenario else None
    set_points = scenario.set_points if scenario else {}
    key = frozenset(settings.items()), frozenset(set_points.items()), standing, cooled_for
    if (steady := model.solved.get(key)) is None:
        if len(model.solved) >= _MOST_KEPT:
            model.solved.clear()
        steady = _of_kin(model, scenario) or _solve(model, settings, set_points, standing, cooled_for)
        if settings or set_points or cooled_for is not None or standing.empty or standing.levels:
            steady.in_normal_running = partial(steady_state, model)
        model.solved[key] = steady
    return steady


def _outline(device: Behaviour) -> tuple[object, ...]:
    """What a steady state and its sheet take from a device, beside its law."""
    kind = type(device), ends(device.keys), device.is_one_way, device.holds_pressure, device.npsh_rows
    return *kind, device.setting, device.working_setting, device.admits_air_below(device.setting)


def _changed_wave_speeds(model: Model, kin: Model) -> list[str] | None:
    """The pipes that give another wave speed. None if they differ in anything else."""
    ours, theirs = model.network.pipes, kin.network.pipes
    if ours.keys() != theirs.keys():
        return None
    names = [name for name, pipe in ours.items() if pipe is not theirs[name] != pipe]
    for name in names:
        if (speed := ours[name].wave_speed) is None or dict(ours[name]) != dict(theirs[name], wave_speed=speed):
            return None
    return names


def _changed_devices(model: Model, kin: Model) -> list[str] | None:
    """Those whose keys differ. None if anything but they and the pipes does that a steady state could depend on."""
    ours, theirs = model.network, kin.network
    keys = ("fluid", "atmosphere", "month", "nodes")
    if any(getattr(ours, key) != getattr(theirs, key) for key in keys) or list(ours.devices) != list(theirs.devices):
        return None
    if list(ours.links) != list(theirs.links) or list(ours.nodes) != list(theirs.nodes):
        return None
    if any(getattr(model, key) != getattr(kin, key) for key in ("controllers", "groups", "through", "shut_offs")):
        return None
    names = [name for name, keys in ours.devices.items() if keys is not theirs.devices[name] != keys]
    for name in names:
        device = model.behaviours[name]
        # A set point gives a still zone its pressure, and what the liquid passes through may warm it.
        if device.set_point or (ours.is_heated and name in ours.links):
            return None
        if _outline(device) != _outline(kin.behaviours[name]):
            return None
    return names


def _of_kin(model: Model, scenario: Scenario | None) -> SteadyState | None:
    for kin in model.kin:
        pipes, devices = _changed_wave_speeds(model, kin), _changed_devices(model, kin)
        if pipes is None or devices is None:
            continue
        with suppress(InputError, SolverError):  # the variant may well have a steady state of its own
            steady = with_devices(steady_state(kin, scenario), model.network, devices)
            return steady.with_wave_speeds(model.network, pipes) if steady and pipes else steady
    return None


def _solve(
    model: Model, settings: dict[str, float], set_points: dict[str, float], standing: Standing, cooled_for: float | None
) -> SteadyState:
    def regulators(steady: SteadyState) -> list[Regulator]:
        for name, pressure in set_points.items():
            fields = model.behaviours[name].set_point
            assert fields is not None
            steady.prepared[name].record[fields.moved] = pressure
        return [_regulator(model, name, each, steady) for name, each in model.controllers.items()]

    cooled = None if cooled_for is None else (steady_state(model).fill, cooled_for)
    steady = solve(model.network, settings, regulators, standing, cooled)
    steady.imported_nodes = model.imported_nodes
    for name, device in model.devices.items():
        if device.type == "pump" and steady.port(name)["setting"] > 0 and abs(steady.flow(name)) < _NO_FLOW:
            text = "it runs but delivers nothing: a valve is shut, or the head is beyond it"
            steady.notes.append(warning("pump_delivers_nothing", name, text))
    return steady
