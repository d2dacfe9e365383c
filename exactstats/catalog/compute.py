"""The rows of one law, at all their levels, from one computation."""

from collections.abc import Sequence
from fractions import Fraction

from exactstats.catalog.rounding import safe_decimals
from exactstats.catalog.rows import Row
from exactstats.design import Design, Options
from exactstats.null.answers import critical_value_of
from exactstats.null.choice import choose_law
from exactstats.null.law import Goal
from exactstats.statistics.base import Statistic


def compute_rows(
    statistic: Statistic, design: Design, options: Options, alphas: Sequence[Fraction]
) -> list[Row]:
    """What `critical_value` computes, and how far each value may be rounded."""
    sides = statistic.sides(design.alternative)
    shares = tuple(alpha / len(sides) for alpha in alphas)
    law = choose_law(statistic, design, options, Goal(alphas=shares))
    rows = []
    for alpha, *cuts in zip(alphas, *(law.cuts(shares, side) for side in sides), strict=True):
        decimals = [
            safe_decimals(law, cut.value, side)
            for cut, side in zip(cuts, sides, strict=True)
            if cut.value is not None and cut.tail.method == "exact" and len(design.sizes) > 1
        ]
        critical = critical_value_of(statistic, design, alpha, cuts)
        rows.append(Row(critical, max(decimals, default=None)))
    return rows
