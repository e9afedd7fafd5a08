"""What pockets cost, and how far their peaks move with the grid: `python benchmarks/part_full.py`."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from common import best_of, report

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import surgeline  # noqa: E402
from tests.transient.hilly import hilly  # noqa: E402


def cost() -> None:
    """The slack example against the same line, kept full by the pressure of its tank farm."""
    slack = surgeline.load(ROOT / "scenarios" / "examples" / "slack_line.yaml")
    full = slack.updated({"nodes.farm.pressure": "3.2 MPa"})
    assert full.steady().runs_full
    for reaches in (200, 1000, 3000):
        for name in ("pack", "trip"):
            scenario = slack.scenarios[name].replace(time_step=82 / reaches, duration=1800, record_interval=1)
            own, plain = (best_of(2, partial(each.simulate, scenario)) for each in (slack, full))
            report(f"Slack against full, '{name}' on {reaches} reaches", own / plain, "times", most=3)


def settling() -> None:
    moved, holds, beyond, errors = [], [], [], []
    for seed in range(120):
        case, crossing = hilly(seed)
        scenario = case.scenarios["main"].replace(record_interval=crossing)
        results = [case.simulate(scenario.replace(time_step=crossing / reaches)) for reaches in (400, 800)]
        coarse, fine = (float(result["pressure_max"].max()) for result in results)
        moved.append(100 * abs(coarse / fine - 1))
        failed = {check.limit for result in results for check in case.check(result) if not check.holds}
        holds.append(not failed)
        beyond.append(bool(failed & {"air_carried", "channel_surge", "runs_dry"}))
        errors += [abs(result.attrs["mass_error"]) for result in results]
    kinds = {"keep every limit": np.array(holds), "break one": ~np.array(holds) & ~np.array(beyond)}
    for kind, chosen in (kinds | {"are beyond the model": np.array(beyond)}).items():
        own = np.array(moved)[chosen]
        print(f"{len(own)} of 120 hilly mains {kind}. From 400 to 800 reaches their peaks move:")
        report("On average", own.mean(), "%")
        report(f"At most ({(own > 5).sum()} by over 5 %)", own.max(), "%", **({"most": 5} if kind in kinds else {}))
    report("The largest mass error", max(errors), "", most=1e-8)


if __name__ == "__main__":
    cost()
    if "--speed" not in sys.argv:  # the rest takes a quarter of an hour
        settling()
