"""Two-dimensional waxy flow against closed forms, conservation laws and the paper's numbers."""

import json
import math
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.optimize import brentq

import surgeline
from network.errors import InputError, SolverError
from network.fluid import properties_at
from network.heat.transfer import outer_coefficient
from network.waxy import march
from scenarios import examples

EXAMPLE = Path(examples.__file__).with_name("waxy_pipe.yaml")
D, R, RHO, C, K, ZERO = 0.04, 0.02, 850.0, 2000.0, 0.14, 273.15
AREA = math.pi * R**2
COARSE = {"radial_cells": 40, "axial_steps": 40}
COLD_WALL = {"ambient": 280.0, "surface_coefficient": 1e8, "friction_heat": False}


def line(speed=0.05, length=45.0, fluid=None, grid=COARSE, ends=("a", "b"), **pipe):
    oil = {"density": RHO, "vapour_pressure": 1e3, "heat_capacity": C, "conductivity": K, "temperature": 300.0}
    shape = {"from": ends[0], "to": ends[1], "length": length, "diameter": D, "roughness": 0.0, "wave_speed": 1e3}
    return surgeline.Case(
        fluid=oil | (fluid or {"dynamic_viscosity": 0.05}),
        nodes={"a": {"demand": -speed * AREA}, "b": {"pressure": 2e5}},
        pipes={"p": shape | pipe},
        waxy_flow=grid,
    )


def solve(*args, **keys):
    return surgeline.solve_waxy_flow(line(*args, **keys))


def last_gradient(data):
    return float(data.pressure_drop.diff("distance")[-1] / data.distance.diff("distance")[-1])


@cache
def paper():
    return surgeline.solve_waxy_flow(surgeline.load(EXAMPLE))


def test_poiseuille():
    found = solve()
    assert found.figures["pressure_drop"] == pytest.approx(32 * 0.05 * 0.05 * 45 / D**2, rel=0.003)
    assert found.figures["pressure_drop_1d"] == pytest.approx(32 * 0.05 * 0.05 * 45 / D**2, rel=1e-4)
    data = found.dataset
    np.testing.assert_allclose(data.velocity[-1], 0.1 * (1 - (data.radius / R) ** 2), atol=3e-4)
    assert (found.figures["ring_starts"], found.warnings, found.holds) == (None, (), True)


def test_the_entrance_costs_about_five_quarters_of_the_dynamic_pressure():
    found = solve(0.5, 6.0, {"dynamic_viscosity": 0.017}, grid={"radial_cells": 100, "axial_steps": 100})
    extra = found.figures["pressure_drop"] - 32 * 0.017 * 0.5 * 6 / D**2
    assert extra / (RHO * 0.5**2 / 2) == pytest.approx(1.25, rel=0.06)


@pytest.mark.parametrize("yield_stress", [0.2, 5.0, 100.0])
def test_buckingham(yield_stress):
    def speed(stress):
        return stress * R / (4 * 0.05) * (1 - 4 / 3 * yield_stress / stress + (yield_stress / stress) ** 4 / 3)

    stress = brentq(lambda stress: speed(stress) - 0.05, yield_stress, 1e3)
    data = solve(
        fluid={"rheology": {"model": "bingham", "yield_stress": yield_stress, "plastic_viscosity": 0.05}}
    ).dataset
    assert last_gradient(data) == pytest.approx(2 * stress / R, rel=0.003)
    plug = data.velocity[-1].where(data.radius < 0.9 * R * yield_stress / stress, drop=True)
    np.testing.assert_allclose(plug, (stress - yield_stress) ** 2 * R / (2 * 0.05 * stress), rtol=0.01)
    assert not data.ring_thickness.any()


@pytest.mark.parametrize(("yield_stress", "index"), [(2.0, 0.2), (2.0, 0.6), (0.0, 0.5), (2.0, 1.5)])
def test_herschel_bulkley(yield_stress, index):
    def speed(stress):  # Rabinowitsch's integral
        return R / stress**3 * quad(lambda t: t**2 * ((t - yield_stress) / 0.3) ** (1 / index), yield_stress, stress)[0]

    stress = brentq(lambda stress: speed(stress) - 0.05, yield_stress + 1e-6, 1e2)
    oil = {"model": "herschel_bulkley", "yield_stress": yield_stress, "consistency": 0.3, "flow_index": index}
    assert last_gradient(solve(fluid={"rheology": oil}).dataset) == pytest.approx(2 * stress / R, rel=0.005)


def test_graetz():
    peclet = RHO * 0.05 * D * C / K
    data = solve(length=0.2 * D * peclet, fluid={"dynamic_viscosity": 5.0}, grid={}, **COLD_WALL).dataset
    excess, end = data.bulk_temperature.values - 280, data.isel(distance=-1)
    slope = float((end.temperature[-2] - end.temperature[-1]) / (end.radius[-1] - end.radius[-2]))
    assert slope * D / excess[-1] == pytest.approx(3.657, rel=0.002)
    series = 0.81905 * math.exp(-4 * 3.6568 * 0.05) + 0.09753 * math.exp(-4 * 22.305 * 0.05)
    assert np.interp(0.05 * D * peclet, data.distance, excess) / 20 == pytest.approx(series, rel=0.005)
    assert excess[-1] / 20 == pytest.approx(0.81905 * math.exp(-4 * 3.6568 * 0.2), rel=0.03)


def test_tracing_gives_the_nusselt_number_of_an_even_flux():
    end = solve(length=300.0, heat_tracing=5.0, friction_heat=False).dataset.isel(distance=-1)
    assert end.bulk_temperature - 300 == pytest.approx(5 * 300 / (RHO * 0.05 * AREA * C), rel=1e-4)
    assert 5 / (math.pi * K * float(end.temperature[-1] - end.bulk_temperature)) == pytest.approx(48 / 11, rel=0.005)


def test_friction_and_fittings_warm_an_insulated_pipe_by_their_pressure_drop():
    found = solve(1.0, fluid={"dynamic_viscosity": 0.5}, ambient=280.0, heat_transfer=0.0, minor_loss=200.0).figures
    drop = 32 * 0.5 * 45 / D**2 + 200 * RHO / 2
    assert found["pressure_drop"] == pytest.approx(drop, rel=0.005)
    assert found["outlet_temperature"] - 300 == pytest.approx(drop / (RHO * C), rel=0.005)


def test_an_overall_coefficient_keeps_its_meaning():
    found = solve(length=600.0, grid={"radial_cells": 20}, ambient=280.0, heat_transfer=1.0, friction_heat=False)
    shukhov = 20 * math.exp(-math.pi * D * 600 / (RHO * 0.05 * AREA * C))
    assert found.figures["outlet_temperature"] - 280 == pytest.approx(shukhov, rel=0.012)
    assert found.figures["outer_coefficient"] == pytest.approx(1 / (1 - D / (3.65 * K)))


def test_a_pipe_declared_backward_gives_the_same_flow():
    heat = {"surface_coefficient": 10.0, "fluid": {"dynamic_viscosity": [[270, 0.5], [310, 0.02]]}}
    forward = solve(ambient=[[0, 275], [45, 295]], **heat)
    backward = solve(ambient=[[0, 295], [45, 275]], ends=("b", "a"), **heat)
    for name in ("temperature", "pressure_drop", "pressure_drop_1d", "bulk_temperature_1d"):
        np.testing.assert_allclose(backward.dataset[name], forward.dataset[name], rtol=1e-5, atol=1e-6)
    assert backward.dataset.chainage[0] == 45
    for found in (forward, backward):
        assert found.figures["highest_pressure"] == pytest.approx(2e5 + found.figures["pressure_drop"])


def test_the_papers_oil_and_numbers():
    case, t = surgeline.load(EXAMPLE), np.linspace(0.1, 31.9, 107)
    oil, inlet = properties_at(case.fluid, t + ZERO), properties_at(case.fluid, 25 + ZERO)
    np.testing.assert_allclose(oil.viscosity, 0.3585 * np.exp(-0.1792 * t), rtol=1e-4)
    np.testing.assert_allclose(oil.yield_stress, 589.56 * np.exp(-0.567 * t) * (t <= 20), rtol=0.011)
    np.testing.assert_allclose(oil.density, 835 * (1 + 0.000738 * (20 - t)), rtol=1e-6)
    np.testing.assert_allclose(oil.conductivity, 5.057 * (1 - 0.00054 * t) / 835**0.5, rtol=1e-5)
    np.testing.assert_allclose(oil.heat_capacity - (53357 + 107.2 * t) / 835**0.5, 307.7 * (t > 12), atol=0.05)
    assert 835 * 0.05 * D / inlet.viscosity == pytest.approx(411.0, abs=0.05)
    assert inlet.viscosity * (inlet.heat_capacity - 307.7) / inlet.conductivity == pytest.approx(45.6, abs=0.05)
    assert paper().dataset.reynolds[0] == pytest.approx(411.0 * (1 - 5 * 0.000738), abs=0.1)
    soil = 2 * 1.5 / (D * math.acosh(2 * 2 / D))
    assert outer_coefficient(case.pipes["pipe"]) == paper().figures["outer_coefficient"] == pytest.approx(soil)


def test_the_papers_case_keeps_mass_and_energy():
    data, t = paper().dataset, paper().dataset.temperature - ZERO
    flow = data.density * data.velocity * data.area
    np.testing.assert_allclose(flow.sum("radius"), 835 * (1 - 5 * 0.000738) * 0.05 * AREA, rtol=1e-4)
    carried = (flow * ((53357 * t + 53.6 * t**2) / 835**0.5 + 307.7 * (t.clip(12, 32) - 12))).sum("radius")
    lost = 2 * math.pi * 1.5 / math.acosh(100) * t[:, -1].integrate("distance")
    work = data.pressure_drop[-1] * 0.05 * AREA
    assert float(carried[0] - carried[-1] + work) == pytest.approx(float(lost), rel=0.005)


def test_in_the_papers_case_the_core_speeds_up_as_the_ring_grows():
    ringed = paper().dataset.where(paper().dataset.ring_thickness > 1e-3, drop=True).isel(radius=0)
    assert ringed.sizes["distance"] > 20
    assert (ringed.ring_thickness.diff("distance") > 0).all()
    assert (ringed.velocity.diff("distance") > 0).all()


def test_the_ring_stands_where_the_yield_stress_exceeds_the_stress():
    data = paper().dataset
    end, half = data.isel(distance=-1), last_gradient(data) / 2
    edge = R - float(end.ring_thickness)
    assert np.interp(edge, end.radius, end.yield_stress) == pytest.approx(half * edge, rel=0.02)
    assert not end.velocity[end.radius > edge + 2e-4].any()
    rate = (half * end.radius - end.yield_stress).clip(0) / end.viscosity
    assert math.pi * float((end.radius**2 * rate).integrate("radius")) == pytest.approx(0.05 * AREA, rel=0.04)


def test_the_report_and_the_files(tmp_path):
    paper().write(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "stagnant ring starts" in page
    assert len(page) < 600_000
    assert json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["waxy_flow"]["pipe"] == "pipe"
    with xr.open_dataset(tmp_path / "out" / "waxy_flow.nc", engine="h5netcdf") as saved:
        assert saved.velocity.dims == ("distance", "radius")


def test_the_example_script(capsys):
    runpy.run_path(str(EXAMPLE.with_suffix(".py")), run_name="__main__")
    rings = [float(row.split()[1]) for row in capsys.readouterr().out.splitlines()[1:]]
    assert rings[0] < rings[1] < rings[2]


def test_a_drop_that_passes_the_maop_does_not_hold():
    assert not solve(maop=2.02e5).holds  # Poiseuille's drop is 2250 Pa
    assert solve(maop=2.03e5).holds


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fluid": {"dynamic_viscosity": [[295, 0.06], [305, 0.04]]}, **COLD_WALL}, "viscosity is extrapolated"),
        ({"speed": 0.01, **COLD_WALL}, "buoyancy"),
        ({"speed": 1e-4}, "Péclet"),
        ({"length": 0.4}, "shorter than"),
        ({"roughness": None, "friction_factor": 0.02}, "give a roughness"),
        ({"fluid": {"dynamic_viscosity": [[275, 500], [305, 0.01]]}, **COLD_WALL}, "grid half as fine"),
    ],
)
def test_doubts_are_named_once(keys, words):
    assert sum(words in warning for warning in solve(**keys).warnings) == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"speed": 3.0}, "pipes.p: the flow is turbulent.* 2040"),
        ({"speed": 0.0}, "pipes.p: nothing flows"),
        ({"grid": {"pipe": "q"}}, "waxy_flow.pipe: unknown pipe"),
        ({"grid": {"radial_cells": 2}}, "waxy_flow.radial_cells"),
        ({"grid": {"axial_steps": 30.5}}, "waxy_flow.axial_steps"),
        ({"fluid": {"dynamic_viscosity": 0.05, "conductivity": None}}, "fluid: needs conductivity"),
        ({"ambient": 280.0, "heat_transfer": 50.0}, "pipes.p.heat_transfer"),
    ],
)
def test_bad_input_is_refused_by_key(keys, words):
    with pytest.raises(InputError, match=words):
        solve(**keys)


@pytest.mark.slow
def test_a_core_that_the_ring_makes_turbulent_is_refused():
    gel = {"model": "bingham", "yield_stress": [[270, 900], [298, 50], [299, 0], [310, 0]], "plastic_viscosity": 9e-4}
    with pytest.raises(InputError, match="in the moving core"):
        solve(length=5.0, fluid={"rheology": gel}, **COLD_WALL)


def test_a_march_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(march, "_ITERATIONS", 1)
    with pytest.raises(SolverError, match="from the inlet"):
        solve()
