"""The commands under `oil` and `assess`, each of which runs one public function that gives an `Analysis`."""

import typer

from surgeline.cli.options import AsGiven, CaseFile, Debug, Out
from surgeline.cli.status import with_exit_status

oil = typer.Typer(help="Study a hot, waxy, dosed or electrically heated line.", no_args_is_help=True)
assess = typer.Typer(
    help="Assess a line's reliability, resonances, exposed spans or pipe forces.", no_args_is_help=True
)


def _add(group: typer.Typer, name: str, function: str, about: str) -> None:
    @group.command(name, help=about)
    @with_exit_status
    def command(case: CaseFile, out: Out = None, as_given: AsGiven = False, debug: Debug = False) -> bool:
        import surgeline
        from surgeline.cli.study import run_study

        return run_study(getattr(surgeline, function), case, out, as_given=as_given)


_add(oil, "properties", "fit_properties", "Fit the oil's properties to its laboratory tables, and plot them.")
_add(oil, "preheat", "find_preheat", "Find the cheapest preheat temperature for each month.")
_add(oil, "dose", "find_dose", "Find the dose of drag reducer that reaches the throughput.")
_add(oil, "tracing", "design_tracing", "Design electric heat tracing, for flow, shutdown and restart.")
_add(oil, "wax", "solve_waxy_flow", "Solve waxy laminar flow over radius and length.")
for _name, _about in {
    "reliability": "Find availability and the expected yearly throughput from an outage log.",
    "vibration": "Find the frequencies of exposed spans, and whether a transient excites them.",
    "forces": "Find the unbalanced transient forces on straight runs between bends.",
    "resonance": "Find the line's frequency response, with and without its dampers.",
}.items():
    _add(assess, _name, f"assess_{_name}", _about)
