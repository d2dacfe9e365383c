"""Users' data, turned into sizes and tie blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactstats.design import check_sizes
from exactstats.errors import InputError, one_of
from exactstats.kinds import Array, Floats, Ints


@dataclass(frozen=True)
class Pooled:
    """Samples as ranks see them: `counts[g, b]` values of sample g lie in the b-th tie block."""

    counts: Ints
    omitted: tuple[int, ...]

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of values used from each sample."""
        return tuple(self.counts.sum(axis=1).tolist())

    @property
    def ties(self) -> tuple[int, ...] | None:
        """The lengths of the tie blocks, or None where all values differ."""
        blocks = self.counts.sum(axis=0)
        return tuple(blocks.tolist()) if blocks.max() > 1 else None


@dataclass(frozen=True)
class Measured:
    """Samples of finite numbers, for statistics that use the values and not just their order."""

    values: tuple[Floats, ...]
    omitted: tuple[int, ...]


def _clean(data: Any, label: str, nan_policy: str, digits: int | None) -> tuple[Array, int]:
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    values = np.asarray(data)
    if values.ndim != 1 or values.dtype.kind not in "biuf":
        raise InputError(f"{label} is not a one-dimensional sample of numbers")
    missing = np.isnan(values)
    if missing.any() and nan_policy == "raise":
        raise InputError(f"{label} has NaN; pass nan_policy='omit' to leave those values out")
    values = values[~missing]
    if not values.size:
        raise InputError(f"{label} is empty")
    return values if digits is None else values.round(digits), int(missing.sum())


def pool(
    samples: Sequence[Any], labels: Sequence[str], *, nan_policy: str, digits: int | None
) -> Pooled:
    """Rank the samples together."""
    cleaned = [_clean(*pair, nan_policy, digits) for pair in zip(samples, labels, strict=True)]
    sizes = tuple(len(values) for values, _ in cleaned)
    check_sizes(sizes)
    distinct, block = np.unique(np.concatenate([v for v, _ in cleaned]), return_inverse=True)
    parts = np.split(block, np.cumsum(sizes)[:-1])
    counts = np.array([np.bincount(part, minlength=len(distinct)) for part in parts])
    return Pooled(counts, tuple(omitted for _, omitted in cleaned))


def measure(
    samples: Sequence[Any],
    labels: Sequence[str],
    *,
    nan_policy: str,
    digits: int | None,
    infinite: bool = False,
) -> Measured:
    """Read the samples as doubles. Infinities are refused unless `infinite`."""
    cleaned = [_clean(*pair, nan_policy, digits) for pair in zip(samples, labels, strict=True)]
    for (values, _), label in zip(cleaned, labels, strict=True):
        if not infinite and np.isinf(values).any():
            raise InputError(f"{label} has an infinite value")
    return Measured(tuple(v.astype(float) for v, _ in cleaned), tuple(n for _, n in cleaned))
