"""Each quick way gives what the plain one does."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import h5py
import numba
import numpy as np
import pytest
import xarray as xr
from pytest import approx

from network.bundle import Bundle
from scenarios import examples
from scenarios.declare.assembly import model_of
from surgeline import Case, load
from tests.transient.systems import AREA, RHO, WATER, A, D, G, build, case, device, event, pipe, run, series
from transient.grid.friction_table import REGULAR
from transient.grid.layout import Grid
from transient.grid.time_step import Resolution
from transient.results.netcdf import write_netcdf
from transient.simulation import Simulation, Transient
from transient.start import steady_state

ROUGH = {"hazen_williams": 110}


def short_pipes(unsteady=False, gas=0.0):
    """Of every length from a lump to 300 reaches, whose column parts when the valve shuts."""
    lengths = (1, 15, 40, 7, 310, 3, 1500, 55, 120, 10)
    nodes = {"n0": {"head": 60.0}, "out": {"head": 20.0}}
    pipes = {
        f"p{at}": pipe(f"n{at}", f"n{at + 1}", length=length, diameter=0.3 + 0.02 * at, roughness=1e-4)
        for at, length in enumerate(lengths)
    }
    system = build(nodes, pipes, {"valve": device("valve", "n10", "out", loss_coefficient=200)})
    system["fluid"] = WATER | {"free_gas": gas}
    return case(system, 6.5, 0.005, event(0.1, "valve", "close", over=0.1), unsteady_friction=unsteady).simulate()


def test_chains_of_short_pipes_change_nothing(monkeypatch):
    chained = short_pipes()
    monkeypatch.setattr("transient.grid.layout._SHORT", 0)
    assert chained.cavity_volume_max.max() > 0 and abs(chained.mass_error) < 1e-9
    assert chained.identical(short_pipes())


def town(size=11):
    """A lattice of streets of unlike lengths and bores with orifice demands, fed at one corner through a valve."""
    dice, corners = np.random.default_rng(1), [(row, column) for row in range(size) for column in range(size)]
    nodes = {f"n{row}_{column}": {"demand": 1e-3, "demand_law": "orifice"} for row, column in corners}
    streets = [
        (f"n{row}_{column}", end)
        for row, column in corners
        for end in (f"n{row + 1}_{column}", f"n{row}_{column + 1}")
        if end in nodes
    ]
    pipes = {
        f"p{at}": pipe(*streets[at], dice.choice([2, 12, 130, 270, 900]), diameter=dice.uniform(0.2, 0.4), **ROUGH)
        for at in dice.permutation(len(streets))
    }
    nodes |= {"works": {"head": 80.0}, "tower": {"head": 70.0}}
    pipes["riser"] = pipe(f"n{size - 1}_{size - 1}", "tower", **ROUGH)
    return build(nodes, pipes, {"valve": device("valve", "works", "n0_0", loss_coefficient=5)})


@pytest.mark.parametrize("duration", [0.6, 5.0])
def test_skipping_what_no_wave_has_reached_changes_nothing(monkeypatch, duration):
    closure = case(town(), duration, 0.01, event(0.1, "valve", "close", over=0.2))
    monkeypatch.setattr("transient.loop.drive._MANY_ENDS", 0)
    skipping = closure.simulate()
    monkeypatch.setattr("transient.loop.drive._MANY_ENDS", 10**9)
    plain = closure.simulate()
    has_moved = plain.node_pressure_max - plain.node_pressure_min > 1.0
    assert has_moved.mean() > 0.9 if duration > 1 else 0.02 < has_moved.mean() < 0.5
    for key, within in (("pressure_max", 1e-2), ("pressure_min", 1e-2), ("pressure", 1e-2), ("flow", 1e-9)):
        assert skipping[key].values == approx(plain[key].values, abs=within)
    assert skipping.mass_out == approx(plain.mass_out) and abs(skipping.mass_error) < 1e-9


def test_forgotten_extremes_come_back_where_no_wave_has_reached(monkeypatch):
    monkeypatch.setattr("transient.loop.drive._MANY_ENDS", 0)
    closure = case(town(), 0.5, 0.01, event(0.1, "valve", "close", over=0.2))
    transient = Transient(model_of(closure), closure.scenarios["main"])
    simulation = Simulation(transient, Resolution(0.01, 0.01, 0.05))
    simulation.forget_extremes()
    simulation.run(0.5)
    points = simulation.extremes()
    assert (points.high >= points.low)[simulation.pipes.chains.scale > 0].all()


def test_pipes_that_share_a_friction_table_keep_their_own_losses():
    """Closing one branch's valve settles to the steady state that the exact laws give with it shut."""
    laws = {"hazen_williams": 90}, {"hazen_williams": 93}, {"friction_factor": 0.03}, {"friction_factor": 0.031}
    pipes = {f"p{at}": pipe(f"n{at}", f"n{at + 1}", 500.0, diameter=0.1, **law) for at, law in enumerate(laws)}
    nodes = {"n0": {"head": 200.0}, "n4": {"head": 50.0}, "out": {"head": 0.0}}
    result = run(
        build(nodes, pipes, {"valve": device("valve", "n2", "out", diameter=0.1, loss_coefficient=2000)}),
        *(120, 0.05, event(0.1, "valve", "close", over=5)),
    )
    shut = Case.read(build({name: nodes[name] for name in ("n0", "n4")}, pipes)).steady()
    assert result.flow.sel(link="p0")[-1].item() == approx(shut.flow.sel(link="p0").item(), rel=1e-6)


@pytest.mark.parametrize(("minor_loss", "is_one_bin"), [(0.0, True), (3.0, True), (1e5, False)])
def test_laminar_flow_has_one_bin_of_friction_where_that_is_exact(minor_loss, is_one_bin):
    """Against Poiseuille's law and the fittings' ζ ρ v²/2, over one of 50 reaches."""
    viscosity, reaches = 1e-4, 50
    pipes = {"p": pipe("tank", "end", roughness=1e-4, minor_loss=minor_loss)}
    fluid = {"density": RHO, "viscosity": f"{viscosity} m2/s", "vapour_pressure": "1 kPa abs"}
    line = Case.read(build({"tank": {"head": 100.0}}, pipes) | {"fluid": fluid})
    stretches = Grid(steady_state(model_of(line)), Resolution(*[1000 / A / reaches] * 2, 0.0)).stretches
    velocity = np.geomspace(20, 1999, 200) * viscosity / D
    half_loss = RHO * (32 * viscosity * 1000 / D**2 * velocity + minor_loss * velocity**2 / 2) / reaches / 2
    drive = RHO * A * velocity + half_loss
    level, bins = drive * stretches.records["scale"], stretches.bins[:REGULAR]
    own = bins[np.searchsorted(bins["high"], level)]
    damping = sum(own[f"c{power}"] * level**power for power in range(5))
    assert (own["low"] == 0).all() == is_one_bin
    assert damping * drive == approx(half_loss, rel=1e-9 if is_one_bin else 1e-5)


def test_rows_that_take_no_memory_until_used_change_nothing(monkeypatch):
    def strided():
        pipes = {"main": pipe("tank", "tee", 20_000.0, **ROUGH), "spool": pipe("tee", "end", 10.0, **ROUGH)}
        valve = device("valve", "end", "out", loss_coefficient=200)
        system = build({"tank": {"head": 200.0}, "out": {"head": 100.0}}, pipes, {"valve": valve})
        closure = case(system, 30, 0.01, event(0.1, "valve", "close", over=5))
        return Simulation(Transient(model_of(closure), closure.scenarios["main"]), Resolution(0.01, 0.1, 0.02)).run(30)

    plain = strided()
    monkeypatch.setattr("transient.grid.layout._CACHED_POINTS", 0)
    sparse = strided()
    assert sparse["stride"][0] > 1 and abs(sparse.attrs["mass_error"]) < 1e-9
    assert np.array_equal(sparse["pressure"], plain["pressure"])


def envelopes():
    results = short_pipes(), short_pipes(unsteady=True), short_pipes(gas=1e-5)
    return np.concatenate([result[key].values for result in results for key in ("pressure_max", "pressure_min")])


def test_a_steady_flow_whose_square_underflows_leaves_friction_as_it_is():
    system = build({"tank": {"head": 100.0}, "end": {}}, {"p": pipe("tank", "end", friction_factor=0.02)})
    drawn = case(system, 600, 0.1, event(1, "end", "set", demand=AREA, over=200))
    Transient(model_of(drawn), drawn.scenarios["main"]).steady.ports["flow"][0] = 1e-224
    lost = RHO * G * 100 - series(drawn.simulate(), "pressure", "end")[-40:].mean()
    assert lost == pytest.approx(0.02 * 1000 / D * RHO / 2, rel=0.01)


@pytest.mark.slow
def test_the_narrowest_lanes_give_the_same(tmp_path):
    program = f"import numpy; from {__name__} import envelopes; numpy.save({str(tmp_path / 'found')!r}, envelopes())"
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, "-c", program], env=environment, cwd=Path(__file__).parents[2], check=True)
    assert np.load(tmp_path / "found.npy") == approx(envelopes(), abs=1.0)


def test_a_bundle_shares_its_arrays_with_compiled_code():
    class Inner(NamedTuple):
        table: np.ndarray
        count: int

    class Outer(NamedTuple):
        sums: np.ndarray
        inner: Inner

    @numba.njit
    def add_rows(bundle):
        for row in range(bundle.inner.count):
            bundle.sums[row] = bundle.inner.table[row, 0] + bundle.inner.table[row][2]

    parts = Outer(np.zeros(3), Inner(np.arange(9).reshape(3, 3), 2))
    add_rows(Bundle(parts))
    assert parts.sums.tolist() == [2, 8, 0]


def _layout(path):
    def notes(owner):
        kept = (key for key in owner.attrs if not key.endswith("LIST") and not key.startswith(("_NC", "_Netcdf4")))
        return {key: (repr(np.ravel(owner.attrs[key])), owner.attrs.get_id(key).dtype) for key in kept}

    with h5py.File(path) as file:
        scales = {name: [[scale.name for scale in axis.values()] for axis in each.dims] for name, each in file.items()}
        return notes(file), scales, {name: (each.dtype, each.shape, notes(each)) for name, each in file.items()}


def test_a_result_file_is_the_one_that_xarray_writes(tmp_path):
    result = short_pipes().assign_attrs(title="Ω <&>")
    result["high"] = result.maop > 0
    write_netcdf(result, tmp_path / "ours.nc")
    result.to_netcdf(tmp_path / "theirs.nc", engine="h5netcdf")
    assert _layout(tmp_path / "ours.nc") == _layout(tmp_path / "theirs.nc")
    assert xr.load_dataset(tmp_path / "ours.nc", engine="h5netcdf").identical(result)
    with h5py.File(tmp_path / "ours.nc") as file:
        assert sorted(file[name].attrs["_Netcdf4Dimid"] for name in result.dims) == list(range(len(result.dims)))


def test_a_dataset_of_any_shape_is_written_whole(tmp_path):
    added = {"high": ("point", [True, False]), "none": (("event", "point"), np.zeros((0, 2))), "peak": 3.5}
    result = xr.Dataset(added, {"pump": ["НПС", ""], "shift": ("crew", [1, 2])}, {"loads": np.array([1.0, 2.0])})
    write_netcdf(result, tmp_path / "a.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "a.nc"), result)


def with_pipes(model, **factors):
    """A variant of the model in which each pipe has these keys scaled, and whose kin the model is."""
    conduits, pipes = steady_state(model).conduits, {}
    for name, each in model.network.pipes.items():
        given = {"wave_speed": conduits[name].wave_speed, "roughness": each.roughness}
        pipes[name] = each.model_copy(update={key: given[key] * factor for key, factor in factors.items()})
    return replace(model, network=replace(model.network, pipes=pipes), solved={}, known={}, kin=[model])


@pytest.mark.parametrize("example", ["rising_main", "trunk_line", "hot_line", "slack_line"])
@pytest.mark.parametrize("factors", [{"wave_speed": 0.85}, {"wave_speed": 0.85, "roughness": 3.0}])
def test_other_wave_speeds_alone_need_no_new_steady_solve(example, factors):
    loaded = load(Path(examples.__file__).with_name(f"{example}.yaml"))
    model, scenario = model_of(loaded), next(iter(loaded.scenarios.values()))
    step = Transient(model, scenario).travel_times.sum() / 200

    def result(model):
        return Simulation(Transient(model, scenario), Resolution(step, step, 0.0)).run(600 * step, histories=False)

    result(model)  # so that it has a grid to pass on, wrongly
    variant = with_pipes(model, **factors)
    quick, plain = result(variant), result(replace(variant, solved={}, kin=[]))
    is_shared = steady_state(variant, scenario).nodes is steady_state(model, scenario).nodes
    assert is_shared == ("roughness" not in factors)
    for name in ("wave_speed", "pressure_steady", "pressure_max", "pressure_min"):
        assert quick[name] == approx(plain[name], abs=0.1, nan_ok=True)
    assert [note.text for note in quick.notes] == [note.text for note in plain.notes]
