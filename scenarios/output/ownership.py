"""Tell the files of an earlier run, which may be replaced, from the user's own."""

import json
from collections.abc import Sequence
from pathlib import Path

from network.errors import InputError

SUMMARY, REPORT, DESIGN = "summary.json", "report.html", "design.yaml"
_SUMMARY_KEYS, _FOOTER = {"format", "version", "holds"}, b"<footer>Computed with Surgeline "


def _listed(folder: Path) -> list[str] | None:
    """The files that our summary there names. None without one."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        return (
            [name for name in summary.get("files", ()) if Path(name).name] if summary.keys() >= _SUMMARY_KEYS else None
        )
    except (OSError, ValueError, AttributeError, TypeError, RecursionError):
        return None


def _has_our_report(folder: Path) -> bool:
    try:
        return _FOOTER in (folder / REPORT).read_bytes()
    except OSError:
        return False


def _is_a_result(path: Path) -> bool:
    """As `Case.simulate` writes it, with no summary."""
    import h5py

    try:
        with h5py.File(path) as file:
            return {"time_step", "grid_points", "mass_error"} <= file.attrs.keys()
    except OSError:
        return False


def replaceable(folder: Path, names: Sequence[str]) -> list[str]:
    """The files of an earlier run, which would otherwise pass for results of this one.

    An earlier design or remedy is not among them, since it may be the very case that is being run. Raises if one of
    `names` is taken by a file that is not ours.
    """
    listed, has_report = _listed(folder), _has_our_report(folder)
    known = {name.casefold() for name in listed or ()}

    def is_ours(name: str) -> bool:
        if name in (SUMMARY, REPORT):
            return listed is not None if name == SUMMARY else has_report
        if name.casefold() in known or (has_report if listed is None else name.endswith(".yaml")):
            return True
        return name.endswith(".nc") and _is_a_result(folder / name)

    for name in names:
        if (path := folder / name).is_file() and path.stat().st_size and not is_ours(name):
            raise InputError("this is not a result of Surgeline's; move it away, or choose another folder", file=path)
    return [name for name in listed or () if not name.endswith(".yaml")]
