"""Two long lines with the standard scenarios, from command to report: `python benchmarks/placement.py`."""

import tempfile
from pathlib import Path

import numpy as np
from common import command, compare_cores, report
from route_cases import long_pass

from surgeline import Case

CASE = """
fluid: {density: 860 kg/m3, viscosity: 15 cSt, vapour_pressure: 30 kPa}
line:
  route: route.csv
  pipe: {diameter: 700 mm, wave_speed: 1000 m/s, roughness: 0.05 mm, maop: 6.3 MPa}
  inlet: {pressure: 0.8 MPa}
  outlet: {pressure: 0.4 MPa, control: back_pressure, margin: 0.6 MPa}
  station:
    pumps: 2
    pump:
      curve: [[0 m3/h, 290 m], [1800 m3/h, 270 m], [3600 m3/h, 210 m]]
      speed: 3000 rpm
      efficiency: 0.86
      inertia: 40 kg*m2
    min_suction: 0.3 MPa
  stations:
    PS1: {at: 0 km}
    PS2: {at: auto}
    PS3: {at: auto}
    PS4: {at: auto}
    PS5: {at: auto}
    PS6: {at: auto}
"""


def write_case(folder: Path) -> None:
    """Rolling hills on a climb of 600 m, surveyed every 500 m."""
    km = np.linspace(0, 500, 1001)
    rows = np.column_stack([km, 1.2 * km + 70 * np.sin(km / 21) + 25 * np.sin(km / 6.5)])
    np.savetxt(folder / "route.csv", rows, "%.2f", ",", header="chainage (km),elevation (m)", comments="")
    (folder / "line.yaml").write_text(CASE, encoding="utf-8")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_case(folder)
        compare_cores("Six stations on 500 km", 10, "place", "line.yaml", "--as-given", "--out", "out", folder=folder)
        Case(**long_pass()).save(folder / "pass.yaml")
        over_pass = command("place", "pass.yaml", "--as-given", "--out", "pass", folder=folder)
    report("Placing pump and reducing stations on 830 km over a pass", over_pass[0], "s", most=120)
    report("  peak memory of a process", over_pass[1], "MB", most=1000)


if __name__ == "__main__":
    main()
