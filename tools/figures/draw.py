"""Redraw the manual's pictures: `python tools/figures/draw.py`, or name the groups that you want."""

import argparse
from pathlib import Path

import dampers
import lines
import pumps
import relief
import report
import tanks
import tutorials
import valves
from matplotlib import rc_context
from saving import save

DOCS = Path(__file__).resolve().parents[2] / "docs"
MODULES = (dampers, tanks, relief, valves, pumps, lines, tutorials, report)
GROUPS = {module.__name__: module.figures for module in MODULES}
STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "path.snap": False,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; by default all")
    groups = parser.parse_args().groups or list(GROUPS)
    if unknown := [group for group in groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]!r}: choose from {', '.join(GROUPS)}")
    with rc_context(STYLE):
        for group in groups:
            for name, figure in GROUPS[group]():
                save(figure, DOCS / name)
                print(f"docs/{name}")


if __name__ == "__main__":
    main()
