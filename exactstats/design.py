"""What a null law depends on (`Design`), and how it is to be computed (`Options`)."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np

from exactstats.budget import MAX_COUNTED, MAX_GROUPS, MAX_RESAMPLES, MAX_VALUES
from exactstats.errors import InputError, TooLargeError, one_of
from exactstats.kinds import Ints

ALTERNATIVES = ("two-sided", "less", "greater")
TRENDS = ("increasing", "decreasing")
TWO_SIDED = ("double", "distance")
METHODS = (
    "auto",
    "exact",
    "bounded",
    "numerical",
    "monte-carlo",
    "rare-event",
    "asymptotic",
    "moment-fit",
    "bootstrap",
)


class _Default(int):
    """A number that the user did not give, though it shows in signatures as any other."""


DEFAULT_RESAMPLES: int = _Default(9999)

Rng: TypeAlias = (
    int
    | Sequence[int]
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
    | None
)


def whole_number(name: str, value: Any, least: int | None = 1) -> int:
    """`value` as an int. A float that is whole, as R and spreadsheets give them, will do."""
    try:
        whole = not isinstance(value, bool | np.bool_ | str) and int(value) == value
    except (TypeError, ValueError, OverflowError):
        whole = False
    if not whole:
        raise InputError(f"{name}={value!r} is not a whole number")
    if least is not None and value < least:
        raise InputError(f"{name}={value!r} must be at least {least}")
    return int(value)


def _whole_numbers(name: str, values: Any, least: int = 1) -> tuple[int, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name}={values!r} must be a sequence of whole numbers, like (10, 15)")
    return tuple(whole_number(f"{name}[{at}]", value, least) for at, value in enumerate(values))


def _flattened(ties: Any) -> Any:
    """Two variables' lists of tie blocks, one after the other. Anything else as it is."""
    if isinstance(ties, list | tuple) and len(ties) == 2 and all(np.ndim(each) for each in ties):
        return [*ties[0], *ties[1]]
    return ties


def level(alpha: object, name: str = "alpha") -> Fraction:
    """A significance level, exactly as it was written: 0.1 is 1/10."""
    if isinstance(alpha, bool) or not isinstance(alpha, Real | Decimal):
        raise InputError(f"{name}={alpha!r} is not a number")
    if not 0 < float(alpha) < 1:
        raise InputError(f"{name}={alpha} must lie strictly between 0 and 1")
    return Fraction(alpha) if isinstance(alpha, Rational) else Fraction(str(alpha))


@dataclass(frozen=True)
class Design:
    """The arguments that describe a test, apart from its statistic. A scheme gives them meaning.

    `ties` holds the lengths of the pooled tie blocks in order, or with a `population` the
    population's; it is None where nothing is tied.
    """

    sizes: tuple[int, ...]
    ties: tuple[int, ...] | None = None
    alternative: str = "two-sided"
    population: int | None = None
    estimated: str | None = None
    two_sided: str = "double"

    @classmethod
    def checked(
        cls,
        sizes: Any,
        *,
        ties: Any = None,
        alternative: str = "two-sided",
        population: Any = None,
        estimated: str | None = None,
        two_sided: str = "double",
    ) -> "Design":
        """A design from a user's arguments."""
        sizes = _whole_numbers("sizes", sizes)
        check_sizes(sizes, counted=ties is not None and population is None and len(sizes) > 1)
        one_of("alternative", alternative, (*ALTERNATIVES, *TRENDS))
        one_of("two_sided", two_sided, TWO_SIDED)
        if population is not None:
            population = whole_number("population", population)
        if ties is not None:
            ties = _whole_numbers("ties", _flattened(ties))
            if len(ties) == sum(ties) == (population or sum(sizes)):
                ties = None
        return cls(sizes, ties, alternative, population, estimated, two_sided)

    @property
    def total(self) -> int:
        """The number of pooled observations."""
        return sum(self.sizes)

    @property
    def block_count(self) -> int:
        """The number of tie blocks, ones included."""
        return self.total if self.ties is None else len(self.ties)

    @cached_property
    def blocks(self) -> Ints:
        """The length of every tie block, ones included."""
        if self.ties is None:
            return np.ones(self.total, dtype=np.int64)
        return np.array(self.ties, dtype=np.int64)

    @cached_property
    def cuts(self) -> Ints:
        """How many observations lie before each block, and last the total."""
        if self.ties is None:
            return np.arange(self.total + 1, dtype=np.int64)
        return np.concatenate(([0], np.cumsum(self.blocks)))

    def sampled_cuts(self, every: int) -> Ints:
        """The cuts that are so many blocks apart, and the total. Estimates need no more."""
        starts = self.cuts[:-1:every] if self.ties else np.arange(0, self.total, every)
        return np.append(starts, self.total)

    def __str__(self) -> str:
        return "sizes " + " + ".join(map(str, self.sizes)) + (" with ties" if self.ties else "")


def check_sizes(sizes: tuple[int, ...], counted: bool = False) -> None:
    """Refuse a design with no samples, or one past the limits on groups and values.

    Values that are `counted` in tie blocks are never held one by one, so there may be more.
    """
    if not sizes:
        raise InputError("sizes is empty; give (n,), (n, m) or (n1, n2, n3, ...)")
    if len(sizes) > MAX_GROUPS:
        raise TooLargeError(f"{len(sizes):,} samples pass the limit of {MAX_GROUPS:,}")
    if sum(sizes) > (most := MAX_COUNTED if counted else MAX_VALUES):
        raise TooLargeError(f"{sum(sizes):,} values pass the limit of {most:,}")


@dataclass(frozen=True)
class Options:
    """How a law is to be computed. `n_resamples` is None where the user left it open."""

    method: str = "auto"
    n_resamples: int | None = None
    seed: int = 0
    break_ties: bool = False

    @classmethod
    def checked(
        cls,
        method: str = "auto",
        n_resamples: Any = DEFAULT_RESAMPLES,
        rng: Rng = None,
        break_ties: bool = False,
    ) -> "Options":
        """Options from a user's arguments. Breaking ties at random implies Monte Carlo."""
        one_of("method", method, METHODS)
        resamples = whole_number("n_resamples", n_resamples)
        if resamples > MAX_RESAMPLES:
            raise TooLargeError(f"n_resamples={resamples:,} passes the limit of {MAX_RESAMPLES:,}")
        if break_ties and method not in ("auto", "monte-carlo"):
            raise InputError(f"break_ties=True needs method='monte-carlo', not {method!r}")
        return cls(
            "monte-carlo" if break_ties else method,
            None if isinstance(n_resamples, _Default) else resamples,
            seed_from(rng),
            bool(break_ties),
        )

    @property
    def resamples(self) -> int:
        """The number of resamples asked for."""
        return self.n_resamples or int(DEFAULT_RESAMPLES)


def seed_from(rng: Rng) -> int:
    """The seed that reproduces a run. Drawn seeds fit a double, so JSON and R keep them whole."""
    if rng is None:
        return secrets.randbits(53)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**53, dtype=np.int64))
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**53))
    if isinstance(rng, list | tuple | range) or np.ndim(rng) == 1:
        return seed_from(np.random.SeedSequence(_whole_numbers("rng", rng, least=0)))
    return whole_number("rng", rng, least=0)
