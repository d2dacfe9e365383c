"""Quadratic forms in sums of rank scores."""

from exactstats.statistics.base import Statistic

STATISTICS: tuple[Statistic, ...] = ()
