"""How much faster sweeps run on every core than on one worker: `python benchmarks/studies.py`."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from common import report

import surgeline
from scenarios import examples
from transient.loop.drive import cores

FOLDER = Path(examples.__file__).parent
UNCERTAIN = {
    "inertia": {"path": "devices.pump.inertia", "uniform": [10, 25]},
    "wave_speed": {"path": "pipes.*.wave_speed", "factor": True, "uniform": [0.85, 1.15]},
}


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def compare(what: str, study: Callable[..., object], least: float | None = 1.7) -> None:
    with ThreadPoolExecutor(1) as one:
        alone = seconds(partial(study, executor=one))
    report(f"{what}, {alone:.1f} s on one: {cores()} cores", alone / seconds(study), "times", least=least)


def main() -> None:
    light = surgeline.load(FOLDER / "inertia_sweep.yaml")
    heavy = light.updated({"scenarios.power_failure.time_step": "0.5 ms"})
    surgeline.sweep(light)  # loads the kernels
    compare("Sweep of 36 light members", partial(surgeline.sweep, light), least=None)
    compare("Sweep of 800 light members", partial(surgeline.sweep, light, UNCERTAIN, samples=800))
    compare("Sweep of 20 heavy members", partial(surgeline.sweep, heavy, UNCERTAIN, samples=20))


if __name__ == "__main__":
    main()
