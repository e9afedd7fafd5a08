"""The data from which the page's script draws the pressure profile in time."""

import base64
import math
from typing import Any

import numpy as np

from network.declare.table import Array
from scenarios.report import colours
from scenarios.report.blocks import Player
from scenarios.report.path import Path
from scenarios.report.plots import style
from scenarios.report.plots.thin import thin

_BUCKETS = 350
_LEVELS = 65535


def _listed(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else float(f"{value:.7g}") for value in values.tolist()]


def _curve(path: Path, pressure: Array) -> tuple[list[float | None], list[float | None]]:
    x, y = thin(path.x, path.scaled(pressure), _BUCKETS)
    # The inside of a level stretch draws nothing new.
    bends = np.concatenate([[True], (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:]), [True]])
    return _listed(x[bends]), _listed(y[bends])


def player(path: Path, surge_allowance: float, most_values: int) -> Player:
    """Frames are skipped to keep within `most_values`."""
    result, shown = path.result, path.shown
    stride = math.ceil(result["profile_pressure"].size / most_values)
    frames = shown.pressure.of(result["profile_pressure"].values[::stride])
    guides = [
        ("Steady", path["pressure_steady"], colours.INK, ""),
        ("MAOP", path["maop"], colours.LIMIT, "4 2"),
        ("Surge limit", path["maop"] * surge_allowance, colours.LIMIT, "1 2"),
        ("Vapour pressure", path["vapour_pressure"], colours.VAPOUR, "6 2 1 2"),
    ]
    if "pressure_limit" in result:
        guides.append(("Least allowed", path["pressure_limit"], colours.LIMIT, "6 2 1 2"))
    lines: list[dict[str, Any]] = [
        {"label": label, "shape": "line", "colour": colour, "dashes": dashes}
        | dict(zip("xy", _curve(path, pressure), strict=True))
        for label, pressure, colour, dashes in guides
        if np.isfinite(pressure).any()
    ]
    top, bottom = _curve(path, path["pressure_max"]), _curve(path, path["pressure_min"])
    drawn = [frames.min(), frames.max(), *top[1], *(y for line in lines for y in line["y"])]
    low, high = (float(extreme(y for y in drawn if y is not None)) for extreme in (min, max))
    margin = 0.05 * (high - low) or 1.0
    low, high = low - margin, high + margin
    levels = np.rint((frames - low) / (high - low) * _LEVELS).astype("<u2")
    data = {
        "x": _listed(shown.chainage.of(result["distance"].values[result["profile_point"].values])),
        "times": [shown.time.text(time) for time in result["profile_time"].values[::stride]],
        "frames": base64.b64encode(levels.tobytes()).decode(),
        "first": int(np.abs(frames - frames[0]).sum(axis=1).argmax()),
        "xRange": [float(path.x[0]), float(path.x[-1])],
        "yRange": [low, high],
        "xLabel": path.x_label,
        "yLabel": style.titled("pressure", shown.pressure),
        "colour": colours.LOW,
        "band": {"x": top[0] + bottom[0][::-1], "y": top[1] + bottom[1][::-1], "colour": colours.BAND},
        "lines": lines,
        "stations": sorted(path.stations.items(), key=lambda station: station[1]),
        "legend": [
            {"label": "Pressure", "shape": "line", "colour": colours.LOW, "dashes": ""},
            {"label": "Envelope", "shape": "area", "colour": colours.BAND},
            *({key: value for key, value in line.items() if key not in ("x", "y")} for line in lines),
        ],
    }
    return Player(data, "Pressure profile in time. It opens at the moment that differs most from the steady state.")
