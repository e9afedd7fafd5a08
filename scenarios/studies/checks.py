"""The case's own limits in the answer of a study."""

from collections.abc import Sequence
from typing import Any

from scenarios.declare.display import Display
from scenarios.evaluation.check import Check, check_data, severity
from scenarios.evaluation.run import RunResults
from scenarios.report.verdict import Finding, describe, has_pressure_limit

Checks = Sequence[tuple[str | None, Check]]  # each with its scenario or other state; None for normal running


def checks_data(checks: Checks) -> list[dict[str, Any]]:
    return [{"scenario": state} | check_data(check) for state, check in checks]


def failing(checks: Checks, shown: Display) -> list[Finding]:
    """The worst check of each limit that is broken, and then of each that is not established."""
    worst: dict[tuple[str, str], Finding] = {}
    for state, check in sorted(checks, key=lambda each: severity(each[1])):
        if not check.holds:
            found = describe(check, state, shown)
            is_steady = state and check.time is None and not check.final
            worst.setdefault((check.limit, check.verdict), found._replace(when=str(state)) if is_steady else found)
    return list(worst.values())


def failures_text(findings: Sequence[Finding]) -> str:
    groups: dict[str, list[str]] = {}
    for each in findings:
        why = f": {each.remark}" if each.remark else ""
        groups.setdefault(each.verdict, []).append(f"{each.title.lower()} at {each.where} ({each.when}{why})")
    return " ".join(f"{verdict}: {'; '.join(texts)}." for verdict, texts in groups.items())


def unrated_text(run: RunResults) -> str:
    """What must go before a claim that limits hold, if none of them bounds the pressure."""
    return "" if has_pressure_limit(run) else "The case has no pressure limit, so high pressures are not judged. "
