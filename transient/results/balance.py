"""The mass balance of a run, from what crossed the boundaries and what the waves and cavities hold."""

import numpy as np

from network.notes import Figure, warning
from network.solver.port import NOWHERE
from transient.grid.layout import Grid
from transient.loop.march import Pipes
from transient.loop.nodal import NodalSystem
from transient.pockets.pack import Pockets
from transient.results.sheet import Sheet

_ACCEPTABLE = 1e-6


def stored_mass(grid: Grid, pipes: Pipes, nodal: NodalSystem, pockets: Pockets | None, steps: int) -> float:
    """The mass in the network after this many steps, less a constant. A batch counts by its volume."""
    ends, rows = pipes.ends, pipes.waves.reshape(len(pipes.waves), 2, -1)[:, :, : grid.size]
    forward, backward = on_the_way = rows[1 - steps % 2].copy()
    for pipe in np.flatnonzero(grid.fit.stride > 1):  # of its rows, all but the one that has just arrived
        count, own = grid.fit.stride[pipe] + 1, slice(grid.first[pipe], grid.last[pipe] + 1)
        on_the_way[:, own] = rows[:count, :, own].sum(axis=0) - rows[steps % count, :, own]
    # A reach holds dt (C⁺ + C⁻)/2B for each row that is on its way.
    # No dot products here: they wake BLAS threads, which then spin against the time loop.
    weights = grid.ports["weight"][grid.pipe]
    per_wave = grid.dt * weights / (2 * grid.impedance)
    is_open, in_pockets = pockets.stored() if pockets else (np.zeros(grid.size, bool), 0.0)
    per_wave[is_open] = per_wave[grid.last] = per_wave[grid.first[grid.lumped]] = 0.0
    in_reaches = (per_wave[:-1] * (forward[1:] + backward[:-1])).sum()
    per_end = grid.dt * ends["weight"] / (2 * pipes.stretches["impedance"][ends["stretch"]])
    per_end[is_open[np.column_stack([grid.first, grid.last - 1])[grid.elastic].ravel()]] = 0.0
    delayed = (per_end * ends["delay"] * ends["held"]).sum()
    in_lumps = (nodal.junctions["storage"] * nodal.nodes["pressure"]).sum()
    cavities, states = pipes.points.cavity.copy(), pipes.unsteady.states
    for stretch, state in pipes.unsteady.interiors[["stretch", "first_state"]].tolist():
        first, last = pipes.stretches[["first", "last"]][stretch].tolist()
        own = slice(state, state + last - first - 1)
        cavities[first + 1 : last] = states.gas[own] - states.creep[own]  # their gas holds their cavities
    missing = (cavities * weights).sum() + nodal.junctions["cavity"].sum()
    return float(in_reaches + delayed + in_lumps + in_pockets - missing)


def add_balance(sheet: Sheet, grid: Grid, pipes: Pipes, nodal: NodalSystem, stored: float, duration: float) -> None:
    """`stored` is the rise in stored mass. Each reservoir, demand and side device counts by its net total."""
    ports, count = nodal.ports, len(nodal.nodes)
    inline = ports["target"] != NOWHERE
    into_nodes, passed = np.zeros(count), ports["passed"] * ports["weight"]
    np.add.at(into_nodes, pipes.ends["node"], pipes.ends["passed"] * pipes.ends["weight"])
    np.add.at(into_nodes, ports["target"][inline], passed[inline])
    np.add.at(into_nodes, ports["source"], -passed)
    taken = np.where(nodal.nodes["fixed"], into_nodes, nodal.junctions["demand"] * duration + nodal.junctions["drawn"])
    taken = np.concatenate([taken, passed[~inline]])
    entered, left = float(-taken[taken < 0].sum()), float(taken[taken > 0].sum())
    contents = sum(conduit.density * conduit.area * conduit.length for conduit in grid.conduits)
    error = (entered - left - stored) / max(entered, left, 1e-4 * contents)
    sheet.attrs |= {"mass_in": entered, "mass_out": left, "mass_stored": stored, "mass_error": error}
    if not abs(error) < _ACCEPTABLE:
        text = "the mass balance is off by {error} of the throughput"
        sheet.notes.append(warning("mass_balance", "", text, error=Figure(error, form=".2g")))
