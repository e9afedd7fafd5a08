"""The stations of a trunk line, as they stand in its network."""

from typing import NamedTuple


class LineStation(NamedTuple):
    """A pump station or, if it has no pumps, a valve or another device in the line. It holds the names of its parts."""

    chainage: float
    upstream: str
    """The node before it: a pump station's suction."""
    downstream: str
    pipes: tuple[str, ...]
    """Those that lead to it from the station before, or from the inlet."""
    pumps: tuple[str, ...] = ()
    valves: tuple[str, ...] = ()
    """Those after its pumps, in the order of the flow; or the shut-off valve of a regulating valve."""
    inner: tuple[str, ...] = ()
    """The nodes between its two sides: each pump's outlet, and then the one before each valve."""
    devices: tuple[str, ...] = ()
    """All that a pump station has, its check valves and side devices among them."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.upstream, *self.inner, self.downstream
