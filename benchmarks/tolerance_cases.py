"""Synthetic jobs for `tolerances.py`: things to size, lines to place, and ordinary systems that leave much unsaid."""

import math
from typing import Any

import numpy as np
from route_cases import CRUDE, DIESEL, HELD, MOTOR, line, route

Keys = dict[str, Any]
TRIP = {"trip": {"events": [{"at": 1, "device": "pump", "action": "trip"}]}}
SPHERE = {"shape": "sphere", "diameter": 0.5}


def rising_main(random: np.random.Generator, protection: Keys, spare: float = 1.35, **pump: Any) -> Keys:
    """It is rated at `spare` times its working pressure."""
    bore, length, lift = (random.uniform(*ends) for ends in ((0.2, 0.7), (800, 5000), (40, 110)))
    velocity = random.uniform(0.8, 1.6)
    flow, head = velocity * math.pi * bore**2 / 4, lift + 10 + 0.016 * length / bore * velocity**2 / 19.6
    pipe = {"diameter": bore, "wave_speed": random.choice([380, 900, 1000, 1150]), "roughness": 1e-4}
    ground = [[0, 0], [0.4 * length, 0.15 * lift], [0.8 * length, 0.55 * lift], [length, lift]]
    curve = [[0, 1.3 * head], [flow, head], [1.35 * flow, 0.75 * head]]
    keys = {"curve": curve, "speed": 155, "efficiency": 0.8, "inertia": 1.5 * flow * head * 9810 / 0.8 / 155**2}
    keys = {key: each for key, each in (keys | {"check_valve": "nozzle"} | pump).items() if each is not None}
    inlet = {"diameter": round(bore / 2, 2), "loss_in": 25, "loss_out": 1.5}
    return {
        "fluid": "water",
        "nodes": {"sump": {"head": 5}, "header": {}, "tank": {"elevation": lift, "head": lift + 15}},
        "pipes": {"main": pipe | {"from": "header", "to": "tank", "route": ground, "maop": spare * 9810 * head}},
        "devices": {"pump": keys | {"type": "pump", "from": "sump", "to": "header"}}
        | {name: {"at": "header", "inlet": inlet} | each for name, each in protection.items()},
        "limits": {"vapour_margin": 3e4},
        "scenarios": TRIP,
    }


def gravity_main(random: np.random.Generator, over: Any, protection: Keys, spare: float = 1.3) -> Keys:
    bore, length, head = (random.uniform(*ends) for ends in ((0.25, 0.6), (1000, 6000), (60, 120)))
    pipe = {"diameter": bore, "length": length, "wave_speed": random.choice([900, 1100]), "roughness": 1e-4}
    flow = random.uniform(0.7, 1.3) * math.pi * bore**2 / 4
    return {
        "fluid": "water",
        "nodes": {"upper": {"head": head}, "end": {}, "lower": {"head": 10}},
        "pipes": {"main": pipe | {"from": "upper", "to": "end", "maop": spare * 9810 * head}},
        "devices": {"valve": {"type": "valve", "from": "end", "to": "lower", "kv": 3600 * flow / (head / 14) ** 0.5}}
        | {name: {"at": "end"} | each(9810 * head) for name, each in protection.items()},
        "scenarios": {"shut": {"events": [{"at": 1, "device": "valve", "action": "close", "over": over}]}},
    }


def relief(static: float, kv: Any = "auto", **more: Any) -> Keys:
    pressures = {"set_pressure": round(1.12 * static, -4), "full_lift_pressure": round(1.22 * static, -4)}
    return {"type": "relief_valve", "kv": kv} | pressures | more


def sizing_job(seed: int) -> Keys:
    random = np.random.default_rng(seed)
    damper = {"type": "damper", "element": SPHERE, "count": "auto", "precharge": "auto"}
    vessel, free = {"type": "air_vessel", "volume": "auto"}, {"diameter": "auto", "loss_in": 8, "loss_out": 1.5}
    kinds = (
        lambda: rising_main(random, {"vessel": vessel | {"gas_fraction": 0.4, "reserve": 0.1}}),
        lambda: rising_main(random, {"damper": damper | {"inlet": free}}),
        lambda: gravity_main(random, "auto", {}),
        lambda: rising_main(random, {}, flywheel="auto"),
        lambda: gravity_main(random, 3, {"relief": relief}),
        lambda: rising_main(random, {"vessel": vessel | {"precharge": "auto"}}, inertia=None, check_valve=True),
        lambda: gravity_main(random, 2, {"damper": lambda static: damper | {"precharge": round(0.4 * static, -4)}}),
    )
    return kinds[seed % len(kinds)]()


def placement_job(seed: int) -> Keys:
    rows, keys = (
        (route((0, 0), (90, 160), (150, 120), hills=15), {}),
        (route((0, 0), (70, 380), (110, 300), hills=10), {"outlet": HELD}),
        (route((0, 50), (210, 0), hills=25), {"outlet": HELD}),
        (route((0, 0), (120, 200), hills=10), {"pump": {"motor_torque": MOTOR}, "station": {"max_pressure": 8.5e6}}),
        (route((0, 0), (60, 60), (130, 420), hills=20), {"station": {"check_valve": "nozzle", "bypass": "nozzle"}}),
        (route((0, 0), (160, 90), hills=12), {"station": {"arrangement": "parallel"}}),
    )[seed]
    head = 520 if seed == 5 else 270
    trunk = line(rows, 0.44, 7e6, 720, head, pipe={"wave_speed": 1050}, **keys)
    trunk["station"]["pump"]["water_curve"] = False
    winter = {"conditions": {"winter": {"fluid.viscosity": "22 cSt"}}} if seed == 0 else {}
    return {"fluid": DIESEL if seed % 2 else CRUDE, "line": trunk} | winter


def ordinary(seed: int) -> Keys:
    """Well protected, in pipe that is rated at three times its working pressure."""
    random = np.random.default_rng([seed, 1])
    unsaid: Keys = {"check_valve": True, "spare": 3.0} | ({"inertia": None} if seed % 2 else {"efficiency": None})
    if (kind := seed % 5) == 0:
        return gravity_main(random, random.uniform(30, 90), {"relief": lambda static: relief(static, 150)}, 3.0)
    if kind == 1:
        keys = gravity_main(random, random.uniform(60, 120), {}, 3.0)
        main, valve = keys["pipes"]["main"], {"type": "pressure_reducing_valve", "from": "in", "to": "out"}
        keys["nodes"] |= {"in": {}, "out": {}}
        keys["pipes"] = {"feed": main | {"to": "in"}, "main": main | {"from": "out", "length": 800}}
        keys["devices"]["prv"] = valve | {"set_pressure": 0.6 * 9810 * keys["nodes"]["upper"]["head"]}
        return keys
    if kind == 2:
        trunk = line(route((0, 0), (random.uniform(30, 60), 60)), 0.44, 12e6, 720, 220, stations={"PS": {"at": 0}})
        del trunk["throughput"], trunk["reducing_stations"], trunk["station"]["pump"]["inertia"]
        trunk |= {"inlet": {"pressure": 1.5e6}, "outlet": {"pressure": 2.5e6}}
        return {
            "fluid": CRUDE,
            "line": trunk,
            "scenarios": {"trip": {"events": [{"at": 1, "device": "PS", "action": "trip"}]}},
        }
    keys = rising_main(random, {"vessel": {"type": "air_vessel", "volume": 1}}, **unsaid)
    main = keys["pipes"]["main"]
    keys["devices"]["vessel"]["volume"] = random.uniform(0.03, 0.06) * main["route"][-1][0] * main["diameter"] ** 2
    if kind == 4:
        keys["devices"]["vent"] = {"type": "air_valve", "at": str(round(main["route"][2][0])) + " m"}
        keys["devices"]["vent"] |= {"inflow_diameter": 0.05, "outflow_diameter": 0.01}
    return keys
