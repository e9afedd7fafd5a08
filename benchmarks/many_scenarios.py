"""A run of 100 small scenarios, from command to report: `python benchmarks/many_scenarios.py`."""

import tempfile
from pathlib import Path

from common import command, report
from long_line import one_pipe


def write_case(folder: Path) -> None:
    """The valve closes in 0.1 to 10 s."""
    case = one_pipe()
    close = {"at": 1, "device": "valve", "action": "close"}
    main = case.scenarios["main"]
    scenarios = {f"close_{tenths}": main.replace(events=[close | {"over": tenths / 10}]) for tenths in range(1, 101)}
    case.replace(scenarios=scenarios).save(folder / "many.yaml")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        write_case(folder := Path(scratch))
        seconds, memory = min(command("run", "many.yaml", folder=folder, cores=1) for _ in range(3))
    report("100 small scenarios, from command to report", seconds, "s", most=12)
    report("  peak memory", memory, "MB")


if __name__ == "__main__":
    main()
