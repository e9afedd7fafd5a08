"""Write blocks as HTML: one self-contained page, or the view in a notebook."""

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import count
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from scenarios.report.blocks import MOST_ROWS, Chart, Judged, Plot, ReportSection, ReportTable
from scenarios.report.drawing import Drawing
from scenarios.report.sketch_svg import draw_chart


def _render(template: str, **values: Any) -> str:
    loader = PackageLoader("scenarios.report", "assets")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.tests["judged"] = lambda cell: isinstance(cell, Judged)
    values |= {"most_rows": MOST_ROWS, "asset": lambda name: loader.get_source(templates, name)[0]}
    return templates.get_template(template).render(**values)


def render_sections(title: str, headline: str, holds: bool, sections: Iterable[ReportSection]) -> str:
    """A page that opens with `headline`, marked as good or bad news by `holds`."""
    numbers = count()

    def draw(block: Plot) -> Drawing:
        if isinstance(block, Chart):
            return draw_chart(block)
        from scenarios.report import svg

        return svg.draw(block, next(numbers))

    return _render(
        "page.html",
        title=title,
        headline=headline,
        holds=holds,
        sections=list(sections),
        version=version("surgeline"),
        draw=draw,
    )


def render_view(headline: str, holds: bool | None, tables: Sequence[ReportTable], warnings: Sequence[str] = ()) -> str:
    return _render("notebook.html", headline=headline, holds=holds, tables=tables, warnings=warnings)
