"""Approximate laws that are given by formulas for their two tails."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactstats.kinds import Number, Side
from exactstats.null.law import Cut, Law, Tail


def solve_tail(
    log_tail: Callable[[float], float], alpha: float, side: Side, centre: float, spread: float
) -> float:
    """The point at which a continuous tail equals `alpha`, searched for from `centre` outwards."""
    from scipy.optimize import brentq

    def excess(value: float) -> float:
        return max(log_tail(value), -1e6) - math.log(alpha)

    too_large = excess(centre) > 0
    step = spread if too_large == (side == ">=") else -spread
    near, far = centre, centre + step
    while (excess(far) > 0) == too_large:
        step *= 2
        near, far = far, far + step
    return float(brentq(excess, near, far, xtol=1e-14 * spread, rtol=1e-15))


@dataclass(frozen=True)
class FormulaLaw(Law):
    """A continuous law with no error bound: a limit, or a fit."""

    method: str
    log_upper: Callable[[float], float]
    log_lower: Callable[[float], float]
    mean: float
    variance: float
    least: float = -math.inf
    notes: tuple[str, ...] = ()

    def tail(self, value: Number, side: Side) -> Tail:
        if math.isinf(value) or value <= self.least:
            return Tail.of(float((value <= self.least) == (side == ">=")), self.method)
        log_tail = self.log_upper if side == ">=" else self.log_lower
        return replace(Tail.of_log(log_tail(float(value)), self.method), notes=self.notes)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        def log_tail(value: float) -> float:
            return self.tail(value, side).log

        spread = math.sqrt(self.variance)
        return [
            Cut(solve_tail(log_tail, alpha, side, self.mean, spread), Tail.of(alpha, self.method))
            for alpha in map(float, alphas)
        ]

    def support(self) -> tuple[float, float]:
        return self.least, math.inf

    def moments(self) -> tuple[float, float]:
        return self.mean, self.variance

    def scaled(self, factor: float) -> "FormulaLaw":
        """The law of `factor` times this variable, for a positive factor."""
        return FormulaLaw(
            self.method,
            lambda value: self.log_upper(value / factor),
            lambda value: self.log_lower(value / factor),
            self.mean * factor,
            self.variance * factor**2,
            self.least * factor,
        )
