"""Twelve synthetic lines to place stations on. Some are modelled loosely on real ones."""

from typing import Any

import numpy as np

CRUDE = {"density": 860, "viscosity": "14 cSt", "vapour_pressure": 40e3, "bulk_modulus": 1.5e9}
HEAVY = {"density": 925, "viscosity": "120 cSt", "vapour_pressure": 15e3, "bulk_modulus": 1.8e9}
DIESEL = {"density": 840, "viscosity": "4 cSt", "vapour_pressure": 2e3, "bulk_modulus": 1.5e9}
PETROL = {"density": 735, "viscosity": "0.6 cSt", "vapour_pressure": 60e3, "bulk_modulus": 1.0e9}
MOTOR = [[0, 0.9], [0.8, 1.4], [0.95, 2.1], [1.0, 1.1]]
HELD = {"pressure": 0.3e6, "control": "back_pressure", "margin": 0.3e6}


def route(*points: tuple[float, float], hills: float = 0.0) -> np.ndarray:
    """Through these km and m, with rolling hills of that height on top, surveyed every 500 m."""
    km = np.arange(0.0, points[-1][0] + 0.1, 0.5)
    rolling = hills * (np.sin(km / 7.3) + 0.4 * np.sin(km / 2.1)) * np.abs(np.sin(np.pi * km / km[-1])) ** 0.5
    return np.column_stack([1e3 * km, np.interp(km, *np.transpose(points)) + rolling])


def line(rows: np.ndarray, bore: float, maop: float, duty: float, head: float, **keys: Any) -> dict[str, Any]:
    """The `duty` is in m³/h, and the `head` that of one pump there. `pump` and `station` add to their keys."""
    station = {"pumps": 2, "min_suction": 0.3e6} | keys.pop("station", {})
    flow = duty / 3600 / (station["pumps"] if station.get("arrangement") == "parallel" else 1)
    power = 9e3 * flow * head / 0.8
    pump = {
        "curve": [[0, 1.22 * head], [flow, head], [1.35 * flow, 0.82 * head]],
        "speed": "2980 rpm",
        "efficiency": 0.82,
        "inertia": round(3 * power / 312**2, 1),
    }
    pipe = {"diameter": bore, "wall_thickness": bore * maop / 5.5e8, "material": "steel", "roughness": 5e-5}
    return {
        "route": rows,
        "throughput": duty / 3600,
        "pipe": pipe | {"maop": maop} | keys.pop("pipe", {}),
        "inlet": {"pressure": 0.8e6},
        "outlet": {"pressure": 0.4e6},
        "station": station | {"pump": pump | keys.pop("pump", {})},
        "stations": "auto",
        "reducing_stations": "auto",
    } | keys


def long_pass() -> dict[str, Any]:
    """830 km over a pass of 1,000 m."""
    rows = route((0, 0), (250, 120), (460, 420), (560, 980), (640, 520), (720, 120), (830, 10), hills=22)
    return {"fluid": CRUDE, "line": line(rows, 0.514, 7e6, 960, 300, outlet=HELD)}


def cases() -> dict[str, dict[str, Any]]:
    fixed = {"pump": {"motor_torque": MOTOR}}
    throttled = {"control": {"by": "throttle", "suction": 0.5e6, "discharge": 5.9e6}, "max_pressure": 8e6, "pumps": 3}
    trips = {"procedure": {"power_failures": True}}
    damper = {"type": "damper", "at": "suction", "count": "auto", "precharge": "auto"}
    damper["element"] = {"shape": "sphere", "diameter": 1.2}
    waxy = CRUDE | {"viscosity": [[278.0, 160e-6], [303.0, 32e-6], [333.0, 11e-6]], "heat_capacity": 2000}
    buried = {"ambient": 280.0, "heat_transfer": 1.8}
    batches = [{"name": "petrol", "fluid": PETROL, "volume": 14000}]
    return {
        "Plain, 260 km": {"fluid": CRUDE, "line": line(route((0, 40), (260, 90), hills=12), 0.6, 6.4e6, 1700, 270)},
        "Prairie, falling 420 m in 380 km, with trips": {
            "fluid": HEAVY,
            "line": line(route((0, 660), (380, 240), hills=15), 0.74, 9e6, 2600, 230, station={"pumps": 3}),
            "placement": trips,
        },
        "Trunk of 1,000 mm, fixed speed, throttled": {
            "fluid": CRUDE,
            "line": line(
                route((0, 90), (150, 210), (330, 130), hills=30), 1.0, 6.2e6, 6500, 200, station=throttled, **fixed
            ),
        },
        "Cordillera of 2,300 m, fixed speed": {
            "fluid": CRUDE,
            "line": line(
                route((0, 300), (50, 800), (110, 2300), (190, 250), (220, 10), hills=20),
                0.55,
                9e6,
                1300,
                340,
                outlet=HELD,
                **fixed,
            ),
        },
        "Two ranges with a deep valley": {
            "fluid": CRUDE,
            "line": line(
                route((0, 100), (60, 1150), (120, 60), (200, 620), (230, 400), hills=15),
                0.5,
                7.5e6,
                900,
                290,
                outlet=HELD,
            ),
        },
        "Descent of 1,300 m, no back pressure given": {
            "fluid": DIESEL,
            "line": line(route((0, 1300), (25, 1420), (90, 500), (150, 20), hills=10), 0.39, 7e6, 550, 200),
        },
        "Water main, parallel pumps, fixed speed": {
            "fluid": "water",
            "line": line(
                route((0, 20), (18, 140), (40, 310), (46, 300), hills=4),
                0.8,
                2.5e6,
                2700,
                150,
                inlet={"pressure": 0.25e6},
                outlet={"pressure": 0.3e6},
                station={"arrangement": "parallel", "pumps": 3, "min_suction": 0.05e6},
            ),
            "placement": {"procedure": {"drive": "fixed"}},
        },
        "Products in batches": {
            "fluid": DIESEL,
            "line": line(
                route((0, 20), (85, 380), (140, 130), hills=25), 0.34, 6.8e6, 420, 260, outlet=HELD, batches=batches
            ),
        },
        "Hot crude that cools": {
            "fluid": waxy,
            "line": line(
                route((0, 30), (170, 160), hills=10),
                0.5,
                6.3e6,
                950,
                250,
                pipe=buried,
                inlet={"pressure": 0.8e6, "temperature": 333.0},
            ),
        },
        "Hills with towns, and a winter": {
            "fluid": CRUDE,
            "line": line(
                route((0, 50), (120, 420), (210, 200), hills=45),
                0.45,
                6.3e6,
                700,
                240,
                outlet=HELD,
                keep_out=[[35e3, 62e3], [95e3, 110e3]],
            ),
            "placement": {"conditions": {"winter": {"fluid.viscosity": "35 cSt"}}},
        },
        "Climb with dampers, and trips": {
            "fluid": CRUDE,
            "line": line(
                route((0, 0), (70, 380), (110, 470), hills=8),
                0.4,
                6.0e6,
                620,
                235,
                station={"devices": {"damper": damper}},
            ),
            "placement": trips,
        },
        "Plateau and escarpment, on given sites": {
            "fluid": CRUDE,
            "line": line(
                route((0, 900), (130, 1080), (170, 200), (200, 30), hills=10), 0.45, 6.8e6, 780, 230, outlet=HELD
            ),
            "placement": {"sites": [40e3, 55e3, 70e3, 90e3, 144e3, 150e3, 156e3, 162e3]},
        },
    }
