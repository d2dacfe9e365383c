"""Every statistic by its name."""

from exactstats.design import Design
from exactstats.errors import InputError, one_of
from exactstats.statistics import bws, edf, goodness, linear, quadratic, values, zhang
from exactstats.statistics.base import Statistic


def _by_name(*statistics: Statistic) -> dict[str, Statistic]:
    return {statistic.name: statistic for statistic in statistics}


ONE_SAMPLE = _by_name(*goodness.STATISTICS)
TWO_SAMPLE = _by_name(
    *edf.STATISTICS,
    *zhang.STATISTICS,
    *bws.STATISTICS,
    *linear.STATISTICS,
    *quadratic.STATISTICS,
    *values.STATISTICS,
)
K_SAMPLE = {name: each for name, each in TWO_SAMPLE.items() if each.max_samples is None}


def named(count: int) -> dict[str, Statistic]:
    """The statistics for `count` samples."""
    return ONE_SAMPLE if count == 1 else TWO_SAMPLE if count == 2 else K_SAMPLE


def resolve(statistic: str | Statistic, design: Design) -> Statistic:
    """The statistic that a user means, checked against the design."""
    if not isinstance(statistic, Statistic):
        count = len(design.sizes)
        choices = named(count)
        if statistic not in list(choices) and statistic in [*ONE_SAMPLE, *TWO_SAMPLE]:
            samples = "one sample" if count == 1 else f"{count} samples"
            raise InputError(
                f"{statistic!r} is not defined for {samples}; the choices are {', '.join(choices)}"
            )
        statistic = choices[one_of("statistic", statistic, choices)]
    statistic.check(design)
    return statistic
