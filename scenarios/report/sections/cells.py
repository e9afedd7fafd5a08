"""Text for tables and lists."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from scenarios.declare.display import Unit
from scenarios.report.blocks import MOST_ROWS, ReportTable

NOTHING = "–"
_LISTED_NAMES = 8
Column = tuple[str, Unit | None, Iterable]  # its title, its unit unless it holds text, and its SI values


def number(unit: Unit, value: float | None) -> str:
    return NOTHING if value is None or math.isnan(value) else unit.number(float(value))


def tabulate(caption: str, columns: Sequence[Column], total: int = 0) -> ReportTable:
    """A table from its columns, less those that are empty throughout."""
    titles, cells, align = [], [], ""
    for title, unit, values in columns:
        texts = [str(value) if unit is None else number(unit, value) for value in islice(values, MOST_ROWS)]
        if set(texts) - {NOTHING, ""}:
            titles.append(f"{title} ({unit.label})" if unit and unit.label else title)
            cells.append(texts)
            align += ">" if unit else "<"
    return ReportTable(titles, list(zip(*cells, strict=True)), caption, align, total)


def listed(names: Sequence[str], most: int = _LISTED_NAMES) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def capped(lines: Sequence[str], most: int = 30) -> list[str]:
    return [*lines[:most], f"… and {len(lines) - most} more"] if len(lines) > most else list(lines)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves an abbreviation or a name as it is."""
    return text[:1].upper() + text[1:]


def counted_as(count: int, what: str) -> str:
    return f"{count} {what}{('es' if what.endswith('ch') else 's') * (count != 1)}"
