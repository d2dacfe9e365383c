"""Monte Carlo laws and p-values, whose size is exact for any number of resamples."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactstats.budget import AUTO_CEILING_SECONDS, Work, auto_limit, require
from exactstats.design import Options
from exactstats.engines.threads import in_threads, thread_count
from exactstats.kinds import Floats, Number, Side
from exactstats.null.law import Cut, Law, Tail, slack

CONFIDENCE = 0.99
# Short enough for Ctrl-C to be felt at once, long enough to hide the cost of a call.
BATCH_SECONDS = 0.05
MAX_BATCH = 1 << 17
# Less work than this does not repay the start of a thread.
THREAD_SECONDS = 0.002
# A law that is asked about a second value keeps its sample, if that fits in 80 MB.
MOST_KEPT = 10**7
# The fewest resamples with which a test can reject at 5%.
FEWEST_RESAMPLES = 19


def clopper_pearson(hits: int, trials: int, confidence: float = CONFIDENCE) -> tuple[float, float]:
    """The exact confidence interval for a binomial probability."""
    from scipy.special import betaincinv

    risk = (1 - confidence) / 2
    low = betaincinv(hits, trials - hits + 1, risk) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - risk) if hits < trials else 1.0
    return float(low), float(high)


def monte_carlo_tail(beyond: int, equal: int, options: Options) -> Tail:
    """(b + 1)/(B + 1), where b resamples were at least as extreme as the data.

    With `break_ties`, the data take a uniformly random place among the `equal` resamples. That is
    Dufour and Farhat's (3.4).
    """
    trials = options.resamples
    counted = equal
    if options.break_ties:
        counted = int(np.random.default_rng([options.seed, 34]).integers(equal + 1))
    hits = beyond + counted
    tail = Tail.of((hits + 1) / (trials + 1), "monte-carlo", clopper_pearson(hits, trials))
    return replace(tail, seed=options.seed, n_resamples=trials)


def affordable(options: Options, seconds_each: float, task: str) -> Options:
    """The options with their resamples settled.

    `auto` lowers the default number to what fits its time. A number that the user chose, or a
    named method, is honoured or refused.
    """
    if options.method == "auto" and options.n_resamples is None:
        fitting = int(auto_limit(AUTO_CEILING_SECONDS).seconds / seconds_each)
        if fitting < options.resamples:
            # One less than a multiple of 20, so that a test at 5% has exactly that size.
            options = replace(options, n_resamples=max(fitting // 20 * 20 - 1, FEWEST_RESAMPLES))
    work = Work(options.resamples * seconds_each)
    require(work, f"{options.resamples:,} resamples of {task}", "ask for fewer with n_resamples")
    return options


@dataclass(frozen=True)
class Sampler:
    """Values of a statistic under its null.

    ``draw(first, count)`` gives the replicates numbered from `first`. It is called from several
    threads, and replicate r is the same in whichever batch it falls. `noise` is the absolute
    rounding error of a value. Replicates are made in pages of `page`, and part of a page costs as
    much as all of it.
    """

    draw: Callable[[int, int], Floats]
    seconds_each: float
    noise: float = 0.0
    page: int = 1

    def _batch_size(self, total: int) -> int:
        """Whole pages, few enough to be quick and to leave some of `total` for every thread."""
        shared = max(math.ceil(total / thread_count()), THREAD_SECONDS / self.seconds_each)
        size = int(min(shared, BATCH_SECONDS / self.seconds_each, MAX_BATCH))
        return max(math.ceil(size / self.page), 1) * self.page

    def batches(self, total: int) -> Iterator[Floats]:
        """The first `total` replicates in order, drawn on all threads."""
        size = self._batch_size(total)
        return in_threads(
            lambda first: self.draw(first, min(size, total - first)),
            range(0, total, size),
            "Resampling",
        )


class SimulatedLaw(Law):
    """A law known through a seeded sample of it. A tail needs no more memory than one batch."""

    method = "monte-carlo"

    def __init__(self, sampler: Sampler, options: Options) -> None:
        self._sampler, self._options = sampler, options
        self._counted: tuple[float, int, int] | None = None

    @cached_property
    def _sorted(self) -> Floats:
        total = self._options.resamples
        require(Work(0, 16 * total), f"keeping {total:,} resamples", "ask for fewer")
        values = np.concatenate(list(self._sampler.batches(total)))
        values.sort()
        return values

    def _count(self, value: Number, side: Side) -> tuple[int, int]:
        """How many replicates lie strictly beyond `value`, and how many equal it."""
        margin = max(slack(value), self._sampler.noise)
        low, high = float(value) - margin, float(value) + margin
        total = self._options.resamples
        another = self._counted is not None and self._counted[0] != float(value)
        if "_sorted" in vars(self) or (another and total <= MOST_KEPT):
            below = int(np.searchsorted(self._sorted, low, "left"))
            above = total - int(np.searchsorted(self._sorted, high, "right"))
        elif self._counted and not another:
            _, below, above = self._counted
        else:
            below = above = 0
            for batch in self._sampler.batches(total):
                below += int(np.count_nonzero(batch < low))
                above += int(np.count_nonzero(batch > high))
            self._counted = float(value), below, above
        return above if side == ">=" else below, total - below - above

    def tail(self, value: Number, side: Side) -> Tail:
        return monte_carlo_tail(*self._count(value, side), self._options)

    def beyond(self, value: Number, side: Side) -> float:
        return self._count(value, side)[0] / len(self._sorted)

    def mass(self, value: Number) -> float:
        return self._count(value, ">=")[1] / len(self._sorted)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        return [self._cut(alpha, side) for alpha in alphas]

    def _cut(self, alpha: Fraction, side: Side) -> Cut:
        inward = self._sorted[::-1] if side == ">=" else self._sorted
        # The first replicate that must not reject; the cut is the nearest one strictly beyond it.
        kept = max(math.floor(alpha * (len(inward) + 1)) - 1, 0)
        rejecting, _ = self._count(float(inward[kept]), side)
        if not rejecting:
            nothing = Tail.of(0.0, self.method, (0.0, 0.0))
            return Cut(None, replace(nothing, seed=self._options.seed, n_resamples=len(inward)))
        value = float(inward[rejecting - 1])
        return Cut(value, self.tail(value, side))

    def quantile(self, probability: Fraction) -> float:
        return float(self._sorted[math.ceil(probability * len(self._sorted)) - 1])

    def support(self) -> tuple[float, float]:
        return float(self._sorted[0]), float(self._sorted[-1])

    def moments(self) -> tuple[float, float]:
        return float(self._sorted.mean()), float(self._sorted.var())
