"""What a null law depends on (`Design`), and how it is to be computed (`Options`)."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np

from exactstats.budget import MAX_GROUPS, MAX_RESAMPLES, MAX_VALUES
from exactstats.errors import InputError, TooLargeError, one_of
from exactstats.kinds import Ints

ALTERNATIVES = ("two-sided", "less", "greater")
METHODS = (
    "auto",
    "exact",
    "bounded",
    "numerical",
    "monte-carlo",
    "asymptotic",
    "moment-fit",
    "bootstrap",
)
DEFAULT_RESAMPLES = 9999

Rng: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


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


def _whole_numbers(name: str, values: Any) -> tuple[int, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name}={values!r} must be a sequence of whole numbers, like (10, 15)")
    return tuple(whole_number(f"{name}[{index}]", value) for index, value in enumerate(values))


def level(alpha: object) -> Fraction:
    """A significance level, exactly as it was written: 0.1 is 1/10."""
    if isinstance(alpha, bool) or not isinstance(alpha, Real | Decimal):
        raise InputError(f"alpha={alpha!r} is not a number")
    if not 0 < float(alpha) < 1:
        raise InputError(f"alpha={alpha} must lie strictly between 0 and 1")
    return Fraction(alpha) if isinstance(alpha, Rational) else Fraction(str(alpha))


@dataclass(frozen=True)
class Design:
    """Everything but the statistic that a null law depends on.

    `ties` holds the lengths of the pooled tie blocks in order, or with a `population` the
    population's; it is None where nothing is tied.
    """

    sizes: tuple[int, ...]
    ties: tuple[int, ...] | None = None
    alternative: str = "two-sided"
    population: int | None = None
    estimated: str | None = None

    @classmethod
    def checked(
        cls,
        sizes: Any,
        *,
        ties: Any = None,
        alternative: str = "two-sided",
        population: Any = None,
        estimated: str | None = None,
    ) -> "Design":
        """A design from a user's arguments."""
        sizes = _whole_numbers("sizes", sizes)
        check_sizes(sizes)
        one_of("alternative", alternative, ALTERNATIVES)
        if estimated is not None:
            one_of("estimated", estimated, ("normal",))
            if len(sizes) != 1:
                raise InputError(f"estimated={estimated!r} is for one sample, not sizes={sizes}")
        if population is not None:
            population = _checked_population(population, sizes)
        if ties is not None:
            ties = _checked_ties(ties, sizes, population)
        return cls(sizes, ties, alternative, population, estimated)

    @property
    def total(self) -> int:
        """The number of pooled observations."""
        return sum(self.sizes)

    @cached_property
    def blocks(self) -> Ints:
        """The length of every tie block, ones included."""
        if self.ties is None:
            return np.ones(self.total, dtype=np.int64)
        return np.array(self.ties, dtype=np.int64)

    @cached_property
    def cuts(self) -> Ints:
        """How many observations lie before each block, and last the total."""
        return np.concatenate(([0], np.cumsum(self.blocks)))

    def __str__(self) -> str:
        return "sizes " + " + ".join(map(str, self.sizes)) + (" with ties" if self.ties else "")


def check_sizes(sizes: tuple[int, ...]) -> None:
    """Refuse a design with no samples, or one past the limits on groups and values."""
    if not sizes:
        raise InputError("sizes is empty; give (n,), (n, m) or (n1, n2, n3, ...)")
    if len(sizes) > MAX_GROUPS:
        raise TooLargeError(f"{len(sizes):,} samples pass the limit of {MAX_GROUPS:,}")
    if sum(sizes) > MAX_VALUES:
        raise TooLargeError(f"{sum(sizes):,} values pass the limit of {MAX_VALUES:,}")


def _checked_population(population: Any, sizes: tuple[int, ...]) -> int:
    units = whole_number("population", population)
    if len(sizes) != 2:
        raise InputError(f"population={units} needs two samples, not {len(sizes)}")
    for which, size in zip(("first", "second"), sizes, strict=True):
        if units < size:
            raise InputError(
                f"population={units} is smaller than the {which} sample ({size} values)"
            )
    return units


def _checked_ties(
    ties: Any, sizes: tuple[int, ...], population: int | None
) -> tuple[int, ...] | None:
    blocks = _whole_numbers("ties", ties)
    if len(sizes) == 1:
        raise InputError("ties is for two or more samples; a one-sample law here is continuous")
    whose, total = ("population", population) if population else ("pooled sample", sum(sizes))
    if sum(blocks) != total:
        raise InputError(
            f"ties adds up to {sum(blocks)}, but the {whose} has {total} values; "
            "list every block in order, with 1 for a value that is not tied"
        )
    return None if len(blocks) == total else blocks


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
            None if resamples == DEFAULT_RESAMPLES else resamples,
            seed_from(rng),
            bool(break_ties),
        )

    @property
    def resamples(self) -> int:
        """The number of resamples asked for."""
        return self.n_resamples or DEFAULT_RESAMPLES


def seed_from(rng: Rng) -> int:
    """The seed that reproduces a run. Drawn seeds fit a double, so JSON and R keep them whole."""
    if rng is None:
        return secrets.randbits(53)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**53))
    return whole_number("rng", rng, least=0)
