"""Tables of numbers in a declaration: routes, curves and schedules, given as rows or as a file."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import core_schema

from network.declare.quantities import read_quantity
from network.declare.units import NUMBER, Kind, as_written, to_text, unmarked
from network.errors import InputError
from network.notes import Note

Array = NDArray[np.float64]
_LONGEST_INLINE = 40  # rows; a longer table that came from a file is saved as that file's path
_FILE_NAME = re.compile(r".*\.(?![eE]\d|sec$)[A-Za-z][A-Za-z\d]{1,4}|(?![-+]?[.,]?\d).*[/\\].*")


@dataclass(frozen=True)
class Column:
    """One column: its name, its kind of quantity, and other words by which a file's header may call it."""

    name: str
    kind: Kind = NUMBER
    aliases: tuple[str, ...] = ()


class Track(NamedTuple):
    """Two coordinates for each row: longitude and latitude in degrees, or else easting and northing in m."""

    points: Array
    is_geographic: bool


TableReader = Callable[[Path, Sequence[Column]], tuple["Table", Sequence[int]]]


class Table:
    """Immutable rows in SI units, with the file that they came from, if any."""

    # File formats are not this package's business: the readers install the function that opens one.
    reader: TableReader | None = None

    def __init__(
        self, rows: Any, source: Path | None = None, notes: Sequence[Note] = (), track: "Track | None" = None
    ) -> None:
        self.notes, self.track = tuple(notes), track  # on how the file was read; where each row of a route lies
        self.rows: Array = np.array(rows, dtype=float)
        self.rows.flags.writeable = False
        self.source = source

    @property
    def columns(self) -> Array:
        return self.rows.T

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and np.array_equal(self.rows, other.rows)

    def __hash__(self) -> int:
        return hash(self.rows.tobytes())

    def __repr__(self) -> str:
        return f"Table({self.rows.tolist() if len(self) <= 6 else f'{len(self)} rows'})"


def is_table(value: Any) -> bool:
    """Whether `value` is rows or a file's path, rather than a quantity or a word. Any extension will do."""
    if isinstance(value, str):
        return bool(_FILE_NAME.fullmatch(value.strip()))
    return isinstance(value, Path | list | tuple | Table | np.ndarray)


class Columns:
    """Annotates a `Table` field with its columns. The first column must rise from row to row."""

    def __init__(self, *columns: Column, least_rows: int = 2, rising: bool = True) -> None:
        self.columns, self.least_rows, self.rising = columns, least_rows, rising

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        dump = core_schema.plain_serializer_function_ser_schema(self._dump, info_arg=True, when_used="json")
        return core_schema.with_info_plain_validator_function(self.read, serialization=dump)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        width = len(self.columns)
        row = {"type": "array", "items": {"type": ["string", "number"]}, "minItems": width, "maxItems": width}
        return {"anyOf": [{"type": "string"}, {"type": "array", "items": row}], "x-kind": f"table of {self._shape}"}

    @property
    def _shape(self) -> str:
        return f"[{', '.join(column.name for column in self.columns)}]"

    def read(self, value: Any, info: Any = None) -> Table:
        lines: Sequence[int] = ()
        if isinstance(value, str | Path) and Table.reader:
            folder = (getattr(info, "context", None) or {}).get("folder", Path())
            path = folder / (value.replace("\\", "/") if isinstance(value, str) else value)
            table, lines = Table.reader(path, self.columns)
        elif isinstance(value, Table | np.ndarray):
            table = value if isinstance(value, Table) else Table(value)
        elif isinstance(value, list | tuple):
            table = Table([self._row(index, row) for index, row in enumerate(value)])
        else:
            raise InputError(f"expected a list of {self._shape} rows, or the path of a table file")
        if self.rising and self.columns[0].name == "temperature" and table.rows.ndim == 2 and len(table) > 1:
            order = table.rows[:, 0].argsort(kind="stable")  # a laboratory often measures from hot to cold
            table, lines = Table(table.rows[order], table.source, table.notes), [lines[at] for at in order if lines]
        self._check(table, lines)
        return table

    def _row(self, index: int, row: Any) -> list[float]:
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != len(self.columns):
            raise InputError(f"each row must be {self._shape}", (index,))
        try:
            return [
                read_quantity(unmarked(cell, column.kind) if isinstance(cell, str) else cell, column.kind)
                for cell, column in zip(row, self.columns, strict=True)
            ]
        except InputError as error:
            raise error.within(index) from None

    def _check(self, table: Table, lines: Sequence[int]) -> None:
        if len(table) < self.least_rows:
            raise InputError(f"the table needs at least {self.least_rows} rows of {self._shape}", file=table.source)
        if table.rows.shape[1:] != (len(self.columns),) or not np.isfinite(table.rows).all():
            raise InputError(f"each row must be {self._shape}, all finite numbers", file=table.source)
        if self.rising and (falls := np.flatnonzero(np.diff(table.rows[:, 0]) <= 0)).size:
            row, cause = int(falls[0]) + 1, f"{self.columns[0].name} must rise from each row to the next"
            raise InputError(cause, file=table.source, line=lines[row]) if lines else InputError(cause, (row,))

    def _dump(self, table: Table, info: Any) -> Any:
        path_to = (info.context or {}).get("path_to")
        if path_to and table.source and (len(table) > _LONGEST_INLINE or table.track):
            return path_to(table.source)
        if (info.context or {}).get("in_brief") and len(table) > _LONGEST_INLINE:
            return f"{len(table)} rows, checksum {hashlib.sha256(table.rows.tobytes()).hexdigest()[:16]}"
        kinds = [as_written(column.kind, info) for column in self.columns]
        return [
            [to_text(cell, kind) if kind.si else cell for cell, kind in zip(row, kinds, strict=True)]
            for row in table.rows.tolist()
        ]
