"""Statistics that are the sum or the maximum of step costs along the lattice path."""

from dataclasses import dataclass

from exactstats.statistics.base import RankStatistic


@dataclass(frozen=True, eq=False)
class PathStatistic(RankStatistic):
    """A statistic defined by a step cost and a reducer."""
