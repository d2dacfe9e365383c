"""What every statistic says about itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from exactstats.design import Design
from exactstats.errors import InputError
from exactstats.kinds import Array, Floats, Number, Side
from exactstats.samples import Pooled


@dataclass(frozen=True)
class Direction:
    """A one-sided alternative: the tail that rejects, and what that means in words."""

    side: Side
    words: str


@dataclass(frozen=True, eq=False)
class Statistic:
    """A statistic's names and the values of it that reject.

    A `two_tailed` statistic has a two-sided p-value of twice its smaller tail. Any other rejects
    on the side `rejects`. `directions` holds the one-sided alternatives, where there are some.
    """

    name: str
    title: str = field(default="", kw_only=True)
    symbol: str = field(default="T", kw_only=True)
    rejects: Side = field(default=">=", kw_only=True)
    two_tailed: bool = field(default=False, kw_only=True)
    directions: Mapping[str, Direction] = field(default_factory=dict, kw_only=True, repr=False)
    hypothesis: str = field(default="the distributions differ", kw_only=True, repr=False)
    max_samples: int | None = field(default=None, kw_only=True, repr=False)

    def check(self, design: Design) -> None:
        """Refuse a design for which this statistic is not defined."""
        count = len(design.sizes)
        if self.max_samples is not None and count > self.max_samples:
            raise InputError(f"{self.name!r} compares {self.max_samples} samples, not {count}")
        if design.alternative != "two-sided" and design.alternative not in self.directions:
            where = f" for {count} samples" if count > 2 else ""
            raise InputError(
                f"{self.name!r} has no one-sided form{where}; "
                f"leave out alternative={design.alternative!r}"
            )

    def sides(self, alternative: str) -> tuple[Side, ...]:
        """The tails that reject."""
        if alternative in self.directions:
            return (self.directions[alternative].side,)
        return (">=", "<=") if self.two_tailed else (self.rejects,)

    def words(self, alternative: str) -> str:
        """The alternative hypothesis, in words."""
        direction = self.directions.get(alternative)
        return direction.words if direction else self.hypothesis


@dataclass(frozen=True, eq=False)
class RankStatistic(Statistic):
    """A statistic of two or more samples that depends only on the order of the pooled values."""

    def observe(self, pooled: Pooled, design: Design) -> Number:
        """The value for these data: a Fraction where it is rational."""
        raise NotImplementedError

    def along(self, counts: Array, design: Design) -> Floats:
        """The values of many assignments, from counts of shape (assignments, samples, blocks)."""
        raise NotImplementedError
