"""Write a case as a case file."""

import os
from pathlib import Path
from typing import Any

from network.fluid import is_water
from scenarios.declare.case import FORMAT, CaseSpec
from scenarios.declare.display import units_to_write
from scenarios.output.staging import staged
from scenarios.output.yaml_text import write_document
from scenarios.studies.sweep.axes import with_units


def case_text(case: CaseSpec, folder: Path, comment: str = "") -> str:
    """The text of a case file that will stand in `folder`."""

    def path_to(table: Path) -> str:
        try:
            return Path(os.path.relpath(table, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return table.as_posix()

    if case.sweep:
        case = case.model_copy(update={"sweep": with_units(case, case.sweep)})
    context = {"path_to": path_to, "kinds": units_to_write(case.units, is_water(case.fluid))}
    data: dict[str, Any] = case.model_dump(mode="json", exclude_unset=True, context=context)
    return write_document({"format": FORMAT} | data, comment)


def save_case(case: CaseSpec, path: Path) -> None:
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(case_text(case, path.parent), encoding="utf-8")
