"""How long a scenario keeps each node below its least pressure, which its envelopes cannot tell."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from network.declare.table import Array
from scenarios.declare.limits import Limits
from scenarios.evaluation.check import NODE_LIMITS, Check
from scenarios.evaluation.margins import is_breach, least_at_nodes
from transient.loop.recorder import TAP, Recorders
from transient.model import Model
from transient.results.channels import RecordedColumns, addresses
from transient.results.histories import ENDLESS, UNRECORDED
from transient.results.sheet import Sheet
from transient.scenario import Scenario
from transient.simulation import FOLLOWING_WORK, Simulation, StoppedEarly, Transient, resolution_of

_RING_ROWS = 256


def _ring(simulation: Simulation) -> Recorders:
    """It goes round its rows, which hold the nodes' pressures at every step."""
    columns = RecordedColumns(np.zeros(0, TAP), {"pressure": addresses(simulation.nodal.nodes, "pressure")})
    return UNRECORDED._replace(histories=columns.start(ENDLESS, 1, _RING_ROWS))


def _steps_below(simulation: Simulation, ring: Recorders, last: int, least: Array) -> np.ndarray:
    """From now to the step `last`."""
    rows, counts = ring.histories.rows, np.zeros(len(least), np.int64)
    while (before := simulation.step) < last:
        first = (before + 1) % len(rows)
        simulation.advance(ring, min(last, before + len(rows) - first))
        counts += is_breach(rows[first : first + simulation.step - before] - least).sum(axis=0)
    return counts


def with_time_below(result: Sheet, checks: Iterable[Check], model: Model, scenario: Scenario, limits: Limits) -> Sheet:
    """If any node falls below, the scenario is run again, since a large network's histories skip most steps.

    It may end before the pressures have recovered, so the run doubles until its second half adds nothing.
    """
    failed = [check.time or 0.0 for check in checks if check.limit in NODE_LIMITS and not check.holds]
    if not (failed and result.is_transient):
        return result
    least, about = least_at_nodes(result, limits), result.attrs
    recovers = ~is_breach(result.get("node_pressure_final", np.nan) - least)
    resolution = resolution_of(result)
    simulation = Simulation(Transient(replace(model, probes={}), scenario), resolution)
    ring, steps = _ring(simulation), max(about["steps"], 2 * simulation.steps_in(max(failed)))
    most = max(2 * steps, FOLLOWING_WORK / simulation.transient.work(resolution, simulation.dt))
    counts, goes_on = np.zeros(len(least), np.int64), recovers
    with suppress(StoppedEarly):
        simulation.advance(ring, 0)
        counts += _steps_below(simulation, ring, steps // 2, least)
        while goes_on.any() and steps <= most:
            latest = _steps_below(simulation, ring, steps, least)
            counts, goes_on, steps = counts + latest, recovers & (latest > 0), 2 * steps
    times = np.where(recovers, counts * simulation.dt, np.inf)
    result = result.but()
    result.add("node_time_below", "node", times, "s", "time below the least pressure in all; infinite if it stays")
    result.add("node_still_below", "node", goes_on.astype(np.int8), "1", "1 where that time was still growing")
    return result
