"""The valve that holds whatever pressure keeps the line full beyond a summit."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from devices.base import Output, SetPoint
from devices.lookup import linear
from devices.valves.regulating import (
    FLOWING,
    UPSTREAM,
    RegulatingValve,
    RegulatingValveBehaviour,
    RegulatingValveSpec,
    is_seated,
    is_throttling,
)
from network.constants import GRAVITY
from network.declare.base import Name
from network.declare.quantities import Pressure, PressureDifference
from network.declare.table import Array
from network.equipment import PreparedDevice, Site
from network.errors import InputError, unknown
from network.graph import Steps, reached
from network.node import is_reservoir
from network.notes import Figure, Note, assumption, warning
from network.solver.port import SWITCH_PRESSURE
from network.steady.regulate import Regulator
from network.steady.state import SteadyState

_TABLE_VELOCITIES = np.linspace(0.0, 8.0, 65)  # m/s


def _least_end_pressures(steady: SteadyState, name: str, pipes: tuple[str, ...], flows: Array) -> Array:
    """At each flow, the pressure after the last pipe that keeps them all from boiling, leaving pumps aside."""
    least, weights = np.full(len(flows), -math.inf), steady.ports["weight"]
    for pipe in pipes:
        own = flows * weights[steady.port_index[name]] / weights[steady.port_index[pipe]]
        start, drop = steady.conduits[pipe].least_start_pressures(own)
        least = np.maximum(least, start) - drop
    return least


def _is_manual(steady: SteadyState, name: str) -> bool:
    return not math.isnan(steady.prepared[name].record["manual"][0])


class BackPressureValveSpec(RegulatingValveSpec):
    """A back-pressure valve without a place in the network."""

    margin: PressureDifference = 50e3
    """How far above vapour pressure it keeps the worst summit in steady flow."""
    set_pressure: Pressure | None = None
    """It holds no less than this, whatever the summits need."""


class BackPressureValve(BackPressureValveSpec, RegulatingValve):
    """A valve at a line's outlet, or on a descent, that throttles to keep the pipes upstream above vapour pressure.

    It passes no reverse flow.
    """

    type: Literal["back_pressure_valve"] = "back_pressure_valve"
    keeps_full: tuple[Name, ...]
    """The pipes that lead to it, in the order of the flow."""


class BackPressureValveBehaviour(RegulatingValveBehaviour):
    keys: BackPressureValve
    traits = replace(
        RegulatingValveBehaviour.traits,
        dimension="back_pressure_valve",
        outputs=(Output("back_pressure_set_point", "in_force", "Pa", "pressure that the back-pressure valve holds"),),
    )

    @property
    def set_point(self) -> SetPoint:
        return SetPoint("pressure", math.nan, "manual", "in_force")

    def prepare(self, site: Site) -> PreparedDevice:
        least = self.keys.set_pressure
        return self._regulating(site, UPSTREAM, -math.inf, -math.inf if least is None else least)

    def regulator(self, name: str, steady: SteadyState) -> Regulator | None:
        keys = self.keys
        if not keys.keeps_full:
            raise InputError("name at least one pipe", ("devices", name, "keeps_full"))
        for pipe in set(keys.keeps_full) - set(steady.conduits):
            raise InputError(unknown("pipe", pipe, steady.conduits), ("devices", name, "keeps_full"))
        if steady.port(name)["setting"] == 0 or _is_manual(steady, name):
            steady.prepared[name].record["set_point"] = steady.site(keys.from_).vapour_pressure
            return None
        site, conduits = steady.site(keys.from_), [steady.conduits[pipe] for pipe in keys.keeps_full]
        height = max(float(conduit.elevation.max()) for conduit in conduits) - site.elevation
        # A station beyond the summit adds its head to what must be held. Shut-off heads stay under twice the rated.
        height = max(height, 0.0) + sum(
            2 * prepared.values.get("rated_head", 0.0) * steady.port(device)["setting"] ** 2
            for device, prepared in steady.prepared.items()
        )
        span = 1.2 * (site.density * GRAVITY * height + keys.margin) + site.atmosphere
        margin, inlet = keys.margin, conduits[0].pipe.from_
        if is_reservoir(steady.network.nodes[inlet]):  # no back pressure can raise a reservoir's
            margin = min(margin, 0.9 * (steady.pressure(inlet) - steady.site(inlet).vapour_pressure))

        def apply(output: float) -> None:
            steady.prepared[name].record["set_point"] = site.vapour_pressure + (1 - output) * span

        return Regulator(name, 0.0, apply, lambda: min(map(steady.vapour_margin, keys.keeps_full)) - margin)

    def notes(self, name: str, steady: SteadyState) -> list[Note]:
        keys = self.keys
        network, last = steady.network, keys.keeps_full[-1]
        ways, inner = Steps(), {node for node, each in network.nodes.items() if not is_reservoir(each)}
        for one, other in (ends for link, ends in network.links.items() if link not in (name, last)):
            ways.setdefault(one, []).append(other)
            ways.setdefault(other, []).append(one)
        if keys.from_ in reached([network.pipes[last].to], ways, inner) & inner:
            return []
        text = "'{pipe}' does not lead to it, so it cannot keep that pipe full, and may move with no event"
        return [warning("pipe_not_kept_full", name, text, pipe=last)]

    def _offset(self, name: str, steady: SteadyState) -> float:
        """How far its steady set point lies above what the pipes alone would need."""
        keys = self.keys
        needed = _least_end_pressures(steady, name, keys.keeps_full, np.array([steady.flow(name)]))[0] + keys.margin
        set_point = float(steady.prepared[name].record["set_point"][0])
        given = max(steady.pressure(keys.to), float(steady.prepared[name].record["least"][0]))
        return set_point - needed if is_throttling(steady, name) and set_point > given else min(0.0, given - needed)

    def _offsets(self, name: str, steady: SteadyState, flows: Array) -> Array:
        """The offset at each flow: that of the initial state at its flow, and that of normal running at its own."""
        flow, last = steady.flow(name), self.keys.keeps_full[-1]
        # At rest any set point above the line's pressure will do, so the steady one says nothing.
        known = [(flow, 0.0 if steady.is_still(last) or _is_manual(steady, name) else self._offset(name, steady))]
        running = steady.normal_running()
        if (
            min(map(running.vapour_margin, self.keys.keeps_full)) >= 0
            and running.flow(name) > 1.05 * flow + 1e-3 * flows[-1]
        ):
            known.append((running.flow(name), self._offset(name, running)))
        return np.interp(flows, *np.transpose(known))

    def prepare_transient(self, name: str, steady: SteadyState) -> PreparedDevice:
        """In a transient the set point follows the flow: less friction below the summit needs more back pressure."""
        keys = self.keys
        conduits, flow = [steady.conduits[pipe] for pipe in keys.keeps_full], steady.flow(name)
        flows = _TABLE_VELOCITIES * steady.site(keys.from_).density * conduits[-1].area
        apart = 1e-3 * flows[1]
        for known in (steady.normal_running().flow(name), flow):
            flows = np.sort(np.append(flows[np.abs(flows - known) > apart], known))
        offsets = self._offsets(name, steady, flows)
        needs = _least_end_pressures(steady, name, keys.keeps_full, flows) + keys.margin + offsets
        table, needed = linear(flows, needs), float(np.interp(flow, flows, needs))
        upstream, downstream, surplus = steady.pressure(keys.from_), steady.pressure(keys.to), 0.0
        if steady.is_still(keys.keeps_full[-1]):  # it holds the line as it stands until the flow begins
            if upstream > downstream + SWITCH_PRESSURE:
                surplus = max(0.0, upstream - needed)
            elif not is_seated(steady, name):
                surplus = min(0.0, downstream - needed)
        # A set point that falls with the flow feeds the waves, unless it lags them.
        steepest = float(-table[needs[:-1] > min(needed, downstream), 2].min(initial=0.0))
        lag = 2 * conduits[-1].travel_time * max(1.0, steepest / conduits[-1].impedance)
        values = {"sensed_flow": flow, "set_point": needed + surplus, "surplus": surplus, "lag": lag}
        prepared = steady.prepared[name].copy(needs=table, rows=len(table), **values)
        if offsets.max() > FLOWING:
            text = (
                "it holds up to {extra} more to keep a summit before a station full; "
                "that follows the flow, and not which pumps run"
            )
            extra = Figure(offsets.max(), "kPa", ".0f")
            prepared.notes.append(assumption("back_pressure_follows_flow", name, text, extra=extra))
        return prepared
