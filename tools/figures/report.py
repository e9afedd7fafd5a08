"""The first page of a report, as Chromium shows it."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from matplotlib.image import imread
from sheet import Pictures
from tutorials import example

_WIDTH, _HEIGHT, _DPI = 1040, 1010, 130
_FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


def figures() -> Pictures:
    project = {"name": "Transfer main", "client": "Valley Water", "author": "Design office", "revision": "B"}
    keys = {"title": "Surge analysis of the transfer main", "units": {"pressure": "bar", "flow": "L/s"}}
    case = example("rising_main").updated(keys | {"project": project | {"date": "24 Dec 2026"}})
    with TemporaryDirectory() as name:
        folder = Path(name)
        case.run().write(folder / "results")
        flags = [*_FLAGS.split(), "hide-scrollbars", f"window-size={_WIDTH},{_HEIGHT + 300}"]
        flags += [f"screenshot={folder / 'page.png'}", f"user-data-dir={folder / 'profile'}"]
        flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        page = (folder / "results" / "report.html").as_uri()
        subprocess.run(["chromium", *(f"--{flag}" for flag in flags), page], check=True, capture_output=True)
        figure = Figure(figsize=(_WIDTH / _DPI, _HEIGHT / _DPI))
        figure.figimage(imread(folder / "page.png")[:_HEIGHT])
    yield "images/report-first-page.png", figure
