"""The elements that Surgeline adds to the user's network, and how to speak of them in the user's own terms."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from network.graph import Network, Steps, reached
from network.notes import stated


class Added(NamedTuple):
    """A part of one of the user's own elements."""

    kind: str  # of that element, such as `pipe` or `pump`
    owner: str
    role: str = ""  # such as `check valve`
    chainage: float | None = None  # where the owner is cut


def _stated(chainage: float) -> str:
    return stated(chainage, "km", ".3f")


@dataclass(frozen=True)
class Additions:
    """By their names in the model and in results. A node may share its name with a pipe or a device."""

    nodes: dict[str, Added] = field(default_factory=dict)
    links: dict[str, Added] = field(default_factory=dict)  # pipes and devices

    def owner_of(self, link: str) -> str:
        return self.links[link].owner if link in self.links else link

    def pieces_of(self, pipe: str) -> tuple[str, ...]:
        """From its start to its end, where devices have cut it. The first keeps its name."""
        return pipe, *sorted(self.cuts.get(pipe, ()), key=lambda piece: self.links[piece].chainage or 0.0)

    @cached_property
    def cuts(self) -> dict[str, list[str]]:
        """The pieces that were cut off each pipe."""
        found: dict[str, list[str]] = {}
        for name, added in self.links.items():
            if added.chainage is not None:
                found.setdefault(added.owner, []).append(name)
        return found

    def own_ends(self, network: Network) -> dict[str, tuple[str, str]]:
        """Of each link of the user's: the nodes beyond all that was added to it."""
        steps: dict[str, Steps] = {}
        for name, added in self.links.items():
            for start, end in (pair, pair[::-1]) if (pair := network.links.get(name)) else ():
                steps.setdefault(added.owner, {}).setdefault(start, []).append(end)

        def beyond(link: str, node: str) -> str:
            return min(reached([node], steps.get(link, {}), self.nodes) - self.nodes.keys(), default=node)

        own = ((name, pair) for name, pair in network.links.items() if name not in self.links)
        return {name: (beyond(name, start), beyond(name, end)) for name, (start, end) in own}

    def renamer(self, network: Network, state: Callable[[float], str] = _stated) -> Callable[[str], str]:
        """A function that puts words for these names in any text, but for what stands in backticks, to be typed."""
        own = (network.nodes.keys() - self.nodes) | ({*network.pipes, *network.devices} - self.links.keys())
        if not (parts := {name: each for name, each in (self.links | self.nodes).items() if name not in own}):
            return str
        whole = r"`[^`]*`|(?<![\w.])(?:{})(?![\w']|\.\w)"
        added = re.compile("|".join(map(re.escape, parts)))
        names = [*parts, *filter(added.search, own)]  # a name of the user's may hold one of ours
        pattern = re.compile(whole.format("|".join(map(re.escape, sorted(names, key=len, reverse=True)))))

        def words(found: re.Match[str]) -> str:
            if found[0] not in parts:
                return found[0]
            kind, owner, role, chainage = parts[found[0]]
            if chainage is not None:
                return f"{state(chainage)} on {owner}"
            if not role:
                return owner
            owner = owner if owner.casefold().startswith(kind) else f"{kind} {owner}"
            starts_line = found.string[found.start() - 1 : found.start()] in ("", "\n")
            return f"{role.capitalize()} of {owner}" if starts_line else f"the {role} of {owner}"

        return lambda text: pattern.sub(words, text)
