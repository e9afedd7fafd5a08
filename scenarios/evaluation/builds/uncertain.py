"""A figure that is not known exactly: a guess of Surgeline's, or one that the case gives with a tolerance."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Element = tuple[str, Any]  # `pipes`, `devices`, `controls` or `events`, and a name; or `case` and a place
Changes = dict[Element, dict[str, Any]]
_MOST_APART = 4  # figures of one kind; more move together
_MOST_NAMED = 3


@dataclass(frozen=True)
class Uncertain:
    """Its *level* runs between its `ends`, and is 0 at the usual value."""

    name: str
    """In words. It is the same in every variant of a case."""
    kind: str
    members: tuple[str, ...]
    changes: Callable[[float], Changes]
    phrase: Callable[[float], str]
    """At a level, to follow the word "with"."""
    span: str
    """Its range, in words."""
    matters: Literal["always", "in_transients", "in_run_down"] = "in_transients"
    ends: tuple[float, float] = (-1.0, 1.0)
    is_gradual: bool = True
    is_adverse: bool = False
    """Whether its far end is seldom anything but worse."""
    question: str = ""
    """Of a guess: what the user should give, with `{who}` for its members and `{has}` for their verb."""
    written_as: Mapping[str, str] = field(default_factory=dict)
    """Where the user gives that, for those of its members that do not take it under their own name."""


class Part(NamedTuple):
    """One element's part in a figure. Parts with the same `group` move together."""

    element: Element
    group: Hashable
    changes: Callable[[float], dict[str, Any]]


def in_a_list(texts: Iterable[str], most: int | None = None) -> str:
    texts = list(texts)
    if most and len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def who(members: Iterable[str]) -> str:
    return in_a_list(dict.fromkeys(members), _MOST_NAMED)


def grouped(parts: Iterable[Part]) -> Iterator[tuple[Hashable, list[Part]]]:
    """The group is None for all together."""
    groups: dict[Hashable, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.group, []).append(part)
    if len(groups) > _MOST_APART:
        groups = {None: [part for each in groups.values() for part in each]}
    return iter(groups.items())


def together(parts: Iterable[Part]) -> Callable[[float], Changes]:
    return lambda value: {part.element: part.changes(value) for part in parts}


def between(least: float, usual: float, most: float, level: float) -> float:
    return usual + abs(level) * ((most if level > 0 else least) - usual)


def without(parts: Iterable[Part], taken: Mapping[Element, set[str]]) -> Iterator[Part]:
    """A range that the case gives for a key replaces any other."""
    return (part for part in parts if part.element not in taken or taken[part.element].isdisjoint(part.changes(1.0)))
