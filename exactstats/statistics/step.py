"""One step of the lattice path, in the terms in which statistics are written."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Array


@dataclass(frozen=True)
class Step:
    """Many steps at once. A step passes one block of tied values, or one value.

    Arrays that speak of the samples have them along their first axis, so ``step.edf[0]`` is the
    first sample's and ``.sum(axis=0)`` adds over the samples. The other arrays lack that axis.

    Attributes
    ----------
    before, after : array
        How many values of each sample lie below the block, and up to its end.
    sizes : array
        The sample sizes, shaped to broadcast against those.
    alternative : str
        The alternative under test.
    """

    before: Array
    after: Array
    sizes: Array
    alternative: str = "two-sided"

    @classmethod
    def of(cls, before: Array, after: Array, design: Design, *, exact: bool = False) -> "Step":
        """Steps in floats, or if `exact` in rationals, on which the same formulas work."""
        sizes = np.array(design.sizes).reshape(-1, *[1] * (before.ndim - 1))
        if not exact:
            floats = (np.ascontiguousarray(part, dtype=float) for part in (before, after, sizes))
            return cls(next(floats), next(floats), next(floats), design.alternative)
        from gmpy2 import mpq

        lift = np.frompyfunc(mpq, 1, 1)
        if design.total < before.size:
            lift = lift(np.arange(design.total + 1)).take
        whole = Step(before.astype(np.int64), after.astype(np.int64), sizes)
        return _RationalStep(
            lift(whole.before), lift(whole.after), lift(sizes), design.alternative, whole=whole
        )

    @cached_property
    def total(self) -> Any:
        """N, the number of pooled values."""
        return self.sizes.sum()

    @cached_property
    def start(self) -> Array:
        """How many pooled values lie below the block."""
        return np.asarray(self.before.sum(axis=0))

    @cached_property
    def end(self) -> Array:
        """How many pooled values lie up to the end of the block."""
        return np.asarray(self.after.sum(axis=0))

    @property
    def length(self) -> Array:
        """How many pooled values the block holds."""
        return np.asarray(self.end - self.start)

    @property
    def taken(self) -> Array:
        """How many values of each sample the block holds."""
        return np.asarray(self.after - self.before)

    @property
    def midrank(self) -> Array:
        """The mean rank of the block's values."""
        return np.asarray((self.start + self.end + 1) / 2)

    @property
    def edf(self) -> Array:
        """Each sample's empirical distribution function at the block, continuous from the right."""
        return np.asarray(self.after / self.sizes)

    @property
    def pooled_edf(self) -> Array:
        """The same for the pooled sample."""
        return np.asarray(self.end / self.total)

    @property
    def mid_edf(self) -> Array:
        """Each sample's mean of its distribution function before and after the block."""
        return np.asarray((self.before + self.after) / (2 * self.sizes))

    @property
    def pooled_mid_edf(self) -> Array:
        """The same for the pooled sample."""
        return np.asarray((self.start + self.end) / (2 * self.total))

    @property
    def gap(self) -> Array:
        """`edf` minus `pooled_edf`, with no digits lost to cancellation."""
        return np.asarray(self._excess / (self.sizes * self.total))

    @property
    def _excess(self) -> Array:
        return np.asarray(self.total * self.after - self.sizes * self.end)

    @property
    def mid_gap(self) -> Array:
        """`mid_edf` minus `pooled_mid_edf`, with no digits lost to cancellation."""
        excess = self.total * (self.before + self.after) - self.sizes * (self.start + self.end)
        return np.asarray(excess / (2 * self.sizes * self.total))


@dataclass(frozen=True)
class _RationalStep(Step):
    """The same step in `whole` numbers spares the rational arithmetic on counts, which is slow."""

    whole: Step = field(kw_only=True)

    @property
    def gap(self) -> Array:
        from gmpy2 import mpq

        whole = self.whole
        return np.asarray(np.frompyfunc(mpq, 2, 1)(whole._excess, whole.sizes * whole.total))
