"""Pack the stretches that have unsteady friction, a creeping wall or free gas."""

import math
from typing import Any

import numpy as np

from network.declare.table import Array
from network.errors import InputError
from network.notes import Figure, Note, assumption, warning
from network.piping.conduit import Conduit
from network.piping.friction import COLEBROOK, SWAMEE_JAIN
from network.piping.wall import restraint
from transient.grid.stretches import Stretches
from transient.grid.weights import weights
from transient.loop.lanes import LANES
from transient.loop.unsteady import INTERIOR, TERM, PointStates, UnsteadyTerms

_Terms = list[tuple[float, float, float]]

# Gas counts as a cavity once its own pressure is this low, in Pa, or once it fills this share of the bore.
_SEPARATED, _MOST_VOID = 1e3, 0.1
_MOST_LEFT_OUT = 0.1  # of the network's travel time
_FORGOTTEN = 100.0  # a quicker decay would give denormal numbers, which are slow
_TRACE = 1e-5  # the void fraction that softens water by about 1 % at 20 m of head


def _decay(exponents: Array) -> tuple[Array, Array]:
    """exp(−x), and its mean from 0 to x."""
    return np.exp(-np.minimum(exponents, _FORGOTTEN)), -np.expm1(-exponents) / exponents


def _friction_terms(cell: Any, length: float, flow: float, dt: float) -> _Terms:
    """Unsteady friction over the length L: Δp = (16 μ L/D²) ∫ W(τ − τ′) dv(τ′), with τ = 4νt/D² (Zielke, 1968).

    μ is in Pa·s, ν in m²/s, L and D in m, and the velocity v in m/s is linear within each step. Each exponential of
    W is one term. It holds for a Newtonian liquid, and the steady flow's Reynolds number fixes W.
    """
    diameter, density, viscosity = (float(cell[name]) for name in ("diameter", "density", "viscosity"))
    step, area = 4 * viscosity / density * dt / diameter**2, math.pi * diameter**2 / 4
    roughness = cell["coefficient"] / diameter if cell["model"] in (COLEBROOK, SWAMEE_JAIN) else 0.0
    sizes, rates = weights(step, abs(flow) * diameter / (area * viscosity), roughness)
    kept, mean = _decay(rates * step)
    gains = 16 * viscosity * length / (diameter**2 * density * area) * sizes * mean
    return list(zip(kept, gains, (kept - 1) * gains, strict=True))


def _creep_terms(conduit: Conduit, contents: float, dt: float) -> _Terms:
    """The hoop strain ε of each Kelvin–Voigt element follows T dε/dt + ε = J c Δp D/(2e), and holds 2ε more liquid.

    T is its retardation time in s, J its compliance in 1/Pa, and Δp the change from the steady pressure. c is the
    restraint factor, and D and e are the bore and the wall's thickness. The wall is linear, and starts fully crept.
    """
    pipe = conduit.pipe
    assert pipe.creep is not None and pipe.diameter and pipe.wall_thickness and pipe.material
    times, compliances = pipe.creep.columns
    factor = restraint(pipe.diameter, pipe.wall_thickness, pipe.material, pipe.anchoring)
    full = contents * compliances * factor * pipe.diameter / pipe.wall_thickness
    kept, mean = _decay(dt / times)
    return list(zip(kept, full * (1 - mean), full * mean * (1 - kept), strict=True))


def _left_out(conduits: list[Conduit], stretches: Stretches, everywhere: bool) -> np.ndarray:
    """Which pipes ask for a model, but have no interior point at which it could act."""
    left_out = np.array([everywhere or conduit.pipe.creep is not None for conduit in conduits])
    left_out[stretches.pipe[stretches.records["last"] - stretches.records["first"] > 1]] = False
    return left_out


def unsteady_notes(conduits: list[Conduit], stretches: Stretches, friction: bool, free_gas: float) -> list[Note]:
    """Where these models fall short in this run."""
    notes = []
    if not (friction or free_gas or any(conduit.pipe.creep for conduit in conduits)):
        return []
    if count := _left_out(conduits, stretches, friction or free_gas > 0).sum():
        text = (
            "unsteady friction, free gas and creep are left out of pipes of less than two reaches: {count} of {total}"
        )
        figures = {"count": Figure(count, form=".0f"), "total": Figure(len(conduits), form=".0f")}
        notes.append(assumption("unsteady_terms_left_out", "", text, **figures))
    if free_gas > _TRACE:
        text = "nodes hold none of the free gas, so a quick change overshoots there; check the peaks with --verify"
        notes.append(warning("no_gas_at_nodes", "free_gas", text))
    return notes


def _check_reach(conduits: list[Conduit], stretches: Stretches, key: str, everywhere: bool) -> None:
    """The models act at interior points. Refuse a grid on which a result would only seem to include them."""
    times = np.array([conduit.travel_time for conduit in conduits])
    left_out = _left_out(conduits, stretches, everywhere)
    if (share := times[left_out].sum() / times.sum()) > _MOST_LEFT_OUT:
        cause = f"{key} cannot act in pipes of less than two reaches, which hold {share:.0%} of the travel time"
        ordered = np.sort(times[left_out])
        shortest = ordered[np.searchsorted(ordered.cumsum(), _MOST_LEFT_OUT * times.sum(), "right")]
        raise InputError(f"{cause}; give a time_step of {shortest / 4:.2g} s or less", ("time_step",))


def pack_unsteady_terms(
    conduits: list[Conduit], stretches: Stretches, levels: tuple[Array, Array], dt: float, friction: bool, gas: float
) -> UnsteadyTerms:
    """`levels` are the steady P and its floor. `gas` is the void fraction times the gas's own pressure.

    Interior points carry the ends' share too.
    """
    if friction or gas or any(conduit.pipe.creep for conduit in conduits):
        key = "unsteady_friction" if friction else "free_gas" if gas else "creep"
        _check_reach(conduits, stretches, key, friction or gas > 0)
    interiors, states, terms, values = [], [np.zeros((len(PointStates._fields), 0))], _Terms(), [np.zeros(0)]
    count = stored = 0
    for index, pipe in enumerate(stretches.pipe.tolist()):
        conduit = conduits[pipe]
        if not (friction or gas or conduit.pipe.creep):
            continue
        stretch, cell = stretches.records[index], stretches.cells[index]
        inside, points = slice(stretch["first"] + 1, stretch["last"]), stretch["last"] - stretch["first"] - 1
        if not points:
            continue
        length, first, sets = stretches.length[index] / points, len(terms), -(-points // LANES)
        contents = cell["density"] * conduit.area * length
        terms += _friction_terms(cell, length, stretch["flow"], dt) if friction else []
        first_creep = len(terms)
        terms += _creep_terms(conduit, contents, dt) if conduit.pipe.creep else []
        states.append(np.zeros((len(PointStates._fields), sets * LANES)))
        own = PointStates(*states[-1][:, :points])
        own.level[:], own.flow[:], own.gas_content[:] = levels[0][inside], stretch["flow"], gas * contents
        own.gas[:] = own.gas_content / np.maximum(own.level - levels[1][inside], 1e-9)
        causes = np.where(np.arange(first, len(terms)) < first_creep, stretch["flow"], 0.0)
        values.append(np.tile((-causes * [by_new for _, by_new, _ in terms[first:]]).repeat(LANES), sets))
        parts_at, gives_way = max(_SEPARATED, gas / _MOST_VOID), bool(gas or conduit.pipe.creep)
        interiors.append((index, count, stored, first, first_creep, len(terms), parts_at, gives_way))
        count, stored = count + sets * LANES, stored + len(values[-1])
    at_points = PointStates(*np.concatenate(states, axis=1))
    return UnsteadyTerms(np.array(interiors, INTERIOR), at_points, np.array(terms, TERM), np.concatenate(values))
