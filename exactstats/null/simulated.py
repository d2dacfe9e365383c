"""Monte Carlo laws and p-values, whose size is exact for any number of resamples.

References
----------
Dwass, M. (1957). Modified randomization tests for nonparametric hypotheses. Annals of Mathematical
Statistics 28, 181-187.

Dufour, J.-M. and Farhat, A. (2001). Exact nonparametric two-sample homogeneity tests for possibly
discrete distributions. CIRANO working paper 2001s-56.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactstats import report
from exactstats.budget import auto_limit, require
from exactstats.cost import Work
from exactstats.design import Options
from exactstats.kinds import Array, Floats, Number, Side
from exactstats.null.law import ROUNDING, Cut, Law, Tail, slack
from exactstats.null.method import Method, Request
from exactstats.null.tally import TalliedLaw, Tally
from exactstats.schemes.base import Scheme
from exactstats.statistics.base import Statistic
from exactstats.statistics.readings import DataStatistic
from exactstats.threads import THREAD_SECONDS, in_threads

CONFIDENCE = 0.99
# Short enough for Ctrl-C to be felt at once, long enough to hide the cost of a call.
BATCH_SECONDS = 0.05
MAX_BATCH = 1 << 17
# A batch holds at most this many numbers, so that it stays near the cache.
BATCH_CELLS = 1 << 20
# A short simulation is cut into this many batches for the threads, whatever their number.
SHARES = 16
# A law that is asked about a second value keeps its sample, if that fits in 80 MB.
MOST_KEPT = 10**7
# `auto` lowers the default number of resamples to what fits its time, on up to SMALL_DATA values
# and on more, but never below the fewest.
SIMULATION_SECONDS, SIMULATION_SECONDS_LARGE, SMALL_DATA = 2.0, 8.0, 1000
FEWEST_RESAMPLES = 999
AT_THE_FLOOR = (
    "no resample was as extreme as the data, so the p-value may be far smaller; raise n_resamples, "
    "or use method='rare-event' where it applies"
)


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
    notes = () if beyond + equal else (AT_THE_FLOOR,)
    return replace(tail, seed=options.seed, n_resamples=trials, notes=notes)


def disagreement(approximate: Tail, simulated: Tail) -> tuple[str, ...]:
    """A note that gives the simulated p-value, if its interval misses the approximate one."""
    low, high = simulated.bounds or (0.0, 1.0)
    if low <= approximate.probability <= high:
        return ()
    return (
        f"a simulation disagrees with this approximation: {simulated.n_resamples:,} resamples "
        f"(seed {simulated.seed}) give p = {simulated.probability:.3g}, with the 99% interval "
        f"[{low:.3g}, {high:.3g}]",
    )


def limit_beside(limit: Tail) -> tuple[str, ...]:
    """A note that gives a limit law's p-value, for a tail that a simulation could not resolve."""
    shown = report.probability(limit.probability, limit.log)
    words = f"the limit law gives p = {shown}, which this far out may be off by a large factor"
    return ("; ".join([words, *limit.notes]),)


def batch_size(each: Work, cells: int) -> int:
    """How many arrangements to take at a time, if one takes `each` and holds so many `cells`."""
    return max(min(int(BATCH_SECONDS / each.seconds), BATCH_CELLS // cells, MAX_BATCH), 1)


def rounding_error(statistic: Statistic, scheme: Scheme) -> float:
    """The absolute rounding error of a statistic's values, from the size of a few of them."""
    if isinstance(statistic, DataStatistic):
        return statistic.noise(scheme)
    count = min(8, batch_size(scheme.drawing_work() + statistic.work(scheme), scheme.cells))
    values = statistic.values(scheme.draw(0, 0, count), scheme)
    largest = float(abs(values[np.isfinite(values)]).max(initial=0.0))
    return max(ROUNDING * largest, statistic.noise(scheme))


@dataclass(frozen=True)
class Sampler:
    """Values of a statistic under its null, or readings, with the replicates on the last axis.

    ``draw(first, count)`` gives the replicates numbered from `first`. It is called from several
    threads if `threaded`, and replicate r is the same in any batch. `each` is the work of
    one, and `noise` its absolute rounding error. Replicates are made in pages of `page`, and part
    of a page costs as much as all of it.
    """

    draw: Callable[[int, int], Floats]
    each: Work
    noise: float = 0.0
    page: int = 1
    threaded: bool = True

    @classmethod
    def by_pages(
        cls,
        draw: Callable[[int, int], Floats],
        page: int,
        each: Work,
        noise: float = 0.0,
        threaded: bool = True,
    ) -> "Sampler":
        """From a `draw` that must be asked for at most one page, from its beginning."""

        def pages(first: int, count: int) -> Floats:
            starts = range(first - first % page, first + count, page)
            drawn = [draw(start, min(page, first + count - start)) for start in starts]
            return np.concatenate(drawn, axis=-1)[..., first % page :]

        return cls(pages, each, noise, page, threaded)

    def _batch_size(self, total: int) -> int:
        """Whole pages, few enough to be quick and to leave some of `total` for every thread."""
        seconds = self.each.seconds
        shared = max(math.ceil(total / SHARES), THREAD_SECONDS / seconds)
        size = int(min(shared, BATCH_SECONDS / seconds, MAX_BATCH))
        return max(math.ceil(size / self.page), 1) * self.page

    def batches(self, total: int) -> Iterator[Floats]:
        """The first `total` replicates in order, drawn on all threads."""
        size = self._batch_size(total)
        return in_threads(
            lambda first: self.draw(first, min(size, total - first)),
            range(0, total, size),
            "Resampling",
            threaded=self.threaded,
        )


class SimulatedLaw(TalliedLaw):
    """A law known through a seeded sample of it. A tail needs no more memory than one batch."""

    def __init__(self, sampler: Sampler, options: Options, method: str = "monte-carlo") -> None:
        self._sampler, self._options, self.method = sampler, options, method
        self._latest: tuple[float, Tally] | None = None

    @cached_property
    def _sorted(self) -> Floats:
        total = self._options.resamples
        require(Work(bytes=16 * total), f"keeping {total:,} resamples", "ask for fewer")
        values = np.concatenate(list(self._sampler.batches(total)))
        values.sort()
        return values

    def _tally(self, value: Number) -> Tally:
        total, noise = self._options.resamples, self._sampler.noise
        if self._latest and self._latest[0] == float(value):
            return self._latest[1]
        if "_sorted" in vars(self) or (self._latest and total <= MOST_KEPT):
            margin = max(slack(value), noise)
            below = int(np.searchsorted(self._sorted, float(value) - margin, "left"))
            up_to = int(np.searchsorted(self._sorted, float(value) + margin, "right"))
            return Tally(total - up_to, below, total)
        tallies = (Tally.of(batch, value, noise) for batch in self._sampler.batches(total))
        self._latest = float(value), sum(tallies, Tally())
        return self._latest[1]

    def batches(self) -> Iterator[tuple[Floats, Array | None]]:
        return ((batch, None) for batch in self._sampler.batches(self._options.resamples))

    def tail_of(self, tally: Tally, side: Side) -> Tail:
        tail = monte_carlo_tail(tally.beyond(side), tally.equal, self._options)
        if self.method == "bootstrap":
            return replace(tail, method=self.method, bounds=None, notes=())
        return tail

    def tail(self, value: Number, side: Side) -> Tail:
        return self.tail_of(self._tally(value), side)

    def outside(self, low: Number, high: Number) -> Tail:
        lower, upper = self._tally(low), self._tally(high)
        return monte_carlo_tail(lower.below + upper.above, lower.equal + upper.equal, self._options)

    def beyond(self, value: Number, side: Side) -> float:
        return self._tally(value).beyond(side) / len(self._sorted)

    def mass(self, value: Number) -> float:
        return self._tally(value).equal / len(self._sorted)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        return [self._cut(alpha, side) for alpha in alphas]

    def _cut(self, alpha: Fraction, side: Side) -> Cut:
        inward = self._sorted[::-1] if side == ">=" else self._sorted
        # The first replicate that must not reject; the cut is the nearest one strictly beyond it.
        kept = max(math.floor(alpha * (len(inward) + 1)) - 1, 0)
        rejecting = self._tally(float(inward[kept])).beyond(side)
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


class Simulation(Method):
    """A Monte Carlo method. All that tells one from another is where its replicates come from."""

    label, random = "monte-carlo", True

    @abstractmethod
    def sampler(self, request: Request) -> Sampler:
        """The replicates for the request's seed."""

    def each(self, request: Request) -> Work:
        """What one replicate takes."""
        return request.shared(self.sampler).each

    def options(self, request: Request) -> Options:
        """The request's options, with a default number of resamples lowered to what fits `auto`."""
        options, small = request.options, request.scheme.cells <= SMALL_DATA
        if options.method != "auto" or options.n_resamples:
            return options
        limit = auto_limit(SIMULATION_SECONDS if small else SIMULATION_SECONDS_LARGE)
        fitting = int(limit.seconds / self.each(request).seconds)
        if fitting >= options.resamples:
            return options
        # One less than a multiple of 20, so that a test at 5% has exactly that size.
        return replace(options, n_resamples=max(fitting // 20 * 20 - 1, FEWEST_RESAMPLES))

    def work(self, request: Request) -> Work:
        return self.each(request).times(self.options(request).resamples)

    def law(self, request: Request) -> Law:
        return SimulatedLaw(request.shared(self.sampler), self.options(request), self.label)

    def accuracy(self, request: Request) -> str:
        resamples = self.options(request).resamples
        return f"standard error {math.sqrt(0.05 * 0.95 / resamples):.1g} at p = 0.05"
