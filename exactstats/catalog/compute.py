"""The rows of one law, at all their levels, from one computation."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactstats.budget import Work, require
from exactstats.catalog.rounding import safe_decimals
from exactstats.catalog.rows import Row
from exactstats.design import Design, Options
from exactstats.kinds import Floats
from exactstats.null.answers import critical_value_of
from exactstats.null.choice import choose_law
from exactstats.null.law import Goal, Law
from exactstats.statistics.base import Statistic

# Normal values drawn in one call, which then takes a twentieth of a second.
BATCH_VALUES = 2_000_000


def compute_rows(
    statistic: Statistic, design: Design, options: Options, alphas: Sequence[Fraction]
) -> list[Row]:
    """What `critical_value` computes, and how far each value may be rounded."""
    count = len(statistic.sides(design.alternative))
    goal = Goal(alphas=tuple(alpha / count for alpha in alphas))
    return _rows_of(choose_law(statistic, design, options, goal), statistic, design, alphas)


def normality_rows(
    statistics: Sequence[Statistic], design: Design, options: Options, alphas: Sequence[Fraction]
) -> list[list[Row]]:
    """`compute_rows` for several tests of normality, whose seeded samples are drawn just once."""
    from exactstats.engines.normality import normality_replicates
    from exactstats.null.simulated import Sampler, SimulatedLaw

    total, batch = options.resamples, BATCH_VALUES // design.total + 1
    require(Work(0, 8 * total * (len(statistics) + 2)), f"keeping {total:,} resamples", "use fewer")
    drawn = np.empty((len(statistics), total))
    for first in range(0, total, batch):
        values = normality_replicates(design.total, options.seed, first, min(batch, total - first))
        drawn[:, first : first + batch] = [values[each.name] for each in statistics]

    def law_of(kept: Floats) -> Law:
        return SimulatedLaw(Sampler(lambda at, count: kept[at : at + count], 1e-9), options)

    pairs = zip(drawn, statistics, strict=True)
    return [_rows_of(law_of(kept), each, design, alphas) for kept, each in pairs]


def _rows_of(
    law: Law, statistic: Statistic, design: Design, alphas: Sequence[Fraction]
) -> list[Row]:
    sides = statistic.sides(design.alternative)
    shares = tuple(alpha / len(sides) for alpha in alphas)
    rows = []
    for alpha, *cuts in zip(alphas, *(law.cuts(shares, side) for side in sides), strict=True):
        decimals = [
            safe_decimals(cut.value, cut.inner, side)
            for cut, side in zip(cuts, sides, strict=True)
            if cut.value is not None and cut.tail.method == "exact" and len(design.sizes) > 1
        ]
        critical = critical_value_of(statistic, design, alpha, cuts)
        rows.append(Row(critical, max(decimals, default=None)))
    return rows
