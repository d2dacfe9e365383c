"""One-sample statistics."""

from exactstats.statistics.base import Statistic

STATISTICS: tuple[Statistic, ...] = ()
