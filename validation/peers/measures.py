"""The three ways in which a number of ours is held against a peer's."""

import math
from dataclasses import dataclass

from scipy import stats

# The chance that one binomial test fails though both sides are right.
FALSE_ALARM = 1e-7
# What the exact method promises, and so what two exact answers may differ by.
EXACT = 1e-10


@dataclass(frozen=True)
class Close:
    """Two numbers that differ by at most ``relative * theirs + absolute``."""

    quantity: str
    ours: float
    theirs: float
    relative: float = EXACT
    absolute: float = 0.0
    # In place of the numbers, where the tolerance depends on the case.
    wording: str = ""

    @property
    def holds(self):
        return abs(self.ours - self.theirs) <= self.relative * abs(self.theirs) + self.absolute

    @property
    def unit(self):
        return "relative" if self.relative else "absolute"

    @property
    def error(self):
        """Relative to no less than the size at which the absolute part takes over."""
        gap = abs(self.ours - self.theirs)
        if not gap or not self.relative:
            return gap
        return gap / (abs(self.theirs) + self.absolute / self.relative or math.ulp(0))

    @property
    def rule(self):
        parts = ((self.relative, "relative"), (self.absolute, "absolute"))
        return self.wording or " + ".join(f"{size:g} {unit}" for size, unit in parts if size)


def statistic(ours, theirs, quantity="statistic"):
    """Values of a statistic, which may be 0 or a difference of larger numbers."""
    return Close(quantity, ours, theirs, EXACT, 1e-12)


def by_subtraction(quantity, ours, theirs):
    """A p-value that the peer takes as 1 - cdf, so that only its absolute error means anything."""
    return Close(quantity, ours, theirs, 0.0, 1e-11)


@dataclass(frozen=True)
class Enclosed:
    """The bounds of our result contain the peer's exact p-value."""

    quantity: str
    result: object
    theirs: float
    unit = "absolute"
    rule = "within `bounds`"

    @property
    def holds(self):
        low, high = self.result.bounds
        return low * (1 - EXACT) <= self.theirs <= high * (1 + EXACT)

    @property
    def error(self):
        return abs(self.result.pvalue - self.theirs)


@dataclass(frozen=True)
class Binomial:
    """`count` of `draws` simulated values were as extreme, where the chance is `probability`."""

    quantity: str
    count: int
    draws: int
    probability: float
    unit = "z"
    rule = "binomial test"

    @classmethod
    def of(cls, quantity, result, probability):
        """From our (b + 1)/(B + 1)."""
        draws = result.n_resamples
        return cls(quantity, round(result.pvalue * (draws + 1)) - 1, draws, probability)

    @property
    def _pvalue(self):
        law = stats.binom(self.draws, min(self.probability, 1.0))
        return min(2 * min(law.cdf(self.count), law.sf(self.count - 1)), 1.0)

    @property
    def holds(self):
        return self._pvalue >= FALSE_ALARM

    @property
    def error(self):
        return abs(float(stats.norm.isf(self._pvalue / 2)))
