"""A law that keeps its answers, so that those by which it was chosen are not computed again."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactstats.kinds import Number, Side
from exactstats.null.law import Cut, Law, Tail


class Remembering(Law):
    """Tails and critical values of the `inner` law, each computed once."""

    def __init__(self, law: Law, centre: float | None) -> None:
        self.inner, self.method, self.centre = law, law.method, centre
        self._answers: dict[Any, Any] = {}

    def tail(self, value: Number, side: Side) -> Tail:
        key = (type(value), value, side)
        if key not in self._answers:
            self._answers[key] = self.inner.tail(value, side)
        tail: Tail = self._answers[key]
        return tail

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        key = (tuple(alphas), side)
        if key not in self._answers:
            self._answers[key] = self.inner.cuts(alphas, side)
        return list(self._answers[key])

    def moments(self) -> tuple[float, float]:
        return self.inner.moments()

    def beyond(self, value: Number, side: Side) -> float:
        return self.inner.beyond(value, side)

    def quantile(self, probability: Fraction) -> float:
        return self.inner.quantile(probability)

    def support(self) -> tuple[float, float]:
        return self.inner.support()

    def attainable_between(self, low: Number, high: Number) -> list[Number]:
        return self.inner.attainable_between(low, high)

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        return self.inner.exact_tail(value, side)

    def atoms(self) -> tuple[list[Number], list[int]]:
        return self.inner.atoms()
