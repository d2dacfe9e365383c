"""One row of the benchmark."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """Work that we do, what a peer takes for the same, and the target.

    `ours` and `peer` take no arguments, and are timed warm and repeatedly, so they must not answer
    from a cache. If `ours` returns a Result, its method and p-value are shown. The target is
    `speedup` times the peer, or at most `seconds`, and at most `megabytes` of peak memory.
    `peer_scale` multiplies the peer's time, where it is given less of the same work.
    """

    work: str
    ours: Callable[[], object]
    peer: Callable[[], object] | None = None
    peer_name: str = ""
    peer_scale: float = 1.0
    speedup: float | None = None
    seconds: float | None = None
    megabytes: float | None = None
