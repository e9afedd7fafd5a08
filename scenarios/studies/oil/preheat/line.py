"""The line at its throughput, in one month and at one preheat temperature."""

from dataclasses import replace
from typing import Any, NamedTuple

from network.declare.quantities import resolved
from network.equipment import SideDevice
from network.errors import InputError, SolverError
from network.fluid import default_temperature
from network.graph import Network
from network.heat.enthalpy import Enthalpy
from network.notes import Note
from network.oil.laws import degrees
from network.oil.viscometer import Viscometer
from network.steady.rest import Standing
from network.steady.solve import solve
from network.steady.state import SteadyState
from scenarios.declare.assembly import model_of
from scenarios.declare.case import CaseSpec
from scenarios.declare.line.expand import Parts, expand
from scenarios.declare.line.line import SAME_PLACE, route_ends, stations_of
from scenarios.evaluation.check import Check
from scenarios.studies.oil.preheat.keys import preheat_months
from scenarios.studies.oil.preheat.pressures import least_duty

_REACHED = 1e-3  # K


class PreheatCost(NamedTuple):
    """Energies are in J/kg."""

    preheat: float
    heat: float
    work: float
    cost: float
    peak: float
    arrival: float
    margin: float  # Pa, to the nearest pressure limit
    limit: str  # that one, or `heater` if it cannot reach the temperature
    warnings: tuple[Note, ...]
    pump_flows: tuple[Check, ...] = ()

    @property
    def holds(self) -> bool:
        return self.margin >= 0 and self.limit != "heater"


def _at_flow(network: Network, parts: Parts, throughput: float) -> SteadyState:
    """The flow is imposed, as a volume at the start of the last pipe, which is where a run judges it."""
    # Side devices pass no flow in normal running, but might at these trial pressures.
    devices = {name: device for name, device in parts.devices.items() if not isinstance(device, SideDevice)}
    inlet, supply = parts.ends[0], throughput
    for _ in range(20):
        nodes = parts.nodes | {inlet: parts.nodes[inlet].replace(pressure=None, demand=-supply)}
        steady = solve(replace(network, nodes=nodes, pipes=parts.pipes, devices=devices), {}, lambda _: [], Standing())
        last = steady.port(parts.line_pipes[-1])
        if abs((share := float(last["flow"] / last["density"]) / throughput) - 1) < 1e-5:
            return steady
        supply /= share
    raise SolverError("no steady state was found at the line's throughput")


class PreheatedLine:
    """Makes the trials of one case."""

    def __init__(self, case: CaseSpec) -> None:
        line, keys = case.line, case.preheat
        if keys is None:
            raise InputError("the case needs a `preheat` key, with price_ratio, lowest and highest")
        if line is None or line.throughput is None:
            raise InputError("the study needs a `line` with a `throughput`", ("preheat",))
        if case.pipes or not all(isinstance(device, SideDevice) for device in case.devices.values()):
            raise InputError("the study needs a `line` without branches or in-line devices of its own", ("preheat",))
        network, stations = model_of(case).network, stations_of(line)
        if not network.is_heated or all(pipe.ambient is None for pipe in network.pipes.values()):
            raise InputError("the preheat study needs the line's `ambient` and its heat transfer", ("line", "pipe"))
        if stations.keys() <= set(line.stopped):
            raise InputError("the preheat study needs a running station", ("line",))
        self.case, self.line, self.keys = case, line, keys
        at_start = (name for name, s in stations.items() if resolved(s.at or 0.0) - route_ends(line)[0] <= SAME_PLACE)
        self.heater = next((name for name in at_start if stations[name].heat_to), None)
        if self.heater:
            self.stored = line.inlet.temperature or default_temperature(case.fluid)
        else:
            self.stored = min(case.fluid.temperature or keys.lowest, keys.lowest)
        if keys.lowest < self.stored - _REACHED:
            raise InputError(f"is colder than the oil that arrives, at {degrees(self.stored)}", ("preheat", "lowest"))
        for month in preheat_months(keys):
            for key in ("lowest", "highest"):
                try:
                    self.variant(month, getattr(keys, key))
                except InputError as error:
                    if error.place[-1:] != ("preheat",):
                        raise
                    raise InputError(f"in {month}, {error.cause}", ("preheat", key)) from None

    def variant(self, month: str, preheat: float) -> CaseSpec:
        heated = ("line", "stations", self.heater, "heat_to") if self.heater else ("line", "inlet", "temperature")
        changes: dict[Any, Any] = {("month",): month, heated: preheat}
        if isinstance(self.case.fluid.rheology, Viscometer):
            changes["fluid", "rheology", "preheat"] = preheat
        return self.case.updated(changes)

    def __call__(self, month: str, preheat: float) -> PreheatCost:
        variant = self.variant(month, preheat)
        line, network = variant.line, model_of(variant).network
        assert line is not None and line.throughput is not None
        parts = expand(line.replace(outlet=line.outlet.replace(control=None)))
        steady = _at_flow(network, parts, line.throughput)
        duty, flow = least_duty(steady, line, parts, variant.limits), steady.flow(parts.line_pipes[0])
        heat = sum(steady.fill.duties.values()) / flow
        if not self.heater:
            enthalpy = Enthalpy(network.fluid)
            heat += float(enthalpy.at(preheat) - enthalpy.at(self.stored))
        limit, work = min(duty.margins, key=duty.margins.__getitem__), duty.power / flow
        reached = steady.fill.node_temperatures[parts.ends[0]] >= preheat - _REACHED
        ratios: Any = self.keys.price_ratio
        ratio = ratios[month] if isinstance(ratios, dict) else ratios
        return PreheatCost(
            preheat=preheat,
            heat=heat,
            work=work,
            cost=ratio * heat + work,
            peak=duty.peak,
            arrival=steady.fill.node_temperatures[parts.ends[1]],
            margin=duty.margins[limit],
            limit=limit if reached else "heater",
            warnings=tuple(note for note in steady.notes if note.warning),
            pump_flows=duty.pump_flows,
        )
