"""The commands that assess a line's reliability and its pipework."""

import typer

from surgeline.cli.options import CaseFile, Debug, Out
from surgeline.cli.status import analyse

app = typer.Typer(help="Assess a line's reliability, resonances, exposed spans or pipe forces.", no_args_is_help=True)


@app.command()
def reliability(case: CaseFile, out: Out = None, debug: Debug = False) -> None:
    """Find availability and the expected yearly throughput from an outage log."""
    analyse("assess_reliability", case, out, debug)


@app.command()
def vibration(case: CaseFile, out: Out = None, debug: Debug = False) -> None:
    """Find the frequencies of exposed spans, and whether a transient excites them."""
    analyse("assess_vibration", case, out, debug)


@app.command()
def forces(case: CaseFile, out: Out = None, debug: Debug = False) -> None:
    """Find the unbalanced transient forces on straight runs between bends."""
    analyse("assess_forces", case, out, debug)


@app.command()
def resonance(case: CaseFile, out: Out = None, debug: Debug = False) -> None:
    """Find the line's frequency response, with and without its dampers."""
    analyse("assess_resonance", case, out, debug)
