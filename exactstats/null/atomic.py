"""A discrete law that is known whole, as a list of values and their weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactstats.kinds import Array, Floats, Number, Side
from exactstats.null.law import Cut, Law, Tail, slack

# A tail this near a level, relatively, is compared with it in whole numbers. It is the accuracy
# that the `exact` method promises.
UNDECIDED = 1e-10


@dataclass(frozen=True)
class Atoms:
    """The attainable values of a statistic, increasing, with weights in proportion to their mass.

    `weights` are floats, or whole numbers (int64 or Python's) that are the counts themselves.
    With floats, `counts` computes the whole numbers when they are needed. `exact(index)` is the
    value as a Fraction, where the statistic is rational. `noise` is the absolute rounding error
    of `values`.
    """

    values: Floats
    weights: Array
    exact: Callable[[int], Fraction] | None = None
    counts: Callable[[], Sequence[int]] | None = None
    noise: float = 0.0


class AtomicLaw(Law):
    """An exact law that answers every question from its atoms."""

    method = "exact"

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms
        self._whole = atoms.weights.dtype.kind != "f"
        # Each tail is summed from its own end, so that a small one keeps its digits.
        weights = atoms.weights if self._whole else atoms.weights.astype(np.longdouble)
        zero = np.zeros(1, dtype=weights.dtype)
        self._below = np.concatenate((zero, np.cumsum(weights)))
        self._above = np.concatenate((np.cumsum(weights[::-1])[::-1], zero))

    def _value(self, index: int) -> Number:
        exact = self._atoms.exact
        return exact(index) if exact else float(self._atoms.values[index])

    def _boundary(self, value: Number, equal_below: bool) -> int:
        """How many atoms lie below `value`, counting an equal one if `equal_below`."""
        values, exact = self._atoms.values, self._atoms.exact
        margin = max(slack(value), self._atoms.noise)
        first = int(np.searchsorted(values, float(value) - margin, "left"))
        last = int(np.searchsorted(values, float(value) + margin, "right"))
        if exact is None or not isinstance(value, Fraction):
            return last if equal_below else first
        near = [exact(index) for index in range(first, last)]
        return first + sum(atom <= value if equal_below else atom < value for atom in near)

    def _tail_at(self, boundary: int, side: Side) -> Tail:
        sums, total = (self._above, 0) if side == ">=" else (self._below, -1)
        if self._whole:
            return Tail.of_fraction(Fraction(int(sums[boundary]), int(sums[total])))
        return Tail.of(float(sums[boundary] / sums[total]), "exact")

    @cached_property
    def _counts(self) -> list[int]:
        if self._atoms.counts is not None:
            return [int(count) for count in self._atoms.counts()]
        return [int(count) for count in self._atoms.weights]

    def _fraction_at(self, boundary: int, side: Side) -> Fraction:
        if self._whole:
            sums = self._above if side == ">=" else self._below
            return Fraction(int(sums[boundary]), int(self._above[0]))
        counts = self._counts
        return Fraction(sum(counts[boundary:] if side == ">=" else counts[:boundary]), sum(counts))

    def _at_most(self, boundary: int, side: Side, alpha: Fraction) -> bool:
        probability = self._tail_at(boundary, side).probability
        if abs(probability - alpha) > UNDECIDED * alpha:
            return probability <= alpha
        return self._fraction_at(boundary, side) <= alpha

    def _widest(self, alpha: Fraction, side: Side) -> int:
        """The boundary of the largest tail that is at most `alpha`."""
        inside, outside = (len(self._atoms.values), 0)[:: 1 if side == ">=" else -1]
        while abs(inside - outside) > 1:
            middle = (inside + outside) // 2
            if self._at_most(middle, side, alpha):
                inside = middle
            else:
                outside = middle
        return inside

    def _first(self, boundary: int, side: Side) -> Number | None:
        index = boundary if side == ">=" else boundary - 1
        return self._value(index) if 0 <= index < len(self._atoms.values) else None

    def tail(self, value: Number, side: Side) -> Tail:
        return self._tail_at(self._boundary(value, side == "<="), side)

    def beyond(self, value: Number, side: Side) -> float:
        return self._tail_at(self._boundary(value, side == ">="), side).probability

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        return self._fraction_at(self._boundary(value, side == "<="), side)

    def nearest(self, value: Number, side: Side) -> Number | None:
        return self._first(self._boundary(value, side == "<="), side)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        boundaries = (self._widest(alpha, side) for alpha in alphas)
        return [Cut(self._first(at, side), self._tail_at(at, side)) for at in boundaries]

    def quantile(self, probability: Fraction) -> float:
        return float(self._atoms.values[self._widest(1 - probability, ">=") - 1])

    def support(self) -> tuple[float, float]:
        return float(self._atoms.values[0]), float(self._atoms.values[-1])

    def moments(self) -> tuple[float, float]:
        masses = np.asarray(self._atoms.weights / self._above[0], dtype=float)
        mean = float(masses @ self._atoms.values)
        return mean, float(masses @ (self._atoms.values - mean) ** 2)

    def atoms(self) -> tuple[list[Number], list[int]]:
        return [self._value(index) for index in range(len(self._atoms.values))], list(self._counts)
