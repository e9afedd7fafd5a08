"""Write a case as a case file."""

import io
import os
import sys
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

from network.fluid import is_water
from scenarios.declare.case import FORMAT, CaseSpec
from scenarios.declare.display import units_to_write
from scenarios.declare.written import written
from scenarios.output.staging import staged
from scenarios.studies.sweep.axes import with_units

_LONGEST_IN_BRACKETS = 110  # characters


class _Layout(SafeRepresenter):
    """As people write case files: a few plain values stand in brackets, on one line."""

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, str) and not data.isprintable():  # only double quotes have escapes
            return self.represent_scalar("tag:yaml.org,2002:str", data, style='"')
        node = super().represent_data(data)
        if isinstance(data, dict | list) and node.flow_style:
            node.flow_style = len(repr(data)) <= _LONGEST_IN_BRACKETS
        return node


def write_document(data: dict[str, Any], comment: str = "") -> str:
    """By the rules of YAML 1.1, which quotes more than 1.2 does, so that readers of either get the same values."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.Representer, yaml.version, yaml.width = _Layout, (1, 1), sys.maxsize
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(data, text)
    printable = ("".join(filter(str.isprintable, line)) for line in comment.splitlines())
    return "".join(f"# {line}\n" for line in printable) + text.getvalue().removeprefix("%YAML 1.1\n---").lstrip()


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
    return write_document({"format": FORMAT} | written(case, context), comment)


def save_case(case: CaseSpec, path: Path) -> None:
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(case_text(case, path.parent), encoding="utf-8")
