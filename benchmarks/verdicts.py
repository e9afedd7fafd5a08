"""The default verdict against resolved runs of random systems: `python benchmarks/verdicts.py [COUNT [FIRST]]`.

The rules were tuned on the first 1,000 seeds, so a later `FIRST` seed gives the harder test.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import report

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.transient.realistic import compare


def main(count: int = 500, first: int = 0) -> None:
    seeds = range(first, first + count)
    with ProcessPoolExecutor() as pool:
        found = dict(zip(seeds, pool.map(compare, seeds), strict=True))
    whole = {seed: each for seed, each in found.items() if not each.parts}
    parted = {seed: each for seed, each in found.items() if each.parts}
    faults = {
        "Green by default, and broken when resolved": [
            seed for seed, each in found.items() if each.verdict == "holds" and not each.is_safe
        ],
        "Safe by 5 % of the swing, and not green": [
            seed for seed, each in found.items() if each.is_safe and each.verdict != "holds"
        ],
        "An extreme out by over 3 % of the swing": [seed for seed, each in whole.items() if each.error > 0.03],
        "After separation, the peak out by over 5 %": [seed for seed, each in parted.items() if each.peak_error > 0.05],
    }
    safe = sum(each.is_safe for each in found.values())
    print(f"{count} systems. {safe} are safe, and in {len(parted)} the column separates.")
    for what, wrong in faults.items():
        report(what + (f" (seeds {', '.join(map(str, wrong))})" if wrong else ""), len(wrong), "", most=0)
    report("Not established", sum(each.verdict == "not_established" for each in found.values()), "")
    report("Largest error of any extreme, of the swing", 100 * max(each.error for each in whole.values()), "%", most=3)
    if parted:
        report("The same after separation", 100 * max(each.error for each in parted.values()), "%")
        report("Of the peak after separation", 100 * max(each.peak_error for each in parted.values()), "%", most=5)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
