"""Fit the series of `devices/pumps/series.py` to Suter tables; print their coefficients and errors.

    python benchmarks/fit_pumps.py FOLDER

The folder has radial.csv, mixed.csv and axial.csv. Each has a header line and the columns angle (degrees, 0 to 360,
rated point at 225), wh and wb.
"""

import sys
from pathlib import Path

import numpy as np

ORDERS = {"radial": 14, "mixed": 20, "axial": 20}
SMOOTHING = 1e-5  # Penalty on curvature, so that the series does not ring around the table's scatter.
FOURTH_QUADRANT_WEIGHT = 0.3  # A trip never gets there.
RATED = 1.25 * np.pi


def basis(order: int, angle: np.ndarray | float, derivative: int = 0) -> np.ndarray:
    """Columns cos kθ for k = 0…order, then sin kθ for k = 1…order."""
    harmonics = np.arange(order + 1)
    waves = (1j * harmonics) ** derivative * np.exp(1j * np.multiply.outer(angle, harmonics))
    return np.concatenate([waves.real, waves.imag[..., 1:]], axis=-1)


def zeros(angle: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Angles at which the linearly interpolated values change sign."""
    i = np.flatnonzero((values[:-1] < 0) != (values[1:] < 0))
    return angle[i] - values[i] * (angle[i + 1] - angle[i]) / (values[i + 1] - values[i])


def fit(order: int, angle: np.ndarray, values: np.ndarray, also: tuple[np.ndarray, float]) -> np.ndarray:
    """Least squares, exact at the rated point, at shut-off, at the zeros that a trip visits, and in one more row."""
    exact = [(basis(order, RATED), 0.5), (basis(order, np.pi), np.interp(np.pi, angle, values)), also]
    exact += [(basis(order, zero), 0.0) for zero in zeros(angle, values) if zero < 1.5 * np.pi]
    rows, targets = map(np.array, zip(*exact, strict=True))

    weight = np.where(angle > 1.5 * np.pi + 1e-6, FOURTH_QUADRANT_WEIGHT, 1.0)[:-1]
    design, curvature = weight[:, None] * basis(order, angle[:-1]), basis(order, angle[:-1], 2)
    normal = design.T @ design + SMOOTHING * curvature.T @ curvature
    system = np.block([[normal, rows.T], [rows, np.zeros((len(rows), len(rows)))]])
    return np.linalg.solve(system, np.concatenate([design.T @ (weight * values[:-1]), targets]))[: len(normal)]


def main(kind: str, order: int) -> None:
    degrees, wh, wb = np.loadtxt(Path(sys.argv[1]) / f"{kind}.csv", delimiter=",", skiprows=1, unpack=True)
    angle = np.radians(degrees)
    # The radial table's wh peaks at shut-off. In the others it is so small at runaway that it must be exact there.
    runaway = zeros(angle, wb)[0]
    level, at_runaway = (basis(order, np.pi, 1), 0.0), (basis(order, runaway), np.interp(runaway, angle, wh))
    head = fit(order, angle, wh, level if kind == "radial" else at_runaway)
    # Efficiency, (wh/wb) tan θ, peaks at the rated point if wb' = wh' + 1 there.
    torque = fit(order, angle, wb, (basis(order, RATED, 1), basis(order, RATED, 1) @ head + 1))

    print(f"{kind.upper()} = (")
    halves = [half for series in (head, torque) for half in (series[: order + 1], [0.0, *series[order + 1 :]])]
    for row in zip(*halves, strict=True):
        print(f"    ({', '.join(f'{each:.14f}' for each in row)}),")
    print(")")
    for name, series, values in (("wh", head, wh), ("wb", torque, wb)):
        errors = np.abs(basis(order, angle) @ series - values)
        largest = (errors[(degrees >= low) & (degrees <= low + 90)].max() for low in (0, 90, 180, 270))
        by_quadrant = ", ".join(f"{each:.3f}" for each in largest)
        print(f"# {name}: rms {np.sqrt(np.mean(errors**2)):.3f}; largest in each quadrant {by_quadrant}")


if __name__ == "__main__":
    for each in ORDERS.items():
        main(*each)
