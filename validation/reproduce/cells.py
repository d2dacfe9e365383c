"""A printed figure beside ours, and the jobs that produce such cells.

A paper's module has ``jobs(trials, seed) -> list[Job]``. Listing the jobs is quick; each one is
then run on its own, perhaps in another process, and its cells depend only on `trials` and `seed`.
"""

import csv
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

PUBLISHED = Path(__file__).parents[1] / "published"
# Chance alone takes a cell this many standard errors from the printed value once in 370 times.
AGREES_WITHIN = 3.0


@dataclass(frozen=True)
class Cell:
    """One printed figure.

    `error` is the standard error of ``ours - printed``. `known` is empty, or says why the cell is
    known not to be reproduced.
    """

    row: str
    column: str
    printed: float
    ours: float
    error: float
    known: str = ""

    @classmethod
    def of_rates(
        cls,
        row: str,
        column: str,
        *,
        printed: float,
        printed_trials: int,
        ours: float,
        trials: int,
        last_digit: float = 0.001,
        known: str = "",
    ) -> "Cell":
        """Two rejection rates between 0 and 1; the paper's is rounded to `last_digit`."""
        rate = (printed * printed_trials + ours * trials) / (printed_trials + trials)
        variance = rate * (1 - rate) * (1 / printed_trials + 1 / trials) + last_digit**2 / 12
        return cls(row, column, printed, ours, math.sqrt(variance), known)

    @property
    def z(self) -> float:
        """The difference, in standard errors."""
        return (self.ours - self.printed) / self.error

    @property
    def agrees(self) -> bool:
        """Whether chance explains the difference."""
        return abs(self.z) <= AGREES_WITHIN


@dataclass(frozen=True)
class Job:
    """Some cells of one table, such as a row. `table` is its number, or a word like "example"."""

    table: str
    run: Callable[[], list[Cell]]


def published(name: str) -> list[dict[str, str]]:
    """The rows of a file of printed figures."""
    with (PUBLISHED / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def seed_for(seed: int, *labels: object) -> int:
    """A seed of its own for the job with these labels, so that rows are independent."""
    return seed << 32 | zlib.crc32(repr(labels).encode())
