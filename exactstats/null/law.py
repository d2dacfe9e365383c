"""The protocol that every null law follows, whatever engine is behind it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactstats.errors import InputError
from exactstats.kinds import Number, Side, opposite

# Floats closer than this, relative to their size, are one value of a statistic. It is 450
# roundings: above what a sum of costs gathers, and below the gaps between values that matter.
EQUAL_WITHIN = 1e-13


@dataclass(frozen=True)
class Tail:
    """A probability, and how far it can be trusted."""

    probability: float
    log: float
    method: str
    bounds: tuple[float, float] | None
    seed: int | None = None
    n_resamples: int | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, probability: float, method: str, bounds: tuple[float, float] | None = None
    ) -> "Tail":
        """From a probability that has not underflowed."""
        probability = min(max(float(probability), 0.0), 1.0)
        log = math.log(probability) if probability > 0 else -math.inf
        return cls(probability, log, method, _bounds(probability, method, bounds))

    @classmethod
    def of_log(cls, log: float, method: str, bounds: tuple[float, float] | None = None) -> "Tail":
        """From the natural logarithm of a probability."""
        log = min(float(log), 0.0)
        return cls(math.exp(log), log, method, _bounds(math.exp(log), method, bounds))

    @classmethod
    def of_fraction(cls, fraction: Fraction) -> "Tail":
        """From an exact ratio of counts."""
        tail = cls.of(float(fraction), "exact")
        if 0 < fraction < 1e-300:
            return replace(tail, log=math.log(fraction.numerator) - math.log(fraction.denominator))
        return tail

    def doubled(self) -> "Tail":
        """Twice this tail, and at most 1."""
        bounds = self.bounds and (min(2 * self.bounds[0], 1.0), min(2 * self.bounds[1], 1.0))
        probability = min(2 * self.probability, 1.0)
        log = 0.0 if probability == 1 else self.log + math.log(2)
        return replace(self, probability=probability, log=log, bounds=bounds)


def _bounds(
    probability: float, method: str, bounds: tuple[float, float] | None
) -> tuple[float, float] | None:
    if method == "exact":
        return probability, probability
    return bounds and (max(float(bounds[0]), 0.0), min(float(bounds[1]), 1.0))


@dataclass(frozen=True)
class Cut:
    """A critical value and the tail that starts at it. `value` is None where none rejects.

    `inner` is the most extreme attainable value that does not reject, where the search met it.
    """

    value: Number | None
    tail: Tail
    inner: Number | None = None


@dataclass(frozen=True)
class Goal:
    """What a law is wanted for, which decides what it costs.

    The p-value of `observed`, the critical values at `alphas`, or with neither the whole law.
    """

    observed: Number | None = None
    alphas: tuple[Fraction, ...] = ()


class Law(ABC):
    """The null law of one statistic under one design, by one method.

    The defaults suit a continuous law. A discrete one also overrides `beyond` and `nearest`.
    """

    method: str
    # About the middle of the law, where that is known beforehand.
    centre: float | None = None

    @abstractmethod
    def tail(self, value: Number, side: Side) -> Tail:
        """P(T >= value) or P(T <= value)."""

    @abstractmethod
    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        """For each level, the least extreme value whose tail is at most that level."""

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """The mean and the variance."""

    def smaller_tail(self, value: Number, sides: Sequence[Side]) -> Tail:
        """The least of these tails. Two add up to 1 or more, so one under a half settles it."""
        if len(sides) == 1:
            return self.tail(value, sides[0])
        side: Side = "<=" if self.centre is not None and value < self.centre else ">="
        first = self.tail(value, side)
        if first.probability < 0.5 and self.method != "monte-carlo":
            return first
        return min(first, self.tail(value, opposite(side)), key=lambda tail: tail.log)

    def beyond(self, value: Number, side: Side) -> float:
        """P(T > value) or P(T < value)."""
        return self.tail(value, side).probability

    def quantile(self, probability: Fraction) -> float:
        """The least t with P(T <= t) >= `probability`, which lies strictly between 0 and 1."""
        side: Side = "<=" if probability < 0.5 else ">="
        (cut,) = self.cuts([min(probability, 1 - probability)], side)
        return math.nan if cut.value is None else float(cut.value)

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return -math.inf, math.inf

    def mass(self, value: Number) -> float:
        """P(T = value), from the smaller tail so that nothing cancels."""
        side: Side = ">=" if self.tail(value, ">=").probability <= 0.5 else "<="
        return max(self.tail(value, side).probability - self.beyond(value, side), 0.0)

    def nearest(self, value: Number, side: Side) -> Number | None:
        """The first attainable value at or past `value` on that side; None if there is none."""
        return None

    def attainable_between(self, low: Number, high: Number) -> list[Number]:
        """Two of the attainable values from `low` to `high`, or as many as there are."""
        first = self.nearest(low, ">=")
        if first is None or first > high:
            return []
        step = 10 * slack(first) or 1e-15 * float(high - low)
        second = self.nearest(Fraction(first) + Fraction(step), ">=")
        return [first] if second is None or second > high else [first, second]

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        """`tail` as a ratio of counts."""
        raise InputError(f"this {self.method} law is not a ratio of counts, so it has no fraction")

    def atoms(self) -> tuple[list[Number], list[int]]:
        """The attainable values in increasing order, and how many assignments give each."""
        raise InputError(f"this {self.method} law has no list of atoms with whole counts")

    def to_sympy(self) -> Any:
        """The law as a SymPy random variable, built from its atoms."""
        import sympy
        from sympy.stats import FiniteRV

        values, counts = self.atoms()
        total = sum(counts)
        masses = (sympy.Rational(count, total) for count in counts)
        return FiniteRV("T", dict(zip(map(sympy.sympify, values), masses, strict=True)))


def slack(value: Number) -> float:
    """How far from a float `value` another may lie and still equal it."""
    return EQUAL_WITHIN * abs(float(value)) if math.isfinite(value) else 0.0
