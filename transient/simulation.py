"""One scenario on one grid: packed arrays, compiled loop, dataset."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import networkx as nx
import numpy as np
import xarray as xr

from devices.own.kind import OwnKeys
from network.cycle import Cycle, cycle_of
from network.declare.table import Array
from network.equipment import PreparedDevice
from network.errors import SlackLineError, SolverError
from network.notes import Figure, as_line, stated, warning
from network.solver.port import COASTING
from network.steady.slack import describe_slack
from network.steady.state import SteadyState
from transient.grid import time_step
from transient.grid.layout import Grid
from transient.grid.part_full import has_summit
from transient.grid.time_step import Resolution
from transient.grid.unsteady_terms import unsteady_notes
from transient.logic.controls import PressureController, response_time
from transient.logic.events import schedule_of, sets_value
from transient.logic.pack import Packer
from transient.logic.review import (
    cut_ramp_notes,
    hurried_valve_notes,
    idle_event_notes,
    jumping_log_notes,
    lock_out_notes,
)
from transient.logic.scanning import Scanner
from transient.loop.drive import Driver, Progress
from transient.loop.junctions import LUMP
from transient.loop.march import FINISHED, OUTGROWN, RAN_AWAY, Loop
from transient.loop.nodal import NodalSystem
from transient.loop.recorder import ENTRIES_PER_SOURCE, LOG_ENTRY, EventLog, Recorders
from transient.loop.sweep import Points
from transient.model import Model
from transient.pockets.pack import Pockets, air_triggers
from transient.results.balance import add_balance, stored_mass
from transient.results.envelope import Envelope
from transient.results.frame import add_device_values, by_link, network_sheet, steady_sheet_of
from transient.results.histories import UNRECORDED, HistoryRecorder, ProfileRecorder
from transient.results.log import add_approaches, add_log
from transient.results.pockets import add_pocket_ranges
from transient.results.sheet import Sheet
from transient.results.stream import Stream
from transient.scenario import Scenario
from transient.service import in_service
from transient.start import steady_state
from transient.surge_rules import add_surge_limits

RINGING = 15  # wave periods. Steady friction lets sharp waves beat for ever, but in a real pipe they are gone by then
# Nanoseconds of `Transient.work`: to follow a scenario to its end; and the most for a run that a verdict needs.
FOLLOWING_WORK, MOST_WORK = 1e9, 4e10
_LOOK_WORK, _LOOK_STEPS = 2e6, 100  # a run has taken this work and so many steps, before it is worth a look
_STAGES = 4  # of a run that may be given up, each twice as long as the one before
_MOST_KEPT_POINTS = 20_000
_JUDGED_AT_THE_START = "pressure", "head", "flow", "speed", "power"
_UNREACHED = 1e15  # Pa
_BLURRED = 3  # reaches; in a pipe with fewer, interpolation flattens a pulse as long as its round trip
# Nanoseconds, roughly, for each in one step. Budgets are counted in these, so that no result depends on a clock.
_PER_POINT, _PER_UNSTEADY_POINT, _PER_PIPE, _PER_NODE, _PER_PORT = 1.0, 60.0, 60.0, 15.0, 300.0


class StoppedEarly(SolverError):
    """The solver failed after the `time` in s."""

    def __init__(self, message: str, time: float = 0.0) -> None:
        super().__init__(message)
        self.time = time
        self.sheet: Sheet | None = None  # the result up to then


GivesUp = Callable[[Sheet], bool]


class GivenUp(Exception):
    """The caller has seen enough."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet


class Transient:
    """What is known of a scenario before it has a grid."""

    def __init__(self, model: Model, scenario: Scenario) -> None:
        model, scenario = in_service(model, scenario)
        self.model, self.scenario, self.steady = model, scenario, (steady := steady_state(model, scenario))
        if slack := steady.keep("slack", lambda: describe_slack(steady)):
            raise SlackLineError(f"no transient can start from this steady state. {as_line(slack[0], stated)}")
        self.travel_times = np.array([conduit.travel_time for conduit in steady.conduits.values()])
        self.devices = prepare_devices(model, steady)

    @cached_property
    def quickest(self) -> tuple[float, str]:
        return quickest_motion(self.model, self.scenario, self.devices)

    @cached_property
    def period(self) -> float:
        """Of a wave between the network's farthest ends, or of two cycles of a flow that repeats, in s."""
        trip = self.steady.keep("round trip", lambda: round_trip(self.steady))
        return max([2 * trip, *(2 * cycle.period for cycle in self.model.cycles.values())])

    @cached_property
    def longest_step(self) -> float:
        """With which every pipe that holds a pocket of its own has room for it."""
        steady = self.steady
        return min(
            (steady.conduits[name].travel_time / 4 for name in steady.part_full if has_summit(steady, name)),
            default=math.inf,
        )

    def for_following(self) -> "Transient":
        """Without unsteady friction oscillations last longer, so no later extreme is missed."""
        if not (self.scenario.unsteady_friction or self.model.probes):
            return self
        other = copy.copy(self)
        other.scenario = self.scenario.model_copy(update={"unsteady_friction": False})
        other.model = replace(self.model, probes={})
        return other

    def work(self, resolution: Resolution, duration: float) -> float:
        """About how many nanoseconds a run takes."""
        network, (reaches, *_) = self.model.network, time_step.fit(self.travel_times, resolution)
        unsteady = np.array([pipe.creep is not None for pipe in network.pipes.values()])
        unsteady |= self.scenario.unsteady_friction or network.fluid.free_gas > 0
        points = (reaches * np.where(unsteady, _PER_UNSTEADY_POINT, _PER_POINT)).sum()
        ports = len(network.devices) + (reaches == 0).sum()
        each = points + _PER_PIPE * len(reaches) + _PER_NODE * len(network.nodes) + _PER_PORT * ports
        return float(each) * duration / resolution.step


class _Layout(NamedTuple):
    """What every run on one grid from one steady state shares, whatever its devices' keys and its events."""

    grid: Grid
    envelope: Envelope
    sheet: Sheet
    may_hide: np.ndarray  # whether each pipe is too short to show every surge


def _layout(transient: Transient, resolution: Resolution) -> _Layout:
    model, steady, drawn = transient.model, transient.steady, transient.model.drawn(transient.scenario)

    def lay_out() -> _Layout:
        grid = Grid(steady, resolution)
        envelope, fit = Envelope(grid), grid.fit
        sheet = network_sheet(model, steady, envelope.points, drawn)
        _describe(sheet, model, grid, resolution)
        return _Layout(grid, envelope, sheet, (fit.reaches == 0) | ((fit.reaches < _BLURRED) & (fit.delay > 0)))

    return steady.keep((resolution, drawn, model.way), lay_out) if _is_small(transient, resolution) else lay_out()


def _is_small(transient: Transient, resolution: Resolution) -> bool:
    return bool(transient.travel_times.sum() / resolution.reach + len(transient.steady.ports) < _MOST_KEPT_POINTS)


def _describe(sheet: Sheet, model: Model, grid: Grid, resolution: Resolution) -> None:
    fit, lengths = grid.fit, np.array([conduit.length for conduit in grid.conduits])
    sheet.attrs |= {"time_step": grid.dt, "steps": 0, "grid_points": grid.size, "reach_time": resolution.reach}
    sheet.attrs["wave_speed_tolerance"] = resolution.tolerance
    sheet.add("reaches", "link", by_link(model, fit.reaches), "1", "reaches of the grid; 0 if the pipe is lumped")
    sheet.add("stride", "link", by_link(model, fit.stride), "1", "steps in which a wave crosses one reach")
    adjustment = by_link(model, fit.adjustment)
    sheet.add("wave_speed_adjustment", "link", adjustment, "1", "change of the wave speed to fit the grid")
    if (share := lengths[grid.lumped].sum() / lengths.sum()) > 0.1:
        text = "{share} of the pipe length is lumped and carries no waves; give a shorter `time_step`"
        sheet.notes.append(warning("pipes_lumped", "", text, share=Figure(share, form=".0%")))


def resolution_of(result: Sheet | xr.Dataset) -> Resolution:
    """To run it again on its very grid, which may be fitted more closely than its scenario asks."""
    return Resolution(*(result.attrs[key] for key in ("time_step", "reach_time", "wave_speed_tolerance")))


class Simulation:
    def __init__(self, transient: Transient, resolution: Resolution) -> None:
        self.transient, self.resolution, self.dt, self.step = transient, resolution, resolution.step, 0
        self._asked_at = 0
        model, scenario, steady = transient.model, transient.scenario, transient.steady
        shared, self.envelope, self._described, self._may_hide = _layout(transient, resolution)
        self.grid = grid = copy.copy(shared)
        grid.steady = steady
        watched = grid.locate([*model.probe_places.values(), *model.gauge_places.values()])[1]
        self.pipes = grid.pack(watched, scenario.unsteady_friction)
        devices = {name: device.copy() for name, device in transient.devices.items()}
        self.nodal = nodal = NodalSystem(model, scenario, grid, devices)
        packer = Packer(model, scenario, grid, nodal, self.pipes.ends)
        self.logic, sources = packer.logic, len(nodal.ports) + len(packer.logic.switches) + len(model.scanned)
        self.log = EventLog(np.zeros(sources * ENTRIES_PER_SOURCE, LOG_ENTRY), np.zeros(sources, np.int64))
        self.lumps = np.zeros(len(grid.lumped), LUMP)
        parts = nodal.junctions, nodal.system, nodal.clusters, self.logic, self.log, self.lumps
        self.scanner = Scanner(packer, self.log, self.dt) if model.scanned else None
        self._driver = Driver(Loop(self.pipes, *parts, air_triggers(grid, nodal)), self.dt, self.scanner)
        self.pockets = Pockets(model, grid, self.pipes, nodal, 0) if grid.start else None

    @property
    def is_small(self) -> bool:
        """Whether it may be kept with no thought of memory."""
        return _is_small(self.transient, self.resolution)

    @property
    def time(self) -> float:
        return self.step * self.dt

    @cached_property
    def _stored_at_first(self) -> float:
        return stored_mass(self.grid, self.pipes, self.nodal, self.pockets, 0)

    @cached_property
    def histories(self) -> HistoryRecorder:
        return HistoryRecorder(self.transient.model, self.grid, self.nodal, self.pipes)

    def ring(self, most_values: int) -> Recorders:
        """Of every step, for a run whose end is not known."""
        return UNRECORDED._replace(histories=self.histories.ring(most_values))

    def extremes(self) -> Points:
        return self.pockets.extremes() if self.pockets else self.pipes.points

    def forget_extremes(self) -> None:
        """So that the envelopes are of what follows."""
        points, junctions = self.pipes.points, self.nodal.junctions
        self._driver.follow_all(self.step)
        is_wet = np.isfinite(points.low)
        points.high[is_wet], points.low[is_wet] = -_UNREACHED, _UNREACHED
        junctions["high"] = junctions["low"] = self.nodal.nodes["pressure"]
        for records in (self.pockets.sites, self.pockets.pockets) if self.pockets else ():
            records["high"], records["low"] = -_UNREACHED, _UNREACHED

    def cycles(self) -> list[Cycle]:
        """Of the flows that repeat, as they now run."""
        model, settings = self.transient.model, self.nodal.ports["setting"]
        found = (
            model.behaviours[name].cycle(float(settings[self.nodal.port_index[name]]))
            if name in model.devices
            else cycle
            for name, cycle in model.cycles.items()
        )
        return [cycle for cycle in found if cycle]

    def advance(
        self, recorders: Recorders, last: int, progress: Progress | None = None, threads: int | None = 1
    ) -> None:
        """Go on to the step `last`."""
        nodal = self.nodal
        self.step, status = self._driver.drive(recorders, self.step, last, progress, threads)
        if status == OUTGROWN:
            self.pockets = Pockets(self.transient.model, self.grid, self.pipes, nodal, self.step)
            self.step, status = self._driver.drive(recorders, self.step, last, progress, threads)
        if status != FINISHED:
            raise StoppedEarly(
                _failure(self.transient.model, nodal, status, self.step * self.dt), (self.step - 1) * self.dt
            )

    def unresolved(self) -> Array:
        """For each pipe, in Pa, about how large a surge may be hidden because it is too short for the grid.

        A pipe may be lumped while nothing beside it changes abruptly. A jump or a kink at its ends, in pressure or in
        flow, would ring in it with about the size that it has within one step.
        """
        if not np.count_nonzero(self._may_hide):
            return np.zeros(len(self._may_hide))
        grid, jolts = self.grid, self.nodal.junctions["jolt"]
        hidden = np.maximum(jolts[grid.ports["source"]], jolts[grid.ports["target"]])
        if not len(grid.lumped):
            return hidden * self._may_hide
        impedances = grid.impedance[grid.first[grid.lumped]]
        hidden[grid.lumped] = np.maximum(hidden[grid.lumped], self.lumps["jolt"] * impedances)
        return np.maximum(hidden * self._may_hide, self._hidden_levels())

    def _hidden_levels(self) -> Array:
        """For each pipe, in Pa: how far the gas at its top would have lowered a surface, which a lumped one lacks."""
        grid, nodal, levels = self.grid, self.nodal, np.zeros(len(self._may_hide))
        if len(lumped := grid.lumped):
            gas = nodal.junctions["cavity_max"] / (grid.steady.density * grid.steady.weight)
            for port, vent in nodal.air_vents.items():
                gas[nodal.ports["source"][port]] += vent.record["volume_max"][0]
            if self.pockets:
                gas[self.pockets.sites["was_dry"][grid.size :].astype(bool)] = np.inf
            ports = grid.ports[lumped]
            at_top = gas[np.where(ports["lift"] > 0, ports["target"], ports["source"])]
            levels[lumped] = np.abs(ports["lift"]) * np.minimum(at_top / grid.volumes[lumped], 1.0)
        return levels

    def _sheet(self) -> Sheet:
        """All that the run has come to so far, but for its histories."""
        transient, nodal, sheet = self.transient, self.nodal, self._described.but()
        model, dispatcher = transient.model, self.scanner and self.scanner.dispatcher
        quickest, mover = min(transient.quickest, dispatcher.quickest) if dispatcher else transient.quickest
        of_devices = (note for device in transient.devices.values() for note in device.notes)
        sheet.notes[:0] = [*model.notes, *transient.steady.notes, *of_devices]
        sheet.attrs["steps"] = self.step
        add_surge_limits(sheet, model.surge_rules, transient.scenario.occasional)
        self.envelope.add_to(
            sheet, self.extremes(), nodal.junctions, self.pockets.least_gas() if self.pockets else None
        )
        if self.pockets:
            add_pocket_ranges(sheet, model, self.pockets)
        add_device_values(sheet, model, nodal.prepared, nodal.ports, nodal.port_index, histories=False)
        hidden = by_link(model, self.unresolved())
        sheet.add("unresolved_surge", "link", hidden, "Pa", "surge that may be hidden in a pipe too short for the grid")
        if (levels := self._hidden_levels()).any() or self.pockets:
            about = "Pa", "fall of a pipe that drains, but is too short for the grid"
            sheet.add("unresolved_level", "link", by_link(model, levels), *about)
        add_log(sheet, model, transient.scenario, nodal, self.log, self.scanner)
        add_approaches(sheet, model, self.logic)
        sheet.notes += lock_out_notes(model, self.logic, dispatcher.locked_out if dispatcher else ())
        if quickest < 2 * self.dt:
            text = "it moves within {time}, which the time step of {step} makes instantaneous"
            time, step = Figure(quickest, "s", ".3g"), Figure(self.dt, "s", ".3g")
            sheet.notes.append(warning("motion_not_resolved", mover, text, time=time, step=step))
        return sheet

    def brief(self) -> Sheet:
        """The result so far, with the steady state as the only row of its histories."""
        sheet, start = self._sheet(), steady_sheet_of(self.transient.model, self.transient.steady)
        sheet.label("time", "time", np.zeros(1), "s", "time")
        for name in (name for name in _JUDGED_AT_THE_START if name in start):
            dimension, units, description, _ = start.headings[name]
            sheet.add(name, f"time {dimension}", start[name][None], units, description)
        return sheet

    def steps_in(self, duration: float) -> int:
        return math.ceil(duration / self.dt - 1e-6)

    def run(
        self,
        duration: float,
        progress: Progress | None = None,
        histories: bool = True,
        threads: int | None = None,
        stream: Stream | None = None,
        gives_up: GivesUp | None = None,
        audits: bool = True,
    ) -> Sheet:
        """Without `histories`, it can go on from an earlier `run`. It `audits` its mass, and how its events went."""
        scenario, steps, recorders = self.transient.scenario, self.steps_in(duration), UNRECORDED
        if histories:
            profile = ProfileRecorder(self.envelope, self.nodal, self.pipes.ends, self._described["distance"])
            recorders = Recorders(self.histories.start(steps, scenario.record_interval, stream), profile.start(steps))
            progress = self.histories.draining(progress)
        if self.pockets and not self.step:  # they take their places in step 0
            self.advance(recorders, 0)
        stored = self._stored_at_first if audits else 0.0
        for last in (steps >> stage for stage in range(_STAGES if gives_up else 0, 0, -1)):
            if last > max(self.step, self._worth_a_look):
                self.advance(recorders, last, progress and partial(_tell_share, progress, last / steps), threads)
                self.ask(gives_up)
        self.advance(recorders, steps, progress, threads)
        sheet = self._sheet() if histories else self.brief()
        if histories:
            self.histories.finish(sheet)
            profile.finish(sheet)
        if audits:
            self._audit(sheet, stored)
        return sheet

    def _audit(self, sheet: Sheet, stored_at_first: float) -> None:
        model, scenario, steady = self.transient.model, self.transient.scenario, self.transient.steady
        grid, pipes, nodal = self.grid, self.pipes, self.nodal
        stored = stored_mass(grid, pipes, nodal, self.pockets, self.step) - stored_at_first
        add_balance(sheet, grid, pipes, nodal, stored, self.time)
        gas = model.network.fluid.free_gas
        sheet.notes += unsteady_notes(grid.conduits, grid.stretches, scenario.unsteady_friction, gas)
        sheet.notes += idle_event_notes(model, scenario, self.logic) + cut_ramp_notes(scenario, self.logic)
        sheet.notes += jumping_log_notes(model, scenario, steady, self.logic)
        sheet.notes += hurried_valve_notes(model, scenario, steady)

    def profiles(self, steps: Sequence[int]) -> Array:
        """In place of a `run`: the pressure along the path at each of these rising steps, which follow step 0."""
        profile = ProfileRecorder(self.envelope, self.nodal, self.pipes.ends, self._described["distance"])
        recorders, rows = UNRECORDED._replace(profile=profile.latest()), []
        self.advance(recorders, 0)
        start = recorders.profile.rows[0].copy()
        for step in steps:
            if step - 1 > self.step:
                self.advance(UNRECORDED, step - 1)
            self.advance(recorders, step)
            rows.append(recorders.profile.rows[0].copy())
        return profile.pressures(np.array(rows), start)

    def ask(self, gives_up: GivesUp | None) -> None:
        """Raises `GivenUp` if it says so of the result so far. It is asked only where that costs little."""
        if gives_up and self.step >= max(2 * self._asked_at, self._worth_a_look):
            self._asked_at = self.step
            if gives_up(sheet := self.brief()):
                raise GivenUp(sheet)

    @cached_property
    def _worth_a_look(self) -> float:
        """A number of steps."""
        return _LOOK_STEPS + _LOOK_WORK / self.transient.work(self.resolution, self.dt)


def _tell_share(progress: Progress, share: float, done: float) -> None:
    progress(share * done)


def quickest_motion(model: Model, scenario: Scenario, prepared: Mapping[str, PreparedDevice]) -> tuple[float, str]:
    """The duration of the quickest ramp or response, and whose it is."""
    actions = [event for event in scenario.events if not sets_value(event)]
    times = [(event.over, event.device) for event in scenario.events if event.over]
    drives: dict[str, set[int]] = {}
    for action in (*actions, *model.switches.values()):
        orders = model.orders(action)
        # Of a schedule, its steepest part counts, as the time that a whole stroke would take at that rate.
        for (name, order), (other, before) in zip(orders, [orders[0], *orders], strict=False):
            drives.setdefault(name, set()).add(order.drive)
            stroke = abs(order.target - before.target) if name == other and order is not before else 1.0
            if order.over and stroke:
                times.append((order.over / stroke, name))
    drives |= {name: {COASTING} for name in model.scanned_devices}  # it may trip them
    times += [(response_time(c), name) for name, c in model.controls.items() if isinstance(c, PressureController)]
    times += [(cycle.quickest, name) for name, cycle in model.cycles.items() if name not in model.devices]
    boundaries = filter(model.sets_node, scenario.events)
    times += [(cycle_of(rows).quickest, event.device) for event in boundaries if (rows := schedule_of(event))]
    for name, device in model.behaviours.items():
        times.append((device.response_time(prepared[name].record[0], drives.get(name, set())), name))
    return min(times, default=(math.inf, ""))


def prepare_devices(model: Model, steady: SteadyState) -> dict[str, PreparedDevice]:
    return {name: device.prepare_transient(name, steady) for name, device in model.behaviours.items()}


def _failure(model: Model, nodal: NodalSystem, status: int, time: float) -> str:
    if status == RAN_AWAY:
        return f"the pressures ceased to be finite at {time:.6g} s"
    cluster, names = nodal.clusters[status], nodal.port_names
    members = [names[port] for port in nodal.system.port_order[cluster["first_port"] : cluster["last_port"]]]
    for name in filter(nodal.prepared.__contains__, members):
        model.behaviours[name].check_law(name, nodal.prepared[name].record[0])
    listed = ", ".join(members[:6]) + (", …" if len(members) > 6 else "")
    advice = "look for a fixed demand behind a shut valve, or try a shorter time_step"
    if any(isinstance(model.devices.get(name), OwnKeys) for name in members):
        advice = f"see that your own law has no jump, {advice}"
    return model.added.renamer(model.network)(f"the step at {time:.6g} s has no solution at {listed}; {advice}")


def round_trip(steady: SteadyState) -> float:
    """The time in s that a wave takes between the network's farthest ends, and back."""
    graph, longest = nx.MultiGraph(), 0.0
    for name, nodes in steady.network.links.items():
        graph.add_edge(*nodes, weight=steady.conduits[name].travel_time if name in steady.conduits else 0.0)
    for part in nx.connected_components(graph):
        reach = nx.single_source_dijkstra_path_length(graph, min(part))
        longest = max(longest, *nx.single_source_dijkstra_path_length(graph, max(reach, key=reach.get)).values())
    return 2 * longest
