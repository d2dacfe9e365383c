"""Statistics of the values themselves."""

from exactstats.statistics.base import Statistic

STATISTICS: tuple[Statistic, ...] = ()
